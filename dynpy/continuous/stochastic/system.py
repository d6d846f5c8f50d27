"""A linear model in continuous time, and which of its equations move the states."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from dynpy.messages.positions import Position
from dynpy.numerics.matrices.arrays import ROUNDING, Array, Indices, Mask
from dynpy.numerics.matrices.balancing import Scales, balance
from dynpy.numerics.matrices.dependence import Names


@dataclass(frozen=True)
class PlacedNames(Names):
    places: Sequence[Position | None] = ()  # of the first equations

    def place(self, equation: int) -> Position | None:
        return self.places[equation] if equation < len(self.places) else None


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """rates dy/dt = levels y + noise w, for n deviations y from the steady state and m white noises w.

    `rates` may be singular, and the index may be any. The derivative of a variable that is not a state is its expected
    rate of change.
    """

    rates: Array  # n by n
    levels: Array  # n by n
    noise: Array  # n by m
    is_state: Mask
    names: PlacedNames = field(default_factory=PlacedNames)

    def balanced(self) -> tuple[LinearSystem, Scales]:
        """The same system in units that do not depend on the author's. The noises keep theirs.

        An entry that is then as small as rounding is what is left of terms that cancel at the steady state.
        """
        sizes = np.hstack([np.abs(self.rates) + np.abs(self.levels), self.noise])
        rows, columns = _scales_of(np.ldexp(sizes != 0, np.frexp(sizes)[1], dtype=float).tobytes(), len(sizes))
        scales = Scales(rows, columns[: len(rows)])
        rates, levels = (np.where(np.abs(m) > ROUNDING, m, 0.0) for m in map(scales.applied, (self.rates, self.levels)))
        return replace(self, rates=rates, levels=levels, noise=rows[:, None] * self.noise), scales


@lru_cache(maxsize=4)
def _scales_of(rounded_sizes: bytes, equations: int) -> Scales:
    """The sizes are rounded to powers of two, so that nearby parameters share the work."""
    return balance(np.frombuffer(rounded_sizes).reshape(equations, -1))


@dataclass(frozen=True, eq=False)
class Motion:
    """The equations `laws` move the `states`. Constraints tie any other declared state to these.

    The `realised` equations hold along every path, noise included: the laws, and all with no derivative of a jump.
    The others hold in expectation.
    """

    states: Indices
    laws: Indices
    realised: Mask


def find_motion(system: LinearSystem) -> Motion | None:
    """Give each equation a variable of its own, as Pryce (2001) does. None if that cannot be done.

    As many states as can be take an equation with their derivative, and then as many jumps. Among such choices, a state
    takes an equation with noise if it can, and otherwise one with no derivative of a jump.
    """
    patterns = np.vstack([system.rates != 0, system.levels != 0, system.noise.any(axis=1), system.is_state])
    return _motion_of(patterns.tobytes(), len(system.rates))


@lru_cache(maxsize=4)
def _motion_of(patterns: bytes, size: int) -> Motion | None:
    """New parameters seldom change the pattern."""
    marks = np.frombuffer(patterns, dtype=bool).reshape(-1, size)
    has_rate, has_level, has_noise, is_state = marks[:size], marks[size:-2], marks[-2], marks[-1]
    realised = np.count_nonzero(has_rate[:, ~is_state], axis=1) == 0
    # Each aim outweighs all the later ones together.
    for_jump = 4 * size
    for_state = (for_jump + 4) * size + 2 * has_noise + realised
    gains = has_rate * np.where(is_state, for_state[:, None], for_jump)
    costs = np.where(has_rate | has_level, gains.max() + 1.0 - gains, 0.0)
    try:
        equations, variables = min_weight_full_bipartite_matching(csr_matrix(costs))
    except ValueError:
        return None
    moved = is_state[variables] & has_rate[equations, variables]
    order = np.argsort(variables[moved])
    states, laws = variables[moved][order], equations[moved][order]
    realised[laws] = True
    return Motion(states.astype(np.intp), laws.astype(np.intp), realised)
