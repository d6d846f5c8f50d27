"""Rules whose coefficients span many orders of magnitude, and the checks that stand behind them."""

import numpy as np
import pytest

from dynpy.discrete.perturbation import first_order
from dynpy.discrete.perturbation.accuracy import checked_slopes
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.balancing import balance
from dynpy.numerics.matrices.form_sylvester import FormSylvester

RECURSIVE_UTILITY = """
var u certain z; varexo e; parameters aversion; aversion = {};
model;
u = (0.02*(4*exp(z))^0.25 + 0.98*certain^(0.25/(1 - aversion)))^4;
certain = u(+1)^(1 - aversion);
z = 0.8*z(-1) + e;
end;
steady_state_model; u = 4; certain = 4^(1 - aversion); end;
shocks; var e; stderr 0.01; end;
"""
PRESENT_VALUE = """
var p d; varexo e;
model; p = 0.5*p(+1) + d^2 + d; d = 0.5*d(-1) + e; end;
shocks; var e; stderr 0.1; end;
"""


@pytest.mark.parametrize("aversion", [10, 26, 30, 35, 40, 100])
def test_recursive_utility_at_any_risk_aversion(run_text, aversion):
    """With no risk, log(u/4) is 4 times the cumulant function of 0.8^t under the weights 0.02 0.98^t, at z/4."""
    rule = run_text(RECURSIVE_UTILITY.format(aversion) + "stoch_simul(order=3, irf=0);").workspace["oo_"]["dr"]
    row = rule["order_var"].ravel().tolist().index(1)
    mean, square, cube = (0.02 / (1 - 0.98 * 0.8**power) for power in (1, 2, 3))
    variance, third = square - mean**2, cube - 3 * mean * square + 2 * mean**3
    slope, curvature = 4 * mean, 4 * mean**2 + variance
    risk = 0.98 / 0.02 * 0.01**2 * (curvature - aversion * slope**2 / 4)
    expected = {"ghu": slope, "ghuu": curvature, "ghuuu": 4 * mean**3 + 3 * mean * variance + third / 4, "ghs2": risk}
    assert {name: rule[name][row, 0] for name in expected} == pytest.approx(expected, rel=1e-10)


def test_a_chain_of_present_values_is_no_rank_failure():
    """Each of seven prices is the present value of the one before, so the last is 1e12 times the dividend."""
    lag, now, lead = np.zeros((8, 8)), np.eye(8) - np.eye(8, k=-1), -0.99 * np.diag(np.arange(8) > 0)
    lag[0, 0] = -0.99
    solution = first_order.solve_first_order(LinearSystem(lag, now, lead, -np.eye(8)[:, :1]))
    np.testing.assert_allclose(solution.ghu[:, 0], (1 - 0.99**2) ** -np.arange(8.0), rtol=1e-10)


def test_a_tiny_slope_is_restored_and_noise_is_removed():
    """p = 0.5 p(+1) + a + 1e-20 b, beside two processes that do not touch each other."""
    now = np.array([[1, -1, -1e-20], [0, 1, 0], [0, 0, 1.0]])
    system = LinearSystem(-np.diag([0, 0.5, 0.8]), now, -np.diag([0.5, 0, 0]), np.array([[0], [-1], [-1.0]]))
    exact = np.array([[0.5 / 0.75, 0.8e-20 / 0.6, 1 / 0.75], [0.5, 0, 1], [0, 0.8, 1]])
    np.testing.assert_allclose(checked_slopes(system, exact + 1e-7), exact, rtol=1e-10)


@pytest.mark.parametrize("order", [1, 2, 4])
def test_a_rule_that_misses_its_equations_is_not_reported(run_text, monkeypatch, order):
    exact = FormSylvester.solve_forms

    def wrong_at_that_order(self, known, degree):
        return 10 * known if degree == order else exact(self, known, degree)

    monkeypatch.setattr(FormSylvester, "solve_forms", wrong_at_that_order)
    if order == 1:
        monkeypatch.setattr(first_order, "checked_slopes", lambda system, slopes: checked_slopes(system, slopes + 0.01))
    with pytest.raises(SolveError, match=f"order {order} cannot be computed accurately: it misses equation 1"):
        run_text(PRESENT_VALUE.replace("d^2", "d^2 + d^4") + f"stoch_simul(order={order});")


def test_a_rule_that_rounding_has_emptied_is_not_reported(run_text):
    """b is a, so y is a too. But y^2 has terms that are `size` squared times larger."""
    model = """var a b y p; varexo e; model;
    a = 0.3*a(-1) + e; b = a; y = {size}*(a(-1) - b(-1)) + a; p = 0.5*p(+1) + a + y^2; end;
    shocks; var e; stderr 0.1; end; stoch_simul(order=2, irf=0);"""
    mean = run_text(model.format(size=1e4)).tables["moments"]["MEAN"]["p"]
    assert mean == pytest.approx(2 * 0.01 / (1 - 0.09), rel=1e-6)
    with pytest.raises(SolveError, match="rounding errors alone change the path of p"):
        run_text(model.format(size=1e8))


def test_an_undiscounted_sum_has_no_correction_for_risk(run_text):
    with pytest.raises(SolveError, match="correction for risk has no finite value"):
        run_text(PRESENT_VALUE.replace("0.5*p(+1)", "p(+1)") + "stoch_simul(order=2, qz_criterium=0.9999);")


def test_only_a_variable_that_does_not_move_is_printed_as_constant(command, write_model):
    model = """var a tiny copy gap; varexo e;
    model; a = 0.6*a(-1) + e; tiny = 1e-9*a; copy = 0.6*copy(-1) + e/3; gap = a(-1) - 3*copy(-1); end;
    shocks; var e; stderr 0.8; end; stoch_simul(order=1, irf=0) tiny gap;"""
    lines = [line.split() for line in command(write_model(model), "nograph").out.splitlines()]
    assert ["e", "1.000e-09", "0.000000"] in lines
    assert ["tiny", "0.0000", "1.000e-09", "1.000e-18"] in lines and ["gap", "0.0000", "0.0000", "0.0000"] in lines
    assert ["Variables", "tiny"] in lines  # the heading of the correlations


@pytest.mark.parametrize("zero", ["gap", "(r - 0.3)"])
def test_a_rounding_error_is_not_taken_for_a_coefficient(run_text, zero):
    """0.1 + 0.2 - 0.3 is 5.6e-17."""
    model = f"""var r gap y; varexo e;
    model; r = 0.15 + 0.5*r(-1); gap = r - 0.3; {zero}*y = e; end;
    steady_state_model; r = 0.1 + 0.2; gap = r - 0.3; end; stoch_simul(order=1);"""
    with pytest.raises(SolveError, match="not determined: y"):
        run_text(model)


def test_balancing_undoes_any_units():
    random = np.random.default_rng(0)
    matrix = np.eye(12) + random.standard_normal((12, 12)) * (random.random((12, 12)) < 0.15)
    matrix[3, 9] = 1e-17
    other = matrix * np.outer(*10 ** random.uniform(-12, 12, (2, 12)))
    first, second = (balance(one).applied(one)[matrix != 0] for one in (matrix, other))
    assert np.abs(np.log2(first / second)).max() <= 3
    assert np.abs(second).max() < 2.5
    assert np.linalg.cond(balance(other).applied(other)) < 100
