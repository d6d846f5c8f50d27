"""`save_params_and_steady_state` and `load_params_and_steady_state`."""

from __future__ import annotations

import re
from pathlib import Path

from dynpy.commands.calibration.assignments import complete_steady_state
from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.named_files import file_name, write_named_file
from dynpy.commands.runtime.session import Session
from dynpy.files.decoding import read_text
from dynpy.messages.diagnostics import ModelError
from dynpy.messages.positions import Location
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.statements import Command


def save_values(session: Session, command: Command, options: Options) -> None:
    names = session.symbols.names(Kind.PARAMETER, *VARIABLES)
    lines = (f"{name} {session.values[name]!r}\n".replace(" nan\n", " NaN\n") for name in names)
    write_named_file(session, command, options, "".join(lines).encode(), ".txt")


def load_values(session: Session, command: Command, options: Options) -> None:
    name = file_name(options)
    written, beside_model = (folder / name for folder in session.program.input_folders)
    path = next((p for p in (written, Path(name)) if p.exists()), beside_model)
    if not path.suffix and (saved := Path(f"{written}.txt")).is_file():  # as `save_values` names it
        path = max(filter(Path.is_file, (saved, path)), key=lambda one: one.stat().st_mtime)
    if not (text := read_text(path, command.at)).strip():
        raise ModelError(f"{path.name} is empty", hint="write it again with save_params_and_steady_state")
    for number, line in enumerate(text.split("\n"), 1):
        words, place = line.split(), Location(str(path), number, 1, line)
        if not words or re.match(r"(AUX|MULT|LOG)_", words[0]) and words[0] not in session.symbols:
            continue
        try:
            (symbol, value) = words[0], float(*words[1:2] or [""])
        except ValueError:
            raise ModelError("this line is not a name and a number", place, "write: alpha 0.36") from None
        if session.symbols.kind(symbol) not in (Kind.PARAMETER, *VARIABLES):
            session.warn(f"'{symbol}' is not in the model, so its value is ignored", place)
        elif symbol not in session.settings.parameters:
            session.values[symbol] = value
    if session.prepared:
        complete_steady_state(session.model, session.values)
