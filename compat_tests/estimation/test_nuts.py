"""NUTS and its warm-up, on laws that are known exactly."""

import math

import numpy as np
import pytest
from scipy import stats

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling import convergence, nuts
from dynpy.estimation.sampling.sampler import Sampler, Tally
from dynpy.estimation.sampling.unbounded import Unbounded

INF = math.inf


def sampled(density, lower, upper, start, count):
    surface = Surface(lambda x: density(x)[0], np.array(lower), np.array(upper), np.ones(len(start)), None, density)
    random, x = np.random.default_rng(0), np.array(start)
    point, root = nuts.first_guess(surface, Point(x, surface(x)), np.eye(len(x)))
    sampler, draws = nuts.warmed_up(surface, Sampler("nuts", root, np.ones(len(x)), x), point, random, 0.8)
    return sampler, nuts.no_u_turn(surface, sampler, draws[-1], random, count)


def assert_follows(series, law, fewest):
    assert (size := convergence.rhat_and_sizes(series[None])[1]) > fewest
    for share in (0.1, 0.5, 0.9):
        error = math.sqrt(share * (1 - share) / min(size, len(series) / 2))
        assert np.mean(series < law.ppf(share)) == pytest.approx(share, abs=4 * error)


def test_every_kind_of_bound_with_the_start_on_it():
    def density(x):
        return 3 * math.log(x[0]) - 2 * x[1] + x[2] - x[3] ** 2 / 2, np.array([3 / x[0], -2, 1, -x[3]])

    _, stretch = sampled(density, [0, 1, -INF, -INF], [1, INF, 0, INF], [1.0, 1, 0, 0], 700)
    laws = stats.beta(4, 1), stats.expon(1, 0.5), stats.expon(), stats.norm()
    for series, law in zip((stretch.draws * [1, 1, -1, 1]).T, laws, strict=True):
        assert_follows(series, law, 200)
    assert stretch.values == pytest.approx([density(x)[0] for x in stretch.draws], abs=1e-12)


def test_the_warm_up_learns_a_covariance_from_a_guess_that_is_far_off():
    covariance = np.array([[1e-4, 0.495], [0.495, 2500.0]])
    precision = np.linalg.inv(covariance)
    sampler, stretch = sampled(lambda x: (-x @ precision @ x / 2, -precision @ x), [-INF] * 2, [INF] * 2, [0.0, 0], 200)
    assert sampler.root @ sampler.root.T == pytest.approx(covariance, rel=0.05)
    assert stretch.accepted / 200 == pytest.approx(0.8, abs=0.1) and stretch.tallies[Tally.STEPS] < 5 * 200


def test_an_edge_inside_the_box_is_no_divergence_and_leaves_the_draws_exact():
    _, stretch = sampled(lambda x: (-x @ x / 2 if x[0] > -0.5 else -INF, -x), [-INF], [INF], [0.0], 1200)
    assert_follows(stretch.draws[:, 0], stats.truncnorm(-0.5, INF), 100)
    assert stretch.tallies[Tally.AT_EDGE] > 100 and not stretch.tallies[Tally.DIVERGENT]


def test_a_steep_wall_gives_divergences():
    def density(x):
        beyond = max(x[0] - 1.5, 0.0)
        return -(x @ x + 1e8 * beyond**2) / 2, -x - 1e8 * beyond

    tallies = sampled(density, [-INF], [INF], [0.0], 100)[1].tallies
    assert tallies[Tally.DIVERGENT] and not tallies[Tally.AT_EDGE]


def test_the_map_keeps_the_digits_next_to_either_bound():
    box, x = Unbounded(np.array([0.0, -1e9, 2]), np.array([1e9, 0, 2])), np.array([1e-9, -1e-9, 2])
    assert box.mapped(box.coordinates(x)).x == pytest.approx(x, rel=1e-12, abs=0)
