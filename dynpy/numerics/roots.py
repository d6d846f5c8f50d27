"""Roots of systems of up to a few thousand equations, from poor guesses.

Plain Newton goes first, so a good guess leads quickly to the root beside it. Otherwise the system is solved block by
block, each by a cascade of methods. Effort is bounded by counts and draws are seeded, so results repeat exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.sparse import csc_matrix

from dynpy.numerics.continuation import continuation
from dynpy.numerics.equations import Equations, dense
from dynpy.numerics.linear import linear_solver
from dynpy.numerics.linear.checked import LARGEST_DENSE
from dynpy.numerics.linear.interface import entry_columns
from dynpy.numerics.newton import DEFAULT_OPTIONS, ROUND_OFF, NewtonOptions, NewtonResult, newton
from dynpy.numerics.scaling import natural_units, row_sizes
from dynpy.numerics.steps import StepRule, Watchdog
from dynpy.numerics.structure import Block, block_triangular, maximum_matching
from dynpy.numerics.system import linearised_at
from dynpy.numerics.trust_region import Dogleg, LevenbergMarquardt, Undamped

# Cautious rules take many short steps: they get this multiple of the iteration limit.
PATIENCE = 4
# Iterations that may go to waste before a search ends. Above SMALL unknowns, where several blocks may each be hard,
# the effort grows with the size.
EFFORT, SMALL = 3000, 40
LAST_STAGE = 1 / 6  # the share of that effort which is kept for the whole system, after its blocks have failed
UNDERFLOW = 1e-200  # terms this small have lost their digits
RESTARTS_SMALL, RESTARTS_LARGE = 16, 3  # from other starts, for systems up to and above LARGEST_DENSE unknowns
RESTART_ITERATIONS = 50  # another start is a better use of time than a longer crawl
RESTARTS_WITH_LEAST_SQUARES = 2  # Levenberg-Marquardt is the dearest rule, so only the first restarts try it
FILLERS = (0.5, 1.0, 0.1)  # stand in for missing guesses: most shares, ratios and rates lie near one of them
SPREAD = 0.15  # each restart scatters the guess by this much more, in logs
SIGNS = ("kept", "positive", "kept", "random")  # of a scattered guess, in turn: roots mostly have the guess's signs
REPAIRS = 60  # redraws of a start at which some equation is undefined
VANISHING = 1e-7  # an unknown below this share of its guess may be on its way to a pole at zero
CANCELLED = 1e-8  # at a true root each residual is below this share of its equation's terms


def find_root(
    equations: Equations,
    start: np.ndarray,
    *,
    options: NewtonOptions = DEFAULT_OPTIONS,
    effort: int = EFFORT,
    is_hopeless: Callable[[NewtonResult], bool] | None = None,
) -> NewtonResult:
    """Solve the square system F(x) = 0, whose Jacobian keeps one sparsity pattern.

    `start` has n entries. The methods are Newton's, Powell's dogleg and Levenberg-Marquardt, on the blocks of the
    Dulmage-Mendelsohn decomposition. Their order, and the restarts, are our own.

    Unknowns that the equations leave open stay at their guess, or as near it as the others allow. After a failure,
    the blocks that could be solved are, so that the residuals that remain point to the cause.

    No further method is begun once `effort` iterations have gone to waste. `is_hopeless` sees the failure of the first
    methods, and ends the search by returning True.
    """
    start = np.array(start, dtype=float)
    effort = effort * max(start.size, SMALL) // SMALL
    whole = _Search(equations, start, options, _Effort(effort))
    with np.errstate(all="ignore"):
        if (quick := whole.quick(start)).converged:
            return quick
        blocks = block_triangular(whole.pattern, maximum_matching(whole.pattern, spare=start != 0))
        if len(blocks) == 1 and blocks[0].rows.size == start.size:
            attempts = whole.attempts(start)
            first = next(attempts)
            return first if first.converged or (is_hopeless and is_hopeless(first)) else _first_success(attempts, first)
        # An early block may take a root, or keep a guess, that a later one cannot live with: so alternate.
        if (first := whole.solve_by_block(blocks, start, persist=False)).converged:
            return first
        if (together := whole.run(start, Dogleg, other_units=True)).converged:
            return together
        if is_hopeless and is_hopeless(first):
            return first
        whole.effort.keep(round(LAST_STAGE * effort))
        if (by_block := whole.solve_by_block(blocks, start, persist=True)).converged:
            return by_block
        whole.effort.release()
        return _first_success(whole.attempts(start, by_block.x), by_block)


def find_nearby_root(
    equations: Equations, start: np.ndarray, budget: int, *, options: NewtonOptions = DEFAULT_OPTIONS
) -> NewtonResult:
    """As `find_root`, for a start that should be close: it gives up after `budget` iterations, with no restart.

    Plain Newton gets at most half of them, and the dogleg the rest.
    """
    start = np.array(start, dtype=float)
    whole = _Search(equations, start, options, _Effort(budget))
    with np.errstate(all="ignore"):
        quick = whole.quick(start, limit=(budget + 1) // 2)
        return quick if quick.converged else whole.run(start, Dogleg, limit=budget - quick.iterations)


def _first_success(attempts: Iterator[NewtonResult], otherwise: NewtonResult) -> NewtonResult:
    return next((result for result in attempts if result.converged), otherwise)


class _Effort:
    """The iterations that may still be spent on runs that fail, and what those runs have shown."""

    def __init__(self, left: int) -> None:
        self.left, self._kept = left, 0
        self.ran_off = False  # if so, a later start may lie where rounding hides an equation

    def keep(self, iterations: int) -> None:
        """Hold these back for a later stage."""
        self.left, self._kept = self.left - iterations, iterations

    def release(self) -> None:
        self.left, self._kept = max(self.left, 0) + self._kept, 0


class _Search:
    """A square system, and the ways to attack it."""

    def __init__(self, equations: Equations, start: np.ndarray, options: NewtonOptions, effort: _Effort) -> None:
        self._equations, self._start, self._options, self.effort = equations, start, options, effort
        self._residual, self._jacobian = equations.values_at, equations.matrix_at
        if start.size <= LARGEST_DENSE:  # the step rules are several times faster on an array
            self._equations = replace(equations, jacobian=lambda x: dense(equations.jacobian(x)))
        self._solver = linear_solver()

    @cached_property
    def pattern(self) -> csc_matrix:
        """Holds, for each entry of the Jacobian, its place among the stored values, counted from one."""
        matrix = self._jacobian(self._start)
        if isinstance(matrix, np.ndarray):
            return csc_matrix(np.arange(1, matrix.size + 1).reshape(matrix.shape, order="F"))
        return csc_matrix((np.arange(1, matrix.nnz + 1), matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)

    def _values(self, x: np.ndarray) -> np.ndarray:
        matrix = self._jacobian(x)
        return matrix.ravel(order="F") if isinstance(matrix, np.ndarray) else matrix.data

    def restricted(self, block: Block, x: np.ndarray) -> "_Search":
        """The equations of one block in its own unknowns, with the others held at `x`."""
        x, size = x.copy(), block.rows.size
        part = self.pattern[:, block.columns][block.rows].sorted_indices()
        entries, positions = part.data - 1, (part.indices, entry_columns(part))

        def rows_of(function: Callable[[np.ndarray], np.ndarray], own: np.ndarray) -> np.ndarray:
            x[block.columns] = own
            return np.ravel(function(x))[block.rows]

        def jacobian(own: np.ndarray) -> csc_matrix | np.ndarray:
            x[block.columns] = own
            if size > LARGEST_DENSE:
                return csc_matrix((self._values(x)[entries], part.indices, part.indptr), shape=part.shape)
            matrix = np.zeros(part.shape)
            matrix[positions] = self._values(x)[entries]
            return matrix

        terms = self._equations.terms and partial(rows_of, self._equations.terms)
        own = Equations(partial(rows_of, self._equations.residual), jacobian, terms)
        return _Search(own, x[block.columns], self._options, self.effort)

    def solve_by_block(self, blocks: list[Block], start: np.ndarray, *, persist: bool) -> NewtonResult:
        """With `persist`, every method is tried on each block until one block defeats them all."""
        x, iterations, failure = start.copy(), 0, None
        f = self._residual(x)
        unmatched = np.ones(x.size, dtype=bool)
        for block in blocks:
            unmatched[block.rows] = False
            if not f[block.rows].any():
                continue
            attempts = self.restricted(block, x).attempts(x[block.columns])
            result = next(attempts)
            if persist and not (failure or result.converged):
                result = _first_success(attempts, result)
            x[block.columns], iterations, failure = result.x, iterations + result.iterations, failure or result.failure
            f = self._residual(x)
        if failure is None and not unmatched.any():
            return NewtonResult(x, f, True, iterations)
        judged = self.run(x, Undamped, limit=0)  # the surplus equations may hold all the same
        if judged.converged and failure is None:
            return replace(judged, iterations=iterations)
        failure = failure or ("singular" if np.isfinite(f).all() else "not_finite")
        return NewtonResult(x, f, False, iterations, failure, judged.allowance)

    def attempts(self, *starts: np.ndarray) -> Iterator[NewtonResult]:
        """One result after another, from the likeliest method to the most desperate. There is at least one."""
        for result in self._all_attempts(*starts):
            yield result
            self.effort.left -= 1 + result.iterations
            if self.effort.left <= 0:
                return

    def _all_attempts(self, *starts: np.ndarray) -> Iterator[NewtonResult]:
        for start in starts:
            yield self.run(start, Dogleg, other_units=True)
            yield self.run(start, partial(Dogleg, relative=False))
            yield self.run(start, Watchdog, other_units=True)
            yield self.run(start, LevenbergMarquardt)
            yield self._homotopy(start)
        random, units = np.random.default_rng(0), natural_units(self._equations, starts[0])
        for restart in range(RESTARTS_SMALL if starts[0].size <= LARGEST_DENSE else RESTARTS_LARGE):
            start = self._repaired(units * _nudged(starts[0] / units, restart, random), units, random)
            if not np.any(self._residual(start)):
                continue  # a random point is no root: its residuals have underflowed
            yield self.run(start, Dogleg, limit=RESTART_ITERATIONS)
            yield self.run(start, Watchdog, limit=RESTART_ITERATIONS)
            if restart < RESTARTS_WITH_LEAST_SQUARES:
                yield self.run(start, LevenbergMarquardt, limit=RESTART_ITERATIONS)

    def quick(self, start: np.ndarray, limit: int | None = None) -> NewtonResult:
        """Plain Newton gives up early, so a point at which it stops is no best effort."""
        return self.run(start, Undamped, limit=limit, acceptable=ROUND_OFF)

    def run(
        self,
        start: np.ndarray,
        rule: Callable[[], StepRule],
        *,
        limit: int | None = None,
        other_units: bool = False,
        acceptable: float | None = None,
    ) -> NewtonResult:
        limit = PATIENCE * self._options.max_iterations if limit is None else limit
        options = NewtonOptions(self._options.tolerance, acceptable or self._options.acceptable, limit, other_units)
        result = newton(self._equations, start, solver=self._solver, options=options, rule=rule)
        if result.converged and result.iterations > 0 and self._has_collapsed(start, result):
            return replace(result, converged=False, failure="stalled")
        if result.converged and self.effort.ran_off and not linearised_at(self._equations, result.x).is_regular():
            return replace(result, converged=False, failure="runs_off")
        self.effort.ran_off |= result.failure == "runs_off" and rule is Dogleg
        return result

    def _has_collapsed(self, start: np.ndarray, result: NewtonResult) -> bool:
        """Whether the residuals are small only because unknowns shrank towards a pole at zero, as in k^a or y/k."""
        sizes = np.abs(result.x)
        vanishing = (sizes < VANISHING * np.where(start == 0, 1.0, np.abs(start))) & (result.x != start)
        if not vanishing.any() or not (undefined := self._undefined_rows(np.where(vanishing, 0.0, result.x))).any():
            return False
        if (sizes[vanishing] == 0).all():
            return True
        terms = row_sizes(self._jacobian(result.x), sizes)
        return bool(((np.abs(result.residual) > CANCELLED * terms) | (terms < UNDERFLOW))[undefined].any())

    def _homotopy(self, start: np.ndarray) -> NewtonResult:
        """Follow F(x) = (1 - share) F(start) from the start to a root."""
        offset = self._residual(start)
        options = replace(self._options, max_iterations=min(8, self._options.max_iterations), other_units=False)

        def solve_at(share: float, guess: np.ndarray) -> NewtonResult:
            result = newton(self._equations.less((1.0 - share) * offset), guess, solver=self._solver, options=options)
            self.effort.left -= result.iterations
            return result

        path = continuation(solve_at, start, initial_step=0.1, increase_after=2, max_steps=40)
        return self.run(path.result.x if path.share > 0 else start, Dogleg)

    def _undefined_rows(self, x: np.ndarray) -> np.ndarray:
        return ~np.isfinite(self._residual(x) + row_sizes(self._jacobian(x), np.ones(x.size)))

    def _repaired(self, x: np.ndarray, units: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Redraw unknowns of the equations that cannot be evaluated, at first only those that had no guess."""
        undefined = self._undefined_rows(x)
        for attempt in range(REPAIRS):
            if not undefined.any():
                break
            suspects = self.pattern.T @ undefined > 0
            if attempt < REPAIRS // 3:  # the user's own guesses are given up last
                suspects &= self._start == 0
            bias = -0.5 if attempt % 2 else 0.5  # too small and too large are equally likely causes
            draws = np.maximum(np.abs(x), FILLERS[0] * units) * random.lognormal(bias, 1.0, x.size)
            half = random.random(x.size) < 0.5  # often only some of the suspects are at fault
            trial = np.where(suspects & half, draws, x)
            remaining = self._undefined_rows(trial)
            if remaining.sum() < undefined.sum():
                x, undefined = trial, remaining
        return x


def _nudged(start: np.ndarray, restart: int, random: np.random.Generator) -> np.ndarray:
    """Another start: first with only the missing guesses filled in, then ever further from the given ones."""
    missing = (start == 0) | ~np.isfinite(start)
    if restart < len(FILLERS) and missing.any():
        return np.where(missing, FILLERS[restart], start)
    nudged = np.where(missing, FILLERS[0], start) * random.lognormal(0.0, SPREAD * (1 + restart), start.size)
    signs = SIGNS[restart % len(SIGNS)]
    if signs == "random":
        return nudged * random.choice([-1.0, 1.0], start.size)
    return np.abs(nudged) if signs == "positive" else nudged
