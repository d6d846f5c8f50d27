"""A MATLAB function as a system of equations or an objective, and the search for its root."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dynpy.matlab.arrays import numbers, simplify, vector
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import ModelError, SolveError
from dynpy.numerics.differences import jacobian_by_differences

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter


class Problem:
    """f(x, extra...) on flat real vectors. Where f is complex it is NaN, so that solvers step back."""

    def __init__(self, machine: Interpreter, function: Value, start: Value, extra: Sequence[Value] = ()) -> None:
        self._call, self._extra, self._shape = machine.handle(function).call, extra, numbers(start).shape
        self.start = vector(start).real.copy()
        self.evaluations = 0
        self._machine, self._site = machine, machine.site

    def shaped(self, x: np.ndarray) -> Value:
        return simplify(np.array(x, dtype=float).reshape(self._shape, order="F"))

    def outputs(self, x: np.ndarray, count: int = 1) -> list[Value]:
        self.evaluations += 1
        results = self._call([self.shaped(x), *self._extra], count)
        self._machine.site = self._site  # so that a warning points at the solver's call
        if len(results) < count:
            raise MatlabError(f"the function given to the solver must have {count} output(s)")
        return results

    def values(self, x: np.ndarray) -> np.ndarray:
        return real_or_nan(vector(self.outputs(x)[0]))

    def value(self, x: np.ndarray | float) -> float:
        values = self.values(np.asarray(x))
        if len(values) != 1:
            raise MatlabError(f"the function given to the solver must give one number, not {len(values)}")
        return float(values[0])

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        return jacobian_by_differences(self.values, x)


def real_or_nan(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values.imag) > 1e-14 * abs(values.real), np.nan, values.real)


class Root(NamedTuple):
    x: Value
    residual: Value
    solved: bool
    iterations: int


def solve_equations(problem: Problem, acceptable: float) -> Root:
    """A root as exact as rounding allows. If there is none, max |f| within `acceptable` still counts as solved.

    The last call of f is at the answer, since functions that set parameters rely on that.
    """
    from dynpy.numerics.equations import Equations
    from dynpy.numerics.roots import find_root

    first = problem.values(problem.start)

    def residual_or_nan(x: np.ndarray) -> np.ndarray:
        try:
            return problem.values(x)
        except (ModelError, SolveError):  # a trial point can lie where the code was never meant to run
            return np.full(len(first), np.nan)

    if len(first) == len(problem.start):
        result = find_root(
            Equations(residual_or_nan, lambda x: jacobian_by_differences(residual_or_nan, x)), problem.start
        )
        x, solved, iterations = result.x, result.converged, result.iterations
    elif np.isfinite(first).all():
        x, solved, iterations = least_squares(problem).x, False, problem.evaluations
    else:
        x, solved, iterations = problem.start, False, 0
    residual = problem.outputs(x)[0]
    return Root(problem.shaped(x), residual, bool(solved or (abs(vector(residual)) <= acceptable).all()), iterations)


def least_squares(problem: Problem, low: np.ndarray | float = -np.inf, high: np.ndarray | float = np.inf) -> Any:
    from scipy import optimize

    start = np.clip(problem.start, low, high)
    return optimize.least_squares(problem.values, start, "3-point", (low, high), xtol=1e-14, ftol=1e-14, gtol=1e-14)
