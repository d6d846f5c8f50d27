"""`extended_path`, as a command and as a MATLAB function."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.calibration.layout import describe
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog.spec import Options
from dynpy.commands.extended_path.shock_history import shock_history
from dynpy.commands.perfect_foresight.bound_warnings import warn_of_ignored_conditions
from dynpy.commands.perfect_foresight.options import path_options
from dynpy.commands.perfect_foresight.results import plot_path
from dynpy.commands.perfect_foresight.stored_paths import MAX_UNKNOWNS, forget_path, store_paths
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import declared_processes, scheduled_shocks, shock_draws
from dynpy.commands.steady_state.inputs import COMPLEMENTARITY_SOLVERS, present_state
from dynpy.commands.steady_state.steady import update_steady_state
from dynpy.discrete.extended_path.simulation import ExtendedPath, Foresight
from dynpy.discrete.extended_path.simulation import extended_path as solve
from dynpy.discrete.perfect_foresight.paths import PathOptions
from dynpy.discrete.policy.planner import path_bounds, refuse_discretion
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import ModelError, SolveError, UnsupportedError, Warn, error
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import or_raise
from dynpy.numerics.linear import BackendUnavailableError
from dynpy.numerics.normal_draws import seeded
from dynpy.processes.arguments import ProcessError
from dynpy.report.tables import Table
from dynpy.syntax.statements import Keyworded


def inspect(session: Session, statement: Keyworded, options: Options) -> None:
    if "periods" not in options:
        raise ModelError("extended_path needs the number of periods", statement.at, "write extended_path(periods=100)")
    _horizon_and_order(session.options)


def extended_path(session: Session, statement: Keyworded, options: Options) -> None:
    inspect(session, statement, options)
    session.variables["Simulated_time_series"] = simulate(session, options["periods"], seed=options.get("seed"))


def as_function(session: Session, arguments: list[Value], outputs: int) -> list[Value]:
    """`[ts, oo_] = extended_path(start, periods, shocks, options_, M_, oo_)`."""
    if len(arguments) != 6 or not session.prepared:
        hint = "write ts = extended_path([], 100, [], options_, M_, oo_);"
        raise ModelError("extended_path takes six arguments, and needs a model", hint=hint)
    named = dict(zip(("start", "periods", "shocks", "options_", "M_", "oo_"), arguments, strict=True))
    given = Struct.of(named, "extended_path")
    copies = {name: named[name] for name in ("options_", "M_", "oo_") if named[name] is not session.globals[name]}
    if not all(isinstance(copy, dict) for copy in copies.values()):
        raise ModelError("the last three arguments of extended_path must be structs", hint="pass options_, M_, oo_")
    describe(session, session.model)
    kept = {name: session.globals[name] for name in copies if name != "oo_"}
    if outputs and session.settings.compat > 5:  # Dynare 5 also writes the global oo_
        kept["oo_"] = session.oo.value
    session.globals.update(copies)
    try:
        start = None if given.get("start") is None else given.vector("start", session.model.size)
        shocks = None if given.get("shocks") is None else given.matrix("shocks")
        series = simulate(session, given.whole("periods", 1), start, shocks)
        results = session.oo.value
    finally:
        session.globals.update(kept)
    if not outputs:
        session.variables["Simulated_time_series"] = series
    return [series, results][:outputs]


def simulate(
    session: Session,
    periods: int,
    start: np.ndarray | None = None,
    shocks: np.ndarray | None = None,
    seed: int | None = None,
) -> Value:
    """`shocks` is [period, varexo], in place of draws. Returns the path as a dseries."""
    describe(session, session.model)
    refuse_discretion(session.model, "extended_path")
    model, (horizon, order) = session.model, _horizon_and_order(session.options)
    if (periods + horizon) * (model.size + len(model.exogenous)) > MAX_UNKNOWNS:
        raise ModelError(f"periods and solver_periods pass the limit of {MAX_UNKNOWNS:,} values", hint="lower them")
    if seed is not None or session.options.flag("ep.set_dynare_seed_to_default"):
        session.host.random = seeded(seed or 0)
    steady, options = terminal_state(session), session.options
    foresight = _foresight(model, steady, options, horizon, order)
    if _is_hybrid(options, foresight, session.settings.compat, session.warn):
        foresight = replace(foresight, correction=risk_correction(session))
    settings = path_options(model, options)
    if start is None:
        start = (session.values.historical or (steady.y,))[0]
    try:
        history = shock_history(shock_draws(session), scheduled_shocks(session), options, periods, horizon, shocks)
        result = solve(model, start, steady, history, foresight, settings, session.console.progress)
    except BackendUnavailableError as missing:
        raise UnsupportedError(str(missing), hint="install it, or use solver=auto") from None
    except ProcessError as failure:
        hint = "lower nodes, or use integration=stroud3"
        raise ModelError(f"the shocks cannot be integrated: {failure.diagnostics[0].message}", hint=hint) from None
    forget_path(session.oo, session.output)
    session.oo["extended_path.status"] = len(result.path) > periods
    if len(result.path) <= periods:
        session.oo["endo_simul"] = None
        raise _explained(model, result, settings)
    if not foresight.bounds:
        fix = "write extended_path(lmmcp) to enforce it"
        warn_of_ignored_conditions(model, result.path[1:], steady.parameters, fix, session.warn)
    _publish(model, result, history.exogenous[:periods], session.oo, session.output)
    return session.states.of(Calibration).first_date.starting(result.path, model.endogenous)


def terminal_state(session: Session) -> SteadyState:
    """Where every plan ends. As in Dynare the values stand as they are, unless a process has set a mean."""
    model, options, processes = session.model, session.options, declared_processes(session)
    processes.settle_means()
    state = present_state(session.values)
    at_rest = check_residuals(model, state, options.number("dynatol.f"), dynamic=True).holds
    if at_rest or options.flag("steadystate.nocheck"):
        return state
    if options.flag("steadystate_flag") and not processes.state.processes:
        message = "extended_path starts and ends at the steady state given for it; Dynare would use the initval values"
        session.warn(message, hint="to agree with both, add 'steady;' above it")
    if options.flag("steadystate_flag") or (processes.state.processes and model.maximum_lead):
        return update_steady_state(session)
    if model.maximum_lead:
        message = "extended_path ends each plan at the initval values, which are not a steady state"
        session.warn(message, hint="add 'steady;' above it")
    return state


def risk_correction(session: Session) -> np.ndarray:
    """The constant of the second-order rule."""
    from dynpy.commands.stochastic.solving import rule_solver

    model = session.model
    try:
        solver = rule_solver(session)
        risk = or_raise(solver.perturb(or_raise(solver.steady_state()), 2, shock_draws(session).covariance)).rule.risk
    finally:
        describe(session, model)
    return np.zeros(model.size) if risk is None else risk[: model.size] / 2


def _horizon_and_order(options: Struct) -> tuple[int, int]:
    horizon, order = options.whole("ep.periods", 1), options.whole("ep.stochastic.order")
    if order >= horizon:
        raise ModelError(f"order={order} needs solver_periods above it, not {horizon}", hint="raise solver_periods")
    return horizon, order


def _foresight(model: DiscreteModel, steady: SteadyState, options: Struct, horizon: int, order: int) -> Foresight:
    field = "ep.stochastic.quadrature.nodes"
    nodes, sparse = None if options.get(field) is None else options.whole(field, 1), options.flag("ep.stochastic.algo")
    bounded = options.flag("lmmcp.status") or options.number("ep.solve_algo") >= min(COMPLEMENTARITY_SOLVERS)
    return Foresight(horizon, order, nodes, sparse, None, path_bounds(model, steady) if bounded else ())


def _is_hybrid(options: Struct, foresight: Foresight, compat: int, warn: Warn) -> bool:
    if not options.flag("ep.stochastic.hybrid_order"):
        return False
    if not foresight.order:
        warn("hybrid has no effect at order 0, as in Dynare", hint="add order=1")
        return False
    if compat == 5 and not foresight.sparse:
        warn("hybrid has no effect on the full tree, as in Dynare 5", hint="add tree=sparse")
        return False
    if options.whole("ep.stochastic.hybrid_order") > 3:
        raise UnsupportedError("hybrid uses the constant of the second-order rule only", hint="set hybrid_order to 2")
    return True


def _explained(model: DiscreteModel, result: ExtendedPath, options: PathOptions) -> SolveError:
    from dynpy.discrete.perfect_foresight.diagnosis import explain_path_failure

    headline = f"extended_path failed in period {len(result.path)}"
    if result.failed_plan is None:
        message = f"{headline}: the plan with no risk was solved, but only {result.failed_tree:.1%} of the risk"
        return SolveError(message, hint="the outer nodes may leave the model's domain: lower nodes or the variances")
    details = explain_path_failure(model, result.failed_plan, options.homotopy, options)
    return SolveError.of([error(headline), *details])


def _publish(model: DiscreteModel, result: ExtendedPath, exogenous: np.ndarray, oo: Struct, output: Output) -> None:
    path = result.path
    store_paths(model, oo, path, exogenous)
    table = output.tables["path"] = Table(range(len(path)), model.declared, path[:, : len(model.declared)], "period")
    output.tables["exogenous_path"] = Table(range(1, len(path)), model.exogenous, exogenous, "period")
    plot_path("extended_path", table, model, output)
    output.note(f"Extended path of {len(exogenous)} periods found (largest residual {result.error:.2g}).")
