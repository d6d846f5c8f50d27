"""Occasionally binding constraints: OccBin."""

from __future__ import annotations

import math
from dataclasses import replace

from dynpy.commands.catalog import deterministic
from dynpy.commands.catalog.spec import (
    CommandSpec,
    OptionSpec,
    Role,
    Variant,
    flag,
    no_effect,
    numbers,
    refused,
    text,
    whole,
)
from dynpy.model.calendar import MAX_PERIODS
from dynpy.model.symbols import Kind

_LONGEST = 1_000_000
_SIMULATION = {
    "simul_periods": OptionSpec(whole(1, MAX_PERIODS), "occbin.simul.periods"),
    "simul_maxit": OptionSpec(whole(1), "occbin.simul.maxit"),
    "simul_check_ahead_periods": OptionSpec(whole(1, _LONGEST), "occbin.simul.check_ahead_periods"),
    "simul_max_check_ahead_periods": OptionSpec(whole(1), "occbin.simul.max_check_ahead_periods"),
    "simul_reset_check_ahead_periods": OptionSpec(flag, "occbin.simul.reset_check_ahead_periods_in_new_period"),
    "simul_reset_regime_in_new_period": OptionSpec(flag, "occbin.simul.reset_regime_in_new_period"),
    "simul_curb_retrench": OptionSpec(flag, "occbin.simul.curb_retrench"),
    "simul_periodic_solution": OptionSpec(flag, "occbin.simul.periodic_solution"),
    "simul_debug": OptionSpec(flag, "occbin.simul.debug"),
}
_EITHER_FILTER = """periods maxit check_ahead_periods max_check_ahead_periods curb_retrench periodic_solution
    inversion_filter piecewise_kalman_filter"""
_ESTIMATION = no_effect(
    " ".join(f"{stage}_{name}" for stage in ("likelihood", "smoother") for name in _EITHER_FILTER.split())
    + " likelihood_max_kalman_iterations likelihood_first_period_occbin_update likelihood_brute_force_regime_guess"
    " likelihood_brute_force_extra_regime_guess smoother_debug smoother_first_period_occbin_update"
    " smoother_max_number_of_iterations filter_use_relaxation filter_init_periods_using_particles filter_particle"
)
_REGIME_FILE = {
    "periods": OptionSpec(numbers),
    "filename": OptionSpec(text),
    "smoother": refused("dynpy has no smoother; remove the option to write the regimes of occbin_solver"),
    **no_effect("simul"),
}
_SHOCKS = deterministic.COMMANDS["shocks"]

COMMANDS = {
    "shocks": replace(
        _SHOCKS,
        options={**(_SHOCKS.options or {}), "surprise": OptionSpec(flag)},
        variants=(Variant("surprise", False, "occbin.setup:surprise_shocks"), *_SHOCKS.variants),
    ),
    "occbin_constraints": CommandSpec("occbin.setup:occbin_constraints"),
    "occbin_setup": CommandSpec("occbin.setup:occbin_setup", options=_SIMULATION | _ESTIMATION),
    "occbin_solver": CommandSpec(
        "occbin.solver:occbin_solver", Role.SOLVE, _SIMULATION, inspector="occbin.setup:inspect"
    ),
    "occbin_graph": CommandSpec(
        "occbin.reports:occbin_graph", Role.REPORT, {"noconstant": OptionSpec(flag)}, (Kind.ENDOGENOUS, Kind.EXOGENOUS)
    ),
    "occbin_write_regimes": CommandSpec("occbin.reports:occbin_write_regimes", Role.REPORT, _REGIME_FILE),
}

_SIMULATION_DEFAULTS = {
    "periods": 100,
    "maxit": 30,
    "check_ahead_periods": 200,
    "max_check_ahead_periods": math.inf,
    **dict.fromkeys(("reset_check_ahead_periods_in_new_period", "reset_regime_in_new_period"), False),
    **dict.fromkeys(("curb_retrench", "periodic_solution", "debug", "waitbar"), False),
    **dict.fromkeys(("SHOCKS", "exo_pos", "endo_init", "init_regime", "init_binding_indicator")),
}
DEFAULTS = {f"occbin.simul.{name}": value for name, value in _SIMULATION_DEFAULTS.items()}
