"""Results as workspace variables: Dynare 6's meaning wherever it has one, and else Dynare 5's."""

import math

import numpy as np
import pytest

MODEL = """
var y i pi inv; varexo e; parameters rho; rho = 0.5;
model; y = rho*y(-1) + e; i = 2*y; pi = 3*y; inv = 4*y; end;
shocks; var e; periods 1; values 1; end;
"""
SOLVE = "\nperfect_foresight_setup(periods=3);\nperfect_foresight_solver(noprint);\n"
PATH = np.array([0, 1, 0.5, 0.25])


def test_a_loop_keeps_its_index(run_text):
    result = run_text(MODEL + f"for i = 1:3\nset_param_value('rho', i/10);{SOLVE}got(i) = oo_.endo_simul(1, 3);\nend\n")
    np.testing.assert_allclose(np.ravel(result.workspace["got"]), [0.1, 0.2, 0.3])
    assert not result.warnings


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("got = y;", PATH),
        ("got = eval('y(end)');", 0.25),
        ("got = pi(2:end);", 3 * PATH[1:]),
        ("got = pi(2);", 3),
        ("got = i(2);", 2),
        ("got = max(inv);", 4),
        ("f = @(t) y(t);\ngot = f(3);", 0.5),
        ("verbatim;\ny(1) = [];\nend;\ngot = y;", PATH[1:]),
        ("verbatim;\ny(2:3) = 2*y(2:3);\nend;\ngot = y;", [0, 2, 1, 0.25]),
        ("save('kept.mat', 'pi');\ns = load('kept.mat');\ngot = s.pi;", 3 * PATH),
        (f"first = y;\nrho = 0.1;{SOLVE}got = [first(3) y(3)];", [0.5, 0.1]),
    ],
)
def test_an_older_file_reads_the_results(run_text, code, expected):
    result = run_text(MODEL + SOLVE + code)
    np.testing.assert_allclose(np.ravel(result.workspace["got"]), expected, atol=1e-12)
    assert not result.warnings


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("got = 2*pi;", 2 * math.pi),
        ("got = imag(i);", 1),
        ("got = inv(4);", 0.25),
        ("got = exist('y', 'var');", 0),
        ("verbatim;\ny(2) = 7;\nend;\ngot = y;", [0, 7]),
        (f"verbatim;\ny(1) = 9 + y(1);\nend;\nrho = 0.1;{SOLVE}got = y;", [9, 1, 0.5, 0.25]),
    ],
)
def test_code_with_a_meaning_of_its_own_keeps_it_and_is_told(run_text, code, expected):
    result = run_text(MODEL + SOLVE + code)
    np.testing.assert_allclose(np.ravel(result.workspace["got"]), expected)
    assert len(result.warnings) == 1 and "--compat 5" in result.warnings[0]


def test_a_series_that_was_sent_to_the_workspace_outlasts_the_next_solve(run_text):
    result = run_text(f"{MODEL}{SOLVE}send_endogenous_variables_to_workspace;\nrho = 0.1;{SOLVE}got = pi;")
    np.testing.assert_allclose(np.ravel(result.workspace["got"]), 3 * PATH)
    assert not result.warnings


def test_dynare_5_overwrites(run_text):
    result = run_text(f"{MODEL}verbatim;\ni = 7;\nend;{SOLVE}got = i + pi;", compat=5)
    np.testing.assert_allclose(np.ravel(result.workspace["got"]), 5 * PATH)


def test_python_sees_the_results(run_text):
    np.testing.assert_allclose(np.ravel(run_text(MODEL + SOLVE).workspace["pi"]), 3 * PATH)
