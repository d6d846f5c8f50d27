"""A problem that has been sped up gives the same values, and rejects the same vectors for the same reasons."""

import numpy as np
import pytest

from compat_tests.commands.estimation.small_models import AR1, Y, ar1_likelihood, at_start, csv
from dynpy.commands.estimation.inputs import last_run
from dynpy.model.failures import Info


def test_values_and_rejections(write_model, run_text):
    write_model(csv(y=Y), "d.csv")
    model = AR1.replace("y = mu; end;", "y = min(mu, 3); end;") + "estimated_params; rho, 0.4; mu, 2; end;\n"
    problem = last_run(run_text(model + at_start())._session).problem
    problem.speed_up()
    assert problem.evaluate(np.array([0.7, 1.9])) == pytest.approx(ar1_likelihood(Y, 0.7, 1.9), rel=1e-10)
    assert problem.evaluate(np.array([1.0, 2.0])).info is Info.NO_STABLE_SOLUTION
    assert problem.evaluate(np.array([0.7, 3.5])).info is Info.WRONG_STEADY_STATE
    assert problem.model.solve(problem.start, quick=True).rule.eigenvalues is None  # so QZ did not run
    assert problem.solve(problem.start).rule.eigenvalues == pytest.approx([0.4])
