"""Evaluating text, calling functions, and raising errors."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from dynpy.matlab.arrays import count_of, integer, is_text, is_true, joined_text, scalar, text
from dynpy.matlab.call_frames import Frame
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.expressions import input_count, may_spread
from dynpy.matlab.formatting import sprintf
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.operators import BINARY, BINARY_NAMES, UNARY, make_range
from dynpy.matlab.sandbox import is_generated, portable
from dynpy.matlab.tree import Reference
from dynpy.matlab.value_types import CaughtError, Cleanup, FunctionHandle, Value
from dynpy.messages.diagnostics import ModelError, SolveError

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Language")
_IDENTIFIER = re.compile(r"[A-Za-z][\w-]*(:[\w-]+)+")
for _name, _symbol in BINARY_NAMES.items():
    TABLE.add(_name, BINARY[_symbol])
for _name, _symbol in {"uminus": "-", "uplus": "+", "not": "~", "ctranspose": "'", "transpose": ".'"}.items():
    TABLE.add(_name, UNARY[_symbol])

TABLE.add("colon", lambda start, *rest: make_range(start, *(1.0, *rest)[-2:]))
TABLE.add("feval", lambda function, *values, machine, nargout: tuple(machine.invoke(function, list(values), nargout)))
TABLE.add("str2func", lambda name, *, machine: machine.handle(name))
TABLE.add("func2str", lambda handle: handle.text)
TABLE.add("lasterr", lambda *reset, machine: machine.settings.get("last_error", {}).get("message", ""))
TABLE.add("lasterror", lambda *reset, machine: dict(machine.settings.get("last_error", {"message": ""})))
TABLE.add("lastwarn", lambda *reset, machine: machine.settings.get("last_warning", ("", "")))
TABLE.add("getReport", lambda caught, *style: caught["message"])


@TABLE("eval")
def eval_(code: Value, fallback: Value = None, *, machine: Interpreter, nargout: int) -> tuple:
    try:
        return tuple(machine.evaluate(joined_text(code), nargout, machine.frame))
    except (ModelError, SolveError) as failure:
        if fallback is None:
            raise
        machine.catch(failure)
    return tuple(machine.evaluate(text(fallback), nargout, machine.frame))


@TABLE("evalc")
def evalc(code: Value, *, machine: Interpreter, nargout: int) -> tuple:
    captured: list[str] = []
    write, machine.host.write = machine.host.write, captured.append
    try:
        results = machine.evaluate(text(code), max(nargout - 1, 0), machine.frame)
    finally:
        machine.host.write = write
    return ("".join(captured), *results)


def _workspace(machine: Interpreter, name: Value) -> Frame:
    if flags([text(name)], "base", "caller") == {"base"}:
        return machine.frames[0]
    below = machine.frames[: machine.frames.index(machine.frame)]
    return below[-1] if below else machine.frame


@TABLE("evalin")
def evalin(where: Value, code: Value, fallback: Value = None, *, machine: Interpreter, nargout: int) -> tuple:
    with machine.inside(_workspace(machine, where)):
        return eval_(code, fallback, machine=machine, nargout=nargout)


@TABLE("assignin")
def assignin(where: Value, name: Value, value: Value, *, machine: Interpreter) -> None:
    if not (name := joined_text(name)).isidentifier():
        raise MatlabError(f"'{name}' is not a valid variable name", "remove blanks with deblank")
    _workspace(machine, where).set(name, value)


@TABLE("run source")
def run(name: Value, *, machine: Interpreter) -> None:
    """As in MATLAB, the script runs in its own folder."""
    files = machine.files
    if not files.find_anywhere(text(name), ".m") and machine.has_function(text(name)):
        machine.invoke(name, [], 0)
        return
    path, before = files.require(text(name), ".m"), files.working
    if is_generated(path):
        machine.invoke(path.stem, [], 0)
        return
    if os.path.dirname(portable(text(name))):
        machine.invoke("cd", [str(path.parent)], 0)
    home = files.working
    try:
        machine.finder.load(path)(machine, [], 0)
    finally:
        if files.working == home != before:
            machine.invoke("cd", [str(before)], 0)


@TABLE("inline")
def inline(formula: Value, *names: Value, machine: Interpreter) -> FunctionHandle:
    if not names:
        words = set(re.findall(r"(?<![\w.])[A-Za-z]\w*\b(?!\s*\()", text(formula)))
        names = tuple(sorted(words - {"i", "j", "pi", "Inf", "NaN", "eps"})) or ("x",)
    return machine.handle(f"@({','.join(map(text, names))}) {text(formula)}")


def _signature(machine: Interpreter, function: Value) -> tuple[tuple[str, ...], tuple[str, ...]]:
    name = machine.handle(function).text
    if found := machine.signature(name):
        return found
    raise unsupported(f"counting the inputs or outputs of '{name}'")


@TABLE("nargin")
def nargin(function: Value = None, *, machine: Interpreter) -> int:
    if function is None:
        return machine.frame.arguments
    known = machine.handle(function).inputs
    return input_count(_signature(machine, function)[0]) if known is None else known


@TABLE("nargout")
def nargout_(function: Value = None, *, machine: Interpreter) -> int:
    if function is None:
        return machine.frame.nargout
    outputs = ("varargout",) if machine.handle(function).inputs is not None else _signature(machine, function)[1]
    return -len(outputs) if "varargout" in outputs else len(outputs)


@TABLE("inputname")
def inputname(number: Value, *, machine: Interpreter) -> str:
    """Empty for an input that is not a plain variable."""
    frame, caller = machine.frame, _workspace(machine, "caller")
    if not frame.function or not 1 <= integer(number) <= frame.arguments:
        raise MatlabError(f"there is no input {integer(number)} here", "call inputname in a function, up to nargin")
    steps = caller.calling.steps if caller.calling and caller.calling.base == frame.function.name else ()
    given = steps[0].arguments[: integer(number)] if steps else ()
    if len(given) < integer(number) or any(map(may_spread, given)):
        machine.warn_once("inputname gives no name in a call through a handle, or after a list such as c{:}")
        return ""
    is_variable = isinstance(last := given[-1], Reference) and not last.steps and caller.get(last.base) is not None
    return last.base if is_variable else ""


@TABLE("onCleanup")
def on_cleanup(task: Value, *, machine: Interpreter) -> Cleanup:
    if not isinstance(task, FunctionHandle):
        raise MatlabError("onCleanup needs a function handle", "write it like onCleanup(@() fclose(file))")
    pending = [task]  # `delete` may run it early
    cleanup = Cleanup(task.text, lambda values, nargout: pending.pop().call([], 0) if pending else [])
    next((frame for frame in machine.frames[::-1] if frame.function), machine.frames[0]).cleanups += (cleanup,)
    return cleanup


@TABLE("nargchk")
def nargchk(fewest: Value, most: Value, count: Value, *style: Value) -> str:
    if scalar(count) < scalar(fewest):
        return "Not enough input arguments."
    return "Too many input arguments." if scalar(count) > scalar(most) else ""


@TABLE("mfilename")
def mfilename(style: Value = None, *, machine: Interpreter) -> str:
    path = machine.frame.unit.path
    if style is not None:
        return str((path or machine.files.folder / "driver").with_suffix(""))
    return path.stem if path else "driver"


@TABLE("deal")
def deal(*values: Value, nargout: int) -> tuple:
    if len(values) not in (1, max(nargout, 1)):
        raise MatlabError("deal needs one input, or as many inputs as outputs")
    return values * max(nargout, 1) if len(values) == 1 else values


TABLE.add("nthargout", lambda n, function, *values, machine: machine.invoke(function, list(values), integer(n))[-1])


def _message(arguments: tuple[Value, ...]) -> tuple[str, str]:
    """The message and identifier of `error` and `warning`. A lone argument is not a template."""
    first = arguments[0]
    if isinstance(first, dict):
        return text(first.get("message", "")), text(first.get("identifier", ""))
    if len(arguments) == 1:
        return text(first), ""
    if _IDENTIFIER.fullmatch(text(first)):
        return sprintf(text(arguments[1]), arguments[2:]), text(first)
    return sprintf(text(first), arguments[1:]), ""


@TABLE("error rethrow throw")
def error(first: Value, *rest: Value) -> None:
    if count_of(first):
        message, identifier = _message((first, *rest))
        raise MatlabError(message.rstrip("\n"), identifier=identifier)


TABLE.add("narginchk", lambda fewest, most, *, machine: error(nargchk(fewest, most, machine.frame.arguments)))
TABLE.add("nargoutchk", lambda fewest, most, *, machine: error(nargchk(fewest, most, machine.frame.nargout)))


@TABLE("MException")
def exception(identifier: Value, template: Value, *values: Value) -> CaughtError:
    return CaughtError(identifier=text(identifier), message=sprintf(text(template), values), stack={})


@TABLE("assert")
def assert_(holds: Value, *details: Value) -> None:
    if details and not is_text(details[0]):
        raise unsupported("assert(observed, expected)", "write assert(abs(observed - expected) < tolerance)")
    if not is_true(holds):
        error(*details or ("Assertion failed.",))


@TABLE("warning")
def warning(*arguments: Value, machine: Interpreter, nargout: int) -> Value:
    silenced = machine.settings.setdefault("silenced", set())
    state = {"identifier": "all", "state": "off" if "all" in silenced else "on"}
    first = arguments[0] if arguments else "query"
    switch, *subject = (
        (first["state"], first["identifier"]) if isinstance(first, dict) else (text(first), *arguments[1:])
    )
    if switch in ("on", "off"):
        (silenced.add if switch == "off" else silenced.discard)(text(subject[0]) if subject else "all")
    elif switch not in ("query", ""):
        message, identifier = machine.settings["last_warning"] = _message(arguments)
        if not silenced & {"all", identifier}:
            machine.warn(message.rstrip("\n"))
    return state if nargout else None
