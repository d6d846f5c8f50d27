"""The words of the model language, in lower case. Cheap to import: no grammar is built here."""

from __future__ import annotations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo varexo_det parameters model_local_variable trend_var log_trend_var")

MODEL_BLOCKS = _words("model model_replace")
ASSIGNMENT_BLOCKS = _words(
    "initval endval histval steady_state_model initial_guess filter_initial_state epilogue observation_equations"
)
SHOCKS_BLOCKS = _words("shocks mshocks heteroskedastic_shocks conditional_forecast_paths")
SCENARIO_BLOCKS = _words("shock_paths perfect_foresight_controlled_paths")
ROWS_BLOCKS = SCENARIO_BLOCKS | _words(
    """homotopy_setup optim_weights osr_params_bounds ramsey_constraints occbin_constraints
    estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends matched_moments matched_irfs matched_irfs_weights
    shock_groups init2shocks irf_calibration moment_calibration generate_irfs svar_identification pac_target_info"""
)
BLOCKS = MODEL_BLOCKS | ASSIGNMENT_BLOCKS | SHOCKS_BLOCKS | ROWS_BLOCKS | {"verbatim"}

# Their parentheses hold a file's name, not options.
FILE_COMMANDS = _words("dynatype dynasave save_params_and_steady_state load_params_and_steady_state")
COMMANDS = FILE_COMMANDS | _words(
    """predetermined_variables change_type var_remove external_function model_options model_remove
    compilation_setup periods dsample set_time data database initval_file histval_file
    steady resid check model_info model_diagnostics print_bytecode_dynamic_model print_bytecode_static_model
    write_latex_original_model write_latex_dynamic_model write_latex_static_model write_latex_steady_state_model
    simul simulate perfect_foresight_setup perfect_foresight_solver
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver
    stoch_simul extended_path rplot forecast conditional_forecast plot_conditional_forecast
    occbin_setup occbin_solver occbin_graph occbin_write_regimes
    planner_objective ramsey_model ramsey_policy discretionary_policy evaluate_planner_objective osr osr_params
    varobs varexobs estimation unit_root_vars method_of_moments model_comparison calib_smoother smoother2histval
    prior_function posterior_function identification dynare_sensitivity sensitivity bvar_density bvar_forecast
    shock_decomposition realtime_shock_decomposition plot_shock_decomposition initial_condition_decomposition
    squeeze_shock_decomposition markov_switching svar sbvar svar_global_identification_check
    ms_estimation ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf ms_forecast ms_variance_decomposition
    var_model trend_component_model var_expectation_model pac_model
    heterogeneity_dimension heterogeneity_load_steady_state heterogeneity_compute_steady_state
    heterogeneity_solve heterogeneity_simulate"""
)
# Each declares this parameter, unless the file has.
PLANNER_COMMANDS = _words("ramsey_model ramsey_policy discretionary_policy")
PLANNER_DISCOUNT = "optimal_policy_discount_factor"
# Commands written after their subject, as in `alpha.prior(...)`.
DOTTED_COMMANDS = _words("prior options subsamples")

# Ordinary names in a discrete file.
CONTINUOUS_KEYWORDS = _words("simulate initial_guess observation_equations")
STATEMENT_KEYWORDS = DECLARATIONS | BLOCKS | COMMANDS | {"sigma_e"}

# Their argument names an auxiliary model, not a symbol.
MODEL_FUNCTIONS = _words("var_expectation pac_expectation pac_target_nonstationary")
BUILT_INS = MODEL_FUNCTIONS | _words(
    """exp log ln log10 sqrt cbrt abs sign sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh
    max min normcdf normpdf erf erfc steady_state diff adl"""
)

# The words that open a line inside a block.
SHOCK_WORDS = _words("var corr stderr periods values add multiply scales path process")
LINE_WORDS: dict[str, frozenset[str]] = {
    **dict.fromkeys(SHOCKS_BLOCKS, SHOCK_WORDS),
    "occbin_constraints": _words("name bind relax error_bind error_relax"),
    "pac_target_info": _words("target auxname_target_nonstationary component auxname kind growth"),
    "svar_identification": _words("exclusion equation restriction upper_cholesky lower_cholesky"),
    "matched_irfs": _words("var varexo periods values weights"),
    "shock_paths": _words("var exogenize endogenize periods values"),
    "perfect_foresight_controlled_paths": _words("exogenize endogenize periods values"),
}
