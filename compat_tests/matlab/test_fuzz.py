"""Mutated snippets and odd arguments give a result or a diagnostic. DYNPY_FUZZ=50 runs fifty times as many."""

import os
import random
import re
import runpy
from pathlib import Path

import numpy as np
import pytest

from dynpy.matlab import library, limits, objects
from dynpy.matlab.value_types import FunctionHandle, Map, Object, StructArray
from dynpy.messages.diagnostics import DynpyError

HERE = Path(__file__).parent
RECORD = runpy.run_path(str(HERE / "record.py"))
OBJECTS = FunctionHandle | Map | Object
EFFORT = int(os.environ.get("DYNPY_FUZZ", "1"))
PIECES = re.findall(r"\S+", """( ) [ ] { } , ; : ' " . = == @ ~ - ^ \\ ... % end if for while function try catch case
    else global 0 -1 1e9 NaN Inf 1i [] {} '' x varargin é""") + ["\n", " ", "\0"]  # fmt: skip
ARGUMENTS = re.findall(r"\S+", """0 1 2 -1 0.5 1e9 NaN Inf 1i true [] '' 'a' 'all' "b" [1,2,3] [2;1] [2,1;1,3]
    ones(2,2,2) ['ab';'cd'] {} {1,'a'} {'a';'b'} struct('a',1) struct('a',{1,2}) @sin @(varargin)1
    zeros(0,3) table([1;2]) 2001Q1 dseries([1;2]) datetime(2001,1:2,1) calmonths(1) categorical(1)""")  # fmt: skip


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(limits, "LOOP_PASSES", 50)
    monkeypatch.setattr(limits, "ARRAY_ELEMENTS", 10_000)


def assert_is_value(value):
    """The forms that value_types.py allows."""
    if isinstance(value, np.ndarray):
        assert value.ndim == 2 or (value.ndim > 2 and value.shape[-1] != 1)
        assert value.dtype == object or (value.dtype in (float, complex, bool, "U1") and value.size != 1)
        inner = value.flat if value.dtype == object else ()
    elif isinstance(value, StructArray):
        assert value.items.size != 1
        inner = value.items.flat
    else:
        assert type(value) in (float, complex, bool) or isinstance(value, str | dict | OBJECTS)
        inner = value.values() if isinstance(value, dict) else ()
    for item in inner:
        assert_is_value(item)


def survives(matlab, code):
    matlab.variables.clear()
    try:
        try:
            matlab.run(code)
        except DynpyError as failure:
            assert failure.diagnostics[0].location
        assert_is_value(matlab.variables)
    except Exception as failure:
        failure.add_note(repr(code))
        raise


def mutated(code, chance):
    pieces = re.findall(r"\w+|.", code, re.DOTALL)
    for _ in range(chance.choice((1, 1, 2, 4))):
        at = chance.randrange(len(pieces))
        pieces[at : at + chance.randrange(2)] = chance.choice(([""], [chance.choice(PIECES)], [chance.choice(pieces)]))
    return "".join(pieces)


def test_mutated_snippets(matlab):
    matlab.machine.files.search_path.append(HERE / "functions")
    chance, codes = random.Random(1), [RECORD["code_of"](snippet) for snippet in RECORD["snippets"]()]
    for _ in range(600 * EFFORT):
        survives(matlab, mutated(chance.choice(codes), chance))


def test_every_function_on_odd_arguments(matlab):
    chance = random.Random(2)
    for name in (*library.names(), *sorted(objects.method_names())):
        for _ in range(2 * EFFORT):
            outputs = chance.choice(("", "a = ", "a = ", "[a, b] = "))
            survives(matlab, f"{outputs}{name}({', '.join(chance.choices(ARGUMENTS, k=chance.randrange(4)))})")
