"""`evaluate_planner_objective`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options
from dynpy.commands.perfect_foresight.stored_paths import stored_paths
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.draws import ShockDraws
from dynpy.commands.shocks.inputs import scheduled_shocks, shock_draws
from dynpy.commands.shocks.scheduled import ScheduledShocks
from dynpy.commands.steady_state.inputs import present_state, qz_criterium
from dynpy.commands.stochastic.dr_struct import stored_order, stored_rule
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import ExplosionError
from dynpy.discrete.perturbation.solution import require_supported_order
from dynpy.discrete.perturbation.stationary import stationary_part
from dynpy.discrete.policy.objective import objective_along, objective_derivatives
from dynpy.discrete.policy.planner import discount_at, planner_of
from dynpy.discrete.policy.welfare import Welfare, path_welfare
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.model.planner import DISCRETION
from dynpy.model.symbols import Kind
from dynpy.report.tables import Table
from dynpy.syntax.statements import Keyworded

_TITLES = {
    "unconditional": "unconditional",
    "conditional": "conditional on the initial values",
    "zero_initial_multiplier": "conditional, with initial Lagrange multipliers at 0",
    "steady_initial_multiplier": "conditional, with initial Lagrange multipliers at the steady state",
}


def evaluate_planner_objective(session: Session, statement: Keyworded, _: Options) -> None:
    """From the perfect-foresight path, or else from the decision rule."""
    model, oo, options = described_model(session), session.oo, session.options
    planner, end, has_rule = planner_of(model), present_state(session.values, model), oo.get("dr.ys") is not None
    if oo.flag("deterministic_simulation.status") and not (session.stochastic and has_rule):
        values = _of_path(model, stored_paths(model, oo, options)[0], end)
    elif has_rule:
        order = options.whole("order", 1) if planner.commits else 2
        solution = session.states.of(Stochastic).solution if options.flag("loglinear") else None  # it is in levels
        rule = (solution.rule if solution else stored_rule(oo, model, stored_order(oo, "dr."))).truncated(order)
        require_supported_order(order)
        point = replace(end, y=rule.steady)
        held, derivatives = objective_derivatives(planner, point, order)
        welfare = Welfare(rule, held, derivatives, shock_draws(session).covariance, discount_at(model, point))
        part = stationary_part(rule, qz_criterium(options), options.number("schur_vec_tol"), welfare.covariance)
        if order > 1 and (drifting := held[~part.stationary[held]]).size:
            names = listed(model.endogenous[index] for index in drifting)
            session.warn(f"unconditional welfare is not defined, because of a unit root in {names}")
        shocks = _first_shocks(scheduled_shocks(session), planner.commits)
        starts = _starts(model, rule, session.M, session.settings.compat)
        zero, steady = welfare.conditional([np.concatenate([(y - rule.steady)[rule.states], shocks]) for y in starts])
        conditional = {"steady_initial_multiplier": steady, "zero_initial_multiplier": zero}
        simulates = order > 3 and part.stationary[held].all()
        unconditional = (
            _simulated(welfare, shock_draws(session), options, statement.at)
            if simulates
            else welfare.unconditional(part)
        )
        values = {"conditional": conditional, "unconditional": unconditional}
    else:
        hint = "run stoch_simul, discretionary_policy or perfect_foresight_solver first"
        raise ModelError("there is no solution whose welfare could be evaluated", hint=hint)
    oo["planner_objective_value"] = values
    _report(values, discount_at(model, end), statement.at, session.output)


def add_welfare(session: Session) -> None:
    """After a solve from Python, if the file asks for welfare."""
    if asking := session.definition.statements("evaluate_planner_objective", "ramsey_policy", DISCRETION):
        evaluate_planner_objective(session, asking[0], {})


def _simulated(welfare: Welfare, shocks: ShockDraws, options: Struct, at: Place) -> float:
    """Above order 3, unconditional welfare is a mean over random draws, as in Dynare."""
    periods, drop = options.whole("ramsey.periods", 1), options.whole("ramsey.drop")
    if periods <= drop:
        message = f"unconditional welfare has no sample: it simulates {periods} periods and drops {drop}"
        raise ModelError(message, at, "give evaluate_planner_objective more periods, or a smaller drop")
    try:
        return welfare.simulated(shocks.draw(periods)[:, 0], drop, options.flag("pruning"))
    except ExplosionError:
        message = "unconditional welfare is NaN, since the simulation behind it explodes"
        shocks.warn(message, at, "add the option pruning to stoch_simul, or make the shocks smaller")
        return np.nan


def _report(values: dict[str, Any], discount: float, at: Place, output: Output) -> None:
    flat = {"unconditional": values["unconditional"]}
    flat |= values["conditional"] if isinstance(values["conditional"], dict) else {"conditional": values["conditional"]}
    output.tables["welfare"] = Table(list(flat), ["welfare"], np.array([*flat.values()])[:, None], "measure")
    if discount >= 1:
        message = "welfare is not finite, since the planner's discount factor is not below 1"
        output.warn(message, at, "set it with the option planner_discount=...")
    if output.prints:
        output.console.line("\nWELFARE (the discounted sum of planner_objective):")
        for key, value in flat.items():
            output.console.line(f"  {_TITLES[key]}: {value:.8f}")


def _of_path(model: DiscreteModel, path: np.ndarray, end: SteadyState) -> dict[str, Any]:
    flows = objective_along(planner_of(model), path[model.maximum_lag : len(path) - model.maximum_lead], end)
    unconditional, conditional = path_welfare(flows, discount_at(model, end))
    return {"conditional": conditional, "unconditional": unconditional}


def _starts(model: DiscreteModel, rule: DecisionRule, M: Struct, compat: int) -> tuple[np.ndarray, np.ndarray]:
    """Period 0 with the multipliers at zero, and at their steady state."""
    start = rule.steady if M.get("endo_histval") is None else M.vector("endo_histval", model.size)
    multipliers = list(model.multipliers)
    if compat > 5:  # Dynare overlooks the multipliers of earlier periods
        names = {model.endogenous[index] for index in multipliers}
        multipliers += [model.position[link.name] for link in model.auxiliaries if link.origin in names]
    zero, steady = start.copy(), start.copy()
    zero[multipliers], steady[multipliers] = 0.0, rule.steady[multipliers]
    return zero, steady


def _first_shocks(scheduled: ScheduledShocks, commits: bool) -> np.ndarray:
    """The values of period 1: those of a `shocks` block, or else of `initval`."""
    count, entries, steady = scheduled.values.count(Kind.EXOGENOUS), scheduled.entries(), scheduled.values.exogenous
    path = steady[None, :].copy()
    for shock in entries:
        if (first := shock.schedule.periods == 1).any():
            schedule = replace(shock.schedule, periods=np.array([1]), values=shock.schedule.values[first][-1:])
            scheduled.apply([replace(shock, schedule=schedule)], path, 1)
    if any((shock.schedule.periods != 1).any() or shock.column >= count for shock in entries):
        message = "conditional welfare takes only the varexo shocks of period 1, and ignores the others"
        scheduled.warn(message, hint="use perfect_foresight_solver for shocks that are known in advance")
    if commits and steady[:count].any():
        message = "as in Dynare, conditional welfare counts the steady values of the varexo as shocks in period 1"
        scheduled.warn(message, hint="write the model so that each varexo is zero in the steady state")
    return path[0, :count]
