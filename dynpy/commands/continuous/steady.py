"""`steady` and `resid` in continuous time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.options import known_horizon, steady_settings
from dynpy.commands.continuous.scenario import Setup, is_compiled
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.continuous.steady import SteadyState, SteadyStates
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.kernel import Array
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command


def _request(setup: Setup, overrides: Mapping[str, Any], command: Command) -> tuple[SteadyStates, Array, float]:
    """The exogenous values and the time that the command asks about: by default, those at the horizon."""
    time_option, replacements = command.option("t"), command.option("e")
    scenario = setup.scenario(horizon := known_horizon(setup, overrides))
    time = scenario.values.number(time_option.value) if time_option and time_option.value else horizon or 0.0
    finder = SteadyStates(scenario, steady_settings(setup, overrides, command))
    return finder, scenario.exogenous_at(time, replacements.value if replacements else None), time


def update_steady_state(session: Session, command: Command) -> SteadyState:
    finder, exogenous, time = _request(Setup.of(session), session.settings.options, command)
    state = finder.at(exogenous, time)
    for doubt in finder.warnings:
        session.console.warn(doubt)
    store_steady_state(finder.model, state, session.values, session.output)
    return state


def store_steady_state(model: ContinuousModel, state: SteadyState, values: NamedValues, output: Output) -> None:
    values.steady_state, values.exogenous = (y := state.variables[model.declared_order]), state.exogenous
    output.tables["steady_state"] = Table(model.declared, ["steady_state"], y[:, None], "variable")


def steady(session: Session, command: Command, _: Options) -> None:
    state = update_steady_state(session, command)
    if session.output.prints:
        session.console.table(
            f"Steady state at t = {state.time:g}:", session.output.tables["steady_state"], ".6g", header=False
        )


def inspect(session: Session, command: Command, _: Options) -> None:
    setup = Setup.of(session)
    steady_settings(setup, {}, command)
    if is_compiled(session.program) and session.definition.steady_state_model is None:
        finder, exogenous, time = _request(setup, session.settings.options, command)
        finder.guess(exogenous, time)


def resid(session: Session, command: Command, _: Options) -> None:
    """At the values of `steady_state_model`, else at the last steady state, else at the guess."""
    finder, exogenous, time = _request(Setup.of(session), session.settings.options, command)
    model = finder.model
    if session.definition.steady_state_model is not None:
        variables = finder.at(exogenous, time).variables
    elif "steady_state" in session.output.tables:
        variables, exogenous = np.zeros(model.size), session.values.exogenous
        variables[model.declared_order] = session.values.steady_state
    else:
        variables = finder.guess(exogenous, time)
    residuals = finder.residuals(variables, exogenous, time)[: len(session.definition.equations), None]
    table = Table(list(map(model.describe_equation, range(len(residuals)))), ["residual"], residuals)
    session.console.table("Residuals of the static equations:", table, ".5g", header=False)
