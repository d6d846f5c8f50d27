"""Finds where MATLAB text ends, and blanks its comments."""

from __future__ import annotations

import re
from collections.abc import Callable

from dynpy.syntax.fragments import UnterminatedComment, blank, skip_blanks

# A quote straight after a value is a transpose, not the start of a string.
_STRING = r"""(?<![\w)\]}.'"])'(?:[^'\n]|'')*+'|"(?:[^"\n]|"")*+\""""
_LINE_COMMENT = r"(?://|%|\#)[^\n]*+"
_IN_LINE = re.compile(
    rf"{_STRING}|(?P<comment>{_LINE_COMMENT}|/\*(?s:.*?)\*/)|(?P<unterminated>/\*)"
    r"|\.\.\.(?P<continued>(?:[ \t]*+/\*(?s:.*?)\*/)?[^\n]*+)|(?P<open>[\[{])|(?P<close>[\]}])|(?P<newline>\n)"
)
_IN_VERBATIM = re.compile(
    rf"{_STRING}|(?P<comment>^[ \t]*+%\{{[ \t]*+$(?s:.*?)(?:^[ \t]*+%\}}[ \t]*+$|\Z)|{_LINE_COMMENT}"
    r"|/\*(?s:.*?)(?:\*/|\Z))|\.\.\.(?P<continued>[^\n]*+)|(?P<end>\b(?i:end)\s*+;)",
    re.MULTILINE,
)


def native_line(text: str, start: int, starts_statement: Callable[[int], bool]) -> str:
    """The MATLAB line at `start`, with its continuations and the rest of a matrix that it opens.

    `starts_statement` says whether a Dynare keyword is at an offset; an unclosed matrix stops there.
    """
    hidden: list[tuple[int, int]] = []
    depth, offset = 0, start
    while match := _IN_LINE.search(text, offset):
        offset = match.end()
        match match.lastgroup:
            case "comment":
                hidden.append(match.span())
            case "continued":
                offset = skip_blanks(text, offset)
                hidden.append((match.start("continued"), offset))
            case "unterminated":
                raise UnterminatedComment(match.start())
            case "open":
                depth += 1
            case "close":
                depth -= 1
            case "newline":
                if depth <= 0 or starts_statement(offset := skip_blanks(text, offset)):
                    return _blanked(text, start, match.start(), hidden)
                hidden.append((match.end(), offset))
    return _blanked(text, start, len(text), hidden)


def verbatim_body(text: str, start: int) -> tuple[str, int | None]:
    """The text up to the next `end;`, and the offset after that. With no `end;`, all the rest and None."""
    hidden: list[tuple[int, int]] = []
    for match in _IN_VERBATIM.finditer(text, start):
        if match.lastgroup == "end":
            return _blanked(text, start, match.start(), hidden), match.end()
        if match.lastgroup:
            hidden.append(match.span(match.lastgroup))
    return _blanked(text, start, len(text), hidden), None


def _blanked(text: str, start: int, end: int, hidden: list[tuple[int, int]]) -> str:
    pieces = []
    for first, last in hidden:
        # A blank line ends a MATLAB continuation, so a hidden comment leaves none.
        pieces += [text[start:first], re.sub(r"\n(?= ++\n)", " ", blank(text[first:last]))]
        start = last
    return "".join(pieces) + text[start:end]
