import math
from pathlib import Path

import numpy as np
import pandas
import pytest
from scipy import stats

import dynpy
from compat_tests.commands.estimation.posterior.cases import MARGINAL, MEAN, SAMPLE, mean_model

DATA = pandas.DataFrame({"y": SAMPLE, "unused": "text"}, pandas.period_range("2001Q2", periods=8, freq="Q"))


@pytest.fixture
def model(write_model):
    return dynpy.load(write_model(mean_model("mh_replic=100, nobs=3")))


def test_a_frame_replaces_the_files_data_and_nothing_is_written(model):
    fit = model.estimate(data=DATA, seed=3)
    assert fit.summary.loc["mu", "mode"] == pytest.approx(MEAN, abs=1e-4)
    assert fit.log_marginal_density["LaplaceApproximation"] == pytest.approx(MARGINAL)
    assert fit.draws.index.levshape == (2, 50) and fit.draws["mu"].mean() == pytest.approx(fit.parameters["mu"])
    assert fit.draws.equals(model.estimate(data=DATA, seed=3).draws) and not Path("m").exists()
    assert model.estimate(mh_replic=0).parameters["mu"] == pytest.approx((SAMPLE[:3].sum() + 1.6) / 7, abs=1e-4)


def test_a_samplers_options_can_be_a_dict(model):
    fit = model.estimate(posterior_sampling_method="slice", posterior_sampler_options={"initial_step_size": 0.5})
    assert fit.draws["mu"].is_unique
    with pytest.raises(dynpy.UsageError, match="made no draws"):
        model.estimate(mh_replic=0).to_arviz()


def test_the_smoother_keeps_the_dates(model):
    shocks = model.smooth(data=DATA, parameters={"mu": 1}).tables["smoothed_shocks"]["e"]
    assert shocks.to_numpy() == pytest.approx(SAMPLE - 1) and shocks.index[0] == "2001Q2"


def test_the_log_posterior_is_a_plain_function(model):
    posterior = model.log_posterior(data={"y": np.append(SAMPLE, np.nan)})
    likelihood, prior = stats.norm.logpdf(SAMPLE, 0.7).sum(), stats.norm.logpdf(0.7, 0.4, 0.5)
    assert (posterior.log_likelihood([0.7]), posterior.log_prior([0.7])) == pytest.approx((likelihood, prior))
    assert posterior([0.7]) == posterior({"mu": 0.7}) == pytest.approx(likelihood + prior)
    assert posterior.start.to_dict() == {"mu": 0.4} and posterior(posterior.bounds["upper"] + 1) == -math.inf
    with pytest.raises(dynpy.UsageError, match="give 1 values"):
        posterior([1, 2])


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (SAMPLE, "must be a DataFrame"),
        ({"Y": SAMPLE}, "did you mean 'Y'"),
        ({"y": ["a", "b"]}, "numbers only"),
        (DATA[::-1], "order of time"),
        (DATA.drop(DATA.index[3]), "skip the periods after 2001Q4"),
    ],
)
def test_bad_data_are_named(model, data, said):
    with pytest.raises(dynpy.UsageError, match=said):
        model.estimate(data=data)


def test_draws_go_to_arviz_which_agrees_on_their_worth(model):
    arviz = pytest.importorskip("arviz")
    fit = model.estimate(mh_replic=1000)
    exported, row = fit.to_arviz(), fit.summary.loc["mu"]
    assert exported.posterior["mu"].shape == exported.sample_stats["lp"].shape == (2, 500)
    assert float(arviz.rhat(exported)["mu"]) == pytest.approx(row["R-hat"])
    assert float(arviz.ess(exported)["mu"]) == pytest.approx(row["bulk ESS"], rel=0.05)
