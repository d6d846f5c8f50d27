"""A continuous-time file as a Dynare file: the model, its steady state, start, shocks and horizon."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping

import numpy as np

from dynpy.continuous.steady import SteadyStates
from dynpy.messages.diagnostics import SolveError, UnsupportedError, UsageError
from dynpy.messages.positions import Position
from dynpy.model.continuous.paths import Path
from dynpy.model.continuous.validation import target_name
from dynpy.model.continuous.variables import TIME, Role
from dynpy.syntax.expressions import Expr, Number
from dynpy.syntax.statements import Assignment, Command, Native, PathShock, PeriodShock, ShocksBlock
from dynpy.translate.dynare.layout import ModText, block, command, options
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.passes.spell_values import block_values
from dynpy.translate.shared.result import OFFSETS, Alignment, Notes, Timing, Topic, Translation
from dynpy.translate.shared.trees import (
    ZERO,
    agree,
    assign,
    at_rest,
    number,
    value_of,
)
from dynpy.translate.time.differencing import Differencing
from dynpy.translate.time.discrete_shocks import Clock, ShockWriter
from dynpy.translate.time.dynare_writer import DynareWriter
from dynpy.translate.time.midpoint_rule import Midpoint

MAX_PERIODS = 1_000_000
PLAIN_TOLERANCE = Number(1e-7)  # Dynare 5.3 can stall at residuals of some 1e-9


def to_discrete(steady_states: SteadyStates, horizon: float, step: float, notes: Notes) -> Translation:
    return PathWriter(steady_states, horizon, step, notes).translation()


def period_count(horizon: float, step: float, notes: Notes) -> int:
    if horizon / step > MAX_PERIODS:
        message = f"a step of {step:g} over T = {horizon:g} passes the limit of {MAX_PERIODS:,} periods"
        raise UsageError(message, hint="choose a longer step")
    periods = max(1, math.ceil(horizon / step - 1e-9))
    if not agree(periods * step, horizon, 1e-9):
        notes.add(f"the step does not divide T = {horizon:g}, so the last period ends at t = {periods * step:g}")
    return periods


def solver_commands(
    periods: int, has_surprises: bool, tolerance: Number, has_controls: bool = False
) -> tuple[Command, Command]:
    name = "perfect_foresight" + "_with_expectation_errors" * has_surprises
    setup = command(f"{name}_setup", periods=Number(periods))
    if has_controls:  # Dynare then takes neither a constant length nor a tight tolerance
        return setup, command(f"{name}_solver", tolf=PLAIN_TOLERANCE)
    if has_surprises:
        return setup, command(f"{name}_solver", "constant_simulation_length", tolf=tolerance)
    return setup, command(f"{name}_solver", tolf=tolerance, tolx=tolerance)


class PathWriter(DynareWriter):
    offsets: Mapping[str, float] = OFFSETS
    tolerance = Number(1e-10)  # Dynare's own, 1e-5, would hide the error of the rule

    says_controls = True  # or else writes the instruments as they were solved

    def __init__(self, steady_states: SteadyStates, horizon: float, step: float, notes: Notes) -> None:
        self.finder, self.horizon, self.periods = steady_states, horizon, period_count(horizon, step, notes)
        super().__init__(steady_states.scenario, step, notes)
        self.rule = self._rule()
        self.shocks = ShockWriter(
            self.definition, self.parameters, horizon, step, self.rule.step, self.periods, self.names, notes
        )

    def translation(self) -> Translation:
        text, roles = self.text(), {name: self.rule.variables[name].role for name in self.declared}
        aligned = {name: Alignment(self.renaming.get(name, name), self.offsets[role]) for name, role in roles.items()}
        return Translation(text, self.notes.listed(), Timing(self.step, self.periods, aligned))

    def _rule(self) -> Differencing:
        return Midpoint(self.definition, self.names, self.notes)

    def _header(self, step: str) -> list[str]:
        return [
            f"{self.definition.file.path.name} in discrete time, translated by dynpy with the midpoint rule.",
            f"Period n is the time from (n - 1)*{step} to n*{step}. In period n,",
            f"- a state{self._listed(Role.STATE)} is its value at t = n*{step};",
            f"- a jump{self._listed(Role.JUMP)} is its value at t = (n - 1)*{step};",
            f"- any other variable is its value at t = (n - 1/2)*{step}.",
            f"Rates are still per unit of time. Shocks and horizon count periods, so translate again to change {step}.",
        ]

    def text(self) -> str:
        rule = self.rule
        out = ModText(*self._header(rule.step), renaming=self.renaming)
        self._declare(out)
        out.add_model(
            ("Values at the middle of the period.", rule.means()),
            ("", [*rule.locals, *rule.equations]),
            ("Each higher derivative is the slope of the one before.", rule.chains),
        )
        self._steady_block(out, self.scenario.values_at(self.scenario.exogenous_at(self.horizon), self.horizon))
        self._boundaries(out)
        reveals = sorted(time for time in self.scenario.schedule.reveals if 0 < time < self.horizon)
        if self.scenario.holds:
            self._controlled_beliefs(out, reveals)
        else:
            self._beliefs(out, reveals)
        if reveals and not self.scenario.holds:
            self.notes.add(
                "a reveal becomes a learnt_in block, which needs Dynare 6", self._reveal_place(), topic=Topic.TEXT
            )
        out.add(*solver_commands(self.periods, bool(reveals), self.tolerance, bool(self.scenario.holds)))
        return out.text()

    def _listed(self, role: Role) -> str:
        names = [name for name, variable in self.rule.variables.items() if variable.role is role]
        return f" ({', '.join(names)})" if names else ""

    def _exogenous_lines(self, exogenous: np.ndarray, time: float) -> list[Assignment]:
        values = dict(zip(self.model.exogenous, exogenous.tolist(), strict=True)) | {TIME: time}
        return [assign(name, self.shocks.level(name, values[name], time)) for name in self.forcing]

    def _by_name(self, variables: np.ndarray) -> dict[str, float]:
        return {name: float(variables[self.model.position[v.name]]) for name, v in self.rule.variables.items()}

    def _rest(self, out: ModText, keyword: str, exogenous: np.ndarray, time: float, note: str) -> dict[str, float]:
        """A block that ends at the steady state for these exogenous values."""
        found = self._by_name(self.finder.at(exogenous, time).variables)
        lines = self._exogenous_lines(exogenous, time)
        if self.definition.steady_state_model is None:
            lines += [assign(name, number(value)) for name, value in found.items()]
        elif keyword == "endval" and not lines:  # Dynare takes no empty block
            lines = [assign(name, number(found[name])) for name in self.declared[:1]]
        holds = np.abs(self.finder.residuals(self.finder.at(exogenous, time).variables, exogenous, time)).max() < 1e-6
        out.add(block(keyword, lines), command("steady", *["nocheck"] * (not holds)), note=note)
        return found

    def _boundaries(self, out: ModText) -> None:
        scenario, end = self.scenario, self.periods * self.step
        states = [name for name, variable in self.rule.variables.items() if variable.role is Role.STATE]
        anchors: list[np.ndarray] = []

        def steady_at(exogenous: np.ndarray) -> np.ndarray:
            anchors.append(exogenous)
            return self.finder.at(exogenous, 0.0).variables

        first = dict(zip(states, scenario.first_states(steady_at).tolist(), strict=True))
        if scenario.holds and not anchors:  # shock_paths takes no endval, so its guess comes first
            self._end("initval", out, first, end)
        resting = self._rest(out, "initval", anchors[0], 0.0, "The steady state at the start.") if anchors else {}
        out.add(block("initval", self._start_lines(first, resting)), note="The states at t = 0.")
        if not scenario.holds:
            self._end("endval" if states else "initval", out, first, end)
        self.initial = anchors[0] if anchors else scenario.schedule.believed_at(0.0).at(end)

    def _end(self, keyword: str, out: ModText, first: Mapping[str, float], end: float) -> None:
        final = self.scenario.schedule.believed_at(0.0).at(end)
        with contextlib.suppress(*[SolveError] * (not self.model.jump_count and not self.model.anchored)):
            self._rest(out, keyword, final, end, "The steady state at the end.")
            return
        guess = self._by_name(self.finder.guess(final, end)) | dict(first)
        lines = self._exogenous_lines(final, end) + [assign(name, number(value)) for name, value in guess.items()]
        out.add(block(keyword, lines), note="With no steady state and no jump, these values are only a guess.")

    def _start_lines(self, first: Mapping[str, float], resting: Mapping[str, float]) -> list[Assignment]:
        """The author's lines, where in Dynare's initval they give the same values. There `K` is its last value."""
        new_names = {variable.name: name for name, variable in self.rule.variables.items()}
        written = {new_names[str(target_name(line))]: line for b in self.scenario.initval for line in b.assignments}
        known, lines = {**self.parameters, **resting}, []
        for name in dict.fromkeys([*written, *first]):
            if name not in written and resting.get(name) == first[name]:
                continue
            line = assign(name, without_logic(at_rest(written[name].value)) if name in written else ZERO)
            if not agree(block_values([line], known)[name], first[name]):
                line = assign(name, number(first[name]))
            known[name] = first[name]
            lines.append(line)
        return lines

    def _beliefs(self, out: ModText, reveals: list[float]) -> None:
        schedule, before = self.scenario.schedule, dict[str, Path]()
        for reveal in (0.0, *reveals):
            first, end = self._period_of(reveal), reveal + self.periods * self.step
            forcing = schedule.believed_at(reveal)
            paths = {name: forcing.paths.get(name) or Clock() for name in self.forcing}
            final = dict(zip(self.model.exogenous, forcing.at(end).tolist(), strict=True)) | {TIME: end}
            natives: list[Native] = []
            shocks: list[PeriodShock] = []
            changed = [name for name in paths if not reveal or name == TIME or paths[name] is not before[name]]
            for name in changed:
                lines, shock = self.shocks.shock(name, paths[name], first, None if reveal else final[name])
                natives += lines
                shocks += [shock] if shock else []
            learnt: dict[str, Expr] = {"learnt_in": Number(first)} if reveal else {}
            ends = [assign(name, self.shocks.level(name, final[name], end)) for name in changed] if reveal else []
            out.add(
                *natives,
                block("endval", ends, **learnt),
                ShocksBlock("shocks", options(**learnt), tuple(shocks)) if shocks else None,
                note=f"What is learnt at t = {reveal:g}." if reveal else "",
            )
            self._check_tail(paths, final, end)
            before = paths

    def _controlled_beliefs(self, out: ModText, reveals: list[float]) -> None:
        from dynpy.translate.time.scenario_blocks import shock_paths_blocks
        from dynpy.translate.time.solved_holds import SolvedHolds

        solved, beliefs, controls = SolvedHolds(self.finder, self.horizon, self.step, self.periods, self.notes), {}, {}
        for reveal in (0.0, *reveals):
            first, end = self._period_of(reveal), reveal + self.periods * self.step
            forcing, paths = self.scenario.schedule.believed_at(reveal), {}
            for name in self.forcing:
                path, last = forcing.paths.get(name) or Clock(), np.array([end] * bool(self.model.jump_count))
                paths[name] = np.append(self.shocks.means(name, path, solved.middles), path.values(last, last))
            beliefs[first] = paths if self.says_controls else solved.with_instruments(reveal, paths)
            controls[first] = solved.targets(reveal, self.offsets) if self.says_controls else {}
        initial = dict(zip(self.model.exogenous, self.initial.tolist(), strict=True)) | {TIME: math.nan}
        for each in shock_paths_blocks(initial, beliefs, controls, self.periods, lambda _, value: number(value)):
            out.add(each)
        self.notes.add("a controlled path becomes a shock_paths block, which needs Dynare 7", topic=Topic.TEXT)

    def _check_tail(self, paths: Mapping[str, Path], final: Mapping[str, float], end: float) -> None:
        """After a reveal agents look beyond the last period, where Dynare has only terminal values."""
        times = np.linspace(self.periods * self.step, end, 50)
        for name, path in paths.items():
            if not np.allclose(path.values(times, times), final[name], rtol=1e-8, atol=1e-8):
                message = f"'{name}' still moves after t = {times[0]:g}, where Dynare holds it at its terminal value"
                self.notes.add(message, self._reveal_place(), "raise T until it has settled")

    def _period_of(self, reveal: float) -> int:
        if abs(reveal / self.step - round(reveal / self.step)) > 1e-9:
            message = f"the reveal at t = {reveal:g} falls inside a period, and Dynare learns only between periods"
            raise UnsupportedError(message, self._reveal_place(reveal), f"choose a step that divides {reveal:g}")
        return round(reveal / self.step) + 1

    def _reveal_place(self, time: float | None = None) -> Position | None:
        blocks = (block for block in self.definition.statements("shocks") if isinstance(block, ShocksBlock))
        paths = (shock for block in blocks for shock in block.shocks if isinstance(shock, PathShock))
        found = ((path.at, value_of(path.reveal, self.parameters)) for path in paths if path.reveal)
        return next((at for at, reveal in found if (reveal == time if time else reveal > 0)), None)
