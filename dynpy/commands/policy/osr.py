"""`osr`, with `osr_params`, `osr_params_bounds` and `optim_weights`."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.policy.raw_moments import RawMomentLoss
from dynpy.commands.runtime.names import listed_names, places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.stochastic import stoch_simul as stochastic
from dynpy.commands.stochastic.solving import rule_solver
from dynpy.discrete.policy.variance_loss import VarianceLoss
from dynpy.discrete.rule_loss import RuleLoss
from dynpy.messages.diagnostics import ModelError, Place, SolveError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.report.tables import Table
from dynpy.syntax.expressions import Expr, Name
from dynpy.syntax.statements import Keyworded, RowsBlock

T = TypeVar("T")
_HUGE = 1e3  # a parameter that grew by this factor is running off to infinity


def osr_params(session: Session, statement: Keyworded, _: Options) -> None:
    names = list(dict.fromkeys(listed_names(statement)))
    indices = places(names, session.model.parameters, "a parameter") + 1
    session.M.update({"osr.param_names": names, "osr.param_indices": indices, "osr.param_bounds": None})


def osr_params_bounds(session: Session, block: RowsBlock, _: Options) -> None:
    names = _chosen(session.M)
    bounds = np.tile([-np.inf, np.inf], (len(names), 1))
    for row in block.rows:
        name, *limits = row.cells
        if not isinstance(name, Name) or name.name not in names:
            raise ModelError("this is not one of the osr_params", row.at, f"bound one of {listed(names, 'or')}")
        lower, upper = (
            session.evaluator.number(limit, f"the bound of '{name.name}'") for limit in filter(None, limits)
        )
        if not lower <= upper:
            raise ModelError(f"no value lies between {lower:g} and {upper:g}", row.at, "write the lower bound first")
        bounds[names.index(name.name)] = lower, upper
    session.M["osr.param_bounds"] = bounds


def optim_weights(session: Session, block: RowsBlock, _: Options) -> None:
    """Each block replaces the last. A weight on a pair counts its covariance once."""
    weights, indices = np.zeros((session.model.size,) * 2), list[int]()
    for row in block.rows:
        *variables, weight = filter(None, row.cells)
        pair = [_variable(session.symbols, variable) for variable in variables]
        if weights[pair[0], pair[-1]]:
            raise ModelError("this weight is given twice", row.at, "keep one line, with the sum")
        weights[pair[0], pair[-1]] = session.evaluator.number(weight, "this weight")
        indices += pair
    session.M.update({"osr.variable_weights": weights, "osr.variable_indices": np.array(indices) + 1})


def _variable(symbols: SymbolTable, name: Expr) -> int:
    assert isinstance(name, Name)
    return symbols.index(symbols.require(name, Kind.ENDOGENOUS).name)


def _chosen(M: Struct) -> list[str]:
    if not (names := M.texts("osr.param_names")):
        raise ModelError("the parameters of the rule are not named", hint="add 'osr_params a b;' above this line")
    return names


def inspect(session: Session, statement: Keyworded, options: Options) -> None:
    stochastic.inspect(session, statement, options)
    if session.prepared:
        _chosen(session.M)
        _weights(session.M, session.model.size)


def osr(session: Session, statement: Keyworded, options: Options) -> None:
    if options.get("order", 1) > 1:
        session.warn("osr works at first order, as in Dynare", statement.at, "follow it with stoch_simul(order=...)")
    session.options["order"] = 1
    session.oo.store("osr", None)
    optimise(session, statement.at)
    if session.output.prints:
        session.console.table("OPTIMAL VALUE OF THE PARAMETERS:\n", session.output.tables["osr"], ".6g", header=False)
        session.console.line(f"\nObjective function : {session.oo.number('osr.objective_function'):.6g}")
    stochastic.stoch_simul(session, statement, options | {"order": 1})


def adopt_optimum(session: Session, statement: Keyworded, _: Options) -> None:
    """For `dynpy.load`: the rule is optimised, apart from the parameters that the caller sets."""
    session.options["order"] = 1
    optimise(session, statement.at, held=session.settings.parameters)


def optimise(session: Session, at: Place, held: Collection[str] = ()) -> None:
    """Set the parameters to the best rule, apart from those that are `held`, and store `oo_.osr`."""
    from dynpy.discrete.policy.simple_rules import minimise_loss

    names, options = _chosen(session.M), session.options
    if unset := [name for name in names if np.isnan(session.values[name])]:
        raise ModelError(f"osr has no starting value for {listed(unset)}", hint="assign each above this line")
    indices, bounds = places(names, session.model.parameters, "a parameter"), _bounds(session.M, len(names))
    for place, name in enumerate(names):
        if name in held:
            bounds[place] = session.values[name]
    start, solver = np.clip(session.values.parameters[indices], *bounds.T), rule_solver(session)
    parameters = _at_start(solver.steady_state()).parameters
    rows, weights = _weights(session.M, session.model.size)
    covariance, tolerance = shock_draws(session).covariance, options.number("schur_vec_tol")
    loss = RuleLoss(solver, parameters, indices, rows, weights, covariance, tolerance, options.flag("loglinear"))
    _require_finite(_at_start(loss.at(start, exhaustive=True)), solver.model.endogenous)
    raw = RawMomentLoss(loss) if options.flag("analytic_derivation") else None
    found = minimise_loss(raw or loss, start, bounds[:, 0], bounds[:, 1], options.whole("osr.maxit", 1))
    if raw and not np.isclose(found.loss - raw.of_means(found.values), found.loss, atol=0):
        message = "as in Dynare, analytic_derivation adds the squared means of the weighted variables to the loss"
        session.warn(message, at, "remove the option to minimise their variances alone")
    if not found.converged:
        session.warn("osr stopped while the loss was still falling", at, "raise maxit, or add osr_params_bounds")
    if huge := [n for n, a, b in zip(names, start, found.values, strict=True) if abs(b) > _HUGE * max(abs(a), 1)]:
        message = f"the loss falls ever more slowly with the size of {listed(huge)}, so no rule may be best"
        session.warn(message, at, "add osr_params_bounds, or a weight on the instrument")
    elif found.on_edge:
        message = "the best rule lies at the edge of those that give a unique stable solution"
        session.warn(message, at, "keep it away from the edge with osr_params_bounds")
    best = solver.steady_state(loss.all_parameters(found.values), exhaustive=True)
    session.values.parameters = or_raise(best).parameters
    optimum = dict(zip(names, found.values.tolist(), strict=True))
    session.oo["osr"] = {"error_indicator": 0, "objective_function": found.loss, "optim_params": optimum}
    session.output.tables["osr"] = Table(names, ["value"], found.values[:, None], "parameter")


def _weights(M: Struct, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The variables that have a weight, and the symmetric matrix of their weights."""
    if M.get("osr.variable_weights") is None:
        raise ModelError("osr has no loss to minimise", hint="add an 'optim_weights; ... end;' block above it")
    weights = M.matrix("osr.variable_weights", (size, size))
    weights = (weights + weights.T) / 2
    if not (np.isfinite(weights).all() and weights.any()):
        hint = "give their parameters values above the block"
        raise ModelError("the optim_weights are all zero, or not all finite", hint=hint)
    rows = np.flatnonzero(weights.any(axis=0))
    return rows, weights[np.ix_(rows, rows)]


def _bounds(M: Struct, count: int) -> np.ndarray:
    if M.get("osr.param_bounds") is None:
        return np.tile([-np.inf, np.inf], (count, 1))
    return M.matrix("osr.param_bounds", (count, 2))


def _at_start(outcome: T | Failure) -> T:
    if isinstance(outcome, Failure):
        outcome = outcome.reworded(lambda first: replace(first, message=f"at osr's starting values, {first.message}"))
    return or_raise(outcome)


def _require_finite(loss: VarianceLoss, names: Sequence[str]) -> None:
    if drifting := [names[row] for row in loss.rows if not loss.part.stationary[row]]:
        hint = "weight its growth rate instead, or start from a rule that makes it stationary"
        raise SolveError(f"the loss is not finite, because of a unit root in {listed(drifting)}", hint=hint)
    if not np.isfinite(loss.value):
        raise ModelError("the loss is not finite", hint="give the parameters in the shocks block their values above it")
