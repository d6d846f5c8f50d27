"""`batch --verify` and `--compare`, on models whose gaps are known."""

import csv
import hashlib
import json
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

import dynpy
from compat_tests.batch.test_cluster import cluster  # noqa: F401
from dynpy.api.arguments import program_from
from dynpy.commands.runtime.settings import Settings
from dynpy.workflows.comparison.verify import verify
from dynpy.workflows.translation.request import Request, translate


def process(rho):
    return (
        f"var z; varexo e;\nmodel; z = {rho}*z(-1) + e; end;\nshocks; var e; stderr 0.1; end; stoch_simul(order=1);\n"
    )


def gap(rho):
    """Of the twin that keeps the variance, read as its mean over each period."""
    return 1 - math.sqrt(-2 * math.log(rho) / (1 - rho**2)) * (1 - rho) / -math.log(rho)


def write_library(write_model):
    write_model(process(0.9), "lib/slow.mod")
    write_model(process(0.05).replace("varexo e;", "varexo e; parameters spare;") + "rplot z;", "lib/sub/fast.mod")
    write_model(process(0.5).replace("+ e", "+ f"), "lib/broken.mod")


def table(folder):
    return {row["file"]: row for row in csv.DictReader(Path(folder, "summary.csv").open())}


def test_a_library_is_ranked_by_gap_with_a_link_to_each_report(write_model, command):
    write_library(write_model)
    done = command("batch", "lib", "--compare", "-o", "out", "-j", "1")
    rows = table("out")
    assert done.status == 1 and list(rows) == ["sub/fast.mod", "slow.mod", "broken.mod"]
    assert [float(rows[name]["gap"]) for name in list(rows)[:2]] == pytest.approx([gap(0.05), gap(0.9)])
    assert [row["verdict"] for row in rows.values()] == ["fair", "close", ""]
    assert f"sub/fast.mod: A little, for z ({gap(0.05):.0%})" in done.out
    links = re.findall(r'href="\./([^"]*report\.html)"', Path("out/index.html").read_text())
    assert links[:2] == ["sub/fast/report.html", "slow/report.html"] and all(
        Path("out", one).is_file() for one in links
    )
    again = dynpy.run_batch("lib", output="out", compare=True, quiet=True)
    assert again["reused"].all() and again["gap"].iloc[0] == pytest.approx(gap(0.05))


def test_only_verify_says_more_than_that_text_was_written(write_model, command):
    write_library(write_model)
    command("batch", "lib", "--to", "econpizza", "-o", "out", "-j", "1")
    page = Path("out/index.html").read_text()
    assert "verdict" not in table("out")["slow.mod"] and "but not solved" in page
    assert "<h1>Translated to econpizza:" in page and "not carried over: stoch_simul, rplot" in page
    command("batch", "lib", "--to", "econpizza", "--verify", "-o", "out", "-j", "1")
    row = table("out")["slow.mod"]
    assert (row["status"], row["verdict"], row["reused"]) == ("ok", "close", "False") and float(row["gap"]) < 1e-12


def test_a_failed_verdict_fails_the_batch(write_model, command):
    # The path stays finite, but the one midpoint step, x - 0.6 = ((x + 0.6)/2)^2, has no real root.
    write_model("var(state) x; model; diff(x) = x^2; end; initval; x = 0.6; end; simulate(T=1, N=50);", "lib/m.mod")
    done = command("batch", "lib", "--to", "dynare", "--step", "1", "--verify", "-o", "out", "-j", "1")
    row = table("out")["m.mod"]
    assert (done.status, row["status"], row["verdict"]) == (1, "ok", "failed") and "did not solve" in row["finding"]
    assert not json.loads(Path("out/summary.json").read_text())["succeeded"]


@pytest.mark.parametrize("target", ["dynare", "dolo", "econpizza"])
def test_a_wrong_translation_is_caught(target):
    program, request = program_from(process(0.5).replace("+ e", "+ 3 + e"), Settings()), Request(target)
    right = translate(program, request)
    assert verify(program, request, right).gap < 1e-9
    for old, new, cause in (("+ 3", "+ 4", "steady state"), ("3 + e", "3 + 2*e", "should be exact")):
        assert old in right.text
        verdict = verify(program, request, replace(right, text=right.text.replace(old, new)))
        assert verdict.failed and cause in verdict.cause


def test_a_source_that_does_not_solve_is_unchecked():
    program = program_from(process(2), Settings())
    assert verify(program, Request("dynare"), translate(program, Request("dynare"))).outcome == "unchecked"


@pytest.mark.parametrize("to", [None, "latex"])
def test_a_folder_of_the_first_release_resumes(to, write_model, tmp_path):
    write_model(process(0.5), "lib/m.mod")
    dynpy.run_batch("lib", "nograph", output="out", to=to, quiet=True)
    (path,) = (tmp_path / "out" / ".dynpy-batch" / "records").iterdir()
    record = json.loads(path.read_text())
    request = to and {"target": to, "step": None, "shock": None, "limit": None}
    task = {"words": ["nograph"], "include_paths": [], "compat": 6, "parameters": {}, "translation": request}
    record["key"] = hashlib.sha256(json.dumps([dynpy.__version__, "m.mod", task], sort_keys=True).encode()).hexdigest()
    released = ("status", "cause", "place", "fix", "seconds", "warnings", "computed", "values", "seen", "files")
    path.write_text(json.dumps(record | {"outcome": {key: record["outcome"][key] for key in released}}))
    assert dynpy.run_batch("lib", "nograph", output="out", to=to, quiet=True)["reused"].all()


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--verify", "add --to"), ("--compare --to dynare", "either"), ("--to latex --verify", "cannot be solved")],
)
def test_flags_that_do_not_go_together(flags, message, write_model, command):
    done = command("batch", write_model(process(0.5)), "-o", "out", *flags.split())
    assert done.status == 2 and message in done.err


def test_a_dynare_translation_runs_from_the_batch_folder(write_model):
    write_model("function r = root()\nr = 0.25;\nend\n", "lib/a/root.m")
    write_model(process("rho").replace("model;", "parameters rho; rho = root();\nmodel;"), "lib/a/z.mod")
    summary = dynpy.run_batch("lib", output="out", to="dynare", verify=True, quiet=True)
    assert list(summary.loc["a/z.mod", ["output", "verdict"]]) == ["a/z.mod", "close"]
    assert dynpy.load("out/a/z.mod").parameters["rho"] == 0.25


def test_on_a_cluster(cluster, write_model):  # noqa: F811
    write_library(write_model)
    ranked = dynpy.run_batch("lib", output="out", compare=True, scheduler=cluster[0], quiet=True)
    assert list(ranked["gap"][:2]) == pytest.approx([gap(0.05), gap(0.9)])
    assert "Does the timing convention" in Path("out/slow/report.html").read_text()
    verified = dynpy.run_batch("lib/slow.mod", output="text", to="dolo", verify=True, scheduler=cluster[0], quiet=True)
    assert verified["verdict"].item() == "close"
