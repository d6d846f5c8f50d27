"""For each target of a translation: gathers the values that its writer needs, and calls it."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dynpy.commands.catalog.spec import Role
from dynpy.commands.replay import replay
from dynpy.commands.runtime.program import YAML_EXTENSIONS, Program, define_program
from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import DynpyError, ModelError, UnsupportedError, UsageError
from dynpy.model.symbols import Kind
from dynpy.report.console import Console
from dynpy.syntax.expressions import Expectation
from dynpy.syntax.keywords import PLANNER_COMMANDS
from dynpy.syntax.macro import expand
from dynpy.syntax.statements import Keyworded, Native, ProcessShock, ShocksBlock, SkewShock
from dynpy.translate.shared.result import Notes, Topic, Translation

if TYPE_CHECKING:
    from dynpy.translate.shared.experiment import Experiment

_BEYOND_ONE_PATH = {
    **dict.fromkeys(PLANNER_COMMANDS, "its first-order conditions are not in the file"),
    "occbin_constraints": "it switches between sets of equations",
}


@dataclass(frozen=True)
class Job:
    program: Program
    console: Console
    notes: Notes
    shock: str | None = None
    carries_files: bool = False


def program_from_text(text: str, path: Path, settings: Settings) -> Program:
    path = path.with_suffix(".mod") if path.suffix.lower() in YAML_EXTENSIONS else path
    # Its lines are not those of the file at `path`, so messages must not seem to point there.
    return define_program(expand(path.with_name(f"{path.name} (translated)"), text=text), path, settings)


def ends_stochastic(program: Program) -> bool:
    return any(last.keyword == "stoch_simul" for last in program.definition.statements("simulate", "stoch_simul")[-1:])


def discrete_twin(job: Job, step: float | None, *, needs_path: bool = False) -> Translation:
    """Of the file's last `simulate` or `stoch_simul`; with `needs_path`, of its last `simulate`."""
    if ends_stochastic(job.program) and not needs_path:
        from dynpy.translate.time.to_stochastic import to_stochastic
        from dynpy.workflows.translation.experiments import stochastic_experiment

        note_omissions(job, carried=("stoch_simul",))
        return to_stochastic(stochastic_experiment(job.program, job.console, job.notes), step, job.notes)
    from dynpy.translate.time.to_discrete import to_discrete
    from dynpy.workflows.translation.experiments import continuous_experiment

    steady_states, horizon, intervals = continuous_experiment(job.program, job.console, job.notes)
    note_omissions(job)
    return to_discrete(steady_states, horizon, step or horizon / intervals, job.notes)


def continuous_twin(job: Job, step: float | None, limit: str | None) -> Translation:
    job = without_processes(job)
    definition, experiment = job.program.definition, _experiment(job, "continuous time")
    if experiment.impulse:
        has_choice = not job.shock and len(definition.symbols.names(Kind.EXOGENOUS)) > 1
        message = f"the path is the perfect-foresight response to one standard deviation of '{experiment.impulse}'"
        job.notes.add(message, hint="--shock picks another" if has_choice else None)
    if not limit:
        from dynpy.workflows.translation.midpoint import midpoint_twin

        read = partial(program_from_text, path=job.program.path, settings=Settings(save=False))
        return midpoint_twin(definition, experiment, step or 1.0, job.notes, read)
    from dynpy.translate.time.to_limit import to_limit

    found = to_limit(definition, experiment, limit, job.notes)
    _require_solvable(found, job.program, limit)
    return found


def _require_solvable(limit: Translation, program: Program, length: str) -> None:
    """Each equation may have a limit while together they no longer determine the variables."""
    from dynpy.model.continuous.compilation import compile_continuous

    try:
        compile_continuous(program_from_text(limit.text, program.path, Settings()).definition)
    except ModelError as failure:
        fault = failure.diagnostics[0]
        message = f"the equations have no usable limit as {length} goes to 0: {fault.message}"
        raise ModelError(message, program.definition.statements("model")[0].at, fault.hint) from None


def _continuo(job: Job) -> str:
    from dynpy.model.continuous.white_noise import random_names

    if random_names(definition := job.program.definition) or definition.statements("stoch_simul"):
        raise UnsupportedError("continuo has no random shocks", hint="give the shocks paths, or translate to dynare")
    from dynpy.workflows.translation.continuo import restricted_text

    return restricted_text(job.program, job.console, job.notes)


def _dynare(job: Job) -> str:
    from dynpy.translate.dynare.modernise import modernise

    program = _as_model_text(without_processes(job)).program
    settings, statements = program.settings, program.definition.file.statements
    if settings.parameters:
        raise UsageError("a file that keeps its own statements cannot take --set", hint="edit the value in the result")
    words = ["nostrict"] * ("nostrict" in settings.switches)
    words += [f"{key}={value}" for key in ("exclude_eqs", "include_eqs") if (value := getattr(settings, key))]
    if (helper := program.steady_state_file).is_file() and not job.carries_files:
        job.notes.add(f"{helper.name} is not translated", hint="copy it beside the result, named after that file")
    assert statements[-1].at
    return modernise(program.definition, statements[-1].at.source, words, job.program.path.name, job.notes)


def _as_model_text(job: Job) -> Job:
    from dynpy.translate.dynare.write_statements import as_model_file

    program = job.program
    if program.path.suffix.lower() not in YAML_EXTENSIONS:
        return job
    text = as_model_file(program.definition.file.statements)
    return replace(job, program=program_from_text(text, program.path, program.settings))


def without_processes(job: Job) -> Job:
    """Only dolo has shock processes. Elsewhere they become equations and normal shocks."""
    program = job.program
    blocks = (block for block in program.definition.statements("shocks") if isinstance(block, ShocksBlock))
    first = next((shock for block in blocks for shock in block.shocks if isinstance(shock, ProcessShock)), None)
    if first is None:
        return job
    from dynpy.translate.dynare.eliminate_processes import without_processes as eliminated
    from dynpy.translate.dynare.write_statements import as_model_file

    evaluate = replay(program, job.console).evaluator.scope.evaluate
    statements, messages = eliminated(program.definition.file.statements, evaluate)
    for message, at in messages:
        job.notes.add(message, at or first.at)
    plain = program_from_text(as_model_file(statements), program.path, program.settings)
    names = plain.definition.symbols.names(Kind.EXOGENOUS)
    driver = next((name for name in names if name.rstrip("_") == f"{job.shock}_innovation"), job.shock)
    return replace(job, program=plain, shock=job.shock if job.shock in names else driver)


def _dolo(job: Job) -> str:
    from dynpy.translate.dolo.writer import to_dolo

    return to_dolo(job.program.definition, _experiment(job, "dolo", needs_rest=True), job.notes)


def _econpizza(job: Job) -> str:
    from dynpy.translate.econpizza.writer import to_econpizza

    job = without_processes(job)
    return to_econpizza(job.program.definition, _experiment(job, "econpizza", needs_rest=True), job.notes)


def _latex(job: Job) -> str:
    from dynpy.translate.latex.document import to_latex

    return to_latex(job.program.definition, _parameter_values(job), job.notes)


def _json(job: Job) -> str:
    from dynpy.model.continuous.variables import role_of
    from dynpy.report.modfile_json import modfile_json

    definition = job.program.definition
    content = {"time": "continuous" if definition.file.continuous else "discrete"}
    content |= modfile_json(definition.file, definition.symbols)
    values = {name: value if math.isfinite(value) else None for name, value in _parameter_values(job).items()}
    roles = {symbol.name: role_of(symbol) for symbol in definition.symbols.of_kind(Kind.ENDOGENOUS)}
    extra = {"parameter_values": values} | ({"roles": roles} if definition.file.continuous else {})
    return json.dumps(content | extra, indent=1, ensure_ascii=False) + "\n"


def _parameter_values(job: Job) -> dict[str, float]:
    """Those in force at the first simulation. A model that does not run can still be shown."""
    try:
        session = replay(job.program, job.console)
    except DynpyError as failure:
        fault = failure.diagnostics[0]
        job.notes.add(f"the parameters' values are left out: {fault.message}", fault.location)
        return {}
    return dict(zip(session.symbols.names(Kind.PARAMETER), session.values.parameters.tolist(), strict=True))


def _experiment(job: Job, target: str, *, needs_rest: bool = False) -> Experiment:
    from dynpy.workflows.translation.experiments import discrete_experiment

    refuse_beyond_equations(job, target)
    note_omissions(job)
    return discrete_experiment(job.program, job.console, job.shock, job.notes, needs_rest=needs_rest)


def refuse_beyond_equations(job: Job, target: str, *, takes_ramsey: bool = False) -> None:
    definition = job.program.definition
    for statement in definition.statements(*_BEYOND_ONE_PATH):
        if takes_ramsey and statement.keyword.startswith("ramsey"):
            continue
        message = f"{statement.keyword} cannot be translated to {target}: {_BEYOND_ONE_PATH[statement.keyword]}"
        raise UnsupportedError(message, statement.at, "write the problem as plain equations with one simulation")
    if definition.statements("histval", "histval_file"):
        for node in (node for node in definition.nodes() if isinstance(node, Expectation)):
            hint = "give the expectation a variable, an equation and a line in histval"
            raise UnsupportedError("EXPECTATION has no past value to translate after histval", node.at, hint)


def note_omissions(job: Job, carried: tuple[str, ...] = ("simul", "perfect_foresight")) -> None:
    """The commands and MATLAB lines that a translation of the model and its experiment does not carry."""
    left: dict[str, Keyworded | Native | SkewShock] = {}
    for statement in job.program.definition.file.statements:
        for shock in statement.shocks if isinstance(statement, ShocksBlock) else ():
            if isinstance(shock, SkewShock):
                left.setdefault("skew", shock)
        if isinstance(statement, Native):
            left.setdefault("MATLAB lines", statement)
        elif isinstance(statement, Keyworded) and not statement.keyword.startswith(carried):
            spec = job.program.backend.commands.get(statement.keyword)
            if spec is None or spec.role in (Role.SOLVE, Role.REPORT):
                left.setdefault(statement.keyword, statement)
    if left:
        job.notes.add(f"not carried over: {', '.join(left)}", next(iter(left.values())).at, topic=Topic.TEXT)


# Each writes a model in its own kind of time.
WRITERS: dict[str, Callable[[Job], str]] = {
    "dynare": _dynare,
    "continuo": _continuo,
    "dolo": _dolo,
    "econpizza": _econpizza,
    "latex": _latex,
    "json": _json,
}
