"""The steady-state equations in unbounded unknowns u, so that no step can leave a variable's domain.

x = lo + exp(u),    x = hi - exp(u),    or    x = lo + (hi - lo)/(1 + exp(-u)).
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import casadi
import numpy as np
from scipy.sparse import csc_matrix

from dynpy.messages.diagnostics import ModelError
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.evaluation import Values
from dynpy.model.kernel import Array, Kernel
from dynpy.numerics.equations import Equations
from dynpy.numerics.scaling import unless_ordinary
from dynpy.numerics.system import linearised_at


@dataclass(frozen=True)
class Domains:
    lower: Array
    upper: Array

    def outside(self, x: Array) -> np.ndarray:
        return np.flatnonzero(~(self.room(x) > 0))

    def room(self, x: Array) -> Array:
        """The distance to the nearer bound."""
        with np.errstate(invalid="ignore"):
            return np.minimum(x - self.lower, self.upper - x)

    def describe(self, index: int) -> str:
        return f"({self.lower[index]:g}, {self.upper[index]:g})"

    def weights(self) -> Array:
        """(b, l, e, w) in x = b + l u + e exp(u) + w/(1 + exp(-u)), one after the other."""
        below, above = np.isfinite(self.lower), np.isfinite(self.upper)
        base = np.where(below, self.lower, np.where(above, self.upper, 0.0))
        width = np.where(below & above, self.upper - self.lower, 0.0)
        return np.concatenate([base, ~below & ~above, 1.0 * below - above, width])

    def centre(self, unbounded: float) -> Array:
        """The bound plus or minus 1, or the midpoint: that is u = 0."""
        base, linear, exponential, width = self.weights().reshape(4, -1)
        return base + linear * unbounded + exponential + width / 2

    def free(self, x: Array) -> Array:
        """u for an x inside the domains."""
        below, above = np.isfinite(self.lower), np.isfinite(self.upper)
        from_lower, from_upper = np.log(np.where(below, x - self.lower, 1)), np.log(np.where(above, self.upper - x, 1))
        return np.where(below & above, from_lower - from_upper, np.where(below | above, from_lower + from_upper, x))


def read_domains(model: ContinuousModel, values: Values | None) -> Domains:
    """Without values, every variable is unbounded."""
    lower, upper = np.full(model.size, -np.inf), np.full(model.size, np.inf)
    for index, variable in enumerate(model.variables):
        if variable.domain and values:
            lower[index], upper[index] = (values.number(bound, finite=False) for bound in variable.domain)
            if not lower[index] < upper[index]:
                message = f"the domain of '{variable.name}' is empty: ({lower[index]:g}, {upper[index]:g})"
                raise ModelError(message, variable.domain[0].at, "put the lower bound first")
    return Domains(lower, upper)


class FreeEquations:
    """The static equations in u, for given domains, time, exogenous values and parameters.

    Equations and unknowns are scaled by their sizes at the point `start`, so that any library's solver meets numbers
    near one. `first` is u at that point.
    """

    def __init__(
        self, model: ContinuousModel, domains: Domains, inputs: Array, parameters: Array, start: Array
    ) -> None:
        self._variables, self.kernel, self._jacobian = _kernels(model)
        self.constants = np.concatenate([np.ones(2 * model.size), domains.weights(), inputs, parameters])
        self.equations = Equations(self.residual, self.jacobian, lambda u: self.kernel.terms(u, self.constants))
        system = linearised_at(self.equations, domains.free(start))
        units = np.where(np.isfinite(domains.room(start)), 1.0, system.units)
        self.constants[: 2 * model.size] = np.append(units, unless_ordinary(system.scale))
        self.first = domains.free(start) / units

    def variables(self, u: Array) -> Array:
        return self._variables(u, self.constants)

    def residual(self, u: Array) -> Array:
        return self.kernel(u, self.constants)

    def jacobian(self, u: Array) -> csc_matrix:
        return self._jacobian.sparse(u, self.constants)


@lru_cache(maxsize=4)
def _kernels(model: ContinuousModel) -> tuple[Kernel, Kernel, Kernel]:
    static, sym = model.static.function, casadi.SX.sym
    u, weights = sym("u", model.size), sym("weights", model.size, 6)
    inputs, parameters = sym("inputs", static.nnz_in(1)), sym("parameters", static.nnz_in(2))
    unit, size, base, linear, exponential, width = casadi.horzsplit(weights)
    # exp sees u only where it is used, so that a large unbounded value cannot overflow it.
    x = base + linear * unit * u + exponential * casadi.exp(exponential**2 * u) + width * (1 + casadi.tanh(u / 2)) / 2
    residual, arguments = (
        static(x, inputs, parameters) / size,
        [u, casadi.vertcat(casadi.vec(weights), inputs, parameters)],
    )
    outputs = {"variables": x, "free": residual, "free_jacobian": casadi.jacobian(residual, u)}
    variables, free, jacobian = (Kernel(casadi.Function(name, arguments, [value])) for name, value in outputs.items())
    return variables, free, jacobian
