"""The linear solution of a plan, straight from the discrete slopes, so that many plans can be tried quickly."""

from __future__ import annotations

import numpy as np

from dynpy.continuous.stochastic.first_order import solve_first_order
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.system import LinearSystem, PlacedNames
from dynpy.model.failures import Failure
from dynpy.translate.time.textbook.plan_stand_ins import Kind, Plan, Quantity, level


def solve_plan(plan: Plan) -> Rule | Failure:
    """The rule's rows are `plan.variables`."""
    system = _linearised(plan)
    if isinstance(first := solve_first_order(system), Failure):
        return first
    return first.rule(np.zeros(len(system.rates)), np.eye(system.noise.shape[1]))


def _linearised(plan: Plan) -> LinearSystem:
    model, processes = plan.model, plan.rule.autoregressions
    columns = {name: column for column, name in enumerate(plan.variables)}
    noises = {name: column for column, name in enumerate(n for n in model.exogenous if n in model.noises)}
    rates, levels = np.zeros((2, len(columns), len(columns)))
    noise = np.zeros((len(columns), len(noises)))

    def enter(row: int, quantity: Quantity, weight: float) -> None:
        kind, name = quantity
        if kind is Kind.NOISE:
            noise[row, noises[name]] -= weight
        elif kind is Kind.RATE:
            rates[row, columns[name]] += weight
        elif name in columns:
            levels[row, columns[name]] -= weight * (processes[name].rate if kind is Kind.DRIFT else 1.0)

    for row, stand_ins in enumerate(plan.stand_ins):
        for dated, stand_in in stand_ins.items():
            slope = model.slopes[row].get(dated.name, {}).get(dated.shift, 0.0)
            for quantity, weight in (*stand_in.rates.items(), (level(stand_in.level or ""), 1.0)):
                enter(row, quantity, slope * weight)
    for row, link in enumerate(plan.links.values(), len(model.equations)):
        for quantity, weight in link.terms.items():
            enter(row, quantity, weight)
    for process in processes.values():
        on_drift, on_noise = map(model.value, process.factors())
        levels[process.row] *= on_drift
        noise[process.row] *= on_noise
    is_state = np.array([name in plan.states for name in columns])
    return LinearSystem(rates, levels, noise, is_state, PlacedNames(plan.variables))
