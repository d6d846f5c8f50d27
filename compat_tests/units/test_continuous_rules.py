"""Multiplying an equation, or changing a variable's units, changes no result of a continuous-time `stoch_simul`."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dynpy
from compat_tests.units.rescaling import rescaled

GROWTH = """
var(state) k z; var(jump) c; var y i r; varexo dZ dK;
model;
  y = exp(z)*k^0.36;
  y = c + i;
  diff(k) = i - 0.08*k + k*dK;
  diff(z) = -0.2*z + dZ;
  diff(c^(-3))*c^3 = 0.04 - r;
  diff(c^(-3)*k) = (0.04*k - 0.36*y + i)*c^(-3);
end;
steady_state_model; z = 0; r = 0.04; k = 3^(1/0.64); y = k^0.36; i = 0.08*k; c = y - i; end;
shocks; var dZ; stderr 0.025; var dK; stderr 0.02; corr dZ, dK = 0.3; end;
stoch_simul;"""
# A zero root, a constraint of index 2, a constant, and parts that only a square links, or nothing.
AWKWARD = """
var(state) b y u w; var(jump) c m q f; var s r g; varexo dY dU dV;
model;
  diff(b) = s;
  diff(u) = -3*u + dU;
  s = 0.05*b + y - c;
  diff(c) = 0;
  diff(w) = -0.01*w + (1 + u)*dV;
  diff(y) = -0.2*y + dY;
  m = exp(-2*y);
  diff(m) = (0.05 - r)*m;
  diff(q) = 0.1*q - u^2;
  diff(f) = 0.3*f - w - u*w;
  g = r + 0.4*y;
end;
steady_state_model; b = 0; y = 0; u = 0; w = 0; c = 0; m = 1; q = 0; f = 0; s = 0; r = 0.05; g = r; end;
shocks; var dY; stderr 0.1; var dU; stderr 0.5; var dV; stderr 0.02; end;
stoch_simul;"""
NEW_KEYNESIAN = """
var(jump) x pi; var(state) i; var r; varexo demand policy;
model;
  r = i - pi;
  diff(x) = r - demand;
  diff(pi) = 0.04*pi - 0.8*x;
  diff(i) = 1.5*pi + 0.5*x - i + policy;
end;
steady_state_model; x = 0; pi = 0; i = 0; r = 0; end;
shocks; var demand; process = AR1(rho=0.5, sigma=1); var policy; stderr 0.5; end;
stoch_simul;"""
SEARCHED = re.sub("steady_state_model;.*", "initial_guess; k = 5; z = 0; c = 1; y = 2; i = 1; r = 0.1; end;", GROWTH)
MODELS = {
    "searched": (SEARCHED, ()),
    "growth": (GROWTH, ()),
    "awkward": (AWKWARD, ()),
    "new_keynesian": (NEW_KEYNESIAN, ("demand",)),
}
REQUESTS = (
    {"order": 2, "conditional_variance_decomposition": [2]},
    {"order": 1, "flow": True, "interval": 0.25, "hp_filter": 1600, "filtered_theoretical_moments_grid": 32},
    {"order": 2, "periods": 40, "drop": 0, "seed": 1, "nomoments": True},
)


def findings(path, units):
    """Each result in the original units, with a row for each variable."""
    model = dynpy.load(path)
    sizes, found = units(model.variables)[:, None], {}
    for number, request in enumerate(REQUESTS):
        results = model.stoch_simul(irf=8, **request)
        oo = results.workspace["oo_"]
        found[number, "roots"] = oo["dr"]["eigval"].T
        found[number, "constant"] = (
            results.decision_rule.filter(regex="Constant|correction", axis=0).to_numpy().T / sizes
        )
        found[number, "irfs"] = np.hstack([results.irfs[shock].to_numpy().T for shock in model.exogenous]) / sizes
        if "periods" in request:
            found[number, "path"] = oo["endo_simul"] / sizes
            continue
        found[number, "moments"] = results.moments.to_numpy()[:, :2] / sizes
        for name in (
            "correlations",
            "autocorrelations",
            "variance_decomposition",
            "conditional_variance_decomposition",
        ):
            if name in results.tables:
                found[number, name] = results.tables[name].to_numpy()
    return found


@pytest.mark.parametrize("name", MODELS)
def test_units_change_nothing(write_model, name):
    text, kept = MODELS[name]
    expected = findings(write_model(text), lambda names: np.ones(len(names)))
    for seed in range(6):
        other = rescaled(text, seed, shocks=True, keep=kept)
        for key, values in findings(write_model(other.text), other.of).items():
            sizes = np.nan_to_num(np.abs(expected[key])).max(axis=1, keepdims=True)
            sizes[sizes == 0] = 1.0
            assert_allclose(values / sizes, expected[key] / sizes, rtol=0, atol=1e-7, err_msg=f"{key}, seed {seed}")


@pytest.mark.parametrize("seed", range(4))
def test_a_failure_names_the_same_roots_and_variables(write_model, seed):
    def message(text):
        with pytest.raises(dynpy.SolveError, match="indeterminacy") as caught:
            dynpy.load(write_model(text)).stoch_simul()
        return str(caught.value)

    weak = NEW_KEYNESIAN.replace("1.5*pi", "0.5*pi")
    assert message(rescaled(weak, seed).text) == message(weak)
