"""The filter and smoother give what conditioning one large normal distribution gives."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import schur, solve_discrete_are

from compat_tests.estimation.filtering.projection import (
    PERIODS,
    Joint,
    random_data,
    random_system,
    stationary_variance,
    with_changing_variances,
)
from dynpy.estimation.filtering import ahead
from dynpy.estimation.filtering.fixed_gain import fixed_gain_tail
from dynpy.estimation.filtering.likelihood import implied_observations, log_likelihood
from dynpy.estimation.filtering.options import FilterError, FilterOptions, Start
from dynpy.estimation.filtering.smoother import smooth
from dynpy.estimation.filtering.system import ObservedSystem

UNIT_ROOTS = {
    "one": [[1.0]],
    "two": [[1.0, 0.0], [0.0, 1.0]],
    "twice integrated": [[1.0, 1.0], [0.0, 1.0]],
    "seasonal": [[0.0, -1.0], [1.0, 0.0]],
}
pytestmark = pytest.mark.parametrize("compiled", [False, True], ids=["numpy", "compiled"])


def check(joint, options, first=0):
    """`first` is the first period by which the data have revealed the unit roots."""
    system, data = joint.system, joint.data
    assert log_likelihood(system, data, options) == pytest.approx(joint.log_likelihood(), rel=1e-8)
    smoothed, (mean, variance) = smooth(system, data, options, variances=True), joint.given()
    assert_allclose(smoothed.variables, joint.variables @ mean, atol=1e-7)
    assert_allclose(smoothed.shocks, joint.shocks @ mean, atol=1e-7)
    assert_allclose(smoothed.errors, joint.errors @ mean, atol=1e-7)
    assert_allclose(smoothed.variances, joint.variables @ variance @ joint.variables.swapaxes(1, 2), atol=1e-6)
    forecasts, spreads = ahead.forecasts(system, smoothed, 3), ahead.forecast_variances(system, smoothed, 3)
    for t in range(first, PERIODS - 3, 2):
        (mean, variance), (now, following, _, later) = joint.given(t + 1), joint.variables[t : t + 4]
        assert_allclose(smoothed.updated[t], now @ mean, atol=1e-7)
        assert_allclose(smoothed.predicted[t + 1], following @ mean, atol=1e-7)
        assert_allclose(smoothed.predicted_variances[t + 1], following @ variance @ following.T, atol=1e-6)
        assert_allclose(forecasts[t], later @ mean, atol=1e-7)
        assert_allclose(spreads[t], later @ variance @ later.T, atol=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_a_stationary_start_with_every_mix_of_gaps_errors_changing_variances_and_given_states(seed, compiled):
    rng = np.random.default_rng(seed)
    system = random_system(rng, errors=bool(seed & 1))
    system = with_changing_variances(rng, system) if seed & 2 else system
    system = replace(system, initial=rng.normal(size=4)) if seed & 4 else system
    check(
        Joint(system, random_data(rng, bool(seed & 8)), stationary_variance(system)), FilterOptions(compiled=compiled)
    )


@pytest.mark.parametrize("kind", UNIT_ROOTS)
@pytest.mark.parametrize("seed", range(4))
def test_the_diffuse_filter_is_the_limit_of_a_wide_prior(kind, seed, compiled):
    rng = np.random.default_rng(seed)
    system = random_system(rng, errors=bool(seed & 1), roots=UNIT_ROOTS[kind])
    form, basis, count = schur(system.transition[system.states], sort=lambda x, y: np.hypot(x, y) > 0.9)
    rest = basis[:, count:]
    stable = ObservedSystem(
        form[count:, count:],
        np.arange(4 - count),
        rest.T @ system.impulse[system.states],
        system.covariance,
        system.observed,
    )
    joint = Joint(
        system, random_data(rng, bool(seed & 2)), rest @ stationary_variance(stable) @ rest.T, basis[:, :count]
    )
    check(joint, FilterOptions(start=Start.DIFFUSE, compiled=compiled), first=3)


def test_known_states_and_the_fixed_point_of_the_riccati_equation(compiled):
    rng = np.random.default_rng(0)
    system, data = random_system(rng), random_data(rng)
    check(Joint(system, data, np.zeros((4, 4))), FilterOptions(start=Start.KNOWN, compiled=compiled))
    noise, (states, observed) = system.impulse @ system.covariance @ system.impulse.T, (system.states, system.observed)
    blocks = noise[np.ix_(states, states)], noise[np.ix_(observed, observed)]
    loadings = system.transition[states].T, system.transition[observed].T
    settled = solve_discrete_are(*loadings, *blocks, s=noise[np.ix_(states, observed)])
    check(Joint(system, data, settled), FilterOptions(start=Start.RICCATI, compiled=compiled))


@pytest.mark.parametrize("presample", [1, 5, 15])
def test_a_presample_is_conditioned_on(presample, compiled):
    rng = np.random.default_rng(1)
    system = random_system(rng)
    joint = Joint(system, random_data(rng), stationary_variance(system))
    value = log_likelihood(system, joint.data, FilterOptions(presample=presample, compiled=compiled))
    assert value == pytest.approx(joint.log_likelihood() - joint.log_likelihood(presample), rel=1e-10)


@pytest.mark.parametrize("shocks", [3, 5])
def test_the_fixed_gain_is_exact_whether_or_not_the_data_reveal_the_shocks(shocks, compiled):
    for seed in range(10):
        rng = np.random.default_rng(seed)
        system, data = random_system(rng, shocks=shocks), rng.normal(size=(60, 3))
        variance = stationary_variance(system)
        expected = pytest.approx(Joint(system, data, variance).log_likelihood(), rel=1e-8)
        assert fixed_gain_tail(system.motion, data, np.zeros(4), variance, np.zeros(3), compiled).value == expected
        assert log_likelihood(system, data, FilterOptions(compiled=compiled)) == expected


def test_the_growth_rate_of_a_stationary_variable_whose_filter_never_settles(compiled):
    system = ObservedSystem(np.array([[0.8], [-0.2]]), np.array([0]), np.ones((2, 1)), np.eye(1), np.array([1]))
    joint = Joint(system, np.random.default_rng(0).normal(size=(200, 1)), stationary_variance(system))
    value = log_likelihood(system, joint.data, FilterOptions(compiled=compiled))
    assert value == pytest.approx(joint.log_likelihood(), rel=1e-10)


def test_an_observation_that_others_imply_is_skipped(compiled):
    rng = np.random.default_rng(2)
    system, data = random_system(rng), random_data(rng)
    system.transition[4], system.impulse[4] = (3 * rows[3] - rows[0] for rows in (system.transition, system.impulse))
    more = replace(system, observed=np.array([3, 1, 0, 4]))
    all_data, options = np.column_stack([data, 3 * data[:, 0] - data[:, 2]]), FilterOptions(compiled=compiled)
    joint = Joint(system, data, stationary_variance(system))
    assert log_likelihood(more, all_data, options) == pytest.approx(joint.log_likelihood(), rel=1e-10)
    assert_allclose(smooth(more, all_data, options).shocks, joint.shocks @ joint.given()[0], atol=1e-9)
    assert implied_observations(more, all_data, options).tolist() == [[False, False, False, True]] * PERIODS
    with pytest.raises(FilterError, match="without error"):
        log_likelihood(more, all_data, replace(options, allow_singular=False))


def test_the_lag_of_an_observable_counts_only_in_the_first_period(compiled):
    system = ObservedSystem(
        np.array([[0.7], [1.0]]), np.array([0]), np.array([[0.3], [0.0]]), np.eye(1), np.array([1, 0])
    )
    series = np.random.default_rng(0).normal(size=(PERIODS + 1, 1))
    expected = Joint(replace(system, observed=np.array([0])), series, stationary_variance(system)).log_likelihood()
    value = log_likelihood(system, np.hstack([series[:-1], series[1:]]), FilterOptions(compiled=compiled))
    assert value == pytest.approx(expected, rel=1e-10)


def test_a_unit_root_or_an_infinite_variance_is_an_error(compiled):
    walk = ObservedSystem(np.eye(1), np.array([0]), np.eye(1), np.eye(1), np.array([0]))
    with pytest.raises(FilterError, match="unit root"):
        log_likelihood(walk, np.ones((20, 1)), FilterOptions(compiled=compiled))
    for start in Start:
        wild = replace(walk, transition=0.5 * np.eye(1), covariance=np.full((1, 1), np.inf))
        with pytest.raises(FilterError):
            log_likelihood(wild, np.ones((20, 1)), FilterOptions(start=start, compiled=compiled))


def test_a_system_with_no_states(compiled):
    system = ObservedSystem(np.zeros((1, 0)), np.zeros(0, dtype=int), np.eye(1), 4 * np.eye(1), np.array([0]))
    data = np.random.default_rng(0).normal(size=(PERIODS, 1))
    for start in set(Start) - {Start.WIDE}:
        check(Joint(system, data, np.zeros((0, 0))), FilterOptions(start=start, compiled=compiled))
