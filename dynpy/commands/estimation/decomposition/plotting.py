"""`plot_shock_decomposition`: figures and tables of the decompositions in `oo_`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.sample import row_of
from dynpy.commands.data.series import Date, Series
from dynpy.commands.estimation.dataset import Timeline, timeline
from dynpy.commands.estimation.decomposition.groups import attributed_starts, grouped_shocks
from dynpy.commands.estimation.decomposition.stored import HISTORICAL, INITIAL, PLOTTED, REALTIME, stored_rows
from dynpy.commands.estimation.layout import series_layout
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.dr_struct import stored_rule
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.estimation.decomposition import by_initial_value
from dynpy.matlab.value_types import Dates
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.report.figures import Chart, Panel, paged
from dynpy.report.stacked_bars import StackedBars
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command

_OTHERS = "Others"
_MOST_SCREENED = 16
_QUARTERS = 4
# By the option `realtime`: the field of oo_, a part of the files' names, and the title.
_KINDS = (
    (HISTORICAL, "", "Shock decomposition"),
    (REALTIME["history"], "_realtime", "Real-time shock decomposition"),
    (REALTIME["conditional"], "_realtime_conditional", "Conditional shock decomposition"),
    (REALTIME["forecast"], "_realtime_forecast", "Forecast shock decomposition"),
)


@dataclass(frozen=True, eq=False)
class View:
    """`parts` is [variable, source, period], and its last source is the whole."""

    name: str
    title: str
    sources: Sequence[str]
    parts: np.ndarray
    time: Timeline

    def in_periods(self, kept: np.ndarray | slice, parts: np.ndarray | None = None) -> View:
        dates = Dates(self.time.dates.frequency, self.time.dates.periods[kept])
        return replace(self, parts=self.parts[..., kept] if parts is None else parts, time=Timeline(dates))

    def gathered(self, groups: Mapping[str, Sequence[str]]) -> View:
        """The sources that no group names become one. The last two stay."""
        free = self.sources[:-2]
        rest = [name for name in free if not any(name in members for members in groups.values())]
        groups = {**groups, _OTHERS: [*groups.get(_OTHERS, ()), *rest]} if rest else groups
        sums = [self.parts[:, [free.index(name) for name in members]].sum(axis=1) for members in groups.values()]
        parts = np.stack([*sums, self.parts[:, -2], self.parts[:, -1]], axis=1)
        return replace(self, sources=[*groups, *self.sources[-2:]], parts=parts)


def plot_shock_decomposition(session: Session, command: Command, options: Options) -> None:
    model = series_layout(session) if session.definition.file.continuous else described_model(session)
    show_shocks(session, ListedVariables.of(model, listed_names(command), session.options), options)


def show_shocks(session: Session, variables: ListedVariables, options: Options) -> None:
    realtime = options.get("realtime", 0)
    (field, name, title), vintage = _KINDS[realtime], options.get("vintage", 0) if realtime else 0
    path = f"{field}.{f'time_{vintage}' if vintage else 'pool'}" if realtime else field
    if session.oo.get(path) is None:
        needs = "realtime_shock_decomposition, with forecast and save_realtime as needed," if realtime else field
        raise ModelError(f"there is no oo_.{path} to plot", hint=f"run {needs} first")
    parts = stored_rows(session, path, variables.rows)
    if "init2shocks" in options:
        if realtime:
            raise ModelError("init2shocks works only on the historical decomposition", hint="remove it, or realtime")
        starts = attributed_starts(session.M, options["init2shocks"])
        initial = stored_rows(session, HISTORICAL, np.arange(variables.model.size))[:, -2, 0]
        _attribute_starts(parts, variables, starts, decomposed_rule(session), initial)
    time = timeline(session.globals, vintage - 1 if vintage and realtime > 1 else 0, parts.shape[2])
    sources = [*variables.shocks, "Initial values", "Smoothed"]
    view = View(f"shock_decomposition{name}{f'_{vintage}' if vintage else ''}", title, sources, parts, time)
    if group := options.get("use_shock_groups"):
        view = replace(view.gathered(grouped_shocks(session.M, group)), name=f"{view.name}_group_{group}")
    elif options.get("screen_shocks"):
        view = _largest(view)
    show(session, view, variables, options)


def show_initial_values(session: Session, variables: ListedVariables, options: Options) -> None:
    model, parts = variables.model, stored_rows(session, INITIAL, variables.rows)
    assert isinstance(model, DiscreteModel)
    sources = [*map(model.dated_name, range(model.size)), "Shocks", "Smoothed"]
    view = View("initval_decomposition", "Initial conditions", sources, parts, timeline(session.globals))
    show(
        session,
        _largest(view.gathered({sources[k]: [sources[k]] for k in np.flatnonzero(model.incidence[0])})),
        variables,
        options,
    )


def decomposed_rule(session: Session) -> DecisionRule:
    """That in `oo_.dr` stands in where the decomposition was loaded from a file."""
    return session.states.of(Estimation).decomposed or stored_rule(session.oo, described_model(session))


def _attribute_starts(
    parts: np.ndarray, variables: ListedVariables, shocks: Mapping[str, str], rule: DecisionRule, initial: np.ndarray
) -> None:
    model, first = variables.model, np.zeros(variables.model.size)
    starts = np.array([model.position[name] for name in shocks])
    first[starts] = initial[starts]
    effects = by_initial_value(rule, first, parts.shape[2])[variables.rows]
    for start, shock in zip(starts, shocks.values(), strict=True):
        parts[:, model.shocks.index(shock)] += effects[:, start]
        parts[:, -2] -= effects[:, start]


def _largest(view: View) -> View:
    sizes = np.abs(view.parts[:, :-2]).mean(axis=(0, 2))
    return view.gathered({view.sources[k]: [view.sources[k]] for k in np.sort(np.argsort(-sizes)[:_MOST_SCREENED])})


def show(session: Session, view: View, variables: ListedVariables, options: Options) -> None:
    """As in Dynare, an earlier command's `nograph` does not reach these figures."""
    output, view = session.output, _transformed(_redated(view, session.options, timeline(session.globals)), options)
    draws = not options.get("nograph") and "nograph" not in session.settings.switches
    moved = options.get("diff") or options.get("flip") or options.get("type") == "yoy"
    levels = (
        decomposed_rule(session).steady[variables.rows]
        if options.get("steadystate") and not moved
        else 0.0 * variables.rows
    )
    for name, label, parts, level in zip(variables.names, variables.labels, view.parts, levels, strict=True):
        key = re.sub(r"\W+", "_", f"{view.name}_{name} {options.get('fig_name', '')}".strip())
        if draws or options.get("write_xls"):
            output.tables[key] = Table(view.time.labels, view.sources, parts.T, "period")
        panel = Panel(label, view.time.x, dict(zip(view.sources, parts, strict=True)), float(level))
        output.keep_charts(_charts(key, panel, view, detailed=bool(options.get("detail_plot"))), as_files=draws)
    if not options.get("nograph"):
        session.oo[PLOTTED] = np.union1d(session.oo.vector(PLOTTED), variables.rows + 1)[None]


def _redated(view: View, options: Struct, sample: Timeline) -> View:
    """`options_.initial_date` names the sample's first period, for these figures alone."""
    if not isinstance(first := options.get("initial_date"), Dates):
        return view
    periods = first.periods[0] + view.time.dates.periods - sample.dates.periods[0]
    return replace(view, time=Timeline(Dates(first.frequency, periods)))


def _charts(key: str, panel: Panel, view: View, *, detailed: bool) -> dict[str, Chart]:
    if not detailed:
        return {key: StackedBars([panel], view.title, view.time.x_label, grey=1 + (view.sources[-3:-2] == [_OTHERS]))}
    *parts, (_, whole) = ((source, values + (panel.baseline or 0.0)) for source, values in panel.lines.items())
    panels = [
        Panel(source, panel.x, {"its part": part, "whole": whole}, panel.baseline, dashed=["whole"])
        for source, part in parts
    ]
    return paged(f"{key}_detail", panels, f"{view.title} of {panel.title}", view.time.x_label)


def _transformed(view: View, options: Options) -> View:
    kind = options.get("type", "qoq")
    if options.get("diff"):
        view = replace(view.in_periods(slice(1, None), np.diff(view.parts)), title=f"{view.title} of the change")
    if options.get("flip"):
        view = replace(view, parts=-view.parts, title=f"{view.title} of the opposite")
    if kind == "yoy":
        sums = np.cumsum(np.pad(view.parts, ((0, 0), (0, 0), (1, 0))), axis=2)
        view = view.in_periods(slice(_QUARTERS - 1, None), sums[..., _QUARTERS:] - sums[..., :-_QUARTERS])
        view = replace(view, title=f"{view.title} of the four-quarter sum")
    dates = view.time.dates
    if kind == "aoa":
        kept = dates.periods % _QUARTERS == (_QUARTERS - 1 if dates.frequency == _QUARTERS else 0)
    else:
        kept = np.ones(len(dates.periods), dtype=bool)
    rows = np.arange(len(kept))
    plotted = Series("the sample", {}, Date(dates.frequency, int(dates.periods[0]) if rows.size else 0))
    if "plot_init_date" in options:
        kept &= rows >= row_of(options["plot_init_date"], plotted)
    if "plot_end_date" in options:
        kept &= rows <= row_of(options["plot_end_date"], plotted)
    if not kept.any():
        raise ModelError("no period of the sample is left to plot", hint="check plot_init_date and plot_end_date")
    marks = [word for word in ("diff", "flip") if options.get(word)] + [kind] * (kind != "qoq")
    return replace(view.in_periods(kept), name="_".join([view.name, *marks]))
