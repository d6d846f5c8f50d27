"""Derivatives in reverse: from those of one number by a function's outputs, to those by its inputs."""

from __future__ import annotations

from collections.abc import Sequence

import casadi

from dynpy.model.casadi_functions import SX
from dynpy.model.kernel import Kernel


class NoAdjoint(Exception):
    """There is no exact derivative here. The text says why, as a clause."""


def symbols(*sizes: int) -> list[SX]:
    return [casadi.SX.sym("input", size) for size in sizes]


def reverse_kernel(inputs: Sequence[SX], outputs: Sequence[SX], by: Sequence[SX]) -> Kernel:
    """It takes `inputs` and then the derivatives by the scalars `outputs`, and gives those by the scalars `by`."""
    values, variables = (casadi.vertcat(casadi.SX(0, 1), *some) for some in (outputs, by))
    (seeds,) = symbols(len(outputs))
    slopes = casadi.gradient(casadi.dot(seeds, values), variables) if outputs and by else casadi.SX(len(by), 1)
    return Kernel(casadi.Function("reverse", [*inputs, seeds], [casadi.densify(slopes)]))
