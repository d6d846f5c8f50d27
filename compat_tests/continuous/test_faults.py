import pytest

import dynpy

HEAD = "var(state) k; var(jump) q; var y; varexo z; parameters a; a = 1;\n"
MODEL = "model; diff(k) = y - k; diff(q) = a*q - z; y = q; end;\n"
START = "initval; k = 0; end;\n"
SOUND = HEAD + MODEL + START


def equations(*lines):
    return HEAD + "model;\n" + ";\n".join(lines) + ";\nend;\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            equations("diff(k) = k(-1)", "diff(q) = q", "y = q"),
            r"k\(-1\) is discrete time, but var\(state\) at m.mod:1",
        ),
        (SOUND + "simul;", "simul is discrete time"),
        (equations("diff(k) = -k", "diff(q) = q", "diff(y) = q"), "'y' has a derivative, but is declared as algebraic"),
        (equations("diff(k) = -k", "y = q", "q = 1"), "'q' is declared as a jump, but no equation has its derivative"),
        (equations("diff(k) = diff(z)", "diff(q) = q", "y = q"), "exogenous variable 'z'"),
        (equations("diff(k) = step(t, 1)", "diff(q) = q", "y = q"), r"step\(\) is allowed only in paths"),
        (equations("diff(k, 1.5) = k", "diff(q) = q", "y = q"), "whole order"),
        (equations("diff(k) = y", "diff(q) = q"), "2 equations for 3 variables"),
        (equations("diff(k) = y", "diff(q) = q", "[name='peg'] k = q"), r"index above 1: equation 3 \('peg'\).*k, q"),
        (equations("diff(k) + diff(q) = y", "k = 1", "k = z"), "structurally singular: equation 2, equation 3"),
        ("var(state, jump) k;", "exclude each other"),
        ("var(state, postive) k;", "did you mean 'positive'"),
        ("var(state, boundaries=1) k;", "lower and an upper bound"),
        ("var(state) k; parameters t;", "'t' is time"),
        (HEAD + MODEL + "simulate(T=1, N=1);", "no start value is given for k"),
        (HEAD + MODEL + "initval; q = 1; end;", "'q' is a jump"),
        (HEAD + MODEL + "initval; z = 1; end;", "cannot set the exogenous variable"),
        (HEAD + MODEL + "initval(steady, e={k: 1}); end;", "'k' is an endogenous variable"),
        (SOUND + "steady_state_model; k = 0; end;", "does not set q, y"),
        (SOUND + "shocks; var z; path = k; end;", "no value in a path"),
        (SOUND + "shocks; var z; path = pulse(t, 1); end;", "pulse takes 3 arguments"),
        (SOUND + "shocks; var z; stderr 1; end;", "'z' is white noise"),
        (SOUND + "shocks; var z; path = 1; path at t = 0 = 2; end; steady;", "already has a path from t = 0"),
        (SOUND + "shocks; var z; path = log(t - 1); end; simulate(T=3, N=3);", "not a finite number at t = 0"),
        (SOUND + "shocks; var z; path at t = t = 1; end;", "time has no value"),
        (SOUND + "initval(steady=0); end;", "takes no value"),
        (equations("# u = w", "# w = k", "diff(k) = u", "diff(q) = q", "y = q"), "'w' is used before"),
        (SOUND + "simulate(T=1);", "simulate needs N"),
        (SOUND + "simulate(T=1, N=2.5);", "whole number"),
        (SOUND + "simulate(T=1, N=1e12);", "passes the limit"),
        (SOUND + "simulate(T=1, N=2, order=2);", "crank_nicolson takes no order"),
        (SOUND + "simulate(T=1, N=2, scheme=radau, order=4);", "radau has no order 4"),
        (SOUND + "simulate(T=1, N=2, monitor=richardson);", "only with adapt"),
        (SOUND.replace("a = 1;", "") + "simulate(T=1, N=2);", "'a' has no value"),
    ],
)
def test_a_fault_is_named(run_text, write_model, text, message):
    with pytest.raises(dynpy.ModelError, match=message):
        dynpy.run(write_model(text).name, "nograph")


@pytest.mark.parametrize("scheme", ["gauss", "radau", "lobatto_iiia"])
def test_an_index_that_the_pattern_hides_is_found(run_text, scheme):
    text = """var(state) a, b; model; diff(a) + diff(b) = -a; 2*diff(a) + 2*diff(b) = -b; end;
        initval; a = 1; b = 1; end;"""
    with pytest.raises(dynpy.ModelError, match="equation 1, equation 2 are dependent"):
        run_text(text + f"simulate(T=1, N=10, scheme={scheme});")


def test_a_path_that_ceases_to_exist_says_when(run_text):
    text = "var(state) x; model; [name='blast'] diff(x) = 1 + x^2; end; initval; x = 0; end; simulate(T=3, N=300);"
    with pytest.raises(dynpy.SolveError, match=r"no path was found.*near t = 1\.5"):
        run_text(text)


def test_check_reports_all_faults_at_once(write_model, command):
    text = equations("diff(k) = yy - k", "diff(q) = q", "diff(y) = q")
    text += "initval; k = 1; q = 1; end;\nshocks; var z; path = 1;\npath = 2; end;\nsimulate(T=1, N=5, scheme=gaus);"
    outcome = command("check", write_model(text))
    assert outcome.status == 1
    for words in ("'yy' is not declared", "'y' has a derivative", "'q' is a jump", "already has a path", "'gauss'?"):
        assert words in outcome.err


def test_multiplying_a_variable_that_has_no_path_is_pointed_out(run_text):
    assert "has no path" in run_text(SOUND + "mshocks; var z; periods 1; values 2; end;").warnings[0]
