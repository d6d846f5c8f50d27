import re

import pytest

import dynpy

HEAD = "var(state) z k; var(jump) q; var y; varexo dW dV; parameters a; a = 1;\n"
SOUND = {"z": "diff(z) = -z + dW", "k": "diff(k) = z - k", "q": "diff(q) = a*q - z", "y": "y = q"}
NOISE = "var dW; stderr 1; var dV; stderr 1;"


def model(shocks=NOISE, then="stoch_simul;", **changed):
    lines = ";\n".join((SOUND | changed).values())
    return (
        f"{HEAD}model;\n{lines};\nend;\ninitial_guess; z = 0; k = 0; q = 0; y = 0; end;\nshocks; {shocks} end;\n{then}"
    )


FOUND_WITHOUT_SOLVING = [
    (
        model(y="y = q + dW"),
        r"m.mod:6:9: .*'dW' is white noise.*equation 4 is algebraic(.|\n)*diff\(u\) = -theta\*u \+ dW",
    ),
    (model(y="# e = 2*dV; y = q + e"), "'dV' is white noise.*is algebraic"),
    (model(q="diff(q) = q + dW"), "equation 3 gives the expected rate of change of a jump"),
    (model(z="diff(z) = -z + dW^2"), "m.mod:3:16: .*square or product(.|\n)*covariance times dt"),
    (model(z="diff(z) = -z + dW*(1 + dV)"), "square or product"),
    (model(z="diff(z) = -z + exp(dW) - 1"), r"no meaning inside exp\(\)"),
    (model(z="diff(z) = -z + 1/(1 + dW) - 1"), "a divisor"),
    (model(z="diff(z) = -z + (dW > 0)"), "a comparison"),
    (model("var dW; process = Normal(sigma=1);", y="y = dW"), "'dW' is white noise"),
    (model("var dW; process = AR1(rho=0, sigma=1);", y="y = dW"), "'dW' is white noise"),
    (model("var dW; process = AR1(rho=-0.5, sigma=1);"), "the process of dW has the root -0.5"),
    (model("var dW, dV; process = VAR1(rho=[0.9, 0.01], Sigma=[1, 0.99; 0.99, 1]);"), "no Ornstein-Uhlenbeck process"),
    (model("var dW, dV; process = VAR1(rho=[0.9, 0], Sigma=[1, 0.5; 0.5, 1]);"), "correlates a persistent variable"),
    (model("var dW; process = AR1(rho=0.5, sigma=1);", y="y = diff(dW)"), r"declare 'var\(state\) dW;'"),
    (model("var dW = -1;"), "negative"),
    (model("var y; stderr 1;"), "endogenous and not observed"),
    (model(then="mshocks; var dW; stderr 1; end;"), "needs a plain shocks block"),
    (model(y="y = q*exp(-t)"), "do not change with time"),
    (model(then="stoch_simul(flow=yy);"), "'yy' is not an endogenous variable, as flow needs"),
    (model(then="stoch_simul(interval=0);"), "needs a positive number"),
    (model(then="stoch_simul(irf_shocks=(k));"), "as irf_shocks needs"),
    (model(k="dot(k) = z - k"), r"write diff\(k\)"),
    (model(k="k' = z - k"), r"write diff\(x\)"),
    (model(k="k'(t) = z - k"), r"write diff\(x\)"),
    (model(k="k' = z - k", q="q' = q - z"), r"write diff\(x\)"),
    (model(k="k'' = z - k"), r"write diff\(x\)"),
    (model(k="dk/dt = z - k"), r"write diff\(k\)"),
    (model(k="d(k)/dt = z - k"), r"write diff\(k\)"),
    (model(k="k_dot = z - k"), r"write diff\(k\)"),
    ("var k; model; dot(k) = -k; end;", r"write diff\(k\) .* var\(state\)"),
    ("var k; model; dk/dt = -k; end;", r"write dx/dt as diff\(x\).* var\(state\)"),
    ("var k; model; k' = -k; end;", r"write diff\(x\)"),
    (model(then="stoch_simul; forecast(flow=yy);"), "as flow needs"),
    (model(z="dz = -z*dt + dW"), r"as diff\(x\) = a \+ b\*dW"),
]


@pytest.mark.parametrize(("text", "message"), FOUND_WITHOUT_SOLVING)
def test_a_run_and_a_check_both_name_the_fault(write_model, command, text, message):
    name = write_model(text).name
    with pytest.raises(dynpy.ModelError, match=message):
        dynpy.run(name, "nograph")
    outcome = command("check", name)
    assert outcome.status == 1
    assert re.search(message, outcome.out + outcome.err)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(q="diff(q) = -0.25*q - z"), r"indeterminacy\n.*0 root\(s\) .* for 1 jump(.|\n)*-0.25: q\n"),
        (model(q="diff(q) = k - z"), r"indeterminacy(.|\n)* 0: q\n"),
        (model(k="diff(k) = 0.5*k + z"), r"no stable equilibrium\n.*2 root\(s\)(.|\n)*0.5: k\n"),
        (model(k="diff(k) = 2*k", q="diff(q) = -3*q"), "rank failure\n.*pin down: q, y\n.*steady: k"),
        (model(y="(a - 1)*y = q - z/2"), "do not determine all variables(.|\n)*not determined: y"),
        (model(z="diff(z + k) = dW - z", k="diff(z + k) = dW - k"), "put a constraint on these states.*: z, k"),
        (model(y="y = diff(z)"), "m.mod:6:1: .*equation 4 has the derivative of z, which holds white noise"),
        (model(k="diff(k) = y - k", y="y = diff(z) + k/2"), "has the derivative of z, which holds white noise"),
        (model(z="diff(z) = -z + z*dW", y="y = diff(z)"), "has the derivative of z, which holds white noise"),
        (model(q="diff(q) = q + diff(k) + dV"), "equation 3 has white noise, but is not the law of motion"),
        (model(k="diff(k) = diff(z)^2 - k"), "m.mod:4:11: .*this rate of change holds white noise, whose square"),
        (
            model(y="y = sqrt(z)", then="steady_state_model; z=0; k=0; q=0; y=0; end; stoch_simul;"),
            "equation 4 is -?inf",
        ),
        (model(then="steady_state_model; z = 0; k = 1; q = 0; y = 0; end; stoch_simul;"), "needs a true steady state"),
        (model(then="stoch_simul(loglinear);"), "needs a positive steady state"),
        (model(y="y = q^2", then="stoch_simul(loglinear);"), "only at first order"),
        (model(then="forecast;"), "run stoch_simul first"),
    ],
)
def test_a_model_with_no_rule_says_why(write_model, text, message):
    with pytest.raises(dynpy.DynpyError, match=message) as caught:
        dynpy.run(write_model(text).name, "nograph")
    assert caught.value.exit_status == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(then="stoch_simul(order=3);"), "order 1 or 2, not 3"),
        (model(then="stoch_simul(partial_information);"), "the option 'partial_information'"),
        (model(y="y = q^2", then="stoch_simul(pruning);"), "no theoretical moments with pruning"),
        (model("var dW = 1; var dV; path = step(t, 1);", "stoch_simul; forecast;", y="y = dV"), "path of dV"),
    ],
)
def test_what_is_not_done_is_refused_by_name(run_text, text, message):
    with pytest.raises(dynpy.UnsupportedError, match=message):
        run_text(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (model(y="y = max(q, -1)"), "only the side of 'max'"),
        (model(y="y = if(q > -1, q, 0)"), "only the side of"),
        (
            model("var dW = 1; var dV; path = 2 + step(t, 1);", y="y = dV"),
            "does not follow paths in time, and holds dV = 2",
        ),
        (model(""), "no shock has a variance"),
        (model(then="stoch_simul(periods=50);"), "drop=100 leaves none"),
    ],
)
def test_a_doubt_is_a_warning(run_text, text, message):
    assert [message in warning for warning in run_text(text).warnings] == [True]


def test_noise_may_be_scaled_by_any_function_of_the_variables(run_text):
    text = model(z="diff(z) = -z + (dW^1*exp(q) - dV)/(2 + k^2)", k="diff(k) + diff(k)^2 = z - k")
    assert run_text(text).moments.loc["z", "VARIANCE"] == pytest.approx(0.25)


def test_a_loop_can_test_info(run_text):
    loop = """codes = [];
        for value = [1, -1, 2]
          set_param_value('a', value);
          stoch_simul(noprint, irf=0);
          codes(end + 1) = info(1);
        end"""
    assert run_text(model(then=loop)).workspace["codes"].tolist() == [[0, 4, 0]]


def test_a_path_still_needs_index_one(load_text):
    loaded = load_text(model(q="diff(q) = y", y="q = z", then="initval(steady); end; check; stoch_simul;"))
    assert loaded.stoch_simul().decision_rule.loc["z", "y"] == pytest.approx(-1)
    with pytest.raises(dynpy.ModelError, match="index above 1"):
        loaded.simulate(10, N=10)
