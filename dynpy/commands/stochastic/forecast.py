"""`forecast`: the path without further shocks, and a band around it."""

from __future__ import annotations

from statistics import NormalDist

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import rule_model, scheduled_shocks, shock_draws
from dynpy.commands.shocks.process_warnings import warn_of_approximations
from dynpy.commands.shocks.scheduled import ScheduledShocks, horizon_faults
from dynpy.commands.stochastic.dr_struct import stored_order, stored_rule
from dynpy.commands.stochastic.selection import ListedVariables, Selection, measurement_errors
from dynpy.commands.stochastic.simulated_bands import Bands, simulated_bands
from dynpy.commands.stochastic.simulation import starting_values
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.forecast import anticipated_path
from dynpy.discrete.perturbation.moments import conditional_variances
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import simulate
from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.messages.diagnostics import ModelError, Place, UnsupportedError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.figures import Panel
from dynpy.report.stochastic import dated_table
from dynpy.syntax.statements import Keyworded

_DEFAULT_HORIZON = 5


def forecast(session: Session, statement: Keyworded, options: Options) -> None:
    model, shocks = rule_model(session), shock_draws(session)
    deterministic, order = session.symbols.names(Kind.DETERMINISTIC), 1
    if not deterministic and session.settings.compat > 5:
        order = min(session.options.whole("order", 1), stored_order(session.oo, "dr."))
    warn_of_approximations(shocks.processes, order, session.warn, bands=order == 1)
    selection = Selection.of(model, listed_names(statement), session.options)
    rule, horizon = stored_rule(session.oo, model, order), forecast_horizon(session.options)
    start, rows, exogenous = starting_values(rule, selection, session.M), selection.rows, {}
    if deterministic:
        known = _deterministic_path(model, scheduled_shocks(session), horizon)
        mean = _anticipating(session.states.of(Stochastic).solution, rule, selection, start, known)[:horizon, rows]
        exogenous["Exogenous"] = dict(zip(deterministic, known[:horizon].T, strict=True))
    else:
        mean = simulate(rule, np.zeros((horizon, rule.shocks)), start, session.options.flag("pruning"))[:, rows]
    if order > 1:
        bands = simulated_bands(rule, selection, start, horizon, shocks, session.options, session.M)
        session.oo["forecast"] = report_bands(session, selection, mean, bands)
        return
    shocks.warn_of_unused_skewness("the forecast's bands")
    swapped = bool(deterministic) and session.settings.compat == 5  # Dynare 5 then exchanges the two bounds
    session.oo["forecast"] = exogenous | with_bands(session, selection, rule, mean, statement.at, swapped=swapped)


def with_bands(
    session: Session,
    selection: ListedVariables,
    rule: DecisionRule,
    mean: np.ndarray,
    at: Place,
    *,
    swapped: bool = False,
) -> dict[str, dict[str, np.ndarray]]:
    """`report_forecast`, with the variances of a rule."""
    exact, as_dynare = _variances(rule, shock_draws(session).factor, selection.rows, len(mean))
    if not np.allclose(exact, as_dynare, rtol=1e-6, atol=0):
        message = "HPDinf and HPDsup are Dynare's, which leave out last period's shock and are too narrow"
        hint = "use HPDinf_exact and HPDsup_exact in oo_.forecast; the table and figures show these"
        session.warn(message, at, hint)
    return report_forecast(session, selection, mean, (exact, as_dynare), swapped=swapped)


def forecast_horizon(options: Struct) -> int:
    return options.whole("periods") or _DEFAULT_HORIZON


def report_forecast(
    session: Session,
    selection: ListedVariables,
    mean: np.ndarray,
    variances: tuple[np.ndarray, np.ndarray],
    times: np.ndarray | None = None,
    *,
    swapped: bool = False,
) -> dict[str, dict[str, np.ndarray]]:
    """Make the table and the figures, and return the fields of `oo_.forecast`. The arrays are [period, variable].

    `variances` are the exact ones, and those behind HPDinf and HPDsup.
    """
    (exact, plain), rows, swap = variances, selection.rows, -1 if swapped else 1
    coverage = session.options.number("forecasts.conf_sig")
    quantile = NormalDist().inv_cdf((1 + coverage) / 2)
    widths = {"": swap * quantile * np.sqrt(plain), "_exact": quantile * np.sqrt(exact)}
    errors = measurement_errors(selection.model, session.options, session.M)
    if any(errors.values()):
        widths["_ME"] = swap * quantile * np.sqrt(plain + [errors.get(row, 0.0) for row in rows])
    bands = {suffix: np.array([mean - width, mean + width]) for suffix, width in widths.items()}
    return report_bands(session, selection, mean, bands, times)


def report_bands(
    session: Session, selection: ListedVariables, mean: np.ndarray, bands: Bands, times: np.ndarray | None = None
) -> dict[str, dict[str, np.ndarray]]:
    """As `report_forecast`, for bounds that are given."""
    observed = measurement_errors(selection.model, session.options, session.M)
    fields = {"Mean": dict(zip(selection.names, mean.T, strict=True))}
    for suffix, bounds in bands.items():
        kept = [k for k, row in enumerate(selection.rows) if suffix != "_ME" or row in observed]
        for bound, values in zip(("HPDinf", "HPDsup"), bounds, strict=True):
            fields[bound + suffix] = {selection.names[k]: values[:, k] for k in kept}
    _show(selection.labels, mean, bands["_exact"], session.options.number("forecasts.conf_sig"), times, session.output)
    return fields


def _variances(rule: DecisionRule, factor: np.ndarray, rows: np.ndarray, horizon: int) -> tuple[np.ndarray, np.ndarray]:
    """[period, variable]: the variance of the forecast error, exact and as Dynare computes it.

    The exact one sums the squared responses at lags 0 to h-1. Dynare's sums those at lags 0 and 2 to h.
    """
    sums = conditional_variances(rule, factor, rows, range(1, horizon + 2)).sum(axis=2).T
    return sums[:-1], sums[0] + (sums[1:] - sums[1])


def _deterministic_path(model: DiscreteModel, scheduled: ScheduledShocks, horizon: int) -> np.ndarray:
    """[period, variable], as far as the horizon or the last shock."""
    count = scheduled.values.count(Kind.EXOGENOUS)
    found = [shock for shock in scheduled.entries() if shock.column >= count]
    length = max([horizon, *(int(shock.schedule.periods.max()) for shock in found)])
    if faults := horizon_faults(found, 1, length, length):
        raise ModelError.of(faults)
    check_size(length * model.size * model.incidence[0].sum(), "the forecast", "shorten the horizon")
    path = np.tile(scheduled.values.exogenous, (length, 1))
    scheduled.apply(found, path, 1)
    return path[:, count:]


def _anticipating(
    solution: Perturbation | None, rule: DecisionRule, selection: Selection, start: np.ndarray, known: np.ndarray
) -> np.ndarray:
    if solution is None:
        raise ModelError("a forecast with varexo_det needs the rule of stoch_simul", hint="run stoch_simul first")
    if solution.rule.order > 2:
        raise UnsupportedError("a forecast with varexo_det works up to order 2", hint="use stoch_simul(order=2)")
    scale = selection.model.level_scale(solution.rule.steady, selection.in_logs)
    steady = solution.point.x[rule.shocks :]
    return (
        rule.steady + anticipated_path(selection.model, solution, (start - rule.steady) * scale, known - steady) / scale
    )


def _show(
    labels: list[str], mean: np.ndarray, bounds: np.ndarray, coverage: float, times: np.ndarray | None, output: Output
) -> None:
    columns = [f"{label}{bound}" for bound in ("", " lower", " upper") for label in labels]
    table = output.tables["forecast"] = dated_table(columns, np.hstack([mean, *bounds]), times)
    panels = [
        Panel(label, table.rows, {label: path}, band=(lower, upper))
        for label, path, lower, upper in zip(labels, mean.T, bounds[0].T, bounds[1].T, strict=True)
    ]
    output.plot("forcst", panels, f"Forecasts, with {coverage:.0%} bands", table.index)
