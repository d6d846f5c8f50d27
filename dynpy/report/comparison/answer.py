"""The answer in words: does the timing convention matter here, and for which variables?"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from dynpy.messages.wording import listed
from dynpy.report.comparison import data
from dynpy.report.comparison.findings import Comparison, Difference, Subject
from dynpy.translate.shared.result import END, MIDDLE, START
from dynpy.translate.shared.verdict import CLOSE_GAP, FAIR_GAP, SAME_STEADY_STATE

_QUESTIONS = {
    Subject.TEXTBOOK: "Does the timing convention matter here?",
    Subject.MIDPOINT: "Does the model differ from its midpoint twin?",
    Subject.LIMIT: "Does the model differ from its limit?",
    Subject.FILE: "Do the two models differ?",
}
_DATES = {END: "end", MIDDLE: "middle", START: "start"}


def headline(found: Comparison) -> str:
    return f"{_QUESTIONS[found.subject]} {reply(found)}."


def reply(found: Comparison) -> str:
    if not (differences := found.differences):
        return "There is no telling, since nothing moves"
    far, fair, _ = _graded(differences)
    if far or fair:
        return f"{'Yes' if far else 'A little'}, for {listed(map(_with_gap, far or fair))}"
    if differing_steady_states(found):
        return "Only in the steady state"
    return f"No: the largest gap is {percent(differences[0].gap)}, for {differences[0].name}"


def details(found: Comparison) -> list[str]:
    """The sentences that follow the headline."""
    (far, fair, close), lines = _graded(found.differences), []
    if far and fair:
        lines.append(f"A little for {listed(map(_with_gap, fair))}.")
    if close and (far or fair):
        names = listed(one.name for one in close)
        lines.append(f"Not for {names}, which {'is' if len(close) == 1 else 'are'} within {CLOSE_GAP:.0%}.")
    if (verdict := found.verdict).gap is not None:
        lines.append(f"The median gap of {verdict.measure} is {percent(verdict.gap)}.")
    if len(found.cases) > 1 and found.differences:
        # Only a variable's main difference counts: a faint response has a large gap for no reason.
        name, _, case = max(found.differences, key=lambda one: one.case.series[one.name].gap)
        if CLOSE_GAP < (gap := case.series[name].gap) < math.inf:
            lines.append(f"The response of {name} to {case.shock} has a gap of {percent(gap)}.")
    lines += _of_moments(found)
    if other := differing_steady_states(found):
        lines.append(f"The steady state differs for {listed(other)}.")
    elif found.trials[0].steady and found.reference.steady:
        lines.append("The steady state is the same.")
    return lines


def _of_moments(found: Comparison) -> list[str]:
    """The largest differences, among the listed variables that have moments."""
    both = {name: pair for name in found.listed if (pair := found.statistics.get(name)) and pair[0].deviation > 0}
    sizes = {name: abs(other.deviation / own.deviation - 1) for name, (own, other) in both.items()}
    shares = {
        name: max(abs(own.shares[shock] - other.shares[shock]) for shock in own.shares)
        for name, (own, other) in both.items()
        if len(own.shares) > 1 and other.deviation > 0
    }
    if not (sizes := {name: size for name, size in sizes.items() if not math.isnan(size)}):
        return []
    text = f"Standard deviations differ by up to {percent(max(sizes.values()))} ({max(sizes, key=sizes.__getitem__)})"
    if shares:
        worst = max(shares, key=shares.__getitem__)
        text += f", and variance shares by up to {100 * shares[worst]:.1f} points ({worst})"
    return [f"{text}."]


def method(found: Comparison) -> list[str]:
    """What was compared, and what a gap is."""
    step, case = found.trials[0].step, found.cases[0]
    dates = len(next(iter(case.series.values())).times)
    span = f"{dates} periods" + f" of length {step:g}" * (step != 1) if step else f"{dates} dates"
    what = f"The paths over {span}. Impact and peak count from the steady state at their end."
    if case.shock:
        kind = "First-order" if found.linear else "Perfect-foresight"
        what = f"{kind} responses to one standard deviation of {listed(str(one.shock) for one in found.cases)}"
        what += f", over {span}." + " The impulse is at t = 0 on both sides." * found.linear
    gap = f"A gap is the root mean square of the difference, relative to that of the {found.labels[0]} side"
    if found.is_mixed:
        gap += ". The continuous side is read at the start, as the mean or at the end of a period, whichever is nearest"
    return [what, f"{gap}.", *found.remarks]


def dating(found: Comparison) -> list[str]:
    """Where the tables of paths and of their largest gaps put a discrete value."""
    dated: dict[float, list[str]] = {}
    for name, series in found.cases[0].series.items():
        dated.setdefault(series.offset, []).append(name)
    where = "; ".join(f"{listed(dated[at])} at its {_DATES[at]}" for at in sorted(dated))
    return [f"The table of gaps dates a value in its period: {where}."] * found.is_mixed


def differing_steady_states(found: Comparison) -> list[str]:
    rows = data.steady_states(found)[1]
    return [name for name, own, _, gap in rows if gap > SAME_STEADY_STATE * np.maximum(1.0, abs(own))]


def percent(gap: float) -> str:
    if not math.isfinite(gap):
        return "-" if math.isnan(gap) else "Inf"
    return f"{gap:.1%}" if gap < CLOSE_GAP else f"{gap:.0%}"


def _graded(differences: Sequence[Difference]) -> tuple[list[Difference], ...]:
    bands = ((FAIR_GAP, math.inf), (CLOSE_GAP, FAIR_GAP), (-1.0, CLOSE_GAP))
    return tuple([one for one in differences if low < one.gap <= high] for low, high in bands)


def _with_gap(one: Difference) -> str:
    return f"{one.name} ({percent(one.gap) if math.isfinite(one.gap) else 'moves on one side only'})"
