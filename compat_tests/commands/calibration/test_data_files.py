"""A data file gives the same path however it was saved."""

import datetime

import numpy as np
import openpyxl
import pytest
from scipy.io import savemat

import dynpy
from dynpy.files.tables.headings import named_variables

MODEL = "var y; varexo e; model; y = 0.5*y(-1) + 0.25*y(-2) + e; end;\n"
Y, E = [2.5, 4.5, 0, 0, 0], [0, 0, 1.5, -0.25, 1200.5]
EXPECTED = [4.5, 4.375, 3.0625, 1203.125]  # by hand, from the equation
ROWS = [f"{y},{e}" for y, e in zip(Y, E, strict=True)]
CLEAN = "\n".join(["y,e", *ROWS]) + "\n"
QUARTERS = ["2001Q3", "2001Q4", "2002Q1", "2002Q2", "2002Q3"]


def dated(labels, heading="date"):
    return "\n".join([f"{heading},y,e", *(f"{label},{row}" for label, row in zip(labels, ROWS, strict=True))])


@pytest.fixture
def path_from(run_text):
    return lambda options: run_text(MODEL + f"initval_file({options}); simul(periods=3);").path["y"].tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ","),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace("1200.5", '"1,200.5"'),
        "Données trimestrielles,\n,\n".encode("cp1252") + CLEAN.encode(),
        CLEAN.replace("\n", "\n\n") + ",\n,\nSource: invented\n",
        CLEAN.replace(",", " , ").replace("-", "\N{MINUS SIGN}"),
        CLEAN.replace("\n", ",\n"),
        CLEAN.replace("\n0,", "\n,"),
        dated(QUARTERS, ""),
        dated(["01/07/2001", "01/10/2001", "01/01/2002", "01/04/2002", "01/07/2002"]),
    ],
)
def test_csv_as_spreadsheets_save_it(content, write_model, path_from):
    write_model(content, "data.csv")
    assert path_from("datafile='data.csv'") == pytest.approx(EXPECTED)


def test_headings_in_another_case_are_read_with_a_warning(write_model, path_from, capsys):
    write_model(CLEAN.upper(), "data.csv")
    assert path_from("datafile='data.csv'") == pytest.approx(EXPECTED)
    assert "'Y' as y and 'E' as e" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("headings", "variables", "named"),
    [("Y y", "y", "Y y"), ("Y", "y Y", "Y"), ("Pi", "pi PI", "Pi"), ("Pi PI", "pi", "Pi PI"), ("Pi c", "pi", "pi c")],
)
def test_another_case_counts_only_if_the_match_is_sure(headings, variables, named):
    assert named_variables(headings.split(), variables.split()) == named.split()


def test_mat_and_m_files(write_model, path_from):
    savemat("data.mat", {"y": Y, "e": np.array(E)[:, None]})
    write_model(f"y = {Y};\ne = {E}';", "script.m")
    assert path_from("datafile=data") == path_from("filename=script") == pytest.approx(EXPECTED)


def test_excel_with_a_title_and_dates(path_from):
    book = openpyxl.Workbook()
    days = [datetime.date(2001 + m // 12, m % 12 + 1, 1) for m in range(3, 21, 3)]
    for row in [["My data"], [], ["date", "y", "e"], *zip(days, [9, *Y], [9, *E], strict=True)]:
        book.active.append(row)
    book.save("data.xlsx")
    assert path_from("datafile='data.xlsx', first_simulation_period=2002Q1") == pytest.approx(EXPECTED)


@pytest.mark.parametrize("options", ["first_obs=2", "first_simulation_period=4", "last_obs=3, nobs=2"])
def test_histval_file_reads_the_rows_before_the_first_period(options, write_model, run_text):
    write_model("y\n9\n2.5\n4.5\n9\n", "past.csv")
    results = run_text(MODEL + f"histval_file(datafile='past.csv', {options}); simul(periods=2);")
    assert results.path["y"].tolist() == pytest.approx([4.5, 2.875, 2.5625])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("1.5", "1.5%"), r"data.csv:4:3.*'1.5%' in the column 'e' is not a number"),
        (CLEAN.replace("1.5", ""), r"data.csv:4:1.*no value of 'e' for period 1"),
        (CLEAN.replace("1.5", "1,5"), r"data.csv:4:5.*3 cells, but the header has 2"),
        ("y;e\n1;0\n1;0\n1;1,234\n1;0\n1;0", "decimals or thousands"),
        (CLEAN.replace("y,e", "y,u"), "no series for e"),
        (CLEAN.replace("y,e", "a,b"), "no row of data.csv names a variable"),
        (CLEAN.rsplit("\n", 2)[0], "period 3 is row 5 of data.csv, but the sample ends at 4"),
        ("y,e\n", "data.csv holds no data"),
        (CLEAN.replace("1.5", "Inf"), "an infinite value of 'e' for period 1"),
        (dated(QUARTERS[::-1]), "2002Q2 does not follow"),
    ],
)
def test_a_doubtful_file_is_refused_with_the_cause(content, message, write_model, path_from):
    write_model(content, "data.csv")
    with pytest.raises(dynpy.ModelError, match=message):
        path_from("datafile='data.csv'")


def test_a_missing_file_gets_the_nearest_name(write_model, path_from):
    write_model(CLEAN, "data.csv")
    with pytest.raises(dynpy.ModelError, match="did you mean.*data.csv"):
        path_from("datafile='dta.csv'")
