"""Against a real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys

import psutil
import pytest

import dynpy
from compat_tests.batch.library import (
    HANG,
    is_gone,
    model,
    redone,
    rows,
    start,
    statuses,
    steady,
    until,
    write_scattered,
)
from compat_tests.batch.test_projects import check_projects, write_projects
from dynpy.batch.remote import inside

distributed = pytest.importorskip("distributed")
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address, and each worker by its own folder."""
    home, started = tmp_path_factory.mktemp("cluster"), []

    def launch(*words):
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(subprocess.Popen([sys.executable, "-m", "dask", *map(str, words), *LOOPBACK], cwd=home, **quiet))
        return started[-1]

    try:
        launch("scheduler", "--port", 0, "--scheduler-file", card := home / "scheduler.json")
        until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address, plain = json.loads(card.read_text())["address"], ("--nthreads", 1, "--no-nanny", "--local-directory")
        workers = {home / name: launch("worker", address, *plain, home / name) for name in "ab"}
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_each_model_gets_the_files_it_needs_and_its_limits(cluster, write_model, command, tmp_path):
    answers, out = write_scattered(write_model), tmp_path / "out"
    write_model(model(after=HANG), "lib/c/hangs.mod")
    write_model(model('@#include "missing.inc"'), "lib/c/broken.mod")
    write_model(model(after="v = 1; save own.mat v"), "lib/c/saves.mod")
    arguments = ("batch", "lib", "-o", "out", "nograph", "-Ielsewhere", "--time-limit", "6")
    done = command(*arguments, "--scheduler", cluster[0])
    assert "6 ok, 1 failed, 1 timeout" in done.out, done
    assert {name: steady(out / name) for name in answers} == pytest.approx(answers)
    assert (out / "c/saves/own.mat").is_file() and rows(out)["c/broken.mod"]["place"].startswith("broken.mod:3")
    write_model("level = 30;\n", "shared/level.inc")
    command(*arguments)
    assert redone(out) == {"a/included.mod"}


def test_a_sweep_takes_the_same_path(cluster, write_model):
    table = dynpy.sweep(write_model(model()), {"level": [1, 2, 3]}, scheduler=cluster[0], quiet=True)
    assert list(table["steady_state.x"]) == pytest.approx([2, 4, 6])


def test_a_worker_killed_midway_costs_nothing(cluster, write_model, tmp_path):
    address, workers = cluster
    slow = "v = 1; save started.mat v\na = rand(200); began = tic;\nwhile toc(began) < 1, a = inv(a); end\n"
    for number in range(4):
        write_model(model(f"level = {number};", slow), f"lib/m{number}.mod")

    def busy():
        try:
            return next((process for home, process in workers.items() if any(home.rglob("started.mat"))), None)
        except FileNotFoundError:
            return None

    with start("lib", "-o", "out", "--scheduler", address) as batch:
        victim = until(busy)
        children = psutil.Process(victim.pid).children()
        victim.kill()
        printed = batch.communicate()[0]
    assert batch.returncode == 0 and "Traceback" not in printed, printed
    assert set(statuses(tmp_path / "out").values()) == {"ok"}
    assert [steady(tmp_path / f"out/m{number}") for number in range(4)] == pytest.approx([0, 2, 4, 6])
    assert children and until(lambda: all(map(is_gone, children)))


@pytest.mark.parametrize("name", ["../x", "a/../../x", "/x", "a\0"])
def test_a_path_from_another_computer_stays_in_its_folder(name, tmp_path):
    with pytest.raises(dynpy.DynpyError, match="leads out"):
        inside(tmp_path, name)


def test_a_scheduler_that_does_not_answer_is_named(write_model, command, monkeypatch):
    monkeypatch.setattr("dynpy.commands.runtime.workers._CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        done = command("batch", write_model(model()), "-o", "out", "--scheduler", address)
    assert done.status == 2 and f"no Dask scheduler answers at '{address}'" in done.err


def test_a_library_of_projects(cluster, write_model, tmp_path):
    write_projects(write_model)
    summary = dynpy.run_batch("lib", "nograph", output="out", scripts=True, scheduler=cluster[0], quiet=True)
    check_projects(summary, tmp_path / "out")
