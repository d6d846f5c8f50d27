"""Programs written against a release keep working: public_names.txt may gain lines, but never lose or change one.

Run this file to add what is new.
"""

import contextlib
import inspect
import io
import re
from pathlib import Path

import pytest

import dynpy
import dynpy.processes
from dynpy.api.estimation import Estimates, LogPosterior
from dynpy.cli import SUBCOMMANDS, main

RECORD = Path(__file__).with_name("public_names.txt")


def arguments(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        if parameter.name != "self":
            yield f"{name}({parameter.replace(annotation=parameter.empty)}{position})"


def members(name, kind):
    for key, member in vars(kind).items():
        if (key[0] != "_" or key == "__call__") and key != "of":
            yield f"{name}.{key}"
            yield from arguments(f"{name}.{key}", member) if inspect.isfunction(member) else ()


def python_names():
    for module in (dynpy, dynpy.processes):
        for name in module.__all__:
            item = getattr(module, name)
            yield (full_name := f"{module.__name__}.{name}")
            if inspect.isfunction(item) or (module is dynpy.processes and "__init__" in vars(item)):
                yield from arguments(full_name, item)
            elif module is dynpy:
                yield from members(full_name, item)
    yield from members("dynpy.Model.estimate()", Estimates)
    yield from members("dynpy.Model.log_posterior()", LogPosterior)


def flags(help_of):
    for name in SUBCOMMANDS:
        for line in re.findall(r"^  (-\S.*?)(?:  |$)", help_of(name), re.MULTILINE):
            yield from (f"dynpy {name} {flag}" for flag in re.findall(r"(?<!\S)--?[A-Za-z][\w-]*", line))


def present_names():

    def help_of(name):
        with contextlib.redirect_stdout(io.StringIO()) as out, pytest.raises(SystemExit):
            main([name, "--help"])
        return out.getvalue()

    return {*python_names(), *flags(help_of)}


def test_nothing_public_is_gone_and_nothing_is_public_by_accident():
    assert present_names() == set(RECORD.read_text().splitlines())


if __name__ == "__main__":
    earlier = RECORD.read_text().splitlines() if RECORD.exists() else []
    RECORD.write_text("\n".join(sorted({*earlier, *present_names()})) + "\n")
