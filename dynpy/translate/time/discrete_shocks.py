"""Paths in continuous time as `periods` and `values`, with parameters kept symbolic where they can be."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.model.continuous.paths import SHAPES, Path
from dynpy.model.continuous.usage import HORIZON
from dynpy.model.continuous.variables import TIME
from dynpy.model.definition import ModelDefinition
from dynpy.syntax.expressions import Binary, Call, Expr, Name, Number, Range, rewrite
from dynpy.syntax.printer import format_expression
from dynpy.syntax.reader import parse_expression
from dynpy.syntax.statements import Native, PathShock, PeriodShock, ShocksBlock
from dynpy.translate.passes.choose_names import Names
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.passes.spell_values import spellings, spelt
from dynpy.translate.shared.experiment import runs
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import COMPARISONS, agree, is_call, names_of, number, substitute, tidy, value_of

_MOST_LISTED = 12  # more runs than this are written as one formula, if there is one
_MOST_CHECKED = 200
# These differ from the solver's own in having a finite value everywhere, since Dynare has no `if`.
_FORMULAS = {name: meaning for name, (_, meaning) in SHAPES.items()} | {
    "ramp": "min(max((t - t0)/(t1 - t0), 0), 1)",
    "expdecay": "(t >= t0)*exp(-max(t - t0, 0)/tau)",
}


class Clock:
    """Time itself, for equations that use it."""

    def values(self, times: np.ndarray, sides: np.ndarray) -> np.ndarray:
        return times

    def breaks(self, start: float, stop: float) -> np.ndarray:
        return np.empty(0)


@dataclass
class ShockWriter:
    definition: ModelDefinition
    parameters: Mapping[str, float]
    horizon: float
    step: float
    step_name: str
    periods: int
    names: Names
    notes: Notes

    def level(self, name: str, value: float, time: float) -> Expr:
        """One value of an exogenous variable."""
        frozen = (self._frozen(formula, time) for formula in self._formulas(name))
        return spelt(value, [*frozen, *spellings(self.definition, name)], self.parameters)

    def shock(self, name: str, path: Path, first: int, unless: float | None) -> tuple[list[Native], PeriodShock | None]:
        """The values from period `first` on that are not `unless`, and the MATLAB lines that they need."""
        times = (np.arange(first, self.periods + 1) - 0.5) * self.step
        values = self.means(name, path, times)
        found = [run for run in runs(values, first) if run.value != unless]
        if len(found) > _MOST_LISTED and (formula := self._formula_of(name, times, values)):
            clock = vector = self.names.fresh(f"{name}_times")
            lines = [f"{clock} = (({first}:{self.periods})' - 0.5)*{self.step_name};"]
            if name != TIME:
                vector = self.names.fresh(f"{name}_values")
                lines.append(f"{vector} = {_elementwise(substitute(formula, {TIME: Name(clock)}))};")
            return list(map(Native, lines)), PeriodShock(Name(name), (span(first, self.periods),), (Name(vector),))
        few = len(found) <= _MOST_CHECKED
        levels = (self.level(name, r.value, (r.first - 0.5) * self.step) if few else number(r.value) for r in found)
        spans = tuple(span(run.first, run.last) for run in found)
        return [], PeriodShock(Name(name), spans, tuple(levels)) if found else None

    def means(self, name: str, path: Path, times: np.ndarray) -> np.ndarray:
        """The value at each midpoint, or the mean over the pieces of a period in which the path breaks."""
        values, half = path.values(times, times).copy(), self.step / 2
        breaks = path.breaks(times[0] - half, times[-1] + half)
        inside = breaks[np.abs(breaks / self.step - np.round(breaks / self.step)) > 1e-9]
        owners = np.floor((inside - times[0] + half) / self.step).astype(int)
        for owner in np.unique(owners):
            edges = np.concatenate([[times[owner] - half], inside[owners == owner], [times[owner] + half]])
            middles = (edges[1:] + edges[:-1]) / 2
            values[owner] = path.values(middles, middles) @ np.diff(edges) / self.step
        if inside.size:
            message = f"the path of '{name}' breaks at t = {inside[0]:g}, inside a period, which gets its mean"
            place = next((formula.at for formula in self._formulas(name)), None)
            self.notes.add(message, place, "for an error of second order, choose a step that divides that time")
        return values

    def _formulas(self, name: str) -> list[Expr]:
        if name == TIME:
            return [Name(TIME)]
        blocks = (block for block in self.definition.statements("shocks") if isinstance(block, ShocksBlock))
        paths = (s for block in blocks for s in block.shocks if isinstance(s, PathShock) and s.variable.name == name)
        horizon = {} if HORIZON in self.parameters else {HORIZON: number(self.horizon)}
        return [substitute(path.value, horizon) for path in paths]

    def _frozen(self, formula: Expr, time: float) -> Expr:
        """The formula with each of its switches set as it is at that time."""

        def rule(node: Expr) -> Expr:
            switches = isinstance(node, Binary) and node.operator in (*COMPARISONS, "&&", "||")
            if (switches and TIME in names_of(node)) or is_call(node, "step", "pulse"):
                return Number(value_of(_expanded(node), {**self.parameters, TIME: time}))
            return number(value_of(node, {})) if switches and not names_of(node) else node

        return tidy(rewrite(formula, rule))

    def _formula_of(self, name: str, times: np.ndarray, values: np.ndarray) -> Expr | None:
        surprising = np.argsort(-np.abs(np.diff(values, 2, prepend=values[0], append=values[-1])))[:_MOST_CHECKED]
        checked: Sequence[int] = np.union1d(
            surprising, np.linspace(0, times.size - 1, _MOST_CHECKED).astype(int)
        ).tolist()
        for formula in map(_expanded, self._formulas(name)):
            found = (value_of(formula, {**self.parameters, TIME: times[index]}) for index in checked)
            if all(agree(value, values[index], 1e-12) for value, index in zip(found, checked, strict=True)):
                return formula
        return None


def _expanded(formula: Expr) -> Expr:
    def rule(node: Expr) -> Expr:
        if not (isinstance(node, Call) and node.function in SHAPES):
            return node
        given = dict(zip(SHAPES[node.function][0], node.arguments, strict=True))
        return substitute(parse_expression(_FORMULAS[node.function], continuous=True), given)

    return tidy(without_logic(rewrite(formula, rule)))


def _elementwise(formula: Expr) -> str:
    text = format_expression(
        rewrite(formula, lambda n: Call("log", n.arguments) if isinstance(n, Call) and n.function == "ln" else n)
    )
    return text.replace("*", ".*").replace("/", "./").replace("^", ".^").replace("!=", "~=")


def span(first: int, last: int) -> Expr:
    return Number(first) if first == last else Range(Number(first), Number(last))
