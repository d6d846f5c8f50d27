"""The log posterior as a function of a vector, in this process and rebuilt from its bytes."""

import numpy as np
import pytest

from compat_tests.commands.estimation.small_models import AR1, Y, ar1_likelihood, at_start, csv
from dynpy.commands.estimation.inputs import last_run
from dynpy.commands.estimation.portable import pack
from dynpy.workflows.unpacking import unpack

DECLARED = "estimated_params; rho, 0.4; mu, 2; stderr e, 0.3; end;\n" + at_start("nobs=30")
BLOCK = "steady_state_model; y = mu; end;"
# It rests at mu and at 3 mu, and the two have different slopes.
TWO_ROOTS = AR1.replace("+ e;", "+ (1 - rho)*(y(-1) - mu)^2/(2*mu) + e;").replace(BLOCK, "initval; y = 2.1; end;")


@pytest.fixture
def session_of(write_model, run_text):
    write_model(csv(y=Y), "d.csv")
    return lambda text: run_text(text)._session


@pytest.mark.parametrize("steady_state", [BLOCK, "initval; y = 1; end;", ""], ids=["block", "search", "file"])
def test_a_rebuilt_problem_needs_none_of_the_files(steady_state, session_of, write_model, tmp_path):
    if not steady_state:
        signature = "[ys, params, check] = m_steadystate(ys, exo, M_, options_)"
        write_model(f"function {signature}\nparams = M_.params; ys = second(params); check = 0;", "m_steadystate.m")
        write_model("function x = second(values)\nx = values(2);", "second.m")
    session = session_of(AR1.replace(BLOCK, steady_state) + "observation_trends; y (rho/100); end;" + DECLARED)
    packed = pack(session, last_run(session).problem)
    for path in [*tmp_path.glob("*.m*"), tmp_path / "d.csv"]:
        path.unlink()
    expected = ar1_likelihood(Y[:30] - 0.002 * np.arange(1, 31), 0.2, 1.8, 0.25)
    assert unpack(packed).log_posterior(np.array([0.25, 0.2, 1.8])) == pytest.approx(expected, rel=1e-10)


def test_a_value_does_not_depend_on_earlier_ones(session_of):
    problem, random = last_run(session_of(TWO_ROOTS + DECLARED)).problem, np.random.default_rng(0)
    vectors = random.uniform([0.2, -0.9, 0.3], [0.4, 1.3, 6], (40, 3))
    forwards = [problem.log_posterior(vector) for vector in vectors]
    assert forwards == [problem.log_posterior(vector) for vector in vectors[::-1]][::-1]
    assert 0 < np.isfinite(forwards).sum() < len(vectors)


def test_searches_that_give_up_are_counted_and_reported(session_of, run_text):
    text = AR1.replace("y = mu + rho*(y(-1) - mu) + e", "exp(y) = mu + rho*(exp(y(-1)) - mu) + e").replace(BLOCK, "")
    problem = last_run(session_of(text + DECLARED)).problem
    assert (problem.log_posterior(np.array([0.3, 0.4, -1.0])), problem.missed_searches) == (-np.inf, 1)
    text += "estimated_params; mu, 1, normal_pdf, 1, 1; end;\n"
    options = "mh_replic=60, mh_nblocks=1, mh_jscale=8, mcmc_jumping_covariance=prior_variance"
    warnings = run_text(f"{text}estimation(datafile=d, nobs=2, {options});").warnings
    assert any("the search found no steady state for" in warning for warning in warnings)
