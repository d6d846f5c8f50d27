"""What is estimated, and how a vector of estimates becomes parameters and covariance matrices."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from dynpy.estimation.priors import Prior
from dynpy.messages.diagnostics import Place
from dynpy.numerics.matrices.arrays import Array

_ROUNDING = 1e-12  # a correlation matrix may have a root this far below zero


class Target(Enum):
    """In the order of Dynare's vector. Each value is the field of `oo_.posterior_mode` and its like."""

    SHOCK_DEVIATION = "shocks_std"
    ERROR_DEVIATION = "measurement_errors_std"
    SHOCK_CORRELATION = "shocks_corr"
    ERROR_CORRELATION = "measurement_errors_corr"
    PARAMETER = "parameters"


@dataclass(frozen=True)
class EstimatedParameter:
    target: Target
    names: tuple[str, ...]  # two for a correlation
    places: tuple[int, ...]  # among the parameters, the shocks or the observables
    start: float
    lower: float = -math.inf  # the author's bounds
    upper: float = math.inf
    prior: Prior | None = None
    jump_scale: float = math.nan
    at: Place = field(default=None, compare=False)

    @property
    def name(self) -> str:
        """As in `bayestopt_.name`."""
        return self.names[0] if len(self.names) == 1 else f"corr {', '.join(self.names)}"

    @property
    def field(self) -> str:
        return "_".join(self.names)

    @property
    def written(self) -> str:
        """As `estimated_params` names it."""
        return f"stderr {self.name}" if self.target in (Target.SHOCK_DEVIATION, Target.ERROR_DEVIATION) else self.name


def located(estimated: Sequence[EstimatedParameter], target: Target) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For those of one kind: the places in the vector, and the first and the last of their own `places`."""
    found = [(k, one.places[0], one.places[-1]) for k, one in enumerate(estimated) if one.target is target]
    entries, rows, columns = np.array(found, dtype=np.intp).reshape(-1, 3).T
    return entries, rows, columns


class EstimatedCovariance:
    """A covariance matrix with some standard deviations and correlations taken from the vector of estimates.

    A calibrated pair keeps its correlation as the deviations change. If `correlation` has none for the pair, it was
    given as a covariance, and keeps that.
    """

    def __init__(
        self, covariance: Array, correlation: Array, estimated: Sequence[EstimatedParameter], kinds: Sequence[Target]
    ) -> None:
        self.calibrated, self._correlation = covariance, correlation.copy()
        self._deviations, self._pairs = (located(estimated, kind) for kind in kinds)
        np.fill_diagonal(self._correlation, 1.0)
        self._held = (covariance != 0) & (self._correlation == 0)
        _, rows, columns = self._pairs
        self._held[rows, columns] = self._held[columns, rows] = False
        self.is_estimated = bool(self._deviations[0].size or rows.size)
        self.holds_covariances = self.is_estimated and bool(self._held.any())
        self._is_diagonal = not rows.size and np.count_nonzero(self._correlation + self._held) == len(covariance)

    def correlation(self, values: Array) -> Array:
        correlation, (entries, rows, columns) = self._correlation.copy(), self._pairs
        correlation[rows, columns] = correlation[columns, rows] = values[entries]
        return correlation

    def at(self, values: Array) -> Array:
        if not self.is_estimated:
            return self.calibrated
        variances, (entries, rows, _) = self.calibrated.diagonal().copy(), self._deviations
        variances[rows] = values[entries] ** 2
        if self._is_diagonal:
            return np.diag(variances)
        deviations = np.sqrt(variances)
        return np.where(self._held, self.calibrated, self.correlation(values) * np.outer(deviations, deviations))

    def backwards(self, values: Array, by_covariance: Array, slopes: Array) -> None:
        """From the derivatives of some number by `at(values)`, put those by the vector in their places of `slopes`."""
        if not self.is_estimated:
            return
        deviations, (entries, rows, _) = np.sqrt(self.at(values).diagonal()), self._deviations
        by_deviations = 2 * (by_covariance * self.correlation(values)) @ deviations
        slopes[entries] = np.copysign(1.0, values[entries]) * by_deviations[rows]
        entries, rows, columns = self._pairs
        slopes[entries] = 2 * by_covariance[rows, columns] * deviations[rows] * deviations[columns]

    def shortfall(self, covariance: Array) -> float:
        """How far the roots of the correlations lie below zero. It is 0 for a true covariance matrix."""
        if self._is_diagonal or not self.is_estimated:
            return 0.0
        deviations = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
        roots = np.linalg.eigvalsh(covariance / np.outer(deviations, deviations))
        return float(-roots[roots < -_ROUNDING].sum())

    def read(self, values: Array) -> None:
        """Put the calibrated deviations and correlations in their places of `values`."""
        deviations = np.sqrt(self.calibrated.diagonal())
        values[self._deviations[0]] = deviations[self._deviations[1]]
        entries, rows, columns = self._pairs
        scale = deviations[rows] * deviations[columns]
        values[entries] = self.calibrated[rows, columns] / np.where(scale > 0, scale, 1.0)


def with_positive_deviations(parameters: Sequence[EstimatedParameter], values: Array) -> Array:
    """Only its square counts, so a standard deviation without bounds may have gone negative in a search."""
    deviations = (Target.SHOCK_DEVIATION, Target.ERROR_DEVIATION)
    return np.where([one.target in deviations for one in parameters], np.abs(values), values)
