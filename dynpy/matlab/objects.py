"""Finds what a class does with its objects. Each class is a module of `matlab.classes`, imported on first use."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from dynpy.matlab.errors import unsupported
from dynpy.matlab.value_types import Object, Value

Method = Callable[[Any, list[Value], int], list[Value]]  # given the interpreter, the inputs and the number of outputs
Path = Sequence[tuple[str, Any]]  # ("(", subscripts), ("{", subscripts) or (".", name)
_CLASS_FIELD = "dynpy_class"
_MODULES = ("table", "times", "dates", "dseries", "categorical", "linear_model", "input_parser", "random_stream")


@dataclass(frozen=True)
class Behaviour:
    """The `CLASS` of a module. Operators are methods under MATLAB's names, such as `plus` and `horzcat`."""

    methods: Mapping[str, Method]
    index: Callable[[Any, str, list[Value]], Value]  # by "(", "{" or "."; None if the name after "." is a method
    assign: Callable[[Any, Path, Value], Value]  # gives the changed object; None stands for a new one
    lines: Callable[[Any, int], list[str]]  # as displayed, given the number of digits
    stored: Callable[[Any], dict[str, Value]]  # as a struct, for a MAT file
    restored: Callable[[dict[str, Value]], Value]  # from that struct
    in_python: Callable[[Any], Any]  # as a pandas object


@functools.cache
def _loaded(module: str) -> Behaviour:
    return importlib.import_module(f"dynpy.matlab.classes.{module}").CLASS


def behaviour(value: Object) -> Behaviour:
    return _loaded(value.module)


def method(name: str, arguments: Sequence[Value]) -> Method | None:
    """The method of the first input that has one of this name. It comes before any function."""
    for argument in arguments:
        if isinstance(argument, Object) and (found := behaviour(argument).methods.get(name)):
            return found
    return None


def stored(value: Object) -> dict[str, Value]:
    return behaviour(value).stored(value) | {_CLASS_FIELD: value.module}


def restored(struct: dict[str, Value]) -> Value:
    """The object that `stored` made this struct of, or else the struct."""
    if not isinstance(module := struct.get(_CLASS_FIELD), str) or module not in _MODULES:
        return struct
    return _loaded(module).restored({name: value for name, value in struct.items() if name != _CLASS_FIELD})


@functools.cache
def method_names() -> set[str]:
    return {name for module in _MODULES for name in _loaded(module).methods}


def is_method_name(name: str) -> bool:
    return name in method_names()


def operate(name: str, *operands: Value) -> Value:
    """Apply an operator to operands of which one at least is an object. No operator needs the interpreter."""
    if found := method(name, operands):
        return found(None, list(operands), 1)[0]
    kind = next(operand.class_name for operand in operands if isinstance(operand, Object))
    raise unsupported(f"the operation '{name}' on a value of class {kind}", "work on the plain numbers inside it")
