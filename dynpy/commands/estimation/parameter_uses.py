"""Where the file uses an estimated parameter in a way that a draw does not reach."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence

from dynpy.commands.runtime.program import Program
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.files.decoding import read_text
from dynpy.messages.diagnostics import ModelError, Place, Warn
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Expr, Name, walk
from dynpy.syntax.keywords import PLANNER_COMMANDS
from dynpy.syntax.printer import format_statement
from dynpy.syntax.statements import Assignment, Keyworded, MomentShock, Native, ShocksBlock

_OTHER_USES = ("observation_trends", "observation_equations", "filter_initial_state", "shocks")
_WORD = re.compile(r"[A-Za-z]\w*")
_MATLAB_ASSIGNMENT = re.compile(r"(?:^|[;,])\s*([A-Za-z]\w*)\s*=(?!=)([^;\n]*)", re.MULTILINE)


def check_parameter_uses(program: Program, estimated: Sequence[EstimatedParameter], warn: Warn) -> None:
    definition, names = program.definition, {one.name for one in estimated if one.target is Target.PARAMETER}
    in_file = read_text(program.steady_state_file) if program.steady_state_file.is_file() else ""
    block = definition.steady_state_model or ()
    recomputed = {target.name for line in block for target in line.targets if isinstance(target, Name)}
    recomputed |= {match[1] for match in _MATLAB_ASSIGNMENT.finditer(in_file)}
    used = {*definition.used_names(), *_WORD.findall(in_file), *(name for line in block for name in _names(line.value))}
    sources = _sources(definition, names)
    blocks = (one for one in definition.file.statements if isinstance(one, Keyworded) and one.keyword in _OTHER_USES)
    in_blocks = {word for one in blocks for word in _WORD.findall(format_statement(one))}
    for name, local in reversed(list(definition.locals.items())):
        in_blocks |= _names(local.value) if name in in_blocks else set()
    reached = used.union(in_blocks, *(origins for origins, _ in sources.values()))
    for one in () if in_file or definition.statements(*PLANNER_COMMANDS) else estimated:
        if one.name in names - reached:
            warn(f"nothing in the model uses '{one.name}', so the data say nothing of it", one.at, "remove this line")
    for name, (origins, at) in sources.items():
        if definition.symbols.kind(name) is Kind.PARAMETER and name in used - recomputed:
            message = f"'{name}' was computed once from the estimated {listed(sorted(origins))}, and stays fixed"
            hint = (
                f"to let it follow, define it in the model block as '# {name} = ...;', or set it in steady_state_model"
            )
            warn(f"{message} during estimation, as in Dynare", at, hint)
    own = {one.name for one in estimated if one.target in (Target.SHOCK_DEVIATION, Target.ERROR_DEVIATION)}
    for moment in _moments(definition):
        subject = moment.variables[0].name
        if (inside := _names(moment.value) & names) and not (len(moment.variables) == 1 and subject in own):
            message = f"the shocks block is evaluated once, so the estimated {listed(sorted(inside))} cannot set this"
            hint = (
                f"estimate 'stderr {subject}'; or fix that at 1, and multiply {subject} by the parameter in the model"
            )
            raise ModelError(message, moment.at, hint)


def _sources(definition: ModelDefinition, estimated: Collection[str]) -> dict[str, tuple[set[str], Place]]:
    """For each name that is set from estimated parameters, even by way of others: those, and where it is set."""
    found: dict[str, tuple[set[str], Place]] = {}
    for target, inputs, at in _assignments(definition):
        origins = {name for name in inputs if name in estimated}.union(*(found[n][0] for n in inputs if n in found))
        found.pop(target, None)
        if origins and target not in estimated:
            found[target] = origins, at
    return found


def _assignments(definition: ModelDefinition) -> Iterator[tuple[str, set[str], Place]]:
    """Those above the first `estimation`."""
    for statement in definition.file.statements:
        if isinstance(statement, Keyworded) and statement.keyword == "estimation":
            return
        if isinstance(statement, Assignment) and isinstance(target := statement.targets[0], Name):
            yield target.name, _names(statement.value), statement.at
        elif isinstance(statement, Native):
            for match in _MATLAB_ASSIGNMENT.finditer(statement.text):
                yield match[1], set(_WORD.findall(match[2])), statement.at


def _moments(definition: ModelDefinition) -> Iterator[MomentShock]:
    for statement in definition.file.statements:
        if isinstance(statement, Keyworded) and statement.keyword == "estimation":
            return
        if isinstance(statement, ShocksBlock) and statement.keyword == "shocks":
            yield from (shock for shock in statement.shocks if isinstance(shock, MomentShock))


def _names(expression: Expr) -> set[str]:
    return {node.name for node in walk(expression) if isinstance(node, Name)}
