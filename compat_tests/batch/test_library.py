"""Running and translating a tree."""

import csv
import json
import os
from html.parser import HTMLParser

import pytest

import dynpy
from compat_tests.batch.library import model, redone, rows, snapshot, statuses, steady, write_scattered

CONTINUOUS = "var(state) k;\nmodel;\ndiff(k) = 1 - k;\nend;\ninitval; k = 0; end;\nsimulate(T=4, N=8);\n"


def test_the_tree_is_mirrored_and_each_file_gets_its_status(write_model, command, tmp_path):
    write_model(model(), "lib/m.mod")
    write_model(model("level = 7;"), "lib/m.dyn")
    write_model(model("level = 2;"), "lib/deep/er/m.mod")
    write_model(model().replace("+ level", "+ levle"), "lib/typo.mod")
    write_model(model().replace("+ level", "+ other"), "lib/typo2.mod")
    write_model(model(after="bvar_density 2;"), "lib/estimates.mod")
    write_model('var x;\n@#include "equations.mod"\nsteady;\n', "lib/whole.mod")
    write_model("model;\nx = 0.5*x(-1) + 4;\nend;\n", "lib/equations.mod")
    write_model("var y;\n", "lib/declarations.mod")
    write_model('@#include "loop.mod"\n', "lib/loop.mod")
    write_model(model(), "lib/m_macroexp.mod")
    write_model("jobs: {}\n", "lib/ci.yml")
    done, out = command("batch", "lib", "-o", "out", "-j", "2", "nograph"), tmp_path / "out"
    assert done.status == 1
    assert statuses(out) == {
        **dict.fromkeys(["m.mod", "m.dyn", "deep/er/m.mod", "whole.mod"], "ok"),
        **dict.fromkeys(["typo.mod", "typo2.mod", "loop.mod"], "failed"),
        **dict.fromkeys(["equations.mod", "declarations.mod"], "fragment"),
        "estimates.mod": "unsupported",
    }
    found = [steady(out / "m"), steady(out / "m_dyn", "m"), steady(out / "deep/er/m"), steady(out / "whole")]
    assert found == pytest.approx([2, 14, 4, 8])
    typo, other = rows(out)["typo.mod"], rows(out)["typo2.mod"]
    assert "levle" in typo["cause"] and typo["place"] == "typo.mod:5:17" and typo["group"] == other["group"]
    assert "levle" in (out / "typo.log").read_text()
    assert str(out / "m" / "Output") in (out / "m.log").read_text()
    assert json.loads((out / "summary.json").read_text())["format"] == 1
    assert "4 ok, 2 fragment, 3 failed, 1 unsupported" in done.out and "10/10" in done.err


def test_a_model_reads_back_its_own_files_and_leaves_the_inputs_alone(write_model, command, tmp_path):
    setup = """
        v = 3; save('stale.txt', 'v', '-ascii');
        f = fopen('notes/kept.txt', 'a'); fprintf(f, '4\\n'); fclose(f);
        mkdir('made'); cd('made'); w = 10; save w.mat w; cd('..'); clear w; load made/w.mat
        save(fullfile(pwd, 'absolute.mat'), 'v'); delete('notes/other.txt');
        total = load('stale.txt') + sum(load('notes/kept.txt')) + w + numel(dir('notes/*.txt'));
        level = total;"""
    after = "simul(periods=2);\ndynasave('saved');\nsave_params_and_steady_state('values.txt');"
    write_model(model(setup, after), "lib/m.mod")
    write_model("// --+ options: savemacro=" + str(tmp_path / "lib/x.txt") + " +--\n" + model(), "lib/sly.mod")
    for name, text in {"stale.txt": "100\n", "notes/kept.txt": "1\n", "notes/other.txt": "0\n"}.items():
        write_model(text, f"lib/{name}")
    before = snapshot(tmp_path / "lib")
    for path in before:
        path.chmod(0o555 if path.is_dir() else 0o444)
    command("batch", "lib", "-o", "out", "-j", "1", "nograph")
    assert snapshot(tmp_path / "lib") == before
    assert rows(tmp_path / "out")["m.mod"]["cause"] == ""
    assert steady(tmp_path / "out/m") == pytest.approx(2 * (3 + 5 + 10 + 2))
    for name in ("stale.txt", "notes/kept.txt", "made/w.mat", "absolute.mat", "saved.mat", "values.txt"):
        assert (tmp_path / "out/m" / name).is_file()
    assert "does not write among its inputs" in rows(tmp_path / "out")["sly.mod"]["cause"]


def test_a_rerun_does_only_what_is_missing_or_changed(write_model, command, tmp_path, monkeypatch):
    answers, out = write_scattered(write_model), tmp_path / "out"
    write_model(model('@#include "late.inc"'), "lib/c/late.mod")
    write_model(model(), "lib/d/plain.mod")
    write_model(model(after="v = 1; save old.mat v"), "lib/d/saves.mod")

    def rerun(*more):
        command("batch", "lib", "-o", "out", "-j", "1", "nograph", "-Ielsewhere", *more)
        return redone(out)

    everything = rerun()
    assert {name: steady(out / name) for name in answers} == pytest.approx(answers)
    assert len(everything) == 8 and rerun() == set()

    write_model("level = 30;\n", "shared/level.inc")
    write_model("function v = helper()\nv = 40;\nend\n", "shared/code/helper.m")
    write_model("level = 1;\n", "lib/c/late.inc")
    write_model(model(), "lib/d/saves.mod")
    os.utime(tmp_path / "lib/d/plain.mod")
    assert rerun() == {"a/included.mod", "a/called.mod", "c/late.mod", "d/saves.mod"}
    assert [steady(out / "a/included"), steady(out / "a/called")] == pytest.approx([60, 80])
    assert not (out / "d/saves/old.mat").exists()

    write_model("50\n", "lib/data/part2.txt")
    write_model("1\n", "lib/local/table/three.txt")
    write_model(
        "function [y, p, check] = plain_steadystate(y, x, M, o)\ny = 2; p = M.params; check = 0;\n",
        "lib/d/plain_steadystate.m",
    )
    (out / "c/late/Output/late_results.mat").unlink()
    assert rerun() == {"b/loaded.mod", "local/listed.mod", "d/plain.mod", "c/late.mod"}

    assert rerun("--set", "level=2") == everything
    assert steady(out / "b/loaded") == pytest.approx(4)
    monkeypatch.setattr("dynpy.batch.jobs.VERSION", "99")
    assert rerun("--set", "level=2") == everything


def test_nothing_passes_from_one_model_to_the_next(write_model, command, tmp_path):
    text = model(
        "global g\nv = randn() + numel(g) + exist('left.mat', 'file');\nlevel = v;", "g = 1:5; save left.mat g"
    )
    for name in "abc":
        write_model(text, f"lib/{name}.mod")
    assert command("batch", "lib", "-o", "out", "-j", "1").status == 0
    alone = dynpy.run(write_model(text, "alone/m.mod"), quiet=True).steady_state["x"]
    assert [steady(tmp_path / "out" / name) for name in "abc"] == [alone] * 3


def test_options_pass_through_and_inputs_of_one_name_stay_apart(write_model, command, tmp_path):
    for folder in ("one", "two"):
        write_model(model("level = @{n}*@{flag == 1};"), f"{folder}/m.mod")
    done = command("batch", "one", "savemacro", "-o", "one/out", "two/m.mod", "-Dn=4", "-Dflag", "--compat", "5", "-j1")
    assert done.status == 0
    assert [steady(tmp_path / f"one/out/{folder}/m") for folder in ("one", "two")] == pytest.approx([8, 8])
    assert (tmp_path / "one/out/two/m/m-macroexp.mod").is_file()
    command("batch", "one", "two", "-o", "one/out", "savemacro", "-Dn=4", "-Dflag", "--compat", "5")
    assert redone(tmp_path / "one/out") == set()


def test_a_mixed_library_is_translated(write_model, tmp_path):
    write_model(CONTINUOUS, "lib/sub/c.mod")
    write_model(model('@#include "part.mod"'), "lib/d.mod")
    write_model("level = 3;\n", "lib/part.mod")
    summary = dynpy.run_batch("lib", output="out", to="dynare", step=0.25, jobs=1, quiet=True)
    assert summary["status"].to_dict() == {"d.mod": "ok", "part.mod": "fragment", "sub/c.mod": "ok"}
    assert summary.loc["sub/c.mod", "output"] == "sub/c.mod"
    path = dynpy.run("out/sub/c.mod", quiet=True, save=False).path["k"]
    assert path[16] == pytest.approx(1 - (0.875 / 1.125) ** 16)
    assert dynpy.run("out/d.mod", quiet=True, save=False).steady_state["x"] == pytest.approx(6)


def test_names_and_causes_stay_text(write_model, command, tmp_path):
    name = '=1+1 <img src=x onerror="a()">#.mod'
    write_model(model(after="error('=cmd <script>alert(1)</script>');"), f"lib/{name}")
    command("batch", "lib", "-o", "out")
    (row,) = csv.DictReader((tmp_path / "out/summary.csv").open(newline=""))
    assert row["file"] == f"'{name}" and not row["cause"].startswith("=") and "<script>" in row["cause"]
    tags, texts, reader = [], [], HTMLParser()
    reader.handle_starttag, reader.handle_data = lambda *found: tags.append(found), texts.append
    reader.feed((tmp_path / "out/index.html").read_text())
    assert name in texts and not {"img", "script"} & {tag for tag, _ in tags}
    assert all(dict(attributes)["href"].startswith("./") for tag, attributes in tags if tag == "a")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("lib -o lib", "is an input folder"),
        ("lib -o .", "holds the input"),
        ("lib/sub/m.mod -o lib/sub", "is an input folder"),
        ("lib -o lib/sub", "which no batch wrote"),
        ("lib -o later", "from a later dynpy"),
        ("empty -o out", "no model file in"),
        ("lib missing.mod -o out", "no model file 'missing.mod'"),
        ("lib -o out nograf", "did you mean 'nograph'"),
        ("lib -o out --step 1", "add --to"),
        ("lib -o out --to julia", "not a language"),
        ("lib -o out -j 0", "at least 1"),
        ("lib -o out --time-limit nan", "positive number"),
        ("lib -o out --sweep level=1:2:3", "one model"),
        ("lib/m.mod -o out --sweep level=1:2", "NAME=A:B:N"),
        ("lib/m.mod -o out --sweep level=1:inf:3", "NAME=A:B:N"),
        ("lib/m.mod -o out --sweep levl=1:2:3", "did you mean 'level'"),
        ("lib/m.mod -o out --sweep level=1,2 --set level=1", "both set and swept"),
    ],
)
def test_a_bad_command_line_is_refused_before_anything_runs(arguments, message, write_model, command, tmp_path):
    write_model(model(), "lib/m.mod")
    write_model(model(), "lib/sub/m.mod")
    write_model("", "empty/notes.txt")
    write_model('{"format": 2}', "later/.dynpy-batch/format.json")
    before, done = snapshot(tmp_path / "lib"), command("batch", *arguments.split())
    assert done.status == 2 and message in done.err
    assert snapshot(tmp_path / "lib") == before and not (tmp_path / "out").exists()


def test_a_damaged_record_is_redone_and_deletes_nothing_outside(write_model, command, tmp_path):
    for name in "ab":
        write_model(model(), f"lib/{name}.mod")
    command("batch", "lib", "-o", "out", "-j", "1")
    cut, forged = (tmp_path / "out/.dynpy-batch/records").iterdir()
    record = json.loads(forged.read_text())
    record["outcome"]["files"] = ["../lib/a.mod", str(tmp_path / "lib/b.mod")]
    forged.write_text(json.dumps(record | {"key": ""}))
    cut.write_text(cut.read_text()[:40])
    assert command("batch", "lib", "-o", "out", "-j", "1").status == 0
    assert redone(tmp_path / "out") == {path.name for path in (tmp_path / "lib").iterdir()} == {"a.mod", "b.mod"}
