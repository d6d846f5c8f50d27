"""Dynare 6's functions of a solution, on a model with a closed form: z = 0.5 z(-1) + e, y = exp(z(+1)) + 2 u."""

import numpy as np
import pytest

MODEL = """var y z; varexo e u; parameters s; s = 1;
model; z = 0.5*z(-1) + e; y = s*exp(z(+1)) + 2*u; end;
initval; y = 1; end;
shocks; var e = 0.04; var u = 0.01; end;
stoch_simul(order=2, irf=2, noprint);
"""
STEADY = "oo_.steady_state, oo_.exo_steady_state, oo_.exo_det_steady_state"
NORMAL_95 = 1.6448536269514722


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("set_param_value('s', 3); r = get_mean('y');", [1]),
        ("r = get_mean('y', 'z', '2');", [1 + 0.04 / 2, 0]),
        ("r = get_irf('e'); r = size(r);", [3, 2]),
        (
            f"M_.params = 2; [d, info, p] = compute_decision_rules(M_, options_, oo_.dr, {STEADY}); r = [d.ys; info];",
            [2, 0, 0],
        ),
        (f"[A, B] = dynare_resolve(M_, options_, oo_.dr, {STEADY}); r = [A, B];", [0, 0.25, 0.5, 2, 0, 0.5, 1, 0]),
        ("r = conditional_variance_decomposition(M_, options_, oo_.dr, 1, 1);", [0.2, 0.8]),
        (
            "[path, width] = forcst(oo_.dr, [1; 0.4], 2, {'z'}, M_, oo_, options_); r = [path, width(1)];",
            [0.4, 0.2, 0.1, 0.2 * NORMAL_95],
        ),
        (
            "o = UnivariateSpectralDensity(M_, oo_, options_, {'z'}); r = o.SpectralDensity.density(1);",
            [0.04 / 0.25 / (2 * np.pi)],
        ),
    ],
)
def test_function(run_text, code, expected):
    assert np.ravel(run_text(MODEL + code).workspace["r"]) == pytest.approx(expected)


def test_get_mean_solves_again_under_compat_5(run_text):
    assert run_text(MODEL + "set_param_value('s', 3); r = get_mean('y');", compat=5).workspace["r"] == pytest.approx(3)


def test_lags_have_dynares_names_and_the_authors_labels(run_text):
    text = """varexo e; var a b; model; a = 0.5*b(-2) + e(-1); b = e; end;
    labels = {subst_auxvar(3, -1, M_), subst_auxvar(4, -1, M_), subst_auxvar(1, 0, M_)};"""
    workspace = run_text(text).workspace
    assert list(np.ravel(workspace["M_"]["endo_names"])) == ["a", "b", "AUX_ENDO_LAG_2_1", "AUX_EXO_LAG_0_0"]
    assert list(np.ravel(workspace["labels"])) == ["b(-2)", "e(-1)", "a(0)"]


RULE = """var y; varexo e; parameters a; a = 0.2;
model; y = 2*a + (1 - a)*e; end;
shocks; var e = 1; end;
osr_params a; optim_weights; y 1; end;
"""


def test_osr_as_a_function(run_text):
    call = "[info, o] = osr.run(M_, options_, oo_, {'y'}, {'a'}, 1, 3); r = o.osr.optim_params.a;"
    assert run_text(RULE + call).workspace["r"] == pytest.approx(1, abs=1e-5)


def test_analytic_derivation_weighs_raw_moments_and_says_so(command, write_model):
    """(1 - a)^2 + 4 a^2 is least at a = 1/5."""
    text = RULE + "a = 0.7; osr(analytic_derivation);\nfprintf('a is %.4f', oo_.osr.optim_params.a);"
    outcome = command(write_model(text), "nograph")
    assert "a is 0.2000" in outcome.out
    assert "squared means" in outcome.err


def test_osr_reports_at_first_order(run_text):
    text = """var y w; varexo e; parameters a; a = 0.2;
    model; y = 0.5*y(-1) + (1 + (a - 1)^2)*e; w = exp(y); end;
    initval; w = 1; end; shocks; var e = 1; end;
    osr_params a; optim_weights; y 1; end; osr;"""
    workspace = run_text(text).workspace
    assert workspace["options_"]["order"] == 1
    assert np.ravel(workspace["oo_"]["mean"]) == pytest.approx([0, 1])
