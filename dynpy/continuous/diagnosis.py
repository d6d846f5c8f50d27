"""Why a solve failed, and the reasons to doubt one that did not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dynpy.continuous.boundary import Attempt, BoundarySolver
from dynpy.continuous.roots import Roots
from dynpy.continuous.steady import SteadyState
from dynpy.continuous.tableaux import MIDPOINT
from dynpy.continuous.trajectory import Trajectory
from dynpy.messages.diagnostics import Diagnostic, DynpyError, ModelError, SolveError, warning
from dynpy.model.continuous.index import numerical_fault
from dynpy.model.kernel import Array
from dynpy.model.path_doubts import rounding_doubts

# A path has settled when, over the last twentieth of the horizon, this share of its largest deviation is left.
_SETTLED, _TAIL = 0.01, 0.05
_AT_REST = 1e-8  # a relative deviation below this is solver error, whatever share of the largest it is
# The horizon advised leaves this many times less than `_SETTLED`, and is at least this multiple of the present one.
_SAFETY, _LEAST_RISE = 10, 1.5
_HORIZONS_SEARCHED = 100  # for a late break; the search needs an end, since a path may break for ever
_CAUSES = {
    "not_finite": "an equation or its derivative is not a number",
    "singular": "the Jacobian is singular",
    "stalled": "Newton's method stalls",
    "runs_off": "the path runs off to infinity",
}


def explain_failure(solver: BoundarySolver, attempt: Attempt, doubts: list[Diagnostic]) -> DynpyError:
    trajectory, result, model = attempt.trajectory, attempt.result, solver.problem.model
    stencil = solver.equations(trajectory.mesh).stack.stencil
    sizes = np.nan_to_num(result.misses, nan=np.inf)
    interval, row = divmod(int(sizes.argmax()), stencil.size)
    if result.failure == "singular" and (fault := index_fault(trajectory, interval)):
        return ModelError.of([fault])
    equation, time = stencil.equation_of(row), trajectory.mesh.nodes[interval]
    message = f"no path was found: {_CAUSES.get(str(result.failure), 'the iterations ran out')}"
    if attempt.share < 1:
        message += f", and homotopy reaches only {attempt.share:.1%} of the way from the steady state"
    what = "the link between two nodes" if equation is None else model.describe_equation(equation)
    message += f"; the largest residual is {result.residual[sizes.argmax()]:.3g}, in {what} near t = {time:g}"
    hint = "try a larger N, scheme=radau, smaller shocks, or a start nearer to the steady state"
    failure = SolveError(message, None if equation is None else model.equation_place(equation), hint)
    return SolveError.of([*failure.diagnostics, *doubts])


def index_fault(trajectory: Trajectory, interval: int) -> Diagnostic | None:
    """Looks at the first stage of an interval."""
    place, problem = (np.array([interval]), np.array(trajectory.tableau.c[:1])), trajectory.problem
    levels, unknowns = trajectory.polynomial(*place)
    inputs = problem.inputs(trajectory.mesh, *place)
    return numerical_fault(problem.model, (unknowns[0], levels[0], inputs[0], problem.constants))


def hidden_index(trajectory: Trajectory) -> Iterator[Diagnostic]:
    """Collocation can go through on a model of higher index, and then returns a sawtooth or nonsense.

    Only the midpoint rule is let off with a warning: with it the model may be meant as a difference equation.
    """
    count = trajectory.mesh.intervals
    fault = index_fault(trajectory, 0)
    if fault and index_fault(trajectory, count // 2) and index_fault(trajectory, count - 1):
        if trajectory.tableau != MIDPOINT:
            raise ModelError.of([fault])
        yield replace(fault, severity="warning", message=f"{fault.message}, so only the midpoints can be trusted")


def saddle_doubts(roots: Roots | None) -> Iterator[Diagnostic]:
    if roots and roots.jumps and not roots.is_saddle:
        hint = "a path then depends on T; check the parameters, and which variables are states and which are jumps"
        yield warning(f"the model has {roots.verdict()}", hint=hint)


def horizon_doubts(
    solver: BoundarySolver, trajectory: Trajectory, steady: SteadyState, roots: Roots
) -> Iterator[Diagnostic]:
    """A model with no jumps is told only if it would settle in the end: a cycle needs no longer horizon."""
    should_settle = roots.is_saddle and (roots.jumps or not roots.neutral)
    if should_settle and (left := _unsettled(trajectory, steady, solver.sizes(trajectory))):
        length, (name, share) = trajectory.mesh.nodes[-1] - trajectory.mesh.nodes[0], left
        message = f"the horizon T = {length:g} is too short for the path to settle: near its end '{name}' is still "
        message += f"{share:.0%} of its largest distance from the steady state"
        if roots.neutral:
            yield warning(message, hint="a zero root keeps the path from returning, so its end is wrongly pinned")
        else:
            rate = roots.slowest_decay or np.abs(roots.values.real).min()
            needed = length + np.log(_SAFETY * share / _SETTLED) / rate
            yield warning(message, hint=f"raise T to about {float(f'{max(needed, _LEAST_RISE * length):.2g}'):g}")


def _unsettled(trajectory: Trajectory, steady: SteadyState, sizes: Array) -> tuple[str, float] | None:
    nodes, levels = trajectory.mesh.nodes, trajectory.levels
    resting = steady.variables[: levels.shape[1]]
    distance = np.abs(levels - resting)
    left = distance[nodes >= nodes[-1] - _TAIL * (nodes[-1] - nodes[0])].max(axis=0)
    away = left > _AT_REST * sizes
    shares = np.where(away, left / distance.max(axis=0, initial=1e-300), 0.0)
    if shares.max(initial=0.0) <= _SETTLED:
        return None
    return trajectory.problem.model.endogenous[shares.argmax()], float(shares.max())


def unpinned(solver: BoundarySolver, attempt: Attempt) -> Iterator[Diagnostic]:
    if attempt.result.uncertainty is not None:
        problem, mesh = solver.problem, attempt.trajectory.mesh
        held = replace(problem, first_states=0 * problem.first_states, last_jumps=0 * problem.last_jumps)
        shares = solver.equations(mesh).stack.unpack(attempt.result.uncertainty, held)[0]
        yield from rounding_doubts(shares, problem.model.endogenous, lambda row: f"near t = {mesh.nodes[row]:g}")


def late_breaks(trajectory: Trajectory) -> Iterator[Diagnostic]:
    """Agents would react to a change after the horizon, but the problem does not see it."""
    start, end = trajectory.mesh.nodes[[0, -1]]
    for name, path in trajectory.problem.forcing.paths.items() if trajectory.problem.model.jump_count else ():
        if (late := (breaks := path.breaks(end, end + _HORIZONS_SEARCHED * (end - start)))[breaks > end]).size:
            message = f"the path of '{name}' changes at t = {late.min():g}, after the horizon, where it is not seen"
            yield warning(message, hint="raise T well past that time")


def unsolved_instants(times: Array) -> Iterator[Diagnostic]:
    if times.size:
        where = f"t = {times[0]:g}" + (f" and {times.size - 1} other times" if times.size > 1 else "")
        message = f"the equations give no algebraic values at {where}; those are interpolated between the stages"
        yield warning(message, hint="the states and jumps are not affected; try a larger N, or scheme=radau")
