"""A model with no steady state is told which equation is the cause, and why."""

import pytest

import dynpy

ECONOMY = """var c k tfp; varexo e {more};
model;
c + k = {level}*k(-1)^0.4 + 0.9*k(-1);
c(+1)/c = 0.95*(0.4*{level}*k^(-0.6) + 0.9);
{process};
end;
initval; c = 1; k = 4; {guess} end; steady;"""


def failure(run_text, text):
    with pytest.raises(dynpy.SolveError) as raised:
        run_text(text)
    return str(raised.value)


@pytest.mark.parametrize("guess", ["tfp = 1;", ""])
@pytest.mark.parametrize(("root", "advice"), [(0.9, "a constant"), (1.01, "is a trend")])
def test_a_process_that_rests_at_zero(run_text, guess, root, advice):
    text = ECONOMY.format(more="", level="tfp", process=f"tfp = {root}*tfp(-1) + e", guess=guess)
    message = failure(run_text, text)
    assert "m.mod:5:1" in message and "equation 3 forces tfp = 0" in message and advice in message


def test_a_process_in_logs_is_not_blamed_for_another_fault(run_text):
    text = ECONOMY.format(more="", level="exp(tfp)", process="tfp = 0.9*tfp(-1) + e", guess="tfp = 0.1;")
    message = failure(run_text, text.replace("0.95*", "1.2*"))
    assert "forces" not in message and "equation 2, for k" in message


def test_an_exogenous_level_left_at_zero_is_named(run_text):
    text = ECONOMY.format(more="A", level="A", process="tfp = 0.9*tfp(-1) + e", guess="")
    assert "with the exogenous A at zero" in failure(run_text, text)


@pytest.mark.parametrize(
    ("walk", "drift"),
    [("p = p(-1) + g", "0.02"), ("log(p) = log(p(-1)) + g", "0.02"), ("p = 0.3*p(-1) + 0.7*p(-2) + g", "0.01176")],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_drift(run_text, walk, drift, order):
    equations = ["g = 0.5*g(-1) + 0.01", "q = 2*p", walk][::order]
    message = failure(run_text, f"var g q p; model; {'; '.join(equations)}; end; initval; p = 1; q = 2; end; steady;")
    assert f"equation {2 + order} gives 'p' a unit root with a drift of {drift} a period" in message
    assert "nocheck" in message


def test_a_drift_that_is_rounding_error_is_let_through(run_text):
    results = run_text("var p; parameters g; g = 0.1 + 0.2 - 0.3; model; p = p(-1) + g; end; steady;")
    assert results.steady_state["p"] == 0 and "is ignored" in results.warnings[0]


def test_impatience_that_the_interest_rate_does_not_match(run_text):
    text = "var c b; model; b = 1.03*b(-1) + 1 - c; 1/c = 0.96*1.03/c(+1); end; initval; c = 1; end; steady;"
    assert "equation 2 holds at no constant level of 'c'" in failure(run_text, text)


def test_equations_that_contradict_each_other(run_text):
    text = "var a b z; model; z = 1; a + b = z; 2*a + 2*b = 3; end; steady;"
    message = failure(run_text, text)
    assert "contradict each other" in message and "determines a and b" in message


def test_only_the_first_block_that_fails_is_blamed(run_text):
    text = "var x y z; model; z = y^2 + sqrt(1 + y); x = 2; y^2 + x = y; end; initval; x = 1; y = 1; end; steady;"
    message = failure(run_text, text)
    assert "equation 3, for y" in message and "equation 1" not in message


@pytest.mark.parametrize(
    ("process", "words"),
    [("diff(a) = 0.02", "a drift of 0.02 for each unit of time"), ("diff(a) = -0.1*a", "equation 3 forces a = 0")],
)
def test_in_continuous_time(run_text, process, words):
    text = f"""var(state) k a; var(jump) c;
    model; diff(k) = a*k^0.3 - c - 0.1*k; diff(c) = c*(0.3*a*k^(-0.7) - 0.15); {process}; end;
    initial_guess; k = 2; a = 1; c = 1; end; steady;"""
    assert words in failure(run_text, text)
