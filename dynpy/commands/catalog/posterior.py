"""The options of `estimation` for the mode, the chains and what follows them, and the commands that use draws."""

from __future__ import annotations

import math

import numpy as np

from dynpy.commands.catalog.spec import (
    CommandSpec,
    OptionSpec,
    Reader,
    Role,
    flag,
    no_effect,
    numbers,
    one_of,
    opposite,
    positive,
    real,
    refused,
    text,
    whole,
)
from dynpy.commands.catalog.stochastic import probability
from dynpy.messages.diagnostics import ModelError, UnsupportedError, did_you_mean
from dynpy.model.evaluation import constant
from dynpy.syntax.expressions import Listing, Name, Text
from dynpy.syntax.statements import Option

RANDOM_WALK = "random_walk_metropolis_hastings"
INDEPENDENT = "independent_metropolis_hastings"
TAILORED = "tailored_random_block_metropolis_hastings"
SLICE = "slice"
NUTS = "nuts"
HSSMC = "hssmc"
SAMPLERS = (RANDOM_WALK, INDEPENDENT, TAILORED, SLICE, NUTS, HSSMC)
_OPTIMISERS = (*range(14), 101, 102)
_ONLINE_FILTER = 11


def _optimiser(option: Option) -> int | str:
    if isinstance(option.value, Name | Text):
        return text(option)
    if (number := whole(0)(option)) == _ONLINE_FILTER:
        raise UnsupportedError("dynpy does not do mode_compute=11, a particle filter", option.at, "use mode_compute=4")
    if number not in _OPTIMISERS:
        raise ModelError(f"mode_compute={number} names no optimiser", option.at, "write mode_compute=4, or 0 for none")
    return number


def _sampler(option: Option) -> str:
    if (name := text(option).lower()) in ("dime", "dsmh"):
        raise UnsupportedError(f"dynpy does not do the sampler '{name}'", option.at, "use 'hssmc' or 'nuts'")
    if name not in SAMPLERS:
        hint = did_you_mean(name, SAMPLERS) or f"choose from {', '.join(SAMPLERS)}"
        raise ModelError(f"'{name}' is not a posterior_sampling_method", option.at, hint)
    return name


def _pairs(option: Option) -> dict[str, float | str | None]:
    """('name', value, ...). A value that is neither a number nor a text is None."""
    items = option.value.items if isinstance(option.value, Listing) else ()
    if not items or len(items) % 2 or not all(isinstance(name, Text) for name in items[::2]):
        message = f"the option '{option.name}' takes pairs of a quoted name and a value"
        raise ModelError(message, option.at, f"write {option.name}=('NAME', VALUE)")
    values = [item.value if isinstance(item, Text) else constant(item) for item in items]
    return dict(zip(map(str, values[::2]), values[1::2], strict=True))


def _share(option: Option) -> float:
    if not 0 <= (value := real(option)) < 1:
        message = f"'{option.name}' is a share of the draws, from 0 to below 1"
        raise ModelError(message, option.at, f"write {option.name}=0.5")
    return value


def _between(low: float, high: float, count: int | None, example: str) -> Reader:
    def read(option: Option) -> np.ndarray:
        values = numbers(option)
        if len(values) != (count or len(values)) or not all(low < value < high for value in values):
            message = f"'{option.name}' takes {count or 'some'} numbers between {low:g} and {high:g}"
            raise ModelError(message, option.at, f"write {option.name}={example}")
        return np.array([values])

    return read


def _neighbourhood(option: Option) -> float:
    return math.inf if isinstance(option.value, Name) and option.value.name.lower() == "inf" else positive(option)


_FLAGS = "bayesian_irf load_mh_file mh_posterior_mode_estimation mh_recover moments_varendo nodiagnostic"
_PREVIOUS = "mh_initialize_from_previous_mcmc"
ESTIMATION_OPTIONS = {
    **{name: OptionSpec(flag, name) for name in _FLAGS.split()},
    "plot_priors": OptionSpec(flag, "plot_priors"),
    "mode_compute": OptionSpec(_optimiser, "mode_compute"),
    "mode_file": OptionSpec(text, "mode_file"),
    "cova_compute": OptionSpec(flag, "cova_compute"),
    "optim": OptionSpec(_pairs),
    "analytic_derivation": OptionSpec(flag),
    "mode_check": OptionSpec(flag, "mode_check.status"),
    "mode_check_neighbourhood_size": OptionSpec(_neighbourhood, "mode_check.neighbourhood_size"),
    "mode_check_symmetric_plots": OptionSpec(flag, "mode_check.symmetric_plots"),
    "mode_check_number_of_points": OptionSpec(whole(2, 10_000), "mode_check.number_of_points"),
    "mh_replic": OptionSpec(whole(0), "mh_replic"),
    "mh_nblocks": OptionSpec(whole(1, 1000), "mh_nblck"),
    "mh_drop": OptionSpec(_share, "mh_drop"),
    "mh_jscale": OptionSpec(positive, "mh_jscale"),
    "mh_init_scale": OptionSpec(positive, "mh_init_scale"),
    "mh_init_scale_factor": OptionSpec(positive, "mh_init_scale_factor"),
    "mh_tune_jscale": OptionSpec(lambda option: 0.33 if option.value is None else probability(option)),
    "mh_tune_guess": OptionSpec(positive, "mh_tune_jscale.guess"),
    "mh_conf_sig": OptionSpec(probability, "mh_conf_sig"),
    "mcmc_jumping_covariance": OptionSpec(text, "MCMC_jumping_covariance"),
    "posterior_sampling_method": OptionSpec(_sampler, "posterior_sampler_options.posterior_sampling_method"),
    "posterior_sampler_options": OptionSpec(_pairs),
    _PREVIOUS: OptionSpec(flag, f"{_PREVIOUS}.status"),
    f"{_PREVIOUS}_directory": OptionSpec(text, f"{_PREVIOUS}.directory"),
    **dict.fromkeys(
        (f"{_PREVIOUS}_record", f"{_PREVIOUS}_prior"),
        refused(f"name the earlier run's folder in {_PREVIOUS}_directory"),
    ),
    "sub_draws": OptionSpec(whole(1), "sub_draws"),
    "posterior_max_subsample_draws": OptionSpec(whole(1), "posterior_max_subsample_draws"),
    "posterior_nograph": OptionSpec(flag, "no_graph.posterior"),
    "posterior_graph": OptionSpec(opposite, "no_graph.posterior"),
    "no_posterior_kernel_density": OptionSpec(opposite, "estimation.moments_posterior_density.indicator"),
    "taper_steps": OptionSpec(_between(0, 100, None, "[4 8 15]"), "convergence.geweke.taper_steps"),
    "geweke_interval": OptionSpec(_between(0, 1, 2, "[0.2 0.5]"), "convergence.geweke.geweke_interval"),
    "raftery_lewis_diagnostics": OptionSpec(flag, "convergence.rafterylewis.indicator"),
    "raftery_lewis_qrs": OptionSpec(_between(0, 1, 3, "[0.025 0.005 0.95]"), "convergence.rafterylewis.qrs"),
    **no_effect("additional_optimizer_steps huge_number brooks_gelman_plotrows mh_mode silent_optimizer"),
    **no_effect("load_results_after_load_mh"),  # they are computed again from the draws
}

_FUNCTION_OPTIONS = {"function": OptionSpec(text), "sampling_draws": OptionSpec(whole(1, 10**7))}
COMMANDS = {
    **{
        name: CommandSpec(f"estimation.posterior.functions:{name}", Role.REPORT, _FUNCTION_OPTIONS)
        for name in ("prior_function", "posterior_function")
    },
    "model_comparison": CommandSpec(
        "estimation.posterior.comparison:model_comparison",
        Role.REPORT,
        {"marginal_density": OptionSpec(one_of("laplace", "modifiedharmonicmean"))},
        needs_model=False,
    ),
}

DEFAULTS = {
    **dict.fromkeys(_FLAGS.split(), False),
    **dict.fromkeys(("mh_jscale", "sub_draws", "mh_tune_jscale.guess")),
    "plot_priors": 1,
    "mode_compute": 5,
    "mode_file": "",
    "cova_compute": 1,
    "mode_check.status": False,
    "mode_check.neighbourhood_size": 0.5,
    "mode_check.symmetric_plots": True,
    "mode_check.number_of_points": 20,
    "mh_replic": 20_000,
    "mh_nblck": 2,
    "mh_drop": 0.5,
    "mh_init_scale_factor": 2,
    "mh_tune_jscale.status": False,
    "mh_tune_jscale.target": 0.33,
    "mh_conf_sig": 0.9,
    "MCMC_jumping_covariance": "hessian",
    "posterior_sampler_options.posterior_sampling_method": RANDOM_WALK,
    f"{_PREVIOUS}.status": False,
    f"{_PREVIOUS}.directory": "",
    "posterior_max_subsample_draws": 1200,
    "no_graph.posterior": False,
    "estimation.moments_posterior_density.indicator": True,
    "convergence.geweke.taper_steps": np.array([[4.0, 8.0, 15.0]]),
    "convergence.geweke.geweke_interval": np.array([[0.2, 0.5]]),
    "convergence.rafterylewis.indicator": False,
    "convergence.rafterylewis.qrs": np.array([[0.025, 0.005, 0.95]]),
}
