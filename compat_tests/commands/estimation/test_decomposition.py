"""Figures of decompositions, and smoothed values as a later start. In PAIR the data reveal both shocks."""

import numpy as np
import pytest

import dynpy
from compat_tests.commands.estimation.small_models import DRAWS, PAIR, csv

Y, C = 0.3 * DRAWS[:, :12]
U = C - 0.8 * Y
FROM_START = 0.25 * Y[0] * 0.5 ** np.arange(12)  # the expected y(0) is rho y(1)
SMOOTHED = PAIR + "calib_smoother(datafile='d.csv', filtered_vars);\n"
DECOMPOSED = SMOOTHED + "shock_decomposition(nograph);\n"


@pytest.fixture(autouse=True)
def data(write_model):
    write_model(csv(date=[f"{2000 + k // 4}Q{k % 4 + 1}" for k in range(12)], y=Y, c=C), "d.csv")


@pytest.mark.parametrize(
    ("options", "name", "column", "expected"),
    [
        ("", "", "e", 0.8 * (Y - FROM_START)),
        ("", "", "Initial values", 0.8 * FROM_START),
        ("use_shock_groups=g", "_group_g", "pure noise", U),
        ("use_shock_groups=g", "_group_g", "Others", 0.8 * (Y - FROM_START)),
        ("diff, flip", "_diff_flip", "u", -np.diff(U)),
        ("type=yoy", "_yoy", "u", np.convolve(U, np.ones(4), "valid")),
        ("type=aoa", "_aoa", "Smoothed", C[3::4]),
        ("plot_init_date=2000Q3, plot_end_date=2001Q2", "", "u", U[2:6]),
        ("init2shocks", "", "e", np.append(0.8 * (Y - FROM_START)[0], 0.8 * Y[1:])),
        ("realtime=2", "_realtime_conditional", "e", np.append(0, 0.8 * (Y[1:] - 0.5 * Y[:-1]))),
    ],
)
def test_what_is_plotted(options, name, column, expected, run_text):
    text = DECOMPOSED + "shock_groups(name=g); 'pure noise' = u; end; init2shocks; y e; end;"
    text += f"realtime_shock_decomposition(nograph); plot_shock_decomposition(write_xls, {options}) c;"
    np.testing.assert_allclose(run_text(text).tables[f"shock_decomposition{name}_c"][column], expected, atol=1e-10)


def test_initial_conditions_fade_at_the_rate_of_the_state(run_text):
    parts = run_text(SMOOTHED + "initial_condition_decomposition c;").workspace["oo_"]["initval_decomposition"]
    np.testing.assert_allclose(parts[1, 0, 1:], 0.8 * Y[0] * 0.5 ** np.arange(1, 12))
    np.testing.assert_allclose(parts[1, -1], C)


def test_an_earlier_nograph_does_not_hide_the_bars_and_they_add_up(write_model):
    results = dynpy.run(write_model(SMOOTHED + "options_.nograph = 1;\nshock_decomposition c;"), save=False, quiet=True)
    (axes,) = results._session.output.charts["shock_decomposition_c"].draw().axes
    heights = [[path.vertices[1, 1] - path.vertices[0, 1] for path in bars.get_paths()] for bars in axes.collections]
    np.testing.assert_allclose(np.sum(heights, axis=0), C)
    np.testing.assert_allclose(axes.lines[-1].get_xydata(), np.column_stack([2000 + np.arange(12) / 4, C]))


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("smoother2histval(period=5, outfile='start.mat');", "histval_file(datafile='start.mat');"),
        ("", "smoother2histval(period=5, infile='m/Output/m_results.mat');"),
    ],
)
def test_another_file_can_start_from_smoothed_values(before, after, run_text, write_model):
    run_text(SMOOTHED + before)
    later = write_model(f"{PAIR}{after} perfect_foresight_setup(periods=3); perfect_foresight_solver;", "later.mod")
    np.testing.assert_allclose(dynpy.run(later, "nograph").path["y"][:4], Y[4] * 0.5 ** np.arange(4))


def test_initial_date_dates_the_figures(run_text):
    text = DECOMPOSED + "options_.initial_date = dates('1989Q4');\n"
    table = run_text(text + "plot_shock_decomposition(write_xls, plot_init_date=1992Q2) c;").tables[
        "shock_decomposition_c"
    ]
    assert table["u"].to_dict() == pytest.approx({"1992Q2": U[10], "1992Q3": U[11]})


def test_a_variable_that_was_squeezed_out_can_still_be_plotted(run_text):
    results = run_text(DECOMPOSED + "squeeze_shock_decomposition y; plot_shock_decomposition(write_xls) c;")
    np.testing.assert_allclose(results.workspace["oo_"]["shock_decomposition"][:, -1], [Y])
    np.testing.assert_allclose(results.tables["shock_decomposition_c"]["u"], U, atol=1e-10)
