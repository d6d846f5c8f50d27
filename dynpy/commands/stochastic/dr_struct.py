"""A decision rule to and from `oo_.dr`, whose rows are in DR order."""

from __future__ import annotations

from math import factorial
from typing import Any

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.rule import DecisionRule, powers_up_to
from dynpy.discrete.perturbation.system import VariableOrder
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.matrices.polynomials import Grade, tensor_entries
from dynpy.numerics.matrices.tensors import distinct_products, unfolding

_BY_RISK = "g_by_risk"


def ordering_fields(variables: VariableOrder) -> dict[str, Any]:
    return {
        "order_var": variables.rows + 1,
        "inv_order_var": np.argsort(variables.rows) + 1,
        "state_var": variables.states[None, :] + 1,
        "kstate": _kstate(variables),
        # Up to Dynare 4.3 the counts were here, and npred took in the mixed variables.
        "nstatic": len(variables.static),
        "npred": len(variables.states),
        "nboth": len(variables.mixed),
        "nfwrd": len(variables.forward),
    }


def rule_fields(rule: DecisionRule, *, folded: bool = False) -> dict[str, Any]:
    """With `folded`, also g_0 to g_k as `k_order_solver` leaves them. Pass the result to `Struct` or `from_python`."""
    rows, width = rule.variables.rows, rule.g1.shape[1]
    fields = {"ys": rule.steady, **ordering_fields(rule.variables)}
    fields |= {"Gy": rule.ghx[rule.states], "gx": rule.ghx[rule.variables.jumpers]}
    for (degree, risk), term in rule.truncated(3).terms.items():
        derivatives = tensor_entries(term[rows], width, degree) * (factorial(degree) * factorial(risk))
        for name, places in _blocks((degree, risk), len(rule.states), width).items():
            fields[name] = derivatives.take(places, axis=1)
    if folded:
        fields |= {f"g_{k}": tensor_entries(rule.form(k)[rows], width, k) for k in range(rule.order + 1)}
    if rule.order > 3:  # pruning, and a rule of lower order, need these apart
        corrections = ((powers, term) for powers, term in rule.higher.items() if powers[1])
        fields[_BY_RISK] = {_term_name(p): tensor_entries(term[rows], width, p[0]) for p, term in corrections}
    if rule.eigenvalues is not None:
        fields |= {"eigval": rule.eigenvalues, "sdim": len(rule.states), "edim": len(rule.variables.jumpers)}
    return fields


def stored_order(dr: Struct, path: str = "") -> int:
    """Of the rule in the struct at `path`, such as "dr." in `oo_`."""
    order = 1 + sum(dr.get(path + name) is not None for name in ("ghs2", "ghuss"))
    while order > 2 and dr.get(f"{path}{_BY_RISK}.{_term_name((order - 1, 2))}") is not None:
        order += 1
    return order


def rule_from_struct(dr: Struct, variables: VariableOrder, shocks: int, order: int, path: str = "") -> DecisionRule:
    """The terms up to `order` of the struct at `path`. Above order 3 they come from g_1 to g_k, as in Dynare."""
    size, count = len(variables.rows), len(variables.states)
    highest = stored_order(dr, path) if order > 3 else order

    def from_derivatives(powers: Grade, length: int) -> np.ndarray:
        entries = np.empty((size, length))
        for name, places in _blocks(powers, count, count + shocks).items():
            distinct, first = np.unique(places, return_index=True)
            entries[:, distinct] = dr.matrix(path + name, (size, len(places)))[:, first]
        return entries / (factorial(powers[0]) * factorial(powers[1]))

    def from_folded(powers: Grade, length: int) -> np.ndarray:
        degree, risk = powers
        if risk:
            return dr.matrix(f"{path}{_BY_RISK}.{_term_name(powers)}", (size, length))
        corrections = (from_folded(own, length) for own in powers_up_to(highest) if own[0] == degree and own[1])
        return dr.matrix(f"{path}g_{degree}", (size, length)) - sum(corrections)

    terms, declared, read = {}, np.argsort(variables.rows), from_folded if order > 3 else from_derivatives
    for powers in powers_up_to(order):
        orderings = distinct_products(count + shocks, powers[0])[1]
        terms[powers] = read(powers, len(orderings))[declared] * orderings
    return DecisionRule(variables, dr.vector(path + "ys", size), terms.pop((1, 0)), terms)


def stored_rule(oo: Struct, model: DiscreteModel, order: int = 1) -> DecisionRule:
    """`oo_.dr` as it stands. `model` is the one that `M_` describes."""
    if oo.get("dr.ys") is None or (oo.get("dr.ghx") is None and oo.get("dr.ghu") is None):
        raise ModelError("there is no decision rule in oo_.dr", hint="run stoch_simul first, with full information")
    shocks = len(model.shocks)
    return rule_from_struct(oo, derivatives_of(model).variables, shocks, order, "dr.")


def _term_name(powers: Grade) -> str:
    return "g_{}_s{}".format(*powers)


def _blocks(powers: Grade, states: int, width: int) -> dict[str, np.ndarray]:
    """The fields, such as ghxxu, that hold a term's derivatives, and the distinct product behind each column."""
    degree, risk = powers
    if not degree:
        return {"ghs2": np.zeros(1, dtype=np.intp)}
    places, axes = unfolding(width, degree), {"x": slice(0, states), "u": slice(states, None)}
    blocks = ("x" * (degree - shocks) + "u" * shocks for shocks in range(degree + 1))
    return {f"gh{block}{'s' * risk}": places[tuple(axes[letter] for letter in block)].ravel() for block in blocks}


def _kstate(variables: VariableOrder) -> np.ndarray:
    """A row for each jumper, then each state: its place in DR order, its date, and its rank in the Jacobian."""
    place, states, jumpers = np.argsort(variables.rows) + 1, variables.states, variables.jumpers
    today = 2 if len(states) else 1
    leads = [(place[j], today + 1, len(states) + rank + 1, 0) for j, rank in zip(jumpers, _ranks(jumpers), strict=True)]
    lags = [(place[s], today, 0, rank + 1) for s, rank in zip(states, _ranks(states), strict=True)]
    return np.array(leads + lags, dtype=float).reshape(-1, 4)


def _ranks(indices: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(indices))
