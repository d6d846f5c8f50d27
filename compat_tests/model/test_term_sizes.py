import math

import casadi
import numpy as np
import pytest

from dynpy.model.kernel import Kernel


def kernel(formula):
    x = casadi.SX.sym("x", 2)
    return Kernel(casadi.Function("f", [x], [casadi.densify(formula(*x.elements()))]))


@pytest.mark.parametrize(
    ("formula", "size"),
    [
        (lambda a, b: a * b, 6),
        (lambda a, b: a - 0.5 * b + 1, 2 + 1.5 + 1),
        (lambda a, b: 7 * (a + b) / a, 7 * 5 / 2),
        (lambda a, b: a / (a + b), 2 * 5),
        (lambda a, b: (a + b) ** 2, 2 * 5),
        (lambda a, b: casadi.exp(a - 2) - 1, 1 + 4 + 1),
        (lambda a, b: casadi.log(a / 2), 1),
        (lambda a, b: casadi.sqrt(1 - b), 2 + 4 / 4),
        (lambda a, b: casadi.if_else(a > 0, a + b, 100 - b), 5),
        (lambda a, b: casadi.fmax(a + b, 10 * b), 5),
    ],
)
def test_terms_that_cancel_keep_their_size(formula, size):
    assert kernel(formula).terms(np.array([2.0, -3.0]))[0] == pytest.approx(size)


def test_a_long_sum_needs_no_recursion():
    total = kernel(lambda a, b: sum(casadi.SX(k) * (a if k % 2 else b) for k in range(1, 3001)))
    assert total.terms(np.array([1.0, -1.0]))[0] == math.comb(3001, 2)
