"""The posterior distribution of anything that the solved model gives, as Dynare's fields and as fan charts."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.estimation.posterior.draws import Sample
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.summaries import kernel_density, summarise
from dynpy.estimation.solution import Solution
from dynpy.model.failures import or_raise
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.console import Console
from dynpy.report.figures import Panel

Statistics = dict[str, np.ndarray]  # by Dynare's names. `deciles` and `density` have their own axes first


@dataclass(frozen=True, eq=False)
class Subsample:
    problem: EstimationProblem
    vectors: np.ndarray
    coverage: float
    has_densities: bool
    console: Console

    @classmethod
    def of(cls, problem: EstimationProblem, draws: Sample, options: Struct, console: Console) -> Subsample:
        count = options.whole("sub_draws" if options.get("sub_draws") else "posterior_max_subsample_draws", 1)
        has_densities = options.flag("estimation.moments_posterior_density.indicator")
        vectors = draws.spaced(min(count, draws.values.size))
        return cls(problem, vectors, options.number("mh_conf_sig"), has_densities, console)

    def each(self, what: str, compute: Callable[[Solution], Mapping[str, np.ndarray]]) -> dict[str, np.ndarray]:
        """Each array that `compute` gives, with a first axis for the draws."""
        stacked, count = dict[str, np.ndarray](), len(self.vectors)
        for number, x in enumerate(self.vectors):
            self.console.progress(f"posterior {what}: draw {number + 1:,} of {count:,}")
            for key, values in compute(or_raise(self.problem.solve(x))).items():
                if not number:
                    check_size(count * values.size, f"the posterior {what}", "list fewer variables, or lower sub_draws")
                    stacked[key] = np.empty((count, *values.shape))
                stacked[key][number] = values
        return stacked

    def statistics(self, draws: np.ndarray, variance: str = "Var", *, densities: bool = True) -> Statistics:
        found = summarise(draws, self.coverage)
        fields = {"Mean": found.mean, "Median": found.median, variance: found.variance, "deciles": found.deciles}
        fields |= {"HPDinf": found.lower, "HPDsup": found.upper}
        if densities and self.has_densities:
            curves = [kernel_density(column) for column in draws.reshape(len(draws), -1).T]
            fields["density"] = np.stack(curves, axis=-1).reshape(-1, 2, *draws.shape[1:])
        return fields


def by_name(statistics: Statistics, names: Sequence[str]) -> dict[str, dict[str, np.ndarray]]:
    """`STATISTIC.NAME`, where the names run along the last axis."""
    return {key: {name: it[..., place] for place, name in enumerate(names)} for key, it in statistics.items()}


def fan_panels(
    statistics: Statistics, labels: Sequence[str], x: np.ndarray, baseline: float | None = None
) -> list[Panel]:
    """The mean inside its interval, for each series that is not zero throughout."""
    columns = zip(labels, *(statistics[key].T for key in ("Mean", "HPDinf", "HPDsup")), strict=True)
    return [
        Panel(label, x, {label: mean}, baseline, (low, high))
        for label, mean, low, high in columns
        if np.abs([low, high]).max() > 1e-10
    ]
