"""`matched_moments`, `matched_irfs` and `matched_irfs_weights`, each of which becomes a cell array in `M_`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.model.definition import ModelDefinition
from dynpy.model.evaluation import constant
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Range, walk
from dynpy.syntax.statements import Row, RowsBlock

Factors = tuple[tuple[int, int, int], ...]  # each a variable's number, its lead or lag, and its power
_LONGEST, _HIGHEST_POWER = 100_000, 100
_RESPONSE = "write var y; varexo e; periods 1:4; values (v); weights (w);"
_WEIGHT = "write y(1), e, c(2), e, 0.5;"


def cell_table(rows: Sequence[Sequence[Any]]) -> np.ndarray:
    cells = np.empty((len(rows), len(rows[0]) if rows else 0), dtype=object)
    for row, column in np.ndindex(cells.shape):
        item = rows[row][column]
        cells[row, column] = item if isinstance(item, np.ndarray) and item.dtype == object else from_python(item)
    return cells


def stored_rows(M: Struct, field: str, columns: Sequence[str]) -> list[Struct]:
    """Each row of a cell array, with a name for each cell."""
    if (cells := M.get(field)) is None:
        return []
    if not (isinstance(cells, np.ndarray) and cells.dtype == object and cells.shape[1:] == (len(columns),)):
        message = f"{M.name}.{field} must be a cell array with {len(columns)} columns"
        raise ModelError(message, hint="check the MATLAB line that last set it")
    named = (dict(zip(columns, row, strict=True)) for row in cells)
    return [Struct.of(row, f"{M.name}.{field}({number})") for number, row in enumerate(named, 1)]


def matched_moments(session: Session, block: RowsBlock, _: Options) -> None:
    """A row holds the numbers of the variables, their leads or lags, and their powers."""
    reader, rows = _ProductReader(session.definition), []
    for row in block.rows:
        if not (factors := reader.factors(row.cells[0])):
            raise ModelError("this moment is the constant 1", row.at, "give a variable a power above 0")
        rows.append(list(np.array(factors).T[:, None]))
    session.M.store("matched_moments", cell_table(rows))


class _ProductReader:
    """Puts factors in Dynare's order: of two that are multiplied, the one that the file wrote earlier comes first."""

    def __init__(self, definition: ModelDefinition) -> None:
        self._symbols, self._ages = definition.symbols, dict[Factors, int]()
        sides = (side for equation in definition.equations for side in (equation.left, equation.right) if side)
        for node in (node for side in sides for node in walk(side)):
            if isinstance(node, Name) and self._symbols.kind(node.name) is Kind.ENDOGENOUS:
                self.factors(node)

    def factors(self, term: Expr | None) -> Factors:
        found: Factors
        match term:
            case Name():
                self._symbols.require(term, Kind.ENDOGENOUS)
                found = ((self._symbols.index(term.name) + 1, term.shift, 1),)
            case Binary(operator="*"):
                found = sum(sorted(map(self.factors, (term.left, term.right)), key=self._ages.__getitem__), ())
            case Binary(operator="^") if (raised := constant(term.right)) in range(_HIGHEST_POWER + 1):
                base = self.factors(term.left)
                found = tuple((number, shift, power * int(raised)) for number, shift, power in base) if raised else ()
            case _:
                message = f"a matched moment is a product of observed variables, to whole powers up to {_HIGHEST_POWER}"
                hint = "write it like y*c(-1)^2; for any other function, give the model a variable that equals it"
                raise ModelError(message, term.at if term else None, hint)
        self._ages.setdefault(found, len(self._ages))
        return found


def matched_irfs(session: Session, block: RowsBlock, options: Options) -> None:
    """A row holds a variable, a shock, and a cell array of periods, values and weights."""
    rows, evaluator = [], session.evaluator
    for lines in _entries(block.rows):
        variable, shock = (
            _name(lines[word].cells[0], kind, evaluator.symbols, _RESPONSE)
            for word, kind in (("var", Kind.ENDOGENOUS), ("varexo", Kind.EXOGENOUS))
        )
        periods = [_periods(cell, evaluator) for cell in lines["periods"].cells]
        weights = lines.get("weights", Row("weights", (Number(1.0),)))
        columns = [periods, *(_for_each(periods, row, evaluator) for row in (lines["values"], weights))]
        rows.append([variable, shock, cell_table(list(zip(*columns, strict=True)))])
    _add(session.M, block.keyword, rows, options)


def _entries(rows: Sequence[Row]) -> list[dict[str, Row]]:
    """The lines of each response, by their first words."""
    entries: list[dict[str, Row]] = []
    for row in rows:
        if not entries or row.word in entries[-1]:
            entries.append({})
        entries[-1][row.word or ""] = row
    for lines in entries:
        if missing := [word for word in ("var", "varexo", "periods", "values") if word not in lines]:
            raise ModelError(f"this response has no '{missing[0]}'", next(iter(lines.values())).at, _RESPONSE)
    return entries


def _for_each(periods: Sequence[np.ndarray], row: Row, evaluator: Evaluator) -> list[np.ndarray]:
    """One item may serve them all."""
    if len(row.cells) not in (1, len(periods)):
        message = f"'periods' lists {len(periods)} item(s), and '{row.word}' lists {len(row.cells)}"
        raise ModelError(message, row.at, "give one for each period or range; a range takes a number or a (vector)")
    cells = row.cells * (len(periods) // len(row.cells))
    return [_numbers(cell, it.size, evaluator) for cell, it in zip(cells, periods, strict=True)]


def matched_irfs_weights(session: Session, block: RowsBlock, options: Options) -> None:
    """A row holds the variable, the periods and the shock of two responses, and then their weights."""
    rows, evaluator = [], session.evaluator
    for row in block.rows:
        if len(row.cells) != 5:
            raise ModelError("a weight takes two responses, each with its shock, and a value", row.at, _WEIGHT)
        first, second = (_response(row.cells[start], row.cells[start + 1], evaluator) for start in (0, 2))
        if first[1].size != second[1].size:
            message = "the two ranges of periods are paired one by one, so they must be of one length"
            raise ModelError(message, row.at, "write y(1:2), e, c(3:4), e, 0.5;")
        rows.append([*first, *second, _numbers(row.cells[4], first[1].size, evaluator)])
    _add(session.M, block.keyword, rows, options)


def _response(dated: Expr | None, shock: Expr | None, evaluator: Evaluator) -> tuple[str, np.ndarray, str]:
    if isinstance(dated, Call) and len(dated.arguments) == 1:
        variable, periods = Name(dated.function, at=dated.at), dated.arguments[0]
    elif isinstance(dated, Name) and dated.shift:
        variable, periods = Name(dated.name, at=dated.at), Number(float(dated.shift), at=dated.at)
    else:
        raise ModelError("a response needs its variable and its period", dated.at if dated else None, _WEIGHT)
    return (
        _name(variable, Kind.ENDOGENOUS, evaluator.symbols, _WEIGHT),
        _periods(periods, evaluator),
        _name(shock, Kind.EXOGENOUS, evaluator.symbols, _WEIGHT),
    )


def _name(cell: Expr | None, kind: Kind, symbols: SymbolTable, hint: str) -> str:
    if not isinstance(cell, Name):
        raise ModelError("a name is needed here", cell.at if cell else None, hint)
    symbols.require(cell, kind)
    return cell.name


def _periods(cell: Expr | None, evaluator: Evaluator) -> np.ndarray:
    assert cell
    ends = (cell.first, cell.last) if isinstance(cell, Range) else (cell, cell)
    first, last = (evaluator.number(end, "a period") for end in ends)
    has_step = isinstance(cell, Range) and cell.step is not None
    if has_step or not (first.is_integer() and last.is_integer() and 1 <= first <= last <= _LONGEST):
        message = f"a period is a whole number from 1 to {_LONGEST:,}, or a rising range of them"
        raise ModelError(message, cell.at, "the shock strikes in period 1; write periods 1:4")
    return np.arange(first, last + 1)[None]


def _numbers(cell: Expr | None, count: int, evaluator: Evaluator) -> np.ndarray:
    assert cell
    values = np.asarray(evaluator.scope.evaluate(cell))
    if values.dtype.kind not in "fb" or values.size not in (1, count):
        found = f"{values.size} numbers" if values.dtype.kind in "fb" else "no real numbers"
        raise ModelError(
            f"this gives {found} for {count} period(s)", cell.at, "give one number, or one for each period"
        )
    return values.ravel(order="F").astype(float)


def _add(M: Struct, field: str, rows: Sequence[Sequence[Any]], options: Options) -> None:
    earlier, cells = None if options.get("overwrite") else M.get(field), cell_table(rows)
    if isinstance(earlier, np.ndarray) and earlier.shape[1:] == cells.shape[1:]:
        cells = np.vstack([earlier, cells])
    if rows or earlier is None:
        M.store(field, cells)
