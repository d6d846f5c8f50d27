"""`skew` in shocks blocks. models/stochastic/skewed_shock.mod has Dynare's draws."""

import numpy as np
import pytest
from scipy.stats import skew

from dynpy.messages.diagnostics import ModelError, UnsupportedError

MODEL = "var y; varexo e u; model; y = 0.5*y(-1) + exp(e) - 1 + u; end; shocks; var e = 0.01; var u = 4; end;\n"
SIMULATE = "stoch_simul(order=1, irf=0, periods=200);"


@pytest.mark.parametrize("others", [0, 20])
def test_draws_have_the_moments_asked_for(run_text, others):
    """With many shocks, Dynare's way of drawing would never end."""
    names = [f"v{k}" for k in range(others + 1)]
    text = f"var y; varexo e {' '.join(names)}; model; y = 0.5*y(-1) + e + {' + '.join(names)}; end;"
    text += f"shocks; var e = 4; skew e = -0.8; {''.join(f'var {name} = 1;' for name in names)} end;"
    draws = run_text(text + "stoch_simul(irf=0, periods=60000, nomoments);").workspace["oo_"]["exo_simul"][:, :2]
    np.testing.assert_allclose(draws.mean(axis=0), 0, atol=0.03)
    np.testing.assert_allclose(draws.std(axis=0), [2, 1], rtol=0.015)
    np.testing.assert_allclose(skew(draws), [-0.8, 0], atol=0.04)


def test_entries_are_kept_as_in_dynare(run_text):
    text = """shocks; skew u = -0.3; skew u, e, u = 0.1; skew e = 0.6; end; first = M_.Skew_e;
    set_shock_skew_value('e', 0.2); set_shock_skew_value('u', 0); second = M_.Skew_e;
    joint = get_shock_skew_by_name('u', 'u', 'e');
    shocks(overwrite); var e = 1; end;"""
    workspace = run_text(MODEL + text).workspace
    assert workspace["first"].tolist() == [[1, 1, 1, 0.6], [1, 2, 2, 0.1], [2, 2, 2, -0.3]]
    assert workspace["second"].tolist() == [[1, 2, 2, 0.1], [1, 1, 1, 0.2]]
    assert workspace["joint"] == 0.1 and workspace["M_"]["Skew_e"].shape == (0, 4)


def test_the_distribution_has_dynares_parameters(run_text):
    csn = run_text(MODEL + "shocks; skew u = 0.5; end;" + SIMULATE).workspace["M_"]["csn"]
    found = csn["mu_e"][1, 0], csn["Sigma_e"][1, 1], csn["Gamma_e"][1, 1]
    assert found == pytest.approx((-2.10441887, 8.42857877, 0.74874507))


@pytest.mark.parametrize(
    ("lines", "command", "kind", "words"),
    [
        ("skew e = 1;", SIMULATE, ModelError, "within ±0.995"),
        ("skew e, u = 0.1;", "", ModelError, "co-skewness of three"),
        ("skew y = 0.1;", "", ModelError, "'y'"),
        ("skew e, u, u = 0.1;", SIMULATE, UnsupportedError, "co-skewness"),
        ("skew e = 0.1; corr e, u = 0.2;", SIMULATE, UnsupportedError, "cannot be correlated"),
        ("skew e = 0.1;", "varobs y; calib_smoother(datafile='data.csv');", UnsupportedError, "skewed shocks"),
    ],
)
def test_what_cannot_be_done_with_skewness_is_refused(run_text, write_model, lines, command, kind, words):
    write_model("y\n0.1\n0.2\n0.3\n", "data.csv")
    with pytest.raises(kind, match=words):
        run_text(f"{MODEL} shocks; {lines} end; {command}")


@pytest.mark.parametrize(
    ("commands", "warns"),
    [
        (SIMULATE, False),
        ("stoch_simul(order=2, irf=0);", False),
        ("stoch_simul(order=2, irf=3);", True),
        ("stoch_simul(order=3, irf=0);", True),
        ("stoch_simul(order=1); forecast;", True),
        ("extended_path(periods=2);", True),
    ],
)
def test_results_that_leave_skewness_out_say_so(command, write_model, commands, warns):
    outcome = command(write_model(MODEL + "shocks; skew e = 0.5; end;" + commands), "nograph")
    assert outcome.status == 0 and ("skewness is left out" in outcome.err) == warns


def test_continuous_time_refuses_skewness(run_text):
    text = "var(state) x; varexo e; model; diff(x) = -x + e; end; shocks; var e = 1; skew e = 0.5; end; stoch_simul;"
    with pytest.raises(UnsupportedError, match="cannot be skewed"):
        run_text(text)


def test_a_translation_says_that_it_drops_skewness(command, write_model):
    path = write_model(MODEL + "shocks; skew e = 0.5; end; stoch_simul(order=1);")
    assert "skew" in command("translate", path, "--to", "dolo").err
    assert "skew" in command("translate", path, "--to", "continuous").err
    assert "skew e = 0.5;" in command("translate", path, "--to", "dynare").out
