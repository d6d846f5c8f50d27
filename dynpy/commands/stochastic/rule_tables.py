"""The summary of a model, and its decision rule as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.stochastic.selection import Selection
from dynpy.discrete.perturbation.rule import DecisionRule, stored_size
from dynpy.report.stochastic import rule_table
from dynpy.report.tables import Table, kept_rows

LARGEST_RULE_TABLE = 1_000_000
_PRINTED = 1e-6  # the last digit of a coefficient
_MATTERS = 1e-3  # a term with this share of its variable's largest is shown, however small its coefficient


def summarise(
    rule: DecisionRule, selection: Selection, covariance: np.ndarray, order_asked: int, output: Output
) -> None:
    counts = {
        "variables": len(rule.steady),
        "stochastic shocks": rule.shocks,
        "state variables": len(rule.variables.states),
        "jumpers": len(rule.variables.jumpers),
        "static variables": len(rule.variables.static),
    }
    is_whole = len(rule.steady) == selection.model.size  # else the rule has states that the model lacks
    output.note(summary_text(counts) if is_whole else "SOLUTION UNDER PARTIAL INFORMATION")
    show_order_and_shocks(rule.order < order_asked, selection.shocks, covariance, output)


def summary_text(counts: Mapping[str, int]) -> str:
    return "\n".join(["MODEL SUMMARY", *(f"  {f'Number of {k}:':<29}{n}" for k, n in counts.items())])


def show_order_and_shocks(
    is_linear: bool, shocks: Sequence[str], covariance: np.ndarray, output: Output, caption: str = ""
) -> None:
    if is_linear:
        output.note("The solution is linear, so it is computed at order 1.")
    table = Table(shocks, shocks, covariance, "Variables", covariance != 0)
    output.show(f"MATRIX OF COVARIANCE OF EXOGENOUS SHOCKS{caption}", table, "covar_ex_shocks", ".6f")


def labelled_rule(rule: DecisionRule, selection: Selection) -> Table:
    model = selection.model
    states = [model.dated_name(state, -1) for state in rule.states if state < model.size]
    states += [f"error in {name}" for name in states[: len(rule.states) - len(states)]]
    if selection.in_logs:
        states = [name if name.partition("(")[0] in model.exogenous else f"log({name})" for name in states]
    return rule_table(rule, selection.rows, selection.labels, [*states, *selection.shocks])


def report_rule(
    rule: DecisionRule,
    selection: Selection,
    output: Output,
    smallest_shown: float | None,
    covariance: np.ndarray | None = None,
) -> None:
    """With None for `smallest_shown`, the table is kept but not printed."""
    saves = stored_size(len(selection.rows), rule.g1.shape[1], rule.order) <= LARGEST_RULE_TABLE
    if saves:
        output.tables["decision_rule"] = labelled_rule(rule, selection)
    if smallest_shown is None or not output.prints:
        return
    if rule.order > 2:
        output.note(f"The decision rule of order {rule.order} is in oo_.dr.")
        return
    table = output.tables["decision_rule"] if saves else labelled_rule(rule, selection)
    typical = labelled_rule(rule.in_units(rule.typical_sizes(covariance)), selection)
    show_terms("POLICY AND TRANSITION FUNCTIONS", table, smallest_shown, output, typical)


def show_terms(title: str, table: Table, smallest_shown: float, output: Output, typical: Table | None = None) -> None:
    """`typical` is the same table for states and shocks of typical size. It tells what is small only by its units."""
    large = np.abs(table.values) > smallest_shown
    if typical is not None and smallest_shown <= _PRINTED:
        sizes = np.abs(typical.values)
        largest = sizes[1:].max(axis=0, initial=0.0)  # the first row is the constant
        table = replace(table, significant=(sizes > _MATTERS * largest) & (largest > 0))
        large |= table.significant
    shown = kept_rows(replace(table, values=table.values * large), large.any(axis=1))
    output.console.table(title, shown)
