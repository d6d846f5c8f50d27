import numpy as np
import pytest

from dynpy.messages.diagnostics import ModelError, UnsupportedError

DATA = "Quarterly data\n\ndate,Real GDP,code\n01/04/2001,1.5,007\n01/07/2001,-999,008\n01/10/2001,2.5,009\n"


@pytest.fixture
def read(matlab):
    matlab.write("us.csv", DATA)
    return lambda code: matlab.run(f"opts = detectImportOptions('us.csv'); {code}; T = readtable('us.csv', opts);")["T"]


def test_untouched_options_read_as_readtable_does(matlab, read):
    assert list(read("").columns) == ["date", "RealGDP", "code"]
    assert matlab.value("isequal(T, readtable('us.csv'))")
    assert matlab.value("opts.DataLines").tolist() == [[4, np.inf]]
    assert matlab.value("readmatrix('us.csv', opts)")[:, 2].tolist() == [7, 8, 9]


def test_types_formats_and_gaps(matlab, read):
    table = read(
        "opts = setvartype(opts, {'date', 'code'}, {'datetime', 'char'});"
        "opts = setvaropts(opts, 'date', 'InputFormat', 'dd/MM/yyyy');"
        "opts = setvaropts(opts, 2, 'TreatAsMissing', '-999')"
    )
    assert matlab.value("month(T.date)").ravel().tolist() == [4, 7, 10]
    assert table.columns["code"].ravel().tolist() == ["007", "008", "009"]
    np.testing.assert_array_equal(table.columns["RealGDP"].ravel(), [1.5, np.nan, 2.5])


@pytest.mark.parametrize(
    "place", ["DataLines = [5 Inf]", "DataLines = [5 6]", "DataRange = 'A5'", "DataRange = 'A5:C6'"]
)
def test_rows_names_and_selection(read, place):
    table = read(f"opts.{place}; opts.VariableNames{{2}} = 'y'; opts.SelectedVariableNames = {{'code', 'y'}}")
    assert {name: it.ravel().tolist() for name, it in table.columns.items()} == {"code": [8, 9], "y": [-999, 2.5]}


def test_names_can_be_kept(read):
    assert "Real GDP" in read("opts.VariableNamingRule = 'preserve'").columns


def test_what_cannot_be_followed_is_refused(read):
    with pytest.raises(UnsupportedError, match="CommentStyle"):
        read("opts.CommentStyle = '#'")
    with pytest.raises(ModelError, match="no row or variable 'gdp'"):
        read("opts.SelectedVariableNames = 'gdp'")
