import numpy as np
import pytest
from scipy.integrate import solve_ivp

import dynpy

BURST = "var(state) x; model; diff(x) = -x^2; end; initval; x = 1; end; initial_guess; x = 0; end;"


@pytest.mark.parametrize("monitor", ["residual", "richardson"])
@pytest.mark.parametrize(
    ("scheme", "order", "tolerance"),
    [("gauss", 2, 1e-4), ("gauss", 6, 1e-10), ("radau", 1, 1e-3), ("radau", 5, 1e-9), ("lobatto_iiia", 2, 1e-4)],
)
def test_the_tolerance_is_met_and_the_estimate_is_honest(load_text, monitor, scheme, order, tolerance):
    results = load_text(BURST).simulate(30, N=10, scheme=scheme, order=order, adapt=tolerance, monitor=monitor)
    path = results(np.linspace(0, 30, 5001)) if monitor == "residual" else results.path
    error = np.abs(path["x"] - 1 / (1 + path.index)).max()
    estimate = results.tables["segments"]["error_estimate"].iloc[0]
    assert estimate <= tolerance
    assert estimate / 2.5 <= error <= 1.05 * estimate


def test_the_residual_monitor_sees_error_that_builds_up_over_many_cycles(load_text):
    model = load_text("var(state) x; model; diff(x, 2) = -x; end; initval; x = 0; diff(x) = 1; end;")
    path = model.simulate(100, N=200, adapt=1e-3).path
    assert np.abs(path["x"] - np.sin(path.index)).max() < 1e-3


def test_the_curvature_monitor_makes_straight_lines_good_and_evens_out_the_mesh(load_text):
    model, times = load_text(BURST), np.linspace(0, 30, 5001)
    results = model.simulate(30, N=10, scheme="gauss", adapt=1e-4, monitor="curvature")
    assert np.abs(np.interp(times, results.path.index, results.path["x"]) - 1 / (1 + times)).max() < 1e-4
    uniform = model.simulate(30, N=len(results.path), scheme="gauss")
    ratios = [found.tables["segments"]["equidistribution_ratio"].iloc[0] for found in (results, uniform)]
    assert 1 <= ratios[0] < ratios[1] / 4


def test_the_node_cap_is_an_error(load_text):
    with pytest.raises(dynpy.SolveError, match=r"tolerance 1e-09 was not reached.*cap of 100 nodes"):
        load_text(BURST).simulate(30, N=10, adapt=1e-9, max_nodes=100)


@pytest.mark.parametrize("scheme", ["gauss", "radau", "lobatto_iiia"])
def test_high_order_survives_the_lower_bound(example, scheme):
    def slopes(_, y):
        rate = max(0, 0.02 + 2 * y[1])
        return y[0] / 2 * (rate - y[1] + 0.04), 0.02 * y[1] - 0.1 * (y[0] ** 3 - 1)

    backward = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-14, "dense_output": True}
    exact = solve_ivp(slopes, (3, 0), [1, 0], events=lambda _, y: 0.02 + 2 * y[1], **backward)
    results, times = dynpy.load(example("liquidity_trap")).simulate(scheme=scheme), np.linspace(0, 3, 301)
    assert results(times)[["c", "inflation"]].to_numpy() == pytest.approx(exact.sol(times).T, abs=1e-9, rel=0)
    assert results.tables["events"]["t"].tolist() == pytest.approx(exact.t_events[0], abs=1e-8)
    assert len(results.path) < 80


# The speed is 1 until x = 1, and then the given one.
@pytest.mark.parametrize("scheme", ["crank_nicolson", "gauss", "radau", "lobatto_iiia"])
@pytest.mark.parametrize("speed", [0.2, 7])
def test_a_discontinuous_equation_gets_its_node(load_text, scheme, speed):
    model = load_text(
        f"var(state) x; var v; model; diff(x) = v; v = if(x < 1, 1, {speed}); end; initval; x = 0.13; end;"
    )
    results = model.simulate(3, N=6, scheme=scheme, adapt=1e-9)
    assert results(3)["x"] == pytest.approx(1 + speed * (3 - 0.87), abs=1e-8)
    assert results([0.86, 0.88])["v"].tolist() == pytest.approx([1, speed])


def test_a_step_inside_an_interval_is_no_obstacle_without_adapt(load_text):
    # On this mesh the midpoint equations have no solution, whichever branch is taken.
    model = load_text("var(state) x; model; diff(x) = if(x < 1, 1, 0.2); end; initval; x = 0.3; end;")
    assert model.simulate(3, N=6)(3)["x"] == pytest.approx(1 + 0.2 * 2.3)


def test_a_forward_looking_step_and_several_kinks_settle(load_text):
    results = load_text("""var(state) x; var(jump) q; var y;
        model; diff(x) = -x; diff(q) = q - if(x > 0.5, 1, 0); y = abs(x - 0.8) + min(x, 0.1, 2); end;
        initval; x = 1; end;""").simulate(30, N=10, scheme="gauss", order=6, adapt=1e-9)
    assert results(0)["q"] == pytest.approx(0.5, abs=1e-9)
    assert results.tables["events"]["t"].tolist() == pytest.approx(-np.log([0.8, 0.5, 0.1]), abs=1e-8)


def test_sliding_along_a_step_is_not_passed_off_as_solved(load_text):
    model = load_text("var(state) x; model; diff(x) = -sign(x) + 0.3; end; initval; x = 1; end;")
    with pytest.raises(dynpy.SolveError):
        model.simulate(3, N=7, adapt=1e-6)


def test_a_switch_may_rest_on_the_steady_state_and_on_another_switch(load_text):
    results = load_text("""var(state) x; var y;
        model; diff(x) = 1 - x; y = if(x > 2*steady_state(x), 5, 0) + max((x > 3) - 0.5, 0); end;
        initval; x = 5; end;""").simulate(20, N=10, scheme="radau", adapt=1e-9)
    assert results([0, 1, 2])["y"].tolist() == pytest.approx([5.5, 5, 0])
    assert results.tables["events"]["t"].round(7).unique() == pytest.approx(np.log([2, 4]))
