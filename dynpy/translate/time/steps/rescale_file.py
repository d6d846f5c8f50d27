"""A discrete file with a period of another length: its equations, and its shocks or experiment on the new dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from dynpy.model.definition import residual
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.syntax.expressions import Expr, Name, Number
from dynpy.syntax.statements import Assignment, Equation, Option, PeriodShock, ShocksBlock
from dynpy.translate.dynare.layout import block, command, declaration, options
from dynpy.translate.passes.spell_values import authors_block, given_values, reproduces, spellings, spelt
from dynpy.translate.shared.experiment import Dated, Experiment, runs
from dynpy.translate.shared.trees import agree, assign, names_of, number, over, rounded
from dynpy.translate.time.discrete_shocks import span
from dynpy.translate.time.scenario_blocks import Paths, shock_paths_blocks
from dynpy.translate.time.steps.rescale_equations import Rescaled
from dynpy.translate.time.textbook.dated_model import Added, DatedModel
from dynpy.translate.time.textbook.twin import Twin
from dynpy.translate.time.textbook.write_file import RandomRun, TwinWriter
from dynpy.translate.time.to_discrete import PLAIN_TOLERANCE, period_count, solver_commands

_SHORT_FRACTION = 1000


@dataclass(frozen=True, eq=False)
class AtStep(Twin):
    """The member of a twin's family whose period has this `length`, which the parameter `step` holds."""

    step: str
    length: float

    @cached_property
    def rescaled(self) -> Rescaled:
        return Rescaled(self.plan, Name(self.step), self.length)

    @property
    def model(self) -> DatedModel:
        return replace(self.plan.model, constants=(*self.plan.model.constants, *self.rescaled.bends.values()))

    @cached_property
    def equations(self) -> list[Equation]:
        return [*self.rescaled.equations, *(link.equation for link in self.rescaled.links.values())]

    @property
    def added(self) -> list[Added]:
        return [*self.plan.model.added, *self.rescaled.links.values()]

    @property
    def needs_nostrict(self) -> bool:
        used = {name for equation in self.equations for name in names_of(residual(equation))}
        return not used.issuperset(self.plan.model.exogenous)


def period_bounds(length: float, periods: int, count: int) -> tuple[Array, Indices, Indices]:
    """The edges of periods of this length, and the first and last of `count` units of time that each one covers."""
    edges = np.round(np.arange(periods + 1) * length, 9)
    first, final = (np.minimum(at, count - 1).astype(np.intp) for at in (np.floor(edges[:-1]), np.ceil(edges[1:]) - 1))
    return edges, first, final


def period_means(values: Array, length: float, periods: int) -> Array:
    """Over periods of this length, along the last axis. Each value lasts one unit of time, and the last for ever."""
    edges, first, final = period_bounds(length, periods, values.shape[-1])
    means = values[..., first]
    for period in np.flatnonzero(final > first):
        cuts = [edges[period], *range(first[period] + 1, final[period] + 1), edges[period + 1]]
        inside = values[..., first[period] : final[period] + 1]
        means[..., period] += (inside - inside[..., :1]) @ np.diff(cuts) / length
    return means


class RescaledWriter(TwinWriter):
    twin: AtStep

    def _role(self, name: str) -> tuple[str, ...]:
        return ()

    def _declare(self) -> None:
        super()._declare()
        step, length = self.twin.step, self.twin.length
        fraction, value = Fraction(length).limit_denominator(_SHORT_FRACTION), rounded(length)
        if float(fraction) == length != round(length, 4):
            value = over(*map(number, fraction.as_integer_ratio()))
        self.out.add(declaration("parameters", [step]), assign(step, value), note="The length of a period.")

    def stochastic(self, random_runs: Sequence[RandomRun]) -> str:
        has_formulas = self._formulas(self.steady, imposed=bool(self.definition.static_equations))
        names = [*(() if has_formulas else self.steady), *self.model.exogenous]
        self.out.add(block("initval", self._lines({n: self.steady[n] for n in names if self.steady[n]})))
        self.out.add(command("steady"))
        for place, run in enumerate(random_runs):
            shocks = tuple(self.moments(run.covariance))
            if shocks and not (place and np.array_equal(run.covariance, random_runs[place - 1].covariance)):
                self.out.add(ShocksBlock("shocks", (Option("overwrite"),) * bool(place), shocks))
            self.out.add(run.command)
        return self.out.text()

    def path(self, experiment: Experiment) -> str:
        periods = period_count(experiment.periods, self.twin.length, self.notes)
        first, last = self._ends(experiment.start), self._ends(experiment.end)
        has_formulas = self._formulas(last)
        follows = has_formulas and reproduces(has_formulas, self.definition, self.parameters, first)
        for keyword, values, at_rest, is_solved in (
            ("initval", first, experiment.starts_at_rest, follows),
            ("endval", last, experiment.ends_at_rest, has_formulas),
        )[: 1 + (first != last and not experiment.controls)]:
            solves = at_rest and (is_solved or not (has_formulas or self.definition.static_equations))
            given = {n: values[n] for n in self.model.exogenous} if solves and is_solved else {}
            self.out.add(block(keyword, self._lines(given or values)), command("steady") if solves else None)
        held = {name: np.append(values, last[name]) for name, values in experiment.paths.items()}
        if experiment.controls:
            self._with_controls(experiment, held, first, periods)
        else:
            self._beliefs(held, {name: np.array([last[name]]) for name in held}, 1, periods)
            for period, paths in experiment.surprises.items():
                self._beliefs(paths, held, self._learnt_in(period), periods)
                held = dict(paths)
        self.out.add(*solver_commands(periods, bool(experiment.surprises), PLAIN_TOLERANCE, bool(experiment.controls)))
        return self.out.text()

    def _with_controls(self, experiment: Experiment, held: Paths, first: Mapping[str, float], periods: int) -> None:
        length, beliefs, controls = self.twin.length, {}, {}
        for period, paths in {1: held, **experiment.surprises}.items():
            learnt_in = self._learnt_in(period) if period > 1 else 1
            beliefs[learnt_in] = {
                n: np.append(period_means(path, length, periods), path[-1]) for n, path in paths.items()
            }
            known = experiment.controls[period].items()
            controls[learnt_in] = {pair: self._targets(pair[0], values, periods) for pair, values in known}
        for each in shock_paths_blocks({name: first[name] for name in held}, beliefs, controls, periods, self._spelt):
            self.out.add(each)

    def _targets(self, name: str, values: Mapping[int, float], periods: int) -> dict[int, float]:
        """A new period is controlled if the old one at its middle is, and has that one's value."""
        middles = (np.arange(periods) + 0.5) * self.twin.length
        found = {new: values[old] for new, old in enumerate(np.ceil(middles).astype(int).tolist(), 1) if old in values}
        if not agree(len(found) * self.twin.length, len(values), 1e-9):
            self.notes.add(f"the periods in which '{name}' is controlled do not fill whole new ones, and are rounded")
        return found

    def _spelt(self, name: str, value: float) -> Expr:
        return spelt(value, spellings(self.definition, name), self.parameters)

    def _formulas(self, steady: Mapping[str, float], imposed: bool = False) -> list[Assignment]:
        """Write the author's `steady_state_model` if it serves, or if `imposed` one in numbers."""
        added = self.twin.added
        lines = authors_block(self.definition, self.parameters, steady) if all(each.rest for each in added) else []
        lines += [assign(each.name, each.rest) for each in added if lines and each.rest]
        if not (lines and reproduces(lines, self.definition, self.parameters, steady)):
            lines = self._lines({n: v for n, v in steady.items() if imposed and n not in self.model.exogenous})
        self.out.add(block("steady_state_model", lines))
        return lines

    def _lines(self, values: Mapping[str, float]) -> list[Assignment]:
        return given_values(self.definition, values, values, self.parameters)

    def _ends(self, given: Mapping[Dated, float]) -> dict[str, float]:
        """The values before the first period, or after the last."""
        values = self._with_added({name: value for (name, shift), value in given.items() if not shift})
        values = {name: value for name, value in values.items() if name in self.steady}  # not an idle multiplier
        dates = {link.name: (link.equals.name, link.equals.shift) for link in self.twin.rescaled.links.values()}
        return values | {name: given[date] for name, date in dates.items() if date in given}

    def _learnt_in(self, period: int) -> int:
        exact = (period - 1) / self.twin.length
        if not agree(exact, new := max(1, round(exact)), 1e-9):
            self.notes.add(f"what is learnt in period {period} moves to the nearest start of a new period, {new + 1}")
        return new + 1

    def _beliefs(self, paths: Mapping[str, Array], before: Mapping[str, Array], first: int, periods: int) -> None:
        """Each path ends with its terminal value. Only what differs from the belief `before` is written."""
        learnt: dict[str, Expr] = {"learnt_in": Number(first)} if first > 1 else {}
        ends = {name: float(path[-1]) for name, path in paths.items() if path[-1] != before[name][-1]}
        shocks = []
        for name, path in paths.items():
            new, old = (period_means(each, self.twin.length, periods) for each in (path, before[name]))
            later = runs(new[first - 1 :], first)
            found = [run for run in later if name in ends or (old[run.first - 1 : run.last] != run.value).any()]
            values = tuple(self._spelt(name, run.value) for run in found)
            shocks += [PeriodShock(Name(name), tuple(span(r.first, r.last) for r in found), values)] * bool(found)
        self.out.add(
            block("endval", self._lines(ends), **learnt),
            ShocksBlock("shocks", options(**learnt), tuple(shocks)) if shocks else None,
        )
