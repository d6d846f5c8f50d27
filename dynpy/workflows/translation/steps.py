"""`--to discrete`: a plain Dynare file with a period of the given length, from either kind of time, and its verdict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from dynpy.commands.catalog import read_options
from dynpy.commands.replay import replay
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import UsageError
from dynpy.syntax.expressions import Number
from dynpy.syntax.statements import Option
from dynpy.translate.shared.comments import comment
from dynpy.translate.shared.result import Notes, Row, Translation
from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.gaps import PERIODS
from dynpy.translate.time.period_options import IRF, period_options
from dynpy.translate.time.steps.from_continuous import PlainPathWriter, PlainStochasticWriter
from dynpy.translate.time.steps.rescale_file import AtStep, RescaledWriter
from dynpy.translate.time.textbook.twin import Twin
from dynpy.translate.time.textbook.write_file import RandomRun
from dynpy.translate.time.to_discrete import period_count
from dynpy.workflows.translation import check_steps, targets
from dynpy.workflows.translation.best_twin import best_twin
from dynpy.workflows.translation.controlled import note_instruments
from dynpy.workflows.translation.experiments import continuous_experiment, stochastic_experiment
from dynpy.workflows.translation.textbook import Source, keeping_controls, rows_of, textbook_model, twin_timing

_NOSTRICT = "// --+ options: nostrict +--\n"
_LONG_STEP = 1 / 4  # from here on, the repairs that the limit needs seldom earn their extra variables


def at_step(job: targets.Job, step: float | None, *, needs_path: bool = False) -> Translation:
    """With `needs_path`, of a continuous file's last `simulate`, even if a `stoch_simul` follows."""
    if job.program.definition.file.continuous:
        return _from_continuous(job, step, needs_path)
    if not step:
        hint = "give the new length of a period: --step 1/3 makes a quarterly model monthly"
        raise UsageError(f"{job.program.path.name} is in discrete time already", hint=hint)
    return keeping_controls(textbook_model(job, stays_discrete=True), job.notes, partial(_from_discrete, job, step))


def _from_continuous(job: targets.Job, step: float | None, needs_path: bool) -> Translation:
    writer: PlainPathWriter | PlainStochasticWriter
    if targets.ends_stochastic(job.program) and not needs_path:
        targets.note_omissions(job, carried=("stoch_simul",))
        writer = PlainStochasticWriter(stochastic_experiment(job.program, job.console, job.notes), step, job.notes)
        found = writer.translation()
        verdict = check_steps.against_rule(_program(found.text, job), writer)
    else:
        steady_states, horizon, intervals = continuous_experiment(job.program, job.console, job.notes)
        targets.note_omissions(job)
        for says_controls in (True, False):
            writer = PlainPathWriter(steady_states, horizon, step or horizon / intervals, job.notes)
            writer.says_controls = says_controls
            found = writer.translation()
            verdict = check_steps.against_simulation(_program(found.text, job), job.program, writer)
            if not (says_controls and verdict.failed and (holds := steady_states.scenario.holds)):
                break
            instruments = (hold.instrument for some in holds.values() for hold in some)
            note_instruments(instruments, job.notes, f"with the controls {verdict.cause}")
    if verdict.outcome in (Outcome.FAILED, Outcome.FAR):
        verdict = replace(verdict, cause=". ".join(filter(None, [verdict.cause, "A shorter step comes closer"])))
    rows = tuple(map(Row, job.program.definition.equations, writer.rule.equations))
    return replace(found, text=_with_verdict(found.text, verdict), verdict=verdict, rows=rows)


def _from_discrete(job: targets.Job, length: float, source: Source) -> Translation:
    experiment, step = source.run.experiment, source.model.names.fresh("dt", "h", "period_length")
    periods = period_count(experiment.periods if experiment else PERIODS, length, job.notes if experiment else Notes())
    random_runs = list(_random_runs(job, source, length))

    header = "\n".join(map(comment, _header(job.program.path.name, step, bool(experiment))))

    def write(twin: Twin) -> str:
        writer = RescaledWriter(member := AtStep(twin.plan, step, length), job.notes)
        text = writer.path(experiment) if experiment else writer.stochastic(random_runs)
        return f"{_NOSTRICT * member.needs_nostrict}{header}\n\n{text}"

    def check(text: str) -> Verdict:
        return check_steps.against_discrete(_program(text, job), source, length)

    twin, text, verdict = best_twin(source, write, check, plain_first=length >= _LONG_STEP)
    timing = replace(twin_timing(twin, source), step=length, periods=periods)
    rows = rows_of(job, AtStep(twin.plan, step, length))
    return Translation(_with_verdict(text, verdict), job.notes.listed(), timing, verdict, rows)


def _random_runs(job: targets.Job, source: Source, length: float) -> Iterator[RandomRun]:
    """With the author's order of approximation, and options that span the same time."""
    session, order = replay(job.program, job.console, statements=False), source.run.order
    written = (option for each in job.program.definition.statements("stoch_simul") for option in each.options)
    risky = {option.name: option for option in written if option.name in ("pruning", "replic") and order > 1}
    for run in source.run.runs:
        spec = runner.spec_of(job.program, run.command)
        values = runner.keep_options(session, spec, read_options(run.command, spec))
        options = {o.name: o for o in period_options(run.command.options, values, length, {}, job.notes)}
        irf = values.get("irf", IRF)
        counts = {"order": order, "irf": irf and max(1, round(irf / length))}
        options |= {name: Option(name, Number(count)) for name, count in counts.items()} | risky
        yield run._replace(command=replace(run.command, options=tuple(options.values())))


def _header(name: str, step: str, has_path: bool) -> list[str]:
    lines = [
        f"{name} with a period that lasts {step} of its own, translated by dynpy.",
        "Parameters, flows and rates are still per old period, so the steady state is the same.",
        f"Horizons and dates count periods, so translate again to change {step}.",
    ]
    return lines if has_path else [*lines, f"Divide oo_.irfs by sqrt({step}) to compare them with the old ones."]


def _program(text: str, job: targets.Job) -> Program:
    settings = Settings(save=False, switches=frozenset(["nostrict"] * text.startswith(_NOSTRICT)))
    # Under the source's name, it would find the source's steady-state file.
    return targets.program_from_text(text, job.program.path.with_stem(f"{job.program.name} at a step"), settings)


def _with_verdict(text: str, verdict: Verdict) -> str:
    header, body = text.split("\n\n", 1)
    return "\n".join([header, *map(comment, verdict.lines()), "", body])
