import numpy as np
import pytest
from scipy.io import loadmat, savemat

import dynpy
from compat_tests.commands.estimation.posterior.cases import (
    DEVIATION,
    MARGINAL,
    MEAN,
    SAMPLE,
    mean_model,
    two_series_model,
)

BOTH = "mu, normal_pdf, 0.4, 0.5; stderr e, inv_gamma_pdf, 1, 1;"


@pytest.mark.parametrize("optimiser", [1, 4, 102, "my_optimiser"])
def test_the_mode_of_a_normal_posterior_gives_its_exact_integral(run_text, optimiser):
    results = run_text(mean_model(f"mh_replic=0, mode_compute={optimiser}, optim=('MaxIter', 2)"))
    oo = results.workspace["oo_"]
    assert oo["posterior_mode"]["parameters"]["mu"] == results.parameters["mu"] == pytest.approx(MEAN, abs=1e-4)
    assert oo["posterior_std_at_mode"]["parameters"]["mu"] == pytest.approx(DEVIATION, rel=1e-6)
    assert oo["MarginalDensity"]["LaplaceApproximation"] == pytest.approx(MARGINAL, abs=1e-6)
    assert not results.warnings


def test_maximum_likelihood_gives_the_samples_mean_and_deviation(run_text):
    oo = run_text(mean_model(estimated="mu, 0; stderr e, 0.01;")).workspace["oo_"]
    found = oo["mle_mode"]["parameters"]["mu"], oo["mle_mode"]["shocks_std"]["e"]
    assert found == pytest.approx((SAMPLE.mean(), SAMPLE.std()), rel=1e-3)
    errors = oo["mle_std_at_mode"]["parameters"]["mu"], oo["mle_std_at_mode"]["shocks_std"]["e"]
    assert errors == pytest.approx(SAMPLE.std() / np.sqrt([8, 16]), rel=2e-3)
    assert "posterior_mean" not in oo


def test_the_mode_and_its_file_are_dynares(run_text):
    oo = run_text(two_series_model("mh_replic=0")).workspace["oo_"]
    ours, theirs = loadmat("m/Output/m_mode.mat"), loadmat("dynare_mode.mat")
    assert ours["xparam1"] == pytest.approx(theirs["xparam1"], abs=2e-4)
    assert ours["fval"] == pytest.approx(theirs["fval"], abs=1e-5)
    assert ours["hh"] == pytest.approx(theirs["hh"], rel=5e-3, abs=0.1)
    assert ours["parameter_names"].tolist() == theirs["parameter_names"].tolist()
    assert oo["MarginalDensity"]["LaplaceApproximation"] == pytest.approx(-198.777507, abs=2e-3)
    oo = run_text(two_series_model("mh_replic=0, mode_compute=0, mode_file=dynare_mode")).workspace["oo_"]
    assert oo["MarginalDensity"]["LaplaceApproximation"] == pytest.approx(-198.777507, abs=1e-5)


def test_a_mode_file_is_matched_by_name_and_checked_against_the_model(run_text):
    run_text(mean_model("mh_replic=0"))
    reading = "mh_replic=0, mode_compute=0, mode_file=m_mode"
    results = run_text(mean_model(reading, estimated=BOTH))
    assert results.parameters["mu"] == pytest.approx(MEAN, abs=1e-4)
    assert "no value for 'stderr e'" in results.warnings[0] and len(results.warnings) == 1
    results = run_text(mean_model(reading, estimated="mu, normal_pdf, 0.4, 5;"))
    assert "made for another model, sample or prior" in results.warnings[0]
    assert results.tables["mode"].loc["mu", "s.d."] == pytest.approx((8 + 1 / 25) ** -0.5)


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        (None, "there is no file 'old.mat'"),
        ({"x": 1.0}, "lacks the variable xparam1"),
        ({"xparam1": [1.0, 2.0]}, "has 2 values and no names"),
        ({"xparam1": 1.0, "parameter_names": "beta"}, "for other parameters: beta"),
        ({"xparam1": 1.0, "dynpy_format": 2}, "a later dynpy"),
    ],
)
def test_a_wrong_mode_file_is_named(run_text, variables, said):
    if variables:
        savemat("old.mat", variables)
    with pytest.raises(dynpy.ModelError, match=said):
        run_text(mean_model("mode_file=old"))


def test_a_mode_on_a_bound_is_named_and_the_chains_stay_inside(run_text):
    results = run_text(mean_model("mh_replic=1500, mh_nblocks=1", estimated="mu, 0, -5, 0.2, normal_pdf, 0.4, 0.5;"))
    assert "on a bound of 'mu'" in results.warnings[0]
    assert loadmat("m/metropolis/m_mh1_blck1.mat")["x2"].max() <= 0.2
    assert results.parameters["mu"] == pytest.approx(0.2 - 0.0905, abs=0.025)  # the truncated normal's mean


def test_parameters_that_the_data_cannot_tell_apart_are_named(run_text):
    results = run_text(mean_model(estimated="mu, 0.5; nu, 0.2; stderr e, 1;", mean="mu + nu"))
    assert "the data cannot tell mu and nu apart" in results.warnings[0]
    assert "not positive definite along 'mu' and 'nu'" in results.warnings[1]
    assert results.tables["mode"]["s.d."].isna().tolist() == [False, True, True]


def test_nothing_is_sampled_without_a_mode(run_text):
    assert "nothing is sampled" in run_text(mean_model("mode_compute=0, mh_replic=100")).warnings[0]
