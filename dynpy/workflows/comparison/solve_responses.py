"""Solves one side of a comparison at first order, for its responses to every shock and its moments."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.continuous.stochastic import solving as continuous_solving
from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.stochastic.filters import Filter, chosen_filter
from dynpy.commands.stochastic.moments import Tolerances
from dynpy.commands.stochastic.solving import effective_order, solve_rule
from dynpy.commands.stochastic.stoch_simul import keep_special_options
from dynpy.continuous.stochastic import moments as continuous_moments
from dynpy.continuous.stochastic import responses as continuous_responses
from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.discrete.perturbation.moments import theoretical_moments, without_noise
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.model.failures import or_raise
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices import spectra
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.matrices.moments import Moments
from dynpy.report.comparison.findings import Side
from dynpy.report.console import Console
from dynpy.syntax.statements import Command, Keyworded
from dynpy.translate.shared.result import Notes
from dynpy.workflows.comparison.runs import Linear, Run
from dynpy.workflows.comparison.solve_path import PATH_COMMANDS
from dynpy.workflows.translation.experiments import at_last

RULE_COMMANDS = ("stoch_simul", "ramsey_policy", "discretionary_policy", "osr")
_USUAL_PERIODS = 40  # for a file that asks for no responses


class _Asked(NamedTuple):
    """By one command."""

    impulses: dict[int, Array]  # by the place of each shock that has a variance
    names: list[str]
    periods: int


class _Solved(NamedTuple):
    steady: Array
    roots: np.ndarray | None
    at: Callable[[Array], Array]
    moments: Callable[[float, Filter], Moments]


def solve_responses(program: Program, label: str, step: float, console: Console) -> Run:
    """With the parameters of the file's last command. Earlier ones add their shocks, variables and periods."""
    asked: list[_Asked] = []

    def remember(session: Session, command: Keyworded) -> None:
        asked.append(_asked(session, command))

    def solved(session: Session, command: Keyworded) -> Run:
        remember(session, command)
        _prepare(session, command)
        return _run(session, asked, label, step)

    if found := at_last(program, console, RULE_COMMANDS, solved, Notes(), remember):
        return found
    session = replay(program, console, stochastic=True)
    return _run(session, [_Asked(_impulses(session), [], 0)], label, step)


def solve_unit_responses(program: Program, label: str, console: Console) -> Run:
    """Of a discrete model, to one unit of each exogenous variable, at the values that a translation would carry."""
    session = at_last(program, console, PATH_COMMANDS, lambda reached, _: reached, Notes()) or replay(program, console)
    session.options["loglinear"] = False  # which a translation does not carry
    units = dict(enumerate(np.eye(len(session.symbols.names(Kind.EXOGENOUS)))))
    return _run(session, [_Asked(units, [], 0)], label, 1.0)


def _asked(session: Session, command: Keyworded) -> _Asked:
    periods = read_options(command, runner.spec_of(session.program, command)).get("irf", session.options.whole("irf"))
    return _Asked(_impulses(session), listed_names(command), periods)


def _impulses(session: Session) -> dict[int, Array]:
    is_continuous = session.definition.file.continuous
    covariance = (continuous_solving.read_noise if is_continuous else shock_draws)(session).covariance
    return {place: column for place, column in enumerate(cholesky_factor(covariance).T) if column.any()}


def _prepare(session: Session, command: Keyworded) -> None:
    """All that the command does before it solves for the rule."""
    assert isinstance(command, Command)
    spec = runner.spec_of(session.program, command)
    keep_special_options(session, options := runner.keep_options(session, spec, read_options(command, spec)))
    if command.keyword == "osr":
        runner.execute(session, command)
    elif spec.loader:
        runner.handler(spec.loader)(session, command, options)


def _run(session: Session, asked: list[_Asked], label: str, step: float) -> Run:
    definition, options = session.definition, session.options
    names, exogenous = (definition.symbols.names(kind) for kind in (Kind.ENDOGENOUS, Kind.EXOGENOUS))
    latest = dict(sorted({place: column for one in asked for place, column in one.impulses.items()}.items()))
    if not latest:
        session.warn(f"no shock of {definition.file.path.name} has a variance", hint="add a shocks block")
    impulses = np.column_stack([*latest.values()] or [np.zeros(len(exogenous))])
    periods, remarks = max(one.periods for one in asked) or _USUAL_PERIODS, []
    loglinear, options["loglinear"] = options.flag("loglinear"), False
    if definition.file.continuous:
        solved, own_step = _continuous(session, impulses, list(latest)), None
        dates: Array = np.arange(float(periods)) * options.number("interval")
    else:
        if effective_order(session.model, options) > 1 and definition.statements(*RULE_COMMANDS):
            remarks.append("Terms of higher order, and so the effects of risk, are left out.")
        solved, own_step, dates = _discrete(session, impulses), step, np.arange(1.0, periods + 1)
    options["loglinear"] = loglinear  # a MATLAB loop may go on
    if len(latest) > len(asked[-1].impulses):
        remarks.append("The moments have the shocks of all the file's commands switched on together.")
    listed = dict.fromkeys(name for one in asked if all(each.names for each in asked) for name in one.names)
    cycle_filter = Filter() if options.flag("one_sided_hp_filter") else chosen_filter(options)
    steady = dict(zip(names, solved.steady.tolist(), strict=True))
    side = Side(label, definition.file.path.name, definition, own_step, steady, solved.roots)
    linear = Linear(list(listed), cycle_filter, loglinear, solved.moments, remarks)
    return Run(
        side, names, [exogenous[place] for place in latest] or [None], solved.steady, dates, solved.at, linear=linear
    )


def _discrete(session: Session, impulses: Array) -> _Solved:
    rule, tolerances = or_raise(solve_rule(session, 1)), Tolerances.read(session.options)
    rows, covariance = np.arange(len(session.symbols.names(Kind.ENDOGENOUS))), impulses @ impulses.T

    def at(periods: Array) -> Array:
        return impulse_responses(rule, impulses, rows, int(periods.max()))[..., periods.astype(int) - 1]

    def moments(_: float, cycle_filter: Filter) -> Moments:
        if gain := cycle_filter.gain:
            space, factors = rule.state_space(rows), (impulses, impulses)
            found = spectra.filtered_moments(space, rule.steady[rows], 1, gain, factors, tolerances.frequencies)
        else:
            part = tolerances.stationary_part(rule, covariance)
            found = theoretical_moments(rule, part, covariance, rows, 1, impulses)
        return without_noise(found, rule, rows, (impulses, impulses))

    return _Solved(rule.steady[rows], rule.eigenvalues, at, moments)


def _continuous(session: Session, impulses: Array, places: list[int]) -> _Solved:
    solver, drift = continuous_solving.rule_solver(session), continuous_solving.read_noise(session).drift
    continuous_solving.warn_of_paths(solver, session.warn)
    rule, model = or_raise(solver.solve(Noise(impulses @ impulses.T, drift))), solver.scenario.model
    rows, grid = model.declared_order, session.options.whole("filtered_theoretical_moments_grid", 2)

    def at(times: Array) -> Array:
        interval = float(times[1] - times[0]) if len(times) > 1 else 1.0
        if not np.allclose(np.diff(times), interval, rtol=1e-9, atol=0):
            return np.concatenate([at(time) for time in times[:, None]], axis=-1)
        sampling = Sampling.instants(rows, interval)
        return continuous_responses.impulse_responses(rule, impulses, sampling, len(times), float(times[0]))

    def moments(distance: float, cycle_filter: Filter) -> Moments:
        sampling = Sampling.instants(rows, distance)
        if gain := cycle_filter.gain:
            found = continuous_moments.filtered_moments(rule, sampling, 1, gain, grid, solver.edge)
        else:
            found = continuous_moments.theoretical_moments(rule, sampling, 1, solver.edge)
        assert found.by_shock is not None
        return Moments(found.mean, found.autocovariances, found.by_shock[:, places])

    return _Solved(rule.steady[rows], rule.roots, at, moments)
