"""An AR(1), whose moments and responses are known."""

import numpy as np
import pytest
from scipy import signal, stats
from scipy.io import loadmat, savemat

import dynpy
from dynpy.commands.estimation.posterior import crew
from dynpy.numerics.normal_draws import seeded, standard_normal
from dynpy.workflows.unpacking import unpack

AR1 = """
var y x; varexo idle e; parameters rho mu; rho = 0.5; mu = 1;
model; y = mu + x + idle; x = rho*x(-1) + e; end;
steady_state_model; y = mu; x = 0; end;
shocks; var e; stderr 0.5; end;
varobs y;
"""
Y = 1 + signal.lfilter([0.5], [1, -0.6], np.random.default_rng(0).standard_normal(300))
DATA = {"y": Y}


def model(estimated, blocks, first=""):
    return dynpy.load(f"{AR1}{first} estimated_params; {estimated} end; {blocks}")


def matched(lines):
    return f"matched_moments; {lines} end;"


def test_three_moments_give_the_yule_walker_estimates():
    ar1 = model("rho, 0.2; mu, 0; stderr e, -1;", matched("y; y^2; y*y(-1);"))
    fit = ar1.method_of_moments(data=DATA, mom_method="GMM")
    variance, covariance = Y.var(), (Y[1:] * Y[:-1]).mean() - Y.mean() ** 2
    rho = covariance / variance
    assert fit.parameters.tolist() == pytest.approx([rho, Y.mean()], rel=1e-7)
    assert fit.tables["mode"].loc["SE_e", "Estimate"] == pytest.approx(np.sqrt(variance * (1 - rho**2)), rel=1e-7)
    assert "j_test" not in fit.tables and not fit.warnings


def test_gmm_counts_a_measurement_error_in_the_variance_alone():
    ar1 = model("stderr e, 1; stderr y, 1;", matched("y^2; y*y(-1);"))
    fit = ar1.method_of_moments(data=DATA, parameters={"rho": 0.8}, mom_method="GMM", prefilter=1)
    gaps = Y - Y.mean()
    signal_variance = (gaps[1:] * gaps[:-1]).mean() / 0.8
    expected = np.sqrt([signal_variance * (1 - 0.8**2), Y.var() - signal_variance])
    assert fit.tables["mode"]["Estimate"].tolist() == pytest.approx(expected, rel=1e-7)


def test_the_error_of_a_simulated_mean_includes_the_simulations_own():
    """The estimate is the difference of two independent means, of 300 and of 600 draws."""
    options = {"mom_method": "SMM", "simulation_multiple": 2, "burnin": 0, "bartlett_kernel_lag": 0}
    fit = model("mu, 0;", matched("y;")).method_of_moments(data=DATA, parameters={"rho": 0}, seed=5, **options)
    simulated = 0.5 * standard_normal(seeded(5), 1200)[600:]  # the idle shock takes the first draws
    estimate, error = fit.tables["mode"].loc["mu"][:2]
    assert estimate == pytest.approx(Y.mean() - simulated.mean(), rel=1e-8)
    assert error == pytest.approx(Y.std() * np.sqrt(1 / 300 + 1 / 600), rel=1e-6)


def test_smms_j_at_the_true_values_is_chi_squared():
    """Nothing is searched for, so J has one degree of freedom for each moment. Dynare's would be four times it."""
    ar1, random = model("mu, 1;", matched("y; y^2; y*y(-1);")), np.random.default_rng(1)
    options = {"mom_method": "SMM", "simulation_multiple": 1, "burnin": 0, "bartlett_kernel_lag": 2, "mode_compute": 0}
    statistics = [
        ar1.method_of_moments(data={"y": random.normal(1, 0.5, 400)}, parameters={"rho": 0}, seed=seed, **options)
        .tables["j_test"]
        .loc["J", "j_stat"]
        for seed in range(50)
    ]
    assert np.mean(statistics) == pytest.approx(3, abs=3 * np.sqrt(6 / 50))


def test_a_file_of_weights_gives_the_weighted_mean():
    text = AR1.replace("varobs y;", "varobs y x;").replace("x = 0;", "x = mu; y = 2*mu;").replace("rho*x(-1)", "mu")
    savemat("w.mat", {"weighting_matrix": np.diag([1.0, 3.0])})
    fit = dynpy.load(f"{text} estimated_params; mu, 0; end; {matched('y; x;')}").method_of_moments(
        data={"y": Y, "x": Y[::-1] + 1}, mom_method="GMM", weighting_matrix=["w.mat"]
    )
    assert fit.parameters["mu"] == pytest.approx((2 * Y.mean() + 3 * (Y.mean() + 1)) / 7, rel=1e-8)


def test_python_finds_the_blocks_that_follow_a_simulation():
    blocks = matched("y;") + "method_of_moments(mom_method=GMM, datafile=d);"
    fit = model("mu, 0;", blocks, "stoch_simul(periods=200);").method_of_moments(data=DATA)
    assert fit.parameters["mu"] == pytest.approx(Y.mean())


# The responses are linear in the deviation of e, so its estimate is a regression, and a normal prior is conjugate.
SEEN, WEIGHTS, SLOPES = np.array([0.62, 0.27, 0.18]), np.array([400.0, 900, 100]), 0.5 ** np.arange(3)
RESPONSES = "matched_irfs; var y; varexo e; periods 1 2 3 4; values .62 .27 .18 (NaN); weights 400 900 100 1; end;"
PRECISION, PRIOR = WEIGHTS @ SLOPES**2, "stderr e, normal_pdf, 0.5, 0.1;"
MEAN = (WEIGHTS * SLOPES @ SEEN + 0.5 / 0.1**2) / (PRECISION + 1 / 0.1**2)
MARGINAL = stats.multivariate_normal(0.5 * SLOPES, np.diag(1 / WEIGHTS) + np.outer(SLOPES, SLOPES) / 100).logpdf(SEEN)
CUMULATED = """function [irfs, failed] = cumulated(irfs, M_, options_mom_, ys)
failed = options_mom_.irf ~= 3 || ys(1) ~= 1;
irfs(:, 1, 2) = cumsum(irfs(:, 1, 2)) * M_.Sigma_e(2, 2) / irfs(1, 1, 2)^2;
"""


def matching(estimated, options):
    command = f"method_of_moments(mom_method=irf_matching, {options});"
    return f"{AR1} estimated_params; {estimated} end; {RESPONSES} {command}"


@pytest.mark.parametrize("file, slopes", [("", SLOPES), (", irf_matching_file=code/cumulated.m", SLOPES.cumsum())])
def test_matching_responses_is_weighted_least_squares(run_text, write_model, file, slopes):
    write_model(CUMULATED, "code/cumulated.m")
    mom = run_text(matching("stderr e, 1;", f"order=1{file}")).workspace["oo_"]["mom"]
    precision = WEIGHTS @ slopes**2
    assert mom["irf_matching_mode"]["shocks_std"]["e"] == pytest.approx(WEIGHTS * slopes @ SEEN / precision, rel=1e-6)
    assert mom["irf_matching_std_at_mode"]["shocks_std"]["e"] == pytest.approx(precision**-0.5, rel=1e-5)


def test_a_period_given_twice_gets_a_warning(run_text):
    text = matching("stderr e, 1;", "mode_compute=0, cova_compute=0").replace("periods 1 2 3 4;", "periods 1 2 2 4;")
    assert any("gives y e (2) more than once" in warning for warning in run_text(text).warnings)


def test_at_second_order_a_square_responds_by_the_square_of_the_impulse(run_text):
    """y = x^2 responds by 2 x s + s^2, and the draws of x average to nearly 0."""
    text = matching("stderr e, 1;", "order=2, replic=20000, drop=3, mode_compute=0, cova_compute=0")
    fit = run_text(text.replace("mu + x + idle", "mu + x^2 + idle"))
    assert fit.tables["matched_irfs"]["Model"].tolist() == pytest.approx(SLOPES**2, abs=0.02)


@pytest.mark.parametrize(
    "sampler, estimator",
    [
        ("mh_replic=1200, mh_drop=0.1", "ModifiedHarmonicMean"),
        ("posterior_sampling_method='hssmc', posterior_sampler_options=('particles', 300, 'steps', 3)", "hssmc"),
    ],
)
def test_bayesian_matching_gives_the_conjugate_posterior(run_text, sampler, estimator):
    oo = run_text(matching(PRIOR, f"mode_compute=4, {sampler}")).workspace["oo_"]
    densities = oo["mom"]["MarginalDensity"]
    assert densities["LaplaceApproximation"] == pytest.approx(MARGINAL, abs=1e-5)
    assert densities[estimator] == pytest.approx(MARGINAL, abs=0.25)
    assert oo["mom"]["posterior_mean"]["shocks_std"]["e"] == pytest.approx(MEAN, abs=0.3 * PRECISION**-0.5)
    assert "posterior_mean" not in oo and "MarginalDensity" not in oo


def test_a_worker_builds_the_same_posterior_of_responses(run_text, write_model, monkeypatch):
    write_model(CUMULATED, "cumulated.m")
    pairs, run = [], crew.Crew.run

    def compared(self, *arguments):
        pairs.append([problem.log_posterior(np.array([0.4])) for problem in (self._problem, unpack(self._pack()))])
        run(self, *arguments)

    monkeypatch.setattr(crew.Crew, "run", compared)
    run_text(matching(PRIOR, "mh_replic=5, irf_matching_file=cumulated"))
    assert pairs[0][0] == pairs[0][1] > -np.inf


def test_a_later_run_starts_from_the_mode_file(run_text):
    found = run_text(matching("stderr e, 1;", "mode_compute=4")).tables["mode"]
    assert loadmat("m/method_of_moments/m_mode.mat")["xparam1"] == found.iloc[0, 0]
    again = run_text(matching("stderr e, 1;", "mode_compute=0, mode_file='m/method_of_moments/m_mode'"))
    assert again.tables["mode"].equals(found)
