"""All periods at once: F(Y) = [f(y(t-1), y(t), y(t+1), x(t))] for t = 1..T, with y(0) and y(T+1) given."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.discrete.bounds import Bound, Bounds
from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS, Controls
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.numerics.equations import Equations
from dynpy.numerics.linear import LinearSolver, linear_solver

_KEPT_PATTERNS = 4  # horizons for each model; each holds LU factors, so the oldest is dropped
_TOUCHING = 1e-6  # on a solved path, this share of a variable or of an equation's terms counts as zero


@dataclass(frozen=True)
class PathProblem:
    path: Array  # T + 2 by n: the initial values, a guess for each period, the terminal values
    exogenous: Array  # T by m
    parameters: Array
    anchor: Array  # what STEADY_STATE() reads
    bounds: Bounds = ()
    controls: Controls = NO_CONTROLS  # for their instruments, `exogenous` holds a guess

    @property
    def periods(self) -> int:
        return len(self.exogenous)

    @property
    def anchor_state(self) -> SteadyState:
        size = self.path.shape[1]
        return SteadyState(self.anchor[:size], self.anchor[size:], self.parameters)

    def with_unknowns(self, unknowns: Array) -> Array:
        """The whole path, given periods 1 to T as one vector."""
        path = self.path.copy()
        path[1:-1] = unknowns.reshape(self.periods, -1)
        if self.controls:
            path[1:-1][self.controls.held] = self.controls.values
        return path

    def as_unknowns(self, y: Array, x: Array) -> Array:
        """The vector of y in periods 1 to T, in which each instrument stands in the place of the value that it holds.

        `y` and `x` have a row for each period, or one for all.
        """
        unknowns = np.broadcast_to(y, self.path[1:-1].shape).copy()
        if self.controls:
            unknowns[self.controls.held] = np.broadcast_to(x, self.exogenous.shape)[self.controls.freed]
        return unknowns.ravel()

    def with_instruments(self, unknowns: Array) -> PathProblem:
        """With the values that the vector of unknowns gives them."""
        if not self.controls:
            return self
        exogenous = self.exogenous.copy()
        exogenous[self.controls.freed] = unknowns.reshape(self.periods, -1)[self.controls.held]
        return replace(self, exogenous=exogenous)


class StackedPattern:
    """Where each period's derivatives go in the block-tridiagonal Jacobian, and the solvers that have analysed it."""

    def __init__(self, model: DiscreteModel, periods: int) -> None:
        self.block_size = size = model.size
        rows, columns = model.dynamic_jacobian.coordinates
        # Column j of period t takes rows from periods t-1, t and t+1: the derivatives by lead, now and lag.
        delay = 1 - columns // size
        order = np.lexsort((rows, delay, columns % size))
        equation_period = np.arange(periods)[:, None] + delay[order]
        inside = (equation_period >= 0) & (equation_period < periods)
        self.source = (equation_period * len(rows) + order)[inside]
        self.indices = (equation_period * size + rows[order])[inside].astype(np.int32)
        stacked_columns = (np.arange(periods)[:, None] * size + (columns % size)[order])[inside]
        counts = np.bincount(stacked_columns, minlength=periods * size)
        self.indptr = np.concatenate([[0], np.cumsum(counts)]).astype(np.int32)
        self._solvers: dict[str, LinearSolver] = {}

    def matrix(self, derivatives: Array) -> csc_matrix:
        """From one row of nonzeros for each period."""
        size = len(self.indptr) - 1
        return csc_matrix((derivatives.ravel().take(self.source), self.indices, self.indptr), shape=(size, size))

    def solver(self, name: str) -> LinearSolver:
        if name not in self._solvers:
            self._solvers[name] = linear_solver(name, block_size=self.block_size)
        return self._solvers[name]


_patterns: WeakKeyDictionary[DiscreteModel, dict[int, StackedPattern]] = WeakKeyDictionary()


def stacked_pattern(model: DiscreteModel, periods: int) -> StackedPattern:
    """Computed once for each model and horizon."""
    kept = _patterns.setdefault(model, {})
    if periods not in kept:
        if len(kept) >= _KEPT_PATTERNS:
            del kept[next(iter(kept))]
        kept[periods] = StackedPattern(model, periods)
    return kept[periods]


def path_residuals(model: DiscreteModel, problem: PathProblem, path: Array) -> Array:
    """The residuals as T by n, for a `path` of T + 2 by n."""
    return model.dynamic.each(*_arguments(problem, path))


def path_jacobian(model: DiscreteModel, problem: PathProblem, path: Array) -> csc_matrix:
    """The Tn by Tn derivative of the residuals by periods 1 to T of `path`, both ordered by period."""
    return stacked_pattern(model, problem.periods).matrix(model.dynamic_jacobian.each(*_arguments(problem, path)))


def path_terms(model: DiscreteModel, problem: PathProblem, path: Array) -> Array:
    """The sizes of the residuals' terms, as T by n."""
    return model.dynamic.terms.each(*_arguments(problem, path))


def stacked_equations(model: DiscreteModel, problem: PathProblem) -> Equations:
    """As functions of periods 1 to T, in one vector: see `PathProblem.as_unknowns`."""

    def at(unknowns: Array) -> tuple[DiscreteModel, PathProblem, Array]:
        return model, problem.with_instruments(unknowns), problem.with_unknowns(unknowns)

    return Equations(
        lambda unknowns: path_residuals(*at(unknowns)).ravel(),
        lambda unknowns: unknowns_jacobian(*at(unknowns)),
        lambda unknowns: path_terms(*at(unknowns)),
        model.size,
    )


def unknowns_jacobian(model: DiscreteModel, problem: PathProblem, path: Array) -> csc_matrix:
    """As `path_jacobian`, but the column of a controlled value holds the derivatives by its instrument."""
    jacobian = path_jacobian(model, problem, path)
    if not problem.controls:
        return jacobian
    (periods, variables), instruments = problem.controls.held, problem.controls.freed[1]
    whole, places = jacobian.tocoo(), periods * model.size + variables
    kept = ~np.isin(whole.col, places)
    rows, columns = model.shock_jacobian.coordinates
    control, entry = np.nonzero(instruments[:, None] == columns)
    slopes = model.shock_jacobian.each(*_arguments(problem, path))[periods[control], entry]
    coordinates = (
        np.append(whole.row[kept], periods[control] * model.size + rows[entry]).astype(np.int32),
        np.append(whole.col[kept], places[control]).astype(np.int32),
    )
    return csc_matrix((np.append(whole.data[kept], slopes), coordinates), shape=whole.shape)


def stacked_solver(model: DiscreteModel, problem: PathProblem, name: str) -> LinearSolver:
    """Controls change the pattern, and leave diagonal blocks that need not be regular."""
    if problem.controls:
        return linear_solver("auto" if name == "block" else name)
    return stacked_pattern(model, problem.periods).solver(name)


def period_equations(model: DiscreteModel, lag: Array, lead: Array, shared: tuple[Array, ...]) -> Equations:
    """As functions of one period's y, with its neighbours given. `shared` holds x, the parameters and the anchor."""
    return Equations(
        lambda y: model.dynamic(lag, y, lead, *shared),
        lambda y: model.current_jacobian.sparse(lag, y, lead, *shared),
        lambda y: model.dynamic.terms(lag, y, lead, *shared),
    )


def reversed_bounds(model: DiscreteModel, problem: PathProblem, path: Array) -> Iterator[tuple[Bound, int]]:
    """Each bound that binds while its residual falls with its own variable, and the first period in which it does."""
    pressed = _gives_way(model, problem, path)
    derivatives = model.dynamic_jacobian.each(*_arguments(problem, path))
    rows, columns = model.dynamic_jacobian.coordinates
    for bound in problem.bounds:
        slopes = derivatives[:, (rows == bound.row) & (columns == model.size + bound.column)].sum(axis=1)
        level = path[1:-1, bound.column]
        touches = (
            np.minimum(level - bound.lower, bound.upper - level) <= _TOUCHING * np.abs(path[:, bound.column]).max()
        )
        binds = touches & pressed[:, bound.row]
        if (wrong := np.flatnonzero(binds & (bound.sign * slopes < 0))).size:
            yield bound, int(wrong[0]) + 1


def idle_bounds(model: DiscreteModel, problem: PathProblem, path: Array) -> Iterator[tuple[Bound, int]]:
    """Each bounded variable that in some period enters no equation and is not pressed on its bound, and the first."""
    pressed = _gives_way(model, problem, path)
    influence = np.asarray(abs(path_jacobian(model, problem, path)).sum(axis=0)).reshape(pressed.shape)
    for bound in problem.bounds:
        idle = (influence[:, bound.column] == 0) & ~pressed[:, bound.row]
        if idle.any():
            yield bound, int(idle.argmax()) + 1


def _gives_way(model: DiscreteModel, problem: PathProblem, path: Array) -> np.ndarray:
    """For each period and equation, whether it does not hold."""
    return np.abs(path_residuals(model, problem, path)) > _TOUCHING * path_terms(model, problem, path).max(axis=0)


def _arguments(problem: PathProblem, path: Array) -> tuple[tuple[Array, ...], tuple[Array, ...]]:
    return (path[:-2], path[1:-1], path[2:], problem.exogenous), (problem.parameters, problem.anchor)
