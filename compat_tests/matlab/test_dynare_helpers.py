"""Dynare's helpers that need no model. The matrices are from Dynare 6.3."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("lyapunov_solver([.5 .1; 0 .3], [1; 2], 3, struct())", [[5.179056, 7.52424], [7.52424, 13.186813]]),
        ("disclyap_fast([.5 .1; 0 .3], eye(2), 1e-16)", [[1.353157, 0.038785], [0.038785, 1.098901]]),
        ("get_lower_cholesky_covariance([1 0; 0 0], 1e-14)", [[1, 0], [0, 0]]),
    ],
)
def test_matrices(matlab, call, expected):
    np.testing.assert_allclose(matlab.value(call), expected, atol=1e-6)


def test_csminwel1_passes_on_the_functions_own_arguments(matlab):
    found = matlab.run("[f, x] = csminwel1(@(x, a) (x - a)^2, 0, 1, [], 1e-9, 100, 2, 1e-6, 0, 0, 3);")
    assert found["x"] == pytest.approx(3)
