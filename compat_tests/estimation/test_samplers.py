"""Against the conjugate posterior of a normal sample's mean and variance, and other laws that are known exactly."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling import convergence
from dynpy.estimation.sampling.chains import Chains
from dynpy.estimation.sampling.metropolis import learnt, random_walk, tuned
from dynpy.estimation.sampling.sampler import Sampler
from dynpy.estimation.sampling.summaries import harmonic_means, kernel_density, summarise
from dynpy.estimation.sampling.transport import as_json, order_from, stretch_bytes, stretch_from

WALK = "random_walk_metropolis_hastings"
# The variance is inverse gamma (A, B), and the mean given it is normal with the weight of K observations at 0.
DATA, A, B, K = np.array([1.2, 0.3, 2.5, 1.9, -0.4, 1.1, 0.8, 2.2, 1.4, 0.1, 1.7, 0.9]), 3.0, 2.0, 2.0
N = len(DATA)
KN, MEAN, AN = K + N, DATA.sum() / (K + N), A + N / 2
BN = B + (DATA @ DATA - KN * MEAN**2) / 2
LAWS = stats.t(2 * AN, MEAN, math.sqrt(BN / AN / KN)), stats.invgamma(AN, scale=BN)
MARGINAL = math.lgamma(AN) - math.lgamma(A) + A * math.log(B) - AN * math.log(BN) + math.log(K / KN) / 2
MARGINAL -= N / 2 * math.log(2 * math.pi)
MODE = np.array([MEAN, BN / (AN + 1.5)])


def log_posterior(x):
    mean, variance = x
    if variance <= 0:
        return -math.inf
    squares = (DATA - mean) @ (DATA - mean) + K * mean**2
    normals = math.log(K) / 2 - (N + 1) / 2 * math.log(2 * math.pi * variance) - squares / (2 * variance)
    return normals + A * math.log(B) - math.lgamma(A) - (A + 1) * math.log(variance) - B / variance


SURFACE = Surface(log_posterior, np.array([-np.inf, 0]), np.full(2, np.inf), np.ones(2))
START = Point(MODE, log_posterior(MODE))


def sampled(method, scale, length, degrees=np.inf):
    chains = Chains(Sampler(method, np.diag([0.24, 0.27]), np.full(2, scale), MODE, degrees), 1, [START] * 2, length)
    for chain in range(2):
        while order := chains.next_order(chain):
            chains.add(chain, order.carry_out(SURFACE))
    return chains


@pytest.mark.parametrize(
    "how",
    [
        (WALK, 1.7, 15_000),
        (WALK, 1.2, 15_000, 3),
        ("independent_metropolis_hastings", 1.5, 5000, 4),
        ("slice", 3, 1500),
        ("tailored_random_block_metropolis_hastings", 1, 1200, 5),
    ],
)
def test_each_sampler_finds_the_conjugate_posterior_and_its_integral(how):
    chains = sampled(*how)
    for series, law in zip(chains.draws.T, LAWS, strict=True):
        rhat, size, _ = convergence.rhat_and_sizes(series.T)
        assert rhat < 1.02 and size > 300
        for share in (0.1, 0.5, 0.9):
            assert np.mean(series < law.ppf(share)) == pytest.approx(
                share, abs=4 * math.sqrt(share * (1 - share) / size)
            )
    assert harmonic_means(chains.draws, chains.values).mean() == pytest.approx(MARGINAL, abs=0.08)


def test_a_stretch_is_the_same_after_a_trip_as_bytes():
    order = Chains(Sampler(WALK, np.eye(2) / 3, np.ones(2), MODE), 5, [START], 100).next_order(0)
    there, counts = stretch_from(stretch_bytes(order_from(as_json(order)).carry_out(SURFACE), (7, 1)))
    assert np.array_equal(there.draws, order.carry_out(SURFACE).draws) and counts == [7, 1]
    assert not np.array_equal(there.draws, replace(order, chain=1).carry_out(SURFACE).draws)


@pytest.mark.parametrize("scale", [1e-4, 300.0])
def test_tuning_reaches_the_target_from_far_away(scale):
    random = np.random.default_rng(0)
    sampler = tuned(SURFACE, Sampler(WALK, np.eye(2), np.full(2, scale), MODE), START, random, 0.3)
    assert random_walk(SURFACE, sampler, START, random, 10_000).accepted / 10_000 == pytest.approx(0.3, abs=0.03)


def test_trial_draws_find_a_correlation_that_the_first_proposal_lacks():
    covariance = np.array([[1.0, 2.85], [2.85, 9.0]])
    precision = np.linalg.inv(covariance)
    surface = replace(SURFACE, log_density=lambda x: -x @ precision @ x / 2)
    first = Sampler(WALK, np.eye(2), np.ones(2), np.zeros(2))
    root = learnt(surface, first, Point(np.zeros(2), 0.0), np.random.default_rng(0)).root
    assert root @ root.T == pytest.approx(covariance, rel=0.35)


def test_the_shortest_interval_and_the_density_of_an_exponential():
    draws = np.random.default_rng(0).permutation(stats.expon.ppf((np.arange(20_000) + 0.5) / 20_000))
    found = summarise(draws, 0.9)
    assert (found.lower, found.upper, found.median) == pytest.approx((0, math.log(10), math.log(2)), abs=1e-3)
    assert found.deciles == pytest.approx(stats.expon.ppf(np.arange(1, 10) / 10), abs=1e-3)
    assert np.interp([1, 2], *kernel_density(draws).T) == pytest.approx(np.exp([-1, -2]), rel=0.02)
    assert np.isnan(kernel_density(np.ones(9))).all()


def autoregression(root, shape):
    return signal.lfilter([1], [1, -root], np.random.default_rng(1).standard_normal(shape))


def test_the_worth_of_an_autoregressions_draws():
    draws, factor = autoregression(0.8, (4, 100_000)), (1 + 0.8) / (1 - 0.8)
    rhat, size, _ = convergence.rhat_and_sizes(draws)
    assert rhat < 1.001 and size == pytest.approx(draws.size / factor, rel=0.05)
    assert np.mean(list(map(convergence.inefficiency, draws))) == pytest.approx(factor, rel=0.15)
    errors = np.mean([convergence.mean_error(chain, [4]).errors for chain in draws], axis=0)
    assert errors == pytest.approx(np.sqrt(np.array([1, factor]) / (1 - 0.64) / 100_000), rel=0.15)


@pytest.mark.parametrize(
    "spoilt", [lambda x: x + [[0], [2]], lambda x: x * [[1], [4]], lambda x: x + np.arange(4000) / 900]
)
def test_rhat_sees_chains_that_differ_in_level_or_spread_or_that_drift(spoilt):
    assert convergence.rhat_and_sizes(spoilt(autoregression(0.5, (2, 4000))))[0] > 1.1


def test_gewekes_test_and_brooks_and_gelmans_measures_see_a_shift():
    draws = autoregression(0.0, (2, 40_000))
    early, late = (convergence.mean_error(chain, [8]) for chain in draws)
    assert convergence.equal_means(early, late)[2].min() > 0.05
    assert convergence.equal_means(early, replace(late, mean=0.1))[2].max() < 1e-6
    pooled, within = convergence.brooks_gelman(draws + [[-1], [1]], [40_000])[..., 0].T
    assert within == pytest.approx([2 * stats.norm.ppf(0.9), 1, 2 * math.sqrt(2 / math.pi)], rel=0.03)
    assert pooled[1] == pytest.approx(2, rel=0.03)


def test_independent_draws_need_raftery_and_lewiss_minimum():
    assert convergence.independent_draws_needed(0.025, 0.005, 0.95) == 3746  # their paper's figure
    length = convergence.raftery_lewis(autoregression(0.0, 100_000), 0.025, 0.005, 0.95)
    assert length.thinning == 1 and length.draws == pytest.approx(3746, rel=0.03)
