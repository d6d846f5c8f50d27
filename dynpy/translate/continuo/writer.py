"""Statements as text for continuo, with the comments of the text that they came from."""

from __future__ import annotations

import re
import textwrap
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from dynpy.messages.positions import Source
from dynpy.syntax.expressions import Node
from dynpy.syntax.fragments import STRING, TEX
from dynpy.syntax.printer import format_statement
from dynpy.syntax.statements import AssignmentBlock, Declaration, ModelBlock, Statement
from dynpy.translate.dynare.layout import written
from dynpy.translate.shared.comments import WIDTH, comment

_COMMENT = re.compile(rf"(?://|%)(?P<line>[^\n]*)|(?P<block>/\*(?s:.*?)\*/)|{STRING}|{TEX}")


def continuo_text(statements: Iterable[Statement], source: Source) -> str:
    page, previous = _Page(source.text), None
    for statement in statements:
        is_block = isinstance(statement, ModelBlock | AssignmentBlock)
        text = _declaration(statement) if isinstance(statement, Declaration) else written(statement)
        page.add(
            text.split("\n")[0] if is_block else text, statement, apart=is_block or type(statement) is not previous
        )
        for item, lines in _items(statement):
            page.add("\n".join(lines.split("\n")[1:-1]), item, indent="  ")
        page.lines += ["end;"] * is_block
        previous = type(statement)
    page.catch_up(len(source.text))
    return "\n".join(page.lines).strip("\n") + "\n"


def _items(block: Statement) -> Iterator[tuple[Node, str]]:
    if isinstance(block, ModelBlock):
        yield from ((item, written(replace(block, items=(item,)))) for item in block.items)
    elif isinstance(block, AssignmentBlock):
        yield from ((line, written(replace(block, assignments=(line,)))) for line in block.assignments)


def _declaration(statement: Declaration) -> str:
    """A long name becomes a comment."""
    head, symbols = format_statement(replace(statement, symbols=())).removesuffix(" ;"), statement.symbols
    names = [symbol.name + ("," if symbol is not symbols[-1] else ";") for symbol in symbols]
    meanings = [dict(symbol.attributes).get("long_name", "") for symbol in symbols]
    if not any(meanings):
        return textwrap.fill(" ".join([head, *names]), WIDTH, subsequent_indent="  ", break_long_words=False)
    lines = [f"{name}  {comment(text)}" if text else name for name, text in zip(names, meanings, strict=True)]
    return f"{head} {lines[0]}" if len(lines) == 1 else "\n  ".join([head, *lines])


class _Page:
    def __init__(self, text: str) -> None:
        self._text, self.lines = text, list[str]()
        self._comments = deque(found for found in _COMMENT.finditer(text) if found.lastgroup)

    def add(self, text: str, node: Node, *, indent: str = "", apart: bool = False) -> None:
        offset = node.at.offset if node.at else None
        self.catch_up(offset or 0, indent, apart)
        if offset and self._follows_gap(offset):
            self._leave_gap()
        self.lines.append(text)

    def catch_up(self, offset: int, indent: str = "", apart: bool = False) -> None:
        """Write the comments before this offset. One that followed code stays on the last line."""
        while self._comments and self._comments[0].start() < offset:
            found = self._comments.popleft()
            text = found["block"] or f"//{found['line']}".rstrip()
            if self.lines and self._text[self._text.rfind("\n", 0, found.start()) + 1 : found.start()].strip():
                self.lines[-1] += f"  {text}" if "\n" not in text else f"\n{text}"
                continue
            if apart or self._follows_gap(found.start()):
                self._leave_gap()
            self.lines.append(indent + text)
            apart = False
        if apart:
            self._leave_gap()

    def _follows_gap(self, offset: int) -> bool:
        end = self._text.rfind("\n", 0, offset)
        return end > 0 and not self._text[self._text.rfind("\n", 0, end) + 1 : offset].strip()

    def _leave_gap(self) -> None:
        self.lines += [""] * bool(self.lines and self.lines[-1])
