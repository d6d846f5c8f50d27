"""Faults of a model that show without any values."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.messages.diagnostics import Diagnostic, UnsupportedError, did_you_mean, error, warning
from dynpy.messages.wording import listed
from dynpy.model.conditions import condition_faults
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.derivative_spellings import derivative_hint
from dynpy.model.evaluation import constant
from dynpy.model.functions import FUNCTIONS, Builtin
from dynpy.model.planner import planner_faults, planner_objective
from dynpy.model.regime_conditions import constraint_faults
from dynpy.model.sizes import depth_faults
from dynpy.model.slips import slips
from dynpy.model.symbols import FORCING, MAX_SHIFT, Kind, Symbol, SymbolTable
from dynpy.syntax.expressions import Call, Expectation, Expr, Listing, Matrix, Name, Range, Table, Text, walk
from dynpy.syntax.keywords import PLANNER_COMMANDS, SCENARIO_BLOCKS
from dynpy.syntax.reader import MAX_ERRORS
from dynpy.syntax.statements import Equation

_DISCRETE_OPERATORS = {"diff": (1,), "adl": (2, 3), "steady_state": (1,)}
SEMI_STRUCTURAL = ("var_expectation", "pac_expectation", "pac_target_nonstationary")
_TREND_OPTIONS = {Kind.TREND: "growth_factor", Kind.LOG_TREND: "log_growth_factor"}
_MODEL_OPTIONS = """linear differentiate_forward_vars use_dll block bytecode cutoff mfs static_mfs no_static
    parallel_local_files balanced_growth_test_tol linear_decomposition sparse sparse_dll markowitz
    add_flags substitute_flags add_libs substitute_libs compiler"""


def validate_discrete(definition: ModelDefinition) -> list[Diagnostic]:
    operators = _DISCRETE_OPERATORS | external_functions(definition)
    found = [*equation_faults(definition, FUNCTIONS, operators), *_declaration_faults(definition)]
    found += [*_tag_faults(definition), *steady_state_model_faults(definition), *condition_faults(definition)]
    found += _model_option_faults(definition)
    found += [*planner_faults(definition), *constraint_faults(definition), *slips(definition)]
    if definition.statements(*SCENARIO_BLOCKS):
        from dynpy.model.scenarios.faults import scenario_faults

        found += scenario_faults(definition)
    if objective := planner_objective(definition):
        arities = {name: builtin.arities for name, builtin in FUNCTIONS.items()} | external_functions(definition)
        known = {*definition.symbols, *definition.locals}
        found += expression_faults(objective, definition, known, arities | {"steady_state": (1,)})
    if definition.equations and not definition.file.damaged:
        found += count_faults(definition)
    return found


def refuse_semi_structural(definition: ModelDefinition) -> None:
    for node in definition.nodes():
        if isinstance(node, Call) and node.function in SEMI_STRUCTURAL:
            hint = "write the expectation out as equations of the model"
            raise UnsupportedError(f"dynpy does not do '{node.function}'", node.at, hint)


def external_functions(definition: ModelDefinition) -> dict[str, tuple[int, ...]]:
    """The number of arguments of each function that `external_function` declares."""
    arities: dict[str, tuple[int, ...]] = {}
    for statement in definition.statements("external_function"):
        name, count = statement.option("name"), statement.option("nargs")
        if name and isinstance(name.value, Name | Text):
            key = name.value.name if isinstance(name.value, Name) else name.value.value
            arities[key] = (int(min(constant(count.value) or 1, MAX_SHIFT)) if count and count.value else 1,)
    return arities


def equation_faults(
    definition: ModelDefinition,
    functions: Mapping[str, Builtin],
    operators: Mapping[str, Collection[int]],
    reserved: Collection[str] = (),
) -> Iterator[Diagnostic]:
    """Unknown names and functions, and wrong numbers of arguments. Each unknown name is reported once."""
    yield from depth_faults(definition)
    yield from islice(_name_faults(definition, functions, operators, reserved), MAX_ERRORS)  # hints are slow to find


def _name_faults(
    definition: ModelDefinition,
    functions: Mapping[str, Builtin],
    operators: Mapping[str, Collection[int]],
    reserved: Collection[str],
) -> Iterator[Diagnostic]:
    arities = {name: builtin.arities for name, builtin in functions.items()} | dict(operators)
    known = {name for name, symbol in definition.symbols.items() if symbol.kind is not Kind.LOCAL} | set(reserved)
    for name, local in definition.locals.items():
        yield from expression_faults(local.value, definition, known, arities)
        known.add(name)
    for equation in definition.equations + definition.static_equations:
        yield from expression_faults(residual(equation), definition, known, arities)


def expression_faults(
    expression: Expr, definition: ModelDefinition, known: set[str], arities: Mapping[str, Collection[int]]
) -> Iterator[Diagnostic]:
    """Faults of one expression. A name that is reported joins `known`."""
    settled: set[int] = set()  # the arguments of operators that take more than expressions
    for node in walk(expression):
        match node:
            case _ if id(node) in settled:
                pass
            case Name() if node.name not in known:
                yield _unknown_name(node, definition, known)
                known.add(node.name)
            case Name(shift=shift) | Expectation(information=shift) if abs(shift) > MAX_SHIFT:
                yield error(f"a lead or lag passes the limit of {MAX_SHIFT:,} periods", node.at, "shorten it")
            case Call(function=function) if function == "adl" or function in SEMI_STRUCTURAL:
                special = node.arguments[function == "adl" :] + tuple(value for _, value in node.keywords)
                settled |= {id(inner) for argument in special for inner in walk(argument)}
            case Call() if node.function not in arities and node.function not in known:
                yield _unknown_function(node, definition.symbols, known, arities)
                known.add(node.function)
            case Call() if node.function not in arities:
                if node.function in definition.symbols:
                    hint = f"write {node.function}(-1), or {node.function}*(...) for a product"
                    yield error("a lead or lag must be a whole number", node.at, hint)
            case Call() if len(node.arguments) not in arities[node.function] or node.keywords:
                counts = " or ".join(map(str, list(arities[node.function])[:3]))
                yield error(f"{node.function} takes {counts} argument(s)", node.at, "check its commas and parentheses")
            case Text() | Matrix() | Listing() | Range() | Table():
                yield error("only numbers can stand in an equation", node.at, "use a parameter for this value")


def _unknown_name(name: Name, definition: ModelDefinition, known: Iterable[str]) -> Diagnostic:
    if name.name in definition.locals:
        return error(f"'# {name.name}' is used before it is defined", name.at, "move its definition up")
    if any(Name(name.name) in getattr(s, "arguments", ()) for s in definition.statements("var_remove")):
        return error(f"'{name.name}' is used here, but var_remove removes it", name.at, "take it out of var_remove")
    if name.name in definition.symbols:
        return error(f"'{name.name}' has no definition", name.at, f"add '# {name.name} = ...;' to the model block")
    declare = "declare it with 'var', 'varexo' or 'parameters' above the model block"
    hint = derivative_hint(name, definition.symbols, continuous=False) or did_you_mean(name.name, known)
    return error(f"'{name.name}' is not declared", name.at, hint or declare)


def _unknown_function(call: Call, symbols: SymbolTable, known: Iterable[str], functions: Iterable[str]) -> Diagnostic:
    name = call.function
    if len(call.arguments) == 1 and constant(call.arguments[0]) is not None:
        hint = did_you_mean(name, [*known, *functions]) or "declare it with 'var' or 'varexo' above the model block"
        return error(f"'{name}' is not declared", call.at, hint)
    external = f"declare a MATLAB function with external_function(name={name});"
    hint = derivative_hint(call, symbols, continuous=False) or did_you_mean(name, functions) or external
    return error(f"'{name}' is not a known function", call.at, hint)


def _declaration_faults(definition: ModelDefinition) -> Iterator[Diagnostic]:
    symbols = definition.symbols
    arities = {name: builtin.arities for name, builtin in FUNCTIONS.items()}
    checked: set[int] = set()
    for symbol in symbols.values():
        needed = _TREND_OPTIONS.get(symbol.kind)
        if needed and not symbol.option(needed):
            yield error(f"'{symbol.name}' has no growth factor", symbol.at, f"write {symbol.kind}({needed}=g)")
        if symbol.option("log") and symbol.option("log_deflator"):
            message = f"'{symbol.name}' has a log_deflator, so it is a logarithm already"
            yield error(message, symbol.at, "remove the option 'log', or write deflator=")
        allowed = ("log", "deflator", "log_deflator") if symbol.kind is Kind.ENDOGENOUS else (needed,)
        for option in symbol.options:
            if id(option) in checked:
                continue
            checked.add(id(option))
            if option.name not in allowed:
                yield error(f"{symbol.kind} has no option '{option.name}'", option.at, "remove it")
            elif option.name != "log" and option.value is None:
                yield error(f"'{option.name}' needs a value", option.at, f"write {option.name}=A")
            elif option.value is not None:
                usable = set(symbols) - set(symbols.names(Kind.LOCAL, *(_TREND_OPTIONS if needed else ())))
                yield from expression_faults(option.value, definition, usable, arities)


def _model_option_faults(definition: ModelDefinition) -> Iterator[Diagnostic]:
    known = _MODEL_OPTIONS.split()
    for option in definition.options:
        if option.name not in known:
            hint = did_you_mean(option.name, known) or "remove it"
            yield error(f"the model has no option '{option.name}'", option.at, hint)


def _tag_faults(definition: ModelDefinition) -> Iterator[Diagnostic]:
    dynamic = [equation for equation in definition.equations if equation.tag("dynamic") is not None]
    static = definition.static_equations
    if len(dynamic) != len(static):
        spare = (dynamic if len(dynamic) > len(static) else static)[-1]
        message = f"there are {len(static)} [static] and {len(dynamic)} [dynamic] equations"
        yield error(message, spare.at, "give each [dynamic] equation one [static] equation to stand in for it")


def steady_state_model_faults(definition: ModelDefinition) -> Iterator[Diagnostic]:
    if definition.steady_state_model is None:
        return
    symbols = definition.symbols
    planning = definition.statements(*PLANNER_COMMANDS)
    known = set(symbols.names(Kind.PARAMETER, *FORCING, *([Kind.ENDOGENOUS] if planning else [])))
    assigned: set[str] = set()
    for assignment in definition.steady_state_model:
        for name in (node for node in walk(assignment.value) if isinstance(node, Name) and node.name not in known):
            known.add(name.name)
            hint = did_you_mean(name.name, known) if name.name not in symbols else None
            yield error(f"'{name.name}' has no value yet", name.at, hint or "assign it on an earlier line of the block")
        for target in assignment.targets:
            if not isinstance(target, Name) or symbols.kind(target.name) in FORCING:
                hint = "set an exogenous variable in initval"
                yield error("steady_state_model sets variables, parameters and helpers only", target.at, hint)
            else:
                assigned.add(target.name)
        known |= assigned
    missing = [name for name in symbols.names(Kind.ENDOGENOUS) if name not in assigned]
    if missing and not planning and not definition.file.damaged:
        at = definition.statements("steady_state_model")[0].at
        message = f"steady_state_model does not assign {listed(missing)}, so the initval value or 0 is used"
        yield warning(message, at, "assign every endogenous variable")


def count_faults(definition: ModelDefinition) -> Iterator[Diagnostic]:
    """Equations against variables, naming those that are left over."""
    variables = definition.symbols.of_kind(Kind.ENDOGENOUS)
    equations = list(definition.equations)
    if definition.statements(*PLANNER_COMMANDS):
        if len(equations) >= len(variables):
            message = f"{len(equations)} equations for {len(variables)} variables leave the planner no choice"
            commits = not definition.statements("discretionary_policy")
            fault = warning if commits and len(equations) == len(variables) else error
            yield fault(message, equations[-1].at, "for the best policy, remove the policy rule of each instrument")
        return
    used = definition.used_names()
    if len(equations) == len(variables) and all(variable.name in used for variable in variables):
        return
    yield from _unmatched(definition, equations, variables, used)


def _unmatched(
    definition: ModelDefinition, equations: list[Equation], variables: tuple[Symbol, ...], used: Collection[str]
) -> Iterator[Diagnostic]:
    from dynpy.numerics.structure import dulmage_mendelsohn

    counts = f"the model has {len(equations)} equation(s) for {len(variables)} endogenous variable(s)"
    if unused := [variable for variable in variables if variable.name not in used]:
        for variable in unused:
            hint = "remove it from 'var', add its equation, or declare it with 'varexo' or 'parameters'"
            yield error(f"'{variable.name}' is in no equation; {counts}", variable.at, hint)
        if len(equations) == len(variables) - len(unused):
            return
    column = {variable.name: index for index, variable in enumerate(variables)}
    pairs = [
        (i, column[n.name])
        for i, e in enumerate(equations)
        for n in definition.names_in([residual(e)])
        if n.name in column
    ]
    rows, columns = np.array(pairs, dtype=int).reshape(-1, 2).T
    mismatch = dulmage_mendelsohn(csr_matrix((np.ones(len(rows)), (rows, columns)), (len(equations), len(variables))))
    if len(crowded := mismatch.overdetermined.rows):
        spare = equations[int(max(crowded))]
        numbers = listed([str(row + 1) for row in sorted(crowded)])
        names = listed([variables[c].name for c in sorted(mismatch.overdetermined.columns)]) or "no variable"
        hint = "remove one of them, or declare with 'var' a name that is now a parameter or exogenous"
        yield error(f"{counts}: equations {numbers} are too many for {names}", spare.at, hint)
    if loose := [variables[c] for c in sorted(mismatch.underdetermined.columns) if variables[c].name in used]:
        defined = {e.left.name for e in equations if isinstance(e.left, Name)}
        likely = [variable for variable in loose if variable.name not in defined] or loose
        hint = f"add an equation, most likely for {listed([v.name for v in likely], 'or')}, or declare it with 'varexo'"
        yield error(f"{counts}: too few equations hold {listed([v.name for v in loose])}", likely[-1].at, hint)
