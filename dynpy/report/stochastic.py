"""Tables of decision rules, roots and dated values."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.numerics.matrices.polynomials import taylor_forms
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
    """`inputs` are the states, then the shocks. Each coefficient includes its correction for risk."""
    correction = rule.form(0)[rows] if rule.order > 1 else None
    forms = [rule.form(degree)[rows] for degree in range(1, rule.order + 1)]
    return _table_of_forms(rule.steady[rows], correction, forms, names, inputs, len(rule.states))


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
    correction = None if risk is None else risk[:, None] / 2
    return _table_of_forms(constant, correction, list(map(taylor_forms, derivatives)), names, inputs, states)


def _table_of_forms(
    constant: np.ndarray,
    correction: np.ndarray | None,
    forms: Sequence[np.ndarray],
    names: Sequence[str],
    inputs: Sequence[str],
    states: int,
) -> Table:
    labels, blocks = ["Constant"], [constant[:, None]]
    if correction is not None:
        labels, blocks = [*labels, "(correction)"], [blocks[0] + correction, correction]
    for degree, form in enumerate(forms, start=1):
        terms, places = _listed_terms(len(inputs), states, degree)
        labels += [",".join(inputs[index] for index in term) for term in terms.T.tolist()]
        blocks.append(form[:, places])
    return Table(labels, names, np.hstack(blocks).T)


def _listed_terms(size: int, states: int, degree: int) -> tuple[np.ndarray, np.ndarray]:
    """Products in Dynare's order: of states, of shocks, then mixed ones. Only a mixed one names its factors rising.

    Returns their factors, and their places among the distinct products.
    """
    terms = distinct_products(size, degree)[0]
    mixed = (terms[0] < states) & (terms[-1] >= states)
    terms = np.where(mixed, terms, terms[::-1])
    order = np.lexsort((*terms[::-1], mixed))
    return terms[:, order], order
