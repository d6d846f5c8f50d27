"""Exact derivatives of a model's equations at its steady state, to any order and sparse."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary, ref

import casadi
import numpy as np

from dynpy.discrete.perturbation.rounding import without_rounding
from dynpy.discrete.perturbation.system import Indices, LinearSystem, Origin, VariableOrder
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Info, PerturbationError
from dynpy.model.kernel import Array, Kernel, require_dense_fits
from dynpy.model.sparse_derivatives import DerivativeEntries, SparseDerivative
from dynpy.numerics.matrices.composition import Families, SparsePolynomials
from dynpy.numerics.matrices.dependence import Names
from dynpy.numerics.matrices.tensors import repetitions

MAX_OPERATIONS = 300_000
_PARAMETERS = 4  # their place among the arguments of a dynamic function
_ORDINALS = {1: "", 2: "second ", 3: "third "}


class ModelDerivatives:
    """What depends on the equations alone, so that new parameters cost only an evaluation. Use `derivatives_of`."""

    def __init__(self, model: DiscreteModel) -> None:
        self._reference = ref(model)  # weak, so that the model can be dropped
        self.variables = VariableOrder.of(model.incidence[0], model.incidence[2])
        self.names = Names(
            *(list(map(name, range(model.size))) for name in (model.dated_name, model.describe_equation))
        )
        self._by_order: dict[int, DerivativeEntries] = {}
        self._by_level: dict[int, list[Families]] = {}

    @property
    def _model(self) -> DiscreteModel:
        model = self._reference()
        assert model is not None
        return model

    def linearise(self, point: SteadyState) -> LinearSystem:
        """The shock matrix has a column for every exogenous variable, `varexo_det` last."""
        size = self._model.size
        require_dense_fits(size, 3 * size)
        jacobian = np.zeros((size, 3 * size + len(point.x)))
        for kernel, places in self._first_kernels:
            jacobian[places[:, 0], places[:, 1]] = self._values(kernel, places, point)
        lag, now, lead = (jacobian[:, k * size : (k + 1) * size] for k in range(3))
        origin = Origin(self._model, point, self.linearise)
        return LinearSystem(lag, now, lead, jacobian[:, 3 * size :], self.variables, self.names, origin)

    @cached_property
    def is_linear(self) -> bool:
        """Whether the second derivatives vanish whatever the parameters."""
        return self._model.definition.option("linear") is not None or not len(self._entries(2).places)

    def higher(self, order: int, point: SteadyState) -> SparseDerivative:
        return SparseDerivative.of(self._model.size, self._entries(order).places, self._evaluated(order, point))

    def nonlinear_terms(self, order: int, point: SteadyState) -> SparsePolynomials:
        """The terms of degree 2 to `order` of the equations' Taylor series in (y(t-1), y(t), y(t+1), x)."""
        degrees = [degree for degree in range(1, order + 1) if len(self._entries(degree).places)]
        places = {degree: self._entries(degree).places for degree in degrees}
        coefficients = {k: self._evaluated(k, point) / repetitions(places[k][:, 1:].T) for k in degrees[1:]}
        counts = [self._model.size, *map(len, places.values())]
        return SparsePolynomials(counts, [self._families(degree) for degree in degrees], coefficients)

    @cached_property
    def _first_kernels(self) -> list[tuple[Kernel, Indices]]:
        kernels = (self._model.dynamic_jacobian, 0), (self._model.shock_jacobian, 3 * self._model.size)
        return [(kernel, np.column_stack(kernel.coordinates) + np.array([0, start])) for kernel, start in kernels]

    def _entries(self, order: int) -> DerivativeEntries:
        if order not in self._by_order:
            self._by_order[order] = _next_order(self._entries(order - 1), order) if order > 1 else self._slopes()
        return self._by_order[order]

    def _slopes(self) -> DerivativeEntries:
        inputs = self._model.dynamic.function.sx_in()
        nonzeros = [entry for kernel, _ in self._first_kernels for entry in kernel.function(*inputs).nonzeros()]
        places = np.vstack([places for _, places in self._first_kernels])
        return DerivativeEntries(places, casadi.vertcat(casadi.SX(0, 1), *nonzeros), inputs, _PARAMETERS, places[:, 0])

    def _families(self, order: int) -> list[Families]:
        """The derivatives of an order, by the one that each comes from. A constant slope leads to no nonlinear term."""
        if order not in self._by_level:
            entries, curved = self._entries(order), self._entries(2).parents
            assert entries.parents is not None and curved is not None
            kept = np.unique(curved) if order == 1 else np.arange(len(entries.places))
            self._by_level[order] = Families.grouped(kept, entries.parents[kept], entries.places[kept, -1])
        return self._by_level[order]

    def _evaluated(self, order: int, point: SteadyState) -> Array:
        entries = self._entries(order)
        return self._values(entries.kernel, entries.places, point) if len(entries.places) else np.zeros(0)

    def _values(self, kernel: Kernel, places: Indices, point: SteadyState) -> Array:
        arguments = self._model.at_rest(point.y, point.x, point.parameters)
        values = kernel(*arguments)
        if not np.isfinite(values).all():
            broken = np.flatnonzero(~np.isfinite(values))
            values[broken] = self._with_constant_parameters(places[broken], arguments)
            for index in broken[~np.isfinite(values[broken])][:1]:
                raise self._not_finite(places[index], values[index], point)
        return without_rounding(values, kernel, self._model, point)

    def _with_constant_parameters(self, places: Indices, arguments: tuple[Array, ...]) -> Array:
        """A high derivative of x^p at x = 0 is 0 * Inf for a symbolic p, and 0 once p is a known whole number."""
        function = self._model.dynamic.function
        inputs = function.sx_in()
        residuals = function(*inputs[:_PARAMETERS], casadi.SX(casadi.DM(arguments[_PARAMETERS])), inputs[-1])
        variables, entries = casadi.vertcat(*inputs[:_PARAMETERS]), []
        for equation, *by in places.tolist():
            entry = residuals[equation]
            for variable in by:
                entry = casadi.jacobian(entry, variables[variable])
            entries.append(entry)
        return DerivativeEntries(places, casadi.vertcat(*entries), inputs, _PARAMETERS).kernel(*arguments)

    def _not_finite(self, place: Indices, value: float, point: SteadyState) -> PerturbationError:
        model, (row, *by) = self._model, place.tolist()
        names = [
            model.exogenous[v - 3 * model.size]
            if v >= 3 * model.size
            else model.dated_name(v % model.size, v // model.size - 1)
            for v in by
        ]
        ordinal = _ORDINALS.get(len(by), f"{len(by)}th ")
        message = (
            f"the {ordinal}derivative of {model.describe_equation(row)} by {', '.join(names)} "
            f"is {value} at the steady state"
        )
        hint = "look for a division by zero, or a logarithm, root or fractional power of something that is 0 there"
        if unset := [name for name, number in zip(model.parameters, point.parameters, strict=True) if np.isnan(number)]:
            hint = f"these parameters have no value: {', '.join(unset)}; otherwise {hint}"
        equation = model.equation(row)
        info = Info.UNDEFINED_DERIVATIVE if np.isnan(value) else Info.INFINITE_DERIVATIVE
        return PerturbationError(message, equation.at if equation else None, hint, info=info)


def _next_order(entries: DerivativeEntries, order: int) -> DerivativeEntries:
    """Formulas triple in length with each order, or double if what they have in common is merged first."""
    if order > 4:
        entries = replace(entries, expressions=casadi.cse(entries.expressions))
        if (count := casadi.n_nodes(entries.expressions)) > MAX_OPERATIONS:
            message = f"the derivatives of order {order - 1} take {count:,} operations, too many to differentiate again"
            raise UnsupportedError(
                f"{message}; the limit is {MAX_OPERATIONS:,}", hint=f"use order={order - 1} or lower"
            )
    return entries.differentiated()


_KNOWN: WeakKeyDictionary[DiscreteModel, ModelDerivatives] = WeakKeyDictionary()


def derivatives_of(model: DiscreteModel) -> ModelDerivatives:
    """Built once for each model, and dropped with it."""
    if model not in _KNOWN:
        _KNOWN[model] = ModelDerivatives(model)
    return _KNOWN[model]
