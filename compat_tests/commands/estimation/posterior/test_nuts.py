"""NUTS from a file, with all that follows the chains."""

import threading

import numpy as np
import pytest

from compat_tests.batch.library import until
from compat_tests.commands.estimation.posterior.cases import DEVIATION, MARGINAL, MEAN, mean_model
from compat_tests.commands.estimation.posterior.test_chains import stored
from dynpy.commands.estimation.posterior import checkpoints, crew
from dynpy.estimation.sampling import nuts

NUTS = "posterior_sampling_method='nuts'"


@pytest.fixture(autouse=True)
def short_warm_up(monkeypatch):
    monkeypatch.setattr(nuts, "_WINDOWS", (20,))
    monkeypatch.setattr(nuts, "_LAST_WINDOW", 30)


def test_the_conjugate_posterior_its_integral_and_its_responses(run_text):
    results = run_text(mean_model(f"{NUTS}, mh_replic=350, mh_drop=0, bayesian_irf, irf=2, sub_draws=10"))
    row, size = results.tables["posterior"].loc["mu"], results.tables["convergence"].loc["mu", "bulk ESS"]
    assert size > 200 and row["post. mean"] == pytest.approx(MEAN, abs=4 * DEVIATION / size**0.5)
    assert row["post. s.d."] == pytest.approx(DEVIATION, rel=0.12)
    assert results.workspace["oo_"]["MarginalDensity"]["ModifiedHarmonicMean"] == pytest.approx(MARGINAL, abs=0.15)
    assert np.ravel(results.workspace["oo_"]["PosteriorIRF"]["dsge"]["Mean"]["y_e"]) == pytest.approx([1, 0])
    assert not results.warnings and not results.tables["trajectories"]["divergent"].any()


def test_an_edge_is_reported_and_never_crossed(write_model, command):
    text = mean_model(f"{NUTS}, mh_replic=60").replace("0*x(-1)", "mu*x(+1)")
    done = command(write_model(text), "nograph", "-j", 1)
    assert "trajectories ended at an edge" in done.out and "diverged" not in done.err and stored().max() < 1


def test_trajectories_that_are_cut_short_get_a_warning(run_text):
    options = f"{NUTS}, mh_replic=20, posterior_sampler_options=('max_tree_depth', 1, 'target_acceptance', 0.99)"
    assert "were cut short" in run_text(mean_model(options)).warnings[0]


def test_differences_are_owned_up_to(write_model, command):
    text = mean_model(f"{NUTS}, mh_replic=5", mean="normcdf(mu)")
    text = text.replace("y = normcdf(mu);", "nu = normcdf(mu); y = nu;")
    assert "NUTS takes it partly from finite differences" in command(write_model(text), "nograph", "-j", 1).out


def test_load_mh_file_keeps_the_draws_the_step_size_and_the_counts(write_model, command):
    def run(options):
        done = command(write_model(mean_model(f"{NUTS}, {options}")), "nograph", "-j", 1)
        return done.out[done.out.index("Trajectories of NUTS") :].splitlines()[:6]

    report, first, loading = run("mh_replic=30"), stored(), "mode_compute=0, load_mh_file"
    assert run(f"{loading}, mh_replic=0") == report
    assert run(f"{loading}, mh_replic=20")[0] == report[0]
    assert len(stored()) == 50 and np.array_equal(stored()[:30], first)


def test_the_same_draws_after_an_interruption_and_in_another_process(write_model, command, run_text, monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    def after_the_worker(self, carry_out, take_turn=crew.Crew._take_turn):
        if threading.current_thread() is threading.main_thread():
            until(lambda: self._counts)
        take_turn(self, carry_out)

    whole = run_text(text := mean_model(f"{NUTS}, mh_replic=60")).tables["trajectories"]
    draws = stored(1), stored(2)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoints.Checkpoints, "save_if_due", interrupt)
        run_text(text)
    assert np.allclose(run_text(text).tables["trajectories"], whole) and np.array_equal((stored(1), stored(2)), draws)
    monkeypatch.setattr(crew.Crew, "_take_turn", after_the_worker)
    assert "worker" not in command(write_model(text), "nograph", "-j", 2).err
    assert np.array_equal((stored(1), stored(2)), draws)
