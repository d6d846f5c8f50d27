"""The same table gives the same numbers to every command and function that reads it."""

import datetime
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import dynpy
from dynpy.commands.data.series import Date
from dynpy.commands.data.sheets import series_in
from dynpy.files.tables import reading
from dynpy.files.tables.ranges import cell_range
from dynpy.files.tables.reading import read_grid

NAN = float("nan")
MODEL = "var p; varexo e; model; p = e; end;\n"
# A file of beliefs for one period. To the other readers, it is the series e = 1, first, second.
TABLE = "label{d}e\nseen{d}1\nnow{d}{first}\nend{d}{second}\n"
MATLAB_DOORS = {
    "readmatrix": "x = readmatrix('{}'); x = x(2:3, 2);",
    "readtable": "x = readtable('{}'); x = x.e(2:3);",
    "readcell": "x = readcell('{}'); x = [x{{end-1:end, 2}}];",
    "importdata": "x = importdata('{}'); x = x.data(2:3);",
    "xlsread": "x = xlsread('{}'); x = x(2:3);",
    "dseries": "x = dseries('{}'); x = x.e.data(2:3);",
}
DOORS = [*MATLAB_DOORS, "initval_file", "beliefs"]


def table(delimiter, first, second):
    return TABLE.format(d=delimiter, first=first, second=second)


@pytest.fixture
def read(run_text):
    """The last two numbers of the column `e`."""

    def through(door, name):
        if door == "initval_file":
            code = f"initval_file(datafile='{name}'); perfect_foresight_setup(periods=3); x = oo_.exo_simul(2:3);"
        elif door == "beliefs":
            code = f"perfect_foresight_with_expectation_errors_setup(periods=1, datafile='{name}');\n"
            code += "x = [oo_.pfwee.shocks_info, oo_.pfwee.terminal_info];"
        else:
            code = MATLAB_DOORS[door].format(name)
        results = run_text(MODEL + code.replace("; ", ";\n"))
        assert not results.warnings
        return np.ravel(results.workspace["x"]).tolist()

    return through


@pytest.fixture
def matlab_value(write_model, run_text):
    """The value of an expression, and the warnings, when `t.csv` has this content."""

    def evaluate(expression, content):
        write_model(content, "t.csv")
        results = run_text(f"{MODEL}x = {expression};")
        return results.workspace["x"], "\n".join(map(str, results.warnings))

    return evaluate


@pytest.mark.parametrize(
    "content",
    [
        table(",", "1234.5", "-0.25"),
        table(" , ", "1.2345e3", "\N{MINUS SIGN}.25"),
        table(",", '"1,234.5"', "-0.25"),
        table(",", '"1234,5"', '"-0,25"'),
        table(";", "1.234,5", "-0,25"),
        table(";", "1\xa0234,5", "-2,5E-1"),
        table(";", "1'234.5", "-0.25"),
        table("\t", "1234,5", "-0,25").replace("\n", "\r\n").encode("utf-16"),
        table("|", "1234.5", "-0.25"),
        table("   ", "1234,5", "-0,25"),
        "sep=:\n" + table(":", "1234.5", "-0.25"),
        'Données; "brutes"\n\n'.encode("cp1252") + table(",", "1234.5", "-0.25").encode(),
        "# e, p\n% 1, 2, 3\n" + table(",", "1234.5", "-0.25"),
        table(",", "1234.5", "-0.25").replace("\n", ",\n") + ",,\n",
        table(",", "1234.5", "-0.25").replace("now", '"now; or,\nsoon"'),
    ],
)
def test_text_reads_alike_through_every_door(content, write_model, read):
    write_model(content, "t.csv")
    assert {door: read(door, "t.csv") for door in DOORS} == dict.fromkeys(DOORS, [1234.5, -0.25])


@pytest.mark.parametrize(
    ("delimiter", "first", "second", "expected"),
    [
        (";", "1,234", "0,5", [1.234, 0.5]),
        (";", "1.234", "0,5", [1234, 0.5]),
        (";", "1.234", "2", [1.234, 2]),
        (";", "1.234", "1.234.567", [1234, 1234567]),
        (",", '"1,234"', "0.5", [1234, 0.5]),
        (",", '"1,234"', '"1,234,567"', [1234, 1234567]),
    ],
)
def test_other_numbers_settle_a_mark_that_reads_either_way(delimiter, first, second, expected, write_model, read):
    write_model(table(delimiter, first, second), "t.csv")
    assert {door: read(door, "t.csv") for door in DOORS} == dict.fromkeys(DOORS, expected)


@pytest.mark.parametrize("door", DOORS)
def test_an_ambiguous_number_stops_every_door(door, write_model, read):
    write_model(table(";", "2", "1,234"), "t.csv")
    with pytest.raises(dynpy.ModelError, match=r"(?s)t.csv:4:5.*'1,234' marks decimals or thousands.*decimal points"):
        read(door, "t.csv")


@pytest.mark.parametrize("name", ["t.xlsx", "t.xlsm"])
def test_a_workbook_reads_alike_through_every_door(name, read):
    book = openpyxl.Workbook()
    for row in [["A title"], [], ["label", "e"], ["seen", 1], ["now", "1.234,5"], ["end", -0.25]]:
        book.active.append(row)
    book.save(name)
    doors = [door for door in DOORS if door != "readcell"]  # which gives text as it is stored
    assert {door: read(door, name) for door in doors} == dict.fromkeys(doors, [1234.5, -0.25])


def test_the_old_excel_format(write_model, run_text):
    """Its second sheet has a title, and `date`, `y` and `e` for three quarters. The last `e` is the text `4,5`."""
    write_model(Path(__file__).with_name("quarters.xls").read_bytes(), "q.xls")
    found = run_text(
        "var y; varexo e; model; y = y(-1) + e; end;\n"
        "initval_file(datafile=q, first_simulation_period=2001Q2); simul(periods=2);\n"
        "whole = xlsread('q', 'data');\npart = readmatrix('q.xls', 'Sheet', 2, 'Range', 'B5:C5');"
    )
    assert found.path["y"].tolist() == pytest.approx([1.5, 1.75, 6.25])
    assert found.workspace["whole"].tolist() == [[1.5, -2], [1234.5, 0.25], [3, 4.5]]
    assert found.workspace["part"].tolist() == [[1234.5, 0.25]]


def test_a_column_of_years_stored_as_text_stays_out_of_xlsreads_numbers(run_text):
    book = openpyxl.Workbook()
    for row in [["2001", 1.5], ["2002", 2.5]]:
        book.active.append(row)
    book.save("t.xlsx")
    found = run_text(MODEL + "[x, words] = xlsread('t');").workspace
    assert (found["x"].tolist(), np.ravel(found["words"]).tolist()) == ([[1.5], [2.5]], ["2001", "2002"])


@pytest.mark.parametrize("function", ["load", "csvread", "dlmread", "readmatrix", "importdata"])
@pytest.mark.parametrize(
    "content",
    [
        "1234.5,2 % revised\n3,4",
        "1234.5, 2;\n3, 4;",
        "1.234,5;2\n3;4",
        "1234,5 2\n3,0 4",
        " 1234.5  2;\n3\t4;",
        "1234.5,\t2\n3,\t4",
    ],
)
def test_numbers_without_names(function, content, matlab_value):
    assert matlab_value(f"{function}('t.csv')", content)[0].tolist() == [[1234.5, 2], [3, 4]]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("y,inf\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("date,y\n2001Q1,NA\n2001Q2,\n2001Q3,4", [[NAN, NAN], [NAN, NAN], [NAN, 4]]),
        ("date,y\n,-\n2001Q1,4", [[NAN, 4]]),
        ("y,e\n,-\n3,4", [[NAN, NAN], [3, 4]]),
        ('"a b" 1 2;\n"c d" 3 4;', [[NAN, 1, 2], [NAN, 3, 4]]),
        ("1\n2,5\n3", [[1], [2.5], [3]]),
        ("NaN,Inf\n3,4", [[NAN, np.inf], [3, 4]]),
        ("GDP in current prices\n1\t\t2\t3\n4\t5\t6\t7", [[1, NAN, 2, 3], [4, 5, 6, 7]]),
        ("date,y\n1 Jan 2001,5\n1 Feb 2001,6", [[NAN, 5], [NAN, 6]]),
        ("y,note\n1,a;2\n3,b;4", [[1, NAN], [3, NAN]]),
        ("y\n1,5\n2\n1 200,5", [[1.5], [2], [1200.5]]),
        ("y;\n1,5;\n2,5;", [[1.5], [2.5]]),
        ('1,5" pipe,2\n3,"open,4', [[1, NAN, 2], [3, NAN, 4]]),
    ],
)
def test_layouts_that_could_mislead(content, expected, matlab_value):
    found, warned = matlab_value("readmatrix('t.csv')", content)
    np.testing.assert_array_equal(found, expected)
    assert not warned


@pytest.mark.parametrize(
    ("content", "expected", "parts"),
    [
        ("y,e\n1,2\n3,5 %", [[1, 2], [3, NAN]], ["t.csv:3:3", "'5 %'", "read as NaN"]),
        ("y,e\n1,2\n#DIV/0!,4", [[1, 2], [NAN, 4]], ["t.csv:3:1", "'#DIV/0!'"]),
        ("date,y\n2001Q1,2\nTotal,2", [[NAN, 2], [NAN, 2]], ["t.csv:3:1", "'Total', is read as data"]),
        ("date,y\n2001Q1,2\nInvented", [[NAN, 2], [NAN, NAN]], ["'Invented', is read as data"]),
        ("y\n1,5\n2,5", [[1, 5], [2, 5]], ["t.csv:2:1", "'1,5' is read as two numbers"]),
    ],
)
def test_readmatrix_warns_of_what_it_may_misread(content, expected, parts, matlab_value):
    found, warned = matlab_value("readmatrix('t.csv')", content)
    np.testing.assert_array_equal(found, expected)
    assert [part for part in parts if part not in warned] == []


@pytest.mark.parametrize(
    ("content", "mark", "expected"),
    [
        ("1,234;5", ",", [1.234, 5]),
        ("1,234;5", ".", [1234, 5]),
        ('"1,234",5', ",", [1.234, 5]),
        ("1,5\n2,5", ",", [1.5, 2.5]),
    ],
)
def test_the_caller_can_name_the_decimal_mark(content, mark, expected, matlab_value):
    assert matlab_value(f"readmatrix('t.csv', 'DecimalSeparator', '{mark}')", content)[0].ravel().tolist() == expected


@pytest.mark.parametrize("content", ["2001.1;1,234\n2001.2;2,345", '"1,5",1.234\n"2,5",2.345'])
def test_one_column_does_not_overrule_the_delimiter_in_another(content, write_model):
    grid = read_grid(write_model(content, "t.csv"))
    assert grid[:, :1].numbers().ravel().tolist() in ([2001.1, 2001.2], [1.5, 2.5])
    with pytest.raises(dynpy.ModelError, match="decimals or thousands"):
        grid.numbers()


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["01/07/2001", "01/10/2001", "01/01/2002"], Date(4, 4 * 2001 + 2)),
        (["07.01.2001", "08.01.2001", "09.01.2001"], Date(12, 12 * 2001 + 6)),
        (["30 Sep 2001", "31 Dec 2001", "31 Mar 2002"], Date(4, 4 * 2001 + 2)),
        (["01/12/2001", "01/01/2002"], None),  # a month apart, or a year
        (["37073", "37165"], None),
    ],
)
def test_dates_with_the_year_last_in_a_later_column(labels, expected, write_model):
    path = write_model("y,Date\n" + "".join(f"1.5,{label}\n" for label in labels), "t.csv")
    assert series_in([read_grid(path)], ["y"], None, print).first_date == expected


def test_blank_units_and_a_note_are_not_periods(write_model):
    path = write_model("date,y\n,-\n2001Q1,4\n2001Q2,-\nSource: invented\n", "t.csv")
    np.testing.assert_array_equal(series_in([read_grid(path)], ["y"], None, print).columns["y"], [4, NAN])


def test_a_variable_may_be_named_like_a_number(write_model, run_text):
    write_model("#,inf,y\n1,2,3\n2,4,5\n", "t.csv")
    found = run_text(MODEL + "x = dseries('t.csv');\nx = [x.inf.data, x.y.data];\n").workspace["x"]
    assert found.tolist() == [[2, 3], [4, 5]]


def test_a_decimal_comma_between_commas_stops_the_beliefs(write_model, read):
    write_model(table(",", "1,5", "2"), "t.csv")
    with pytest.raises(dynpy.ModelError, match="t.csv:3:7.*more numbers than the header"):
        read("beliefs", "t.csv")


def test_a_part_of_a_grid_keeps_its_places(write_model):
    part = read_grid(write_model('a,"two\nlines",c\n\n1,  2,"x"\n', "t.csv"))[cell_range("B3:C3")]
    assert part.values.tolist() == [[2, "x"]]
    assert [(place.line, place.column) for place in (part.location(0, 0), part.location(0, 1))] == [(4, 5), (4, 7)]


def test_a_cell_of_a_workbook_knows_its_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("Data")["C5"] = datetime.date(2001, 7, 1)
    book.save(tmp_path / "t.xlsx")
    cell = read_grid(tmp_path / "t.xlsx", sheet="data")[cell_range("C5")]
    place = cell.location(0)
    assert (cell.label(0, 0), place.line, place.column, place.context) == ("2001-07-01", 5, 3, ("in the sheet 'Data'",))
    with pytest.raises(dynpy.ModelError, match="(?s)no sheet 3.*Sheet, Data"):
        read_grid(tmp_path / "t.xlsx", sheet=3)


def test_too_many_cells_are_refused(write_model, monkeypatch):
    monkeypatch.setattr(reading, "MAX_CELLS", 3)
    with pytest.raises(dynpy.UnsupportedError, match="2 rows and 2 columns, past the limit of 3"):
        read_grid(write_model("1,2\n3,4", "t.csv"))


def test_reading_text_loads_no_spreadsheet_library(write_model):
    write_model("1,2", "t.csv")
    script = "import sys, pathlib; from dynpy.files.tables.reading import read_grid;"
    script += "read_grid(pathlib.Path('t.csv')); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded and not {"pandas", "openpyxl", "xlrd"} & set(loaded)
