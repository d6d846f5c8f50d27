"""Parameter assignments, `initval` and `endval`."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import dropwhile, takewhile

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog.spec import Options, whole
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import Diagnostic, ModelError, Warn, error
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import FORCING, VARIABLES, Kind, Symbol, SymbolTable
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Assignment, AssignmentBlock, Command, Keyworded, Native, Option

_ONLY_LOOK = {"resid", "check", "model_info", "model_diagnostics"}
_USES_VALUES = re.compile(r"simul|perfect_foresight|^\s*(?:for|while|end)\b", re.MULTILINE)


def assign_parameter(session: Session, statement: Assignment) -> None:
    target = statement.targets[0]
    if len(statement.targets) != 1 or not isinstance(target, Name):
        raise ModelError("a parameter is set on a line of its own", statement.at, "write name = value;")
    kind = session.symbols.kind(target.name)
    if kind in VARIABLES:
        message = f"'{target.name}' is {kind.described}, so it cannot be set like a parameter"
        raise ModelError(message, target.at, "move the line into an initval block, or use another name for this value")
    if kind is not Kind.PARAMETER:
        session.variables[target.name] = session.evaluator.scope.evaluate(statement.value)
        return
    value = session.settings.parameters.get(target.name)
    if value is None:
        value = session.evaluator.number(statement.value, f"'{target.name}'")
    session.values[target.name] = session.variables[target.name] = value


def initval(session: Session, block: AssignmentBlock, options: Options) -> None:
    session.options["initval_file"] = False
    state = session.states.of(Calibration)
    state.last_values = block
    if state.sample:
        message = f"as in Dynare, paths still come from {state.sample.series.origin}, and not from this initval"
        session.warn(message, block.at, "move this block above initval_file, or remove one of the two")
    _assign(block, options, session.values, session.evaluator, session.warn)
    if session.prepared:
        complete_steady_state(session.model, session.values)
    rows = described_model(session).maximum_lag if session.prepared else 0
    session.oo["exo_simul"] = np.tile(session.values.of_kind(Kind.EXOGENOUS), (rows, 1))


def endval(session: Session, block: AssignmentBlock, options: Options) -> None:
    """The values so far become the initial ones, and the block's become the terminal ones.

    As in Dynare 7, it continues an `endval` above it, unless a simulation has used that one's values.
    """
    state = session.states.of(Calibration)
    between = _commands_since(session.definition, state.last_values, block)
    continues = between is not None and between <= {"steady"} and session.settings.compat != 5
    if continues and between:
        message = "as in Dynare 7, a path starts from initval; Dynare 6 starts it from the endval above this one"
        session.warn(message, block.at, "to start from that steady state, make its block an initval")
    if not continues:
        session.values.keep_as_initial()
    assigned = _assign(block, options, session.values, session.evaluator, session.warn)
    if session.prepared:
        complete_steady_state(session.model, session.values)
    state.last_values, state.set_by_endval = block, assigned.union(state.set_by_endval if continues else ())


def _commands_since(
    definition: ModelDefinition, last: AssignmentBlock | None, block: AssignmentBlock
) -> set[str] | None:
    """Those that may use terminal values, with "" for MATLAB lines. None unless `last` is an `endval` above `block`."""
    if last is None or last.keyword != "endval" or last is block:
        return None
    below = dropwhile(lambda statement: statement is not last, definition.file.statements)
    between = list(takewhile(lambda statement: statement is not block, below))
    runs_matlab = any(isinstance(one, Native) and _USES_VALUES.search(one.text) for one in between)
    return {one.keyword for one in between if isinstance(one, Command)} - _ONLY_LOOK | ({""} if runs_matlab else set())


def _assign(
    block: AssignmentBlock, options: Options, values: NamedValues, evaluator: Evaluator, warn: Warn
) -> set[str]:
    assigned: set[str] = set()
    problems: list[Diagnostic] = []
    for assignment in block.assignments:
        try:
            if name := _variable(values.symbols, assignment, block.keyword, warn):
                values[name] = evaluator.number(assignment.value, f"'{name}'")
                assigned.add(name)
        except ModelError as failure:
            problems += failure.diagnostics
    if options.get("all_values_required"):
        problems += missing_values(block, values.symbols.names(Kind.ENDOGENOUS, Kind.EXOGENOUS), assigned)
    if problems:
        raise ModelError.of(problems)
    return assigned


def _variable(symbols: SymbolTable, assignment: Assignment, keyword: str, warn: Warn) -> str | None:
    """The variable that a line sets; None for a name that the model does not have."""
    target = assignment.targets[0]
    if len(assignment.targets) != 1 or not isinstance(target, Name) or target.shift:
        raise ModelError(f"{keyword} takes plain names", target.at, "write x = value; for past periods use histval")
    if assignment.operator != "=":
        hint = "write x = value;"
        raise ModelError(f"'{assignment.operator}' needs endval(learnt_in=N) with N above 1", assignment.at, hint)
    level = symbols.get(target.name.removeprefix("LOG_"))
    if target.name not in symbols and level and level.option("log"):
        raise ModelError(f"'{target.name}' follows from '{level.name}'", target.at, f"write {level.name} = exp(...);")
    if problem := symbols.mismatch(target, *VARIABLES):
        if target.name in symbols:
            raise ModelError(problem.message, target.at, f"set it above the {keyword} block")
        warn(f"{problem.message}, so this line of {keyword} is ignored", target.at, problem.hint)
        return None
    return target.name


def missing_values(block: Keyworded, wanted: Collection[str], assigned: Collection[str]) -> list[Diagnostic]:
    missing = [name for name in wanted if name not in assigned]
    hint = "give each a value, or remove all_values_required"
    return [error(f"{block.keyword} does not set {listed(missing)}", block.at, hint)] if missing else []


def complete_steady_state(model: DiscreteModel, values: NamedValues) -> None:
    """Give the auxiliary variables the values that the declared ones imply."""
    if model.auxiliaries or values.process_states:
        values.steady_state = model.complete(values.steady_state, values.exogenous, values.parameters)


def periods(session: Session, command: Command, _: Options) -> None:
    """`periods 100;`."""
    value = command.arguments[0] if command.arguments else None
    session.options["periods"] = whole()(Option("periods", value, at=command.at))


def uninitialised_names(definition: ModelDefinition) -> list[Symbol]:
    """For the `warn_uninit` option."""
    statements = definition.file.statements
    assignments = [s for s in statements if isinstance(s, Assignment)]
    assignments += [a for s in statements if isinstance(s, AssignmentBlock) for a in s.assignments]
    given = {target.name for a in assignments for target in a.targets if isinstance(target, Name)}
    return [s for s in definition.symbols.of_kind(Kind.PARAMETER, Kind.ENDOGENOUS, *FORCING) if s.name not in given]
