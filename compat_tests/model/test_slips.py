"""Text that runs, but likely not as meant, gets a warning from a run and from `dynpy check`."""

import pytest

HEAD = "var x y; varexo e u; parameters a; a = 0.5;\n"
MODEL = HEAD + "model; x = a*x(-1) + e + u; y = 2*x; end;\n"
SHOCK = "shocks; var e; periods 1; values 1; end;"
SETUP, SOLVE = "perfect_foresight_setup(periods=5);", "perfect_foresight_solver;"


def linear(term):
    return HEAD + f"model(linear); # square = x*x; # twice = 2*x; x = a*x(-1) + 1 + e + u; y = {term}; end;\n"


SLIPS = [
    *((linear(term), "equation 2 is not linear in") for term in ("x*x(+1)", "a/x", "x^a", "exp(x)", "max(x, 0)")),
    *((linear(term), "equation 2 is not linear in") for term in ("x*(1 + e)", "e^2", "a*square", "twice*x")),
    (linear("e^2*x") + "simul(periods=3);", "not linear in e and x"),
    (MODEL.replace("2*x", "a(+1)*x"), "'a' is a parameter, so its lead is ignored"),
    (MODEL.replace("model;", "model; # b = a(-1);").replace("2*x", "b*x"), "its lag is ignored"),
    (MODEL + "steady_state_model; x = 1; x = 0; y = 0; end;", "'x' is set twice in steady_state_model"),
    (MODEL + "histval; x(0) = 1; x(0) = 2; end;", "'x' is set twice in histval"),
    (MODEL + "shocks; var e = 1; var e; stderr 2; end;", "the variance of e twice"),
    (MODEL + "shocks; var e = 1; var u = 1; var e, u = 0.1; corr u, e = 0.2; end;", "covariance of e and u twice"),
    (MODEL.replace(" + u", "") + "shocks; var u = 1; end;", "no equation holds u"),
    (MODEL.replace(" + e", "") + SHOCK, "no equation holds e"),
    (MODEL + "endval; e = 1; end; initval; x = 1; end;", "changes the terminal values"),
    (MODEL + SETUP + SHOCK + SOLVE, "the solver misses it"),
    (MODEL + SETUP + "histval; x(0) = 1; end;" + SOLVE, "the solver misses it"),
    (MODEL + "osr_params a; osr_params a;", "replaces the one above"),
    (HEAD + "model; x(+1) = 2*x + e + u; y = x; end; histval; x(0) = 1; end;", "'predetermined_variables x;'"),
    (MODEL + "histval; x(0) = 1; y(0) = 1; end;", "no equation has y(-1)"),
    (MODEL + "histval; x(-1) = 1; end;", "set x(0)"),
    (MODEL + "verbatim;\nif a\n  disp(a)\nend", "the rest of the file is run as MATLAB"),
    (MODEL + "/* no end\nerror('not run')", "the rest of the file is not run"),
]
SOUND = [
    *map(linear, ("x/a^2", "exp(a)*diff(x)", "twice*steady_state(x)", "0*square + x^1", "x*(a > 0)")),
    linear("x + max(e, 0)") + "simul(periods=3);",
    MODEL + "steady_state_model; x = 1; x = log(x); y = 0; end;",
    MODEL + "shocks; var e = 1; end; shocks; var e = 2; end;",
    MODEL.replace(" + u", "") + "shocks; var u = 0; end;",
    MODEL + SETUP + SOLVE + SHOCK + SETUP + SOLVE,
]


@pytest.mark.parametrize(("text", "said"), SLIPS)
def test_a_slip_is_named(write_model, command, text, said):
    for outcome in (command(write_model(text), "nograph"), command("check", "m.mod")):
        assert outcome.status == 0 and said in outcome.err + outcome.out


@pytest.mark.parametrize("text", SOUND)
def test_its_sound_neighbour_gets_no_warning(write_model, command, text):
    outcome = command(write_model(text), "nograph")
    assert (outcome.status, outcome.err) == (0, "")


def test_a_model_that_is_not_linear_keeps_its_second_order_terms(run_text):
    """E x^2 = 2^2 + 1 / (1 - 0.5^2)."""
    results = run_text(linear("square") + "shocks; var e = 1; end; stoch_simul(order=2, irf=0);")
    assert results.moments.loc["y"].iloc[0] == pytest.approx(4 + 4 / 3)


def test_an_open_verbatim_block_runs(write_model, command):
    assert "reached 0.5" in command(write_model(MODEL + "verbatim;\nfprintf('reached %g', a);")).out


def test_beliefs_in_a_block_and_a_file(write_model, command):
    block = "shocks(learnt_in=2); var e; periods 2; values 1; end;"
    model = write_model(MODEL + block + "perfect_foresight_with_expectation_errors_setup(periods=2, datafile='b.csv');")
    assert "the beliefs come from the datafile" in command(model).err
