"""Controlled paths as blocks: beside the paths of a continuous file, or with those of a discrete one in `shock_paths`.

Dynare lets no `shocks` block touch a period in which its variable is an instrument. `shock_paths` has no such rule.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.expressions import Expr, Name, Number, Range
from dynpy.syntax.stanzas import CONTROLLED_PATHS, END, SHOCK_PATHS, Stanza, stanza_block
from dynpy.syntax.statements import Option, RowsBlock
from dynpy.translate.shared.experiment import Targets, runs
from dynpy.translate.shared.trees import number
from dynpy.translate.time.discrete_shocks import span

Paths = Mapping[str, Array]  # of each exogenous variable, from period 1


def control_blocks(controls: Mapping[int, Targets]) -> Iterator[RowsBlock | None]:
    before: Targets = {}
    for period, targets in controls.items():
        yield stanza_block(CONTROLLED_PATHS, _learnt_in(period), _control_stanzas(targets, before, period))
        before = targets


def shock_paths_blocks(
    initial: Mapping[str, float],
    beliefs: Mapping[int, Paths],
    controls: Mapping[int, Targets],
    periods: int,
    spelt: Callable[[str, float], Expr],
) -> Iterator[RowsBlock | None]:
    """One block for each belief, with what it changes. A path longer than `periods` ends in its terminal value."""
    paths: Paths = {name: np.full(periods + 1, value) for name, value in initial.items()}
    targets: Targets = {}
    for period in sorted({*beliefs, *controls}):
        now, known, content = beliefs.get(period, paths), controls.get(period, targets), []
        for name, path in now.items():
            found = [
                r for r in runs(path[period - 1 :], period) if (paths[name][r.first - 1 : r.last] != r.value).any()
            ]
            spans = (_to_the_end(run.first, periods) if run.last > periods else span(*run[:2]) for run in found)
            content += [Stanza(Name(name), tuple(spans), tuple(spelt(name, run.value) for run in found))] * bool(found)
        yield stanza_block(SHOCK_PATHS, _learnt_in(period), [*content, *_control_stanzas(known, targets, period)])
        paths, targets = now, known


def _learnt_in(period: int) -> tuple[Option, ...]:
    return (Option("learnt_in", Number(period)),) if period > 1 else ()


def _to_the_end(first: int, periods: int) -> Expr:
    return Name(END) if first > periods else Range(Number(first), Name(END))


def _control_stanzas(targets: Targets, before: Targets, first: int) -> Iterator[Stanza]:
    for pair, values in targets.items():
        news = {period: value for period, value in values.items() if before.get(pair, {}).get(period) != value}
        filled = np.array([news.get(period, np.nan) for period in range(first, max(news, default=0) + 1)])
        if found := [run for run in runs(filled, first) if not np.isnan(run.value)]:
            spans = tuple(span(run.first, run.last) for run in found)
            yield Stanza(Name(pair[0]), spans, tuple(number(run.value) for run in found), Name(pair[1]))
