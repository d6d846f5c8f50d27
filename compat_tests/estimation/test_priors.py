import math

import numpy as np
import pytest
from scipy import integrate

from dynpy.estimation.prior_features import prior_with
from dynpy.estimation.priors import JointPrior, make_prior
from dynpy.messages.diagnostics import ModelError

NAN, INF = math.nan, math.inf
# From Dynare 6.3: the prior as written; bayestopt_.p5, p6 and p7; the log density at 1.01 times the mean.
# Its shifted Weibull and inv_gamma2 lack the mean that was asked for, so they are tested by their moments.
DYNARE = [
    (("beta", 0.3, 0.1), (0.277777777778, 6, 14), 1.33750793705),
    (("beta", 0.2, 0.3, -1, 1), (0.252173913043, 5.8, 3.86666666667), 0.209391310954),
    (("beta", 0.9, 0.2), (1, 1.125, 0.125), 0.027690517957),
    (("gamma", 2, 0.5, 1), (1.75, 4, 0.25), -0.26717414286),
    (("gamma", 2, 0.5, 0, 3), (1.875, 16, 0.125), -0.241744045767),
    (("gamma", 1, 2), (0, 0.25, 4), -1.89455886312),
    (("normal", 0.5, 1, 0, 2), (0.5, 0.5, 1), -0.918951033205),
    (("inv_gamma1", 0.1, INF), (0.0460658865962, 0.00636619772368, 2), 1.50911347123),
    (("inv_gamma1", 0.6, 2, 0.1), (0.335033816327, 0.167905090914, 2.03950708022), -0.0795364217319),
    (("inv_gamma1", 1, 0.01), (0.99975013368, 5000.75008501, 5002.25006001), 3.16958368521),
    (("inv_gamma2", 0.5, INF), (0.166666666667, 1, 4), -0.326802821901),
    (("uniform", 1, 0.5), (NAN, 0.133974596216, 1.86602540378), -0.549306144334),
    (("uniform", NAN, NAN, 2, 5), (NAN, 2, 5), -1.09861228867),
]
PROPER = [("beta", 0.2, 0.3, -1, 1), ("gamma", 2, 0.5, 1), ("normal", -1, 2), ("inv_gamma1", 0.6, 0.1, 0.1)]
PROPER += [("inv_gamma2", 0.5, 0.1, 0.1), ("weibull", 1, 0.4, 0.2), ("uniform", 1, 0.5)]


@pytest.mark.parametrize(("written", "derived", "density"), DYNARE)
def test_a_prior_is_dynares(written, derived, density):
    prior = make_prior(*written)
    assert (prior.mode, prior.a, prior.b) == pytest.approx(derived, rel=1e-7, nan_ok=True)
    assert prior.log_density(1.01 * prior.mean)[0] == pytest.approx(density, abs=1e-7)


def test_the_joint_density_is_the_sum():
    joint = JointPrior([make_prior(*written) for written, _, _ in DYNARE])
    x = np.array([1.01 * prior.mean for prior in joint.priors])
    assert joint.log_density(x) == pytest.approx(sum(density for _, _, density in DYNARE), abs=1e-6)
    for index, outside in ((0, 1.0), (3, 0.9), (6, 2.1), (7, 0.0), (12, 5.1), (2, NAN)):
        assert joint.log_density(np.where(np.arange(len(x)) == index, outside, x)) == -INF


@pytest.mark.parametrize("written", PROPER)
def test_the_density_has_the_moments_and_quantiles_asked_for(written):
    prior = make_prior(*written)
    x = np.linspace(*prior.bounds(1e-12), 4001)
    density = np.exp(prior.log_density(x))
    moments = [integrate.simpson(density * (x - prior.mean) ** k, x=x) for k in range(3)]
    assert moments == pytest.approx([1, 0, prior.std**2], abs=1e-6)
    mass = integrate.cumulative_simpson(density, x=x, initial=0)
    assert np.interp(prior.quantile([0.1, 0.7]), x, mass) == pytest.approx([0.1, 0.7], abs=1e-4)


def test_draws_have_the_moments_and_respect_a_truncation():
    joint = JointPrior([make_prior(*written) for written in [*PROPER, ("normal", 0, 1, 0)]])
    draws = joint.draws(np.random.default_rng(0), 20_000)
    assert draws.mean(0) == pytest.approx([*(w[1] for w in PROPER), math.sqrt(2 / math.pi)], abs=0.03)
    assert draws.std(0)[:-1] == pytest.approx([w[2] for w in PROPER], rel=0.04)


def test_bounds_are_dynares():
    assert make_prior("beta", 0.3, 0.1).bounds(1e-10) == pytest.approx((0.00395928818601, 0.897456217712), rel=1e-6)
    assert make_prior("inv_gamma1", 0.1, INF).bounds(1e-10) == pytest.approx((0.0117575604443, 5641.8958), rel=1e-6)
    assert make_prior("normal", 0.5, 1, 0, 2).bounds(1e-10) == (0, 2)
    assert make_prior("gamma", 2, 0.5, 1).bounds(0) == (1, INF)


@pytest.mark.parametrize(
    ("written", "said"),
    [
        (("beta", 0.9, 0.4), "must be below 0.3"),
        (("beta", 1.5, 0.1), "between 0 and 1"),
        (("gamma", -1, 1), "above 0"),
        (("gamma", 1, INF), "infinite standard deviation"),
        (("normal", 1, 0), "must be positive"),
        (("normal", 1), "needs a finite mean and a standard deviation"),
        (("normal", 1, 1, 2, 1), "not below its upper end"),
        (("uniform", 1, 1, 0, 2), "not both"),
        (("uniform", NAN, NAN, 0, INF), "infinite end"),
    ],
)
def test_a_prior_that_cannot_exist_says_why(written, said):
    with pytest.raises(ModelError, match=said):
        make_prior(*written)


def test_a_prior_can_be_given_by_its_mode_median_or_interval():
    gamma = prior_with("gamma", mode=0.75, std=0.5)
    assert (gamma.a, gamma.b) == pytest.approx((4, 0.25))
    assert prior_with("weibull", median=math.log(2), std=1).a == pytest.approx(1)
    normal = prior_with("normal", interval=(1 - 2 * 1.6448536, 1 + 2 * 1.6448536))
    assert (normal.mean, normal.std) == pytest.approx((1, 2))
    with pytest.raises(ModelError, match="no beta prior"):
        prior_with("beta", mode=2, std=0.1)
    with pytest.raises(ModelError, match="has 3"):
        prior_with("beta", mode=0.5, mean=0.4, std=0.1)
