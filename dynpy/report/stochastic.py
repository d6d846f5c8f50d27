"""Tables of decision rules, roots and dated values."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.numerics.matrices.tensors import distinct_products
from dynpy.report.tables import Table

LARGEST_SIMULATION_TABLE = 2_000_000  # a longer simulation is only in the results file


def dated_table(columns: Sequence[str], values: np.ndarray, times: np.ndarray | None = None) -> Table:
    """A row for each period from 1, or in continuous time for each of `times`."""
    if times is None:
        return Table(range(1, len(values) + 1), columns, values, "period")
    return Table([float(f"{time:.15g}") for time in times], columns, values, "t")


def eigenvalue_table(roots: np.ndarray) -> Table:
    roots = roots[np.argsort(np.abs(roots), kind="stable")]
    values = np.column_stack([np.abs(roots), roots.real, roots.imag])
    return Table(range(1, len(roots) + 1), ("Modulus", "Real", "Imaginary"), values)


def rule_table(rule: DecisionRule, rows: np.ndarray, names: Sequence[str], inputs: Sequence[str]) -> Table:
    """`inputs` are the states, then the shocks. At third order the linear terms include a correction for risk."""
    tensors = [rule.g1[rows] + (0.0 if rule.risk_slope is None else rule.risk_slope[rows] / 2)]
    tensors += [tensor[rows] for tensor in (rule.g2, rule.g3)[: rule.order - 1] if tensor is not None]
    risk = None if rule.risk is None else rule.risk[rows]
    return polynomial_table(rule.steady[rows], risk, tensors, names, inputs, len(rule.states))


def polynomial_table(
    constant: np.ndarray,
    risk: np.ndarray | None,
    derivatives: Sequence[np.ndarray],
    names: Sequence[str],
    inputs: Sequence[str],
    states: int,
) -> Table:
    """A column for each name, and a row for each term of its polynomial in `inputs`, the first of which are `states`.

    `derivatives` are those of each order, from the first. The constant includes the correction, half of `risk`.
    """
    labels, blocks = ["Constant"], [constant[:, None]]
    if risk is not None:
        labels, blocks = [*labels, "(correction)"], [blocks[0] + risk[:, None] / 2, risk[:, None] / 2]
    labels, blocks = [*labels, *inputs], [*blocks, derivatives[0]]
    for degree, tensor in enumerate(derivatives[1:], start=2):
        terms, orderings = _listed_terms(len(inputs), states, degree)
        labels += [",".join(inputs[index] for index in term) for term in terms.T.tolist()]
        blocks.append(tensor[(slice(None), *terms)] * orderings / factorial(degree))
    return Table(labels, names, np.hstack(blocks).T)


def _listed_terms(size: int, states: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Products in Dynare's order: of states, of shocks, then mixed ones. Only a mixed one names its factors rising."""
    terms, orderings = distinct_products(size, degree)
    mixed = (terms[0] < states) & (terms[-1] >= states)
    terms = np.where(mixed, terms, terms[::-1])
    order = np.lexsort((*terms[::-1], mixed))
    return terms[:, order], orderings[order]
