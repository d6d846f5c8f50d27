"""MAT files as Octave and MATLAB's -v7.3 write them, and files that only look like one."""

import random
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from dynpy.matlab.matfile import read_mat
from dynpy.messages.diagnostics import DynpyError, ModelError, UnsupportedError

SAMPLES = Path(__file__).parent / "samples"
TEXT, HDF5 = ((SAMPLES / name).read_bytes() for name in ("octave_text.mat", "version_73.mat"))
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'0' * 64}\nsize 12345\n"


@pytest.mark.parametrize(
    "content",
    [TEXT, TEXT.replace(b"\n", b"\r\n"), TEXT.decode().encode("utf-16"), HDF5],
    ids=["text", "CRLF", "UTF-16", "7.3"],
)
def test_every_value_is_as_the_script_made_it(matlab, content):
    matlab.write("a.mat", content)
    names = list(matlab.run((SAMPLES / "values.m").read_text()))
    matlab.run("s = load('a'); same = @(a, b) isequaln(a, b) && strcmp(class(a), class(b));")
    assert len(names) > 20 and [name for name in names if not matlab.value(f"same(s.{name}, {name})")] == []
    assert list(matlab.value("s.record")) == ["z", "inner"]


def test_what_only_octave_has(matlab):
    matlab.write("saved", TEXT)
    assert matlab.value("isempty(load('saved').handle)")
    matlab.run("load saved missing accented shared")
    assert matlab.value("isnan(missing) && strcmp(accented, 'né') && shared == 3")


def test_a_file_from_matlab_itself():
    """SciPy ships one array saved by MATLAB 7.4 in both formats."""
    folder = Path(scipy.io.matlab.__file__).parent / "tests" / "data"
    if not folder.is_dir():
        pytest.skip("this SciPy has no test data")
    found = read_mat(folder / "testhdf5_7.4_GLNX86.mat")["testdouble"]
    np.testing.assert_array_equal(found, read_mat(folder / "testdouble_7.4_GLNX86.mat")["testdouble"])


@pytest.mark.parametrize("content", [TEXT, HDF5], ids=["text", "7.3"])
def test_commands_and_append_read_them(write_model, run_text, content):
    write_model(content, "a.mat")
    model = "var y; varexo falling; model; y = 2*falling; end; initval_file(datafile=a); simul(periods=3);\n"
    results = run_text(model + "x = 1; save a x -append")
    assert results.path["y"].tolist()[-3:] == pytest.approx([10, 6, 2])
    assert {"x", "matrix"} <= read_mat(Path("a.mat")).keys()


def test_numbers_saved_as_text_under_the_name_mat(matlab):
    assert matlab.run("x = [1 2; 3 4]; save a.mat x -ascii; y = load('a.mat');")["y"].tolist() == [[1, 2], [3, 4]]


def test_a_matrix_cut_short_is_an_error(matlab):
    matlab.write("a.mat", "# name: x\n# type: matrix\n# rows: 2\n# columns: 2\n 1 2\n 3\n")
    with pytest.raises(ModelError, match=r"line 6: 4 number\(s\) are announced, but 3 follow"):
        matlab.run("load a")


def test_damaged_text_gives_values_or_a_message(matlab):
    chance, lines, refused = random.Random(0), TEXT.split(b"\n"), 0
    for _ in range(200):
        damaged = list(lines)
        damaged[chance.randrange(len(lines))] = chance.choice(lines)
        matlab.write("a.mat", b"\n".join(damaged))
        try:
            read_mat(matlab.folder / "a.mat")
        except DynpyError:
            refused += 1
    assert refused > 100


def test_octaves_binary_format_is_named(matlab):
    matlab.write("a.mat", b"Octave-1-L\0\1\0\0\0a")
    with pytest.raises(UnsupportedError, match="Octave's binary format(.|\n)*-v7"):
        matlab.run("load a")


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("a.mat", "load a"),
        ("a.mat", "initval_file(datafile=a);"),
        ("a.csv", "initval_file(datafile=a);"),
        ("a.xlsx", "xlsread('a');"),
        ("a.txt", "f = fopen('a.txt');"),
        ("a.txt", "load_params_and_steady_state('a.txt');"),
        ("a.m", "x = a(1);"),
        ("a.mod", '@#include "a.mod"'),
        ("m.mod", ""),
    ],
)
def test_a_git_lfs_pointer_is_named(write_model, command, name, use):
    model = write_model(f"var y; model; y = 0.5*y(-1); end;\n{use}\n")
    write_model(POINTER, name)
    outcome = command(model)
    assert outcome.status == 1 and f"{name}' is a Git LFS pointer" in outcome.err and "git lfs pull" in outcome.err
