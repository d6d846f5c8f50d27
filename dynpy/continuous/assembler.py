"""The collocation equations of any tableau, stacked over a mesh.

On an interval of width h from node y_i, with unknown slopes v_j and algebraic values a_j at each stage j:

    F(v_j, a_j, y_i + h sum_l A_jl v_l, e(t_j), t_j) = 0,        y_{i+1} = y_i + h sum_j b_j v_j.

The unknowns of an interval are the jumps at its start, its stages, and the states at its end. The boundary values
are then no unknowns at all, and the Jacobian is block tridiagonal with regular diagonal blocks. Algebraic values at
the nodes are not part of this system: see `instants`.

Collocation for boundary-value problems is set out in Ascher, Mattheij and Russell (1995), Numerical Solution of
Boundary Value Problems for Ordinary Differential Equations.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import casadi
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csc_matrix

from dynpy.continuous.problem import Problem
from dynpy.continuous.tableaux import Tableau
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import linear_solver
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.structure import maximum_matching
from dynpy.numerics.system import linearised_at


class Stencil:
    """The equations of one interval, as functions of (y_i, stages, y_{i+1}), the stages' inputs, h and constants."""

    def __init__(self, model: ContinuousModel, tableau: Tableau) -> None:
        self.model, self.tableau = model, tableau
        function, count, sym = model.residual.function, model.dynamic_count, casadi.SX.sym
        left, right, stages = sym("left", count), sym("right", count), sym("stages", model.size, tableau.stages)
        inputs, width = sym("inputs", function.nnz_in(2), tableau.stages), sym("h")
        constants, slopes = sym("constants", function.nnz_in(3)), stages[:count, :]

        def advanced(weights: Array) -> casadi.SX:
            return left + width * casadi.mtimes(slopes, casadi.DM(weights))

        rows = [function(stages[:, j], advanced(tableau.a[j]), inputs[:, j], constants) for j in range(tableau.stages)]
        residual = casadi.densify(casadi.vertcat(*rows, right - advanced(tableau.b)))
        window = casadi.vertcat(left, casadi.vec(stages), right)
        self.size: int = residual.numel()
        self.order = self._diagonal_order(casadi.jacobian_sparsity(residual, window))
        residual = residual[self.order.tolist()]
        arguments = [window, casadi.vec(inputs), width, constants]
        self.residual = Kernel(casadi.Function("interval", arguments, [residual]))
        self.jacobian = Kernel(casadi.Function("interval_jacobian", arguments, [casadi.jacobian(residual, window)]))

    def _diagonal_order(self, sparsity: casadi.Sparsity) -> np.ndarray:
        """An order of the rows that leaves no zero on the diagonal, which is what sparse LU orderings assume."""
        pattern = csc_matrix((np.ones(sparsity.nnz()), sparsity.row(), sparsity.colind()), shape=sparsity.shape)
        first = self.model.state_count
        return np.argsort(maximum_matching(pattern[:, first : first + self.size]), kind="stable")

    def equation_of(self, row: int) -> int | None:
        """The model's equation behind a row of an interval; None for a row that joins two nodes."""
        stage, equation = divmod(int(self.order[row]), self.model.size)
        return equation if stage < self.tableau.stages else None


class Stack:
    """A stencil over a number of intervals. The pattern and its symbolic factorisation serve every solve."""

    def __init__(self, stencil: Stencil, intervals: int, solver: str) -> None:
        self.stencil, self.intervals = stencil, intervals
        self.solver = linear_solver(solver, block_size=stencil.size)

    def pack(self, levels: Array, stages: Array) -> Array:
        """The vector of unknowns, from y as [node, variable] and (v, a) as [interval, stage, variable]."""
        states = self.stencil.model.state_count
        return np.hstack([levels[:-1, states:], stages.reshape(self.intervals, -1), levels[1:, :states]]).ravel()

    def unpack(self, x: Array, problem: Problem) -> tuple[Array, Array]:
        """The inverse of `pack`, with the problem's boundary values put back."""
        model, windows = self.stencil.model, self.windows(x, problem)
        count, size = model.dynamic_count, self.stencil.size
        levels = np.vstack([windows[:, :count], windows[-1:, size:]])
        return levels, windows[:, count:size].reshape(self.intervals, -1, model.size).copy()

    def windows(self, x: Array, problem: Problem) -> Array:
        """(y_i, stages, y_{i+1}), a row for each interval."""
        size, padded = self.stencil.size, np.concatenate([problem.first_states, x, problem.last_jumps])
        return sliding_window_view(padded, size + self.stencil.model.dynamic_count)[::size]

    @cached_property
    def pattern(self) -> csc_matrix:
        """Holds, for each entry of the Jacobian, its place among the values that the stencil computes."""
        rows, columns = self.stencil.jacobian.coordinates
        size = self.stencil.size * self.intervals
        offsets = np.arange(0, size, self.stencil.size)[:, None]
        rows, columns = (rows + offsets).ravel(), (columns - self.stencil.model.state_count + offsets).ravel()
        kept = np.flatnonzero((columns >= 0) & (columns < size))
        return csc_matrix((kept, (rows[kept].astype(np.int32), columns[kept].astype(np.int32))), shape=(size, size))


@dataclass(frozen=True)
class Collocation:
    """The stacked equations of one problem."""

    stack: Stack
    problem: Problem
    inputs: Array  # a row for each stage
    widths: Array

    def _each(self, kernel: Kernel, x: Array) -> Array:
        windows = self.stack.windows(x, self.problem)
        return kernel.each((windows, self.inputs, self.widths), (self.problem.constants,)).ravel()

    def residual(self, x: Array) -> Array:
        return self._each(self.stack.stencil.residual, x)

    def jacobian(self, x: Array) -> csc_matrix:
        pattern = self.stack.pattern
        values = self._each(self.stack.stencil.jacobian, x)[pattern.data]
        return csc_matrix((values, pattern.indices, pattern.indptr), shape=pattern.shape)

    @property
    def equations(self) -> Equations:
        stencil = self.stack.stencil
        return Equations(self.residual, self.jacobian, partial(self._each, stencil.residual.terms), stencil.size)

    def solve(self, start: Array, options: NewtonOptions, progress: Callable[[str], None]) -> NewtonResult:
        def report(iteration: int, error: float) -> None:
            progress(f"{self.stack.intervals:,} intervals, iteration {iteration}, residual {error:.1e}")

        return newton(self.equations, start, solver=self.stack.solver, options=options, on_iteration=report)

    def correction(self, x: Array, misses: Array) -> Array:
        """How y at the nodes must move, to first order, to undo `misses`: a row of residuals for each interval.

        Raises NoStep where the Jacobian is singular.
        """
        system = linearised_at(self.equations, x, self.stack.solver)
        system.factor()
        change = system.solve(-misses[:, self.stack.stencil.order].ravel())
        problem = self.problem
        held = replace(problem, first_states=0 * problem.first_states, last_jumps=0 * problem.last_jumps)
        return self.stack.unpack(change, held)[0]
