"""Keeps further terms where the plain rule fails: as few as give a unique stable solution near the author's."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array
from dynpy.translate.shared.verdict import CLOSE_GAP, FAIR_GAP
from dynpy.translate.time.gaps import PERIODS, paired_rates, response_gaps
from dynpy.translate.time.textbook.plan_stand_ins import Plan
from dynpy.translate.time.textbook.read_dates import Repair, Rule
from dynpy.translate.time.textbook.solve_plan import solve_plan

_GOOD_MEAN = 0.25  # a twin whose median gap is close, and whose mean gap is below this, is left as it is
_FEW = 3  # further repairs that are worth making if the twin is then good
_CLUTTER = 1.03  # each further repair counts as raising the gap by this factor
_WORTH = 0.92  # a repair must leave no more than this share of the gap
_SPARED = 1.03  # all the repairs that are left out may together raise the gap by this factor
_UNSOLVED = 10.0  # above the size of any gap of a twin that solves
_MOST_TRIED = 16  # repairs that are tried one at a time
_LEAST_TRIED = 6  # plans, however large the model
_WORK = 2e8  # trials, times the cube of the number of variables
_SLOW = 0.3  # a discrete root of a smaller rate has a counterpart in any good twin


class Gap(NamedTuple):
    """Over all responses, each counted up to 1. The mean feels the variables that the median does not.

    With no unique stable solution the median is infinite, and the mean grows with the roots on the wrong side.
    """

    median: float
    mean: float

    @property
    def size(self) -> float:
        return min(self.median, 1.0) + self.mean

    @property
    def is_good(self) -> bool:
        return self.median <= CLOSE_GAP and self.mean <= _GOOD_MEAN


class Trial(NamedTuple):
    repairs: tuple[Repair, ...]
    gap: Gap

    def beats(self, other: Trial) -> bool:
        if self.gap.median <= FAIR_GAP < other.gap.median:
            return True
        further = len(self.repairs) - len(other.repairs)
        if self.gap.is_good and not other.gap.is_good and further <= _FEW:
            return True
        return self.gap.size * _CLUTTER ** max(0, further) < _WORTH * other.gap.size


def repaired(rule: Rule, impulses: Array) -> Plan:
    """`impulses` is [noise, impulse]. With none, twins are judged by their slow roots."""
    if rule.solution.rule is None:
        return Plan(rule, ())
    best = _Search(rule, impulses).best()
    if not rule.index_one and best.gap.median > FAIR_GAP:
        # Extrapolating a lead turns a discrete root below -1 into a stable one. A chain does not.
        chained = replace(rule, index_one=True)
        if (other := _Search(chained, impulses).best()).beats(best):
            return Plan(chained, other.repairs)
    return Plan(rule, best.repairs)


class _Search:
    def __init__(self, rule: Rule, impulses: Array) -> None:
        discrete, self._rows = rule.solution.rule, np.arange(len(rule.model.declared))
        assert discrete
        self._rule, self._impulses, self._roots = rule, impulses, discrete.eigenvalues
        self._responses = impulse_responses(discrete, impulses, self._rows, PERIODS) if impulses.size else None
        self._budget = max(_LEAST_TRIED, int(_WORK / len(rule.model.variables) ** 3))
        self._gaps: dict[object, Gap] = {}

    def best(self) -> Trial:
        best = self.adding(self.trial(()))
        if best.gap.is_good or (full := self.trial(self._rule.repairs)).gap.size >= best.gap.size:
            return best
        return other if (other := self.adding(self.removing(full))).beats(best) else best

    def trial(self, repairs: Sequence[Repair]) -> Trial:
        key = tuple(self._rule.readings(chosen := set(repairs)).values())
        if key not in self._gaps:
            self._gaps[key] = self._gap(Plan(self._rule, chosen))
        return Trial(tuple(repairs), self._gaps[key])

    def _gap(self, plan: Plan) -> Gap:
        if isinstance(solved := solve_plan(plan), Failure):
            stable = math.inf if solved.eigenvalues is None else float((solved.eigenvalues.real < EDGE).sum())
            return Gap(math.inf, _UNSOLVED * (1 + abs(stable - len(plan.states))))
        if self._responses is not None:
            gaps = response_gaps(self._responses, solved, self._impulses, self._rows)
        else:
            assert self._roots is not None
            pairs = [pair for pair in paired_rates(self._roots, solved.roots) if abs(pair[0]) < _SLOW]
            gaps = np.array(
                [abs(own - twin) / max(abs(own), 1 / PERIODS) if twin is not None else 1 for own, twin in pairs]
            )
        gaps = np.minimum(gaps[~np.isnan(gaps)], 1.0)
        return Gap(float(np.median(gaps)), float(gaps.mean())) if gaps.size else Gap(0.0, 0.0)

    def adding(self, best: Trial) -> Trial:
        """With those of the weightiest repairs that each do some good."""
        for repair in self._rule.repairs[:_MOST_TRIED]:
            if best.gap.is_good or len(self._gaps) >= self._budget:
                break
            if (tried := self.trial((*best.repairs, repair))).beats(best):
                best = tried
        return best

    def removing(self, best: Trial) -> Trial:
        """From all repairs, without those that can be spared. The lightest go first, in groups that are halved."""
        groups, least, limit = [best.repairs], best.gap.size, len(self._gaps) + self._budget
        while groups and len(self._gaps) < limit:
            group = groups.pop()
            tried = self.trial([repair for repair in best.repairs if repair not in group])
            if tried.gap.is_good or (not best.gap.is_good and tried.gap.size <= _SPARED * least):
                best, least = tried, min(least, tried.gap.size)
            elif len(group) > 1:
                groups += [group[: len(group) // 2], group[len(group) // 2 :]]
        return best
