"""The roots of the model linearised at a steady state: the eigenvalues of M in dy/dt = M (y - steady y)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.continuous.steady import SteadyState
from dynpy.messages.diagnostics import ModelError, SolveError
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.index import numerical_fault
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.balancing import balance

# A real part within this of zero is neutral. A double zero root is split by the square root of round-off.
_NEUTRAL = 1e-7


@dataclass(frozen=True)
class Roots:
    values: np.ndarray  # by rising real part
    jumps: int

    @property
    def unstable(self) -> int:
        return int((self.values.real > _NEUTRAL).sum())

    @property
    def neutral(self) -> int:
        return int((np.abs(self.values.real) <= _NEUTRAL).sum())

    @property
    def is_saddle(self) -> bool:
        return self.unstable == self.jumps

    @property
    def slowest_decay(self) -> float | None:
        stable = self.values.real[self.values.real < -_NEUTRAL]
        return float(-stable.max()) if stable.size else None

    def verdict(self) -> str:
        counts = f"{_counted(self.unstable, 'unstable root')} for {_counted(self.jumps, 'jump')}"
        if self.is_saddle:
            return f"{counts}: one path stays near the steady state"
        return f"{counts}: {'no path stays' if self.unstable > self.jumps else 'many paths stay'} near the steady state"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def linear_roots(model: ContinuousModel, steady: SteadyState, parameters: Array) -> Roots:
    """The eigenvalues of M in dy/dt = M (y - steady y), one for each state and jump.

    Linearising F(v, a, y) = 0 gives (v, a) = -(dF/d(v, a))^-1 dF/dy (y - steady y), and M is the rows for v = dy/dt.
    Raises if a derivative is not finite, or if dF/d(v, a) is singular.
    """
    arguments = model.at_rest(steady.variables, steady.exogenous, steady.time, parameters)
    by_unknowns, by_levels = model.unknowns_jacobian.dense(*arguments), model.level_jacobian.dense(*arguments)
    if not (finite := np.isfinite(np.hstack([by_unknowns, by_levels])).all(axis=1)).all():
        row = int(finite.argmin())
        message = f"{model.describe_equation(row)} has no finite derivative at the steady state"
        raise SolveError(message, model.equation_place(row), "look for a power, root or log of zero")
    if fault := numerical_fault(model, arguments):
        raise ModelError.of([fault])
    # A variable and its rate of change get the same unit, which leaves the roots as they are.
    count = model.dynamic_count
    scales = balance(np.abs(by_unknowns) + np.pad(np.abs(by_levels), ((0, 0), (0, model.size - count))))
    values = np.linalg.eigvals(np.linalg.solve(scales.applied(by_unknowns), -scales.applied(by_levels))[:count])
    return Roots(np.sort_complex(values), model.jump_count)
