"""Continuous-time models fitted to data at intervals. Closed forms and a fine grid give the expected values."""

import numpy as np
import pytest
from scipy import signal, stats

import dynpy
from compat_tests.commands.estimation.small_models import DRAWS, Y, ar1_likelihood, csv

OU = """var(state) y; varexo dW; parameters theta mu; theta = 0.7; mu = 2;
model; diff(y) = -theta*(y - mu) + dW; end;
shocks; var dW; stderr 0.4; end;
"""
FIT = "estimated_params; theta, 0.7, 0.01, 20; mu, 2; stderr dW, 0.4, 0.001, 10; end;\n"
TWO = """var(state) a b; var(jump) p; var y; varexo u v; parameters theta; theta = 0.7;
model; diff(a) = -theta*a + u; diff(b) = a - 0.3*b + v; diff(p) = 0.5*p - b; y = a + b; end;
shocks; var u; stderr 0.4; var v; stderr 0.2; corr u, v = 0.5; end;
"""
FIXED = "estimated_params; theta, normal_pdf, 0.7, 1e-7; end;\n"


def likelihood(text, data, **options):
    posterior = dynpy.load(text).log_posterior(data=data, **options)
    return posterior.log_likelihood(posterior.start)


def ou_density(series, windows, theta=0.7, sigma=0.4):
    """Each value is a sum of weights times the means of the process over windows (weight, from, to), or at dates."""

    def twice_integrated(lag):
        return (np.exp(-theta * abs(lag)) + theta * abs(lag)) / theta**2

    def between(first, second):
        (a, b), (c, d) = (
            (start - 1e-4, end + 1e-4) if start == end else (start, end) for start, end in (first, second)
        )
        if first[0] == first[1] and second[0] == second[1]:
            return np.exp(-theta * abs(first[0] - second[0]))
        corners = twice_integrated(b - c) + twice_integrated(a - d) - twice_integrated(b - d) - twice_integrated(a - c)
        return corners / (b - a) / (d - c)

    covariance = [[sum(w * v * between(x, z) for w, *x in one for v, *z in two) for two in windows] for one in windows]
    return stats.multivariate_normal(cov=np.array(covariance) * sigma**2 / (2 * theta)).logpdf(series)


@pytest.mark.parametrize("interval", [1, 0.25, 30])
def test_an_ornstein_uhlenbeck_process_has_the_likelihood_of_its_autoregression(interval):
    data, rho = np.where(np.arange(60) % 7 == 3, np.nan, Y), np.exp(-0.7 * interval)
    expected = ar1_likelihood(data, rho, 2, 0.4 * np.sqrt((1 - rho**2) / 1.4))
    assert likelihood(f"{OU}varobs y;{FIT}", {"y": data}, interval=interval) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("span", "interval"), [(1, 1), (1, 0.5), (3, 1 / 3)])
def test_a_flow_is_the_mean_over_its_periods(span, interval):
    ends = np.arange(span, 25, span)
    data = np.full(24, np.nan)
    data[ends - 1] = Y[: len(ends)]
    expected = ou_density(Y[: len(ends)] - 2, [[(1, (n - span) * interval, n * interval)] for n in ends])
    found = likelihood(f"{OU}varobs(flow={span}) y;{FIT}", {"y": data}, interval=interval)
    assert found == pytest.approx(expected, rel=1e-9)


def test_the_growth_of_a_quarterly_flow_beside_a_monthly_value():
    text = f"{OU}varobs y; varobs(flow=3) g; observation_equations; g = 100*log(y/y(-3)) + mu; end;{FIT}"
    growth = np.where(np.arange(1, 13) % 3, np.nan, 2 + 5 * DRAWS[1, :12])
    windows = [[(1, n, n)] for n in range(1, 13)] + [[(50, n - 3, n), (-50, n - 6, n - 3)] for n in range(3, 13, 3)]
    expected = ou_density(np.concatenate([Y[:12], growth[2::3]]) - 2, windows)
    assert likelihood(text, {"y": Y[:12], "g": growth}) == pytest.approx(expected, rel=1e-5)


def test_noise_in_an_observation_equation_is_a_measurement_error():
    declared = OU.replace("dW;", "dW e;", 1) + "shocks; var e; stderr 0.1; end;"
    by_formula = likelihood(f"{declared}varobs z; observation_equations; z = y + e; end;{FIT}", {"z": Y}, interval=0.25)
    by_block = likelihood(f"{OU}varobs y; shocks; var y; stderr 0.2; end;{FIT}", {"y": Y}, interval=0.25)
    assert by_formula == pytest.approx(by_block, rel=1e-10)


def test_a_process_is_observed_through_the_model():
    text = """var(jump) p; varexo z; parameters r; r = 0.5; model; diff(p) = r*p - z; end;
    shocks; var z; process = AR1(rho=0.4, sigma=0.3); end; varobs p; estimated_params; r, 0.5; end;"""
    slope = 1 / (0.5 - np.log(0.4))
    assert likelihood(text, {"p": Y - 2}) == pytest.approx(ar1_likelihood(Y - 2, 0.4, 0, 0.3 * slope), rel=1e-9)


def test_loglinear_takes_logs_around_a_steady_state_that_is_searched_for():
    text = """var(state, positive) y; varexo dW; parameters mu; mu = 1;
    model; diff(y)/y = -0.7*(log(y) - mu) + dW; end; shocks; var dW; stderr 0.4; end;
    varobs y; estimated_params; mu, 1.5; end;"""
    posterior, rho = dynpy.load(text).log_posterior(data={"y": np.exp(Y)}, loglinear=True), np.exp(-0.7)
    assert posterior([2.0]) == pytest.approx(ar1_likelihood(Y, rho, 2, 0.4 * np.sqrt((1 - rho**2) / 1.4)), rel=1e-9)


def test_brownian_motion_needs_the_diffuse_filter():
    text = """var(state) y; varexo dW; model; diff(y) = dW; end; steady_state_model; y = 0; end;
    varobs y; estimated_params; stderr dW, 0.4; end;"""
    with pytest.raises(dynpy.DynpyError, match="diffuse_filter"):
        likelihood(text, {"y": Y})
    found = likelihood(text, {"y": Y}, diffuse_filter=True, presample=1, interval=4)
    assert found == pytest.approx(stats.norm(0, 0.8).logpdf(np.diff(Y)).sum(), rel=1e-9)


def test_flows_recover_the_parameters_of_a_fine_simulation_and_values_do_not():
    steps, count = 200, 2000
    noise = np.random.default_rng(3).normal(size=steps * count) * 0.4 / np.sqrt(steps)
    means = 2 + signal.lfilter([1], [1, 0.7 / steps - 1], noise).reshape(count, steps).mean(axis=1)
    right, wrong = (
        dynpy.load(f"{OU}varobs{kind} y;{FIT}").estimate(data={"y": means}).summary for kind in ("(flow)", "")
    )
    truth = np.array([0.4, 0.7, 2])
    assert (abs(right["Estimate"] - truth) < 2.5 * right["s.d."]).all()
    assert (abs(wrong["Estimate"] - truth) > 8 * wrong["s.d."]).iloc[:2].all()


def fine_grid(periods, steps=100):
    """y of TWO on a grid from long before the sample, as [time, shock, time of the shock], and the shocks' variance."""
    lags = (np.arange((periods + 40) * steps) + 0.5) / steps
    a, b = np.exp(-0.7 * lags), np.exp(-0.3 * lags)
    kernels = np.array([a + (b - a) / 0.4, b])
    ends = (41 + np.arange(periods)) * steps
    effects = np.array([np.pad(kernels[:, end - 1 :: -1], ((0, 0), (0, len(lags) - end))) for end in ends])
    return effects, np.array([[0.16, 0.04], [0.04, 0.04]]) / steps


def test_the_smoother_and_the_decomposition_are_expectations_of_the_brownian_motions(run_text, write_model):
    write_model(csv(y=DRAWS[0, :6]), "d.csv")
    results = run_text(f"{TWO}varobs y; calib_smoother(datafile='d.csv'); shock_decomposition y;")
    effects, variance = fine_grid(6)
    weighted = np.einsum("tjs,jk->tks", effects, variance)
    weights = np.linalg.solve(np.einsum("tks,rks->tr", weighted, effects), DRAWS[0, :6])
    increments = np.tensordot(weights, weighted, 1)[:, 4000:]
    expected = increments.reshape(2, 6, 100).sum(axis=2).T
    assert results.tables["smoothed_shocks"].to_numpy() == pytest.approx(expected, rel=1e-4)
    parts = np.einsum("tjs,js->jt", effects[..., 4000:], increments)
    found = results.workspace["oo_"]["shock_decomposition"]
    assert found.shape == (4, 4, 6)
    assert found[3, :2] == pytest.approx(parts, abs=1e-4)
    assert found[3, 3] == pytest.approx(DRAWS[0, :6])


def test_a_forecast_reverts_to_the_mean_within_the_exact_band():
    fit = dynpy.load(f"{OU}varobs y;{FIT}").estimate(data={"y": Y}, mode_compute=0, forecast=3, interval=0.5)
    decay, forecast = np.exp(-0.35 * np.arange(1, 4)), fit.tables["forecast"]
    assert forecast["y"].to_numpy() == pytest.approx(2 + (Y[-1] - 2) * decay)
    width = stats.norm.ppf(0.95) * 0.4 * np.sqrt((1 - decay**2) / 1.4)
    assert (forecast["y upper"] - forecast["y"]).to_numpy() == pytest.approx(width)


def test_posterior_responses_and_moments_are_those_of_stoch_simul():
    model = dynpy.load(f"{TWO}varobs p; varobs(flow) y; observation_equations; g = b - b(-1); end;{FIXED}")
    shared = {"irf": 5, "interval": 0.5, "conditional_variance_decomposition": [2]}
    plain = model.stoch_simul(order=1, flow=["y"], **shared).workspace["oo_"]
    data = {"y": DRAWS[0, :20] / 5, "p": DRAWS[1, :20] / 5}
    wanted = {"bayesian_irf": True, "moments_varendo": True, "smoother": True, "forecast": 2, "sub_draws": 4}
    fit = model.estimate("y", "p", "g", data=data, mh_replic=40, jobs=1, **wanted, **shared).workspace["oo_"]
    responses, moments = fit["PosteriorIRF"]["dsge"]["Mean"], fit["PosteriorTheoreticalMoments"]["dsge"]
    for key in ("y_u", "y_v", "p_u", "p_v"):
        assert np.ravel(responses[key]) == pytest.approx(np.ravel(plain["irfs"][key]), rel=1e-5)
    assert np.ravel(responses["g_u"]) == pytest.approx(np.diff(np.ravel(plain["irfs"]["b_u"]), prepend=0), rel=1e-5)
    assert moments["covariance"]["Mean"]["y"]["p"] == pytest.approx(plain["var"][3, 2], rel=1e-5)
    share = moments["VarianceDecomposition"]["Mean"]["y"]["v"]
    assert 100 * share == pytest.approx(plain["variance_decomposition"][3, 1], rel=1e-5)
    ahead = moments["ConditionalVarianceDecomposition"]["Mean"]["y"]["v"]
    assert ahead == pytest.approx(plain["conditional_variance_decomposition"][3, 0, 1], rel=1e-5)
    assert np.ravel(fit["SmoothedVariables"]["Mean"]["y"]) == pytest.approx(data["y"])


def test_another_process_builds_the_same_posterior(run_text, write_model):
    from dynpy.commands.estimation.inputs import last_run
    from dynpy.commands.estimation.portable import pack
    from dynpy.workflows.unpacking import unpack

    write_model(csv(y=Y), "d.csv")
    text = OU.replace("dW;", "dW m;", 1).replace("y - mu", "y - mu - m") + "shocks; var m; path = 0.1; end; x = 1;\n"
    session = run_text(f"{text}varobs(flow) y;{FIT}estimation(datafile='d.csv', mode_compute=0, interval=2);")._session
    problem = last_run(session).problem
    assert unpack(pack(session, problem)).log_posterior(1.1 * problem.start) == problem.log_posterior(
        1.1 * problem.start
    )


QUARTERLY = np.where(np.arange(1, 61) % 3, np.nan, Y)


@pytest.mark.parametrize(
    ("data", "option", "said"),
    [
        (QUARTERLY, "flow", "only every 3 rows"),
        (np.where(np.arange(60) < 30, QUARTERLY, Y), "flow", "only every 3 rows"),
        (np.repeat(Y[:20], 3), "flow=3", "repeats each of its values for 3 rows"),
    ],
)
def test_a_quarterly_flow_is_never_taken_for_a_monthly_one_in_silence(data, option, said):
    with pytest.raises(dynpy.DynpyError, match=rf"(?s){said}.*varobs\(flow=3\)"):
        likelihood(f"{OU}varobs({option}) y;{FIT}", {"y": data})


def test_a_flow_may_have_gaps(capsys):
    assert np.isfinite(likelihood(f"{OU}varobs(flow=1) y;{FIT}", {"y": QUARTERLY}))
    assert np.isfinite(likelihood(f"{OU}varobs(flow) y;{FIT}", {"y": np.where(DRAWS[1] > 0.5, np.nan, Y)}))
    assert np.isfinite(likelihood(f"{OU}varobs(flow=3) y;{FIT}", {"y": QUARTERLY}))
    assert not capsys.readouterr().err
    likelihood(f"{OU}varobs(flow=3) y;{FIT}", {"y": QUARTERLY[2:]})
    assert "move the series down by 2" in capsys.readouterr().err


RUN = "estimation(datafile='d.csv', mode_compute=0);"
NOISY = OU.replace("y;", "y; var z;", 1).replace("dW;", "dW e;", 1).replace("end;", "z = y + e; end;", 1)
PROCESS = OU.replace("stderr 0.4", "process = AR1(rho=theta, sigma=1)")


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        (f"{NOISY}varobs z; estimated_params; stderr e, 1; end;{RUN}", 1, "the observed 'z' has no value at a date"),
        (f"{OU}varobs w;", 1, "'w' is not declared"),
        (f"{OU}varobs y; varobs(flow) y;", 1, "differ in flow"),
        (f"{OU}varobs(flow=0.5) y;", 1, "whole number"),
        (f"{OU}varobs y;{FIT}estimation(datafile='d.csv', flow);", 1, "varobs(flow) y"),
        (f"{OU}observation_equations; z = y(+1); end;", 1, "only a variable takes a lag"),
        (f"{OU}observation_equations; z = diff(y); end;", 1, "y - y(-1)"),
        (f"{OU}observation_equations; mu = y; end;", 1, "parameter"),
        (f"{OU}observation_equations; z = y; z = 2*y; end;", 1, "defined twice"),
        (f"{OU}varobs z; observation_equations; z = log(y - 2); end;{FIT}{RUN}", 1, "no finite value"),
        (f"{OU}varobs y z; observation_equations; z = 2*y; end;{FIT}{RUN}", 1, "stochastic singularity"),
        (f"{PROCESS}varobs y; estimated_params; theta, 0.5; end;{RUN}", 1, "cannot set this process"),
        (f"{PROCESS}varobs y; estimated_params; stderr dW, 0.5; end;{RUN}", 1, "follows a process"),
        (f"{OU}varobs y; filter_initial_state; y(0) = 1; end;{FIT}{RUN}", 3, "filter_initial_state"),
        (f"{OU}varobs y;{FIT}{RUN}initial_condition_decomposition;", 3, "initial_condition_decomposition"),
    ],
)
def test_bad_input_is_named(command, write_model, text, status, said):
    write_model(csv(y=Y, z=2 * Y), "d.csv")
    outcome = command(write_model(text), "nograph")
    assert (outcome.status, said in outcome.err) == (status, True), outcome.err
