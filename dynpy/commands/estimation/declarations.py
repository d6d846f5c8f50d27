"""`estimated_params` and the blocks that amend it. They fill `estim_params_`, which MATLAB lines may then change."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.state import Estimation, Subject
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import Diagnostic, ModelError, did_you_mean, error
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Row, RowsBlock

# Each field of `estim_params_`, in the order of the vector of estimates: the kind and the count of its names.
GROUPS = {
    "var_exo": (Kind.EXOGENOUS, 1),
    "var_endo": (Kind.ENDOGENOUS, 1),
    "corrx": (Kind.EXOGENOUS, 2),
    "corrn": (Kind.ENDOGENOUS, 2),
    "param_vals": (Kind.PARAMETER, 1),
}
# As in `estimation.priors`, which a file that only declares and never estimates should not load.
SHAPE_NUMBERS = {
    "beta": 1,
    "gamma": 2,
    "normal": 3,
    "inv_gamma1": 4,
    "inv_gamma": 4,
    "uniform": 5,
    "inv_gamma2": 6,
    "weibull": 8,
}
# After its names' numbers, a row has the start, two bounds, the shape, four values of the prior, and the jump scale.
BLANK_ROW = (math.nan, -math.inf, math.inf, 0.0, *[math.nan] * 5)
START, LOWER, SHAPE = 0, 1, 3
_FORMS = "write NAME, START, LOWER, UPPER; or NAME, START, LOWER, UPPER, SHAPE_pdf, MEAN, STD; START may go alone"


@dataclass(frozen=True)
class Line:
    group: str
    numbers: tuple[int, ...]  # of its names, from 1
    written: str
    fields: tuple[Expr | None, ...]
    row: Row

    @property
    def subject(self) -> Subject:
        return self.group, frozenset(self.numbers)


class DeclaredRows:
    """The rows of `estim_params_`."""

    def __init__(self, session: Session) -> None:
        if not isinstance(session.globals.get("estim_params_"), dict):
            session.globals["estim_params_"] = {}
        self.struct, self._state = Struct(session.globals, "estim_params_"), session.states.of(Estimation)

    def of(self, group: str) -> np.ndarray:
        rows, width = self.struct.matrix(group), GROUPS[group][1] + len(BLANK_ROW)
        return self.struct.matrix(group, (len(rows), width))

    def __len__(self) -> int:
        return sum(len(self.of(group)) for group in GROUPS)

    def find(self, line: Line) -> int | None:
        subjects = [set(row[: len(line.numbers)]) for row in self.of(line.group).tolist()]
        return subjects.index(set(line.numbers)) if set(line.numbers) in subjects else None

    def add(self, line: Line, values: Sequence[float]) -> None:
        if self.find(line) is not None:
            hint = "remove one line, or replace the earlier block with estimated_params(overwrite)"
            raise ModelError(f"'{line.written}' is estimated twice", line.row.at, hint)
        self.struct[line.group] = np.vstack([self.of(line.group), [*line.numbers, *values]])
        self._state.declared_at = {**self._state.declared_at, line.subject: line.row.at}

    def change(self, line: Line, column: int, values: Sequence[float]) -> None:
        rows, first = self.of(line.group), len(line.numbers) + column
        rows[self.find(line), first : first + len(values)] = values
        self.struct[line.group] = rows


def estimated_params(session: Session, block: RowsBlock, options: Options) -> None:
    rows, state = DeclaredRows(session), session.states.of(Estimation)
    for group in GROUPS:
        rows.struct[group] = rows.of(group)[: 0 if options.get("overwrite") else None]
    if options.get("overwrite"):
        state.refusal = None
    for row in filter(_is_refused, block.rows):
        what = "skewed shocks" if row.word else "DSGE-VAR, which dsge_prior_weight is for"
        state.refusal = error(f"dynpy does not do {what}", row.at, "remove this line")
    _for_each(block, session.symbols, lambda line: rows.add(line, _declared_values(line, session.evaluator)))


def initial_values(session: Session, block: RowsBlock, options: Options) -> None:
    if options.get("use_calibration"):
        DeclaredRows(session).struct["use_calibration"] = True
    amend(session, block, START, ("a start value",))


def bounds(session: Session, block: RowsBlock, _: Options) -> None:
    amend(session, block, LOWER, ("a lower bound", "an upper bound"))


def remove(session: Session, block: RowsBlock, _: Options) -> None:
    rows = DeclaredRows(session)

    def apply(line: Line) -> None:
        if (index := rows.find(line)) is None:
            raise ModelError(
                f"'{line.written}' is not estimated, so it cannot be removed", line.row.at, "drop this line"
            )
        rows.struct[line.group] = np.delete(rows.of(line.group), index, axis=0)

    _for_each(block, session.symbols, apply)


def amend(session: Session, block: RowsBlock, column: int, wanted: Sequence[str]) -> None:
    rows = DeclaredRows(session)

    def apply(line: Line) -> None:
        if len(line.fields) != len(wanted):
            raise ModelError(f"a line of {block.keyword} takes {' and '.join(wanted)}", line.row.at, "give just that")
        if rows.find(line) is None:
            hint = "add it to an estimated_params block above this one"
            session.warn(f"'{line.written}' is not estimated, so this line has no effect", line.row.at, hint)
        else:
            rows.change(line, column, list(_numbers(line, line.fields, session.evaluator)))

    _for_each(block, session.symbols, apply)


def read_line(row: Row, symbols: SymbolTable) -> Line:
    count = 2 if row.word == "corr" else 1
    names = [cell for cell in row.cells[:count] if isinstance(cell, Name)]
    if not row.word and symbols.kind(names[0].name) in (Kind.EXOGENOUS, Kind.ENDOGENOUS):
        hint = f"for its standard deviation, write stderr {names[0].name}"
        raise ModelError(f"'{names[0].name}' is a variable, not a parameter", row.at, hint)
    allowed = (Kind.EXOGENOUS, Kind.ENDOGENOUS) if row.word else (Kind.PARAMETER,)
    kinds = {symbols.require(name, *allowed).kind for name in names}
    if len(kinds) > 1 or len({name.name for name in names}) < count:
        hint = "name two different shocks, or two different observed variables"
        raise ModelError("these two cannot have an estimated correlation", row.at, hint)
    group = next(group for group, shape in GROUPS.items() if shape == (*kinds, count))
    written = f"{row.word or ''} {', '.join(name.name for name in names)}".strip()
    return Line(group, tuple(symbols.index(name.name) + 1 for name in names), written, row.cells[count:], row)


def _is_refused(row: Row) -> bool:
    return row.word == "skew" or (isinstance(name := row.cells[0], Name) and name.name.lower() == "dsge_prior_weight")


def _for_each(block: RowsBlock, symbols: SymbolTable, apply: Callable[[Line], None]) -> None:
    """Raises for all the bad lines at once."""
    problems: list[Diagnostic] = []
    for row in block.rows:
        try:
            if not _is_refused(row):
                apply(read_line(row, symbols))
        except ModelError as failure:
            problems += failure.diagnostics
    if problems:
        raise ModelError.of(problems)


def _declared_values(line: Line, evaluator: Evaluator) -> list[float]:
    fields, values = line.fields, list(BLANK_ROW)
    shapes = [(k, one) for k, one in enumerate(fields) if isinstance(one, Name) and one.name.lower().endswith("_pdf")]
    before = shapes[0][0] if shapes else len(fields)
    after = fields[before + 1 :]
    if before not in (0, 1, 3) or (shapes and not 2 <= len(after) <= 5):
        raise ModelError(f"the line for '{line.written}' has too few or too many values", line.row.at, _FORMS)
    values[:before] = _numbers(line, fields[:before], evaluator)
    if shapes:
        values[SHAPE : SHAPE + 1 + len(after)] = shape_number(shapes[0][1]), *_numbers(line, after, evaluator)
    return values


def shape_number(shape: Name) -> int:
    if (number := SHAPE_NUMBERS.get(shape.name.lower().removesuffix("_pdf"))) is None:
        known = [name + "_pdf" * shape.name.lower().endswith("_pdf") for name in SHAPE_NUMBERS]
        hint = did_you_mean(shape.name, known) or f"choose from {', '.join(known)}"
        raise ModelError(f"'{shape.name}' is not the shape of a prior", shape.at, hint)
    return number


def _numbers(line: Line, fields: Sequence[Expr | None], evaluator: Evaluator) -> Iterator[float]:
    for field in fields:
        yield math.nan if field is None else evaluator.number(field, f"a value for '{line.written}'")
