"""`dates` and `dseries`. Each snippet in series/ gives what Dynare 6.3 gave, or fails where it failed."""

import json
import re
from pathlib import Path

import numpy as np
import pandas
import pytest

from compat_tests.matlab.test_against_octave import RECORD, assert_answer
from dynpy.commands.data.files import read_dseries
from dynpy.matlab import library
from dynpy.matlab.matfile import read_mat
from dynpy.matlab.time_series import labels
from dynpy.messages.diagnostics import ModelError, UnsupportedError

SERIES = RECORD["HERE"] / "series"
ANSWERS = dict(map(json.loads, (SERIES / "answers.jsonl").read_text("utf-8").splitlines()))


@pytest.fixture
def series(matlab):
    """With the variables of samples.m."""

    def dseries(machine, arguments, nargout):
        if arguments and isinstance(arguments[0], str):
            return [read_dseries(Path(arguments[0]), matlab.host, *arguments[1:])]
        return library.find("dseries")(machine, arguments, nargout)

    matlab.machine.functions["dseries"] = dseries
    matlab.machine.files.search_path.append(SERIES)
    matlab.run("samples")
    return matlab


def test_every_snippet_has_a_recorded_answer():
    assert set(RECORD["snippets"](SERIES)) == set(ANSWERS)


@pytest.mark.parametrize("snippet", ANSWERS)
def test_snippet(series, snippet):
    assert_answer(series, RECORD["code_with_samples"](snippet), snippet, ANSWERS[snippet])


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("a(r(2:3)) = 0; e = a.data(1:3, 2)", [4, 0, 0]),
        ("a(r(2:3)).y = [1; 2]; e = a.y.data(1:3)", [4, 1, 2]),
        ("a.x(r(2:4)) = b.u; e = a.x.data(1:5)", [1, 3, 2, 4, 5]),
        ("a.z = 3; e = a.z.data(5:6)", [3, 3]),
        ("e = many{'GDP_[1-2]$'}.data(1, :)", [3, 1]),
        ("e = many{'z', 'CPI_@2,1@'}.data(1, :)", [13, 9, 7]),
        ("e = center(dseries([1; 4; 16]), true).data", [0.25, 1, 4]),
        ("e = backcast(b, a).data(1, :)", [1, 4 / 7]),
        ("e = size(a.lag(7))", [6, 2]),
        ("e = lastobservedperiods(gaps); e = [e.x - q1, e.y - q1]", [5, 4]),
        ("later = +q1; e = [later - q1, double(q1)]", [1, 2000]),
        ("e = []; for t = q1:q1+2, e(end+1) = x(t).data; end", [1, 3, 2]),
        ("d(2) = q1; e = year(d)", [1950, 2000, 1950, 1973]),
        ("e = cellfun(@nobs, {a, c})", [6, 5]),
        ("from dates('2000Q2') to q1 + 2 do x(t) = max(x(t - 1), a.y(t + 1))\ne = x.data(1:4)", [1, 7, 8, 6]),
        ("t = table({'1990Q1'; '1990Q2'}, [3; 4]); s = dseries(t); e = [s.data; double(s.last)]", [3, 4, 1990.25]),
    ],
)
def test_what_the_manual_says_where_dynare_fails_or_errs(series, code, expected):
    np.testing.assert_allclose(series.run(code + ";")["e"].ravel(), expected)


@pytest.mark.parametrize(
    ("code", "warning"),
    [
        ("hpcycle(diff(a));", "'x' has missing values"),
        ("[a; a];", "skip or repeat"),
        ("a.x(q1 + 6) = 1;", "are not assigned"),
        ("a > b;", "different dates"),
        ("dseries2Y(a, 'sum');", "only a part"),
    ],
)
def test_a_surprising_result_comes_with_a_warning(series, code, warning):
    series.run("dseries2Y(long, 'sum'); hpcycle(a); a > a(-1);")
    assert not series.warnings
    series.run(code)
    assert warning in series.warnings[0].message


def test_a_method_comes_before_a_function_of_the_users(series):
    series.write("lag.m", "function y = lag(x)\ny = -1;")
    assert series.value("[lag(3), lag(x).data(2)]").tolist() == [[-1, 1]]


def test_a_method_without_a_series_is_a_missing_function(series):
    with pytest.raises(UnsupportedError, match="'hpcycle' is neither"):
        series.run("hpcycle(1:5)")
    with pytest.raises(UnsupportedError, match="x13, which runs"):
        series.run("x13(x)")


def test_display_shows_the_ends_and_disp_everything(series):
    series.run("days, r")
    shown = "".join(series.printed)
    assert "2019-12-30 | 1.01\n" in shown
    assert shown.count("|") == 22
    assert "<dates: 2000Q1, 2000Q2, ..., 2000Q4, 2001Q1>" in shown
    series.printed.clear()
    series.run("disp(days)")
    assert "".join(series.printed).count("|") == 401


def test_save_and_load_keep_series_and_dates(series):
    series.run("tag(a, 'kind', 'y', 'flow'); s.a = log(a); none = dseries(); save kept s d none; clear; load kept")
    assert series.value("s.a.tags.kind{2}") == "flow"
    assert series.value("s.a(dates('2000Q2')).y.data") == np.log(5)
    assert series.value("char(d(4))") == "1973Q2"
    assert series.value("isdseries(none) && isempty(none)")


def test_a_saved_file_has_every_digit(series):
    for kind in ("csv", "m", "mat"):
        assert series.run(f"save(long, 'kept', '{kind}'); same = isequal(dseries('kept.{kind}'), long);")["same"]


def test_saving_obeys_the_guard(series):
    with pytest.raises((ModelError, UnsupportedError)):
        series.run("a.save('../outside', 'csv')")
    assert not list(series.folder.parent.glob("outside*"))


def test_a_workbook_gives_all_its_columns(series):
    series.run("xlswrite('book.xlsx', {'', 'k', 'l'; '1990M12', 1, 2; '1991M1', 3, 4}); e = dseries('book.xlsx');")
    assert (series.variables["e"].names, labels(series.variables["e"].dates)) == (("k", "l"), ["1990M12", "1991M1"])


MODEL = """var y; varexo e; model; y = 0.5 * y(-1) + e; end;
shocks_ = dseries([0; 1; 0; 0], 1999Q4, 'e');
paths = [dseries(zeros(4, 1), 1999Q4, 'y'), 2 * shocks_];
from 2000Q2 to 2000Q3 do paths.e(t) = paths.e(t-1) / 4;
initval_file(series=paths);
perfect_foresight_setup; perfect_foresight_solver;
growth = Simulated_time_series.y.diff;
halves = 1990S2:1991S1; days = dates('2020-02-29'); escaped = 'from $1990Q1';
"""


def test_series_reach_a_model_python_and_the_results_file(run_text, tmp_path):
    workspace = run_text(MODEL).workspace
    quarters = pandas.period_range("1999Q4", periods=4, freq="Q", name="date")
    expected = pandas.DataFrame({"y": [np.nan, 2, -0.5, -0.625]}, index=quarters)
    pandas.testing.assert_frame_equal(workspace["growth"], expected)
    assert workspace["oo_"]["initval_series"].loc["2000Q2", "e"] == 0.5
    assert [str(half.start_time.date()) for half in workspace["halves"]] == ["1990-07-01", "1991-01-01"]
    assert str(workspace["days"][0]) == "2020-02-29"
    assert workspace["escaped"] == "from 1990Q1"
    assert list(workspace["Simulated_time_series"]) == ["e", "y"]  # as Dynare 6.3 and 7.2 sort them
    stored = read_mat(next(tmp_path.rglob("*_results.mat")))["oo_"]["initval_series"]
    assert labels(stored.dates)[0] == "1999Q4"


def test_the_manuals_example_runs(run_text):
    page = (Path(__file__).parents[2] / "docs" / "time-series.md").read_text("utf-8")
    workspace = run_text(re.findall(r"```matlab\n(.*?)```", page, re.DOTALL)[0]).workspace
    assert workspace["growth"].loc["2020Q2", "gdp"] == pytest.approx(2)
