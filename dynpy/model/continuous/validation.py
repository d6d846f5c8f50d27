"""Every fault of a continuous-time file that can be found without values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dynpy.messages.diagnostics import Diagnostic, Place, did_you_mean, error, warning
from dynpy.model.continuous import usage
from dynpy.model.continuous.observables import observable_faults
from dynpy.model.continuous.usage import UsageChecker
from dynpy.model.continuous.variables import (
    DOMAIN_OPTIONS,
    MAX_DERIVATIVE,
    TIME,
    Role,
    derivative_name,
    derivative_orders,
    domain_of,
    first_order_variables,
    order_of,
    role_of,
)
from dynpy.model.continuous.white_noise import noise_faults, random_names, written_noises
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.sizes import depth_faults
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Call, Expectation, Name, Node
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    Declaration,
    Keyworded,
    PathShock,
    PeriodShock,
    ProcessShock,
    ShocksBlock,
)

Faults = Iterator[Diagnostic]
_ROLE_OPTIONS = (Role.STATE, Role.JUMP)
_DISCRETE_ONLY = {
    "predetermined_variables": "declare them with var(state)",
    "trend_var": "write the model in detrended variables",
    "log_trend_var": "write the model in detrended variables",
    "histval": "give the states their start values in initval",
    "endval": "the path ends at the steady state; for a permanent change, give the exogenous variable a path",
    **dict.fromkeys(("simul", "perfect_foresight_setup", "perfect_foresight_solver"), "use simulate(T=..., N=...);"),
}


def validate_continuous(definition: ModelDefinition) -> list[Diagnostic]:
    checker = UsageChecker(definition)
    mixed = list(_mixed_dialects(definition))
    found = [*mixed, *depth_faults(definition), *_declarations(definition, checker), *_equations(definition, checker)]
    found += [*_steady_block(definition, checker), *_statements(definition, checker), *_idle_factors(definition)]
    found += observable_faults(definition, checker)
    if definition.statements(*SCENARIO_BLOCKS):
        from dynpy.model.continuous.scenario_faults import continuous_scenario_faults

        found += continuous_scenario_faults(definition, checker)
    # A line that did not parse, or that has a lead, would make these cry wolf.
    if definition.equations and not definition.file.diagnostics:
        found += [*_counts(definition), *(() if mixed else _roles(definition))]
    if not any(fault.severity == "error" for fault in (*found, *definition.file.diagnostics)):
        found += noise_faults(definition, written_noises(definition))
    return found


def _mixed_dialects(definition: ModelDefinition) -> Faults:
    sign = _continuous_sign(definition)
    nodes = definition.nodes()
    dated = next((n for n in nodes if isinstance(n, Expectation) or (isinstance(n, Name) and n.shift)), None)
    if dated:
        shown = f"{dated.name}({dated.shift:+d})" if isinstance(dated, Name) else "EXPECTATION"
        hint = "use diff(x) for a rate of change, or remove the continuous constructs"
        if definition.statements("varobs"):
            hint += "; an observed growth rate goes in 'observation_equations; dy = y - y(-1); end;'"
        yield error(f"{shown} is discrete time, but {sign} is continuous time", dated.at, hint)
    for statement in definition.statements(*_DISCRETE_ONLY):
        message = f"{statement.keyword} is discrete time, but {sign} is continuous time"
        yield error(message, statement.at, _DISCRETE_ONLY[statement.keyword])


def _continuous_sign(definition: ModelDefinition) -> str:
    """The first construct that makes the file a continuous one."""
    signs: list[tuple[str, Node]] = []
    for statement in definition.file.statements:
        if isinstance(statement, Declaration):
            signs += [(f"var({role})", statement) for role in _ROLE_OPTIONS if statement.option(role)]
        elif isinstance(statement, ShocksBlock):
            signs += [("the path", shock) for shock in statement.shocks if isinstance(shock, PathShock)]
        elif isinstance(statement, Command) and statement.keyword == "simulate":
            signs.append(("simulate", statement))
    if not signs or signs[0][1].at is None:
        return "the rest of the file"
    place = signs[0][1].at.locate()
    return f"{signs[0][0]} at {place.file}:{place.line}"


def _declarations(definition: ModelDefinition, checker: UsageChecker) -> Faults:
    if clash := definition.symbols.get(TIME) or definition.locals.get(TIME):
        yield error("'t' is time in a continuous-time file", clash.at, "give this another name")
    for statement in definition.statements("var", "varexo", "varexo_det", "parameters"):
        known = (*_ROLE_OPTIONS, *DOMAIN_OPTIONS) if statement.keyword == "var" else ()
        for option in statement.options:
            if option.name not in known or (option.value and option.name != "boundaries"):
                hint = did_you_mean(option.name, known) or "var takes state or jump, and one of " + ", ".join(
                    DOMAIN_OPTIONS
                )
                yield error(f"'{option.name}' cannot qualify {statement.keyword} like this", option.at, hint)
        for group in (_ROLE_OPTIONS, DOMAIN_OPTIONS):
            if len(given := [option for option in statement.options if option.name in group]) > 1:
                yield error(f"'{given[0].name}' and '{given[1].name}' exclude each other", given[1].at, "keep one")
    for symbol in definition.symbols.of_kind(Kind.ENDOGENOUS):
        if domain := domain_of(symbol):
            yield from (fault for bound in domain for fault in checker.faults(bound, usage.BOUND))
        elif bounds := symbol.option("boundaries"):
            yield error("boundaries needs a lower and an upper bound", bounds.at, "write boundaries=(0, inf)")


def _equations(definition: ModelDefinition, checker: UsageChecker) -> Faults:
    defined: set[str] = set()
    for name, local in definition.locals.items():
        yield from checker.faults(local.value, usage.EQUATION, defined)
        defined.add(name)
    for equation in definition.equations + definition.static_equations:
        yield from checker.faults(residual(equation), usage.EQUATION, defined)
        if equation.complementarity or equation.tag("mcp") is not None:
            yield error("a continuous-time equation takes no complementarity", equation.at, "write it with min or max")
        if equation.tag("static") is not None:
            yield error("a continuous-time model takes no [static] equation", equation.at, "use steady_state_model")


def _counts(definition: ModelDefinition) -> Faults:
    variables, used = definition.symbols.of_kind(Kind.ENDOGENOUS), definition.used_names()
    unused = [symbol for symbol in variables if symbol.name not in used]
    for symbol in unused:
        yield error(f"'{symbol.name}' is in no equation", symbol.at, "use it, or remove its declaration")
    if len(definition.equations) not in (len(variables), len(variables) - len(unused)):
        message = f"the model has {len(definition.equations)} equations for {len(variables)} variables"
        yield error(message, definition.statements("model")[0].at, "give each variable one equation")


def _roles(definition: ModelDefinition) -> Faults:
    for name, (order, use) in derivative_orders(definition).items():
        symbol = definition.symbols.get(name)
        if symbol is None:
            continue
        role = role_of(symbol)
        if symbol.kind in FORCING and order:
            hint = "give the rate of change an exogenous variable and a path of its own"
            if name in random_names(definition):
                hint = f"declare 'var(state) {name};' and give it an equation such as diff({name}) = -{name} + dW"
            yield error(f"diff is taken of the exogenous variable '{name}'", use.at, hint)
        elif symbol.kind is Kind.ENDOGENOUS and role is Role.ALGEBRAIC and order:
            hint = f"declare 'var(state) {name};' if it is given at the start, else 'var(jump) {name};'"
            yield error(f"'{name}' has a derivative, but is declared as algebraic", use.at, hint)
        elif symbol.kind is Kind.ENDOGENOUS and role is not Role.ALGEBRAIC and not order:
            hint = f"give it an equation in diff({name}), or declare it with plain 'var'"
            yield error(f"'{name}' is declared as a {role}, but no equation has its derivative", symbol.at, hint)
        elif order > MAX_DERIVATIVE:
            yield error(f"this derivative of '{name}' is past the limit of order {MAX_DERIVATIVE}", use.at)


def _steady_block(definition: ModelDefinition, checker: UsageChecker) -> Faults:
    if definition.steady_state_model is None:
        return
    defined: set[str] = set()
    for line in definition.steady_state_model:
        yield from checker.faults(line.value, usage.BLOCK_LINE, defined)
        name = target_name(line)
        if (
            name is None
            or isinstance(line.targets[0], Call)
            or definition.symbols.kind(name) not in (None, Kind.ENDOGENOUS)
        ):
            hint = "set parameters and paths outside this block"
            yield error("this line must set one endogenous variable, or a name for later lines", line.at, hint)
        defined.add(name or "")
    missing = [name for name in definition.symbols.names(Kind.ENDOGENOUS) if name not in defined]
    if missing and not definition.file.diagnostics:
        hint = "set every variable, or remove the block and give an initial_guess"
        yield error(
            f"steady_state_model does not set {', '.join(missing)}",
            definition.statements("steady_state_model")[0].at,
            hint,
        )


def target_name(line: Assignment) -> str | None:
    """The variable that `x = ...;` or `diff(x, k) = ...;` sets."""
    match line.targets, line.operator:
        case (Name(shift=0) as name,), "=":
            return name.name
        case (Call(function="diff", arguments=(Name() as name, *_)) as call,), "=":
            return derivative_name(name.name, order) if (order := order_of(call)) else None
    return None


def _statements(definition: ModelDefinition, checker: UsageChecker) -> Faults:
    roles = {variable.name: variable.role for variable in first_order_variables(definition)}
    states = [name for name, role in roles.items() if role is Role.STATE]
    if (commands := definition.statements("simulate")) and not definition.file.diagnostics:
        yield from missing_starts(states, definition.statements("initval"), commands[0].at)
    for statement in definition.statements("initval", "initial_guess", "shocks", "mshocks", "steady", "simulate"):
        if isinstance(statement, AssignmentBlock):
            yield from _value_block(definition, statement, roles, checker)
        elif isinstance(statement, ShocksBlock):
            yield from shock_faults(definition, statement, checker)
        for option in statement.options:
            if option.name == "e" and statement.keyword in ("initval", "steady"):
                yield from checker.replacement_faults(option.value or Name("e", at=option.at))
            elif option.name in ("t", "n", "order", "adapt", "max_nodes", "learnt_in") and option.value:
                yield from checker.faults(option.value, usage.NUMBER)


def missing_starts(states: Sequence[str], blocks: Sequence[Keyworded], at: Place = None) -> Faults:
    lines = (line for block in blocks if isinstance(block, AssignmentBlock) for line in block.assignments)
    given = set(map(target_name, lines))
    if (missing := [name for name in states if name not in given]) and not any(b.option("steady") for b in blocks):
        hint = f"write 'initval; {missing[0]} = ...; end;', or 'initval(steady); end;' to start at the steady state"
        yield error(f"no start value is given for {', '.join(missing)}", blocks[-1].at if blocks else at, hint)


def _value_block(
    definition: ModelDefinition, block: AssignmentBlock, roles: dict[str, Role], checker: UsageChecker
) -> Faults:
    is_start = block.keyword == "initval"
    if is_start and (replaced := block.option("e")) and not block.option("steady"):
        yield error("'e' says which steady state to start from", replaced.at, "write initval(steady, e={...});")
    defined: set[str] = set()
    for line in block.assignments:
        yield from checker.faults(line.value, usage.START_LINE if is_start else usage.BLOCK_LINE, defined)
        name, target = target_name(line), line.targets[0]
        if name is None:
            yield error("this line must set one variable", line.at, "write 'K = 1;' or 'diff(K) = 0;'")
        elif definition.symbols.kind(name) in FORCING:
            hint = "give it a path in a shocks block, or start from another steady state with initval(steady, e={...})"
            yield error(f"{block.keyword} cannot set the exogenous variable '{name}'", line.at, hint)
        elif name not in roles and isinstance(target, Name):
            yield from filter(None, [definition.symbols.mismatch(target, Kind.ENDOGENOUS)])
        elif name not in roles:
            message = f"{name} follows from the equations"
            yield error(message, line.at, "only the derivatives below a variable's highest take a value")
        elif is_start and roles[name] is not Role.STATE:
            message = f"'{name}' is {'a jump' if roles[name] is Role.JUMP else 'algebraic'}, so it has no start value"
            yield error(message, line.at, "initval sets states only; put a guess in initial_guess")
        elif name in defined:
            yield warning(f"'{name}' is set twice; the last value stands", line.at, "remove one line")
        defined.add(name or "")


def shock_faults(definition: ModelDefinition, block: ShocksBlock, checker: UsageChecker) -> Faults:
    for shock in block.shocks:
        if not isinstance(shock, PathShock | PeriodShock):
            if block.keyword != "shocks" or block.option("learnt_in"):
                yield error("a variance or a process needs a plain shocks block", shock.at, "move this to one")
            continue
        yield from filter(None, [definition.symbols.mismatch(shock.variable, *FORCING)])
        if isinstance(shock, PathShock):
            yield from checker.faults(shock.value, usage.PATH)
            yield from checker.faults(shock.reveal, usage.NUMBER) if shock.reveal else ()
            if block.keyword != "shocks":
                yield error(f"{block.keyword} takes periods and values, not a path", shock.at, "use a shocks block")
            continue
        yield from (fault for value in shock.values for fault in checker.faults(value, usage.NUMBER))
        if len(shock.periods) != len(shock.values):
            message = f"{len(shock.periods)} periods or ranges are given, but {len(shock.values)} values"
            yield error(message, shock.at, "give one value for each, with an expression in brackets")
        elif shock.operation == "scales":
            yield error("'scales' is for random shocks", shock.at, "write 'values'")


def _idle_factors(definition: ModelDefinition) -> Faults:
    blocks = [block for block in definition.statements("shocks", "mshocks") if isinstance(block, ShocksBlock)]
    shocks = [(block.keyword, s) for block in blocks for s in block.shocks if isinstance(s, PathShock | PeriodShock)]
    given = {shock.variable.name for keyword, shock in shocks if keyword == "shocks"}
    given |= random_names(definition, ProcessShock)
    for _, shock in shocks:
        if (name := shock.variable.name) not in given:
            hint = f"give it a level first: 'shocks; var {name}; path = 1; end;'"
            yield warning(f"mshocks multiplies '{name}', which has no path and so is 0", shock.at, hint)
