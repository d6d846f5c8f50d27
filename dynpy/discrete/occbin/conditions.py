"""The constraints' conditions, compiled and tested along a path."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import casadi
import numpy as np
from numpy.typing import NDArray

from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.canonical import CanonicalForm
from dynpy.model.casadi_functions import CASADI_FUNCTIONS, SX
from dynpy.model.dates import DatedSymbols
from dynpy.model.discrete import DiscreteModel
from dynpy.model.kernel import Array, Kernel
from dynpy.model.lowering import CasadiLowering, Symbolic, column, faithful_algebra
from dynpy.model.regime_conditions import COMPARISONS, Constraint
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Binary, Expr, Number, Sum, walk

Flags = NDArray[np.bool_]  # [period, constraint]
_ROUNDING = 1e-12  # the two sides of a relax condition are equal within this share of their terms


@dataclass(frozen=True, eq=False)
class Verdict:
    """How a path bears out the regimes that it was computed with. Each array is [period, constraint]."""

    wrong: Flags
    size: Array  # of the violation, and 0 where there is none
    undefined: Flags  # the condition compares something that is not a number


class Conditions:
    def __init__(self, model: DiscreteModel, constraints: Sequence[Constraint]) -> None:
        self.constraints = tuple(constraints)
        sizes = {"y": model.size, "parameters": len(model.parameters), "anchor": model.size + len(model.exogenous)}
        inputs = [casadi.SX.sym(name, size) for name, size in sizes.items()]
        spread = casadi.SX.sym("spread", model.size)
        form = CanonicalForm(DatedSymbols(model.definition.symbols))

        def leaf(symbol: Symbolic) -> SX:
            name, date = form.dates.meaning(symbol)
            kind, index = model.definition.symbols.kind(name), model.position[name]
            if kind is Kind.PARAMETER:
                return inputs[1][index]
            return inputs[0][index] if date == 0 else inputs[2][index + model.size * (kind is not Kind.ENDOGENOUS)]

        exact, tolerant = CasadiLowering(leaf), CasadiLowering(leaf, _tolerant_comparisons(inputs[0], spread))
        with faithful_algebra():
            entries = [
                lower(form.lower(expression))
                for c in constraints
                for lower, test, size in ((exact, c.bind, c.error_bind), (tolerant, c.relax, c.error_relax))
                for expression in (test, size, _compared(test))
            ]
        self._kernel = Kernel(casadi.Function("conditions", [*inputs, spread], [column(entries)]))

    def verify(self, point: SteadyState, levels: Array, binding: Flags) -> Verdict:
        """Test the relax condition where `binding` is set, and the bind condition elsewhere. Neither should hold.

        `levels` is the path as [period, variable], and `binding` is [period, constraint].
        """
        spread = np.maximum(np.abs(levels).max(axis=0), np.abs(point.y))
        values = self._kernel.each((levels,), (point.parameters, np.concatenate([point.y, point.x]), spread))
        relaxed, bound = values.reshape(len(levels), -1, 2, 3).transpose(2, 3, 0, 1)
        test, size, compared = np.where(binding, bound, relaxed)
        return Verdict(test != 0, np.where(test != 0, np.abs(size), 0.0), np.isnan(compared))


def _compared(condition: Expr) -> Expr:
    """NaN if a side of a comparison is, since the comparison itself would then just be false."""
    comparisons = [node for node in walk(condition) if isinstance(node, Binary) and node.operator in COMPARISONS]
    differences = [Sum((node.left, node.right), (1, -1)) for node in comparisons]
    return Sum((Number(0.0), *differences), (1,) * (len(differences) + 1)) if differences else condition


def _tolerant_comparisons(y: SX, spread: SX) -> Mapping[str, Callable[..., SX]]:
    """A binding constraint holds a variable at its bound, and rounding must not decide on which side it is.

    `spread` is the largest size of each variable y along the path, which is what its rounding error follows.
    """

    def tolerant(compare: Callable[..., SX]) -> Callable[..., SX]:
        def test(left: SX, right: SX) -> SX:
            moves = casadi.mtimes(casadi.fabs(casadi.jacobian(left - right, y)), spread)
            terms = casadi.fabs(right) + casadi.if_else(moves < np.inf, moves, 0.0)
            tied = casadi.fabs(left - right) < _ROUNDING * terms
            return compare(casadi.if_else(tied, right, left), right)

        return test

    return {operator: tolerant(CASADI_FUNCTIONS[operator]) for operator in COMPARISONS}
