"""The parts of a Dynare file that any continuous-time model needs: declarations, parameters and steady-state block."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.variables import TIME, domain_of
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Assignment, Declared
from dynpy.translate.dynare.layout import ModText, block, declaration, declared
from dynpy.translate.dynare.reserved_words import is_dynare_word
from dynpy.translate.passes.choose_names import Names, avoiding
from dynpy.translate.passes.eliminate_logic import without_logic
from dynpy.translate.passes.spell_values import calibration
from dynpy.translate.shared.result import Notes, Topic
from dynpy.translate.shared.trees import ZERO, assign, names_of, number, rounded, substitute, target_of
from dynpy.translate.time.differencing import Differencing


class DynareWriter:
    rule: Differencing

    def __init__(self, scenario: Scenario, step: float, notes: Notes) -> None:
        self.scenario, self.model, self.step, self.notes = scenario, scenario.model, step, notes
        self.definition = definition = self.model.definition
        self.declared = definition.symbols.names(Kind.ENDOGENOUS)
        self.parameters = dict(zip(self.model.parameters, scenario.parameters.tolist(), strict=True))
        self.names = Names.beside(definition, TIME)
        self.renaming = avoiding(definition, self.names, is_dynare_word, "Dynare", notes)
        self.used = set(definition.used_names())
        self.forcing = [name for name in (*self.model.exogenous, TIME) if name in self.used]
        self.added: Mapping[str, Expr] = {}  # exogenous variables that become endogenous, and their steady values

    def _declare(self, out: ModText, rates: Iterable[str] = ()) -> None:
        """`rates` are further variables, which are zero at rest."""
        symbols = self.definition.symbols
        for symbol in symbols.of_kind(*FORCING):
            if symbol.name not in self.used and symbol.name not in self.added:
                self.notes.add(
                    f"'{symbol.name}' is in no equation, which Dynare rejects, so it is left out",
                    symbol.at,
                    topic=Topic.TEXT,
                )
        for symbol in filter(domain_of, symbols.of_kind(Kind.ENDOGENOUS)):
            self.notes.add(
                f"Dynare has no domain for '{symbol.name}'; it gets the steady state as its guess",
                symbol.at,
                topic=Topic.TEXT,
            )
        added: list[Declared | str] = [*self._chain(), *rates, *(declared(symbols[name]) for name in self.added)]
        out.add(
            declaration("var", [*map(declared, symbols.of_kind(Kind.ENDOGENOUS)), *added]),
            declaration("varexo", (declared(symbols[name]) if name in symbols else name for name in self.forcing)),
            declaration("parameters", [*map(declared, symbols.of_kind(Kind.PARAMETER)), self.rule.step]),
        )
        lines = calibration(self.definition, self.parameters, self.notes)
        out.add(*map(self._plain, lines), assign(self.rule.step, rounded(self.step)))

    def _chain(self) -> list[str]:
        return [name for name, variable in self.rule.variables.items() if variable.order]

    def _plain(self, line: Assignment) -> Assignment:
        return replace(line, value=without_logic(line.value, self.notes))

    def _steady_block(self, out: ModText, outside: Values, rates: Iterable[str] = ()) -> None:
        """`outside` has the values of the names that Dynare's block cannot see."""
        if (lines := self.definition.steady_state_model) is None:
            return
        inside = {*self.parameters, *self.forcing, *self.added, *map(target_of, lines)}
        fixed = {name: number(outside.number(Name(name))) for line in lines for name in names_of(line.value) - inside}
        kept = [assign(name, value) for name, value in self.added.items()]
        kept += [self._plain(replace(line, value=substitute(line.value, fixed))) for line in lines]
        kept += [assign(name, ZERO) for name in (*self._chain(), *rates)]
        out.add(block("steady_state_model", kept))
