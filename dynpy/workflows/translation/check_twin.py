"""Runs the text of a twin as a user would, and judges it against the results of its source."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dynpy.commands.checking import raise_errors, static_faults
from dynpy.commands.continuous.scenario import Continuous
from dynpy.commands.continuous.stochastic.solving import rule_solver
from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.continuous.roots import linear_roots
from dynpy.continuous.stochastic.first_order import EDGE
from dynpy.continuous.stochastic.noise import Noise
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.messages.diagnostics import Diagnostic, DynpyError, SolveError
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.console import Console
from dynpy.syntax.statements import Command
from dynpy.translate.shared.verdict import SAME_STEADY_STATE, Outcome, Verdict
from dynpy.translate.time.gaps import PERIODS, paired_rates, relative_gaps, response_gaps
from dynpy.workflows.translation.source_runs import SourceRun

_SOLVER_NOISE = 1e-7  # a path that moves less than this, relative to a level above 1, is at rest
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)  # for the mean over a period


def check_twin(twin: Program, source: SourceRun, names: Sequence[str], impulses: Array) -> Verdict:
    """`names` are the author's variables in the twin. `impulses` is [varexo of the twin, impulse]."""
    try:
        raise_errors(static_faults(twin), console := Console(quiet=True, show_warnings=False))
        session = replay(twin, console)
        return (
            _by_path(session, source, names) if source.experiment else _by_responses(session, source, names, impulses)
        )
    except DynpyError as failure:
        return Verdict(Outcome.FAILED, cause=f"the twin does not solve: {_first_line(failure.diagnostics)}")


def _by_responses(session: Session, source: SourceRun, names: Sequence[str], impulses: Array) -> Verdict:
    solver, sizes = rule_solver(session), (impulses**2).sum(axis=1)
    rule = solver.solve(Noise(np.diag(sizes), np.zeros((len(sizes), len(sizes)))))
    if isinstance(source.solution, Failure):
        return unchecked(source.solution.error(), unique=not isinstance(rule, Failure))
    if isinstance(rule, Failure):
        return Verdict(Outcome.FAILED, unique=False, cause=f"the twin does not solve: {_first_line(rule.diagnostics)}")
    assert source.solution
    rows, discrete = np.array([solver.scenario.model.position[name] for name in names]), source.solution.rule
    expected = impulse_responses(discrete, impulses[: discrete.shocks], np.arange(len(names)), PERIODS)
    count = impulses.shape[1]
    measure = f"the responses to {count} shock{'s' * (count != 1)} over {PERIODS} periods"
    findings = _at_rest(source.solution, rule.steady[rows], rule.roots) | {"unique": True}
    return judged(response_gaps(expected, rule, impulses, rows), names, measure, findings)


def _by_path(session: Session, source: SourceRun, names: Sequence[str]) -> Verdict:
    if isinstance(source.path, SolveError):
        return unchecked(source.path)
    command = session.definition.statements("simulate")[-1]
    assert isinstance(command, Command)
    runner.execute(session, command)
    simulation, findings = session.states.of(Continuous).simulation, dict[str, Any]()
    assert simulation and source.experiment
    model = simulation.model
    rows = [model.position[name] for name in names]
    if isinstance(source.solution, Perturbation):
        # After a surprise the path ends elsewhere, but the source was linearised where it was first headed.
        solver = replace(rule_solver(session), exogenous=np.array([source.values[name] for name in model.exogenous]))
        steady = or_raise(solver.steady_state(solver.scenario))
        roots = linear_roots(model, steady, solver.scenario.parameters).values
        findings = _at_rest(source.solution, steady.variables[rows], roots)
        if np.count_nonzero(roots.real < EDGE) != model.state_count:
            cause = "the twin has no unique stable solution: its stable roots are not as many as its states"
            return Verdict(Outcome.FAILED, unique=False, cause=cause, **findings)
        findings["unique"] = True
    if source.path is None:
        return judged(np.full((1, len(names)), np.nan), names, "the path", findings)
    starts = np.arange(float(source.path.shape[1]))
    shares = (0.0, 1 - 1e-9, *(_NODES + 1) / 2)
    start, end, *inside = (simulation.at(starts + share).variables[:, rows].T for share in shares)
    # Gaps are relative to the way that is still to go, or with no steady state to the way that was come.
    rest = source.path[:, :1] if source.solution is None else np.array([[source.values[name]] for name in names])
    rest = source.path[:, -1:] if source.experiment.surprises else rest
    gaps = path_gaps(source.path, (start, np.tensordot(_WEIGHTS / 2, inside, 1), end), rest)
    return judged(gaps, names, f"the path over {len(starts)} periods", findings)


def path_gaps(path: Array, datings: Sequence[Array], rest: Array) -> Array:
    """[1, variable], in deviations from `rest`."""
    moves = np.abs(path - rest).max(axis=1, keepdims=True) > _SOLVER_NOISE * np.maximum(1.0, np.abs(rest))
    return relative_gaps((path - rest) * moves, [each - rest for each in datings])[None]


def unchecked(failure: DynpyError, unique: bool | None = None) -> Verdict:
    cause = f"the source itself does not solve: {_first_line(failure.diagnostics)}"
    return Verdict(Outcome.UNCHECKED, unique=unique, cause=cause)


def _first_line(diagnostics: Sequence[Diagnostic]) -> str:
    return diagnostics[0].message.partition("\n")[0]


def _at_rest(solution: Perturbation, steady: Array, roots: np.ndarray) -> dict[str, Any]:
    own, eigenvalues = solution.rule.steady[: len(steady)], solution.rule.eigenvalues
    assert eigenvalues is not None
    gap = float((np.abs(steady - own) / np.maximum(1.0, np.abs(own))).max())
    return {"steady_gap": gap, "roots": tuple(paired_rates(eigenvalues, roots))}


def judged(gaps: Array, names: Sequence[str], measure: str, findings: dict[str, Any]) -> Verdict:
    """`gaps` is [impulse, variable]."""
    if not findings.get("steady_gap", 0.0) <= SAME_STEADY_STATE:
        return Verdict(Outcome.FAILED, cause="the twin has another steady state", **findings)
    moving = {name: own[~np.isnan(own)] for name, own in zip(names, gaps.T, strict=True) if not np.isnan(own).all()}
    if not moving:
        return Verdict(Outcome.UNCHECKED, cause=f"nothing moves in {measure}", **findings)
    verdict = Verdict.of_gap(float(np.nanmedian(gaps)), measure=measure, **findings)
    return replace(verdict, gaps={name: float(np.median(own)) for name, own in moving.items()})
