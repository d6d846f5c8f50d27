"""Lays statements out as a model file for people: commented sections, and lines that fit a screen."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate

from dynpy.model.symbols import Symbol
from dynpy.syntax.expressions import Expr
from dynpy.syntax.printer import format_statement
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    Declaration,
    Declared,
    Equation,
    LocalDefinition,
    ModelBlock,
    Native,
    Option,
    Statement,
)
from dynpy.translate.passes.rename_symbols import renamed_part
from dynpy.translate.shared.comments import WIDTH, comment

_BEFORE_TERM = re.compile(r"(?= [-+=] )|(?<=;)(?= values)")
_BEFORE_WORD = re.compile(r"(?= [^-+=])(?<![-+=])")


class ModText:
    def __init__(self, *header: str, renaming: Mapping[str, str] | None = None) -> None:
        self._renaming = renaming
        self._paragraphs = ["\n".join(comment(paragraph) for paragraph in header)] if header else []

    def add(self, *statements: Statement | None, note: str = "") -> None:
        """One paragraph. Nothing is written if there is no statement."""
        if texts := [self._written(statement) for statement in statements if statement]:
            self._paragraphs.append("\n".join([comment(note), *texts] if note else texts))

    def add_model(self, *groups: tuple[str, Sequence[Equation | LocalDefinition]]) -> None:
        """A model block whose groups of lines each follow their comment."""
        parts = []
        for note, items in groups:
            lines = self._written(ModelBlock("model", (), tuple(items))).split("\n")[1:-1]
            parts += ["\n".join([comment(note, "  // "), *lines] if note else lines)] if lines else []
        self._paragraphs.append("model;\n" + "\n\n".join(parts) + "\nend;")

    def _written(self, statement: Statement) -> str:
        return written(renamed_part(statement, self._renaming) if self._renaming else statement)

    def text(self) -> str:
        return "\n\n".join(self._paragraphs) + "\n"


def written(statement: Statement) -> str:
    if isinstance(statement, Declaration) and any(s.tex or s.attributes for s in statement.symbols):
        head = format_statement(Declaration(statement.keyword, statement.options, ())).removesuffix(" ;")
        each = (format_statement(Declaration("", (), (symbol,)))[1:-1] for symbol in statement.symbols)
        return head + (" " if len(statement.symbols) == 1 else "\n  ") + "\n  ".join(each) + ";"
    text = format_statement(statement)
    return text if isinstance(statement, Native) else "\n".join(map(_wrapped, text.split("\n")))


def _wrapped(line: str) -> str:
    if len(line) <= WIDTH or "'" in line or '"' in line:
        return line
    indent = " " * (len(line) - len(line.lstrip()) + 3)
    pieces = [
        p for term in _BEFORE_TERM.split(line) for p in (_BEFORE_WORD.split(term) if len(term) > WIDTH else [term])
    ]
    lines, pending = list[str](), list[str]()
    for piece in pieces:
        while pending and len(indent * bool(lines) + "".join(pending) + piece) > WIDTH:
            count = _shallowest_break([*lines, *pending], len(pending))
            lines.append(indent * bool(lines) + "".join(pending[:count]))
            del pending[:count]
        pending.append(piece)
    return "\n".join([*lines, indent * bool(lines) + "".join(pending)])


def _shallowest_break(pieces: Sequence[str], count: int) -> int:
    """How many of the last `count` pieces to put on a line: well into it, and inside as few brackets as can be."""
    depths = list(accumulate(piece.count("(") - piece.count(")") for piece in pieces))[-count:]
    widths = list(accumulate(map(len, pieces[-count:])))
    choices = (place for place in reversed(range(count)) if 3 * widths[place] >= widths[-1])
    return 1 + min(choices, key=depths.__getitem__)


def declared(symbol: Symbol) -> Declared:
    return Declared(symbol.name, symbol.tex, symbol.attributes)


def declaration(keyword: str, symbols: Iterable[Declared | str], *options: str) -> Declaration | None:
    listed = tuple(Declared(symbol) if isinstance(symbol, str) else symbol for symbol in symbols)
    return Declaration(keyword, tuple(map(Option, options)), listed) if listed else None


def options(*flags: str, **values: Expr) -> tuple[Option, ...]:
    return (*map(Option, flags), *(Option(name, value) for name, value in values.items()))


def block(keyword: str, lines: Iterable[Assignment], *flags: str, **values: Expr) -> AssignmentBlock | None:
    listed = tuple(lines)
    return AssignmentBlock(keyword, options(*flags, **values), listed) if listed or flags else None


def command(keyword: str, *flags: str, **values: Expr) -> Command:
    return Command(keyword, options(*flags, **values))
