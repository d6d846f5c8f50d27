"""The command line, and the files that a run leaves."""

import errno
import json
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy.io import loadmat

from compat_tests.samples import BROCK_MIRMAN, SHOCK, SIMULATE, capital_path, steady_capital

GOOD = BROCK_MIRMAN + SHOCK + SIMULATE
PATH = capital_path({2: 1.1, 3: 1.1})


def saved(name="m", folder="."):
    return loadmat(Path(folder) / name / "Output" / f"{name}_results.mat", simplify_cells=True)


def snapshot(folder="m"):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_a_run_writes_results_tables_figures_and_a_log(write_model, command):
    write_model(GOOD + "rplot c k;")
    assert command("m", "-o", "out.csv").status == 0
    results = saved()
    assert results["oo_"]["endo_simul"][1, :21] == pytest.approx(PATH)
    assert results["oo_"]["exo_simul"][:5].tolist() == [1, 1, 1.1, 1.1, 1]
    assert list(results["M_"]["endo_names"][:2]) == ["c", "k"]
    assert results["options_"]["periods"] == 60
    assert pandas.read_csv("out.csv", index_col="period")["k"].loc[:20].to_numpy() == pytest.approx(PATH)
    assert Path("m/Output/m_path.csv").read_text() == Path("out.csv").read_text()
    assert Path("m/graphs/SimulatedTrajectory_c.png").read_bytes().startswith(b"\x89PNG")
    assert "STEADY-STATE RESULTS" in Path("m.log").read_text()


def test_a_later_run_removes_the_tables_that_it_outdates_and_no_others(write_model, command):
    command(write_model(GOOD), "nograph")
    Path("m/Output/m_mine.csv").write_text("kept")
    command(write_model(BROCK_MIRMAN), "nograph")
    assert sorted(path.name for path in Path("m/Output").glob("*.csv")) == ["m_mine.csv", "m_steady_state.csv"]


def test_first_line_options_and_defines(write_model, command, tmp_path):
    write_model("beta = @{b};", "parts/value.inc")
    text = "// --+ options: nograph nolog -Db=0.5 +--" + GOOD.replace("beta = 0.9;", '@#include "value.inc"')
    assert command("run", write_model(text), "-Iparts", "-Db=0.8").status == 0
    assert saved()["oo_"]["steady_state"][1] == pytest.approx(steady_capital(beta=0.8))
    assert not (tmp_path / "m" / "graphs").exists()
    assert not (tmp_path / "m.log").exists()


def test_set_replaces_a_parameter_and_what_is_computed_from_it_follows(write_model, command):
    write_model(BROCK_MIRMAN.replace("beta = 0.9;", "beta = 2*alpha;"))
    assert command("m.mod", "--set", "alpha=0.3").status == 0
    assert saved()["oo_"]["steady_state"][1] == pytest.approx(steady_capital(0.3, 0.6))


def test_onlymacro_and_onlyjson_stop_early(write_model, command):
    write_model("@#define n = 2\nvar x@{n};\nmodel; x2 = 1; end; steady;")
    assert command("m.mod", "savemacro=flat.mod", "onlymacro").status == 0
    assert "var x2;" in Path("flat.mod").read_text()
    assert command("m.mod", "json=parse", "onlyjson").status == 0
    assert json.loads(Path("m/model/json/modfile.json").read_text())["endogenous"][0]["name"] == "x2"
    assert not Path("m/Output").exists()


def test_nostrict_makes_an_unknown_name_exogenous(write_model, command):
    write_model("var y spare; model; y = 2 + e; end; steady;")
    assert command("m.mod").status == 1
    assert command("m.mod", "nostrict").status == 0
    assert (saved()["M_"]["exo_names"], saved()["oo_"]["steady_state"]) == ("e", 2)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["m.mod", "nogrph"], "did you mean 'nograph'"),
        (["mm.mod"], "did you mean 'm.mod'"),
        (["m.mod", "--compat", "4"], "--compat"),
        (["m.mod", "--set", "alpha"], "NAME=NUMBER"),
        (["m.mod", "--set", "alpah=1"], "did you mean 'alpha'"),
        (["m.mod", "--solver", "fastest"], "superlu"),
        (["m.mod", "json=all"], "json=parse"),
        (["m.mod", "-o", "m.mod"], "the model file itself"),
        (["run"], "MODEL.mod"),
    ],
)
def test_a_bad_command_line_gives_status_2(arguments, words, write_model, command):
    write_model(GOOD)
    outcome = command(*arguments)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_refused_command_gives_status_3_and_keeps_the_results_so_far(write_model, command):
    outcome = command(write_model(GOOD + "varobs c;\nbvar_density 2;\n"), "nograph")
    assert outcome.status == 3
    assert "m.mod:17:1" in outcome.err
    assert saved()["oo_"]["endo_simul"][1, :21] == pytest.approx(PATH)


def test_a_failure_leaves_earlier_results_whole(write_model, command):
    command(write_model(GOOD), "nograph")
    before = snapshot()
    outcome = command(write_model(GOOD.replace("values 1.1", "values -5")), "nograph")
    assert outcome.status == 1
    assert "from an earlier run" in outcome.out
    assert before.items() <= snapshot().items()


@pytest.mark.parametrize(("fault", "status"), [(OSError(errno.ENOSPC, "No space left"), 1), (KeyboardInterrupt(), 130)])
def test_a_fault_while_writing_leaves_earlier_results_whole(fault, status, write_model, command, monkeypatch):
    command(write_model(GOOD), "nograph")
    before, write_bytes = snapshot(), Path.write_bytes

    def fail_on_the_results_file(path, data):
        write_bytes(path, data[:100])
        if data.startswith(b"MATLAB"):
            raise fault

    monkeypatch.setattr(Path, "write_bytes", fail_on_the_results_file)
    assert command("m.mod", "nograph", "--set", "beta=0.5").status == status
    assert snapshot() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"])
@pytest.mark.parametrize("line_end", ["\r", "\r\n"])
def test_encoding_line_ends_and_path_change_nothing(encoding, line_end, write_model, command):
    text = ("// Modèle à deux équations\n" + GOOD.replace("beta = ", "beta\N{NO-BREAK SPACE}= ")).replace(
        "\n", line_end
    )
    assert command(write_model(text.encode(encoding), "mes modèles/été 1.mod"), "nograph").status == 0
    assert saved("été 1", "mes modèles")["oo_"]["endo_simul"][1, :21] == pytest.approx(PATH)


def test_saving_and_loading_values(write_model, command):
    saving = "dynatype('paths.txt') k; dynasave(paths) k z; save_params_and_steady_state('values.txt');"
    assert command(write_model(GOOD + saving), "nograph").status == 0
    assert np.loadtxt("paths.txt", skiprows=1)[:21] == pytest.approx(PATH, rel=1e-7)
    assert loadmat("paths.mat")["k"][0, :21] == pytest.approx(PATH)
    flipped = "var beta c; varexo z; parameters alpha k; load_params_and_steady_state('values.txt');"
    flipped += BROCK_MIRMAN[BROCK_MIRMAN.index("model;") : BROCK_MIRMAN.index("initval")].replace("k(-1)", "k")
    assert command(write_model(flipped + "k = 1.1*k; steady;", "flipped.mod")).status == 0
    assert saved("flipped")["oo_"]["steady_state"][0] == pytest.approx(0.9 * 1.1**0.6)


def test_a_file_cannot_write_outside_its_folder(write_model, command, tmp_path, monkeypatch):
    monkeypatch.chdir(write_model(GOOD + "dynatype('../escaped.txt');", "inner/m.mod").parent)
    assert command("m.mod", "nograph").status == 3
    assert not (tmp_path / "escaped.txt").exists()


def test_an_empty_file_replaces_nothing(write_model, command):
    command(write_model("var y; model; y = 2; end; steady;"))
    assert "holds no statement" in command(write_model("")).err
    assert saved()["oo_"]["steady_state"] == 2


def test_a_series_file_with_a_title_a_text_column_and_a_total(write_model, command):
    write_model("Output by quarter\n\ndate;y;note\n2020Q1;1,5;first\n2020Q2;2,5;last\nTotal;4;\n", "data.csv")
    assert command(write_model("d = dseries('data.csv');\nfprintf('%g ', d.data)")).out.startswith("1.5 2.5 \n")
