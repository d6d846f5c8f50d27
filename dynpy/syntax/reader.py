"""Reads macro-expanded text into statements, and reports every syntax error in it."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from dynpy.messages.diagnostics import Diagnostic, ModelError, error, warning
from dynpy.messages.positions import Location, PlainSource, Position, Source
from dynpy.syntax import keywords
from dynpy.syntax.error_messages import explain, unclosed_block
from dynpy.syntax.expressions import Expr, Name, Text
from dynpy.syntax.fragments import NAME, Fragment, Scope, UnterminatedComment, cut, skip_blanks, without_quoted
from dynpy.syntax.grammar import statement as rules
from dynpy.syntax.grammar.lines import line_rule
from dynpy.syntax.grammar.matching import Mismatch, match_rule
from dynpy.syntax.grammar.tokens import Rule
from dynpy.syntax.inline_declarations import adl_stems, marked_symbols
from dynpy.syntax.line_kinds import RESID, Openings
from dynpy.syntax.matlab_lines import native_line, verbatim_body
from dynpy.syntax.shock_lines import join_shocks
from dynpy.syntax.statements import (
    AssignmentBlock,
    Command,
    Declaration,
    Equation,
    Keyworded,
    ModelBlock,
    ModFile,
    Native,
    RowsBlock,
    ShocksBlock,
    Statement,
    regime_switch,
)

MAX_ERRORS = 100

_SIMULATE = re.compile(r"(?i)simulate\s*+\(\s*+\w++\s*+=(?!=)")
_PATH_LINE = re.compile(r"(?i)path\s*+(?:=|at\b)")
_DEFINED_NAME = re.compile(rf"#?\s*({NAME})\s*=")
_DATED_BLOCKS = keywords.MODEL_BLOCKS | {
    "epilogue",
    "matched_moments",
    "observation_equations",
    "occbin_constraints",
    "pac_target_info",
}


class _Reading(NamedTuple):
    text: str
    context: tuple[object, ...]  # all else that decides how the text is read
    statements: list[Statement]


Readings = dict[Location, _Reading]


def parse(source: Source, path: Path, earlier: Readings | None = None) -> ModFile:
    """Never raises for a syntax error: the line is left out and reported in `diagnostics`.

    `earlier` serves a file that is read again and again with small changes. Statements are kept in it, and taken from
    it where the same text stands at the same place.
    """
    try:
        return _Reader(source, False, earlier).read(path)
    except _ContinuousFile:
        return _Reader(source, True, earlier).read(path)


def parse_text(text: str) -> ModFile:
    """Parse text that needs no macro expansion."""
    return parse(PlainSource(text), Path("model.mod"))


def parse_expression(text: str, symbols: Collection[str] = (), *, continuous: bool = False) -> Expr:
    """One expression, in which `x(-1)` is a lag if x is among `symbols`. Raises `ModelError`."""
    fragment = Fragment.of(text, PlainSource(text), 0, Scope(symbols, dated=True, continuous=continuous))
    try:
        return match_rule(rules.lone_expression(), fragment)
    except Mismatch as stop:
        raise ModelError.of([explain(fragment, stop.index, stop.complaint, terminated=False).diagnostic]) from None


class _ContinuousFile(Exception):
    """The file turned out to be in the continuous dialect, which changes how all of it is read."""


class _TooManyErrors(Exception):
    pass


class _Reader:
    def __init__(self, source: Source, continuous: bool, earlier: Readings | None) -> None:
        self.earlier = earlier
        self.source, self.text, self.offset = source, source.text, 0
        self.continuous = continuous
        self.declared: set[str] = set()
        self.functions: set[str] = set()
        self.openings = Openings(self.text, self.declared, continuous)
        self.statements: list[Statement] = []
        self.diagnostics: list[Diagnostic] = []

    def read(self, path: Path) -> ModFile:
        try:
            while self._advance_between_statements():
                self._statement() if self.earlier is None else self._remembered_statement(self.earlier)
        except UnterminatedComment as comment:
            at = Position(self.source, comment.offset)
            self.diagnostics.append(error("this comment is never closed", at, "end it with '*/'"))
        except _TooManyErrors:
            self.diagnostics.append(error(f"stopped reading after {MAX_ERRORS} syntax errors", self._here()))
        return ModFile(path, tuple(self.statements), self.continuous, tuple(self.diagnostics))

    def _here(self) -> Position:
        return Position(self.source, self.offset)

    def _report(self, diagnostic: Diagnostic) -> None:
        self.diagnostics.append(diagnostic)
        if len(self.diagnostics) >= MAX_ERRORS:
            raise _TooManyErrors

    def _advance(self) -> bool:
        """Move to the next statement or line, past empty ones. False at the end of the text."""
        self.offset = skip_blanks(self.text, self.offset)
        while self.text.startswith(";", self.offset):
            self.offset = skip_blanks(self.text, self.offset + 1)
        return self.offset < len(self.text)

    def _advance_between_statements(self) -> bool:
        """Here, as in Dynare, a comment may run to the end of the file."""
        try:
            return self._advance()
        except UnterminatedComment as comment:
            message = "this comment is never closed, so the rest of the file is not run"
            self._report(warning(message, Position(self.source, comment.offset), "end it with '*/'"))
            return False

    def _notice_dialect(self, sign: re.Pattern[str]) -> None:
        if not self.continuous and sign.match(self.text, self.offset):
            raise _ContinuousFile

    def _scope(self, *, dated: bool = False) -> Scope:
        return Scope(self.declared, dated, self.continuous)

    def _remembered_statement(self, earlier: Readings) -> None:
        start, place, count, faults = self.offset, self._here().locate(), len(self.statements), len(self.diagnostics)
        context = self.continuous, frozenset(self.declared), frozenset(self.functions)
        if (known := earlier.get(place)) and known.context == context and self.text.startswith(known.text, start):
            self.offset += len(known.text)
            for statement in known.statements:
                self._add(statement)
            return
        self._statement()
        text, statements = (
            self.text[start : self.offset + self.text.startswith(";", self.offset)],
            self.statements[count:],
        )
        is_whole = text.endswith(";") and not any(isinstance(statement, Native) for statement in statements)
        if is_whole and len(self.diagnostics) == faults and not self.openings.adl_stems:
            earlier[place] = _Reading(text, context, statements)

    def _statement(self) -> None:
        self._notice_dialect(_SIMULATE)
        keyword = self.openings.keyword(self.offset)
        if keyword in keywords.BLOCKS:
            self._block(keyword)
        elif keyword in keywords.DECLARATIONS:
            self._declaration()
        elif (bare := RESID.match(self.text, self.offset)) and not bare["semicolon"]:
            fragment = Fragment.of(f"{bare[0]};", self.source, self.offset, self._scope())
            self._add(self._parse(rules.command(), fragment))
            self.offset = bare.end()
        elif keyword:
            self._add(self._parse_next(rules.statement_rule(keyword), self._scope(dated=True)))
        elif self.openings.is_dotted_command(self.offset):
            self._add(self._parse_next(rules.dotted_command(), self._scope()))
        elif self.openings.is_symbol(self.offset):
            self._add(self._parse_next(rules.parameter_assignment(), self._scope()))
        else:
            line = native_line(self.text, self.offset, lambda offset: self.openings.keyword(offset) is not None)
            self._add(Native(line.rstrip(), at=self._here()) if line.strip() else None)
            self.offset += len(line)

    def _add(self, statement: Statement | None) -> None:
        if statement is None:
            return
        self.statements.append(statement)
        match statement:
            case Declaration():
                self.declared.update(symbol.name for symbol in statement.symbols)
            case ModelBlock():
                equations = (item for item in statement.items if isinstance(item, Equation))
                self.declared.update(regime_switch(name) for equation in equations for name, _ in equation.regime)
            case Command("var_remove"):
                self.declared.difference_update(item.name for item in statement.arguments if isinstance(item, Name))
            case Command(keyword) if keyword in keywords.PLANNER_COMMANDS:
                self.declared.add(keywords.PLANNER_DISCOUNT)
            case Command("external_function"):
                named = (option.value for option in statement.options)
                self.functions.update(
                    value.name if isinstance(value, Name) else value.value
                    for value in named
                    if isinstance(value, Name | Text)
                )

    def _declaration(self) -> None:
        start = self.offset
        declaration = self._parse_next(rules.declaration(), self._scope(dated=True))
        if declaration and not self.continuous and (declaration.option("state") or declaration.option("jump")):
            raise _ContinuousFile
        self._add(declaration)
        if declaration is None:  # still learn its names, or every use of them would be misread
            words = re.findall(NAME, without_quoted(cut(self.source, start, Scope())))
            self.declared.update(word for word in words if word.lower() not in self.openings.keywords)

    def _parse_next(self, rule: Rule, scope: Scope, line_words: Collection[str] = ()) -> Any:
        """Read up to the next `;` and move past it. None if that text has an error, which is then reported."""
        fragment = cut(self.source, self.offset, scope)
        self.offset = fragment.end
        return self._parse(rule, fragment, line_words)

    def _parse(self, rule: Rule, fragment: Fragment, line_words: Collection[str] = ()) -> Any:
        try:
            return match_rule(rule, fragment)
        except ModelError as failure:
            self._report(failure.diagnostics[0])
        except Mismatch as stop:
            return self._recover(rule, fragment, stop, line_words)
        return None

    def _recover(self, rule: Rule, fragment: Fragment, stop: Mismatch, line_words: Collection[str]) -> Any:
        """If a `;` is all that is missing, carry on as though it were there."""
        diagnostic, gap = explain(fragment, stop.index, stop.complaint, line_words)
        repaired = None
        if gap is not None:
            try:
                repaired = match_rule(rule, fragment.closed_at(gap))
                self.offset = fragment.start + gap
            except (Mismatch, ModelError):
                diagnostic = explain(fragment, stop.index, stop.complaint, line_words, terminated=False).diagnostic
        self._report(diagnostic)
        return repaired

    def _block(self, keyword: str) -> None:
        at = self._here()
        header = self._parse_next(rules.block_header(keyword), self._scope()) or Keyworded(keyword, (), at=at)
        if keyword == "verbatim":
            self._verbatim(header)
        elif keyword in keywords.MODEL_BLOCKS:
            self._model(header)
        elif keyword in keywords.SHOCKS_BLOCKS:
            shocks = join_shocks(self._lines(header), self._report)
            self._add(ShocksBlock(keyword, header.options, shocks, at=at))
        else:
            kind = AssignmentBlock if keyword in keywords.ASSIGNMENT_BLOCKS else RowsBlock
            self._add(kind(keyword, header.options, tuple(filter(None, self._lines(header))), at=at))

    def _verbatim(self, header: Keyworded) -> None:
        body, end = verbatim_body(self.text, self.offset)
        self._add(Native(body, at=self._here()))
        if end is None:
            message = "the verbatim block is never closed, so the rest of the file is run as MATLAB"
            self._report(warning(message, header.at, "add 'end;' after its last line"))
        self.offset = end or len(self.text)

    def _model(self, header: Keyworded) -> None:
        start = self.offset
        for declaration in marked_symbols(list(self._preview())):
            if declaration.symbols[0].name not in self.declared:
                self._add(declaration)
        items = tuple(filter(None, self._lines(header)))
        if "adl" in self.text[start : self.offset].lower():
            self.openings.adl_stems.update(stem for item in items for stem in adl_stems(item))
        self._add(ModelBlock(header.keyword, header.options, items, at=header.at))

    def _preview(self) -> Iterator[Fragment]:
        """The lines of the block ahead, unparsed."""
        offset = skip_blanks(self.text, self.offset)
        while offset < len(self.text) and self.openings.word(offset).lower() not in ("end", "model"):
            line = cut(self.source, offset, Scope(), matrices=False)
            yield line
            offset = skip_blanks(self.text, line.end)

    def _lines(self, header: Keyworded) -> list[Any]:
        """The parsed lines up to `end;`, with None for each that has an error."""
        block, lines, last_word = header.keyword, [], ""
        rule, line_words = line_rule(block), keywords.LINE_WORDS.get(block, ())
        scope = replace(
            self._scope(dated=block in _DATED_BLOCKS),
            functions=self.functions if block in keywords.MODEL_BLOCKS else None,
            logic=block == "occbin_constraints",
        )
        defined: set[str] = set()  # `#` and epilogue variables, which take lags but only inside their block
        while self._advance() and not self._leaves_block(line_words):
            if self._closes_block():
                break
            if block in keywords.SHOCKS_BLOCKS:
                self._notice_dialect(_PATH_LINE)
            elif block == "epilogue" or (block in keywords.MODEL_BLOCKS and self.text[self.offset] == "#"):
                defined |= self._define()
            last_word = self.openings.word(self.offset)
            lines.append(self._parse_next(rule, scope, line_words))
        else:
            self._report(unclosed_block(header, "" if last_word in self.declared else last_word))
        self.declared -= defined
        return lines

    def _define(self) -> set[str]:
        match = _DEFINED_NAME.match(self.text, self.offset)
        new = {match[1]} - self.declared if match else set()
        self.declared |= new
        return new

    def _leaves_block(self, line_words: Collection[str]) -> bool:
        """Whether a new statement starts here, so that the block lacks its `end;`."""
        keyword = self.openings.keyword(self.offset)
        return bool(keyword) and keyword not in line_words and self.openings.word(self.offset) not in self.declared

    def _closes_block(self) -> bool:
        """Move past `end;`, if that is what comes next."""
        if self.openings.word(self.offset).lower() != "end":
            return False
        self.offset += len("end")
        if not self.text.startswith(";", skip_blanks(self.text, self.offset)):
            self._report(error("missing ';'", self._here(), "close the block with 'end;'"))
        return True
