"""The gradient of the log posterior, against a closed form and against extrapolated differences of its value."""

import numpy as np
import pytest

import dynpy
from compat_tests.commands.estimation.small_models import AR1, DRAWS, PAIR, Y, at_start, csv
from dynpy.commands.estimation.inputs import last_run
from dynpy.estimation.gradient import Differentiator
from dynpy.numerics.differences import partial_derivative

GROWTH = """var c k z y; varexo e u; parameters alpha beta delta rho gam cost;
alpha = 0.3; beta = 0.96; delta = 0.1; rho = 0.8; gam = 2; cost = 0;
model;
  c^-gam = beta*c(+1)^-gam*(alpha*y(+2)/k + 1 - delta);
  k = y - c - cost + (1 - delta)*k(-1) + 0.1*u*STEADY_STATE(k);
  y = z*k(-1)^alpha;
  log(z) = rho*log(z(-1)) + 0.05*log(z(-2)) + e;
end;
initval; k = 3; c = 1; z = 1; y = 1.4; end;
shocks; var e; stderr 0.05; var u; stderr 0.1; end;
varobs y c;
estimated_params;
  alpha, beta_pdf, 0.3, 0.05; beta, normal_pdf, 0.96, 0.01; delta, gamma_pdf, 0.1, 0.02; rho, uniform_pdf, , , 0, 0.9;
  gam, weibull_pdf, 2, 0.5; stderr e, inv_gamma_pdf, 0.05, inf; stderr u, inv_gamma2_pdf, 0.1, 0.05;
  corr e, u, beta_pdf, 0.2, 0.2, -1, 1; stderr y, gamma_pdf, 0.02, 0.01;
end;
"""
LINES = "z = 1; k = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y = k^alpha; {} c = y - delta*k - cost;"
FILE = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0; alpha = params(1); beta = params(2); delta = params(3); cost = params(6);
{}
ys(1:4) = [c; k; z; y]; params(6) = cost;
"""
TREND = """var y c level cycle; varexo e u; parameters rho lam; rho = 0.5; lam = 0.8;
model;
  level = level(-1) + rho*cycle(-1) + e; cycle = rho*cycle(-1) + u;
  y = level + cycle + lam; c = lam*level + c(-1)/3;
end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
varobs y c;
estimated_params; rho, 0.4; lam, 0.7; stderr e, 0.3; stderr c, 0.1; end;
"""
PLANNER = """var y c i; varexo e u; parameters kappa; kappa = 0.2;
model(linear); c = 0.9*c(+1) + kappa*y + 0.3*c(-1) + u; y = y(+1) - i + e; end;
shocks; var e; stderr 0.3; var u; stderr 0.2; end;
planner_objective c^2 + y^2 + i^2/4; varobs y c;
estimated_params; kappa, 0.3; stderr e, 0.4; end;
"""
OF_PAIR = "estimated_params; rho, 0.4; lam, 0.7; stderr e, 0.3; stderr u, -0.2; corr e, u, 0.3; end;\n"


def block(extra=""):
    return f"steady_state_model; {LINES.format(extra)} end;\n"


@pytest.fixture
def checked(write_model, run_text):
    """Compares the gradient with differences, and returns the reason why it is not exact."""
    gaps = np.where(np.isin(np.arange(24), [0, 5]), np.nan, 0.0)
    write_model(csv(y=1.4 + 0.05 * DRAWS[0, :24] + gaps, c=1.1 + 0.03 * DRAWS[1, :24]), "d.csv")

    def check(text, *options):
        problem = last_run(run_text(text + at_start(*options))._session).problem
        found = Differentiator(problem)(x := 1.01 * problem.start)
        assert found.value == problem.log_posterior(x)
        assert found.inexact == Differentiator(problem)(problem.start).inexact
        for move in np.random.default_rng(0).normal(size=(2, len(x))) * x / 50:
            expected = partial_derivative(lambda t, move=move: problem.log_posterior(x + t * move), np.zeros(1), [0])
            assert found.slopes @ move == pytest.approx(expected, abs=1e-7 * np.abs(found.slopes) @ np.abs(move))
        return found.inexact

    return check


@pytest.mark.parametrize("steady_state", ["", block(), block("cost = y/10;")], ids=["search", "block", "sets"])
@pytest.mark.parametrize("options", ["presample=2", "loglinear"])
def test_every_prior_and_a_steady_state_that_moves(checked, steady_state, options):
    assert checked(GROWTH + steady_state, options) is None


@pytest.mark.parametrize("options", ["first_obs=2", "loglinear", "lik_init=2"])
def test_trends_and_an_initial_state(checked, options):
    blocks = "observation_trends; y (alpha*cost/10); end; filter_initial_state; k(0) = gam^2; z(-1) = 1 + rho/9; end;"
    assert checked(GROWTH + block("cost = y/10;") + blocks, options) is None


def test_demeaned_data_with_a_trend(checked):
    assert checked(PAIR + OF_PAIR + "observation_trends; y (rho/100); end;", "prefilter=1") is None


def test_changing_variances_and_correlated_errors(checked):
    errors = "estimated_params; stderr y, 0.1; stderr c, 0.2; corr y, c, -0.4; end;"
    changes = "heteroskedastic_shocks; var e; periods 2:4; scales 2; var u; periods 3:6; values 0.5; end;"
    assert checked(PAIR + OF_PAIR.replace("-0.2", "0.2") + errors + changes, "heteroskedastic_filter") is None


@pytest.mark.parametrize("options", ["diffuse_filter", "lik_init=2", "lik_init=5"])
def test_a_unit_root_that_leaves_the_steady_state_open(checked, options):
    assert checked(TREND + "initval; level = 1; end;", options) is None


def test_a_steady_state_file_is_exact_unless_it_sets_parameters(checked, write_model):
    write_model(FILE.format(LINES.format("")), "m_steadystate.m")
    assert checked(GROWTH) is None
    write_model(FILE.format(LINES.format("cost = y/10;")), "m_steadystate.m")
    assert "sets parameters" in checked(GROWTH + "steady;")


def test_a_file_that_does_not_solve_the_model_is_not_taken_to(checked, write_model):
    write_model(FILE.format(LINES.format("y = 1.01*y^1.5;")), "m_steadystate.m")
    assert "does not move as" in checked(GROWTH + "steady(nocheck);")


def test_a_planner(checked):
    assert checked(PLANNER.replace("varobs", "ramsey_model(planner_discount=0.9); varobs"), "prefilter=1") is None
    policy = "discretionary_policy(planner_discount=0.9, instruments=(i), irf=0, noprint, discretionary_tol=1e-14);"
    assert "discretion" in checked(PLANNER + policy, "prefilter=1")


def test_continuous_time(checked):
    text = """var(state) a; var(jump) c; var y; varexo u; parameters theta mu; theta = 0.7; mu = 1.4;
    model; diff(a) = -theta*a + u; diff(c) = c - a - mu; y = a + mu; end;
    shocks; var u; stderr 0.1; end;
    varobs(flow) y; varobs c; estimated_params; theta, 0.6; mu, 1.3; stderr u, 0.2; stderr c, 0.1; end;"""
    assert checked(text) is None


@pytest.mark.parametrize("unit", ["1e-7", "1e3", "1e7"])
@pytest.mark.parametrize("options", ["diffuse_filter", "lik_init=1"])
def test_states_in_very_different_units(checked, unit, options):
    text = TREND.replace("cycle(-1)", f"{unit}*cycle(-1)").replace("; cycle =", f"; {unit}*cycle =")
    text = text.replace("+ cycle +", f"+ {unit}*cycle +").replace("+ u;", "+ u + lam*(level(-1) - c(-1))/9;")
    checked(text if options == "diffuse_filter" else text.replace("= level(-1)", "= level(-1)/2"), options)


def test_a_start_at_zero_where_the_state_is_known_but_does_not_stay_so(write_model, run_text):
    write_model(csv(y=np.where(np.arange(20) == 18, np.nan, Y[:20])), "d.csv")
    text = AR1.replace("var y;", "var y x;").replace("+ e;", "+ e + x(-1); x = nu*e(-1) + rho*e;")
    text = text.replace("rho mu;", "rho mu nu;") + "estimated_params; rho, 0; nu, 0; end;"
    problem = last_run(run_text(text + at_start())._session).problem
    expected = [partial_derivative(problem.log_posterior, np.zeros(2), [axis]) for axis in range(2)]
    assert Differentiator(problem)(np.zeros(2)).slopes == pytest.approx(expected, rel=1e-7)


def test_priors_on_the_solved_model(checked):
    assert checked(GROWTH + block() + "irf_calibration; y, e, +; end;") is None
    assert "prior" in checked(GROWTH + block(), "endogenous_prior", "first_obs=7")


def test_from_python_against_the_score_of_an_autoregression(write_model):
    write_model(csv(y=Y), "d.csv")
    text = AR1 + "estimated_params; stderr e, 0.3; rho, 0.4; mu, 2; end;\n" + at_start()
    posterior = dynpy.load(write_model(text)).log_posterior()
    sigma, rho, mu = 0.25, 0.6, 1.9
    first, lags = Y[0] - mu, Y[:-1] - mu
    errors = Y[1:] - mu - rho * lags
    expected = [
        ((1 - rho**2) * first**2 + errors @ errors) / sigma**3 - len(Y) / sigma,
        (rho * first**2 + errors @ lags) / sigma**2 - rho / (1 - rho**2),
        ((1 - rho**2) * first + (1 - rho) * errors.sum()) / sigma**2,
    ]
    assert posterior.gradient({"SE_e": sigma, "rho": rho, "mu": mu}) == pytest.approx(expected, rel=1e-10)
    assert np.isnan(posterior.gradient({"rho": 1.2})).all()


def test_analytic_derivation_says_when_it_cannot_be_exact(write_model, command):
    write_model(csv(y=Y), "d.csv")
    rest = "estimated_params; mu, 2; end; estimation(datafile=d, analytic_derivation);"
    assert "no exact gradient" not in command(write_model(AR1 + rest), "nograph").out
    model = AR1.replace("y = mu; end;", "y = mu; rho = normcdf(mu - 2); end;")
    assert "There is no exact gradient, since" in command(write_model(model + rest), "nograph").out
