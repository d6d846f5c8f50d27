"""Moments, simulations and forecasts of values at an instant and of means over a period."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from dynpy.processes import AR1

THETA, SIG = 0.7, 0.5
VARIANCE = SIG**2 / (2 * THETA)
PROCESS = f"""
    var(state) z; var y; varexo dW; parameters theta; theta = {THETA};
    model; diff(z) = -theta*z + {SIG}*dW; y = z; end;
    shocks; var dW; stderr 1; end;"""
TWO_SHOCKS = """
    var(state) a b; var y; varexo u v;
    model; diff(a) = -0.5*a + u; diff(b) = -2*b + v; y = a + b; end;
    shocks; var u; stderr 1; var v; stderr 3; {} end;"""


def flow_covariances(theta, interval):
    """Of the mean over a period: with itself, with the one before, and with the value at the period's end."""
    x = theta * interval
    fall = -np.expm1(-x)
    return SIG**2 / theta * np.array([(x - fall) / x**2, fall**2 / (2 * x**2), fall / (2 * x)])


@pytest.mark.parametrize(("theta", "interval"), [(THETA, 1), (THETA, 0.01), (THETA, 12.5), (1e4, 1), (1e-4, 1)])
def test_moments_of_means_and_of_values(load_text, theta, interval):
    oo = load_text(PROCESS).stoch_simul(parameters={"theta": theta}, flow="y", interval=interval, ar=2).workspace["oo_"]
    own, lagged, with_end = flow_covariances(theta, interval)
    assert_allclose(oo["var"], [[SIG**2 / (2 * theta), with_end], [with_end, own]])
    decay = np.exp(-theta * interval)
    assert_allclose([np.diag(lag) for lag in oo["autocorr"]], np.outer([1, decay], [decay, lagged / own]), atol=1e-15)


@pytest.mark.parametrize("interval", [1e-13, 1, 1e9])
def test_a_very_slow_state_beside_a_very_fast_one(load_text, interval):
    model = load_text(TWO_SHOCKS.format("").replace("0.5*a", "1e-5*a").replace("2*b", "1e5*b"))
    assert_allclose(model.stoch_simul(interval=interval).moments["VARIANCE"][:2], [1 / 2e-5, 9 / 2e5], rtol=1e-10)


def test_the_mean_of_a_random_walk_has_workings_forecast_variance(run_text):
    text = PROCESS.replace(f"theta = {THETA}", "theta = 0") + "steady_state_model; z = 0; y = 0; end;"
    fields = run_text(text + "stoch_simul(flow=y); forecast(periods=3);").workspace["oo_"]["forecast"]
    assert_allclose(fields["HPDsup"]["y"].ravel(), norm.ppf(0.95) * SIG * np.sqrt(np.arange(3) + 1 / 3))
    assert_allclose(fields["HPDsup"]["z"].ravel(), norm.ppf(0.95) * SIG * np.sqrt(np.arange(3) + 1))


def test_a_forecast_starts_at_initval(run_text):
    results = run_text(
        PROCESS + "initval; z = 2; end; stoch_simul; forecast(periods=4, interval=0.5, flow=y, conf_sig=0.8);"
    )
    table, t = results.tables["forecast"], 0.5 * np.arange(1, 5)
    assert list(table.index) == list(t)
    assert_allclose(table["z"], 2 * np.exp(-THETA * t))
    assert_allclose(table["y"], 2 * np.exp(-THETA * t) * np.expm1(THETA / 2) / (THETA / 2))
    assert_allclose(table["z upper"] - table["z"], norm.ppf(0.9) * np.sqrt(VARIANCE * -np.expm1(-2 * THETA * t)))
    assert not results.warnings


def test_variance_decompositions(load_text):
    tables = (
        load_text(TWO_SHOCKS.format("")).stoch_simul(conditional_variance_decomposition=[1, 4], interval=0.5).tables
    )
    assert_allclose(tables["variance_decomposition"].loc["y"], [100 / 3.25, 225 / 3.25])
    parts = np.array([1 - np.exp(-2), 2.25 * (1 - np.exp(-8))])
    assert_allclose(tables["conditional_variance_decomposition"].loc["y, period 4"], 100 * parts / parts.sum())


def test_correlated_shocks_are_made_orthogonal_in_their_order(load_text):
    results = load_text(TWO_SHOCKS.format("corr u, v = 0.6;")).stoch_simul()
    assert_allclose(results.irfs.iloc[0], [1, 1.8, 2.8, 0, 2.4, 2.4])
    assert results.workspace["oo_"]["var"][0, 1] == pytest.approx(1.8 / 2.5)


def test_a_measurement_error_gets_its_share(run_text):
    oo = run_text(TWO_SHOCKS.format("var y = 0.75;") + "varobs y; stoch_simul;").workspace["oo_"]
    assert_allclose(oo["variance_decomposition_ME"], [[25, 56.25, 18.75]])


@pytest.mark.parametrize("interval", [0.05, 1, 10])
def test_a_simulation_is_exact_at_any_interval(load_text, interval):
    """The errors of the exact one-step forecast are white, with the exact variance."""
    results = load_text(PROCESS).stoch_simul(periods=40_000, interval=interval, flow="y", seed=1, irf=0)
    oo, decay = results.workspace["oo_"], np.exp(-THETA * interval)
    (z, y), noise = oo["endo_simul"], oo["exo_simul"][:, 0]
    errors = z[1:] - decay * z[:-1]
    assert errors.var() == pytest.approx(VARIANCE * (1 - decay**2), rel=0.03)
    assert abs(np.corrcoef(errors, z[:-1])[0, 1]) < 0.02
    assert noise.var() == pytest.approx(1 / interval, rel=0.03)
    # The equation itself, integrated over each period.
    assert_allclose(np.diff(z) / interval, -THETA * y[1:] + SIG * noise[1:], atol=1e-10)
    assert results.tables["simulation"].index[-1] == pytest.approx(40_000 * interval)


def test_a_simulation_follows_its_seed_and_splits_by_shock(load_text):
    model = load_text(TWO_SHOCKS.format(""))
    first, again, other = (model.stoch_simul(periods=20_000, seed=seed) for seed in (1, 1, 2))
    assert first.moments.equals(again.moments) and not first.moments.equals(other.moments)
    assert_allclose(first.tables["variance_decomposition"], [[100, 0], [0, 100], [30.8, 69.2]], atol=1.5)


def test_a_second_order_simulation_follows_the_exact_solution(load_text):
    """x is exp(z) on every path, so the rule's drift and state-dependent loading must rebuild 1 + z + z^2/2."""
    model = load_text("""var(state) z x; var y; varexo dW;
                         model; diff(z) = -0.1*z + dW; diff(log(x)) = -0.1*log(x) + dW; y = z^2; end;
                         shocks; var dW; stderr 0.1; end;""")
    results = model.stoch_simul(periods=30_000, interval=0.1, seed=3, flow="y", pruning=True)
    z, x, y = results.tables["simulation"].to_numpy().T
    assert np.std(x - 1 - z - z**2 / 2) < 0.08 * np.std(z**2 / 2)
    assert y.mean() == pytest.approx(np.mean(z**2), rel=1e-3)


@pytest.mark.parametrize("options", [{}, {"hp_filter": 1600}, {"bandpass_filter": [6, 32]}])
def test_a_process_has_the_discrete_one_s_values_at_whole_dates(load_text, options):
    shocks = "shocks; var a, b; process = VAR1(rho=[0.8, 0.2; -0.1, 0.6], Sigma=[1, 0.3; 0.3, 2], mu=[1, 2]); end;"
    options = options | {"order": 1, "spectral_density": True}
    ours = load_text(f"var(state) k; var x y; varexo a b; model; x = a; y = b; diff(k) = -k; end; {shocks}")
    ours = ours.stoch_simul("x", "y", **options).workspace["oo_"]
    theirs = (
        load_text(f"var x y; varexo a b; model; x = a; y = b; end; {shocks}").stoch_simul(**options).workspace["oo_"]
    )
    for field in ("mean", "var", "autocorr"):
        assert_allclose(ours[field], theirs[field], rtol=1e-9)
    assert_allclose(ours["SpectralDensity"]["density"], theirs["SpectralDensity"]["density"], rtol=1e-7, atol=1e-20)


def test_filtered_shares_are_those_of_the_shocks_alone(load_text):
    model = load_text(TWO_SHOCKS.format(""))
    results = model.stoch_simul(hp_filter=100, flow=True)
    variance = results.moments["VARIANCE"]
    assert_allclose(results.tables["variance_decomposition"].loc["y"], 100 * variance[["a", "b"]] / variance["y"])


def test_processes_from_python_and_as_white_noise(load_text):
    model = load_text(PROCESS.replace("stderr 1", "process = Normal(sigma=2, mu=1.4)"))
    assert_allclose(model.stoch_simul().moments.loc["z"], [1, 2 * VARIANCE**0.5, 4 * VARIANCE])
    driven = model.with_processes({"dW": AR1(rho=np.exp(-0.3), sigma=np.sqrt(1 - np.exp(-0.6)))}).stoch_simul()
    assert driven.moments.loc["z", "VARIANCE"] == pytest.approx(SIG**2 / (THETA * (THETA + 0.3)))


def test_a_chain_is_replaced_with_a_warning_and_a_path_starts_at_its_mean(run_text):
    results = run_text("""
        var(state) k; var y; varexo a; model; diff(k) = a - k; y = a; end; initval(steady); end;
        shocks; var a; process = MarkovChain(values=[1; 3], transitions=[0.9, 0.1; 0.1, 0.9]); end;
        stoch_simul(ar=1); simulate(T=5, N=5);""")
    assert_allclose(results.moments.loc["y"], [2, 1, 1])
    assert results.tables["autocorrelations"].loc["y", "1"] == pytest.approx(0.8)
    assert_allclose(results.path, 2)
    assert ["is not normal" in results.warnings[0], "simulate ignores the risk" in results.warnings[1]] == [True, True]
