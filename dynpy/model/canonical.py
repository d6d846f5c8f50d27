"""The canonical form of a discrete model: SymPy residuals in y(t-1), y(t), y(t+1) and today's exogenous values."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import sympy

from dynpy.messages.diagnostics import ModelError
from dynpy.model.dates import DatedSymbols
from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.discrete import Auxiliary, AuxiliaryKind, auxiliary_name, symbol_numbers
from dynpy.model.leads_and_lags import LAGS, LEADS, Shortener
from dynpy.model.lowering import Symbolic, apply, number, to_sympy
from dynpy.model.planner import planner_commits, planner_objective
from dynpy.model.planner_conditions import choices, first_order_conditions
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Binary, Call, Expectation, Expr, Name, rewrite

MAX_AUXILIARIES = 20_000


@dataclass
class CanonicalForm:
    """Residual i belongs to the author's equation i; one for each auxiliary variable follows."""

    dates: DatedSymbols
    residuals: list[Symbolic] = field(default_factory=list)
    static_residuals: dict[int, Symbolic] = field(default_factory=dict)  # where [static] replaces [dynamic]
    auxiliaries: list[Auxiliary] = field(default_factory=list)
    steady_values: dict[str, Symbolic] = field(default_factory=dict)  # of each auxiliary, from earlier variables
    objective: Symbolic | None = None  # the planner's
    conditions: range = range(0)  # the residuals that belong to the planner
    partials: dict[str, tuple[str, int]] = field(default_factory=dict)  # opaque derivatives: function and argument
    numbers: dict[str, int] = field(default_factory=dict)  # Dynare's for each symbol, which names its lags
    _known: dict[tuple[AuxiliaryKind, Symbolic], str] = field(default_factory=dict)

    def lower(self, expression: Expr, products: Shortener | None = None) -> Symbolic:
        """An expression in plain timing as SymPy. `products`, if given, forms each product and quotient."""
        return to_sympy(rewrite(expression, _as_call) if products else expression, partial(self._special, products))

    def _special(self, products: Shortener | None, node: Expr, operands: list[Symbolic]) -> Symbolic | None:
        match node:
            case Call(function="*" | "/") if products:
                return products.product(node.function, *operands)
            case Name():
                return self.dates.symbol(node.name, node.shift)
            case Call(function="steady_state"):
                return self.dates.shift(operands[0], None)
            case Expectation():
                seen_then = self.dates.shift(operands[0], -node.information)
                name = self.auxiliary(AuxiliaryKind.EXPECTATION, seen_then, shift=node.information)
                return self.dates.symbol(name, node.information)
        return None

    def auxiliary(self, kind: AuxiliaryKind, value: Symbolic, origin: str | None = None, shift: int = 0) -> str:
        """The name of the variable whose equation is `variable = value`; made on first use."""
        if (kind, value) not in self._known:
            stem = auxiliary_name(kind, self.numbers[origin] if origin else None, shift, len(self.numbers))
            name = self._known[kind, value] = self.add_variable(Auxiliary(stem, kind, origin, shift), value)
            self.residuals.append(self.dates.symbol(name) - value)
        return self._known[kind, value]

    def add_variable(self, auxiliary: Auxiliary, steady_value: Symbolic | None = None) -> str:
        """Add a variable whose equation the caller appends. Returns its name, changed if that was taken."""
        if len(self.auxiliaries) >= MAX_AUXILIARIES:
            message = f"the leads and lags need more than the limit of {MAX_AUXILIARIES:,} auxiliary variables"
            raise ModelError(message, hint="shorten the longest leads and lags")
        name = self.dates.declare(auxiliary.name, Kind.ENDOGENOUS)
        self.auxiliaries.append(Auxiliary(name, auxiliary.kind, auxiliary.origin, auxiliary.shift))
        self.numbers[name] = len(self.numbers)
        if steady_value is not None:
            self.steady_values[name] = steady_value
        return name

    def transform(self, change: Callable[[Symbolic], Symbolic]) -> None:
        """Apply a change to every residual. Those that it adds stay as they are."""
        for index in self._order():
            self.residuals[index] = change(self.residuals[index])

    def ordered_residuals(self) -> list[Symbolic]:
        return [self.residuals[index] for index in self._order()]

    def _order(self) -> list[int]:
        """Dynare's, in which the planner's conditions come first."""
        return sorted(range(len(self.residuals)), key=lambda index: index not in self.conditions)

    def dated_variables(self) -> list[Symbolic]:
        """Every dated variable in the residuals, in the order of declaration and date."""
        order = {name: index for index, name in enumerate(self.dates.kinds)}
        used = frozenset().union(*map(self.dates.variables, self.residuals))
        return sorted(used, key=lambda symbol: (order[self.dates.meaning(symbol)[0]], self.dates.date(symbol)))


def _as_call(node: Expr) -> Expr:
    if isinstance(node, Binary) and node.operator in ("*", "/"):
        return Call(node.operator, (node.left, node.right), at=node.at)
    return node


def canonical_form(plain: ModelDefinition, *, stochastic: bool) -> CanonicalForm:
    """Reduce a model in plain timing to one lag and one lead. Call it under `faithful_algebra`.

    In a stochastic model E f(x(t+2)) is not f(E x(t+2)), so there an auxiliary variable stands for the whole
    nonlinear term that holds a far lead.
    """
    form = CanonicalForm(DatedSymbols(plain.symbols), numbers=symbol_numbers(plain))
    shortener = Shortener(plain, form.dates, form.auxiliary)
    lower = partial(form.lower, products=shortener if stochastic and _has_far_lead(plain) else None)
    form.residuals += [sympy.S.Zero] * len(plain.equations)
    for name, local in plain.locals.items():
        form.dates.define_local(name, lower(local.value))
    _add_differences(form, plain)
    for index, (equation, steady) in enumerate(zip(plain.equations, plain.steady_equations(), strict=True)):
        form.residuals[index] = lower(residual(equation))
        if steady is not equation:
            form.static_residuals[index] = form.lower(residual(steady))
    _take_logs(form, plain)
    _add_planner(form, plain)
    _shorten(form, shortener, stochastic=stochastic)
    _difference_leads(form, plain, shortener)
    return form


def _has_far_lead(plain: ModelDefinition) -> bool:
    return any(shift > (plain.symbols.kind(name) is Kind.ENDOGENOUS) for name, shift in plain.dated_names)


def _add_differences(form: CanonicalForm, plain: ModelDefinition) -> None:
    """Dynare has a variable for each `diff` with no lead. Here it only keeps the places of the others in step."""
    dates = form.dates
    for difference in map(form.lower, plain.differences):
        if (variables := dates.variables(difference)) and all(dates.date(variable) <= 0 for variable in variables):
            form.auxiliary(AuxiliaryKind.DIFF, difference)


def _take_logs(form: CanonicalForm, plain: ModelDefinition) -> None:
    """`var(log) x` solves for LOG_x."""
    dates = form.dates
    logs = {
        symbol.name: form.add_variable(
            Auxiliary(f"LOG_{symbol.name}", AuxiliaryKind.LOG, symbol.name), apply("log", [dates.symbol(symbol.name)])
        )
        for symbol in plain.symbols.of_kind(Kind.ENDOGENOUS)
        if symbol.option("log")
    }
    if logs:
        levels = {
            variable: apply("exp", [dates.symbol(logs[name], dates.date(variable))])
            for variable in form.dated_variables()
            if (name := dates.meaning(variable)[0]) in logs
        }
        form.transform(dates.substitution(levels))
        form.residuals += [dates.symbol(name) - apply("exp", [dates.symbol(log)]) for name, log in logs.items()]


def _add_planner(form: CanonicalForm, plain: ModelDefinition) -> None:
    """Before leads and lags are shortened, so that only the author's constraints get multipliers."""
    if (objective := planner_objective(plain)) is None:
        return
    form.objective, first = form.lower(objective), len(form.residuals)
    if planner_commits(plain):
        form.residuals += first_order_conditions(
            form.objective, form.residuals, form.dates, form.partials, form.add_variable
        )
    else:
        form.residuals += [number(math.nan)] * (len(choices(form.dates)) - first)
        form.static_residuals |= dict.fromkeys(range(first, len(form.residuals)), sympy.S.Zero)
    form.conditions = range(first, len(form.residuals))


def _shorten(form: CanonicalForm, shortener: Shortener, *, stochastic: bool) -> None:
    for kind in LEADS + LAGS:
        if stochastic and kind.is_lead:
            form.transform(partial(shortener.in_expectation, kind))
        else:
            form.transform(form.dates.substitution(shortener.replacements(kind, form.ordered_residuals())))


def _difference_leads(form: CanonicalForm, plain: ModelDefinition, shortener: Shortener) -> None:
    """`differentiate_forward_vars`: x(+1) becomes x + d(+1) with d = x - x(-1), so the path ends flat."""
    if not plain.option("differentiate_forward_vars"):
        return
    dates, replacements = form.dates, {}
    for variable in [v for each in form.ordered_residuals() for v in shortener.in_written_order(dates.variables(each))]:
        name = dates.meaning(variable)[0]
        if dates.date(variable) == 1 and plain.is_differenced(name):
            change = form.auxiliary(AuxiliaryKind.DIFF_FWRD, dates.symbol(name) - dates.symbol(name, -1), name)
            replacements[variable] = dates.symbol(name) + dates.symbol(change, 1)
    form.transform(dates.substitution(replacements))
