"""A continuous-time rule in `oo_.dr`, and as tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.stochastic.rule_tables import LARGEST_RULE_TABLE, show_order_and_shocks, show_terms, summary_text
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.continuous.stochastic.moments import typical_movements
from dynpy.continuous.stochastic.rule import Rule
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.report.stochastic import polynomial_table
from dynpy.report.tables import Table, kept_rows


def state_names(model: ContinuousModel, rule: Rule) -> list[str]:
    names = (*model.endogenous, *(model.shocks[column] for column in rule.processes))
    return [names[state] for state in rule.states]


def rule_fields(model: ContinuousModel, rule: Rule) -> dict[str, Any]:
    """The rows of the `gh` fields are the declared variables, in their order. Those of the others are the states."""
    rows, second = model.declared_order, rule.second
    order, slopes, names = np.arange(1, len(rows) + 1), rule.slopes[rows], state_names(model, rule)
    places = {name: place for place, name in enumerate(model.declared, 1)}
    fields = {"ys": rule.steady[rows], "order_var": order, "inv_order_var": order, "eigval": rule.roots}
    fields |= {"state_var": np.array([[places.get(name, 0) for name in names]], dtype=float), "state_names": names}
    fields |= {"ghx": slopes, "ghu": slopes @ rule.loadings, "drift": rule.drift, "loadings": rule.loadings}
    fields["noise_covariance"] = rule.covariance
    if second:
        varying = second.gxx[rows] @ rule.loadings + np.tensordot(slopes, second.sx, 1)
        tensors = {"ghxx": second.gxx[rows], "ghxu": varying, "drift_xx": second.fxx, "loadings_x": second.sx}
        fields |= {name: t.reshape(len(t), t.shape[1] * t.shape[2]) for name, t in tensors.items()}
        fields |= {"ghs2": second.gss[rows], "drift_s2": second.fss}
    return fields


def summarise(model: ContinuousModel, rule: Rule, order_asked: int, output: Output) -> None:
    counts = {
        "variables": len(rule.steady),
        "stochastic shocks": len(model.shocks),
        "state variables": len(rule.states),
        "jumps": len(rule.roots) - len(rule.states),
        "static variables": len(rule.steady) - len(rule.roots),
    }
    output.note(summary_text(counts))
    show_order_and_shocks(rule.order < order_asked, model.shocks, rule.covariance, output, " (per unit of time)")


def report_rule(
    model: ContinuousModel, rule: Rule, selection: ListedVariables, output: Output, smallest_shown: float | None
) -> None:
    """With None for `smallest_shown`, the tables are kept but not printed."""
    count, shocks = rule.loadings.shape
    if max(len(selection.rows), count) * (count + shocks) ** rule.order > LARGEST_RULE_TABLE:
        output.note("The decision rule is too large for a table. It is in oo_.dr.")
        return
    states = [
        f"log({name})" if selection.in_logs and name in model.declared else name for name in state_names(model, rule)
    ]
    policy = output.tables["decision_rule"] = _policy_table(rule, selection, states)
    dynamics = output.tables["state_dynamics"] = _dynamics_table(model, rule, states)
    if smallest_shown is None or not output.prints:
        return
    typical = rule.in_units(typical_movements(rule)[1])
    title = "POLICY FUNCTIONS (of the states' deviations from the steady state)"
    show_terms(title, policy, smallest_shown, output, _policy_table(typical, selection, states))
    if count:
        typical_dynamics = _dynamics_table(model, typical, states, np.sqrt(np.diag(rule.covariance)))
        show_terms("DRIFT AND LOADINGS OF THE STATES", dynamics, smallest_shown, output, typical_dynamics)


def _policy_table(rule: Rule, selection: ListedVariables, states: list[str]) -> Table:
    rows, second = selection.rows, rule.second
    derivatives = [rule.slopes[rows], second.gxx[rows]] if second else [rule.slopes[rows]]
    risk = second.gss[rows] if second else None
    return polynomial_table(rule.steady[rows], risk, derivatives, selection.labels, states, len(states))


def _dynamics_table(
    model: ContinuousModel, rule: Rule, states: list[str], noise_units: np.ndarray | float = 1.0
) -> Table:
    """The derivative of each state, as a polynomial in the states and the white noises."""
    noises = [f"noise of {name}" if column in rule.processes else name for column, name in enumerate(model.shocks)]
    count, inputs, second = len(states), [*states, *noises], rule.second
    derivatives = [np.hstack([rule.drift, rule.loadings * noise_units])]
    if second:
        derivatives.append(np.full((count, len(inputs), len(inputs)), np.nan))  # two noises have no product
        derivatives[1][:, :count] = np.concatenate([second.fxx, second.sx * noise_units], axis=2)
    columns = [f"diff({name})" for name in states]
    table = polynomial_table(np.zeros(count), second.fss if second else None, derivatives, columns, inputs, count)
    return kept_rows(table, ~np.isnan(table.values).any(axis=1))
