"""Reading text by a format, and whole files of lines."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from dynpy.files.decoding import read_text
from dynpy.matlab.arrays import cells, integer, is_number, is_text, is_true, scalar, simplify, text, texts
from dynpy.matlab.concatenation import concatenate
from dynpy.matlab.errors import unsupported
from dynpy.matlab.formatting import unescape
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import StringArray, Value, cell_column

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Text files")
_OPTIONS: tuple[str, ...] = (
    "delimiter",
    "headerlines",
    "commentstyle",
    "collectoutput",
    "emptyvalue",
    "multipledelimsasone",
)
_OPTIONS += ("treatasempty", "whitespace", "returnonerror", "endofline")
_FIELD = re.compile(r"%(\*?)(\d*)(?:\.\d+)?(\[\^?\]?[^\]]*\]|[A-Za-z])(?:8|16|32|64)?|([^%\s]+)")
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?|(?i:inf|nan))"


class _Reader:
    """Takes one field after another. A field ends at a delimiter or a line's end, or at a blank if there is none."""

    def __init__(self, subject: str, settings: dict[str, Value]) -> None:
        marks = [unescape(one) for one in texts(settings.get("delimiter", cells(())))]
        marks = list(marks[0]) if isinstance(settings.get("delimiter"), str) else marks
        blanks = "".join(set(unescape(text(settings.get("whitespace", r" \t")))) - set(marks))
        self.subject, self.position = subject, 0
        self._blanks = f"[{re.escape(blanks)}]*" if blanks else ""
        self._end = "|".join([r"\r\n", r"[\r\n]", *map(re.escape, marks or blanks)])
        self._repeat = "*" if is_true(settings.get("multipledelimsasone", not marks)) else "?"
        self._gaps = "|".join([*map(re.escape, texts(settings.get("treatasempty", cells(())))), ""])
        self._empty = scalar(settings.get("emptyvalue", math.nan))

    def take(self, pattern: str) -> str | None:
        if match := re.compile(f"{self._blanks}({pattern})").match(self.subject, self.position):
            self.position = match.end()
        return match and match[1]

    def skip_line(self) -> None:
        self.take(r"[^\r\n]*(?:\r\n|[\r\n]|$)")

    def field(self, kind: str, width: str) -> Value:
        """None if the text does not fit."""
        count = f"{{0,{width}}}" if width else "*"
        if kind in "fdun":
            word = self.take(rf"[-+.\d]{{1,{width}}}" if width else _NUMBER)
            if word is None:
                return None if self.take(f"(?:{self._gaps})(?={self._end}|$)") is None else self._empty
            return float(word.lower().replace("d", "e"))
        if kind == "q" and (quoted := self.take('"(?:[^"]|"")*"')):
            return quoted[1:-1].replace('""', '"')
        if kind not in "sq" and kind[0] != "[":
            raise unsupported(f"the conversion %{kind}", "read the field with %s or %f")
        return self.take(kind + count if kind[0] == "[" else f"(?:(?!{self._end}).){count}")

    def end_field(self) -> None:
        self.take(f"(?:{self._end}){self._repeat}")


def _scanned(subject: str, template: str, rest: Sequence[Value]) -> tuple[list[Value], int]:
    """A column for each conversion, and where the reading stopped."""
    most = scalar(rest[0]) if len(rest) % 2 and scalar(rest[0]) >= 0 else math.inf
    settings = pairs(rest[len(rest) % 2 :], *_OPTIONS)
    reader, comment = _Reader(subject, settings), text(settings.get("commentstyle", ""))
    comment = {"matlab": "%", "shell": "#", "c++": "//"}.get(comment, comment)
    for _ in range(min(integer(settings.get("headerlines", 0.0)), len(subject))):
        reader.skip_line()
    first_line = subject[reader.position :].lstrip().partition("\n")[0]
    fields = _FIELD.findall(unescape(template) or "%f" * len(re.findall(_NUMBER, first_line)))
    columns: list[list[Value]] = [[] for _ in fields]
    rows = 0
    while rows < most and fields:
        reader.take(rf"(?:\s*{re.escape(comment)}[^\r\n]*)*[\r\n]*" if comment else r"[\r\n]*")
        start, rows = reader.position, rows + 1
        if reader.take(r"\s*\Z") is not None or not _read_row(reader, fields, columns) or reader.position == start:
            break
    kept = [(kind, column) for (skips, _, kind, _), column in zip(fields, columns, strict=True) if kind and not skips]
    found = [simplify(np.array(one).reshape(-1, 1)) if kind in "fdun" else cell_column(one) for kind, one in kept]
    return _collected(found) if is_true(settings.get("collectoutput", False)) else found, reader.position


def _read_row(reader: _Reader, fields: Sequence[tuple[str, ...]], columns: list[list[Value]]) -> bool:
    for (_, width, kind, literal), column in zip(fields, columns, strict=True):
        if reader.position == len(reader.subject):
            return False
        if (value := reader.field(kind, width) if kind else reader.take(re.escape(literal))) is None:
            return False
        column.append(value)
        reader.end_field()
    return True


def _collected(columns: Sequence[Value]) -> list[Value]:
    """Neighbours of one class side by side."""
    return [concatenate(list(run), 1) for _, run in itertools.groupby(columns, is_number)]


@TABLE("textscan")
def textscan(source: Value, template: Value = "", *rest: Value, machine: Interpreter) -> tuple:
    if is_text(source):
        columns, position = _scanned(text(source), text(template), rest)
        return cells(columns), position
    start = machine.invoke("ftell", [source], 1)[0]
    stream = machine.files.open[integer(source)].stream
    subject = stream.read().decode("utf-8", "surrogateescape")
    columns, position = _scanned(subject, text(template), rest)
    stream.seek(int(start) + len(subject[:position].encode("utf-8", "surrogateescape")))
    return cells(columns), stream.tell()


@TABLE("strread")
def strread(source: Value, template: Value = "%f", *rest: Value) -> tuple:
    """An empty field is 0 here."""
    count = len(rest) % 2
    options = (*rest[:count], "emptyvalue", 0.0, *rest[count:])
    columns = _scanned(text(source), text(template), options)[0]
    return tuple(columns if text(template) else _collected(columns))


def _content(name: Value, machine: Interpreter) -> str:
    return read_text(machine.files.require(text(name)))


TABLE.add("textread", lambda name, template="", *rest, machine: strread(_content(name, machine), template, *rest))
TABLE.add(
    "readlines", lambda name, *, machine: cell_column(re.split("\r?\n", _content(name, machine))).view(StringArray)
)


@TABLE("writelines")
def writelines(lines: Value, name: Value, *, machine: Interpreter) -> None:
    machine.files.write(text(name), "".join(f"{line}\n" for line in texts(lines)).encode())


def _sheets(name: Value, machine: Interpreter) -> list[str]:
    from dynpy.files.tables.reading import read_every_sheet

    return [getattr(grid.origin, "sheet", "") for grid in read_every_sheet(machine.files.require(text(name), ".xlsx"))]


TABLE.add("sheetnames", lambda name, *, machine: cell_column(_sheets(name, machine)).view(StringArray))
TABLE.add("xlsfinfo", lambda name, *, machine: ("Microsoft Excel Spreadsheet", cells(_sheets(name, machine))))
