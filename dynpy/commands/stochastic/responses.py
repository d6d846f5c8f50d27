"""Impulse responses, for `oo_.irfs`, the workspace, a table and figures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.result_variables import ResultVariables
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.stochastic.selection import ListedVariables, Selection, responding_shocks
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import generalised_responses, impulse_responses
from dynpy.numerics.matrices.movements import movements
from dynpy.report.figures import Chart, Panel
from dynpy.report.stochastic import dated_table
from dynpy.report.tables import Table

_ORDINARY = 1e-4  # a variable that typically moves less has its threshold for being drawn lowered in proportion


@dataclass(frozen=True, eq=False)
class Responses:
    selection: ListedVariables
    shocks: list[str]  # those that have a variance
    paths: np.ndarray  # [shock, variable, period]
    times: np.ndarray | None = None  # of the periods, in continuous time
    deviations: np.ndarray | None = None  # how much each variable typically moves; 0 for a constant

    @property
    def table(self) -> Table:
        keys = [f"{name}_{shock}" for shock in self.shocks for name in self.selection.names]
        return dated_table(keys, self.paths.reshape(len(keys), -1).T, self.times)

    def store(self, oo: Struct, workspace: ResultVariables, output: Output) -> None:
        table = output.tables["irfs"] = self.table
        keys, series, periods = table.columns, table.values.T, len(table.rows)
        rows = series.ravel().tolist() if periods == 1 else list(series[:, None, :].copy())
        columns = rows if periods == 1 else list(series[:, :, None].copy())
        earlier = oo.get("irfs")
        oo.store("irfs", (earlier if isinstance(earlier, dict) else {}) | dict(zip(keys, rows, strict=True)))
        workspace.update(zip(keys, columns, strict=True))

    def chart(self, index: int, kind: str, threshold: float) -> Chart:
        """For the shock at this index. A variable that moves less than `threshold` is left out."""
        sizes = np.zeros(len(self.selection.labels)) if self.deviations is None else self.deviations
        paths, least = self.paths[index], threshold * np.where(sizes > 0, np.minimum(sizes / _ORDINARY, 1.0), 1.0)
        table = dated_table(self.selection.labels, paths.T, self.times)
        labelled = zip(self.selection.labels, paths, np.abs(paths).max(axis=1) >= least, strict=True)
        panels = [Panel(name, table.rows, {name: y}, 0.0) for name, y, moves in labelled if moves]
        return Chart(panels, f"{kind} to {self.shocks[index]}", table.index)

    def charts(self, options: Struct) -> dict[str, Callable[[], Chart]]:
        """By shock. Most runs of a large model never need them, so each is made when it is called."""
        kind = "Relative response" if options.flag("relative_irf") else "Orthogonalized shock"
        threshold = options.number("impulse_responses.plot_threshold")
        return {shock: partial(self.chart, index, kind, threshold) for index, shock in enumerate(self.shocks)}


def report_responses(session: Session, responses: Responses, drawn: Responses | None = None) -> None:
    """`drawn` may hold the same responses at more times, for the figures."""
    if not responses.shocks:
        session.warn("there are no impulse responses, since no shock has a variance", hint="add a shocks block")
        return
    responses.store(session.oo, session.result_variables, session.output)
    state, output, charts = session.states.of(Stochastic), session.output, (drawn or responses).charts(session.options)
    state.response_axes = responses.shocks, responses.selection.names
    state.response_charts = {**state.response_charts, **charts}
    for shock in charts if output.saves_figures else ():
        chart = charts[shock]()
        output.plot(f"{output.name}_IRF_{shock}", chart.panels, chart.title, chart.x_label)


def chosen_impulses(
    selection: ListedVariables, live: np.ndarray, factor: np.ndarray, order: int, options: Struct
) -> tuple[list[str], np.ndarray]:
    """The shocks of `irf_shocks` that are marked in `live`, and their columns of `factor`, as `relative_irf` asks."""
    chosen = responding_shocks(selection.model.definition.symbols, options)
    chosen = chosen[live[chosen]]
    impulses = factor[:, chosen]
    if options.flag("relative_irf"):
        own = np.diag(factor)[chosen]
        impulses = impulses / np.where(own > 0, own, np.inf) * (100 if order == 1 else 0.01)
    return [selection.shocks[shock] for shock in chosen], impulses


def compute_responses(rule: DecisionRule, selection: Selection, shocks: ShockDraws, options: Struct) -> Responses:
    """Above first order they are simulated, as `drop`, `replic` and `pruning` say."""
    periods, rows, live = options.whole("irf"), selection.rows, np.diag(shocks.covariance) > 0
    chosen, impulses = chosen_impulses(selection, live, shocks.impulses, rule.order, options)
    if rule.order == 1:
        paths = impulse_responses(rule, impulses, rows, periods)
    else:
        drop, replications = options.whole("drop"), options.whole("replic", 1)
        backgrounds = (shocks.draw(drop + periods, replications, shock_by_shock=True) for _ in chosen)
        paths = generalised_responses(rule, impulses, rows, backgrounds, drop, options.flag("pruning"))
        paths = paths.reshape(len(chosen), len(rows), periods)
    return Responses(selection, chosen, paths, deviations=movements(rule.state_space(rows), shocks.factor).deviations)
