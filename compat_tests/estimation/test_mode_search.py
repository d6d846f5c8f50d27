import math

import numpy as np
import pytest

from dynpy.estimation.mode.curvature import Curvature, on_bound
from dynpy.estimation.mode.search import at_cliff, find_mode
from dynpy.estimation.mode.surface import Surface


def surface_of(log_density, size, lower=-np.inf, upper=np.inf, spread=1.0):
    return Surface(log_density, *(np.broadcast_to(np.asarray(it, float), size) for it in (lower, upper, spread)))


def curvature_at(surface, x):
    widths = surface.widths(x, surface(x))
    return Curvature.of(surface.curvature(x, widths) / np.outer(widths, widths), surface.spread)


def test_a_badly_scaled_normal_gives_its_mean_covariance_and_integral():
    scales = 10.0 ** np.arange(-6, 5, 2)
    covariance = 0.95 ** np.abs(np.subtract.outer(range(6), range(6))) * np.outer(scales, scales)
    precision, constant = np.linalg.inv(covariance), np.linalg.slogdet(2 * np.pi * covariance)[1] / 2
    surface = surface_of(lambda x: 7 - constant - (x - scales) @ precision @ (x - scales) / 2, 6, spread=5 * scales)
    peak = find_mode(surface, -20 * scales * (-1) ** np.arange(6))
    assert peak.converged
    assert peak.point.x == pytest.approx(scales, rel=1e-3)
    curvature = curvature_at(surface, peak.point.x)
    assert curvature.covariance == pytest.approx(covariance, rel=1e-5)
    assert curvature.laplace(peak.point.value) == pytest.approx(7, abs=1e-5)


def test_a_curved_valley_is_followed():
    surface = surface_of(lambda x: -np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2), 5)
    assert find_mode(surface, np.full(5, -1.2)).point.x == pytest.approx(np.ones(5), abs=1e-3)


def test_a_mode_on_a_bound_is_found_and_gets_a_proposal_as_narrow_as_the_density():
    surface = surface_of(lambda x: -50 * x[0] - (x[1] - x[0] - 1) ** 2 / 2, 2, lower=[0, -9], spread=3)
    peak = find_mode(surface, np.array([2.0, -3.0]))
    x = peak.point.x
    assert x == pytest.approx([0, 1], abs=1e-4)
    assert (edge := on_bound(surface, x, peak.metric.widths)).tolist() == [True, False]
    proposal = curvature_at(surface, x).proposal(surface, x, edge)
    assert np.sqrt(proposal.diagonal()) == pytest.approx([1 / 50, 1], rel=0.1)


def test_the_search_slides_along_a_slanted_cliff():
    normal = np.arange(1.0, 7)
    surface = surface_of(lambda x: -(x - 1) @ (x - 1) if normal @ x < 0 else -math.inf, 6)
    peak = find_mode(surface, np.array([-9.0, 3, -4, 2, -1, 0]))
    assert peak.point.value == pytest.approx(-(normal.sum() ** 2) / (normal @ normal), abs=2e-3)
    assert at_cliff(surface, peak.point.x, peak.metric.widths).any()


def test_a_higher_peak_nearby_is_found():
    surface = surface_of(lambda x: np.logaddexp(-x @ x / 2, 3 - (x - 3) @ (x - 3) / 2), 2, spread=4)
    peak = find_mode(surface, np.array([-1.0, -1.0]))
    assert peak.point.x == pytest.approx([3, 3], abs=1e-2)
    assert peak.first_value == pytest.approx(0, abs=0.01)


def test_parameters_that_the_density_cannot_tell_apart_are_named():
    surface = surface_of(lambda x: -((x[0] + x[2] - 1) ** 2) * 50 - x[1] ** 2 * 2, 4)
    x = find_mode(surface, np.ones(4)).point.x
    curvature = curvature_at(surface, x)
    assert curvature.unsound.tolist() == [True, False, True, True]
    assert curvature.covariance[1, 1] == pytest.approx(1 / 4)
    assert math.isnan(curvature.laplace(0.0))
    roots = np.linalg.eigvalsh(curvature.proposal(surface, x, np.zeros(4, bool)))
    assert roots == pytest.approx([1 / 200, 1 / 4, 1, 1], rel=1e-3)
