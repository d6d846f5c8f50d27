"""The arguments that every subcommand reading a model file shares."""

from __future__ import annotations

import argparse
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from dynpy.commands.runtime.settings import Settings
from dynpy.messages.diagnostics import UsageError

DYNARE_OPTIONS = """Dynare's own options follow the file: -Dname=value, -Ifolder, nograph, nolog, nostrict, nowarn,
savemacro[=FILE], onlymacro, json=parse, onlyjson and the rest."""


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str) -> None:
        super().__init__(f"dynpy {command}", description=description, epilog=DYNARE_OPTIONS, allow_abbrev=False)
        self.add_argument("--compat", type=int, choices=(5, 6), default=6, help="the Dynare version to follow")
        self.add_argument(
            "--set",
            action="append",
            default=[],
            type=parameter_value,
            metavar="NAME=VALUE",
            help="replace the file's value of a parameter; may be repeated",
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(message, hint=f"see {self.prog} --help")

    def read(self, arguments: Sequence[str]) -> tuple[argparse.Namespace, Settings]:
        """Whatever is not a flag of this command is one of Dynare's options."""
        parsed, words = self.parse_known_args([a for a in arguments if not a.startswith(("-D", "-I"))])
        words += [a for a in arguments if a.startswith(("-D", "-I"))]
        return parsed, Settings(compat=parsed.compat, parameters=dict(parsed.set)).with_words(words)

    def read_paths(self, arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str], list[str]]:
        """For a command whose positional is `paths`: returns the flags, the paths, and Dynare's options."""
        parsed, others = self.parse_known_args([a for a in arguments if not a.startswith(("-D", "-I"))])
        rest = parsed.paths[1:] + others
        paths = [parsed.paths[0], *filter(_is_path, rest)]
        words = [word for word in rest if word not in paths] + [a for a in arguments if a.startswith(("-D", "-I"))]
        Settings().with_words(words)
        return parsed, paths, words


def is_dynare_option(word: str) -> bool:
    try:
        Settings().with_words([word])
    except UsageError:
        return False
    return True


def _is_path(word: str) -> bool:
    looks_like_one = not word.startswith("-") and "=" not in word and any(mark in word for mark in "./\\")
    return not is_dynare_option(word) and (looks_like_one or os.path.exists(word) or os.path.exists(f"{word}.mod"))


def refuse_overwriting(output: Path | None, model: Path) -> None:
    if output and output.exists() and output.samefile(model):
        raise UsageError(f"{output} is the model file itself", hint="give -o another name")


def parameter_value(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        if math.isfinite(number := float(value)):
            return name.strip(), number
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"'{text}' is not NAME=NUMBER")
