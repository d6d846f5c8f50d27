"""Parameter values and other numbers, spelt as the author did wherever that spelling still gives the number."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Assignment, AssignmentBlock, MomentShock, PeriodShock, ShocksBlock
from dynpy.translate.shared.result import Notes, Topic
from dynpy.translate.shared.trees import agree, assign, names_of, number, target_of, value_of


def calibration(definition: ModelDefinition, values: Mapping[str, float], notes: Notes) -> list[Assignment]:
    """One line for each parameter that has a value, in the order in which the file settles them."""
    written = [s for s in definition.file.statements if isinstance(s, Assignment) and target_of(s) in values]
    assigned = set(map(target_of, written))
    known = {name: value for name, value in values.items() if name not in assigned and not math.isnan(value)}
    lines = [assign(name, number(value)) for name, value in known.items()]
    last = {target_of(line): line for line in written}
    fixed = list(known)
    for line in written:
        name = target_of(line)
        if name in known or math.isnan(values[name]):
            continue
        if agree(value_of(line.value, known), values[name]):
            lines.append(line)
        elif line is last[name]:
            lines.append(assign(name, number(values[name])))
            fixed += [name] if names_of(line.value) else []
        else:
            continue
        known[name] = values[name]
    if fixed:
        shown = ", ".join(fixed[:8]) + (f" and {len(fixed) - 8} more" if len(fixed) > 8 else "")
        notes.add(
            f"no plain assignment gives the value of {shown}, so the number is written",
            definition.symbols[fixed[0]].at,
            topic=Topic.TEXT,
        )
    return lines


def spelt(value: float, candidates: Iterable[Expr], parameters: Mapping[str, float]) -> Expr:
    """The first candidate that has this value, else the number."""
    return next((each for each in candidates if agree(value_of(each, parameters), value)), number(value))


def block_values(lines: Sequence[Assignment], known: Mapping[str, float]) -> dict[str, float]:
    """What is known after these lines. A line that needs MATLAB gives NaN."""
    values = dict(known)
    for line in lines:
        value = value_of(line.value, values) if len(line.targets) == 1 else math.nan
        values.update({target.name: value for target in line.targets if isinstance(target, Name)})
    return values


def given_values(
    definition: ModelDefinition, names: Iterable[str], values: Mapping[str, float], parameters: Mapping[str, float]
) -> list[Assignment]:
    candidates = {name: spellings(definition, name) if name in definition.symbols else () for name in names}
    return [assign(name, spelt(values[name], found, parameters)) for name, found in candidates.items()]


def authors_block(
    definition: ModelDefinition, parameters: Mapping[str, float], values: Mapping[str, float]
) -> list[Assignment]:
    """The lines of `steady_state_model` that set variables, if they give these values without MATLAB; else none."""
    symbols = definition.symbols
    if definition.steady_state_model is None:
        return []
    lines = [line for line in definition.steady_state_model if symbols.kind(target_of(line)) in (None, Kind.ENDOGENOUS)]
    assigned = set(map(target_of, lines))
    lines[:0] = [assign(name, number(values[name])) for name in symbols.names(Kind.ENDOGENOUS) if name not in assigned]
    return lines if reproduces(lines, definition, parameters, values) else []


def reproduces(
    lines: Sequence[Assignment],
    definition: ModelDefinition,
    parameters: Mapping[str, float],
    values: Mapping[str, float],
) -> bool:
    found = block_values(lines, {**parameters, **{name: values[name] for name in definition.symbols.names(*FORCING)}})
    finite = all(math.isfinite(found[target_of(line)]) for line in lines)
    return finite and all(agree(found[name], value, 1e-11) for name, value in values.items() if name in found)


def spellings(definition: ModelDefinition, name: str) -> list[Expr]:
    """Every expression that the file gives as a value of this variable."""
    found: list[Expr] = []
    for statement in definition.statements("shocks", "endval", "histval", "initval"):
        if isinstance(statement, AssignmentBlock):
            lines = statement.assignments
            found += [line.value for line in lines if isinstance(t := line.targets[0], Name) and t.name == name]
        for shock in statement.shocks if isinstance(statement, ShocksBlock) else ():
            if isinstance(shock, PeriodShock) and shock.variable.name == name:
                found += shock.values
            elif isinstance(shock, MomentShock) and shock.kind == "stderr" and shock.variables[0].name == name:
                found.append(shock.value)
    return found
