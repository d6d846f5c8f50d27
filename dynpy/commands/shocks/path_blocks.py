"""`shock_paths`, `perfect_foresight_controlled_paths` and `database`, which record themselves in `M_`.

As in Dynare, controlled values are computed here, and those of exogenous variables only by the setup command.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import struct_column
from dynpy.commands.shocks.inputs import scheduled_shocks
from dynpy.commands.shocks.learnt_in import is_learnt_in
from dynpy.commands.shocks.scheduled import ScheduledShocks
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import stored_period, stored_periods
from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import Period
from dynpy.model.definition import ModelDefinition
from dynpy.model.scenarios.faults import block_faults
from dynpy.model.scenarios.layout import has_end
from dynpy.model.scenarios.references import resolved
from dynpy.model.schedule import scheduled
from dynpy.syntax.expressions import Name, Number, Text
from dynpy.syntax.stanzas import CONTROLLED_PATHS, SHOCK_PATHS, ends, stanzas
from dynpy.syntax.statements import Command, RowsBlock


def shock_paths(session: Session, block: RowsBlock, options: Options) -> None:
    _require_sound(session.definition, block)
    learnt_in, blocks = options.get("learnt_in", 1), session.states.of(Shocks).path_blocks
    function = f"{session.program.name}.shock_paths_{len(blocks) + 1}"
    spans = (span for stanza in stanzas(block) if not stanza.instrument for span in stanza.periods)
    record = {
        "learnt_in": stored_period(learnt_in),
        "evaluation_function": function,
        "contains_date": any(isinstance(end, Text) for span in spans for end in ends(span)),
        "contains_endval": has_end(block),
    }
    added = {
        SHOCK_PATHS: [record],
        CONTROLLED_PATHS: list(_control_records(block, learnt_in, scheduled_shocks(session), session.evaluator)),
    }
    blocks[function] = block
    for field, records in added.items():
        kept = [r for r in session.M.records(field) if not (options.get("overwrite") and is_learnt_in(r, learnt_in))]
        session.M.store(field, struct_column(kept + records))


def controlled_paths(session: Session, block: RowsBlock, options: Options) -> None:
    _require_sound(session.definition, block)
    added = _control_records(block, options.get("learnt_in", 1), scheduled_shocks(session), session.evaluator)
    session.M.store(CONTROLLED_PATHS, struct_column([*session.M.records(CONTROLLED_PATHS), *added]))


def database(session: Session, command: Command, _: Options) -> None:
    names = [argument.name for argument in command.arguments if isinstance(argument, Name)]
    if not names or len(names) < len(command.arguments):
        raise ModelError("database takes the names of tables or dseries", hint="write database db;")
    session.M["database"] = list(dict.fromkeys([*session.M.texts("database"), *names]))


def _require_sound(definition: ModelDefinition, block: RowsBlock) -> None:
    """`dynpy check` goes on past the faults that it has found."""
    if faults := [fault for fault in block_faults(definition, block) if fault.severity == "error"]:
        raise ModelError.of(faults)


def _control_records(
    block: RowsBlock, learnt_in: Period, shocks: ScheduledShocks, evaluator: Evaluator
) -> Iterator[dict[str, Any]]:
    symbols, places = evaluator.symbols, shocks.state.scheduled_at
    for stanza in stanzas(block):
        for span, value in zip(stanza.periods, stanza.values, strict=True) if stanza.instrument else ():
            assert stanza.instrument
            if block.keyword == SHOCK_PATHS:
                value = resolved(value, lambda found: Number(shocks.values[found.variable.name], at=found.variable.at))
            item = scheduled(stanza.variable.name, span, evaluator.scope.evaluate(value), value)
            places[item.name, int(item.periods[0]), int(item.periods[-1])] = item.at
            yield {
                "exogenize_id": symbols.index(item.name) + 1,
                "periods": stored_periods(item),
                "value": item.values if np.ptp(item.values) else item.values[0],
                "endogenize_id": symbols.index(stanza.instrument.name) + 1,
                "learnt_in": stored_period(learnt_in),
            }
