"""A compiled model whose exogenous variables remember their past."""

from __future__ import annotations

from dataclasses import replace

import casadi
import numpy as np

from dynpy.model.discrete import Auxiliary, AuxiliaryKind, DiscreteModel, auxiliary_name, symbol_numbers
from dynpy.model.kernel import Array, Kernel


def with_persistence(model: DiscreteModel, persistence: Array) -> DiscreteModel:
    """The equations see z(t) = x(t) + persistence (z(t-1) - steady x), so that x is the mean plus an innovation.

    Each z that the future depends on becomes a state: the auxiliary variable that a lag of it would have needed.
    """
    remembered = [model.exogenous[column] for column in np.flatnonzero(persistence.any(axis=0))]
    held = {a.origin for a in model.auxiliaries if a.kind is AuxiliaryKind.EXO_LAG and not a.shift}
    kind, numbers = AuxiliaryKind.EXO_LAG, symbol_numbers(model.definition)
    added = [Auxiliary(auxiliary_name(kind, numbers[n], 0, 0), kind, n) for n in remembered if n not in held]
    auxiliaries, columns = (*model.auxiliaries, *added), [model.position[str(a.origin)] for a in added]
    old, size = model.size, model.size + len(added)
    states = {
        model.position[str(a.origin)]: index
        for index, a in enumerate(auxiliaries, len(model.declared))
        if a.kind is AuxiliaryKind.EXO_LAG and not a.shift and a.origin in remembered
    }
    sizes = {"lag": size, "now": size, "lead": size, "x": len(model.exogenous), "parameters": len(model.parameters)}
    inputs = [casadi.SX.sym(name, n) for name, n in (sizes | {"anchor": size + len(model.exogenous)}).items()]
    lag, now, lead, x, parameters, anchor = inputs

    z = casadi.SX(x)
    for row, column in np.argwhere(persistence).tolist():
        z[row] += persistence[row, column] * (lag[states[column]] - anchor[size + column])
    old_anchor = casadi.vertcat(anchor[:old], anchor[size:])
    own = model.dynamic.function(lag[:old], now[:old], lead[:old], z, parameters, old_anchor)
    dynamic = casadi.vertcat(own, *(now[index] - z[column] for index, column in enumerate(columns, old)))
    at_rest = (now[index] - x[column] for index, column in enumerate(columns, old))
    static = casadi.vertcat(model.static.function(now[:old], x, parameters), *at_rest)
    complete = casadi.vertcat(model.complete.function(now[:old], x, parameters), *(x[column] for column in columns))

    incidence = np.hstack([model.incidence, np.tile([[False], [True], [False]], len(added))])
    incidence[0, list(states.values())] = True
    planner = model.planner
    if planner:
        objective = planner.objective.function(now[:old], parameters, old_anchor)
        planner = replace(
            planner, objective=Kernel(casadi.Function("objective", [now, parameters, anchor], [objective]))
        )
    return replace(
        model,
        planner=planner,
        auxiliaries=auxiliaries,
        incidence=incidence,
        dynamic=Kernel(casadi.Function("dynamic", inputs, [casadi.densify(dynamic)])),
        static=Kernel(casadi.Function("static", [now, x, parameters], [casadi.densify(static)])),
        complete=Kernel(casadi.Function("complete", [now, x, parameters], [casadi.densify(complete)])),
    )
