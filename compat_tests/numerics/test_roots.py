import numpy as np
import pytest
from casadi import atan2, cos, exp, log, sin, sqrt

from dynpy.numerics.roots import find_root

ALPHA, BETA, DELTA, SIGMA, PSI = 0.33, 0.99, 0.025, 2.0, 1.8


def growth(x, productivity=1.0):
    c, k, n, y, w, r, i, a = x
    return [
        c**-SIGMA - BETA * c**-SIGMA * (1 + r - DELTA),
        PSI / (1 - n) - w / c,
        y - a * k**ALPHA * n ** (1 - ALPHA),
        w - (1 - ALPHA) * y / n,
        r - ALPHA * y / k,
        i - DELTA * k,
        y - c - i,
        0.1 * log(a / productivity),
    ]


def growth_solution(a=1.0):
    r = 1 / BETA - 1 + DELTA
    k = (ALPHA * a / r) ** (1 / (1 - ALPHA))  # per hour, as are y and c
    y = a * k**ALPHA
    c, w = y - DELTA * k, (1 - ALPHA) * y
    n = w / (w + PSI * c)
    return np.array([c * n, k * n, n, y * n, w, r, DELTA * k * n, a])


def helical_valley(x):
    return [10 * (x[2] - 5 * atan2(x[1], x[0]) / np.pi), 10 * (sqrt(x[0] ** 2 + x[1] ** 2) - 1), x[2]]


def powell_singular(x):
    return [x[0] + 10 * x[1], 5**0.5 * (x[2] - x[3]), (x[1] - 2 * x[2]) ** 2, 10**0.5 * (x[0] - x[3]) ** 2]


def freudenstein_roth(x):
    return [-13 + x[0] + ((5 - x[1]) * x[1] - 2) * x[1], -29 + x[0] + ((x[1] + 1) * x[1] - 14) * x[1]]


def brown_almost_linear(x):
    return [v + sum(x) - len(x) - 1 for v in x[:-1]] + [np.prod(np.array(x, dtype=object)) - 1]


def trigonometric(x):
    return [len(x) - sum(cos(v) for v in x) + (i + 1) * (1 - cos(v)) - sin(v) for i, v in enumerate(x)]


def broyden_tridiagonal(x):
    return [(3 - 2 * v) * v - left - 2 * right + 1 for left, v, right in zip([0, *x], x, [*x[1:], 0], strict=False)]


CLASSICS = {
    "rosenbrock": (lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]], [-1.2, 1]),
    "powell badly scaled": (lambda x: [1e4 * x[0] * x[1] - 1, exp(-x[0]) + exp(-x[1]) - 1.0001], [0, 1]),
    "powell singular": (powell_singular, [3, -1, 0, 1]),
    "helical valley": (helical_valley, [-1, 0, 0]),
    "freudenstein roth": (freudenstein_roth, [0.5, -2]),
    "brown almost linear": (brown_almost_linear, [0.5] * 10),
    "trigonometric": (trigonometric, [0.1] * 10),
    "broyden tridiagonal": (broyden_tridiagonal, [-1] * 100),
}


@pytest.mark.parametrize("distance", [1, 10, 100])
@pytest.mark.parametrize("name", CLASSICS)
def test_classic_hard_systems(equations, name, distance):
    function, start = CLASSICS[name]
    system = equations(function, len(start))
    result = find_root(system, distance * np.array(start))
    assert result.converged and np.abs(system.residual(result.x)).max() <= 1e-10


@pytest.mark.parametrize("productivity", [1.0, 100.0])
@pytest.mark.parametrize("guess", [0.0, 0.5, 1.0, 10.0, -1.0, np.nan])
def test_growth_model_with_no_real_guess(equations, guess, productivity):
    result = find_root(equations(lambda x: growth(x, productivity), 8), np.full(8, guess))
    assert result.converged
    np.testing.assert_allclose(result.x, growth_solution(productivity), rtol=1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_growth_model_with_wrong_and_missing_guesses(equations, seed):
    random = np.random.default_rng(seed)
    start = growth_solution() * random.lognormal(0, 1.5, 8) * (random.random(8) < 0.8)
    np.testing.assert_allclose(find_root(equations(growth, 8), start).x, growth_solution(), rtol=1e-9)


@pytest.mark.parametrize("root", [-2, 1, 3])
def test_a_good_guess_leads_to_the_root_beside_it(equations, root):
    system = equations(lambda x: [(x[0] + 2) * (x[0] - 1) * (x[0] - 3), x[1] - x[0]], 2)
    np.testing.assert_allclose(find_root(system, np.array([root + 0.3, 0])).x, root)


@pytest.mark.parametrize("order", [1, -1])
def test_an_undetermined_unknown_keeps_its_guess(equations, order):
    def random_walk(x):
        level, double = x[::order]
        return [level - level, double - 2 * level]

    np.testing.assert_allclose(find_root(equations(random_walk, 2), np.array([3.0, 0])[::order]).x[::order], [3, 6])


def test_an_identity_up_to_rounding_does_not_move_its_unknown(equations):
    system = equations(lambda x: [x[0] ** -2 * (1 - 2**-52) - x[0] ** -2, x[1] - x[0] ** 2], 2)
    np.testing.assert_allclose(find_root(system, np.array([1.5, 1])).x, [1.5, 2.25])


def test_collinear_equations_are_solved_close_to_the_start(equations):
    system = equations(lambda x: [0.1 * x[0] + 0.7 * x[1] - 0.8, 0.3 * x[0] + 2.1 * x[1] - 2.4], 2)
    result = find_root(system, np.array([1.01, 1.01]))
    assert result.converged and np.abs(result.x - 1.01).max() < 0.012


def test_a_block_with_tiny_units_is_still_solved(equations):
    system = equations(lambda x: [1e-12 * (x[0] - 2), log(x[1]) - x[0]], 2)
    np.testing.assert_allclose(find_root(system, np.array([1.0, 0])).x, [2, np.exp(2)])


def test_a_later_block_can_overrule_the_root_of_an_earlier_one(equations):
    system = equations(lambda x: [x[0] ** 2 - 4, exp(x[1]) - x[0]], 2)
    np.testing.assert_allclose(find_root(system, np.array([-0.1, 0])).x, [2, np.log(2)])


def test_without_a_root_only_the_guilty_equation_keeps_a_residual(equations):
    result = find_root(equations(lambda x: [x[0] - 5, x[1] ** 2 + x[0], x[2] - 100 - x[1]], 3), np.ones(3))
    assert not result.converged
    assert (np.abs(result.residual) > 1e-9).tolist() == [False, True, False]


def test_a_residual_that_only_fades_is_no_root(equations):
    assert not find_root(equations(lambda x: [x[0] ** -2], 1), np.ones(1)).converged


def test_many_linked_economies_without_guesses(equations):
    def world(x):
        rows = [growth(x[8 * j : 8 * j + 8]) for j in range(25)]
        for j, economy in enumerate(rows):
            economy[6] += 0.05 * (x[8 * j - 8] - x[8 * j])
        return sum(rows, [])

    np.testing.assert_allclose(find_root(equations(world, 200), np.zeros(200)).x, np.tile(growth_solution(), 25))
