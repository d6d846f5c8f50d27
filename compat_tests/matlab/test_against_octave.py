"""Each snippet gives the class, size and elements that Octave gave, or fails where Octave failed."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

from dynpy.matlab.arrays import class_of, elements, fields_of, shape_of, text, vector
from dynpy.matlab.value_types import cell_column
from dynpy.messages.diagnostics import ModelError

HERE = Path(__file__).parent
RECORD = runpy.run_path(str(HERE / "record.py"))
ANSWERS = dict(map(json.loads, RECORD["ANSWERS"].read_text("utf-8").splitlines()))


def assert_same(value, recorded):
    kind, shape, body = recorded
    assert class_of(value) == kind
    # dynpy has one empty row of characters, where Octave has 0x0 and 1x0.
    assert list(shape_of(value)) == ([0, 0] if kind == "char" and shape == [1, 0] else shape)
    if kind == "char":
        assert text(value) == body
    elif kind == "cell":
        for item, expected in zip(elements(value), body, strict=True):
            assert_same(item, expected)
    elif kind == "struct":
        assert_same(cell_column(fields_of(value)), body[0])
        assert_same(cell_column(item[name] for item in elements(value) for name in fields_of(value)), body[1])
    else:
        flat = vector(value)
        flat = np.concatenate([flat.real, flat.imag]) if flat.dtype.kind == "c" else flat
        np.testing.assert_allclose(flat, body, rtol=1e-10, atol=1e-12)


def assert_answer(matlab, code, snippet, recorded):
    if recorded == "error":
        assert "% fails" in snippet, "Octave failed on a snippet that is not meant to"
        with pytest.raises(ModelError):
            matlab.run(code)
    else:
        assert_same(matlab.run(code)["answer"], recorded)


def test_every_snippet_has_a_recorded_answer():
    assert set(RECORD["snippets"]()) == set(ANSWERS)


@pytest.mark.parametrize("snippet", ANSWERS)
def test_snippet(matlab, snippet):
    matlab.machine.files.search_path.append(HERE / "functions")
    assert_answer(matlab, RECORD["code_of"](snippet), snippet, ANSWERS[snippet])
