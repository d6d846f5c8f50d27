"""An earlier command's results never pass for those of the last one."""

import numpy as np
import pytest

MODEL = """var y z; varexo e u; parameters rho; rho = 0.5;
model; y = rho*y(-1) + e; z = 0.5*z(+1) + y + u; end;
shocks; var e = 1; var u = 1; end;
"""


def test_responses_of_several_calls_are_gathered_and_listed(run_text):
    text = MODEL + "stoch_simul(irf=2, irf_shocks=(e)) y; stoch_simul(irf=2, irf_shocks=(u)) y;"
    oo = run_text(text).workspace["oo_"]
    assert np.ravel(oo["irfs"]["y_e"]) == pytest.approx([1, 0.5])
    assert list(np.ravel(oo["dynpy_left_over"])) == ["irfs.y_e"]


def test_nothing_is_listed_when_all_is_computed_again(run_text):
    assert "dynpy_left_over" not in run_text(MODEL + "stoch_simul; stoch_simul;").workspace["oo_"]


@pytest.mark.parametrize(
    ("ending", "warns"),
    [
        ("v = oo_.var;", True),
        ("v = oo_.irfs.y_e; w = oo_.var_list;", False),
        ("oo_.var = 0;", False),
        ("options_.nomoments = false;\nstoch_simul;\nv = oo_.var;", False),
    ],
)
def test_reading_a_left_over_result_gets_a_warning(command, write_model, ending, warns):
    outcome = command(write_model(f"{MODEL}stoch_simul;\nrho = 0.9;\nstoch_simul(nomoments);\n{ending}"), "nograph")
    assert outcome.status == 0
    assert ("m.mod:7:1: warning: oo_.var is left from an earlier command" in outcome.err) == warns
    assert ("left from" in outcome.err) == warns


def test_a_failure_leaves_no_earlier_number(run_text):
    text = MODEL + "stoch_simul(noprint, periods=120);\nrho = 2;\nstoch_simul;\nv = oo_.var(1, 1);"
    workspace = run_text(text).workspace
    oo = workspace["oo_"]
    for value in (workspace["v"], oo["mean"], oo["irfs"]["z_u"], np.ravel(oo["autocorr"])[0], oo["endo_simul"]):
        assert np.isnan(value).all()
