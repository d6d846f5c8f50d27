"""The first part of a model that has no steady state, and why. It serves both kinds of time.

The static equations are solved block by block. The blame falls on the first block that cannot be, or on an earlier
equation where a test shows that to be the cause.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.messages.positions import Position
from dynpy.messages.wording import listed
from dynpy.model.kernel import Array
from dynpy.numerics.continuation import continuation
from dynpy.numerics.equations import Equations, dense
from dynpy.numerics.newton import NewtonResult
from dynpy.numerics.roots import find_nearby_root, find_root
from dynpy.numerics.scaling import row_sizes, scaled
from dynpy.numerics.structure import block_triangular, dulmage_mendelsohn, null_spaces
from dynpy.numerics.system import System, linearised_at, probe

LARGEST = 1500  # variables; the tests take dense decompositions
UNSOLVED = 1e-7  # a residual above this share of its terms marks an equation as not solved
_NO_EFFECT = 1e-9  # a scaled slope below this is rounding error
_NUDGE = 0.05  # of each variable, to see whether a dependence among the equations holds away from the best point
_SUSPECTS = 4  # variables at zero that are each given a trial
_TRIAL_EFFORT, _STEP_EFFORT = 100, 20  # Newton iterations of one such trial, and of a step from there towards zero
_LEAST_STEP, _NEARLY_THERE = 0.04, 0.8  # shares of that way
_VAST = 1e6  # a variable has run off if it is this multiple of its guess and its unit


@dataclass(frozen=True)
class StaticModel:
    """What the diagnosis needs to know of a model."""

    equations_at: Callable[[Array], Equations]  # for given exogenous values
    exogenous: Mapping[str, float]
    names: Sequence[str]
    describe: Callable[[int], str]  # an equation
    place: Callable[[int], Position | None]
    motion: Callable[[Array], Array]  # n by n: how the residuals respond when a variable rises steadily over time
    looks_back: np.ndarray  # for each variable, whether its past alone moves it
    time_unit: str
    without_steady_state: str  # the advice for going on where none exists

    @cached_property
    def equations(self) -> Equations:
        return self.with_values({})

    def with_values(self, exogenous: Mapping[str, float]) -> Equations:
        return self.equations_at(np.array(list({**self.exogenous, **exogenous}.values()), dtype=float))


@dataclass(frozen=True)
class Cause:
    diagnostic: Diagnostic
    is_drift: bool = False


class SteadyFaults:
    """For a search from `start` that ended in the failure `result`, whose residuals are finite or not."""

    def __init__(self, model: StaticModel, start: Array, result: NewtonResult) -> None:
        self.model, self.start, self.x, self.result = model, start, result.x, result
        self.unsolved = ~(result.misses <= UNSOLVED)
        if result.failure == "runs_off":  # an equation whose slopes have faded holds only by rounding
            self.unsolved |= self._has_faded(self.x) & ~self._has_faded(self._beside_start)

    @cached_property
    def cause(self) -> Cause | None:
        """A fault of the equations themselves, which no better guess would cure."""
        if self.x.size > LARGEST:
            return None
        with np.errstate(all="ignore"):
            return self._idle_level() or self._conflict() or self._forced_zero() or self._constant_gap()

    @cached_property
    def first_block(self) -> tuple[np.ndarray, np.ndarray]:
        """The equations and variables of the first block that is not solved."""
        pattern = self.model.equations.matrix_at(self.x)
        rows, columns = dulmage_mendelsohn(pattern).overdetermined
        for block in block_triangular(pattern):
            if self.unsolved[block.rows].any():
                return np.sort(block.rows), np.sort(block.columns)
        return rows, columns

    def runaways(self) -> list[str]:
        """The variables of that block that the search drove towards infinity."""
        columns = self.first_block[1] if self.unsolved.any() else np.arange(self.x.size)
        growth = np.abs(self.x[columns]) / self._at(self.start).sizes[columns]
        least = min(_VAST, growth.max(initial=0.0) / 2) if self.result.failure == "runs_off" else _VAST
        return [self.model.names[column] for column in columns[growth > least]]

    def _at(self, x: Array) -> System:
        return linearised_at(self.model.equations, x)

    @cached_property
    def _beside_start(self) -> Array:
        return self._beside(self.start)

    def _has_faded(self, x: Array) -> np.ndarray:
        system = self._at(x)
        return row_sizes(system.matrix, system.sizes) < _NO_EFFECT * system.terms

    def _beside(self, x: Array) -> Array:
        return x + _NUDGE * self._at(x).sizes * np.abs(probe(x.size))

    def _relations(self, system: System) -> Array:
        """Combinations of the scaled equations that no variable moves, a row each. Undefined equations are in none."""
        slopes = _slopes(system)
        defined = np.isfinite(slopes).all(axis=1) & np.isfinite(system.origin.f)
        relations = np.zeros((0, defined.size))
        if defined.any():
            found = null_spaces(slopes[defined])[0]
            relations = np.zeros((len(found), defined.size))
            relations[:, defined] = found
        return relations

    def _conflict(self) -> Cause | None:
        """Equations that depend on each other everywhere, and disagree. With a unit root, that is a drift."""
        system = self._at(self.x)
        gaps = np.nan_to_num(system.origin.f / system.scale, posinf=0.0, neginf=0.0)
        if not len(relations := self._relations(system)):
            return None
        weights = relations.T @ np.linalg.lstsq(relations.T, gaps)[0]  # the part of the residuals that nothing moves
        rows = np.flatnonzero(np.abs(weights) > UNSOLVED * np.abs(weights).max())
        if not self.unsolved[rows].any():
            return None
        # Equations also depend on each other where a search stalls, and where a variable has run off.
        if not all(self._relations(self._at(self._beside(x)))[:, rows].any(axis=0).all() for x in (self.x, self.start)):
            return None
        motion = np.nan_to_num(self.model.motion(self.x) / system.scale[:, None] * system.sizes)
        ways = null_spaces(np.nan_to_num(_slopes(system)).T)[0]  # in which the variables can move, and stay at rest
        pull = weights @ motion / np.abs(weights).max()
        way = ways.T @ np.linalg.lstsq(ways.T, pull)[0]
        if np.abs(way).max(initial=0.0) <= _NO_EFFECT:
            return self._contradiction(rows, np.asarray(ways.any(axis=0)))
        parts = np.abs(way * pull)
        column = int((parts > _NO_EFFECT * parts.max()).argmax())  # the author's variables come first
        drift = -(weights @ gaps) / (weights @ motion @ way) * way[column] * system.sizes[column]
        moved = [row for row in rows.tolist() if self.model.place(row) and motion[row, column] != 0]
        return self._drift((moved or rows.tolist())[0], column, drift)

    def _drift(self, row: int, column: int, drift: float) -> Cause:
        model, name = self.model, self.model.names[column]
        message = f"{model.describe(row)} gives '{name}' a unit root with a drift of {drift:.4g} {model.time_unit}"
        hint = f"detrend the model, by writing it in the growth of '{name}'; or {model.without_steady_state}"
        return Cause(error(f"no steady state was found: {message}", model.place(row), hint), is_drift=True)

    def _contradiction(self, rows: np.ndarray, is_open: np.ndarray) -> Cause:
        model = self.model
        message = f"at rest {model.describe(rows[0])} cannot hold, whatever the variables"
        if rows.size > 1:
            message = f"at rest {listed(map(model.describe, rows))} contradict each other"
        left = listed(model.names[column] for column in np.flatnonzero(is_open).tolist())
        hint = f"check the parameters in them, or replace one by an equation that determines {left}"
        return Cause(error(f"no steady state was found: {message}", model.place(rows[-1]), hint))

    def _forced_zero(self) -> Cause | None:
        """A process whose only rest is zero, while the other equations have a solution if it is away from zero."""
        matrix = self.model.equations.matrix_at(self.x)
        alone = [(int(b.rows[0]), int(b.columns[0])) for b in block_triangular(matrix) if b.rows.size == 1]
        motion, units = self.model.motion(self.x), self._at(self.start).units
        suspects = [(row, j) for row, j in alone if self.x[j] == 0 and not self.unsolved[row] and motion[row, j] != 0]
        guessed = [(row, j) for row, j in suspects if self.start[j] != 0]  # an author who guessed a level expects one
        suspects = guessed + [(row, j) for row, j in suspects if self.start[j] == 0 and self._multiplies(j)]
        levels = np.where(self.start != 0, self.start, units)
        for held in [[pair] for pair in suspects[:_SUSPECTS]] + [guessed] * (len(guessed) > 1):
            rows, columns = np.transpose(held)
            start = self.start.copy()
            start[columns] = levels[columns]
            share = _way_to_zero(partial(self._holding, rows, columns, levels[columns]), start)
            if share is not None and (self.start[columns].all() or share > _NEARLY_THERE):
                row, column = held[0]
                grows = self.model.looks_back[column] and matrix[row, column] / motion[row, column] < 0
                return self._zero(row, column, levels[column], grows)
        return None

    def _multiplies(self, column: int) -> bool:
        """Whether this variable, at zero, takes away some other's effect. A process in logs does not."""
        point = self._beside_start
        at_zero = np.where(np.arange(point.size) == column, 0.0, point)
        return _effects(self.model.equations, at_zero) < _effects(self.model.equations, point)

    def _holding(self, rows: np.ndarray, columns: np.ndarray, levels: Array, share: float) -> Equations:
        return self.model.equations.holding(rows, columns, share * levels)

    def _idle_level(self) -> Cause | None:
        """An exogenous variable that multiplies something, and that was left at zero."""
        model, point = self.model, self._beside_start

        zeros = [name for name, value in model.exogenous.items() if value == 0]
        at_zero = _effects(model.equations, point)
        suspects = [name for name in zeros if _effects(model.with_values({name: 1.0}), point) > at_zero]
        for names in [[name] for name in suspects[:_SUSPECTS]] + [suspects] * (len(suspects) > 1):
            share = _way_to_zero(partial(self._raising, names), self.start)
            if share is not None and share > _NEARLY_THERE:
                message = f"no steady state was found with the exogenous {listed(names)} at zero; at 1 there is one"
                return Cause(error(message, hint=f"set {listed(names)} before this line: a varexo is zero by default"))
        return None

    def _raising(self, names: list[str], level: float) -> Equations:
        return self.model.with_values(dict.fromkeys(names, level))

    def _zero(self, row: int, column: int, level: float, grows: bool) -> Cause:
        model, name = self.model, self.model.names[column]
        message = f"{model.describe(row)} forces {name} = 0 at rest, and the other equations then have no solution"
        message += f"; with {name} = {level:g} they have one"
        hint = f"give the process a constant so that '{name}' rests at that level, or write it for log({name})"
        if grows:
            hint = f"'{name}' is a trend, which grows without end: divide the growing variables by it, and drop it"
        return Cause(error(f"no steady state was found: {message}", model.place(row), hint))

    def _constant_gap(self) -> Cause | None:
        """One equation whose sides keep their ratio at any level of its variable, as 1/c = beta R / c(+1) does."""
        (rows, columns), motion = self.first_block, self.model.motion(self._beside_start)
        for row in rows[self.unsolved[rows]].tolist():
            moved = [j for j in columns.tolist() if motion[row, j] != 0]
            if len(moved) == 1 and self._keeps_its_gap(row, columns):
                model, name = self.model, self.model.names[moved[0]]
                message = f"{model.describe(row)} holds at no constant level of '{name}', which must grow or shrink"
                hint = f"check the parameters in it, as where beta*(1+r) must be 1; or detrend '{name}'"
                return Cause(error(f"no steady state was found: {message}", model.place(row), hint))
        return None

    def _keeps_its_gap(self, row: int, columns: np.ndarray) -> bool:
        equations, shares = self.model.equations, []
        for point in (self.x, self.start):
            for factor in (0.5, 2.0):
                x = self.x.copy()
                x[columns] = self._beside(point)[columns] * factor ** (1 + np.abs(probe(columns.size)))
                shares.append(equations.values_at(x)[row] / equations.terms_at(x)[row])
        # A share of one means that the sides differ in sign, which no growth would mend.
        return bool(np.ptp(shares) < UNSOLVED * abs(shares[0]) and abs(shares[0]) < 1 - UNSOLVED)


def _slopes(system: System) -> Array:
    return dense(scaled(system.matrix, system.scale, system.sizes))


def _way_to_zero(equations_at: Callable[[float], Equations], start: Array) -> float | None:
    """Lower a level from 1 to 0: the share of that way for which the equations have a solution.

    None if they have none at 1, or have one at 0 too.
    """
    if not (trial := find_root(equations_at(1.0), start, effort=_TRIAL_EFFORT)).converged:
        return None
    way = continuation(
        lambda share, guess: find_nearby_root(equations_at(1 - share), guess, _STEP_EFFORT),
        trial.x,
        min_step=_LEAST_STEP,
    )
    return None if way.complete else way.share


def _effects(equations: Equations, x: Array) -> int:
    """The number of slopes that are finite and not zero."""
    slopes = equations.matrix_at(x)
    values = slopes if isinstance(slopes, np.ndarray) else slopes.data
    return int(np.count_nonzero(np.isfinite(values) & (values != 0)))
