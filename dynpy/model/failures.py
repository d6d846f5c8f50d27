"""A model that has no steady state or no decision rule at some parameters: as a value, and as an error."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import TypeVar

import numpy as np

from dynpy.messages.diagnostics import Diagnostic, Place, SolveError

T = TypeVar("T")


class Info(IntEnum):
    """The first element of Dynare's `info`."""

    QZ_FAILED = 2
    NO_STABLE_SOLUTION = 3
    INDETERMINATE = 4
    RANK_FAILURE = 5
    SINGULAR = 7
    INFINITE_DERIVATIVE = 10
    UNDEFINED_DERIVATIVE = 11
    WRONG_STEADY_STATE = 19  # that of the block or the file
    NO_STEADY_STATE = 20
    UNDEFINED_STEADY_STATE = 22
    COMPLEX_PARAMETER = 23
    UNDEFINED_PARAMETER = 24
    NO_LOGARITHM = 26
    NO_LIKELIHOOD = 45  # outside the bounds or the prior, or the filter cannot run
    NO_DISCRETIONARY_POLICY = 61


class PerturbationError(SolveError):
    """A `Failure` with its messages worked out. The attributes are those of the failure."""

    def __init__(
        self, message: str, at: Place = None, hint: str | None = None, *, info: Info = Info.NO_STEADY_STATE
    ) -> None:
        super().__init__(message, at, hint)
        self.info, self.distance = info, 0.0
        self.eigenvalues: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Failure:
    """Cheap to make, since a sampler rejects thousands unread. Only reading `diagnostics` calls `explain`.

    `distance` is 0 at the edge of the parameters that solve, and grows away from it. It is the sum of squared
    residuals for a steady state, and Inf if those are not numbers. For a wrong count of roots it comes from
    their gaps to the unit circle. A failure that has no such measure, like a singular model, has 0.
    """

    info: Info
    explain: Callable[[], Sequence[Diagnostic]]
    distance: float = 0.0
    eigenvalues: np.ndarray | None = None
    dynare_penalty: float | None = None  # `info(2)`, where that is not the distance

    @classmethod
    def of(cls, error: PerturbationError) -> Failure:
        return cls(error.info, lambda: error.diagnostics, error.distance, error.eigenvalues)

    @cached_property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        with np.errstate(all="ignore"):
            return tuple(self.explain())

    @property
    def dynare_info(self) -> np.ndarray:
        """The row `[code, penalty]` that MATLAB code expects."""
        penalty = self.distance if self.dynare_penalty is None else self.dynare_penalty
        return np.array([[self.info, penalty if math.isfinite(penalty) else 0.0]], dtype=float)

    def reworded(self, change: Callable[[Diagnostic], Diagnostic]) -> Failure:
        """The same failure, with `change` applied to its first message."""
        return replace(self, explain=lambda: [change(self.diagnostics[0]), *self.diagnostics[1:]])

    def error(self) -> PerturbationError:
        error = PerturbationError.of(self.diagnostics)
        error.info, error.distance, error.eigenvalues = self.info, self.distance, self.eigenvalues
        return error


def or_raise(outcome: T | Failure) -> T:
    """The solution, for a caller that cannot go on without one."""
    if isinstance(outcome, Failure):
        raise outcome.error()
    return outcome


def residual_distance(residuals: np.ndarray) -> float:
    with np.errstate(all="ignore"):
        total = float(residuals @ residuals)
    return math.inf if math.isnan(total) else total
