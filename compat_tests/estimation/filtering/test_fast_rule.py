"""Doubling accepts only what QZ accepts, with the same rule, and leaves little for QZ to do."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dynpy.discrete.perturbation.first_order import FirstOrder, solve_first_order
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.estimation.filtering.fast_rule import slopes_by_doubling
from dynpy.numerics.matrices.balancing import Scales

both_ways = pytest.mark.parametrize("compiled", [False, True], ids=["numpy", "compiled"])


def new_keynesian(habit, indexation, slope, smoothing, response, demand, cost):
    """Output, inflation, the interest rate, two disturbances and the real rate."""
    lag, now, lead, shock = np.zeros((6, 6)), np.eye(6), np.zeros((6, 6)), np.zeros((6, 3))
    lag[0, 0], lead[0, 0], now[0, 5], now[0, 3] = -habit, habit - 1, 0.5, -1
    lag[1, 1], lead[1, 1], now[1, 0], now[1, 4] = -indexation, 0.99 * (indexation - 1), -slope, -1
    lag[2, 2], now[2, 1] = -smoothing, (smoothing - 1) * response
    lag[3, 3], lag[4, 4], now[5, 2], lead[5, 1] = -demand, -cost, -1, 1
    shock[2:5] = -np.eye(3)
    return LinearSystem(lag, now, lead, shock)


def verdicts(system, compiled, criterium=QZ_CRITERIUM):
    """Whether QZ and doubling accept. Where doubling does, it must give QZ's rule."""
    exact = solve_first_order(system, criterium)
    slopes = slopes_by_doubling(system, system.shock.shape[1], criterium, compiled)
    if slopes is not None:
        assert isinstance(exact, FirstOrder)
        assert_allclose(slopes, np.hstack([exact.ghx, exact.ghu]), rtol=1e-6)
    return isinstance(exact, FirstOrder), slopes is not None


@pytest.mark.parametrize(("compiled", "draws"), [(False, 200), (True, 2000)], ids=["numpy", "compiled"])
def test_draws_from_a_prior_that_reaches_far_past_the_stable_region(compiled, draws):
    lower, upper = [0, 0, 0.01, 0, 0.3, 0, 0], [0.9, 0.9, 1, 0.95, 2.5, 1.1, 1.1]
    values = np.random.default_rng(0).uniform(lower, upper, (draws, 7))
    by_qz, by_doubling = np.mean([verdicts(new_keynesian(*row), compiled) for row in values], axis=0)
    assert 0.3 < by_qz < 0.8
    assert by_doubling > 0.98 * by_qz


@both_ways
def test_in_any_units_it_accepts_nothing_wrong(compiled):
    rng = np.random.default_rng(1)
    for _ in range(100):
        system = new_keynesian(*rng.uniform([0, 0, 0.01, 0, 0.5, 0, 0], [0.9, 0.9, 1, 0.95, 2.5, 1, 1]))
        verdicts(system.scaled(Scales(10 ** rng.uniform(-6, 6, 6), 10 ** rng.uniform(-6, 6, 9))), compiled)


@both_ways
def test_roots_near_the_criterium(compiled):
    def with_root(root, criterium=QZ_CRITERIUM):
        return verdicts(new_keynesian(0.5, 0.3, 0.1, 0.7, 1.5, root, 0.5), compiled, criterium)

    assert with_root(1.0) == (True, True)
    assert with_root(1.0, 2 - QZ_CRITERIUM) == (False, False)
    assert with_root(QZ_CRITERIUM - 1e-9) == (True, False)
    assert with_root(QZ_CRITERIUM + 1e-9) == (False, False)


@both_ways
def test_dependent_equations_and_a_failed_rank_condition_are_left_to_qz(compiled):
    rng = np.random.default_rng(2)
    for _ in range(50):
        system, mixing = new_keynesian(*rng.uniform(0.2, 0.8, 4), 1.5, 0.5, 0.5), np.eye(6)
        mixing[5] = [*rng.normal(size=5), 0]
        blocks = {name: mixing @ getattr(system, name) for name in ("lag", "now", "lead", "shock")}
        assert verdicts(replace(system, **blocks), compiled) == (False, False)
    explosive_and_free = LinearSystem(np.diag([-2.0, 0]), np.eye(2), np.diag([0, -2.0]), np.eye(2))
    assert verdicts(explosive_and_free, compiled) == (False, False)


@both_ways
@pytest.mark.parametrize(("lag", "lead"), [(0, 0), (-0.5, 0), (0, -0.5)])
def test_a_model_with_no_states_or_no_jumpers(lag, lead, compiled):
    assert verdicts(LinearSystem(lag * np.eye(1), np.eye(1), lead * np.eye(1), np.eye(1)), compiled) == (True, True)
