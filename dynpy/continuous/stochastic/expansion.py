"""Exact derivatives of a continuous-time model's equations at its steady state."""

from __future__ import annotations

from functools import cached_property

import casadi
import numpy as np

from dynpy.continuous.steady import SteadyState
from dynpy.continuous.stochastic.noise import Noise
from dynpy.continuous.stochastic.system import LinearSystem, PlacedNames
from dynpy.messages.diagnostics import error
from dynpy.model.continuous.compilation import ito_residuals
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.failures import Failure, Info
from dynpy.model.kernel import Array, Kernel
from dynpy.model.lowering import column
from dynpy.model.sparse_derivatives import DerivativeEntries, SparseDerivative
from dynpy.numerics.matrices.arrays import ROUNDING, Indices

_VARYING = 4  # the arguments of the residuals that come before the constants
_CLOCK = 2  # the inputs of a kernel start with the time and its side


class Expansion:
    """What depends on the equations alone, so that new parameters cost only an evaluation.

    The variables y of its results are the model's, then the persistent exogenous ones, which are states too.
    """

    def __init__(self, model: ContinuousModel) -> None:
        self.model = model
        jacobian = model.residual.jacobian(0, 2)
        inputs, self._coordinates = jacobian.function.sx_in(), jacobian.coordinates
        self.slopes = Kernel(casadi.Function("slopes", inputs, [column(jacobian.function(*inputs).nonzeros())]))
        self._equations = [model.describe_equation(row) for row in range(model.size)]
        self._places = [model.equation_place(row) for row in range(model.size)]
        self._names = PlacedNames(model.endogenous, self._equations, self._places)
        self._known_slots: dict[bytes, Indices] = {}

    def linearise(self, steady: SteadyState, parameters: Array, noise: Noise) -> LinearSystem | Failure:
        model, processes, shocks = self.model, noise.persistent, len(noise.covariance)
        arguments = model.at_rest(steady.variables, steady.exogenous, steady.time, parameters)
        values, (rows, columns) = self.slopes(*arguments), self._coordinates
        terms = self.slopes.terms(*arguments)
        values[(np.abs(values) < ROUNDING * terms) & np.isfinite(terms)] = 0.0  # such as that of c*(r - rho) by c
        if (key := noise.is_white.tobytes() + processes.tobytes()) not in self._known_slots:
            self._known_slots[key] = self._slots(noise)[model.dynamic_count :][columns]
        slots, size = self._known_slots[key], model.size + len(processes)
        if failure := self._not_finite(rows[slots >= 0], values[slots >= 0], ""):
            return failure
        jacobian = np.zeros((size, 3 * size + shocks + 1))  # what does not vary goes to the last column
        jacobian[rows, slots] = values
        rates, levels, loadings = (
            jacobian[:, size : 2 * size],
            -jacobian[:, 2 * size : 3 * size],
            -jacobian[:, 3 * size : -1],
        )
        is_state = (np.arange(size) < model.state_count) | (np.arange(size) >= model.size)
        if size == model.size:
            return LinearSystem(rates, levels, loadings, is_state, self._names)
        added = np.arange(model.size, size)
        rates[added, added] = loadings[added, processes] = 1.0
        levels[model.size :, model.size :] = noise.drift[np.ix_(processes, processes)]
        own = [model.shocks[index] for index in processes]
        equations = self._equations + [f"the process of {name}" for name in own]
        names = PlacedNames([*model.endogenous, *own], equations, self._places)
        return LinearSystem(rates, levels, loadings, is_state, names)

    def backwards(self, noise: Noise, by_rates: Array, by_levels: Array, by_noise: Array) -> Array:
        """From the derivatives of some number by the matrices of `linearise` to those by the outputs of `slopes`."""
        (rows, columns), size = self._coordinates, len(by_rates)
        by_jacobian = np.hstack([np.zeros((size, size)), by_rates, -by_levels, -by_noise, np.zeros((size, 1))])
        return by_jacobian[rows, self._slots(noise)[self.model.dynamic_count :][columns]]

    @property
    def is_linear(self) -> bool:
        """Whether the second derivatives vanish whatever the parameters."""
        return not len(self._second.places)

    def curvature(self, steady: SteadyState, parameters: Array, noise: Noise) -> SparseDerivative | Failure:
        """By (u, dy/dt, y, w), as `with_second_order` takes it."""
        model, entries = self.model, self._second
        arguments = model.at_rest(steady.variables, steady.exogenous, steady.time, parameters)
        values = entries.kernel(np.zeros(model.dynamic_count), *arguments)
        places = np.column_stack([entries.places[:, 0], self._slots(noise)[entries.places[:, 1:]]])
        kept = (places >= 0).all(axis=1)
        failure = self._not_finite(places[kept, 0], values[kept], "second ")
        return failure or SparseDerivative.of(model.size + len(noise.persistent), places[kept], values[kept])

    @cached_property
    def _second(self) -> DerivativeEntries:
        function = ito_residuals(self.model.definition)
        inputs = function.sx_in()
        equations = np.column_stack([np.arange(self.model.size), np.zeros(self.model.size, dtype=np.intp)])
        # The entries of order 0 get a variable too, the first, so that no derivative of theirs is left out.
        residuals = DerivativeEntries(equations, casadi.densify(function(*inputs)), inputs, _VARYING)
        second = residuals.differentiated().differentiated()
        return DerivativeEntries(np.delete(second.places, 1, axis=1), second.expressions, inputs, _VARYING)

    def _slots(self, noise: Noise) -> Indices:
        """Where each entry of (u, unknowns, y, inputs) stands in (u, dy/dt, y, w); -1 for what is held fixed."""
        model, processes = self.model, noise.persistent
        size, dynamic = model.size + len(processes), np.arange(model.dynamic_count)
        inputs = np.full(_CLOCK + len(model.exogenous) + model.mode_count, -1)
        inputs[_CLOCK + np.flatnonzero(noise.is_white)] = 3 * size + np.flatnonzero(noise.is_white)
        inputs[_CLOCK + processes] = 2 * size + np.arange(model.size, size)
        algebraic = np.arange(model.dynamic_count, model.size)
        return np.concatenate([dynamic, size + dynamic, 2 * size + algebraic, 2 * size + dynamic, inputs])

    def _not_finite(self, rows: Indices, values: Array, ordinal: str) -> Failure | None:
        if (finite := np.isfinite(values)).all():
            return None
        row, value = int(rows[finite.argmin()]), values[finite.argmin()]
        message = f"a {ordinal}derivative of {self._equations[row]} is {value} at the steady state"
        hint = "look for a division by zero, or a logarithm, root or fractional power of something that is 0 there"
        info = Info.UNDEFINED_DERIVATIVE if np.isnan(value) else Info.INFINITE_DERIVATIVE
        return Failure(info, lambda: [error(message, self._places[row], hint)])
