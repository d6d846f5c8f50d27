"""A model with no unique stable solution is told which of its equations are at fault, and why."""

import pytest

from compat_tests.units.rescaling import rescaled
from dynpy.messages.diagnostics import SolveError

STICKY = """var x p i r; varexo e; parameters phi rho; phi = 1.5; rho = 0.8;
model(linear);
x = x(+1) - (i - p(+1) - r);
p = 0.99*p(+1) + 0.1*x;
[name='rule'] i = phi*p;
r = rho*r(-1) + e;
end;"""
SAVING = """var c k; varexo e;
model(linear);
c + k = 1.05*k(-1) + e;
c = c(+1) + 0.02*k;
end;"""
DEBT = STICKY.replace("var x", "var b tax x").replace("rho; phi", "rho g; g = 0.008; phi")
DEBT = DEBT.replace("end;", "b = 1.01*b(-1) - tax - p; tax = g*b(-1); end;")
AHEAD = SAVING.replace("c + k = 1.05*k(-1)", "c + k(+1) = 1.05*k").replace("0.02*k", "0.02*k(+1)")
WALRAS = "var c y s i; varexo e; model(linear); y = c + i; s = y - c; s = i; c = 0.5*y(-1) + e; end;"


def predetermined(text, names):
    return text.replace("model(", f"predetermined_variables {names}; model(")


def message(run_text, text):
    with pytest.raises(SolveError) as failure:
        run_text(text + "stoch_simul(order=1);")
    return str(failure.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (predetermined(SAVING, "k"), ["k is shifted twice", "k(-1) in equation 1", "take k out of predetermined"]),
        (AHEAD, ["free to jump: k(+1) in equation 1", "add `predetermined_variables k;`"]),
        (predetermined(AHEAD, "k c"), ["keeps these from jumping: c, k"]),
        (STICKY.replace("i = phi*p", "i = phi*p(+1)").replace("r = rho*r(-1) +", "r(-1) ="), ["only through its past"]),
        (STICKY.replace("rho = 0.8", "rho = 1.05"), ["for r, in equation 4", "the process for r is explosive"]),
        (STICKY.replace("r = rho*r(-1)", "r(+1) = rho*r"), ["process for r is written with a lead", "m.mod:6:"]),
        (
            STICKY.replace("phi = 1.5", "phi = 0.8"),
            ["for x, p, i, in equations 1, 2, 3 ('rule')", "phi = 1.2 in place of 0.8, in equation 3 ('rule')"],
        ),
        (DEBT, ["the past of b feeds on itself with a root of modulus 1.002", "g = 0.01 in place of 0.008"]),
        (
            STICKY.replace("phi = 1.5; rho = 0.8", "phi = 0.8; rho = 1.05"),
            ["rank failure", "the process for r is explosive", "also many stable paths for x, p, i"],
        ),
    ],
)
def test_the_mistake_is_named(run_text, text, words):
    found = message(run_text, text)
    assert [word for word in words if word not in found] == []


def test_the_cures_work(run_text):
    for text in (SAVING, predetermined(AHEAD, "k"), STICKY.replace("phi = 1.5", "phi = 1.2")):
        assert run_text(text + "stoch_simul(order=1);").workspace["info"] == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_redundant_equation_is_found_in_any_units(run_text, seed):
    found = message(run_text, rescaled(WALRAS, seed).text)
    assert "linearly dependent: equation 1, equation 2, equation 3\n" in found and "Walras" in found


def test_an_equation_with_no_slope_is_not_blamed_on_walras(run_text):
    found = message(run_text, "var c y; varexo e; model; y^2 = c^2; c = 0.5*c(-1) + e; end;")
    assert "no variable has an effect in equation 1" in found and "Walras" not in found
