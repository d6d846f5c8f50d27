"""An estimation problem as bytes, so that another process or machine can build it again. Nothing is pickled."""

from __future__ import annotations

import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from dynpy.commands.estimation.dataset import searched_folders, timeline
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.state import Shocks
from dynpy.estimation.problem import EstimationProblem
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import UnsupportedError

RECIPE, STRUCTS = "recipe.json", "structs.mat"
_STEADY_VALUES = ("steady_state", "exo_steady_state", "exo_det_steady_state")
_LARGEST_FILE = 2**22  # a larger one is looked for in its own folder, which a worker may not have


def pack(session: Session, problem: EstimationProblem) -> bytes:
    """A zip of the expanded model, the structs, the data, and the files that its MATLAB code may need."""
    if session.states.of(Shocks).processes:
        hint = "write the process as an equation of the model"
        raise UnsupportedError("dynpy cannot sample in several processes from a model with shock processes", hint=hint)
    settings, observations, anchor = session.settings, problem.observations, problem.model.anchor
    start, dates, first = (
        problem.model.start,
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
    if session.definition.file.continuous:
        from dynpy.commands.continuous.scenario import Continuous

        recipe["reached"] = session.states.of(Continuous).places(session.definition.file.statements)
    structs = {name: value for name, value in session.globals.items() if not name.startswith("dataset_")}
    structs["oo_"] = {field: session.oo.value[field] for field in _STEADY_VALUES} | from_python(
        {"steady_state": start.y}
    )
    structs["M_"] = session.M.value | from_python({"params": start.parameters})
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr(RECIPE, json.dumps(recipe))
        archive.writestr(STRUCTS, mat_bytes(structs))
        for name, path in dict(_files(folders[::-1] if session.uses_matlab else ())).items():
            archive.writestr(f"model/{name}", path.read_bytes())
    return stream.getvalue()


def _files(folders: Sequence[Path]) -> Iterator[tuple[str, Path]]:
    for folder in folders:
        for path in (*folder.glob("*.m"), *folder.glob("*.mat"), *folder.glob("+*/*.m")):
            if path.is_file() and path.stat().st_size <= _LARGEST_FILE:
                yield path.relative_to(folder).as_posix(), path
