"""A labelled table of numbers, as console text, CSV or pandas."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_MANY_NUMBERS = 20_000


@dataclass(frozen=True)
class Table:
    rows: Sequence[str | int | float]
    columns: Sequence[str]
    values: np.ndarray  # rows by columns
    index: str = ""  # what the rows are: "period", "variable"
    significant: np.ndarray | None = None  # marks the values that must not be printed as zero, however small

    def cells(self, number_format: str) -> list[list[str]]:
        """The values as text. A significant one that would show as zero gets an exponent."""
        pattern = " ".join([f"{{:z{number_format}}}"] * len(self.columns))  # one call a row is far faster
        cells = [_as_in_matlab(pattern.format(*row)).split() for row in self.values.tolist()]
        if self.significant is not None:
            doubtful = self.significant & (self.values != 0) & (np.abs(self.values) < 1)
            for row, column in np.argwhere(doubtful).tolist():
                if not cells[row][column].strip("0."):
                    cells[row][column] = format(self.values[row, column], ".3e")
        return cells

    def text(self, number_format: str = ".6f", *, header: bool = True) -> str:
        """Aligned columns, labels to the left and numbers to the right."""
        lines = [[self.index, *self.columns]] if header else []
        lines += [[str(label), *row] for label, row in zip(self.rows, self.cells(number_format), strict=True)]
        first, *widths = [max(map(len, column)) for column in zip(*lines, strict=True)] or [0]
        pattern = f"%-{first}s" + "".join(f"%{width + 3}s" for width in widths)
        return "\n".join(pattern % tuple(line) for line in lines)

    def csv(self) -> str:
        """Numbers keep every digit."""
        out = io.StringIO()
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(map(csv_cell, (self.index, *self.columns)))
        rows = zip(map(csv_cell, self.rows), self.values.tolist(), strict=True)
        if self.values.size < _MANY_NUMBERS:
            writer.writerows([label, *row] for label, row in rows)
            return out.getvalue()
        for label, row in rows:
            writer.writerow([label, ""])
            out.seek(out.tell() - 1)  # back over the line's end
            out.write(_many_numbers(row) + "\n")
        return out.getvalue()

    def frame(self) -> Any:
        import pandas

        index = pandas.Index(list(self.rows), name=self.index or None)
        return pandas.DataFrame(self.values, index=index, columns=list(self.columns), copy=True)


def _many_numbers(row: list[float]) -> str:
    """With commas between. The JSON encoder spells numbers ten times as fast as Python, but it has no NaN or Inf."""
    from msgspec.json import encode

    text = encode(row).decode()[1:-1]
    return ",".join(map(repr, row)) if "null" in text else text


def format_number(value: float, number_format: str) -> str:
    """As MATLAB spells them: NaN, Inf, and no negative zero."""
    return _as_in_matlab(format(value, f"z{number_format}"))


def _as_in_matlab(text: str) -> str:
    return text.replace("nan", "NaN").replace("inf", "Inf")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """For rows that hold text in any column."""
    out = io.StringIO()
    csv.writer(out).writerows(map(csv_cell, row) for row in (header, *rows))
    return out.getvalue()


def csv_cell(label: str | float) -> str | float:
    """Text that a spreadsheet would run as a formula gets a leading quote."""
    return f"'{label}" if isinstance(label, str) and label.startswith(_FORMULA_STARTS) else label


def kept_rows(table: Table, kept: np.ndarray) -> Table:
    rows = [row for row, keep in zip(table.rows, kept, strict=True) if keep]
    significant = None if table.significant is None else table.significant[kept]
    return Table(rows, table.columns, table.values[kept], table.index, significant)
