"""A discrete file as today's Dynare takes it: macros expanded, and dropped spellings replaced."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.messages.positions import Source
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Name
from dynpy.syntax.printer import format_expression, format_statement
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    CovarianceMatrix,
    Declaration,
    Keyworded,
    ModelBlock,
    MomentShock,
    Native,
    Option,
    PeriodShock,
    Shock,
    ShocksBlock,
    SkewShock,
    Statement,
)
from dynpy.translate.dynare.source_edits import SourceEdits
from dynpy.translate.shared.comments import comment
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import ZERO, target_of

_TAKE_PERIODS = ("simul", "perfect_foresight_setup", "stoch_simul", "ramsey_policy", "discretionary_policy", "osr")
_PATH_SOLVERS = ("simul", "perfect_foresight_solver")
_SETUP_OPTIONS = ("periods", "datafile", "endval_steady", "endval_steady_nocheck")
# Each only picked an algorithm.
_DROPPED = {
    "model": ("sparse", "sparse_dll", "gcc_compiler", "lcc_compiler", "markowitz"),
    **dict.fromkeys(_TAKE_PERIODS[2:], ("dr_algo", "simul_algo", "simul")),
    **dict.fromkeys(
        ("simul", "perfect_foresight_solver"), ("solver", "method", "max_horizon", "max_iter", "max_loops", "tol")
    ),
}
_EXTENDED_PATH_OPTIONS = ("periods", "solver_periods", "order", "hybrid", "lmmcp", "use_first_order_solution")
_EXTENDED_PATH_LINES = {
    "nodes": "options_.ep.stochastic.quadrature.nodes = {};",
    "tree": "options_.ep.stochastic.algo = {};",
    "seed": "options_.ep.set_dynare_seed_to_default = false; set_dynare_seed({});",
}
_BY_POSITION = re.compile(r"Sigma_e|Correlation_matrix|exo_|\bex0?_\b|simult_|gh\w*u")
_FIRST_LINE = re.compile(r"\s*//[ \t]*--\+[ \t]*options:(.*?)\+--[^\n]*\n")


def modernise(definition: ModelDefinition, source: Source, words: Sequence[str], origin: str, notes: Notes) -> str:
    """`words` are the command-line options that the file still needs, which go to its first line."""
    paths, rules = (
        definition.statements(*keywords) for keywords in (_PATH_SOLVERS, (*_TAKE_PERIODS[2:], "estimation"))
    )
    if paths and rules:
        message = f"Dynare takes no file with both {paths[0].keyword} and {rules[0].keyword}"
        raise UnsupportedError(message, rules[0].at, "move one of them to a file of its own")
    update = _Update(definition, source, notes)
    text = update.text()
    first = _FIRST_LINE.match(text)
    given, text = (first[1].strip(), text[first.end() :]) if first else ("", text)
    needed = [word for word in dict.fromkeys([*words, *update.words]) if word.partition("=")[0] not in given]
    options = f"// --+ options: {' '.join([given, *needed]).strip()} +--\n" if given or needed else ""
    header = comment(f"{origin} in the syntax of today's Dynare and without macros, translated by dynpy.")
    return f"{options}{header}\n\n" + re.sub(r"\n(?:[ \t]*\n){2,}", "\n\n", text).strip("\n") + "\n"


class _Update:
    def __init__(self, definition: ModelDefinition, source: Source, notes: Notes) -> None:
        self.definition, self.notes, self.edits = definition, notes, SourceEdits(source)
        self.statements = definition.file.statements
        self.words: list[str] = []
        self.periods: Option | None = None
        self.has_moments = False
        self.unused = self._removable_shocks()

    def text(self) -> str:
        for statement in self.statements:
            match statement:
                case Declaration(keyword="varexo") if self.unused & {symbol.name for symbol in statement.symbols}:
                    self.edits.remove_names(statement, self.unused)
                case AssignmentBlock(keyword="initval" | "endval" | "histval"):
                    self._prune(
                        statement, statement.assignments, [a for a in statement.assignments if self._is_stray(a)]
                    )
                case ShocksBlock():
                    self.has_moments |= any(isinstance(shock, MomentShock) for shock in statement.shocks)
                    self._prune(statement, statement.shocks, [s for s in statement.shocks if _names(s) & self.unused])
                case ModelBlock(keyword="model") if (kept := self._options(statement)) != statement.options:
                    self.edits.replace_opening(statement, format_statement(Command("model", kept)))
                case CovarianceMatrix():
                    self.edits.replace(statement, self._covariance(statement))
                case Command() if (new := self._command(statement)) != [statement]:
                    self.edits.replace(statement, new)
        return self.edits.text()

    def _prune(self, block: Keyworded, lines: Sequence[Assignment | Shock], gone: Sequence[Assignment | Shock]) -> None:
        for part in [block] if gone and len(gone) == len(lines) and not block.option("overwrite") else gone:
            self.edits.replace(part, [])

    def _is_stray(self, line: Assignment) -> bool:
        if (name := target_of(line)) not in self.definition.symbols:
            self.notes.add(f"'{name}' is not a variable of the model, so this line is left out", line.at)
        return name in self.unused or name not in self.definition.symbols

    def _removable_shocks(self) -> set[str]:
        """Dynare rejects a shock that no equation uses. It goes, unless the rest of the file leans on it."""
        symbols, used = self.definition.symbols, self.definition.used_names()
        unused = {name for name in symbols.names(Kind.EXOGENOUS) if name not in used}
        if not unused:
            return unused
        at, shown = symbols[min(unused, key=symbols.index)].at, ", ".join(sorted(unused, key=symbols.index))
        rest = "\n".join(self._other_uses(unused))
        named = re.search(rf"(?<![A-Za-z0-9])(?:{'|'.join(unused)})\b", rest)
        if named or _BY_POSITION.search(rest) or len(unused) == len(symbols.names(Kind.EXOGENOUS)):
            self.notes.add(f"no equation uses {shown}, but other lines may, so the first line asks for nostrict", at)
            self.words.append("nostrict")
            return set()
        self.notes.add(f"no equation uses {shown}, which Dynare rejects, so it is left out", at)
        return unused

    def _other_uses(self, unused: set[str]) -> Iterator[str]:
        """The text of the file, but for the equations and the lines that only set these shocks."""
        for statement in self.statements:
            match statement:
                case AssignmentBlock(keyword="initval" | "endval" | "histval"):
                    yield from (format_expression(line.value) for line in statement.assignments)
                case ShocksBlock() | CovarianceMatrix():
                    shocks = statement.shocks if isinstance(statement, ShocksBlock) else self._entries(statement)
                    joint = (s for s in shocks if isinstance(s, MomentShock) and s.value != ZERO)
                    yield from (" ".join(_names(shock)) for shock in joint if _names(shock) - unused)
                case Declaration() | ModelBlock() | Assignment():
                    pass
                case _:
                    yield format_statement(statement)

    def _entries(self, statement: CovarianceMatrix) -> list[MomentShock]:
        names, rows = list(map(Name, self.definition.symbols.names(Kind.EXOGENOUS))), statement.matrix.rows
        count, lengths = len(names), list(map(len, rows))
        upper = lengths == list(range(count, 0, -1))
        if not upper and lengths not in (list(range(1, count + 1)), [count] * count):
            message = f"Sigma_e does not fit the {count} exogenous variables"
            raise ModelError(message, statement.at, "give its upper or lower triangle")
        cells = ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row, i * upper) if upper or j <= i)
        return [
            MomentShock("variance", (names[i],), cell)
            if i == j
            else MomentShock("covariance", (names[min(i, j)], names[max(i, j)]), cell)
            for i, j, cell in sorted(cells, key=lambda entry: entry[0] != entry[1])
        ]

    def _covariance(self, statement: CovarianceMatrix) -> list[Statement]:
        entries = [entry for entry in self._entries(statement) if not _names(entry) & self.unused]
        shocks = tuple(entry for entry in entries if entry.value != ZERO or self.has_moments)
        self.has_moments = True
        return [ShocksBlock("shocks", (), shocks)] if shocks else []

    def _options(self, statement: Keyworded) -> tuple[Option, ...]:
        if (method := statement.option("method")) and method.value == Name("shooting"):
            raise UnsupportedError("Dynare has no shooting method", method.at, "remove the option")
        dropped = _DROPPED.get(statement.keyword, ())
        renamed = (
            replace(o, name="filtered_theoretical_moments_grid") if o.name == "hp_ngrid" else o
            for o in statement.options
        )
        kept = tuple(option for option in renamed if option.name not in dropped)
        return tuple({option.name: option for option in kept}.values()) if statement.keyword in _DROPPED else kept

    def _command(self, command: Command) -> list[Statement]:
        match command.keyword:
            case "periods" if command.arguments:
                return self._periods(command)
            case "resid":
                return [replace(command, options=tuple(option for option in command.options if option.name))]
            case "unit_root_vars":
                return [Native("options_.diffuse_filter = true;"), Native("options_.steadystate.nocheck = true;")]
        options, before = self._options(command), list[Statement]()
        if command.keyword in _TAKE_PERIODS:
            options += (self.periods,) if self.periods and not command.option("periods") else ()
            self.periods = None
            if (seed := command.option("simul_seed")) and seed.value:
                before.append(Native(f"set_dynare_seed({format_expression(seed.value)});"))
            before += [Native("options_.linear = true;")] * bool(command.option("linear"))
            options = tuple(option for option in options if option.name not in ("simul_seed", "linear"))
        if command.keyword == "extended_path":
            return self._extended_path(command)
        if command.keyword != "simul":
            return [*before, replace(command, options=options)]
        setup = Command("perfect_foresight_setup", tuple(o for o in options if o.name in _SETUP_OPTIONS))
        return [setup, Command("perfect_foresight_solver", tuple(o for o in options if o.name not in _SETUP_OPTIONS))]

    def _extended_path(self, command: Command) -> list[Statement]:
        """Dynare has the options that dynpy adds only as fields of options_, or not at all."""
        lines: list[str] = []
        for option in (option for option in command.options if option.name not in _EXTENDED_PATH_OPTIONS):
            value = format_expression(option.value).strip("'").lower() if option.value else "true"
            if template := _EXTENDED_PATH_LINES.get(option.name):
                lines.append(template.format({"full": 0, "sparse": 1}.get(value, value)))
            else:
                self.notes.add(f"Dynare's extended_path has no option {option.name}, so it is left out", option.at)
        kept = tuple(option for option in command.options if option.name in _EXTENDED_PATH_OPTIONS)
        return [*map(Native, lines), replace(command, options=kept)]

    def _periods(self, command: Command) -> list[Statement]:
        """It becomes an option of the next simulation, unless something else may read it first."""
        later = self.statements[next(i for i, statement in enumerate(self.statements) if statement is command) + 1 :]
        for statement in later:
            if isinstance(statement, Keyworded) and statement.keyword in _TAKE_PERIODS:
                self.periods = Option("periods", command.arguments[0])
                return []
            if isinstance(statement, Native) and re.search(r"periods|\b(if|for|while|switch)\b", statement.text):
                break
        return [Native(f"options_.periods = {format_expression(command.arguments[0])};")]


def _names(shock: Shock) -> set[str]:
    if isinstance(shock, MomentShock | SkewShock):
        return {variable.name for variable in shock.variables}
    return {shock.variable.name} if isinstance(shock, PeriodShock) else set()
