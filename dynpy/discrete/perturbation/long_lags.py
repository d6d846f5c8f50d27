"""The first-order rule of a model whose states are mostly lags of other states, without a QZ of them all.

A delay is a variable whose equation only copies yesterday's value of a state, so its row of the rule is known. The
other variables, the core, follow by time iteration on the jumpers' rows. That converges to the solution with the
smallest roots, which is the unique stable one if the criterium parts its roots from the others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from dynpy.discrete.perturbation.system import LinearSystem
from dynpy.numerics.matrices.arrays import ROUNDING, Array, Indices
from dynpy.numerics.matrices.delay_roots import eigenvalues
from dynpy.numerics.matrices.factorisation import BlockFactorisation, Factorisation
from dynpy.numerics.structure import block_triangular

_FEWEST_DELAYS = 200  # with fewer, QZ takes no time
_STEPS_PER_DELAY = 20  # more would cost as much as QZ
_SETTLED = 2e-15  # the change in a step, as a share of the largest slope in the row
_ACCURATE = 1e-11  # each residual, as a share of the terms in its equation
_FLUSHED = 1e-100  # smaller slopes become zero, before they are subnormal and a hundred times slower
_SINGULAR = 1e-10
_CLEAR_GAP = 1e-8  # QZ decides if a root is nearer than this to the criterium


class Delays(NamedTuple):
    """Equation `rows[i]` says that variable `variables[i]` is `factors[i]` times yesterday's variable `sources[i]`."""

    rows: Indices
    variables: Indices
    sources: Indices
    factors: Array


def find_delays(system: LinearSystem) -> Delays:
    copies = (np.count_nonzero(system.now, axis=1) == 1) & (np.count_nonzero(system.lag, axis=1) == 1)
    rows = np.flatnonzero(copies & ~system.lead.any(axis=1) & ~system.shock.any(axis=1))
    variables, first = np.unique(system.now[rows].nonzero()[1], return_index=True)
    is_kept = ~np.isin(variables, system.variables.jumpers)
    rows, variables = rows[first[is_kept]], variables[is_kept]
    sources = system.lag[rows].nonzero()[1]
    return Delays(rows, variables, sources, -system.lag[rows, sources] / system.now[rows, variables])


def solve_with_delays(system: LinearSystem, criterium: float) -> tuple[Array, np.ndarray] | None:
    """The slopes (ghx, ghu) and the roots, the stable ones first, of a system in balanced units.

    None if there are few delays, or if this finds no unique stable solution. QZ must then decide.
    """
    if len(system.variables.states) < _FEWEST_DELAYS:
        return None
    delays = find_delays(system)
    if len(delays.rows) < max(_FEWEST_DELAYS, len(system.now) / 2):
        return None
    core = _Core(system, delays)
    with np.errstate(all="ignore"):
        if (jumps := core.iterate(_STEPS_PER_DELAY * len(delays.rows))) is None:
            return None
        factors = BlockFactorisation(core.impact(jumps))
        if factors.rcond < _SINGULAR:
            return None
        slopes = core.slopes(jumps, factors)
        unstable = _unstable_roots(factors.solve(core.lead)[core.jumpers])
    if np.any(np.abs(unstable) < criterium + _CLEAR_GAP) or not _satisfies(system, slopes):
        return None
    stable = _stable_roots(system, slopes)
    roots = np.concatenate([stable, unstable])
    is_stable = np.all(np.abs(stable) < criterium - _CLEAR_GAP)
    return (slopes, roots if roots.imag.any() else roots.real) if is_stable else None


class _Core:
    """The equations that are left when the delays are put in:  impact(X) y + (forcing + lead X shift) z = 0.

    y is the core, z is yesterday's states and then the shocks, and X is the jumpers' slopes on the states.
    """

    def __init__(self, system: LinearSystem, delays: Delays) -> None:
        order, everything = system.variables, np.arange(len(system.now))
        rows, self.variables = np.delete(everything, delays.rows), np.delete(everything, delays.variables)
        self.jumpers = np.searchsorted(self.variables, order.jumpers)
        self._own_states = np.flatnonzero(np.isin(order.states, self.variables))
        self._own_columns = np.searchsorted(self.variables, order.states[self._own_states])
        place = np.zeros(len(everything), dtype=int)
        place[order.states] = np.arange(len(order.states))
        self._known = csr_matrix((delays.factors, (delays.variables, place[delays.sources])), system.forcing.shape)
        self._shift = self._known[order.states].T.tocsr()
        self._now, self.lead = system.now[np.ix_(rows, self.variables)], system.lead[np.ix_(rows, order.jumpers)]
        self._forcing = (csr_matrix(system.forcing[rows]) + csr_matrix(system.now[rows]) @ self._known).T.tocsr()

    def impact(self, jumps: Array) -> Array:
        matrix = self._now.astype(float)
        matrix[:, self._own_columns] += self.lead @ jumps[:, self._own_states]
        return matrix

    def iterate(self, steps: int) -> Array | None:
        """X, or None if it does not settle. A random start keeps the first impact matrix regular."""
        states, picked = self._shift.shape[1], np.eye(len(self._now))[:, self.jumpers]
        jumps = np.zeros((len(self.jumpers), states))
        jumps[:, self._own_states] = np.random.default_rng(0).uniform(0.1, 0.3, (len(jumps), len(self._own_states)))
        for _ in range(steps):
            inverse = Factorisation(self.impact(jumps).T).solve(picked)
            earlier = jumps
            jumps = -(self._forcing @ inverse + (self._shift @ jumps.T) @ (self.lead.T @ inverse))[:states].T
            sizes = np.abs(jumps)
            if not np.isfinite(sizes.sum()):
                return None
            jumps[sizes < _FLUSHED] = 0.0
            if np.all(np.abs(jumps - earlier) <= _SETTLED * sizes.max(axis=1, initial=ROUNDING, keepdims=True)):
                return jumps
        return None

    def slopes(self, jumps: Array, factors: Factorisation) -> Array:
        slopes = self._known.toarray()
        slopes[self.variables] = 0.0 - factors.solve(self._forcing.T.toarray() + self.lead @ (self._shift @ jumps.T).T)
        return slopes


def _satisfies(system: LinearSystem, slopes: Array) -> bool:
    states, jumpers = system.variables.states, system.variables.jumpers
    now, lead = csr_matrix(system.now), csr_matrix(system.lead[:, jumpers])
    residuals = system.forcing + now @ slopes + lead @ (slopes[jumpers, : len(states)] @ slopes[states])
    terms = np.abs(system.forcing).max(axis=1) + abs(now) @ np.abs(slopes).max(axis=1)
    terms += abs(lead) @ (np.abs(slopes[jumpers, : len(states)]) @ np.abs(slopes[states]).max(axis=1))
    return bool(np.all(np.abs(residuals).max(axis=1) <= _ACCURATE * terms))


def _unstable_roots(feedback: Array) -> np.ndarray:
    """The reciprocals of the roots of minus the matrix by which expected jumpers move today's."""
    inverses = np.linalg.eigvals(-feedback).astype(complex)
    return np.divide(1, inverses, out=np.full_like(inverses, np.inf), where=inverses != 0)


def _stable_roots(system: LinearSystem, slopes: Array) -> np.ndarray:
    """Block by block, so that a chain of delays that nothing feeds back into costs nothing, and has exact zeros."""
    states = system.variables.states
    block_of = np.zeros(len(slopes), dtype=int)
    for number, block in enumerate(block_triangular(system.sizes)):
        block_of[block.columns] = number
    order = np.argsort(block_of[states], kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(block_of[states][order])) + 1)
    return np.concatenate([eigenvalues(slopes[np.ix_(states[group], group)]) for group in groups])
