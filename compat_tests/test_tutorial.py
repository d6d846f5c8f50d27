"""A reader who follows the README and the tutorial gets what they show. tutorial.py makes the shipped files again."""

import nbformat
import pytest
from nbclient import NotebookClient

from compat_tests.tutorial import CHAPTERS, ROOT, SHIPPED, follow, in_process, parts, shipped_files

README = ROOT / "README.md"


@pytest.mark.parametrize("page", [README, *CHAPTERS], ids=lambda page: page.name)
def test_a_page_prints_and_draws_what_it_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kept = []
    follow(page, in_process, lambda copy, _: kept.append(copy))
    assert kept and all(copy.is_file() for copy in kept)


def test_the_readme_shows_the_true_twin(tmp_path):
    in_process(["translate", str(ROOT / "examples/nk.mod"), "--to", "continuous", "-o", str(tmp_path / "twin.mod")])
    equations = (tmp_path / "twin.mod").read_text(encoding="utf-8").partition("model;\n")[2].partition("end;")[0]
    assert equations.replace("  ", "    ") in README.read_text(encoding="utf-8")
    assert ("mod", (ROOT / "examples/nk.mod").read_text(encoding="utf-8")) in parts(README)


def test_the_shipped_files_are_the_chapters():
    found = {path.name: path.read_text(encoding="utf-8") for path in SHIPPED.iterdir() if path.is_file()}
    assert found == shipped_files()


@pytest.mark.parametrize("page", CHAPTERS, ids=lambda page: page.stem)
def test_a_notebook_runs_in_a_kernel_and_shows_every_figure(page, tmp_path):
    notebook = nbformat.read(SHIPPED / f"{page.stem}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=1200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = sum("image/png" in output.get("data", {}) for output in outputs)
    assert shown >= sum(kind == "figure" for kind, _ in parts(page))
