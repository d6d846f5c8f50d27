import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import dynpy
from compat_tests.batch.test_cluster import cluster  # noqa: F401
from compat_tests.commands.estimation.posterior.cases import DEVIATION, MARGINAL, MEAN, mean_model
from compat_tests.commands.estimation.posterior.conftest import let_a_worker_go_first
from dynpy.commands.estimation.posterior import checkpoints, crew
from dynpy.estimation.sampling.chains import METHODS, Order

STEADY_STATE_FILE = """function [ys, params, check] = m_steadystate(ys, exo, M_, options_)
params = M_.params; check = 0; ys = [params(1); 0];
"""
UNFINISHED = Path("m/metropolis/unfinished")


def stored(chain=1):
    return loadmat(f"m/metropolis/m_mh1_blck{chain}.mat")["x2"][:, 0]


@pytest.fixture
def made_here(monkeypatch):
    """The orders that this process carries out."""
    orders, carry_out = [], Order.carry_out
    monkeypatch.setattr(Order, "carry_out", lambda order, surface: orders.append(order) or carry_out(order, surface))
    return orders


@pytest.mark.parametrize(
    "options",
    [
        "mh_replic=2500",
        "mh_replic=600, posterior_sampling_method='independent_metropolis_hastings'",
        "mh_replic=400, posterior_sampling_method='slice'",
        "mh_replic=400, posterior_sampling_method='slice',"
        " posterior_sampler_options=('rotated', 1, 'use_mh_covariance_matrix', 0, 'slice_initialize_with_mode', 1)",
        "mh_replic=2500, mh_posterior_mode_estimation",
        "mh_replic=2500, dirname=elsewhere",
        "mh_replic=400, posterior_sampling_method='tailored_random_block_metropolis_hastings',"
        " posterior_sampler_options=('proposal_distribution', 'rand_multivariate_student')",
    ],
)
def test_each_sampler_gives_the_conjugate_posterior(run_text, options):
    results = run_text(mean_model(f"{options}, mh_drop=0.1"))
    row, size = results.tables["posterior"].loc["mu"], results.tables["convergence"].loc["mu", "bulk ESS"]
    assert results.parameters["mu"] == row["post. mean"] == pytest.approx(MEAN, abs=4 * DEVIATION / size**0.5)
    assert row["post. s.d."] == pytest.approx(DEVIATION, rel=0.12)
    assert results.workspace["oo_"]["MarginalDensity"]["ModifiedHarmonicMean"] == pytest.approx(MARGINAL, abs=0.15)
    assert not results.warnings


def test_slow_chains_are_called_unconverged_and_get_a_better_scale(run_text):
    scale, verdict = run_text(mean_model("mh_replic=300, mh_jscale=0.01")).warnings[:2]
    assert re.search(r"try mh_jscale=[0-9]", scale)
    assert "have NOT converged" in verdict and "'mu'" in verdict


def test_the_scale_is_tuned_and_can_be_read_back(run_text):
    tuned = run_text(mean_model("mh_replic=0, mode_compute=6, optim=('AcceptanceRateTarget', 0.5)"))
    scale = tuned.workspace["options_"]["mh_jscale"]
    assert scale == pytest.approx(2, rel=0.15)  # the share accepted is 2/pi arctan(2/scale)
    run_text(mean_model("mh_replic=9, posterior_sampler_options=('scale_file', 'm_optimal_mh_scale_parameter')"))
    assert loadmat("m/metropolis/m_mh_history_0.mat")["record"]["ProposalScaleVec"][0, 0] == scale


def test_the_seed_decides_the_draws(run_text):
    draws = []
    for seed in (1, 2, 1):
        run_text(f"set_dynare_seed({seed});\n" + mean_model("mh_replic=20"))
        draws.append(stored().tolist())
    assert draws[0] == draws[2] != draws[1] and draws[0] != stored(2).tolist()


def test_another_process_makes_the_same_draws(write_model, command, made_here, monkeypatch):
    write_model(re.sub("steady_state_model.*", "", mean_model("mh_replic=700")))
    write_model(STEADY_STATE_FILE, "m_steadystate.m")
    assert command("m.mod", "nograph", "-j", 1).status == 0
    alone = stored(1), stored(2)
    made_here.clear()
    let_a_worker_go_first(monkeypatch)
    done = command("m.mod", "nograph", "-j", 2)
    assert done.status == 0 and "worker" not in done.err and len(made_here) < 4
    assert np.array_equal((stored(1), stored(2)), alone)


def test_a_dask_cluster_makes_the_same_draws(cluster, write_model, command, made_here):  # noqa: F811
    write_model(mean_model("mh_replic=600"))
    assert command("m.mod", "nograph", "--scheduler", cluster[0]).status == 0 and not made_here
    remote = stored(1), stored(2)
    command("m.mod", "nograph", "-j", 1)
    assert np.array_equal((stored(1), stored(2)), remote)


def test_chains_go_on_here_if_a_worker_cannot_build_the_model(write_model, command, monkeypatch):
    monkeypatch.setattr("dynpy.commands.estimation.posterior.sampling.pack", lambda *_: b"no archive")
    take_turn = crew.Crew._take_turn

    def after_the_worker(self, carry_out):
        self._threads[0].join()
        take_turn(self, carry_out)

    monkeypatch.setattr(crew.Crew, "_take_turn", after_the_worker)
    done = command(write_model(mean_model("mh_replic=50")), "nograph", "-j", 2)
    assert done.status == 0 and "a worker could not do its share" in done.err and len(stored(2)) == 50


KILLED = """
import os
from dynpy.cli import main
from dynpy.commands.estimation.posterior import checkpoints
checkpoints._SECONDS_BETWEEN, save = 0, checkpoints.Checkpoints.save
checkpoints.Checkpoints.save = lambda self: (save(self), self._saved.sum() >= 1000 and os._exit(9))
main(["m.mod", "nograph", "-j", "1"])
"""


def test_a_killed_run_keeps_the_earlier_chains_and_goes_on_to_the_same_draws(run_text, made_here):
    run_text(text := mean_model("mh_replic=700"))
    whole = stored()
    assert subprocess.run([sys.executable, "-c", KILLED], capture_output=True).returncode == 9
    assert np.array_equal(stored(), whole) and len(list(UNFINISHED.glob("*.npz"))) == 2
    made_here.clear()
    run_text(text)
    assert np.array_equal(stored(), whole) and not UNFINISHED.exists()
    assert [order.first for order in made_here] == [500, 500]


@pytest.mark.parametrize(
    ("options", "prior", "firsts"),
    [("mh_jscale=3, mh_recover", 0.5, [10]), ("mh_jscale=3", 0.5, [0, 10]), ("mh_recover", 0.6, [0, 10])],
)
def test_mh_recover_takes_up_another_proposal_but_never_another_posterior(
    run_text, monkeypatch, made_here, options, prior, firsts
):
    def interrupt(self):
        raise KeyboardInterrupt

    walk = "random_walk_metropolis_hastings"
    monkeypatch.setitem(METHODS, walk, (METHODS[walk][0], 10))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints.Checkpoints, "save_if_due", interrupt)
        run_text(mean_model("mh_replic=20, mh_nblocks=1"))
    made_here.clear()
    run_text(mean_model(f"mh_replic=20, mh_nblocks=1, {options}", estimated=f"mu, normal_pdf, 0.4, {prior};"))
    assert [order.first for order in made_here] == firsts


def test_load_mh_file_adds_to_the_stored_chains(run_text):
    run_text(mean_model("mh_replic=60"))
    first, loading = stored(), "mode_compute=0, mode_file=m_mode, load_mh_file"
    run_text(mean_model(f"{loading}, mh_replic=40, posterior_sampler_options=('use_mh_covariance_matrix', 1)"))
    assert len(stored()) == 100 and np.array_equal(stored()[:60], first)
    results = run_text(mean_model(f"{loading}, mh_replic=0, mh_drop=0.2"))
    assert results.parameters["mu"] == pytest.approx(np.mean([stored(1)[20:], stored(2)[20:]]))
    with pytest.raises(dynpy.ModelError, match="from another model, sample or prior"):
        run_text(mean_model("load_mh_file, mh_replic=10", estimated="mu, normal_pdf, 0, 3;"))
    Path("m/metropolis/m_mh1_blck2.mat").unlink()
    with pytest.raises(dynpy.ModelError, match="chain 2 has 0 of its 100 draws"):
        run_text(mean_model(f"{loading}, mh_replic=0"))


def test_new_chains_can_start_where_another_models_ended(run_text, made_here):
    run_text(mean_model("mh_replic=30"))
    ends = [stored(1)[-1], stored(2)[-1]]
    made_here.clear()
    wider = "mu, normal_pdf, 0, 3; stderr e, gamma_pdf, 1, 0.2;"
    run_text(mean_model("mh_replic=5, mh_initialize_from_previous_mcmc", estimated=wider))
    assert [order.point.x[1] for order in made_here] == ends


@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("posterior_sampling_method='dsmh'", 3, "does not do the sampler 'dsmh'"),
        ("posterior_sampling_method='slise'", 1, "did you mean 'slice'"),
        ("posterior_sampler_options=('rotated', 1)", 1, "has no option 'rotated'"),
        ("posterior_sampling_method='slice', posterior_sampler_options=('rotated', 1)", 1, "needs a covariance"),
        ("mode_compute=11", 3, "particle filter"),
        ("load_mh_file", 1, "no finished chains"),
        ("mh_drop=1", 1, "share of the draws"),
        ("mcmc_jumping_covariance=dynare_mode", 1, "1 by 1 matrix named jumping_covariance"),
    ],
)
def test_bad_options_are_named(write_model, command, options, status, said):
    done = command(write_model(mean_model(options)), "nograph")
    assert done.status == status and said in done.err
