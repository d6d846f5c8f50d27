"""`simulate`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.options import simulation_settings, steady_settings
from dynpy.commands.continuous.scenario import Continuous, Setup, is_compiled, workspace
from dynpy.commands.continuous.steady import store_steady_state
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.process_warnings import warn_of_unused
from dynpy.commands.shocks.state import Shocks
from dynpy.continuous.monitors import equidistribution_ratio
from dynpy.continuous.settings import SimulationSettings
from dynpy.continuous.simulation import Sample, Simulation, check_times, simulate
from dynpy.continuous.steady import SteadyStates
from dynpy.messages.diagnostics import Diagnostic, ModelError, SolveError, locate
from dynpy.model.continuous.compilation import is_only_perturbed
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.index import structural_fault
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.usage import UsageChecker
from dynpy.model.continuous.validation import shock_faults
from dynpy.report.console import Console
from dynpy.report.figures import column_panels, paged
from dynpy.report.tables import Table
from dynpy.syntax.statements import Keyworded

_MOST_PLOTTED, _PLOTTED_TIMES, _EVENTS_SHOWN = 36, 400, 6


def simulate_command(session: Session, command: Keyworded, _: Options) -> None:
    setup, overrides = Setup.of(session), session.settings.options
    settings = simulation_settings(setup, command, overrides)
    solve(session, command, setup.scenario(settings.horizon), settings, overrides)


def solve(
    session: Session, command: Keyworded, scenario: Scenario, settings: SimulationSettings, overrides: Mapping[str, Any]
) -> None:
    if is_only_perturbed(session.definition) and (fault := structural_fault(scenario.model)):
        raise ModelError.of([fault])
    warn_of_unused(session.states.of(Shocks).processes, "simulate", session.warn, "stoch_simul follows the process")
    if "at" in overrides:
        check_times(np.array(overrides["at"]), settings.horizon)
    steady = steady_settings(Setup.of(session), overrides)
    found = simulate(workspace(session.program), scenario, settings, steady, session.console.progress)
    shortfalls = list(found.shortfalls())
    for doubt in found.warnings:
        session.console.warn(replace(doubt, location=doubt.location or locate(command.at)))
    session.states.of(Continuous).simulation = found
    _store(found, not shortfalls, session.oo, session.options, session.output)
    if end := found.segments[-1].solution.steady:
        store_steady_state(found.model, end, session.values, session.output)
    if shortfalls:
        raise SolveError.of(shortfalls)
    if "at" in overrides:
        session.output.tables["nodes"] = session.output.tables["path"]
        session.output.tables["path"] = path_table(found.model, found.at(np.array(overrides["at"])), session.console)
    if session.output.prints:
        _report(found, session.output, sampled="at" in overrides)
    if session.settings.save and (session.settings.report or not session.options.flag("nograph")):
        _add_charts(found, session.output)


def inspect(session: Session, command: Keyworded, _: Options) -> None:
    """What `dynpy check` can tell from the values, without solving."""
    faults: list[Diagnostic] = []
    setup, horizon = Setup.of(session), 1.0
    try:
        horizon = simulation_settings(setup, command, {}).horizon
    except ModelError as failure:
        faults += failure.diagnostics
    try:
        inspect_scenario(setup, horizon)
    except ModelError as failure:
        faults += failure.diagnostics
    if faults:
        raise ModelError.of(faults)


def inspect_scenario(setup: Setup, horizon: float | None) -> None:
    """With no horizon there is no path to start."""
    definition, checker = setup.program.definition, UsageChecker(setup.program.definition)
    blocks = setup.blocks("shocks", "mshocks")
    sound = [block for block in blocks if not any(shock_faults(definition, block, checker))]
    setup.schedule(sound, setup.values(horizon))
    if is_compiled(setup.program):
        scenario = setup.scenario(horizon)
        if horizon:
            scenario.check_start()
        if definition.steady_state_model is None:
            SteadyStates(scenario, steady_settings(setup, {})).guess(
                scenario.exogenous_at(horizon or 0.0), horizon or 0.0
            )


def path_table(model: ContinuousModel, sample: Sample, console: Console) -> Table:
    for doubt in sample.warnings:
        console.warn(doubt)
    return Table(sample.times.tolist(), model.declared, sample.variables[:, model.declared_order], "t")


def _store(found: Simulation, succeeded: bool, oo: Struct, options: Struct, output: Output) -> None:
    nodes, settings = found.nodes, found.settings
    path = output.tables["path"] = path_table(found.model, nodes, output.console)
    output.tables["exogenous_path"] = Table(path.rows, found.model.exogenous, nodes.exogenous, "t")
    grids = output.tables["segments"] = _segments_table(found)
    output.tables.pop("events", None)
    if (events := found.events).size:
        output.tables["events"] = Table(range(1, events.size + 1), ["t"], events[:, None], "event")
    outcome = {"status": succeeded, "iterations": found.iterations, "events": events, "reveals": np.array(grids.rows)}
    outcome |= {"error_estimate": found.error_estimate, "equidistribution_ratio": grids.values[:, -1].max()}
    simulated = {"endo_simul": path.values.T, "exo_simul": nodes.exogenous, "simul_times": nodes.times}
    oo.update(simulated | {"deterministic_simulation": outcome})
    used = {"T": settings.horizon, "N": settings.intervals, "scheme": settings.scheme, "order": settings.tableau.order}
    options["simulate"] = used | {"adapt": settings.adapt, "solver": settings.solver}


def _segments_table(found: Simulation) -> Table:
    rows = [
        (
            plan.trajectory.mesh.nodes.size,
            plan.iterations,
            plan.refinement.passes if plan.refinement else 0,
            plan.refinement.error if plan.refinement else np.nan,
            equidistribution_ratio(plan.trajectory),
        )
        for plan in (segment.solution for segment in found.segments)
    ]
    columns = ["nodes", "iterations", "passes", "error_estimate", "equidistribution_ratio"]
    return Table([segment.span.start for segment in found.segments], columns, np.array(rows, dtype=float), "reveal")


def _report(found: Simulation, output: Output, *, sampled: bool) -> None:
    settings, console, count = found.settings, output.console, len(found.segments)
    method = f"{settings.scheme}, order {settings.tableau.order}"
    console.write(f"\nSolved on [0, {settings.horizon:g}] by {method}: {found.nodes.times.size} nodes, ")
    effort = f"{found.iterations} Newton iterations" + (f" over {count} beliefs" if count > 1 else "")
    console.line(effort + (", with homotopy." if any(s.solution.used_homotopy for s in found.segments) else "."))
    if found.error_estimate is not None:
        ratio = output.tables["segments"].values[:, -1].max()
        estimate = (
            f"{found.error_estimate:.2g} ({settings.monitor or 'residual'} monitor, tolerance {settings.adapt:g})"
        )
        console.line(f"Error estimate {estimate}; equidistribution ratio {ratio:.3g}.")
    if (events := found.events).size:
        shown = ", ".join(f"{time:.9g}" for time in events[:_EVENTS_SHOWN])
        console.line(f"The model switches at t = {shown}{', ...' if events.size > _EVENTS_SHOWN else '.'}")
    if sampled:
        console.table("Path:", output.tables["path"], ".8g")


def _add_charts(found: Simulation, output: Output) -> None:
    """From the dense output, with each jump drawn upright."""
    model, horizon = found.model, found.settings.horizon
    pinned = np.concatenate([segment.solution.trajectory.mesh.pinned for segment in found.segments])
    before = pinned[(pinned > 0) & (pinned <= horizon)] * (1 - 1e-9)
    nodes = found.nodes.times[:: 1 + found.nodes.times.size // (10 * _PLOTTED_TIMES)]
    sample = found.at(np.unique(np.concatenate([np.linspace(0, horizon, _PLOTTED_TIMES), nodes, before])))
    table = Table(sample.times.tolist(), model.declared, sample.variables[:, model.declared_order], "t")
    panels, steerings = (
        column_panels(table, model.declared[:_MOST_PLOTTED]),
        (s.solution.steering for s in found.segments),
    )
    if instruments := list(dict.fromkeys(hold.instrument for one in steerings if one for hold in one.holds)):
        panels += column_panels(Table(table.rows, model.exogenous, sample.exogenous), instruments)
    output.add_charts(paged("path", panels, x_label="t"))
