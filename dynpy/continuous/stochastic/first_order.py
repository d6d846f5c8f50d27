"""The stable solution y = slopes x, dx = drift x dt + loadings dW of a linear system, by ordered QZ (Klein 2000)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, svdvals

from dynpy.continuous.stochastic import diagnosis
from dynpy.continuous.stochastic.coefficients import ACCURACY, CoefficientEquation, without_rounding
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.system import LinearSystem, Motion, find_motion
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices, Mask
from dynpy.numerics.matrices.balancing import Scales
from dynpy.numerics.matrices.factorisation import Factorisation
from dynpy.numerics.matrices.qz import Pencil, ordered_qz

EDGE = 1e-6  # a root whose real part is below this is stable, so a zero root is too
# These are all shares of the size of a balanced matrix, or of the terms of an equation.
_LOST_RANK = 1e-11
_RANK_CONDITION = 1e-9
_ACCURATE = 1e-10  # a coefficient with a larger residual has the rule refined
_REFINEMENTS = 3


@dataclass(frozen=True, eq=False)
class FirstOrder:
    """The system and its solution, in the balanced units of `scales`."""

    system: LinearSystem
    scales: Scales
    motion: Motion
    slopes: Array
    drift: Array
    roots: np.ndarray

    @cached_property
    def state_slopes(self) -> Array:
        """`slopes`, but zero for what is not a state: the part of a surprise that reaches the derivatives."""
        return self.slopes * self.system.is_state[:, None]

    def loadings(self, noise: Array) -> tuple[Array, Mask]:
        """The S with rates state_slopes S = noise in the realised equations, and where no S achieves that."""
        effects, motion = self.system.rates @ self.state_slopes, self.motion
        used, inverse = _left_inverse(effects, motion.laws, np.flatnonzero(motion.realised))
        loadings = without_rounding(inverse @ noise[used], np.abs(inverse) @ np.abs(noise[used]))
        left = np.where(motion.realised[:, None], effects @ loadings, 0.0)
        sizes = np.abs(self.system.rates) @ np.abs(self.state_slopes) @ np.abs(loadings) + np.abs(noise)
        return loadings, np.abs(left - noise) > ACCURACY * sizes

    def rule(self, steady: Array, covariance: Array) -> Rule | Failure:
        """In the author's units. `covariance` is that of the noises, for each unit of time."""
        loadings, unmet = self.loadings(self.system.noise)
        if unmet.any():
            return diagnosis.stray_noise(self.system, self.motion, unmet)
        states, sizes = self.motion.states, self.scales.columns
        units = sizes[states]
        slopes, drift = sizes[:, None] * self.slopes / units, units[:, None] * self.drift / units
        return Rule(steady, states, slopes, drift, units[:, None] * loadings, covariance, self.roots, units)


def solve_first_order(original: LinearSystem, edge: float = EDGE) -> FirstOrder | Failure:
    """The unique solution that grows more slowly than exp(edge t). It is checked against the equations."""
    system, scales = original.balanced()
    if (motion := find_motion(system)) is None or (finite := _finite_part(system)) is None:
        return diagnosis.dependent_equations(system)
    (levels, rates), basis = finite
    motion = replace(motion, states=_free_states(system, motion.states, basis))
    roots, vectors = np.zeros(0), np.zeros((0, 0))
    if len(rates):
        if (found := ordered_qz((levels, rates), lambda alpha, beta: alpha.real < edge * beta)) is None:
            return diagnosis.inaccurate("the generalised Schur (QZ) decomposition failed")
        roots, vectors = found.roots[np.lexsort((found.roots.imag, found.roots.real))], found.vectors[:, : found.stable]
    if vectors.shape[1] != len(motion.states):
        tied = diagnosis.tied_states(system, basis, motion.states, roots)
        return tied or diagnosis.wrong_count(system, roots, len(motion.states), edge)
    stable, slopes, drift = basis @ vectors, np.zeros((len(basis), 0)), np.zeros((0, 0))
    if vectors.size:
        factors = Factorisation(
            stable[motion.states]
        )  # the basis is orthonormal, so a large inverse means near singular
        if not factors.rcond or np.abs(inverse := factors.solve(np.eye(vectors.shape[1]))).max() * _RANK_CONDITION > 1:
            return diagnosis.rank_failure(system, stable, motion.states, roots)
        slopes = without_rounding(stable @ inverse, np.abs(inverse).max())
        slopes[motion.states] = np.eye(len(inverse))
        slopes, drift = _refined(system, motion.states, slopes, _drift(system, motion, slopes))
    if (wrong := _unmet(system, slopes, drift)).any():
        return diagnosis.unmet_equations(system, wrong)
    return FirstOrder(system, scales, motion, slopes, drift, roots)


def _finite_part(system: LinearSystem) -> tuple[Pencil, Array] | None:
    """The pencil with no infinite root, and the orthonormal basis of y that it is written in. None if it is singular.

    A combination of equations with no derivative confines y to a subspace. There, further combinations may lose their
    derivative: the number of rounds is the index. QZ alone would turn the infinite roots of a higher index into large
    finite ones, of either sign.
    """
    levels, rates, basis = system.levels, system.rates, np.eye(len(system.rates))
    least_rate, least_level = (_LOST_RANK * np.abs(matrix).max() for matrix in (rates, levels))
    while len(rates):
        combinations, rank = _range_first(rates, least_rate)
        if rank == len(rates):
            break
        directions, count = _range_first(levels.T @ combinations[:, rank:], least_level)
        if count + rank < len(rates):
            return None
        kept, free = combinations[:, :rank].T, directions[:, count:]
        levels, rates, basis = kept @ levels @ free, kept @ rates @ free, basis @ free
    return (levels, rates), basis


def _range_first(matrix: Array, least: float) -> tuple[Array, int]:
    """An orthogonal matrix whose first columns span those of `matrix`, and their number. It is not wide."""
    packed, _, reflectors, *_ = lapack.dgeqp3(matrix)
    square = np.zeros((len(matrix), len(matrix)))
    square[:, : matrix.shape[1]] = packed
    return lapack.dorgqr(square, reflectors)[0], int(np.count_nonzero(np.abs(np.diag(packed)) > least))


def _free_states(system: LinearSystem, moved: Indices, basis: Array) -> Indices:
    """A state with no law of motion still starts freely if a constraint ties it to a jump, and not to states."""
    free = moved
    for state in np.setdiff1d(np.flatnonzero(system.is_state), moved) if len(moved) < system.is_state.sum() else ():
        if len(free) < basis.shape[1] and svdvals(basis[wider := np.union1d(free, [state])])[-1] > _RANK_CONDITION:
            free = wider
    return free


def _drift(system: LinearSystem, motion: Motion, slopes: Array) -> Array:
    """From rates slopes drift = levels slopes."""
    used, inverse = _left_inverse(system.rates @ slopes, motion.laws, np.arange(len(slopes)))
    levels = system.levels[used]
    return without_rounding(inverse @ levels @ slopes, np.abs(inverse) @ np.abs(levels) @ np.abs(slopes))


def _left_inverse(effects: Array, laws: Indices, others: Indices) -> tuple[Indices, Array]:
    """Of the rows `laws`, which keeps zeros exact. If those are too few or dependent, of the rows `others`."""
    if not effects.shape[1]:
        return laws, np.zeros((0, 0))
    if len(laws) == effects.shape[1] and (factors := Factorisation(effects[laws])).rcond > _LOST_RANK:
        used, inverse = laws, factors.solve(np.eye(len(laws)))
    else:
        used, inverse = others, np.linalg.pinv(effects[others], _LOST_RANK).astype(float)
    return used, without_rounding(inverse, np.abs(inverse).max(axis=1, keepdims=True, initial=0.0))


def _refined(system: LinearSystem, states: Indices, slopes: Array, drift: Array) -> tuple[Array, Array]:
    """QZ is accurate only against the largest slope. Newton's method makes the small ones accurate too."""
    for _ in range(_REFINEMENTS):
        residuals = system.rates @ slopes @ drift - system.levels @ slopes
        terms = np.abs(system.rates) @ np.abs(slopes) @ np.abs(drift) + np.abs(system.levels) @ np.abs(slopes)
        if not (np.abs(residuals) > _ACCURATE * terms).any():
            break
        equation, unknowns = CoefficientEquation(system, states, slopes, drift), slopes.copy()
        unknowns[states], change = drift, equation.solve(residuals)
        slopes = equation.cleaned(unknowns - without_rounding(change, np.abs(change).max()), terms)
        drift, slopes[states] = slopes[states], np.eye(len(states))
    return slopes, drift


def _unmet(system: LinearSystem, slopes: Array, drift: Array) -> Mask:
    residuals = system.rates @ slopes @ drift - system.levels @ slopes
    speed, size = (np.abs(matrix).max(initial=0.0) for matrix in (drift, slopes))
    sizes = (np.abs(system.rates).sum(axis=1) * speed + np.abs(system.levels).sum(axis=1)) * size
    return ~(np.abs(residuals).max(axis=1, initial=0.0) <= ACCURACY * sizes)
