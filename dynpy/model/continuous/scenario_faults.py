"""What `shock_paths` and controlled paths may hold in a continuous file, beyond the rules of either kind of time."""

from __future__ import annotations

from collections.abc import Iterator

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.continuous.usage import NUMBER, PATH, UsageChecker
from dynpy.model.definition import ModelDefinition
from dynpy.model.scenarios.faults import scenario_faults
from dynpy.model.scenarios.layout import is_end
from dynpy.model.scenarios.references import resolved
from dynpy.syntax.expressions import Expr, Number, Text
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.stanzas import SHOCK_PATHS, ends, stanzas
from dynpy.syntax.statements import RowsBlock


def continuous_scenario_faults(definition: ModelDefinition, checker: UsageChecker) -> Iterator[Diagnostic]:
    yield from (shared := list(scenario_faults(definition)))
    if definition.file.damaged or any(fault.severity == "error" for fault in shared):
        return
    for block in definition.statements(*SCENARIO_BLOCKS):
        assert isinstance(block, RowsBlock)
        if (learnt := block.option("learnt_in")) and learnt.value:
            yield from _dates(learnt.value)
            yield from checker.faults(learnt.value, NUMBER)
        for stanza in stanzas(block):
            for first, _ in map(ends, stanza.periods):
                yield from _dates(first)
                if is_end(first):
                    hint = "give the time from which the value holds: periods 51:end; is from t = 50 on"
                    yield error("'end' alone is no time", first.at, hint)
            for value in stanza.values:
                plain = resolved(value, lambda _: Number(0.0)) if block.keyword == SHOCK_PATHS else value
                yield from checker.faults(plain, PATH)


def _dates(period: Expr) -> Iterator[Diagnostic]:
    if isinstance(period, Text):
        yield error("a continuous-time file has no dates", period.at, "write n for the time from n - 1 to n")
