"""The lines of `observation_equations`, compiled: their values and their slopes at the steady state."""

from __future__ import annotations

from functools import cache

import casadi
import numpy as np

from dynpy.model.adjoints import reverse_kernel
from dynpy.model.casadi_functions import SX
from dynpy.model.continuous.observables import SampledLayout
from dynpy.model.kernel import Kernel
from dynpy.model.lowering import CasadiLowering, Symbolic, column, faithful_algebra, opaque, to_sympy
from dynpy.numerics.matrices.arrays import Array
from dynpy.syntax.expressions import Call, Expr, Name

_DATED = "dated"


class Formulas:
    """`terms` has the series, the variable and the lag of each slope."""

    def __init__(self, layout: SampledLayout) -> None:
        names = (*layout.declared, *layout.exogenous, *layout.parameters)
        inputs, locals_ = casadi.SX.sym("steady", len(names)), layout.definition.locals
        steady, moves = dict(zip(names, inputs.elements(), strict=True)), dict[tuple[str, int], SX]()

        def special(node: Expr, operands: list[Symbolic]) -> Symbolic | None:
            if isinstance(node, Name):
                return local(node.name) if node.name in locals_ else opaque(_DATED)(names.index(node.name), -node.shift)
            return opaque(node.function)(*operands) if isinstance(node, Call) and node.function in functions else None

        @cache
        def local(name: str) -> Symbolic:
            return to_sympy(locals_[name].value, special)

        def dated(place: SX, lag: SX) -> SX:
            if (name := names[int(float(place))]) in layout.parameters:
                return steady[name]
            return steady[name] + moves.setdefault((name, int(float(lag))), casadi.SX.sym(name))

        def at_rest(value: SX) -> SX:
            return casadi.substitute(value, column([*moves.values()]), casadi.SX.zeros(len(moves)))

        functions = {"steady_state": at_rest}
        with faithful_algebra():
            lower = CasadiLowering(steady.__getitem__, functions | {_DATED: dated})
            values = column([lower(to_sympy(formula, special)) for formula in layout.equations.values()])
        slopes = casadi.jacobian(values, column([*moves.values()]))
        series, sources = list(layout.equations), list(moves)
        self.terms = [(series[i], *sources[j]) for i, j in zip(*slopes.sparsity().get_triplet(), strict=True)]
        both = at_rest(column([values, *slopes.nonzeros()]))
        self._kernel, self._count = Kernel(casadi.Function("observed", [inputs], [casadi.densify(both)])), len(series)
        self._reverse = cache(lambda: reverse_kernel([inputs], casadi.densify(both).elements(), inputs.elements()))

    def __call__(self, variables: Array, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        both = self._kernel(np.concatenate([variables, exogenous, parameters]))
        return both[: self._count], both[self._count :]

    def backwards(
        self, variables: Array, exogenous: Array, parameters: Array, by_results: Array
    ) -> tuple[Array, Array]:
        """From the derivatives of some number by both results to those by the variables and the parameters."""
        by_inputs = self._reverse()(np.concatenate([variables, exogenous, parameters]), by_results)
        return by_inputs[: len(variables)], by_inputs[len(variables) + len(exogenous) :]
