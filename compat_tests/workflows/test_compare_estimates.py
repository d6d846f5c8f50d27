"""A model and its twin fitted to the same data, and what the twin takes over for that."""

import numpy as np
import pytest
from scipy import integrate, signal, stats

import dynpy
from compat_tests.commands.estimation.small_models import AR1, DRAWS, Y, ar1_likelihood, csv
from dynpy.estimation.sampling.density_error import harmonic_mean_error
from dynpy.estimation.sampling.summaries import harmonic_means

RUN = "estimation(datafile='d.csv', mh_replic=0);\n"
PRIORS = "estimated_params; rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 1, 1; stderr e, inv_gamma_pdf, 0.4, inf; end;\n"
SERIES = 2 + signal.lfilter([0.3], [1, -0.6], DRAWS[0])
PRICES = """var x p; varexo u v; parameters rho kappa; rho = 0.5; kappa = 0.5;
model(linear); x = rho*x(-1) + u; p = (1 - kappa)*p(-1) + kappa*x + v; end;
shocks; var u; stderr 1; var v; stderr 0.3; end;
varobs x p;
estimated_params; rho, beta_pdf, 0.5, 0.2; kappa, beta_pdf, 0.5, 0.2; stderr v, inv_gamma_pdf, 0.3, inf; end;
estimation(mh_replic=0);
"""


def twin_of(text):
    return dynpy.load(dynpy.load(text).translate("continuous"))


def test_the_twin_of_an_autoregression_has_dynares_mode_and_density(write_model, command, tmp_path):
    """The numbers are those of Dynare 6.3 on this file, with mode_compute=4."""
    write_model(csv(y=SERIES), "d.csv")
    found = dynpy.compare(write_model(AR1 + PRIORS + RUN), estimate=True)
    assert found.densities["laplace"].to_numpy() == pytest.approx([-11.162371] * 2, abs=2e-3)
    for side in ("discrete", "continuous"):
        assert found.posteriors.loc[["SE_e", "rho", "mu"], f"mode_{side}"].to_numpy() == pytest.approx(
            [0.260610, 0.644162, 1.845558], abs=2e-4
        )
    assert found.answer.startswith("The data do not choose") and "error is not measured" in found.answer
    outcome = command("compare", "m.mod", "--estimate")
    assert outcome.status == 0 and "The data do not choose" in outcome.out
    assert "The data do not choose" in (tmp_path / "m/comparison/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("truth", ["discrete", "continuous"])
def test_the_true_timing_wins(truth):
    model = dynpy.load(PRICES) if truth == "discrete" else twin_of(PRICES)
    x, p = model.stoch_simul(order=1, periods=400, irf=0, seed=1).workspace["oo_"]["endo_simul"][:2, 100:]
    found = dynpy.compare(PRICES, estimate=True, data={"x": x, "p": p})
    assert found.answer.startswith(f"The data very strongly favour the {truth} model")
    kappa = found.posteriors.loc["kappa"]
    assert abs(kappa[f"mode_{truth}"] - 0.5) < 3 * kappa[f"std_{truth}"]


def test_both_densities_from_draws_are_the_integral_within_their_error():
    text = AR1 + "estimated_params; rho, beta_pdf, 0.5, 0.2; end;"
    grid = np.linspace(0.005, 0.995, 100)
    kernel = [np.exp(ar1_likelihood(SERIES, rho)) * stats.beta(2.625, 2.625).pdf(rho) for rho in grid]
    found = dynpy.compare(text, estimate=True, data={"y": SERIES}, draws=800).densities
    assert (found["monte_carlo_error"] < 0.3).all()
    assert (abs(found["from_draws"] - np.log(integrate.trapezoid(kernel, grid))) < 3 * found["monte_carlo_error"]).all()


def test_the_error_of_the_harmonic_mean_is_of_the_size_of_its_mistakes():
    random, mistakes, errors = np.random.default_rng(0), [], []
    for _ in range(30):
        draws = signal.lfilter([0.6], [1, -0.8], random.normal(size=(2, 1100, 8)), axis=1)[:, 100:]
        values = stats.norm.logpdf(draws).sum(axis=2)
        mistakes.append(harmonic_means(draws, values).mean())
        errors.append(harmonic_mean_error(draws, values))
    assert 0.6 < np.mean(errors) / np.sqrt(np.mean(np.square(mistakes))) < 1.6


@pytest.mark.parametrize("calibrated", [0, 0.5, -0.4])
def test_the_twin_keeps_the_meaning_of_a_root_whatever_its_calibration(calibrated):
    text = AR1.replace("rho = 0.5", f"rho = {calibrated}") + "estimated_params; rho, normal_pdf, 0.2, 0.4; end;" + RUN
    posterior = twin_of(text).log_posterior(data={"y": Y})
    for rho in (0.02, 0.9):
        assert posterior.log_likelihood([rho]) == pytest.approx(ar1_likelihood(Y, rho))
    same_variance = 0.3 * np.sqrt((1 - 0.01**2) / (1 - 0.6**2))
    assert posterior.log_likelihood([-0.6]) == pytest.approx(ar1_likelihood(Y, 0.01, 2, same_variance))


def test_growth_rates_errors_and_following_parameters_give_the_sources_posterior_everywhere(capsys):
    text = """var z t dz obs; varexo e noise; parameters rho mu half twice;
    rho = 0.5; mu = 2; twice = 2*mu;
    model; z = 2*half*(1 - rho) + rho*z(-1) + e; t = z + twice; dz = z - z(-1); obs = 100*dz + half + noise; end;
    steady_state_model; z = mu; share = 1/2; half = share*z; t = z + twice; dz = 0; obs = half; end;
    shocks; var e; stderr 0.3; var t; stderr 0.2; end;
    varobs obs t;
    estimated_params; rho, 0.4, 0.1, 0.9, beta_pdf, 0.5, 0.2; mu, normal_pdf, 2, 1; stderr noise, gamma_pdf, 9, 2;
    stderr t, uniform_pdf, , , 0, 1; end;
    estimated_params_init; mu, 1.5; end;
    estimation(presample=2, mode_file=old, mode_compute=0);"""
    data = {"obs": 30 * DRAWS[1], "t": Y + 4}
    source = dynpy.load(text.replace(", mode_file=old", "")).log_posterior(data=data)
    twin = twin_of(text).log_posterior(data={"obs": data["obs"], "t_": data["t"]})
    assert "rename its column" in capsys.readouterr().err
    assert np.array_equal(twin.start, source.start) and np.array_equal(twin.bounds, source.bounds)
    for values in ([9, 0.5, 0.4, 1.5], [5, 0.1, 0.85, 2.4]):
        assert twin(values) == pytest.approx(source(values), rel=1e-9)


def test_a_parameter_that_matlab_sets_from_the_estimates_stops_the_comparison(write_model, command):
    write_model(csv(y=Y), "d.csv")
    write_model(
        "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n"
        "params = M_.params; params(2) = 4*params(1); ys = params(2); check = 0;\n",
        "m_steadystate.m",
    )
    path = write_model(AR1.replace("steady_state_model; y = mu; end;", "") + "estimated_params; rho, 0.4; end;" + RUN)
    compared, translated = command("compare", path, "--estimate"), command("translate", path, "--to", "continuous")
    assert (compared.status, translated.status) == (3, 0) and "estimation(" not in translated.out
    assert all("MATLAB code sets mu from the estimates" in outcome.err for outcome in (compared, translated))


OU = """var(state) r; varexo dW; parameters theta mu; theta = 1; mu = 2;
model; diff(r) = -theta*(r - mu) + dW; end; varobs r;
estimated_params; theta, 1; mu, 2; stderr dW, 0.5; end;
"""
BY_LIKELIHOOD = AR1 + "estimated_params; rho, 0.5; mu, 2; stderr e, 0.3; end;"


def test_two_files_share_the_first_ones_data():
    found = dynpy.compare(BY_LIKELIHOOD, other=OU, estimate=True, data={"y": SERIES}, names={"y": "r"}, step=0.25)
    assert np.ptp(found.densities["log_likelihood_at_mode"].to_numpy()) < 1e-5
    rho, theta = found.posteriors.loc["rho", "mode_discrete"], found.posteriors.loc["theta", "mode_continuous"]
    assert theta == pytest.approx(-4 * np.log(rho), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "keywords", "said"),
    [
        (AR1, {}, "nothing to estimate"),
        (OU, {}, "give a discrete file"),
        (BY_LIKELIHOOD, {"other": OU}, "only one of the files observes"),
        (BY_LIKELIHOOD, {"other": BY_LIKELIHOOD + "estimation(presample=3);"}, "differ in presample"),
        (BY_LIKELIHOOD, {"other": AR1 + PRIORS}, "one file has priors"),
        (BY_LIKELIHOOD, {"flow": "z"}, "'z' is not observed"),
        (BY_LIKELIHOOD, {"draws": -1}, "whole number"),
        (BY_LIKELIHOOD, {"step": 0.5}, "one length of period"),
    ],
)
def test_what_cannot_be_compared_is_named(text, keywords, said):
    with pytest.raises(dynpy.DynpyError, match=said):
        dynpy.compare(text, estimate=True, data={"y": Y}, **keywords)
