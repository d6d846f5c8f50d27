"""A function's `arguments` blocks: defaults, name-value pairs, sizes, classes and tests."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dynpy.matlab import tree
from dynpy.matlab.arrays import class_of, count_of, describe, shape_of
from dynpy.matlab.call_frames import Frame, Machine, Unit
from dynpy.matlab.errors import MatlabError, placed, unsupported
from dynpy.matlab.expressions import one, several
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import did_you_mean

_CONVERSIONS = {"double", "logical", "char", "string", "single", "datetime", "categorical"}
_CONVERSIONS |= {f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)}


class DeclaredInputs:
    def __init__(self, function: tree.Function, unit: Unit) -> None:
        self._name, self._unit = function.name, unit
        blocks = [block for block in function.declared if "Output" not in block.attributes]
        self._lines = [line for block in blocks for line in block.lines if line.name != "varargin"]
        for block in blocks:
            if "Repeating" in block.attributes and any(line.name != "varargin" for line in block.lines):
                raise placed(unsupported("a repeating input", "use varargin"), unit.locate, block.offset)
        self._fields = {line.field: line.name for line in self._lines if line.field}
        self._required = sum(not line.field and line.default is None for line in self._lines)
        self._defaults = [line.default and one(line.default, unit) for line in self._lines]
        self._tests = [[several(test, unit) for test in line.tests] for line in self._lines]
        self.positional = tuple(name for name in function.inputs if name not in self._fields.values())

    def split(self, values: list[Value]) -> tuple[list[Value], dict[str, Value]]:
        """The inputs that are given by position, and the structs of those that are given by name."""
        structs: dict[str, Value] = {name: {} for name in self._fields.values()}
        room = len(values) if "varargin" in self.positional or not structs else len(self.positional)
        named = (n for n in range(self._required, len(values) - 1) if self._field(values[n]))
        count = min(next(named, room), room)
        if len(values[count:]) % 2:
            raise MatlabError(f"the options of {self._name} must come in pairs of name and value")
        for word, value in zip(values[count::2], values[count + 1 :: 2], strict=True):
            if not (field := self._field(word)):
                shown = word if isinstance(word, str) else describe(word)
                hint = did_you_mean(shown, self._fields) or f"use one of: {', '.join(self._fields)}"
                raise MatlabError(f"'{shown}' is not an option of {self._name}", hint)
            structs[self._fields[field]][field] = value
        return values[:count], structs

    def _field(self, word: Value) -> str | None:
        """Letter case is free, and a name may be cut short."""
        if not isinstance(word, str) or not word:
            return None
        fitting = [field for field in self._fields if field.lower().startswith(word.lower())]
        fitting = [field for field in fitting if len(field) == len(word)] or fitting
        return word if word in self._fields else fitting[0] if len(fitting) == 1 else None

    def complete(self, frame: Frame) -> None:
        """In the order of the lines, since a default or a test may use the inputs above it."""
        for line, default, tests in zip(self._lines, self._defaults, self._tests, strict=True):
            try:
                value = frame.variables[line.name].get(line.field) if line.field else frame.get(line.name)
                if value is None and not default:
                    if line.field:
                        continue
                    raise MatlabError(f"{self._name} needs its input '{line.name}'", "pass it, or give it a default")
                value = _conformed(frame.machine, default(frame) if value is None else value, line)
                frame.set(line.name, frame.variables[line.name] | {line.field: value} if line.field else value)
                for test in tests:
                    test(frame, 0)
            except Exception as failure:
                raise placed(failure, self._unit.locate, line.offset) from None


def _conformed(machine: Machine, value: Value, line: tree.Input) -> Value:
    name = line.field or line.name
    if line.kind and class_of(value) != line.kind:
        if line.kind not in _CONVERSIONS:
            raise MatlabError(f"'{name}' must be of class {line.kind}, and is {describe(value)}")
        (value,) = machine.invoke(line.kind, [value], 1)
    if not line.size or _fits(shape := shape_of(value), line.size) or (shape == (0, 0) and None in line.size):
        return value
    if count_of(value) == 1:
        return machine.invoke("repmat", [value, np.array([[extent or 1 for extent in line.size]], dtype=float)], 1)[0]
    if len(shape) == 2 and 1 in shape and 1 in line.size and _fits(shape[::-1], line.size):
        return machine.invoke("transpose", [value], 1)[0]
    wanted = "-by-".join("any" if extent is None else str(extent) for extent in line.size)
    raise MatlabError(f"'{name}' must be {wanted}, and is {describe(value)}")


def _fits(shape: Sequence[int], size: Sequence[int | None]) -> bool:
    padded = (*shape, *[1] * (len(size) - len(shape)))
    return len(padded) == len(size) and all(wanted in (None, it) for it, wanted in zip(padded, size, strict=True))
