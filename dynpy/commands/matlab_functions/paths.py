"""Perfect foresight, as functions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np

from dynpy.commands.catalog.deterministic import SURPRISES_SETUP, SURPRISES_SOLVER
from dynpy.commands.matlab_functions.calling import call_site, passed, passed_or_global, refuse_command_options, run
from dynpy.commands.perfect_foresight.inputs import path_solver, present_problem
from dynpy.commands.perfect_foresight.results import warn_of_failure
from dynpy.commands.perfect_foresight.stored_paths import stored_paths, stored_rows
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.learnt_in import ENDVAL, SHOCKS
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import SolveError


def perfect_foresight_setup(session: Session, *structs: Value) -> Value:
    """With no inputs, or as in Dynare 6 `oo_ = perfect_foresight_setup(M_, options_, oo_)`."""
    return call_setup(session, "perfect_foresight_setup", structs)


def perfect_foresight_solver(session: Session, *structs: Value) -> Value:
    """With no inputs, or as in Dynare 6 `[oo_, series] = perfect_foresight_solver(M_, options_, oo_)`.

    A fourth input that is true solves the paths as they stand, whatever blocks with learnt_in there are.
    """
    return call_solver(session, "perfect_foresight_solver", structs)


def perfect_foresight_with_expectation_errors_setup(session: Session, *structs: Value) -> Value:
    return call_setup(session, SURPRISES_SETUP, structs)


def perfect_foresight_with_expectation_errors_solver(session: Session, *structs: Value) -> Value:
    return call_solver(session, SURPRISES_SOLVER, structs)


def call_setup(session: Session, keyword: str, structs: Sequence[Value]) -> Value:
    refuse_command_options(keyword, structs)
    with passed_or_global(session, structs, returned=True):
        run(session, keyword)
        return session.oo.value if structs else None


def call_solver(session: Session, keyword: str, structs: Sequence[Value]) -> Value:
    """Under `noprint` a failure is a warning, and shows in oo_.deterministic_simulation.status."""
    refuse_command_options(keyword, structs)
    with passed_or_global(session, structs[:3], returned=True):
        if len(structs) > 3 and np.all(structs[3]):
            session.M.update(dict.fromkeys((SHOCKS, ENDVAL)))
        try:
            run(session, keyword)
        except SolveError as failure:
            if session.output.prints:
                raise
            warn_of_failure(failure, partial(session.warn, at=call_site(session.interpreter)))
        return (session.oo.value, session.variables["Simulated_time_series"]) if structs else None


def simul(session: Session, *arguments: Value) -> None:
    refuse_command_options("simul", arguments)
    perfect_foresight_setup(session)
    perfect_foresight_solver(session)


def perfect_foresight_solver_core(session: Session, *arguments: Value) -> tuple:
    """`[y, success, error, iterations] = f(y, x, ys, exo, M_, options_)`.

    Dynare 5 has `[oo_, error] = f(M_, options_, oo_)`.
    """
    is_recent = len(arguments) > 3
    with passed(session, arguments[-2:] if is_recent else arguments):
        if is_recent:
            fields = ("endo_simul", "exo_simul", "steady_state", "exo_steady_state")
            session.oo.update(dict(zip(fields, arguments, strict=False)))
        problem = present_problem(session, *stored_paths(session.model, session.oo, session.options))
        result = path_solver(session).solve(problem)
        for doubt in result.doubts(session.model):
            session.interpreter.warn(doubt.message, doubt.hint)
        path, solved, newton = stored_rows(session.model, result.path).T, bool(result.converged), result.newton
        if is_recent:
            return path, solved, float(newton.error), float(newton.iterations)
        status = {"status": solved, "error": newton.error, "iterations": newton.iterations}
        session.oo.update({"endo_simul": path, "deterministic_simulation": status})
        return session.oo.value, float(newton.error)


def extended_path(session: Session, *arguments: Value, nargout: int) -> tuple:
    from dynpy.commands.extended_path.simulation import as_function

    return tuple(as_function(session, list(arguments), nargout))
