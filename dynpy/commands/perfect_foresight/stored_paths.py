"""The paths in `oo_.endo_simul` and `oo_.exo_simul`, to and from arrays with a row for each period."""

from __future__ import annotations

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.stored_periods import simulation_length
from dynpy.discrete.bounds import Bounds
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import Kind

MAX_UNKNOWNS = 20_000_000


def horizon(options: Struct, size: int) -> int:
    """The number of periods, for a model of `size` variables."""
    if not (periods := simulation_length(options)):
        raise ModelError("the number of periods is not set", hint="add the option: (periods=200)")
    if periods * size > MAX_UNKNOWNS:
        message = f"{periods:,} periods of {size:,} variables pass the limit of {MAX_UNKNOWNS:,} unknowns"
        raise ModelError(message, hint="simulate fewer periods")
    return periods


def store_paths(model: DiscreteModel, oo: Struct, endogenous: np.ndarray, exogenous: np.ndarray) -> None:
    shocks = len(model.shocks)
    oo.update({"endo_simul": endogenous.T, "exo_simul": exogenous[:, :shocks]})
    if len(model.exogenous) > shocks:
        oo["exo_det_simul"] = exogenous[:, shocks:]


def forget_path(oo: Struct, output: Output) -> None:
    """What describes an earlier path must not pass for that of the next one."""
    oo.store("deterministic_simulation", None)
    for table in ("path", "exogenous_path"):
        output.tables.pop(table, None)


def stored_paths(
    model: DiscreteModel, oo: Struct, options: Struct, *, longer: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """y and x as they stand. With `longer`, periods to spare are dropped."""
    if oo.get("endo_simul") is None:
        raise ModelError("nothing is set up to solve", hint="add perfect_foresight_setup(periods=200); above this line")
    needed = horizon(options, model.size) + model.maximum_lag + model.maximum_lead
    rows = max(needed, oo.matrix("endo_simul").shape[1]) if longer else needed
    counts = (len(model.definition.symbols.names(kind)) for kind in (Kind.EXOGENOUS, Kind.DETERMINISTIC))
    exogenous = [
        oo.matrix(field, (rows, count)) if count else np.zeros((rows, 0))
        for count, field in zip(counts, ("exo_simul", "exo_det_simul"), strict=True)
    ]
    return oo.matrix("endo_simul", (model.size, rows)).T[:needed], np.hstack(exogenous)[:needed]


def path_problem(
    model: DiscreteModel, endogenous: np.ndarray, exogenous: np.ndarray, end: SteadyState, bounds: Bounds
) -> PathProblem:
    """A model with no lag or no lead stores no row for it; the problem always has both."""
    lag, lead = model.maximum_lag, model.maximum_lead
    path = np.vstack([endogenous[: 1 - lag], endogenous, endogenous[len(endogenous) - 1 + lead :]])
    shocks = np.ascontiguousarray(exogenous[lag : len(exogenous) - lead])
    return PathProblem(path, shocks, end.parameters, end.anchor, bounds)


def stored_rows(model: DiscreteModel, path: np.ndarray) -> np.ndarray:
    """Of periods 0 to T + 1, `oo_` keeps the first only if the model has a lag, and the last only if it has a lead."""
    return path[1 - model.maximum_lag : len(path) - 1 + model.maximum_lead]
