"""An estimation problem as bytes, so that another process or machine can build it again. Nothing is pickled."""

from __future__ import annotations

import io
import json
import tempfile
import weakref
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from shutil import rmtree

import numpy as np

from dynpy.commands.data.series import Date
from dynpy.commands.estimation.dataset import Dataset, describe_dataset, searched_folders, timeline
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.runtime.program import define_program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.startup import compile_model, new_session
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.estimation.problem import EstimationProblem
from dynpy.matlab.matfile import mat_bytes, read_mat
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.report.console import Console
from dynpy.syntax.macro import ExpandedSource
from dynpy.syntax.macro.source import SourceFile

_RECIPE, _STRUCTS = "recipe.json", "structs.mat"
_STEADY_VALUES = ("steady_state", "exo_steady_state", "exo_det_steady_state")
_LARGEST_FILE = 2**22  # a larger one is looked for in its own folder, which a worker may not have


def pack(session: Session, problem: EstimationProblem) -> bytes:
    """A zip of the expanded model, the structs, the data, and the files that its MATLAB code may need."""
    if session.states.of(Shocks).processes:
        hint = "write the process as an equation of the model"
        raise UnsupportedError("dynpy cannot sample in several processes from a model with shock processes", hint=hint)
    settings, observations, anchor = session.settings, problem.observations, problem.model.anchor
    start, dates, first = (
        problem.model.solver.start,
        timeline(session.globals).dates,
        session.definition.file.statements[0],
    )
    assert first.at
    folders = searched_folders(session) or [session.program.path.parent]
    recipe = {
        "name": session.program.path.name,
        "text": first.at.source.text,
        "settings": [settings.compat, sorted(settings.switches), settings.exclude_eqs, settings.include_eqs],
        "folders": [str(folder.resolve()) for folder in folders],
        "data": [observations.names, observations.values.tolist(), observations.first_period],
        "date": [dates.frequency, int(dates.periods[0])],
        "start": problem.start.tolist(),
        "anchor": anchor and [anchor.y.tolist(), anchor.x.tolist(), anchor.parameters.tolist()],
        "compiled": problem.options.compiled,
    }
    structs = {name: value for name, value in session.globals.items() if not name.startswith("dataset_")}
    structs["oo_"] = {field: session.oo.value[field] for field in _STEADY_VALUES} | from_python(
        {"steady_state": start.y}
    )
    structs["M_"] = session.M.value | from_python({"params": start.parameters})
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(_RECIPE, json.dumps(recipe))
        archive.writestr(_STRUCTS, mat_bytes(structs))
        for name, path in dict(_files(folders[::-1] if session.uses_matlab else ())).items():
            archive.writestr(f"model/{name}", path.read_bytes())
    return stream.getvalue()


def _files(folders: Sequence[Path]) -> Iterator[tuple[str, Path]]:
    for folder in folders:
        for path in (*folder.glob("*.m"), *folder.glob("*.mat"), *folder.glob("+*/*.m")):
            if path.is_file() and path.stat().st_size <= _LARGEST_FILE:
                yield path.relative_to(folder).as_posix(), path


def unpack(packed: bytes) -> EstimationProblem:
    """The model gets a folder of its own, which lasts as long as the problem."""
    home = Path(tempfile.mkdtemp(prefix="dynpy-"))
    try:
        with zipfile.ZipFile(io.BytesIO(packed)) as archive:
            archive.extractall(home)
        problem = _rebuilt(home)
    except BaseException:
        rmtree(home, ignore_errors=True)
        raise
    weakref.finalize(problem, rmtree, home, ignore_errors=True)
    return problem


def _rebuilt(home: Path) -> EstimationProblem:
    recipe = json.loads((home / _RECIPE).read_text())
    compat, switches, excluded, included = recipe["settings"]
    settings = Settings(compat, switches=frozenset(switches), exclude_eqs=excluded, include_eqs=included, save=False)
    (path := home / "model" / Path(recipe["name"]).name).parent.mkdir(exist_ok=True)
    program = define_program(ExpandedSource.unchanged(SourceFile(recipe["text"], path)), path, settings)
    session = new_session(program, Console(quiet=True, show_warnings=False), stochastic=True)
    if any(path.parent.iterdir()):
        session.interpreter.files.search_path += map(Path, recipe["folders"])
    compile_model(session)
    session.globals.update(read_mat(home / _STRUCTS))
    names, values, first_obs = recipe["data"]
    dataset = Dataset(tuple(names), np.array(values), first_obs, Date(*recipe["date"]))
    describe_dataset(dataset, session.options.flag("prefilter"), session.globals)
    declared = zip(declared_parameters(session, names), recipe["start"], strict=True)
    problem = build_problem(session, dataset, [replace(one, start=start) for one, start in declared])
    problem.model.anchor = recipe["anchor"] and SteadyState(*map(np.array, recipe["anchor"]))
    if recipe["compiled"]:
        problem.speed_up()
    return problem
