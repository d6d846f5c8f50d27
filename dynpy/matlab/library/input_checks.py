"""The functions with which a function reads and checks its inputs."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab.arrays import (
    EMPTY,
    cells,
    class_of,
    count_of,
    describe,
    elements,
    is_true,
    numbers,
    shape_of,
    text,
    texts,
)
from dynpy.matlab.classes import input_parser
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.library.arguments import flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value
from dynpy.messages.wording import listed

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

TABLE = Table("Checking inputs")
_OF_NUMBERS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "positive": lambda x: x > 0,
    "nonnegative": lambda x: x >= 0,
    "nonzero": lambda x: x != 0,
    "integer": lambda x: x % 1 == 0,
    "finite": np.isfinite,
    "nonnan": lambda x: ~np.isnan(x),
    "binary": lambda x: (x == 0) | (x == 1),
    "increasing": lambda x: np.diff(x, axis=int(len(x) == 1)) > 0,
}
_BY_FUNCTION = {name: f"is{name}" for name in ("scalar", "vector", "row", "column", "square", "real")}
_BY_FUNCTION["2d"] = "ismatrix"
_COMPARED = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le}
_SIZES: dict[str, Callable[[Value], Value]] = {"numel": count_of, "size": shape_of}
_SIZES |= {"nrows": lambda value: shape_of(value)[0], "ncols": lambda value: shape_of(value)[1]}

TABLE.add("inputParser", input_parser.construct)
TABLE.add("namedargs2cell", lambda options: cells(item for pair in options.items() for item in pair))


def _holds(value: Value, name: str, pending: list[Value], machine: Interpreter) -> bool:
    """An attribute such as '<' takes its bound from `pending`."""
    if name in _COMPARED:
        return bool(_COMPARED[name](numbers(value), numbers(pending.pop(0))).all())
    if name in _SIZES:
        wanted = numbers(pending.pop(0))
        return bool(((_SIZES[name](value) == wanted) | np.isnan(wanted)).all())
    if name in _BY_FUNCTION:
        return is_true(machine.invoke(_BY_FUNCTION[name], [value], 1)[0])
    return count_of(value) > 0 if name == "nonempty" else bool(_OF_NUMBERS[name](numbers(value)).all())


@TABLE("validateattributes")
def validateattributes(value: Value, classes: Value, attributes: Value, *names: Value, machine: Interpreter) -> None:
    what = f"'{names[1]}'" if len(names) > 1 else "the input"
    if count_of(classes) and not any(is_true(machine.invoke("isa", [value, one], 1)[0]) for one in texts(classes)):
        raise MatlabError(f"{what} must be of class {' or '.join(texts(classes))}, not {class_of(value)}")
    pending = elements(attributes)
    while pending:
        name = flags([pending.pop(0)], *_OF_NUMBERS, *_BY_FUNCTION, *_COMPARED, *_SIZES, "nonempty").pop()
        if not _holds(value, name, pending, machine):
            raise MatlabError(f"{what}, {describe(value)}, fails the test '{name}'")


@TABLE("validatestring")
def validatestring(word: Value, choices: Value, *names: Value) -> str:
    """A word may be cut short if it then fits one choice, or one that starts all the others that it fits."""
    fitting = sorted((one for one in texts(choices) if one.lower().startswith(text(word).lower())), key=len)
    if not fitting or not all(one.lower().startswith(fitting[0].lower()) for one in fitting):
        raise MatlabError(f"'{text(word)}' is not one of {listed(texts(choices))}")
    return fitting[0]


# The tests of `arguments` blocks: each is `mustBe` and a key here, and holds if its MATLAB condition does.
_CONDITIONS = {
    "Positive": "x > 0",
    "Nonnegative": "x >= 0",
    "Negative": "x < 0",
    "Nonpositive": "x <= 0",
    "Nonzero": "x ~= 0",
    "Finite": "isfinite(x)",
    "NonNan": "~isnan(x)",
    "Integer": "mod(x, 1) == 0",
    "Real": "isreal(x)",
    "Numeric": "isnumeric(x)",
    "Float": "isfloat(x)",
    "NumericOrLogical": "isnumeric(x) || islogical(x)",
    "Nonempty": "~isempty(x)",
    "ScalarOrEmpty": "numel(x) < 2",
    "Vector": "isvector(x)",
    "Text": "ischar(x) || isstring(x) || iscellstr(x)",
    "TextScalar": "(ischar(x) && size(x, 1) < 2) || (isstring(x) && isscalar(x))",
    "NonzeroLengthText": "strlength(x) > 0",
    "File": "isfile(x)",
    "Folder": "isfolder(x)",
    "Member": "ismember(x, a)",
    "A": "any(cellfun(@(name) isa(x, name), cellstr(a)))",
    "GreaterThan": "x > a",
    "GreaterThanOrEqual": "x >= a",
    "LessThan": "x < a",
    "LessThanOrEqual": "x <= a",
}


def _add_test(name: str, condition: str) -> None:
    def test(value: Value, bound: Value = EMPTY, *, machine: Interpreter) -> None:
        if not numbers(machine.invoke(f"@(x, a) {condition}", [value, bound], 1)[0]).all():
            shown = value if isinstance(value, str | float) else describe(value)
            raise MatlabError(f"{shown} fails the test mustBe{name}", "check this input in the call")

    TABLE.add(f"mustBe{name}", test)


for _name, _condition in _CONDITIONS.items():
    _add_test(_name, _condition)


@TABLE("mustBeInRange")
def must_be_in_range(value: Value, lower: Value, upper: Value, *ends: Value, machine: Interpreter) -> None:
    excluded = flags(ends, "inclusive", "exclusive", "exclude-lower", "exclude-upper")
    for name, end, bound in (("GreaterThan", "lower", lower), ("LessThan", "upper", upper)):
        is_open = excluded & {"exclusive", f"exclude-{end}"}
        machine.invoke(f"mustBe{name}{'' if is_open else 'OrEqual'}", [value, bound], 0)
