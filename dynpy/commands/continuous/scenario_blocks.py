"""Adds `shock_paths` and `perfect_foresight_controlled_paths` to the scenario of a continuous file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache

from dynpy.commands.shocks.databases import Databases
from dynpy.continuous.settings import SteadySettings
from dynpy.continuous.steady import SteadyStates
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.model.beliefs import belief_at
from dynpy.model.calendar import NO_DATES
from dynpy.model.continuous.holds import join_controls, unreachable
from dynpy.model.continuous.paths import is_timed
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.shock_paths import MAX_PATH_PERIODS, path_formulas, with_formulas
from dynpy.model.continuous.shocks import ZERO, learnt_period
from dynpy.model.scenarios.controls import Control, known_controls
from dynpy.model.scenarios.references import resolved
from dynpy.model.schedule import scheduled
from dynpy.syntax.expressions import Expr, Name, Number
from dynpy.syntax.stanzas import SHOCK_PATHS, stanzas
from dynpy.syntax.statements import RowsBlock

Learnt = list[tuple[int, RowsBlock]]  # each block with the period in which it is learnt
_UNBOUNDED_HORIZON = 1000.0  # for `steady` and the like, in a file that simulates nothing


def with_scenario_blocks(
    scenario: Scenario,
    blocks: Sequence[RowsBlock],
    horizon: float | None,
    baseline: Mapping[str, Expr],
    databases: Databases,
    warn: Warn,
) -> Scenario:
    """`baseline` has the formula of each exogenous variable's path in `scenario`."""
    values, initial, learnt = scenario.values, _initial_values(scenario), _in_force(blocks, scenario)
    if paths := [entry for entry in learnt if entry[1].keyword == SHOCK_PATHS]:
        formulas = path_formulas(paths, horizon or _UNBOUNDED_HORIZON, baseline, values, initial, databases.value, warn)
        schedule = with_formulas(scenario.schedule, formulas, values)
        scenario = replace(scenario, schedule=schedule, baseline=scenario.schedule, formulas=formulas)
    known = known_controls(_controls(learnt, scenario, initial), scenario.model.definition.symbols, NO_DATES)
    holds = {period - 1.0: join_controls(some, scenario.model, values.number) for period, some in known.items()}
    if faults := [fault for some in holds.values() for fault in unreachable(scenario.model, some)]:
        raise ModelError.of(faults[:1])
    # News about a control is a reveal, although the instrument's given path stays as it was.
    beliefs = {name: dict(paths) for name, paths in scenario.schedule.beliefs.items()}
    for reveal, some in holds.items():
        paths_known = beliefs[some[0].instrument]
        paths_known[reveal] = belief_at(paths_known, reveal) or ZERO
    return replace(scenario, schedule=scenario.schedule.replacing(beliefs), holds=holds)


def _in_force(blocks: Sequence[RowsBlock], scenario: Scenario) -> Learnt:
    kept: Learnt = []
    for block in blocks:
        period = int(learnt_period(block, scenario.values))
        kept = [entry for entry in kept if not (block.option("overwrite") and entry[0] == period)] + [(period, block)]
    return kept


def _initial_values(scenario: Scenario) -> Callable[[Name], float]:
    """`initval.NAME`: a state's start value, and for any other variable its value in the steady state at the start."""
    model, finder = scenario.model, SteadyStates(scenario, SteadySettings())
    replaced = [option.value for block in scenario.initval if (option := block.option("e"))]

    @cache
    def value(name: str) -> float:
        place, exogenous = model.position[name], scenario.exogenous_at_start(replaced[-1] if replaced else None)
        if name in model.exogenous:
            return float(exogenous[place])
        if place < model.state_count:
            return float(scenario.first_states(lambda at: finder.at(at, 0.0).variables)[place])
        return float(finder.at(exogenous, 0.0).variables[place])

    return lambda name: value(name.name)


def _controls(blocks: Learnt, scenario: Scenario, initial: Callable[[Name], float]) -> Iterator[Control]:
    symbols = scenario.model.definition.symbols
    for learnt_in, stanza in ((period, stanza) for period, block in blocks for stanza in stanzas(block)):
        for span, value in zip(stanza.periods, stanza.values, strict=True) if stanza.instrument else ():
            assert stanza.instrument
            name, formula = stanza.variable.name, resolved(value, lambda found: Number(initial(found.variable)))
            timed = is_timed(formula)
            item = scheduled(name, span, 0.0 if timed else scenario.values.numbers(formula), value)
            if item.periods[0] < learnt_in:
                message = f"the value of '{name}' in period {item.periods[0]} is learnt only in period {learnt_in}"
                raise ModelError(message, span.at, f"the past cannot change: start it in period {learnt_in} or later")
            if item.periods.size > MAX_PATH_PERIODS:
                raise ModelError(f"this range passes the limit of {MAX_PATH_PERIODS:,} periods", span.at, "shorten it")
            places = symbols.index(name), symbols.index(stanza.instrument.name)
            for period, number in zip(item.periods.tolist(), item.values.tolist(), strict=True):
                yield Control(period, *places, number, learnt_in, span.at, formula if timed else None)
