"""Figures of priors, of the posterior around its mode, and of the draws."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from dynpy.commands.catalog.posterior import DEFAULTS
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.priors import Prior
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.convergence import autocovariances, brooks_gelman
from dynpy.report.figures import Panel

_CURVE_POINTS, _TRACE_POINTS, _LENGTHS, _LAGS = 512, 1000, 30, 100
_WIDTHS_SHOWN = 10
_MEASURES = ("interval", "m2", "m3")


def prior_curve(prior: Prior) -> np.ndarray:
    """Rows of (value, density), without the far tails that would flatten a figure."""
    low, middle, high = prior.quantile(np.array([0.001, 0.5, 0.999]))
    x = np.linspace(low, min(high, middle + 8 * prior.spread), _CURVE_POINTS)
    return np.column_stack([x, np.exp(prior.log_density(x))])


def plot_priors(problem: EstimationProblem, output: Output) -> None:
    curves = zip(labels(problem.parameters), map(prior_curve, problem.priors), strict=True)
    panels = [Panel(label, curve[:, 0], {"prior": curve[:, 1]}, 0.0) for label, curve in curves]
    output.plot(f"{output.name}_Priors", panels, "Priors", "")


def plot_posteriors(
    problem: EstimationProblem, densities: Sequence[np.ndarray], mode: np.ndarray, output: Output
) -> None:
    panels = []
    for label, prior, density, mark in zip(labels(problem.parameters), problem.priors, densities, mode, strict=True):
        if np.isnan(density).any():
            continue
        # The prior's centre is in view, and the posterior keeps its own fine grid.
        ends = np.concatenate([density[[0, -1], 0], prior.quantile(np.array([0.1, 0.9]))])
        x = np.union1d(density[:, 0], np.linspace(ends.min(), ends.max(), _CURVE_POINTS))
        posterior = np.interp(x, density[:, 0], density[:, 1], left=0, right=0)
        before = np.minimum(np.exp(prior.log_density(x)), 2 * posterior.max())
        panels.append(Panel(label, x, {"posterior": posterior, "prior": before}, 0.0, dashed=["prior"], mark=mark))
    output.plot(f"{output.name}_PriorsAndPosteriors", panels, "Priors and posteriors, with the mode dotted", "")


def slices(surface: Surface, mode: np.ndarray, widths: np.ndarray, options: Struct) -> Iterator[np.ndarray]:
    """For each parameter, the points of `mode_check` at which it alone has moved."""
    size, count = options.number("mode_check.neighbourhood_size"), options.whole("mode_check.number_of_points", 2)
    reach = np.maximum(size * np.abs(mode), widths) if np.isfinite(size) else 10 * surface.spread
    if size == DEFAULTS["mode_check.neighbourhood_size"]:  # a plunge far away would flatten the peak
        reach = np.minimum(reach, _WIDTHS_SHOWN * widths)
    below, above = (np.minimum(reach, 0.95 * room) for room in (mode - surface.lower, surface.upper - mode))
    if options.flag("mode_check.symmetric_plots"):
        has_room = (nearer := np.minimum(below, above)) > widths
        below, above = np.where(has_room, nearer, below), np.where(has_room, nearer, above)
    for index in range(len(mode)):
        steps = np.union1d(np.linspace(-below[index], above[index], count + 1), [0.0])
        yield np.clip(mode + np.outer(steps, np.arange(len(mode)) == index), surface.lower, surface.upper)


def plot_mode_check(
    problem: EstimationProblem, surface: Surface, mode: np.ndarray, widths: np.ndarray, options: Struct, output: Output
) -> None:
    """A gap in a line is where the model has no solution."""
    if not output.draws:
        return
    panels, moved = [], slices(surface, mode, widths, options)
    for index, (label, points) in enumerate(zip(labels(problem.parameters), moved, strict=True)):
        values = np.array([surface(x) for x in points])
        values[np.isinf(values)] = np.nan
        lines = {"log posterior": values}
        if problem.bayesian:  # shifted to meet the posterior at the mode
            lines["log likelihood"] = values - [problem.log_prior(x) - problem.log_prior(mode) for x in points]
        panels.append(Panel(label, points[:, index], lines, dashed=["log likelihood"], mark=mode[index]))
    output.plot(f"{output.name}_CheckPlots", panels, "Mode check, with the mode dotted", "")


def plot_brooks_gelman(names: Sequence[str], draws: np.ndarray, values: np.ndarray, output: Output) -> None:
    """The two lines of a panel meet and level off as the chains converge."""
    lengths = np.linspace(values.shape[1] / _LENGTHS, values.shape[1], _LENGTHS).astype(int)
    thinning = max(values.shape[1] // 20_000, 1)

    def panels(name: str, chains: np.ndarray) -> list[Panel]:
        measures = zip(_MEASURES, brooks_gelman(chains[:, ::thinning], (lengths // thinning).tolist()), strict=True)
        return [
            Panel(f"{name} ({measure})", lengths, {"pooled": pooled, "within": within}, dashed=["within"])
            for measure, (pooled, within) in measures
        ]

    each = [panel for index, name in enumerate(names) for panel in panels(name, draws[:, :, index])]
    output.plot(f"{output.name}_udiag", each, "Convergence of each parameter (Brooks and Gelman)", "draws")
    output.plot(
        f"{output.name}_mdiag", panels("log posterior", values), "Joint convergence (Brooks and Gelman)", "draws"
    )


def trace_panel(label: str, series: np.ndarray, chains: Sequence[int]) -> Panel:
    """`series` is [chain, draw], and `chains` count from 1. One chain gets a moving average beside it."""
    length = series.shape[1]
    shown = np.arange(0, length, max(length // _TRACE_POINTS, 1))
    lines = {f"chain {chain}": series[chain - 1, shown] for chain in chains}
    if len(chains) == 1:
        sums, half = np.append(0, np.cumsum(series[chains[0] - 1])), max(length // 40, 1)
        first, last = np.maximum(shown - half, 0), np.minimum(shown + half, length)
        lines["moving average"] = (sums[last] - sums[first]) / (last - first)
    return Panel(label, shown + 1, lines)


def autocorrelation_panel(label: str, series: np.ndarray) -> Panel:
    covariances = autocovariances(series)[: _LAGS + 1]
    return Panel(label, np.arange(len(covariances)), {label: covariances / covariances[0]}, 0.0)
