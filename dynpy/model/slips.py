"""Warnings for text that runs, but likely not as its author meant."""

from __future__ import annotations

from collections.abc import Iterator

from dynpy.messages.diagnostics import Diagnostic, warning
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.evaluation import constant
from dynpy.model.planner import planner_objective
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Name, walk
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import AssignmentBlock, Keyworded, MomentShock, Native, PeriodShock, ShocksBlock


def slips(definition: ModelDefinition) -> Iterator[Diagnostic]:
    yield from _shifted_parameters(definition)
    if definition.file.damaged:
        return
    for block in definition.statements("steady_state_model", "histval", "shocks"):
        if isinstance(block, AssignmentBlock):
            yield from _overwritten_values(block)
        elif isinstance(block, ShocksBlock):
            yield from _repeated_moments(block)
    for command in definition.statements("osr_params")[1:]:
        yield warning("this osr_params replaces the one above", command.at, "to optimise all, list them in one")
    yield from _idle_shocks(definition)
    yield from _initval_after_endval(definition)
    yield from _blocks_after_setup(definition)
    yield from _blocks_beside_belief_file(definition)


def _shifted_parameters(definition: ModelDefinition) -> Iterator[Diagnostic]:
    shifted = [node for node in definition.nodes() if isinstance(node, Name) and node.shift]
    for name, use in {use.name: use for use in reversed(shifted)}.items():
        if definition.symbols.kind(name) is Kind.PARAMETER:
            message = f"'{name}' is a parameter, so its {'lead' if use.shift > 0 else 'lag'} is ignored"
            hint = f"if it varies, declare it with 'var' or 'varexo'; for a product write {name}*({use.shift})"
            yield warning(message, use.at, hint)


def _overwritten_values(block: AssignmentBlock) -> Iterator[Diagnostic]:
    """`k = log(k);` is deliberate, so only a value that nothing has read counts."""
    unread: set[Name] = set()
    for assignment in block.assignments:
        unread -= {node for node in walk(assignment.value) if isinstance(node, Name)}
        for target in (one for one in assignment.targets if isinstance(one, Name)):
            if target in unread and len(assignment.targets) == 1:
                message = f"'{target.name}' is set twice in {block.keyword}; this value stands"
                yield warning(message, target.at, "remove one line, or correct its name")
            unread.add(target)


def _repeated_moments(block: ShocksBlock) -> Iterator[Diagnostic]:
    seen: set[frozenset[str]] = set()
    for shock in (one for one in block.shocks if isinstance(one, MomentShock)):
        if (names := frozenset(variable.name for variable in shock.variables)) in seen:
            message = f"this block sets the {'co' * (len(names) > 1)}variance of {listed(sorted(names))} twice"
            yield warning(message, shock.at, "remove one line, or correct its name")
        seen.add(names)


def _idle_shocks(definition: ModelDefinition) -> Iterator[Diagnostic]:
    objective = planner_objective(definition)
    used = {*definition.used_names(), *(use.name for use in definition.names_in([objective] if objective else []))}
    shocked: list[Name] = []
    for block in definition.statements("shocks", "mshocks"):
        for shock in block.shocks if isinstance(block, ShocksBlock) else ():
            if isinstance(shock, PeriodShock):
                shocked.append(shock.variable)
            elif isinstance(shock, MomentShock) and len(shock.variables) == 1 and constant(shock.value) != 0:
                shocked += shock.variables
    idle = [use for use in shocked if use.name not in used and definition.symbols.kind(use.name) in FORCING]
    if idle and definition.equations:
        message = f"no equation holds {listed(dict.fromkeys(use.name for use in idle))}, so this shock moves nothing"
        yield warning(message, idle[0].at, "add it to its equation, or remove it")


def _initval_after_endval(definition: ModelDefinition) -> Iterator[Diagnostic]:
    has_ended = False
    for block in definition.statements("initval", "endval"):
        if has_ended and block.keyword == "initval":
            message = "this initval comes after an endval, so it changes the terminal values and not the initial ones"
            yield warning(message, block.at, "move it above endval")
        has_ended |= block.keyword == "endval" and not block.option("learnt_in")


def _blocks_after_setup(definition: ModelDefinition) -> Iterator[Diagnostic]:
    """perfect_foresight_setup lays out the paths, and the solver reads only those."""
    late: list[Keyworded] = []
    is_set_up = False
    for statement in definition.file.statements:
        if isinstance(statement, Native):  # it may set the paths itself
            late = []
        elif not isinstance(statement, Keyworded):
            continue
        elif statement.keyword in ("perfect_foresight_setup", "simul"):
            late, is_set_up = [], True
        elif is_set_up and _sets_paths(statement):
            late.append(statement)
        elif statement.keyword == "perfect_foresight_solver":
            for block in late:
                message = f"this {block.keyword} block comes after perfect_foresight_setup, so the solver misses it"
                yield warning(message, block.at, "move it above perfect_foresight_setup, or repeat that command")
            late = []


def _blocks_beside_belief_file(definition: ModelDefinition) -> Iterator[Diagnostic]:
    setups = definition.statements("perfect_foresight_with_expectation_errors_setup")
    if setups and all(setup.option("datafile") for setup in setups):
        for block in definition.statements("shocks", "mshocks", "endval"):
            if block.option("learnt_in"):
                message = f"this {block.keyword} block is ignored, since the beliefs come from the datafile"
                yield warning(message, block.at, "remove the block, or the option datafile")


def _sets_paths(statement: Keyworded) -> bool:
    if statement.option("learnt_in") or statement.option("surprise"):
        return False
    if isinstance(statement, ShocksBlock) and statement.keyword in ("shocks", "mshocks"):
        return any(isinstance(shock, PeriodShock) for shock in statement.shocks)
    return statement.keyword in ("endval", "histval", *SCENARIO_BLOCKS)
