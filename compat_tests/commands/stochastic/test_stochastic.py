"""What `check`, `model_diagnostics`, `stoch_simul` and `forecast` say, store and refuse."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import dynpy
from dynpy.commands.stochastic.dr_struct import stored_rule
from dynpy.commands.stochastic.state import Stochastic

POLICY = """
var x p i d; varexo e u; parameters phi rho;
phi = 1.5; rho = 0.5;
model;
x = x(+1) - (i - p(+1)) + d;
p = 0.99*p(+1) + 0.1*x + u;
[name='rule'] i = phi*p;
d = rho*d(-1) + e + 0.1*d(-1)^2;
end;
shocks; var e; stderr 0.01; var u; stderr 0.02; end;
"""
REDUNDANT = """
var y q k; varexo e;
model; [name='goods'] y + q = 0.5*y(+1) + e; k = 0.5*k(-1) + y; [name='bonds'] 2*y + 2*q = y(+1) + 2*e; end;
"""


def test_check_warns_and_goes_on(run_text, capsys):
    results = run_text(POLICY + "phi = 0.5; check; rho = 0.25;")
    assert "ISN'T verified" in capsys.readouterr().out
    assert "1 eigenvalue(s) larger than 1 in modulus for 2 forward-looking" in results.warnings[0]
    assert results.parameters["rho"] == 0.25
    assert results.workspace["oo_"]["dr"]["eigval"].shape == (3, 1)


def test_check_uses_the_steady_state_but_stores_none(run_text):
    text = "var y; varexo e; model; y = 0.5*y(+1) + e*y/10 + 1; end; initval; e = 1; y = 7; end; check;"
    oo = run_text(text).workspace["oo_"]
    assert (oo["dr"]["eigval"], oo["steady_state"]) == pytest.approx((1.8, 7))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (POLICY + "rho = 1.02; stoch_simul;", ["no stable equilibrium", "3 eigenvalue(s)", "modulus 1.02: d"]),
        (REDUNDANT + "stoch_simul;", ["dependent: equation 1 ('goods'), equation 3 ('bonds')"]),
        (
            "var y k; varexo e; model; [name='price'] y = 2*y(+1) + e; k = 1.5*k(-1) + e; end; stoch_simul;",
            ["rank failure", "do not pin down: y", "('price')"],
        ),
        (
            "var y k; varexo e; model; y = k(-1)^1.5; k = e; end; stoch_simul;",
            ["second derivative of equation 1 by k(-1), k(-1) is -inf"],
        ),
        (
            "var y; varexo e; model; y = 0.9*y(-1) + y(-1)^2 + e; end; shocks; var e = 1; end; stoch_simul;",
            ["explodes", "pruning"],
        ),
        (POLICY + "stoch_simul(order=1, loglinear);", ["positive steady state", "x = 0"]),
        (POLICY + "stoch_simul(one_sided_hp_filter=1600);", ["needs simulated moments"]),
        (POLICY + "stoch_simul(hp_filter=1600, irf=0); stoch_simul(bandpass_filter);", ["only one filter"]),
        (POLICY + "stoch_simul(irf_shocks=(ee));", ["'ee' is not a varexo", "did you mean 'e'"]),
        (POLICY + "forecast;", ["run stoch_simul first"]),
    ],
)
def test_a_failure_names_its_cause(command, write_model, text, words):
    outcome = command(write_model(text), "nograph")
    assert outcome.status == 1
    assert [word for word in words if word not in outcome.err] == []


@pytest.mark.parametrize("options", ["order=31", "order=1, periods=1000000000", "order=1, irf=1000000000"])
def test_what_is_out_of_reach_is_refused(command, write_model, options):
    assert command(write_model(POLICY + f"stoch_simul({options});"), "nograph").status == 3


def test_noprint_sets_info_and_leaves_no_stale_rule(run_text):
    text = POLICY + "stoch_simul(noprint, order=1); phi = 0.5; stoch_simul(order=1);"
    with pytest.raises(dynpy.SolveError, match="indeterminacy"):
        run_text(text)
    results = run_text(text + "\ncode = info(1);")
    assert results.workspace["code"] == 4
    assert not results.workspace["oo_"]["dr"]["ghx"].size
    assert "irfs" not in results.tables
    assert "indeterminacy" in results.warnings[0]


def test_model_diagnostics(run_text, capsys):
    run_text(POLICY + "model_diagnostics;")
    assert "No obvious problems" in capsys.readouterr().out
    run_text(REDUNDANT + "model_diagnostics;")
    assert "static model is singular.\n  linearly dependent: equation 1 ('goods')" in capsys.readouterr().out


def test_qz_criterium_admits_a_mildly_explosive_root(run_text):
    text = "var y; varexo e; model; y = 1.01*y(-1) + e; end; shocks; var e = 1; end; stoch_simul(qz_criterium=1.02);"
    results = run_text(text)
    np.testing.assert_allclose(results.irfs["e"]["y"], 1.01 ** np.arange(40))
    assert results.moments["VARIANCE"].isna().all()


def test_a_kink_in_a_variable_is_pointed_out(run_text):
    text = "var y; varexo e; parameters a; a = 1; model; y = {} + e; end; stoch_simul(irf=0);"
    assert "side of 'max'" in run_text(text.format("max(0.5*y(-1), -a)")).warnings[0]
    assert not run_text(text.format("max(a, 0)*y(-1)/2")).warnings


def test_the_manuals_python_example_runs(tmp_path, monkeypatch):
    root = Path(__file__).parents[3]
    monkeypatch.chdir(root)
    script = tmp_path / "example.py"
    script.write_text((root / "docs" / "stochastic.md").read_text().split("```python")[1].split("```")[0])
    assert runpy.run_path(str(script))["results"].irfs.shape == (20, 4)


def test_steady_after_loglinear_starts_from_levels(run_text):
    """From log(3) Newton's method would find the other steady state, 1."""
    text = "var y; varexo e; model; y = y(-1) - (y(-1) - 1)*(y(-1) - 3)/4 + e; end; initval; y = 3; end;"
    logged = text + "stoch_simul(order=1, loglinear, irf=0);"
    assert run_text(logged).workspace["oo_"]["steady_state"] == pytest.approx(np.log(3))
    assert run_text(logged + "steady;").steady_state["y"] == pytest.approx(3)


def test_only_dynare_5_pads_a_regular_covariance(run_text):
    text = "var y; varexo e; model; y = e; end; shocks; var e = 1e-12; end; stoch_simul(irf=1);"
    assert run_text(text).workspace["y_e"] == pytest.approx(1e-6, rel=1e-9)
    assert run_text(text, compat=5).workspace["y_e"] == pytest.approx(1.01e-12**0.5, rel=1e-9)


def test_matlab_lines_change_the_covariance_and_read_the_series(run_text):
    lines = (
        "M_.Sigma_e(1, 1) = 4; options_.irf = 3;\nstoch_simul(order=1, periods=120);\nimpact = d_e(1); n = size(x);\n"
    )
    workspace = run_text(POLICY + lines).workspace
    assert workspace["impact"] == pytest.approx(2)
    assert workspace["n"].tolist() == [[120, 1]]


def test_the_seed_decides_the_draws(run_text):
    """The first draw after `set_dynare_seed(7)` is from Dynare under Octave."""
    text = POLICY + "set_dynare_seed(7);\nstoch_simul(order=1, periods=101);\nfirst = oo_.exo_simul;\n"
    workspace = run_text(text + "set_dynare_seed('reset');\nstoch_simul(order=1);").workspace
    assert workspace["first"][0, 0] == pytest.approx(0.004806266941)
    np.testing.assert_array_equal(workspace["first"], workspace["oo_"]["exo_simul"])


def test_files_of_a_run(command, write_model):
    path = write_model(POLICY + "stoch_simul(order=1, tex, periods=150, simul_replic=3, graph_format=pdf) d;")
    assert command(path).status == 0
    folder = path.with_suffix("")
    assert [figure.name for figure in (folder / "graphs").iterdir()] == ["m_IRF_e.pdf"]  # u does not move d
    assert "$d$ & " in (folder / "latex" / "m_sim_moments.tex").read_text()
    replications = np.fromfile(folder / "Output" / "m_simul").reshape(3, 150, 4)
    first = np.loadtxt(folder / "Output" / "m_simulation.csv", delimiter=",", skiprows=1)
    np.testing.assert_array_equal(replications[0, :, 3], first[:, 1])
    assert len(set(replications[:, 0, 3])) == 3


def test_a_rule_survives_the_trip_through_oo_dr(run_text):
    session = run_text(POLICY + "stoch_simul(order=3, irf=0);")._session
    solved, read = session.states.of(Stochastic).solution.rule, stored_rule(session.oo, session.model, 3)
    for term in ("steady", "g1", "g2", "g3", "risk", "risk_slope"):
        np.testing.assert_allclose(getattr(read, term), getattr(solved, term), atol=1e-12)


def test_a_loaded_model_solves_again_without_compiling(write_model, monkeypatch):
    model = dynpy.load(write_model(POLICY + "stoch_simul(order=1, irf=5) d p;"))
    monkeypatch.delattr("dynpy.model.compilation.compile_discrete")
    results = model.stoch_simul(parameters={"rho": 0.8})
    assert results.decision_rule.loc["d(-1)", "d"] == pytest.approx(0.8)
    np.testing.assert_allclose(results.irfs["e"]["d"], 0.01 * 0.8 ** np.arange(5))
    assert results.moments.loc["d", "VARIANCE"] == pytest.approx(1e-4 / 0.36)
    assert [axes.get_title() for axes in results.plot().axes] == ["d", "p"]
    assert model.stoch_simul("d", order=2).decision_rule.loc["d(-1),d(-1)", "d"] == pytest.approx(0.1)
    paths = [model.stoch_simul(periods=110, seed=seed).tables["simulation"] for seed in (1, 1, 2)]
    assert paths[0].equals(paths[1]) and not paths[0].equals(paths[2])
    with pytest.raises(dynpy.SolveError, match="indeterminacy"):
        model.stoch_simul(parameters={"phi": 0.5})
