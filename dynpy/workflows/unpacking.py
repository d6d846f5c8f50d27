"""Builds an estimation problem again from the bytes of `commands.estimation.portable`."""

from __future__ import annotations

import io
import json
import tempfile
import weakref
import zipfile
from dataclasses import replace
from pathlib import Path
from shutil import rmtree

import numpy as np

from dynpy.commands.data.series import Date
from dynpy.commands.estimation.dataset import Dataset, describe_dataset
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.portable import RECIPE, STRUCTS
from dynpy.commands.method_of_moments.response_inputs import response_problem
from dynpy.commands.runtime.program import define_program
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.startup import compile_model, new_session
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.estimation.problem import EstimationProblem
from dynpy.matlab.matfile import read_mat
from dynpy.report.console import Console
from dynpy.syntax.macro import ExpandedSource
from dynpy.syntax.macro.source import SourceFile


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
    recipe = json.loads((home / RECIPE).read_bytes())
    compat, switches, excluded, included = recipe["settings"]
    settings = Settings(compat, switches=frozenset(switches), exclude_eqs=excluded, include_eqs=included, save=False)
    (path := home / "model" / Path(recipe["name"]).name).parent.mkdir(exist_ok=True)
    program = define_program(ExpandedSource.unchanged(SourceFile(recipe["text"], path)), path, settings)
    session = new_session(program, Console(quiet=True, show_warnings=False), stochastic=True)
    if any(path.parent.iterdir()):
        session.interpreter.files.search_path += map(Path, recipe["folders"])
    compile_model(session)
    session.globals.update(read_mat(home / STRUCTS))
    if "reached" in recipe:
        from dynpy.commands.continuous.scenario import Continuous

        session.states.of(Continuous).restore(recipe["reached"], program.definition.file.statements)
    names, values, first_obs = recipe["data"]
    dataset = Dataset(tuple(names), np.array(values), first_obs, Date(*recipe["date"]))
    describe_dataset(dataset, session.options.flag("prefilter"), session.globals)
    declared = zip(declared_parameters(session, names), recipe["start"], strict=True)
    problem = build_problem(session, dataset, [replace(one, start=start) for one, start in declared])
    if session.options.get("mom"):
        problem = response_problem(session, problem)
    problem.model.anchor = recipe["anchor"] and SteadyState(*map(np.array, recipe["anchor"]))
    if recipe["compiled"]:
        problem.speed_up()
    return problem
