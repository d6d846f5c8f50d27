import numpy as np
import pytest

import dynpy

DATA = {"y": np.random.default_rng(1).standard_normal(30)}


def warnings(equations, estimated, rest="", **options):
    text = f"""var x y; varexo e; parameters a b c; a = 0.5; b = 0.5; c = 0;
    model; {equations} end; shocks; var e; stderr 1; end; varobs y; {rest}
    estimated_params;\n{estimated.replace(";", ";" + chr(10))} end;"""
    return dynpy.load(text).estimate(data=DATA, mode_compute=0, mh_replic=0, **options).warnings


def test_a_group_gets_one_warning():
    (warning,) = warnings("x = a*b*x(-1) + e; y = x + c;", "a, beta_pdf, 0.5, 0.1; b, beta_pdf, 0.5, 0.1;")
    assert "the data cannot tell a and b apart, so only the prior decides" in warning


def test_a_group_is_found_through_a_steady_state_that_is_searched_for():
    (warning,) = warnings("x^3 + x = a*b + e; y = x;", "a, 0.5; b, 0.5;")
    assert "cannot tell a and b apart, so the likelihood has no single peak" in warning


def test_a_parameter_that_moves_nothing_observed():
    (warning,) = warnings("x = a*x(-1) + e; y = b*y(-1) + e;", "a, 0.5; b, 0.5;")
    assert "the data say nothing of a," in warning


def test_an_unused_parameter_is_named_once():
    (warning,) = warnings("x = e; y = b*y(-1) + e;", "a, 0.5; b, 0.5;")
    assert "nothing in the model uses 'a'" in warning


@pytest.mark.parametrize(
    ("equations", "estimated"),
    [
        ("x = a*x(-1) + e - b*e(-1); y = x;", "a, 0.5; b, 0.5;"),
        ("x = a*x(-1) + e; y = c*x + e;", "a, 0.5; c, 0;"),
        ("x = a*x(-1) + e; y = c*x + e;", "a, 0, 0, 1; c, 0, -0.001, 0.001;"),
    ],
    ids=["roots that cancel", "a channel switched off", "on a bound"],
)
def test_a_special_start_raises_no_alarm(equations, estimated):
    assert warnings(equations, estimated) == []


def test_demeaned_data_say_nothing_of_a_mean_but_a_trend_counts():
    assert warnings("x = e; y = x + c;", "c, 0;") == []
    assert "say nothing of c" in warnings("x = e; y = x + c;", "c, 0;", prefilter=1)[0]
    assert warnings("x = e; y = x;", "c, 0;", "observation_trends; y (c); end;") == []


def test_a_model_that_solves_only_at_its_start_is_still_estimated():
    block = "steady_state_model; x = 0; y = 0; end;"
    assert warnings("x = e + c; y = x;", "c, 0;", block) == []


def test_noise_in_the_solution_neither_hides_a_group_nor_makes_one_of_a_weak_parameter():
    noise, estimated = "1e-9*sin(1e12*a*a + 2e12*b*b)", "a, 0.5; b, 0.3;"
    assert "cannot tell a and b" in warnings(f"x = (a + b)/2*x(-1) + e; y = (1 + {noise})*x;", estimated)[0]
    assert warnings(f"x = 0.5*sin(40*(a + b))*x(-1) + e; y = (1 + 2e-5*a + {noise})*x;", estimated) == []
