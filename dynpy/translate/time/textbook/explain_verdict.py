"""Adds to a verdict what only the twin's plan can tell: the repairs, and the equation behind a failure."""

from __future__ import annotations

from dataclasses import replace

from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.textbook.assign_roles import LAG
from dynpy.translate.time.textbook.twin import Twin


def explained(verdict: Verdict, twin: Twin) -> Verdict:
    plan, model = twin.plan, twin.model
    plain = plan.rule.readings()
    made = sorted(repair for repair in plan.repairs if plan.readings[repair[:2]] != plain[repair[:2]])
    repairs = (f"{name}({'-1' if side == LAG else '+1'}) in equation {row + 1}" for row, name, side in made)
    verdict = replace(verdict, repairs=tuple(repairs))
    if verdict.outcome is Outcome.FAR:
        worst = max(verdict.gaps, key=verdict.gaps.__getitem__)
        row = next(row for row, each in enumerate(plan.rule.settled) if each.name == worst)
        cause = f"the gap is largest in {worst}, which {model.describe(row)} settles"
    elif verdict.failed and plan.rule.repairs:
        row, name, _ = plan.rule.repairs[0]
        cause = f"{verdict.cause}. Timing weighs most for {name} in {model.describe(row)}"
    else:
        return verdict
    return replace(verdict, cause=cause, at=model.equations[row].at)
