"""Solves one boundary-value problem on one mesh: by Newton's method, and by easier problems if that fails."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace

import numpy as np

from dynpy.continuous.assembler import Collocation, Stack, Stencil
from dynpy.continuous.instants import InstantSolver
from dynpy.continuous.mesh import Mesh
from dynpy.continuous.problem import Problem
from dynpy.continuous.settings import SimulationSettings
from dynpy.continuous.tableaux import Tableau
from dynpy.continuous.trajectory import Trajectory
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.kernel import Array
from dynpy.numerics.continuation import continuation
from dynpy.numerics.newton import NewtonOptions, NewtonResult
from dynpy.numerics.scaling import natural_units
from dynpy.numerics.system import FLOOR

_KEPT_STACKS = 3  # each holds a mesh's LU factors, so only the last few used are kept
_EASY_ITERATIONS = 12  # a step of homotopy or marching that needs more is better shortened
_MOST_CHUNKS = 5000  # of marching; it ends a crawl through a fine mesh
_SMALLEST_SHARE, _MOST_SHARES = 1e-4, 200  # homotopy gives up at this step, or after this many
# Newton's tolerance on a fixed mesh, and the loosest under `adapt`, where it is at most a tenth of that tolerance.
_TOLERANCE, _ADAPTIVE_TOLERANCE = 1e-10, 1e-12


class Workspace:
    """What one model keeps from solve to solve: compiled stencils, sparsity patterns and their analyses."""

    def __init__(self, model: ContinuousModel) -> None:
        self.model = model
        self.instants = InstantSolver()
        self.variants: dict[Hashable, Workspace] = {}  # of the larger models that controlled paths need
        self._stencils: dict[Tableau, Stencil] = {}
        self._stacks: dict[tuple[Tableau, int, str], Stack] = {}

    def stack(self, tableau: Tableau, intervals: int, solver: str) -> Stack:
        if tableau not in self._stencils:
            self._stencils[tableau] = Stencil(self.model, tableau)
        key = tableau, intervals, solver
        known = self._stacks.pop(key, None)
        self._stacks[key] = known or Stack(self._stencils[tableau], intervals, solver)
        if len(self._stacks) > _KEPT_STACKS:
            del self._stacks[next(iter(self._stacks))]
        return self._stacks[key]


@dataclass(frozen=True)
class Attempt:
    trajectory: Trajectory  # after a failure, the best point
    result: NewtonResult
    share: float = 1.0  # how far the homotopy came, if one was needed


class BoundarySolver:
    """Solves the collocation equations of one problem under one scheme, and counts the Newton iterations spent.

    Each way to solve returns an `Attempt`, converged or not. `variables` and `steady` have an entry for each of the
    model's variables, and `exogenous` one for each exogenous variable.
    """

    def __init__(
        self, workspace: Workspace, problem: Problem, settings: SimulationSettings, progress: Callable[[str], None]
    ) -> None:
        self.workspace, self.problem, self.tableau = workspace, problem, settings.tableau
        self._solver, self._progress = settings.solver, progress
        # A guess from the mesh before must not pass as solved while it is further off than `adapt` allows.
        tolerance = min(_ADAPTIVE_TOLERANCE, settings.adapt / 10) if settings.adapt else _TOLERANCE
        self._options = NewtonOptions(tolerance=tolerance, estimates_error=True)
        self._easy = replace(self._options, max_iterations=_EASY_ITERATIONS)
        self.iterations = 0
        self.used_homotopy = False

    def equations(self, mesh: Mesh) -> Collocation:
        stack = self.workspace.stack(self.tableau, mesh.intervals, self._solver)
        return Collocation(
            stack, self.problem, self.problem.inputs(mesh, *mesh.everywhere(self.tableau.c)), mesh.widths
        )

    def sizes(self, trajectory: Trajectory) -> Array:
        """The largest value of each state and jump. One that is zero but for rounding gets a share of its unit."""
        collocation = self.equations(trajectory.mesh)
        x = collocation.stack.pack(trajectory.levels, trajectory.stages)
        with np.errstate(all="ignore"):
            units = natural_units(collocation.equations, x)[: collocation.stack.stencil.size]
        model = self.problem.model
        units = np.append(units[units.size - model.state_count :], units[: model.jump_count])
        return np.maximum(np.abs(trajectory.levels).max(axis=0), FLOOR * units)

    def again(self, known: Trajectory, mesh: Mesh) -> Attempt:
        """Solve on another mesh, from a trajectory that is already close."""
        equations = self.equations(mesh)
        return self._attempt(equations, mesh, self._newton(equations, equations.stack.pack(*known.moved_to(mesh))))

    def from_constant(self, mesh: Mesh, variables: Array) -> Attempt:
        """Solve from the guess that the path stays at `variables`."""
        equations = self.equations(mesh)
        return self._attempt(equations, mesh, self._newton(equations, self._constant(equations.stack, variables)))

    def by_homotopy(self, mesh: Mesh, steady: Array, exogenous: Array) -> Attempt:
        """Move the first states and the exogenous paths, step by step, away from a steady state."""
        target, columns = self.equations(mesh), slice(2, 2 + exogenous.size)
        resting = steady[: self.problem.model.state_count]

        def solve_at(share: float, guess: Array) -> NewtonResult:
            inputs, states = target.inputs.copy(), self.problem.first_states
            inputs[:, columns] -= (1 - share) * (inputs[:, columns] - exogenous)
            problem = replace(self.problem, first_states=states - (1 - share) * (states - resting))
            return self._newton(replace(target, problem=problem, inputs=inputs), guess, self._easy)

        self.used_homotopy = True
        start = self._constant(target.stack, steady)
        path = continuation(solve_at, start, min_step=_SMALLEST_SHARE, max_steps=_MOST_SHARES)
        result = path.result if path.complete else path.last_failure or replace(path.result, converged=False)
        return replace(self._attempt(target, mesh, result), share=path.share)

    def by_marching(self, mesh: Mesh, variables: Array) -> Attempt:
        """Solve a few intervals at a time, which a model with no jumps allows, since its future does not matter.

        The number of intervals doubles after a success. After a failure it falls to a quarter, but to no less than one.
        A failure on a single interval ends the attempt.
        """
        model, whole = self.problem.model, self.equations(mesh)
        x = self._constant(whole.stack, variables).reshape(mesh.intervals, -1)
        states, last, done, length = self.problem.first_states, x[0].copy(), 0, 1
        for _ in range(_MOST_CHUNKS):
            part = self.equations(mesh.part(done, min(done + length, mesh.intervals)))
            part = replace(part, problem=replace(self.problem, first_states=states))
            last[last.size - model.state_count :] = states
            result = self._newton(part, np.tile(last, part.stack.intervals), self._easy if length > 1 else None)
            if result.converged:
                x[done : done + part.stack.intervals] = result.x.reshape(part.stack.intervals, -1)
                done, length = done + part.stack.intervals, 2 * length
                last, states = x[done - 1].copy(), x[done - 1, last.size - model.state_count :]
            elif not (length := length // 4 or length // 2):
                break
            if done == mesh.intervals:
                return self._attempt(whole, mesh, self._newton(whole, x.ravel()))
        x[done:] = last
        residual = whole.residual(x.ravel()).reshape(x.shape)
        residual[done + 1 :] = 0  # never reached, so they say nothing of the cause
        allowance = whole.equations.largest(whole.equations.terms_at(x.ravel())) + np.finfo(float).tiny
        failure = NewtonResult(x.ravel(), residual.ravel(), False, result.iterations, result.failure, allowance)
        return self._attempt(whole, mesh, failure)

    def _constant(self, stack: Stack, variables: Array) -> Array:
        model = self.problem.model
        states, count = model.state_count, model.dynamic_count
        stage = np.concatenate([np.zeros(count), variables[count:]])
        block = np.concatenate([variables[states:count], *[stage] * self.tableau.stages, variables[:states]])
        return np.tile(block, stack.intervals)

    def _newton(self, equations: Collocation, start: Array, options: NewtonOptions | None = None) -> NewtonResult:
        result = equations.solve(start, options or self._options, self._progress)
        self.iterations += result.iterations
        return result

    def _attempt(self, equations: Collocation, mesh: Mesh, result: NewtonResult) -> Attempt:
        levels, stages = equations.stack.unpack(result.x, self.problem)
        return Attempt(Trajectory(self.problem, self.tableau, mesh, levels, stages, self.workspace.instants), result)
