"""Steady states and paths against closed forms, and what a failure says."""

import numpy as np
import pytest
from scipy.io import loadmat

import dynpy
from compat_tests.samples import BROCK_MIRMAN, SHOCK, SIMULATE, capital_path, steady_capital

BLOCK = "steady_state_model; k = (alpha*beta*z)^(1/(1 - alpha)); c = z*k^alpha - k; end;\n"


@pytest.mark.parametrize("solver", ["auto", "klu", "superlu", "block", "umfpack"])
def test_the_path_is_the_closed_form(solver, run_text):
    results = run_text(BROCK_MIRMAN + SHOCK + f"simul(periods=60, solver={solver});")
    assert results.path["k"].loc[:20].to_numpy() == pytest.approx(capital_path({2: 1.1, 3: 1.1}), rel=1e-10)


def test_the_steady_state_is_found_with_no_guess(run_text):
    results = run_text(BROCK_MIRMAN.replace("k = 0.2; c = 0.3;", ""))
    assert results.steady_state["k"] == pytest.approx(steady_capital(), rel=1e-10)


def test_homotopy_takes_over_when_newton_fails(run_text, capsys):
    # y = 1 + e in every period, but the logs are undefined at the guess y = 1.
    text = """var y; varexo e; model; log(y - e) = 0.3*log(y(-1) - e(-1)) + 0.3*log(y(+1) - e(+1)); end;
    initval; y = 1; end; shocks; var e; periods 1:2; values 7; end; simul(periods=4{});"""
    with pytest.raises(dynpy.SolveError, match="homotopy is off"):
        run_text(text.format(", no_homotopy"))
    assert run_text(text.format("")).path["y"].tolist() == pytest.approx([1, 8, 8, 1, 1, 1])
    assert "homotopy on the shocks" in capsys.readouterr().out


@pytest.mark.parametrize(("compat", "expected"), [(6, [2.4, 1.0]), (5, [3.6, 1.2])])
def test_the_base_of_mshocks(compat, expected, run_text):
    text = """var y; varexo g; model; y = g; end; initval; g = 1; end; endval; g = 2; end;
    shocks; var g; periods 1; values 3; end;
    mshocks; var g; periods 1:2; values 1.2; end; mshocks; var g; periods 2; values 0.5; end; simul(periods=3);"""
    assert run_text(text, compat=compat).path["y"].tolist() == pytest.approx([*expected, 2])


@pytest.mark.parametrize(("compat", "terminal"), [(6, 0.25), (5, steady_capital(z=1.1))])
def test_endval_without_steady_when_there_is_a_block(compat, terminal, run_text):
    results = run_text(BROCK_MIRMAN + BLOCK + "endval; z = 1.1; k = 0.25; c = 0.4; end;" + SIMULATE, compat=compat)
    assert results.path["k"].iloc[-1] == pytest.approx(terminal)


def test_a_block_that_only_dynare_5_would_use_gets_a_warning(run_text):
    text = BROCK_MIRMAN.replace("steady;", BLOCK) + SIMULATE
    assert "--compat 5" in run_text(text).warnings[0]
    assert not run_text(text, compat=5).warnings


@pytest.mark.parametrize(("compat", "steps"), [(6, 10), (5, 1)])
def test_the_default_number_of_homotopy_steps(compat, steps, run_text):
    assert run_text(BROCK_MIRMAN, compat=compat).workspace["options_"]["homotopy_steps"] == steps


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_steady_state_homotopy_ends_at_the_final_values(mode, run_text):
    results = run_text(BROCK_MIRMAN + f"homotopy_setup; alpha, 0.4, 0.8; z, 30; end; steady(homotopy_mode={mode});")
    assert results.steady_state["k"] == pytest.approx(steady_capital(alpha=0.8, z=30), rel=1e-9)


def test_a_homotopy_that_cannot_finish(run_text):
    text = "var x; parameters p; p = 1; model; x^2 = p; end; initval; x = 1; end; homotopy_setup; p, -1; end;"
    with pytest.raises(dynpy.SolveError, match=r"reached (49|50)\.\d% of the way"):
        run_text(text + "steady(homotopy_mode=1);")
    results = run_text(text + "steady(homotopy_mode=1, homotopy_force_continue=1);")
    assert "NOT at the values" in results.warnings[0]


@pytest.mark.parametrize("triangle", ["[4 (0.3*2) 0; 1 -0.5; 9]", "[4; (0.3*2) 1; 0 -0.5 9]"])
def test_sigma_e_in_either_form(triangle, run_text):
    results = run_text(f"var y; varexo a b c; model; y = a + b + c; end; Sigma_e = {triangle};")
    assert results.workspace["M_"]["Sigma_e"].tolist() == [[4, 0.6, 0], [0.6, 1, -0.5], [0, -0.5, 9]]


def test_shocks_overwrite_clears_the_covariance_too(run_text):
    text = "var y; varexo a b; model; y = a + b; end; shocks; var a = 1; end; shocks(overwrite); var b = 2; end;"
    assert run_text(text).workspace["M_"]["Sigma_e"].tolist() == [[0, 0], [0, 2]]


def test_old_spellings_still_run(run_text):
    text = "close all\nclc\n" + BROCK_MIRMAN.replace("varexo z;", "varexo z unused;") + SHOCK
    path = run_text(text + "periods 60; resid(1); simul;").path["k"].loc[:20].to_numpy()
    assert path == pytest.approx(capital_path({2: 1.1, 3: 1.1}))


def test_a_matlab_loop_encloses_commands(run_text):
    loop = "for n = 1:2\nbeta = 0.7 + n/10;\nsteady;\nfound(n) = oo_.steady_state(2);\nend\n"
    found = run_text(BROCK_MIRMAN + loop).workspace["found"]
    assert found.ravel() == pytest.approx([steady_capital(beta=0.8), steady_capital(beta=0.9)])


def test_matlab_may_edit_the_shocks_between_setup_and_solver(run_text):
    results = run_text(BROCK_MIRMAN + SIMULATE.replace("\nperfect", "\noo_.exo_simul(2) = 1.3;\nperfect"))
    assert results.path["k"].loc[:20].to_numpy() == pytest.approx(capital_path({1: 1.3}))


def test_a_failed_steady_state_names_the_equation_the_term_and_the_zeros(write_model, command, tmp_path):
    text = "var a b;\nmodel;\n[name='level'] a = 2;\n# gap = -1 - b^2;\n[name='index'] b = log(gap);\nend;\nsteady;"
    outcome = command(write_model(text))
    assert outcome.status == 1
    for words in ("m.mod:7:1", "left at zero in the guess: b", "m.mod:5:20", "('index')", "log(gap) is NaN"):
        assert words in outcome.err
    assert not (tmp_path / "m" / "Output" / "m_results.mat").exists()


def test_a_wrong_steady_state_model_is_refused_unless_nocheck(run_text):
    wrong = BROCK_MIRMAN.replace("steady;", BLOCK.replace("- k;", "- 2*k;"))
    with pytest.raises(dynpy.SolveError, match=r"does not solve the model(.|\n)*'resources'"):
        run_text(wrong + "steady;")
    assert run_text(wrong + "steady(nocheck);").steady_state["k"] == pytest.approx(steady_capital())


def test_steady_state_model_names_the_term_that_is_not_real(run_text):
    with pytest.raises(dynpy.SolveError, match=r"'k' no finite real value(.|\n)*\(-0\.36\)\^1\.66667"):
        run_text(BROCK_MIRMAN.replace("z = 1;", "z = -1;").replace("steady;", BLOCK + "steady;"))


def test_a_parameter_with_no_value_is_named(run_text):
    with pytest.raises(dynpy.SolveError, match="parameter.*beta"):
        run_text(BROCK_MIRMAN.replace("beta = 0.9;", ""))


def test_a_parameter_with_no_value_is_named_even_where_nan_does_not_spread(run_text):
    results = run_text("var y; parameters p; model; y = (1 > p); end; steady;")
    assert "'p' has no value" in results.warnings[0]


def test_a_failed_path_names_the_equation_the_period_and_the_share(write_model, command, tmp_path):
    text = "var x y;\nvarexo e;\nmodel;\nx = 1 + e;\n"
    text += "[name='root'] y^2 = x + 0*y(-1) + 0.1*(x(+1) - x(-1))*(e > 9);\nend;\n"
    text += "initval; x = 1; y = 1; end; steady; shocks; var e; periods 4; values -4; end; simul(periods=10);"
    outcome = command(write_model(text))
    assert outcome.status == 1
    assert "25.0% of the shock" in outcome.err or "24.9% of the shock" in outcome.err
    assert "('root') in period 4" in outcome.err
    assert not (tmp_path / "m" / "Output" / "m_results.mat").exists()
    partial = loadmat(tmp_path / "m" / "Output" / "m_partial.mat", simplify_cells=True)["oo_"]
    assert not partial["deterministic_simulation"]["status"]
    assert not np.size(partial["endo_simul"])


def test_too_long_a_horizon_is_refused_by_name(run_text):
    with pytest.raises(dynpy.ModelError, match="limit of 20,000,000 unknowns"):
        run_text(BROCK_MIRMAN + "simul(periods=1000000000);")


def test_resid_and_model_info(run_text, capsys):
    run_text(BROCK_MIRMAN.replace("steady;", "resid; model_info(block_dynamic, incidence);"))
    printed = capsys.readouterr().out
    assert f"Equation number 1 : {0.5 - 0.2**0.4:.5g} : resources" in printed
    assert "states:\n  k(-1)" in printed
    assert "forward-looking:\n  c(+1)\n  z(+1)" in printed
    assert "solve two boundaries, equations 1, 2 for" in printed


def test_return_ends_the_file(run_text):
    assert "path" not in run_text(BROCK_MIRMAN + "if beta < 1\nreturn\nend\n" + SIMULATE).tables


@pytest.mark.parametrize("line", ["ys0_(2) = 0.1;", "oo_.initial_steady_state(2) = 0.1;"])
def test_matlab_may_change_the_initial_values_under_either_name(line, run_text):
    results = run_text(BROCK_MIRMAN + f"endval; z = 1; end; steady;\n{line}\n" + SIMULATE)
    assert results.path["k"].loc[:20].to_numpy() == pytest.approx(capital_path({}, start=0.1))
