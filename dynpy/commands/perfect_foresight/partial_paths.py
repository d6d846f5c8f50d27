"""`homotopy_max_completion_share` and the two linearisation fallbacks: results that are not the path asked for."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dynpy.commands.perfect_foresight.options import share_option
from dynpy.commands.perfect_foresight.path_solver import PathSolver
from dynpy.commands.perfect_foresight.stored_paths import stored_rows
from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.bounds import bounded_residuals
from dynpy.discrete.perfect_foresight.partial_shocks import Partial, SolveShare, extrapolated, largest_share
from dynpy.discrete.perfect_foresight.paths import PathResult, scaled_exogenous
from dynpy.discrete.perfect_foresight.stacked import path_residuals
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel

_LINEAR, _MARGINAL = "homotopy_linearization", "homotopy_marginal_linearization"


@dataclass(frozen=True)
class Outcome:
    result: PathResult
    exogenous: np.ndarray  # that go with it, laid out as in oo_
    caveat: str | None = None  # how it falls short of the solution
    labels: dict[str, Any] = field(default_factory=dict)  # for oo_.deterministic_simulation


def solve_as_far_as_asked(
    solver: PathSolver, solve_share: SolveShare, exogenous: np.ndarray, options: Struct, reveals: Collection[int] = ()
) -> Outcome:
    """`exogenous` holds the whole shock, and `reveals` the periods in which agents are surprised."""
    limit, fallback = _request(options)
    upper = largest_share(solve_share, limit, retreat=fallback is not None)
    if not upper.result.converged:
        solver.fail(upper.result, upper.share)
    labels: dict[str, Any] = {"homotopy_completion_share": upper.share}
    if upper.share == 1:
        return Outcome(upper.result, _with_instruments(solver.model, exogenous, upper.result), None, labels)
    if fallback is None:
        caveat = f"PARTIAL solution: the stored paths are those of only {upper.share:.1%} of the shock"
        return Outcome(upper.result, _scaled(solver, exogenous, upper), caveat, labels | {"status": False})
    step = options.number(f"simul.{_MARGINAL}_fallback") if fallback == _MARGINAL else upper.share
    share = max(upper.share - step, 0.0)
    lower = Partial(share, solve_share(share, upper.result.path if share else None))
    if not lower.result.converged:
        solver.fail(lower.result, share)
    labels |= {fallback: True, "sim1": _record(solver, upper, exogenous)}
    if fallback == _MARGINAL:
        labels["sim2"] = _record(solver, lower, exogenous)
    result = _approximation(solver.model, upper, lower, exogenous, reveals)
    caveat = (
        f"APPROXIMATE solution: extrapolated along a line from {lower.share:.1%} and {upper.share:.1%} of the shock, "
        f"so the equations are off by up to {result.newton.error:.2g}"
    )
    return Outcome(result, _with_instruments(solver.model, exogenous, result), caveat, labels)


def _with_instruments(model: DiscreteModel, exogenous: np.ndarray, result: PathResult) -> np.ndarray:
    freed, exogenous = result.problem.controls.freed, exogenous.copy()
    exogenous[model.maximum_lag :][freed] = result.problem.exogenous[freed]
    return exogenous


def _request(options: Struct) -> tuple[float, str | None]:
    """The largest share to solve, and the fallback."""
    limit = share_option(options, "homotopy_max_completion_share")
    fallbacks = [name for name in (_LINEAR, _MARGINAL) if options.flag(f"simul.{name}_fallback")]
    if len(fallbacks) > 1:
        raise ModelError(f"{_LINEAR}_fallback and {_MARGINAL}_fallback are both set", hint="keep one of them")
    if fallbacks == [_MARGINAL]:
        share_option(options, f"{_MARGINAL}_fallback")
    stepwise = share_option(options, "homotopy_initial_step_size") < 1
    if options.flag("no_homotopy") and (fallbacks or limit < 1 or stepwise):
        raise ModelError("no_homotopy contradicts the homotopy_ options", hint="remove it, or them")
    return limit, next(iter(fallbacks), None)


def _approximation(
    model: DiscreteModel, upper: Partial, lower: Partial, exogenous: np.ndarray, reveals: Collection[int]
) -> PathResult:
    solved = upper.result
    path = extrapolated(upper, lower, lambda result: result.path)
    expected, freed = exogenous[model.maximum_lag :][: solved.problem.periods].copy(), solved.problem.controls.freed
    expected[freed] = extrapolated(upper, lower, lambda result: result.problem.exogenous)[freed]
    problem = replace(
        solved.problem,
        path=path,
        exogenous=expected,
        anchor=extrapolated(upper, lower, lambda result: result.problem.anchor),
    )
    residuals = bounded_residuals(problem.bounds, path[1:-1], path_residuals(model, problem, path))
    residuals[[period - 2 for period in reveals if period > 1]] = 0  # these rest on expectations that proved wrong
    newton = replace(solved.newton, x=path[1:-1].ravel(), residual=residuals.ravel())
    return replace(solved, problem=problem, path=path, newton=newton)


def _scaled(solver: PathSolver, exogenous: np.ndarray, partial: Partial) -> np.ndarray:
    scaled = scaled_exogenous(exogenous, solver.rests[0], partial.share, solver.options.excluded)
    return _with_instruments(solver.model, scaled, partial.result)


def _record(solver: PathSolver, partial: Partial, exogenous: np.ndarray) -> dict[str, Any]:
    shocks, state = len(solver.model.shocks), partial.result.problem.anchor_state
    return {
        "homotopy_completion_share": partial.share,
        "endo_simul": stored_rows(solver.model, partial.result.path).T,
        "exo_simul": _scaled(solver, exogenous, partial)[:, :shocks],
        "steady_state": state.y,
        "exo_steady_state": state.x[:shocks],
    }
