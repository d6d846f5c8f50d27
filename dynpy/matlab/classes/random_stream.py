"""MATLAB's `RandStream`: a generator of random numbers with its own seed."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING

import numpy as np

from dynpy.matlab import library
from dynpy.matlab.arrays import is_text, scalar, text
from dynpy.matlab.classes.records import Record, record_behaviour
from dynpy.matlab.library.arguments import pairs
from dynpy.matlab.library.random_numbers import seeded
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

METHODS = Table("RandStream")


class RandomStream(Record):
    class_name, module = "RandStream", "random_stream"

    @functools.cached_property
    def generator(self) -> np.random.Generator:
        seed = self.fields["Seed"]
        return np.random.default_rng() if is_text(seed) else seeded(scalar(seed))  # the text is 'shuffle'


def construct(kind: Value = "mt19937ar", *options: Value) -> RandomStream:
    """Every kind is the same generator here. `RandStream.name` also comes through this, and then calls a method."""
    return RandomStream({"Type": text(kind), "Seed": pairs(options, "seed").get("seed", 0.0)})


METHODS.add("create", lambda _, *arguments: construct(*arguments))


@METHODS("setGlobalStream setDefaultStream")
def set_global(_: Value, stream: RandomStream, *, machine: Interpreter, nargout: int) -> Value:
    earlier, machine.host.random = get_global(None, machine=machine), stream.generator
    return earlier if nargout else None


@METHODS("getGlobalStream getDefaultStream")
def get_global(_: Value, *, machine: Interpreter) -> RandomStream:
    stream = construct()
    stream.generator = machine.host.random
    return stream


@METHODS("reset")
def reset(stream: RandomStream, seed: Value = None) -> None:
    fresh = RandomStream({"Seed": stream.fields["Seed"] if seed is None else seed})
    stream.generator.bit_generator.state = fresh.generator.bit_generator.state


def _draw(name: str, stream: RandomStream, arguments: tuple[Value, ...], machine: Interpreter, nargout: int) -> tuple:
    function, usual = library.find(name), machine.host.random
    assert function
    machine.host.random = stream.generator
    try:
        return tuple(function(machine, list(arguments), nargout))
    finally:
        machine.host.random = usual


for _name in ("rand", "randn", "randi", "randperm", "randsample", "datasample"):
    METHODS.add(_name, lambda stream, *rest, machine, nargout, name=_name: _draw(name, stream, rest, machine, nargout))

CLASS = record_behaviour(RandomStream, METHODS.functions, lambda stream, digits: ["    a stream of random numbers"])
