"""The solvers behind decision rules and moments, against their defining equations."""

from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov

from dynpy.discrete.perturbation.first_order import solve_first_order
from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.discrete.perturbation.system import LinearSystem, VariableOrder
from dynpy.messages.diagnostics import ModelError
from dynpy.model.failures import Info
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.matrices.sylvester import KroneckerSylvester


def contraction(random, size, radius):
    matrix = random.standard_normal((size, size))
    return radius * matrix / np.abs(np.linalg.eigvals(matrix)).max()


def system_solved_by(transition, random):
    """(lead z + I)(z - transition), with the roots of the first factor outside the unit circle."""
    lead = contraction(random, len(transition), 0.8)
    return LinearSystem(
        -transition, np.eye(len(lead)) - lead @ transition, lead, random.standard_normal((len(lead), 3))
    )


def test_first_order_recovers_the_stable_factor():
    random = np.random.default_rng(1)
    transition = contraction(random, 9, 0.7)
    transition[:, [2, 5]] = 0
    system = system_solved_by(transition, random)
    solution = solve_first_order(system)
    np.testing.assert_allclose(solution.transition, transition, atol=1e-11)
    np.testing.assert_allclose(solution.ghu, -system.shock, atol=1e-11)


@pytest.mark.parametrize(
    ("lag", "lead", "info"),
    [
        ([1.5, 0], [0, 0.5], Info.NO_STABLE_SOLUTION),
        ([0.5, 0], [0, 2.0], Info.INDETERMINATE),
        ([1.5, 0], [0, 2.0], Info.RANK_FAILURE),
    ],
)
def test_each_failure_has_its_code(lag, lead, info):
    failure = solve_first_order(LinearSystem(-np.diag(lag), np.eye(2), -np.diag(lead), np.eye(2)))
    assert failure.info is info
    np.testing.assert_allclose(sorted(failure.eigenvalues), sorted([lag[0], 1 / lead[1]]))


@pytest.mark.parametrize("power", [1, 2, 3])
def test_sylvester_agrees_with_the_kronecker_product(power):
    random = np.random.default_rng(power)
    left, right = contraction(random, 5, 0.95), contraction(random, 4, 1.0)
    known = random.standard_normal((5, *[4] * power))
    solution = KroneckerSylvester(left, right).solve(known).reshape(5, -1)
    np.testing.assert_allclose(solution + left @ solution @ reduce(np.kron, [right] * power), known.reshape(5, -1))


def test_variances_by_shock_are_those_of_separate_lyapunov_equations():
    random = np.random.default_rng(2)
    transition = contraction(random, 12, 0.999)
    rule = DecisionRule.linear(solve_first_order(system_solved_by(transition, random)), np.zeros(12))
    factor = np.tril(random.standard_normal((3, 3)))
    moments = theoretical_moments(rule, stationary_part(rule), factor @ factor.T, np.arange(12), 1, factor)
    parts = [solve_discrete_lyapunov(transition, np.outer(b, b)) for b in (rule.ghu @ factor).T]
    np.testing.assert_allclose(moments.by_shock.T, [np.diag(part) for part in parts], rtol=1e-7)
    np.testing.assert_allclose(moments.autocovariances, [sum(parts), transition @ sum(parts)], rtol=1e-7)


@pytest.mark.parametrize(
    ("transition", "impulse"),
    [
        ([[-8191.7, 8191.7 * 70], [-8192 / 70, 8192.0]], [70.0, 1.0]),
        ([[0.9, 0, 0], [-3, 0.75, -0.3], [2e-7, -2e-8, 0.95]], [1.0, -3, 2e-7]),
    ],
    ids=["terms that cancel", "unequal scales"],
)
def test_variances_keep_their_digits(transition, impulse):
    """Against the sum of squared responses in exact arithmetic."""
    exact = np.vectorize(Fraction)
    response, expected = exact(impulse), np.zeros(len(impulse))
    for _ in range(250):
        expected += (response**2).astype(float)
        response = exact(transition) @ response
    rows = np.arange(len(impulse))
    rule = DecisionRule(VariableOrder.of(rows >= 0, rows < 0), 0.0 * rows, np.column_stack([transition, impulse]))
    moments = theoretical_moments(rule, stationary_part(rule), np.eye(1), rows, 0)
    np.testing.assert_allclose(np.diag(moments.covariance), expected, rtol=1e-7)


def test_cholesky_factor_of_a_singular_covariance():
    loadings = np.array([[300.0, 0], [0, 0], [-600, 0], [1e-3, 2e-3]])
    np.testing.assert_allclose(cholesky_factor(loadings @ loadings.T)[:, [0, 3]], loadings)
    with pytest.raises(ModelError, match="semidefinite"):
        cholesky_factor(np.array([[1.0, 2.0], [2.0, 1.0]]))
