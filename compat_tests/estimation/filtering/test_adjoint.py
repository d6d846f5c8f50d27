"""The filter run backwards gives the slopes that differences of the likelihood give."""

from dataclasses import replace

import numpy as np
import pytest

from compat_tests.estimation.filtering.projection import random_data, random_system, with_changing_variances
from compat_tests.estimation.filtering.test_against_projection import UNIT_ROOTS
from dynpy.estimation.filtering.adjoint.likelihood import by_system
from dynpy.estimation.filtering.likelihood import filtered, log_likelihood
from dynpy.estimation.filtering.options import FilterOptions, Start
from dynpy.estimation.filtering.system import ObservedSystem

STEP = 1e-6
ROUNDING = 1e-11  # of a likelihood, in the worst conditioned of these systems
pytestmark = pytest.mark.parametrize("compiled", [False, True], ids=["numpy", "compiled"])


def check(system, data, options, rng, moves=None):
    """Along a random direction for each member in turn. Returns whether the gain was fixed."""
    found = filtered(system, data, options, keep=True)
    slopes, reference = by_system(system, found, options), replace(options, compiled=False)
    members = ["transition", "impulse", "covariance", "errors", "initial"]
    for name in [name for name in members if getattr(system, name) is not None] + ["data"]:
        old = data if name == "data" else getattr(system, name)
        move = (moves or {}).get(name, rng.normal(size=old.shape))
        move = move + move.swapaxes(-1, -2) if name in ("covariance", "errors") else move
        ends = [old + STEP * move, old - STEP * move]
        above, below = ((system, end) if name == "data" else (replace(system, **{name: end}), data) for end in ends)
        expected = log_likelihood(*above, reference) - log_likelihood(*below, reference)
        change = slopes.linear_value(*above) - slopes.linear_value(*below)
        assert change == pytest.approx(expected, rel=2e-6, abs=ROUNDING * abs(found.value)), name
    return found.tail is not None


@pytest.mark.parametrize("start", [Start.STATIONARY, Start.KNOWN, Start.WIDE, Start.RICCATI])
def test_every_mix_of_gaps_errors_changing_variances_given_states_and_a_presample(start, compiled):
    for seed in range(16):
        rng = np.random.default_rng(seed)
        system = random_system(rng, errors=bool(seed & 1))
        system = with_changing_variances(rng, system) if seed & 2 else system
        system = replace(system, initial=rng.normal(size=4)) if seed & 4 else system
        options = FilterOptions(start=start, presample=seed % 3, compiled=compiled)
        check(system, random_data(rng, bool(seed & 8)), options, rng)


@pytest.mark.parametrize("periods", [9, 10, 16, 17, 44, 64, 65])
@pytest.mark.parametrize("shocks", [3, 5])
def test_a_fixed_gain_over_any_number_of_periods(periods, shocks, compiled):
    rng = np.random.default_rng(periods)
    assert check(
        random_system(rng, shocks=shocks), rng.normal(size=(periods, 3)), FilterOptions(compiled=compiled), rng
    )


def test_the_growth_rate_of_a_stationary_variable_whose_filter_never_settles(compiled):
    system = ObservedSystem(np.array([[0.8], [-0.2]]), np.array([0]), np.ones((2, 1)), np.eye(1), np.array([1]))
    rng = np.random.default_rng(0)
    assert check(system, rng.normal(size=(100, 1)), FilterOptions(compiled=compiled), rng)


@pytest.mark.parametrize("kind", UNIT_ROOTS)
@pytest.mark.parametrize("start", [Start.DIFFUSE, Start.WIDE_UNIT_ROOTS])
def test_unit_roots_whose_directions_turn(kind, start, compiled):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        system = random_system(rng, errors=bool(seed & 1), roots=UNIT_ROOTS[kind])
        move, turn, own = rng.normal(size=(7, 4)), rng.normal(size=(4, 4)), system.transition[system.states]
        move[system.states] = turn @ own - own @ turn  # a change of basis, which keeps the roots
        options = FilterOptions(start=start, presample=seed // 3, unit_root_margin=1e-3, compiled=compiled)
        check(system, random_data(rng, bool(seed & 2)), options, rng, {"transition": move})


def test_an_observation_that_others_imply(compiled):
    rng = np.random.default_rng(2)
    system, data = random_system(rng), random_data(rng)
    for rows in (system.transition, system.impulse):
        rows[0] = 3 * rows[3] - rows[1]
    assert filtered(system, data, FilterOptions()).skipped
    check(system, data, FilterOptions(compiled=compiled), rng)
