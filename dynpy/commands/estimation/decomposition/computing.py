"""The commands that run the smoother and split its history."""

from __future__ import annotations

from dataclasses import replace

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.decomposition.plotting import show_initial_values, show_shocks
from dynpy.commands.estimation.decomposition.stored import HISTORICAL, INITIAL, REALTIME, store_decompositions
from dynpy.commands.estimation.parameter_sets import latest_estimate, solved_at
from dynpy.commands.estimation.smoothing import store_smoother
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.estimation.decomposition import by_initial_value, by_shock, in_real_time, with_totals
from dynpy.estimation.filtering.smoother import Smoothed
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Command

_MANY_VINTAGES = 50  # from here on, compiled code saves more time than it takes to load


def solved_for(session: Session, command: Command) -> tuple[EstimationProblem, Solution, ListedVariables]:
    """At the last `parameter_set`, or else the latest estimate. As in Dynare, `M_` and `oo_.dr` stay as they are."""
    chosen = "".join(session.options.texts("parameter_set")) or latest_estimate(session.oo)
    problem, solution = solved_at(session, chosen, command.at)
    session.states.of(Estimation).decomposed = solution.rule
    session.output.note(f"{command.keyword}: {len(problem.observations)} periods, at parameter_set={chosen}.")
    return problem, solution, ListedVariables.of(problem.model.layout, listed_names(command), session.options)


def shock_decomposition(session: Session, command: Command, options: Options) -> None:
    problem, solution, variables = solved_for(session, command)
    # Dynare 6 leaves the smoother's earlier results alone. Scripts for older versions read these ones.
    if session.settings.compat == 5 or session.oo.get("SmoothedVariables") is None:
        smoothed = store_smoother(session, problem, solution, ListedVariables.of(variables.model, (), session.options))
    else:
        smoothed = problem.smooth(solution)
    from_second = session.options.flag("shock_decomp.init_state")
    parts = by_shock(solution.rule, smoothed.variables, _by_source(solution, smoothed).shocks, from_second=from_second)
    store_decompositions(session, {HISTORICAL: parts[: variables.model.size]})
    show_shocks(session, variables, options)


def _by_source(solution: Solution, smoothed: Smoothed) -> Smoothed:
    if isinstance(solution, SampledSolution):
        return replace(smoothed, shocks=solution.period.split(smoothed.shocks))
    return smoothed


def realtime_shock_decomposition(session: Session, command: Command, options: Options) -> None:
    problem, solution, variables = solved_for(session, command)
    count, horizon = len(problem.observations), session.options.whole("shock_decomp.forecast")
    saved, fast = (
        {int(t) for t in session.options.vector(f"shock_decomp.{name}_realtime")} - {0} for name in ("save", "fast")
    )
    if count < 2 or not all(2 <= vintage <= count for vintage in saved | fast):
        raise ModelError(
            f"a vintage must be a period from 2 to {count}, the sample's last", hint="count from first_obs"
        )
    ends = sorted(fast | {count}) if fast else range(2, count + 1)
    if len(ends) > _MANY_VINTAGES:
        problem.speed_up()
    found = in_real_time(
        solution.rule, lambda end: _by_source(solution, problem.smooth(solution, periods=end)), ends, horizon, saved
    )
    fields = {
        field: {name: parts[: variables.model.size] for name, parts in getattr(found, key).items()} or None
        for key, field in REALTIME.items()
    }
    store_decompositions(session, fields)
    show_shocks(session, variables, options | {"realtime": 1})


def initial_condition_decomposition(session: Session, command: Command, options: Options) -> None:
    problem, solution, variables = solved_for(session, command)
    history = problem.smooth(solution).variables
    effects = by_initial_value(solution.rule, history[0], len(history))
    store_decompositions(session, {INITIAL: with_totals(effects, history.T)})
    show_initial_values(session, variables, options)
