"""The simulation that `periods` asks for, and its moments."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.result_variables import ResultVariables
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.steady_state.loglinear import in_logs
from dynpy.commands.stochastic.moment_tables import MomentOptions, MomentTables
from dynpy.commands.stochastic.selection import Selection
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import Simulator, simulate
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.numerics.matrices.arrays import MAX_ENTRIES, check_size
from dynpy.report.tables import Table

_LARGEST_TABLE = 2_000_000  # a longer simulation is only in the results file
_LARGEST_BATCH = MAX_ENTRIES // 20  # numbers simulated at once, which leaves room for the filter's copies


@dataclass(frozen=True, eq=False)
class Simulation:
    start: np.ndarray
    shocks: np.ndarray  # [period, shock]
    path: np.ndarray  # [period, variable]; it may lack the first period

    def store(self, selection: Selection, oo: Struct, workspace: ResultVariables, output: Output) -> None:
        oo.update({"endo_simul": self.path.T, "exo_simul": self.shocks})
        workspace.update(zip(selection.model.endogenous, map(from_python, self.path.T), strict=True))
        if len(self.shocks) * len(selection.rows) <= _LARGEST_TABLE:
            periods = range(1, len(self.path) + 1)
            output.tables["simulation"] = Table(periods, selection.labels, self.path[:, selection.rows], "period")


def starting_values(rule: DecisionRule, selection: Selection, M: Struct) -> np.ndarray:
    """Where a simulation or forecast starts: at `histval`, else at the rule's steady state."""
    start, model = rule.steady.copy(), selection.model
    if M.get("endo_histval") is not None:
        levels = M.vector("endo_histval")[-model.size :]
        start[: model.size] = in_logs(model, levels) if selection.in_logs else levels
        if (missing := rule.states[~np.isfinite(start[rule.states])]).size:
            name = model.dated_name(missing[0])
            raise ModelError(f"the state '{name}' has no usable starting value", hint="set it in the histval block")
    return start


def run_simulation(rule: DecisionRule, start: np.ndarray, shocks: np.ndarray, size: int, pruning: bool) -> Simulation:
    """Only the first `size` variables are kept, since under partial information the rule has more than the model."""
    return Simulation(start, shocks, simulate(rule, shocks, start, pruning)[:, :size])


def replications(rule: DecisionRule, first: Simulation, shocks: ShockDraws, others: int, pruning: bool) -> bytes:
    """The file MODEL_simul, which holds doubles: variables within periods within replications."""
    check_size(first.path.size * (others + 1), "the replications", "lower simul_replic or periods")
    rows = np.arange(first.path.shape[1])
    simulator = Simulator(rule, rows, pruning)
    paths = simulator.run(simulator.start(first.start, others), shocks.draw_simulation(len(first.path), others))[0]
    return first.path.tobytes() + (paths + rule.steady[rows]).swapaxes(0, 1).tobytes()


def report_sample_moments(
    rule: DecisionRule, simulation: Simulation, shocks: ShockDraws, drop: int, tables: MomentTables
) -> None:
    rows = tables.selection.rows
    by_shock = partial(_variances_by_shock, rule, rows, simulation, shocks.factor, drop, tables.options)
    tables.simulated(simulation.path[drop:, rows], by_shock)


def _variances_by_shock(
    rule: DecisionRule, rows: np.ndarray, simulation: Simulation, factor: np.ndarray, drop: int, options: MomentOptions
) -> np.ndarray:
    """[variable, shock]: the sample variance when the same draws of only one orthogonal shock strike."""
    active, shocks = np.flatnonzero(np.diag(factor)), simulation.shocks[-len(simulation.path) :]
    variances = np.zeros((len(rows), rule.shocks))
    if not active.size:
        return variances
    standard = np.linalg.solve(factor[np.ix_(active, active)], shocks[:, active].T).T
    simulator = Simulator(rule, rows, options.pruning)
    batch = max(1, _LARGEST_BATCH // (len(shocks) * max(len(rows), rule.g1.shape[1])))
    for first in range(0, len(active), batch):
        chosen = active[first : first + batch]
        alone = standard[:, first : first + batch, None] * factor[:, chosen].T
        paths = simulator.run(simulator.start(simulation.start, len(chosen)), alone)[0][drop:]
        cycle = options.cycle_filter.cycle(paths.reshape(len(paths), -1))
        variances[:, chosen] = cycle.var(axis=0, ddof=min(1, len(cycle) - 1)).reshape(len(chosen), -1).T
    return variances
