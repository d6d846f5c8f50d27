"""Which variable, shock and equation of one model answers to which of the other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import UsageError, did_you_mean, warning
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.syntax.statements import Equation
from dynpy.translate.shared.trees import names_of
from dynpy.workflows.comparison.runs import Run


def matched_variables(first: Program, second: Program, given: Mapping[str, str], console: Console) -> dict[str, str]:
    """By the map, and else by name."""
    for program, names in ((first, given), (second, given.values())):
        known = program.definition.symbols.names(Kind.ENDOGENOUS, Kind.EXOGENOUS)
        for name in (name for name in names if name not in known):
            hint = did_you_mean(str(name), known) or "write the first file's name, then the second's"
            raise UsageError(f"{name!r} in the map is not a variable of {program.path.name}", hint=hint)
    ours, theirs = (program.definition.symbols.names(Kind.ENDOGENOUS) for program in (first, second))
    if not (matched := _by_name(ours, theirs, given)):
        raise UsageError(
            "the two files have no variable in common", hint=f"pair them: --map {ours[0] if ours else 'k'}=NAME"
        )
    if alone := [name for name in ours if name not in matched]:
        listing = ", ".join(alone[:12]) + ", ..." * (len(alone) > 12)
        console.warn(warning(f"{second.path.name} has no match for {listing}", hint="pair names with --map"))
    return matched


def _by_name(ours: Sequence[str], theirs: Sequence[str], given: Mapping[str, str]) -> dict[str, str]:
    wanted = {name: given.get(name, name) for name in ours if name in given or name not in given.values()}
    return {name: other for name, other in wanted.items() if other in theirs}


def matched_shocks(
    first: Run, second: Run, chosen: str | None, given: Mapping[str, str] | None, console: Console
) -> dict[str | None, tuple[int, int]]:
    """The places of the cases to compare. `given` is the map of two files, and None for a twin.

    A path is set against one response: that to the `chosen` shock, or to the first.
    """
    ours, theirs = ([shock for shock in run.shocks if shock] for run in (first, second))
    if chosen and chosen not in (known := ours or theirs):
        declared = (first if ours else second).side.definition.symbols.names(Kind.EXOGENOUS)
        cause = "has no variance in the file" if chosen in declared else "is not a shock of this model"
        hint = did_you_mean(chosen, known) or (f"choose from {', '.join(known)}" if known else "give it a stderr")
        raise UsageError(f"'{chosen}' {cause}", hint=hint)
    if not (ours and theirs):
        shock = chosen or next(iter(ours or theirs), None)
        return {shock: (ours.index(shock) if shock in ours else 0, theirs.index(shock) if shock in theirs else 0)}
    pairs = _by_name(ours, theirs, given or {})
    left, right = [one for one in ours if one not in pairs], [one for one in theirs if one not in pairs.values()]
    # A twin may rename a shock, but keeps their order.
    if len(left) == len(right) and (given is None or len(left) == 1):
        pairs |= zip(left, right, strict=True)
        if left and given is not None:
            hint = f"if they are the same shock, add {left[0]}={right[0]} to the map"
            console.warn(
                warning(f"the impulses are to '{left[0]}' in one file and '{right[0]}' in the other", None, hint)
            )
    wanted = [chosen] if chosen else ours
    if alone := [shock for shock in wanted if shock not in pairs]:
        message, hint = f"{second.side.file} has no shock to match {listed(alone)}", f"write --map {alone[0]}=NAME"
        if alone == wanted:
            raise UsageError(message, hint=hint)
        console.warn(warning(message, hint=hint))
    return {shock: (ours.index(shock), theirs.index(pairs[shock])) for shock in wanted if shock in pairs}


def matched_equations(
    own: ModelDefinition, other: ModelDefinition, names: Mapping[str, str]
) -> list[tuple[int | None, int | None]]:
    """By their `name` tags, and else by the names that they share. `names` leads from `own` to `other`."""
    from scipy.optimize import linear_sum_assignment

    def marks(equation: Equation, renaming: Mapping[str, str]) -> tuple[set[str], set[str], str | None]:
        left, right = (
            {renaming.get(name, name) for name in names_of(side)} if side else set[str]()
            for side in (equation.left, equation.right)
        )
        return left | right, left, equation.tag("name")

    ours, theirs = [marks(one, names) for one in own.equations], [marks(one, {}) for one in other.equations]
    likeness = np.array(
        [
            [
                len(a & b) / max(1, len(a | b)) + 0.1 * (left == side) + bool(tag and tag == same)
                for b, side, same in theirs
            ]
            for a, left, tag in ours
        ]
    )
    partners = {int(a): int(b) for a, b in zip(*linear_sum_assignment(-likeness), strict=True) if likeness[a, b]}
    added = sorted({*range(len(theirs))} - {*partners.values()})
    return [*((place, partners.get(place)) for place in range(len(ours))), *((None, place) for place in added)]


def swapped_shocks(shocks: Mapping[str | None, tuple[int, int]]) -> dict[str | None, tuple[int, int]]:
    return {shock: (b, a) for shock, (a, b) in shocks.items()}
