"""Today's variables as a formula in yesterday's and tomorrow's, for a model whose equations allow one."""

from __future__ import annotations

import casadi

from dynpy.model.kernel import Kernel
from dynpy.numerics.structure import block_triangular


def explicit_period(dynamic: Kernel, by_today: Kernel) -> Kernel | None:
    """A kernel with the arguments of `dynamic`, whose value is the y(t) that solves it. It does not use the given y(t).

    None unless the equations can be taken one at a time, each linear in the variable that it determines.
    """
    inputs = dynamic.function.sx_in()
    residuals, today = dynamic.function.call(inputs)[0], inputs[1]
    blocks = block_triangular(by_today.pattern)
    if len(blocks) != today.numel():
        return None
    unknowns, formulas = [today[int(block.columns[0])] for block in blocks], []
    for block, unknown in zip(blocks, unknowns, strict=True):
        residual = residuals[int(block.rows[0])]
        if not residual.is_smooth() or casadi.depends_on(slope := casadi.jacobian(residual, unknown), unknown):
            return None
        formulas.append(-casadi.substitute(residual, unknown, casadi.SX(0)) / slope)
    _, (solution,) = casadi.substitute_inplace(unknowns, formulas, [today], False)
    return Kernel(casadi.Function("explicit_period", inputs, [casadi.densify(solution)]))
