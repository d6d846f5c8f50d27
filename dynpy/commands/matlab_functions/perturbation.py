"""Solving for a decision rule, as functions. A model that has none gives an `info` code where Dynare's does."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import (
    call_site,
    names_in,
    passed,
    passed_or_global,
    refuse_command_options,
    run,
)
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.dr_struct import ordering_fields
from dynpy.commands.stochastic.solving import solve_rule
from dynpy.commands.stochastic.state import Failures, Stochastic
from dynpy.commands.stochastic.stoch_simul import solve_and_report
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.matlab.arrays import is_true, text, vector
from dynpy.matlab.errors import unsupported
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import SolveError
from dynpy.model.failures import Failure, Info, or_raise

_BLANCHARD_KAHN = "Blanchard & Kahn conditions are not satisfied"
_CAUSES: dict[int, str] = {
    Info.QZ_FAILED: "The generalised Schur decomposition failed",
    Info.NO_STABLE_SOLUTION: f"{_BLANCHARD_KAHN}: no stable equilibrium",
    Info.INDETERMINATE: f"{_BLANCHARD_KAHN}: indeterminacy",
    Info.RANK_FAILURE: f"{_BLANCHARD_KAHN}: indeterminacy due to rank failure",
    Info.SINGULAR: "The linearised equations do not determine all variables",
    Info.INFINITE_DERIVATIVE: "A derivative is infinite at the steady state",
    Info.UNDEFINED_DERIVATIVE: "A derivative is NaN at the steady state",
    Info.WRONG_STEADY_STATE: "The steady-state file or block gave no steady state",
    Info.NO_STEADY_STATE: "No steady state was found",
    Info.UNDEFINED_STEADY_STATE: "The steady state holds NaN",
    Info.COMPLEX_PARAMETER: "The steady state sets a parameter to a complex number",
    Info.UNDEFINED_PARAMETER: "The steady state leaves a parameter without a finite value",
    Info.NO_LOGARITHM: "loglinear needs a positive steady state",
    Info.NO_DISCRETIONARY_POLICY: "No discretionary policy was found",
}


def stoch_simul(session: Session, *arguments: Value, nargout: int, welfare: bool = False) -> Value:
    """`[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list)`; in Dynare 4 `stoch_simul(var_list)`."""
    if len(arguments) > 1:
        refuse_command_options("stoch_simul", arguments)
    structs, listing = (arguments[:3], arguments[3:]) if len(arguments) > 1 else ((), arguments)
    with passed_or_global(session, structs, returned=nargout > 1):
        info = solve_and_report(session, names_in(listing[0]) if listing else (), call_site(session.interpreter))
        if welfare and not np.any(info):
            run(session, "evaluate_planner_objective")
        return (info, session.oo.value, session.options.value, session.M.value) if nargout or structs else None


def discretionary_policy(session: Session, *arguments: Value, nargout: int) -> Value:
    return stoch_simul(session, *arguments, nargout=nargout, welfare=True)


def ramsey_policy(session: Session, listing: Value = None) -> Value:
    return stoch_simul(session, listing, nargout=1, welfare=True)[0]


def osr_run(session: Session, model: Value, options: Value, results: Value, listing: Value, *problem: Value) -> tuple:
    """`[info, oo_, options_, M_] = osr.run(M_, options_, oo_, var_list, names, variables, weights)`."""
    with passed(session, (model, options, results), returned=True):
        for field, value in zip(("param_names", "variable_indices", "variable_weights"), problem, strict=False):
            session.M.store(f"osr.{field}", value)
        run(session, "osr", listing)
        return session.variables["info"], session.oo.value, session.options.value, session.M.value


def osr(session: Session, listing: Value, *problem: Value) -> Value:
    """Up to Dynare 5, `oo_.osr = osr(var_list, names, variables, weights)`."""
    structs = osr_run(session, session.M.value, session.options.value, session.oo.value, listing, *problem)[1:]
    session.globals.update(zip(("oo_", "options_", "M_"), structs, strict=True))
    return session.oo.get("osr")


def info_of_solve(session: Session, order: int | None) -> Value:
    if isinstance(rule := solve_rule(session, order), Failure):
        session.lasting_states.of(Failures).last = rule
        return rule.dynare_info
    if session.options.flag("loglinear") and (solution := session.states.of(Stochastic).solution):
        session.oo["dr.ys"] = solution.point.y  # only stoch_simul leaves it in logs
    return 0.0


def resol(session: Session, roots_only: Value, model: Value, *others: Value, nargout: int) -> tuple:
    """Dynare 6 has `[dr, info, params] = resol(0, M_, options_, dr, ys, exo, exo_det)`.

    `resol(0, M_, options_, oo_)` gives `[dr, info, M_, oo_]` in Dynare 5, and
    in Dynare 4 `[dr, info, M_, options_, oo_]`. Before that, `resol(ys, 0)` worked on the global structs.
    """
    if not others:
        with passed_or_global(session, ()):
            session.oo["steady_state"] = roots_only
            info = info_of_solve(session, 1 if is_true(model) else None)
            return session.oo.value["dr"], info
    options, *rest = others
    is_recent = len(rest) > 1
    with passed(session, (model, options) if is_recent else (model, options, *rest), returned=True):
        if is_recent:
            session.oo.update(dict(zip(("steady_state", "exo_steady_state"), rest[1:], strict=False)))
            if len(session.model.exogenous) > len(vector(rest[2])):
                session.oo["exo_det_steady_state"] = rest[3]
        info = info_of_solve(session, 1 if is_true(roots_only) else None)
        rule = session.oo.value["dr"]
        if is_recent:
            return rule, info, from_python(session.values.parameters)
        return rule, info, session.M.value, *[session.options.value] * (nargout > 4), session.oo.value


def check(session: Session, *structs: Value, nargout: int) -> Value:
    """`[eigenvalues, result, info] = check(M_, options_, oo_)`."""
    refuse_command_options("check", structs)
    with passed_or_global(session, structs):
        run(session, "check")
        roots = session.oo.get("dr.eigval")
        roots = np.zeros((0, 1)) if roots is None else roots
    if nargout < 2:
        return roots if nargout else None
    with passed(session, structs):
        info = info_of_solve(session, 1)
    return roots, not np.any(info), info


def set_state_space(session: Session, rule: Value, *structs: Value) -> Value:
    with passed(session):
        fields = from_python(ordering_fields(derivatives_of(described_model(session)).variables))
    return (rule if isinstance(rule, dict) else {}) | fields


def model_diagnostics(session: Session, *structs: Value) -> None:
    with passed(session, structs):
        run(session, "model_diagnostics")


def dyn_forecast(session: Session, listing: Value, model: Value, options: Value, results: Value, task: Value) -> tuple:
    if text(task) != "simul":
        raise unsupported(
            f"dyn_forecast for '{text(task)}'",
            "use the option forecast of estimation, or smoother2histval and then forecast",
        )
    with passed(session, (model, options, results), returned=True):
        run(session, "forecast", listing)
        return session.oo.get("forecast"), 0.0


def evaluate_planner_objective(session: Session, *structs: Value, nargout: int) -> Value:
    with passed_or_global(session, structs):
        if structs and session.oo.get("dr.ys") is not None:
            or_raise(solve_rule(session))  # welfare needs more of the solution than oo_.dr keeps
        run(session, "evaluate_planner_objective")
        return session.oo.get("planner_objective_value") if nargout else None


def get_error_message(_: Session, info: Value, options: Value = None) -> str:
    code = int(vector(info)[0])
    return _CAUSES.get(code, f"The model did not solve (code {code})") + "."


def print_info(session: Session, info: Value, noprint: Value = False, options: Value = None) -> None:
    """Stop with the cause of a failure, unless `noprint`."""
    if not is_true(noprint) and (code := vector(info)[0]):
        last = session.lasting_states.of(Failures).last
        if last is not None and last.info == code:
            raise SolveError.of(last.diagnostics)
        raise SolveError(get_error_message(session, info))
