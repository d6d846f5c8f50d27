"""The choices that a filter takes, and its one error."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

from dynpy.messages.diagnostics import SolveError


class Start(IntEnum):
    """The variance of the variables in the first period, before any data. The values are those of `lik_init`."""

    KNOWN = 0  # the states before the sample are known, as in `conditional_likelihood`
    STATIONARY = 1
    WIDE = 2
    DIFFUSE = 3
    RICCATI = 4
    WIDE_UNIT_ROOTS = 5


@dataclass(frozen=True, kw_only=True)
class FilterOptions:
    start: Start = Start.STATIONARY
    presample: int = 0  # the first periods, which train the filter and add nothing to the likelihood
    tolerance: float = 1e-10  # an observation with a smaller share of its typical variance left is implied by others
    diffuse_tolerance: float = 1e-6  # a loading on a unit root that is a smaller share of its terms is none
    allow_singular: bool = True  # whether an implied observation is skipped; otherwise it is an error
    wide_variance: float = 10.0
    unit_root_margin: float = 1e-6  # a root this near the unit circle is on it
    compiled: bool = False  # use Numba where it is installed, which pays from some hundreds of evaluations on


class FilterError(SolveError):
    """The filter cannot run at these parameters."""
