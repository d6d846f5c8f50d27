import numpy as np
import pytest

import dynpy
from compat_tests.commands.estimation.small_models import DRAWS
from dynpy.estimation.gradient import Differentiator
from dynpy.numerics.differences import jacobian_by_differences

GROWTH = """var(state) k; var(jump) c m; var y r; varexo z u v; parameters alpha rho delta sigma g;
alpha = 0.3; rho = 0.05; delta = 0.2; sigma = 2; g = 0.1;
model;
  y = exp(z)*k^alpha; diff(k) = y - c - delta*k + g*k*u + 0.1*steady_state(y)*v;
  m = c^(-sigma); diff(m)/m = rho - r; diff(c)/c = (alpha*y/k - delta - rho)/sigma;
end;
initial_guess; k = 1.3; c = 0.8; m = 1.5; y = 1.1; r = 0.05; end;
shocks; var z; process = AR1(rho=0.8, sigma=0.05); var u; stderr 0.4; var v; stderr 0.3; end;
varobs c; varobs(flow=2) growth; varobs(flow) k;
observation_equations; growth = (1 + g)*y/y(-2) + g*alpha*v(-1); end;
observation_trends; c (g/100); end;
estimated_params; alpha, 0.3; rho, 0.05; delta, 0.2; sigma, 2; g, 0.1;
stderr u, 0.4; stderr v, 0.3; corr u, v, 0.2; stderr c, 0.02; end;
"""
DATA = {"c": 0.8 + DRAWS[0, :30] / 30, "growth": 1.1 + DRAWS[1, :30] / 30, "k": 1.3 + DRAWS[0, 30:] / 30}
WALK = """var(state) c; varexo u; parameters g; g = 0.1; model; diff(c) = (1 + g)*u; end;
steady_state_model; c = 0; end; shocks; var u; stderr 0.1; end; varobs(flow) c; estimated_params; g, 0.1; end;"""


@pytest.mark.parametrize(
    ("text", "options", "is_exact"),
    [
        (GROWTH, {"interval": 3}, True),
        (GROWTH, {"loglinear": True, "interval": 0.1}, True),
        (WALK, {"lik_init": 2}, False),
    ],
    ids=["levels", "logs", "unit root"],
)
def test_the_gradient_of_a_continuous_model_is_that_of_differences(text, options, is_exact):
    problem = dynpy.load(text).log_posterior(data=DATA, **options)._problem
    found = Differentiator(problem)(problem.start)
    expected = jacobian_by_differences(lambda x: np.array([problem.log_posterior(x)]), problem.start)[0]
    assert (found.inexact is None) == is_exact
    assert found.slopes == pytest.approx(expected, rel=2e-5)
