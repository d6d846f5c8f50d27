"""The magics, in a real kernel."""

import base64
import shutil
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[2] / "examples"
CELLS = {
    "load": "%load_ext dynpy",
    "model": """%%dynpy -o ar --set rho=0.8
var y; varexo e; parameters rho; rho = 0.5;
model; y = rho*y(-1) + e; end;
shocks; var e; stderr 0.6; end;
stoch_simul(order=1, irf=5);
disp('<b>after</b>')
figure; plot(y_e.^2);
""",
    "results": "print(round(ar.moments.loc['y'].iloc[1], 12))",
    "mistake": "%%dynpy\nvar y;\nmodel; y = rho*y(-1); end;",
    "file": "%dynpy growth.mod nograph -o growth\nprint(len(growth.path) > 0)",
    "option": "%%dynpy nografh\nvar y;",
}


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    shutil.copy(EXAMPLES / "growth.mod", folder := tmp_path_factory.mktemp("notebook"))
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(notebook, allow_errors=True, timeout=300, resources={"metadata": {"path": folder}}).execute()
    return {name: cell.outputs for name, cell in zip(CELLS, notebook.cells, strict=True)}


def shown(outputs, kind):
    return [output.data[kind] for output in outputs if kind in output.get("data", {})]


def printed(outputs):
    return "".join(output.get("text", "") for output in outputs)


def test_a_cell_shows_tables_and_figures(outputs):
    moments = next(table for table in shown(outputs["model"], "text/html") if "THEORETICAL MOMENTS" in table)
    assert "<th>y</th><td>0.0000</td><td>1.0000</td>" in moments  # 0.6 / sqrt(1 - 0.8^2)
    assert "THEORETICAL MOMENTS" not in printed(outputs["model"])
    assert "<b>after</b>" in printed(outputs["model"])
    assert [base64.b64decode(picture)[1:4] for picture in shown(outputs["model"], "image/png")] == [b"PNG"] * 2
    assert printed(outputs["results"]) == "1.0\n"


def test_an_error_gives_the_cells_line_and_no_traceback(outputs):
    lines = outputs["mistake"][-1].traceback
    assert lines[0].startswith("cell.mod:3:12: error:") and "rho" in lines[0]
    assert "Traceback" not in "".join(lines)
    assert "nograph" in "".join(outputs["option"][-1].traceback)


def test_a_line_runs_a_file(outputs):
    assert printed(outputs["file"]).endswith("True\n")
    assert not shown(outputs["file"], "image/png")
