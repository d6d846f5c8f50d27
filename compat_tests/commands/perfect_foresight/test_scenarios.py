"""Dynare 7's scenarios: closed forms, what reaches Python, and bad input. Its numbers are in models/scenarios/."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.io import loadmat

import dynpy

# y is the present value of x, and k a stock that z fills. `late` acts only with a lag, and `idle` not at all.
MODEL = """var y k; varexo x z late idle; parameters a; a = 0;
model; y = 0.5*y(+1) + x; k = 0.5*k(-1) + z + late(-1) + a*idle; end;
initval; x = 1; z = 1; end; steady;
"""
CONTROL = "perfect_foresight_controlled_paths"
SOLVE = "\nperfect_foresight_setup(periods=6{}); perfect_foresight_solver{};"
PLAIN, DATED = SOLVE.format("", ""), SOLVE.format(", first_simulation_period=2030Q1", "")
SURPRISED = PLAIN.replace("foresight_", "foresight_with_expectation_errors_")
HOLD_K = f"{CONTROL}; exogenize k; periods 2:3; values 4; endogenize z; end;"
TABLE = "db = table([2; 3; NaN], {'a'; 'b'; 'c'}, 'VariableNames', {'level', 'note'});\ndatabase db;\n"
SERIES = "db = dseries([2; 3], '2030M1', {'level'});\ndatabase db;\n"


def paths(lines, options=""):
    return f"shock_paths{options}; {lines} end;"


def column(result, name):
    return result.tables["exogenous_path"][name].to_numpy()[1:-1]


def test_an_instrument_takes_the_value_that_its_equation_needs(run_text):
    result = run_text(MODEL + HOLD_K + PLAIN)
    assert column(result, "z") == pytest.approx([1, 3, 2, 1, 1, 1])
    held = result.workspace["oo_"]["deterministic_simulation"]["controlled_paths_by_period"]
    assert held[1] == {"exogenize_id": 2, "endogenize_id": 2, "values": 4, "learnt_in": 1}
    assert not held[0]["values"].size


def test_matlab_lines_may_edit_a_control_before_the_solver(run_text):
    edit = "\noo_.deterministic_simulation.controlled_paths_by_period(3).values = 5;\n"
    result = run_text(MODEL + HOLD_K + PLAIN.replace("; ", ";" + edit))
    assert result.path["k"][[2, 3]].tolist() == pytest.approx([4, 5])


def test_homotopy_reaches_a_far_target(run_text):
    model = "var y; varexo x; model; y = 0.5*y(-1) + sqrt(x); end; initval; x = 1; y = 2; end;"
    result = run_text(f"{model} {CONTROL}; exogenize y; periods 2; values 1.1; endogenize x; end; simul(periods=3);")
    assert result.tables["exogenous_path"]["x"][2] == pytest.approx(0.01)


def test_a_share_of_the_shock_scales_the_target_too(run_text):
    half = "(homotopy_max_completion_share=0.5{})"
    assert column(run_text(MODEL + HOLD_K + SOLVE.format("", half.format(""))), "z")[1] == pytest.approx(2)
    whole = run_text(MODEL + HOLD_K + SOLVE.format("", half.format(", homotopy_linearization_fallback")))
    assert column(whole, "z")[1:3] == pytest.approx([3, 2])


def test_a_bound_on_another_variable_is_enforced(run_text):
    bounded = MODEL.replace("+ x;", "+ x _|_ y > 1.5;") + "shocks; var x; periods 4; values -3; end;"
    result = run_text(bounded + HOLD_K + SOLVE.format("", "(lmmcp)"))
    assert (result.path["y"][4], result.path["k"][3]) == pytest.approx((1.5, 4))


def test_a_table_with_one_row_serves_every_period(run_text):
    table = "db = table(3, 'VariableNames', {'level'});\ndatabase db;\n"
    result = run_text(MODEL + table + paths("var x; periods 1:end; values db.level;") + PLAIN)
    assert result.path["y"].to_numpy()[1:] == pytest.approx(6)


def test_a_table_has_a_row_for_each_period(run_text):
    result = run_text(MODEL + TABLE + paths("var x; periods 1:2, 3; values db.level, db.level(-2);") + PLAIN)
    assert column(result, "x") == pytest.approx([2, 3, 2, 1, 1, 1])


def test_dates_reach_the_tables_the_files_and_the_figure(run_text):
    result = run_text(MODEL + "shocks; var x; periods 2030Q2; values 3; end;" + DATED)
    assert result.path.index.equals(pd.period_range("2029Q4", periods=8, freq="Q"))
    assert result.path.loc["2030Q1", "y"] == pytest.approx(3)
    with open("m/Output/m_path.csv", encoding="utf-8") as file:
        assert file.readlines()[1].startswith("2029Q4,")
    axes = result.plot("y").axes[0]
    ticks = {label.get_text(): place for label, place in zip(axes.get_xticklabels(), axes.get_xticks(), strict=True)}
    assert ticks["2030Q1"] == 1
    assert loadmat("m/Output/m_results.mat", simplify_cells=True)["M_"]["det_shocks"]["value"] == 3


def test_a_loaded_model_follows_parameters_dates_and_given_shocks(write_model):
    lines = "var x; periods 2030Q2; values 1 + a; exogenize k; periods 3; values 4 + a; endogenize z;"
    dates = "\nsimul(first_simulation_period=2030Q1, last_simulation_period=2031Q2);"
    model = dynpy.load(write_model(MODEL + paths(lines) + dates))
    path = model.simulate(parameters={"a": 2}).path
    assert (path["y"]["2030Q2"], path["k"]["2030Q3"]) == pytest.approx((4, 6))
    assert str(model.simulate(12).path.index[-2]) == "2032Q4"
    replaced = model.simulate(shocks={"x": pd.Series([5.0], pd.PeriodIndex(["2030Q3"], freq="Q"))}).path
    assert (replaced["y"]["2030Q3"], replaced["k"]["2030Q3"]) == pytest.approx((6, 2))


def test_python_can_date_a_file_that_has_no_dates(write_model):
    path = (
        dynpy.load(write_model(MODEL + PLAIN))
        .simulate(first_simulation_period="2030M1", shocks={"x": {"2030M2": 3}})
        .path
    )
    assert path["y"]["2030-02"] == pytest.approx(4)


def test_json_has_the_blocks_under_dynares_names(write_model, command):
    lines = "var x; periods 2030Q2:end; values prev.x(-1); exogenize k; periods 4; values 2; endogenize z;"
    write_model(MODEL + paths(lines, "(learnt_in=2030Q2)") + DATED)
    *_, block, setup, _ = json.loads(command("translate", "m.mod", "--to", "json").out)["statements"]
    assert block["learnt_in"] == "dates('2030Q2')"
    assert block["exo_paths"][0]["values"] == [{"period1": "dates('2030Q2')", "period2": "end", "value": "prev.x(-1)"}]
    assert block["controlled_paths"][0]["endogenize"] == "z"
    assert setup["options"]["simul.first_simulation_period"] == "dates('2030Q1')"


def test_endval_blocks_are_joined_until_a_simulation_has_run(run_text):
    first, second = "endval; z = 2; end; steady;", "endval; x = 2; end; steady;"
    joined = run_text(MODEL + first + second + PLAIN)
    assert joined.path["k"][0] == pytest.approx(2)
    assert "Dynare 6 starts it from the endval above" in joined.warnings[0]
    assert run_text(MODEL + first + PLAIN + second + PLAIN).path["k"][0] == pytest.approx(4)
    assert run_text(MODEL + first + second + PLAIN, compat=5).path["k"][0] == pytest.approx(4)


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        (paths("var x; periods 1, 2; values 1;") + PLAIN, "1;", "2 period.s. or range.s., but 1 value"),
        (paths("var x; values 1;") + PLAIN, "values", "needs its line 'periods"),
        (paths("var y; periods 1; values 1;") + PLAIN, "y;", "an exogenous variable is needed"),
        (paths("var x; periods 2; values x(-1);") + PLAIN, "x(-1)", "needs a scope"),
        (paths("var x; periods 2; values z;") + PLAIN, "z;", "needs a scope"),
        (paths("var x; periods 2; values slef.x(-1);") + PLAIN, "slef", "did you mean 'self'"),
        (paths("var x; periods 2; values self.x;") + PLAIN, "self", "by itself"),
        (paths("var x; periods 2; values self.z(1);") + PLAIN, "self", "not known yet"),
        (paths("var x; periods 1:2; values self.x(-1);") + PLAIN, "self", "before the first period"),
        (paths("var x; periods 2; values prev.x;") + PLAIN, "prev", "this block is the first"),
        (paths("var x; periods 4; values learnt_in(3).x;", "(learnt_in=3)") + SURPRISED, "learnt_in(3)", "no earlier"),
        (paths("exogenize k; periods 2:end; values 1; endogenize z;") + PLAIN, "end", "for ever"),
        (paths("exogenize k; periods 2; values self.x; endogenize z;") + PLAIN, "self", "cannot hold self.x"),
        (paths("var x; periods 2; values 1;") + "endval; x = 2; end;" + PLAIN, "endval", "which replaces it"),
        (TABLE + paths("var x; periods 1; values db.levle;") + PLAIN, "db.levle", "no column 'levle'"),
        (TABLE + paths("var x; periods 1; values db.note;") + PLAIN, "db.note", "not one column of numbers"),
        (TABLE + paths("var x; periods 3; values db.level;") + PLAIN, "db.level", "no value of 'level' for period 3"),
        (TABLE + paths("var x; periods end; values db.level;") + PLAIN, "db.level", "needs period 7"),
        (SERIES + paths("var x; periods 1; values db.level;") + PLAIN, "db.level", "the simulation has no dates"),
        (SERIES + paths("var x; periods 1; values db.level;") + DATED, "db.level", "another frequency"),
        ("database db;" + paths("var x; periods 1; values db.level;") + PLAIN, "db.level", "has no value"),
        ("shocks; var x; periods 2030M2; values 1; end;" + DATED, "2030M2", "monthly, but the simulation"),
        ("shocks; var x; periods 2030Q2; values 1; end;" + PLAIN, "2030Q2", "the simulation has no dates"),
        ("shocks; var x; periods 2029Q4; values 1; end;" + DATED, "2029Q4", "before the simulation starts"),
        ("shocks; var x; periods 1:2030Q2; values 1; end;" + DATED, "1:", "not counted alike"),
        (DATED.replace("6,", "6, last_simulation_period=2030Q4,"), "perfect", "there are 4 periods"),
        (HOLD_K + HOLD_K.replace("2:3", "3") + PLAIN, "3;", "'k' is exogenized twice in period 3"),
        (HOLD_K + HOLD_K.replace("k;", "y;") + PLAIN, "2:3", "'z' is endogenized twice"),
        (HOLD_K + "shocks; var z; periods 3; values 1; end;" + PLAIN, "3;", "is endogenized then too"),
        (HOLD_K.replace("2:3", "5:7") + PLAIN, "5:7", "beyond the horizon"),
        (HOLD_K.replace("paths;", "paths(learnt_in=3);") + SURPRISED, "2:3", "learnt only in period 3"),
        (HOLD_K.replace("z;", "x;") + DATED, "2:3", "'x' cannot move 'k' in 2030Q2"),
        (HOLD_K.replace("z;", "late;") + PLAIN, "2:3", "'late' cannot move 'k'"),
    ],
)
def test_check_gives_place_cause_and_fix(write_model, command, text, place, message):
    path = write_model(MODEL + text)
    with pytest.raises(dynpy.ModelError, match=message) as failure:
        dynpy.run(path, "nograph")
    fault = failure.value.diagnostics[0]
    assert (MODEL + text).splitlines()[fault.location.line - 1][fault.location.column - 1 :].startswith(place)
    assert fault.hint
    assert text.startswith("db =") or fault.message in command("check", path).err  # it skips such MATLAB lines


@pytest.mark.parametrize(
    ("model", "control", "message"),
    [
        (MODEL, HOLD_K.replace("z;", "idle;"), "'idle' cannot move 'k' in period 2"),
        (
            MODEL.replace("+ z", "+ z^2"),
            HOLD_K.replace("values 4", "values 0"),
            "no path of 'z' was found that holds 'k'",
        ),
    ],
)
def test_a_target_out_of_reach_blames_the_control(run_text, model, control, message):
    with pytest.raises(dynpy.SolveError, match=message):
        run_text(model + control + PLAIN)


def test_an_idle_instrument_is_an_error_even_if_the_target_holds(run_text):
    control = HOLD_K.replace("z;", "idle;").replace("values 4", "values 2")
    with pytest.raises(dynpy.SolveError, match="'idle' cannot move 'k'"):
        run_text(MODEL + "shocks; var x; periods 1; values 2; end;" + control + PLAIN)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (paths("var x; periods 5:9; values 2;") + PLAIN, "pass the last one"),
        (paths("var x; periods 2:4; values 2;", "(learnt_in=3)") + SURPRISED, "before period 3 have no effect"),
        (paths("var x; periods 2; values self.z; var z; periods 2; values 3;") + PLAIN, "further down"),
        (paths("var x; periods 2:end; values 2;") + PLAIN + PLAIN, "permanent shock is still in force"),
    ],
)
def test_what_dynare_does_in_silence_gets_a_warning(run_text, text, message):
    result = run_text(MODEL + text)
    assert [message in warning for warning in result.warnings] == [True]
    assert np.isfinite(result.path.to_numpy()).all()
