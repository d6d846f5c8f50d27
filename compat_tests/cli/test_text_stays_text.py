"""Names, tags and file names that look like markup, formulas or code come out as text in every writer."""

import csv
import io
import json
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.io import loadmat

from dynpy.matlab.matfile import read_mat
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.report.tables import Table

TEXT = r'=1+1 <marquee onx="1">&amp; }\input{notes} #x: !!set [a] * $ é中'
STEM = "=1+1 <marquee>&{x}#$_é"
MODEL = f"""
var k ${{\\input{{notes}}<marquee>}}$ (long_name='{TEXT}', region='{TEXT}') no (long_name='{TEXT}');
varexo null (long_name='{TEXT}'); parameters on (long_name='{TEXT}'); on = 0.5;
model; [name='{TEXT}'] k = on*k(-1) + no; [name='- {TEXT}'] no = on*no(+1) + null; end;
steady; shocks; var null; periods 1; values 1; end; simul(periods=10);
"""


@pytest.fixture
def model(write_model):
    return write_model(MODEL, f"{STEM}.mod")


def assert_no_markup(page):
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.extend([tag, *dict(attributes)])
    parser.feed(page.read_text())
    assert "&lt;marquee" in page.read_text()
    assert not {"marquee", "onx"} & set(tags)


def assert_no_formula(text):
    cells = [cell for row in csv.reader(io.StringIO(text)) for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)


def test_the_comparison_page(model, command):
    assert command("compare", model, "--step", "1", "-o", "out").status == 0
    (page,) = Path("out").glob("*.html")
    assert_no_markup(page)


def test_the_index_of_a_batch(model, command):
    model.write_text(MODEL + f"error('{TEXT}')\n")
    command("batch", model, "-o", "out", "-j", "1", "nograph")
    (page,), (table,) = Path("out").glob("*.html"), Path("out").glob("*.csv")
    assert_no_markup(page)
    assert_no_formula(table.read_text())


def test_a_table():
    assert_no_formula(Table([TEXT], [TEXT], np.ones((1, 1))).csv())


def test_latex(model, command):
    model.write_text(MODEL + "write_latex_dynamic_model(write_equation_tags); write_latex_definitions;")
    assert command(model, "nograph").status == 0
    for text in (command("translate", model, "--to", "latex").out, *map(Path.read_text, Path(STEM).rglob("*.tex"))):
        bare = re.sub(r"\\[\\{}#$%&]|%.*", "", text)
        assert r"\input{notes}" not in bare
        assert "#" not in bare
        assert bare.count("{") == bare.count("}")


@pytest.mark.parametrize("target", ["dolo", "econpizza"])
def test_yaml(target, model, command):
    outcome = command("translate", model, "--to", target)
    assert outcome.status == 0
    content = yaml.safe_load(re.sub(r"!\w+$", "", outcome.out.replace("  ~ ", "  - "), flags=re.MULTILINE))
    assert "marquee" in content["name"]
    declared = content["symbols"].values() if target == "dolo" else (content["variables"], content["parameters"])
    assert all(isinstance(name, str) for names in declared for name in names)


def test_json_and_the_results_file(model, command):
    assert json.loads(command("translate", model, "--to", "json").out)["endogenous"][0]["longName"] == TEXT
    assert command(model, "nograph").status == 0
    saved = loadmat(f"{STEM}/Output/{STEM}_results.mat", simplify_cells=True)["M_"]
    assert (saved["fname"], saved["endo_names_long"][0]) == (STEM, TEXT)


@pytest.mark.parametrize("compress", [False, True])
def test_text_beyond_ascii_is_stored_as_utf16_which_octave_reads(compress, tmp_path):
    variables = {"s": {"short": "é", "long": TEXT, "plain": "abc", "beyond": "a𝛽"}, "x": 2.0}
    (path := tmp_path / "a.mat").write_bytes(mat_bytes(variables, compress))
    assert read_mat(path) == variables
    assert compress or TEXT.encode("utf-16-le") in path.read_bytes()
