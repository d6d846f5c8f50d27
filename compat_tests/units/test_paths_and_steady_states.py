"""Multiplying any equation, or changing any variable's units, by 1e-12 to 1e12 changes no result beyond 1e-7."""

import os

import numpy as np
import pytest

from compat_tests.units.rescaling import rescaled

SEEDS = range(int(os.environ.get("UNIT_SEEDS", "2")))

GROWTH = """var c k y n a lambda gap; varexo e;
parameters alpha beta delta rho; alpha = 0.33; beta = 0.98; delta = 0.05; rho = 0.8;
model;
y = exp(a)*k(-1)^alpha*n^(1 - alpha);
c + k = y + (1 - delta)*k(-1);
lambda = c^(-2);
lambda = beta*lambda(+1)*(alpha*y(+1)/k + 1 - delta);
3*n = lambda*(1 - alpha)*y/n;
a = rho*a(-1) + e;
gap = log(y/y(-1));
end;
initval; c = 1; k = 6; y = 1.2; n = 0.5; lambda = 1.3; end;
steady;
"""
SHOCK = "shocks; var e; periods 1 4; values 0.2 -0.1; end;\n"
SOLVE = "perfect_foresight_setup(periods=40); perfect_foresight_solver"
KEYNESIAN = """var x p i; varexo r;
model;
x = x(+1) - (i - p(+1) - r - 0.01);
p = 0.7*p(+1) + 0.29*p(-1) + 0.05*x;
%s;
end;
initval; i = 0.01; end;
steady;
shocks; var r; periods 1:6; values -0.02; end;
"""
SOLOW = """var k y; varexo e;
model; y = exp(e)*k(-1)^0.4; k = 0.9*k(-1) + 0.2*y; end;
initval; k = 0.3; y = 1; end;
"""
ASSET = """var q d; varexo e;
model; d = exp(e); q^2 = 0.9*q(+1)^2 + d; end;
initval; q = 2; d = 1; end; steady;
"""
RANDOM_WALK = """var c b y; varexo e;
model; 1/c = 1/c(+1); b = 1.04*b(-1) + y - c; y = 0.5*y(-1) + 1 + e; end;
initval; c = 1; b = 3; y = 1; end; steady;
"""
PLANNER = """var c k g; varexo e;
model; c + g + k = exp(e)*k(-1)^0.3 + 0.9*k(-1); 1/c = 0.96/c(+1)*(0.3*exp(e(+1))*k^(-0.7) + 0.9); end;
initval; c = 0.8; k = 3; g = 0.2; end;
%s
planner_objective OBJECTIVE;
ramsey_model(planner_discount=0.96, instruments=(g));
steady;
"""
GIVEN_THE_INSTRUMENT = "steady_state_model; k = (0.3/(1/0.96 - 0.9))^(1/0.7); c = k^0.3 - 0.1*k - g; end;"
SURPRISE = """shocks(learnt_in=3); var e; periods 5; values 0.1; end;
perfect_foresight_with_expectation_errors_setup(periods=30); perfect_foresight_with_expectation_errors_solver;"""

DISCRETE = {
    "stacked": GROWTH + SHOCK + SOLVE + ";",
    "superlu": GROWTH + SHOCK + SOLVE + "(solver=superlu);",
    "block": GROWTH + SHOCK + SOLVE + "(solver=block);",
    "homotopy": GROWTH + SHOCK + SOLVE + "(homotopy_initial_step_size=0.3);",
    "linearised": GROWTH + SHOCK + SOLVE + "(linear_approximation);",
    "new steady state": GROWTH + "endval; e = 0.05; end; steady;" + SOLVE + ";",
    "surprise": GROWTH + SURPRISE,
    "shooting": ASSET.replace("d = exp(e)", "d = exp(e)*d(-1)^0.5") + SHOCK + SOLVE + "(method=shooting);",
    "kink": KEYNESIAN % "i = max(0, 0.01 + 1.5*p + 0.5*x)" + SOLVE + ";",
    "bound": KEYNESIAN % "[mcp = 'i > 0'] i = 0.01 + 1.5*p + 0.5*x" + SOLVE + "(lmmcp);",
    "backward": SOLOW + SHOCK + SOLVE + ";",
    "forward": ASSET + SHOCK + SOLVE + ";",
    "extended path": GROWTH + "shocks; var e; stderr 0.02; end; extended_path(periods=3, solver_periods=30);",
    "event tree": GROWTH + "shocks; var e; stderr 0.02; end; extended_path(periods=2, solver_periods=20, order=1);",
}

RAMSEY = """var(state) k a; var(jump) c; var y; varexo e;
model;
y = exp(a)*k^0.3;
diff(k) = y - c - 0.1*k;
diff(c) = c/2*(0.3*y/k - 0.14);
diff(a) = -0.5*a;
end;
initial_guess; k = 2; c = 1; y = 1; a = 0; end;
initval; k = 1; a = 0.1; end;
"""
TRAP = """var(jump) x p; var i; varexo r;
model; diff(x) = i - p - r - 0.02; diff(p) = 0.03*p - 0.2*x; i = max(0, 0.02 + 1.5*p); end;
initial_guess; x = 0; p = 0; i = 0.02; end;
shocks; var r; path = -0.04*(t < 2); end;
"""
EPIDEMIC = """var(state) S I;
model; diff(S) = -1.8*S*I; diff(I) = 1.8*S*I - 0.6*I; end;
initial_guess; S = 0.05; I = 0; end;
initval; S = 1 - 1e-9; I = 1e-9; end;
"""
CONTINUOUS = {
    "midpoint": RAMSEY + "simulate(T=80, N=80);",
    "radau": RAMSEY + "simulate(T=80, N=40, scheme=radau);",
    "adaptive": RAMSEY + "simulate(T=80, N=20, scheme=gauss, order=6, adapt=1e-8);",
    "kink": TRAP + "simulate(T=10, N=10, scheme=gauss, order=6, adapt=1e-8);",
    "epidemic": EPIDEMIC + "simulate(T=40, N=100, scheme=gauss);",
    **{
        solver: RAMSEY + f"steady(solver={solver}); simulate(T=80, N=40);"
        for solver in ("newton", "homotopy", "hybr", "lm", "kinsol")
    },
}


def assert_same(found, expected, factors):
    """Each column is compared against its own size. One that is zero is compared against one."""
    expected = np.atleast_2d(expected)
    sizes = np.abs(expected).max(axis=0)
    assert np.abs((found / factors - expected) / np.where(sizes > 1e-12, sizes, 1.0)).max() < 1e-7


@pytest.mark.parametrize("name", DISCRETE)
def test_discrete_paths(run_text, name):
    plain = run_text(DISCRETE[name])
    assert np.ptp(plain.path.to_numpy(), axis=0).max() > 1e-3
    for seed in SEEDS:
        other = rescaled(DISCRETE[name], seed, shocks=True)
        results = run_text(other.text)
        assert_same(results.path.to_numpy(), plain.path.to_numpy(), other.of(plain.path.columns))
        assert len(results.warnings) == len(plain.warnings)


@pytest.mark.parametrize("name", CONTINUOUS)
def test_continuous_paths(run_text, name):
    plain, times = run_text(CONTINUOUS[name]), np.linspace(0, 10, 21)
    expected = plain(times)
    for seed in SEEDS:
        other = rescaled(CONTINUOUS[name], seed)
        results = run_text(other.text)
        assert_same(results(times).to_numpy(), expected.to_numpy(), other.of(expected.columns))
        assert len(results.warnings) == len(plain.warnings)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_choice_among_many_steady_states(run_text, seed):
    other = rescaled(RANDOM_WALK, seed)
    results = run_text(other.text)
    assert_same(results.steady_state.to_numpy(), [2.12, 3, 2], other.of("cby"))
    assert "not unique" in results.warnings[0]


@pytest.mark.parametrize("block", ["", GIVEN_THE_INSTRUMENT])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_planners_steady_state(run_text, block, seed):
    other = rescaled(PLANNER % block, seed)
    c, g, weight = other.factors["c"], other.factors["g"], 10.0 ** np.random.default_rng(seed).integers(-12, 12)
    results = run_text(other.text.replace("OBJECTIVE", f"{weight}*(log(c/{c}) + 0.25*log(g/{g}))"))
    capital = (0.3 / (1 / 0.96 - 0.9)) ** (1 / 0.7)
    spent = capital**0.3 - 0.1 * capital
    assert_same(results.steady_state.to_numpy(), [0.8 * spent, capital, 0.2 * spent], other.of("ckg"))
