"""Forecasts of a first-order rule in which chosen shocks, as surprises, keep chosen variables on given paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import Indices
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.factorisation import BlockFactorisation

_NO_EFFECT = 1e-12  # effects with a smaller reciprocal condition number, once balanced, are dependent


@dataclass(frozen=True, eq=False)
class Targets:
    """Shock `instruments[k]` is free in the periods in which `variables[k]` has a value, and 0 in all others."""

    variables: Indices
    instruments: Indices
    values: Array  # [period, k], and NaN where the variable is left alone


@dataclass(frozen=True, eq=False)
class Distribution:
    """Each is [period, variable]."""

    mean: Array
    lower: Array
    upper: Array


def uncontrollable(rule: DecisionRule, targets: Targets) -> tuple[int, Indices] | None:
    """The first period, from 1, whose instruments cannot move its variables independently; and which these are."""
    active = ~np.isnan(targets.values)
    for period in np.sort(np.unique(active, axis=0, return_index=True)[1]).tolist():
        chosen = np.flatnonzero(active[period])
        block = rule.ghu[np.ix_(targets.variables[chosen], targets.instruments[chosen])]
        if chosen.size and BlockFactorisation(block).rcond < _NO_EFFECT:
            return period + 1, chosen
    return None


def forecast_given(
    rule: DecisionRule, start: Array, shocks: Array, targets: Targets, coverage: float
) -> tuple[Distribution, Distribution]:
    """The distribution of a forecast in which the instruments keep the chosen variables on their targets.

    With y(t) = steady + ghx s(t-1) + ghu u(t), the instruments e that hold the variables c solve
    ghu[c, e] u_e(t) = target(t) - y_c(t), where y_c(t) is taken at u_e = 0. This is the method that Dynare's manual
    gives for `conditional_forecast`.

    `start` holds the n levels in period 0. `shocks` is [period, path, shock], and the instruments' own draws in it are
    ignored. Returns the variables from period 0 on, and the instruments from period 1 to the last row of the targets.
    Each band holds the share `coverage` of the paths.
    """
    variables, instruments = [np.tile(start, (3, 1))], []
    states = (start - rule.steady)[None, rule.states]
    drawn = rule.ghu.copy()
    drawn[:, targets.instruments] = 0.0
    for period, draws in enumerate(shocks):
        levels = rule.steady + states @ rule.ghx.T + draws @ drawn.T
        if period < len(targets.values):
            needed = np.zeros((len(draws), len(targets.instruments)))
            chosen = np.flatnonzero(~np.isnan(targets.values[period]))
            rows, effects = targets.variables[chosen], rule.ghu[:, targets.instruments[chosen]]
            if chosen.size:
                gaps = targets.values[period, chosen] - levels[:, rows]
                needed[:, chosen] = BlockFactorisation(effects[rows]).solve(gaps.T).T
            levels += needed[:, chosen] @ effects.T
            instruments.append(_summary(needed, coverage))
        variables.append(_summary(levels, coverage))
        states = levels[:, rule.states] - rule.steady[rule.states]
    return _stacked(variables, len(start)), _stacked(instruments, len(targets.instruments))


def _summary(draws: Array, coverage: float) -> Array:
    """The mean, and the draws whose ranks are nearest to each end of the band."""
    ranks = [max(int(len(draws) * (1 + side * coverage) / 2 + 0.5), 1) - 1 for side in (-1, 1)]
    return np.vstack([draws.mean(axis=0), np.sort(draws.T.copy())[:, ranks].T])


def _stacked(summaries: Sequence[Array], width: int) -> Distribution:
    return Distribution(*np.reshape(summaries, (len(summaries), 3, width)).transpose(1, 0, 2))
