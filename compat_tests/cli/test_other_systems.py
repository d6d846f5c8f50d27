"""The command in a Python that lacks what Windows lacks, on a cp1252 console. Its workers inherit the same."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="every other test then does this for real")

LIKE_WINDOWS = """
import fcntl, locale, os, signal, subprocess, sys, types, warnings
import psutil

for name in "fork forkpty killpg setsid wait4 mkfifo getuid geteuid sched_getaffinity O_NOFOLLOW O_DIRECTORY".split():
    vars(os).pop(name, None)
for name in "SIGHUP SIGKILL SIGALRM SIGPIPE SIGUSR1 SIGCHLD SIGQUIT alarm setitimer pthread_sigmask".split():
    vars(signal).pop(name, None)
subprocess.Popen.kill = subprocess.Popen.terminate
sys.modules.update(dict.fromkeys(["fcntl", "resource", "nbklu"]))
sys.modules["msvcrt"] = msvcrt = types.ModuleType("msvcrt")
msvcrt.LK_NBLCK, msvcrt.locking = 2, lambda file, *_: fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
warnings.filterwarnings("error", category=EncodingWarning, module="dynpy")
"""
GREEK = """
var y (long_name='Produktionslücke ŷ'); varexo e; parameters rho (long_name='ρ'); rho = 0.5;
model; y = rho*y(-1) + e; end;
shocks; var e = 1; end;
disp('σ² → ∞')
stoch_simul(order=1, irf=4, tex);
"""


@pytest.fixture
def like_windows(tmp_path):
    (folder := tmp_path / "Mes modèles 模型").mkdir()
    (folder / "é.mod").write_text(GREEK, encoding="utf-8")
    (tmp_path / "sitecustomize.py").write_text(LIKE_WINDOWS)
    changes = {"PYTHONIOENCODING": "cp1252", "PYTHONWARNDEFAULTENCODING": "1", "PYTHONUTF8": "0"}
    environment = os.environ | changes | {"PYTHONPATH": os.pathsep.join((str(tmp_path), str(ROOT)))}

    def call(*words):
        command = [sys.executable, "-m", "dynpy", *words]
        run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="cp1252")
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    call.folder = folder
    return call


def test_a_run_prints_what_the_console_can_and_logs_the_rest(like_windows):
    assert r"\u03c3² \u2192 \u221e" in like_windows("é.mod")
    assert "σ² → ∞" in (like_windows.folder / "é.log").read_text(encoding="utf-8")
    like_windows("é.mod", "nograph")
    assert not list(like_windows.folder.rglob("*.png"))


def test_a_path_is_solved_without_klu(like_windows):
    like_windows("example", "growth")
    like_windows("growth.mod", "nograph", "-o", "path.csv")
    assert (like_windows.folder / "path.csv").read_text().startswith("period,")


def test_a_comparison(like_windows):
    like_windows("compare", "é.mod", "-o", "out")
    assert "Produktionslücke" in (like_windows.folder / "out/report.html").read_text(encoding="utf-8")


def test_a_batch_needs_no_fork(like_windows):
    like_windows("batch", "é.mod", "-o", "out", "nograph")
    assert len(list((like_windows.folder / "out").rglob("é_results.mat"))) == 1


def test_chains_run_in_other_processes_without_fork(like_windows):
    shutil.copy(ROOT / "examples/estimation_data.csv", like_windows.folder / "data.csv")
    estimation = """varobs y; estimated_params; rho, beta_pdf, 0.5, 0.2; end;
        estimation(datafile='data.csv', mh_replic=200, mh_nblocks=2, nodiagnostic);"""
    (like_windows.folder / "e.mod").write_text(GREEK + estimation, encoding="utf-8")
    like_windows("e.mod", "nograph", "-j", "2")
    assert (like_windows.folder / "e/Output/e_posterior.csv").exists()
