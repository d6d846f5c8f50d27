from pathlib import Path

import pytest

import dynpy

FILES = {
    "m.mod": """var y; varexo e; parameters a; external_function(name=twice);
@#include "values.inc"
addpath('tools');
level = load('data/level.txt') + kit.one();
a = level;
// unused is named only in this comment
model; y = twice(a) + e; end; steady;""",
    "values.inc": "a = 0;\n",
    "m_steadystate.m": "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\n"
    "params = M_.params; check = 0; ys = doubled(params(1));\n",
    "twice.m": "function y = twice(x)\ny = 2*x;\n",
    "tools/doubled.m": "function y = doubled(x)\ny = x' + x'; % not 'unused'\n",
    "+kit/one.m": "function y = one()\ny = 1;\n",
    "data/level.txt": "2\n",
    "unused.m": "error('no');\n",
}


@pytest.fixture
def translate(write_model, command):
    for name, text in FILES.items():
        write_model(text, f"old/{name}")
    return lambda output: command("translate", "old/m.mod", "--to", "dynare", "-o", output)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()}


def test_the_translation_runs_in_its_new_folder(translate):
    outcome = translate("new/n.mod")
    assert outcome.status == 0 and "not translated" not in outcome.err and "twice.m" in outcome.err
    assert files_in("new") == {"n.mod", "n_steadystate.m", "twice.m", "tools/doubled.m", "+kit/one.m", "data/level.txt"}
    assert "= n_steadystate(ys" in Path("new/n_steadystate.m").read_text()
    assert dynpy.run("new/n.mod", "nograph").workspace["oo_"]["steady_state"] == pytest.approx(6)
    assert translate("new/n.mod").status == 0


def test_beside_its_source_only_the_steady_state_file_is_copied(translate):
    translate("old/n.mod")
    assert files_in("old") == {*FILES, "n.mod", "n_steadystate.m"}


def test_a_different_file_is_never_replaced(translate, write_model):
    write_model("mine", "new/twice.m")
    outcome = translate("new/n.mod")
    assert outcome.status == 2 and "twice.m" in outcome.err
    assert files_in("new") == {"twice.m"} and Path("new/twice.m").read_text() == "mine"


def test_a_file_outside_the_models_folder_is_named_and_not_copied(write_model, command):
    write_model("1\n", "far.csv")
    write_model("var y;\nv = csvread('../far.csv');\nmodel; y = 1; end;", "old/m.mod")
    outcome = command("translate", "old/m.mod", "--to", "dynare", "-o", "deep/new/m.mod")
    assert "far.csv is not copied" in outcome.err and files_in("deep") == {"new/m.mod"}


def test_another_models_steady_state_file_is_pointed_out(write_model, command):
    write_model("mine", "n_steadystate.m")
    outcome = command("translate", write_model("var y; model; y = 1; end;"), "--to", "dynare", "-o", "n.mod")
    assert "n_steadystate.m is not this model's" in outcome.err
