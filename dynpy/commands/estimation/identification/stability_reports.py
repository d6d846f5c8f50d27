"""The tables and figures of `sensitivity`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.runtime.output import Output
from dynpy.estimation.parameters import EstimatedParameter
from dynpy.estimation.stability import Outcome, Tests, correlations, share_below, smirnov
from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.report.figures import Panel
from dynpy.report.parameter_charts import Clouds
from dynpy.report.tables import Table, kept_rows

OUTCOME_WORDS = {
    Outcome.UNIQUE: ("stable", "a unique stable solution"),
    Outcome.INDETERMINATE: ("indeterminate", "many stable solutions (indeterminacy)"),
    Outcome.EXPLOSIVE: ("explosive", "no stable solution (explosive)"),
    Outcome.NO_STEADY_STATE: ("no steady state", "no steady state that could be found"),
    Outcome.OTHER_FAILURE: ("other failure", "no solution for another reason, such as singular equations"),
}
_COLOURS = ("tab:blue", "tab:orange", "darkred", "tab:gray", "tab:purple")  # by outcome
_RESTRICTED = "restrictions met"
_FEWEST_FOR_CORRELATION = 10
_MAPPED = 3  # the parameters whose pairs are drawn
_POINTS = 200


@dataclass(frozen=True, eq=False)
class Sample:
    parameters: Sequence[EstimatedParameter]
    vectors: Array  # [draw, parameter]
    varied: Indices
    outcomes: Indices
    codes: Array  # Dynare's `info`
    meets: Mask | None  # whether a draw solves and meets the restrictions on responses and moments, if there are any

    @property
    def unique(self) -> Mask:
        return self.outcomes == Outcome.UNIQUE

    @property
    def draws(self) -> Array:
        return self.vectors[:, self.varied]

    @property
    def names(self) -> list[str]:
        return labels([self.parameters[index] for index in self.varied])


class _Split(NamedTuple):
    name: str
    phrase: str
    inside: Mask
    outside: Mask


def report_sample(output: Output, sample: Sample, source: str, options: Options) -> None:
    output.forget(
        name for name in (*output.tables, *output.charts, *output.report_charts) if name.startswith("sensitivity")
    )
    _report_shares(output, sample, source)
    columns: dict[str, Array] = {}
    pairs: dict[str, tuple[float, float]] = {}
    strongest = np.zeros(len(sample.varied))
    for split in _splits(sample):
        tests = smirnov(sample.draws[split.inside], sample.draws[split.outside])
        columns |= {f"{split.name} d": tests.statistics, f"{split.name} p": tests.p_values}
        deciding = tests.p_values < options.get("pvalue_ks", 1e-3)
        strongest = np.maximum(strongest, tests.statistics * deciding * (split.name != _RESTRICTED))
        _report_deciders(output, sample, split, tests, deciding)
        pairs |= _report_pairs(output, sample, split, options)
    values = np.reshape(list(columns.values()), (len(columns), len(sample.varied))).T
    output.tables["sensitivity_tests"] = Table(sample.names, list(columns), values, "parameter")
    output.tables["sensitivity_correlations"] = _pair_table(pairs)
    _draw_map(output, sample, strongest)


def _splits(sample: Sample) -> Iterator[_Split]:
    """Those with draws on both sides. With only two outcomes, the second split would repeat the first."""
    present = [outcome for outcome in Outcome if (sample.outcomes == outcome).any()]
    for outcome in present if len(present) > 2 else present[:-1]:
        yield _Split(*OUTCOME_WORDS[outcome], sample.outcomes == outcome, sample.outcomes != outcome)
    if sample.meets is not None and sample.meets.any() and (breaks := sample.unique & ~sample.meets).any():
        yield _Split(_RESTRICTED, "a solution that meets the restrictions", sample.meets, breaks)


def _report_shares(output: Output, sample: Sample, source: str) -> None:
    total, sets = len(sample.outcomes), {words: sample.outcomes == outcome for outcome, words in OUTCOME_WORDS.items()}
    columns: dict[str, np.ndarray] = {"outcome": sample.outcomes}
    if sample.meets is not None:
        sets[_RESTRICTED, "a unique stable solution that meets the restrictions"] = columns[_RESTRICTED] = sample.meets
    counts = np.array([marked.sum() for marked in sets.values()])
    output.tables["sensitivity"] = Table(
        [name for name, _ in sets], ["share", "draws"], np.column_stack([counts / total, counts]), "outcome"
    )
    output.tables["sensitivity_draws"] = Table(
        range(1, total + 1), [*sample.names, *columns], np.column_stack([sample.draws, *columns.values()]), "draw"
    )
    lines = [
        f"  {count / total:6.1%} give {phrase}"
        for (name, phrase), count in zip(sets, counts, strict=True)
        if count or name != OUTCOME_WORDS[Outcome.OTHER_FAILURE][0]
    ]
    output.note("\n".join([f"STABILITY of {total:,} draws, {source}", *lines]))


def _report_deciders(output: Output, sample: Sample, split: _Split, tests: Tests, deciding: Mask) -> None:
    if not deciding.any():
        output.note(f"No single parameter decides whether a draw has {split.phrase}.")
        return
    order, draws, names = np.argsort(-tests.statistics, kind="stable"), sample.draws, sample.names
    medians = [np.median(draws[marked], axis=0) for marked in (split.inside, split.outside)]
    headings = ["Smirnov d", "p-value", "median if so", "median if not"]
    table = Table([names[k] for k in order], headings, np.column_stack([*tests, *medians])[order], "parameter")
    file = f"sensitivity_{split.name.replace(' ', '_')}"
    output.show(f"What decides whether a draw has {split.phrase}", kept_rows(table, deciding[order]), file, ".3f")
    panels = []
    for index in order[deciding[order]]:
        points = np.linspace(draws[:, index].min(), draws[:, index].max(), _POINTS)
        sides = {split.name: split.inside, "the rest": split.outside}
        lines = {label: share_below(draws[:, index], marked, points) for label, marked in sides.items()}
        panels.append(Panel(f"{names[index]} (d = {tests.statistics[index]:.2f})", points, lines))
    output.plot(file, panels, f"The share of draws below each value: {split.name}, and the rest", "value")


def _report_pairs(output: Output, sample: Sample, split: _Split, options: Options) -> dict[str, tuple[float, float]]:
    """A correlation among the draws of one outcome shows two parameters that decide it together."""
    if split.inside.sum() < _FEWEST_FOR_CORRELATION:
        return {}
    (values, p_values), names = correlations(sample.draws[split.inside]), sample.names
    notable = (p_values < options.get("pvalue_corr", 1e-5)) & (np.abs(values) > options.get("alpha2_stab", 0.0))
    places = sorted(np.argwhere(np.triu(notable, 1)).tolist(), key=lambda pair: -abs(values[*pair]))
    pairs = {f"{names[i]}, {names[j]}": (values[i, j], p_values[i, j]) for i, j in places}
    title = f"Parameters that go together in the draws with {split.phrase}"
    output.show(title, _pair_table(pairs), f"sensitivity_pairs_{split.name.replace(' ', '_')}", ".3f")
    return {f"{split.name}: {pair}": numbers for pair, numbers in pairs.items()}


def _pair_table(pairs: dict[str, tuple[float, float]]) -> Table:
    return Table(list(pairs), ["correlation", "p-value"], np.reshape(list(pairs.values()), (-1, 2)), "pair")


def _draw_map(output: Output, sample: Sample, strongest: Array) -> None:
    """Every draw by its outcome, for each two of the parameters that decide most."""
    chosen = np.argsort(-strongest, kind="stable")[: min(max(np.count_nonzero(strongest), 2), _MAPPED)]
    if output.draws and strongest.any() and len(chosen) > 1:
        names, draws = sample.names, sample.draws
        panels = [Panel(names[i], draws[:, i], {names[j]: draws[:, j]}) for i, j in combinations(chosen, 2)]
        kinds = [(OUTCOME_WORDS[it][0], _COLOURS[it], sample.outcomes == it) for it in Outcome if it in sample.outcomes]
        output.keep_charts({"sensitivity_map": Clouds(panels, "The outcome of each draw", kinds=kinds)})
