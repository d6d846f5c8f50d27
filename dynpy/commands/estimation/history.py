"""`smoother2histval`: smoothed values become the initial conditions of a later simulation."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.histval import needed_history, store_history
from dynpy.commands.calibration.layout import describe
from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.files import find_data_file
from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.matfile import read_mat
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.syntax.statements import Command


def smoother2histval(session: Session, command: Command, options: Options) -> None:
    describe(session, model := session.model)
    oo = session.oo
    if "infile" in options:
        path = find_data_file(_with_extension(options["infile"]), session.program.input_folders, command.at)
        oo = Struct.of(read_mat(path).get("oo_", {}), f"oo_ in {path.name}")
    series, needed = _renamed(_smoothed_levels(oo), options, model), needed_history(model)
    length, lags = min(map(len, series.values())), 1 - min((shift for _, shift in needed), default=0)
    if not lags <= (period := options.get("period", length)) <= length:
        message = f"the period must be from {lags} to {length}: the model has {lags} lag(s), and the sample ends there"
        raise ModelError(message, hint="change the option period")
    if "outfile" in options:
        data = np.column_stack([values[period - lags : period] for values in series.values()])
        stored = {"INIT__": "1Y", "FREQ__": 1, "NAMES__": list(series), "TEX__": list(series), "DATA__": data}
        session.interpreter.files.write(_with_extension(options["outfile"]), mat_bytes(from_python(stored)))
        return
    wanted = [(name, 0) for name in model.endogenous] + needed
    given = {(name, shift): float(series[name][period - 1 + shift]) for name, shift in wanted if name in series}
    store_history(session, given, command)


def _with_extension(name: str) -> str:
    return name if name.lower().endswith(".mat") else f"{name}.mat"


def _smoothed_levels(oo: Struct) -> dict[str, np.ndarray]:
    """Of variables and shocks. After sampling, their posterior means."""

    def read(field: str) -> dict[str, np.ndarray]:
        path = f"{field}.Mean" if isinstance(oo.get(f"{field}.Mean"), dict) else field
        return {name: oo.vector(f"{path}.{name}") for name in oo.get(path) or ()}

    if not (variables := read("SmoothedVariables")):
        hint = "run calib_smoother, or estimation with the option smoother, first"
        raise ModelError(f"{oo.name} holds no smoothed variables", hint=hint)
    if oo.flag("Smoother.loglinear"):
        variables = {name: np.exp(values) for name, values in variables.items()}
    return variables | read("SmoothedShocks")


def _renamed(series: dict[str, np.ndarray], options: Options, model: DiscreteModel) -> dict[str, np.ndarray]:
    sources = options.get("invars") or list(series)
    targets = options.get("outvars") or sources
    places(sources, list(series), "among the smoothed variables and shocks")
    places(options.get("outvars", ()), model.endogenous + model.exogenous, "a variable of this model")
    if len(sources) != len(targets):
        message = f"outvars lists {len(targets)} names for the {len(sources)} that are read"
        raise ModelError(message, hint="give invars and outvars one name for each pair")
    return {target: series[source] for source, target in zip(sources, targets, strict=True)}
