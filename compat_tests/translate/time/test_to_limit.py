import numpy as np
import pytest

import dynpy


def one_equation(equation):
    return f"""var x; varexo e; parameters r h; r = 0.5; h = 0.1; model;\n[name='law'] {equation}; end;
    initval; x = 1; end; perfect_foresight_setup(periods=20); perfect_foresight_solver;"""


def test_the_ramsey_model_gives_the_keynes_ramsey_rule(translated, example):
    text = translated(example("short_periods.mod"), "continuo", limit="h").text
    for line in (
        "var(state) k;\nvar(jump) c;",
        "parameters alpha, delta, rho, sigma, theta;",
        "diff(k) = y - c - delta*k;",
        "[name='Euler']\n  diff(c) = c*(alpha*y/k - delta - rho)/sigma;",
        "y = exp(z)*k^alpha;",
        "diff(z) = e - theta*z;",
    ):
        assert line in text


def test_the_discrete_path_tends_to_the_limit_at_first_order(translated, example, run_text):
    text, gaps = example("short_periods.mod"), []
    limit = run_text(translated(text, "continuo", limit="h").text).path["k"]
    for scale in (1, 2):
        finer = text.replace("h = 0.25", f"h = 0.25/{scale}").replace("1:4", f"1:{4 * scale}")
        path = run_text(finer.replace("320", str(320 * scale))).path["k"].to_numpy()[::scale]
        gaps.append(np.abs(path[:100] - limit.to_numpy()[:100]).max())
    assert gaps[0] / gaps[1] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize(
    ("equation", "limit"),
    [
        ("(x - x(-1))/h = e - r*x", "diff(x) = e - r*x;"),
        ("x = r^h*x(-1) + h*e", "diff(x) = e + x*log(r);"),
        ("x = h*e + x(+1)/(1 + r*h)", "diff(x) = r*x - e;"),
        ("log(x) = (1 - r*h)*log(x(-1)) + h*max(e, 0)", "diff(x) = x*(max(e, 0) - r*log(x));"),
    ],
)
def test_common_forms(translated, equation, limit):
    assert limit in translated(one_equation(equation), "continuo", limit="h").text


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("x = r*x(-1) + e", "would adjust at once"),
        ("x = x(-1) + e/h", "outgrows"),
        ("x = (1 - h)*x(-1) + sqrt(h)*e", "not a power series"),
        ("x(+1) - 2*x + x(-1) = h^2*(x + e)", "second derivative"),
    ],
)
def test_an_equation_with_no_limit_is_named(translated, equation, cause):
    with pytest.raises(dynpy.ModelError, match=rf":2:.*equation 1 \('law'\) has no limit as h goes to 0: .*{cause}"):
        translated(one_equation(equation), "continuo", limit="h")


def test_the_length_must_be_a_parameter(translated):
    with pytest.raises(dynpy.UsageError, match="'x' is not a parameter"):
        translated(one_equation("x = x(-1) + h*e"), "continuo", limit="x")
