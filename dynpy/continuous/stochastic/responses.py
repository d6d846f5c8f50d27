"""Expected paths after a jump in the states, exact at either order."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampling, ShortStep
from dynpy.numerics.matrices.arrays import Array, check_size
from dynpy.numerics.matrices.tensors import transform

_States = tuple[Array, Array]  # [state, impulse]: the linear part, and the second-order part


def impulse_responses(rule: Rule, impulses: Array, sampling: Sampling, periods: int, start: float = 0.0) -> Array:
    """[impulse, variable, period], after W jumps by each column of `impulses` at t = 0.

    The first period begins at `start`. A value is that at the beginning of its period, and a flow the mean over it.
    At second order a response is the change in the expected path, averaged over the states that the shock may find.
    """
    rule = rule.balanced
    return _expected(rule, rule.loadings @ impulses, sampling, periods, start)


def forecast(rule: Rule, states: Array, sampling: Sampling, periods: int) -> Array:
    """[period, variable], at first order, from these values of the states. A value is that at the end of its period."""
    deviations = ((states - rule.steady[rule.states]) / rule.balanced_units)[:, None]
    path = _expected(replace(rule.balanced, second=None), deviations, sampling, periods + 1, 0.0)[0].T
    return rule.steady[sampling.rows] + np.where(sampling.flows, path[:-1], path[1:])


def _expected(rule: Rule, moved: Array, sampling: Sampling, periods: int, start: float) -> Array:
    check_size(moved.shape[1] * len(sampling.rows) * periods, "the paths", "use fewer periods, or list fewer variables")
    states, count = (moved, np.zeros(moved.shape)), len(moved)
    if start:
        states = _Step.of(rule, Sampling.instants(sampling.rows, start)).after(states)
    step, flows = _Step.of(rule, sampling), sampling.flows[:, None]
    slopes, paths = rule.slopes[sampling.rows], np.empty((periods, len(sampling.rows), moved.shape[1]))
    for period in range(periods):
        linear, second = states
        paths[period] = slopes @ (linear + second)
        if rule.second:
            paths[period] += _squares(rule.second.gxx[sampling.rows], linear) / 2
        linear, second = step.after(states)
        if flows.any():
            means = slopes @ (linear[count:] + second[count : 2 * count])
            paths[period] = np.where(flows, means + (second[2 * count :] if rule.second else 0.0), paths[period])
        states = linear[:count], second[:count]
    return paths.transpose(2, 1, 0)


@dataclass(frozen=True, eq=False)
class _Step:
    """Over one period, from x to (x, m) as in `Sampling.with_means`.

    With flows, the rows of `quadratic` go on to the mean of gxx[x, x] / 2 for each variable.
    """

    linear: Array
    quadratic: Array | None

    @classmethod
    def of(cls, rule: Rule, sampling: Sampling) -> _Step:
        count, drift = len(rule.drift), sampling.with_means(rule.drift)
        short = ShortStep.of(drift, sampling.interval)
        if not rule.second:
            return cls(np.linalg.matrix_power(short.transition, 2**short.doublings)[:, :count], None)
        pushes = rule.second.fxx / 2
        if sampling.flows.any():
            means = rule.second.gxx[sampling.rows] / (2 * sampling.interval)
            pushes = np.concatenate([pushes, np.zeros(pushes.shape), means])

        def carried(transition: Array, forms: Array) -> Array:
            return np.concatenate([np.tensordot(transition, forms[: len(drift)], 1), forms[len(drift) :]])

        def from_start(forms: Array, transition: Array) -> Array:
            return transform(forms, *[transition[:count, :count]] * 2)

        nodes = zip(short.weights, short.at_nodes, short.at_nodes[::-1], strict=True)
        quadratic = np.sum([weight * carried(rest, from_start(pushes, past)) for weight, past, rest in nodes], axis=0)
        linear = short.transition
        for _ in range(short.doublings):
            linear, quadratic = linear @ linear, carried(linear, quadratic) + from_start(quadratic, linear)
        return cls(linear[:, :count], quadratic)

    def after(self, states: _States) -> _States:
        linear, second = (self.linear @ part for part in states)
        if self.quadratic is None:
            return linear, second
        gained = _squares(self.quadratic, states[0])
        gained[: len(second)] += second
        return linear, gained


def _squares(forms: Array, columns: Array) -> Array:
    """forms[x, x] for each column x."""
    return ((forms @ columns) * columns).sum(axis=1)
