"""The statements of the continuous-time dialect."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.catalog import stochastic
from dynpy.commands.catalog.deterministic import PRINTING
from dynpy.commands.catalog.spec import (
    CommandSpec,
    OptionSpec,
    Role,
    flag,
    names,
    no_effect,
    positive,
    raw,
    refused,
    text,
)
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.expressions import Expr, Name, Number, Table
from dynpy.syntax.statements import Option


def _expression(option: Option) -> Expr:
    if option.value is None:
        raise ModelError(f"the option '{option.name}' needs a value", option.at, f"write {option.name}=...")
    return option.value


def _bare(option: Option) -> bool:
    if option.value is not None:
        raise ModelError(f"the option '{option.name}' takes no value", option.at, "write it alone, or leave it out")
    return True


def _table(option: Option) -> Table:
    if not isinstance(option.value, Table):
        raise ModelError(f"'{option.name}' needs names and values", option.at, f"write {option.name}={{name: value}}")
    return option.value


def _flows(option: Option) -> bool | list[str]:
    """All variables, none, or those named."""
    value = option.value
    is_flag = isinstance(value, Number | None) or (isinstance(value, Name) and value.name.lower() in ("true", "false"))
    return flag(option) if is_flag else names(option)


_VALUE, _NAME, _FLAG = OptionSpec(_expression), OptionSpec(text), OptionSpec(_bare)
_BLOCK = "continuous.scenario:remember_block"
_SHOCKS = CommandSpec(_BLOCK, options={"overwrite": _FLAG, "learnt_in": _VALUE}, needs_model=False)
_STEADY_OPTIONS = {"t": _VALUE, "e": OptionSpec(raw), "solver": _NAME, "options": OptionSpec(_table), "nodomain": _FLAG}
_SAMPLING = {"interval": OptionSpec(positive, "interval"), "flow": OptionSpec(_flows)}
_STOCH_SIMUL_OPTIONS = {
    **stochastic.STOCH_SIMUL_OPTIONS,
    **_SAMPLING,
    "partial_information": refused("in continuous time agents see every state; write their filter as equations"),
    # Responses are exact, the equations show whether they are linear, and the rank tests have no units.
    **no_effect("replic linear k_order_solver qz_zero_threshold schur_vec_tol"),
}
_FORECAST = stochastic.COMMANDS["forecast"]

COMMANDS = {
    "initval": CommandSpec(_BLOCK, options={"steady": _FLAG, "e": OptionSpec(raw)}, needs_model=False),
    "initial_guess": CommandSpec(_BLOCK, needs_model=False),
    "shocks": _SHOCKS,
    "mshocks": _SHOCKS,
    "shock_paths": _SHOCKS,
    "perfect_foresight_controlled_paths": replace(_SHOCKS, options={"learnt_in": _VALUE}),
    "database": CommandSpec("shocks.path_blocks:database", needs_model=False),
    "steady": CommandSpec(
        "continuous.steady:steady",
        Role.STEADY,
        _STEADY_OPTIONS | PRINTING | no_effect("solve_algo"),
        inspector="continuous.steady:inspect",
    ),
    "resid": CommandSpec("continuous.steady:resid", Role.REPORT),
    "check": CommandSpec("continuous.roots:check", Role.REPORT, PRINTING),
    "stoch_simul": replace(
        stochastic.COMMANDS["stoch_simul"],
        handler="continuous.stochastic.stoch_simul:stoch_simul",
        options=_STOCH_SIMUL_OPTIONS,
        inspector="continuous.stochastic.stoch_simul:inspect",
    ),
    "forecast": replace(
        _FORECAST,
        handler="continuous.stochastic.forecast:forecast",
        inspector="continuous.stochastic.forecast:inspect",
        options={**(_FORECAST.options or {}), **_SAMPLING},
    ),
    "simulate": CommandSpec(
        "continuous.simulate:simulate_command",
        Role.SOLVE,
        dict.fromkeys(("t", "n", "order", "adapt", "max_nodes"), _VALUE)
        | dict.fromkeys(("scheme", "monitor", "solver"), _NAME)
        | PRINTING,
        inspector="continuous.simulate:inspect",
    ),
}

DEFAULTS = {**stochastic.DEFAULTS, "periods": 0, "interval": 1.0, "flow": None, "varobs": None}
