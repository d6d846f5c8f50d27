"""Dynare 7's options of `extended_path`, against sums over the tree of a model that is solved by adding up."""

from itertools import product

import numpy as np
import pytest

import dynpy

MODEL = """
var y k; varexo e u; model; y = 0.5*y(+1) + 0.5*exp(k + u); k = 0.5*k(-1) + e; end;
initval; y = 1; end; shocks; var e; stderr 0.6; var u; stderr 0.5; end;
"""
HORIZON = 10


def summed(k, u, nodes, order, sparse=False, left=HORIZON):
    if not left:
        return 1
    points, weights = np.polynomial.hermite_e.hermegauss(nodes if order else 1)
    future = 0
    for (e, p), (v, q) in product(zip(points, weights / weights.sum(), strict=True), repeat=2):
        deeper = 0 if sparse and abs(e) + abs(v) > 1e-9 else max(order - 1, 0)
        future += p * q * summed(0.5 * k + 0.6 * e, 0.5 * v, nodes, deeper, sparse, left - 1)
    return 0.5 * np.exp(k + u) + 0.5 * future


@pytest.mark.parametrize(
    ("options", "tree", "tolerance"),
    [
        ("order=2, tree=perfect, integration=tensor_gaussian_quadrature, number_of_quadrature_nodes=3", (3, 2), 1e-8),
        ("order=2, tree=sparse", (5, 2, True), 1e-8),
        ("order=1, integration=stroud", (15, 1), 1e-3),  # a rule of degree 5 against the whole integral
    ],
)
def test_gives_the_sum_over_the_tree(run_text, options, tree, tolerance):
    oo = run_text(f"{MODEL}extended_path(periods=1, solver_periods={HORIZON}, {options});").workspace["oo_"]
    assert oo["endo_simul"][0, 1] == pytest.approx(summed(*oo["exo_simul"][0], *tree), rel=tolerance)
    assert oo["extended_path"]["status"]


def test_the_unscented_rule_is_refused(run_text):
    with pytest.raises(dynpy.UnsupportedError, match="unscented"):
        run_text(MODEL + "extended_path(periods=1, order=1, integration=unscented);")
