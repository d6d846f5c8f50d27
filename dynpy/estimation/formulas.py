"""Formulas of the parameters, such as the slopes of the observables' trends."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from dynpy.model.adjoints import NoAdjoint, reverse_kernel, symbols
from dynpy.model.compiled_assignments import symbolic_value
from dynpy.model.evaluation import Scope
from dynpy.model.kernel import Array, Kernel
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Expr, Name


@dataclass(frozen=True, eq=False)
class Formulas:
    """A vector that is `default` but for the places of `expressions`."""

    expressions: Mapping[int, Expr]
    default: Array
    table: SymbolTable

    def __call__(self, parameters: Array) -> Array:
        scope, values = Scope(lambda name: float(parameters[self._place(name)])), self.default.copy()
        for place, expression in self.expressions.items():
            value = scope.evaluate(expression)
            values[place] = math.inf if math.isnan(value) else value  # so that it is rejected
        return values

    def backwards(self, parameters: Array, by_values: Array) -> Array:
        """The derivatives of some number by the parameters, from those by the vector."""
        return self._reverse(parameters, by_values[list(self.expressions)])

    def _place(self, name: Name) -> int:
        return self.table.index(self.table.require(name, Kind.PARAMETER).name)

    @cached_property
    def _reverse(self) -> Kernel:
        (parameters,) = inputs = symbols(len(self.table.names(Kind.PARAMETER)))
        values = [symbolic_value(one, lambda name: parameters[self._place(name)]) for one in self.expressions.values()]
        if any(value is None for value in values):
            raise NoAdjoint("the formula of a trend or an initial state is more than arithmetic")
        return reverse_kernel(inputs, values, parameters.elements())
