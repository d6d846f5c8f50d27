import casadi
import pytest

from dynpy.model.kernel import Kernel
from dynpy.numerics.equations import Equations


@pytest.fixture
def equations():
    """Turns a function of a list of unknowns into equations with an exact sparse Jacobian."""

    def build(function, size):
        x = casadi.SX.sym("x", size)
        kernel = Kernel(casadi.Function("f", [x], [casadi.densify(casadi.vertcat(*function(casadi.vertsplit(x))))]))
        return Equations(kernel, kernel.jacobian(0).sparse, kernel.terms)

    return build
