"""Every way to give the data leads to the likelihood of the same numbers."""

import numpy as np
import pytest
from openpyxl import Workbook
from scipy.io import savemat

from compat_tests.commands.estimation.small_models import AR1, RHO, Y, ar1_likelihood, at_start, csv, printed_values

QUARTERS = [f"{2000 + k // 4}Q{k % 4 + 1}" for k in range(len(Y))]


@pytest.fixture
def values(write_model, command):
    write_model(csv(date=QUARTERS, y=Y), "d.csv")
    return lambda text: printed_values(command(write_model(text), "nograph"))


def close(*expected):
    return pytest.approx(list(expected), abs=1e-4)


@pytest.mark.parametrize(
    ("before", "options", "rows"),
    [
        ("", "datafile=d", slice(None)),
        ("", "datafile=d, first_obs=5, nobs=20", slice(4, 24)),
        ("", "datafile=d, first_obs=2001Q2", slice(5, None)),
        ("", "datafile=script", slice(None)),
        ("", "datafile=saved", slice(None)),
        ("", "datafile='book.xlsx', xls_sheet=second, xls_range=B3:B33", slice(30)),
        ("data(file='d.csv', first_obs=2000Q3, last_obs=2004Q4);", "", slice(2, 20)),
        ("data(file='d.csv', last_obs=2004Q4, nobs=8);", "", slice(12, 20)),
        ("set_time(1990Q1); data(file=saved, first_obs=1991Q1, nobs=9);", "", slice(4, 13)),
        ("load saved\ns = dseries(y', '1980M1', {'y'});\ndata(series=s, first_obs=1980M3);", "", slice(2, None)),
        ("options_.nobs = 11;\n", "datafile=d", slice(11)),
    ],
)
def test_each_source_gives_its_rows(before, options, rows, values, write_model):
    write_model(f"raw = {(100 * Y).tolist()}';\ny = raw/100;\nother = 1:3;", "script.m")
    savemat("saved.mat", {"y": Y[None]})
    book = Workbook()
    for sheet, shift in ((book.active, 1), (book.create_sheet("second"), 0)):
        for row in [["title"], [], ["", "y"], *(["", value + shift] for value in Y)]:
            sheet.append(row)
    book.save("book.xlsx")
    assert values(f"{AR1}{RHO}{before}\n{at_start(data=options)}") == close(ar1_likelihood(Y[rows]))


def test_missing_values_are_integrated_out(values, write_model):
    gappy = np.where(np.isin(np.arange(len(Y)), [0, 9, 10, 59]), np.nan, Y)
    write_model(csv(date=QUARTERS, y=gappy).replace("nan", ""), "d.csv")
    assert values(AR1 + RHO + at_start()) == close(ar1_likelihood(gappy))


def test_prefilter_uses_the_mean_of_the_rows_that_are_kept(values):
    found = values(AR1 + "mu = 0;" + RHO + at_start("prefilter=1, nobs=20"))
    assert found == close(ar1_likelihood(Y[:20], mu=Y[:20].mean()))


@pytest.mark.parametrize(("option", "data"), [("loglinear", np.log(Y)), ("loglinear, logdata", Y)])
def test_loglinear_takes_logs_unless_they_are_taken(option, data, values):
    assert values(AR1 + RHO + at_start(option)) == close(ar1_likelihood(data, mu=np.log(2), sigma=0.15))


def test_presample_conditions_on_the_first_rows(values):
    assert values(AR1 + RHO + at_start("presample=3")) == close(ar1_likelihood(Y) - ar1_likelihood(Y[:3]))


def test_options_stay_in_force_for_a_later_command(values):
    found = values(AR1 + RHO + at_start("nobs=20") + at_start("first_obs=4", data=""))
    assert found == close(ar1_likelihood(Y[:20]), ar1_likelihood(Y[3:23]))


def test_an_implied_length_gives_way_to_a_later_first_obs(values):
    assert values(AR1 + RHO + at_start() + at_start("first_obs=4")) == close(ar1_likelihood(Y), ar1_likelihood(Y[3:]))


@pytest.mark.parametrize(
    ("option", "samples"),
    [("nobs=[20:22]", [Y[:20], Y[:21], Y[:22]]), ("first_obs=[2:4], nobs=9", [Y[1:10], Y[2:11], Y[3:12]])],
)
def test_a_range_estimates_and_forecasts_from_each_sample(option, samples, values, run_text):
    text = AR1 + RHO + at_start(option, "forecast=2")
    assert values(text) == close(*map(ar1_likelihood, samples))
    workspace = run_text(text).workspace
    expected = [[2 + 0.4**k * (sample[-1] - 2) for k in (1, 2)] for sample in samples]
    np.testing.assert_allclose(workspace["oo_"]["RecursiveForecast"]["Mean"]["y"], expected)
    np.testing.assert_allclose(workspace["oo_recursive_"][-2]["forecast"]["Mean"]["y"].ravel(), expected[1])


def test_scripts_can_read_the_data_and_the_declarations(values, run_text):
    text = AR1 + "estimated_params; rho, beta_pdf, 0.4, 0.1; stderr e, inv_gamma_pdf, 0.3, 1; end;\n"
    text += at_start("first_obs=3") + "d = dataset_.data; m = dataset_info.descriptive.mean;\n"
    workspace = run_text(text + "n = bayestopt_.name{2}; p = bayestopt_.p1; k = estim_params_.nvx;").workspace
    np.testing.assert_allclose(workspace["d"].ravel(), Y[2:])
    assert (workspace["m"], workspace["n"], workspace["k"]) == (pytest.approx(Y[2:].mean()), "rho", 1)
    np.testing.assert_allclose(workspace["p"].ravel(), [0.3, 0.4])
