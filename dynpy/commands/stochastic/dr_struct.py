"""A decision rule to and from `oo_.dr`, whose rows are in DR order."""

from __future__ import annotations

from itertools import permutations
from typing import Any

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import VariableOrder
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.matrices.tensors import fold

_BLOCKS = {1: ("x", "u"), 2: ("xx", "xu", "uu"), 3: ("xxx", "xxu", "xuu", "uuu")}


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
    """With `folded`, also g_0 to g_3 as `k_order_solver` leaves them. Pass the result to `Struct` or `from_python`."""
    rows, axes = rule.variables.rows, _axes(len(rule.states))
    fields = {"ys": rule.steady, **ordering_fields(rule.variables)}
    fields |= {"Gy": rule.ghx[rule.states], "gx": rule.ghx[rule.variables.jumpers]}
    for order, tensor in enumerate((rule.g1, rule.g2, rule.g3)[: rule.order], start=1):
        assert tensor is not None
        for block in _BLOCKS[order]:
            part = tensor[(slice(None), *(axes[letter] for letter in block))][rows]
            fields[f"gh{block}"] = part.reshape(len(rows), part.size // len(rows))
        if folded:
            fields[f"g_{order}"] = fold(tensor)[rows] / (1, 2, 6)[order - 1]
    if folded:
        fields["g_0"] = np.zeros(len(rows)) if rule.risk is None else rule.risk[rows] / 2
    if rule.risk is not None:
        fields["ghs2"] = rule.risk[rows]
    if rule.risk_slope is not None:
        fields |= {f"gh{letter}ss": rule.risk_slope[rows, axis] for letter, axis in axes.items()}
        if folded:
            fields["g_1"] += rule.risk_slope[rows] / 2
    if rule.eigenvalues is not None:
        fields |= {"eigval": rule.eigenvalues, "sdim": len(rule.states), "edim": len(rule.variables.jumpers)}
    return fields


def rule_from_struct(dr: Struct, variables: VariableOrder, shocks: int, order: int, path: str = "") -> DecisionRule:
    """The terms up to `order` of the struct at `path`, such as "dr." in `oo_`."""
    size, count = len(variables.rows), len(variables.states)
    axes, lengths, declared = _axes(count), {"x": count, "u": shocks}, np.argsort(variables.rows)

    def read(name: str, letters: str) -> np.ndarray:
        shape = [lengths[letter] for letter in letters]
        return dr.matrix(path + name, (size, int(np.prod(shape))))[declared].reshape(size, *shape)

    def tensor(degree: int) -> np.ndarray:
        whole = np.zeros((size, *[count + shocks] * degree))
        for block in _BLOCKS[degree]:
            part = read(f"gh{block}", block)
            for turn in reversed(list(permutations(range(degree)))):
                whole[(slice(None), *(axes[block[k]] for k in turn))] = part.transpose(0, *(k + 1 for k in turn))
        return whole

    second = (tensor(2), read("ghs2", "")) if order > 1 else (None, None)
    third = (tensor(3), np.hstack([read("ghxss", "x"), read("ghuss", "u")])) if order > 2 else (None, None)
    return DecisionRule(variables, dr.vector(path + "ys", size), tensor(1), *second, *third)


def stored_rule(oo: Struct, model: DiscreteModel, order: int = 1) -> DecisionRule:
    """`oo_.dr` as it stands. `model` is the one that `M_` describes."""
    if oo.get("dr.ys") is None or (oo.get("dr.ghx") is None and oo.get("dr.ghu") is None):
        raise ModelError("there is no decision rule in oo_.dr", hint="run stoch_simul first, with full information")
    shocks = len(model.shocks)
    return rule_from_struct(oo, derivatives_of(model).variables, shocks, order, "dr.")


def _axes(states: int) -> dict[str, slice]:
    return {"x": slice(0, states), "u": slice(states, None)}


def _kstate(variables: VariableOrder) -> np.ndarray:
    """A row for each jumper, then each state: its place in DR order, its date, and its rank in the Jacobian."""
    place, states, jumpers = np.argsort(variables.rows) + 1, variables.states, variables.jumpers
    today = 2 if len(states) else 1
    leads = [(place[j], today + 1, len(states) + rank + 1, 0) for j, rank in zip(jumpers, _ranks(jumpers), strict=True)]
    lags = [(place[s], today, 0, rank + 1) for s, rank in zip(states, _ranks(states), strict=True)]
    return np.array(leads + lags, dtype=float).reshape(-1, 4)


def _ranks(indices: np.ndarray) -> np.ndarray:
    return np.argsort(np.argsort(indices))
