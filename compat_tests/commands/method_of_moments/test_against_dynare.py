import numpy as np
import pytest

from compat_tests.commands.method_of_moments.cases import AT_START, SEARCHES, dynare, flat

MULTIPLES = {"smm": 3, "smm_third": 2}


def ours(run_text, text):
    return flat(run_text(text).workspace["oo_"]["mom"])


@pytest.mark.parametrize("name", AT_START)
def test_moments_errors_and_the_j_test_at_the_start_values(run_text, name):
    """Dynare leaves the noise of the simulation out of the errors, and multiplies J by what should divide it."""
    found, inflation = ours(run_text, AT_START[name]), 1 + name.startswith("smm") / MULTIPLES.get(name, 7)
    tolerance = 2e-4 if name == "gmm_third" else 1e-5  # its autocovariances at order 3 are approximate
    for path, expected in dynare(name).items():
        factor = inflation**0.5 if "std_at_mode" in path else inflation**-2 if "j_stat" in path else 1
        if inflation == 1 or "p_val" not in path:
            assert found[path] == pytest.approx(factor * np.array(expected), rel=tolerance), path


@pytest.mark.parametrize("name", SEARCHES)
def test_the_estimates(run_text, name):
    found = ours(run_text, SEARCHES[name])
    for path, expected in dynare(name).items():
        if not (name == "gmm_penalized" and "J_test" in path):  # Dynare adds the penalty to J
            assert found[path] == pytest.approx(expected, rel=2e-3, nan_ok=True), path


def test_the_factors_of_a_moment_are_in_dynares_order(run_text):
    labels = list(run_text(AT_START["smm_second"]).tables["matched_moments"].index)
    assert labels[3:8] == ["E[y^2]", "E[c*y]", "E[y*y(-1)]", "E[c*c(1)]", "E[c*y(-2)]"]
