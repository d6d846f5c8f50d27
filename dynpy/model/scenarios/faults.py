"""What the text alone shows to be wrong in `shock_paths` and `perfect_foresight_controlled_paths`."""

from __future__ import annotations

from collections.abc import Iterator

from dynpy.messages.diagnostics import Diagnostic, ModelError, did_you_mean, error, warning
from dynpy.model.calendar import read_span
from dynpy.model.definition import ModelDefinition
from dynpy.model.evaluation import constant
from dynpy.model.scenarios.layout import is_end
from dynpy.model.scenarios.references import INITVAL, LEARNT, PREVIOUS, SCOPES, SELF, Reference, references
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.expressions import Call, Expr, Name, walk
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.stanzas import CONTROLLED_PATHS, SHOCK_PATHS, Stanza, ends, stanzas
from dynpy.syntax.statements import Command, Keyworded, PathShock, PeriodShock, RowsBlock, ShocksBlock

Faults = Iterator[Diagnostic]
_INSTEAD = {
    "shocks": "var x; periods 1:4; values 0.5;",
    "mshocks": "var x; periods 1:4; values 1.1*initval.x;",
    "endval": "var x; periods 1:end; values 0.5;",
    CONTROLLED_PATHS: "exogenize y; periods 1:4; values 0.5; endogenize x;",
}


def scenario_faults(definition: ModelDefinition) -> Faults:
    for block in definition.statements(*SCENARIO_BLOCKS):
        assert isinstance(block, RowsBlock)
        yield from () if definition.file.damaged else block_faults(definition, block)
    if definition.statements(SHOCK_PATHS):
        yield from _superseded_blocks(definition)


def block_faults(definition: ModelDefinition, block: RowsBlock) -> Faults:
    try:
        content = list(stanzas(block))
        for place, stanza in enumerate(content):
            yield from _stanza_faults(definition, block, stanza)
            yield from _read_too_early(stanza, content[:place], content[place + 1 :])
    except ModelError as failure:
        yield from failure.diagnostics


def _superseded_blocks(definition: ModelDefinition) -> Faults:
    for block in definition.statements(*_INSTEAD):
        if not _only_prepares(block):
            message = f"{block.keyword} cannot be used in a file with shock_paths, which replaces it"
            yield error(message, block.at, f"say it in shock_paths: {_INSTEAD[block.keyword]}")
        elif not definition.file.continuous:
            message = (
                "Dynare 7 takes no shocks block in a file with shock_paths; dynpy runs this one, which has no periods"
            )
            yield warning(message, block.at, "remove it if the file must run in Dynare")


def _only_prepares(block: Keyworded) -> bool:
    """Whether it holds only variances, processes, and the continuous paths over which `shock_paths` is laid."""
    if not (isinstance(block, ShocksBlock) and block.keyword == "shocks") or block.option("learnt_in"):
        return False
    return not any(isinstance(one, PeriodShock) or (isinstance(one, PathShock) and one.reveal) for one in block.shocks)


def _stanza_faults(definition: ModelDefinition, block: RowsBlock, stanza: Stanza) -> Faults:
    named = [(stanza.variable, Kind.ENDOGENOUS), (stanza.instrument, Kind.EXOGENOUS)]
    for name, kind in named if stanza.instrument else [(stanza.variable, Kind.EXOGENOUS)]:
        yield from filter(None, [name and definition.symbols.mismatch(name, kind)])
    for span in stanza.periods:
        yield from _span_faults(span, stanza)
    for value in stanza.values if block.keyword == SHOCK_PATHS else ():
        for name in _names(value):
            if definition.symbols.kind(name.name) in VARIABLES:
                hint = f"write initval.{name.name} for its initial value"
                is_path = not stanza.instrument and definition.symbols.kind(name.name) is Kind.EXOGENOUS
                hint += f", or self.{name.name}(-1) for its value a period earlier" * is_path
                yield error(f"'{name.name}' needs a scope, which says where its value comes from", name.at, hint)
        for reference in references(value):
            yield from _reference_faults(definition, block, stanza, reference)


def _names(value: Expr) -> Iterator[Name]:
    """Outside the model, `x(-1)` is read as a call."""
    for node in walk(value):
        if isinstance(node, Name | Call):
            yield node if isinstance(node, Name) else Name(node.function, at=node.at)


def _span_faults(span: Expr, stanza: Stanza) -> Faults:
    first, last = ends(span)
    if is_end(last) and stanza.instrument:
        yield error("a variable cannot be controlled for ever", last.at, "give the last period in place of 'end'")
    elif is_end(first) and not is_end(last):
        yield error("no period comes after 'end'", span.at, "write 5:end")
    elif not is_end(first) and read_span(first if is_end(last) else span)[0] == 0:
        yield error("period 0 holds the initial values", span.at, "start in period 1, and set those in initval")


def _reference_faults(definition: ModelDefinition, block: RowsBlock, stanza: Stanza, reference: Reference) -> Faults:
    scope, name = reference.scope, reference.variable
    learnt = block.option("learnt_in")
    if scope not in SCOPES:
        commands = (one for one in definition.statements("database") if isinstance(one, Command))
        databases = [one.name for command in commands for one in command.arguments if isinstance(one, Name)]
        if scope not in databases:
            hint = did_you_mean(scope, [*SCOPES, *databases]) or f"add 'database {scope};' above this block"
            yield error(f"'{scope}' is neither a scope nor a declared database", name.at, hint)
            return
    elif fault := definition.symbols.mismatch(name, *(VARIABLES if scope == INITVAL else [Kind.EXOGENOUS])):
        yield fault
        return
    if stanza.instrument and scope != INITVAL:
        hint = "use only numbers, parameters and initval.NAME"
        yield error(f"the value of a controlled variable cannot hold {reference}", name.at, hint)
    elif scope == INITVAL and name.shift:
        yield error("an initial value has no lead or lag", name.at, f"write initval.{name.name}")
    elif scope == SELF and name.shift > 0:
        yield error(f"{reference} is not known yet, since periods are filled in order", name.at, "use a lag")
    elif scope == SELF and not name.shift and name.name == stanza.variable.name:
        hint = f"write self.{name.name}(-1) for the period before, or initval.{name.name} or prev.{name.name}"
        yield error(f"{reference} defines '{name.name}' by itself", name.at, hint)
    elif scope in (PREVIOUS, LEARNT) and (not learnt or not learnt.value or constant(learnt.value) == 1):
        hint = f"add learnt_in=N with N above 1 to the block, or write initval.{name.name}"
        yield error(f"{reference} is an earlier belief, but this block is the first", name.at, hint)


def _read_too_early(stanza: Stanza, earlier: list[Stanza], later: list[Stanza]) -> Faults:
    unset = {other.variable.name for other in later} - {other.variable.name for other in earlier}
    for reference in (found for value in stanza.values for found in references(value)):
        name = reference.variable
        if reference.scope == SELF and not name.shift and name.name in unset - {stanza.variable.name}:
            message = f"{reference} does not see the values that '{name.name}' is given further down"
            yield warning(message, name.at, f"move 'var {name.name};' and its lines above this stanza")
