"""Runs the text of `--to discrete` as a user would, and judges it against its source, in either kind of time."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from dynpy.commands.checking import raise_errors, static_faults
from dynpy.commands.continuous.scenario import Continuous
from dynpy.commands.replay import run_keyword
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.continuous.simulation import Simulation
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.messages.diagnostics import DynpyError, SolveError
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.report.console import Console
from dynpy.syntax.statements import Command, Keyworded
from dynpy.translate.shared.result import Notes
from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.gaps import PERIODS, paired_rates, relative_gaps, response_gaps
from dynpy.translate.time.steps.from_continuous import PlainPathWriter, PlainStochasticWriter
from dynpy.translate.time.steps.rescale_file import period_bounds, period_means
from dynpy.workflows.translation.check_twin import judged, path_gaps, unchecked
from dynpy.workflows.translation.experiments import at_last
from dynpy.workflows.translation.source_runs import SourceRun, run_source
from dynpy.workflows.translation.textbook import Source

_MOST_PERIODS = 10_000  # of a response; with a very short step, less time is compared
_FEWEST_PERIODS = 4
_STABLE = 1e-6


def against_rule(translation: Program, writer: PlainStochasticWriter) -> Verdict:
    """For a stochastic file in continuous time."""
    if isinstance(rule := writer.outcome, Failure):
        return unchecked(rule.error())
    names, step = writer.declared, writer.step
    rows = np.array([writer.model.position[name] for name in names])
    impulses = (factor := cholesky_factor(writer.noise.covariance))[:, factor.any(axis=0)]
    by_name = {writer.drivers.get(name, name): row for name, row in zip(writer.model.shocks, impulses, strict=True)}
    own = np.array([by_name.get(name, np.zeros(impulses.shape[1])) for name in writer.forcing])

    def judge(run: SourceRun) -> Verdict:
        solution, periods = _solved(run), _periods(step)
        responses = _responses(solution, own.reshape(len(writer.forcing), impulses.shape[1]), names, periods, step)
        findings = _findings(solution, rule.steady[rows], rule.roots, step)
        measure = _measure(impulses, f"{periods * step:g} units of time")
        return judged(response_gaps(responses, rule, impulses, rows, step), names, measure, findings)

    return _verdict(translation, judge)


def against_simulation(translation: Program, source: Program, writer: PlainPathWriter) -> Verdict:
    """For a perfect-foresight file in continuous time."""
    try:
        found = at_last(source, _silent(), ("simulate",), _simulated, Notes())
    except SolveError as failure:
        return unchecked(failure)
    assert found
    (simulation, steady, roots), names, step = found, writer.declared, writer.step
    rows, starts = [simulation.model.position[name] for name in names], np.arange(writer.periods) * step
    times = (np.minimum(starts + share * step, writer.horizon) for share in (0.0, 0.5, 1 - 1e-9))
    datings = [simulation.at(each).variables[:, rows].T for each in times]
    model = simulation.model
    is_saddle = model.jump_count and roots.size and np.count_nonzero(roots.real < _STABLE) == model.state_count

    def judge(run: SourceRun) -> Verdict:
        solution = _solved(run) if is_saddle and run.solution else run.solution
        # After a surprise, the steady state at which the path was first aimed is not the last one.
        is_comparable = roots.size and not (run.experiment and run.experiment.surprises)
        findings: dict[str, Any] = {}
        if isinstance(solution, Perturbation):
            findings = _findings(solution, steady, roots, step) if is_comparable else {"unique": True}
        path = _path(run)[: len(names)]
        rest = datings[-1][:, -1:] if model.jump_count or findings else datings[0][:, :1]
        return judged(path_gaps(path, datings, rest), names, f"the path up to t = {writer.horizon:g}", findings)

    return _verdict(translation, judge)


def against_discrete(translation: Program, source: Source, step: float) -> Verdict:
    own, names = source.run, source.model.declared

    def judge(run: SourceRun) -> Verdict:
        findings: dict[str, Any] = {}
        if isinstance(own.solution, Perturbation):
            findings = _findings(_solved(run), own.solution.rule.steady[: len(names)], _rates(own.solution, 1.0), step)
        elif isinstance(own.solution, Failure) and not own.experiment:
            return unchecked(own.solution.error(), unique=isinstance(run.solution, Perturbation))
        if isinstance(own.path, SolveError):
            return unchecked(own.path)
        if own.experiment:
            path = _path(run)[: len(names)]
            if own.path is None:
                return Verdict(Outcome.UNCHECKED, cause="the source simulates nothing", **findings)
            rest = own.path[:, :1] if own.solution is None else np.array([[own.values[name]] for name in names])
            gaps = path_gaps(*_on_long_periods(own.path, path, step), rest)
            return judged(gaps, names, f"the path over {own.experiment.periods} old periods", findings)
        periods, impulses = _periods(step), source.impulses
        count = math.floor(periods * step + 1e-9)
        old = _responses(_solved(own), impulses, names, count, 1.0)
        new = _responses(_solved(run), impulses, names, periods, step)
        measure = _measure(impulses, f"{count} old periods")
        return judged(relative_gaps(*_on_long_periods(old, new, step)), names, measure, findings)

    return _verdict(translation, judge)


def _verdict(translation: Program, judge: Callable[[SourceRun], Verdict]) -> Verdict:
    run = None
    try:
        raise_errors(static_faults(translation), _silent())
        return judge(run := run_source(translation, _silent(), Notes()))
    except DynpyError as failure:
        unique = False if run and isinstance(run.solution, Failure) else None
        cause = f"the translation does not solve: {failure.diagnostics[0].message.splitlines()[0]}"
        return Verdict(Outcome.FAILED, unique=unique, cause=cause)


def _silent() -> Console:
    return Console(quiet=True, show_warnings=False)


def _simulated(session: Session, command: Keyworded) -> tuple[Simulation, Array, np.ndarray]:
    """The path, and the steady state at its end with its roots, which are empty if there is none."""
    assert isinstance(command, Command)
    runner.execute(session, command)
    simulation, roots = session.states.of(Continuous).simulation, None
    assert simulation
    with contextlib.suppress(DynpyError):
        run_keyword(session, "check")
        roots = session.oo.get("dr.eigval")
    return simulation, session.values.steady_state, np.asarray([] if roots is None else roots, dtype=complex).ravel()


def _solved(run: SourceRun) -> Perturbation:
    if run.solution is None:
        raise SolveError("no steady state was found")
    return or_raise(run.solution)


def _path(run: SourceRun) -> Array:
    if isinstance(run.path, SolveError):
        raise run.path
    assert run.path is not None
    return run.path


def _periods(step: float) -> int:
    return min(max(math.ceil(PERIODS / step - 1e-9), _FEWEST_PERIODS), max(_MOST_PERIODS, math.ceil(1 / step)))


def _measure(impulses: Array, time: str) -> str:
    return f"the responses to {impulses.shape[1]} shock{'s' * (impulses.shape[1] != 1)} over {time}"


def _responses(solution: Perturbation, impulses: Array, names: Sequence[str], periods: int, step: float) -> Array:
    """To the shocks of a whole unit of time."""
    sized = impulses[: solution.rule.shocks] / math.sqrt(step)
    return impulse_responses(solution.rule, sized, np.arange(len(names)), periods)


def _rates(solution: Perturbation, step: float) -> np.ndarray:
    assert solution.rule.eigenvalues is not None
    found = np.array([rate for rate, _ in paired_rates(solution.rule.eigenvalues, np.empty(0), step)], dtype=complex)
    return np.concatenate([found, found[found.imag > 1e-9].conj()])


def _findings(solution: Perturbation, steady: Array, rates: np.ndarray, step: float) -> dict[str, Any]:
    """`steady` and `rates` are the source's."""
    assert solution.rule.eigenvalues is not None
    gap = float((np.abs(solution.rule.steady[: len(steady)] - steady) / np.maximum(1.0, np.abs(steady))).max())
    pairs = paired_rates(solution.rule.eigenvalues, rates, step)
    return {"steady_gap": gap, "unique": True, "roots": tuple((old, new) for new, old in pairs if old is not None)}


def _on_long_periods(old: Array, new: Array, step: float) -> tuple[Array, list[Array]]:
    """The series with the longer periods, and the other at the start of each, as its mean, and at its end."""
    coarse, fine, length = (old, new, 1 / step) if step <= 1 else (new, old, step)
    _, starts, ends = period_bounds(length, coarse.shape[-1], fine.shape[-1])
    return coarse, [fine[..., starts], period_means(fine, length, len(starts)), fine[..., ends]]
