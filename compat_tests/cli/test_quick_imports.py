"""A small run loads no heavy module that it does not need, and those that it skips still work afterwards."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAVY = {"scipy.linalg", "scipy.io", "scipy.optimize", "scipy.special", "pandas", "matplotlib", "numba", "sympy"}


@pytest.mark.parametrize("name", ["growth.mod", "business_cycle.mod"])
def test_a_rerun_loads_nothing_heavy(tmp_path, name):
    shutil.copy(EXAMPLES / name, tmp_path)
    code = "import os, sys; from dynpy.cli.process import script; os._exit = lambda _: print(*sys.modules); script()"
    environment = os.environ | {"DYNPY_CACHE": str(tmp_path / "cache")}
    command = [sys.executable, "-c", code, name, "nograph"]
    first, second = (
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert HEAVY & set(first.stdout.splitlines()[-1].split()) == {"sympy"}
    assert HEAVY & set(second.stdout.splitlines()[-1].split()) == set()


def test_scipy_loads_whole_after_its_parts():
    code = """if True:
        import dynpy.numerics.scipy_parts, scipy.linalg, scipy.sparse.csgraph
        assert scipy.linalg.det([[2, 1], [1, 2]]) == 3 and scipy.linalg.lapack.dgetrf([[4.0]])[0] == 4
        assert scipy.sparse.csgraph.connected_components(scipy.sparse.eye(3))[0] == 3"""
    subprocess.run([sys.executable, "-c", code], check=True)
