import numpy as np
import pytest

import dynpy
from dynpy.messages.diagnostics import UsageError

PRICES = """var p z; varexo e; parameters beta rho; beta = 0.9; rho = 0.8;
model; p = beta*p(+1) + z; z = rho*z(-1) + e; end;
shocks; var e; stderr 0.1; end; stoch_simul(order=1, irf=8, hp_filter=1600);"""
FLOWS = """var(jump) p; var(state) z; varexo dW; parameters r theta; r = 0.1; theta = 0.6;
model; diff(p) = r*p - z; diff(z) = -theta*z + 0.2*dW; end;
shocks; var dW; stderr 1; end; stoch_simul(order=1, irf=9);"""
HEAD = "var x y; varexo e; parameters a; a = 0.5;"
RANDOM = "shocks; var e; stderr 0.1; end; stoch_simul(order=1, irf=12);"
SOLVE = "perfect_foresight_setup(periods=24); perfect_foresight_solver;"
DATINGS = {
    "habits": "x = 0.4*x(-1) + 0.5*x(+1) + y; y = 0.7*y(-1) + e;",
    "long lags": "x = 1.2*x(-1) - 0.4*x(-2) + e; y = (x + x(-1) + x(-2) + x(-3))/4;",
    "long leads": "x = 0.8*x(-1) + e; y = 0.9*y(+1) + x(+3) - x;",
    "moving average": "x = 0.8*x(-1) + e - 0.3*e(-1); y = x - x(-1);",
    "a shock with no memory": "x = 0.9*x(+1) + e + y; y = 0.8*y(-1) - 0.01*x + e(-2);",
    "a process in logs": "log(1 + x) = a*log(1 + x(-1)) + e; y + x = 0.9*y(-1) + exp(x) - 1;",
}


@pytest.fixture
def results(write_model):
    return lambda text, name="run.mod": dynpy.run(write_model(text, name), "nograph").workspace["oo_"]


@pytest.mark.parametrize("step", [1 / 3, 4.0])
def test_an_autoregression_keeps_its_root_and_variance(translated, results, step):
    found = results(translated(PRICES.replace(", hp_filter=1600", ""), "discrete", step=step).text)
    z, p = (found["irfs"][f"{name}_e"].ravel() for name in "zp")
    assert len(z) == round(8 / step)
    assert z[1] / z[0] == pytest.approx(0.8**step)
    assert found["var"][1, 1] == pytest.approx(0.01 / (1 - 0.64))
    assert p / z == pytest.approx(step / (1 - (1 - 0.1 * step) * 0.8**step))


def test_a_monthly_model_reads_as_its_author_would_write_it(write_model, command):
    outcome = command("translate", write_model(PRICES), "--to", "discrete", "--step", "1/3")
    for line in ("dt = 1/3;", "p = (1 - dt + dt*beta)*p(+1) + dt*z;", "z = rho^dt*z(-1) + ", "hp_filter=129600"):
        assert line in outcome.out
    assert outcome.status == 0 and outcome.err.startswith("Verdict: close") and "// Verdict: close" in outcome.out


@pytest.mark.parametrize("name", DATINGS)
def test_a_step_of_one_is_the_authors_model(name, translated, results):
    text = f"{HEAD} model; {DATINGS[name]} end; {RANDOM}"
    own, found = results(text), results(translated(text, "discrete", step=1).text)
    for key, response in own["irfs"].items():
        assert found["irfs"][key] == pytest.approx(response, abs=1e-12)


@pytest.mark.parametrize("name", [name for name in DATINGS if name != "long lags"])
def test_short_steps_tend_to_the_twin(name, translated, results):
    text = f"{HEAD} model; {DATINGS[name]} end; {RANDOM}"
    twin = results(translated(text, "continuous").text)["irfs"]

    def gap(count):
        found = results(translated(text, "discrete", step=1 / count).text)["irfs"]
        gaps = (found[key].ravel()[::count] * np.sqrt(count) - twin[key].ravel() for key in ("x_e", "y_e"))
        return max(np.abs(each[1:]).max() for each in gaps)

    assert gap(64) < gap(16) / 3


def test_a_step_of_one_keeps_the_effects_of_risk(translated, results):
    text = """var q z; varexo e; model; q = 0.9*q(+1) + exp(z(+1)); z = 0.5*z(-1) + e; end;
    initval; q = 10; end; shocks; var e; stderr 0.1; end; stoch_simul(order=2, irf=0);"""
    found = results(translated(text, "discrete", step=1).text)
    assert found["mean"][0] == pytest.approx(10 * (1 + 0.01 / 0.75 / 2))


EXPERIMENTS = {
    "past values": f"""{HEAD} model; x = 1.1*x(-1) - 0.3*x(-3) + e(-2); y = 0.5*y(+2) + x; end;
        histval; x(0) = 1; x(-1) = 2; x(-2) = 3; e(0) = 0.5; e(-1) = 0.25; end; {SOLVE}""",
    "surprises": f"""{HEAD} model; x = a*x(-1) + e; y = 0.9*y(+1) + x; end;
        shocks; var e; periods 2:3 9; values 1 2; end; endval(learnt_in=4); e = 0.3; end;
        shocks(learnt_in=6); var e; periods 8; values -1; end;
        perfect_foresight_with_expectation_errors_setup(periods=24);
        perfect_foresight_with_expectation_errors_solver(constant_simulation_length);""",
}


@pytest.mark.parametrize("name", [*EXPERIMENTS, "transition.mod", "announcement.mod", "floor.mod"])
def test_a_step_of_one_gives_the_authors_path(name, example, translated, results):
    text = EXPERIMENTS.get(name) or example(name)
    translation = translated(text, "discrete", step=1)
    rows = len(translation.timing.variables)
    own, found = (results(each)["endo_simul"][:rows, 1:-1] for each in (text, translation.text))
    assert found == pytest.approx(own, abs=1e-6)
    assert translation.verdict.gap < 1e-5


@pytest.mark.parametrize(
    ("step", "shock", "periods"), [(1 / 3, "periods 4:9; values a;", 72), (4, "periods 1; values 0.25;", 6)]
)
def test_an_experiment_keeps_its_dates(translated, step, shock, periods):
    text = f"{HEAD} model; x = 0.9*x(-1) + e; y = x; end; shocks; var e; periods 2:3; values (a); end; {SOLVE}"
    found = translated(text, "discrete", step=step).text
    assert shock in found.replace("(a)", "a") and f"periods={periods})" in found


def test_a_long_step_does_not_make_a_fast_state_swing(translated, results):
    text = f"{HEAD} model; x = 0.6*x(-1) + 0.4*y + e; y = 0; end; {RANDOM}"
    x = results(translated(text, "discrete", step=4).text)["irfs"]["x_e"].ravel()
    assert x[1] / x[0] == pytest.approx(0.6**4)


@pytest.mark.parametrize("step", [0.25, 5.0])
def test_an_ornstein_uhlenbeck_process_keeps_its_root_and_variance(translated, results, step):
    translation = translated(FLOWS, "discrete", step=step)
    found = results(translation.text)
    z, p = (found["irfs"][f"{name}_dW"].ravel() for name in "zp")
    assert "p = (1 - r*dt)*p(+1) + dt*z;" in translation.text
    assert z[1] / z[0] == pytest.approx(np.exp(-0.6 * step))
    assert found["var"][1, 1] == pytest.approx(0.04 / 1.2)
    assert p / z == pytest.approx(step / (1 - (1 - 0.1 * step) * np.exp(-0.6 * step)))


def test_what_multiplies_a_noise_is_lagged(translated, results):
    """In Itô's sense the noise has the mean 0, so the mean of s is 1. With y dated at t, it would be 1.09."""
    text = """var(state) s; var y; varexo dW; model; diff(s) = 1 - y + 0.3*y*dW; y = s; end;
    initial_guess; s = 1; y = 1; end; shocks; var dW; stderr 1; end; stoch_simul(order=2, irf=0);"""
    assert results(translated(text, "discrete", step=0.1).text)["mean"][0] == pytest.approx(1.0)


def test_a_state_looks_back_and_a_jump_ahead(translated, example):
    coarse, fine = (translated(example("capital.mod"), "discrete", step=step) for step in (0.5, 0.125))
    for line in ("K = (1 - delta*dt)*K(-1) + dt*(Y - C);", "Y = A*K(-1)^alpha;", "log(C) = log(C(+1)) - dt*"):
        assert line in coarse.text
    assert fine.verdict.gap < coarse.verdict.gap / 3 and fine.verdict.steady_gap < 1e-9


def test_a_step_that_is_too_long_fails_its_check(write_model, command):
    file = write_model("""var(state) s z; var y; varexo dW; model; diff(s) = z - y; y = 3*s; diff(z) = dW - z; end;
    shocks; var dW; stderr 1; end; stoch_simul(order=1);""")
    outcome = command("translate", file, "--to", "discrete", "--step", "1")
    assert outcome.status == 1 and "FAILED" in outcome.out and "shorter step" in outcome.err


def test_a_discrete_file_needs_a_step(translated, write_model, command):
    with pytest.raises(UsageError, match="in discrete time already"):
        translated(PRICES, "discrete")
    assert "fraction" in command("translate", write_model(PRICES), "--to", "discrete", "--step", "1/0").err


def test_a_planners_path_sets_only_the_multipliers_that_it_declares(translated):
    text = """var x p annual; model; p = 0.99*p(+1) + 0.1*x; annual = 4*p; end;
    planner_objective p^2 + 0.5*(x - 0.2)^2; ramsey_model(planner_discount=0.99);
    perfect_foresight_setup(periods=30); perfect_foresight_solver;"""
    found = translated(text, "discrete", step=0.5).text
    assert "var MULT_1" in found and "MULT_2" not in found
