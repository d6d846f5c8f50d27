import numpy as np
import pytest
from casadi import atan, exp, fmax, log, sqrt
from scipy.sparse import csc_matrix

from dynpy.numerics.continuation import continuation
from dynpy.numerics.equations import Equations
from dynpy.numerics.newton import NewtonOptions, newton
from dynpy.numerics.trust_region import PastSingularities


@pytest.mark.parametrize(
    ("function", "start", "root"),
    [
        (lambda x: [x[0] ** 2 - 2], [1], [2**0.5]),
        (lambda x: [atan(x[0])], [30], [0]),  # full steps diverge
        (lambda x: [log(x[0])], [50], [1]),  # the full step is NaN
        (lambda x: [exp(x[0]) - 2], [-8], [np.log(2)]),  # the full step overflows
        (lambda x: [1e-12 * (x[0] ** 3 - 8), 1e7 * (x[1] - 1)], [9, 0], [2, 1]),  # one residual is always tiny
        (lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]], [-1.2, 1], [1, 1]),
    ],
)
def test_reaches_the_root_to_round_off(equations, function, start, root):
    result = newton(equations(function, len(start)), np.array(start))
    assert result.converged and result.failure is None
    np.testing.assert_allclose(result.x, root, atol=1e-13)


@pytest.mark.parametrize("power", [2, 3])
def test_a_multiple_root_is_found(equations, power):
    result = newton(equations(lambda x: [(x[0] - 1) ** power], 1), np.array([3.0]))
    assert result.converged and abs(result.x[0] - 1) < 1e-6


@pytest.mark.parametrize(
    ("function", "start", "failures"),
    [
        (lambda x: [exp(-x[0])], 0, {"iterations"}),
        (lambda x: [x[0] ** -5], 1, {"iterations"}),
        (lambda x: [x[0] ** 2 + 1], 0, {"singular"}),
        (lambda x: [x[0] ** 2 + 1], 0.3, {"stalled", "iterations"}),
        (lambda x: [log(x[0])], -1, {"not_finite"}),
        (lambda x: [sqrt(x[0]) - 1], 0, {"not_finite"}),
    ],
)
def test_failure_is_reported(equations, function, start, failures):
    result = newton(equations(function, 1), np.array([start]))
    assert not result.converged and result.failure in failures


def test_a_start_that_is_a_root_but_for_rounding_is_unchanged(equations):
    result = newton(equations(lambda x: [x[0] - 1], 1), np.array([1 + 2e-16]))
    assert result.converged and result.iterations == 0 and result.x[0] == 1 + 2e-16


def test_a_noisy_function_converges_only_below_the_acceptable_residual():
    system = Equations(lambda x: np.floor(1e8 * x) / 1e8 - 2**0.5, lambda x: np.eye(1), lambda x: x + 2**0.5)
    result = newton(system, np.array([1.0]))
    assert result.converged and abs(result.x[0] - 2**0.5) < 2e-8
    assert not newton(system, np.array([1.0]), options=NewtonOptions(acceptable=1e-10)).converged


@pytest.mark.parametrize("size", [1e-7, 1e-15, 1e-40, 1e-120])
def test_a_tiny_value_is_told_from_zero(equations, size):
    system = equations(lambda x: [x[0] - size * exp(x[2]), x[0] * (x[1] - 2), 0.3 * x[2]], 3)
    result = newton(system, np.array([1.0, 1.9, 0.1]), rule=PastSingularities)
    assert result.converged and result.x[2] == 0
    np.testing.assert_allclose(result.x[:2], [size, 2], rtol=1e-12)


@pytest.mark.parametrize("fading", [lambda x: 1 / x, lambda x: exp(-x)])
def test_a_residual_that_rounding_hides_far_away_is_no_root(equations, fading):
    result = newton(equations(lambda x: [2 * (x[1] + fading(x[0])) - 2, x[1] - 1], 2), np.array([1.0, 1.0]))
    assert not result.converged and result.failure == "runs_off"


def test_a_zero_lower_bound_takes_few_steps(equations):
    periods = 40

    def model(x):
        gap, inflation, rate = x[:periods] + [0], x[periods : 2 * periods] + [0], x[2 * periods :]
        natural = [-0.02 if t < 10 else 0.01 for t in range(periods)]
        return (
            [gap[t] - gap[t + 1] + rate[t] - inflation[t + 1] - natural[t] for t in range(periods)]
            + [inflation[t] - 0.99 * inflation[t + 1] - 0.05 * gap[t] for t in range(periods)]
            + [rate[t] - fmax(0, 0.01 + 1.5 * inflation[t]) for t in range(periods)]
        )

    seen = []
    result = newton(equations(model, 3 * periods), np.zeros(3 * periods), on_iteration=lambda *a: seen.append(a))
    assert result.converged and result.iterations <= 5
    assert seen[-1] == (result.iterations, result.error)
    assert np.abs(result.x[2 * periods : 2 * periods + 8]).max() < 1e-14


def test_callables_may_reuse_a_buffer():
    buffer = np.empty(1)
    result = newton(
        Equations(lambda x: np.arctan(x - 1, out=buffer), lambda x: np.diag(1 / (1 + (x - 1) ** 2))), np.array([9.0])
    )
    assert result.converged and result.x[0] == pytest.approx(1)


def test_an_unsorted_pattern_that_the_caller_keeps_is_left_alone():
    rows, pointers = np.array([1, 0, 1, 0], dtype=np.int32), np.array([0, 2, 4], dtype=np.int32)
    result = newton(
        Equations(
            lambda x: np.array([x[0] ** 2 + x[1] - 7, x[0] - x[1] + 1]),
            lambda x: csc_matrix((np.array([1, 2 * x[0], -1, 1]), rows, pointers)),
        ),
        np.ones(2),
    )
    np.testing.assert_allclose(result.x, [2, 3])
    assert rows.tolist() == [1, 0, 1, 0]


def follow(equations, function, start, **settings):
    def solve_at(share, guess):
        return newton(equations(lambda x: [function(x[0], share)], 1), guess, options=NewtonOptions(max_iterations=5))

    return continuation(solve_at, np.array([start]), **settings)


def test_continuation_shortens_its_step_until_it_arrives(equations):
    path = follow(equations, lambda x, share: atan(x - 40 * share), 0.0)
    assert path.complete and path.last_failure is not None
    assert path.result.x[0] == pytest.approx(40)


def test_continuation_reports_the_share_at_which_the_solution_ends(equations):
    path = follow(equations, lambda x, share: x**2 - (0.6 - share), 0.6**0.5)
    assert not path.complete and 0.59 < path.share <= 0.6
    assert path.result.x[0] ** 2 == pytest.approx(0.6 - path.share)


def test_continuation_that_solves_nothing_returns_the_failure(equations):
    path = follow(equations, lambda x, share: x**2 + 1, 1.0)
    assert path.share == 0 and not path.complete and path.result is path.last_failure
