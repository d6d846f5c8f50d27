"""Numba is loaded only on request, is not needed, and compiles once for a machine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dynpy

LIKELIHOOD = """
import sys, numpy as np
from dynpy.estimation.filtering.likelihood import log_likelihood
from dynpy.estimation.filtering.options import FilterOptions
from dynpy.estimation.filtering.system import ObservedSystem
noise = ObservedSystem(np.zeros((1, 1)), np.array([0]), np.eye(1), np.eye(1), np.array([0]))
value = log_likelihood(noise, np.ones((20, 1)), FilterOptions(compiled={}))
assert abs(value + 10 * (np.log(2 * np.pi) + 1)) < 1e-12
assert not sys.modules.get("numba")
"""
CACHED = """
import numpy as np
from dynpy.estimation.filtering.compiler import kernel, must_compile
from dynpy.estimation.filtering.primitives import symmetric
first, compiled = must_compile(), kernel(symmetric, True)
compiled(np.eye(2))
print(first, len(compiled.stats.cache_hits))
"""


def python(code, **keywords):
    return subprocess.run([sys.executable, "-B", "-c", code], stdout=subprocess.PIPE, text=True, check=True, **keywords)


def test_one_evaluation_does_not_load_numba():
    python(LIKELIHOOD.format(False))


def test_without_numba_the_same_call_works():
    python("import sys; sys.modules['numba'] = None" + LIKELIHOOD.format(True))


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is named by XDG_CACHE_HOME")
def test_an_install_that_cannot_be_written_to_keeps_its_code_in_the_users_cache(tmp_path):
    pytest.importorskip("numba")
    shutil.copytree(Path(dynpy.__file__).parent, tmp_path / "dynpy", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "dynpy/estimation/filtering/__pycache__").touch()  # a file in the way stops the superuser too
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
    printed = [python(CACHED, cwd=tmp_path, env=environment).stdout.split() for _ in range(2)]
    assert printed == [["True", "0"], ["False", "1"]]
    assert list((tmp_path / "cache").rglob("*.nbc"))
