"""`x.prior(...)` and `x.options(...)`. They declare what is estimated in a file that has no `estimated_params`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from dynpy.commands.catalog.spec import Options, numbers
from dynpy.commands.estimation.declarations import (
    BLANK_ROW,
    LOWER,
    SHAPE,
    SHAPE_NUMBERS,
    START,
    DeclaredRows,
    read_line,
    shape_number,
)
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.runner import place_error
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import ModelError, UnsupportedError, did_you_mean
from dynpy.syntax.expressions import Name, Text
from dynpy.syntax.statements import Command, Option, Row

_SUBJECT = re.compile(r"(?:(std|corr) ?\()?([\w ,]+)\)?", re.IGNORECASE)
_WORDS = {"std": "stderr", "corr": "corr"}
_KNOWN = {
    "prior": ("shape", "mean", "mode", "median", "stdev", "variance", "interval", "domain", "shift", "truncate"),
    "options": ("init", "bounds", "jscale"),
}


def declare(session: Session, command: Command, _: Options) -> None:
    session.states.of(Estimation).dotted += (command,)


def enter_dotted_priors(session: Session) -> None:
    """Dynare reads these statements and never uses them. So a block wins, and gives Dynare's numbers."""
    state, rows = session.states.of(Estimation), DeclaredRows(session)
    commands, state.dotted = state.dotted, ()
    if commands and len(rows):
        hint = "write this prior in the block, or remove the block"
        session.warn("as in Dynare, estimated_params is used and this statement is not", commands[0].at, hint)
        return
    given = _by_subject(commands)
    for (subject, verb), command in given.items():
        if verb == "prior":
            try:
                line = read_line(_row(subject, command), session.symbols)
                rows.add(line, _row_values(command, given.get((subject, "options")), session.evaluator))
            except ModelError as failure:
                place_error(failure, command.at)
                raise


def _by_subject(commands: Sequence[Command]) -> dict[tuple[str, str], Command]:
    """The last statement for each subject and verb, with copies such as `a.prior = b.prior` resolved."""
    given: dict[tuple[str, str], Command] = {}
    for command in commands:
        subject, *source = (one.value for one in command.arguments if isinstance(one, Text))
        if source and (source[0], command.keyword) not in given:
            raise ModelError(f"'{source[0]}' has no {command.keyword} to copy", command.at, "declare it above")
        given[subject, command.keyword] = given[source[0], command.keyword] if source else command
    return given


def _row(subject: str, command: Command) -> Row:
    if not (match := _SUBJECT.fullmatch(subject)):
        hint = "give each parameter one prior for the whole sample"
        raise UnsupportedError("dynpy does not do joint priors, or priors for a subsample", command.at, hint)
    names = tuple(Name(name, at=command.at) for name in re.findall(r"\w+", match[2]))
    return Row(_WORDS.get((match[1] or "").lower()), names, at=command.at)


def _row_values(command: Command, tuning: Command | None, evaluator: Evaluator) -> list[float]:
    from dynpy.estimation.prior_features import prior_with

    given = {option.name: option for one in filter(None, (command, tuning)) for option in _known_options(one)}

    def number(name: str) -> float:
        value = given[name].value if name in given else None
        return math.nan if value is None else evaluator.number(value, f"'{name}'")

    def pair(name: str) -> list[float]:
        if name in given and len(numbers(given[name])) != 2:
            raise ModelError(f"'{name}' takes two numbers", given[name].at, f"write {name}=[0, 1]")
        return numbers(given[name]) if name in given else []

    if "shape" not in given or not isinstance(written := given["shape"].value, Name):
        raise ModelError("a prior needs a shape", hint="write shape=beta, or another")
    shape = next(name for name, code in SHAPE_NUMBERS.items() if code == shape_number(written))
    third, fourth = pair("domain") or pair("truncate") or (number("shift"), math.nan)
    if "truncate" in given and shape != "normal":
        raise UnsupportedError("dynpy truncates only a normal prior", given["truncate"].at, "use domain or shift")
    std = math.sqrt(max(number("variance"), 0.0)) if "variance" in given else number("stdev")
    centres = {name: number(name) for name in ("mean", "mode", "median")}
    prior = prior_with(shape, std=std, interval=pair("interval"), third=third, fourth=fourth, **centres)
    moments = (math.nan, math.nan) if shape == "uniform" else (prior.mean, prior.std)
    values = list(BLANK_ROW)
    values[START], values[LOWER:SHAPE] = number("init"), pair("bounds") or values[LOWER:SHAPE]
    values[SHAPE:] = SHAPE_NUMBERS[shape], *moments, prior.third, prior.fourth, number("jscale")
    return values


def _known_options(command: Command) -> Iterator[Option]:
    known = _KNOWN[command.keyword]
    for option in command.options:
        if option.name not in known:
            hint = did_you_mean(option.name, known) or f"its options are {', '.join(known)}"
            raise ModelError(f"{command.keyword} has no option '{option.name}'", option.at, hint)
        yield option
