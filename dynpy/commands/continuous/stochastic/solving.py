"""Reads the shocks and the options off a session, solves for the rule, and stores `oo_.dr`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.options import known_horizon, steady_settings
from dynpy.commands.continuous.scenario import Setup, workspace
from dynpy.commands.continuous.steady import store_steady_state
from dynpy.commands.continuous.stochastic.responses import Responder
from dynpy.commands.continuous.stochastic.rule_tables import rule_fields
from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import declared_processes, shock_draws
from dynpy.commands.shocks.state import Declared
from dynpy.continuous.roots import Roots
from dynpy.continuous.steady import SteadyState, SteadyStates
from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.continuous.stochastic.noise import Noise, matching_noise
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.continuous.stochastic.solver import Perturber, RuleSolver
from dynpy.messages.diagnostics import Diagnostic, ModelError, UnsupportedError, Warn, error
from dynpy.messages.wording import listed
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.paths import ConstantPath
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.failures import Failure, Info
from dynpy.model.symbols import Kind
from dynpy.syntax.statements import AssignmentBlock, Option


@dataclass
class LastRule:
    """What `stoch_simul` keeps for `forecast` and for Python."""

    rule: Rule | None = None
    responder: Responder | None = None


@dataclass
class _Prepared:
    perturber: Perturber | None = None


def perturber(program: Program) -> Perturber:
    prepared = program.cache.of(_Prepared)
    if prepared.perturber is None:
        prepared.perturber = Perturber(workspace(program).model)
    return prepared.perturber


def read_noise(session: Session) -> Noise:
    """`M_.Sigma_e` holds what is new in one unit of time. For a process, that is less than its noise brings."""
    draws = shock_draws(session)
    noise = Noise(draws.covariance, np.zeros(draws.covariance.shape))
    if draws.processes:
        for name, mean in Setup.of(session).means.items():  # `steady` may have taken a path's value
            session.values[name] = mean
        declared_processes(session).settle_means()
    for declared in draws.processes:
        own = _process_noise(declared)
        noise.covariance[declared.block], noise.drift[declared.block] = own.covariance, own.drift
        if not declared.process.is_normal:
            kept = "mean and covariance" if declared.process.is_independent else "mean, covariance and autocorrelation"
            message = f"{declared.subject} is not normal, but Brownian motion is: only its {kept} count"
            session.warn(message, declared.at, "write it with Normal or AR1")
    return noise


def _process_noise(declared: Declared) -> Noise:
    try:
        return matching_noise(declared.process.persistence, declared.process.covariance)
    except ModelError as failure:
        cause = failure.diagnostics[0]
        raise ModelError(f"{declared.subject} {cause.message}", declared.at, cause.hint) from None


def rule_solver(session: Session) -> RuleSolver:
    """Around the steady state that `steady` prints, but with each process at its mean."""
    setup, overrides = Setup.of(session), session.settings.options
    scenario = setup.scenario(horizon := known_horizon(setup, overrides))
    exogenous = scenario.exogenous_at(horizon or 0.0)
    for name, mean in setup.means.items():
        exogenous[scenario.model.position[name]] = mean
    settings = steady_settings(setup, overrides)
    return RuleSolver(perturber(session.program), scenario, settings, exogenous, stability_edge(session.options))


def stability_edge(options: Struct) -> float:
    """`qz_criterium` bounds the growth factor over one unit of time."""
    return EDGE if options.get("qz_criterium") is None else math.log(options.number("qz_criterium"))


def require_supported_order(order: int) -> None:
    if not 1 <= order <= 2:
        hint = "write order=2, or translate the model with --to dynare and a short --step"
        raise UnsupportedError(f"in continuous time dynpy solves to order 1 or 2, not {order}", hint=hint)


def solve_rule(session: Session) -> Rule | Failure:
    """At the order in `options_`, and in logs under `loglinear`."""
    options, state = session.options, session.states.of(LastRule)
    require_supported_order(order := options.whole("order", 1))
    if options.flag("partial_information"):
        raise UnsupportedError("in continuous time agents see every state", hint="remove options_.partial_information")
    state.rule = state.responder = None
    solver, noise = rule_solver(session), read_noise(session)
    model = solver.scenario.model
    if options.flag("loglinear") and order > 1 and not solver.perturber.expansion.is_linear:
        raise ModelError("loglinear works only at first order", hint="add order=1")
    warn_of_paths(solver, session.warn)
    if isinstance(rule := solver.solve(noise, order=order), Rule):
        steady = SteadyState(rule.steady[: model.size], solver.exogenous, 0.0)
        store_steady_state(model, steady, session.values, session.output)
        rule = _in_logs(model, rule) if options.flag("loglinear") else rule
    if isinstance(rule, Failure):
        session.oo["dr"] = {"ghx": None, "ghu": None, "eigval": rule.eigenvalues}
    else:
        state.rule, session.oo["dr"] = rule, rule_fields(model, rule)
    return rule


def warn_of_paths(solver: RuleSolver, warn: Warn) -> None:
    if moving := moving_paths(solver.scenario):
        held = listed(f"{name} = {solver.exogenous[solver.scenario.model.position[name]]:g}" for name in moving)
        hint = "simulate follows a path; for a random one, give it a state or a process"
        warn(f"stoch_simul does not follow paths in time, and holds {held}", hint=hint)


def moving_paths(scenario: Scenario) -> list[str]:
    """The exogenous variables of the equations whose path is not plainly constant."""
    beliefs, used = scenario.schedule.beliefs, scenario.model.definition.used_names()
    instruments = {hold.instrument for holds in scenario.holds.values() for hold in holds}
    return [
        name
        for name, paths in beliefs.items()
        if name in instruments
        or (name in used and any(reveal or not isinstance(path, ConstantPath) for reveal, path in paths.items()))
    ]


def _in_logs(model: ContinuousModel, rule: Rule) -> Rule | Failure:
    if bad := [name for name in model.declared if not rule.steady[model.position[name]] > 0]:
        message = f"loglinear needs a positive steady state, but that of {listed(bad)} is not"
        return Failure(
            Info.NO_LOGARITHM, lambda: [error(message, hint="remove loglinear, and define the logs you need")]
        )
    return rule.in_logs(model.declared_order)


def roots_and_doubts(session: Session, steady: SteadyState) -> tuple[Roots, Sequence[Diagnostic]]:
    """For `check`, to which a wrong count of roots is only a warning."""
    solver, noise = perturber(session.program), read_noise(session)
    outcome = solver.first_order(steady, session.values.parameters, noise, stability_edge(session.options))
    if not isinstance(outcome, Failure):
        return Roots(outcome.roots, len(outcome.roots) - len(outcome.drift)), ()
    if outcome.eigenvalues is None:
        raise outcome.error()
    states = solver.expansion.model.state_count + len(noise.persistent)
    return Roots(outcome.eigenvalues, max(0, len(outcome.eigenvalues) - states)), outcome.diagnostics


def keep_flows(session: Session, options: Options) -> None:
    if "flow" in options:
        declared = session.symbols.names(Kind.ENDOGENOUS)
        chosen = list(declared * options["flow"]) if isinstance(options["flow"], bool) else options["flow"]
        places(chosen, declared, "an endogenous variable, as flow needs")
        session.options["flow"] = chosen or None


def chosen_sampling(model: ContinuousModel, rows: np.ndarray, options: Struct) -> Sampling:
    flows = places(options.texts("flow"), model.endogenous, "an endogenous variable, as flow needs")
    return Sampling(rows, np.isin(rows, flows), chosen_interval(options))


def chosen_interval(options: Struct) -> float:
    if not 0 < (interval := options.number("interval")) < math.inf:
        raise ModelError(f"the interval must be a positive number, not {interval:g}", hint="write interval=0.25")
    return interval


def starting_states(session: Session, rule: Rule) -> np.ndarray:
    """Where a simulation or a forecast starts: at `initval`, and what that leaves out at the steady state."""
    start, solver = rule.steady.copy(), rule_solver(session)
    if not (scenario := solver.scenario).initval:
        return start[rule.states]
    model, finder = scenario.model, SteadyStates(scenario, solver.settings)
    at_rest = AssignmentBlock("initval", (Option("steady"),), ())
    states = replace(scenario, initval=[at_rest, *scenario.initval]).first_states(lambda e: finder.at(e, 0.0).variables)
    start[: model.state_count] = states
    if session.options.flag("loglinear"):
        logged = model.declared_order[model.declared_order < model.state_count]
        if bad := [model.endogenous[index] for index in logged if start[index] <= 0]:
            raise ModelError(f"loglinear needs a positive start value for {listed(bad)}", scenario.initval[-1].at)
        start[logged] = np.log(start[logged])
    return start[rule.states]
