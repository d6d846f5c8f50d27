"""Values, shocks, the steady state and perfect foresight."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.spec import (
    NO_EFFECT,
    CommandSpec,
    OptionSpec,
    Reader,
    Role,
    Variant,
    flag,
    names,
    no_effect,
    one_of,
    opposite,
    positive,
    raw,
    real,
    refused,
    text,
    whole,
)
from dynpy.matlab.value_types import Dates
from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import Period, read_date
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.expressions import Text
from dynpy.syntax.statements import Option

SURPRISES_SETUP = "perfect_foresight_with_expectation_errors_setup"
SURPRISES_SOLVER = "perfect_foresight_with_expectation_errors_solver"
MARGINAL_STEP = 0.01


def _period(option: Option) -> Period:
    return read_date(option.value) if isinstance(option.value, Text) else whole(1)(option)


def _date(option: Option) -> Dates:
    if not isinstance(option.value, Text):
        raise ModelError(f"the option '{option.name}' needs a date", option.at, f"write {option.name}=2024Q1")
    date = read_date(option.value)
    return Dates(date.frequency, np.array([date.count]))


def _share(option: Option) -> float:
    if not 0 < (value := real(option)) <= 1:
        raise ModelError(
            f"the option '{option.name}' must be above 0 and at most 1", option.at, f"write {option.name}=0.5"
        )
    return value


def _marginal_step(option: Option) -> float:
    return MARGINAL_STEP if option.value is None else real(option) and _share(option)


def _kept_in_simul(**readers: Reader) -> dict[str, OptionSpec]:
    return {name: OptionSpec(read, f"simul.{name}") for name, read in readers.items()}


_ALL_VALUES = {"all_values_required": OptionSpec(flag)}
_LEARNT = {"learnt_in": OptionSpec(_period)}
SHOCKS_OPTIONS = {"overwrite": OptionSpec(flag), **_LEARNT}
_LEARNT_SHOCKS = Variant("learnt_in", 1, "shocks.blocks:learnt_shocks")
_FILE = {"": OptionSpec(text)}
_DATA = {
    "datafile": OptionSpec(text),
    "filename": OptionSpec(text),
    "series": OptionSpec(text),
    "first_obs": OptionSpec(raw),
    "first_simulation_period": OptionSpec(raw),
    "last_simulation_period": OptionSpec(raw),
    "last_obs": OptionSpec(raw),
    "nobs": OptionSpec(whole(1)),
}
_SOLVE_ALGO = OptionSpec(whole(0, 14), "solve_algo")  # 10 and 11 enforce complementarity conditions
PRINTING = {"noprint": OptionSpec(flag, "noprint"), "print": OptionSpec(opposite, "noprint")}
STEADY_OPTIONS = {
    "maxit": OptionSpec(whole(1), "steady.maxit"),
    "tolf": OptionSpec(positive, "solve_tolf"),
    "nocheck": OptionSpec(flag, "steadystate.nocheck"),
    "homotopy_mode": OptionSpec(whole(0, 3), "homotopy_mode"),
    "homotopy_steps": OptionSpec(whole(1), "homotopy_steps"),
    "homotopy_force_continue": OptionSpec(flag, "homotopy_force_continue"),
    **PRINTING,
    "solve_algo": _SOLVE_ALGO,
    **no_effect("tolx markowitz fsolve_options non_zero"),
}
_HORIZON = {
    "periods": OptionSpec(whole(1), "periods"),
    "datafile": OptionSpec(text),
    **_kept_in_simul(first_simulation_period=_date, last_simulation_period=_date, endval_steady_nocheck=flag),
}
SETUP_OPTIONS = _HORIZON | _kept_in_simul(endval_steady=flag)
LINEAR_SOLVERS = ("auto", "klu", "klu-nobtf", "superlu", "block", "umfpack", "pardiso")
SOLVER_OPTIONS = {
    "maxit": OptionSpec(whole(1), "simul.maxit"),
    "tolf": OptionSpec(positive, "dynatol.f"),
    "no_homotopy": OptionSpec(flag, "no_homotopy"),
    "linear_approximation": OptionSpec(flag, "linear_approximation"),
    "lmmcp": OptionSpec(flag, "lmmcp.status"),
    "stack_solve_algo": OptionSpec(whole(0, 10), "stack_solve_algo"),
    "solve_algo": _SOLVE_ALGO,
    "solver": OptionSpec(one_of(*LINEAR_SOLVERS), "simul.solver"),
    "method": OptionSpec(one_of("stacked", "shooting"), "simul.method"),
    **{name: OptionSpec(whole(1), f"shooting.{name}") for name in ("max_horizon", "max_iter", "max_loops")},
    "tol": OptionSpec(positive, "shooting.tol"),
    **_kept_in_simul(
        homotopy_initial_step_size=_share,
        homotopy_min_step_size=_share,
        homotopy_step_size_increase_success_count=whole(),
        homotopy_max_completion_share=_share,
        homotopy_linearization_fallback=flag,
        homotopy_marginal_linearization_fallback=_marginal_step,
        homotopy_exclude_varexo=names,
        steady_solve_algo=whole(0, 14),
        steady_tolf=positive,
        steady_maxit=whole(1),
    ),
    **PRINTING,
    **no_effect(
        "tolx robust_lin_solve markowitz minimal_solving_periods"
        " endogenous_terminal_period preconditioner iter_tol iter_maxit gmres_restart"
        " block_diagonal_lu_maxlu block_diagonal_lu_nperiods block_diagonal_lu_nlu block_diagonal_lu_relu"
        " allow_nonfinite_values check_jacobian_singularity steady_tolx steady_markowitz"
    ),
}


def _provider(option: Option) -> str:
    """The function that gives a derivative; empty for the function itself."""
    return "" if option.value is None else text(option)


_EXTERNAL_OPTIONS = {
    "name": OptionSpec(text),
    "nargs": OptionSpec(whole(1, 1000)),
    **dict.fromkeys(("first_deriv_provided", "second_deriv_provided"), OptionSpec(_provider)),
}

COMMANDS = {
    "external_function": CommandSpec(
        None, options=_EXTERNAL_OPTIONS, inspector="calibration.external_function:inspect", needs_model=False
    ),
    "set_time": CommandSpec("calibration.from_files:set_time", options={"": OptionSpec(text)}, needs_model=False),
    "initval": CommandSpec("calibration.assignments:initval", options=_ALL_VALUES, needs_model=False),
    "endval": CommandSpec(
        "calibration.assignments:endval",
        options=_ALL_VALUES | _LEARNT,
        needs_model=False,
        variants=(Variant("learnt_in", 1, "shocks.blocks:learnt_endval"),),
    ),
    "histval": CommandSpec("calibration.histval:histval", options=_ALL_VALUES),
    "initval_file": CommandSpec("calibration.from_files:initval_file", options=_DATA),
    "histval_file": CommandSpec("calibration.from_files:histval_file", options=_DATA),
    "shocks": CommandSpec(
        "shocks.blocks:shocks",
        variants=(_LEARNT_SHOCKS,),
        options=SHOCKS_OPTIONS | {"heterogeneity": refused("dynpy has no heterogeneous agents")},
        needs_model=False,
    ),
    "mshocks": CommandSpec(
        "shocks.blocks:shocks",
        variants=(_LEARNT_SHOCKS,),
        options=SHOCKS_OPTIONS | {"relative_to_initval": OptionSpec(flag)},
        needs_model=False,
    ),
    "shock_paths": CommandSpec("shocks.path_blocks:shock_paths", options=SHOCKS_OPTIONS, needs_model=False),
    "perfect_foresight_controlled_paths": CommandSpec(
        "shocks.path_blocks:controlled_paths", options=_LEARNT, needs_model=False
    ),
    "database": CommandSpec("shocks.path_blocks:database", needs_model=False),
    "varobs": CommandSpec(
        "shocks.blocks:varobs",
        options={"flow": refused("it is for continuous time; here, observe a variable that equals the mean")},
        names=(Kind.ENDOGENOUS,),
        needs_model=False,
    ),
    "periods": CommandSpec("calibration.assignments:periods", needs_model=False),
    "dsample": CommandSpec("reporting.series:dsample", needs_model=False),
    "homotopy_setup": CommandSpec(
        "steady_state.homotopy:homotopy_setup", options={"from_initval_to_endval": OptionSpec(flag)}, needs_model=False
    ),
    "steady": CommandSpec("steady_state.steady:steady", Role.STEADY, STEADY_OPTIONS),
    "unit_root_vars": CommandSpec("steady_state.steady:unit_root_vars", names=VARIABLES, needs_model=False),
    "resid": CommandSpec("steady_state.steady:resid", Role.REPORT, {"": NO_EFFECT, "non_zero": OptionSpec(flag)}),
    "model_info": CommandSpec(
        "reporting.model_info:model_info",
        Role.REPORT,
        dict.fromkeys(("static", "block_static", "block_dynamic", "incidence"), OptionSpec(flag)),
    ),
    "perfect_foresight_setup": CommandSpec(
        "perfect_foresight.simul:setup", Role.SOLVE, SETUP_OPTIONS, inspector="perfect_foresight.simul:inspect"
    ),
    "perfect_foresight_solver": CommandSpec("perfect_foresight.simul:solver", Role.SOLVE, SOLVER_OPTIONS),
    "simul": CommandSpec(
        "perfect_foresight.simul:simul",
        Role.SOLVE,
        SETUP_OPTIONS | SOLVER_OPTIONS,
        inspector="perfect_foresight.simul:inspect",
    ),
    SURPRISES_SETUP: CommandSpec(
        "perfect_foresight.expectation_errors:setup",
        Role.SOLVE,
        _HORIZON,
        inspector="perfect_foresight.expectation_errors:inspect",
    ),
    SURPRISES_SOLVER: CommandSpec(
        "perfect_foresight.expectation_errors:solver",
        Role.SOLVE,
        SOLVER_OPTIONS | {"constant_simulation_length": OptionSpec(flag, "pfwee.constant_simulation_length")},
    ),
    "rplot": CommandSpec("reporting.series:rplot", Role.REPORT, names=VARIABLES),
    "dynatype": CommandSpec("reporting.series:dynatype", Role.REPORT, _FILE, VARIABLES),
    "dynasave": CommandSpec("reporting.series:dynasave", Role.REPORT, _FILE, VARIABLES),
    "save_params_and_steady_state": CommandSpec(
        "calibration.saved_values:save_values", Role.REPORT, _FILE, needs_model=False
    ),
    "load_params_and_steady_state": CommandSpec(
        "calibration.saved_values:load_values", options=_FILE, needs_model=False
    ),
}

DEFAULTS = {
    "periods": 0,
    "smpl": 0,
    "rplottype": 0,
    "steady.maxit": 50,
    "steadystate.nocheck": False,
    "steadystate_flag": 0,
    "solve_algo": 4,
    "solve_tolf": 2.0 ** (-52 / 3),
    "solve_tolx": 2.0 ** (-104 / 3),
    "homotopy_mode": 0,
    "homotopy_steps": 10,
    "homotopy_force_continue": False,
    "homotopy_from_initval_to_endval": False,
    "dynatol.f": 1e-5,
    "dynatol.x": 1e-5,
    "simul.maxit": 50,
    "simul.solver": "auto",
    "simul.method": "stacked",
    "shooting.max_horizon": 200,
    "shooting.max_iter": None,
    "shooting.max_loops": 100,
    "shooting.tol": 1e-12,
    "simul.first_simulation_period": None,
    "simul.last_simulation_period": None,
    "simul.endval_steady": False,
    "simul.endval_steady_nocheck": False,
    "simul.homotopy_initial_step_size": 1,
    "simul.homotopy_min_step_size": 1e-3,
    "simul.homotopy_step_size_increase_success_count": 3,
    "simul.homotopy_max_completion_share": 1,
    "simul.homotopy_linearization_fallback": False,
    "simul.homotopy_marginal_linearization_fallback": 0,
    "simul.homotopy_exclude_varexo": None,
    "simul.steady_solve_algo": 4,
    "simul.steady_tolf": 2.0 ** (-52 / 3),
    "simul.steady_maxit": 50,
    "pfwee.constant_simulation_length": False,
    "stack_solve_algo": 0,
    "lmmcp.status": False,
    "no_homotopy": False,
    "linear_approximation": False,
    "initval_file": False,
}
