"""`--to continuous`. Expected equations and numbers are worked out by hand."""

import math
import re

import numpy as np
import pytest

import dynpy
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.syntax.printer import format_expression
from dynpy.translate.shared.verdict import Outcome
from dynpy.workflows.translation.request import Request, translate


def model(variables, equations, shocks="e", parameters="", rest=None):
    names = " ".join(re.findall(r"(\w+) =", parameters))
    variances = " ".join(f"var {name}; stderr 0.5;" for name in shocks.split())
    rest = f"shocks; {variances} end; stoch_simul(order=1, irf=12, noprint);" if rest is None else rest
    declared = f"parameters {names}; {parameters}" if names else ""
    return f"var {variables}; varexo {shocks}; {declared}\nmodel;\n{equations}\nend;\n{rest}\n"


@pytest.fixture
def twin_of(write_model):
    return lambda text: translate(read_program(write_model(text), Settings()), Request("continuous"))


def equations(twin):
    return [f"{format_expression(row.twin.left)} = {format_expression(row.twin.right)}" for row in twin.rows]


def declared(twin, role):
    lists = re.findall(rf"^var\({role}\)([^;]*);", re.sub(r"\(long_name.*\)", "", twin.text), re.MULTILINE)
    return set(" ".join(lists).split())


def warned(twin):
    return " ".join(note.message for note in twin.warnings)


KEYNES = model(
    "pi x i u",
    "pi = beta*pi(+1) + kappa*x; x = -1/sigma*(i - pi(+1)) + x(+1); i = phi*pi + u; u = rho*u(-1) + e;",
    parameters="beta = 0.99; kappa = 0.1; sigma = 2; phi = 1.5; rho = 0.8;",
)
GROWTH = """
c^(-sigma) = beta*c(+1)^(-sigma)*(1 + r(+1));
k = (1 - delta)*k(-1) + i;
c + i = exp(z)*k(-1)^alpha;
r = alpha*exp(z)*k(-1)^(alpha - 1) - delta;
"""
TASTES = "beta = 0.99; sigma = 2; alpha = 0.3; delta = 0.025;"
AT_REST = "r = 1/beta - 1; k = (alpha*exp(z)/(r + delta))^(1/(1 - alpha)); i = delta*k; c = exp(z)*k^alpha - i;"


def test_the_new_keynesian_model_reads_as_in_a_textbook(twin_of):
    twin = twin_of(KEYNES)
    assert equations(twin)[:3] == ["diff(pi) = (1 - beta)*pi - kappa*x", "diff(x) = (i - pi)/sigma", "i = phi*pi + u"]
    assert (declared(twin, "jump"), declared(twin, "state")) == ({"pi", "x"}, {"u"})
    assert twin.verdict.outcome is Outcome.CLOSE and twin.verdict.unique and not twin.verdict.repairs
    assert f"// Verdict: {twin.verdict.summary()}" in twin.text


def test_the_twin_has_the_closed_form_response_and_the_gap_is_that_of_the_closed_forms(twin_of, run_text):
    twin, rate, times = twin_of(KEYNES), -math.log(0.8), np.arange(22)
    jump = 0.5 * math.sqrt(2 * rate / (1 - 0.8**2))
    inflation = -0.1 / (2 * rate * (0.01 + rate) + 0.1 * 0.5) * jump * np.exp(-rate * times)
    found = run_text(twin.text).workspace["oo_"]["irfs"]["pi_e"].ravel()
    assert found == pytest.approx(inflation[:12])
    discrete = -0.1 / (2 * 0.2 * (1 - 0.99 * 0.8) + 0.1 * (1.5 - 0.8)) * 0.5
    gaps = [abs(inflation[0] * dating / discrete - 1) for dating in (1, 0.2 / rate, 0.8)]
    assert twin.verdict.gaps["pi"] == pytest.approx(min(gaps))


def test_the_growth_model_gives_the_keynes_ramsey_rule(twin_of):
    rest = f"steady_state_model; z = 0; {AT_REST} end; shocks; var e; stderr 0.01; end; stoch_simul;"
    twin = twin_of(model("c k i r z", GROWTH + "z = 0.9*z(-1) + e;", parameters=TASTES, rest=rest))
    assert equations(twin)[:2] == ["diff(c)/c = (beta*(1 + r) - 1)/sigma", "diff(k) = i - delta*k"]
    assert "r = 1/beta - 1;" in twin.text and twin.verdict.steady_gap < 1e-12
    assert "first order" in warned(twin)


@pytest.mark.parametrize(
    ("law", "start"), [("z = rho*z(-1) + e", 0), ("log(z) = rho*log(z(-1)) + e", 1), ("z = z(-1)^rho*exp(e)", 1)]
)
def test_an_autoregression_keeps_its_root_and_variance_for_any_parameter(law, start, twin_of, run_text):
    rest = f"initval; z = {start}; end; shocks; var e; stderr 0.5; end; stoch_simul(order=1, noprint);"
    twin = twin_of(model("z", f"{law};", parameters="rho = 0.9;", rest=rest))
    oo = run_text(twin.text, parameters={"rho": 0.4}).workspace["oo_"]
    assert np.ravel(oo["var"])[0] == pytest.approx(0.25 / (1 - 0.4**2))
    assert np.ravel(oo["autocorr"][0])[0] == pytest.approx(0.4)


def test_a_shock_with_no_derivative_lasts_one_period_on_average(twin_of, run_text):
    response = run_text(twin_of(model("y", "y = 2*e;")).text).workspace["oo_"]["irfs"]["y_e"].ravel()
    assert response == pytest.approx(np.exp(-np.arange(12)))


def test_a_growth_rate_makes_no_state_of_what_it_reports(twin_of):
    twin = twin_of(KEYNES.replace("var pi", "var g pi").replace("\nend;", " g = x - x(-1);\nend;", 1))
    assert declared(twin, "state") == {"u", "x_lag"} and "x" in declared(twin, "jump")
    assert equations(twin)[:2] == equations(twin_of(KEYNES))[:2]


def test_dates_on_both_sides_give_a_state_and_a_jump(twin_of):
    twin = twin_of(
        model("x z", "x = (x(-1) + b*x(+1) + z - a*x)/(1 + b); z = 0.9*z(-1) + e;", "e", "b = 0.99; a = 0.02;")
    )
    assert "x" in declared(twin, "state") and declared(twin, "jump") == {"x_rate"}
    rates = np.roots([1.99 / 2, -0.01, -0.02])
    assert sorted(own.real for _, own in twin.verdict.roots) == pytest.approx(sorted([*rates, math.log(0.9)]))


def test_a_moving_average_is_its_value_and_a_long_one_keeps_its_mean_delay(twin_of):
    long = " + ".join(f"z(+{lead})" for lead in range(1, 12))
    twin = twin_of(model("m l z", f"m = (z + z(-1))/2; l = ({long})/11; z = 0.98*z(-1) + e;"))
    assert equations(twin)[0] == "m = z"
    delays = [float(each) for each in re.findall(r"diff\(z_mean_lead\d?\) = .*/([\d.]+);", twin.text)]
    assert sum(delays) == pytest.approx(6)


def test_a_lag_behind_another_name_is_still_a_difference(twin_of):
    twin = twin_of(model("k old z", "k = 0.9*old + z; old = k(-1); z = 0.9*z(-1) + e;"))
    assert equations(twin)[0] == "diff(k) = z - 0.1*k"


def test_persistence_that_runs_through_two_equations_is_kept(twin_of):
    twin = twin_of(model("wealth saving z", "wealth = saving(-1) + z; saving = 0.95*wealth; z = 0.5*z(-1) + e;"))
    assert twin.verdict.roots[0] == pytest.approx((math.log(0.95), -0.05))


def test_net_worth_jumps_with_the_price_of_capital(twin_of, run_text):
    text = model("q R n z", "R = 0.95*q - q(-1) + z; R(+1) = 0; n = 0.9*n(-1) + 2*R; z = 0.9*z(-1) + e;")
    twin = twin_of(text)
    assert "q" in declared(twin, "jump") and twin.verdict.unique
    irfs = run_text(twin.text).workspace["oo_"]["irfs"]
    assert np.ravel(irfs["q_e"])[0] > 1 and np.max(irfs["n_e"]) > np.ravel(irfs["q_e"])[0]


def test_a_price_that_looks_ahead_through_its_payoff_keeps_its_root(twin_of):
    twin = twin_of(model("p payoff d", "p = 0.95*payoff(+1); payoff = p + d; d = 0.5*d(-1) + e;"))
    assert twin.verdict.roots[0] == pytest.approx((-math.log(0.95), 1 / 0.95 - 1))


def test_a_repair_restores_the_count_of_roots(twin_of):
    """With q(+1) and r(+1) read at t, diff(x) = -x + 2*z, and x is indeterminate. The discrete root is 2."""
    lines = "1.5*p - 0.5*x = -0.2*x(+1) + 0.35*q(+1) + 0.35*r(+1) + z; p = x; q = x; r = x; z = 0.9*z(-1) + e;"
    verdict = twin_of(model("x p q r z", lines)).verdict
    assert verdict.unique and verdict.repairs and verdict.outcome is Outcome.CLOSE


def test_every_simulation_keeps_its_shocks(twin_of, run_text):
    rest = """shocks; var e; stderr s; end; stoch_simul(order=1, irf=3, noprint) x;
    shocks; var e; stderr 0; var f = 4; end; stoch_simul(order=1) x y;"""
    twin = twin_of(model("x y", "x = x(-1) + e; y = y(-1) + f;", "e f", "s = 3;", rest))
    irfs = run_text(twin.text).workspace["oo_"]["irfs"]
    assert np.ravel(irfs["x_e"]) == pytest.approx([3] * 3) and np.ravel(irfs["y_f"]) == pytest.approx([2] * 3)
    assert "stderr s;" in twin.text and "2 shocks" in twin.verdict.measure


def test_a_planner_gives_the_first_order_conditions(twin_of):
    rest = """planner_objective pi^2 + w*x^2; ramsey_model(planner_discount=beta);
    shocks; var e; stderr 1; end; stoch_simul(order=1, noprint);"""
    lines = "pi = beta*pi(+1) + kappa*x + u; u = 0.9*u(-1) + e; annual = 4*pi;"
    twin = twin_of(model("pi x u annual", lines, "e", "beta = 0.99; kappa = 0.05; w = 0.5;", rest))
    assert set(re.findall(r"MULT_\d", twin.text)) == {"MULT_1"} and "MULT_1" in declared(twin, "state")
    rates = np.roots([1, -0.01, -(0.05**2) / 0.5])
    assert sorted(own.real for _, own in twin.verdict.roots) == pytest.approx(sorted([*rates, math.log(0.9)]))


def test_a_path_keeps_its_start_and_its_permanent_change(twin_of, run_text):
    rest = f"""steady_state_model; {AT_REST} end; initval; z = 0; end; steady; endval; z = 0.1; end; steady;
    perfect_foresight_setup(periods=200); perfect_foresight_solver;"""
    twin = twin_of(model("c k i r", GROWTH, "z", TASTES, rest))
    capital, start = run_text(twin.text).path["k"], (0.3 / (1 / 0.99 - 0.975)) ** (1 / 0.7)
    assert capital.iloc[0] == pytest.approx(start)
    assert capital.iloc[-1] == pytest.approx(start * math.exp(0.1 / 0.7), rel=5e-3)
    assert twin.verdict.outcome is Outcome.CLOSE and twin.verdict.unique


def test_a_path_keeps_its_bound(twin_of, run_text):
    rest = """shocks; var e; periods 1:4; values -2; end;
    perfect_foresight_setup(periods=20); perfect_foresight_solver(lmmcp);"""
    twin = twin_of(model("i p", "[mcp='i>-0.5'] i = e; p = 0.9*p(+1) + i;", rest=rest))
    assert run_text(twin.text).path["p"].iloc[0] == pytest.approx(-5 * (1 - math.exp(-0.4)), rel=1e-6)


def test_a_path_keeps_its_surprise(twin_of, write_model):
    rest = """shocks(learnt_in=4); var e; periods 6:7; values 1; end;
    perfect_foresight_with_expectation_errors_setup(periods=20); perfect_foresight_with_expectation_errors_solver;"""
    twin = twin_of(model("p", "p = 0.9*p(+1) + e;", rest=rest))
    path = dynpy.load(write_model(twin.text, "twin.mod")).simulate()
    assert twin.verdict.unique and path(2.9)["p"] == 0
    assert path(3)["p"] == pytest.approx(10 * (math.exp(-0.2) - math.exp(-0.4)), rel=1e-6)


def test_a_permanent_surprise_is_checked_at_the_steady_state_that_was_first_expected(twin_of):
    rest = """endval(learnt_in=4); e = 1; end;
    perfect_foresight_with_expectation_errors_setup(periods=60); perfect_foresight_with_expectation_errors_solver;"""
    verdict = twin_of(model("p k", "p = 0.5*p(+1) + k; k = 0.9*k(-1) + e;", rest=rest)).verdict
    assert verdict.outcome is Outcome.CLOSE and verdict.steady_gap == 0


def test_a_bounded_variable_that_nothing_determines_stays_at_rest(twin_of, run_text):
    rest = """initval; i = 1; end; shocks; var e; periods 1:4; values 1; end;
    perfect_foresight_setup(periods=20); perfect_foresight_solver(lmmcp);"""
    twin = twin_of(model("x i", "x = 0.9*x(+1) - e*(i + 1); [mcp='i>0'] -x = 0;", rest=rest))
    path = run_text(twin.text).path
    assert "1e-06*(i - 1)" in equations(twin)[1] and twin.verdict.outcome in (Outcome.CLOSE, Outcome.FAIR)
    assert (path["i"].iloc[0], path["i"].iloc[-1]) == pytest.approx((0, 1), abs=1e-6)


def test_a_term_that_vanishes_at_the_end_still_drives_the_path(twin_of):
    rest = "histval; s(0) = 0.9; i(0) = 0.1; end; perfect_foresight_setup(periods=80); perfect_foresight_solver;"
    twin = twin_of(model("s i", "s = s(-1) - 0.2*s(-1)*i(-1) + e; i = 0.9*i(-1) + 0.2*s(-1)*i(-1);", rest=rest))
    assert equations(twin)[0] == "diff(s) = e - 0.2*s*i" and twin.verdict.outcome is Outcome.CLOSE


def test_a_shock_inside_a_kink_is_a_process(twin_of):
    twin = twin_of(model("i", "i = max(-1, 0.9*i(-1) + e);"))
    assert "e_level" in equations(twin)[0] and twin.verdict.unique


def test_a_lag_that_a_zero_switches_off_is_reported(twin_of):
    twin = twin_of(model("i z", "i = s*i(-1) + z; z = 0.9*z(-1) + e;", parameters="s = 0;"))
    assert "s = 0" in warned(twin) and "i" not in declared(twin, "state")


def test_a_twin_that_is_far_says_so_and_names_the_equation(write_model, command):
    outcome = command("translate", write_model(model("z", "[name='saw'] z = -0.9*z(-1) + e;")), "--to", "continuous")
    assert outcome.status == 0
    assert all("FAR" in text and "('saw')" in text for text in (outcome.out, outcome.err))


def test_a_twin_that_fails_is_written_but_not_passed_off(write_model, command, tmp_path):
    rest = "steady_state_model; z = 1; end; steady(nocheck); shocks; var e; stderr 1; end; stoch_simul(order=1);"
    source = write_model(model("z", "z = 0.9*z(-1) + e;", rest=rest))
    outcome = command("translate", source, "--to", "continuous", "-o", "twin.mod")
    assert outcome.status == 1
    assert all("FAILED" in text and "equation 1" in text for text in (outcome.err, (tmp_path / "twin.mod").read_text()))


def test_python_warns_of_a_twin_that_is_far(write_model, capsys):
    dynpy.load(write_model(model("z", "z = -0.9*z(-1) + e;"))).translate("continuous")
    assert "far from its source" in capsys.readouterr().err


def test_a_source_that_does_not_solve_leaves_the_twin_unchecked(twin_of):
    verdict = twin_of(KEYNES.replace("phi = 1.5", "phi = 0.5")).verdict
    assert verdict.outcome is Outcome.UNCHECKED and "indeterminacy" in verdict.cause and verdict.unique is False
