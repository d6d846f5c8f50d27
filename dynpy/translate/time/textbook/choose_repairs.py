"""Keeps further terms where the plain rule fails: as few as give a unique stable solution near the author's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array
from dynpy.translate.time.gaps import PERIODS, paired_rates, response_gaps
from dynpy.translate.time.textbook.plan_stand_ins import Plan
from dynpy.translate.time.textbook.read_dates import Repair, Rule
from dynpy.translate.time.textbook.solve_plan import solve_plan

_GOOD = 0.12  # a twin with a smaller mean gap is left as it is
_WORTH = 0.9  # a repair must leave no more than this share of the gap
_MOST_TRIED = 16  # repairs that are tried one at a time
_WORK = 2e8  # trials, times the cube of the number of variables
_SLOW = 0.3  # a discrete root of a smaller rate has a counterpart in any good twin


class Trial(NamedTuple):
    repairs: tuple[Repair, ...]
    gap: float  # infinite if there is no unique stable solution


def choose_repairs(rule: Rule, impulses: Array) -> tuple[Repair, ...]:
    """`impulses` is [noise, impulse]. With none, twins are judged by their slow roots."""
    if rule.solution.rule is None:
        return ()
    search = _Search(rule, impulses)
    best = search.adding(search.trial(()))
    if best.gap > _GOOD and (full := search.trial(rule.repairs)).gap < _WORTH * best.gap:
        best = search.removing(full, max(_GOOD, full.gap / math.sqrt(_WORTH)))
    return best.repairs


class _Search:
    def __init__(self, rule: Rule, impulses: Array) -> None:
        discrete, self._rows = rule.solution.rule, np.arange(len(rule.model.declared))
        assert discrete
        self._rule, self._impulses, self._roots = rule, impulses, discrete.eigenvalues
        self._responses = impulse_responses(discrete, impulses, self._rows, PERIODS) if impulses.size else None
        self._budget = max(_MOST_TRIED, int(_WORK / len(rule.model.variables) ** 3))
        self._gaps: dict[object, float] = {}

    def trial(self, repairs: Sequence[Repair]) -> Trial:
        key = tuple(self._rule.readings(chosen := set(repairs)).values())
        if key not in self._gaps:
            self._gaps[key] = self._gap(Plan(self._rule, chosen))
        return Trial(tuple(repairs), self._gaps[key])

    def _gap(self, plan: Plan) -> float:
        """The mean, with each gap counted up to 1: unlike the median, it feels every variable."""
        if isinstance(solved := solve_plan(plan), Failure):
            return math.inf
        if self._responses is not None:
            gaps = response_gaps(self._responses, solved, self._impulses, self._rows)
        else:
            assert self._roots is not None
            pairs = [pair for pair in paired_rates(self._roots, solved.roots) if abs(pair[0]) < _SLOW]
            gaps = np.array(
                [abs(own - twin) / max(abs(own), 1 / PERIODS) if twin is not None else 1 for own, twin in pairs]
            )
        return float(np.minimum(gaps[~np.isnan(gaps)], 1.0).mean()) if (~np.isnan(gaps)).any() else 0.0

    def adding(self, best: Trial) -> Trial:
        """From the plain rule, the weightiest repairs that each do some good."""
        for repair in self._rule.repairs[:_MOST_TRIED]:
            if best.gap > _GOOD and (tried := self.trial((*best.repairs, repair))).gap < _WORTH * best.gap:
                best = tried
        return best

    def removing(self, best: Trial, allowed: float) -> Trial:
        """From all repairs, without those that can be spared. The lightest go first, in groups that are halved."""
        groups, limit = [best.repairs], len(self._gaps) + self._budget
        while groups and len(self._gaps) < limit:
            group = groups.pop()
            if (tried := self.trial([repair for repair in best.repairs if repair not in group])).gap <= allowed:
                best = tried
            elif len(group) > 1:
                groups += [group[: len(group) // 2], group[len(group) // 2 :]]
        return best
