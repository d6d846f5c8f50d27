"""Perfect foresight with expectation errors."""

from pathlib import Path

import numpy as np
import pytest

import dynpy
from compat_tests.equivalents import ECONOMY, assert_matches, recorded
from dynpy.commands.perfect_foresight import expectation_errors as surprises

SETUP = "perfect_foresight_with_expectation_errors_setup"
SOLVER = "perfect_foresight_with_expectation_errors_solver"
# The same news as in three_plans.mod.
NEWS = """
shocks(learnt_in=1); var g; periods 2:8; values 0.15; end;
shocks(learnt_in=7); var g; periods 9; values 5; end;
mshocks(learnt_in=4); var z; periods 5; values 1.2; end;
endval(learnt_in=4); z += 0.1; end;
shocks(learnt_in=4); var g; periods 5:6; add 0.03; end;
endval(learnt_in=7); z *= 0.9; g = 0.12; end;
shocks(learnt_in=7, overwrite); var g; periods 8; multiply 2; end;
"""
# The price is the discounted sum of the dividends that are expected.
ASSET = "var p; varexo d; model; p = d + 0.5*p(+1); end; initval; d = 1; p = 2; end;\n"
BELIEFS = """name, d, d, d
seen in, 1, 3, 2
1, 1, ,
2, 1, , 3
3, 1, 5, 5
end, 1, 2, 1
"""


def solve(periods=12, options="", setup=""):
    return f"{SETUP}(periods={periods}{setup});\n{SOLVER}{options and f'({options})'};\n"


def test_each_kind_of_news_gives_dynares_stitched_path(run_text):
    results = run_text(ECONOMY + NEWS + solve())
    assert_matches(results.workspace["oo_"], "three_plans")
    assert not results.warnings


def test_constant_length_moves_the_end_with_each_surprise(run_text):
    twice = solve(options="constant_simulation_length") + f"{SOLVER};"
    assert_matches(run_text(ECONOMY + NEWS + twice).workspace["oo_"], "three_long_plans")


def test_with_no_news_the_terminal_steady_state_is_still_computed(run_text):
    text = "endval; z = 1.4; g = 0.2; c = -7; end; shocks; var g; periods 2 3; values 0.15 0.3; end;"
    assert_matches(run_text(ECONOMY + text + solve()).workspace["oo_"], "transition")


@pytest.mark.parametrize(
    ("news", "prices"),
    [
        ("shocks(learnt_in=2); var d; periods 3; values 5; end;", [2, 4, 6, 2]),
        ("shocks; var d; periods 3; values 5; end; endval(learnt_in=2); d = 2; end;", [3, 4, 4, 4]),
        ("endval; d = 2; end; mshocks(learnt_in=3); var d; periods 3; values 3; end;", [4, 4, 8, 4]),
        (
            "endval; d = 2; end; mshocks(learnt_in=3, relative_to_initval); var d; periods 3; values 3; end;",
            [4, 4, 5, 4],
        ),
        ("shocks(learnt_in=3); var d; periods 3; add 4; end; shocks(overwrite); end;", [2, 2, 6, 2]),
        ("shocks(learnt_in=3); var d; periods 3; add 4; end; mshocks(learnt_in=3, overwrite); end;", [2, 2, 2, 2]),
    ],
)
def test_prices_move_only_once_the_news_is_out(news, prices, run_text):
    assert run_text(ASSET + news + solve(3)).path["p"].to_list() == pytest.approx(prices)


def test_a_bound_holds_in_every_plan(run_text):
    text = ASSET.replace("p(+1);", "p(+1) ⟂ p < 5;") + "shocks(learnt_in=2); var d; periods 3; values 5; end;"
    assert run_text(text + solve(3, "lmmcp")).path["p"].to_list() == pytest.approx([2, 3.5, 5, 2])


def test_a_past_expectation_keeps_its_error(run_text):
    text = "var x seen; varexo e; model; x = 0.5*x(-1) + e; seen = EXPECTATION(-1)(x); end;"
    path = run_text(text + "shocks(learnt_in=2); var e; periods 2; values 1; end;" + solve(4)).path
    assert path["seen"].loc[1:4].to_list() == pytest.approx([0, 0, 0.5, 0.25])


def test_beliefs_come_from_a_file(run_text, write_model):
    write_model(BELIEFS, "beliefs.csv")
    results = run_text(ASSET + solve(3, setup=", datafile='beliefs.csv'"))
    assert results.path["p"].to_list() == pytest.approx([2, 6, 7, 4])
    stored = results.workspace["oo_"]["pfwee"]
    assert stored["shocks_info"][0, 2].tolist() == [1, 5, 5] and stored["terminal_info"].tolist() == [[1, 1, 2]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("end, 1, 2, 1\n", "", "has 5 lines, but 3 periods need 6"),
        ("2, 1, , 3", "2, 1", "line 4, column 4 of b.csv needs a number"),
        ("d, d, d", "d, d, dd", "did you mean 'd'"),
        ("d, d, d", "d, d", "no column for d as seen in period 2"),
        ("1, 3, 2", "1, 3, 3", "column 4 of b.csv repeats a belief"),
    ],
)
def test_a_bad_file_of_beliefs_is_explained(old, new, message, run_text, write_model):
    write_model(BELIEFS.replace(old, new), "b.csv")
    with pytest.raises(dynpy.ModelError, match=message):
        run_text(ASSET + solve(3, setup=", datafile='b.csv'"))


def test_matlab_can_edit_the_beliefs(run_text):
    text = solve(3).replace("\n", "\noo_.pfwee.shocks_info(1, 3, 2:3) = 5;\n", 1)
    assert run_text(ASSET + text).path["p"].to_list() == pytest.approx([2, 4, 6, 2])


def test_matlab_can_solve_the_first_plan_alone(run_text):
    text = "shocks(learnt_in=2); var d; periods 3; values 5; end; perfect_foresight_setup(periods=3);\n"
    text += "verbatim;\nfirst = perfect_foresight_solver(M_, options_, oo_, true);\nend;\n"
    workspace = run_text(ASSET + text + solve(3)).workspace
    assert workspace["first"]["endo_simul"].ravel() == pytest.approx([2, 2, 2, 2])
    assert workspace["oo_"]["endo_simul"].ravel() == pytest.approx([2, 4, 6, 2])


def test_beliefs_too_large_for_oo_are_still_solved(run_text, monkeypatch):
    monkeypatch.setattr(surprises, "MAX_STORED_BELIEFS", 10)
    oo = run_text(ECONOMY + NEWS + solve()).workspace["oo_"]
    assert "pfwee" not in oo
    assert_matches(oo, "three_plans")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shocks(learnt_in=3); var d; periods 2:3; values 1; end;", "the past cannot change"),
        ("shocks; var d; periods 2; add 1; end;", "needs shocks.learnt_in=N"),
        ("endval(learnt_in=1); d += 1; end;", "needs endval.learnt_in=N"),
        ("mshocks(learnt_in=2); var d; periods 2; add 1; end;", "'add' has no meaning"),
        ("shocks(learnt_in=2); var d; stderr 1; end;", "only periods and values"),
        ("endval(learnt_in=2); p = 1; end;", "'p' is endogenous"),
        ("endval(learnt_in=0); d = 1; end;", "at least 1"),
        ("shocks(learnt_in=3); var d; periods 4; values 1; end;" + solve(3), "beyond the horizon of 3"),
        ("endval(learnt_in=2); d = 2; end; simul(periods=3);", SOLVER),
        (f"perfect_foresight_setup(periods=3); {SOLVER};", "no surprises are set up"),
    ],
)
def test_a_mistake_is_an_error_and_check_sees_most(text, message, run_text, command):
    with pytest.raises(dynpy.ModelError, match=message):
        run_text(ASSET + text)
    if SOLVER not in message and "set up" not in message:
        assert command("check", "m.mod").status == 1


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ("shocks(learnt_in=3); var d; periods 5; values -1; end;", r"(?s)surprise in period 3.*in period 5"),
        ("endval(learnt_in=3); d = -1; end;", "no terminal steady state was found for the values expected in period 3"),
    ],
)
def test_a_failure_is_dated_from_the_start(news, message, run_text):
    with pytest.raises(dynpy.SolveError, match=message):
        run_text(ASSET.replace("p = d", "p = sqrt(d)") + news + solve(6))


def test_a_share_of_the_news_is_the_smaller_news(run_text):
    news = "endval(learnt_in=3); z = {}; end; shocks; var g; periods 2:4; values {}; end;"
    small = run_text(ECONOMY + news.format(1.2, 0.15) + solve()).workspace["oo_"]
    options = "homotopy_max_completion_share=0.5, homotopy_linearization_fallback"
    oo = run_text(ECONOMY + news.format(1.4, 0.2) + solve(options=options)).workspace["oo_"]
    np.testing.assert_allclose(oo["deterministic_simulation"]["sim1"]["exo_simul"], small["exo_simul"])
    np.testing.assert_allclose(oo["endo_simul"], 2 * small["endo_simul"] - small["endo_simul"][:, :1], atol=1e-9)


def test_python_keeps_the_files_surprises(write_model):
    model = dynpy.load(write_model(ECONOMY + NEWS + solve()))
    np.testing.assert_allclose(model.simulate().path.T, recorded("three_plans"), rtol=1e-8)
    longer = model.simulate(constant_simulation_length=True)
    np.testing.assert_allclose(longer.path.T, recorded("three_long_plans"), rtol=1e-8)


def test_python_shocks_replace_the_learnt_ones(write_model):
    model = dynpy.load(write_model(ASSET + "shocks(learnt_in=2); var d; periods 3; values 5; end;"))
    assert model.simulate(3).path["p"].to_list() == pytest.approx([2, 4, 6, 2])
    assert model.simulate(3, shocks={"d": {2: 3}}).path["p"].to_list() == pytest.approx([3, 4, 2, 2])


def test_python_runs_the_lines_between_setup_and_solver(write_model):
    text = "perfect_foresight_setup(periods=3);\noo_.exo_simul(3) = 5;\nperfect_foresight_solver;"
    model = dynpy.load(write_model(ASSET + text))
    assert model.simulate().path["p"].to_list() == pytest.approx([3, 4, 6, 2])
    assert model.simulate(shocks={"d": 2}).path["p"].to_list() == pytest.approx([3, 2, 2, 2])


def test_the_example_booms_on_the_news_and_not_before(run_text):
    c = run_text((Path(__file__).parents[3] / "examples" / "surprise.mod").read_text()).path["c"]
    assert c[2] == pytest.approx(c[0]) and c[3] > c[2] and c[10] < c[9]
