"""The model as its author wrote it: symbols and equations gathered from the whole file."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from dynpy.messages.diagnostics import Diagnostic, did_you_mean, error, warning
from dynpy.messages.wording import listed
from dynpy.model.linearity import Linearity
from dynpy.model.regimes import merge_regimes
from dynpy.model.symbols import FORCING, Kind, Symbol, SymbolTable, collect_symbols
from dynpy.syntax.expressions import Expr, Listing, Name, Sum, Table, Text, walk
from dynpy.syntax.statements import (
    Assignment,
    AssignmentBlock,
    Command,
    Equation,
    Keyworded,
    LocalDefinition,
    ModelBlock,
    ModFile,
    Option,
)

Selector = tuple[tuple[str, str], ...]  # an equation is selected when it has all of these tags


@dataclass(frozen=True)
class ModelDefinition:
    file: ModFile
    symbols: SymbolTable
    equations: tuple[Equation, ...]  # without the [static] ones
    static_equations: tuple[Equation, ...]  # each stands in for a [dynamic] one, in order
    locals: Mapping[str, LocalDefinition]
    options: tuple[Option, ...]  # of `model` and `model_options`
    steady_state_model: tuple[Assignment, ...] | None
    diagnostics: tuple[Diagnostic, ...]
    differences: tuple[Expr, ...] = ()  # each `diff` of the equations, once `plain_timing` has written it out

    def option(self, name: str) -> Option | None:
        return next((option for option in self.options if option.name == name), None)

    def statements(self, *keywords: str) -> list[Keyworded]:
        """The file's statements that start with one of these keywords."""
        return [statement for statement in self._keyworded if statement.keyword in keywords]

    @cached_property
    def _keyworded(self) -> list[Keyworded]:
        return [statement for statement in self.file.statements if isinstance(statement, Keyworded)]

    def steady_equations(self) -> tuple[Equation, ...]:
        """The equations that define the steady state."""
        stand_ins = iter(self.static_equations)
        return tuple(e if e.tag("dynamic") is None else next(stand_ins, e) for e in self.equations)

    def nodes(self) -> Iterator[Expr]:
        """Every node of the dynamic equations, then of the `#` variables."""
        for expression in (*map(residual, self.equations), *(local.value for local in self.locals.values())):
            yield from walk(expression)

    def is_differenced(self, name: str) -> bool:
        """Whether `differentiate_forward_vars` covers a variable. With no list it covers all."""
        if not (option := self.option("differentiate_forward_vars")):
            return False
        items = option.value.items if isinstance(option.value, Listing) else (option.value,)
        chosen = {item.name for item in items if isinstance(item, Name)}
        return name in chosen or not chosen

    def describe_equation(self, index: int) -> str:
        return f"equation {index + 1}" + (f" ('{tag}')" if (tag := self.equations[index].tag("name")) else "")

    def names_in(self, expressions: Iterable[Expr]) -> Iterator[Name]:
        """Every use of a name in these expressions and in the `#` variables that they use."""
        pending, seen = list(expressions)[::-1], set()
        while pending:
            for node in walk(pending.pop()):
                if isinstance(node, Name):
                    yield node
                    if node.name in self.locals and node.name not in seen:
                        seen.add(node.name)
                        pending.append(self.locals[node.name].value)

    def used_names(self) -> Mapping[str, Name]:
        """The first use of each name in the equations."""
        return self._uses

    @cached_property
    def dated_names(self) -> dict[tuple[str, int], int]:
        """Numbers each name and shift by its first use, reading a `#` variable's definition where that is used."""
        numbers: dict[tuple[str, int], int] = {}
        pending = [(walk(residual(equation)), 0) for equation in reversed(self.equations)]
        while pending:
            nodes, shift = pending[-1]
            if (node := next(nodes, None)) is None:
                pending.pop()
            elif isinstance(node, Name) and (dated := (node.name, node.shift + shift)) not in numbers:
                numbers[dated] = len(numbers)
                if local := self.locals.get(node.name):
                    pending.append((walk(local.value), dated[1]))
        return numbers

    @cached_property
    def _uses(self) -> dict[str, Name]:
        uses: dict[str, Name] = {}
        for name in self.names_in(map(residual, self.equations + self.static_equations)):
            uses.setdefault(name.name, name)
        return uses


def residual(equation: Equation) -> Expr:
    """Left side minus right side."""
    return equation.left if equation.right is None else Sum((equation.left, equation.right), (1, -1), at=equation.at)


def define_model(
    parsed: ModFile, *, nostrict: bool = False, exclude: Sequence[Selector] = (), include: Sequence[Selector] = ()
) -> ModelDefinition:
    """Gather the model. Faults go to `diagnostics`; `validation` finds the rest."""
    symbols = collect_symbols(parsed)
    problems = list(symbols.diagnostics)
    equations: list[Equation] = []
    removed: list[Equation] = []
    local_definitions: dict[str, LocalDefinition] = {}
    options: list[Option] = []
    steady: tuple[Assignment, ...] | None = None
    for statement in parsed.statements:
        match statement:
            case ModelBlock():
                if statement.keyword == "model_replace":
                    _take(equations, _selectors(statement), statement, problems)
                else:
                    options += statement.options
                equations += [item for item in statement.items if isinstance(item, Equation)]
                _add_locals(statement, symbols, local_definitions, problems)
            case Command(keyword="model_options"):
                options += statement.options
            case Command(keyword="model_remove"):
                removed += _take(equations, _selectors(statement), statement, problems)
            case AssignmentBlock(keyword="steady_state_model"):
                steady = (steady or ()) + statement.assignments
    removed += _take(equations, exclude, None, problems)
    if include:
        kept = _take(equations, include, None, problems)
        removed, equations = removed + equations, kept
    equations = merge_regimes(equations, problems)
    definition = ModelDefinition(
        parsed,
        symbols,
        tuple(e for e in equations if e.tag("static") is None),
        tuple(e for e in equations if e.tag("static") is not None),
        local_definitions,
        tuple(options),
        steady,
        (),
    )
    if removed:
        definition = _release_variables(definition, removed, problems)
    if nostrict:
        definition = _relax(definition, problems)
    if definition.option("linear") and not parsed.continuous:
        definition = _check_linear(definition, problems)
    return replace(definition, diagnostics=tuple(problems))


def _add_locals(
    block: ModelBlock, symbols: SymbolTable, known: dict[str, LocalDefinition], problems: list[Diagnostic]
) -> None:
    for item in block.items:
        if not isinstance(item, LocalDefinition):
            continue
        kind = symbols.kind(item.name)
        if item.name in known:
            problems.append(error(f"'# {item.name}' is defined twice", item.at, "rename or remove one"))
        elif kind not in (None, Kind.LOCAL):
            hint = "remove its declaration, or give the '#' variable another name"
            problems.append(error(f"'{item.name}' is already {kind.described}", item.at, hint))
        else:
            known[item.name] = item


def _selectors(statement: Keyworded) -> list[Selector]:
    """Read `('name', key='value', [key='a', other='b'])`."""

    def tags(key: str, value: Expr | None) -> Selector:
        match value:
            case Text():
                return ((key or "name", value.value),)
            case Name():
                return ((key or "name", value.name),)
            case Table():
                return tuple(tag for pair in value.items for tag in tags(*pair))
        return ((key, ""),)

    return [tags(option.name, option.value) for option in statement.options]


def _take(
    equations: list[Equation], selectors: Sequence[Selector], statement: Keyworded | None, problems: list[Diagnostic]
) -> list[Equation]:
    """Remove the selected equations from the list and return them."""
    taken: set[int] = set()
    if statement and not selectors:
        usage = f"write {statement.keyword}('name')"
        problems.append(error(f"{statement.keyword} does not say which equations it means", statement.at, usage))
    for selector in selectors:
        found = {i for i, equation in enumerate(equations) if selector and set(selector) <= set(equation.tags)}
        if not found:
            shown = ", ".join(f"{key}='{value}'" for key, value in selector)
            known = [value for equation in equations for _, value in equation.tags]
            hint = did_you_mean(selector[0][1], known) if selector else None
            at = statement.at if statement else None
            problems.append(error(f"no equation has the tag {shown}", at, hint or "tag the equation: [name='...']"))
        taken |= found
    selected = [equation for i, equation in enumerate(equations) if i in taken]
    equations[:] = [equation for i, equation in enumerate(equations) if i not in taken]
    return selected


def _release_variables(
    definition: ModelDefinition, removed: Sequence[Equation], problems: list[Diagnostic]
) -> ModelDefinition:
    """The variable of a removed equation becomes exogenous, or goes if nothing uses it."""
    symbols, used = dict(definition.symbols), definition.used_names()
    for equation in removed:
        on_left = {n.name for n in definition.names_in([equation.left])}
        candidates = {tag} if (tag := equation.tag("endogenous")) else on_left
        names = [name for name in candidates if definition.symbols.kind(name) is Kind.ENDOGENOUS]
        if len(names) != 1:
            hint = "tag it [endogenous='x'], or leave one endogenous variable on its left side"
            problems.append(error("cannot tell which variable goes with this removed equation", equation.at, hint))
        elif names[0] in used:
            symbol = symbols[names[0]]
            if symbol.option("deflator") or symbol.option("log_deflator"):
                message = f"'{symbol.name}' has a deflator, so removing its equation cannot make it exogenous"
                problems.append(error(message, equation.at, "use model_replace to give it another equation"))
            symbols[symbol.name] = replace(symbol, kind=Kind.EXOGENOUS, options=())
        else:
            symbols.pop(names[0], None)
    return replace(definition, symbols=SymbolTable(symbols.values()))


def _check_linear(definition: ModelDefinition, problems: list[Diagnostic]) -> ModelDefinition:
    """A model that is not linear loses the option, so that no solver drops its higher terms."""
    linearity, is_linear = Linearity(definition.symbols, definition.locals), True
    # A path takes exogenous variables as data, so a term in them alone is no slip.
    has_paths = definition.statements("simul", "perfect_foresight_solver")
    data = set(definition.symbols.names(*FORCING) if has_paths else ())
    for index, equation in enumerate(definition.equations):
        terms = linearity.of(residual(equation)).nonlinear
        is_linear &= not terms
        for term, variables in [one for one in terms if one[1] - data][:1]:
            message = (
                f"the model is declared linear, but {definition.describe_equation(index)} is not linear in "
                f"{listed(sorted(variables))}; it is solved as written"
            )
            problems.append(warning(message, term.at, "correct this term, or write 'model;' for 'model(linear);'"))
    options = tuple(option for option in definition.options if is_linear or option.name != "linear")
    return replace(definition, options=options)


def _relax(definition: ModelDefinition, problems: list[Diagnostic]) -> ModelDefinition:
    """`nostrict`: unknown names become exogenous, and endogenous variables that no equation uses go."""
    symbols, used = dict(definition.symbols), definition.used_names()
    for name, use in used.items():
        if name not in symbols and name not in definition.locals:
            problems.append(warning(f"'{name}' is not declared; nostrict makes it exogenous", use.at))
            symbols[name] = Symbol(name, Kind.EXOGENOUS, use.at)
    for symbol in definition.symbols.of_kind(Kind.ENDOGENOUS):
        if symbol.name not in used and not definition.statements("planner_objective"):
            problems.append(warning(f"'{symbol.name}' is in no equation; nostrict removes it", symbol.at))
            del symbols[symbol.name]
    return replace(definition, symbols=SymbolTable(symbols.values()))
