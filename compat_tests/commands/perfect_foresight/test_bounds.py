"""Complementarity conditions against closed forms. Dynare's own answers are in models/bounds/."""

from pathlib import Path

import numpy as np
import pytest

import dynpy
from compat_tests.equivalents import FOLDER, recorded
from compat_tests.records import read_record

PUSH = [1.0, 1.5, -1.0, -3.0, 0.5, 0.0]
STOCK = """
var flow x; varexo e; parameters top; top = 2;
model;
{equation};
flow = {other};
end;
shocks; var e; periods 1 2 3 4 5; values 1 1.5 -1 -3 0.5; end;
"""
CLIPPED = "x = 0.8*x(-1) + e ⟂ -top/2 < x < top"
FLOOR = Path(__file__).parents[2] / "models" / "bounds" / "rate_floor.mod"
CAPPED = "var x w; varexo e; model; w = x^2; log(x) = 0.5*log(x(-1)) + e ⟂ x < 2; end; initval; x = 1; e = 1; end;\n"


def stock(equation=CLIPPED, other="x(+1) - x", options=", lmmcp"):
    return STOCK.format(equation=equation, other=other) + f"simul(periods=6{options});\n"


def clipped(low=-1.0, high=2.0, pushes=PUSH):
    levels = [0.0]
    for push in pushes:
        levels.append(np.clip(0.8 * levels[-1] + push, low, high))
    return levels[1:]


def level(results):
    return results.path["x"].loc[1:6].to_numpy()


@pytest.mark.parametrize(
    ("equation", "low", "high"),
    [
        (CLIPPED, -1, 2),
        ("x = 0.8*x(-1) + e _|_ top >= x >= -1", -1, 2),
        ("x = 0.8*x(-1) + e ⟂ -1 < x", -1, np.inf),
        ("x - 0.8*x(-1) - e ⟂ sqrt(top^2) > x", -np.inf, 2),
        ("[mcp='x>-1e0'] x = 0.8*x(-1) + e", -1, np.inf),
        ("[mcp = ' x < top '] x = 0.8*x(-1) + e", -np.inf, 2),
    ],
)
@pytest.mark.parametrize("other", ["x(+1) - x", "x"], ids=["stacked", "backward"])
def test_each_spelling_clips_the_path(equation, low, high, other, run_text):
    results = run_text(stock(equation, other))
    assert level(results) == pytest.approx(clipped(low, high), abs=1e-9)
    assert not results.warnings


def test_a_forward_model_is_clipped_from_its_end(run_text):
    results = run_text(stock(CLIPPED.replace("(-1)", "(+1)"), "x", ", solve_algo=10"))
    assert level(results) == pytest.approx(clipped(pushes=PUSH[::-1])[::-1], abs=1e-9)


@pytest.mark.parametrize("algorithm", [10, 11])
def test_solve_algo_enforces_bounds_only_with_stack_solve_algo_7(algorithm, run_text):
    assert level(run_text(stock(options=f", stack_solve_algo=7, solve_algo={algorithm}"))) == pytest.approx(clipped())
    assert level(run_text(stock(options=f", solve_algo={algorithm}"))) == pytest.approx(clipped(-np.inf, np.inf))


def test_matlab_can_switch_bounds_on_and_move_them(run_text):
    text = stock(options="").replace("simul(", "options_.lmmcp.status = 1;\nM_.params(1) = 1;\nsimul(")
    assert level(run_text(text)) == pytest.approx(clipped(-0.5, 1))


def test_an_ignored_bound_says_where_it_is_broken(run_text):
    (warning,) = run_text(stock(options="")).warnings
    assert "the bound on 'x' is ignored" in warning and "period 2" in warning and "simul(lmmcp)" in warning


def test_perturbation_says_that_it_ignores_bounds(run_text):
    (warning,) = run_text(
        "var x; varexo e; model; x = 0.5*x(-1) + e ⟂ x > -1; end; stoch_simul(order=1, irf=0, nomoments);"
    ).warnings
    assert "stoch_simul ignores" in warning


def test_a_planner_at_a_bound_is_not_called_reversed(run_text):
    text = """var x y u; varexo e; model; y = 0.5*y(-1) + x; u = e; end; planner_objective -(x - u)^2 - 0.1*y^2;
    ramsey_model(planner_discount=0.9); ramsey_constraints; x > -1; end;
    shocks; var e; periods 2; values -5; end; simul(periods=8, lmmcp);"""
    results = run_text(text)
    assert results.path["x"][2] == pytest.approx(-1) and not results.warnings


def test_a_variable_that_is_idle_in_some_periods_rests_at_its_bound(run_text):
    text = """var x total rate; varexo on e;
    model; x = 0.5*x(+1) - on*rate + e; total = total(-1) + x; 0 = x ⟂ rate > 0; end; initval; rate = 1; end;
    shocks; var on; periods 1:2; values 1; var e; periods 1 2; values 3 -2; end; simul(periods=4, lmmcp);"""
    results = run_text(text)
    np.testing.assert_allclose(results.path[["x", "rate"]].loc[1:4].T, [[0, -2, 0, 0], [2, 0, 0, 0]], atol=1e-9)
    assert "nothing determines 'rate' in period 3" in results.warnings[0]


def test_a_tag_that_is_no_inequality_matters_only_to_lmmcp(run_text):
    equation = "[mcp='note'] x = 0.8*x(-1) + e"
    assert "ignored" in run_text(stock(equation, options="")).warnings[0]
    with pytest.raises(dynpy.ModelError, match="does not bound one endogenous variable"):
        run_text(stock(equation))


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("x > flow", "for a bound that moves"),
        ("x > tpo", "did you mean 'top'"),
        ("x(-1) > 0", "no lead or lag"),
        ("e > 0", "does not bound one endogenous"),
        ("0 < x > 1", "does not bound one endogenous"),
        ("2*x > 0", "does not bound one endogenous"),
        ("top < x < 1", "between 2 and 1"),
        ("x > log(-top)", "between nan and inf"),
    ],
)
def test_a_bad_condition_is_explained(condition, message, run_text):
    with pytest.raises(dynpy.ModelError, match=message):
        run_text(stock(f"x = 0.8*x(-1) + e ⟂ {condition}"))


def test_one_variable_takes_one_condition(run_text):
    with pytest.raises(dynpy.ModelError, match="bounded in two equations"):
        run_text(stock(other="x ⟂ x > -5"))


@pytest.mark.parametrize("other", ["x(+1) - x", "x"], ids=["stacked", "backward"])
def test_a_reversed_equation_is_named_when_it_fails(other, run_text):
    with pytest.raises(dynpy.SolveError, match=r"(?s)sign of equation 1 is the likely cause.*must be positive"):
        run_text(stock("0.8*x(-1) + e = x ⟂ x > -1", other))


def test_a_reversed_equation_that_solves_is_warned_of(run_text):
    text = "var x; varexo e; model; 1 + e + 0.1*x(-1) = x ⟂ x > 0; end; simul(periods=3, lmmcp);"
    (warning,) = run_text(text).warnings
    assert "looks reversed" in warning and "period 1" in warning


def test_another_failure_is_not_blamed_on_the_sign(run_text):
    with pytest.raises(dynpy.SolveError) as failure:
        run_text(stock(other="sqrt(1 + e + 0*x(+1))"))
    assert "sign" not in str(failure.value)


@pytest.mark.parametrize("block", ["", "steady_state_model; x = 2; w = 4; end;"])
def test_the_steady_state_stops_at_its_bound(block, run_text):
    assert run_text(CAPPED + block + "steady(solve_algo=10);").steady_state.to_list() == pytest.approx([2, 4])


def test_a_plain_steady_state_ignores_the_bound_and_says_so(run_text):
    results = run_text(CAPPED + "steady;")
    assert results.steady_state["x"] == pytest.approx(np.e**2)
    assert "solve_algo=10" in results.warnings[0]


def test_a_reversed_steady_state_is_named(run_text):
    with pytest.raises(dynpy.SolveError, match=r"(?s)sign of equation 1.*must be negative"):
        run_text("var x; model; 3 + 0.5*x(-1) = x ⟂ x < 2; end; steady(solve_algo=10);")


def test_homotopy_keeps_the_bounds(run_text):
    text = FLOOR.read_text().replace("(lmmcp)", "(lmmcp, homotopy_initial_step_size=0.2)")
    expected = read_record(FLOOR, 5)["oo_.endo_simul"]
    np.testing.assert_allclose(run_text(text).path.T, expected, atol=1e-9)


@pytest.mark.parametrize("order", ["c k spending shadow hours", "shadow hours k c spending"])
def test_two_bounds_are_the_model_written_with_min(order, run_text):
    declared, text = "c k spending shadow hours", (FOLDER / "floor_and_ceiling.mod").read_text()
    text = text.replace("min(shadow, spending - 0.17) = 0", "[mcp='spending > 0.17'] shadow = 0")
    text = text.replace("= min(", "= ").replace(", 1.13)", " ⟂ hours < 1.13").replace("=15", "=15, lmmcp")
    path = run_text(text.replace(declared, order)).path[declared.split()]
    np.testing.assert_allclose(path.T, recorded("floor_and_ceiling"), atol=1e-9)
    assert path["spending"].min() == pytest.approx(0.17) and path["hours"].max() == pytest.approx(1.13)


def test_python_takes_the_option_and_moves_the_bound(write_model):
    model = dynpy.load(write_model(stock(options="")))
    assert level(model.simulate(lmmcp=True, parameters={"top": 1})) == pytest.approx(clipped(-0.5, 1))


def test_the_example_is_at_its_bound_while_the_natural_rate_is_negative(run_text):
    path = run_text((Path(__file__).parents[3] / "examples" / "lower_bound.mod").read_text(encoding="utf-8")).path
    assert path["rate"].loc[1:7].to_list() == pytest.approx([0] * 6 + [1 / 0.99 - 1], abs=1e-10)
    assert path["gap"][6] == pytest.approx(-0.005)
