"""`check` and `model_diagnostics`. Neither changes the steady state or the parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.solving import rule_solver
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.diagnosis import static_dependence
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.policy.planner import refuse_discretion
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import locate
from dynpy.model.failures import Failure, PerturbationError, or_raise
from dynpy.numerics.matrices.dependence import listing
from dynpy.report.stochastic import eigenvalue_table
from dynpy.syntax.statements import Keyworded

_UNIT_ROOT = 1e-6  # a root within this of 1 counts as one


def check(session: Session, statement: Keyworded, options: Options) -> None:
    """A failure of the Blanchard-Kahn conditions is a warning: a deterministic simulation may still make sense."""
    solver, console = rule_solver(session), session.console
    outcome = _first_order(solver, or_raise(solver.steady_state()))
    roots = or_raise(outcome).eigenvalues if outcome.eigenvalues is None else outcome.eigenvalues
    failed = isinstance(outcome, Failure)
    session.oo["dr.eigval"] = roots
    table = session.output.tables["eigenvalues"] = eigenvalue_table(roots)
    if session.output.prints:
        unstable = np.count_nonzero(~(np.abs(roots) < solver.options.qz_criterium))
        console.table("EIGENVALUES:", table, ".4g")
        console.line(f"\nThere are {unstable} eigenvalue(s) larger than 1 in modulus")
        console.line(f"for {len(derivatives_of(solver.model).variables.jumpers)} forward-looking variable(s)\n")
        console.line("The rank condition ISN'T verified!" if failed else "The rank condition is verified.")
    if isinstance(outcome, Failure):
        console.warn(replace(outcome.diagnostics[0], location=locate(statement.at), severity="warning"))


def model_diagnostics(session: Session, statement: Keyworded, options: Options) -> None:
    second_order = session.stochastic and session.options.whole("order", 1) > 1
    findings = list(_findings(rule_solver(session), second_order))
    for finding in findings or ["No obvious problems with this mod-file were detected."]:
        session.console.line(f"MODEL_DIAGNOSTICS: {finding}")


def _first_order(solver: ModelSolver, point: SteadyState) -> FirstOrder | Failure:
    refuse_discretion(solver.model, "counting the roots")
    return solver.first_order(point)


def _findings(solver: ModelSolver, second_order: bool) -> Iterator[str]:
    model = solver.model
    if absent := [name for name, present in zip(model.declared, model.incidence[1], strict=False) if not present]:
        yield f"These variables do not appear at the current period: {listing(absent)}"
    if isinstance(point := solver.steady_state(), Failure):
        yield f"The steady state cannot be computed.\n{point.error()}"
        return
    unit_root = False
    try:
        unit_root = bool(np.any(np.abs(or_raise(_first_order(solver, point)).eigenvalues - 1) < _UNIT_ROOT))
        if second_order:
            derivatives_of(model).higher(2, point)
    except PerturbationError as failure:
        yield str(failure).removeprefix("error: ")
    if lines := static_dependence(model, point):
        cause = "  The model has a unit root, which explains one such relation." * unit_root
        yield "\n".join(filter(None, ["The Jacobian of the static model is singular.", *lines, cause]))
