import numpy as np
import pytest
from scipy.sparse import diags

from dynpy.numerics.complementarity import solve_complementarity
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import linear_solver


@pytest.mark.parametrize("backend", ["auto", "block"])
@pytest.mark.parametrize("seed", range(8))
def test_a_planted_solution_with_every_kind_of_bound(seed, backend):
    random, size = np.random.default_rng(seed), 120
    matrix = diags([-1.0, 2.1, -1.0], [-1, 0, 1], shape=(size, size), format="csc")
    expected, side = random.normal(size=size), random.integers(-1, 2, size)
    lower = np.where(side == 1, expected, expected - random.choice([0.5, np.inf], size))
    upper = np.where(side == -1, expected, expected + random.choice([0.5, np.inf], size))
    constant = side * random.choice([0.0, 1.0, 30.0], size) - matrix @ expected
    solver = linear_solver(backend, block_size=4)
    result = solve_complementarity(
        Equations(lambda x: matrix @ x + constant, lambda x: matrix), np.zeros(size), lower, upper, solver=solver
    )
    assert result.converged and (lower <= result.x).all() and (result.x <= upper).all()
    np.testing.assert_allclose(result.x, expected, atol=1e-9)


def test_a_multiplier_that_is_absent_from_its_own_row(equations):
    """Minimise (x - 2)^2 subject to x^2 <= 1."""
    system = equations(lambda v: [2 * (v[0] - 2) + 2 * v[1] * v[0], 1 - v[0] ** 2], 2)
    result = solve_complementarity(system, np.zeros(2), np.array([-np.inf, 0]), np.full(2, np.inf))
    np.testing.assert_allclose(result.x, [1, 1])


def test_no_solution_and_crossed_bounds(equations):
    system = equations(lambda x: [-1 - x[0]], 1)
    assert not solve_complementarity(system, np.ones(1), np.zeros(1), np.full(1, np.inf)).converged
    with pytest.raises(ValueError, match="lower bound"):
        solve_complementarity(system, np.ones(1), np.ones(1), np.zeros(1))
