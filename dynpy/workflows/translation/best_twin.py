"""Tries the forms of a twin in turn, for the translations that are written from one."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.textbook.explain_verdict import explained
from dynpy.translate.time.textbook.twin import Twin
from dynpy.workflows.translation.textbook import Source, candidate_twins

_BAD = {Outcome.FAILED, Outcome.FAR}


def best_twin(
    source: Source, write: Callable[[Twin], str], check: Callable[[str], Verdict], *, plain_first: bool = False
) -> tuple[Twin, str, Verdict]:
    """The first that passes its check, or else the one with the smallest gap.

    With `plain_first`, the form with no repairs is tried before the twin's own, and kept if it is close.
    """
    tried: dict[str, tuple[Twin, Verdict]] = {}
    for twin, rejected in _candidates(source, plain_first):
        if (text := write(twin)) not in tried:
            tried[text] = twin, check(text)
        if tried[text][1].outcome not in rejected:
            break
    else:
        text = min(tried, key=lambda each: math.inf if (gap := tried[each][1].gap) is None else gap)
    twin, verdict = tried[text]
    return twin, text, explained(verdict, twin)


def _candidates(source: Source, plain_first: bool) -> Iterator[tuple[Twin, set[Outcome]]]:
    """Each with the outcomes after which the search goes on."""
    for twin in candidate_twins(source):
        if plain_first:
            yield twin.with_repairs(()), {Outcome.FAIR, *_BAD}
        yield twin, _BAD
    # With every lag and lead read in full, a root L becomes 1 + (L - 1)*step.
    yield twin.with_repairs(twin.plan.rule.repairs), _BAD
