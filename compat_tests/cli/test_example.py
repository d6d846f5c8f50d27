from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_every_model_is_listed_with_its_purpose(command):
    lines = {line.split()[0]: line for line in command("example").out.splitlines() if line.startswith("  ")}
    assert {path.relative_to(EXAMPLES).with_suffix("").as_posix() for path in EXAMPLES.rglob("*.mod")} <= lines.keys()
    assert lines["growth"].endswith("A growth model.")


def test_a_copy_comes_with_its_data(command):
    assert command("example", "estimation.mod", "-o", "here").status == 0
    assert sorted(path.name for path in Path("here").iterdir()) == ["estimation.mod", "estimation_data.csv"]


def test_a_copy_runs(command):
    assert "dynpy ramsey.mod" in command("example", "ramsey").out
    assert command("ramsey.mod", "nograph").status == 0


def test_an_edited_copy_is_kept(command):
    assert command("example", "growth").status == command("example", "growth").status == 0
    Path("growth.mod").write_text("mine")
    outcome = command("example", "growth")
    assert (outcome.status, Path("growth.mod").read_text()) == (2, "mine")
    assert "-o FOLDER" in outcome.err


def test_a_misspelt_name_gets_a_suggestion(command):
    outcome = command("example", "grwth")
    assert outcome.status == 2 and "growth" in outcome.err


def test_a_model_with_the_commands_name_still_runs(command):
    Path("example.mod").write_text("var y; model; y = 2; end; steady;")
    for words in ([], ["nograph"], ["-Dn=1"], ["--compat", "5"], ["-o", "out.csv"]):
        assert "STEADY" in command("example", *words).out
    assert "growth" in command("example", "--list").out
    assert "Copied" in command("example", "growth").out
