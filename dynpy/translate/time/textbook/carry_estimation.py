"""What a twin needs in order to be estimated, and to mean the same as its source at every value of the parameters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from dynpy.model.definition import ModelDefinition, residual
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Assignment, Command, LocalDefinition, Statement
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.rename_symbols import renamed_part
from dynpy.translate.shared.trees import assign, names_of, of_bounded_size, substitute, target_of
from dynpy.translate.time.textbook.assign_roles import Role
from dynpy.translate.time.textbook.twin import Twin


@dataclass(frozen=True, eq=False)
class CarriedEstimation:
    """The source's first `estimation`, as statements that a continuous file takes."""

    observed: tuple[str, ...]
    errors: Array  # the covariance of the measurement errors
    declarations: tuple[Statement, ...]  # the priors, the trends and the data
    command: Command
    estimated: frozenset[str]  # the parameters
    near_zero: frozenset[str]  # those that may well be too small for the root of a process in continuous time
    simulates_later: bool  # whether the twin's `stoch_simul` follows the estimation
    flows: tuple[str, ...] = ()  # the observables that are means over the period

    def renamed(self, new: Mapping[str, str]) -> CarriedEstimation:
        return replace(
            self,
            observed=tuple(new.get(name, name) for name in self.observed),
            flows=tuple(new.get(name, name) for name in self.flows),
            declarations=renamed_part(self.declarations, new),
            command=renamed_part(self.command, new),
            estimated=frozenset(new.get(name, name) for name in self.estimated),
            near_zero=frozenset(new.get(name, name) for name in self.near_zero),
        )


def following_lines(definition: ModelDefinition, estimated: Collection[str]) -> list[Assignment]:
    """The lines of `steady_state_model` that set a parameter from estimated ones, with those that they need."""
    lines = [line for line in definition.steady_state_model or () if len(line.targets) == 1]
    moving, moves = set(estimated), []
    for line in lines:
        moves.append(bool(names_of(line.value) & moving))
        moving = moving | {target_of(line)} if moves[-1] else moving - {target_of(line)}
    needed, kept = set[str](), list[Assignment]()
    for line, follows in zip(lines[::-1], moves[::-1], strict=True):
        if (name := target_of(line)) in needed or (follows and definition.symbols.kind(name) is Kind.PARAMETER):
            needed = needed - {name} | names_of(line.value)
            kept.insert(0, line)
    return kept


def with_following_parameters(definition: ModelDefinition, estimated: Collection[str], names: Names) -> ModelDefinition:
    """A continuous `steady_state_model` sets no parameters, so each that follows the estimates becomes a `#` line."""
    lines, symbols = following_lines(definition, estimated), definition.symbols
    last = {target_of(line): line for line in lines if symbols.kind(target_of(line)) is Kind.PARAMETER}
    known, constants = dict[str, Expr](), dict[str, LocalDefinition]()
    for line in lines:
        name = target_of(line)
        new = name if last.get(name) is line else names.fresh(f"{name}_ss")
        constants[new] = LocalDefinition(new, substitute(line.value, known), at=line.at)
        known[name] = Name(new)
    kept = SymbolTable(symbol for name, symbol in symbols.items() if name not in last)
    return replace(definition, symbols=kept, locals={**constants, **definition.locals})


def observation_equations(twin: Twin, observed: Sequence[str]) -> list[Assignment]:
    """For the observables that the author defines by lags or by shocks, which the twin's own variables only mimic."""
    model, formulas = twin.model, _defined_by_dates(twin)

    def written_out(formula: Expr, within: frozenset[str]) -> Expr:
        def rule(name: Name) -> Expr:
            if name.name not in formulas or name.name in within:
                return name
            return model.moved(written_out(formulas[name.name], within | {name.name}), name.shift)

        return of_bounded_size(model.replaced(formula, rule), formula.at)

    return [assign(name, written_out(formulas[name], frozenset([name]))) for name in observed if name in formulas]


def _defined_by_dates(twin: Twin) -> dict[str, Expr]:
    """The variables that are a change, a shock, or hold a shock of their own; and those that only report on these.

    A lone lag does not count, since in the twin a stock at t - 1 is the stock at t.
    """
    model, explicit = twin.model, _explicit_formulas(twin)
    uses = Counter(name for one in model.equations for name in {dated.name for dated in model.dated_in(residual(one))})
    found: dict[str, Expr] = {}
    for name, formula in explicit.items():
        dated = model.dated_in(formula)
        names = {one.name for one in dated}
        noises = names & model.noises
        if len(names) < len(dated) or (noises and names == noises) or any(uses[noise] == 1 for noise in noises):
            found[name] = formula
    for name, formula in [*explicit.items()] * 2:
        inputs = names_of(formula) & model.moving
        if inputs & found.keys() and (uses[name] == 1 or inputs <= found.keys()):
            found[name] = formula
    return found


def _explicit_formulas(twin: Twin) -> dict[str, Expr]:
    """Of the variables that stand alone on one side of their equation, with no lead and not themselves on the other."""
    model, found = twin.model, {}
    for equation, (name, role, _) in zip(model.equations, twin.plan.rule.settled, strict=True):
        for side, formula in ((equation.left, equation.right), (equation.right, equation.left)):
            is_own = side == Name(name) and role is Role.ALGEBRAIC
            if is_own and formula and all(one.shift <= 0 and one.name != name for one in model.dated_in(formula)):
                found[name] = formula
    return found
