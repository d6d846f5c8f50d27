"""MATLAB's `inputParser`, which sorts the inputs of a function by name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dynpy.matlab.arrays import cells, elements, is_true, text
from dynpy.matlab.classes.records import Record, record_behaviour
from dynpy.matlab.display import displayed
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import FunctionHandle, Value
from dynpy.messages.diagnostics import did_you_mean

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = Table("inputParser")


class InputParser(Record):
    class_name, module = "inputParser", "input_parser"


def construct() -> InputParser:
    switches = {"CaseSensitive": False, "KeepUnmatched": False, "PartialMatching": True, "StructExpand": True}
    found = {"Results": {}, "Unmatched": {}, "UsingDefaults": cells(()), "Parameters": cells(())}
    return InputParser({"FunctionName": "", **switches, **found, "scheme": {}})


def _add(parser: InputParser, kind: str, name: Value, default: Value, test: Value) -> None:
    scheme = parser.fields["scheme"] | {text(name): {"kind": kind, "default": default, "test": test}}
    parser.fields = parser.fields | {"scheme": scheme, "Parameters": cells(sorted(scheme))}


METHODS.add("addRequired", lambda parser, name, test=True: _add(parser, "required", name, False, test))
METHODS.add("addOptional", lambda parser, name, default, test=True: _add(parser, "optional", name, default, test))
METHODS.add(
    "addParameter addParamValue", lambda parser, name, default, test=True: _add(parser, "named", name, default, test)
)


def _full_name(parser: InputParser, word: str) -> str | None:
    fold = str if is_true(parser.fields["CaseSensitive"]) else str.lower
    names = [name for name, rule in parser.fields["scheme"].items() if rule["kind"] != "required"]
    starts = [name for name in names if fold(name).startswith(fold(word)) and is_true(parser.fields["PartialMatching"])]
    found = [name for name in names if fold(name) == fold(word)] or starts
    return found[0] if len(found) == 1 else None


def _positional(parser: InputParser, pending: list[Value]) -> dict[str, Value]:
    """Takes them from `pending`."""
    given = {}
    for name, rule in parser.fields["scheme"].items():
        if rule["kind"] == "required" and not pending:
            raise MatlabError(f"the input '{name}' is missing")
        if rule["kind"] == "optional" and _starts_named(parser, pending, rule["test"]):
            break
        if rule["kind"] != "named" and pending:
            given[name] = pending.pop(0)
    return given


def _starts_named(parser: InputParser, pending: Sequence[Value], test: Value) -> bool:
    """Text is taken for an optional input only if that has a test, and the text is no name with a value."""
    if not pending or not isinstance(pending[0], str):
        return False
    return not isinstance(test, FunctionHandle) or bool(_full_name(parser, pending[0]) and pending[1:])


def _named(parser: InputParser, pending: Sequence[Value]) -> list[tuple[str, Value]]:
    found, rest = [], list(pending)
    while rest:
        if isinstance(first := rest.pop(0), dict) and is_true(parser.fields["StructExpand"]):
            found += list(first.items())
        elif rest:
            found.append((text(first), rest.pop(0)))
        else:
            raise MatlabError("named inputs must come in pairs of name and value")
    return found


@METHODS("parse")
def parse(parser: InputParser, *arguments: Value, machine: Interpreter) -> None:
    scheme, pending, unmatched = parser.fields["scheme"], list(arguments), {}
    given = _positional(parser, pending)
    for word, value in _named(parser, pending):
        if name := _full_name(parser, word):
            given[name] = value
        elif is_true(parser.fields["KeepUnmatched"]):
            unmatched[word] = value
        else:
            raise MatlabError(f"'{word}' is not an input of this function", did_you_mean(word, scheme))
    for name, value in given.items():
        verdicts = test.call([value], 0) if isinstance(test := scheme[name]["test"], FunctionHandle) else []
        if verdicts and not isinstance(verdicts[0], str) and not is_true(verdicts[0]):
            raise MatlabError(f"the input '{name}' fails its test, {test.text}")
    results = {name: given.get(name, scheme[name]["default"]) for name in elements(parser.fields["Parameters"])}
    defaults = cells(name for name in results if name not in given)
    parser.fields = parser.fields | {"Results": results, "Unmatched": unmatched, "UsingDefaults": defaults}


CLASS = record_behaviour(
    InputParser, METHODS.functions, lambda parser, digits: displayed(parser.fields["Results"], digits).splitlines()
)
