"""The functions for models with no leads. Numbers that are typed out come from Dynare 6.3."""

import numpy as np
import pytest

from dynpy.messages.diagnostics import ModelError, SolveError

NAN = np.nan
LAGS = """
var y z w; varexo e u v;
model; y = 0.5*y(-1) + 0.2*y(-2) + e + 0.3*e(-1) + v; diff(z) = 0.4*diff(z(-1)) + 0.1*y + u; w = exp(y) + z; end;
shocks; var e = 0.04; var u = 0.01; corr e, u = 0.5; end;
past = dseries([.7 .8 .9 .7; .1 .2 .3 .15], '2000Q3', {'y', 'z', 'w', 'e'});
news = dseries([.1 .2 .3; .4 .5 .6; .7 .8 .9], '2001Q1', {'u', 'e', 'v'});
"""
SIMPLE = """
var y z; varexo e u;
model; y = 0.5*y(-1) + e; log(z - u) = y; end;
shocks; var e = 0.04; end;
past = dseries([1 2; 3 4], '2000Q3', {'y', 'z'});
news = dseries([.1 .2; .3 .1; .2 .2], '2001Q1', {'e', 'u'});
"""
STATIC = """
var y z; varexo e u;
model; exp(y) = 1 + z^2 + e; z = u + 0.5*y; end;
shocks; var e = 0.04; var u = 0.01; end;
"""


@pytest.fixture
def value_of(run_text):
    return lambda text, expression: run_text(f"{text}\nfound = {expression};").workspace["found"]


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-12)


def test_drawn_shocks_are_dynares_whatever_the_seed(run_text):
    text = LAGS + "set_dynare_seed(5);\ns = simul_backward_model(past, 2);"
    table = run_text(text).workspace["s"]
    assert list(table) == list("yzweuv") and list(map(str, table.index)) == ["2000Q3", "2000Q4", "2001Q1", "2001Q2"]
    expected = [
        [0.1, 0.2, 0.3, 0.15, NAN, NAN],
        [-0.009967305, -0.138527, 0.8515552, -0.2449673, -0.0975303, 0],
        [0.09429368, -0.1826153, 0.9162671, 0.1527675, 0.08189319, 0],
    ]
    assert_same(table[1:], expected)


def test_the_seed_counts_when_asked(value_of):
    text = SIMPLE + "options_.bnlms.set_dynare_seed_to_default = false; set_dynare_seed(1);"
    assert_same(value_of(text + "s = simul_backward_model(past, 2);", "s.z.data(3:4)").ravel(), [2.629242, 1.398938])


@pytest.mark.parametrize(
    "start",
    [
        "first = past;",
        "first = [];\nhistval; y(0) = .1; y(-1) = .7; z(0) = .2; z(-1) = .8; e(0) = .15; end;",
        "first = [];\nset_historical_values past 2000Q4;",
    ],
)
def test_given_shocks_are_matched_by_name(value_of, start):
    found = value_of(f"{LAGS}{start}\ns = simul_backward_model(first, 2, news);", "s.data(3:4, :)")
    assert_same(found, [[0.735, 0.1335, 2.218982, 0.2, 0.1, 0.3], [1.5475, 0.66165, 5.361356, 0.5, 0.4, 0.6]])


def test_shocks_as_a_matrix_and_the_parameters_that_are_passed(value_of):
    text = "var y; varexo e; parameters a; a = 0.5; model; y = a*y(-1) + e; end; histval; y(0) = 1; end;\n"
    text += "M = M_; M.params = 2; s = simul_backward_nonlinear_model([], 2, options_, M, oo_, [1; 3]);"
    assert value_of(text, "s.y.data").ravel().tolist() == [1, 3, 9]


def test_a_static_model(value_of):
    expected = [[-0.2456797, -0.1647422, -0.2449673, -0.04190232], [0.1564265, 0.1286752, 0.1527675, 0.05046192]]
    assert_same(
        value_of(STATIC + "s = simul_static_model(2);", "[s.data; oo_.endo_simul' oo_.exo_simul]"), expected * 2
    )


@pytest.mark.parametrize(
    ("text", "call", "expected"),
    [
        (LAGS, "dseries(), {'u', 'e'}, {'w'}, 3).e.w", [0.3500543, 0.3130867, 0.2867426]),
        (LAGS, "dseries(), {'e'}, {'w'}, 3, @log).e.w", [0.2471728, 0.2592121, 0.2486417]),
        (LAGS, "[], {dseries([.1; .2], '2001Q2', {'e'})}, {'w'}, 3).experiment_1.w", [0, 0.1306733, 0.4047827]),
        (SIMPLE, "news, {'e'}, {'z'}, 3).e.z", [1.096615, 0.3159509, 0.1085409]),
    ],
)
def test_responses(value_of, text, call, expected):
    arguments, _, field = call.rpartition(").")
    found = value_of(f"{text}r = backward_model_irf(past, {arguments});", f"r.{field}.data")
    assert_same(found.ravel(), [0, 0, *expected])


def test_forecast_with_bands(value_of):
    text = SIMPLE.replace("log(z - u) = y", "z = exp(y) + u")
    text += "set_dynare_seed(1); f = backward_model_forecast(past, {'z'}, 2, true);"
    fields = " ".join(
        f"f.{name}.data(end)" for name in ["pointforecast", "meanforecast", "medianforecast", "stdforecast", "lb", "ub"]
    )
    assert_same(value_of(text, f"[{fields}]").ravel(), [2.117000, 2.149651, 2.091757, 0.5074884, 1.298510, 3.360956])


def test_inversion_finds_the_shocks_behind_a_path(value_of):
    text = SIMPLE + "wanted = dseries([2; 3], '2001Q1', {'z'});\n"
    text += (
        "[y, x] = backward_model_inversion(wanted, news, past, M_.endo_names, M_.exo_names, {'e'}, M_, options_, oo_);"
    )
    first, second = np.log([2 - 0.2, 3 - 0.1])
    assert_same(value_of(text, "[y.data x.data]"), [[first, 2, first - 1.5, 0.2], [second, 3, second - first / 2, 0.1]])


def test_inversion_of_a_static_model(value_of):
    text = STATIC + "wanted = dseries(0.4, '2001Q1', {'y'}); x = dseries([0 0.1], '2001Q1', {'e', 'u'});\n"
    text += "[y, x] = static_model_inversion(wanted, x, M_.endo_names, M_.exo_names, {'e'}, M_, options_, oo_);"
    assert_same(value_of(text, "x.data"), [[np.exp(0.4) - 1 - 0.3**2, 0.1]])


def test_a_period_with_no_solution_is_named(command, write_model, run_text):
    text = "var y z; varexo e; model; y = 0.5*y(-1) + e; z = log(1 + y); end; histval; y(0) = 1; end;\n"
    text += "x = dseries([.1; -5; .3], '2Y', {'e'});\n"
    lines = "[s, failed] = simul_backward_model([], 3, x); fprintf('%g ', s.y.data, failed);"
    outcome = command(write_model(text + lines))
    assert "1 0.6 NaN NaN 1 " in outcome.out
    assert "no solution in 3Y" in outcome.err and "log(1 + y)" in outcome.err
    with pytest.raises(SolveError, match="no solution in 3Y"):
        run_text(text + "r = backward_model_irf([], x, {'e'}, {'y'}, 3);")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (LAGS + "simul_backward_model(past{'y', 'z'}, 2);", "lack e in 2000Q4"),
        (LAGS + "simul_backward_model(past, 4, news);", "must cover 2001Q1 to 2001Q4, not 2001Q1 to 2001Q3"),
        (LAGS + "simul_backward_model(past, 2, [1 2 3; 4 5 6]);", "must be a dseries"),
        (LAGS + "simul_backward_model(past, 0);", "at least 1"),
        (LAGS + "simul_static_model(2);", "no lags"),
        (LAGS + "backward_model_irf(past, [], {'ee'}, {'y'});", "'ee' is not a varexo"),
        ("var y; varexo e; model; y = 0.5*y(+1) + e; end;\nsimul_backward_model([], 2);", r"hold y\(\+1\)"),
    ],
)
def test_bad_input_is_explained(run_text, text, words):
    with pytest.raises(ModelError, match=words):
        run_text(text)
