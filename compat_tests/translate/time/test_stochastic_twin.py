"""`--to dynare` for a continuous-time file with random shocks. `peers/check_dynare.py` runs the same in real Dynare."""

from pathlib import Path

import numpy as np
import pytest

import dynpy
from compat_tests.stochastic_twins import convergence, twin_gaps

RISKY = (Path(__file__).parents[1] / "models" / "risky.mod").read_text()
SMALL = """
    var(state) z; var(jump) p; varexo dW; parameters sig; sig = 0.2;
    model; diff(z) = -z + dW; diff(p) = 0.1*p - exp(z); end;
    initial_guess; z = 0; end;
    shocks; var dW; stderr sig; end;"""


@pytest.mark.parametrize("order", [1, 2])
def test_the_twin_converges_at_first_order_in_the_step(write_model, order):
    model = dynpy.load(write_model(RISKY.replace("order=2", f"order={order}")))
    exact, gaps = model.stoch_simul().workspace["oo_"], []
    for step in (1 / 32, 1 / 64):
        twin = dynpy.load(write_model(model.translate("dynare", step=step), "twin.mod"))
        found = twin.stoch_simul(**({"irf": 0} if order == 2 else {})).workspace["oo_"]
        gaps.append(twin_gaps(exact, found, step, responses=order == 1))
    for name, (gap, left) in convergence(*gaps).items():
        assert gap < 0.05 and left < gap / 15, (name, gap, left)


def test_the_text(write_model):
    options = "order=2, irf=5, periods=200, hp_filter=100, irf_shocks=(dW), nocorr"
    text = dynpy.load(write_model(f"{SMALL} stoch_simul({options}) p;")).translate("dynare", step=0.25)
    for part in (
        "(z - z(-1))/dt = -z(-1) + dW;",
        "(p(+1) - p)/dt = 0.1*p - exp(z);",
        "stderr sig/sqrt(dt);",
        "irf=17, ar=20, periods=800, drop=400, hp_filter=25600,",
        "pruning) p;",
    ):
        assert part in text


def test_the_rule_for_a_jump_is_exact_at_any_step(write_model):
    text = dynpy.load(write_model(SMALL + "stoch_simul(order=1, interval=0.5);")).translate("dynare")
    responses = dynpy.load(write_model(text, "twin.mod")).stoch_simul().irfs["dW"]
    np.testing.assert_allclose(responses["p"], responses["z"] / 1.1)
    np.testing.assert_allclose(responses["z"][:3], 0.2 * 0.5**0.5 * 0.5 ** np.arange(3))


def test_a_process_joins_the_steady_state_block_and_keeps_its_parameters(write_model):
    model = dynpy.load(
        write_model("""
        var(jump) p; varexo d; parameters rho level; rho = 0.5; level = 2;
        model; diff(p) = 0.1*p - d; end;
        steady_state_model; p = 10*d; end;
        shocks; var d; process = AR1(rho=rho, sigma=0.1, mu=level); end;
        stoch_simul(order=1, irf_shocks=(d));""")
    )
    twin = dynpy.load(write_model(model.translate("dynare", step=0.001), "twin.mod"))
    changed = {"rho": 0.8, "level": 3}
    ours, theirs = (each.stoch_simul("p", parameters=changed, irf=1, ar=0).moments for each in (model, twin))
    np.testing.assert_allclose(theirs, ours, rtol=2e-4)


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (["--to", "dynare", "--step", "2"], 2, "makes a stable root explode"),
        (["--to", "dynare", "--step", "1"], 0, "long for the fastest state"),
        (["--to", "dynare", "--step", "0.1"], 0, "flow is not carried over"),
        (["--to", "continuo"], 3, "continuo has no random shocks"),
    ],
)
def test_what_is_lost_is_said(write_model, command, flags, status, message):
    outcome = command("translate", write_model(SMALL + "stoch_simul(flow);"), *flags)
    assert (outcome.status, message in outcome.err) == (status, True)


def test_the_last_command_is_translated_but_a_comparison_takes_the_path(write_model, command):
    path = write_model(SMALL + "initval; z = 0.1; end; simulate(T=20, N=40); stoch_simul;")
    assert "stoch_simul(" in dynpy.load(path).translate("dynare", step=0.1)
    outcome = command("compare", path, "--step", "0.5")
    assert (outcome.status, "Gaps between the paths" in outcome.out) == (0, True)
