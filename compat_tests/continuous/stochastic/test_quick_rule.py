from pathlib import Path

import numpy as np
import pytest

import dynpy
from dynpy.commands.continuous.stochastic.solving import read_noise, rule_solver
from dynpy.continuous.stochastic.solver import AnchoredSolver, Perturber
from dynpy.model.failures import Failure

EXAMPLES = Path(dynpy.__file__).parents[1] / "examples" / "continuous"
MIXED = EXAMPLES.parent / "continuous_estimation/mixed_frequencies.mod"
# A jump that is tied to a state makes the index 2.
TIED = """var(state) z; var(jump) m; var r; varexo dW; parameters theta gamma; theta = 0.1; gamma = 3;
model; diff(z) = -theta*z + dW; m = 1e6*exp(-gamma*z); diff(m)/m = 0.03 - r; end;
steady_state_model; z = 0; m = 1e6; r = 0.03; end; shocks; var dW; stderr 0.03; end; stoch_simul;"""


@pytest.mark.parametrize("model", [EXAMPLES / "new_keynesian.mod", MIXED, TIED])
def test_the_quick_rule_is_that_of_qz_and_refuses_the_same_parameters(model, monkeypatch):
    session = dynpy.load(model)._session(None)
    solver, noise, start = rule_solver(session), read_noise(session), session.values.parameters
    near = solver.solve(noise).steady[solver.scenario.model.declared_order]
    anchored, refused = AnchoredSolver(solver, noise, start, near), 0
    for parameters in start * np.random.default_rng(1).uniform(-0.2, 2, (25, len(start))):
        if isinstance(exact := solver.solve(noise, parameters), Failure):
            assert anchored.solve(noise, parameters).info == exact.info
            refused += 1
            continue
        with monkeypatch.context() as patch:
            patch.delattr(Perturber, "rule")  # so that it cannot fall back
            quick = anchored.solve(noise, parameters)
        for name in ("steady", "slopes", "drift", "loadings"):
            assert getattr(quick, name) == pytest.approx(getattr(exact, name), rel=1e-8, abs=1e-11)
    assert 0 < refused < 20
