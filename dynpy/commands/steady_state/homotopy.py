"""`homotopy_setup`: reach a steady state by moving parameters and exogenous values from an easier one."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import ModelError, SolveError, error
from dynpy.model.failures import or_raise
from dynpy.model.symbols import FORCING, Kind
from dynpy.numerics.continuation import continuation
from dynpy.numerics.newton import NewtonResult
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import RowsBlock

_CODES = {Kind.EXOGENOUS: 1, Kind.DETERMINISTIC: 2, Kind.PARAMETER: 4}  # in options_.homotopy_values
_ONE_BY_ONE, _ADAPTIVE = 2, 3  # values of homotopy_mode
_MOST_STEPS = 1000
_BY_ENDVAL = "homotopy_from_initval_to_endval"


def homotopy_setup(session: Session, block: RowsBlock, options: Options) -> None:
    rows: list[list[float]] = []
    for row in block.rows:
        name, *ends = row.cells
        if not isinstance(name, Name) or len(ends) not in (1, 2) or None in ends:
            raise ModelError(
                "this line of homotopy_setup is incomplete", row.at, "write name, start, end; or name, end;"
            )
        symbol = session.symbols.require(name, Kind.PARAMETER, *FORCING)
        values = [session.evaluator.number(end, f"'{name.name}'") for end in ends if end]
        values[-1] = session.settings.parameters.get(name.name, values[-1])
        place = [_CODES[symbol.kind], session.symbols.index(name.name) + 1]
        rows = [*(other for other in rows if other[:2] != place), [*place, *[math.nan, *values][-2:]]]
    session.options["homotopy_values"] = np.array(rows, dtype=float).reshape(-1, 4)
    session.options[_BY_ENDVAL] = bool(options.get("from_initval_to_endval"))


def is_set_up(options: Struct) -> bool:
    return options.flag(_BY_ENDVAL) or options.get("homotopy_values") is not None


def follow_homotopy(solver: ModelSolver, options: Struct, values: NamedValues, output: Output) -> SteadyState:
    """The steady state at the end of the way, or with `homotopy_force_continue` as far as it got."""
    state, finder = solver.start, solver.finder
    corners, shocks = _corners(options, values, np.concatenate([state.x, state.parameters])), len(state.x)

    def at(share: float, y: np.ndarray) -> SteadyState:
        legs = np.linspace(0, 1, len(corners))
        moved = np.array([np.interp(share, legs, column) for column in corners.T])
        return SteadyState(y, moved[:shocks], moved[shocks:])

    if finder.given:  # the author's own solution needs no way there
        return or_raise(solver.steady_state_from(at(1.0, state.y)))

    def solve_at(share: float, guess: np.ndarray) -> NewtonResult:
        output.console.progress(f"homotopy at {share:.1%}")
        return finder.search(at(share, guess))

    first = solve_at(0.0, state.y)
    if not first.converged and (initial := values.initial):  # endval's guess is meant for the far end
        first = solve_at(0.0, initial[0])
    if not first.converged:
        headline = error("homotopy fails at its starting values", hint="start it where the initval guess is good")
        raise SolveError.of([headline, *finder.search_failure(at(0.0, state.y), first, bounds=()).diagnostics])
    adaptive = options.whole("homotopy_mode") == _ADAPTIVE
    steps = 1 if adaptive else min(options.whole("homotopy_steps", 1) * (len(corners) - 1), _MOST_STEPS)
    follow = partial(
        continuation,
        solve_at,
        first.x,
        initial_step=1 / steps,
        min_step=min(1e-3, 0.1 / steps),
        increase_after=adaptive,
    )
    if not (way := follow()).complete:
        if not options.flag("homotopy_force_continue"):
            message = f"homotopy reached {way.share:.1%} of the way to the final values"
            raise SolveError(message, hint="there may be no steady state beyond that point: check the final values")
        if not adaptive:  # as in Dynare, stop at the last whole step
            whole_steps = math.floor(round(way.share * steps, 9))
            way = follow(target=whole_steps / steps)
        output.warn(
            f"homotopy reached {way.share:.1%} of the way to the final values; the run goes on from there, "
            "NOT at the values that you asked for"
        )
    return at(way.share, way.result.x if way.result.converged else first.x)


def _corners(options: Struct, values: NamedValues, present: np.ndarray) -> np.ndarray:
    """The values of x and the parameters at the start and after each leg: one leg, or in mode 2 one a name."""
    start, moves = present.copy(), _moves(options, values, len(present))
    for place, (first, _) in moves.items():
        start[place] = present[place] if math.isnan(first) else first
    corners = [start]
    for place, (_, last) in moves.items():
        corners.append(corners[-1].copy())
        corners[-1][place] = last
    return np.array(corners if options.whole("homotopy_mode") == _ONE_BY_ONE else [start, corners[-1]])


def _moves(options: Struct, values: NamedValues, count: int) -> dict[int, tuple[float, float]]:
    """The first and last value of each name that moves, by its place among the `count` of x and the parameters."""
    rows, moves = options.matrix("homotopy_values"), {}
    if not is_set_up(options) or (rows.size and rows.shape[1:] != (4,)):
        raise ModelError("homotopy_mode needs a homotopy_setup block", hint="add one above, or remove the option")
    if options.flag(_BY_ENDVAL):
        if (initial := values.initial) is None:
            raise ModelError("from_initval_to_endval needs an endval block", hint="add one above this command")
        moves = dict(enumerate(zip(initial[1], values.exogenous, strict=True)))
    shocks = values.count(Kind.EXOGENOUS)
    offsets = {1: 0, 2: shocks, 4: shocks + values.count(Kind.DETERMINISTIC)}
    for code, index, first, last in rows:
        if not 0 <= (place := offsets.get(code, count) + index - 1) < count:
            raise ModelError("options_.homotopy_values names no parameter or exogenous variable")
        moves[int(place)] = first, last
    return moves
