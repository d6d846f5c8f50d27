import numpy as np
import pytest
from matplotlib.figure import Figure

import dynpy

MODEL = """var y z; varexo e; parameters rho; rho = 0.5;
model; y = rho*y(-1) + e; z = 2*y; end; shocks; var e = 1; end; stoch_simul(order=1, irf=4);"""
HALVES = 0.5 ** np.arange(4)


@pytest.fixture(scope="module")
def model():
    return dynpy.load(MODEL)


def responses(axes):
    return [line.get_ydata() for line in axes.lines if len(line.get_ydata()) == 4]


def test_each_variable_gets_its_axes_and_runs_overlay(model):
    axes = (figure := Figure()).subplots(1, 2)
    assert model.stoch_simul().plot(ax=axes) is figure
    model.stoch_simul(parameters={"rho": 0}).plot(ax=axes)
    np.testing.assert_allclose(responses(axes[1]), [2 * HALVES, [2, 0, 0, 0]])


def test_one_axes_takes_all_lines(model):
    model.stoch_simul().plot(ax=(axes := Figure().subplots()))
    np.testing.assert_allclose(responses(axes), [HALVES, 2 * HALVES])
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["y", "z"]


def test_a_comparison_draws_both_sides(model):
    dynpy.compare(model).plot("y", ax=(axes := Figure().subplots()))
    assert len(axes.get_legend().get_texts()) == 2


def test_wrong_axes_are_refused(model):
    with pytest.raises(dynpy.UsageError, match="Matplotlib axes"):
        model.stoch_simul().plot(ax=Figure())
    with pytest.raises(dynpy.UsageError, match="3 variables to draw, and 2 axes"):
        model.stoch_simul().plot(["y", "z", "y"], ax=Figure().subplots(2))
