"""Dynare's functions in the signatures that Dynare 5.3 cannot record, against closed forms."""

import numpy as np
import pytest

import dynpy
from dynpy.commands import matlab_functions
from dynpy.matlab import library

# y = mu + rho (y(-1) - mu) + e, and p = y / (1 - beta rho) about its own mean.
MODEL = """
var y p; varexo e; parameters rho mu beta;
rho = 0.5; mu = 2; beta = 0.9;
model; y = mu + rho*(y(-1) - mu) + e; p = beta*p(+1) + y; end;
shocks; var e; stderr 0.1; end;
"""
SOLVED = MODEL + "stoch_simul(order=1, irf=3, noprint);\n"


@pytest.fixture
def workspace(run_text):
    return lambda text, *options, **keywords: run_text(text, *options, **keywords).workspace


def test_every_listed_function_exists_and_hides_no_built_in():
    assert all(matlab_functions._load(topic, name) for name, topic in matlab_functions.TOPIC_OF.items())
    assert set(matlab_functions.TOPIC_OF) & set(library.names()) == {"dseries"}


@pytest.mark.parametrize(
    "call",
    [
        "[dr, info, m, o, r] = resol(0, own, options_, oo_); assert(o.order == 1 && isfield(r, 'dr'));",
        "[dr, info, q] = resol(0, own, options_, oo_.dr, [0; 0], 0, []); assert(q(1) == 0.8);",
    ],
)
def test_resol_uses_the_structs_it_is_given(workspace, call):
    got = workspace(SOLVED + f"own = M_; own.params(1) = 0.8;\n{call}\nnew = dr.ghx; old = oo_.dr.ghx;")
    np.testing.assert_allclose(np.ravel(got["new"]), [0.8, 0.8 / (1 - 0.72)])
    np.testing.assert_allclose(np.ravel(got["old"]), [0.5, 0.5 / (1 - 0.45)])


def test_dynare_4_signatures_work_on_the_globals(workspace, write_model):
    write_model(
        "function v = spread(r)\nglobal oo_\nset_param_value('rho', r);\nstoch_simul('y');\nv = oo_.var;", "spread.m"
    )
    got = workspace(
        SOLVED + "v = spread(0.6); s = simult_(oo_.dr.ys, oo_.dr, [1; 0], 1); r = irf(oo_.dr, 1, 2, 0, 1, 1);"
    )
    assert got["v"] == pytest.approx(0.01 / 0.64)
    np.testing.assert_allclose(got["s"][0], [2, 3, 2.6])
    np.testing.assert_allclose(got["r"][0], [1, 0.6])


def test_a_trial_inside_a_function_leaves_the_runs_tables_alone(write_model, run_text, tmp_path):
    write_model(
        "function trial(M_, o, oo_)\nM_.params(1) = 0.9;\n[~, oo_] = stoch_simul(M_, o, oo_, {'y'});", "trial.m"
    )
    run_text(SOLVED + "trial(M_, options_, oo_);")
    responses = np.loadtxt(tmp_path / "m/Output/m_irfs.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(responses[:, 1], [0.1, 0.05, 0.025])


def test_failures_come_back_as_codes(workspace):
    got = workspace(
        SOLVED + "set_param_value('beta', 2); first = stoch_simul([]);\n"
        "set_param_value('beta', 1); [ys, ~, second] = evaluate_steady_state([0; 0], 0, M_, options_, true);\n"
        "try, print_info(first, false, options_); catch problem, message = problem.message; end"
    )
    assert (np.ravel(got["first"])[0], np.ravel(got["second"])[0]) == (4, 20)
    assert np.isnan(got["ys"]).all() and "indeterminacy" in got["message"]


def test_perfect_foresight_as_in_dynare_6(workspace):
    got = workspace(
        MODEL + "steady;\noptions_.periods = 3; own = perfect_foresight_setup(M_, options_, oo_);\n"
        "own.exo_simul(2) = 1; [own, series] = perfect_foresight_solver(M_, options_, own);\n"
        "[twice, ok] = perfect_foresight_solver_core(own.endo_simul, 2*own.exo_simul, [2; 20], 0, M_, options_);\n"
        "untouched = isempty(oo_.endo_simul); dated = series.y.data; oo_ = own; send_exogenous_variables_to_workspace;"
    )
    np.testing.assert_allclose(np.ravel(got["dated"])[:4], [2, 3, 2.5, 2.25])
    np.testing.assert_allclose(got["twice"][0, :4], [2, 4, 3, 2.5])
    assert got["ok"] and got["untouched"] and np.ravel(got["e"]).tolist() == [0, 1, 0, 0, 0]


def test_a_dseries_sets_the_history_and_the_horizon(workspace, write_model):
    write_model("date,y,p,e,other\n" + "".join(f"{2000 + n}Y,{n},20,0,7\n" for n in range(9)), "data.csv")
    got = workspace(
        MODEL + "given = dseries('data.csv'); other = given.other.data;\n"
        "initval_file(series=given, first_simulation_period=2005Y, last_simulation_period=2007Y);\n"
        "perfect_foresight_setup;\nperfect_foresight_solver;\n"
        "part = Simulated_time_series.y(2004Y:2007Y); found = part.data; horizon = options_.periods;"
    )
    np.testing.assert_allclose(np.ravel(got["found"]), [4, 3, 2.5, 2.25])
    assert got["horizon"] == 3 and (got["other"] == 7).all()


def test_old_files_index_names_as_character_matrices(workspace):
    got = workspace(
        SOLVED + "for i = 1:size(M_.endo_names, 1)\n"
        "  eval(['first(i) = oo_.irfs.' deblank(M_.endo_names(i,:)) '_' M_.exo_names(1,:) '(1);']);\n"
        "  label = sprintf('%s!', M_.endo_names(i,:));\n"
        "  again(i) = oo_.irfs.([deblank(M_.endo_names(i,:)) '_e'])(1);\nend\n"
        "where = strmatch(M_.param_names(2,:), M_.param_names, 'exact');"
    )
    np.testing.assert_allclose(np.vstack([got["first"], got["again"]]), [[0.1, 0.1 / 0.55]] * 2)
    assert (got["label"], got["where"]) == ("p!", 2)


def test_tables_and_files(command, write_model, tmp_path):
    text = MODEL + (
        "stoch_simul(order=1, irf=0, periods=4, drop=0, ar=1, nomoments, nofunctions);\n"
        "dyntable(options_, 'Title', char('', 'A'), char('one', 'two'), [1; 2.5], 5, 4, 2);\n"
        "dyn_latex_table(M_, options_, 'Title', 'own', {''; 'A'}, {'one'}, 1.5, 5, 4, 2);\n"
        "disp_dr(oo_.dr, 1, {'y'}); disp_moments(oo_.endo_simul, {'y'}, M_, options_, oo_);\n"
        "datatomfile('saved', {'y'}, {'copy'}); saved; assert(isequal(copy, y));\n"
        "[trend, cycle] = one_sided_hp_filter((1:5)', 1600); assert(max(abs(cycle)) < 1e-9);\n"
        "assert(dynare_version == \"6.3\" && ver_less_than('4.6', '4.10')); write_latex_definitions;\n"
    )
    outcome = command(write_model(text))
    assert outcome.status == 0, outcome.err
    assert "two   2.50" in outcome.out and "POLICY AND TRANSITION" in outcome.out and "SIMULATED" in outcome.out
    assert "one & 1.50" in (tmp_path / "m/latex/m_own.tex").read_text()
    assert (tmp_path / "m/latex/m_latex_definitions.tex").exists()


def test_a_parameter_given_for_the_run_outlasts_set_param_value(write_model):
    model = write_model(MODEL + "set_param_value('mu', 5);\nsteady;\nlevel = get_mean('y');")
    assert dynpy.run(model, parameters={"mu": 3}).workspace["level"] == pytest.approx(3)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("set_param_value('rhoo', 1);", 1, "did you mean 'rho'"),
        ("set_param_value('rho', [1 2]);", 1, "one real number"),
        ("resol(0, options_, M_, oo_);", 1, "check the order"),
        ("simult_(M_, options_, oo_.dr.ys, oo_.dr, [1 2], 1);", 1, "1 column(s)"),
        ("if true, stoch_simul(order=1); end", 1, "start a new line"),
        ("options_.terminal_condition = 1;\nstoch_simul;", 3, "terminal condition"),
        ("options_.hp_filtre = 1600;\nstoch_simul;", 0, "did you mean 'hp_filter'"),
        ("own = options_; own.invented = 1; resol(0, M_, own, oo_);", 0, "options_.invented is set, but"),
        ("addpath ..\n[a, b] = own_calibration;", 3, "put own_calibration.m in"),
        ("initval_file(series=rho);", 1, "not a dseries"),
    ],
)
def test_faults_are_named(command, write_model, line, status, words):
    outcome = command(write_model(SOLVED + line), "nograph")
    assert (outcome.status, words in outcome.err, "m.mod:" in outcome.err) == (status, True, True), outcome.err


def test_options_that_change_no_number_pass_quietly(command, write_model):
    outcome = command(
        write_model(SOLVED + "options_.lyapunov_fp = 1; options_.mh_replic = 0;\nstoch_simul;"), "nograph"
    )
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.parametrize("verb", ["run", "check"])
@pytest.mark.parametrize(
    ("right", "wrong", "keyword"),
    [
        ("model;", "modle;\n", "model"),
        ("shocks;", "shock;\n", "shocks"),
        ("stoch_simul(", "stoch_simull(", "stoch_simul"),
        ("parameters ", "paramters ", "parameters"),
        ("model;", "modle(linear);", "model"),
    ],
)
def test_a_misspelt_keyword_is_the_one_error(command, write_model, verb, right, wrong, keyword):
    outcome = command(verb, write_model(SOLVED.replace(right, wrong)))
    assert outcome.status == 1 and (outcome.out + outcome.err).count("error:") == 1
    assert f"did you mean '{keyword}'" in outcome.out + outcome.err


def test_a_script_or_variable_may_look_like_a_keyword(workspace, write_model):
    write_model("ran = 1;", "parameter.m")
    assert workspace(MODEL + "parameter;\nshock = 3;\nshock;\n")["ran"] == 1


def test_a_caught_failure_leaves_the_earlier_results(workspace):
    got = workspace(
        SOLVED + "options_.noprint = 0; set_param_value('rho', 2);\n"
        "try, stoch_simul([]); caught = 0; catch, caught = 1; end\nslope = oo_.dr.ghx(1);"
    )
    assert (got["caught"], got["slope"]) == (1, pytest.approx(0.5))


def test_a_path_that_fails_under_noprint_shows_in_its_status(run_text):
    results = run_text(
        "var y; varexo e;\nmodel; y^2 = 1 + e + 0*y(-1); end;\ninitval; y = 1; end;\n"
        "shocks; var e; periods 1; values -2; end;\nperfect_foresight_setup(periods=3);\n"
        "options_.noprint = 1; perfect_foresight_solver; solved = oo_.deterministic_simulation.status;"
    )
    assert not results.workspace["solved"] and "no path was found" in results.warnings[-1]


NO_REST = """
var y; varexo e; parameters a; a = 1;
model; y = sqrt(a) + e; end;
steady_state_model; y = sqrt(a); end;
steady;
"""


def test_print_info_explains_the_failure_of_a_call_on_copies(run_text):
    with pytest.raises(dynpy.SolveError, match=r"sqrt\(a\) is complex"):
        run_text(
            NO_REST + "trial = M_; trial.params = -1; [~, ~, info] = steady_(trial, options_, oo_); print_info(info);"
        )


def test_a_loop_of_failures_is_not_explained_again_and_again(run_text):
    loop = """options_.noprint = 1; options_.order = 1;
for n = 1:9, trial = M_; trial.params = -n; info = stoch_simul(trial, options_, oo_, []); end"""
    results = run_text(NO_REST + loop)
    assert results.workspace["info"][0, 0] == 19
    assert sum("found no solution" in warning for warning in results.warnings) == 1  # the headline is the whole of it
