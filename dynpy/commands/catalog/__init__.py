"""Every command that dynpy knows, as data. A keyword that is not here is refused with exit status 3."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from dynpy.commands.catalog.spec import CommandSpec, Effect, Options
from dynpy.messages.diagnostics import Diagnostic, ModelError, UnsupportedError, did_you_mean, error
from dynpy.syntax.statements import Keyworded

# Each module has COMMANDS, and may have DEFAULTS for options_. A later one replaces an earlier one's entry.
DISCRETE_FAMILIES = (
    "general",
    "latex",
    "deterministic",
    "stochastic",
    "extended_path",
    "policy",
    "occbin",
    "conditional_forecast",
    "estimation",
    "posterior",
    "method_of_moments",
    "decomposition",
    "identification",
)
CONTINUOUS_FAMILIES = ("general", "latex", "continuous_estimation", "identification", "continuous")
# The two statements that have no keyword. Their handlers take (session, statement).
ASSIGNMENT_HANDLER = "calibration.assignments:assign_parameter"
COVARIANCE_MATRIX_HANDLER = "shocks.blocks:sigma_e"


@cache
def commands(families: tuple[str, ...]) -> dict[str, CommandSpec]:
    return {name: spec for family in families for name, spec in _module(family).COMMANDS.items()}


@cache
def defaults(families: tuple[str, ...]) -> dict[str, Any]:
    return {path: value for family in families for path, value in getattr(_module(family), "DEFAULTS", {}).items()}


def _module(family: str) -> Any:
    return import_module(f"{__name__}.{family}")


def read_options(statement: Keyworded, spec: CommandSpec) -> Options:
    """The statement's options by name. Raises for all the bad ones at once, else for the first refused one."""
    if spec.options is None:
        return {}
    values: Options = {}
    problems: list[Diagnostic] = []
    for option in statement.options:
        try:
            if option.name not in spec.options:
                problems.append(_unknown(statement, option.name, option.at, spec.options))
            else:
                values[option.name] = spec.options[option.name].read(option)
        except ModelError as failure:
            problems += failure.diagnostics
    if problems:
        raise ModelError.of(problems)
    for option in statement.options:
        if spec.options[option.name].effect is Effect.REFUSED:
            message = f"dynpy does not do the option '{option.name}' of {statement.keyword}"
            raise UnsupportedError(message, option.at, spec.options[option.name].note)
    return values


def _unknown(statement: Keyworded, name: str, at: Any, known: Mapping[str, Any]) -> Diagnostic:
    listed = ", ".join(sorted(filter(None, known)))
    hint = did_you_mean(name, known) or (f"its options are {listed}" if listed else "it takes no options")
    what = f"has no option '{name}'" if name else "takes only named options"
    return error(f"{statement.keyword} {what}", at or statement.at, hint)
