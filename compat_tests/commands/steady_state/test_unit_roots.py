"""Where a unit root leaves a choice of steady states, the states behind it keep their guess."""

import pytest

import dynpy

GROWTH = """var {order}; varexo e; parameters rho; rho = {rho};
model;
1/c = 0.98/c(+1)*(0.33*exp(a(+1))*k^(-0.67) + 0.95);
c + k = exp(a)*k(-1)^0.33 + 0.95*k(-1);
a = {persistence}a(-1) + e;
end;
initval; k = 9; c = 1.5; end;
steady;
"""
CAPITAL = ((1 / 0.98 - 0.95) / 0.33) ** (-1 / 0.67)
SAVER = """var c b; varexo e;
model; c = c(+1); c + b = 1.04*b(-1) + 1 + e; end;
initval; b = 1; c = {c}; end;
steady;
"""


def steady_values(results):
    return results.tables["steady_state"]["steady_state"].to_dict()


@pytest.mark.parametrize("order", ["a k c", "k c a", "c a k"])
@pytest.mark.parametrize("persistence", ["", "rho*"])
def test_a_random_walk_keeps_its_guess_in_any_order_of_declaration(run_text, order, persistence):
    found = steady_values(run_text(GROWTH.format(order=order, rho=1, persistence=persistence)))
    assert found == pytest.approx({"a": 0, "k": CAPITAL, "c": CAPITAL**0.33 - 0.05 * CAPITAL}, abs=1e-9)


def test_a_state_is_held_before_a_jumper(run_text):
    assert steady_values(run_text(SAVER.format(c=1.2))) == pytest.approx({"b": 1, "c": 1.04})


def test_the_choice_is_announced(write_model, command):
    outcome = command(write_model(SAVER.format(c=1.2)), "nograph")
    assert "the steady state of c is not unique" in outcome.err and "keeps the guess for b" in outcome.err


@pytest.mark.parametrize("text", [SAVER.format(c=1.04), GROWTH.format(order="a k c", rho=0.9999, persistence="rho*")])
def test_an_exact_guess_or_a_unique_steady_state_gets_no_warning(write_model, command, text):
    outcome = command(write_model(text), "nograph")
    assert outcome.status == 0 and "unique" not in outcome.err


def test_a_guess_that_no_steady_state_has_is_given_up(write_model, command):
    text = "var p q; model; p = p(-1); q^2 = p; end; initval; p = -1; q = 2; end; steady;"
    assert "do not pin down the steady state" in command(write_model(text), "nograph").err
    found = steady_values(dynpy.run("m.mod", "nograph"))
    assert found["q"] ** 2 == pytest.approx(found["p"])
