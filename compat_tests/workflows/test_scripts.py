"""Scripts that call `dynare`. The model here is y = rho*y(-1) + e, whose responses are 1, rho, rho^2."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import dynpy
from dynpy.model import compilation

PROJECTS = sorted(Path(__file__).with_name("projects").glob("*/main.m"))
GENERATED = "% Status : main Dynare file\n% Warning : this file is generated automatically by Dynare\nerror('ran');\n"


def model(calibration="rho = 0.5;", command="stoch_simul(order=1, irf=3, nomoments);"):
    return f"""var y; varexo e; parameters rho;\n{calibration}
    model(linear); y = rho*y(-1) + e; end;\nshocks; var e; stderr 1; end;\n{command}\n"""


@pytest.fixture
def script(write_model):
    """Runs a script in project/, beside m.mod, from the folder that holds it."""

    def run(code, *options, **keywords):
        return dynpy.run(write_model(code, "project/main.m"), "nograph", *options, quiet=True, **keywords)

    write_model(model(), "project/m.mod")
    return run


def said(results, *fragments):
    return [any(fragment in warning for warning in results.warnings) for fragment in fragments]


@pytest.mark.parametrize("main", PROJECTS, ids=lambda path: path.parent.name)
def test_gives_dynares_numbers(main, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(main.parent, tmp_path / "project"))
    got = dynpy.run("main.m", "nograph", quiet=True).workspace["answers"]
    np.testing.assert_allclose(got.ravel(), np.loadtxt("answers.txt"), rtol=1e-7, atol=1e-10)


def test_a_model_is_compiled_once_whichever_way_its_values_change(script, write_model, monkeypatch):
    compiled, compile_plain = [], compilation.compile_plain
    monkeypatch.setattr(compilation, "compile_plain", lambda *a, **k: compiled.append(1) or compile_plain(*a, **k))
    write_model(model("rho = @{RHO};", "shocks; var e; stderr @{SIZE}; end; stoch_simul(irf=3);"), "project/m.mod")
    code = """for k = 1:4
        eval(sprintf('dynare m -DRHO=%g -DSIZE=%d', 0.6 - k / 4, 1 + (k > 2)));
        second(k) = y_e(2);
    end"""
    assert script(code).workspace["second"].ravel() == pytest.approx([0.35, 0.1, -0.3, -0.8])
    assert len(compiled) == 1


def test_the_command_line_reaches_every_call(script, write_model, command, tmp_path):
    write_model(model("rho = @{RHO};"), "project/m.mod")
    write_model("dynare m -DRHO=0.1 -Dname=\"text\"\nfirst = exist('y_e', 'var');", "project/main.m")
    assert command("project/main", "nograph", "-DRHO=0.3", "--compat", 5).status == 0
    assert loadmat("project/main/Output/main_workspace.mat")["first"] == 1
    assert loadmat("project/m/Output/m_results.mat", simplify_cells=True)["M_"]["params"] == 0.3
    assert "MODEL SUMMARY" in (tmp_path / "project/m.log").read_text()
    results = script("dynare m -DRHO=0.1", parameters={"rho": 0.7, "other": 1})
    assert results.irfs["e"]["y"].tolist() == pytest.approx([1, 0.7, 0.49])
    assert said(results, "'other' was set") == [True]


def test_a_function_file_runs_and_exit_ends_it(script):
    code = "function main\ndynare m\nassignin('base', 'inside', exist('oo_'));\nexit\nerror('too far');\nend"
    assert script(code).workspace["inside"] == 0


def test_a_script_from_windows(script, write_model, tmp_path):
    write_model(model(), "project/Models/Base.mod")
    write_model(GENERATED, "project/Models/Base.m")
    write_model("error('ran');", "project/+m/driver.m")
    write_model(GENERATED, "project/Models/Base_static.m")
    write_model("function y = twice(x)\ny = 2 * x;\nend", "project/Tools/twice.m")
    write_model("function stoch_simul(varargin)\nerror('ran');\nend", "dynare/matlab/stoch_simul.m")
    write_model("", "dynare/matlab/dynare_config.m")
    results = script(r"""addpath c:\dynare\4.4.3\matlab
        addpath('../dynare/matlab', 'D:\paper\tools');
        cd('D:\paper'); cd missing; cd ..
        cd([cd '\models']);
        dynare base.mod
        Base;
        stoch_simul(var_list_);
        residual = Base_static(2, 0, 0.5);
        cd ..
        m.driver
        mkdir Out
        doubled = twice(y_e); save out\irfs doubled
        kept = load('OUT\IRFS.MAT');
        status = system('pdflatex paper');
        !del paper.aux
        """)
    found = results.workspace
    assert (found["residual"], found["status"]) == (1, 127)
    assert found["kept"]["doubled"].ravel().tolist() == [2, 1, 0.5]
    assert (tmp_path / "project/Out/irfs.mat").is_file()
    assert said(results, "'D:\\paper', so", "pdflatex paper') was not run", "4.4.3") == [True, True, False]


def test_results_of_this_run_come_before_a_stale_copy(script, tmp_path):
    savemat(tmp_path / "project/m_results.mat", {"oo_": {"irfs": {"y_e": 99.0}}})
    results = script("""old = load('m_results');
        dynare m
        rmdir('m', 's');
        new = load('m_results');
        copyfile m_results.mat copy.mat
        copied = load('copy');
        own = 1; save m_results own
        last = load('m_results');""")
    found = results.workspace
    assert found["old"]["oo_"]["irfs"]["y_e"] == 99 and found["last"] == {"own": 1}
    assert found["new"]["oo_"]["irfs"]["y_e"][0, 1] == found["copied"]["oo_"]["irfs"]["y_e"][0, 1] == 0.5
    assert said(results, "is from an earlier run", "is read in its place") == [True, True]


def test_results_do_not_pass_for_those_of_a_call_that_failed(script, write_model):
    write_model(model("rho = value;"), "project/m.mod")
    results = script("value = 0.5; dynare m\nvalue = 2; try, dynare m, end\nload m_results")
    assert said(results, "'try' caught", "is from an earlier run") == [True, True]


def test_loaded_results_serve_dynares_functions_without_a_call(script):
    script("dynare m")
    results = script("load m_results\npath = simult_(M_, options_, 0, oo_.dr, [2; 0], 1);")
    assert results.workspace["path"].tolist() == [[0, 2, 1]]
    assert said(results, "is from an earlier run") == [True]


def test_a_saved_workspace_does_not_freeze_a_response(script, write_model):
    write_model(model("rho = value;"), "project/m.mod")
    code = "value = 0.5; dynare m\nsave all\nclear all\nload all\nvalue = 0.2; dynare m\nsecond = y_e(2);"
    assert script(code).workspace["second"] == pytest.approx(0.2)


def test_a_series_of_one_model_does_not_hide_a_function_from_the_next(script, write_model):
    first = "var pi; varexo e; model; pi = e + pi(-1)/2; end; shocks; var e = 1; end; stoch_simul(periods=120);"
    write_model(first, "project/first.mod")
    write_model(model("rho = pi / 4;"), "project/m.mod")
    assert script("dynare first\ndynare m").parameters["rho"] == np.pi / 4


def test_a_refusal_in_a_model_passes_try_and_keeps_the_results_so_far(script, write_model, tmp_path):
    write_model(model() + "urlread('x');", "project/m.mod")
    with pytest.raises(dynpy.UnsupportedError):
        script("try, dynare m, end")
    assert "irfs" in loadmat(tmp_path / "project/m/Output/m_results.mat", simplify_cells=True)["oo_"]


def test_a_file_that_the_guard_keeps_is_gone_for_the_script(script, write_model):
    shipped = write_model("rho = 0.9;\n", "project/values.inc")
    write_model(model('rho = 0.1;\n@#include "values.inc"'), "project/m.mod")
    code = "delete values.inc\ngone = ~exist('values.inc');\nf = fopen('values.inc', 'a'); fprintf(f, 'rho = 2*rho;');"
    found = script(f"{code}\ndynare m").workspace
    assert found["gone"] and found["rho"] == 0.2
    assert (shipped.parent / "main/.replaced/values.1.inc").read_text() == "rho = 0.9;\n"


def test_nothing_is_written_outside_the_scripts_folder(script, write_model, tmp_path, monkeypatch):
    write_model(model(), "other/far.mod")
    monkeypatch.chdir(tmp_path / "project")
    results = script("cd ../other\ndynare far\nfar = load('far/Output/far_results.mat');")
    assert results.workspace["far"]["M_"]["fname"] == "far"
    with pytest.raises(dynpy.UnsupportedError, match="outside"):
        script("cd ../other\nx = 1; try, save x, end")
    assert [path.name for path in (tmp_path / "other").iterdir()] == ["far.mod"]


def test_without_saving_a_script_still_loads_its_results(script, tmp_path):
    assert script("dynare m\nkept = load('m_results');", save=False).workspace["kept"]["M_"]["params"] == 0.5
    assert sorted(path.name for path in (tmp_path / "project").iterdir()) == ["m.mod", "main.m"]


def test_a_script_that_reads_the_status_goes_on_after_a_failed_path(script, write_model):
    text = "var y; varexo e; model; y^2 = 1 - e + 0*y(-1); end; initval; y = 1; end;\n"
    write_model(text + "shocks; var e; periods 1; values 2; end; simul(periods=3, no_homotopy);", "project/m.mod")
    assert not script("dynare m\nsolved = oo_.deterministic_simulation.status;").workspace["solved"]
    with pytest.raises(dynpy.SolveError):
        script("dynare m")


def test_old_names_and_calling_forms(script, write_model):
    write_model(model(command="stoch_simul(order=1, irf=3, periods=120);"), "project/m.mod")
    found = script("""dynare m
        shock = y_(var_index('y'), end) - 0.5 * y_(1, end - 1) - ex_(end); names = lgy_;
        set_param_value('rho', 0.6); steady_; [rule, info] = resol(oo_.steady_state, 0);
        variance = get_variance_of_endogenous_variables(rule, 1);""").workspace
    assert (found["shock"], found["names"], found["variance"]) == (pytest.approx(0), "y", pytest.approx(1 / 0.64))


def test_estimation_as_functions(script, write_model):
    write_model("y = sin((1:30)' .^ 2);", "project/data.m")
    estimate = """estimated_params; rho, beta_pdf, 0.5, 0.1; stderr e, gamma_pdf, 1, 0.3; end; varobs y;
        estimation(datafile=data, mh_replic=40, mh_nblocks=1, bayesian_irf, irf=3, sub_draws=4, nodiagnostic);"""
    write_model(model(command=estimate), "project/m.mod")
    found = script("""dynare m
        draws = get_posterior_irf('y', 'e');
        values = get_all_parameters(estim_params_, set_all_parameters([2; 0.3], estim_params_, M_));
        smoothed = evaluate_smoother([1; 0.2], var_list_, M_, oo_, options_, bayestopt_, estim_params_);
        parts = shock_decomposition(M_, oo_, options_, var_list_, bayestopt_, estim_params_);
        options_.mh_replic = 0; options_.nobs = 20; dynare_estimation(var_list_);""").workspace
    data = np.sin(np.arange(1, 31) ** 2)
    assert len(found["draws"]) == 4 and found["values"].ravel() == pytest.approx([2, 0.3])
    for draw in found["draws"]:
        assert draw["irf"].ravel() == pytest.approx(draw["draw"][0, 0] * draw["draw"][0, 1] ** np.arange(3))
    assert found["smoothed"]["SmoothedShocks"]["e"][1:, 0] == pytest.approx(data[1:] - 0.2 * data[:-1])
    assert found["parts"]["shock_decomposition"][0, -1] == pytest.approx(data)
    assert len(found["oo_"]["SmoothedVariables"]["y"]) == 20


def test_every_missing_function_is_listed_at_once(write_model, command):
    write_model(model(command="stoch_simul(irf=3);\nif 0, in_model(y_e(1)); end"))
    write_model("function helper(x)\nx(1); in_helper(x);\nend", "tools/helper.m")
    write_model("never_called(1);", "unused.m")
    write_model("addpath tools\nfirst(1);\ndynare m\nhelper(y_e(2));\nlast_one;", "main.m")
    for done in (command("main.m"), command("check", "main.m")):
        assert done.status == 3
        assert all(name in done.err for name in ("'first'", "in_model", "in_helper", "last_one"))
        assert "never_called" not in done.err and "'y_e'" not in done.err and "y_e (" not in done.err


def test_check_reads_the_models_and_writes_nothing(write_model, command, tmp_path):
    write_model(model("rho = from_script;").replace("y(-1)", "z(-1)"))
    write_model("from_script = 1; save x\ndynare m", "main.m")
    done = command("check", "main.m")
    assert done.status == 1 and "'z'" in done.err and "from_script" not in done.err
    assert len(list(tmp_path.iterdir())) == 2


def test_a_generated_driver_is_not_run(write_model, command):
    done = command(write_model(GENERATED, "m.m"))
    assert done.status == 2 and "generated" in done.err


def test_figures_and_the_diary_go_where_the_script_says(write_model, tmp_path):
    code = r"""diary notes.txt
        disp kept; diary off
        disp later
        mkdir figures; plot(1:3); print -dpdf figures\line
        figure; bar(1:3); saveas(gcf, 'C:\paper\bars.png'); figure; plot(1:2); pause; close all"""
    for _ in range(2):
        results = dynpy.run(write_model(code, "main.m"), quiet=True)
    assert (tmp_path / "notes.txt").read_text() == "kept\n"
    assert (tmp_path / "figures/line.pdf").is_file()
    assert sorted(path.name for path in (tmp_path / "main/graphs").iterdir()) == ["bars.png", "figure_3.png"]
    assert said(results, "was there before") == [False]
