"""Perfect-foresight paths: Newton on the stacked system, then homotopy on the shocks if that fails."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress

import numpy as np

from dynpy.discrete.bounds import Bounds, bounded_residuals, find_bounded_root, solve_bounded
from dynpy.discrete.perfect_foresight.stacked import PathProblem, period_equations, stacked_equations, stacked_solver
from dynpy.discrete.perfect_foresight.terminal_check import escaping_states
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array
from dynpy.model.path_doubts import rounding_doubts
from dynpy.model.scenarios.controls import Control
from dynpy.numerics.continuation import continuation
from dynpy.numerics.newton import NewtonOptions, NewtonResult, newton
from dynpy.numerics.system import System, linearised_at
from dynpy.numerics.trust_region import PastSingularities, open_direction

Rest = tuple[Array, Array]  # y and x of a path that stays put
Progress = Callable[[str], None]
Terminal = Callable[[SteadyState], SteadyState | None]  # finds a steady state from a guess, if it can

_OPEN = 1e-2  # a variable is not determined if a null vector, with entries of order one, moves it by this much
_AFTER_WHOLE_SHOCK = 0.5  # homotopy's first share when the whole shock has already failed


@dataclass(frozen=True)
class PathOptions:
    newton: NewtonOptions = NewtonOptions()
    solver: str = "auto"
    homotopy: bool = True
    initial_step: float = 1.0  # below 1, homotopy starts with no attempt at the whole shock
    min_step: float = 1e-3  # homotopy gives up below this step
    increase_after: int = 3  # successes in a row, after which the step doubles
    excluded: tuple[int, ...] = ()  # the exogenous variables that homotopy does not scale


@dataclass(frozen=True)
class PathResult:
    """A solution; or after a failure, the best that Newton reached on the smallest problem that it could not solve."""

    problem: PathProblem
    path: Array
    newton: NewtonResult
    share: float  # of the shock that was solved
    errors: tuple[float, ...] = ()  # after each iteration of a plain Newton solve
    homotopy_steps: int = 0
    reached: Array | None = None  # after a failure, the path at `share`
    lacks_terminal: bool = False  # what failed was the terminal steady state
    first_period: int = 1  # later, for a plan made after a surprise

    @property
    def converged(self) -> bool:
        return self.newton.converged

    def idle_controls(self) -> list[Control]:
        """Those whose instrument is left open by a solution, since the value would hold whatever it did."""
        controls, shares = self.problem.controls, self.newton.uncertainty
        if shares is None or not controls:
            return []
        return list(compress(controls.each, np.isinf(shares.reshape(self.problem.periods, -1)[controls.held])))

    def doubts(self, model: DiscreteModel) -> Iterator[Diagnostic]:
        """Warnings that the boundary values do not pin the author's variables down."""
        if self.newton.uncertainty is not None:
            shares = self.newton.uncertainty.reshape(-1, model.size)[:, : len(model.declared)]
            yield from rounding_doubts(shares, model.declared, lambda row: f"in period {row + self.first_period}")
        yield from escaping_states(model, self.problem, self.path)


def solve_path(
    model: DiscreteModel,
    problem: PathProblem,
    options: PathOptions,
    rests: tuple[Rest, ...] = (),
    progress: Progress = lambda _: None,
    terminal: Terminal | None = None,
) -> PathResult:
    """Solve f(y(t-1), y(t), y(t+1), x(t)) = 0 for t = 1..T, with y(0) and y(T+1) given.

    `problem.path` is T + 2 by n: y(0), a guess for each period, and y(T+1). `problem.exogenous` is T by m. The result's
    `path` has the shape of the problem's. A failure is returned, not raised.

    Newton's method solves all periods at once, as in Laffargue (1990), Boucekkine (1995) and Juillard (1996). A model
    with no lead, or no lag, is first tried period by period. If that fails, homotopy scales the shocks and the boundary
    values up from each steady state (y, x) in `rests` in turn.

    The instruments of `problem.controls` are solved for, and the result's problem holds their values.

    With `terminal`, y(T+1) is not given, but is the steady state for the exogenous values in the problem's anchor.
    """
    options = replace(options, newton=replace(options.newton, estimates_error=True))
    rests = rests if options.homotopy else ()
    if rests and options.initial_step < 1:
        result, rests = _solve_by_homotopy(model, problem, options, rests[0], progress, terminal), rests[1:]
    else:
        ended = settled(problem, terminal)
        result = no_terminal_state(problem) if ended is None else _solve_at_once(model, ended, options, progress)
    for rest in rests:
        if not result.converged:
            scaled = _solve_by_homotopy(model, problem, options, rest, progress, terminal)
            result = scaled if scaled.share > result.share else result
    return result


def _solve_at_once(model: DiscreteModel, problem: PathProblem, options: PathOptions, progress: Progress) -> PathResult:
    one_way = not (problem.controls or (model.maximum_lag and model.maximum_lead))
    in_sequence = _solve_in_sequence(model, problem, options, progress) if one_way else None
    if in_sequence and in_sequence.converged:
        return in_sequence
    errors: list[float] = []

    def on_iteration(iteration: int, error: float) -> None:
        errors.append(error)
        progress(f"iteration {iteration}, largest residual {error:.3g}")

    attempt = solve_stacked(model, problem, options, on_iteration=on_iteration)
    if in_sequence and not attempt.converged:
        return in_sequence
    return replace(_reached(problem, attempt, float(attempt.converged)), errors=tuple(errors))


def _reached(problem: PathProblem, attempt: NewtonResult, share: float) -> PathResult:
    return PathResult(problem.with_instruments(attempt.x), problem.with_unknowns(attempt.x), attempt, share)


def settled(problem: PathProblem, terminal: Terminal | None) -> PathProblem | None:
    """The problem with the steady state that `terminal` finds as its last row and its anchor."""
    if terminal is None:
        return problem
    if (state := terminal(replace(problem.anchor_state, y=problem.path[-1]))) is None:
        return None
    path = problem.path.copy()
    flat = (path[1:] == path[-1]).all()  # such a guess only repeats the terminal values, so it follows them
    path[1 if flat else -1 :] = state.y
    return replace(problem, path=path, parameters=state.parameters, anchor=state.anchor)


def no_terminal_state(problem: PathProblem) -> PathResult:
    guess = problem.path[1:-1].ravel()
    failure = NewtonResult(guess, np.full_like(guess, np.nan), False, 0, "iterations")
    return PathResult(problem, problem.path, failure, 0.0, lacks_terminal=True)


def solve_stacked(
    model: DiscreteModel,
    problem: PathProblem,
    options: PathOptions,
    offset: Array | None = None,
    on_iteration: Callable[[int, float], None] | None = None,
) -> NewtonResult:
    """One run of Newton's method on F(Y) = offset, from the problem's guess and within its bounds.

    `offset` has a number for each equation of a period. The result's `x` is periods 1 to T as one vector.
    """
    equations = stacked_equations(model, problem)
    if offset is not None:
        equations = equations.less(np.tile(offset, problem.periods))
    guess = problem.as_unknowns(problem.path[1:-1], problem.exogenous).reshape(problem.periods, -1)
    solver = stacked_solver(model, problem, options.solver)
    if problem.bounds:
        return solve_bounded(equations, guess, problem.bounds, options.newton, solver, on_iteration)
    solve = partial(newton, equations, guess.ravel(), solver=solver, options=options.newton, on_iteration=on_iteration)
    if (result := solve()).failure != "singular":
        return result
    if not (past := solve(rule=PastSingularities)).converged:
        return result
    return replace(past, uncertainty=_left_open(linearised_at(equations, past.x, solver)))


def _left_open(system: System) -> Array:
    """As an uncertainty: infinite for the unknowns that the equations do not determine."""
    if not system.finite or system.is_regular():
        return np.zeros(system.sizes.size)
    return np.where(np.abs(open_direction(system)) > _OPEN, np.inf, 0.0)


def scaled_exogenous(values: Array, rest: Rest, share: float, excluded: tuple[int, ...] = ()) -> Array:
    """x at this share of its distance from rest, but for the excluded variables."""
    scaled = values.copy() if share == 1 else rest[1] + share * (values - rest[1])
    scaled[..., list(excluded)] = values[..., list(excluded)]
    return scaled


def scaled_problem(problem: PathProblem, rest: Rest, share: float, excluded: tuple[int, ...] = ()) -> PathProblem:
    """The problem with its shocks and its initial and terminal values at this share of their distance from rest."""
    if share == 1:
        return problem
    y, end = rest[0], problem.anchor_state
    return replace(
        problem,
        path=y + share * (problem.path - y),
        exogenous=scaled_exogenous(problem.exogenous, rest, share, excluded),
        anchor=np.concatenate([y + share * (end.y - y), scaled_exogenous(end.x, rest, share, excluded)]),
        controls=problem.controls.scaled(y, share),
    )


def _solve_by_homotopy(
    model: DiscreteModel,
    problem: PathProblem,
    options: PathOptions,
    rest: Rest,
    progress: Progress,
    terminal: Terminal | None,
) -> PathResult:
    # Where the rest is not quite a steady state, its own residual fades out as the shocks fade in.
    drift = bounded_residuals(problem.bounds, rest[0], model.dynamic(*model.at_rest(*rest, problem.parameters)))
    drift = np.nan_to_num(drift, posinf=0, neginf=0)
    last: dict[bool, PathResult] = {}  # attempt that converged, and that did not

    def solve_at(share: float, guess: Array) -> NewtonResult:
        progress(f"homotopy at {share:.1%} of the shock")
        scaled = scaled_problem(problem, rest, share, options.excluded).with_instruments(guess)
        path = scaled.with_unknowns(guess)
        if terminal:
            path[-1] = last[True].path[-1] if True in last else rest[0]
        if (ended := settled(replace(scaled, path=path), terminal)) is None:
            result = no_terminal_state(scaled)
        else:
            attempt = solve_stacked(model, ended, options, (1 - share) * drift)
            result = _reached(ended, attempt, share)
        last[result.converged] = result
        return result.newton

    outcome = continuation(
        solve_at,
        problem.as_unknowns(*rest),
        initial_step=options.initial_step if options.initial_step < 1 else _AFTER_WHOLE_SHOCK,
        min_step=options.min_step,
        increase_after=options.increase_after,
    )
    if outcome.complete:
        return replace(last[True], homotopy_steps=outcome.steps)
    failure = last.get(False) or replace(last[True], newton=replace(outcome.result, converged=False))
    reached = last[True].path if True in last else None
    return replace(failure, share=outcome.share, homotopy_steps=outcome.steps, reached=reached)


def solve_period(
    model: DiscreteModel,
    lag: Array,
    guess: Array,
    lead: Array,
    shared: tuple[Array, ...],
    options: NewtonOptions,
    bounds: Bounds = (),
) -> NewtonResult:
    """Solve f(lag, y, lead, x) = 0 for one period's y.

    `lag`, `guess` and `lead` have length n. `shared` holds x, the parameters and the anchor.
    """
    return find_bounded_root(period_equations(model, lag, lead, shared), guess, bounds, options)


def _solve_in_sequence(
    model: DiscreteModel, problem: PathProblem, options: PathOptions, progress: Progress
) -> PathResult:
    """With no lead, or no lag, each period follows from its solved neighbour, which is also its guess."""
    path, step = problem.path.copy(), -1 if model.maximum_lead else 1
    residuals, iterations = np.zeros((problem.periods, model.size)), 0
    allowance, uncertainty = np.ones_like(residuals), np.zeros_like(residuals)
    for t in range(1, problem.periods + 1)[::step]:
        progress(f"period {t}")
        shared = (problem.exogenous[t - 1], problem.parameters, problem.anchor)
        for guess in (path[t - step], problem.path[t]):
            solved = solve_period(model, path[t - 1], guess, path[t + 1], shared, options.newton, problem.bounds)
            if solved.converged:
                break
        is_first_to_move = solved.converged and solved.iterations > 0 and iterations == 0
        if is_first_to_move and not problem.bounds:
            equations = period_equations(model, path[t - 1], path[t + 1], shared)
            uncertainty[t - 1] = _left_open(linearised_at(equations, solved.x))
        path[t], residuals[t - 1], iterations = solved.x, solved.residual, max(iterations, solved.iterations)
        if not solved.converged:
            allowance[t - 1] = solved.allowance
            residuals[np.arange(problem.periods) != t - 1] = 0  # so that rounding does not get the blame
            break
    whole = NewtonResult(
        path[1:-1].ravel(),
        residuals.ravel(),
        solved.converged,
        iterations,
        solved.failure,
        allowance.ravel(),
        uncertainty.ravel(),
    )
    return PathResult(problem, path, whole, float(solved.converged))
