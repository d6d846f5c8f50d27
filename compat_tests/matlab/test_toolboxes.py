"""Times, tables, strings and statistics: against Octave's packages where they have the function, else by hand."""

import json

import numpy as np
import pytest

from compat_tests.matlab.test_against_octave import RECORD, assert_answer
from dynpy.matlab.clock_text import year_text

FOLDER = RECORD["HERE"] / "toolboxes"
ANSWERS = dict(map(json.loads, (FOLDER / "answers.jsonl").read_text("utf-8").splitlines()))


@pytest.fixture
def samples(matlab):
    """With the variables of samples.m."""
    matlab.machine.files.search_path.append(FOLDER)
    matlab.run("samples")
    return matlab


def test_every_snippet_has_a_recorded_answer():
    assert set(RECORD["snippets"](FOLDER)) == set(ANSWERS)


@pytest.mark.parametrize("snippet", ANSWERS)
def test_snippet(samples, snippet):
    assert_answer(samples, RECORD["code_with_samples"](snippet), snippet, ANSWERS[snippet])


GAUSSIAN = np.exp(-0.5 * (np.arange(-2, 3)) ** 2)
SQUARES = "(1:9)' .^ 2"


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("e = smoothdata([1 NaN 3 8], 'movmean', 3)", [1, 2, 5.5, 5.5]),
        ("e = smoothdata([1 9 3; 4 4 4], 2, 'movmedian', [2 0])(1, :)", [1, 5, 3]),
        ("e = smoothdata([0 0 0 0 1 0 0 0 0], 'gaussian', 5)(3:7)", GAUSSIAN / GAUSSIAN.sum()),
        ("e = smoothdata([0 0 0 0 35 0 0 0 0], 'sgolay', 5)(3:7)", [-3, 12, 17, 12, -3]),  # Savitzky and Golay's table
        (f"e = smoothdata({SQUARES}, 'loess', 7)(1:4)", [1, 4, 9, 16]),
        ("e = smoothdata([0 0 0 1 0 0 0], 'lowess', 5)(4)", [1 / (1 + 2 * (7 / 8) ** 3)]),
        ("e = smooth([1 2 6 3 8 4], 5)", [1, 3, 4, 4.6, 5, 4]),
        ("e = movmean([1 NaN 3 5], 2, 'omitnan', 'Endpoints', 'discard')", [1, 3, 4]),
        ("e = crosscorr([1 0 0 -1], [0 1 0 -1], 'NumLags', 1)", [0, 0.5, 0.5]),
        ("[e, ~, b] = autocorr([1 -1 1 -1], 2); e = [e; b]", [1, -0.75, 0.5, 1, -1]),
        ("e = parcorr(3 + 0.5 .^ (1:9), 1)", [1, 0.5]),
        ("e = xcov([1 2 3], 1)", [0, 2, 0]),
        ("[~, p, q] = lbqtest([1 -1 1 -1], 'Lags', 2); e = [p, q]", [np.exp(-3.75), 7.5]),
        ("[s, c] = cov2corr([4 1; 1 9]); e = [s, c(2), corr2cov(s, c)(2)]", [2, 3, 1 / 6, 1]),
        ("[~, ~, ~, e] = regress([1; 2; 6], ones(3, 1), 0.5); e = e(3, :)", 3 + np.sqrt(2) / 3 * np.array([-1, 1])),
        ("e = dare(1, 1, 1, 1)", [(1 + 5**0.5) / 2]),
        ("[~, e] = ode45(@(t, v) [v(2); -v(1)], [0 1 2], [0 1]); e = e(:, 1)", np.sin([0, 1, 2])),
        ("f = griddedInterpolant({[0 1], [0 2]}, [0 2; 1 3]); e = f([0.5 2], [1 0])", [1.5, 2]),
        ("[b, a] = butter(1, 0.5); e = [b, a(1), filtfilt(b, a, 1:9)(5)]", [0.5, 0.5, 1, 5]),
        ("e = pagemtimes(cat(3, [1 2], [3 4]), [1; 1])", [3, 7]),
        ("e = datenum(datetime('1990Q3', 'InputFormat', 'yyyyQQQ')) - datenum(1990, 7, 1) + [0 1]", [0, 1]),
        ("e = arrayfun(@(one) month(one), t)", [1, 3, 8, 12]),
        ("e = []; for one = t', e(end + 1) = day(one); end", [31, 1, 15, 31]),
        ("kept(2) = t(2); e = [isnat(kept), t(2) == '2020-03-01']", [1, 0, 1]),
        ("T = [T; {7, 8, 'c'}]; T(end + 1, :) = {1, 2, 'd'}; T.(2)(8) = 5; e = T.v(4:8)", [60, 8, 2, 0, 5]),
        ("N{'new', 'q'} = 7; e = N{end, :}", [0, 7]),
        ("all = table(); for k = 1:2, all = [all; table(k, k ^ 2)]; end; e = all.Var2", [1, 4]),
        ("e = table2array(100 .* N(1, :) - [1 2])", [99, 198]),
        ("s = dseries(table(datetime(2001, [4; 7], 1), [1; 2])); e = double(s.dates)", [2001.25, 2001.5]),
        ("e = round([1234.5 0.012345 0], 2, 'significant')", [1200, 0.012, 0]),
        ("e = [quantile(1:8, 3), prctile([1 2; 3 4], 50, 'all')]", [2.5, 4.5, 6.5, 2.5]),
        ("e = lsqcurvefit(@(p, v) p(1) * v .^ p(2), [1 1], 1:4, 3 * (1:4) .^ 2)", [3, 2]),
        ("e = interp1(t(1) + [0 4], [0 8], t(1) + 1)", [2]),
        ("T.w(:) = 5; e = [T.w', mean(N).q, round(N ./ 4, 1).p(1)]", [5, 5, 5, 5, 5, 0.3]),
        ("[m, rows] = bootstrp(3, @mean, x); e = m' - mean(x(rows)) + size(rows, 1)", [12, 12, 12]),
        ("e = sort(randsample(4, 4))", [1, 2, 3, 4]),
        ("e = [randsample([7 8 9], 2, true, [0 1 0]), datasample([5 6], 1, 'Weights', [0 1])]", [8, 8, 6]),
    ],
)
def test_by_hand(samples, code, expected):
    np.testing.assert_allclose(np.ravel(samples.run(code + ";")["e"]), expected, rtol=1e-8, atol=1e-12)


def test_smoothdata_says_which_window_it_chose(matlab):
    found = matlab.run("x = sin((1:400) * 2 * pi / 40); [e, window] = smoothdata(x); same = movmean(x, window);")
    assert 15 <= found["window"] <= 19  # a mean of 18 values halves the power of a cycle of 40
    np.testing.assert_allclose(found["e"], found["same"])
    assert "MATLAB may choose another" in matlab.warnings[0].message


def test_wishart_draws_have_their_means(matlab):
    code = "S = [2 1; 1 3]; w = 0; v = 0; for k = 1:400, w = w + wishrnd(S, 20); v = v + iwishrnd(S, 20); end"
    found = matlab.run(code)
    np.testing.assert_allclose(found["w"] / 400, 20 * found["S"], rtol=0.1)
    np.testing.assert_allclose(found["v"] / 400, found["S"] / 17, rtol=0.1)


def test_a_stream_has_its_own_draws(matlab):
    found = matlab.run("""rng(7); expected = randn(1, 3); rng(1); first = rand; rng(1);
    s = RandStream('mt19937ar', 'Seed', 7); own = randn(s, 1, 3); untouched = rand;
    reset(s); RandStream.setGlobalStream(s); shared = randn(1, 3);""")
    assert found["own"].tolist() == found["shared"].tolist() == found["expected"].tolist()
    assert found["untouched"] == found["first"]


def test_tables_are_printed_with_their_labels(samples):
    samples.run("printmat([1 2], 'A', 'row', 'u v'); summary(N)")
    assert " ".join("".join(samples.printed).split()) == "A = u v row 1 2 Min Median Max NumMissing p 1 3 5 0 q 2 4 9 0"


def test_a_datetime_is_text_where_text_is_needed(samples):
    assert samples.value("sprintf('%s|', t(2)) + (\"on \" + t(1))") == "01-Mar-2020|on 31-Jan-2020"


def test_a_table_with_dates_survives_its_files(samples):
    code = """D = table(t, [x(1:4), y(1:4)], categorical(T.s), 'VariableNames', {'date', 'z', 's'});
    writetable(D, 'd.csv'); E = readtable('d.csv'); save kept D N; F = load('kept');
    same = [isequal(E.date, t), isequal(E.z_2, y(1:4)), isequal(E.s, T.s), isequal(F.D, D), isequal(F.N, N)];
    different = isequal(F.N, N(1:2, :));"""
    found = samples.run(code)
    assert found["same"].all()
    assert not found["different"]


def test_readtable_takes_its_naming_options(matlab):
    matlab.write("d.csv", "name,real gdp\nus,1\neu,2\n")
    matlab.run("T = readtable('d.csv', 'ReadRowNames', true, 'VariableNamingRule', 'preserve');")
    assert matlab.value("T{'eu', 'real gdp'}") == 2
    assert matlab.value("class(readtable('d.csv', 'TextType', 'string').name)") == "string"


def test_files_of_lines_and_sheets(matlab):
    matlab.run(
        """writelines(["a"; "b"], 'l.txt'); xlswrite('b.xlsx', 1, 'data'); name = tempname; save(name, 'name')"""
    )
    assert matlab.value("join(readlines('l.txt'), '+')") == "a+b+"
    assert matlab.value("sheetnames('b.xlsx')(end)") == "data"
    assert matlab.value("ls('*.txt')") == "l.txt"
    assert matlab.value("what().mat{1}").startswith("tp")
    assert matlab.value("isfile([name '.mat'])")


def test_python_gets_pandas_objects(run_text):
    code = "T = table(datetime(2020, [1; 4], 1), [1; 2], categorical({'u'; 'v'}), 'VariableNames', {'t', 'x', 'c'});"
    table = run_text(code).workspace["T"]
    assert (table["t"].dt.quarter.tolist(), table["x"].tolist(), table["c"].tolist()) == ([1, 2], [1, 2], ["u", "v"])


def test_a_simulated_series_named_hours_is_no_duration(run_text):
    model = """var hours; varexo e; model; hours = 8 + e; end; initval; hours = 8; end;
    shocks; var e; periods 1; values 1; end; simul(periods=3);
    first = hours(1:2);"""
    assert run_text(model).workspace["first"].ravel().tolist() == [9, 8]


def test_the_manuals_example_runs(matlab):
    page = (FOLDER.parents[2] / "docs" / "matlab.md").read_text("utf-8")
    matlab.run(page.split("## Tables and times")[1].split("```")[1].removeprefix("matlab"))
    assert matlab.value("yearly.mean_growth").ravel().tolist() == [0, 1.75]


def test_datetimes_are_drawn_as_years(matlab):
    matlab.run("t = datetime(1990, 1, 1) + calquarters(0:8); h = gobjects(1, 2); h(1) = plot(t, 1:9); xlim(t([2 5]));")
    np.testing.assert_allclose(matlab.value("get(h(1), 'XData')").ravel(), 1990 + np.arange(9) / 4)
    assert matlab.value("xlim").tolist() == [[1990.25, 1991]]
    assert matlab.value("isgraphics(h)").tolist() == [[True, False]]


def test_a_place_on_an_axis_is_labelled_by_its_date():
    assert [year_text(year, "dd MMM yyyy") for year in (1990.25, 2000 + 1 / 12)] == ["01 Apr 1990", "01 Feb 2000"]


def test_reference_lines_span_the_axis(matlab):
    matlab.run("plot([0 1 2], [1 3 5], 'o'); xlim([0 4]); fitted = lsline; given = refline(-1, 2);")
    assert matlab.value("[refline(3).YData, refcurve([1 0 1]).YData(end)]").tolist() == [[0, 12, 17]]
    np.testing.assert_allclose(matlab.value("[fitted.YData, given.YData]").ravel(), [1, 9, 2, -2])


def test_categories_label_their_bars(matlab):
    matlab.run("h = bar(categorical({'b', 'a'}), [5 7]);")
    assert matlab.value("get(h, 'XData')").tolist() == [[2, 1]]
    assert matlab.value("strjoin(xticklabels)") == "a b"
