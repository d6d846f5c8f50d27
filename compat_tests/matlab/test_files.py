"""The sandbox, and data files."""

import numpy as np
import openpyxl
import pytest
import scipy.io

from dynpy.matlab.matfile import read_mat
from dynpy.matlab.matfile_writer import mat_bytes
from dynpy.messages.diagnostics import ModelError, UnsupportedError


@pytest.mark.parametrize("code", ["system('true')", "!true", "unix true", "webread('x')", "load('ftp://x.invalid/a')"])
def test_programs_and_the_network_are_refused(matlab, code):
    with pytest.raises(UnsupportedError, match="refused"):
        matlab.run(f"try\n{code}\nend")


@pytest.mark.parametrize(
    "code",
    [
        "save ../out x",
        "fopen('link/out.txt', 'w')",
        "cd ..; csvwrite('out.csv', x)",
        "mkdir ../out",
        "copyfile('own.txt', '../out.txt')",
        "xlswrite('link/out.xlsx', x)",
        "fopen('.profile', 'w')",
    ],
)
def test_writes_stay_inside(matlab, code):
    (matlab.folder / "link").symlink_to(matlab.folder.parent)
    matlab.write("own.txt", "1")
    with pytest.raises(UnsupportedError, match="refused"):
        matlab.run(f"x = 1; {code}")
    assert [path.name for path in matlab.folder.parent.iterdir()] == ["model"]


def test_only_what_the_run_made_is_deleted(matlab):
    matlab.write("old/data.txt", "1")
    matlab.run("mkdir new; csvwrite('new/a.txt', 1); csvwrite('old/b.txt', 1); delete old/*.txt")
    matlab.run("rmdir('old', 's'); rmdir('new', 's');")
    assert sorted(path.name for path in matlab.folder.rglob("*")) == ["data.txt", "old"]
    assert "kept" in matlab.warnings[0].message


def test_a_file_appears_whole_when_it_is_closed(matlab):
    matlab.run("f = fopen('log.txt', 'w'); fprintf(f, 'a\\n');")
    assert not list(matlab.folder.iterdir())
    matlab.machine.finish()
    assert (matlab.folder / "log.txt").read_text() == "a\n"


def test_mat_files_keep_every_kind_of_value(matlab):
    matlab.run(
        f"s.{'n' * 50} = {{1, 'a'; [], {{true, 2i}}}}; s.empty = struct(); s.list(2).x = zeros(0, 3); s.none = {{}};"
        "s.rows = ['ab '; 'c d']; s.cube = ones(2, 1, 2); s.blank = ''; s.mask = [true false]; s.word = 'é';"
    )
    matlab.write("s.mat", mat_bytes(matlab.variables))
    matlab.variables["t"] = read_mat(matlab.folder / "s.mat")["s"]
    assert matlab.value("isequal(s, t) && islogical(t.mask) && isstruct(t.empty)")
    assert scipy.io.loadmat(matlab.folder / "s.mat", simplify_cells=True)["s"]["cube"].sum() == 4


@pytest.mark.parametrize("name", ["x.mat", "x.xlsx", "x.xls"])
def test_a_damaged_file_is_named(matlab, name):
    start = {"x.mat": b"MATLAB 5.0", "x.xlsx": b"PK\x03\x04", "x.xls": b"\xd0\xcf\x11\xe0"}[name]
    matlab.write(name, start + b"\x01" * 200)
    with pytest.raises(ModelError, match=f"'{name}' cannot be read"):
        matlab.run(f"importdata('{name}')")


@pytest.mark.parametrize(
    "content",
    [
        "date,y,c\n2001Q1,1.5,2\n2001Q2,3,4.25\n",
        '\ufeffTitle\r\n\r\n"date";"y";"c"\r\n2001Q1;1,5;2\r\n;;\r\n2001Q2;3;4,25\r\n',
        "date\ty\tc\n2001Q1\t1.5\t2\n2001Q2\t3\t4.25",
    ],
)
def test_text_as_spreadsheets_save_it(matlab, content):
    matlab.write("data.csv", content)
    matlab.run("m = readmatrix('data.csv'); t = readtable('data.csv'); i = importdata('data.csv');")
    for expression in ("m(:, 2:3)", "[t.y, t.c]", "i.data"):
        assert matlab.value(expression).tolist() == [[1.5, 2], [3, 4.25]]
    with pytest.raises(ModelError, match="where a number is needed"):
        matlab.run("csvread('data.csv')")


def test_skipped_lines_include_empty_ones_and_thousands_are_not_decimals(matlab):
    matlab.write("a.csv", "Title\n\n1,2\n3,4\n\n")
    matlab.write("b.csv", '"1,234",5\n')
    matlab.write("c.txt", "% y c\n 1\t\t2 % first\n3 \t4\n")
    assert matlab.value("[csvread('a.csv', 2, 0), load('c.txt')]").tolist() == [[1, 2, 1, 2], [3, 4, 3, 4]]
    with pytest.raises(ModelError, match="decimals or thousands"):
        matlab.run("readmatrix('b.csv')")


def test_a_range_counts_from_the_corner_of_the_sheet(matlab):
    assert matlab.run("xlswrite('o', [1 2; 3 4], 1, 'C5'); x = xlsread('o', 'D6:D6');")["x"] == 4


def test_workbooks(matlab):
    book = openpyxl.Workbook()
    page = book.create_sheet("Data")
    for row in (["date", "y", "c"], ["2001Q1", 1, 2.5], ["2001Q2", None, 4]):
        page.append(row)
    book.save(matlab.folder / "data.xlsx")
    matlab.run("[n, t] = xlsread('data', 'Data'); c = xlsread('data.xlsx', 2, 'C2:C3'); xlswrite('o', {'=1+1', 2});")
    np.testing.assert_array_equal(matlab.variables["n"], [[1, 2.5], [np.nan, 4]])
    assert (matlab.value("t{1, 2}"), matlab.variables["c"].tolist()) == ("y", [[2.5], [4]])
    written = openpyxl.load_workbook(matlab.folder / "o.xlsx").active
    assert (written["A1"].data_type, written["B1"].value) == ("s", 2)


def test_tables(matlab):
    matlab.run(
        "sd = [1; 2]; T = table(sd, [3; 4], 'RowNames', {'y', 'c'}); T.Properties.VariableNames{2} = 'mean';"
        "T.sum = T.sd + T{:, 'mean'}; U = T; U.sd(1) = 0; disp(T('c', :)); writetable(T, 't.csv', 'WriteRowNames', 1);"
    )
    assert (matlab.folder / "t.csv").read_text() == "Row,sd,mean,sum\ny,1,3,4\nc,2,4,6\n"
    assert "".join(matlab.printed).split() == ["sd", "mean", "sum", "c", "2", "4", "6"]
