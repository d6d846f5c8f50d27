"""Whether the equations determine the derivatives and the algebraic variables from the states and jumps (index 1)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csc_matrix, hstack

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.numerics.linear import SingularMatrixError, linear_solver
from dynpy.numerics.matrices.balancing import balance
from dynpy.numerics.structure import dependent_rows, dulmage_mendelsohn

_SHOWN = 8
_LOWER_THE_INDEX = "differentiate the constraint by hand, or use it to make one of its variables algebraic"


def listed(items: Iterable[str]) -> str:
    names = list(items)
    return ", ".join(names[:_SHOWN]) + (f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else "")


def structural_fault(model: ContinuousModel, *, any_index: bool = False) -> Diagnostic | None:
    """What the pattern of the equations alone shows. A decision rule can have `any_index`; collocation cannot."""
    unknowns, levels = model.unknowns_jacobian.pattern, model.level_jacobian.pattern
    instant = dulmage_mendelsohn(unknowns)
    if not instant.unmatched_rows.size:
        return None
    whole = dulmage_mendelsohn(unknowns + hstack([levels, csc_matrix((model.size, model.size - levels.shape[1]))]))
    if whole.unmatched_rows.size:
        rows, columns = whole.overdetermined
        used = f"only {_names(model.endogenous, columns)}" if columns.size else "no variable"
        message = f"the model is structurally singular: {_equations(model, rows)} hold{'s' * (rows.size == 1)} {used}"
        message += f", which leaves too few equations for {_names(model.endogenous, whole.underdetermined.columns)}"
        return error(message, model.equation_place(rows[0]), "replace one of them by an equation for what is left")
    if any_index:
        return None
    rows = instant.overdetermined.rows
    tied = _names(model.endogenous, np.unique(levels[rows].nonzero()[1])) or "the states and jumps"
    message = (
        f"the model has an index above 1: {_equations(model, rows)} put{'s' * (rows.size == 1)} a constraint on {tied}"
    )
    message += f", and too few equations determine {_names(model.unknown_names, instant.underdetermined.columns)}"
    return error(message, model.equation_place(rows[0]), _LOWER_THE_INDEX)


def numerical_fault(model: ContinuousModel, arguments: Sequence[np.ndarray]) -> Diagnostic | None:
    """A dependence among the equations at one instant that their pattern hides."""
    matrix = model.unknowns_jacobian.sparse(*arguments)
    if not np.isfinite(matrix.data).all() or _is_plainly_regular(matrix):
        return None
    entries = matrix.toarray()
    if not (groups := dependent_rows(balance(entries).applied(entries))):
        return None
    message = f"at t = {arguments[2][0]:g} the derivatives and algebraic variables are not determined: "
    message += (
        f"{_equations(model, groups[0])} {'are dependent in' if groups[0].size > 1 else 'does not vary with'} them"
    )
    hint = f"if one equation repeats the others, replace it; if the index is above 1, {_LOWER_THE_INDEX}"
    return error(message, model.equation_place(groups[0][0]), hint)


def _is_plainly_regular(matrix: csc_matrix) -> bool:
    """One solve spares most models a singular value decomposition."""
    solver = linear_solver()
    try:
        solver.factor(matrix)
        solution = solver.solve(np.sin(np.arange(1.0, matrix.shape[0] + 1)))
    except SingularMatrixError:
        return False
    return bool(np.abs(solution).max() * np.abs(matrix.data).max() < 1e9)


def _equations(model: ContinuousModel, rows: np.ndarray) -> str:
    return listed(map(model.describe_equation, rows))


def _names(names: Sequence[str], columns: np.ndarray) -> str:
    return listed(names[column] for column in columns)
