"""`dynpy watch`. An AR(1) with a constant has the steady state c/(1 - rho), which the page must show."""

import os
import signal
import socket

import numpy as np
import pytest
from scipy.io import loadmat

import dynpy
from compat_tests.cli.watching import watching

MODEL = """var y; varexo e; parameters rho c;
@#include "values.inc"
c = constant();
model; y = c + rho*y(-1) + e; end;
steady; shocks; var e; stderr 1; end;
stoch_simul(order=1, irf=8, periods=200);
"""
CONSTANT = "function c = constant()\nc = csvread('c.csv');\nend\n"
GREY = 'class="line previous"'


def steady(value):
    return f"<td>y</td><td>{value}</td>"


def save_by_rename(path, text):
    (draft := path.with_name("draft.tmp")).write_text(text)
    path.rename(path.with_name(f"{path.name}~"))
    draft.rename(path)
    path.with_name(f"{path.name}~").unlink()


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """One process serves all these tests, since starting it is most of their time."""
    model = tmp_path_factory.mktemp("watched") / "m.mod"
    model.write_text("var y;")
    with watching(model) as watched:
        watched.page_with("1 variable")
        yield model, watched


@pytest.fixture
def watch(project, request):
    model, watched = project
    for name, text in {"values.inc": "rho = 0.5;", "constant.m": CONSTANT, "c.csv": "1"}.items():
        model.with_name(name).write_text(text)
    model.write_text(f"{MODEL}disp('{request.node.name}');")
    watched.page_with(request.node.name)
    return model, watched


def test_every_input_is_watched_and_the_last_responses_stay_in_grey(watch):
    model, watched = watch
    save_by_rename(model.with_name("values.inc"), "rho = 0.75;")
    page = watched.page_with(steady(4))
    assert GREY in page and "rho from 0.5 to 0.75" in page
    model.with_name("c.csv").write_text("2")
    watched.page_with(steady(8))
    model.with_name("constant.m").write_text(CONSTANT.replace("c = csv", "c = 3*csv"))
    watched.page_with(steady(24))
    save_by_rename(model, MODEL.replace("c + rho", "2*c + rho"))
    watched.page_with(steady(48))


def test_a_new_steady_state_file_is_noticed(watch):
    model, watched = watch
    file = model.with_name("m_steadystate.m")
    file.write_text("function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\nerror('my own words');\n")
    watched.page_with("my own words")
    file.unlink()
    assert "my own words" not in watched.page_with("</html>")


def test_a_mistake_stands_above_the_last_good_results(watch):
    model, watched = watch
    model.write_text(MODEL.replace("rho*y", "roh*y"))
    page = watched.page_with("The run failed")
    assert page.index("roh") < page.index(steady(2))
    model.write_text(MODEL.replace("c + rho", "5*c + rho"))
    assert "The run failed" not in watched.page_with(steady(10))


def test_a_rerun_has_exactly_the_numbers_of_a_fresh_run(watch):
    model, watched = watch
    model.with_name("values.inc").write_text("rho = 0.9;")
    watched.page_with(steady(10))
    results = model.parent / "m" / "Output" / "m_results.mat"
    rerun = loadmat(results, simplify_cells=True)["oo_"]
    dynpy.run(model, "nograph", quiet=True)
    fresh = loadmat(results, simplify_cells=True)["oo_"]
    assert rerun.pop("time") != fresh.pop("time") and rerun["endo_simul"].size == 200
    np.testing.assert_equal(rerun, fresh)


def test_a_save_during_a_run_is_not_lost_and_the_runs_own_files_start_none(watch):
    model, watched = watch
    begun, go = model.with_name("begun.csv"), model.with_name("go.csv")
    waits = "csvwrite('begun.csv', now); x = csvread('begun.csv');\nwhile ~exist('go.csv', 'file')\nend\n"
    model.write_text(MODEL + waits)
    while not begun.exists():
        watched.next_page()
    model.with_name("values.inc").write_text("rho = 0.8;")
    go.write_text("1")
    watched.page_with(steady(5))
    assert any(watched.next_page() is None for _ in range(3))


def test_only_the_page_is_served_and_only_under_its_own_address(project):
    _, watched = project
    assert watched.get(Host=f"localhost:{watched.port}")[0].status == 200
    refused, text = watched.get(Host=f"elsewhere.example:{watched.port}")
    assert refused.status == 403 and "m.mod" not in text
    assert [watched.get(path)[0].status for path in ("/m.mod", "/../m.mod", "/m/m_report.html")] == [404] * 3


@pytest.mark.skipif(os.name == "nt", reason="a test cannot press Ctrl-C there")
def test_ctrl_c_ends_it_cleanly(write_model):
    with watching(write_model("var y")) as watched:
        watched.page_with("The run failed")
        watched.process.send_signal(signal.SIGINT)
        printed, errors = watched.process.communicate(timeout=60)
        assert watched.process.returncode == 0 and "Stopped watching" in printed and "Traceback" not in errors


def test_a_port_that_cannot_be_used_is_explained(write_model, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("watch", write_model("var y;"), "--port", taken.getsockname()[1])
    assert done.status == 2 and "give another --port" in done.err
    assert command("watch", "m.mod", "--port", 70000).status == 2


@pytest.mark.parametrize("words", [["watch"], ["watch", "nograph"], ["watch.mod"], ["watch", "--report"]])
def test_a_model_named_watch_still_runs(words, write_model, command):
    write_model("var y; model; y = 7; end; steady;", "watch.mod")
    done = command(*words)
    assert done.status == 0 and "STEADY-STATE" in done.out
