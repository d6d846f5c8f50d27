import pytest
from scipy.io import loadmat

import dynpy
from compat_tests.workflows.test_scripts import GENERATED, model

DRIVER = r"""addpath tools
for k = 1:2
    second(k) = solve(k / 4);
end
load model\M_RESULTS
save answers second oo_
"""
SOLVE = """function second = solve(value)
global oo_
cd model
file = fopen('values.inc', 'w'); fprintf(file, 'rho = %g;', value); fclose(file);
dynare m
cd ..
second = oo_.irfs.y_e(2);
"""


def write_projects(write_model):
    files = {"a/main.m": DRIVER, "a/tools/solve.m": SOLVE, "a/model/m.mod": model('@#include "values.inc"')}
    files |= {"a/model/values.inc": "rho = 0.9;", "a/model/m.m": GENERATED, "a/notes.m": "% dynare m\nx = 1;"}
    files |= {"b/all.m": "part;", "b/part.m": "eval(['dynare ' 'm']);", "b/m.mod": model(), "c/alone.mod": model()}
    return {write_model(text, f"lib/{name}"): text for name, text in files.items()}


def check_projects(summary, out):
    assert summary["status"].to_dict() == dict.fromkeys(("a/main.m", "b/all.m", "c/alone.mod"), "ok")
    answers = loadmat(out / "a/main/answers.mat", simplify_cells=True)
    assert answers["second"] == pytest.approx([0.25, 0.5]) and answers["oo_"]["irfs"]["y_e"][1] == 0.5
    assert (out / "a/main/model/m/Output/m_results.mat").is_file()


def test_drivers_run_in_place_of_their_models_and_resume(write_model, tmp_path):
    def batch():
        return dynpy.run_batch("lib", "nograph", output="out", scripts=True, jobs=1, quiet=True)

    files = write_projects(write_model)
    check_projects(batch(), tmp_path / "out")
    assert {path: path.read_text() for path in (tmp_path / "lib").rglob("*.*")} == files
    write_model(model("rho = 0.1;"), "lib/b/m.mod")
    assert batch()["reused"].tolist() == [True, False, True]


def test_a_script_is_not_translated(write_model, command):
    write_projects(write_model)
    assert command("batch", "lib", "--scripts", "--to", "latex", "-o", "out").status == 2
