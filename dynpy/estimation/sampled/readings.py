"""How each series is read off the path of the model: at a date, as a mean over periods, or by a formula with lags."""

from __future__ import annotations

import math

import numpy as np

from dynpy.continuous.stochastic.rule import Rule
from dynpy.discrete.perturbation.system import VariableOrder
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.observables import SampledLayout
from dynpy.numerics.matrices.arrays import Array, Indices

_NOISE, _INSTANT, _MEAN = range(3)


class Readings:
    """One period brings s = (w, x, m): the means w of the white noises, the p states x at its end, and their means m
    over the period, if there is a flow.

    The rows are the series, then a memory for each series that has lags, then x. Each row is a function of s, plus
    `recall` times the last period's memory. The j-th memory of a series is what is known already of it j periods on.
    """

    def __init__(self, layout: SampledLayout, model: ContinuousModel, processes: Indices) -> None:
        self.layout, self._declared, self._formulas = layout, model.declared_order, None
        terms = [(name, name, 0) for name in layout.declared if name not in layout.equations]
        self._plain = np.ones(len(terms))
        if layout.equations:
            from dynpy.estimation.sampled.formulas import Formulas

            self._formulas = Formulas(layout)
            terms += self._formulas.terms
        self._defined = [layout.position[name] for name in layout.equations]
        sources = {name: model.position[name] for name in layout.declared}
        sources |= {model.shocks[column]: model.size + k for k, column in enumerate(processes)}
        # A term of a flow is spread over the periods of its span. A varexo_det is a constant.
        spread = [
            (term, name, source, lag + back)
            for term, (name, source, lag) in enumerate(terms)
            for back in range(layout.spans.get(name, 1))
            if source in sources or source in layout.shocks
        ]
        rows = {(name, 0): row for row, name in enumerate(layout.endogenous)}
        for _, name, _, lag in spread:
            for ahead in range(1, lag + 1):
                rows.setdefault((name, ahead), len(rows))
        self.recall = np.zeros((len(rows), len(rows) - layout.size))
        for (name, ahead), row in list(rows.items())[layout.size :]:
            self.recall[rows[name, ahead - 1], row - layout.size] = 1.0

        def cell(name: str, source: str, lag: int) -> tuple[int, int, int]:
            if source not in sources:
                return _NOISE, rows[name, lag], layout.position[source]
            return _MEAN if name in layout.spans else _INSTANT, rows[name, lag], sources[source]

        self._shape = 3, len(rows), max(model.size + len(processes), len(layout.shocks))
        self._cells = np.ravel_multi_index(np.array([cell(*one[1:]) for one in spread]).T, self._shape)
        self._terms = np.array([term for term, *_ in spread])
        self._shares = np.array([1 / layout.spans.get(name, 1) for _, name, *_ in spread])
        self._orders: dict[int, VariableOrder] = {}

    def at(self, rule: Rule, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        """The steady state of each series, and the slopes of the series and the memories on s."""
        steady, weights = self._weights(rule, exogenous, parameters)
        on_states = weights[_INSTANT : _MEAN + bool(self.layout.spans), :, : len(rule.slopes)] @ rule.slopes
        return steady, np.hstack([weights[_NOISE, :, : len(rule.covariance)], *on_states])

    def backwards(
        self, rule: Rule, exogenous: Array, parameters: Array, by_series: Array, by_readings: Array
    ) -> tuple[Array, Array, Array]:
        """From the derivatives of some number by the results of `at` to those by `steady`, `slopes` and parameters."""
        weights, (count, states), shocks = (
            self._weights(rule, exogenous, parameters)[1],
            rule.slopes.shape,
            len(rule.covariance),
        )
        by_weights, by_slopes = np.zeros(self._shape), np.zeros(rule.slopes.shape)
        by_weights[_NOISE, :, :shocks] = by_readings[:, :shocks]
        for kind, first in zip((_INSTANT, _MEAN), range(shocks, by_readings.shape[1], states), strict=False):
            by_weights[kind, :, :count] = by_readings[:, first : first + states] @ rule.slopes.T
            by_slopes += weights[kind, :, :count].T @ by_readings[:, first : first + states]
        by_plain, by_steady, by_parameters = by_series.copy(), np.zeros(count), np.zeros(len(parameters))
        by_plain[self._defined] = 0.0
        by_steady[self._declared] = by_plain[: len(self._declared)]
        if self._formulas:
            terms = len(self._plain) + len(self._formulas.terms)
            by_terms = np.bincount(self._terms, by_weights.ravel()[self._cells] * self._shares, terms)
            by_results: Array = np.concatenate([by_series[self._defined], by_terms[len(self._plain) :]], dtype=float)
            point = rule.steady[self._declared], exogenous, parameters
            by_variables, by_parameters = self._formulas.backwards(*point, by_results)
            by_steady[self._declared] += by_variables
        return by_steady, by_slopes, by_parameters

    def _weights(self, rule: Rule, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        """The steady state, and each row's weights on the noises, on the variables at the date, and on their means."""
        steady, slopes = np.zeros(self.layout.size), self._plain
        steady[: len(self._declared)] = variables = rule.steady[self._declared]
        if self._formulas:
            steady[self._defined], own = self._formulas(variables, exogenous, parameters)
            slopes = np.concatenate([slopes, own])
        weights = np.bincount(self._cells, slopes[self._terms] * self._shares, math.prod(self._shape))
        return steady, weights.astype(float, copy=False).reshape(self._shape)

    def order(self, states: int) -> VariableOrder:
        """Of the rows, of which all but the series are carried from one period to the next."""
        if states not in self._orders:
            carried = np.arange(len(self.recall) + states) >= self.layout.size
            self._orders[states] = VariableOrder.of(carried, np.zeros_like(carried))
        return self._orders[states]
