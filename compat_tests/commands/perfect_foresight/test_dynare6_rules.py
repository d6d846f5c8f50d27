"""Warnings, functions and failures around a path. The numbers that Dynare 6.3 gives are in models/transitions/."""

import numpy as np
import pytest

import dynpy

# The steady state is q = s = d^2.
MODEL = """
var q s; varexo d; parameters slope; slope = 0.5;
model; q = slope*q(+1) + (1 - slope)*d^2; s = 0.5*s(-1) + 0.5*q; end;
"""
GIVEN = MODEL + "steady_state_model; q = d^2; s = q; end;\ninitval; d = 1; end; steady;\n"
START = MODEL + "initval; d = 1; q = 1; s = 1; end;\n"
ROWS = "q,s,d\n" + "9,9,3\n" * 6
# x = sqrt(1 + e) has no value below e = -1.
CLIFF = "var x w; varexo e; model; x = sqrt(1 + e); w = x(+1) + x(-1); end; initval; x = 1; w = 2; end;\n"


@pytest.mark.parametrize(
    ("ending", "warned"),
    [
        ("endval; d = 2; q = 7; end;", True),
        ("initval; d = 2; end;", True),
        ("endval; d = 2; end; steady; simul(periods=3); endval; d = 3; q = 4; end;", True),
        ("endval; d = 2; q = 4; s = 4; end;", False),
        ("endval; d = 2; q = 7; end; steady;", False),
    ],
)
def test_terminal_values_that_miss_the_given_steady_state_get_a_warning(run_text, command, ending, warned):
    result = run_text(f"{GIVEN}{ending} simul(periods=3);")
    assert ["not at the steady state given" in warning for warning in result.warnings] == [True] * warned
    assert ("not at the steady state given" in command("check", "m.mod").err) == warned


def test_steady_says_that_it_does_not_read_the_file(write_model, run_text):
    write_model(ROWS, "rows.csv")
    result = run_text(START + "initval_file(datafile='rows.csv'); steady;")
    assert result.steady_state["q"] == pytest.approx(1)
    assert "steady uses d = 1" in result.warnings[0]


def test_the_file_gives_steady_a_second_guess(write_model, run_text):
    write_model("v\n" + "1001.5\n" * 3, "rows.csv")
    model = "var v; model; log(v - 1000) + 0.5*log(1002 - v(-1)) = 0; end;"
    assert run_text(model + "initval_file(datafile='rows.csv'); steady;").steady_state["v"] > 1000


@pytest.mark.parametrize(
    ("before", "compat", "periods"), [("", 6, 4), ("periods 2;", 6, 2), ("simul(periods=3);", 5, 3)]
)
def test_the_rows_give_the_periods_only_in_a_file_for_dynare_6(write_model, run_text, before, compat, periods):
    write_model(ROWS, "rows.csv")
    result = run_text(f"{START}{before}\ninitval_file(datafile='rows.csv'); simul;", compat=compat)
    assert result.workspace["options_"]["periods"] == periods


def test_initval_does_not_undo_the_file(write_model, run_text):
    write_model(ROWS, "rows.csv")
    result = run_text(MODEL + "initval_file(datafile='rows.csv'); initval; d = 1; end; simul(periods=2);")
    np.testing.assert_allclose(result.path["q"], 9)
    assert "paths still come from" in result.warnings[0]


@pytest.mark.parametrize(("option", "impact"), [("", 2), ("model_options(block);", 2.5)])
def test_linear_approximation_has_no_effect_under_block(run_text, option, impact):
    shock = "shocks; var d; periods 1; values 2; end;"
    result = run_text(f"{START}{option}{shock} simul(periods=3, linear_approximation);")
    assert result.path["q"][1] == pytest.approx(impact)
    assert len(result.warnings) == bool(option)


def test_a_fallback_is_exact_in_a_linear_model(run_text):
    """Dynare 6.3 doubles the effect of the excluded z, and of the start away from rest."""
    model = "var y; varexo x z; model; y = 0.5*y(+1) + 0.2*y(-1) + x + z; end; initval; y = 1; end;"
    model += "shocks; var x; periods 1; values 1; var z; periods 2; values 1; end;"
    options = "homotopy_max_completion_share=0.5, homotopy_linearization_fallback, homotopy_exclude_varexo=(z)"
    exact = run_text(model + "simul(periods=3);").path
    np.testing.assert_allclose(run_text(model + f"simul(periods=3, {options});").path, exact)


def test_surprises_run_on_copies_of_the_structs_inside_a_function(write_model, run_text):
    write_model(
        """function path = trial(M, options, oo)
        options.periods = 3;
        oo = perfect_foresight_with_expectation_errors_setup(M, options, oo);
        oo = perfect_foresight_with_expectation_errors_solver(M, options, oo);
        path = oo.endo_simul(1, :);""",
        "trial.m",
    )
    workspace = run_text(START + "endval(learnt_in=2); d = 2; end;\ngot = trial(M_, options_, oo_);").workspace
    np.testing.assert_allclose(np.ravel(workspace["got"]), [1, 1, 4, 4, 4])
    assert "pfwee" not in workspace["oo_"]


SURPRISES = (
    "perfect_foresight_with_expectation_errors_setup(periods=3); perfect_foresight_with_expectation_errors_solver;"
)


def test_news_after_the_last_period_has_no_effect(run_text):
    result = run_text(START + "endval(learnt_in=4); d = 2; end;" + SURPRISES)
    np.testing.assert_allclose(result.path["q"], 1)
    assert "comes after the last period" in result.warnings[0]


@pytest.mark.parametrize(
    ("compat", "block", "field", "entry", "solve"),
    [
        (6, "shocks", "det_shocks", "'exo_det', 0, 'type', 'level'", "simul(periods=3);"),
        (5, "shocks", "det_shocks", "'exo_det', 0, 'multiplicative', 0", "simul(periods=3);"),
        (6, "shocks(learnt_in=2)", "learnt_shocks", "'learnt_in', 2, 'type', 'level'", SURPRISES),
    ],
)
def test_a_script_can_join_its_own_shocks_to_those_of_a_block(run_text, compat, block, field, entry, solve):
    joined = f"M_.{field} = [M_.{field}; struct({entry}, 'exo_id', 1, 'periods', 3, 'value', 4)];"
    result = run_text(f"{START}{block}; var d; periods 2; values 2; end;\n{joined}\n{solve}", compat=compat)
    assert np.ravel(result.workspace["oo_"]["exo_simul"]).tolist() == [1, 1, 2, 4, 1]


def test_shocks_in_either_versions_fields_can_be_mixed(run_text):
    older = "M_.det_shocks = struct('exo_det', 0, 'exo_id', 1, 'multiplicative', 1, 'periods', 1, 'value', 3);"
    result = run_text(
        f"{START}initval; d = 2; end;\n{older}\nshocks; var d; periods 2; values 5; end; simul(periods=2);"
    )
    assert np.ravel(result.workspace["oo_"]["exo_simul"]).tolist() == [2, 6, 5, 2]


def test_a_terminal_steady_state_that_changes_a_parameter_says_so(run_text):
    model = "var q; varexo d; parameters b; model; q = 0.5*q(+1) + b*d^2; end; initval; d = 1; end;"
    model += "steady_state_model; q = d; b = 0.5/d; end; steady; endval; d = 2; end; simul(periods=3, endval_steady);"
    result = run_text(model)
    np.testing.assert_allclose(result.path["q"], 2)
    assert "has changed b for the path too" in result.warnings[0]


TINY = "var q; varexo d; model; 1e-12*q = 1e-12*(0.5*q(+1) + 0.2*q(-1) + d); end;\n"


def test_values_are_no_steady_state_just_because_the_units_are_small(run_text, write_model, command):
    start = TINY + "initval; d = 0.3; q = 5; end;\n"
    with pytest.raises(dynpy.ModelError, match="needs a steady state"):
        run_text(start + "simul(periods=3, linear_approximation);")
    assert "not a steady state" in run_text(start + "extended_path(periods=1, solver_periods=3);").warnings[0]
    assert "1 : 1.2e-12" in command(write_model(start + "resid(non_zero);")).out
    given = "steady_state_model; q = d/0.3; end;"
    assert "not at the steady state given" in run_text(start + given + "simul(periods=3);").warnings[0]


def test_a_path_with_surprises_that_is_one_of_many_gets_a_warning(run_text):
    model = "var a b q; varexo d; model; q = 0.4*q(-1) + 0.4*q(+1) + d; a + b = q; exp(a + b) = exp(q); end;"
    result = run_text(model + "shocks(learnt_in=2); var d; periods 2; values 1; end;" + SURPRISES)
    assert any("equations do not determine a and b" in warning and "period" in warning for warning in result.warnings)


TRIALS = """
for size = [3 -2]
    shocks(overwrite); var e; periods 2; values (size); end;
    simul(periods=3{});
    found(1 + (size < 0)) = {};
end
"""


def test_a_quiet_loop_that_reads_the_status_goes_on_and_finds_no_earlier_path(run_text):
    result = run_text(CLIFF + TRIALS.format(", noprint", "oo_.deterministic_simulation.status"))
    assert np.ravel(result.workspace["found"]).tolist() == [1, 0]
    assert "no path was found" in result.warnings[0]
    for left in (
        result.workspace["oo_"]["endo_simul"],
        result.workspace["x"],
        result.workspace["Simulated_time_series"],
    ):
        assert not np.size(left)
    assert not {"path", "exogenous_path"} & result.tables.keys()


@pytest.mark.parametrize("choice", [("", "oo_.deterministic_simulation.status"), (", noprint", "1")])
def test_any_other_failure_stops_the_run(run_text, choice):
    with pytest.raises(dynpy.SolveError):
        run_text(CLIFF + TRIALS.format(*choice))


@pytest.mark.parametrize(("compat", "columns"), [(5, 3), (6, 6)])
def test_only_in_dynare_5_does_the_extended_path_function_write_the_globals(run_text, compat, columns):
    calls = "simul(periods=4);\n[ts, own] = extended_path([], 2, [1; 1], options_, M_, oo_);"
    workspace = run_text(START + calls, compat=compat).workspace
    assert workspace["oo_"]["endo_simul"].shape == (2, columns)
    assert workspace["own"]["endo_simul"].shape == (2, 3)
    assert "deterministic_simulation" not in workspace["own"]


def test_the_model_can_be_shown_and_evaluated(write_model, command):
    lines = """display_parameter_values
    search d withparamvalues
    disp(mat2str([m.sparse.static_resid([2; 4], 3, 0.5), m.sparse.dynamic_resid((1:6)', 3, 0.5, [1; 1])]))
    disp(mat2str(display_static_residuals(setfield(M_, 'params', 0), options_, setfield(oo_, 'exo_steady_state', 2))))
    """
    out = command(write_model(START + lines)).out
    for expected in ("slope       0.500000", "q = 0.5*q(+1) + (1 - 0.5)*d^2;", "[-3.5 -4;1 1.5]", "[-3;0]"):
        assert expected in out
    assert "s(-1)" not in out


def test_savemacro_has_dynare_6s_default_name(write_model, command):
    path = write_model(MODEL)
    command(path, "savemacro", "onlymacro")
    assert path.with_name("m-macroexp.mod").is_file()
