"""Turns the place where the grammar stopped into a cause and a likely fix."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from typing import NamedTuple

from dynpy.messages.diagnostics import Diagnostic, did_you_mean, error
from dynpy.syntax.fragments import NAME, Fragment, without_quoted
from dynpy.syntax.statements import Keyworded

_LOOKALIKES = {
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"),
    **dict.fromkeys("\u2018\u2019\u201a\u201c\u201d\u201e\u2032\u00b4", "'"),
    **dict.fromkeys("\u00d7\u00b7\u2217\u22c5", "*"),
    **dict.fromkeys("\u00f7\u2215\u2044", "/"),
    **dict.fromkeys("\u02c6\u2227", "^"),
    "\u2264": "<=",
    "\u2265": ">=",
    "\u2260": "!=",
    "\u00b2": "^2",
    "\u00b3": "^3",
    "\u037e": ";",
}
_FOREIGN = re.compile(r"[^\x20-\x7e\s⟂⊥]")
_PRIME_FIX = "write diff(x) for a time derivative, or x(+1) for the next period's value"
# Habits from other languages, looked for where the grammar stopped.
_HABITS = (
    (r"(?<=\*)\*", "'**' is not an operator", "write a power with '^'"),
    (r"\.\.\.", "'...' does not continue a line here", "remove it: a statement runs on until its ';'"),
    (r"\.[*/^]", "element-wise operators are MATLAB's, and this is not a MATLAB line", "remove the dot"),
    (r"~=|(?<=<)>", "this is not the operator for 'not equal'", "write '!='"),
    (r"\*/", "'*/' closes no comment", "remove it; comments do not nest"),
    (r"(?<=\w)[\[{]\s*[-+t0-9]", "leads and lags take round brackets", "write x(-1) or x(+1)"),
    (r"(?<=[\w)])'(?=[\s=*/+;)'^-]|\((?:t\)))", "a prime is not an operator", _PRIME_FIX),
    (r"@", "a macro directive or '@{...}' was not expanded here", "start a directive on its own line with '@#'"),
    (r"[0-9.]++(?![eEdD][-+]?[0-9])[A-Za-z]", "a number runs into a name", "put '*' between them"),
    (r"[0-9]*\.[0-9]*\.[0-9]", "this number has two decimal points", "remove one"),
    (r"(?<=[0-9]),[0-9]", "a comma cannot be a decimal point", "write the number with '.'"),
)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_NEXT_TOKEN = re.compile(rf"{NAME}|[0-9.]+|\S")
_FIRST_EXPECTED = re.compile(r"'[^']+'|\b[a-z_]+\b")
_OPERAND_START = re.compile(r"[\w(]")
_LINE_OPENER = re.compile(r"[\w(\[#]")
# Plain words for the rule that pyparsing says it expected, or for the first of several.
_EXPECTED = {
    **dict.fromkeys(("identifier", "new_name", "declared", "dated_name", "subject"), "a name"),
    **dict.fromkeys(("model_line", "local_definition"), "an equation"),
    **dict.fromkeys(("shock_line", "moment_line"), "a line such as 'var NAME;'"),
    **dict.fromkeys(("named_argument", "range", "cell_range", "date", "signed_number", "period"), "a value"),
    "assignment_operator": "'='",
    "string": "text in quotes",
    "function": "a process such as AR1(...)",
    "end": "nothing more",
}


class Mistake(NamedTuple):
    diagnostic: Diagnostic
    missing_semicolon: int | None = None  # where in the fragment it belongs


def explain(
    text: Fragment, index: int, complaint: str, line_words: Collection[str] = (), *, terminated: bool = True
) -> Mistake:
    """`complaint` is pyparsing's, and `line_words` are the words that may open this fragment.

    Without `terminated`, a missing `;` is not considered as the cause.
    """
    code = without_quoted(text)
    index = len(text) - len(text[index:].lstrip())
    gap = _semicolon_gap(text, code, index) if terminated else None
    upto = len(code) if gap is None else gap
    cause = _foreign_character(text, code[:upto]) or _habit(text, index) or _unbalanced(text, code[:upto])
    if cause:
        return Mistake(cause)
    if gap is not None:
        return Mistake(error("missing ';'", text.at(gap), "end the statement with ';'"), gap)
    return Mistake(_misspelt(text, line_words) or _unexpected(text, index, complaint))


def unclosed_block(header: Keyworded, last_word: str = "") -> Diagnostic:
    """`last_word` opens the block's last line, and may be a misspelt `end`."""
    hint = f"write 'end' for '{last_word}'" if did_you_mean(last_word, ["end"]) else "add 'end;' after its last line"
    return error(f"the {header.keyword} block is never closed", header.at, hint)


def _semicolon_gap(text: str, code: str, index: int) -> int | None:
    """Where a `;` would let the rest start afresh: before the line that the grammar stopped on, or at the end."""
    if index >= len(text):
        gap = len(text.rstrip())
    else:
        line_start = text.rfind("\n", 0, index) + 1
        opens_line = not text[line_start:index].strip() and _LINE_OPENER.match(text, index)
        if not (opens_line or text[index] == "=" or re.match(r"(?i)end\s*;", text[index:])):
            return None
        gap = len(text[: line_start if text[index] == "=" else index].rstrip())
        if text[index] != "=" and sum(map(code[:gap].count, "([{")) > sum(map(code[:gap].count, ")]}")):
            return None
    return gap if gap and text[gap - 1] not in "+-*/^=<>(;" else None


def _foreign_character(text: Fragment, code: str) -> Diagnostic | None:
    if not (match := _FOREIGN.search(code)):
        return None
    character = match[0]
    described = f"{unicodedata.name(character, 'control character').lower()}, U+{ord(character):04X}"
    shown = f"'{character}' ({described})" if character.isprintable() else f"an invisible character ({described})"
    if character in _LOOKALIKES:
        hint = f"type {_LOOKALIKES[character]} in its place; it may have been pasted from a PDF or a word processor"
    else:
        hint = "names use only A-Z, a-z, digits and '_'" if character.isalpha() else "remove it"
    return error(f"{shown} cannot be used in code", text.at(match.start()), hint)


def _habit(text: Fragment, index: int) -> Diagnostic | None:
    for pattern, message, hint in _HABITS:
        if re.compile(pattern).match(text, index):
            return error(message, text.at(index), hint)
    return None


def _unbalanced(text: Fragment, code: str) -> Diagnostic | None:
    opened: list[int] = []
    for match in re.finditer(r"[()\[\]{}'\"$]", code):
        mark, index = match[0], match.start()
        if mark in "'\"$":
            return error(f"this {mark} is never closed", text.at(index), f"add the closing {mark}, or remove this one")
        if mark in _CLOSERS:
            opened.append(index)
        elif not opened:
            return error(f"this '{mark}' closes nothing", text.at(index), "remove it, or add the one that opens it")
        elif _CLOSERS[code[opened[-1]]] == mark:
            opened.pop()
        else:
            break
    if not opened:
        return None
    mark = code[opened[-1]]
    return error(f"this '{mark}' is never closed", text.at(opened[-1]), f"add the matching '{_CLOSERS[mark]}'")


def _misspelt(text: Fragment, line_words: Collection[str]) -> Diagnostic | None:
    first = re.match(NAME, text)
    if not line_words or not first or first[0].lower() in line_words:
        return None
    hint = did_you_mean(first[0], [*line_words, "end"]) or f"start the line with {', '.join(sorted(line_words))}"
    return error(f"'{first[0]}' cannot start a line of this block", text.at(0), hint)


def _wanted(complaint: str) -> str:
    """What pyparsing expected, without its notation."""
    first = _FIRST_EXPECTED.search(complaint)
    if not first or "operand" in first[0] or "expression" in first[0]:
        return "a number, a name or '('"
    if first[0].startswith("'"):
        return f"a word such as {first[0]}" if " | " in complaint else first[0]
    return _EXPECTED.get(first[0]) or f"{'an' if first[0][0] in 'aeiou' else 'a'} {first[0].replace('_', ' ')}"


def _unexpected(text: Fragment, index: int, complaint: str) -> Diagnostic:
    wanted = _wanted(complaint)
    found = _NEXT_TOKEN.match(text, index)
    shown = f"'{found[0][:40]}'" if found else "end of text"
    before = text[:index].rstrip()[-1:]
    if wanted == "';'" and shown == "'='":
        hint = "a statement has one '='; end the one before with ';', or compare with '=='"
    elif wanted in ("';'", "')'") and _OPERAND_START.match(text, index) and re.match(r"[\w)]", before):
        hint = f"an operator such as '*', a ',' or {wanted} is missing before it"
    elif wanted == "'='" and text.count("\n", 0, index) == 0 and text[:index].strip() in text.scope.declared:
        hint = "write '=' here; MATLAB code that starts with a declared name belongs in 'verbatim; ... end;'"
    else:
        hint = f"write {wanted} here" + (f", or remove the {shown}" if found and found[0] not in ";'" else "")
    return error(f"unexpected {shown}", text.at(min(index, len(text))), hint)
