"""`ModelSolver` on arrays, with no session, against the closed form of Brock and Mirman's model."""

import pickle

import numpy as np
import pytest

import dynpy
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.discrete.solver import ModelSolver, SolverOptions
from dynpy.discrete.steady_state.block import SteadyStateBlock
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.compilation import compile_discrete
from dynpy.model.evaluation import Scope
from dynpy.model.failures import Failure, Info
from dynpy.model.kernel import Kernel

GROWTH = """
var k c z; varexo e; parameters alpha beta rho;
model;
c + k = exp(z)*k(-1)^alpha;
1/c = beta*alpha*exp(z(+1))*k^(alpha - 1)/c(+1);
z = rho*z(-1) + e;
end;
"""
BLOCK = "steady_state_model; saved = alpha*beta; k = saved^(1/(1 - alpha)); c = k^alpha - k; z = 0; end;"
CALIBRATION = np.array([0.3, 0.95, 0.8])
TWO_ROOTS = """
var x p; varexo e; parameters rho forward;
model; x = rho*x(-1) + e; p = forward*p(+1) + x; end;
"""
PARABOLA = "var y; varexo e; parameters a; model; y*y(-1) = a + e; end;"


def exact_steady_state(parameters):
    alpha, beta, _ = parameters
    k = (alpha * beta) ** (1 / (1 - alpha))
    return np.array([k, k**alpha - k, 0.0])


def from_function(guess, *, strict=True):
    return SteadyState(exact_steady_state(guess.parameters), guess.x, guess.parameters)


@pytest.fixture
def solver_of(write_model):
    def build(text, guess, parameters, given=None, **options):
        model = compile_discrete(read_program(write_model(text), Settings()).definition, stochastic=True)
        given = SteadyStateBlock(model) if "steady_state_model" in text else given
        start = SteadyState(np.array(guess, dtype=float), np.zeros(1), np.array(parameters, dtype=float))
        return ModelSolver(model, start, SolverOptions(**options), given)

    return build


@pytest.fixture
def jacobians(monkeypatch):
    """Grows by one for each sparse Jacobian that is evaluated, which is one for each Newton iteration."""
    calls, evaluate = [], Kernel.sparse
    monkeypatch.setattr(Kernel, "sparse", lambda *arguments: calls.append(1) or evaluate(*arguments))
    return calls


@pytest.mark.parametrize(("text", "given"), [(GROWTH, None), (GROWTH + BLOCK, None), (GROWTH, from_function)])
def test_each_source_of_the_steady_state_gives_the_exact_rule(solver_of, text, given):
    solver = solver_of(text, [0.5, 0.5, 0], CALIBRATION, given)
    for parameters in np.random.default_rng(0).uniform([0.1, 0.7, -0.9], [0.7, 0.999, 0.99], (20, 3)):
        rule, (alpha, _, rho), steady = solver.solve(parameters).rule, parameters, exact_steady_state(parameters)
        k, c, _ = steady
        np.testing.assert_allclose(rule.steady, steady, atol=1e-10)
        np.testing.assert_allclose(rule.ghx, [[alpha, rho * k], [alpha * c / k, rho * c], [0, rho]], atol=1e-8)
        np.testing.assert_allclose(rule.ghu[:, 0], [k, c, 1], atol=1e-8)


def test_a_block_is_not_interpreted_on_each_call(solver_of, monkeypatch):
    solver = solver_of(GROWTH + BLOCK, [0, 0, 0], CALIBRATION)
    monkeypatch.delattr(Scope, "evaluate")
    np.testing.assert_allclose(solver.steady_state([0.4, 0.9, 0.5]).y, exact_steady_state([0.4, 0.9, 0.5]))


def test_the_parameters_that_a_block_sets_reach_the_rule(solver_of):
    solution = solver_of(GROWTH + BLOCK.replace("saved =", "rho = beta/2; saved ="), [0, 0, 0], CALIBRATION).solve()
    assert solution.point.parameters[2] == pytest.approx(0.475)
    assert solution.rule.ghx[2, 1] == pytest.approx(0.475)


def test_a_second_search_starts_from_the_first_result(solver_of, jacobians):
    solver = solver_of(GROWTH, [300, 0.001, 2], CALIBRATION)
    solver.steady_state()
    cold = len(jacobians)
    np.testing.assert_allclose(solver.steady_state(CALIBRATION * 1.01).y, exact_steady_state(CALIBRATION * 1.01))
    assert len(jacobians) - cold <= 4 < cold


@pytest.mark.parametrize("budget", [6, 30])
def test_a_warm_search_keeps_to_its_budget_and_recovers(solver_of, jacobians, budget):
    solver = solver_of(GROWTH, [0.2, 0.4, 0], CALIBRATION, budget=budget)
    solver.steady_state()
    jacobians.clear()
    assert solver.steady_state([0.3, -0.5, 0.8]).info is Info.NO_STEADY_STATE
    assert len(jacobians) <= budget + 4  # each of the two methods also looks at its start and its end
    np.testing.assert_allclose(solver.steady_state().y, exact_steady_state(CALIBRATION), atol=1e-10)


def test_an_exhaustive_search_finds_what_the_budget_misses(solver_of):
    solver, far = solver_of(GROWTH, [0.2, 0.4, 0], CALIBRATION, budget=2), [0.8, 0.7, 0.8]
    solver.steady_state()
    assert isinstance(solver.steady_state(far), Failure)
    np.testing.assert_allclose(solver.steady_state(far, exhaustive=True).y, exact_steady_state(far), atol=1e-10)


@pytest.mark.parametrize(
    ("text", "parameters", "diagnosis", "words"),
    [
        (GROWTH, [0.3, 0.95, 1.2], "discrete.perturbation.diagnosis._nearest_roots", "no stable equilibrium"),
        (
            GROWTH,
            [0.3, -0.5, 0.8],
            "discrete.steady_state.diagnosis.explain_steady_failure",
            "no steady state was found",
        ),
        (
            GROWTH + BLOCK,
            [0.3, -0.5, 0.8],
            "model.invalid_terms.explain_invalid",
            "being (-0.15)^1.42857",
        ),
    ],
)
def test_a_diagnosis_is_worked_out_only_when_it_is_read(solver_of, monkeypatch, text, parameters, diagnosis, words):
    solver = solver_of(text, [0.2, 0.4, 0], CALIBRATION)
    solver.solve()
    with monkeypatch.context() as patch:
        patch.setattr(f"dynpy.{diagnosis}", lambda *_: pytest.fail("diagnosed"))
        patch.setattr("scipy.linalg.svd", lambda *_, **__: pytest.fail("decomposed"))
        failure = solver.solve(parameters)
    assert words in str(failure.error())


@pytest.mark.parametrize(
    ("info", "moved"),
    [(Info.NO_STABLE_SOLUTION, lambda size: [size, 0.5]), (Info.INDETERMINATE, lambda size: [0.5, size])],
)
def test_the_distance_grows_from_zero_as_a_root_moves_past_the_unit_circle(solver_of, info, moved):
    solver, sizes = solver_of(TWO_ROOTS, [0, 0], [0.5, 0.5]), np.array([1.001, 1.1, 1.5, 2, 3, 100])
    failures = [solver.solve(moved(size)) for size in sizes]
    assert {failure.info for failure in failures} == {info}
    distances = [failure.distance for failure in failures]
    assert 0 < distances[0] < 2e-3
    assert (np.diff(distances) > 0.01).all()  # at a size of 2, the root that moves passes the other one


def test_the_distance_grows_as_a_taylor_rule_weakens(solver_of):
    text = """var x p d; varexo e; parameters phi; model;
    x = x(+1) - (phi*p - p(+1)) + d; p = 0.99*p(+1) + 0.1*x; d = 0.95*d(-1) + e; end;"""
    solver = solver_of(text, [0, 0, 0], [1.5])
    distances = [solver.solve([phi]).distance for phi in np.linspace(0.999, 0, 12)]
    assert 0 < distances[0] < 0.01
    assert (np.diff(distances) > 0).all()


def test_the_distance_grows_as_a_steady_state_recedes(solver_of):
    solver = solver_of(PARABOLA, [1], [1])
    solver.steady_state()
    distances = [solver.steady_state([a]).distance for a in (-0.5, -1, -4)]
    np.testing.assert_allclose(distances, [0.25, 1, 16], rtol=1e-3)  # y^2 - a is at least -a


def test_dependent_equations_are_not_mistaken_for_a_wrong_count_of_roots(solver_of):
    text = "var x a b; varexo e; parameters rho; model; x = rho*x(-1) + e; a + b = x; 2*a + 2*b = 2*x; end;"
    assert solver_of(text, [0, 0, 0], [1.5]).solve().info is Info.SINGULAR


def test_the_error_of_a_loaded_model_keeps_its_code_and_distance_between_processes(write_model):
    model = dynpy.load(write_model(TWO_ROOTS + "rho = 0.5; forward = 0.5; stoch_simul(order=1);"))
    with pytest.raises(dynpy.SolveError) as raised:
        model.stoch_simul(parameters={"rho": 2})
    error = pickle.loads(pickle.dumps(raised.value))  # noqa: S301
    assert (error.info, error.distance) == (3, raised.value.distance) and error.distance > 0
    assert "no stable equilibrium" in str(error)
