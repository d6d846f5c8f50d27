"""A change of the units of variables, shocks or observables changes the filter's results by those units alone."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from compat_tests.estimation.filtering.projection import random_data, random_system
from dynpy.estimation.filtering.likelihood import implied_observations, log_likelihood
from dynpy.estimation.filtering.options import FilterOptions, Start
from dynpy.estimation.filtering.smoother import smooth


def rescaled(system, units, shock_units):
    observed = units[system.observed]
    return replace(
        system,
        transition=system.transition * units[:, None] / units[system.states],
        impulse=system.impulse * units[:, None] / shock_units,
        covariance=system.covariance * np.outer(shock_units, shock_units),
        errors=None if system.errors is None else system.errors * np.outer(observed, observed),
    )


@pytest.mark.parametrize("start", [Start.KNOWN, Start.STATIONARY, Start.RICCATI, Start.DIFFUSE])
@pytest.mark.parametrize("seed", range(12))
def test_units_from_a_hundred_millionth_to_a_hundred_million(start, seed):
    rng = np.random.default_rng(seed)
    roots = [[[1.0]], [[1.0, 0.0], [0.0, 1.0]], [[1.0, 1.0], [0.0, 1.0]]][seed % 3] if start is Start.DIFFUSE else None
    system, data = random_system(rng, errors=bool(seed & 1), roots=roots), random_data(rng, bool(seed & 2))
    units, shock_units = 10 ** rng.uniform(-8, 8, 7), 10 ** rng.uniform(-8, 8, 4)
    other, observed = rescaled(system, units, shock_units), units[system.observed]
    options = FilterOptions(start=start, presample=3 if roots else 0)  # the diffuse terms depend on the states' units
    jacobian = np.sum(np.log(observed) * ~np.isnan(data[options.presample :]))
    expected = log_likelihood(system, data, options) - jacobian
    assert log_likelihood(other, data * observed, options) == pytest.approx(expected, abs=1e-6)
    plain, scaled = (
        smooth(system, data, options, variances=True),
        smooth(other, data * observed, options, variances=True),
    )
    assert scaled.diffuse_periods == plain.diffuse_periods
    assert_allclose(scaled.variables / units, plain.variables, atol=1e-6)
    assert_allclose(scaled.shocks / shock_units, plain.shocks, atol=1e-6)
    later = slice(plain.diffuse_periods, None)  # before that, the variances lose digits to such units
    assert_allclose(scaled.variances[later] / np.outer(units, units), plain.variances[later], atol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_same_observations_are_found_to_be_implied(seed):
    rng = np.random.default_rng(seed)
    system, data, units = random_system(rng, shocks=2), random_data(rng), 10 ** rng.uniform(-8, 8, 7)
    implied = implied_observations(rescaled(system, units, np.ones(2)), data * units[system.observed], FilterOptions())
    # Each period's third observation reveals one of the four states, until none is left.
    assert np.argwhere(implied).tolist() == [[t, 2] for t in range(4, len(data))]
