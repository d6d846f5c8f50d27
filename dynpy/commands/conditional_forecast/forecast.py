"""`conditional_forecast` and `plot_conditional_forecast`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options
from dynpy.commands.conditional_forecast.scenario import DEFAULT_PERIODS, read_targets
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import rule_model, scheduled_shocks, shock_draws
from dynpy.commands.shocks.process_warnings import warn_of_approximations
from dynpy.commands.shocks.scheduled import DeterministicShock
from dynpy.commands.stochastic.selection import Selection
from dynpy.commands.stochastic.simulation import starting_values
from dynpy.commands.stochastic.solving import solve_keeping_units
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.conditional_forecast import Distribution, Targets, forecast_given, uncontrollable
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError, Place, SolveError, Warn
from dynpy.messages.wording import listed
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.figures import Panel
from dynpy.report.tables import Table
from dynpy.syntax.statements import Keyworded

_REPLICATIONS, _COVERAGE = 5000, 0.8
_RESULTS = "conditional_forecast"


@dataclass
class ConditionalForecasts:
    coverage: float | None = None  # of the last one's bands, which oo_ does not record
    plots: int = 0


def conditional_forecast(session: Session, statement: Keyworded, options: Options) -> None:
    model, draws = rule_model(session), shock_draws(session)
    warn_of_approximations(draws.processes, 1, session.warn, bands=True)
    selection = Selection.of(model, (), session.options)
    targets = read_targets(model, Struct.of(session.variables, "workspace"), options)
    periods, paths = options.get("periods", DEFAULT_PERIODS), options.get("replic", _REPLICATIONS)
    coverage = options.get("conf_sig", _COVERAGE)
    check_size(max(paths, 3 * periods) * model.size, "the forecast", "use fewer periods or replications")
    session.oo.store(_RESULTS, None)
    chosen, drift = options.get("parameter_set", "calibration"), np.zeros((periods + 1, model.size))
    if chosen == "calibration":
        state = session.states.of(Stochastic)
        with nullcontext() if session.settings.compat == 5 else _keeping_rule(session.oo, state):
            rule = solve_keeping_units(session, statement.keyword)[0].truncated(1)
        start = starting_values(rule, selection, session.M)
        start[~np.isfinite(start)] = 0.0  # under loglinear, a variable that is no state and that histval leaves out
    else:
        from dynpy.commands.estimation.forecasts import end_of_sample

        solution, start, drift = end_of_sample(session, chosen, periods, statement.at)
        rule, draws = solution.rule, replace(draws, covariance=solution.shock_covariance)
    _require_control(selection, rule, targets)
    _warn_of_what_is_left_out(
        targets, draws.covariance, scheduled_shocks(session).entries(), statement.at, session.warn
    )

    def forecast(given: Targets) -> tuple[Distribution, Distribution]:
        shocks = draws.draw(periods, paths, idle_too=True)
        detrended = replace(given, values=given.values - drift[1 : len(given.values) + 1, given.variables])
        with np.errstate(all="ignore"):
            found, controlled = forecast_given(rule, start, shocks, detrended, coverage)
        return Distribution(found.mean + drift, found.lower + drift, found.upper + drift), controlled

    conditional, instruments = forecast(targets)
    if not np.isfinite(conditional.mean).all():
        hint = "hold the variables for fewer periods, or choose shocks that move them more"
        raise SolveError("the shocks that keep the variables on their paths grow without bound", hint=hint)
    unconditional, _ = forecast(replace(targets, values=targets.values[:0]))
    # Dynare gives the variables' places in DR order, though its manual says declaration order.
    positions = (
        np.argsort(rule.variables.rows)[targets.variables] if session.settings.compat == 5 else targets.variables
    )
    _store(selection, targets, positions, (conditional, unconditional, instruments), session.oo, session.output)
    session.oo[f"{_RESULTS}.graph.title"] = chosen.replace("_", " ").capitalize()
    given = {name: value for name, value in options.items() if name != "conf_sig"}
    session.variables["options_cond_fcst_"] = from_python(given)
    session.states.of(ConditionalForecasts).coverage = coverage


@contextmanager
def _keeping_rule(oo: Struct, state: Stochastic) -> Iterator[None]:
    """Dynare 6 solves again at the present parameters, but leaves an earlier `oo_.dr` as it is."""
    stored, has_rule, solution = oo.get("dr"), oo.get("dr.ghu") is not None, state.solution
    yield
    if has_rule:
        oo.store("dr", stored)
        state.solution = solution


def _names(selection: Selection, targets: Targets) -> tuple[list[str], list[str]]:
    return [selection.model.endogenous[row] for row in targets.variables], [
        selection.shocks[k] for k in targets.instruments
    ]


def _require_control(selection: Selection, rule: DecisionRule, targets: Targets) -> None:
    if found := uncontrollable(rule, targets):
        period, chosen = found
        variables, shocks = (listed(names[k] for k in chosen) for names in _names(selection, targets))
        message = f"in period {period}, {shocks} cannot move {variables} on impact" + " independently" * (
            len(chosen) > 1
        )
        hint = (
            "choose other shocks, or reorder controlled_varexo: its shocks pair with the variables as 'var' lists them"
        )
        raise SolveError(message, hint=hint)


def _warn_of_what_is_left_out(
    targets: Targets, covariance: np.ndarray, scheduled: Sequence[DeterministicShock], at: Place, warn: Warn
) -> None:
    if np.delete(covariance[targets.instruments], targets.instruments, axis=1).any():
        message = "a controlled shock is correlated with a free one, and the forecast ignores that"
        warn(message, at, "write the correlation into the equations, with independent shocks")
    if any(shock.column >= len(covariance) for shock in scheduled):
        message = "as in Dynare, conditional_forecast keeps varexo_det at its steady value, whatever shocks says"
        warn(message, at, "use forecast, or give the variable an equation and a controlled shock")


def _store(
    selection: Selection,
    targets: Targets,
    positions: np.ndarray,
    results: Sequence[Distribution],
    oo: Struct,
    output: Output,
) -> None:
    conditional, unconditional, instruments = results
    variables, shocks = _names(selection, targets)
    oo[_RESULTS] = {
        "controlled_variables": positions + 1,
        "instruments": shocks,
        "cond": _fields(selection.model.endogenous, conditional),
        "controlled_exo_variables": _fields(shocks, instruments),
        "uncond": _fields(selection.model.endogenous, unconditional),
        "graph": {"fname": output.name},
    }
    output.tables["conditional_forecast"] = _table(selection.labels, conditional, 0)
    output.tables["unconditional_forecast"] = _table(selection.labels, unconditional, 0)
    output.tables["controlled_shocks"] = _table(shocks, instruments, 1)
    pairs = [f"{shock} (for {variable})" for shock, variable in zip(shocks, variables, strict=True)]
    pairing_matters = np.ptp(np.isnan(targets.values).astype(int), axis=1).any()
    means = Table(range(1, len(instruments.mean) + 1), pairs if pairing_matters else shocks, instruments.mean, "PERIOD")
    output.show("CONDITIONAL FORECAST: MEAN OF THE CONTROLLED SHOCKS", means, "controlled_shocks", ".6f")


def _fields(names: Sequence[str], result: Distribution) -> dict[str, dict[str, np.ndarray]]:
    bands = np.stack([result.lower, result.upper]).transpose(2, 0, 1)
    return {"Mean": dict(zip(names, result.mean.T, strict=True)), "ci": dict(zip(names, bands, strict=True))}


def _table(labels: Sequence[str], result: Distribution, first: int) -> Table:
    columns = [f"{label}{bound}" for bound in ("", " lower", " upper") for label in labels]
    values = np.hstack([part[:, : len(labels)] for part in (result.mean, result.lower, result.upper)])
    return Table(range(first, first + len(values)), columns, values, "period")


def plot_conditional_forecast(session: Session, statement: Keyworded, options: Options) -> None:
    """Period 0 is left out, since it is 0 for whatever `histval` does not set."""
    if session.oo.get(_RESULTS) is None:
        raise ModelError("there is no conditional forecast to plot", hint="run conditional_forecast first")
    selection = Selection.of(described_model(session), listed_names(statement), session.options)
    length = len(session.oo.vector(f"{_RESULTS}.cond.Mean.{selection.names[0]}"))
    if (periods := options.get("periods", length - 1)) >= length:
        message = f"the forecast has only {length - 1} periods, so those are plotted"
        session.warn(message, statement.at, f"write periods={periods} in conditional_forecast")
    shown, kinds, panels = slice(1, periods + 1), {"conditional": "cond", "unconditional": "uncond"}, []
    for name, label in zip(selection.names, selection.labels, strict=True):
        lines = {k: session.oo.vector(f"{_RESULTS}.{field}.Mean.{name}", length)[shown] for k, field in kinds.items()}
        bands = (session.oo.matrix(f"{_RESULTS}.{field}.ci.{name}", (2, length))[:, shown] for field in kinds.values())
        band, second = ((lower, upper) for lower, upper in bands)
        panels.append(Panel(label, range(length)[shown], lines, None, band, second, dashed=("unconditional",)))
    state = session.states.of(ConditionalForecasts)
    title = "Conditional forecasts" + (f", with {state.coverage:.0%} bands" if state.coverage else "")
    state.plots += 1
    session.output.plot(f"conditional{state.plots if state.plots > 1 else ''}_forecast", panels, title)
