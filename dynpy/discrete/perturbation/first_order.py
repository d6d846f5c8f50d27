"""The stable solution y(t) = ghx s(t-1) + ghu u(t) of a linear system, by ordered QZ (Klein 2000)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from dynpy.discrete.failures import Failure
from dynpy.discrete.perturbation import diagnosis
from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM, QZ_ZERO_THRESHOLD
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.matrices.qz import ordered_qz

_BLOCK = 64  # LAPACK's workspace for each column


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """Rows follow the system's variables, and the columns of `ghx` its `variables.states`."""

    system: LinearSystem
    ghx: Array
    ghu: Array
    eigenvalues: np.ndarray  # the stable ones first
    impact: Array  # now + lead ghx: the effect of today's variables, through expectations too
    factors: Factorisation  # of `impact`

    @property
    def transition(self) -> Array:
        """The n by n matrix P of y(t) = P y(t-1) + ghu u(t)."""
        matrix = np.zeros(self.impact.shape)
        matrix[:, self.system.variables.states] = self.ghx
        return matrix


def solve_first_order(
    system: LinearSystem, criterium: float = QZ_CRITERIUM, zero_threshold: float = QZ_ZERO_THRESHOLD
) -> FirstOrder | Failure:
    """The unique stable solution of  lag y(t-1) + now y(t) + lead E y(t+1) + shock u(t) = 0  (Klein 2000).

    With n variables, of which k are states, and m shocks, `ghx` is n by k and `ghu` n by m. Roots of modulus below
    `criterium` count as stable. A root whose numerator and denominator are both below `zero_threshold` is 0/0, and
    has the equations tested for dependence.
    """
    states, jumpers = system.variables.states, system.variables.jumpers
    stable = _jumpers_on_states(system, criterium, zero_threshold)
    if isinstance(stable, Failure):
        return diagnosis.dependent_equations(system) or stable
    jumps, eigenvalues = stable
    impact = system.now.astype(float)
    impact[:, states] += system.lead[:, jumpers] @ jumps
    factors = Factorisation(impact)
    if factors.rcond < diagnosis.SUSPECT_RCOND:
        if failure := diagnosis.dependent_equations(system):
            return failure
        if (findings := diagnosis.dependence(system.names, impact, diagnosis.IMPACT_TOLERANCE)) or not factors.rcond:
            return diagnosis.singular(lambda: findings)
    slopes = 0.0 - factors.solve(np.hstack([system.lag[:, states], system.shock]))
    return FirstOrder(system, slopes[:, : len(states)], slopes[:, len(states) :], eigenvalues, impact, factors)


def _jumpers_on_states(
    system: LinearSystem, criterium: float, zero_threshold: float
) -> tuple[Array, np.ndarray] | Failure:
    """The jumpers at t as a function of the states at t-1 on the stable path, and all the roots."""
    count, jumpers = len(system.variables.states), len(system.variables.jumpers)
    if not count + jumpers:
        return np.zeros((0, 0)), np.zeros(0)
    pencil = _pencil(system)
    if (qz := ordered_qz(pencil, lambda alpha, beta: np.abs(alpha) < criterium * beta)) is None:
        return diagnosis.qz_failure()
    if qz.has_undefined_root(zero_threshold) and (failure := diagnosis.dependent_equations(system)):
        return failure
    if qz.stable != count:
        return diagnosis.wrong_count(system, pencil, qz.roots, criterium)
    if (jumps := qz.rest_on_first()) is None:
        return diagnosis.rank_failure(system, qz.free_direction(), qz.roots)
    return jumps, qz.roots


def _pencil(system: LinearSystem) -> tuple[Array, Array]:
    """(E, D) with D w(t+1) = E w(t) for w(t) = (states at t-1, jumpers at t); static variables are rotated out."""
    order = system.variables
    count, backward, mixed = len(order.states), len(order.backward), len(order.mixed)
    size = count + len(order.jumpers)
    columns = (
        system.now[:, order.states],
        system.lead[:, order.jumpers],
        -system.lag[:, order.states],
        np.zeros((len(system.now), mixed)),
        -system.now[:, order.forward],
    )
    both = np.hstack(columns)
    if static := len(order.static):
        reflectors, scales = lapack.dgeqrf(system.now[:, order.static], lwork=_BLOCK * static)[:2]
        both = lapack.dormqr("L", "T", reflectors, scales, both, _BLOCK * 2 * size)[0][static:]
    # A variable with a lag and a lead is in w twice; these rows tie the copies.
    ties, each = np.zeros((mixed, 2 * size)), np.arange(mixed)
    ties[each, backward + each] = ties[each, size + count + each] = 1.0
    both = np.vstack([both, ties])
    return both[:, size:], both[:, :size]
