from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import dynpy
from compat_tests.commands.estimation.posterior.cases import (
    MARGINAL,
    MEAN,
    SAMPLE,
    VARIANCE,
    mean_model,
    two_series_model,
)

EVERYTHING = """mode_compute=0, mode_file=dynare_mode, mh_replic=4000, mh_jscale=0.8, bayesian_irf, irf=8, smoother,
    moments_varendo, contemporaneous_correlation, conditional_variance_decomposition=[1 4], filtered_vars, forecast=4,
    filter_step_ahead=[1 2], filter_covariance, smoothed_state_uncertainty, sub_draws=100, raftery_lewis_diagnostics"""
MOMENTS = "PosteriorTheoreticalMoments.dsge"
# From Dynare 6.3 with those options: each field's shape, its first entry, and that entry's posterior deviation.
# Its draws were worth 120 independent ones or more, and it took the model's quantities from 100 of them.
DYNARE = {
    "posterior_mean.parameters.rho": ((), 0.7216, 0.068),
    "posterior_mean.parameters.phi": ((), 0.3350, 0.087),
    "posterior_mean.parameters.mu": ((), 1.0992, 0.267),
    "posterior_mean.shocks_std.ex": ((), 0.4981, 0.062),
    "posterior_mean.measurement_errors_std.y": ((), 0.1896, 0.073),
    "posterior_mean.shocks_corr.ex_ez": ((), 0.1978, 0.116),
    "posterior_std.parameters.rho": ((), 0.0681, 0.04),
    "posterior_deciles.parameters.rho": ((9, 1), 0.6313, 0.1),
    "PosteriorIRF.dsge.Mean.y_ex": ((8, 1), 0.9576, 0.11),
    "PosteriorIRF.dsge.deciles.y_ex": ((8, 9), 0.8170, 0.18),
    f"{MOMENTS}.covariance.Mean.y.y": ((), 2.5229, 0.49),
    f"{MOMENTS}.correlation.Mean.x.y": ((5, 1), 0.6034, 0.075),
    f"{MOMENTS}.VarianceDecomposition.Mean.y.ex": ((), 0.7008, 0.069),
    f"{MOMENTS}.VarianceDecompositionME.Mean.y.ME": ((), 0.0161, 0.017),
    f"{MOMENTS}.ConditionalVarianceDecomposition.Mean.y.ex": ((1, 2), 0.5870, 0.073),
    f"{MOMENTS}.ConditionalVarianceDecompositionME.deciles.y.ex": ((9, 2), 0.4620, 0.12),
    "SmoothedVariables.Mean.y": ((80, 1), 2.1096, 0.05),
    "SmoothedShocks.Mean.ex": ((80, 1), 0.1853, 0.08),
    "UpdatedVariables.deciles.y": ((9, 80), 2.1390, 0.04),
    "FilteredVariables.Mean.y": ((80, 1), 1.7044, 0.1),
    "Filtered_Variables_2_step_ahead.Mean.y": ((80, 1), 1.4933, 0.14),
    "MeanForecast.Mean.y": ((4, 1), 1.8210, 0.1),
    "FilterCovariance.Mean": ((3, 3, 81), 2.5379, 0.68),
    "Smoother.State_uncertainty.Mean": ((3, 3, 80), 0.0358, 0.028),
}
SHAPES = {
    "posterior_density.parameters.rho": (512, 2),
    "SmoothedMeasurementErrors.density.SE_EOBS_y": (512, 2, 80),
    "FilteredVariablesKStepAhead": (2, 2, 82),
    "FilterCovariance.post_deciles": (3, 3, 81, 9),
    "PointForecastME.HPDinf.y": (4, 1),
    f"{MOMENTS}.contemporeaneous_correlation.deciles.y.x": (9, 1),
}


def field(struct, path):
    for key in path.split("."):
        struct = struct[key]
    return struct


def test_the_posterior_is_dynares_within_monte_carlo_error(run_text):
    oo = run_text(two_series_model(EVERYTHING)).workspace["oo_"]
    for path, (shape, first, deviation) in DYNARE.items():
        assert np.shape(value := field(oo, path)) == shape, path
        assert np.ravel(value)[0] == pytest.approx(first, abs=3.5 * deviation * (2 / 60) ** 0.5), path
    assert {path: field(oo, path).shape for path in SHAPES} == SHAPES
    assert oo["MarginalDensity"]["ModifiedHarmonicMean"] == pytest.approx(-198.62, abs=0.4)
    assert oo["convergence"]["geweke"][1]["SE_EOBS_y"]["prob_chi2_test"].shape == (1, 4)
    assert oo["convergence"]["raftery_lewis"][0]["N_min"] == 3746


def test_forecasts_and_smoothed_shocks_have_their_exact_laws(run_text):
    options = "posterior_sampling_method='independent_metropolis_hastings', mh_replic=600, mh_drop=0"
    oo = run_text(mean_model(f"{options}, smoother, forecast=2, no_posterior_kernel_density")).workspace["oo_"]
    for name, variance in (("MeanForecast", VARIANCE), ("PointForecast", VARIANCE + 1)):
        width = oo[name]["HPDsup"]["y"] - oo[name]["HPDinf"]["y"]
        assert width == pytest.approx(2 * stats.norm.ppf(0.95) * variance**0.5, rel=0.1)
        assert oo[name]["Mean"]["y"] == pytest.approx(MEAN, abs=0.04)
    assert oo["SmoothedShocks"]["Mean"]["e"].ravel() == pytest.approx(SAMPLE - MEAN, abs=0.04)
    assert "density" not in oo["SmoothedShocks"]


def test_a_users_function_sees_each_draw(run_text, write_model):
    header = "function c = f(x, M_, options_, oo_, estim_params_, bayestopt_, dataset_, dataset_info)"
    write_model(f"{header}\nc = {{x(2), M_.params(1), x(1)^2 - M_.Sigma_e}};", "f.m")
    after = """posterior_function(function='f', sampling_draws=50); prior_function(function='f', sampling_draws=300);
        after = cell2mat(oo_.posterior_function_results); before = cell2mat(oo_.prior_function_results);
        means = get_posterior_parameters('mean', M_, estim_params_, oo_, options_);"""
    results = run_text(mean_model("mh_replic=400", after, "mu, normal_pdf, 0.4, 0.5; stderr e, gamma_pdf, 1, 0.1;"))
    before, after = results.workspace["before"], results.workspace["after"]
    assert after.shape == (50, 3) and np.array_equal(after[:, 0], after[:, 1]) and np.abs(after[:, 2]).max() < 1e-14
    assert (before[:, 1].mean(), before[:, 1].std()) == pytest.approx((0.4, 0.5), abs=0.09)
    assert results.workspace["means"].ravel() == pytest.approx(results.tables["posterior"]["post. mean"].to_numpy())


def test_models_are_compared_by_their_marginal_densities(run_text, write_model):
    dynpy.run(write_model(mean_model("mh_replic=0", estimated="mu, normal_pdf, 0, 2;"), "wide.mod"), "nograph")
    compared = run_text(mean_model("mh_replic=0", "model_comparison m(0.25) wide.mod(0.75);")).workspace["oo_"]
    odds = 3 * np.exp(stats.multivariate_normal(np.zeros(8), np.eye(8) + 4).logpdf(SAMPLE) - MARGINAL)
    assert compared["Model_Comparison"]["wide"]["Bayes_Ratio"] == pytest.approx(odds, rel=1e-5)
    assert compared["Model_Comparison"]["m"]["Posterior_Model_Probability"] == pytest.approx(1 / (1 + odds), rel=1e-5)
    for line, said in (("(marginal_density=modifiedharmonicmean) wide", "mh_replic above 0"), ("gone", "run gone.mod")):
        with pytest.raises(dynpy.ModelError, match=said):
            run_text(f"var y; model; y = 0; end; model_comparison {line};")


def test_the_figures_and_tables_are_written(write_model):
    after = """generate_trace_plots([1 2]); trace_plot(options_, M_, estim_params_, 'PosteriorDensity', 2);
        mh_autocorrelation_function(options_, M_, estim_params_, 'DeepParameter', 1, 'mu'); write_latex_prior_table;"""
    dynpy.run(write_model(mean_model("mh_replic=2001, mode_check, bayesian_irf, sub_draws=5, tex", after)))
    drawn = "m_Priors m_CheckPlots m_udiag m_mdiag m_PriorsAndPosteriors m_Bayesian_IRF_e TracePlot_blck_1_2_all"
    drawn += " TracePlot_blck_2_Posterior MH_Autocorrelation_blck_1_mu"
    assert set(drawn.split()) <= {path.stem for path in Path("m/graphs").iterdir()}
    assert "normal & 0.4000 & 0.4000 & 0.5000" in Path("m/latex/m_priors_table.tex").read_text()
    assert r"90\% HPD inf" in Path("m/latex/m_posterior_1.tex").read_text()


def test_a_script_can_read_smoothed_series_and_estimate_a_density(run_text):
    after = """s = get_smooth('e', 'y'); u = get_update('x'); h = mh_optimal_bandwidth(s(:, 1), 8, 0, 'gaussian');
        [at, f] = kernel_density_estimate(s(:, 1), 512, 8, 0.4, 'gaussian');"""
    found = run_text(mean_model("mode_compute=0, smoother", after)).workspace
    assert np.hstack([found["s"], found["u"]]) == pytest.approx(SAMPLE[:, None] - [0.4, 0, 0.4])
    assert found["h"] == pytest.approx(SAMPLE.std() * (4 / 3 / 8) ** 0.2)
    assert found["f"].ravel() == pytest.approx(stats.norm.pdf(found["at"], SAMPLE - 0.4, 0.4).mean(axis=1), abs=1e-4)
