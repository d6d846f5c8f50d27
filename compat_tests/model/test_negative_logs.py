"""Logarithms of negative numbers whose imaginary parts cancel. Dynare 6.3 gives these closed forms too."""

import numpy as np
import pytest

import dynpy

MODEL = """var b d y; varexo e; parameters b_ss d_ss rho; b_ss = -2; d_ss = -4; rho = 0.5;
model; # target = b_ss; LAW; d = d_ss; y = TERM; end;
initval; b = b_ss; d = d_ss; end; steady;
"""
LEVEL_LAW = "b = rho*b(-1) + (1 - rho)*b_ss + e"
PATH = "shocks; var e; periods 1; values 0.1; end; simul(periods=4);"
B = -2 + 0.1 * 0.5 ** np.arange(3)


def model(term, law=LEVEL_LAW):
    return MODEL.replace("TERM", term).replace("LAW", law)


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ("log(b) - log(b_ss)", np.log(B / -2)),
        ("(100*ln(b) - 100*log(target))/100", np.log(B / -2)),
        ("log(b) - log(steady_state(b))", np.log(B / -2)),
        ("log(b) - steady_state(log(b))", np.log(B / -2)),
        ("log(b) + log(d) - log(d_ss) - log(b_ss)", np.log(B / -2)),
        ("log(b) - log(b(-1))", np.log(B / [-2, *B[:2]])),
        ("log(b) - log(d)", np.log(B / -4)),
    ],
)
def test_paths_and_responses(run_text, term, expected):
    assert run_text(model(term) + PATH).path["y"].tolist()[1:4] == pytest.approx(expected)
    responses = run_text(model(term) + "shocks; var e = 1; end; stoch_simul(order=1, irf=2);").irfs
    assert responses["e"]["y"].iloc[0] == pytest.approx(-0.5)


def test_a_process_in_logs(run_text):
    results = run_text(model("b", "log(b) = rho*log(b(-1)) + (1 - rho)*log(b_ss) + e") + PATH)
    assert results.path["b"].tolist()[1:4] == pytest.approx(-2 * np.exp(B + 2))


@pytest.mark.parametrize("term", ["log(b) - rho*log(b_ss)", "log(b) + log(d)", "log(b) - log(-b_ss)"])
def test_what_stays_complex_is_an_error(run_text, term):
    with pytest.raises(dynpy.SolveError):
        run_text(model(term))


@pytest.mark.parametrize("term", ["log(b) - log(d)", "log(b) - log(p)"])
def test_a_model_that_starts_positive_never_lands_on_a_negative_root(run_text, term):
    text = f"var b d y; parameters p; p = 2; model; b = -2; d = -4; y = {term}; end; initval; b = 1; d = 1; end;"
    with pytest.raises(dynpy.SolveError):
        run_text(text + "steady;")


def test_a_coefficient_that_cancels_only_for_some_parameters_is_left_alone(run_text):
    text = "var b y; parameters p; p = -1; model; b = 3; y = log(b) - (p > 0)*log(b(-1)); end; initval; b = 1; end;"
    assert run_text(text + "steady;").steady_state["y"] == pytest.approx(np.log(3))
