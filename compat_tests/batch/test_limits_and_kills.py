"""A model that hangs, swells or crashes, and a batch that is stopped."""

import signal
import sys

import psutil
import pytest

from compat_tests.batch.library import HANG, HOG, is_gone, is_running, model, redone, rows, start, statuses, until

MARKED_HANG = "v = 1; save started.mat v\n" + HANG


def test_a_limit_costs_only_that_model(write_model, command, tmp_path):
    write_model(model(after=HANG), "lib/a.mod")
    write_model(model(), "lib/b.mod")
    assert command("batch", "lib", "-o", "out", "-j", "1", "--time-limit", "3").status == 1
    assert statuses(tmp_path / "out") == {"a.mod": "timeout", "b.mod": "ok"}
    command("batch", "lib", "-o", "out", "--time-limit", "2")
    assert redone(tmp_path / "out") == set()

    write_model(model(after=HOG), "lib/a.mod")
    write_model(model(), "lib/c.mod")
    command("batch", "lib", "-o", "out", "-j", "1", "--memory-limit", "400")
    assert statuses(tmp_path / "out") == {"a.mod": "memory", "b.mod": "ok", "c.mod": "ok"}
    command("batch", "lib", "-o", "out", "--memory-limit", "450")
    assert redone(tmp_path / "out") == {"a.mod"}


@pytest.fixture
def stuck_batch(write_model, tmp_path):
    """A batch that has finished a.mod and hangs in b.mod, and its worker."""
    if sys.platform == "win32":
        pytest.skip("needs POSIX signals")
    for name in "abc":
        write_model(model(after=MARKED_HANG if name == "b" else ""), f"lib/{name}.mod")
    with start("lib", "-o", "out", "-j", "1") as batch:
        try:
            until(lambda: is_running(tmp_path / "out", "started.mat") or batch.poll() is not None)
            assert batch.poll() is None, batch.communicate()[0]
            (worker,) = psutil.Process(batch.pid).children()
            yield batch, worker
        finally:
            batch.kill()


def test_a_crash_costs_only_that_model_and_a_second_batch_is_turned_away(stuck_batch, command, tmp_path):
    batch, worker = stuck_batch
    second = command("batch", "lib", "-o", "out")
    assert second.status == 2 and "another batch" in second.err
    worker.send_signal(signal.SIGSEGV)
    assert "Traceback" not in batch.communicate()[0] and batch.returncode == 1
    assert statuses(tmp_path / "out") == {"a.mod": "ok", "b.mod": "crashed", "c.mod": "ok"}
    assert "SIGSEGV" in rows(tmp_path / "out")["b.mod"]["cause"]


@pytest.mark.parametrize("stop", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_stopped_batch_leaves_no_worker_and_resumes(stop, stuck_batch, write_model, command, tmp_path):
    batch, worker = stuck_batch
    batch.send_signal(stop)
    assert "Traceback" not in batch.communicate()[0]
    assert batch.returncode == (130 if stop == signal.SIGINT else -stop)
    until(lambda: is_gone(worker))
    assert statuses(tmp_path / "out")["b.mod"] == "pending" and not (tmp_path / "out/b").exists()
    write_model(model(), "lib/b.mod")
    assert command("batch", "lib", "-o", "out", "-j", "1").status == 0
    assert redone(tmp_path / "out") == {"b.mod", "c.mod"}
