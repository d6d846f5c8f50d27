"""A parsed file in the layout of Dynare's `modfile.json`, as `json=parse` writes it.

Expressions keep the author's order of terms.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dynpy.model.definition import ModelDefinition, define_model
from dynpy.model.symbols import Kind, Symbol, SymbolTable
from dynpy.report.options_json import option_value, options_json, period_value
from dynpy.syntax import keywords
from dynpy.syntax.expressions import (
    Binary,
    Call,
    Expectation,
    Expr,
    Name,
    Number,
    Sum,
    Text,
    Unary,
    fold,
)
from dynpy.syntax.printer import format_expression
from dynpy.syntax.stanzas import SHOCK_PATHS, Stanza, ends, stanzas
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    CovarianceMatrix,
    Equation,
    Keyworded,
    ModFile,
    MomentShock,
    Native,
    PathShock,
    PeriodShock,
    ProcessShock,
    Row,
    RowsBlock,
    ShocksBlock,
    SkewShock,
    Statement,
)

Json = dict[str, Any]

MAX_TREE_DEPTH = 200  # JSON readers recurse, so a deeper equation has the tree null

_DECLARED = {
    "endogenous": Kind.ENDOGENOUS,
    "exogenous": Kind.EXOGENOUS,
    "exogenous_deterministic": Kind.DETERMINISTIC,
    "parameters": Kind.PARAMETER,
}
_TYPES = {
    Kind.ENDOGENOUS: "endogenous",
    Kind.EXOGENOUS: "exogenous",
    Kind.DETERMINISTIC: "exogenousDet",
    Kind.PARAMETER: "parameter",
    Kind.TREND: "trend",
    Kind.LOG_TREND: "logTrend",
}
_OBSERVED = ("varobs", "varexobs")
_FOLDED_INTO_MODEL = (*_OBSERVED, "predetermined_variables", "change_type", "var_remove", "external_function")
_OPTIONS_AS_FIELDS = ("plot_conditional_forecast", "var_model", "trend_component_model", "pac_model")
_ZERO = Number(0.0)


def modfile_json(parsed: ModFile, symbols: SymbolTable) -> Json:
    """The content of `modfile.json`. It also holds `steady_state_model`, which Dynare puts in a file of its own."""
    model = define_model(parsed)
    return model_json(replace(model, symbols=_with_undeclared(symbols, model)))


def model_json(model: ModelDefinition) -> Json:
    parsed, symbols, equations = model.file, model.symbols, model.equations
    return {
        **{key: _declarations(symbols, kind) for key, kind in _DECLARED.items()},
        **_observed(parsed, symbols),
        "model_local_variables": [{"variable": name, "value": _text(it.value)} for name, it in model.locals.items()],
        "model": [_equation(equation) for equation in equations],
        "xrefs": {key: [] for key in _DECLARED},
        "abstract_syntax_tree": [_equation_tree(index, item, symbols) for index, item in enumerate(equations)],
        "variable_mapping": [],
        "statements": [entry for statement in parsed.statements if (entry := _statement(statement))],
        **_steady_state_model(parsed),
    }


def _with_undeclared(symbols: SymbolTable, model: ModelDefinition) -> SymbolTable:
    """Under `nostrict`, a name that nothing declares is exogenous from its first use."""
    unknown = (use for name, use in model.used_names().items() if name not in symbols and name not in model.locals)
    known = [*symbols.values(), *(Symbol(use.name, Kind.EXOGENOUS, use.at) for use in unknown)]
    return SymbolTable(sorted(known, key=lambda symbol: symbol.at.offset if symbol.at else math.inf))


def _text(expression: Expr | None) -> str:
    return "NaN" if expression is None else format_expression(expression)


def _declarations(symbols: SymbolTable, kind: Kind) -> list[Json]:
    return [{"name": s.name, "texName": s.tex_name, "longName": s.long_name} for s in symbols.of_kind(kind)]


def _observed(parsed: ModFile, symbols: SymbolTable) -> Json:
    entries: Json = {}
    for command in parsed.statements:
        if isinstance(command, Command) and command.keyword in _OBSERVED:
            names = [name for name in map(_text, command.arguments) if name in symbols]
            entries |= {command.keyword: names, f"{command.keyword}_ids": [symbols.index(name) + 1 for name in names]}
    return entries


def _steady_state_model(parsed: ModFile) -> Json:
    lines = [
        {"lhs": list(map(_text, line.targets)) if len(line.targets) > 1 else _text(line.targets[0])}
        | {"rhs": _text(line.value)}
        for block in parsed.statements
        if isinstance(block, AssignmentBlock) and block.keyword == "steady_state_model"
        for line in block.assignments
    ]
    return {"steady_state_model": lines} if lines else {}


def _line(equation: Equation) -> int:
    return equation.at.locate().line if equation.at else -1


def _equation(equation: Equation) -> Json:
    entry: Json = {"lhs": _text(equation.left), "rhs": _text(equation.right or _ZERO), "line": _line(equation)}
    if equation.tags:
        entry["tags"] = dict(sorted(equation.tags))
    if equation.complementarity:
        entry["complementarity_condition"] = _text(equation.complementarity)
    return entry


class _Tree(NamedTuple):
    content: Json | None
    depth: int


def _equation_tree(number: int, equation: Equation, symbols: SymbolTable) -> Json:
    whole = Binary("=", equation.left, equation.right or _ZERO)
    tree: _Tree = fold(whole, lambda node, below: _tree(node, below, symbols))
    return {"number": number, "line": _line(equation), "tags": dict(sorted(equation.tags)), "AST": tree.content}


def _tree(node: Expr, below: list[_Tree], symbols: SymbolTable) -> _Tree:
    match node:
        case Number():
            return _Tree({"node_type": "NumConstNode", "value": option_value(node)}, 1)
        case Name():
            kind = _TYPES.get(symbols.kind(node.name) or Kind.LOCAL, "modelLocalVariable")
            return _Tree({"node_type": "VariableNode", "name": node.name, "type": kind, "lag": node.shift}, 1)
        case Sum():
            total = below[0]
            for sign, term in zip(node.signs[1:], below[1:], strict=True):
                total = _operation("+" if sign > 0 else "-", [total, term])
            return total
        case Unary():
            return _operation("uminus" if node.operator == "-" else node.operator, below)
        case Binary():
            return _operation(node.operator, below)
        case Expectation():
            return _operation("expectation", below)
        case Call(function) if function in keywords.BUILT_INS and 1 <= len(below) <= 3:
            return _operation(function, below)
        case Call():
            content = {"node_type": "ExternalFunctionNode", "name": node.function, "args": [t.content for t in below]}
            return _nested(content, below, levels=2)
    return _Tree({"node_type": "TextNode", "value": _text(node)}, 1)


def _operation(operator: str, operands: Sequence[_Tree]) -> _Tree:
    kind = ("Unary", "Binary", "Trinary")[len(operands) - 1]
    keys = ["arg"] if len(operands) == 1 else ["arg1", "arg2", "arg3"]
    arguments = {key: operand.content for key, operand in zip(keys, operands, strict=False)}
    return _nested({"node_type": f"{kind}OpNode", "op": operator, **arguments}, operands)


def _nested(content: Json, below: Sequence[_Tree], levels: int = 1) -> _Tree:
    depth = levels + max((tree.depth for tree in below), default=0)
    return _Tree(content if depth <= MAX_TREE_DEPTH else None, depth)


def _statement(statement: Statement) -> Json | None:
    match statement:
        case Assignment():
            return {"statementName": "param_init", "name": _text(statement.targets[0]), "value": _text(statement.value)}
        case Native():
            return {"statementName": "native", "string": statement.text}
        case CovarianceMatrix():
            return {"statementName": "Sigma_e", "value": [list(map(_text, row)) for row in statement.matrix.rows]}
        case AssignmentBlock(keyword) if keyword != "steady_state_model":
            return _head(statement) | {"vals": [_value(line, keyword == "histval") for line in statement.assignments]}
        case ShocksBlock():
            return _shocks(statement)
        case RowsBlock(keyword) if keyword in keywords.SCENARIO_BLOCKS:
            return _scenario(statement)
        case RowsBlock():
            return _head(statement) | _rows(statement)
        case Command(keyword) if keyword not in _FOLDED_INTO_MODEL:
            return _command(statement)
    return None


def _head(statement: Keyworded) -> Json:
    name, options = {"statementName": statement.keyword}, options_json(statement)
    if statement.keyword in _OPTIONS_AS_FIELDS:
        return name | options
    return name | ({"options": options} if options else {})


def _command(command: Command) -> Json:
    name: Json = {"statementName": command.keyword}
    if command.keyword == "planner_objective":
        objective = Equation(command.arguments[0], at=command.at)
        return name | {"model_local_variables": [], "model": [_equation(objective)]}
    if command.keyword == "periods":
        return name | {"periods": option_value(command.arguments[0])}
    listed = {"symbol_list": list(map(_text, command.arguments))} if command.arguments else {}
    if command.keyword in keywords.FILE_COMMANDS and command.options:
        return name | {"filename": option_value(command.options[0].value)} | listed
    return _head(command) | listed


def _value(line: Assignment, dated: bool) -> Json:
    target = line.targets[0]
    if dated and isinstance(target, Name):
        return {"name": target.name, "lag": target.shift, "value": _text(line.value)}
    operator = {} if line.operator == "=" else {"operator": line.operator}
    return {"name": _text(target), **operator, "value": _text(line.value)}


def _shocks(block: ShocksBlock) -> Json:
    entry: Json = {"statementName": block.keyword, "overwrite": block.option("overwrite") is not None}
    entry |= {option.name: period_value(option.value) for option in block.options}
    if block.keyword == "shocks":
        entry |= {"variance": [], "stderr": [], "covariance": [], "correlation": []}
    dated = "surprise_shocks" if block.option("surprise") else "deterministic_shocks"
    for shock in block.shocks:
        match shock:
            case PeriodShock():
                key = "paths" if block.keyword == "conditional_forecast_paths" else dated
                content = {"var": shock.variable.name, shock.operation: _spans(shock)}
            case MomentShock():
                key = "correlation" if shock.kind == "corr" else shock.kind
                content = _fields(("name", "name2"), shock.variables) | {key: _text(shock.value)}
            case SkewShock():
                key = "skewness" if len(shock.variables) == 1 else "coskewness"
                content = _fields(("name", "name2", "name3"), shock.variables) | {key: _text(shock.value)}
            case PathShock():
                key = "paths"
                content = _fields(("var", "reveal", "path"), (shock.variable, shock.reveal or _ZERO, shock.value))
            case ProcessShock():
                key, content = "processes", {"vars": list(map(_text, shock.variables)), "process": _text(shock.process)}
        entry.setdefault(key, []).append(content)
    return entry


def _scenario(block: RowsBlock) -> Json:
    learnt_in = period_value(option.value) if (option := block.option("learnt_in")) else 1
    entry, content = {"statementName": block.keyword, "learnt_in": learnt_in}, list(stanzas(block))
    given = [{"var": one.variable.name, "values": _spans(one)} for one in content if not one.instrument]
    controlled = [
        {"exogenize": one.variable.name, "values": _spans(one), "endogenize": one.instrument.name}
        for one in content
        if one.instrument
    ]
    if block.keyword != SHOCK_PATHS:
        return entry | {"paths": controlled}
    return entry | {"overwrite": bool(block.option("overwrite")), "exo_paths": given, "controlled_paths": controlled}


def _spans(shock: PeriodShock | Stanza) -> list[Json]:
    return [
        {"period1": period_value(first), "period2": period_value(last), "value": _text(value)}
        for (first, last), value in zip(map(ends, shock.periods), shock.values, strict=False)
    ]


def _fields(keys: Iterable[str], cells: Iterable[Expr | None]) -> Json:
    return dict(zip(keys, map(_text, cells), strict=False))


def _rows(block: RowsBlock) -> Json:
    match block.keyword:
        case "homotopy_setup":
            full = (row.cells if len(row.cells) == 3 else (row.cells[0], None, row.cells[1]) for row in block.rows)
            values = [_fields(("name", "initial_value", "final_value"), cells) for cells in full]
            return {"statementName": "homotopy", "values": values}
        case "optim_weights":
            keys = {2: ("name", "value"), 3: ("name1", "name2", "value")}
            return {"weights": [_fields(keys[len(row.cells)], row.cells) for row in block.rows]}
        case "ramsey_constraints":
            return {"ramsey_model_constraints": [_fields(["constraint"], row.cells) for row in block.rows]}
        case "estimated_params":
            return {"params": list(map(_estimated, block.rows))}
        case "estimated_params_init":
            return {"params": [_fields((*_subject(row), "init_val"), row.cells) for row in block.rows]}
        case "estimated_params_bounds":
            return {"params": [_fields((*_subject(row), *_BOUNDS), row.cells) for row in block.rows]}
        case "occbin_constraints":
            return {"constraints": _constraints(block.rows)}
    return {"rows": [{"word": row.word, "cells": list(map(_text, row.cells))} for row in block.rows]}


def _constraints(rows: Iterable[Row]) -> list[Json]:
    constraints: list[Json] = []
    for row in rows:
        if row.word == "name" or not constraints:
            constraints.append(dict.fromkeys(("name", "bind", "relax", "error_bind", "error_relax"), ""))
        constraints[-1] |= {str(row.word): cell.value if isinstance(cell, Text) else _text(cell) for cell in row.cells}
    return constraints


def _subject(row: Row) -> tuple[str, ...]:
    return {None: ("param",), "corr": ("var1", "var2")}.get(row.word, ("var",))


_BOUNDS = ("lower_bound", "upper_bound")
# Dynare's number for each shape of prior.
_PRIORS = {"beta": 1, "gamma": 2, "normal": 3, "uniform": 5, "weibull": 8}
_PRIORS |= {"inv_gamma": 4, "inv_gamma1": 4, "inv_gamma2": 6}


def _estimated(row: Row) -> Json:
    """A line is its subject, up to three starting values, then a prior's shape and its parameters."""
    subject = _subject(row)
    fields = row.cells[len(subject) :]
    shapes = [_text(cell).lower() for cell in fields]
    split = next((index for index, shape in enumerate(shapes) if shape.endswith("_pdf")), len(fields))
    start, prior = ("init_val", *_BOUNDS), ("mean", "std", "p3", "p4", "jscale")
    return (
        _fields(subject, row.cells)
        | {"init_val": "NaN", "lower_bound": "-Inf", "upper_bound": "Inf"}
        | _fields(start, fields[:split])
        | {"prior_distribution": _PRIORS.get(shapes[split].removesuffix("_pdf"), 0) if split < len(fields) else 0}
        | dict.fromkeys(prior, "NaN")
        | _fields(prior, fields[split + 1 :])
    )
