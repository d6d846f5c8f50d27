"""Perfect foresight from t = 0 to T: one boundary-value problem for each belief, spliced at the reveals."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dynpy.continuous import diagnosis
from dynpy.continuous.boundary import Attempt, BoundarySolver, Workspace
from dynpy.continuous.events import settle_events
from dynpy.continuous.mesh import SAME_TIME, Mesh, uniform_mesh
from dynpy.continuous.problem import Problem
from dynpy.continuous.refinement import Refinement, refine
from dynpy.continuous.roots import Roots, linear_roots
from dynpy.continuous.settings import MAX_UNKNOWNS, SimulationSettings, SteadySettings
from dynpy.continuous.steady import SteadyState, SteadyStates
from dynpy.continuous.trajectory import Trajectory
from dynpy.messages.diagnostics import Diagnostic, ModelError, SolveError, UnsupportedError, UsageError, error, warning
from dynpy.model.beliefs import Segment, Span, belief_at, solve_in_turn, spans_between, splice
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.paths import TimedSwitches
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.kernel import Array
from dynpy.numerics.linear import BackendUnavailableError

if TYPE_CHECKING:
    from dynpy.continuous.steering import Steering

# Under `adapt`, a first mesh with no solution has each interval cut into this many, while it stays below this size.
_RETRY_PIECES, _COARSE = 4, 1000
_STEP_TIME = 1e-8  # how near a step must lie to its node for a rescued first solution to count
_PAST_HORIZON = 1e-12  # a time may pass T by this share, as rounding in the caller's grid makes it do
_MOST_ROOTS = 3000  # variables; past that, the dense eigenvalue problem would cost more than the solve


@dataclass(frozen=True)
class Plan:
    """The solution under one belief, on [reveal, reveal + T]."""

    trajectory: Trajectory
    steady: SteadyState | None  # where it is headed; a model with no jumps need not have one
    iterations: int
    used_homotopy: bool
    refinement: Refinement | None
    steering: Steering | None = None  # with controlled paths, the trajectory is that of its larger model

    def sample(self, times: Array) -> Array:
        """As `Trajectory.sample`, for the file's own model."""
        rows = self.trajectory.sample(times)
        return self.steering.narrowed(rows) if self.steering else rows


@dataclass(frozen=True)
class Sample:
    """A row for each time."""

    times: Array
    variables: Array  # in the model's order
    exogenous: Array
    warnings: tuple[Diagnostic, ...]


@dataclass(frozen=True)
class Simulation:
    model: ContinuousModel
    settings: SimulationSettings
    segments: tuple[Segment[Plan], ...]
    warnings: tuple[Diagnostic, ...]

    def at(self, times: Array) -> Sample:
        """The realised path. At a reveal or a break, the values are those just after it."""
        horizon = self.settings.horizon
        check_times(times, horizon)
        rows = splice(self.segments, np.minimum(times, horizon), Plan.sample)
        doubts = tuple(diagnosis.unsolved_instants(times[rows[:, -1] == 0]))
        return Sample(times, rows[:, : self.model.size], rows[:, self.model.size : -1], doubts)

    @cached_property
    def nodes(self) -> Sample:
        kept = self._realised(lambda mesh: mesh.nodes)
        return self.at(np.append(kept, self.settings.horizon))

    @property
    def events(self) -> Array:
        """The times at which a switch of the model was found and given a node."""
        return np.unique(self._realised(lambda mesh: mesh.events.times))

    def _realised(self, times_of: Callable[[Mesh], Array]) -> Array:
        found = [(times_of(segment.solution.trajectory.mesh), segment.span.stop) for segment in self.segments]
        return np.concatenate([times[times < stop - SAME_TIME * max(1.0, stop)] for times, stop in found])

    @property
    def iterations(self) -> int:
        return sum(segment.solution.iterations for segment in self.segments)

    @property
    def error_estimate(self) -> float | None:
        """Under `adapt`, the monitor's largest."""
        return max((s.solution.refinement.error for s in self.segments if s.solution.refinement), default=None)

    def shortfalls(self) -> Iterator[Diagnostic]:
        """An error for each segment whose refinement stopped before it met the tolerance."""
        for segment in self.segments:
            if (found := segment.solution.refinement) and found.obstacle and not found.meets_absolutely:
                yield _shortfall(self.settings, segment.solution.trajectory, found)


def _shortfall(settings: SimulationSettings, trajectory: Trajectory, found: Refinement) -> Diagnostic:
    message = f"the tolerance {settings.adapt:g} was not reached: the error estimate is {found.error:.2g}"
    message += f" on {trajectory.mesh.nodes.size:,} nodes, and {found.obstacle}"
    report = warning if found.meets_absolutely else error
    return report(message, hint="use a scheme of higher order, a looser adapt, or a larger max_nodes")


def check_times(times: Array, horizon: float) -> None:
    if (outside := ~((times >= 0) & (times <= horizon * (1 + _PAST_HORIZON)))).any():
        raise UsageError(
            f"t = {times[outside][0]:g} is outside the path", hint=f"choose times from 0 to T = {horizon:g}"
        )


def simulate(
    workspace: Workspace,
    scenario: Scenario,
    settings: SimulationSettings,
    steady_settings: SteadySettings,
    progress: Callable[[str], None] = lambda text: None,
) -> Simulation:
    """Solve F(dy/dt, a, y, e(t), t) = 0 from t = 0 to T, under perfect foresight between reveals.

    y holds the states and then the jumps, a the algebraic variables, and e the exogenous paths. The states are given at
    t = 0, and the jumps end at their steady state. At each reveal the problem is solved again over a horizon of T, from
    the states reached by then. The method is collocation: see `assembler`.

    The result's `at(times)` gives the variables as [time, variable]. A mesh that misses the tolerance `adapt` raises
    nothing, so the caller must look at the result's `shortfalls` before it reports success.
    """
    steady_states, horizon = SteadyStates(scenario, steady_settings), settings.horizon
    planner = _Planner(workspace, steady_states, settings, progress)
    states = scenario.first_states(lambda exogenous: steady_states.at(exogenous, 0.0).variables)

    def carry(segment: Segment[Plan]) -> Array:
        trajectory = segment.solution.trajectory
        levels = trajectory.polynomial(*trajectory.mesh.locate(np.array([segment.span.stop])))[0]
        return levels[0, : scenario.model.state_count]

    try:
        segments = solve_in_turn(spans_between(scenario.schedule.reveals, 0.0, horizon), states, planner.plan, carry)
    except BackendUnavailableError as failure:
        raise UnsupportedError(str(failure)) from None
    doubts = steady_states.warnings + planner.warnings
    if late := [reveal for reveal in scenario.schedule.reveals if reveal >= horizon]:
        doubts.append(warning(f"the reveal at t = {min(late):g} is not before T, so it has no effect", hint="raise T"))
    return Simulation(scenario.model, settings, segments, tuple(dict.fromkeys(doubts)))


class _Planner:
    def __init__(
        self,
        workspace: Workspace,
        steady_states: SteadyStates,
        settings: SimulationSettings,
        progress: Callable[[str], None],
    ) -> None:
        self.workspace, self.steady_states, self.settings, self.progress = workspace, steady_states, settings, progress
        self.scenario = scenario = steady_states.scenario
        self.model = model = scenario.model
        self.warnings: list[Diagnostic] = []
        self.most_intervals = MAX_UNKNOWNS // (settings.tableau.stages * model.size + model.dynamic_count)
        if settings.intervals > self.most_intervals:
            message = f"N = {settings.intervals:,} passes the limit of {MAX_UNKNOWNS:,} unknowns"
            raise ModelError(message, hint="use fewer intervals with a scheme of higher order")

    def plan(self, span: Span, states: Array) -> Plan:
        model, settings, parameters = self.model, self.settings, self.scenario.parameters
        forcing, end = self.scenario.schedule.believed_at(span.start), span.start + settings.horizon
        steady = self._destination(forcing.at(end), end)
        self.warnings += diagnosis.saddle_doubts(roots := self._roots(steady))
        constants = model.constants(parameters, steady.variables, steady.exogenous) if steady else parameters
        jumps = steady.variables[model.state_count : model.dynamic_count] if steady else np.empty(0)
        problem, workspace = Problem(model, forcing, constants, states, jumps), self.workspace
        if steering := self._steering(span.start, end):
            problem, workspace = steering.problem(problem), steering.workspace
        breaks = (
            problem.forcing.breaks(span.start, end),
            TimedSwitches(model.timed_switches, constants).zeros(span.start, end),
        )
        mesh = uniform_mesh(span.start, settings.horizon, settings.intervals, np.concatenate([[span.stop], *breaks]))
        solver = BoundarySolver(workspace, problem, settings, self.progress)
        attempt, refinement = self._first_solution(solver, mesh, steady, steering), None
        self.warnings += diagnosis.hidden_index(attempt.trajectory)
        if settings.adapt:
            most_nodes = min(settings.max_nodes, self.most_intervals)
            attempt, refinement = refine(solver, attempt, settings.monitor or "residual", settings.adapt, most_nodes)
            if refinement.meets_absolutely:
                self.warnings.append(_shortfall(settings, attempt.trajectory, refinement))
        self.warnings += diagnosis.unpinned(solver, attempt)
        self.warnings += diagnosis.late_breaks(attempt.trajectory)
        if steady and roots:
            rest = steering.settled(steady, attempt.trajectory) if steering else steady
            self.warnings += diagnosis.horizon_doubts(solver, attempt.trajectory, rest, roots)
        return Plan(attempt.trajectory, steady, solver.iterations, solver.used_homotopy, refinement, steering)

    def _steering(self, start: float, end: float) -> Steering | None:
        if not (holds := [hold for hold in belief_at(self.scenario.holds, start) or () if hold.stop > start]):
            return None
        from dynpy.continuous.steering import Steering

        for hold in (hold for hold in holds if hold.stop > end):
            message = f"'{hold.variable}' is controlled until t = {hold.stop:g}, beyond the horizon"
            raise ModelError(message, hold.at, "raise T well past that time, or end the control sooner")
        return Steering(self.workspace, holds, start)

    def _destination(self, exogenous: Array, time: float) -> SteadyState | None:
        if not (self.model.jump_count or self.model.anchored):
            return self.steady_states.if_easy(exogenous, time)
        return self.steady_states.at(exogenous, time)

    def _roots(self, steady: SteadyState | None) -> Roots | None:
        if steady and self.model.size <= _MOST_ROOTS:
            with contextlib.suppress(ModelError, SolveError):
                return linear_roots(self.model, steady, self.scenario.parameters)
        return None

    def _first_solution(
        self, solver: BoundarySolver, mesh: Mesh, steady: SteadyState | None, steering: Steering | None
    ) -> Attempt:
        widened = steering.widened if steering else lambda *point: point
        for attempt in (
            found for finer in self._meshes(mesh) for found in self._attempts(solver, finer, steady, widened)
        ):
            if not attempt.result.converged and self.model.mode_count and np.isfinite(attempt.result.error):
                # With a step inside an interval the equations may have no solution at all.
                settled, miss = settle_events(solver, attempt, _STEP_TIME)
                attempt = settled if miss <= _STEP_TIME else attempt
            if attempt.result.converged:
                return attempt
        if steering and (fault := steering.powerless_hold(attempt.trajectory)):
            raise ModelError.of([fault])
        raise diagnosis.explain_failure(solver, attempt, self.steady_states.warnings + self.warnings)

    def _meshes(self, mesh: Mesh) -> Iterator[Mesh]:
        """Under `adapt` the first mesh is only a start, and may be too coarse to have a solution."""
        yield mesh
        most = min(_COARSE, self.settings.max_nodes, self.most_intervals)
        while self.settings.adapt and _RETRY_PIECES * mesh.intervals < most:
            yield (mesh := mesh.split(np.full(mesh.intervals, _RETRY_PIECES)))

    def _attempts(
        self, solver: BoundarySolver, mesh: Mesh, steady: SteadyState | None, widened: Callable[..., tuple[Array, ...]]
    ) -> Iterator[Attempt]:
        """From the quickest way to the most careful. `widened` puts a point of the model in the solver's terms."""
        if steady:
            yield solver.from_constant(mesh, widened(steady.variables, steady.exogenous)[0])
        start = float(mesh.nodes[0])
        exogenous = solver.problem.forcing.at(start)[: len(self.model.exogenous)]
        guess = steady.variables.copy() if steady else self.steady_states.guess(exogenous, start)
        given = self.scenario.guesses(exogenous, start)
        guess[[self.model.position[name] for name in given]] = list(given.values())
        if not self.model.jump_count:
            guess[: self.model.state_count] = solver.problem.first_states[: self.model.state_count]
            yield solver.by_marching(mesh, widened(guess, exogenous)[0])
        elif given:
            yield solver.from_constant(mesh, widened(guess, exogenous)[0])
        if steady:
            yield solver.by_homotopy(mesh, *widened(steady.variables, steady.exogenous))
