"""Conditional forecasts, linear and nonlinear, against closed forms and Dynare."""

from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest

import dynpy

MODEL = """var y z; varexo e u;
model; y = 1 + z + u; z = 0.5*z(-1) + e; end;
shocks; var e; stderr 0.1; var u; stderr 0.2; end;
"""
PATHS = "conditional_forecast_paths; var y; periods 1:2; values 3; end;\n"


def test_means_and_bands_are_those_of_the_normal_distribution(write_model):
    text = MODEL + PATHS + "conditional_forecast(controlled_varexo=(e), periods=3, replic=20000, conf_sig=0.9);"
    results = dynpy.run(write_model(text + "plot_conditional_forecast(periods=2) z;"))
    given, free = results.tables["conditional_forecast"], results.tables["unconditional_forecast"]
    width = 0.2 * NormalDist().inv_cdf(0.95)
    np.testing.assert_allclose(given.loc[1:2, ["y", "y lower", "y upper"]], 3)
    np.testing.assert_allclose(given["z"], [0, 2, 2, 1], atol=0.005)
    np.testing.assert_allclose(given["z upper"], [0, 2 + width, 2 + width, 1 + width / 2], atol=0.01)
    np.testing.assert_allclose(free.loc[1:, "y lower"], 1 - width, atol=0.01)
    np.testing.assert_allclose(results.tables["controlled_shocks"]["e"], [2, 1], atol=0.005)
    assert Path("m/graphs/conditional_forecast.png").is_file()


def test_variables_are_numbered_as_declared(run_text):
    text = MODEL.replace("var y z", "var z y") + PATHS + "conditional_forecast(controlled_varexo=(e), replic=1);"
    assert run_text(text).workspace["oo_"]["conditional_forecast"]["controlled_variables"] == 2


@pytest.mark.parametrize(
    ("lines", "status", "message"),
    [
        ("conditional_forecast(controlled_varexo=(e));", 1, "no paths to condition on"),
        (PATHS + "conditional_forecast(controlled_varexo=(e, u));", 1, "need 1 controlled shock(s), not 2"),
        (PATHS + "conditional_forecast(controlled_varexo=(z));", 1, "'z' is not a varexo"),
        (PATHS + "conditional_forecast(controlled_varexo=(e), periods=1);", 1, "write periods=2"),
        (PATHS + "conditional_forecast(controlled_varexo=(e), parameter_set=mle_mode);", 1, "no variable is observed"),
        (PATHS + "conditional_forecast(controlled_varexo=(e), replic=1e10);", 3, "the limit is"),
        (PATHS.replace("y", "z") + "conditional_forecast(controlled_varexo=(u));", 1, "period 1, u cannot move z"),
        (PATHS.replace("y", "e"), 1, "an endogenous variable is needed"),
        ("plot_conditional_forecast y;", 1, "run conditional_forecast first"),
    ],
)
def test_faults_are_explained(write_model, command, lines, status, message):
    outcome = command(write_model(MODEL + lines), "nograph")
    assert outcome.status == status
    assert message in outcome.err


PLAN = """var y z p; varexo e u;
model;
y = 0.5*y(+1) + 0.5*exp(z) + 0.2*u;
z = 0.6*z(-1) + e;
p = 0.4*p(+1) + 0.3*p(-1) + 0.1*y^2 + u;
end;
initval; y = 1; p = 0.33; end;
steady;
past = dseries([1 0.2 0.1 + 1/3], 2019Q4, {'y'; 'z'; 'p'});
options_.periods = 30;
span = 2020Q1:2021Q2;
plan = init_plan(span);
"""


def test_a_plan_of_surprises_gives_dynares_path(run_text):
    lines = """plan = flip_plan(plan, 'y', 'e', 'surprise', span(1:2), [1.1 1.2]);
plan = basic_plan(plan, 'u', 'surprise', span(2:3), [0.1 0.05]);
found = det_cond_forecast(plan, past, span);
values = found(span(1:3)).data;
"""
    recorded = [  # e, p, u, y and z from Dynare 5.3
        [0.012225365, 0.401563204, 0.0, 1.1, 0.132225365],
        [0.148807258, 0.540563211, 0.1, 1.2, 0.228142478],
        [0.0, 0.500914447, 0.05, 1.113735698, 0.136885487],
    ]
    np.testing.assert_allclose(run_text(PLAN + lines).workspace["values"], recorded, atol=1e-7)


def test_agents_foresee_a_perfect_foresight_entry(run_text):
    lines = "found = det_cond_forecast(flip_plan(plan, 'y', 'u', 'perfect_foresight', span(3), 1.4));\n"
    path = run_text(PLAN + lines).tables["det_cond_forecast"]
    np.testing.assert_allclose(path["y"], [1.1, 1.2, 1.4, 1, 1, 1])
    np.testing.assert_allclose(path["u"], [0, 0, 2, 0, 0, 0], atol=1e-9)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("flip_plan(plan, 'y', 'e', 'surprise', span(1:2), [1 2 3])", "one for each date"),
        ("basic_plan(plan, 'e', 'surprise', 2019Q1, 1)", "outside the plan"),
        ("basic_plan(basic_plan(plan, 'e', 'surprise', span, 1), 'e', 'surprise', span(2), 1)", "twice in 2020Q2"),
        ("det_cond_forecast(plan, past{'y', 'p'})", "needs 'z' in 2019Q4"),
        ("det_cond_forecast(flip_plan(plan, 'z', 'u', 'surprise', span(2), 1))", "known in 2020Q2"),
    ],
)
def test_faults_in_a_plan_are_explained(write_model, command, line, message):
    outcome = command(write_model(f"{PLAN}a = {line};\n"), "nograph")
    assert outcome.status == 1
    assert message in outcome.err
