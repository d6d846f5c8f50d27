"""`--to continuo --form textbook`: the textbook twin, with its experiment or with the response to one impulse."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.replay import file_options
from dynpy.commands.runtime.settings import Settings
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.messages.diagnostics import ModelError, UsageError, did_you_mean
from dynpy.model.failures import Failure, or_raise
from dynpy.numerics.matrices.arrays import Array
from dynpy.translate.continuo.impulse_file import ImpulseWriter
from dynpy.translate.shared.comments import comment
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.result import Notes, Translation
from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.period_options import IRF
from dynpy.translate.time.textbook.explain_verdict import explained
from dynpy.translate.time.textbook.solve_plan import solve_plan
from dynpy.translate.time.textbook.twin import Twin
from dynpy.translate.time.textbook.write_file import stochastic_file
from dynpy.workflows.translation import targets
from dynpy.workflows.translation.best_twin import best_twin
from dynpy.workflows.translation.check_twin import check_twin
from dynpy.workflows.translation.continuo import restricted_text
from dynpy.workflows.translation.controlled import note_solved_instruments
from dynpy.workflows.translation.source_runs import SourceRun
from dynpy.workflows.translation.textbook import Source, checked_twin, rows_of, textbook_model, twin_timing

_SETTLING_PERIODS = 200
_NO_JUMP = 1e-12  # as a share of the largest


def continuo_textbook(job: targets.Job) -> Translation:
    job = targets.without_processes(job)
    source = textbook_model(job)
    if source.run.experiment:
        if job.shock:
            raise UsageError("this file has an experiment of its own, which the twin keeps", hint="leave out --shock")
        note_solved_instruments(source.run.experiment, job.notes)
        found = checked_twin(job, source)
        return replace(found, text=_restricted(found.text, job), warnings=job.notes.listed())
    shock, impulse = _chosen(job, source)
    options = file_options(job.program, "stoch_simul") if job.program.definition.statements("stoch_simul") else {}
    periods = _SETTLING_PERIODS + int(options.get("irf", IRF))
    linear, source = source.run, replace(source, run=_response(source, shock, impulse, periods))

    def judged(text: str, run: SourceRun) -> Verdict:
        program = targets.program_from_text(text, job.program.path, Settings(save=False))
        return check_twin(program, run, source.model.declared, impulse[:, None])

    # The form is chosen by its linear responses, since a path after a large shock can take long to solve.
    twin, _, verdict = best_twin(
        source, lambda twin: stochastic_file(twin, linear.runs, Notes()), lambda text: judged(text, linear)
    )
    jumps = _jumps(twin, impulse[source.noise_rows, None])
    text = _restricted(ImpulseWriter(twin, job.notes).impulse(shock, jumps, periods), job)
    if not verdict.failed:
        verdict = explained(judged(text, source.run), twin)
    if verdict.unique is not False and verdict.outcome not in (Outcome.CLOSE, Outcome.UNCHECKED):
        cause = "The source's response is linear, so in a nonlinear model a smaller shock comes closer"
        verdict = replace(verdict, cause=". ".join(filter(None, [verdict.cause, cause])))
    opening = f"{job.program.path.name} in continuous time, translated by dynpy. The unit of time is one period."
    header = "\n".join(map(comment, [opening, *verdict.lines()]))
    return Translation(
        f"{header}\n\n{text}", job.notes.listed(), twin_timing(twin, source), verdict, rows_of(job, twin)
    )


def _jumps(twin: Twin, impulses: Array) -> dict[str, float]:
    """Of the states, at first order. A twin with no solution has none."""
    if isinstance(rule := solve_plan(twin.plan), Failure):
        return {}
    sizes = (rule.slopes @ rule.loadings @ impulses)[:, 0]
    moved = zip(twin.plan.variables, sizes.tolist(), strict=True)
    least = _NO_JUMP * np.abs(sizes).max()
    return {name: float(f"{size:.12g}") for name, size in moved if abs(size) > least and name in twin.states}


def _restricted(text: str, job: targets.Job) -> str:
    return restricted_text(targets.program_from_text(text, job.program.path, Settings()), job.console, job.notes)


def _chosen(job: targets.Job, source: Source) -> tuple[str, Array]:
    """The shock, and what its impulse does to each exogenous variable."""
    old = {new: name for name, new in source.renamed.items()}
    names = [old.get(name, name) for name in source.model.exogenous]
    impulses = {names[np.flatnonzero(column)[0]]: column for column in source.impulses.T}
    if not impulses:
        raise ModelError("the file has no shock and no experiment to translate", hint="give a shock a stderr")
    if (shock := job.shock or next(iter(impulses))) not in impulses:
        cause = "has no variance in the file" if shock in names else "is not a shock of this model"
        raise UsageError(
            f"'{shock}' {cause}", hint=did_you_mean(shock, impulses) or f"choose from {', '.join(impulses)}"
        )
    hint = "--shock picks another" if len(impulses) > 1 and not job.shock else None
    job.notes.add(f"the path is the response to one standard deviation of '{shock}' at t = 0", hint=hint)
    return shock, impulses[shock]


def _response(source: Source, shock: str, impulse: Array, periods: int) -> SourceRun:
    """The source's linear response, as the path that the twin is judged by."""
    run, rows = source.run, np.arange(len(source.model.declared))
    assert run.solution
    rule = or_raise(run.solution).rule
    path = rule.steady[rows, None] + impulse_responses(rule, impulse[: rule.shocks, None], rows, periods)[0]
    experiment = Experiment({}, periods, {}, {}, {}, run.values, True, True, run.runs[-1].covariance, impulse=shock)
    return replace(run, experiment=experiment, path=path)
