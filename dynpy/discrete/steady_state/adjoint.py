"""The derivatives of one number by some parameters, from its derivatives by the steady state."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import casadi
import numpy as np

from dynpy.discrete.steady_state.block import SteadyStateBlock
from dynpy.discrete.steady_state.equations import SteadyState, static_equations
from dynpy.discrete.steady_state.finder import SteadyStateFinder
from dynpy.model.adjoints import NoAdjoint, reverse_kernel, symbols
from dynpy.model.compiled_assignments import symbolic_value
from dynpy.model.failures import Failure
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.matrices.arrays import Indices
from dynpy.numerics.system import System, linearised_at, probe
from dynpy.syntax.expressions import Name

# As shares of each parameter. A search applies its rule for unit roots only once it has moved some way.
_PROBE_STEP, _SEARCH_PROBE_STEP = 1e-6, 1e-4
_AGREEMENT, _ROUNDING = 0.03, 1e-12  # of the probe's move with its forecast; as shares of its terms, and of a size
_INDEPENDENT = 1e-9  # the least singular value of scaled equations that determine their unknowns


class SteadyStateAdjoint:
    """For the parameters at `places`. `resolve` gives the steady state at any parameters, as the caller finds it.

    An arithmetic `steady_state_model` is differentiated line by line. Otherwise the implicit function theorem gives
    dy = -J⁻¹ dF from the static equations. That holds for any regular root of a search. Other steady states are found
    once more at parameters near by, which shows what stays put, as under a unit root, and checks the rest.
    """

    def __init__(
        self,
        finder: SteadyStateFinder,
        guess: SteadyState,
        places: Indices,
        resolve: Callable[[Array], SteadyState | Failure],
    ) -> None:
        self._finder, self._model, self._guess, self._places, self._resolve = (
            finder,
            finder.model,
            guess,
            places,
            resolve,
        )

    def __call__(self, parameters: Array, point: SteadyState, by_y: Array, by_parameters: Array) -> Array:
        """`point` was found for `parameters`. `by_parameters` is by the point's own, which the author may have set."""
        if not len(self._places):
            return np.zeros(0)
        if self._block is not None:
            return self._block(self._guess.y, point.x, parameters, np.concatenate([by_y, by_parameters]))
        moving, slopes = self._slopes(parameters, point)
        return by_parameters[self._places] + by_y[moving] @ slopes

    @cached_property
    def _block(self) -> Kernel | None:
        model = self._model
        if not isinstance(self._finder.given, SteadyStateBlock) or model.planner:
            return None
        _, x, parameters = inputs = symbols(model.size, len(model.exogenous), len(model.parameters))
        names = model.endogenous + model.exogenous + model.parameters
        known = dict(zip(names, (one for some in inputs for one in some.elements()), strict=True))
        for line in model.definition.steady_state_model or ():
            target, value = line.targets[0], symbolic_value(line.value, lambda name: known[name.name])
            if value is None or len(line.targets) > 1 or not isinstance(target, Name):
                return None
            known[target.name] = value
        y, final = (casadi.vertcat(*map(known.get, some)) for some in (model.endogenous, model.parameters))
        outputs = [*model.complete.function(y, x, final).elements(), *final.elements()]
        return reverse_kernel(inputs, outputs, [parameters[place] for place in self._places.tolist()])

    @cached_property
    def _by_parameters(self) -> Kernel:
        """The derivatives of the static equations."""
        function = self._model.static.function
        inputs = function.sx_in()
        slopes = casadi.jacobian(function(*inputs), inputs[2][self._places.tolist()])
        return Kernel(casadi.Function("static_by_parameters", inputs, [slopes]))

    def _slopes(self, parameters: Array, point: SteadyState) -> tuple[Indices, Array]:
        """The variables that move, and their derivatives."""
        finder, system = self._finder, linearised_at(static_equations(self._model, point), point.y)
        is_plain = finder.given is None and not (self._model.planner or finder.bounds(point))
        if is_plain and system.is_regular():
            return (every := np.arange(len(point.y))), self._implicit(system, point, every)
        own, near = parameters[self._places], parameters.copy()
        step = (
            (_PROBE_STEP if finder.given else _SEARCH_PROBE_STEP)
            * np.where(own == 0, 1.0, own)
            * (1.5 + probe(len(own)))
        )
        near[self._places] += step
        if isinstance(other := self._resolve(near), Failure):
            raise NoAdjoint("there is no steady state at parameters near by")
        expected = point.parameters.copy()
        expected[self._places] = near[self._places]
        if not np.array_equal(other.parameters, expected, equal_nan=True):
            raise NoAdjoint(f"MATLAB code in {finder.source} sets parameters")
        moving = np.flatnonzero(other.y != point.y)
        slopes = self._implicit(system, point, moving)
        miss = np.abs((other.y - point.y)[moving] - slopes @ step)
        if not (miss <= _AGREEMENT * np.abs(slopes) @ np.abs(step) + _ROUNDING * system.sizes[moving]).all():
            raise NoAdjoint("the steady state does not move as the static equations say")
        return moving, slopes

    def _implicit(self, system: System, point: SteadyState, moving: Indices) -> Array:
        rows, sizes = np.maximum(system.scale, system.terms)[:, None], system.sizes[moving]
        matrix = self._model.static_jacobian.dense(point.y, point.x, point.parameters)[:, moving] * sizes / rows
        known = self._by_parameters.dense(point.y, point.x, point.parameters) / rows
        if not (np.isfinite(matrix).all() and np.isfinite(known).all()):
            raise NoAdjoint("a derivative of the static equations is not finite")
        if len(moving) == len(matrix) and system.is_regular():
            return -sizes[:, None] * np.linalg.solve(matrix, known)
        slopes, _, _, roots = np.linalg.lstsq(matrix, known)
        if roots.min(initial=1.0) < _INDEPENDENT:
            raise NoAdjoint("a unit root leaves the steady state open")
        return -sizes[:, None] * slopes
