"""A path that branches: at each node, sum over its children c of w(c) f(y(parent), y(node), y(c), x(node)) = 0."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.discrete.bounds import solve_bounded
from dynpy.discrete.perfect_foresight.paths import PathOptions
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import linear_solver
from dynpy.numerics.newton import NewtonResult, newton

MAX_DERIVATIVES = 20_000_000
_DEEPEST_COUNTED = 64  # a full tree this deep is far past that limit, so its paths need not be counted further


@dataclass(frozen=True)
class Risk:
    """What a tree adds to the perfect-foresight problem."""

    exogenous: Array  # by node
    weights: Array  # by node: its probability, given its parent
    correction: Array  # added to a leaf as its parent expects it


class EventTree:
    """Branches for `order` periods, and then each leaf goes on alone. With `sparse`, only first children branch.

    `forks` and `leaves` hold node numbers. A fork's children are numbered in a row, and so is the line after a leaf.
    """

    def __init__(
        self, model: DiscreteModel, branches: int, order: int, periods: int, sparse: bool, solver: str
    ) -> None:
        self.model, self.branches, self.order, self.periods, self.sparse = model, branches, order, periods, sparse
        self._check_size()
        parents, depths, level = [-1], [0], [0]
        self.forks: dict[int, int] = {}  # each one's first child
        for depth in range(1, order + 1):
            first = len(parents)
            for fork in level[:1] if sparse else level:
                self.forks[fork] = len(parents)
                parents += [fork] * branches
                depths += [depth] * branches
            level = list(range(first, len(parents)))
        self.leaves: dict[int, slice] = {}  # the line that follows each
        for leaf in [node for node in range(len(parents)) if node not in self.forks]:
            line = range(len(parents), len(parents) + periods - 1 - depths[leaf])
            self.leaves[leaf] = slice(line.start, line.stop)
            parents += [leaf, *line][: len(line)]
            depths += range(depths[leaf] + 1, periods)
        self.parents, self.depths = np.array(parents), np.array(depths)
        self._link()
        self._solver = linear_solver("auto" if solver == "block" else solver)

    def _check_size(self) -> None:
        lines = (
            1 + self.order * (self.branches - 1) if self.sparse else self.branches ** min(self.order, _DEEPEST_COUNTED)
        )
        if lines * self.periods * self.model.dynamic_jacobian.nonzeros > MAX_DERIVATIVES:
            message = (
                f"{self.branches:,} branches for {self.order} periods make a tree of {lines:.3g} paths,"
                f" which passes the limit of {MAX_DERIVATIVES:,} derivatives"
            )
            raise ModelError(message, hint="lower order, nodes or solver_periods; or use tree=sparse")

    def _link(self) -> None:
        """An edge joins a node to one child. Rows of the padded path: the initial values, the nodes, the terminal."""
        count, size = len(self.parents), self.model.size
        ends = np.flatnonzero(self.depths == self.periods - 1)
        nodes = np.concatenate([self.parents[1:], ends])
        children = np.concatenate([np.arange(1, count), np.full(len(ends), count)])
        self._rows = np.stack([self.parents[nodes], nodes, children]) + 1
        self._corrected = np.isin(children, list(self.leaves))
        self._equations = (nodes[:, None] * size + np.arange(size)).ravel()
        rows, columns = self.model.dynamic_jacobian.coordinates
        owners = self._rows[columns // size].T - 1
        self._inside = (owners >= 0) & (owners < count)
        keys = (owners * size + columns % size).astype(np.int64) * (count * size) + nodes[:, None] * size + rows
        keys, self._places = np.unique(keys[self._inside], return_inverse=True)
        self._indices = (keys % (count * size)).astype(np.int32)
        self._pointers = np.searchsorted(keys, np.arange(count * size + 1) * (count * size)).astype(np.int32)

    def solve(self, problem: PathProblem, risk: Risk, guess: Array, options: PathOptions) -> NewtonResult:
        """Solve the equations of all nodes at once, by Newton's method.

        `problem` gives the boundary values, parameters and bounds. `guess` holds y node by node, as a matrix or as one
        vector. The result's `x` is such a vector, so its first n entries are today's y.
        """
        model, (_, nodes, children), size = self.model, self._rows, guess.size
        weights = np.append(risk.weights, 1.0)[children - 1, None]
        x, shared = risk.exogenous[nodes - 1], (problem.parameters, problem.anchor)

        def dated(unknowns: Array) -> tuple[Array, ...]:
            lag, now, lead = np.vstack([problem.path[0], unknowns.reshape(-1, model.size), problem.path[-1]])[
                self._rows
            ]
            lead[self._corrected] += risk.correction
            return lag, now, lead, x

        def weighted(values: Array) -> Array:
            return np.where(weights != 0, weights * values, 0.0)  # what cannot happen need not be finite

        def expected(kernel: Kernel, unknowns: Array) -> Array:
            values = weighted(kernel.each(dated(unknowns), shared))
            return np.bincount(self._equations, values.ravel(), size).astype(float)

        def jacobian(unknowns: Array) -> csc_matrix:
            terms = weighted(model.dynamic_jacobian.each(dated(unknowns), shared))[self._inside]
            values = np.bincount(self._places, terms, len(self._indices))
            return csc_matrix((values, self._indices, self._pointers), shape=(size, size))

        equations = Equations(
            partial(expected, model.dynamic), jacobian, partial(expected, model.dynamic.terms), model.size
        )
        guess = guess.reshape(-1, model.size)
        if problem.bounds:
            return solve_bounded(equations, guess, problem.bounds, options.newton, self._solver)
        return newton(equations, guess.ravel(), solver=self._solver, options=options.newton)
