"""Dynare 6 syntax is tested against what Dynare 5.3 gave for an equivalent file in models/equivalents/."""

from pathlib import Path

import numpy as np

from compat_tests.records import read_record

FOLDER = Path(__file__).parent / "models" / "equivalents"
ECONOMY = "var c k y;\n" + (FOLDER / "economy.inc").read_text()


def recorded(name, field="endo_simul"):
    return np.array(read_record(FOLDER / f"{name}.mod", 5)[f"oo_.{field}"])


def assert_matches(oo, name):
    for field in ("endo_simul", "exo_simul", "steady_state", "exo_steady_state"):
        expected = recorded(name, field)
        got = oo[field] if field.startswith("exo") else oo[field][: len(expected)]
        np.testing.assert_allclose(got, expected, rtol=1e-8, atol=1e-10, err_msg=field)
