"""`endval_steady`, `relative_to_initval` and the homotopy options."""

import numpy as np
import pytest

import dynpy
from compat_tests.equivalents import ECONOMY, assert_matches, recorded

ENDVAL = "endval; z = 1.4; g = 0.2; end;\n"
SHOCKS = "shocks; var g; periods 2 3; values 0.15 0.3; end;\n"
# x = sqrt(1 + e) has no value beyond half of this shock.
CLIFF = """
var x w; varexo e; model; x = sqrt(1 + e); w = x(+1) + x(-1); end; initval; x = 1; w = 2; end;
shocks; var e; periods 2; values -2; end;
"""


def transition(options="", before=ENDVAL + SHOCKS):
    return ECONOMY + before + f"simul(periods=12, endval_steady{options});"


@pytest.mark.parametrize(
    "options",
    [
        "",
        ", homotopy_initial_step_size=0.1, homotopy_step_size_increase_success_count=0, homotopy_min_step_size=0.01",
        ", homotopy_linearization_fallback",
        ", steady_solve_algo=9, steady_tolf=1e-9, steady_tolx=1e-9, steady_maxit=80, allow_nonfinite_values",
    ],
)
def test_endval_steady_is_endval_then_steady(options, run_text):
    results = run_text(transition(options))
    assert_matches(results.workspace["oo_"], "transition")
    assert results.workspace["oo_"]["deterministic_simulation"]["homotopy_completion_share"] == 1
    assert not results.warnings


def test_the_step_options_set_the_number_of_steps(run_text, capsys):
    run_text(transition(", homotopy_initial_step_size=0.125, homotopy_step_size_increase_success_count=0"))
    assert "took 8 steps" in capsys.readouterr().out


def test_linear_approximation_expands_around_the_computed_end(run_text):
    expected = run_text(ECONOMY + ENDVAL + "steady;" + SHOCKS + "simul(periods=12, linear_approximation);").path
    np.testing.assert_allclose(run_text(transition(", linear_approximation")).path, expected, rtol=1e-9)


def test_a_wrong_terminal_block_passes_only_with_nocheck(run_text):
    text = "var p; varexo d; model; p = d + 0.5*p(+1); end; steady_state_model; p = 2*d^2; end;"
    text += "initval; d = 1; end; steady; endval; d = 2; end; simul(periods=1, endval_steady{});"
    with pytest.raises(dynpy.SolveError, match="no terminal steady state"):
        run_text(text.format(""))
    assert run_text(text.format(", endval_steady_nocheck")).path["p"].to_list() == pytest.approx([6, 8])


def test_mshocks_takes_either_steady_state_as_its_base(run_text):
    shocks = (
        "mshocks(relative_to_initval); var g; periods 3; values 3; end; mshocks; var g; periods 2; values 0.75; end;"
    )
    assert_matches(run_text(transition(before=ENDVAL + shocks)).workspace["oo_"], "transition")


def test_a_share_alone_is_labelled_partial(run_text, capsys):
    results = run_text(transition(", homotopy_max_completion_share=0.6"))
    oo, printed = results.workspace["oo_"], capsys.readouterr().out
    np.testing.assert_allclose(results.path.T, recorded("part_of_transition"), rtol=1e-8)
    np.testing.assert_allclose(oo["exo_simul"], recorded("part_of_transition", "exo_simul"))
    assert oo["deterministic_simulation"]["status"] is False
    assert oo["deterministic_simulation"]["homotopy_completion_share"] == 0.6
    assert "PARTIAL" in printed and "solution found" not in printed and "60.0%" in results.warnings[0]


def test_linearisation_rescales_the_share(run_text):
    results = run_text(transition(", homotopy_max_completion_share=0.6, homotopy_linearization_fallback"))
    oo, part = results.workspace["oo_"], recorded("part_of_transition")
    np.testing.assert_allclose(results.path.T, part[:, :1] + (part - part[:, :1]) / 0.6, rtol=1e-8)
    np.testing.assert_allclose(oo["exo_simul"], recorded("transition", "exo_simul"))
    labels = oo["deterministic_simulation"]
    assert_matches(labels["sim1"], "part_of_transition")
    assert labels["homotopy_linearization"] and labels["status"] and labels["error"] > 1e-4
    assert "APPROXIMATE" in results.warnings[0]


def test_marginal_linearisation_extends_the_last_step(run_text):
    results = run_text(transition(", homotopy_max_completion_share=0.6, homotopy_marginal_linearization_fallback=0.1"))
    high, low = recorded("part_of_transition"), recorded("half_of_transition")
    np.testing.assert_allclose(results.path.T, high + 4 * (high - low), rtol=1e-8)
    labels = results.workspace["oo_"]["deterministic_simulation"]
    assert labels["homotopy_marginal_linearization"]
    assert_matches(labels["sim2"], "half_of_transition")


@pytest.mark.parametrize("surprise", [False, True])
def test_a_fallback_starts_where_homotopy_stops(surprise, run_text):
    text, name = CLIFF, "perfect_foresight"
    if surprise:
        text, name = CLIFF.replace("shocks;", "shocks(learnt_in=2);"), f"{name}_with_expectation_errors"
    text += f"{name}_setup(periods=4); {name}_solver"
    with pytest.raises(dynpy.SolveError, match=r"(49\.\d|50\.0)% of the shock was solved"):
        run_text(text + ";")
    results = run_text(text + "(homotopy_linearization_fallback);")
    share = results.workspace["oo_"]["deterministic_simulation"]["homotopy_completion_share"]
    assert 0.4 < share <= 0.5
    assert results.path["x"][2] == pytest.approx(1 + (np.sqrt(1 - 2 * share) - 1) / share)


def test_an_excluded_shock_is_never_scaled(run_text):
    before = "endval; z = 1.8; g = 0.2; end;" + SHOCKS
    results = run_text(transition(", homotopy_max_completion_share=0.5, homotopy_exclude_varexo=(g)", before))
    np.testing.assert_allclose(results.path.T, recorded("transition"), rtol=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("homotopy_max_completion_share=1.5", "above 0 and at most 1"),
        ("homotopy_exclude_varexo=(c)", "'c' is an endogenous variable"),
        ("no_homotopy, homotopy_max_completion_share=0.5", "no_homotopy contradicts"),
        ("homotopy_linearization_fallback, homotopy_marginal_linearization_fallback", "both set"),
    ],
)
def test_senseless_options_are_errors(options, message, run_text):
    with pytest.raises(dynpy.ModelError, match=message):
        run_text(transition(f", {options}"))


def test_python_takes_the_homotopy_options(write_model):
    model = dynpy.load(write_model(transition()))
    results = model.simulate(homotopy_max_completion_share=0.51, homotopy_marginal_linearization_fallback=True)
    assert_matches(results.workspace["oo_"]["deterministic_simulation"]["sim2"], "half_of_transition")


def test_steady_homotopy_runs_from_initval_to_endval(run_text):
    way = "homotopy_setup(from_initval_to_endval); g, 0.1, 0.2; end; steady(homotopy_mode=2);"
    workspace = run_text(ECONOMY + "endval; z = 1.4; end;" + way + SHOCKS + "simul(periods=12);").workspace
    assert workspace["options_"]["homotopy_values"].tolist() == [[1, 2, 0.1, 0.2]]
    assert_matches(workspace["oo_"], "transition")
    with pytest.raises(dynpy.ModelError, match="needs an endval block"):
        run_text(ECONOMY + way)
