"""Each fault is named by its cause, and a sound file draws no warning."""

import numpy as np
import pytest

from compat_tests.commands.estimation.small_models import AR1, DRAWS, PAIR, RHO, Y, at_start, csv

PRIOR = "estimated_params; rho, {}; end;\n".format
DERIVED = AR1.replace("rho mu;", "rho mu b;").replace("+ e;", "+ b*e;") + "half = rho/2;\nb = 1 + half;\n"


@pytest.fixture(autouse=True)
def files(write_model):
    write_model(csv(y=Y), "d.csv")
    write_model(csv(y=0.3 * DRAWS[0], c=0.3 * DRAWS[1]), "pair.csv")
    write_model(csv(y=30 * DRAWS[0], c=30 * DRAWS[1]), "percent.csv")
    write_model(csv(y=1 + 0.3 * DRAWS[0], c=0.3 * DRAWS[1]), "shifted.csv")
    write_model(csv(y=Y, cc=Y), "misnamed.csv")
    write_model(csv(y=[1, np.inf, 2]), "infinite.csv")


def pair(data="pair", *options):
    return at_start(*options, data=f"datafile={data}")


STATIC_FAULTS = [
    (PAIR + RHO + pair("misnamed"), "no series for c, which varobs names; its other series are cc"),
    (AR1 + RHO + pair("absent"), "there is no data file 'absent'"),
    (AR1 + RHO + at_start(data=""), "there are no data"),
    (AR1 + RHO + at_start("first_obs=50, nobs=20"), "rows 50 to 69 are wanted, but d.csv has 60 rows"),
    (AR1 + RHO + at_start("presample=60"), "leaves none of the 60 observations"),
    (AR1 + RHO + pair("infinite"), "infinite.csv:3:1: error: 'y' is inf in row 2"),
    (AR1 + RHO + pair("pair", "loglinear"), "if they are logs, add logdata"),
    (AR1.replace("varobs y;", "") + RHO + at_start(), "no variable is observed"),
    (AR1 + PRIOR("beta_pdf, 0.9, 0.4") + at_start(), "m.mod:6:19: error: 'rho' cannot have this prior: no beta prior"),
    (AR1 + PRIOR("betta_pdf, 0.5, 0.1") + at_start(), "did you mean 'beta_pdf'"),
    (AR1 + PRIOR("0.5, 0.1") + at_start(), "too few or too many values"),
    (AR1 + PRIOR("0.5, 1, 0") + at_start(), "is not below its upper bound"),
    (AR1 + PRIOR("0.9, 0, 0.8") + at_start(), "'rho' is 0.9, outside its bounds 0 and 0.8"),
    (AR1 + PRIOR("normal_pdf, 0.5, 0.1; mu, 2") + at_start(), "there is no prior for mu"),
    (AR1 + PRIOR("0.4; rho, 0.5") + at_start(), "'rho' is estimated twice"),
    (AR1 + PRIOR("0.4; e, 0.5") + at_start(), "write stderr e"),
    (AR1 + PRIOR("0.4; mu") + at_start(), "needs a start value for mu"),
    (PAIR.replace("varobs y c", "varobs y") + PRIOR("0.4; stderr c, 1") + pair(), "'c' is not observed"),
    (AR1 + "shocks; var e; stderr rho; end;" + RHO + at_start(), "the estimated rho cannot set this"),
    (AR1 + RHO + "filter_initial_state; y(-1) = 1; end;" + at_start(), "the states are y(0)"),
    (AR1 + "calib_smoother(datafile=d); shock_decomposition(use_shock_groups=g);", "no shock_groups block named 'g'"),
    (AR1 + "calib_smoother(datafile=d); shock_decomposition yy;", "'yy' is not an endogenous variable"),
    (AR1 + RHO + at_start("mh_replics=0"), "did you mean 'mh_replic'"),
]
SOLVING_FAULTS = [
    (AR1 + at_start(), "there is nothing to estimate"),
    (PAIR + "shocks; var u = 0; end;" + RHO + pair(), "2 variables are observed, but 1 shock(s)"),
    (PAIR.replace("+ e; c = lam*y + u", "+ e + u; c = lam*y") + RHO + pair(), "the model determines c exactly"),
    (AR1 + PRIOR("1.2; mu, 2.1") + at_start(), "the calibration solves, but not with rho = 1.2:"),
    (AR1 + PRIOR("1") + at_start(), "add the option diffuse_filter"),
    (AR1 + RHO + at_start("prefilter=1"), "steady state must be 0: y has 2"),
    (PAIR + PRIOR("0.4; corr e, u, 1.5") + pair(), "give no covariance matrix"),
    (AR1 + RHO + "calib_smoother(datafile=d, parameter_set=mle_mode);", "needs an estimation by maximum likelihood"),
]


@pytest.mark.parametrize(("text", "words"), STATIC_FAULTS + SOLVING_FAULTS, ids=lambda text: text[-30:])
def test_a_fault_is_named(text, words, write_model, command):
    outcome = command(write_model(text), "nograph")
    assert (outcome.status, words in outcome.err) == (1, True), outcome.err


@pytest.mark.parametrize(("text", "words"), STATIC_FAULTS, ids=lambda text: text[-30:])
def test_check_finds_what_needs_no_solution(text, words, write_model, command):
    outcome = command("check", write_model(text))
    assert (outcome.status, words in outcome.err) == (1, True), outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (AR1 + RHO + at_start("order=2"), "particle filter"),
        (AR1 + RHO + at_start("dsge_var=0.5"), "the option 'dsge_var'"),
        (AR1 + PRIOR("0.4; dsge_prior_weight, 1") + at_start(), "DSGE-VAR"),
        (AR1 + "[rho, mu].prior(shape=dirichlet, mean=[1 1]);" + at_start(), "joint priors"),
        (AR1 + "calib_smoother(datafile=d); shock_decomposition(with_epilogue);", "with_epilogue"),
    ],
)
def test_what_is_not_done_is_refused_by_name(text, words, write_model, command):
    outcome = command(write_model(text), "nograph")
    assert (outcome.status, words in outcome.err) == (3, True), outcome.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PAIR + RHO + pair("percent"), "the data are in percent and the model in fractions"),
        (PAIR + RHO + pair("shifted"), "but the model's is 0, which no estimated parameter moves"),
        (DERIVED + RHO + at_start(), "m.mod:7:1: warning: 'b' was computed once from the estimated rho"),
        (AR1.replace("model; y = mu; end", "model; rho = 0.3; y = mu; end") + RHO + at_start(), "overwrites 'rho'"),
        (AR1 + RHO + "estimated_params_init; mu, 1; end;" + at_start(), "'mu' is not estimated"),
        (AR1 + RHO + "mu.prior(shape=normal, mean=2, stdev=1);" + at_start(), "this statement is not"),
        (AR1 + RHO + "data(file='d.csv');" + at_start("nobs=9", data=""), "first_obs and nobs are ignored"),
        (AR1.replace("rho mu;", "rho mu b;") + PRIOR("0.4; b, 1") + at_start(), "nothing in the model uses 'b'"),
    ],
)
def test_a_trap_draws_one_warning(text, words, run_text):
    (warning,) = run_text(text).warnings
    assert words in warning


@pytest.mark.parametrize(
    "text",
    [
        PAIR + RHO + pair(),
        AR1 + PRIOR("0.4; mu, 0") + at_start(),  # far from the data's mean, but free to go there
        DERIVED + PRIOR("0.4; b, 1") + at_start(),
        DERIVED.replace("model; y = mu; end", "model; b = 1 + rho/2; y = mu; end") + RHO + at_start(),
        AR1 + "stoch_simul(order=2, irf=0);" + RHO + at_start(),
    ],
)
def test_a_sound_file_draws_none(text, run_text, command):
    assert not run_text(text).warnings
    assert command("check", "m.mod").status == 0
