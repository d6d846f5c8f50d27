"""Comparisons of stochastic models and textbook twins, against closed forms."""

import math
import re

import numpy as np
import pytest

import dynpy
from dynpy.report.shapes import shape_of

# z is an AR(1), k gathers it, and p looks ahead to it. Nothing moves `idle`.
DISCRETE = """var z k p w idle; varexo e u; parameters rho beta; rho = 0.5; beta = 0.5;
model(linear);
[name='process'] z = rho*z(-1) + e;
k = 0.9*k(-1) + z;
p = beta*p(+1) + z + w;
w = 0.8*w(-1) + u;
idle = 0.3*idle(-1);
end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
stoch_simul(order=1, irf=12) z k p idle;
"""
AR1 = "var z; varexo e; model; z = 0.5*z(-1) + e; end; shocks; var e; stderr 0.1; end; stoch_simul(order=1, irf=8);"
# The same process, with a jump of the same size.
FLOWING = """var(state) z; varexo dW; model; diff(z) = log(0.5)*z + dW; end;
shocks; var dW; stderr 0.1; end; stoch_simul(order=1, irf=30);
"""


def noise(rho, size):
    """Of the process in continuous time that keeps the variance of an AR(1)."""
    return size * math.sqrt(-2 * math.log(rho) / (1 - rho**2))


@pytest.fixture(scope="module")
def found():
    return dynpy.compare(DISCRETE)


def test_every_shock_is_compared_over_the_window_from_t_zero(found):
    responses, t = found.responses.sort_index(), np.arange(12.0)
    for shock, rho, size in (("e", 0.5, 0.1), ("u", 0.8, 0.2)):
        prices = responses.loc[shock, "p", 1.0]
        np.testing.assert_array_equal(prices.index, t)
        np.testing.assert_allclose(prices["discrete"], size * rho**t / (1 - 0.5 * rho))
        # diff(p) = (1 - beta)*p - z - w
        np.testing.assert_allclose(prices["continuous"], noise(rho, size) * rho**t / (0.5 - math.log(rho)))


def test_impact_peak_half_life_and_gap(found):
    z, k = found.summary.loc[("z", "e")], found.summary.loc[("k", "e")]
    mean = noise(0.5, 0.1) * 0.5 / math.log(2)  # over the first period
    assert z["dating"] == "mean" and z["gap"] == pytest.approx(1 - mean / 0.1)
    assert list(z.filter(like="impact")) == pytest.approx([0.1, mean])
    assert list(z.filter(like="half-life")) == pytest.approx([1, 1])
    n = np.arange(1, 13)
    stock = 0.1 * (0.9**n - 0.5**n) / 0.4
    assert (k["discrete peak"], k["discrete peak time"]) == pytest.approx((stock.max(), stock.argmax()))
    # A stock does not jump, so its impact is what the first period adds.
    first = noise(0.5, 0.1) * (math.exp(-0.1) - 0.5) / (math.log(2) - 0.1)
    assert (k["dating"], k["continuous impact"]) == ("end", pytest.approx(first))
    assert ("z", "u") not in found.summary.index and "idle" not in found.summary.index


def test_moments(found):
    moments = found.moments.sort_index()
    np.testing.assert_allclose(moments.loc["z", "standard deviation"], 0.1 / math.sqrt(0.75))
    np.testing.assert_allclose(moments.loc["w", "autocorrelation"], 0.8)
    variances = np.array([0.1**2 / 0.75, 0.2**2 / 0.36])
    for side, gains in {"discrete": [1 / 0.75, 1 / 0.6], "continuous": 1 / (0.5 - np.log([0.5, 0.8]))}.items():
        parts = variances * np.square(gains)
        assert moments.loc[("p", "standard deviation"), side] == pytest.approx(math.sqrt(parts.sum()))
        assert moments.loc[("p", "share of u"), side] == pytest.approx(parts[1] / parts.sum())


def test_the_answer_names_the_variables_for_which_timing_matters():
    forward = AR1.replace("var z;", "var z p;").replace("model;", "model; p = 0.99*p(+1) + z;")
    # The discrete p is z/0.505, and the continuous one z/(0.01 + log 2), which is nearest at the start of a period.
    gap = 1 - noise(0.5, 1) * 0.505 / (0.01 + math.log(2))
    assert f"Does the timing convention matter here? No: the largest gap is {gap:.1%}, for p." in repr(
        dynpy.compare(forward)
    )
    slow = FLOWING.replace("var(state) z;", "var(state) z; var y;").replace("model;", "model; y = z;")
    other = AR1.replace("var z;", "var z y;").replace("model;", "model; y = 2*z;")
    assert dynpy.compare(other, other=slow).answer.startswith("Do the two models differ? Yes, for y (50%). Not for z,")


def test_the_page_puts_warnings_first_and_leaves_out_what_is_at_rest(tmp_path):
    page = dynpy.compare(DISCRETE.replace("order=1", "order=2"), "nowarn").save(tmp_path).read_text()
    assert page.index("Does the timing") < page.index("By variable") < page.index("<svg") < page.index("Moments")
    assert re.findall(r"<figcaption[^>]*><b>(\w+)", page).count("p") == 2 and page.count("<svg") == 4
    row = re.search(r'<div class="equations"><div class="equation"><span class="note tag">process.*?\n', page)[0]
    assert row.count("process") == 2 and "<mover" in row
    page = dynpy.compare(AR1, "nowarn", other=FLOWING).save(tmp_path).read_text()
    assert page.index("the impulses are to") < page.index("By variable")


def test_a_first_order_file_gets_its_own_linear_response():
    text = AR1.replace("z = 0.5*z(-1) + e", "z = 1 + 0.5*log(z(-1)) + e").replace("0.1", "5")
    found = dynpy.compare(text.replace("shocks;", "initval; z = 1; end; shocks;"))
    np.testing.assert_allclose(found.paths["discrete"], 1 + 5 * 0.5 ** np.arange(8))


def test_earlier_commands_add_their_shocks_and_variables():
    text = DISCRETE.replace("var u; stderr 0.2; ", "").replace("z k p idle;\n", "z;\n")
    found = dynpy.compare(text + "shocks; var e = 0; var u; stderr 0.2; end; stoch_simul(irf=5) w;")
    assert len(found.responses.sort_index().loc["e", "z"]) == 12
    assert found.summary.loc[("w", "u"), "discrete impact"] == pytest.approx(0.2)
    assert re.findall(r"\n(\w+) +[\d.]+% +[eu] ", repr(found)) == ["z", "w"]


def test_one_shock_can_be_chosen():
    found = dynpy.compare(DISCRETE, shock="u")
    assert set(found.summary.index.get_level_values("shock")) == {"u"}
    np.testing.assert_allclose(found.paths.sort_index().loc["w"]["discrete"], 0.2 * 0.8 ** np.arange(12))
    with pytest.raises(dynpy.UsageError, match="is not a shock"):
        dynpy.compare(DISCRETE, shock="v")


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("path", [False, True])
def test_with_two_files_the_impulse_is_at_t_zero_on_both_sides(swapped, path):
    started = "var(state) z; model; diff(z) = log(0.5)*z; end; initval; z = 0.1; end; simulate(T=40, N=40);"
    first, second = [AR1, started if path else FLOWING][:: -1 if swapped else 1]
    found = dynpy.compare(first, other=second, names=None if path else {"dW": "e"} if swapped else {"e": "dW"})
    np.testing.assert_allclose(found.paths.T, [0.1 * 0.5 ** np.arange(8)] * 2, atol=1e-8)
    assert found.paths.index[0][-1] == 0 and found.summary["gap"].item() < 1e-6 and not found.warnings


def test_a_short_period_takes_its_share_of_the_noise():
    quarterly = AR1.replace("0.5*", "0.5^0.25*").replace("0.1", "0.05")
    found = dynpy.compare(quarterly, other=FLOWING, step=0.25, names={"e": "dW"})
    np.testing.assert_allclose(found.paths.T, [0.05 * 0.5 ** (np.arange(8) / 4)] * 2)
    np.testing.assert_allclose(found.moments.loc[("z", "autocorrelation")], 0.5**0.25)


def test_the_longest_step_is_the_length_of_the_files_period():
    found = dynpy.compare(AR1, step=[0.25, 0.125])
    paths = found.paths.sort_index().loc["z"]
    np.testing.assert_allclose(paths["continuous"], noise(0.5, 0.1) * 0.5 ** (4 * paths.index.get_level_values("t")))
    # Half a period of an AR(1) that keeps its root and variance, for an impulse over a whole one.
    np.testing.assert_allclose(
        paths.loc[0.125, "discrete"], 0.1 * math.sqrt(2 * 0.5 / 0.75) * 0.5 ** (np.arange(16) / 2)
    )
    assert found.roots.loc[0.25]["continuous rate"] == pytest.approx(4 * math.log(0.5))


def test_a_stochastic_file_in_continuous_time():
    found = dynpy.compare(FLOWING.replace("log(0.5)*z", "-0.4*z"), step=[0.5, 0.25])
    paths = found.paths.sort_index().loc["z", 0.25]
    np.testing.assert_allclose(paths["continuous"], 0.1 * np.exp(-0.4 * paths.index))
    assert paths.index[-1] == 29 and found.gaps.loc[("z", 0.25), "order"] == pytest.approx(1, abs=0.1)


def test_filters_and_logarithms_follow_the_file():
    levels = AR1.replace("+ e", "+ 2 + e").replace("order=1", "order=1, loglinear, bandpass_filter=[6 32]")
    found = dynpy.compare(levels.replace("shocks;", "initval; z = 4; end; shocks;"))
    assert found.summary["discrete impact"].item() == pytest.approx(0.1 / 4)
    # Sampled once a period, the twin is the same process. This is the integral of its spectrum over the band.
    ends = np.arctan(3 * np.tan(np.pi / np.array([32, 6])))
    expected = 0.1 / 4 * math.sqrt(2 / math.pi / 0.75 * (ends[1] - ends[0]))
    np.testing.assert_allclose(found.moments.loc[("z", "standard deviation")], expected, rtol=0.01)


SAVING = """var k c; varexo a;
model; k = a*k(-1)^0.5 - c; c(+1)/c = 0.9*0.5*a(+1)*k^(-0.5); end;
initval; a = 1; k = 0.19; c = 0.24; end; endval; a = 1; k = 0.19; c = 0.24; end;
perfect_foresight_setup(periods=30); perfect_foresight_solver;
"""


@pytest.mark.parametrize("form", ["textbook", "midpoint"])
def test_terminal_values_do_not_pass_for_the_steady_state(form):
    found = dynpy.compare(SAVING, "nowarn", form=form)
    np.testing.assert_allclose(found.steady_states.loc["k"], [0.45**2, 0.45**2, 0], atol=1e-7)
    assert abs(np.subtract(*found.paths.xs("k").iloc[-1])) < 2e-3


def test_without_a_textbook_twin_the_midpoint_one_is_shown_and_says_so():
    text = "var z; varexo e; model; z = 0.5*z(-1) + e; end; shocks; var e; stderr 0.1; end;"
    text += "perfect_foresight_setup(periods=9); perfect_foresight_solver;"
    found = dynpy.compare(text, "nowarn", shock="e")
    assert "midpoint twin?" in found.answer and "cannot tell whether timing matters" in found.warnings[0]
    with pytest.raises(dynpy.UnsupportedError, match="not its random shocks"):
        dynpy.compare(text, shock="e", form="textbook")


def test_loaded_models_keep_their_parameters_and_take_more(write_model):
    model = dynpy.load(write_model(DISCRETE), parameters={"rho": 0.25})
    found = dynpy.compare(model, other=dynpy.load(write_model(DISCRETE, "b.mod")), parameters={"beta": 0.8})
    assert list(found.summary.loc[("p", "e")].filter(like="impact")) == pytest.approx([0.1 / 0.8, 0.1 / 0.6])
    with pytest.raises(dynpy.UsageError, match="keeps the options"):
        dynpy.compare(model, "-Dn=3")


def test_a_comparison_plots(found):
    assert {axes.get_title() for axes in found.plot(shock="e").axes} == {"z", "k", "p"}
    *_, stairs, curve = found.plot("w", "u").axes[0].lines
    assert np.interp([0.5, 1.5], *stairs.get_data()) == pytest.approx([0.2, 0.16])
    assert np.interp(2.5, *curve.get_data()) == pytest.approx(noise(0.8, 0.2) * 0.8**2.5, rel=1e-4)
    with pytest.raises(dynpy.UsageError, match="not a variable"):
        found.plot("zz")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (-(0.9 ** np.arange(20)), (-1, -1, 0, 2 * math.log(0.5) / math.log(0.9))),
        ([0, 2, 1.5, -0.5], (0, 2, 2, 2.5)),
        ([1, 2, 3, 4], (1, 3, 4, math.inf)),
    ],
)
def test_shapes(values, expected):
    assert shape_of(np.array(values, float), 5 + 2.0 * np.arange(len(values)), 3)[:4] == pytest.approx(expected)


def test_a_text_loads_like_a_file(write_model):
    write_model("rho = 0.25;\n", "values.inc")
    text = AR1.replace("model; z = 0.5", 'parameters rho;\n@#include "values.inc"\nmodel; z = rho')
    twin = dynpy.load(dynpy.load(text).translate("continuous"))
    np.testing.assert_allclose(twin.stoch_simul().irfs.iloc[:, 0], noise(0.25, 0.1) * 0.25 ** np.arange(8))
    with pytest.raises(dynpy.ModelError, match=r"<text>\.mod:1:\d+"):
        dynpy.load("var x; model; x = y; end;")


def test_a_simulation_that_is_not_compared_is_named():
    found = dynpy.compare(AR1, "nowarn", other=AR1 + "extended_path(periods=3);")
    assert found.warnings == ["the simulation of extended_path is no part of the comparison"]


@pytest.mark.parametrize("text", [AR1.replace("0.5*", "2*"), FLOWING.replace("log(0.5)", "log(2)")])
def test_the_twin_is_not_blamed_for_a_source_that_does_not_solve(text):
    with pytest.raises(dynpy.DynpyError, match="Blanchard") as failure:
        dynpy.compare(text, "nowarn")
    assert "twin" not in str(failure.value)
