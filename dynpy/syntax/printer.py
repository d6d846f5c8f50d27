"""Writes trees back as model-file text. Parsing that text gives the same tree."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dynpy.syntax import keywords
from dynpy.syntax.expressions import (
    BINDING,
    PREFIX_BINDING,
    Binary,
    Call,
    Expectation,
    Expr,
    Listing,
    Matrix,
    Name,
    Number,
    Range,
    Sum,
    Table,
    Text,
    Unary,
    fold,
)
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    CovarianceMatrix,
    Declaration,
    Declared,
    Equation,
    Keyworded,
    LocalDefinition,
    ModelBlock,
    MomentShock,
    Native,
    Option,
    PathShock,
    PeriodShock,
    ProcessShock,
    Row,
    RowsBlock,
    Shock,
    ShocksBlock,
    SkewShock,
    Statement,
)

_ATOM = max(BINDING.values()) + 1
_INDENT = "  "
_FIRST_WORD = re.compile(r"^[ \t]*(\w+)", re.MULTILINE)
_OPTIONS_WITHOUT_COMMAS = ("mshocks", "shock_paths")
_DATED_TARGETS = ("histval", "filter_initial_state")


class _Printed(NamedTuple):
    text: str
    binding: int = _ATOM

    def within(self, binding: int) -> str:
        """The text, in parentheses if it holds together less tightly than `binding`."""
        return self.text if self.binding >= binding else f"({self.text})"


def format_expression(expression: Expr) -> str:
    """With only the parentheses that the tree needs, and numbers as their author spelt them."""
    return fold(expression, _print).text


def format_statement(statement: Statement) -> str:
    """One statement, with no line break at its end."""
    match statement:
        case Declaration():
            return f"{_opening(statement)} {' '.join(map(_declared, statement.symbols))};"
        case Assignment():
            return _assignment(statement)
        case CovarianceMatrix():
            return f"Sigma_e = {format_expression(statement.matrix)};"
        case Command():
            return _command(statement)
        case Native():
            return "\n".join(line.rstrip() for line in statement.text.strip("\n").split("\n"))
    return "\n".join([f"{_opening(statement)};", *(_INDENT + line for line in _block_lines(statement)), "end;"])


def format_file(statements: Iterable[Statement]) -> str:
    """A whole file, with an empty line between statements of different kinds."""
    lines: list[str] = []
    declared: set[str] = set()
    previous = None
    for statement in statements:
        text = format_statement(statement)
        if isinstance(statement, Declaration):
            declared.update(symbol.name for symbol in statement.symbols)
        elif isinstance(statement, ModelBlock):
            declared.update(item.name for item in statement.items if isinstance(item, LocalDefinition))
        elif isinstance(statement, Native) and _needs_verbatim(text, declared):
            text = f"verbatim;\n{text}\nend;"
        if lines and (type(statement) is not previous or text.endswith("\nend;")):
            lines.append("")
        lines.append(text)
        previous = type(statement)
    return "".join(f"{line}\n" for line in lines)


def _needs_verbatim(text: str, declared: set[str]) -> bool:
    """Whether Dynare would take a line of this MATLAB text for one of its own statements."""
    return any(word in declared or word.lower() in keywords.STATEMENT_KEYWORDS for word in _FIRST_WORD.findall(text))


def _print(node: Expr, parts: list[_Printed]) -> _Printed:
    texts = [part.text for part in parts]
    match node:
        case Number():
            text = node.spelling or _spelling(node.value)
            return _Printed(text, PREFIX_BINDING if text.startswith("-") else _ATOM)
        case Name():
            return _Printed(f"{node.name}({node.shift:+d})" if node.shift else node.name)
        case Text():
            return _Printed(_quoted(node.value) if node.quoted else node.value)
        case Unary():
            return _Printed(node.operator + parts[0].within(PREFIX_BINDING + 1), PREFIX_BINDING)
        case Sum():
            terms = [part.within(BINDING["+"] + 1) for part in parts]
            signs = ["", *(" + " if sign > 0 else " - " for sign in node.signs[1:])]
            return _Printed("".join(map(str.__add__, signs, terms)), BINDING["+"])
        case Binary():
            return _binary(node.operator, *parts)
        case Call():
            keys = [""] * len(node.arguments) + [f"{key}=" for key, _ in node.keywords]
            return _Printed(f"{node.function}({', '.join(map(str.__add__, keys, texts))})")
        case Expectation():
            return _Printed(f"EXPECTATION({node.information})({texts[0]})")
        case Range():
            return _Printed(":".join([texts[0], *texts[2:], texts[1]]), 0)
        case Matrix():
            cells = iter(texts)
            rows = (" ".join(_cell(cell, next(cells)) for cell in row) for row in node.rows)
            return _Printed(f"[{'; '.join(rows)}]")
        case Listing():
            return _Printed(f"({', '.join(texts)})")
        case Table():
            keys = [key if key.isidentifier() or key.isdigit() else _quoted(key) for key, _ in node.items]
            return _Printed("{" + ", ".join(map("{}: {}".format, keys, texts)) + "}")


def _spelling(value: float) -> str:
    if math.isfinite(value):
        return repr(float(value)).removesuffix(".0")
    return "NaN" if math.isnan(value) else "Inf" if value > 0 else "-Inf"


def _quoted(text: str) -> str:
    return f'"{text}"' if "'" in text else f"'{text}'"


def _binary(operator: str, left: _Printed, right: _Printed) -> _Printed:
    binding = BINDING[operator]
    spaced = operator if binding > BINDING["+"] else f" {operator} "
    return _Printed(left.within(binding + (operator == "^")) + spaced + right.within(binding + 1), binding)


def _cell(node: Expr, text: str) -> str:
    """Where spaces separate values, Dynare wants anything but a constant in parentheses."""
    plain = node.operand if isinstance(node, Unary) and node.operator == "-" else node
    return text if isinstance(plain, Number) or isinstance(node, Text | Range | Matrix) else f"({text})"


def _cells(nodes: Iterable[Expr]) -> str:
    return " ".join(_cell(node, format_expression(node)) for node in nodes)


def _joined(nodes: Iterable[Expr | None], separator: str = ", ") -> str:
    return separator.join("" if node is None else format_expression(node) for node in nodes)


def _pairs(pairs: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{key}={_quoted(value)}" for key, value in pairs)


def _tags(tags: Sequence[tuple[str, str]]) -> str:
    return f"[{', '.join(_pairs([tag]) if tag[1] else tag[0] for tag in tags)}]"


def _opening(statement: Keyworded) -> str:
    separator = " " if statement.keyword in _OPTIONS_WITHOUT_COMMAS else ", "
    options = separator.join(_option(option, statement.keyword) for option in statement.options)
    return f"{statement.keyword}({options})" if options else statement.keyword


def _option(option: Option, keyword: str) -> str:
    name = option.name.upper() if keyword == "simulate" and option.name in ("t", "n") else option.name
    match option.value:
        case None:
            return name
        case Table(items) if not name:
            return _tags([(key, value.value) for key, value in items if isinstance(value, Text)])
        case Matrix((row,)) if all(isinstance(cell, Name) for cell in row):  # a list of symbols
            value = f"[{_joined(row)}]"
        case _:
            value = format_expression(option.value)
    return f"{name}={value}" if name else value


def _declared(symbol: Declared) -> str:
    tex = "" if symbol.tex is None else f" ${symbol.tex}$"
    return symbol.name + tex + (f" ({_pairs(symbol.attributes)})" if symbol.attributes else "")


def _assignment(line: Assignment, dated: bool = False) -> str:
    target = _joined(line.targets)
    if len(line.targets) > 1:
        target = f"[{target}]"
    elif dated and isinstance(line.targets[0], Name) and not line.targets[0].shift:
        target += "(0)"
    return f"{target} {line.operator} {format_expression(line.value)};"


def _command(command: Command) -> str:
    if command.keyword in keywords.DOTTED_COMMANDS:
        subject, *copied = (f"{format_expression(item)}." for item in command.arguments)
        if copied:
            return f"{subject}{command.keyword} = {copied[0]}{command.keyword};"
        return f"{subject}{_opening(command)}{'' if command.options else '()'};"
    arguments = (
        "{}({})".format(*map(format_expression, item.items)) if isinstance(item, Listing) else format_expression(item)
        for item in command.arguments
    )
    return " ".join([_opening(command), *arguments]) + ";"


def _block_lines(block: ModelBlock | AssignmentBlock | ShocksBlock | RowsBlock) -> list[str]:
    match block:
        case ModelBlock():
            return [line for item in block.items for line in _model_lines(item)]
        case AssignmentBlock():
            return [_assignment(line, block.keyword in _DATED_TARGETS) for line in block.assignments]
        case ShocksBlock():
            return list(map(_shock, block.shocks, (None, *block.shocks)))
    return [" ".join(filter(None, [row.word, _row_cells(block.keyword, row)])) + ";" for row in block.rows]


def _model_lines(item: Equation | LocalDefinition) -> list[str]:
    if isinstance(item, LocalDefinition):
        return [f"# {item.name} = {format_expression(item.value)};"]
    text = _joined(filter(None, (item.left, item.right)), " = ")
    if item.complementarity:
        text += f" ⟂ {format_expression(item.complementarity)}"
    return [_tags(item.tags), f"{text};"] if item.tags else [f"{text};"]


def _shock(shock: Shock, previous: Shock | None) -> str:
    match shock:
        case PeriodShock():
            periods = _joined(shock.periods, " ")
            return f"var {shock.variable.name}; periods {periods}; {shock.operation} {_cells(shock.values)};"
        case MomentShock("stderr"):
            return f"var {_joined(shock.variables)}; stderr {format_expression(shock.value)};"
        case MomentShock():
            word = "corr" if shock.kind == "corr" else "var"
            return f"{word} {_joined(shock.variables)} = {format_expression(shock.value)};"
        case SkewShock():
            return f"skew {_joined(shock.variables)} = {format_expression(shock.value)};"
        case ProcessShock():
            return f"var {_joined(shock.variables)}; process = {format_expression(shock.process)};"
    continued = isinstance(previous, PathShock) and previous.variable == shock.variable
    reveal = f" at t = {format_expression(shock.reveal)}" if shock.reveal else ""
    opening = _INDENT if continued else f"var {shock.variable.name}; "
    return f"{opening}path{reveal} = {format_expression(shock.value)};"


def _row_cells(block: str, row: Row) -> str:
    cells = ["" if cell is None else format_expression(cell) for cell in row.cells]
    if row.word in ("values", "weights") and block != "shock_paths":
        return _cells(filter(None, row.cells))
    if row.word == "restriction equation":
        return "{}, {} = {}".format(*cells)
    match block:
        case "optim_weights":
            return f"{', '.join(cells[:-1])} {cells[-1]}"
        case "observation_trends" | "deterministic_trends":
            return "{} ({})".format(*cells)
        case "shock_groups":
            return f"{cells[0]} = {', '.join(cells[1:])}"
        case "generate_irfs":
            return ", ".join([cells[0], *map("{}={}".format, cells[1::2], cells[2::2])])
        case "irf_calibration" | "moment_calibration" if isinstance(bounds := row.cells[-1], Matrix):
            cells[-1] = f"[{_joined(cell for line in bounds.rows for cell in line)}]"
    return ", ".join(cells)
