import numpy as np
import pytest
from scipy import stats

from compat_tests.commands.estimation.small_models import AR1, RHO, Y, ar1_likelihood, at_start, csv, printed_values

GAMMA = stats.gamma(16, scale=0.025)  # the mean is 0.4, and the standard deviation 0.1


@pytest.fixture
def outcome(write_model, command):
    write_model(csv(y=Y), "d.csv")
    return lambda declarations, *options: command(write_model(f"{AR1}{declarations}\n{at_start(*options)}"), "nograph")


@pytest.mark.parametrize(
    ("declarations", "expected"),
    [
        ("estimated_params; rho, gamma_pdf, 0.4, 0.1; end;", ar1_likelihood(Y) + GAMMA.logpdf(0.4)),
        ("rho.prior(shape=gamma, mean=0.4, stdev=0.1);", ar1_likelihood(Y) + GAMMA.logpdf(0.4)),
        (
            "rho.prior(shape=gamma, mode=0.375, variance=0.01); rho.options(init=0.3);",
            ar1_likelihood(Y, 0.3) + GAMMA.logpdf(0.3),
        ),
        (
            "rho.prior(shape=uniform, domain=[0, 0.8]); std(e).prior = rho.prior;",
            ar1_likelihood(Y, sigma=0.4) - 2 * np.log(0.8),
        ),
        (
            "estimated_params; rho, gamma_pdf, 0.4, 0.1; end; estimated_params_init(use_calibration); end;",
            ar1_likelihood(Y, 0.5) + GAMMA.logpdf(0.5),
        ),
        (RHO + "estim_params_.param_vals(1, 2) = 0.7;", ar1_likelihood(Y, 0.7)),
        ("start = 0.1;\nestimated_params; mu, 2 + start, -inf, inf; end;", ar1_likelihood(Y, 0.5, 2.1)),
        (RHO + "observation_trends; y (rho/100); end;", ar1_likelihood(Y - 0.004 * np.arange(1, 61))),
    ],
)
def test_the_log_posterior_at_the_start(declarations, expected, outcome):
    assert printed_values(outcome(declarations)) == pytest.approx([expected], abs=1e-4)


def test_a_file_of_prior_restrictions_adds_to_the_prior(outcome, write_model):
    inputs = "M_, dr, endo_steady_state, exo_steady_state, exo_det_steady_state, options_, dataset_, dataset_info"
    write_model(f"function v = m_prior_restrictions({inputs})\nv = -M_.params(1) - dr.ghx;", "m_prior_restrictions.m")
    assert printed_values(outcome(RHO)) == pytest.approx([ar1_likelihood(Y) - 0.8], abs=1e-4)


@pytest.mark.parametrize(
    ("block", "holds"),
    [
        ("irf_calibration; y(2), e, [0.11, 0.13]; end;", True),
        ("irf_calibration(relative_irf); y(2), e, [0.11, 0.13]; end;", False),
        ("irf_calibration(relative_irf); y(2), e, [39, 41]; end;", True),
        ("irf_calibration; y(1:3), e, [0.04, 0.05]; end;", True),
        ("irf_calibration; y(1:3), e, -; end;", False),
        ("moment_calibration; y, y, [0.107, 0.108]; y, y(-(1:2)), [0.15, 0.17]; end;", True),
        ("moment_calibration; y, y(1), [0.5, 1]; end;", False),
    ],
)
def test_a_restriction_rejects_only_what_breaks_it(block, holds, outcome):
    found = outcome(RHO + block)
    assert (found.status == 0, "must lie between" in found.err) == (holds, not holds)


def test_estimates_are_the_calibration_of_a_later_command(outcome, run_text):
    text = AR1 + "estimated_params; rho, 0.4; mu, 1.9; stderr e, 0.2; end;\n"
    results = run_text(text + "estimation(datafile=d, presample=1);\nstoch_simul(order=1, irf=2);")
    slope, constant = np.polyfit(Y[:-1], Y[1:], 1)  # given the first value, least squares is maximum likelihood
    sigma = np.std(Y[1:] - constant - slope * Y[:-1])
    np.testing.assert_allclose(results.irfs["e"]["y"], [sigma, sigma * slope], atol=1e-5)
    assert results.steady_state["y"] == pytest.approx(constant / (1 - slope), abs=1e-5)


def test_diffuse_filter_lets_a_drift_pass_in_later_commands_too(outcome, run_text):
    text = AR1.replace("mu + rho*(y(-1) - mu)", "y(-1) + rho") + RHO + at_start("diffuse_filter")
    assert run_text(text + "stoch_simul(order=1, irf=3);").irfs["e"]["y"].tolist() == pytest.approx([0.3] * 3)
