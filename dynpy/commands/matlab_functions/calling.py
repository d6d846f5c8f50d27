"""Runs the commands' code on the structs that a MATLAB call passes, in place of the global ones."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext

from dynpy.commands.calibration import layout
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.unread_options import refuse_unread_options, warn_of_unread_options
from dynpy.matlab.arrays import describe, is_blank, texts
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.interpreter import Interpreter
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import ModelError, Place, SolveError
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Command

STRUCTS = ("M_", "options_", "oo_")
_TELLING_FIELDS = {"M_": "params", "options_": "order", "oo_": "steady_state"}


def require_model(session: Session) -> None:
    if session.definition.file.continuous:
        hint = "use the command that does the same, if there is one, or work on the fields of oo_"
        raise unsupported("this function, in a continuous-time model,", hint)
    if not session.prepared:
        raise ModelError("this function needs a model", hint="add a 'model; ... end;' block")


@contextmanager
def passed(session: Session, structs: Sequence[Value] = (), *, returned: bool = False) -> Iterator[None]:
    """Inside, `structs` stand for M_, options_ and oo_, in that order; copies of the globals stand for the rest.

    The run's tables and figures follow the call only if its results are `returned` to code that holds the global oo_.
    """
    require_model(session)
    for name, struct in zip(STRUCTS, structs, strict=False):
        if not isinstance(struct, dict) or _TELLING_FIELDS[name] not in struct:
            what = "another struct" if isinstance(struct, dict) else describe(struct)
            raise MatlabError(f"{name} is needed among the inputs, not {what}", "check the order of the inputs")
    kept = {name: session.globals[name] for name in STRUCTS}
    adopted = returned and session.interpreter.frame.holder("oo_") is session.globals
    output, before = session.output, layout.described_model(session)
    tables, charts, inside = dict(output.tables), dict(output.charts), before
    session.globals.update(zip(STRUCTS, structs, strict=False))
    try:
        with nullcontext() if adopted else session.states.restored_afterwards():
            try:
                refuse_unread_options(session.options)
                runner.check_growth(session.program, session.values)
                yield
                warn_of_unread_options(session.options, session.warn, call_site(session.interpreter))
            finally:
                inside = layout.described_model(session)
    finally:
        session.globals.update(kept)
        if not adopted:
            output.tables, output.charts = tables, charts
        if inside is not before:  # the call's results are laid out for another model, so the globals follow
            layout.describe(session, inside, again=True)


@contextmanager
def passed_or_global(session: Session, structs: Sequence[Value], *, returned: bool = False) -> Iterator[None]:
    """A function that is given no structs works on the global ones, as older versions of Dynare do."""
    if structs:
        with passed(session, structs, returned=returned):
            yield
    else:
        require_model(session)
        refuse_unread_options(session.options)
        before = session.oo.value
        try:
            yield
        except SolveError:
            session.globals["oo_"] = before  # code that catches the error finds the earlier results
            raise
        warn_of_unread_options(session.options, session.warn, call_site(session.interpreter))


def call_site(interpreter: Interpreter) -> Place:
    unit, offset = interpreter.site
    return unit.locate(offset)


def names_in(listing: Value) -> list[str]:
    """A `var_list`: one name, a cell array or a character matrix."""
    return [] if is_blank(listing) else [name.strip() for name in texts(listing)]


def run(session: Session, keyword: str, listing: Value = None, **options: Value) -> None:
    """As the command would, with the variables of `listing` after it."""
    command = Command(keyword, (), arguments=tuple(map(Name, names_in(listing))))
    runner.run_command(session, command, runner.spec_of(session.program, command), options)


def refuse_command_options(keyword: str, arguments: Sequence[Value]) -> None:
    """`if x, steady(maxit=9); end` is a line of MATLAB, which knows no such options."""
    if arguments and not isinstance(arguments[0], dict):
        hint = f"there, start a new line with {keyword}(...), even inside 'if' or 'for'; in a .m file, set options_"
        raise MatlabError(f"{keyword} takes its options only where it starts a line of a .mod file", hint)
