"""`moments_varendo`: the posterior of the theoretical moments and the variance decompositions."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dynpy.commands.estimation.posterior.distributions import Statistics, Subsample
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.moments import Tolerances
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.discrete.perturbation.moments import conditional_variances, theoretical_moments
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.numerics.matrices.moments import shares
from dynpy.report.tables import Table

_CORRELATION = "contemporeaneous_correlation"  # as Dynare spells it
_SYMMETRIC = ("covariance", _CORRELATION)  # only the upper triangle is stored
_WHOLE, _BY_HORIZON, _WITH_ERRORS = "VarianceDecomposition", "ConditionalVarianceDecomposition", "ME"


def report_moments(sample: Subsample, variables: ListedVariables, options: Struct, oo: Struct, output: Output) -> None:
    horizons = [int(step) for step in options.vector("conditional_variance_decomposition") if step >= 1]
    observed = sample.problem.observations.rows.tolist()
    measured = [place for place, row in enumerate(variables.rows) if row in observed]
    errors = [observed.index(variables.rows[place]) for place in measured]
    tolerances, lags = Tolerances.read(options), options.whole("ar")

    def moments(solution: Solution) -> dict[str, np.ndarray]:
        """The last two axes are those of the two names."""
        rule, covariance, rows = solution.rule, solution.shock_covariance, variables.rows
        stationary = tolerances.stationary_part(rule, covariance)
        if isinstance(solution, SampledSolution):
            found = theoretical_moments(rule, stationary, covariance, rows, lags)
            whole, by_horizon = solution.variances_by_shock(stationary, rows, horizons or [1])
        else:
            found = theoretical_moments(rule, stationary, covariance, rows, lags, factor := cholesky_factor(covariance))
            whole, by_horizon = np.asarray(found.by_shock), conditional_variances(rule, factor, rows, horizons or [1])
        parts = {_WHOLE: whole} | ({_BY_HORIZON: by_horizon.swapaxes(0, 1)} if horizons else {})
        if measured and solution.error_covariance.any():
            noise = solution.error_covariance.diagonal()[errors, None]
            for key, own in [(key, it[..., measured, :]) for key, it in parts.items()]:
                parts[key + _WITH_ERRORS] = np.concatenate([own, noise + 0 * own[..., :1]], axis=-1)
        arrays = {
            "covariance": found.covariance,
            _CORRELATION: found.correlations[0],
            "correlation": found.correlations[1:],
        }
        if not options.flag("contemporaneous_correlation"):
            del arrays[_CORRELATION]
        return {key: it for key, it in arrays.items() if it.size} | {key: shares(it) for key, it in parts.items()}

    fields = {}
    for key, draws in sample.each("moments", moments).items():
        statistics, has_errors = sample.statistics(draws, "Variance"), key.endswith(_WITH_ERRORS)
        names = [variables.names[place] for place in measured] if has_errors else variables.names
        others = [*variables.shocks, *[_WITH_ERRORS] * has_errors] if _WHOLE in key else names
        fields[key] = _by_pair(
            statistics, names, others, _LAYOUTS.get(key.removesuffix(_WITH_ERRORS)), key in _SYMMETRIC
        )
        if key.startswith(_BY_HORIZON):
            fields[key]["Steps"] = np.array(horizons)
        if _WHOLE in key:
            _show_shares(key, statistics["Mean"], names, others, horizons, output)
    oo["PosteriorTheoreticalMoments.dsge"] = fields


def _by_lag(statistic: str, values: np.ndarray) -> Any:
    return list(np.moveaxis(values, -1, 0)) if statistic in ("deciles", "density") else values


_LAYOUTS: dict[str, Callable[[str, np.ndarray], Any]] = {
    "correlation": _by_lag,
    _BY_HORIZON: lambda _, values: np.atleast_2d(values),
}


def _by_pair(
    statistics: Statistics,
    names: Sequence[str],
    others: Sequence[str],
    layout: Callable[[str, np.ndarray], Any] | None,
    is_symmetric: bool,
) -> dict[str, Any]:
    """`STATISTIC.NAME.OTHER`."""
    return {
        statistic: {
            name: {
                other: layout(statistic, values[..., i, j]) if layout else values[..., i, j]
                for j, other in enumerate(others)
                if j >= i or not is_symmetric
            }
            for i, name in enumerate(names)
        }
        for statistic, values in statistics.items()
    }


def _show_shares(
    key: str, means: np.ndarray, names: Sequence[str], shocks: Sequence[str], horizons: Sequence[int], output: Output
) -> None:
    kind = "conditional variance decomposition" if key.startswith(_BY_HORIZON) else "variance decomposition"
    title = f"Posterior mean {kind} (in percent){' with measurement error' * key.endswith(_WITH_ERRORS)}"
    tables = zip(horizons, means, strict=True) if key.startswith(_BY_HORIZON) else [(0, means)]
    for horizon, values in tables:
        table, name = Table(names, shocks, 100 * values, "VARIABLE"), f"posterior_{key}{horizon or ''}"
        output.tables[name] = table
        output.show(f"{title} Period {horizon}" if horizon else title, table, name, ".2f")
