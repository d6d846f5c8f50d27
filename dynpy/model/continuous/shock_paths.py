"""`shock_paths` in continuous time. Period n is the time from n - 1 to n, and a value may be a formula in t."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import NamedTuple

from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.model.calendar import NO_DATES
from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.paths import Piece, SummedPieces, formula_path, is_timed
from dynpy.model.continuous.shocks import Schedule
from dynpy.model.continuous.variables import TIME
from dynpy.model.scenarios.layout import Sources, lay_out
from dynpy.model.scenarios.references import Reference
from dynpy.syntax.expressions import Expr, Name, Number, Sum, rewrite, walk
from dynpy.syntax.statements import RowsBlock

MAX_PATH_PERIODS = 100_000
MAX_PATH_TERMS = 2_000  # in one period's formula, which takes in those of the periods that it refers to


class Stretch(NamedTuple):
    start: float
    stop: float
    formula: Expr


Formulas = Mapping[str, Sequence[Stretch]]  # of each variable that a block sets, from t = 0 on for ever


def path_formulas(
    blocks: Sequence[tuple[int, RowsBlock]],
    horizon: float,
    baseline: Mapping[str, Expr],
    values: Values,
    initial: Callable[[Name], float],
    database: Callable[[Reference, int], float],
    warn: Warn,
) -> dict[float, Formulas]:
    """By the time of the reveal. `blocks` come with the period in which each is learnt, and lie over the `baseline`."""
    periods = math.floor(horizon) + max(learnt_in for learnt_in, _ in blocks)  # the last plan ends within them
    if periods > MAX_PATH_PERIODS:
        message = f"shock_paths over {periods:,} units of time passes the limit of {MAX_PATH_PERIODS:,}"
        raise ModelError(message, blocks[0][1].at, "use a longer unit of time, or 'path = ...;' in a shocks block")

    def simplified(formula: Expr, what: str) -> Expr:
        if not is_timed(formula):
            return Number(values.number(formula), at=formula.at)
        if next(islice(walk(formula), MAX_PATH_TERMS, None), None):
            message = f"the formula of {what} takes in earlier ones, and passes the limit of {MAX_PATH_TERMS:,} terms"
            raise ModelError(message, formula.at, "write it in t alone, such as 0.1*exp(-t/5)")
        return formula

    sources = Sources(periods, NO_DATES, baseline.__getitem__, initial, database, simplified, _moved, warn)
    return {
        learnt_in - 1.0: {name: list(_stretches(given, baseline[name], periods + 1)) for name, given in cells.items()}
        for learnt_in, cells in lay_out(blocks, sources).items()
    }


def with_formulas(schedule: Schedule, formulas: Mapping[float, Formulas], values: Values) -> Schedule:
    beliefs = {name: dict(paths) for name, paths in schedule.beliefs.items()}
    for reveal, name, stretches in changes(formulas):
        pieces = (Piece(start, stop, formula_path(formula, values.number)) for start, stop, formula in stretches)
        beliefs[name][reveal] = SummedPieces(tuple(pieces))
    return Schedule(beliefs)


def changes(formulas: Mapping[float, Formulas]) -> Iterator[tuple[float, str, Sequence[Stretch]]]:
    """Each reveal, with each variable of which it changes the path."""
    before: Formulas = {}
    for reveal, known in formulas.items():
        yield from ((reveal, name, stretches) for name, stretches in known.items() if stretches != before.get(name))
        before = known


def _moved(formula: Expr, periods: int) -> Expr:
    later = Sum((Name(TIME), Number(float(abs(periods)))), (1, 1 if periods > 0 else -1))
    return rewrite(formula, lambda node: later if node == Name(TIME) else node) if periods else formula


def _stretches(cells: Mapping[int, Expr], baseline: Expr, last: int) -> Iterator[Stretch]:
    """The value of the `last` period holds for ever."""
    start = 0
    for formula, run in groupby(cells.get(period, baseline) for period in range(1, last + 1)):
        stop = start + sum(1 for _ in run)
        yield Stretch(float(start), math.inf if stop == last else float(stop), formula)
        start = stop
