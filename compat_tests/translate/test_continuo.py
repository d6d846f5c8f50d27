from pathlib import Path

import numpy as np
import pytest

import dynpy
from compat_tests.strict_continuo import RejectedError, read_strictly
from dynpy.messages.diagnostics import UnsupportedError, UsageError

MODELS = Path(__file__).parent / "models"
EXAMPLES = Path(__file__).parents[2] / "examples"
PLAIN = """var(state) k; var(jump) c; varexo e; parameters a, b; a = 0.5; b = 1;
model; diff(k) = -a*k + e; diff(c) = c - k; end;
steady_state_model; k = e/a; c = k; end;
initval; k = 1; end; shocks; var e; path = 0; end; simulate(T=8, N=40);"""
BEYOND = {
    "spaces between names": ("a, b", "a b"),
    "a long name": ("c;", "c $c$ (long_name='spending');"),
    "a MATLAB comment": ("b = 1;", "b = 1; % one\n"),
    "short numbers": ("0.5; b = 1;", ".5; b = 1.;"),
    "a unary plus": ("= c - k", "= +c - k"),
    "a chained comparison": ("= c - k", "= c - k*((0 < b) < 2)"),
    "an option of model": ("model; diff", "model(linear); diff"),
    "locals": ("model; diff(k) = -a*k + e", "model; # h = a/2; # m = h*k; diff(k) = -2*m + e"),
    "other functions": ("= c - k", "= c - normcdf(k) + normcdf(0, 0, 2) + asinh(k)*normpdf(k, 1, 2) + erfc(k) - 1"),
    "diff of an expression": ("diff(c) = c - k", "diff(exp(c)*b + k^2) = c - k"),
    "two blocks": ("path = 0; end;", "path = 0; end; shocks; var e; path at t = 2 = pulse(t, 3, 4); end;"),
    "a parameter set twice": ("b = 1;", "b = 1; a = a*2;"),
    "a value from MATLAB": ("a = 0.5;", "\nv = [0.2 0.3];\na = sum(v);"),
    "temporaries": ("k = e/a; c = k;", "h = 1/a; m = h*e; k = m; k = k*1; c = k;"),
    "a guess from another": ("steady_state_model; k = e/a; c = k;", "initial_guess; k = 1; c = 2*k; k = 3;"),
    "the steady state in an equation": ("= c - k", "= c - k + (k - steady_state(k))/4"),
    "another command": ("simulate", "check; simulate"),
}
THREE = "var(state) k; var(jump) c; var y; model; {} diff(c) = c - k; y = diff(k); end; initval; k = 1; end;"


def path_of(write_model, text, names):
    found = dynpy.load(write_model(text, "run.mod")).simulate().path
    return np.array([found[name] for name in names])


def test_the_strict_reader_takes_plain_text():
    read_strictly(PLAIN)


@pytest.mark.parametrize("name", BEYOND)
def test_what_continuo_lacks_is_written_another_way(name, translated, write_model):
    text = PLAIN.replace(*BEYOND[name], 1)
    with pytest.raises(RejectedError):
        read_strictly(text.replace("((0 < b) < 2)", "(0 < b < 2)"))
    read_strictly(found := translated(text, "continuo").text)
    assert path_of(write_model, found, "kc") == pytest.approx(path_of(write_model, text, "kc"), abs=1e-9)


@pytest.mark.parametrize("law", ["diff(k) = -k;", "diff(k) + k = 0;"])
def test_as_many_equations_hold_a_diff_as_there_are_states_and_jumps(law, translated, write_model):
    text = THREE.format(law) + "simulate(T=20, N=200, scheme=radau);"
    with pytest.raises(RejectedError, match="one equation with a diff"):
        read_strictly(text)
    read_strictly(found := translated(text, "continuo").text)
    assert path_of(write_model, found, "y")[0] == pytest.approx(-np.exp(-np.linspace(0, 20, 201)), abs=1e-4)


def test_comments_and_long_names_survive(translated):
    text = PLAIN.replace("b = 1;", "b = 1; % one\n").replace("diff(c)", "\n// Euler\ndiff(c)")
    found = translated(text.replace("c;", "c (long_name='spending');", 1), "continuo").text
    assert "b = 1;  // one" in found and "  // Euler\n  diff(c)" in found and "c;  // spending" in found


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("path = 0;", "periods 1:2; values 1;", "paths"),
        ("path = 0;", "path = 0; path at t = 2 = 1;", "STEADY_STATE"),
    ],
)
def test_what_cannot_be_written_is_refused_by_name(old, new, named, translated):
    with pytest.raises(UnsupportedError, match=named) as refusal:
        translated(PLAIN.replace("c - k", "c - steady_state(k)").replace(old, new), "continuo")
    assert refusal.value.diagnostics[0].location


FILES = [*MODELS.glob("*.mod"), EXAMPLES / "business_cycle.mod", EXAMPLES / "continuous" / "ramsey.mod"]


@pytest.mark.parametrize("form", ["midpoint", "textbook"])
@pytest.mark.parametrize("path", sorted(set(FILES) - {MODELS / "risky.mod"}), ids=lambda path: path.stem)
def test_continuo_reads_every_translation(path, form, translated):
    read_strictly(translated(path.read_text(encoding="utf-8"), "continuo", form=form).text)


def test_a_shock_is_a_jump_in_the_start_values(translated, write_model):
    text = """var p z w; varexo u e; model; p = 0.9*p(+1) + z + w; z = 0.8*z(-1) + e; w = 0.5*w(-1) + u; end;
    shocks; var u; stderr 1; var e; stderr 0.1; end; stoch_simul(order=1, irf=8);"""
    translation = translated(text, "continuo", form="textbook", shock="e")
    read_strictly(translation.text)
    p, z, w = path_of(write_model, translation.text, "pzw")[:, :80:8]
    rate = -np.log(0.8)
    expected = 0.1 * np.sqrt(2 * rate / 0.36) * np.exp(-rate * np.arange(10))
    assert z == pytest.approx(expected, rel=1e-6) and p == pytest.approx(expected / (0.1 + rate), rel=1e-6)
    assert not w.any() and translation.verdict.outcome == "close"
    with pytest.raises(UsageError, match="'x' is not a shock"):
        translated(text, "continuo", form="textbook", shock="x")


def test_a_bounded_variable_that_is_left_free_still_gives_a_path(translated, write_model):
    """While `on` is 1, the gap is i + 1, so i rests at its bound. After that no equation holds i."""
    text = """var i gap s; varexo on; model; gap = on*(i + 1); s = 0.5*s(-1) + gap; [mcp='i>0'] gap = 0; end;
    initval; i = 2; end; shocks; var on; periods 1:2; values 1; end;
    perfect_foresight_setup(periods=6); perfect_foresight_solver(lmmcp);"""
    read_strictly(found := translated(text, "continuo").text)
    assert path_of(write_model, found, "s")[0, 1:5] == pytest.approx([1, 1.5, 0.75, 0.375], abs=1e-5)
