"""Solves for the decision rule as `options_` says, and stores `oo_.dr`. Several families' handlers share this step."""

from __future__ import annotations

import numpy as np

from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import rule_model, shock_draws
from dynpy.commands.steady_state.inputs import model_solver
from dynpy.commands.steady_state.loglinear import LoggedSteadyState
from dynpy.commands.steady_state.results import steady_state_table
from dynpy.commands.stochastic.dr_struct import ordering_fields, rule_fields
from dynpy.commands.stochastic.selection import observed_variables
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.forecast import anticipation_matrices
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.solution import Perturbation, log_linear
from dynpy.discrete.solver import ModelSolver
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, or_raise
from dynpy.model.symbols import Kind


def rule_solver(session: Session) -> ModelSolver:
    """The solver of the model with its process states, from the present values in levels."""
    session.states.of(LoggedSteadyState).restore_levels(session.model, session.values, session.options)
    return model_solver(session, rule_model(session))


def solve_rule(session: Session, order: int | None = None) -> DecisionRule | Failure:
    """By default at the order in `options_`. The rule is that of `described_model`."""
    options, oo, state = session.options, session.oo, session.states.of(Stochastic)
    partial, in_logs = options.flag("partial_information"), options.flag("loglinear")
    order = 1 if partial else effective_order(session.model, options, order)
    if in_logs and (order > 1 or partial):
        raise ModelError("loglinear works only at first order, with full information", hint="add order=1")
    state.solution, solver = None, rule_solver(session)
    model = solver.model
    if isinstance(point := solver.steady_state(), Failure):
        return _without_rule(oo, model, point)
    session.values.parameters = point.parameters
    covariance = shock_draws(session).covariance if order > 1 else None
    if isinstance(solution := solver.perturb(point, order, covariance), Failure):
        return _without_rule(oo, model, solution, point.y)
    if isinstance(rule := log_linear(model, solution.rule, point) if in_logs else solution.rule, Failure):
        return _without_rule(oo, model, rule, point.y)
    if partial and len(observed := observed_variables(model, options)):
        from dynpy.discrete.perturbation.partial_information import with_partial_information

        oo["dr"] = ordering_fields(rule.variables) | {"ys": rule.steady, "eigval": rule.eigenvalues}
        return with_partial_information(solution, shock_draws(session).covariance, observed)
    state.solution = solution
    oo["dr"] = rule_fields(rule, folded=rule.order > 2 or options.flag("k_order_solver"))
    session.output.tables["steady_state"] = steady_state_table(session.symbols, point.y)
    if session.values.count(Kind.DETERMINISTIC):
        matrices = anticipation_matrices(solution.first, rule.shocks, max(session.M.whole("exo_det_length"), 1))
        scale = model.level_scale(solution.rule.steady, in_logs)[:, None]
        oo["dr.ghud"] = [(matrix / scale)[rule.variables.rows] for matrix in matrices]
    return rule


def solve_keeping_units(session: Session, command: str) -> tuple[DecisionRule, Perturbation]:
    """For a command that solves on its way: `oo_.steady_state` stays in logs if it was."""
    options = session.options
    if options.flag("partial_information"):
        raise ModelError(f"{command} needs full information", hint="set options_.partial_information = 0; above it")
    logged = options.flag("logged_steady_state")
    rule = or_raise(solve_rule(session, 1 if options.flag("loglinear") else None))
    if logged:
        session.states.of(LoggedSteadyState).take_logs(session.model, session.values, options)
    solution = session.states.of(Stochastic).solution
    assert solution
    return rule, solution


def effective_order(model: DiscreteModel, options: Struct, order: int | None = None) -> int:
    """The order asked for, by default in `options_`; 1 for a linear model, and under discretion."""
    order = options.whole("order", 1) if order is None else order
    if model.under_discretion or (order > 1 and (options.flag("linear") or derivatives_of(model).is_linear)):
        return 1
    return order


def _without_rule(oo: Struct, model: DiscreteModel, failure: Failure, steady: np.ndarray | None = None) -> Failure:
    """An older rule must not pass for that of these parameters."""
    fields = ordering_fields(derivatives_of(model).variables)
    oo["dr"] = fields | {"ys": steady, "ghx": None, "ghu": None, "eigval": failure.eigenvalues}
    return failure
