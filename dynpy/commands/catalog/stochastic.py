"""Perturbation: `check`, `model_diagnostics`, `stoch_simul` and `forecast`."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.deterministic import PRINTING, STEADY_OPTIONS
from dynpy.commands.catalog.spec import (
    CommandSpec,
    Effect,
    OptionSpec,
    Role,
    flag,
    names,
    no_effect,
    numbers,
    opposite,
    positive,
    real,
    whole,
)
from dynpy.messages.diagnostics import ModelError
from dynpy.model.evaluation import constant
from dynpy.model.symbols import Kind
from dynpy.syntax.statements import Option

_MAX_HORIZON = 100_000
_GRAPH_FORMATS = ("eps", "pdf", "png", "fig", "none")


def _horizons(option: Option) -> np.ndarray:
    horizons = numbers(option)
    if not all(horizon.is_integer() and 1 <= horizon <= _MAX_HORIZON for horizon in horizons):
        message = f"the periods of '{option.name}' must be whole numbers from 1 to {_MAX_HORIZON:,}"
        raise ModelError(message, option.at, f"write {option.name}=[1 4 8]")
    return np.array([horizons])


def _passband(option: Option) -> np.ndarray | None:
    if option.value is None or constant(option.value) == 1:  # True, from Python
        return None
    if len(band := numbers(option)) != 2 or not 0 < band[0] < band[1]:
        message = "bandpass_filter takes the shortest period to keep, then the longest"
        raise ModelError(message, option.at, "write bandpass_filter=[6 32]")
    return np.array(band)


def not_negative(option: Option) -> float:
    if not (value := real(option)) >= 0:
        raise ModelError(f"the option '{option.name}' cannot be negative", option.at, "give a positive number, or 0")
    return value


def probability(option: Option) -> float:
    if not 0 < (value := real(option)) < 1:
        raise ModelError(f"the option '{option.name}' must lie between 0 and 1", option.at, f"write {option.name}=0.9")
    return value


def _retired(option: Option) -> None:
    if real(option):
        message = f"Dynare 4 dropped the method that '{option.name}' picks here, which gave other numbers"
        raise ModelError(message, option.at, "remove the option")


def _graph_formats(option: Option) -> list[str]:
    formats = [name.lower() for name in names(option)]
    if unknown := set(formats) - set(_GRAPH_FORMATS):
        raise ModelError(f"'{min(unknown)}' is not a graph format", option.at, f"use {', '.join(_GRAPH_FORMATS)}")
    return formats


_FLAGS = """contemporaneous_correlation k_order_solver loglinear nocorr nodecomposition nofunctions nomodelsummary
    nomoments partial_information pruning relative_irf"""
GRAPH_OPTIONS = {
    "nograph": OptionSpec(flag, "nograph"),
    "graph": OptionSpec(opposite, "nograph"),
    "graph_format": OptionSpec(_graph_formats, "graph_format"),
    **no_effect("nodisplay"),
}
_ROOT_OPTIONS = {
    "qz_criterium": OptionSpec(positive, "qz_criterium"),
    "qz_zero_threshold": OptionSpec(not_negative, "qz_zero_threshold"),
    **PRINTING,
    **no_effect("solve_algo"),
}
# A command that takes these calls `stochastic.options.keep_options` first.
STOCH_SIMUL_OPTIONS = {
    **{name: OptionSpec(flag, name) for name in _FLAGS.split()},
    **{name: OptionSpec(whole(0), name) for name in ("ar", "drop", "irf", "periods")},
    **{name: OptionSpec(whole(1), name) for name in ("order", "replic", "simul_replic")},
    **{
        name: OptionSpec(not_negative, name)
        for name in ("hp_filter", "one_sided_hp_filter", "dr_display_tol", "schur_vec_tol")
    },
    **dict.fromkeys(
        ("filtered_theoretical_moments_grid", "hp_ngrid"),
        OptionSpec(whole(2, 2**20), "filtered_theoretical_moments_grid"),
    ),
    "bandpass_filter": OptionSpec(_passband),
    "conditional_variance_decomposition": OptionSpec(_horizons, "conditional_variance_decomposition"),
    "irf_plot_threshold": OptionSpec(not_negative, "impulse_responses.plot_threshold"),
    "irf_shocks": OptionSpec(names, "irf_shocks"),
    "linear": OptionSpec(flag, "linear"),
    **dict.fromkeys(("dr_algo", "simul_algo"), OptionSpec(_retired, effect=Effect.NONE)),
    # Dynare reads these and does nothing with them.
    **no_effect("simul irf_in_percent analytical_girf emas_girf emas_drop emas_tolf emas_max_iter"),
    "simul_seed": OptionSpec(whole(0)),
    "spectral_density": OptionSpec(flag, "SpectralDensity.trigger"),
    "tex": OptionSpec(flag, "TeX"),
    **GRAPH_OPTIONS,
    **_ROOT_OPTIONS,
    **no_effect(
        "aim_solver dr sylvester sylvester_fixed_point_tol dr_cycle_reduction_tol dr_cycle_reduction_maxiter"
        " dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter lyapunov lyapunov_fixed_point_tol"
        " lyapunov_doubling_tol lyapunov_complex_threshold"
    ),
}
_FORECAST_OPTIONS = {
    "periods": OptionSpec(whole(0, _MAX_HORIZON), "periods"),
    "conf_sig": OptionSpec(probability, "forecasts.conf_sig"),
    **GRAPH_OPTIONS,
}

COMMANDS = {
    "check": CommandSpec("stochastic.diagnostics:check", Role.REPORT, _ROOT_OPTIONS | STEADY_OPTIONS),
    "model_diagnostics": CommandSpec("stochastic.diagnostics:model_diagnostics", Role.REPORT),
    "stoch_simul": CommandSpec(
        "stochastic.stoch_simul:stoch_simul",
        Role.SOLVE,
        STOCH_SIMUL_OPTIONS,
        (Kind.ENDOGENOUS,),
        inspector="stochastic.stoch_simul:inspect",
        stochastic=True,
    ),
    "forecast": CommandSpec("stochastic.forecast:forecast", Role.SOLVE, _FORECAST_OPTIONS, (Kind.ENDOGENOUS,)),
}

DEFAULTS = {
    **dict.fromkeys(_FLAGS.split(), False),
    **dict.fromkeys(("qz_criterium", "conditional_variance_decomposition", "irf_shocks")),
    "order": 2,
    "ar": 5,
    "drop": 100,
    "irf": 40,
    "replic": 50,
    "simul_replic": 1,
    "hp_filter": 0,
    "one_sided_hp_filter": 0,
    "bandpass.indicator": False,
    "bandpass.passband": np.array([6.0, 32.0]),
    "bandpass.K": 12,
    "filtered_theoretical_moments_grid": 512,
    "SpectralDensity.trigger": False,
    "impulse_responses.plot_threshold": 1e-10,
    "dr_display_tol": 1e-6,
    "qz_zero_threshold": 1e-6,
    "schur_vec_tol": 1e-11,
    "logged_steady_state": False,
    "forecasts.conf_sig": 0.9,
    "forecast_replic": 1000,
    "bnlms.set_dynare_seed_to_default": True,
    "bnlms.innovation_distribution": "gaussian",
}
