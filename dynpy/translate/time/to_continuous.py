"""From discrete to continuous time, by inverting the midpoint rule.

A lagged variable becomes a state, with s(-1) = s - s'/2 and s = s + s'/2. A led one gets a jump j, with
x = j - j'/2 and x(+1) = j + j'/2. One-stage Gauss collocation at step 1 then gives the discrete equations back,
and a root L becomes 2(L - 1)/(L + 1).
"""

from __future__ import annotations

from itertools import groupby

from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Call, Expr, Name, Number, rewrite
from dynpy.syntax.statements import Assignment, Equation
from dynpy.translate.dynare.layout import ModText, block, command, declaration, declared
from dynpy.translate.passes.choose_names import Names, avoiding
from dynpy.translate.passes.reduce_leads_and_lags import ReducedModel, reduce_leads_and_lags
from dynpy.translate.passes.rename_symbols import renamed_experiment, renamed_model
from dynpy.translate.passes.spell_values import authors_block, calibration, given_values, reproduces
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.result import END, MIDDLE, Alignment, Notes, Timing, Topic, Translation
from dynpy.translate.shared.trees import (
    TWO,
    ZERO,
    assign,
    minus,
    number,
    on_sides,
    over,
    plus,
    rounded,
    target_of,
    times,
)
from dynpy.translate.time import continuous_scenario as scenario

LANGUAGE = "the continuous dialect"


def to_continuous(definition: ModelDefinition, experiment: Experiment, step: float, notes: Notes) -> Translation:
    """One period lasts `step` units of time."""
    names = Names.beside(definition, *scenario.RESERVED)
    changes = avoiding(definition, names, scenario.RESERVED.__contains__, LANGUAGE, notes)
    form = reduce_leads_and_lags(renamed_model(definition, changes), names, LANGUAGE, experiment.bounded)
    writer = _Writer(form, renamed_experiment(experiment, changes), step, notes)
    text = writer.text()
    new_names = {name: changes.get(name, name) for name in definition.symbols.names(Kind.ENDOGENOUS)}
    aligned = {old: Alignment(new, END if new in writer.states else MIDDLE) for old, new in new_names.items()}
    return Translation(text, notes.listed(), Timing(step, experiment.periods, aligned))


class _Writer:
    def __init__(self, form: ReducedModel, experiment: Experiment, step: float, notes: Notes) -> None:
        self.form, self.experiment, self.step, self.notes = form, experiment, step, notes
        self.definition, fresh = form.definition, form.names.fresh
        lagged, led = form.dated(-1), form.dated(1)
        self.states = dict.fromkeys(name for name in form.variables if name in lagged)
        self.jumps = {name: fresh(f"{name}_fwd") for name in form.variables if name in led}
        self.rates = {name: fresh(f"d{name}", f"d_{name}") for name in (*self.states, *self.jumps.values())}
        self.constants = form.constant_values(experiment.parameters, experiment.steady)
        self.first, self.last = (form.completed(given, self.constants) for given in (experiment.start, experiment.end))

    def text(self) -> str:
        out = ModText(*self._header())
        self._declare(out)
        equations = [on_sides(equation, self._continuous) for equation in self.form.equations]
        added = [on_sides(equation, self._continuous) for equation in self.form.added_equations()]
        links = [Equation(self._continuous(Name(name)), self._edge(jump, -1)) for name, jump in self.jumps.items()]
        rates = [Equation(Call("diff", (Name(name),)), Name(rate)) for name, rate in self.rates.items()]
        out.add_model(
            ("", equations),
            ("What stood for long leads and lags, expectations and '#' variables.", added),
            ("A forward-looking variable is the value of its jump at the start of the period.", links),
            ("Rates of change.", rates),
        )
        self._start(out, self._steady_state(out))
        out.add(scenario.paths_block(self.definition, self.experiment, self.step))
        periods = self.experiment.periods
        horizon = {"t": rounded(periods * self.step), "n": Number(periods)}
        out.add(command("simulate", **horizon, scheme=Name("gauss"), order=TWO))
        return out.text()

    def _header(self) -> list[str]:
        unit = "" if self.step == 1 else f"*{self.step:g}"
        lines = [
            f"{self.definition.file.path.name} in continuous time, translated by dynpy.",
            f"Period n is the time from (n - 1){unit} to n{unit}.",
            f"- A state in period n, at the end of that period, is its value at t = n{unit}.",
            f"- Any other variable in period n is its value at t = (n - 1/2){unit}.",
            "As written, simulate returns the discrete path. Raise N to solve the differential equations themselves.",
        ]
        if self.experiment.impulse:
            lines.append(
                f"The path is the response to one standard deviation of {self.experiment.impulse} in period 1."
            )
        return lines

    def _declare(self, out: ModText) -> None:
        symbols, form = self.definition.symbols, self.form
        by_role = groupby(symbols.of_kind(Kind.ENDOGENOUS), lambda symbol: symbol.name in self.states)
        out.add(*(declaration("var", map(declared, group), *["state"] * is_state) for is_state, group in by_role))
        out.add(
            declaration("var", (added.name for added in form.added if added.name in self.states), "state"),
            declaration("var", self.jumps.values(), "jump"),
            declaration("var", [*(a.name for a in form.added if a.name not in self.states), *self.rates.values()]),
            note="Added by the translation.",
        )
        lines = calibration(self.definition, self.experiment.parameters, self.notes)
        valued = set(map(target_of, lines))
        lines += [assign(name, number(self.constants[name])) for name in form.anchors] + form.constants
        kept = [declared(symbol) for symbol in symbols.of_kind(Kind.PARAMETER) if symbol.name in valued]
        out.add(
            declaration("varexo", map(declared, symbols.of_kind(*FORCING))),
            declaration("parameters", [*kept, *form.anchors, *map(target_of, form.constants)]),
        )
        out.add(*lines)
        for name, inner in form.anchors.items():
            self.notes.add(
                f"this STEADY_STATE becomes the parameter '{name}', which is a number", inner.at, topic=Topic.TEXT
            )

    def _edge(self, name: str, side: int) -> Expr:
        """The value half a period earlier (-1) or later (+1)."""
        rate = Name(self.rates[name])
        change = over(rate, TWO) if self.step == 1 else times(rounded(self.step / 2), rate)
        return (plus if side > 0 else minus)(Name(name), change)

    def _continuous(self, expression: Expr) -> Expr:
        def rule(node: Expr) -> Expr:
            if isinstance(node, Name) and node.shift > 0:
                return self._edge(self.jumps[node.name], 1)
            if isinstance(node, Name) and node.name in self.states:
                return self._edge(node.name, -1 if node.shift else 1)
            return node

        return rewrite(expression, rule)

    def _steady_state(self, out: ModText) -> list[Assignment] | None:
        """Write where the path ends. Returns the lines if they are a `steady_state_model`."""
        definition, experiment = self.definition, self.experiment
        declared_values = {name: experiment.last(name) for name, shift in experiment.end if not shift}
        lines = authors_block(definition, self.constants, declared_values)
        if definition.steady_state_model is not None and not lines:
            place = definition.statements("steady_state_model")[0].at
            self.notes.add(
                "steady_state_model does not give the terminal values by itself, so numbers replace it", place
            )
        symbolic = bool(lines)
        is_block = symbolic or bool(self.jumps and (definition.static_equations or not experiment.ends_at_rest))
        lines = lines or given_values(definition, definition.symbols.names(Kind.ENDOGENOUS), self.last, self.constants)
        rests = [assign(added.name, added.rest) for added in self.form.added]
        if not reproduces(lines + rests, definition, self.constants, self.last):
            rests, is_block = [assign(a.name, number(self.last[a.name])) for a in self.form.added], True
        lines += rests + [assign(jump, Name(name)) for name, jump in self.jumps.items()]
        lines += [assign(rate, ZERO) for rate in self.rates.values()]
        note = ""
        if (
            self.jumps
            and self._end_moves()
            and (self.form.anchors or (is_block and not symbolic) or self._recalibrates())
        ):
            message = "the terminal steady state changes with a surprise, but here it would be written in numbers"
            hint = "remove STEADY_STATE and [static], and set no parameter in steady_state_model"
            raise UnsupportedError(message, definition.statements("endval", "model")[-1].at, hint)
        if self.jumps and not experiment.ends_at_rest:
            note = "These terminal values are the discrete file's. They are not a steady state."
            message = "the terminal values are not a steady state; steady_state_model imposes them as they stand"
            place = next((block.at for block in definition.statements("initval", "endval")[::-1]), None)
            self.notes.add(message, place, "to end at the steady state, add 'steady;' after this block")
        out.add(block("steady_state_model" if is_block else "initial_guess", lines), note=note)
        return lines if is_block else None

    def _end_moves(self) -> bool:
        beliefs = self.experiment.surprises.values()
        return any(path[-1] != self.experiment.last(name) for paths in beliefs for name, path in paths.items())

    def _recalibrates(self) -> bool:
        return any(target_of(line) in self.experiment.parameters for line in self.definition.steady_state_model or ())

    def _start(self, out: ModText, steady_lines: list[Assignment] | None) -> None:
        if not self.states:
            return
        if steady_lines is None:
            follows = self.first == self.last
        else:
            follows = reproduces(steady_lines, self.definition, self.constants, self.first)
        if follows and self.experiment.starts_at_rest:
            out.add(scenario.steady_start(self.definition, self.experiment))
        else:
            lines = given_values(self.definition, self.states, self.first, self.constants)
            out.add(block("initval", lines), note="The states in period 0.")
