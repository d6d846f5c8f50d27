"""Models whose natural units are far from one, and answers that must not pass unchecked."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynpy

LEVELS = """var c k mu; parameters A s; A = {A}; s = {s};
model; c + k = A*k(-1)^0.25 + 0.92*k(-1); mu = c^(-s); mu = 0.95*mu(+1)*(0.25*A*k^(-0.75) + 0.92); end;
"""


def capital(productivity):
    return (0.25 * productivity / (1 / 0.95 - 0.92)) ** (1 / 0.75)


@pytest.mark.parametrize(("productivity", "curvature"), [(5000, 2), (5000, 6), (20, 15), (1e-5, 3)])
@pytest.mark.parametrize("marginal_utility", ["c^(-s)", "1", "0"])
def test_marginal_utility_of_any_size(run_text, productivity, curvature, marginal_utility):
    k = capital(productivity)
    guess = f"initval; k = {0.6 * k}; c = {0.5 * k}; mu = {marginal_utility}; end; steady;"
    results = run_text(LEVELS.format(A=productivity, s=curvature) + guess)
    c = productivity * k**0.25 - 0.08 * k
    np.testing.assert_allclose(results.steady_state, [c, k, c**-curvature], rtol=1e-9)
    assert not results.warnings


def test_a_block_that_misses_only_a_tiny_equation_is_doubted(run_text):
    block = "steady_state_model; k = {k}; c = A*k^0.25 - 0.08*k; mu = c^(-s); end; steady;"
    model = LEVELS.format(A=5000, s=3)
    assert not run_text(model + block.format(k=capital(5000))).warnings
    assert "equation 3 is off" in run_text(model + block.format(k=0.7 * capital(5000))).warnings[0]


def test_a_right_block_passes_in_vast_units(run_text):
    block = "steady_state_model; k = (0.25*A/(1/0.95 - 0.92))^(1/0.75); c = A*k^0.25 - 0.08*k; mu = c^(-s); end;"
    assert not run_text(LEVELS.format(A=1.2345e11, s=0.1) + block + "steady;").warnings


def test_rounding_in_a_value_that_is_zero_is_not_doubted(run_text):
    text = "var y x; model; x = 0.5*x(+1); y = exp(x); end; steady_state_model; x = 0.1 + 0.2 - 0.3; y = 1; end;"
    assert not run_text(text + "steady;").warnings


@pytest.mark.parametrize("premium", [1e-5, 1e-8, 1e-10])
def test_a_weak_force_still_pins_the_steady_state(run_text, premium):
    text = f"""var b r c;
    model; r = 0.02 + {premium}*(b - 3); c(+1)/c = (1 + r)/1.02; b = (1 + r(-1))*b(-1) + c - 1; end;
    initval; c = 1; r = 0.02; end; steady;"""
    assert run_text(text).steady_state["b"] == pytest.approx(3, abs=1e-15 / premium)


@pytest.mark.parametrize("seed", [1e-7, 1e-14])
def test_an_epidemic_starts_from_any_seed(run_text, seed):
    text = f"""var(state) S I; model; diff(S) = -3*S*I; diff(I) = 3*S*I - I; end;
    initial_guess; S = 0.05; I = 0; end; initval; S = 1; I = {seed}; end;
    simulate(T=30, N=150, scheme=gauss, order=6);"""
    times = np.linspace(0, 30, 16)
    exact = solve_ivp(
        lambda _, y: [-3 * y[0] * y[1], 3 * y[0] * y[1] - y[1]], (0, 30), [1, seed], t_eval=times, rtol=1e-11, atol=0
    )
    np.testing.assert_allclose(run_text(text)(times).to_numpy().T, exact.y, rtol=1e-5)


def test_an_epidemic_starts_in_discrete_time_beside_a_price_that_looks_ahead(run_text):
    text = """var S I q; model; S = S(-1) - 0.9*S(-1)*I(-1); I = 0.7*I(-1) + 0.9*S(-1)*I(-1); q = 0.9*q(+1) + I; end;
    initval; S = 1; I = 1e-11; end; endval; S = 0.05; I = 0; end; simul(periods=120);"""
    path = [(1, 1e-11)]
    for _ in range(120):
        s, i = path[-1]
        path.append((s - 0.9 * s * i, 0.7 * i + 0.9 * s * i))
    np.testing.assert_allclose(run_text(text).path[["S", "I"]].loc[:120], path, rtol=1e-7)


def test_a_path_that_its_boundary_values_do_not_pin_is_doubted(run_text):
    text = """var p x; varexo e; model; p = 1.5*p(+1) - 0.35 + x; x = 0.5*x(-1) + e; end;
    initval; p = 0.7; end; shocks; var e; periods 1; values 0.01; end; simul(periods={});"""
    assert not run_text(text.format(20)).warnings
    assert "do not pin this path down" in run_text(text.format(75)).warnings[0]


@pytest.mark.parametrize("lead", ["+ 0.3*y(+1)", ""])
def test_a_path_that_the_equations_leave_open_is_called_one_of_many(run_text, lead):
    text = f"""var a b y; varexo e; model; y = 0.3*y(-1) {lead} + e; a + b = y; (a + b)^3 + a + b = y^3 + y; end;
    shocks; var e; periods 1; values 1; end; simul(periods=5);"""
    assert "do not determine a and b" in run_text(text).warnings[0]


def test_a_steady_state_at_infinity_is_not_reported(run_text):
    text = "var k; model; k = k(-1) + exp(-k(-1)); end; initval; k = 1; end; steady;"
    with pytest.raises(dynpy.SolveError, match="no steady state was found"):
        run_text(text)


def test_a_steady_state_at_infinity_is_not_reported_from_a_second_start(run_text):
    text = """var c k; model; exp(c) + exp(k) = 1.05*exp(k(-1)) + exp(0.4*k(-1));
    exp(c(+1) - c) = (1.05 + 0.4*exp(-0.6*k))/1.05; end; initval; k = 1; end; steady;"""
    with pytest.raises(dynpy.SolveError, match="drives k towards infinity"):
        run_text(text)


def test_a_unit_root_that_pins_the_end_wrongly_is_doubted(run_text):
    text = """var b c p; varexo e; model; c(+1) = c - {}*b; b = 1.03*b(-1) + 1 + e - c; p = p(-1) + c - 1; end;
    initval; c = 1; end; shocks; var e; periods 1; values 0.1; end; simul(periods=150);"""
    assert "'b' is still moving away" in run_text(text.format(0)).warnings[0]
    assert not run_text(text.format(0.02)).warnings
