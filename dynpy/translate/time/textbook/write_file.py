"""A twin as a model file: declarations, equations, the steady state, and the author's shocks or experiment."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from dynpy.messages.diagnostics import ModelError
from dynpy.messages.wording import listed
from dynpy.model.symbols import FORCING, Kind
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.expressions import Expr, Name, Number
from dynpy.syntax.keywords import PLANNER_DISCOUNT
from dynpy.syntax.statements import Assignment, Command, MomentShock, Option, PathShock, Shock, ShocksBlock
from dynpy.translate.dynare.layout import ModText, block, command, declaration, declared
from dynpy.translate.passes.spell_values import authors_block, calibration, given_values, reproduces, spellings, spelt
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import assign, names_of, number, target_of
from dynpy.translate.time import continuous_scenario as scenario
from dynpy.translate.time.scenario_blocks import control_blocks
from dynpy.translate.time.textbook.carry_estimation import CarriedEstimation, observation_equations
from dynpy.translate.time.textbook.twin import Twin

_INTERVALS_A_PERIOD, _MOST_INTERVALS = 8, 4000


class RandomRun(NamedTuple):
    """One `stoch_simul` of the twin, with the covariance of the `varexo` that it finds."""

    covariance: Array
    command: Command


def stochastic_file(
    twin: Twin, runs: Sequence[RandomRun], notes: Notes, estimation: CarriedEstimation | None = None
) -> str:
    if not twin.states and not twin.jumps:
        at = twin.model.definition.statements("model")[0].at
        raise ModelError(
            "nothing in the model moves with time, so it has no twin", at, "give it a lag, a lead or a shock"
        )
    writer = TwinWriter(twin, notes)
    writer.steady_state()
    for place, run in enumerate(runs):
        shocks: tuple[Shock, ...] = (*writer.constant_paths(), *writer.moments(run.covariance))
        if not place or not np.array_equal(run.covariance, runs[place - 1].covariance):
            writer.out.add(ShocksBlock("shocks", (Option("overwrite"),) * bool(place), shocks) if shocks else None)
        if estimation:
            writer.estimation(estimation, writer.runnable(run.command))
        else:
            writer.out.add(writer.runnable(run.command))
    return writer.out.text()


def path_file(twin: Twin, experiment: Experiment, has_steady_state: bool, notes: Notes) -> str:
    """With no steady state, the twin ends at the values at which it was linearised."""
    writer = TwinWriter(twin, notes)
    writer.start(experiment, writer.steady_state(imposed=not has_steady_state))
    writer.out.add(scenario.paths_block(twin.model.definition, experiment, 1.0))
    writer.out.add(*control_blocks(experiment.controls))
    writer.out.add(simulation_command(experiment.periods))
    return writer.out.text()


def simulation_command(periods: int) -> Command:
    intervals = periods * max(1, min(_INTERVALS_A_PERIOD, _MOST_INTERVALS // periods))
    return command("simulate", t=Number(periods), n=Number(intervals), scheme=Name("radau"))


class TwinWriter:
    def __init__(self, twin: Twin, notes: Notes) -> None:
        self.twin, self.model, self.notes, self.out = twin, twin.model, notes, ModText()
        self.definition = definition = twin.model.definition
        self.parameters = {name: self.model.values[name] for name in definition.symbols.names(Kind.PARAMETER)}
        if PLANNER_DISCOUNT not in definition.used_names():
            self.parameters.pop(PLANNER_DISCOUNT, None)
        self.steady = self._with_added(
            {n: self.model.values[n] for n in (*self.model.variables, *self.model.exogenous)}
        )
        self._declare()
        own, derived = len(definition.equations), len(self.model.equations)
        self.out.add_model(
            ("", [*self.model.constants, *twin.equations[:own]]),
            ("Added: conditions and expectations that the discrete file implies.", twin.equations[own:derived]),
            ("Added: what stands for lags, leads and shocks.", twin.equations[derived:]),
        )

    def _with_added(self, values: Mapping[str, float]) -> dict[str, float]:
        known = dict(values)
        for added in self.twin.added:
            found = self.model.value(added.rest, known) if added.rest else self.model.values[added.name]
            known.setdefault(added.name, found)
        return known

    def _role(self, name: str) -> tuple[str, ...]:
        return ("state",) if name in self.twin.states else ("jump",) if name in self.twin.jumps else ()

    def _declare(self) -> None:
        symbols, out = self.definition.symbols, self.out
        by_role = groupby(symbols.of_kind(Kind.ENDOGENOUS), lambda symbol: self._role(symbol.name))
        out.add(*(declaration("var", map(declared, group), *role) for role, group in by_role))
        out.add(
            *(declaration("var", [added.declared], *self._role(added.name)) for added in self.twin.added),
            note="Added by the translation.",
        )
        lines = calibration(self.definition, self.parameters, self.notes)
        valued = set(map(target_of, lines))
        out.add(
            declaration("varexo", map(declared, symbols.of_kind(*FORCING))),
            declaration("parameters", (declared(s) for s in symbols.of_kind(Kind.PARAMETER) if s.name in valued)),
        )
        out.add(*lines)

    def steady_state(self, imposed: bool = False) -> list[Assignment] | None:
        """The author's formulas if they serve, else the values as a guess. Returns the lines of a formula."""
        definition, added = self.definition, self.twin.added
        rests = [assign(each.name, each.rest or number(self.steady[each.name])) for each in added]
        lines = authors_block(definition, self.parameters, self.steady) if all(each.rest for each in added) else []
        if lines and reproduces(lines + rests, definition, self.parameters, self.steady):
            self.out.add(block("steady_state_model", lines + rests))
            return lines + rests
        lines = given_values(definition, self.model.declared, self.steady, self.parameters)
        lines += [assign(each.name, number(self.steady[each.name])) for each in added]
        self.out.add(block("steady_state_model" if imposed or definition.static_equations else "initial_guess", lines))
        return None

    def start(self, experiment: Experiment, formulas: list[Assignment] | None) -> None:
        first = self._with_added({name: value for (name, shift), value in experiment.start.items() if not shift})
        follows = reproduces(formulas, self.definition, self.parameters, first) if formulas else first == self.steady
        if not (states := [name for name in self.twin.plan.variables if name in self.twin.states]):
            return
        if follows and experiment.starts_at_rest:
            self.out.add(scenario.steady_start(self.definition, experiment))
            return
        past = {link.name: link.start for link in self.twin.plan.links.values() if link.start}
        first |= {name: experiment.start[dated] for name, dated in past.items() if dated in experiment.start}
        lines = given_values(self.definition, states, first, self.parameters)
        self.out.add(block("initval", lines), note="The states in period 0.")

    @property
    def _unlogged(self) -> list[str]:
        return [added.name for added in self.twin.added if self.steady[added.name] <= 0]

    def runnable(self, written: Command) -> Command:
        if not ((unlogged := self._unlogged) and (option := written.option("loglinear"))):
            return written
        message = f"loglinear is left out, since the added {listed(unlogged)} can have no logarithm"
        self.notes.add(message, option.at, "divide each response by the variable's steady state")
        return replace(written, options=tuple(other for other in written.options if other is not option))

    def estimation(self, carried: CarriedEstimation, simulation: Command) -> None:
        out, lines = self.out, observation_equations(self.twin, carried.observed)
        groups = groupby(carried.observed, carried.flows.__contains__)
        varobs = (Command("varobs", (Option("flow"),) * is_flow, tuple(map(Name, names))) for is_flow, names in groups)
        out.add(*varobs, note="Values at the end of each period. For means over the period, write varobs(flow).")
        note = "What the data hold. A lag here is the last row's value, and a shock is its mean over the period."
        out.add(block("observation_equations", lines), note=note)
        errors = tuple(self.moments(carried.errors, carried.observed))
        out.add(ShocksBlock("shocks", (), errors) if errors else None, note="Measurement errors.")
        for statement in carried.declarations:
            out.add(statement)
        if not carried.simulates_later:
            out.add(simulation, carried.command)
            return
        if carried.command.option("loglinear") and self._unlogged:  # the option would last
            simulation = replace(simulation, options=(*simulation.options, Option("loglinear", Name("false"))))
        out.add(carried.command, simulation)

    def constant_paths(self) -> Iterator[PathShock]:
        for name in (name for name in self.model.exogenous if self.steady[name]):
            fixed = (one for one in spellings(self.definition, name) if not names_of(one) & self.model.estimated)
            yield PathShock(Name(name), spelt(self.steady[name], fixed, self.parameters))

    def moments(self, covariance: Array, names: Sequence[str] = ()) -> Iterator[MomentShock]:
        """Of the `varexo`, or of these names."""
        names, sizes = names or self.definition.symbols.names(Kind.EXOGENOUS), np.sqrt(np.diag(covariance))
        live = np.flatnonzero(sizes).tolist()
        for column in live:
            variables = (Name(names[column]),)
            yield self._moment(variables, stderr=sizes[column], variance=covariance[column, column])
        for row, column in combinations(live, 2):
            if joint := covariance[row, column]:
                pair = Name(names[row]), Name(names[column])
                yield self._moment(pair, corr=joint / (sizes[row] * sizes[column]), covariance=joint)

    def _moment(self, variables: tuple[Name, ...], **values: float) -> MomentShock:
        """The author's own line if it has this value, else the first kind as a number."""
        blocks = (each for each in self.definition.statements("shocks") if isinstance(each, ShocksBlock))
        for shock in (shock for each in blocks for shock in each.shocks if isinstance(shock, MomentShock)):
            if set(shock.variables) == set(variables) and self._gives(shock.value, values.get(shock.kind, math.nan)):
                return shock
        kind, value = next(iter(values.items()))
        return MomentShock(kind, variables, number(value))

    def _gives(self, formula: Expr, value: float) -> bool:
        return not math.isnan(value) and spelt(float(value), [formula], self.parameters) is formula
