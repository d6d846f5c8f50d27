"""What the command leaves behind, and how it names each fault."""

import pytest

import dynpy
from compat_tests.commands.method_of_moments.cases import ESTIMATED, GMM, GROWTH, SMM, moments, responses

ONE = "matched_irfs; var y; varexo ez; periods 1:3; values 0.04; {} end;".format
WITH_NO_SHOCKS = moments(GMM, "beta, 0.96; delta, 0.1;", "y; y*y;").replace("0.03", "0").replace("r 0.2", "r 0")


def test_its_options_neither_come_from_other_commands_nor_reach_them(write_model, command):
    text = moments(f"{GMM}, order=3, nobs=100").replace("varobs y c;", "varobs y c; stoch_simul(noprint, hp_filter=9);")
    write_model(text + "fprintf('%d ', options_.order, options_mom_.order, options_.nobs, options_mom_.hp_filter);")
    done = command("m.mod", "nograph")
    assert "RESULTS FROM GMM ESTIMATION" in done.out and "2 3 NaN 0" in done.out


def test_the_estimates_become_the_calibration_and_each_method_keeps_its_own(run_text):
    workspace = run_text(moments(GMM) + f"method_of_moments({SMM}, datafile='growth.csv');").workspace
    mom, M = workspace["oo_"]["mom"], workspace["M_"]
    assert mom["gmm_mode"] == mom["smm_mode"] and M["params"].ravel()[0] == 0.32 and M["Sigma_e"][0, 0] == 0.02**2
    assert workspace["oo_"]["steady_state"].ravel()[1] == pytest.approx((0.32 / (1 / 0.96 - 0.9)) ** (1 / 0.68))


def test_the_figures(write_model, monkeypatch):
    drawn = []
    monkeypatch.setattr("dynpy.report.figures.Chart.rendered", lambda chart: drawn.append(chart.panels) or {})
    dynpy.run(write_model(responses("mode_compute=0")))
    dynpy.run(write_model(moments(f"{GMM}, mode_check, mode_check_number_of_points=4")))
    assert [[panel.title for panel in panels] for panels in drawn] == [["y", "c"], ["y"], ["SE_ez", "rho", "alpha"]]


@pytest.mark.parametrize(
    "text, warning, lacking",
    [
        (moments(GMM, "rho, 0.7, 0.7, 1; alpha, 0.3;"), "'rho' is on a bound", [True, False]),
        (WITH_NO_SHOCKS, "do not identify 'beta' and 'delta'", [True, True]),
        (moments(GMM, "rho, 0.7; alpha, 0.3;", "y; c;"), "do not identify 'rho'", [True, False]),
        (moments(f"{GMM}, bounded_shock_support"), "nothing is changed by bounded_shock_support", [False] * 3),
        (responses(blocks=ONE("") + "matched_irfs_weights; c(1), ez, c(1), ez, 2; end;"), "c ez (1), so its", None),
    ],
    ids=["bound", "alike", "flat", "option", "weight"],
)
def test_doubts_are_named(run_text, text, warning, lacking):
    results = run_text(text)
    assert any(warning in found for found in results.warnings)
    assert lacking is None or results.tables["mode"]["s.d."].isna().tolist() == lacking


@pytest.mark.parametrize(
    "text, message",
    [
        (moments("order=1"), "needs a method"),
        (moments(GMM, matched="y; log(y);"), "m.mod:17:21: error: a matched moment is a product"),
        (moments(GMM, matched="y; c; k;"), "matched_moments names 'k', which is not observed"),
        (moments(GMM, matched="y; y(-1); c;"), "3 parameters cannot be estimated from 2 distinct moments"),
        (moments(GMM, matched="y; c; y^3;"), "not for E[y^3]"),
        (moments(GMM, matched="y; c; y*y(-200);"), "gives a value for E[y*y(-200)]"),
        (moments(GMM, matched=""), "no moments to match"),
        (moments(GMM, estimated=""), "nothing to estimate"),
        (moments(GMM, ESTIMATED.replace("0.7, 0, 0.99", "1")), "add qz_criterium=1.000001"),
        (moments(f"{GMM}, qz_criterium=1.000001", ESTIMATED.replace("0.7, 0, 0.99", "1")), "no finite value for E["),
        (moments(f"{GMM}, order=4"), "no closed form at order 4"),
        (moments(f"{GMM}, hp_filter=1600"), "no closed form for filtered"),
        (moments(f"{GMM}, penalized_estimator"), "needs priors"),
        (moments(f"{GMM}, nobs=6"), "there is no optimal weighting matrix"),
        (moments(f"{GMM}, weighting_matrix=['optimall']"), "did you mean 'optimal'"),
        (moments(f"{GMM}, weighting_matrix=['w.mat']"), "there is no file 'w.mat'"),
        (moments(f"{SMM}, hp_filter=1600", data="gaps.csv"), "no missing values"),
        (moments(f"{SMM}, order=2", "stderr ez, 30;"), "explodes"),
        (responses(blocks=""), "no responses to match"),
        (responses(blocks=ONE("weights 0;")), "not positive definite at y ez (1)"),
        (responses(blocks="w = 1:2;\n" + ONE("weights (w);")), "gives 2 numbers for 3 period(s)"),
        (responses(blocks=ONE("weights 1 2;")), "'periods' lists 1 item(s), and 'weights' lists 2"),
        (responses(blocks=ONE("").replace("varexo ez;", "")), "this response has no 'varexo'"),
        (responses(blocks=ONE("").replace("1:3", "0:3")), "the shock strikes in period 1"),
        (responses(blocks=ONE("").replace("0.04", "(Inf)")), "no finite value for y ez (1)"),
        (responses(estimated="stderr ez, 0;", blocks=ONE("")), "responses to 'ez' are all 0"),
        (responses("irf_matching_file=lost"), "there is no file 'lost.m'"),
    ],
    ids=lambda value: "" if value.startswith(GROWTH) else value[-30:],
)
def test_a_fault_is_named(write_model, command, text, message):
    done = command(write_model(text), "nograph")
    assert done.status == 1 and message in done.err


def test_check_finds_a_fault_without_solving(write_model, command):
    assert command("check", write_model(moments(GMM))).status == 0
    assert command("check", write_model(responses())).status == 0
    assert "not for E[y^3]" in command("check", write_model(moments(GMM, matched="y; c; y^3;"))).err
