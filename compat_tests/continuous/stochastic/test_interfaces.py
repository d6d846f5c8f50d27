"""The command line, Python, the fields of `oo_`, and the examples."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

import dynpy
from dynpy.commands.catalog import continuous, stochastic
from dynpy.commands.continuous.stochastic.solving import read_noise, rule_solver
from dynpy.commands.replay import replay
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.continuous.stochastic.moments import sampled
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.model.failures import Info
from dynpy.report.console import Console

MODEL = """
    var y; var(jump) p; var(state) z; varexo dW; parameters theta r sig; theta = 0.5; r = 0.1; sig = 0.2;
    model; y = exp(z); diff(p) = r*p - y; diff(z) = -theta*z + dW; end;
    initial_guess; z = 0; p = 10; end;
    shocks; var dW; stderr sig; end;
    stoch_simul(order=1, irf=3);"""


def test_set_and_output(write_model, command):
    assert command(write_model(MODEL), "nograph", "--set", "theta=2", "--set", "sig=3", "-o", "out.csv").status == 0
    table = pandas.read_csv("out.csv")
    assert list(table.columns) == ["t", "y_dW", "p_dW", "z_dW"]
    assert_allclose(table["p_dW"], 3 * np.exp(-2 * table["t"]) / 2.1)
    assert command("check", "m.mod").status == 0


def test_order_and_times_from_the_command_line(write_model, command):
    assert command(write_model(MODEL), "nograph", "--order", "2", "--at", "0,0.3", "-o", "out.csv").status == 0
    gap = 0.2 * np.exp(-0.5 * np.array([0, 0.3]))
    assert_allclose(pandas.read_csv("out.csv")["y_dW"], gap + gap**2 / 2)


def test_beside_a_path_the_order_flag_is_the_schemes(write_model, command):
    text = MODEL + "initval(steady); end; simulate(T=5, N=5, scheme=gauss);"
    outcome = command(write_model(text), "nograph", "--order", "6")
    assert (outcome.status, "gauss, order 6" in outcome.out, "APPROXIMATED" in outcome.out) == (0, True, False)


def test_the_fields_of_the_rule(run_text):
    dr = run_text(MODEL.replace("order=1", "order=2")).workspace["oo_"]["dr"]
    expected = {"ys": [1, 10, 0], "ghx": [1, 1 / 0.6, 1], "ghu": [1, 1 / 0.6, 1], "ghxx": [1, 1 / 1.1, 0]}
    expected |= {"ghxu": [1, 1 / 1.1, 0], "ghs2": [0, 0.04 / 0.11, 0], "drift": -0.5, "loadings": 1}
    for field, value in (expected | {"eigval": [-0.5, 0.1], "state_var": 3, "noise_covariance": 0.04}).items():
        assert_allclose(np.ravel(dr[field]), value, atol=1e-12, err_msg=field)


def test_matlab_lines_change_a_variance_and_read_the_results(run_text):
    lines = "\nM_.Sigma_e = 9;\nstoch_simul(order=1);\nfirst = oo_.irfs.z_dW(1); second = z_dW(2); v = oo_.var(3, 3);\n"
    workspace = run_text(MODEL + lines).workspace
    assert_allclose([workspace[name] for name in ("first", "second", "v")], [3, 3 * np.exp(-0.5), 9])


def test_options_last_and_overwrite_clears_the_variances(run_text):
    text = MODEL.replace("irf=3", "irf=3, flow, interval=2") + "stoch_simul(order=1, flow=false, relative_irf);"
    assert_allclose(run_text(text).irfs["dW"]["z"], 100 * np.exp(-np.arange(3)))
    assert not run_text(MODEL + "shocks(overwrite); end; stoch_simul(irf=0);").moments["VARIANCE"].any()


def test_replications_and_tex(run_text):
    oo = run_text(MODEL.replace("irf=3", "periods=120, simul_replic=3, tex, one_sided_hp_filter=10")).workspace["oo_"]
    paths = np.fromfile("m/Output/m_simul").reshape(3, 120, 3)
    assert_allclose(paths[0], oo["endo_simul"].T)
    assert not np.allclose(paths[1], paths[2])
    assert Path("m/latex/m_sim_moments.tex").exists()


def test_solving_again_compiles_nothing(load_text, monkeypatch):
    model = load_text(MODEL)
    model.stoch_simul(order=2)
    monkeypatch.setattr("casadi.Function", None)
    results = model.stoch_simul("p", parameters={"theta": 0.9}, order=2)
    assert results.decision_rule.loc["z", "p"] == pytest.approx(1)


def test_a_steady_state_block_means_the_same_once_it_is_compiled(load_text):
    block = "steady_state_model; z = 0; y = if(r > 0, 1, 2); root = sqrt(r); p = y/root^2; end;"
    model = load_text(MODEL.replace("initial_guess; z = 0; p = 10; end;", block))
    for rate in np.linspace(0.1, 0.5, 15):
        assert model.stoch_simul(parameters={"r": rate}).steady_state["p"] == pytest.approx(1 / rate)
    with pytest.raises(dynpy.SolveError, match=r"not a real number|nan with r = -1"):
        model.stoch_simul(parameters={"r": -1})


def test_results_are_callable_and_plot_smoothly(load_text):
    results = load_text(MODEL).stoch_simul()
    assert results(0.25)["dW"]["z"] == pytest.approx(0.2 * np.exp(-0.125))
    assert_allclose(results([0, 1, 2]), results.irfs)
    axes = results.plot("z").axes[0]
    t, z = axes.lines[-1].get_data()
    assert (axes.get_xlabel(), len(t) > 100, t[-1]) == ("t", True, 2)
    assert_allclose(z, 0.2 * np.exp(-0.5 * np.array(t)))
    with pytest.raises(dynpy.UsageError, match="no response at t = -1"):
        results(-1)


def test_the_solver_is_a_function_of_the_parameters(write_model):
    session = replay(read_program(write_model(MODEL), Settings()), Console(quiet=True))
    solver, noise = rule_solver(session), read_noise(session)
    rule = solver.solve(noise, np.array([0.3, 0.2, 0.0]))
    space = sampled(rule, Sampling.instants(rule.states, 2.0)).state_space()
    assert space.transition.item() == pytest.approx(np.exp(-0.6))
    assert space.direct.item() ** 2 == pytest.approx(0.04 * (1 - np.exp(-1.2)) / 0.6)
    near, far = (solver.solve(noise, np.array([theta, 0.5, 0.0])) for theta in (-0.1, -0.3))
    assert (near.info, near.distance < far.distance) == (Info.NO_STABLE_SOLUTION, True)


def test_every_discrete_option_is_known():
    for keyword in ("stoch_simul", "forecast"):
        assert stochastic.COMMANDS[keyword].options.keys() < continuous.COMMANDS[keyword].options.keys()


@pytest.mark.parametrize("name", ["stochastic_growth", "new_keynesian"])
def test_the_examples_run_without_a_warning(example, name):
    results = dynpy.run(example(name), "nograph", quiet=True)
    assert not results.warnings
    assert (results.moments["VARIANCE"] > 0).all()
