"""A statement's options as Dynare's JSON names them: often after a field of `options_`, not as the file spells them."""

from __future__ import annotations

import math
import re
from typing import Any

from dynpy.syntax.expressions import Expr, Listing, Matrix, Name, Number, Range, Text, Unary, children
from dynpy.syntax.printer import format_expression
from dynpy.syntax.statements import Keyworded, Option

_RENAMED = {
    "conf_sig": "forecasts.conf_sig",
    "hp_ngrid": "filtered_theoretical_moments_grid",
    "irf_plot_threshold": "impulse_responses.plot_threshold",
    "lmmcp": "lmmcp.status",
    "maxit": "simul.maxit",
    "mh_nblocks": "mh_nblck",
    "mode_check": "mode_check.status",
    "nocheck": "steadystate.nocheck",
    "robust_lin_solve": "simul.robust_lin_solve",
    "spectral_density": "SpectralDensity.trigger",
    "tex": "TeX",
    "tolf": "dynatol.f",
    "tolx": "dynatol.x",
}
_RENAMED_IN = {
    "steady": {"maxit": "steady.maxit", "tolf": "solve_tolf", "tolx": "solve_tolx"},
    "osr": {"maxit": "osr.maxit", "tolf": "osr.tolf", "opt_algo": "osr.opt_algo"},
    "discretionary_policy": {"maxit": "dp.maxit"},
    "conditional_forecast": {"conf_sig": "conditional_forecast.conf_sig"},
    "extended_path": {"solver_periods": "ep.periods", "order": "ep.stochastic.order"},
    "occbin_write_regimes": {"periods": "write_regimes.periods", "filename": "write_regimes.filename"},
    "trend_component_model": {"targets": "target_eqtags"},
}
_BARE: dict[str, dict[str, Any]] = {
    "print": {"noprint": False},
    "graph": {"nograph": False},
    "hybrid": {"ep.stochastic.hybrid_order": 2},
    "bandpass_filter": {"bandpass.indicator": True},
}
_VECTORS = ("conditional_variance_decomposition", "filter_step_ahead", "nobs", "write_regimes.periods")
_DATES = ("first_simulation_period", "last_simulation_period")
_MOST_EXPANDED = 10_000  # a longer range stays as text


def options_json(statement: Keyworded) -> dict[str, Any]:
    entries: dict[str, Any] = {"order": 2} if statement.keyword == "stoch_simul" else {}
    for option in statement.options:
        entries |= _entries(statement.keyword, option)
    return entries


def _entries(keyword: str, option: Option) -> dict[str, Any]:
    name, value = option.name, option_value(option.value)
    if option.value is None and name in _BARE:
        return _BARE[name]
    if name == "bandpass_filter":
        return _BARE[name] | {"bandpass.passband": value}
    if name in _DATES and keyword.endswith(("_setup", "simul")):
        return {f"simul.{name}": period_value(option.value)}
    if name == "dr":
        return {} if value == "default" else {f"dr_{value}": True}
    if keyword == "occbin_graph" and name == "noconstant":
        return {"graph.steady_state": False}
    key = (_RENAMED | _RENAMED_IN.get(keyword, {})).get(name, name)
    if keyword.startswith("occbin_"):
        key = re.sub(r"^(simul|likelihood|smoother|filter)_", r"\1.", key)
    listed = key in _VECTORS or (keyword, key) == ("estimation", "first_obs")
    return {key: [value] if listed and not isinstance(value, list) else value}


def option_value(value: Expr | None) -> Any:
    match value:
        case None:
            return True
        case Number(number) if math.isfinite(number):
            return int(number) if float(number).is_integer() else number
        case Unary("-", Number(number)):
            return option_value(Number(-number))
        case Text():
            return value.value
        case Listing(items) if all(isinstance(item, Name) for item in items):
            return {"symbol_list": list(map(format_expression, items))}
        case Listing() | Matrix():
            return [entry for item in children(value) for entry in _expanded(item)]
    return format_expression(value)


def period_value(value: Expr | None) -> Any:
    return f"dates('{value.value}')" if isinstance(value, Text) and not value.quoted else option_value(value)


def _expanded(item: Expr) -> list[Any]:
    match item:
        case Range(Number(first), Number(last), None) if 0 <= last - first < _MOST_EXPANDED and first.is_integer():
            return list(range(int(first), int(last) + 1))
    return [option_value(item)]
