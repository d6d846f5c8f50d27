"""Perturbation above order 3, on models whose solution is known."""

from functools import reduce
from math import factorial

import numpy as np
import pytest
from scipy.special import binom

from compat_tests.discrete.perturbation.test_closed_forms import ASSET
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.numerics.matrices.form_sylvester import FormSylvester
from dynpy.numerics.matrices.polynomials import derivative_tensor, normal_moments
from dynpy.numerics.matrices.tensors import product_count

BROCK_MIRMAN = """
var c k; varexo e;
model; c + k = exp(e)*k(-1)^0.3; 1/c = 0.96/c(+1)*0.3*exp(e(+1))*k^(-0.7); end;
steady_state_model; k = 0.288^(1/0.7); c = k^0.3 - k; end;
shocks; var e; stderr 0.1; end;
"""


@pytest.mark.parametrize("order", [4, 5, 8])
def test_asset_price_has_the_taylor_series_of_burnsides_solution(run_text, order):
    """y = sum of w_i exp(b_i (0.4 x(-1) + e) + c_i σ²) (Burnside 1998)."""
    dr = run_text(ASSET + f"stoch_simul(order={order}, irf=0);").workspace["oo_"]["dr"]
    i, rho, theta = np.arange(1, 3000), 0.4, -1.5
    weights, b = (0.95 * np.exp(theta * 0.02)) ** i, theta * rho * (1 - rho**i) / (1 - rho)
    c = 0.03**2 * np.cumsum((theta * (1 - rho**i) / (1 - rho)) ** 2) / 2
    for degree in range(order + 1):
        risk = sum(c**j / factorial(j) for j in range(degree == 0, (order - degree) // 2 + 1))
        expected = weights @ (risk * b**degree) / factorial(degree) * rho ** np.arange(degree, -1, -1)
        np.testing.assert_allclose(dr[f"g_{degree}"][1], expected, rtol=1e-9)


def test_the_table_of_a_growth_model_has_the_series_of_its_saving_rule(run_text):
    """k = 0.288 exp(e) k(-1)^0.3, whatever the risk (Brock and Mirman 1972)."""
    rule = run_text(BROCK_MIRMAN + "stoch_simul(order=6, irf=0) k;").decision_rule["k"]
    steady = 0.288 ** (1 / 0.7)
    assert len(rule) == 29 and abs(rule["(correction)"]) < 1e-14
    for label, coefficient in rule.iloc[2:].items():
        capital, shock = (label.split(",").count(name) for name in ("k(-1)", "e"))
        assert coefficient == pytest.approx(binom(0.3, capital) * steady ** (1 - capital) / factorial(shock), rel=1e-9)


def test_a_pruned_path_is_the_taylor_series_of_the_true_path_in_the_size_of_the_shocks(run_text):
    results = run_text(BROCK_MIRMAN + "stoch_simul(order=6, pruning, irf=0, periods=30, drop=0, nomoments) k;")
    gaps = np.convolve(results.workspace["oo_"]["exo_simul"][:, 0], 0.3 ** np.arange(30))[:30]  # of log k
    expected = 0.288 ** (1 / 0.7) * sum(gaps**power / factorial(power) for power in range(7))
    np.testing.assert_allclose(results.tables["simulation"]["k"], expected, rtol=1e-11)


@pytest.mark.parametrize("pruning", ["", "pruning,"])
def test_a_stored_rule_holds_those_of_lower_order(run_text, pruning):
    path = "\npath{} = simult_(M_, options_, oo_.dr.ys + 0.01, oo_.dr, [0.05; -0.02; 0.04], 4);\n"
    text = "".join(f"stoch_simul({pruning} order={order}, irf=0);" + path.format(order) for order in (4, 6))
    workspace = run_text(ASSET + text).workspace
    np.testing.assert_allclose(workspace["path6"], workspace["path4"], rtol=1e-12)


def test_a_model_with_no_state_or_no_shock(run_text):
    static = "var y; varexo e; model; y = exp(e(+1)); end; initval; y = 1; end; shocks; var e = 0.2; end;"
    assert run_text(static + "stoch_simul(order=4, irf=0);").decision_rule["y"]["Constant"] == pytest.approx(1.105)
    certain = "var y; model; y = 0.5*y(-1) + y(-1)^4; end; stoch_simul(order=4, irf=0);"
    assert run_text(certain).decision_rule["y"].tolist() == [0, 0, 0.5, 0, 0, 1]


def test_a_rule_that_cannot_fit_is_refused_with_its_size(run_text):
    model = "var y; varexo e; model; y = 0.1*y(-60) + exp(e); end; stoch_simul(order=6);"
    with pytest.raises(UnsupportedError, match="60 states and 1 shocks, the decision rule of order 6 would hold"):
        run_text(model)


def test_derivatives_that_grow_too_long_are_refused_with_the_order_that_fits(run_text, monkeypatch):
    monkeypatch.setattr("dynpy.discrete.perturbation.derivatives.MAX_OPERATIONS", 20)
    with pytest.raises(UnsupportedError, match="use order=4 or lower"):
        run_text(BROCK_MIRMAN + "stoch_simul(order=9);")


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_the_sylvester_equation_of_forms_agrees_with_the_kronecker_product(degree):
    random = np.random.default_rng(degree)
    left, right = 0.3 * random.standard_normal((3, 3)), 0.4 * random.standard_normal((4, 4))
    known = random.standard_normal((3, product_count(4, degree)))
    solved = FormSylvester(left, right).solve_forms(known, degree)
    x, d = (derivative_tensor(forms, 4, degree).reshape(3, -1) for forms in (solved, known))
    np.testing.assert_allclose(x + left @ x @ reduce(np.kron, [right] * degree), d, atol=1e-11)


def test_fourth_moments_are_those_of_isserlis():
    a, b, c = 2.0, 0.5, 3.0
    moments = normal_moments(np.zeros(2), np.array([[a, b], [b, c]]), 4)
    assert moments == pytest.approx([3 * a * a, 3 * a * b, a * c + 2 * b * b, 3 * b * c, 3 * c * c])
