"""Adds to a verdict what only the twin's plan can tell: the repairs, and the equation behind a failure."""

from __future__ import annotations

from dataclasses import replace

from dynpy.messages.wording import listed
from dynpy.model.definition import residual
from dynpy.model.planner import planner_objective
from dynpy.syntax.expressions import Name
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.trees import names_of
from dynpy.translate.shared.verdict import SAME_STEADY_STATE, Outcome, Verdict
from dynpy.translate.time.textbook.assign_roles import LAG
from dynpy.translate.time.textbook.dated_model import DatedModel
from dynpy.translate.time.textbook.differentiate import derivative
from dynpy.translate.time.textbook.twin import Twin

_SWITCHED_ON = 0.5  # any value but 0 would do


def explained(verdict: Verdict, twin: Twin) -> Verdict:
    plan, model = twin.plan, twin.model
    plain = plan.rule.readings()
    made = sorted(repair for repair in plan.repairs if plan.readings[repair[:2]] != plain[repair[:2]])
    repairs = (f"{name}({'-1' if side == LAG else '+1'}) in equation {row + 1}" for row, name, side in made)
    verdict = replace(verdict, repairs=tuple(repairs))
    if planner_objective(model.definition):
        # The source also has the unstable roots of the multipliers that were left out.
        verdict = replace(
            verdict, roots=tuple(pair for pair in verdict.roots if pair[1] is not None or pair[0].real < 0)
        )
    if verdict.outcome is Outcome.FAR:
        worst = max(verdict.gaps, key=verdict.gaps.__getitem__)
        row = next(row for row, each in enumerate(plan.rule.settled) if each.name == worst)
        cause = f"the gap is largest in {worst}, which {model.describe(row)} settles"
    elif verdict.failed and not verdict.steady_gap and (off := _not_at_rest(model)):
        row, cause = (
            off[0],
            f"the source's steady state does not solve {model.describe(off[0])}, so it is not the twin's",
        )
    elif verdict.failed and verdict.unique is False and plan.rule.repairs:
        row, name, _ = plan.rule.repairs[0]
        cause = f"{verdict.cause}. Timing weighs most for {name} in {model.describe(row)}"
    else:
        return verdict
    return replace(verdict, cause=cause, at=model.equations[row].at)


def _not_at_rest(model: DatedModel) -> list[int]:
    """Under `steady(nocheck)` a discrete file is solved around a point that is no steady state."""
    gaps = [abs(model.value(residual(equation))) for equation in model.equations]
    return sorted((row for row, gap in enumerate(gaps) if gap > SAME_STEADY_STATE), key=gaps.__getitem__, reverse=True)


def note_unused_dates(model: DatedModel, notes: Notes) -> None:
    """A lag or lead that a parameter of 0 switches off is read at t, so the twin does not follow that parameter."""
    switches: dict[str, Name] = {}
    for equation, slopes in zip(model.equations, model.slopes, strict=True):
        whole = residual(equation)
        zeros = [name for name in sorted(names_of(whole) - model.moving) if model.values.get(name) == 0]
        for dated in model.dated_in(whole) if zeros else ():
            if dated.shift and dated.shift not in slopes.get(dated.name, {}):
                slope = derivative(whole, dated)
                live = (name for name in zeros if abs(model.value(slope, {name: _SWITCHED_ON})) > SAME_STEADY_STATE)
                switches |= {name: dated for name in live if name not in switches}
    if switches:
        message = f"the twin leaves out the lags and leads that {listed(f'{name} = 0' for name in switches)} switch off"
        notes.add(message, next(iter(switches.values())).at, "for other values, translate again with --set")
