"""What a twin needs in order to be estimated, and to mean the same as its source at every value of the parameters."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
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

    def renamed(self, new: Mapping[str, str]) -> CarriedEstimation:
        return replace(
            self,
            observed=tuple(new.get(name, name) for name in self.observed),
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
    model, formulas = twin.model, dict(_defined_by_dates(twin))

    def written_out(formula: Expr, within: frozenset[str]) -> Expr:
        def rule(name: Name) -> Expr:
            if name.name not in formulas or name.name in within:
                return name
            return model.moved(written_out(formulas[name.name], within | {name.name}), name.shift)

        return of_bounded_size(model.replaced(formula, rule), formula.at)

    whole = {name: written_out(formulas[name], frozenset([name])) for name in observed if name in formulas}
    return [assign(name, formula) for name, formula in whole.items() if _needs_dates(twin, formula)]


def _defined_by_dates(twin: Twin) -> Iterator[tuple[str, Expr]]:
    """Each variable with an explicit formula that looks back only, if it reports or is itself a change or a shock."""
    model = twin.model
    uses = [{dated.name for dated in model.dated_in(residual(equation))} for equation in model.equations]
    explicit: dict[str, tuple[int, Expr]] = {}
    for row, (equation, (name, role, _)) in enumerate(zip(model.equations, twin.plan.rule.settled, strict=True)):
        for side, formula in ((equation.left, equation.right), (equation.right, equation.left)):
            is_own = side == Name(name) and role is Role.ALGEBRAIC
            if is_own and formula and all(one.shift <= 0 and one.name != name for one in model.dated_in(formula)):
                explicit[name] = row, formula
    reporting: dict[str, int] = {}
    for _ in explicit:
        for name, (row, _) in explicit.items():
            if all(other == row or other in reporting.values() for other, used in enumerate(uses) if name in used):
                reporting[name] = row
    for name, (row, formula) in explicit.items():
        if name in reporting or _has_two_dates(twin, formula) or uses[row] <= {name, *model.exogenous}:
            yield name, formula


def _has_two_dates(twin: Twin, formula: Expr) -> bool:
    dated = twin.model.dated_in(formula)
    return len({one.name for one in dated}) < len(dated)


def _needs_dates(twin: Twin, formula: Expr) -> bool:
    """A lone lag is left to the twin, in which a stock at t - 1 is the stock at t."""
    return _has_two_dates(twin, formula) or bool(names_of(formula) & twin.model.noises)
