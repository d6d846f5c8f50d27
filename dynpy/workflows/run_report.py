"""Gathers what a run computed for its page, and writes that page."""

from __future__ import annotations

import contextlib
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.records import CalledModels, Outcome, RunRecord
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.stochastic.state import Stochastic
from dynpy.files.writing import write_file
from dynpy.matlab.arrays import is_text, text
from dynpy.matlab.graphics.objects import CHARTS, Graphic
from dynpy.messages.diagnostics import UsageError, failure_text
from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.report.figures import Chart, Panel, column_panels
from dynpy.report.run.contents import Figure, ModelResults, Picture, RunResults
from dynpy.report.run.page import View, run_body, run_page
from dynpy.report.run.pictures import images
from dynpy.report.stochastic import eigenvalue_table
from dynpy.report.tables import Table
from dynpy.workflows.scripts.entry import run_model_or_script

_DENSITIES = {
    "LaplaceApproximation": "Laplace approximation",
    "ModifiedHarmonicMean": "modified harmonic mean",
    "hssmc": "sequential Monte Carlo",
}
_PATHS = {"path": "The path", "exogenous_path": "The exogenous variables", "simulation": "The simulation"}
_PATH_CHART = re.compile(r"(extended_)?path\d*")
_EARLIER = "These come from an earlier command than the last one, perhaps under other parameters."
_AT_REST = 1e-12  # a range within this share of the level


def report_path(model: Path) -> Path:
    return model.parent / model.stem / f"{model.stem}_report.html"


def run_with_report(path: Path, settings: Settings, console: Console) -> Session | None:
    """A run that fails gets a page too."""
    record = RunRecord()

    def write(error: str = "") -> None:
        _write(run_results(path, settings, console, record.session, error), report_path(path))
        console.line(f"The report is {report_path(path)}")

    try:
        session = run_model_or_script(path, replace(settings, report=True), console, record)
    except Exception as failure:
        with contextlib.suppress(Exception):  # the first error is the one to report
            write(failure_text(failure))
        raise
    write()
    return session


def save_report(session: Session, target: Path) -> None:
    if target.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"a report is an HTML page, so it cannot be '{target}'", hint="end its name with .html")
    outermost = session.outermost
    _write(run_results(outermost.program.path, session.settings, session.console, outermost), target)


def _write(run: RunResults, target: Path) -> None:
    write_file(target, run_page(run.title, run_body(View(run, images=dict(images(run))))))


def run_results(
    path: Path, settings: Settings, console: Console, session: Session | None, error: str = ""
) -> RunResults:
    """`session` is None if the run ended before its first statement."""
    outcomes, pictures = {}, {}
    if session:
        outcomes = session.lasting_states.of(CalledModels).last or {path: Outcome.of(session)}
        pictures = dict(matlab_pictures(session))
    models = [_model(_name(file, path), one) for file, one in outcomes.items() if one.session.symbols]
    options = [f"-D{define}" for define in settings.defines] + ["--compat 5"] * (settings.compat == 5)
    options += [f"--set {name}={value:.15g}" for name, value in settings.parameters.items()]
    warnings = list(map(str, console.warnings))
    occasion = " ".join([time.strftime("Run on %Y-%m-%d at %H:%M:%S"), *["with"] * bool(options), *options])
    return RunResults(path.name, models, pictures, warnings, console.transcript, error, occasion)


def _name(model: Path, run: Path) -> str:
    """A script may call models of one name in several folders."""
    model, folder = model.resolve(), run.parent.resolve()
    return run.name if model == run.resolve() else model.as_posix().removeprefix(f"{folder.as_posix()}/")


def _model(name: str, outcome: Outcome) -> ModelResults:
    session, output = outcome.session, outcome.output
    tables, figures, pictures = output.tables | _roots(outcome), dict(_responses(outcome)), {}
    figures |= _paths(outcome)
    for file, chart in output.report_charts.items():
        key = file.removeprefix(f"{output.name}_")
        if key.startswith("IRF_") or _PATH_CHART.fullmatch(file) or not chart.panels:
            continue
        if type(chart) is Chart:
            figures[key] = Figure(chart)
        else:
            subject = chart.panels[0].title if len(chart.panels) == 1 else ""
            pictures[key] = Picture(": ".join(filter(None, [chart.title, subject])), chart.png)
    stored = {label: outcome.oo.get(f"MarginalDensity.{field}") for field, label in _DENSITIES.items()}
    densities = {label: value for label, value in stored.items() if isinstance(value, float)}
    parameters = _by_name(session, Kind.PARAMETER, _numbers(outcome.M.get("params")).ravel())
    return ModelResults(
        name,
        session.definition,
        parameters,
        _deviations(outcome),
        tables,
        _titles(output),
        output.verdicts,
        figures,
        pictures,
        densities,
    )


def _titles(output: Output) -> dict[str, str]:
    """A table that is kept is known by its values, or else by the name that it was shown under."""
    by_values = {id(table.values): title for title, table in output.shown.values()}
    titles = {key: by_values[id(table.values)] for key, table in output.tables.items() if id(table.values) in by_values}
    source = next((name for name, (title, _) in output.shown.items() if title == titles.get("moments")), "")
    correlations = output.shown.get(source.replace("_moments", "_corr_matrix"))
    return titles | ({"correlations": correlations[0]} if correlations else {})


def _numbers(value: object) -> np.ndarray:
    """MATLAB code may have put anything in a field."""
    array = np.atleast_2d(value if isinstance(value, float | complex | np.ndarray) else [])
    return array if array.dtype.kind in "fc" and array.ndim == 2 else np.zeros((0, 0))


def _by_name(session: Session, kind: Kind, values: np.ndarray) -> dict[str, float]:
    return dict(zip(session.symbols.names(kind), values.real.tolist(), strict=False))


def _deviations(outcome: Outcome) -> dict[str, float]:
    variances = np.diagonal(_numbers(outcome.M.get("Sigma_e")))
    deviations = _by_name(outcome.session, Kind.EXOGENOUS, np.sqrt(np.abs(variances)))
    return {name: value for name, value in deviations.items() if value}


def _roots(outcome: Outcome) -> dict[str, Table]:
    """The last that were found. A file may have no `check`, or change its parameters after one."""
    if not (roots := _numbers(outcome.oo.get("dr.eigval")).ravel()).size:
        return {}
    if outcome.session.definition.file.continuous:
        return {"roots": Table(range(1, len(roots) + 1), ["real", "imaginary"], np.c_[roots.real, roots.imag])}
    return {"eigenvalues": eigenvalue_table(roots)}


def _responses(outcome: Outcome) -> Iterator[tuple[str, Figure]]:
    state = outcome.session.states.of(Stochastic)
    latest = state.response_axes[0] if "irfs" in outcome.output.tables else ()
    for shock, make_chart in state.response_charts.items():
        chart = make_chart()
        meaning = "Deviations from the steady state." if chart.panels else "No listed variable responds."
        yield f"IRF_{shock}", Figure(chart, meaning if shock in latest else f"{meaning} {_EARLIER}")


def _paths(outcome: Outcome) -> Iterator[tuple[str, Figure]]:
    """From the tables, which have every variable. A continuous path's own figures have more times."""
    tables, charts = outcome.output.tables, outcome.output.report_charts
    own = [charts[file] for file in filter(_PATH_CHART.fullmatch, charts) if outcome.session.definition.file.continuous]
    finer = {panel.title: panel for chart in own for panel in chart.panels}
    for key, title in _PATHS.items():
        if (table := tables.get("nodes" if key == "path" and "nodes" in tables else key)) and table.values.size:
            panels = [finer.get(one.title, one) if key == "path" else one for one in column_panels(table)]
            yield key, _path_figure(panels, title, table.index)
    if (bound := tables.get("occbin_piecewise")) and not any(key.startswith("occbin") for key in charts):
        both = zip(bound.columns, bound.values.T, tables["occbin_linear"].values.T, strict=True)
        panels = [
            Panel(name, bound.rows, {"piecewise linear": y, "linear": z}, dashed=["linear"]) for name, y, z in both
        ]
        yield "occbin_piecewise", _path_figure(panels, "With and without the constraints", bound.index)


@np.errstate(invalid="ignore")
def _path_figure(panels: list[Panel], title: str, x_label: str) -> Figure:
    paths = {panel.title: next(iter(panel.lines.values())) for panel in panels}
    still = {name for name, path in paths.items() if np.ptp(path) <= _AT_REST * np.abs(path).max()}
    moving = [panel for panel in panels if panel.title not in still]
    constants = (f"{name} = {path[0]:z.6g}" for name, path in paths.items() if name in still)
    return Figure(Chart(moving, title, x_label), f"Constant: {listed(constants)}." if still else "")


def matlab_pictures(session: Session) -> Iterator[tuple[str, Picture]]:
    figures = session.interpreter.figures if session.uses_matlab else None
    for figure in sorted(figures.open if figures else (), key=lambda one: one.properties["number"]):
        if any(one.kind in CHARTS for one in figure.family()):
            key, name = f"Figure {figure.properties['number']:g}", figure.properties.get("name", "")
            yield key, Picture(f"{key}: {text(name)}" if is_text(name) and text(name) else key, partial(_png, figure))


def _png(figure: Graphic) -> bytes:
    from dynpy.matlab.graphics.rendering import render

    return render(figure, "png", lambda left_out: None)
