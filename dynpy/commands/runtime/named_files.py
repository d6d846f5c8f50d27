"""The file that a command names in its parentheses."""

from __future__ import annotations

from pathlib import Path

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Command


def file_name(options: Options) -> str:
    if not options.get("") or "\0" in options[""]:
        raise ModelError("the file's name is missing", hint="give it in parentheses: ('values.txt')")
    return options[""]


def write_named_file(session: Session, command: Command, options: Options, content: bytes, extension: str) -> None:
    """A name without an extension gets this one."""
    program = session.program
    path = program.output.parent / file_name(options)
    if not path.suffix:
        path = Path(f"{path}{extension}")
        if extension != ".mat":  # which Dynare adds too
            session.warn(f"the file is written as '{path.name}', since a name needs an extension", command.at)
    if program.guard.file(path) == program.path.resolve():
        raise ModelError("this would overwrite the model file", hint="choose another name")
    program.guard.write(path, content, lambda message: session.warn(message, command.at))
