"""Estimation: what is estimated, the data, the filter and the smoother. `posterior` has the mode and the chains."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.posterior import ESTIMATION_OPTIONS
from dynpy.commands.catalog.spec import (
    ACCEPTED,
    CommandSpec,
    OptionSpec,
    Reader,
    Role,
    flag,
    names,
    no_effect,
    numbers,
    one_of,
    positive,
    raw,
    real,
    refused,
    text,
    whole,
)
from dynpy.commands.catalog.stochastic import GRAPH_OPTIONS, STOCH_SIMUL_OPTIONS, probability
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Text
from dynpy.syntax.statements import Option

MAX_STEPS_AHEAD = 10_000
_SKEWED_FILTER = 5
PARAMETER_SETS = (
    "calibration",
    "prior_mode",
    "prior_mean",
    "posterior_mode",
    "posterior_mean",
    "posterior_median",
    "mle_mode",
)


def counts(option: Option, largest: float = np.inf, smallest: int = 1) -> np.ndarray:
    """One whole number, or several."""
    values = numbers(option)
    if not values or not all(value.is_integer() and smallest <= value <= largest for value in values):
        limit = f" to {largest:,}" if largest < np.inf else ""
        message = f"the option '{option.name}' takes whole numbers from {smallest}{limit}"
        raise ModelError(message, option.at, f"write {option.name}=4 or {option.name}=[1:4]")
    return np.array(values)


def _first_rows(option: Option) -> np.ndarray | str:
    return option.value.value if isinstance(option.value, Text) else counts(option)


def _first_order(option: Option) -> int:
    if (order := whole(1)(option)) > 1:
        message = f"dynpy does not do the particle filter that order={order} asks for"
        raise UnsupportedError(message, option.at, "write order=1, for the Kalman filter")
    return order


def _algorithm(option: Option) -> int:
    if (number := whole(0, _SKEWED_FILTER)(option)) == _SKEWED_FILTER:
        raise UnsupportedError("dynpy does not do kalman_algo=5, the skewed filter", option.at, "remove the option")
    return number


def _tail(option: Option) -> float:
    if not 0 <= (value := real(option)) < 0.5:
        raise ModelError(
            "prior_trunc is the probability cut from each tail", option.at, "write prior_trunc=1e-10, or 0"
        )
    return value


def _kept(reader: Reader, spaced_names: str) -> dict[str, OptionSpec]:
    """Options that `options_` keeps under their own names."""
    return {name: OptionSpec(reader, name) for name in spaced_names.split()}


_DATA_FLAGS = "prefilter loglinear logdata"
_FILTER_FLAGS = "diffuse_filter heteroskedastic_filter"
_SMOOTHER_FLAGS = "filtered_vars filter_covariance filter_decomposition smoothed_state_uncertainty"
_ESTIMATION_FLAGS = "smoother selected_variables_only endogenous_prior no_init_estimation_check_first_obs"
_PARTICLES = """number_of_particles resampling resampling_threshold resampling_method filter_algorithm cpf_weights
    proposal_approximation distribution_approximation nonlinear_filter_initialization particle_filter_options"""
_AS_IN_STOCH_SIMUL = """ar irf irf_shocks irf_plot_threshold relative_irf conditional_variance_decomposition tex
    contemporaneous_correlation nodecomposition qz_criterium qz_zero_threshold schur_vec_tol noprint print solve_algo
    aim_solver dr dr_cycle_reduction_tol dr_cycle_reduction_maxiter dr_logarithmic_reduction_tol
    dr_logarithmic_reduction_maxiter sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol
    lyapunov_doubling_tol lyapunov_complex_threshold filtered_theoretical_moments_grid hp_ngrid irf_in_percent
    emas_girf emas_drop emas_tolf emas_max_iter analytical_girf"""

SAMPLE_OPTIONS = {
    **_kept(text, "datafile xls_sheet xls_range"),
    **_kept(flag, f"{_DATA_FLAGS} {_FILTER_FLAGS}"),
    **_kept(positive, "kalman_tol diffuse_kalman_tol"),
    "first_obs": OptionSpec(_first_rows, "first_obs"),
    "nobs": OptionSpec(counts, "nobs"),
    "kalman_algo": OptionSpec(_algorithm, "kalman_algo"),
    **_kept(flag, "use_univariate_filters_if_singularity_is_detected"),
    **no_effect("use_univariate_smoother_if_singularity_is_detected"),
}
PARAMETER_SET = {"parameter_set": OptionSpec(one_of(*PARAMETER_SETS), "parameter_set")}
_SMOOTHER_OPTIONS = {
    **SAMPLE_OPTIONS,
    **_kept(flag, _SMOOTHER_FLAGS),
    "filter_step_ahead": OptionSpec(lambda option: counts(option, MAX_STEPS_AHEAD), "filter_step_ahead"),
    **no_effect("smoother_redux"),
}
_OPTIONS = {
    **_SMOOTHER_OPTIONS,
    **GRAPH_OPTIONS,
    **{name: STOCH_SIMUL_OPTIONS[name] for name in _AS_IN_STOCH_SIMUL.split()},
    **_kept(flag, _ESTIMATION_FLAGS),
    **_kept(flag, "frequentist_smoother"),
    **dict.fromkeys(
        ("consider_all_endogenous", "consider_all_endogenous_and_auxiliary", "consider_only_observed"), OptionSpec(flag)
    ),
    "order": OptionSpec(_first_order),
    "presample": OptionSpec(whole(0), "presample"),
    "lik_init": OptionSpec(whole(1, 5), "lik_init"),
    "conditional_likelihood": OptionSpec(flag, "conditional_likelihood.status"),
    "prior_trunc": OptionSpec(_tail, "prior_trunc"),
    "forecast": OptionSpec(whole(0, MAX_STEPS_AHEAD), "forecast"),
    "conf_sig": OptionSpec(probability, "forecasts.conf_sig"),
    "dirname": OptionSpec(text, "dirname"),
    # There is one filter, and the steady state always gives the constant. At first order, Dynare too uses no particles.
    **no_effect(
        "fast_kalman_filter keep_kalman_algo_if_singularity_is_detected rescale_prediction_error_covariance constant"
        " noconstant analytic_derivation_mode use_penalized_objective_for_hessian dsge_varlag"
        " skewed_kalman_prune_tol skewed_kalman_rank_deficiency_transform skewed_kalman_mvnlogcdf lik_algo"
        f" k_order_solver pruning {_PARTICLES}"
    ),
    "dsge_var": refused("DSGE-VAR is not done; remove the option to estimate the DSGE model alone"),
    "estimate_initial_states_endogenous_prior": refused("remove it, and the filter integrates the first state out"),
    "proposal_distribution": refused("give it in posterior_sampler_options"),
    "partial_information": refused("remove it to estimate with full information"),
    **ESTIMATION_OPTIONS,
}
_DATA_OPTIONS = {
    **dict.fromkeys(("file", "series", "xls_sheet", "xls_range"), OptionSpec(text)),
    **dict.fromkeys(("first_obs", "last_obs"), OptionSpec(raw)),
    "nobs": OptionSpec(whole(1)),
}
_HISTVAL_OPTIONS = {
    "period": OptionSpec(whole(1)),
    **dict.fromkeys(("infile", "outfile"), OptionSpec(text)),
    **dict.fromkeys(("invars", "outvars"), OptionSpec(names)),
}


def _block(handler: str, *flags: str) -> CommandSpec:
    return CommandSpec(f"estimation.{handler}", options=dict.fromkeys(flags, OptionSpec(flag)), needs_model=False)


COMMANDS = {
    "estimated_params": _block("declarations:estimated_params", "overwrite"),
    "estimated_params_init": _block("declarations:initial_values", "use_calibration"),
    "estimated_params_bounds": _block("declarations:bounds"),
    "estimated_params_remove": _block("declarations:remove"),
    **dict.fromkeys(
        ("prior", "options"), CommandSpec("estimation.dotted_priors:declare", options=None, needs_model=False)
    ),
    "subsamples": ACCEPTED,
    "observation_trends": _block("filter_blocks:observation_trends"),
    "filter_initial_state": CommandSpec("estimation.filter_blocks:filter_initial_state"),
    "heteroskedastic_shocks": _block("filter_blocks:heteroskedastic_shocks", "overwrite"),
    "unit_root_vars": _block("filter_blocks:unit_root_vars"),
    "irf_calibration": CommandSpec(
        "estimation.restrictions:declare", options=_kept(flag, "relative_irf"), needs_model=False
    ),
    "moment_calibration": _block("restrictions:declare"),
    "data": CommandSpec("estimation.dataset:data", options=_DATA_OPTIONS, needs_model=False),
    "estimation": CommandSpec(
        "estimation.estimation:estimation",
        Role.SOLVE,
        _OPTIONS,
        (Kind.ENDOGENOUS,),
        inspector="estimation.checks:inspect",
        stochastic=True,
    ),
    "calib_smoother": CommandSpec(
        "estimation.smoothing:calib_smoother",
        Role.SOLVE,
        _SMOOTHER_OPTIONS | PARAMETER_SET,
        (Kind.ENDOGENOUS,),
        inspector="estimation.checks:inspect_data",
        stochastic=True,
    ),
    "smoother2histval": CommandSpec("estimation.history:smoother2histval", Role.STEADY, _HISTVAL_OPTIONS),
}

DEFAULTS = {
    **dict.fromkeys(f"{_DATA_FLAGS} {_FILTER_FLAGS} {_SMOOTHER_FLAGS} {_ESTIMATION_FLAGS}".split(), False),
    **dict.fromkeys(("filter_step_ahead", "parameter_set", "trend_coeffs")),
    **dict.fromkeys(("first_obs", "nobs"), np.nan),
    **dict.fromkeys(("presample", "forecast", "kalman_algo"), 0),
    "datafile": "",
    "xls_range": "",
    "xls_sheet": 1,
    "frequentist_smoother": True,
    "lik_init": 1,
    "kalman_tol": 1e-10,
    "diffuse_kalman_tol": 1e-6,
    "Harvey_scale_factor": 10,
    "use_univariate_filters_if_singularity_is_detected": 1,
    "conditional_likelihood.status": False,
    "prior_trunc": 1e-10,
}
