"""The decision rule of a continuous-time model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.numerics.matrices.covariance import cholesky_factor


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """The terms that `Rule` names with two letters, for n variables, p states and m shocks."""

    gxx: Array  # n by p by p
    gss: Array  # n
    fxx: Array  # p by p by p
    fss: Array  # p
    sx: Array  # p by p by m: the state that moves, the state that its loading depends on, and the shock


@dataclass(frozen=True, eq=False)
class Rule:
    """With x the deviations of the p `states` from `steady`, the n variables are

        y = steady + slopes x + (gxx[x, x] + gss) / 2,
        dx = (drift x + (fxx[x, x] + fss) / 2) dt + (loadings + sx[x]) dW,

    where the m Brownian motions W have `covariance` for each unit of time.
    """

    steady: Array
    states: Indices
    slopes: Array  # n by p
    drift: Array  # p by p
    loadings: Array  # p by m
    covariance: Array  # m by m
    roots: np.ndarray  # the finite ones, by rising real part
    units: Array  # p: sizes of the states in which the matrices are balanced
    second: SecondOrder | None = None
    processes: tuple[int, ...] = ()  # the persistent exogenous variables, which are the last of y

    @property
    def order(self) -> int:
        return 2 if self.second else 1

    @cached_property
    def factor(self) -> Array:
        """Column j is one standard deviation of what the earlier shocks leave unexplained in shock j."""
        return cholesky_factor(self.covariance)

    @cached_property
    def balanced_units(self) -> Array:
        """`units` leave a factor free for each group of states that move together. The shocks' effects fix it."""
        linked = (self.drift != 0) | (self.drift.T != 0) | np.eye(len(self.drift), dtype=bool)
        while ((wider := linked @ linked.astype(float) > 0) != linked).any():
            linked = wider
        effects = (linked * np.abs(self.loadings @ self.factor).sum(axis=1) / self.units).max(axis=1, initial=0.0)
        return self.units * np.where(effects > 0, effects, 1.0)

    @cached_property
    def balanced(self) -> Rule:
        """Orthogonal methods need this form."""
        return self.in_units(self.balanced_units)

    def in_units(self, units: Array) -> Rule:
        """The same variables y, as functions of x / units."""
        second = self.second
        square, down = np.outer(units, units), units[:, None]
        if second:
            fxx, sx = second.fxx * square / down[..., None], second.sx * down / down[..., None]
            second = SecondOrder(second.gxx * square, second.gss, fxx, second.fss / units, sx)
        slopes, drift, loadings = self.slopes * units, self.drift * units / down, self.loadings / down
        return replace(self, slopes=slopes, drift=drift, loadings=loadings, units=self.units / units, second=second)

    def in_logs(self, logged: Indices) -> Rule:
        """Of a first-order rule, with the logarithms of these variables in their place."""
        sizes, steady = np.ones(len(self.steady)), self.steady.copy()
        sizes[logged], steady[logged] = steady[logged], np.log(steady[logged])
        own = sizes[self.states]
        return replace(
            self,
            steady=steady,
            slopes=self.slopes * own / sizes[:, None],
            drift=self.drift * own / own[:, None],
            loadings=self.loadings / own[:, None],
            units=self.units / own,
        )
