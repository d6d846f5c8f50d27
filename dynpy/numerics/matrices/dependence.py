"""The equations and variables that make a Jacobian singular, by name."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.balancing import balance
from dynpy.numerics.structure import dependent_columns, dependent_rows

_NAMES_SHOWN = 12


@dataclass(frozen=True)
class Names:
    """What messages call the variables and equations; by default, their numbers."""

    variables: Sequence[str] = ()
    equations: Sequence[str] = ()

    def variable(self, index: int) -> str:
        return self.variables[index] if self.variables else f"variable {index + 1}"

    def equation(self, index: int) -> str:
        return self.equations[index] if self.equations else f"equation {index + 1}"


def listing(names: Iterable[str]) -> str:
    unique = list(dict.fromkeys(names))
    rest = len(unique) - _NAMES_SHOWN
    return ", ".join(unique[:_NAMES_SHOWN]) + (f" and {rest} more" if rest > 0 else "")


def dependence(names: Names, matrix: Array, tolerance: float = 1e-11, sizes: Array | None = None) -> list[str]:
    """A line for each group of equations, and of variables, that makes a Jacobian singular, whatever their units.

    Where its entries are sums, give the `sizes` of their terms, so that what cancels is not scaled up again.
    """
    matrix = balance(matrix if sizes is None else sizes).applied(matrix)
    lines = [
        f"  linearly dependent: {listing(map(names.equation, group))}"
        if len(group) > 1
        else f"  no variable has an effect in {names.equation(group[0])}"
        for group in dependent_rows(matrix, tolerance)[:_NAMES_SHOWN]
    ]
    columns = dependent_columns(matrix, tolerance)[:_NAMES_SHOWN] if lines else []
    return lines + [f"  not determined: {listing(map(names.variable, group))}" for group in columns]
