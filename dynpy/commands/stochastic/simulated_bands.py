"""The bands of a forecast above first order: quantiles of simulated paths, from the draws of Dynare 7."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.stochastic.selection import Selection, measurement_errors
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import Simulator
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.normal_draws import standard_normal

Bands = Mapping[str, np.ndarray]  # by the suffix of their fields, the two bounds as [bound, period, variable]


def simulated_bands(
    rule: DecisionRule,
    selection: Selection,
    start: np.ndarray,
    horizon: int,
    shocks: ShockDraws,
    options: Struct,
    M: Struct,
) -> Bands:
    rows, count = selection.rows, options.whole("forecast_replic", 1)
    hint = "shorten the horizon, list fewer variables, or lower options_.forecast_replic"
    check_size(horizon * count * max(len(rows), rule.g1.shape[1]), "the simulated forecasts", hint)
    simulator = Simulator(rule, rows, options.flag("pruning"))
    paths = simulator.run(simulator.start(start, count), shocks.draw(horizon, count))[0] + rule.steady[rows]
    coverage = options.number("forecasts.conf_sig")

    def bounds(values: np.ndarray) -> np.ndarray:
        return np.quantile(values, [(1 - coverage) / 2, (1 + coverage) / 2], axis=1, method="hazen")

    bands = dict.fromkeys(("", "_exact"), bounds(paths))
    if any(measurement_errors(selection.model, options, M).values()):
        bands["_ME"] = bounds(paths + _measurement_draws(selection, horizon, count, shocks.random(), options, M))
    return bands


def _measurement_draws(
    selection: Selection, horizon: int, count: int, random: np.random.Generator, options: Struct, M: Struct
) -> np.ndarray:
    """[period, path, listed variable]. Dynare draws for the starting period too."""
    observed = options.texts("varobs")
    covariance = M.matrix("H", (len(observed),) * 2)
    factor = cholesky_factor(covariance)[:, np.diag(covariance) > 0]
    standard = standard_normal(random, count * (horizon + 1) * factor.shape[1]).reshape(count, horizon + 1, -1)
    listed = np.array([[name == other for other in observed] for name in selection.names])
    return standard[:, 1:].swapaxes(0, 1) @ (listed @ factor).T
