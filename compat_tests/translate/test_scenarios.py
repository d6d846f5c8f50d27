"""`shock_paths` and controlled paths survive translation, or are refused by name."""

import numpy as np
import pytest

import dynpy
from dynpy.syntax.printer import format_file
from dynpy.syntax.reader import parse_text

DISCRETE = """var k q; varexo s d; parameters a; a = 1;
model; k = 0.8*k(-1) + s; q = 0.8*q(+1) + d + 0.1*k; end;
initval; s = 1; d = 1; end; steady;
shock_paths; var d; periods 4:end; values 2*initval.d; exogenize k; periods 2:4; values 6*a; endogenize s; end;
shock_paths(learnt_in=3); exogenize k; periods 4:5; values 7; endogenize s; end;
perfect_foresight_with_expectation_errors_setup(periods=60);
perfect_foresight_with_expectation_errors_solver;
"""
CONTINUOUS = """var(state) k; var(jump) q; varexo s d;
model; diff(k) = s - 0.5*k; diff(q) = 0.5*q - d; end;
initval(steady); end;
shocks; var s; path = 1; var d; path = 1; end;
shock_paths; var s; periods 1:2, 3:end; values 2, 1 + exp(-t); {} end;
shock_paths(learnt_in=3); var d; periods 5:end; values 2*prev.d; end;
simulate(T=40, N=160, scheme=gauss, order=6);
"""
HOLD_K = "exogenize k; periods 4:6; values 3 + t/10; endogenize s;"


@pytest.fixture
def translated(write_model, command):
    """The run of the translated file, its text, and the warnings."""

    def translate(text, *arguments):
        outcome = command("translate", write_model(text), *arguments)
        assert outcome.status == 0, outcome.err
        return dynpy.run(write_model(outcome.out, "new.mod"), "nograph", quiet=True), outcome.out, outcome.err

    return translate


def test_the_printer_gives_back_the_same_blocks():
    text = DISCRETE + "database db; shock_paths(learnt_in=2030Q2, overwrite); var d; periods 2030Q3:end, end;"
    statements = parse_text(text + "values learnt_in(2030Q1).d(-1) - db.x(1), -self.s; end;").statements
    printed = format_file(statements)
    assert "shock_paths(learnt_in=2030Q2 overwrite);" in printed  # Dynare takes no comma there
    assert parse_text(printed).statements == statements


def test_the_textbook_twin_keeps_the_controls(translated):
    result, text, _ = translated(DISCRETE, "--to", "continuous")
    assert "perfect_foresight_controlled_paths(learnt_in=3);" in text
    assert result([2, 3, 4, 5])["k"].tolist() == pytest.approx([6, 6, 7, 7])


def test_a_control_that_would_need_impulses_becomes_its_instruments_path(translated):
    indirect = DISCRETE.replace("exogenize k", "exogenize q").replace("6*a", "11").replace("values 7", "values 12.5")
    _, text, warnings = translated(indirect, "--to", "continuous")
    assert "exogenize" not in text
    assert "written as the solved path of s" in warnings


def test_continuo_gets_the_solved_instrument(translated):
    result, text, warnings = translated(DISCRETE, "--to", "continuo")
    assert "exogenize" not in text
    assert "written as the solved path of s" in warnings
    assert result([2, 3, 4, 5])["k"].tolist() == pytest.approx([6, 6, 7, 7])


def test_a_shorter_period_keeps_the_controls(translated):
    result, _, _ = translated(DISCRETE, "--to", "discrete", "--step", "1/2")
    assert result.path["k"][[3, 6, 7, 10]].tolist() == pytest.approx([6, 6, 7, 7])
    assert result.tables["exogenous_path"]["d"][[6, 7, 121]].tolist() == [1, 2, 2]


@pytest.mark.parametrize("target", ["dynare", "discrete"])
def test_a_discrete_file_has_the_state_on_target_at_the_ends_of_periods(translated, target):
    result, _, _ = translated(CONTINUOUS.format(HOLD_K), "--to", target, "--step", "0.25")
    assert result.path["k"][[0, 16, 20, 24]].tolist() == pytest.approx([2, 3.4, 3.5, 3.6])
    assert result.path["q"].iloc[-1] == pytest.approx(4)


def test_the_midpoint_rule_finds_the_instrument_to_second_order(translated):
    result, _, _ = translated(CONTINUOUS.format(HOLD_K), "--to", "dynare", "--step", "0.25")
    assert result.tables["exogenous_path"]["s"][19] == pytest.approx(0.1 + (3 + 4.625 / 10) / 2)


def test_continuo_gets_shock_paths_as_formulas(translated):
    result, text, _ = translated(CONTINUOUS.format(""), "--to", "continuo")
    assert "shock_paths" not in text
    assert result([0, 2])["k"].tolist() == pytest.approx([2, 4 - 2 / np.e])
    assert result([1, 2])["q"].tolist() == pytest.approx([2, 2 + 2 / np.e])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--to", "continuo"], "continuo has no controlled paths"),
        (["--to", "dynare", "--step", "20"], "no period falls"),
    ],
)
def test_a_control_is_never_dropped(write_model, command, arguments, message):
    outcome = command("translate", write_model(CONTINUOUS.format(HOLD_K)), *arguments)
    assert (outcome.status, message in outcome.err) == (3, True)


def test_compare_follows_the_controls_on_both_sides(write_model, command):
    outcome = command("compare", write_model(CONTINUOUS.format(HOLD_K)), "--form", "midpoint", "--step", "0.25")
    assert "Does the model differ from its midpoint twin? No" in outcome.out
