"""Commands that plot or save simulated series."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options, whole
from dynpy.commands.runtime.named_files import write_named_file
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import FORCING, Kind
from dynpy.report.dated import DatedTable
from dynpy.report.figures import Chart, Panel
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Command, Option


def simulated_series(model: DiscreteModel, oo: Struct, command: Command) -> dict[str, np.ndarray]:
    """The paths of the command's variables, or of all endogenous ones."""
    symbols, series = model.definition.symbols, {}
    if oo.get("endo_simul") is None:
        hint = "put it after perfect_foresight_solver, simul or stoch_simul(periods=...)"
        raise ModelError(f"{command.keyword} has no simulation to show", hint=hint)
    for name in [n.name for n in command.arguments if isinstance(n, Name)] or model.declared:
        kind = symbols.kind(name)
        field = {Kind.EXOGENOUS: "exo_simul", Kind.DETERMINISTIC: "exo_det_simul"}.get(kind or Kind.ENDOGENOUS)
        paths = oo.matrix(field).T if field else oo.matrix("endo_simul")
        row = symbols.index(name) if kind else model.position.get(name, len(paths))
        if row >= len(paths):
            raise ModelError(f"the simulation has no path for '{name}'", hint="remove it from this list")
        series[name] = paths[row]
    return series


def dsample(session: Session, command: Command, _: Options) -> None:
    """`dsample last;` or `dsample first last;` limits later plots, and `dsample;` lifts the limit."""
    ends = [whole(0)(Option("dsample", argument, at=command.at)) for argument in command.arguments]
    session.options["smpl"] = np.array([1, *ends][-2:]) if ends else 0


def rplot(session: Session, command: Command, _: Options) -> None:
    series = simulated_series(described_model(session), session.oo, command)
    length = min(map(len, series.values()))
    periods = np.arange(length) + 1 - described_model(session).maximum_lag
    sample = session.options.vector("smpl")
    shown = (periods >= sample[0]) & (periods <= sample[1]) if sample.size == 2 else np.ones(length, dtype=bool)
    lines = {name: values[:length][shown] for name, values in series.items()}
    start = path.start if isinstance(path := session.output.tables.get("path"), DatedTable) else None
    panels = [Panel(name, periods[shown], {name: values}, start=start) for name, values in lines.items()]
    if not session.options.flag("rplottype"):
        panels = [Panel(f"Plot of {' '.join(lines)}", periods[shown], lines, start=start)]
    session.output.add_charts({f"SimulatedTrajectory_{next(iter(lines))}": Chart(panels)})


def dynatype(session: Session, command: Command, options: Options) -> None:
    series = simulated_series(described_model(session), session.oo, command)
    lines = [line for name, values in series.items() for line in (name, *(f"{value:15.8g}" for value in values))]
    write_named_file(session, command, options, ("\n".join(lines) + "\n").encode(), ".txt")


def dynasave(session: Session, command: Command, options: Options) -> None:
    from dynpy.matlab.matfile_writer import mat_bytes

    series = simulated_series(described_model(session), session.oo, command)
    shaped = {n: v[:, None] if session.symbols.kind(n) in FORCING else v[None, :] for n, v in series.items()}
    write_named_file(session, command, options, mat_bytes(shaped), ".mat")
