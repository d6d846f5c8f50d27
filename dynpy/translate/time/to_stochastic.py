"""A continuous-time file with random shocks as a Dynare file: the model, its steady state, shocks and `stoch_simul`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.solver import RuleSolver
from dynpy.continuous.stochastic.system import Motion, find_motion
from dynpy.messages.diagnostics import UnsupportedError, UsageError
from dynpy.model.failures import Info, or_raise
from dynpy.processes.reader import latin_key
from dynpy.syntax.expressions import Call, Expr, Name
from dynpy.syntax.reader import parse_expression
from dynpy.syntax.statements import (
    Assignment,
    Command,
    Equation,
    MomentShock,
    Option,
    PathShock,
    ProcessShock,
    Shock,
    ShocksBlock,
    SkewShock,
)
from dynpy.translate.dynare.layout import ModText, block, command
from dynpy.translate.passes.spell_values import spelt
from dynpy.translate.shared.result import END, Alignment, Notes, Timing, Translation
from dynpy.translate.shared.trees import ZERO, assign, minus, number, over, substitute, tidy, times, total
from dynpy.translate.time.dynare_writer import DynareWriter
from dynpy.translate.time.euler_rule import Euler
from dynpy.translate.time.period_options import period_options

_COARSE = 0.5  # a step over which a state moves more than this share of its way gets a warning
_WRONG_ROOTS = (Info.NO_STABLE_SOLUTION, Info.INDETERMINATE, Info.RANK_FAILURE)
_RATE, _NOISE_SIZE = "log(rho)", "sigma*sqrt(-2*log(rho)/(1 - rho^2))"  # of the process that AR1(rho, sigma) means


@dataclass(frozen=True)
class StochasticExperiment:
    solver: RuleSolver
    noise: Noise
    options: Sequence[Option]  # those in force at the last stoch_simul, as written
    values: Mapping[str, Any]  # the same, read
    variables: Sequence[Expr]  # that it lists


def to_stochastic(experiment: StochasticExperiment, step: float | None, notes: Notes) -> Translation:
    return StochasticWriter(experiment, step, notes).translation()


class StochasticWriter(DynareWriter):
    rule: Euler
    shocks_note = "Over a shorter period, the mean of white noise varies more."

    def __init__(self, experiment: StochasticExperiment, step: float | None, notes: Notes) -> None:
        solver, noise = experiment.solver, experiment.noise
        self.interval = experiment.values.get("interval", 1.0)
        super().__init__(solver.scenario, step or self.interval, notes)
        self.experiment, self.noise, shocks = experiment, noise, self.model.shocks
        self.steady = or_raise(solver.steady_state(self.scenario))
        self.outcome = outcome = solver.solve(noise)
        if isinstance(outcome, Rule):
            self._check_step(outcome)
        elif outcome.info in _WRONG_ROOTS:  # such a model is still written, so that Dynare can have its say
            notes.add(outcome.diagnostics[0].message, hint=outcome.diagnostics[0].hint)
        else:
            raise outcome.error()
        system = or_raise(solver.perturber.expansion.linearise(self.steady, self.scenario.parameters, noise))
        motion = find_motion(system.balanced()[0])
        assert motion, "a singular model was refused above"
        if isinstance(outcome, Rule) and (lawless := np.setdiff1d(outcome.states, motion.states)).size:
            message = f"the state '{self.model.endogenous[lawless[0]]}' moves only through a constraint with a jump"
            raise UnsupportedError(message, hint="declare that jump as the state instead")
        processes = [shocks[column] for column in noise.persistent]
        white = [shocks[column] for column in np.flatnonzero(noise.is_white)]
        self.rule = self._rule(motion, white, processes)
        self.added = {name: self._level(name) for name in processes}
        self.drivers = {name: self.names.fresh(f"{name}_innovation") for name in processes}
        kept = (name for name in self.model.exogenous if name in self.used or name in processes)
        self.forcing = [self.drivers.get(name, name) for name in kept]

    def translation(self) -> Translation:
        text, periods = self.text(), round(self.experiment.values.get("irf", 40) * self.interval / self.step)
        aligned = {name: Alignment(self.renaming.get(name, name), self._offset(name)) for name in self.declared}
        return Translation(text, self.notes.listed(), Timing(self.step, periods, aligned))

    def _offset(self, name: str) -> float:
        return END

    def _rule(self, motion: Motion, white: Sequence[str], processes: Sequence[str]) -> Euler:
        return Euler(self.definition, self.names, self.notes, set(motion.laws.tolist()), white, processes)

    def _header(self, step: str) -> list[str]:
        return [
            f"{self.definition.file.path.name} in discrete time, translated by dynpy with the Euler-Maruyama rule.",
            f"A variable in period n is its value at t = n*{step}, and a white noise is its mean over that period.",
            f"Rates are still per unit of time. Moments and responses have an error of the order of {step}.",
            f"Divide oo_.irfs by sqrt({step}) for the responses in continuous time, at t = (n - 1)*{step}.",
            f"The options of stoch_simul count periods, so translate again to change {step}.",
        ]

    def text(self) -> str:
        rule = self.rule
        out = ModText(*self._header(rule.step), renaming=self.renaming)
        self._declare(out, rule.expectations)
        out.add_model(
            ("", [*rule.locals, *rule.equations]),
            ("Each higher derivative is the slope of the one before.", rule.chains),
            ("The derivative of a jump is its expected rate of change.", list(rule.expectations.values())),
            ("The shock processes.", list(map(self._process_equation, self.added))),
        )
        self._steady_block(out, self.scenario.values_at(self.steady.exogenous, 0.0), rule.expectations)
        out.add(block("initval", self._start_lines()), command("steady"))
        if moments := tuple(self._moments()):
            out.add(ShocksBlock("shocks", (), moments), note=self.shocks_note)
        options = period_options(self.experiment.options, self.experiment.values, self.step, self.drivers, self.notes)
        out.add(Command("stoch_simul", tuple(options), tuple(self.experiment.variables)))
        return out.text()

    def _check_step(self, outcome: Rule) -> None:
        stable = outcome.roots[outcome.roots.real < -abs(self.experiment.solver.edge)]
        if not stable.size:
            return
        longest = float((-2 * stable.real / np.abs(stable) ** 2).min())
        hint = f"give --step {10 ** math.floor(math.log10(longest / 10)):g} or less"
        if self.step >= longest:
            raise UsageError(
                f"a step of {longest:.3g} or more, such as {self.step:g}, makes a stable root explode", hint=hint
            )
        if self.step > _COARSE * longest / 2:
            self.notes.add(
                f"a step of {self.step:g} is long for the fastest state, so moments will be far off", hint=hint
            )

    def _written(self, name: str) -> list[Shock]:
        """What the shocks blocks say of an exogenous variable, the latest first."""
        blocks = (block for block in self.definition.statements("shocks") if isinstance(block, ShocksBlock))
        shocks = [shock for block in blocks for shock in block.shocks if not isinstance(shock, SkewShock)][::-1]
        return [
            s
            for s in shocks
            if name in (v.name for v in (s.variables if isinstance(s, MomentShock | ProcessShock) else [s.variable]))
        ]

    def _spelt(self, value: float, name: str, formula: str, others: Sequence[Expr] = ()) -> Expr:
        """In the author's parameters, if `formula` in the arguments of the variable's process gives that value."""
        calls = (shock.process for shock in self._written(name) if isinstance(shock, ProcessShock))
        tree = parse_expression(formula, ("rho", "sigma", "mu"))
        found = [substitute(tree, {latin_key(key): item for key, item in call.keywords}) for call in calls]
        return tidy(spelt(value, [*found, *others], self.parameters))

    def _level(self, name: str) -> Expr:
        paths = [shock.value for shock in self._written(name) if isinstance(shock, PathShock)]
        value = float(self.steady.exogenous[self.model.position[name]])
        return self._spelt(value, name, "mu", paths) if value else ZERO

    def _process_equation(self, name: str) -> Equation:
        return Equation(self.rule.slope(Name(name), -1), self._process_rate(name, -1))

    def _process_rate(self, name: str, date: int) -> Expr:
        rates = {
            other: float(self.noise.drift[self.model.position[name], self.model.position[other]])
            for other in self.added
        }
        pulls = [
            times(self._spelt(rate, name, _RATE), tidy(minus(Name(other, date), self.added[other])))
            for other, rate in rates.items()
            if rate
        ]
        return total([*pulls, Name(self.drivers[name])])

    def _deviation(self, size: Expr) -> Expr:
        return over(size, Call("sqrt", (Name(self.rule.step),)))

    def _start_lines(self) -> list[Assignment]:
        levels = {name: self._level(name) for name in self.forcing if name in self.model.exogenous}
        lines = [assign(name, level) for name, level in levels.items() if level != ZERO]
        if self.definition.steady_state_model is not None:
            return lines
        found = {name: self.steady.variables[self.model.position[v.name]] for name, v in self.rule.variables.items()}
        lines += [assign(name, number(value)) for name, value in found.items()]
        return lines + [assign(name, level) for name, level in self.added.items()]

    def _moments(self) -> Iterator[MomentShock]:
        covariance, sizes = self.noise.covariance, np.sqrt(np.diag(self.noise.covariance))
        named = ((column, name, self.drivers.get(name, name)) for column, name in enumerate(self.model.shocks))
        live = [(column, name, Name(there)) for column, name, there in named if sizes[column] and there in self.forcing]
        written = {name: [s for s in self._written(name) if isinstance(s, MomentShock)] for _, name, _ in live}
        for column, name, there in live:
            given = [
                s.value if s.kind == "stderr" else Call("sqrt", (s.value,))
                for s in written[name]
                if len(s.variables) == 1
            ]
            size = self._spelt(float(sizes[column]), name, _NOISE_SIZE if name in self.added else "sigma", given)
            yield MomentShock("stderr", (there,), self._deviation(size))
        for (row, name, one), (column, _, other) in combinations(live, 2):
            if correlation := float(covariance[row, column] / (sizes[row] * sizes[column])):
                given = [shock.value for shock in written[name] if shock.kind == "corr"]
                yield MomentShock("corr", (one, other), spelt(correlation, given, self.parameters))
