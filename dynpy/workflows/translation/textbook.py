"""`--to continuous`: runs the source, writes its twin in the textbook form, and checks it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import DynpyError, SolveError
from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.translate.passes.choose_names import Names, avoiding
from dynpy.translate.passes.rename_symbols import renamed_experiment, renamed_model, renamed_part
from dynpy.translate.shared.comments import comment
from dynpy.translate.shared.result import OFFSETS, Alignment, Notes, Row, Timing, Topic, Translation
from dynpy.translate.shared.verdict import Outcome, Verdict
from dynpy.translate.time.continuous_scenario import RESERVED
from dynpy.translate.time.gaps import PERIODS
from dynpy.translate.time.textbook.carry_estimation import CarriedEstimation, with_following_parameters
from dynpy.translate.time.textbook.dated_model import DatedModel
from dynpy.translate.time.textbook.explain_verdict import explained, note_unused_dates
from dynpy.translate.time.textbook.find_autoregressions import LEAST_ROOT
from dynpy.translate.time.textbook.loosen_bounds import with_loosened_bounds
from dynpy.translate.time.textbook.prepare_equations import LANGUAGE, dated_model
from dynpy.translate.time.textbook.twin import Twin, build_twin
from dynpy.translate.time.textbook.write_file import path_file, stochastic_file
from dynpy.workflows.translation import targets
from dynpy.workflows.translation.check_twin import check_twin
from dynpy.workflows.translation.controlled import note_solved_instruments
from dynpy.workflows.translation.source_runs import SourceRun, is_estimated, run_source

if TYPE_CHECKING:
    from dynpy.workflows.translation.estimated_source import EstimatedSource

_AS_GOOD = 1.25  # of forms that are all far off, the plainest wins unless its gap is this many times the least
_CARRIED = ("simul", "perfect_foresight", "stoch_simul", "ramsey_policy", "check", "resid")


@dataclass(frozen=True, eq=False)
class Source:
    """Under the names of the twin, which `renamed` gives where the dialect reserves the author's."""

    model: DatedModel
    run: SourceRun
    renamed: Mapping[str, str]
    estimation: CarriedEstimation | None = None

    @property
    def impulses(self) -> Array:
        """[exogenous variable, impulse]: Dynare's, for each shock of any run. With no variances, a unit of each."""
        latest: dict[int, Array] = {}
        for run in self.run.runs:
            latest |= {place: each for place, each in enumerate(cholesky_factor(run.covariance).T) if each.any()}
        size = len(self.model.exogenous)
        columns = [np.pad(latest[place], (0, size - len(latest[place]))) for place in sorted(latest)]
        return np.column_stack(columns) if columns else np.eye(size)[:, self.noise_rows]

    @property
    def noise_rows(self) -> list[int]:
        return [row for row, name in enumerate(self.model.exogenous) if name in self.model.noises]


def textbook_model(
    job: targets.Job, *, stays_discrete: bool = False, estimated: EstimatedSource | None = None
) -> Source:
    job = targets.without_processes(job)
    targets.refuse_beyond_equations(job, "another step" if stays_discrete else "continuous time", takes_ramsey=True)
    targets.note_omissions(job, (*_CARRIED, "estimation") if estimated else _CARRIED)
    definition = job.program.definition
    run = estimated.run if estimated else run_source(job.program, job.console, job.notes)
    names = Names.beside(definition, *RESERVED)
    if run.order > 1 and not stays_discrete:
        hint = "for precautionary saving and risk premia, write diff of marginal utility, and order=2"
        job.notes.add("the twin is of first order, so it has no effects of risk", run.runs[-1].command.at, hint)
    new = {} if stays_discrete else avoiding(definition, names, RESERVED.__contains__, LANGUAGE, job.notes)
    definition = renamed_model(definition, new)
    run = replace(
        run,
        values={new.get(name, name): value for name, value in run.values.items()},
        runs=[each._replace(command=renamed_part(each.command, new)) for each in run.runs],
        experiment=run.experiment and renamed_experiment(run.experiment, new),
    )
    # One with no variance is a shock that is switched off if it rests at 0, and otherwise a constant.
    shocks = enumerate(definition.symbols.names(Kind.EXOGENOUS)) if run.runs else ()
    noises = [n for place, n in shocks if not run.values[n] or any(each.covariance[place, place] for each in run.runs)]
    bounded = bool(run.experiment and run.experiment.bounded)
    if not estimated:
        return Source(dated_model(definition, names, run.values, noises, bounded), run, new)
    for name in (name for name in estimated.carried.observed if name in new):
        hint = "rename its column in the data too"
        job.notes.add(f"the twin observes '{name}' as '{new[name]}'", hint=hint, topic=Topic.TEXT)
    carried = estimated.carried.renamed(new)
    model = dated_model(
        with_following_parameters(definition, carried.estimated, names), names, run.values, noises, False
    )
    return Source(model.with_estimated(carried.estimated, carried.near_zero), run, new, carried)


class _Attempt(NamedTuple):
    twin: Twin
    text: str
    verdict: Verdict


def candidate_twins(source: Source) -> Iterator[Twin]:
    """The search for repairs sees only the linear model. For a path, each form is tried on the experiment itself."""
    impulses, experiment = source.impulses, source.run.experiment
    if not experiment:
        yield build_twin(source.model, impulses[source.noise_rows])
        return
    models = [source.model]
    if isinstance(path := source.run.path, np.ndarray):
        # A term can vanish at the end and still drive the path, as contagion does.
        means = dict(zip(source.model.declared, path.mean(axis=1).tolist(), strict=True))
        means |= {name: float(values.mean()) for name, values in experiment.paths.items()}
        models.append(replace(source.model, typical=means))
    twins = []
    for model in models + [with_loosened_bounds(model) for model in models if experiment.bounded]:
        twins.append(build_twin(model, index_one=True))
        yield twins[-1].with_repairs(())
    yield from twins
    yield from (twin.with_repairs(twin.plan.rule.repairs) for twin in twins)


def _best_attempt(job: targets.Job, source: Source) -> _Attempt:
    attempts: dict[str, _Attempt] = {}
    for twin in candidate_twins(source):
        if (text := _text(twin, source, job.notes)) not in attempts:
            program = targets.program_from_text(text, job.program.path, Settings(save=False))
            verdict = check_twin(program, source.run, source.model.declared, source.impulses)
            attempts[text] = _Attempt(twin, text, verdict)
            if verdict.outcome not in (Outcome.FAILED, Outcome.FAR):
                return attempts[text]
    gaps = {text: math.inf if each.verdict.gap is None else each.verdict.gap for text, each in attempts.items()}
    return next(attempts[text] for text, gap in gaps.items() if gap <= _AS_GOOD * min(gaps.values()))


def textbook_twin(job: targets.Job, *, with_estimation: bool = False) -> Translation:
    """`with_estimation` carries the file's estimation over too, if it has one that can be."""
    if with_estimation and is_estimated(job.program.definition):
        try:
            return estimable_twin(replace(job, notes=Notes()))
        except DynpyError as failure:  # the model alone may still have a twin
            cause = failure.diagnostics[0]
            job.notes.add(f"the estimation is left out: {cause.message}", cause.location, cause.hint)
    return keeping_controls(textbook_model(job), job.notes, partial(checked_twin, job))


def keeping_controls(source: Source, notes: Notes, translate: Callable[[Source], Translation]) -> Translation:
    """With its controlled paths, if the result solves; and else with the paths that were solved for the instruments."""
    if (experiment := source.run.experiment) and experiment.stated:
        found = translate(replace(source, run=replace(source.run, experiment=experiment.stated)))
        if not (found.verdict and found.verdict.failed):
            return found
        note_solved_instruments(experiment, notes, f"with the controls {found.verdict.cause}")
    return translate(source)


def estimable_twin(job: targets.Job, flows: Sequence[str] = ()) -> Translation:
    """Raises `UnsupportedError` if the twin's parameters would not mean what the file's do."""
    from dynpy.workflows.translation.estimated_source import estimated_source, require_same_nearby

    job = targets.without_processes(job)
    estimated = estimated_source(job.program, job.console, job.notes, flows)
    for later in job.program.definition.statements("estimation")[1:2]:
        job.notes.add("only the first estimation is carried over", later.at, topic=Topic.TEXT)
    translation = checked_twin(job, source := textbook_model(job, estimated=estimated))
    if (verdict := translation.verdict) and verdict.failed:
        hint = "try other values of the estimated parameters, with --set"
        raise SolveError(f"the twin that would be estimated failed its check: {verdict.cause}", verdict.at, hint)
    twin = targets.program_from_text(translation.text, job.program.path, Settings(save=False))
    require_same_nearby(twin, estimated, source.renamed)
    return translation


def checked_twin(job: targets.Job, source: Source) -> Translation:
    (twin, text, verdict), experiment = _best_attempt(job, source), source.run.experiment
    verdict = explained(verdict, twin)
    note_unused_dates(twin.model, job.notes)
    if floored := [name for name, process in twin.plan.rule.autoregressions.items() if process.has_floor]:
        job.notes.add(
            f"the estimated root of {listed(floored)} may fall below {LEAST_ROOT}, where no process in continuous time"
            f" follows it: the twin then keeps the variance, with the autocorrelation {LEAST_ROOT}",
            hint="to rule that out, give the root a lower bound",
        )
    if experiment and source.run.solution and not experiment.ends_at_rest and twin.jumps:
        place = next((block.at for block in job.program.definition.statements("initval", "endval")[::-1]), None)
        hint = "to end there in discrete time too, add 'steady;' after this block"
        job.notes.add(
            "the terminal values are not a steady state; the twin ends at the true one",
            place,
            hint,
            topic=Topic.TERMINAL_VALUES,
        )
        if verdict.outcome is Outcome.FAR:
            verdict = replace(verdict, cause="the source does not end at the steady state, as the twin does", at=place)
    header = [*_header(job.program.path.name, bool(experiment)), *twin.model.remarks, *verdict.lines()]
    text = "\n".join([*map(comment, header), "", text])
    timing, rows = twin_timing(twin, source), rows_of(job, twin)
    return Translation(text, job.notes.listed(), timing, verdict, rows, source.renamed, _lasting_shocks(twin))


def _lasting_shocks(twin: Twin) -> tuple[str, ...]:
    if not (names := [name for name in twin.model.exogenous if name in twin.plan.links]):
        return ()
    return (
        f"Outside the law of motion of a state, the twin lets {listed(names)} last one period on average. A standard"
        " deviation then gives the same impact and the same sum over time, but half the variance at a date.",
    )


def _text(twin: Twin, source: Source, notes: Notes) -> str:
    if experiment := source.run.experiment:
        return path_file(twin, experiment, source.run.solution is not None, notes)
    return stochastic_file(twin, source.run.runs, notes, source.estimation)


def _header(name: str, has_path: bool) -> list[str]:
    dating = (
        "Period n is the time from n - 1 to n." if has_path else "A shock is white noise, and an impulse is at t = 0."
    )
    return [f"{name} in continuous time, translated by dynpy.", f"The unit of time is one period. {dating}"]


def twin_timing(twin: Twin, source: Source) -> Timing:
    old = {new: name for name, new in source.renamed.items()}
    roles = {**dict.fromkeys(twin.jumps, "jump"), **dict.fromkeys(twin.states, "state")}
    aligned = {old.get(n, n): Alignment(n, OFFSETS[roles.get(n, "algebraic")]) for n in source.model.declared}
    return Timing(1.0, source.run.experiment.periods if source.run.experiment else PERIODS, aligned)


def rows_of(job: targets.Job, twin: Twin) -> tuple[Row, ...]:
    own = job.program.definition.equations
    return tuple(Row(own[row] if row < len(own) else None, equation) for row, equation in enumerate(twin.equations))
