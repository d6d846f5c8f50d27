"""Sequential Monte Carlo, against posteriors that are known exactly."""

import math

import numpy as np
import pytest
from scipy import stats
from scipy.io import loadmat, savemat

import dynpy
from compat_tests.batch.test_cluster import cluster  # noqa: F401
from compat_tests.commands.estimation.posterior.cases import DEVIATION, HERE, MARGINAL, MEAN, SAMPLE, mean_model
from compat_tests.commands.estimation.posterior.conftest import let_a_worker_go_first
from dynpy.estimation.priors import JointPrior, make_prior
from dynpy.estimation.sampling.evaluations import Batch
from dynpy.estimation.sampling.tempering import Schedule, Swarm
from dynpy.messages.diagnostics import SolveError

STORED = "m/hssmc/particles-3-3.mat"


def hssmc(particles, more=""):
    return f"posterior_sampling_method='hssmc', posterior_sampler_options=('particles', {particles}, 'steps', 3){more}"


def finished(log_likelihood, size, particles, spread):
    """Under independent normal priors around 0."""
    prior = JointPrior([make_prior("normal", 0, spread)] * size)
    swarm = Swarm(
        lambda points: log_likelihood(points) + stats.norm.logpdf(points, 0, spread).sum(axis=1),
        prior,
        Schedule(particles, 6, 2, 0.25, 0.5),
        np.random.default_rng(0),
    )
    return swarm, list(swarm.stages())


def test_two_peaks_get_their_weights():
    """They are 60 of their widths apart, and the prior is the same at both."""
    left, right = (stats.multivariate_normal(centre, width**2) for centre, width in (([-3, 0], 0.1), ([3, 0], 0.05)))
    swarm, _ = finished(
        lambda x: np.logaddexp(math.log(0.25) + left.logpdf(x), math.log(0.75) + right.logpdf(x)), 2, 2000, 3
    )
    masses = [w * stats.multivariate_normal([3, 0], 9 + s**2).pdf([0, 0]) for w, s in ((0.25, 0.1), (0.75, 0.05))]
    assert np.mean(swarm.points[:, 0] > 0) == pytest.approx(masses[1] / sum(masses), abs=0.06)
    assert swarm.log_density == pytest.approx(math.log(sum(masses)), abs=0.2)


def test_a_sharp_likelihood_in_many_dimensions_gets_more_stages():
    swarm, stages = finished(lambda x: stats.norm.logpdf(x, 1, 0.02).sum(axis=1), 10, 600, 1)
    assert len(stages) > 20 and stages[-1].level == 1
    assert swarm.log_density == pytest.approx(10 * stats.norm.logpdf(1, 0, math.hypot(1, 0.02)), abs=0.6)
    assert swarm.points.std(axis=0) == pytest.approx(0.02, rel=0.15)


def test_a_prior_that_hardly_ever_solves_is_an_error():
    with pytest.raises(SolveError, match="draws from the prior lie within the bounds and solve"):
        finished(lambda x: np.where(x[:, 0] > 4, 0, -np.inf), 1, 100, 1)


def test_the_conjugate_posterior_and_all_that_follows_sampling(run_text, write_model):
    write_model("function out = first(x, varargin)\nout = {x(1)};", "first.m")
    after = "posterior_function(function='first', sampling_draws=3); model_comparison m;"
    results = run_text(mean_model(hssmc(600, ", smoother, bayesian_irf, moments_varendo, sub_draws=40"), after))
    oo, row = results.workspace["oo_"], results.tables["posterior"].loc["mu"]
    assert oo["MarginalDensity"] == {"hssmc": pytest.approx(MARGINAL, abs=0.15)}
    assert results.parameters["mu"] == row["post. mean"] == pytest.approx(MEAN, abs=0.15 * DEVIATION)
    assert row["post. s.d."] == pytest.approx(DEVIATION, rel=0.12)
    assert oo["SmoothedShocks"]["Mean"]["e"].ravel() == pytest.approx(SAMPLE - MEAN, abs=0.5 * DEVIATION)
    assert {"PosteriorIRF", "PosteriorTheoreticalMoments", "posterior_function_results"} <= oo.keys()
    assert oo["Model_Comparison"]["m"]["Log_Marginal_Density"] == oo["MarginalDensity"]["hssmc"]
    assert not results.warnings


@pytest.mark.parametrize("estimated", ["mu, 1, 0.7, 9, normal_pdf, 0.4, 0.5;", "mu, 1, , , normal_pdf, 0.4, 0.5, 0.7;"])
def test_a_bound_or_a_cut_prior_lowers_the_marginal_density(run_text, estimated):
    """73% of the prior lies below 0.7. To leave that out would raise the logarithm by 1.29."""
    oo = run_text(mean_model(hssmc(300), estimated=estimated)).workspace["oo_"]
    assert oo["MarginalDensity"]["hssmc"] == pytest.approx(MARGINAL + stats.norm.logsf(0.7, MEAN, DEVIATION), abs=0.25)


def test_beside_dynare_with_a_prior_that_allows_explosive_roots(run_text, write_model):
    """Its figures are from 400 particles and 10 steps. It takes the prior's stable part for the whole."""
    write_model((HERE.parents[1] / "method_of_moments" / "growth.csv").read_text(), "growth.csv")
    oo = run_text(f"""
        var y; varexo e; parameters rho mu;
        model; y = mu + rho*(y(-1) - mu) + e; end;
        steady_state_model; y = mu; end;
        shocks; var e; stderr 0.06; end;
        varobs y;
        estimated_params; rho, normal_pdf, 0.9, 0.3; mu, normal_pdf, 1.5, 0.2; end;
        estimation(datafile='growth.csv', nobs=30, {hssmc(300)});
        """).workspace["oo_"]
    assert oo["MarginalDensity"]["hssmc"] == pytest.approx(48.2911 + stats.norm.logcdf(1, 0.9, 0.3), abs=0.2)
    assert oo["posterior_mean"]["parameters"] == pytest.approx({"rho": 0.7901, "mu": 1.5398}, abs=0.025)


def test_workers_and_a_cluster_give_the_same_particles(cluster, write_model, command, monkeypatch):  # noqa: F811
    write_model(mean_model(hssmc(40)))
    command("m.mod", "nograph", "-j", 1)
    alone, here, carry_out = loadmat(STORED)["particles"], [], Batch.carry_out
    monkeypatch.setattr(Batch, "carry_out", lambda batch, surface: here.append(batch) or carry_out(batch, surface))
    assert command("m.mod", "nograph", "--scheduler", cluster[0]).status == 0 and not here
    assert np.array_equal(loadmat(STORED)["particles"], alone)
    let_a_worker_go_first(monkeypatch)
    done = command("m.mod", "nograph", "-j", 2)
    assert done.status == 0 and "worker" not in done.err
    assert np.array_equal(loadmat(STORED)["particles"], alone)


def test_stored_particles_serve_only_their_own_posterior_and_format(write_model, command):
    first, loading = dynpy.run(write_model(mean_model(hssmc(40))), "nograph"), mean_model(hssmc(40, ", load_mh_file"))
    again = dynpy.run(write_model("set_dynare_seed(9);" + loading), "nograph")
    assert again.tables["posterior"].equals(first.tables["posterior"])
    assert "from another model" in command(write_model(loading.replace("0.4, 0.5", "0.3, 0.5")), "nograph").err
    stored = {name: it for name, it in loadmat(STORED).items() if not name.startswith("__")}
    assert stored["dynpy_format"] == 1
    savemat(STORED, stored | {"dynpy_format": 2.0})
    assert "written by a later dynpy" in command(write_model(loading), "nograph").err


def test_python_gets_the_particles_as_one_chain():
    fit = dynpy.load(mean_model(hssmc(40))).estimate(seed=1)
    assert fit.draws.shape == (40, 1) and list(fit.log_marginal_density) == ["hssmc"]
    assert fit.tables["tempering"]["lambda"].iloc[-1] == 1


@pytest.mark.parametrize(
    "text, message",
    [
        (mean_model(hssmc(3)), "'particles' must be a whole number of at least 8"),
        (mean_model(hssmc(40, ", load_mh_file")), "there are no particles"),
        (mean_model(hssmc(40), "generate_trace_plots(1);"), "makes no chains to draw"),
    ],
    ids=["few", "none", "traces"],
)
def test_a_fault_is_named(write_model, command, text, message):
    assert message in command(write_model(text), "nograph").err
