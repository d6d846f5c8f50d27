"""`forecast` in continuous time: the expected path at first order, and a band around it."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.stochastic import solving
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.forecast import forecast_horizon, report_forecast
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.continuous.stochastic import responses
from dynpy.continuous.stochastic.moments import conditional_variances
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.wording import listed
from dynpy.syntax.statements import Keyworded


def forecast(session: Session, statement: Keyworded, options: Options) -> None:
    if (rule := session.states.of(solving.LastRule).rule) is None:
        raise ModelError("there is no decision rule to forecast with", hint="run stoch_simul first")
    scenario = solving.rule_solver(session).scenario
    if moving := solving.moving_paths(scenario):
        message = f"in continuous time a forecast does not follow the path of {listed(moving)}"
        raise UnsupportedError(message, hint="use simulate for known changes, or make the path constant")
    solving.keep_flows(session, options)
    selection = ListedVariables.of(scenario.model, listed_names(statement), session.options)
    sampling, horizon = (
        solving.chosen_sampling(scenario.model, selection.rows, session.options),
        forecast_horizon(session.options),
    )
    mean = responses.forecast(rule, solving.starting_states(session, rule), sampling, horizon)
    variances = conditional_variances(rule, sampling, range(1, horizon + 1)).sum(axis=2).T
    times = sampling.interval * np.arange(1, horizon + 1)
    session.oo["forecast"] = report_forecast(session, selection, mean, (variances, variances), times)


def inspect(session: Session, _: Keyworded, options: Options) -> None:
    solving.keep_flows(session, options)
