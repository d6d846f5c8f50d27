"""Statements that mean the same in discrete and continuous time."""

from __future__ import annotations

from dynpy.commands.catalog.spec import ACCEPTED, CommandSpec, OptionSpec, no_effect, raw

# `model.definition` reads these before the run starts.
_DEFINING = CommandSpec(None, options=None, needs_model=False)
_MODEL = CommandSpec(
    None,
    options={"linear": OptionSpec(raw), "differentiate_forward_vars": OptionSpec(raw)}
    | no_effect(
        "use_dll block bytecode cutoff mfs static_mfs no_static parallel_local_files balanced_growth_test_tol sparse"
        " sparse_dll markowitz gcc_compiler lcc_compiler"
    ),
    needs_model=False,
)
_DEFINITIONS = """var varexo varexo_det parameters model_local_variable trend_var log_trend_var change_type
    predetermined_variables var_remove model_remove model_replace steady_state_model"""
# These only prepare other commands. Where no later family runs them, a refusal comes at the command itself.
_PREPARATIONS = """estimated_params estimated_params_init estimated_params_bounds estimated_params_remove
    observation_trends deterministic_trends varexobs shock_groups init2shocks filter_initial_state
    heteroskedastic_shocks matched_moments matched_irfs matched_irfs_weights irf_calibration moment_calibration
    epilogue svar_identification compilation_setup print_bytecode_dynamic_model print_bytecode_static_model"""

COMMANDS = {
    **dict.fromkeys(_DEFINITIONS.split(), _DEFINING),
    "model": _MODEL,
    "model_options": _MODEL,
    **dict.fromkeys(_PREPARATIONS.split(), ACCEPTED),
}

DEFAULTS = {
    "nograph": False,
    "nodisplay": True,
    "nointeractive": True,
    "noprint": False,
    "verbosity": 1,
    "debug": False,
    "TeX": False,
    "graph_format": "png",
    "block": False,
    "bytecode": False,
    "use_dll": False,
    "linear": False,
}
