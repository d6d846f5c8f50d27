"""The simulation that `periods` asks for, and its moments."""

from __future__ import annotations

import numpy as np

from dynpy.commands.continuous.stochastic.solving import chosen_sampling, starting_states
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.moment_tables import MomentTables
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.simulation import Simulator
from dynpy.matlab.value_types import from_python
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.stochastic import LARGEST_SIMULATION_TABLE, dated_table

_SEEDS = 2**63


def report_simulation(session: Session, model: ContinuousModel, rule: Rule, selection: ListedVariables) -> None:
    """`oo_` gets all the declared variables, and the tables those listed."""
    options, output, start = session.options, session.output, starting_states(session, rule)
    rows = np.array(list(dict.fromkeys([*model.declared_order.tolist(), *selection.rows.tolist()])))
    listed, declared = [rows.tolist().index(row) for row in selection.rows], len(model.declared)
    sampling, periods, drop = chosen_sampling(model, rows, options), options.whole("periods"), options.whole("drop")
    simulator, replications = Simulator(rule, sampling), options.whole("simul_replic", 1) if output.saves else 1
    check_size(periods * declared * replications, "the simulation", "lower periods or simul_replic")
    seeds, *others = session.host.random.integers(_SEEDS, size=(replications, len(model.shocks))).tolist()
    path, noises = simulator.run(start, periods, seeds)
    if others:
        paths = [path, *(simulator.run(start, periods, own)[0] for own in others)]
        output.write(f"Output/{output.name}_simul", b"".join(each[:, :declared].tobytes() for each in paths))
    times = sampling.interval * np.arange(1, periods + 1)
    session.oo.update({"endo_simul": path[:, :declared].T, "exo_simul": noises, "simul_times": times})
    session.result_variables.update(zip(model.declared, map(from_python, path.T), strict=False))
    if periods * len(listed) <= LARGEST_SIMULATION_TABLE:
        output.tables["simulation"] = dated_table(selection.labels, path[:, listed], times)
    if options.flag("nomoments"):
        return
    tables = MomentTables.read(selection, options, session.M, session.oo, output)

    def by_shock() -> np.ndarray:
        variances = np.zeros((len(listed), len(seeds)))
        for shock in np.flatnonzero(np.diag(rule.factor)).tolist():
            alone = simulator.run(start, periods, seeds, [shock])[0][drop:, listed]
            variances[:, shock] = tables.options.cycle_filter.cycle(alone).var(axis=0)
        return variances

    tables.simulated(path[drop:, listed], by_shock)
