"""`Model.simulate` and the callable result, for continuous time."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.api.arguments import known_name, numbers
from dynpy.commands.continuous.options import simulation_settings
from dynpy.commands.continuous.overrides import SIMULATION, STEADY
from dynpy.commands.continuous.scenario import Continuous, Setup
from dynpy.commands.continuous.simulate import path_table, solve
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import ModelError, UsageError
from dynpy.model.continuous.paths import CallablePath, ConstantPath, Path, Window, WindowedPath, formula_path
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.shocks import ZERO, Beliefs
from dynpy.model.continuous.usage import PATH, UsageChecker
from dynpy.syntax.expressions import Expr
from dynpy.syntax.reader import parse_expression
from dynpy.syntax.statements import Command

if TYPE_CHECKING:
    from dynpy.commands.continuous.stochastic.responses import Responder

_SPELLINGS = {"T": "horizon", "N": "intervals", "steady_options": "steady_solver_option"}
_KEYWORDS = (*_SPELLINGS, *SIMULATION, STEADY[0], "initial")


def simulate_continuous(
    session: Session, horizon: float | None, shocks: Mapping[str, Any] | None, options: dict[str, Any]
) -> None:
    overrides = {_SPELLINGS.get(known_name(k, _KEYWORDS, "an option of simulate"), k): v for k, v in options.items()}
    if horizon is not None:
        overrides["horizon"] = horizon
    command = next(iter(session.definition.statements("simulate")), Command("simulate", ()))
    setup = Setup.of(session)
    settings = simulation_settings(setup, command, overrides)
    scenario = setup.scenario(settings.horizon)
    model, initial = scenario.model, numbers(overrides.get("initial"), "initial")
    for name in initial:
        known_name(name, model.endogenous[: model.state_count], "a state")
    for name, table in (("shocks", shocks), ("steady_options", overrides.get(STEADY[1], {}))):
        if table is not None and not hasattr(table, "items"):
            raise UsageError(f"{name} must map names to values", hint=f"write {name}={{...}}")
    beliefs = {name: _beliefs(scenario, name, given) for name, given in (shocks.items() if shocks is not None else ())}
    scenario = replace(scenario, schedule=scenario.schedule.replacing(beliefs), given_states=initial)
    solve(session, command, scenario, settings, overrides)


def _beliefs(scenario: Scenario, name: str, given: Any) -> Beliefs:
    known_name(name, scenario.model.exogenous, "an exogenous variable")
    if not isinstance(given, Mapping):
        return {0.0: _path(scenario, name, given)}
    if not all(isinstance(reveal, Real) and 0 <= float(reveal) < np.inf for reveal in given):
        raise UsageError(
            f"the keys of shocks[{name!r}] must be the times of reveals, from 0", hint="write {0: 0, 5: 1}"
        )
    return {float(reveal): _path(scenario, name, path) for reveal, path in given.items()}


def _path(scenario: Scenario, name: str, given: Any) -> Path:
    if isinstance(given, str):
        try:
            formula = _parsed(given)
            if faults := list(UsageChecker(scenario.model.definition).faults(formula, PATH)):
                raise ModelError.of(faults)
            return formula_path(formula, scenario.values.number)
        except ModelError as failure:
            raise UsageError.of(failure.diagnostics) from None
    if callable(given):
        return CallablePath(given)
    values = _finite(given)
    if values is None:
        hint = 'give a formula such as "0.1*step(t, 5)", a number, a function of t, or a list with a value a period'
        raise UsageError(f"shocks[{name!r}] is not a path", hint=hint)
    if values.ndim == 0:
        return ConstantPath(float(values))
    return WindowedPath(ZERO, tuple(Window(float(n), n + 1.0, value) for n, value in enumerate(values.tolist())))


@lru_cache(maxsize=256)
def _parsed(formula: str) -> Expr:
    return parse_expression(formula, continuous=True)


def _finite(given: Any) -> np.ndarray | None:
    """One finite number, or a list of them."""
    try:
        values = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        return None
    return values if values.ndim <= 1 and values.size and np.isfinite(values).all() else None


def dense_output(session: Session, times: Any) -> Any:
    if (wanted := _finite(times)) is None:
        raise UsageError(f"{times!r} is not a time or a list of times")
    if found := session.states.of(Continuous).simulation:
        frame = path_table(found.model, found.at(np.atleast_1d(wanted)), session.console).frame()
    else:
        from dynpy.api.stochastic import response_frame

        responses = responder(session).at(np.atleast_1d(wanted))
        frame = response_frame((responses.shocks, responses.selection.names), responses.table)
    return frame if wanted.ndim else frame.iloc[0]


def responder(session: Session) -> Responder:
    from dynpy.commands.continuous.stochastic.solving import LastRule

    if found := session.states.of(LastRule).responder:
        return found
    message = "only a continuous-time simulation or impulse response has values at any time"
    raise UsageError(message, hint="read the table .path or .irfs")
