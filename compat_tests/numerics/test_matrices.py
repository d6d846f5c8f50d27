"""The forms of the matrix equations that continuous time uses, against their definitions."""

from functools import reduce

import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

from dynpy.numerics.matrices.qz import ordered_qz
from dynpy.numerics.matrices.sylvester import KroneckerSumSylvester
from dynpy.numerics.matrices.unit_roots import split_unit_roots


@pytest.mark.parametrize("power", [1, 2, 3])
def test_sylvester_agrees_with_the_kronecker_sum(power):
    random = np.random.default_rng(power)
    left, right = random.standard_normal((5, 5)), random.standard_normal((4, 4))
    known = random.standard_normal((5, *[4] * power))
    total = sum(reduce(np.kron, [right if k == axis else np.eye(4) for k in range(power)]) for axis in range(power))
    solution = KroneckerSumSylvester(left, right).solve(known).reshape(5, -1)
    np.testing.assert_allclose(solution + left @ solution @ total, known.reshape(5, -1), atol=1e-10)


def test_the_caller_chooses_the_stable_region():
    """dx = -2 x dt and dp = (0.5 p - x) dt, so p = x / 2.5."""
    qz = ordered_qz((np.array([[-2.0, 0], [-1, 0.5]]), np.eye(2)), lambda alpha, beta: alpha.real < 0)
    assert qz.stable == 1
    np.testing.assert_allclose(qz.roots, [-2, 0.5])
    np.testing.assert_allclose(qz.rest_on_first(), [[0.4]])


def test_variances_beside_a_zero_root_in_continuous_time():
    drift, impulse = np.array([[-1.0, 2, 0], [-3, -0.5, 0], [1, 0, 0]]), np.array([[1.0, 0], [0.5, 2], [0, 1]])
    part = split_unit_roots(drift, impulse, np.eye(3), -1e-7, continuous=True)
    parts = [solve_continuous_lyapunov(drift[:2, :2], -np.outer(b, b)) for b in impulse[:2].T]
    assert part.stationary.tolist() == [True, True, False]
    variance = solve_continuous_lyapunov(part.transition, -part.impulse @ part.impulse.T)
    np.testing.assert_allclose(part.loading[:2] @ variance @ part.loading[:2].T, sum(parts))
