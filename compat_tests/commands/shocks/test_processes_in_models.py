"""Processes driving stoch_simul, forecast and the Python model."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import dynpy
from dynpy.processes import AR1, LogNormal, Normal

ASSET = """var p d; varexo z; parameters b s; b = 0.8; s = 0.1;
model; d = z; p = b*(p(+1) + d(+1)); end;
"""
CHAIN = "MarkovChain(values=[1; 3], transitions=[0.9, 0.1; 0.3, 0.7])"
CROOKED = "MarkovChain(values=[0; 1; 5], transitions=[0.1, 0.9, 0; 0, 0.2, 0.8; 0.7, 0, 0.3])"
GROWTH = """var c k {own}; varexo {shocks}; parameters a; a = 0.3;
model;
  1/c = 0.9*(a*exp(z(+1))*k^(a-1) + 0.9)/c(+1);
  c + k = exp(z)*k(-1)^a + 0.9*k(-1) - 0.1*g(-1) + u;
  {laws}
end;
initval; k = 1.6; c = 1; {start} end;
shocks; var u; stderr 0.01; {declared} end;
"""
BY_PROCESS = GROWTH.format(
    own="",
    shocks="z g u",
    laws="",
    start="",
    declared="var z, g; process = VAR1(rho=[0.8, 0.1; -0.2, 0.5], Sigma=[4e-4, 1e-4; 1e-4, 9e-4], mu=[0.1, 0.2]);",
)
BY_EQUATIONS = GROWTH.format(
    own="z g",
    shocks="ez eg u",
    laws="z = 0.1 + 0.8*(z(-1) - 0.1) + 0.1*(g(-1) - 0.2) + ez; g = 0.2 - 0.2*(z(-1) - 0.1) + 0.5*(g(-1) - 0.2) + eg;",
    start="z = 0.1; g = 0.2;",
    declared="var ez = 4e-4; var eg = 9e-4; var ez, eg = 1e-4;",
)


def asset(process, commands, model=ASSET):
    return f"{model}shocks; var z; process = {process}; end;\n{commands}"


def chain_prices():
    """p = b P (p + d)."""
    transitions = np.array([[0.9, 0.1], [0.3, 0.7]])
    return np.linalg.solve(np.eye(2) - 0.8 * transitions, 0.8 * transitions @ [1, 3])


def test_autoregression_gives_the_closed_form_rule_moments_and_responses(run_text):
    results = run_text(asset("AR1(ρ=0.5, σ=s, μ=2)", "stoch_simul(order=1, irf=4);"))
    slope = 0.8 * 0.5 / (1 - 0.8 * 0.5)
    assert_allclose(results.decision_rule["p"][["Constant", "z(-1)", "z"]], [8, 0.5 * slope, slope])
    assert_allclose(results.moments["VARIANCE"], np.array([slope**2, 1]) * 0.01 / 0.75)
    assert_allclose(results.irfs["z"]["p"], 0.1 * slope * 0.5 ** np.arange(4))
    assert not results.warnings


@pytest.mark.parametrize("options", ["order=1", "order=2", "order=3, pruning", "order=1, hp_filter=1600"])
def test_a_process_equals_its_law_written_as_equations(run_text, options):
    command = f"histval; k(0) = 1.5; z(0) = 0.3; g(0) = 0; end; stoch_simul({options}, irf=0) c k; forecast c k;"
    by_process, by_equations = run_text(BY_PROCESS + command), run_text(BY_EQUATIONS + command)
    for table in ("moments", "autocorrelations"):
        assert_allclose(by_process.tables[table], by_equations.tables[table], rtol=1e-7)
    ours, expected = (results.tables["forecast"].to_numpy() for results in (by_process, by_equations))
    exact = slice(None) if options.startswith("order=1") else slice(2)
    assert_allclose(ours[:, exact], expected[:, exact], rtol=1e-7)
    # Above order 1 the bands are quantiles of 1,000 paths. Two such differ by 0.029 of the band's width, as a rule.
    widths = expected[:, 4:] - expected[:, 2:4]
    assert np.all(np.abs(ours - expected)[:, 2:] < 4 * 0.029 * np.hstack([widths, widths]))


def test_simulation_stays_on_the_chain_at_the_prices_found_by_hand(run_text):
    results = run_text(asset(CHAIN, "histval; z(0) = 3; end; stoch_simul(order=1, periods=4000, irf=0);"))
    path = results.tables["simulation"]
    high = path["d"].to_numpy() > 2
    assert_allclose(path["d"], 1 + 2 * high)
    assert_allclose(path["p"], chain_prices()[high.astype(int)])
    assert high[1:][high[:-1]].mean() == pytest.approx(0.7, abs=0.05)
    assert not results.warnings


def test_bounded_draws_stay_in_their_bounds(run_text):
    dividends = run_text(asset("Uniform(a=1, b=2)", "stoch_simul(periods=2000, irf=0);")).tables["simulation"]["d"]
    assert 1 <= dividends.min() < 1.01 and 1.99 < dividends.max() <= 2


@pytest.mark.parametrize(
    ("process", "command", "words"),
    [
        (CROOKED, "stoch_simul(order=1);", "not linear in its state"),
        (CHAIN, "stoch_simul(order=2);", "variance that depends on its state"),
        ("LogNormal(sigma=s)", "stoch_simul(order=3, irf=0);", "skewed"),
        ("Uniform(a=1, b=2)", "stoch_simul(order=2, pruning, irf=0);", "kurtosis"),
        ("Uniform(a=1, b=2)", "stoch_simul(order=1); forecast;", "bands"),
        ("AR1(rho=0.5, sigma=s)", "steady; simul(periods=5);", "ignores the risk and persistence"),
        ("Normal(mu=1, sigma=s)", "initval; z = 2; end; stoch_simul;", "replaces the steady value"),
    ],
)
def test_says_what_a_command_does_not_take_from_the_process(run_text, process, command, words):
    curved = ASSET.replace("d = z", "d = exp(z/10)")
    assert any(words in warning for warning in run_text(asset(process, command, curved)).warnings)


def test_a_steady_state_computed_too_early_is_pointed_out(run_text):
    (warning,) = run_text(asset("Normal(mu=1, sigma=s)", "", ASSET + "steady;")).warnings
    assert "before 'steady;'" in warning


def test_perfect_foresight_between_two_rules_takes_its_values_literally(run_text):
    commands = """endval; end; steady; stoch_simul(order=1);
    shocks; var z; periods 1; values 1; end; simul(periods=4); stoch_simul(order=1, irf=2);"""
    results = run_text(asset("AR1(rho=0.5, sigma=1)", commands))
    assert_allclose(results.path["d"][:3], [1, 0, 0])
    assert_allclose(results.irfs["z"]["d"], [1, 0.5])


@pytest.mark.parametrize("later", ["shocks; var z; stderr 2; end;", "shocks(overwrite); var z = 4; end;"])
def test_a_later_variance_replaces_the_process(run_text, later):
    results = run_text(asset("AR1(rho=0.5, sigma=1)", f"stoch_simul; {later} stoch_simul(irf=2);"))
    assert_allclose(results.irfs["z"]["d"], [2, 0])


@pytest.mark.parametrize("command", ["ramsey_policy(order=1,", "discretionary_policy("])
def test_optimal_policy_sees_the_persistence(run_text, command):
    model = "model(linear); pi = 0.9*pi(+1) + 0.2*x + z; {} end; planner_objective pi^2 + x^2;"
    solve = f"{command} planner_discount=0.9, instruments=(x), irf=5) pi x;"
    by_process = run_text(asset("AR1(rho=0.6, sigma=1)", solve, "var pi x; varexo z;" + model.format("")))
    law = model.format("z = 0.6*z(-1) + e;")
    by_equation = run_text(f"var pi x z; varexo e; {law} shocks; var e = 1; end; {solve}")
    for table in ("irfs", "welfare"):
        assert_allclose(by_process.tables[table], by_equation.tables[table], rtol=1e-6)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("var z; process = Normal(sigma=-s);", "negative"),
        ("var z; process = MarkovChain(values=[0; 1], transitions=[0.9, 0.2; 0.1, 0.9]);", "row 1 of transitions sums"),
        ("var z; process = AR1(rho=1.01, sigma=s);", "explosive"),
        ("var z; process = Normal(Sigma=[1, 0; 0, 1]);", "dimension 2"),
        ("var z, g; process = VAR1(rho=[1, 0, 0]/2, sigma=[s, s]);", "expected"),
        ("var z, g; process = VAR1(rho=[0.5, 0, 0], sigma=[s, s]);", "dimension 2"),
        ("var z; process = Uniform(a=1, b=0);", "above the upper end"),
        ("var z; process = Unifrom(a=0, b=1);", "did you mean 'Uniform'"),
        ("var z; process = AR1(0.9, s);", "need names"),
        ("var z; process = AR1(sigma=s);", "needs rho"),
        ("var z; process = Normal(sigma=t);", "'t' has no value"),
        ("var z; process = Product(s);", "a process must stand here"),
        ("var p; process = Normal(sigma=s);", "endogenous"),
        ("var z; process = Normal(sigma=s); var z; stderr 1;", "twice"),
        ("var z; process = Normal(sigma=s); var g = 1; corr z, g = 0.5;", "independent"),
        ("var z, g; process = Normal(sigma=[s, s]); end; shocks; var g = 1;", "only a part"),
    ],
)
def test_a_bad_process_is_an_error_at_its_line(write_model, command, lines, words):
    path = write_model(ASSET.replace("varexo z", "varexo z g") + f"shocks;\n{lines}\nend; stoch_simul;")
    for verb in ("run", "check"):
        outcome = command(verb, path)
        assert outcome.status == 1
        assert "m.mod:4:" in outcome.err + outcome.out and words in outcome.err + outcome.out


def test_matlab_lines_may_supply_a_matrix_but_not_change_the_covariance(run_text):
    text = asset("MarkovChain(values=[1, 3], transitions=P)", "", ASSET + "P = [0.9 0.1; 0.3 0.7];\n")
    assert_allclose(run_text(text + "stoch_simul;").moments["MEAN"], [6, 1.5])
    with pytest.raises(dynpy.ModelError, match="no longer agrees"):
        run_text(text + "M_.Sigma_e = 9;\nstoch_simul;")


def test_processes_from_python_replace_those_of_the_file(write_model):
    model = dynpy.load(write_model(asset("AR1(rho=0.9, sigma=s)", "steady;")))
    other = model.with_processes({"z": AR1(rho=0.5, sigma=1, mu=2)})
    assert_allclose(other.stoch_simul(irf=3).irfs["z"]["d"], [1, 0.5, 0.25])
    assert_allclose(other.steady_state(), [8, 2])
    assert_allclose(model.stoch_simul(irf=2, parameters={"s": 2}).irfs["z"]["d"], [2, 1.8])
    assert other.with_processes({"z": LogNormal(sigma=1)}).extended_path(30).path["d"].min() > 0
    for wrong in ({"p": Normal(sigma=1)}, {"z": 0.1}, {"z": Normal(sigma=[1, 1])}, [1]):
        with pytest.raises(dynpy.UsageError):
            model.with_processes(wrong)


def test_the_example_runs_without_a_warning(tmp_path):
    example = shutil.copy(Path(__file__).parents[3] / "examples/processes/asset_prices.mod", tmp_path)
    results = dynpy.load(example).extended_path(3)
    assert len(results.path) == 4 and not results.warnings


def test_matlab_functions_solve_with_the_persistence(run_text):
    lines = "steady;\n[dr, info] = resol(0, M_, options_, oo_);\ny = simult_(M_, options_, dr.ys, dr, [1; 0], 1);\n"
    results = run_text(asset("AR1(rho=0.5, sigma=1)", lines + "stoch_simul(irf=2);"))
    assert_allclose(results.workspace["y"][1], [0, 1, 0.5])
    assert_allclose(results.irfs["z"]["d"], [1, 0.5])


SMOOTHED = """
var y; varexo z; parameters a; a = 0.5;
model; y = a*y(-1) + z; end;
shocks; var z; process = AR1(rho=0.8, sigma=1, mu=2); end;
"""


def test_the_structs_follow_the_rule_while_the_model_stays_the_files_own(run_text):
    results = run_text(
        SMOOTHED + "stoch_simul(order=1, irf=0); steady;\n"
        "with_rule = [M_.endo_nbr; oo_.steady_state];\n"
        "simul(periods=3);\nwith_path = [M_.endo_nbr; oo_.steady_state];\n"
        "dr = resol(0, M_, options_, oo_); after_call = [M_.endo_nbr; oo_.steady_state];"
    )
    np.testing.assert_allclose(results.workspace["with_rule"].ravel(), [2, 4, 2])
    np.testing.assert_allclose(results.workspace["with_path"].ravel(), [1, 4])
    np.testing.assert_allclose(results.workspace["after_call"].ravel(), [2, 4, 2])
    assert results._session.model.endogenous == ("y",)


def test_osr_counts_the_persistence_of_a_process(run_text):
    rule = "osr_params a; osr_params_bounds; a, 0.2, 0.9; end; optim_weights; y 1; end; osr(irf=0);"
    found = run_text(SMOOTHED + rule).workspace["oo_"]["osr"]
    a, rho = 0.2, 0.8  # the variance of this AR(2) rises with a
    assert found["optim_params"]["a"] == pytest.approx(a)
    assert found["objective_function"] == pytest.approx((1 + a * rho) / (1 - a * rho) / (1 - a**2) / (1 - rho**2))


def test_get_mean_and_get_irf_know_the_state_of_a_process(run_text):
    lines = """stoch_simul(order=1, irf=3, nograph) p;
state = M_.endo_names{end};
[info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, {state});
found = [get_mean(state); get_irf('z', state)];
"""
    results = run_text(asset("AR1(rho=0.5, sigma=s, mu=2)", lines))
    assert_allclose(np.ravel(results.workspace["found"]), [2, 2, 2.1, 2.05, 2.025])
