"""The stable solution y(t) = ghx s(t-1) + ghu u(t) of a linear system, by ordered QZ (Klein 2000)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation import diagnosis
from dynpy.discrete.perturbation.accuracy import Misfit, checked_slopes
from dynpy.discrete.perturbation.blocks import dynamic_blocks
from dynpy.discrete.perturbation.long_lags import solve_with_delays
from dynpy.discrete.perturbation.pencil import decompose
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM, QZ_ZERO_THRESHOLD
from dynpy.model.failures import Failure, Info
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.balancing import Scales, balance
from dynpy.numerics.matrices.factorisation import BlockFactorisation, Factorisation

_REBALANCINGS = 3
_CLEAR_GAP = 1e-3  # a root this far from the criterium is on the same side of it in any moderate units


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """Rows follow the system's variables, and the columns of `ghx` its `variables.states`."""

    system: LinearSystem
    ghx: Array
    ghu: Array
    eigenvalues: np.ndarray  # the stable ones first

    @classmethod
    def of(cls, system: LinearSystem, scales: Scales, slopes: Array, eigenvalues: np.ndarray) -> FirstOrder:
        """From the slopes (ghx, ghu) of `system.scaled(scales)`."""
        states, size = system.variables.states, len(slopes)
        slopes = scales.columns[:size, None] * slopes
        ghx, ghu = slopes[:, : len(states)], slopes[:, len(states) :]
        return cls(system, ghx / scales.columns[states], ghu / scales.columns[size:], eigenvalues)

    @cached_property
    def factors(self) -> BlockFactorisation:
        """Of the impact matrix."""
        return BlockFactorisation(self.system.impact(self.ghx))

    @property
    def transition(self) -> Array:
        """The n by n matrix P of y(t) = P y(t-1) + ghu u(t)."""
        matrix = np.zeros(self.system.now.shape)
        matrix[:, self.system.variables.states] = self.ghx
        return matrix


def solve_first_order(
    system: LinearSystem, criterium: float = QZ_CRITERIUM, zero_threshold: float = QZ_ZERO_THRESHOLD
) -> FirstOrder | Failure:
    """The unique stable solution of  lag y(t-1) + now y(t) + lead E y(t+1) + shock u(t) = 0  (Klein 2000).

    With n variables, of which k are states, and m shocks, `ghx` is n by k and `ghu` n by m. Roots of modulus below
    `criterium` count as stable. A root whose numerator and denominator are both below `zero_threshold` is 0/0, and
    has the equations tested for dependence.

    The system is balanced first, unless its coefficients are of moderate size and give a clear answer as they are.
    The rule is checked against the equations before it is returned.
    """
    if system.is_moderate:
        outcome = _solve(system, criterium, zero_threshold)
        if isinstance(outcome, tuple):
            (slopes, roots), count = outcome, len(system.variables.states)
            return FirstOrder(system, slopes[:, :count], slopes[:, count:], roots)
        if _is_clear(outcome, criterium):
            return outcome
    scales, outcome = system.scales, _solve(system.balanced, criterium, zero_threshold)
    for _ in range(_REBALANCINGS):
        if isinstance(outcome, tuple) or not _may_be_scale(system, outcome, criterium):
            break
        scales = _following_the_rule(system, scales, criterium)
        if isinstance(retried := _solve(system.scaled(scales), criterium, zero_threshold), tuple):
            outcome = retried
    return FirstOrder.of(system, scales, *outcome) if isinstance(outcome, tuple) else outcome


def _may_be_scale(system: LinearSystem, failure: Failure, criterium: float) -> bool:
    """If each block has a unique stable solution, so has the whole."""
    doubtful = failure.info in (Info.RANK_FAILURE, Info.QZ_FAILED)
    return doubtful and all(block.is_solvable for block in dynamic_blocks(system, criterium))


def _following_the_rule(system: LinearSystem, scales: Scales, criterium: float) -> Scales:
    """Larger units for the variables that respond far more than their coefficients suggest, as present values do."""
    scaled, order = system.scaled(scales), system.variables
    if (qz := decompose(scaled, criterium)) is None or qz.stable != len(order.states):
        return scales
    growth = np.ones(len(scales.columns))
    growth[order.jumpers] = np.abs(qz.rough_rest_on_first()).max(axis=1, initial=1.0)
    return balance(np.hstack([system.sizes, system.shock]), np.log2(growth * scales.columns))


def _is_clear(failure: Failure, criterium: float) -> bool:
    if failure.info not in (Info.NO_STABLE_SOLUTION, Info.INDETERMINATE) or failure.eigenvalues is None:
        return False
    return bool(np.all(np.abs(np.abs(failure.eigenvalues) - criterium) > _CLEAR_GAP))


def _solve(system: LinearSystem, criterium: float, zero_threshold: float) -> tuple[Array, np.ndarray] | Failure:
    """The slopes and the roots, in the system's own units."""
    if solved := solve_with_delays(system, criterium):
        return solved
    if (qz := decompose(system, criterium)) is None:
        return diagnosis.dependent_equations(system) or diagnosis.qz_failure()
    states, jumpers = system.variables.states, system.variables.jumpers
    if qz.stable != len(states):
        return diagnosis.dependent_equations(system) or diagnosis.wrong_count(system, qz.roots, criterium)
    if (jumps := qz.rest_on_first()) is None:
        return diagnosis.dependent_equations(system) or diagnosis.rank_failure(system, qz, criterium)
    impact = system.now.astype(float)
    impact[:, states] += system.lead[:, jumpers] @ jumps
    factors = Factorisation(impact)
    suspect = factors.rcond < diagnosis.SUSPECT_RCOND or qz.has_undefined_root(zero_threshold)
    if suspect and (failure := diagnosis.dependent_equations(system)):
        return failure
    if not factors.rcond:
        return diagnosis.singular(system, impact)
    slopes = checked_slopes(system, 0.0 - factors.solve(system.forcing))
    return diagnosis.inaccurate(system, slopes, 1) if isinstance(slopes, Misfit) else (slopes, qz.roots)
