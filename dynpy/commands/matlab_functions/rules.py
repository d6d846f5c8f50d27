"""Functions of a decision rule that the caller passes: simulations, responses and moments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import names_in, passed
from dynpy.commands.matlab_functions.equations import sized
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.steady_state.loglinear import in_logs
from dynpy.commands.stochastic.dr_struct import stored_order, stored_rule
from dynpy.commands.stochastic.moment_tables import MomentTables
from dynpy.commands.stochastic.moments import Tolerances, report_theoretical_moments
from dynpy.commands.stochastic.rule_tables import labelled_rule
from dynpy.commands.stochastic.selection import Selection
from dynpy.commands.stochastic.simulation import Simulation, report_sample_moments, starting_values
from dynpy.commands.stochastic.solving import effective_order
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.simulation import generalised_responses, impulse_responses, simulate
from dynpy.discrete.perturbation.solution import require_supported_order
from dynpy.matlab.arrays import integer, is_true, numbers, scalar, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.value_types import Value
from dynpy.numerics.filters import one_sided_hp_cycle


@contextmanager
def given_rule(
    session: Session, structs: Sequence[Value], fields: Value, order: Value = None, *, returned: bool = False
) -> Iterator[DecisionRule]:
    """As `passed`, with `fields` for oo_.dr. Gives their rule, at `order` or else at that of options_."""
    with passed(session, structs, returned=returned):
        session.oo.store("dr", fields)
        model, options = described_model(session), session.options
        wanted = effective_order(model, options, None if order is None else integer(order))
        require_supported_order(wanted)
        if session.oo.get("dr.ys") is not None and wanted > stored_order(session.oo, "dr."):
            raise MatlabError(f"this decision rule has no terms of order {wanted}", f"solve with order={wanted} first")
        if (
            session.oo.get("dr.ys") is not None
            and options.flag("loglinear")
            and not options.flag("logged_steady_state")
        ):
            session.oo["dr.ys"] = in_logs(model, session.oo.vector("dr.ys"))
        yield stored_rule(session.oo, model, wanted)


def _split(name: str, arguments: Sequence[Value], count: int) -> tuple[Sequence[Value], Sequence[Value]]:
    """Since Dynare 4.6, M_ and options_ come before the `count` other inputs."""
    if len(arguments) not in (count, count + 2):
        raise MatlabError(f"{name} takes M_, options_ and {count} more inputs, but was given {len(arguments)} in all")
    return arguments[:-count], arguments[-count:]


def indices(value: Value, size: int) -> np.ndarray:
    places = vector(value)
    if not np.isin(places, np.arange(1, size + 1)).all():
        raise MatlabError(f"indices from 1 to {size} are needed here")
    return places.astype(np.intp) - 1


def simult_(session: Session, *arguments: Value) -> Value:
    """`simult_(M_, options_, y0, dr, shocks, order)`: y0, then a column for each row of shocks."""
    structs, (first, fields, given, order) = _split("simult_", arguments, 4)
    with given_rule(session, structs, fields, order) as rule:
        start, shocks = sized(first, len(rule.steady), "the starting point"), numbers(given).astype(float)
        if shocks.shape[1] != rule.shocks:
            raise MatlabError(f"the shocks need {rule.shocks} column(s), one for each varexo, not {shocks.shape[1]}")
        path = simulate(rule, shocks, start, session.options.flag("pruning"))
        return np.vstack([*[start] * described_model(session).maximum_lag, path]).T


def simult(session: Session, first: Value, fields: Value, *structs: Value) -> tuple:
    """`[y, oo_] = simult(y0, dr, M_, options_, oo_)`. Dynare 6 takes no oo_, and gives the shocks in its place."""
    with given_rule(session, structs, fields) as rule:
        shocks = shock_draws(session).draw_simulation(session.options.whole("periods", 1))[:, 0]
        start = sized(first, len(rule.steady), "the starting point")
        path = simulate(rule, shocks, start, session.options.flag("pruning"))
    return path.T, structs[2] | {"exo_simul": shocks} if len(structs) > 2 else shocks


def irf(session: Session, *arguments: Value) -> Value:
    """`irf(M_, options_, dr, impulse, periods, drop, replic, order)`: a row for each variable."""
    structs, (fields, impulse, periods, drop, paths, order) = _split("irf", arguments, 6)
    with given_rule(session, structs, fields, order) as rule:
        impulses, rows = sized(impulse, rule.shocks, "the impulse")[:, None], np.arange(len(rule.steady))
        if rule.order == 1:
            return impulse_responses(rule, impulses, rows, integer(periods))[0]
        shocks = shock_draws(session).draw(integer(drop) + integer(periods), integer(paths), shock_by_shock=True)
        return generalised_responses(rule, impulses, rows, [shocks], integer(drop), session.options.flag("pruning"))[0]


def th_autocovariances(
    session: Session, fields: Value, rows: Value, model: Value, options: Value, nodecomposition: Value = False
) -> tuple:
    """The cells of oo_.gamma_y for these variables, and which of them are stationary."""
    with given_rule(session, (model, options), fields) as rule:
        if rule.order > 2:
            raise unsupported(f"th_autocovariances at order {rule.order}", "use stoch_simul(order=3, pruning)")
        session.options.update({"noprint": True, "pruning": False, "nodecomposition": is_true(nodecomposition)})
        selection = Selection(
            described_model(session), indices(rows, len(rule.steady)), session.options.flag("loglinear")
        )
        show_theoretical_moments(session, rule, selection)
        return session.oo.get("gamma_y"), np.flatnonzero(np.isfinite(np.diag(session.oo.matrix("var"))))[:, None] + 1.0


def show_theoretical_moments(session: Session, rule: DecisionRule, selection: Selection) -> None:
    tables = MomentTables.read(selection, session.options, session.M, session.oo, session.output)
    report_theoretical_moments(
        rule, shock_draws(session), tables, Tolerances.read(session.options), session.settings.compat
    )


def disp_th_moments(session: Session, fields: Value, listing: Value, *structs: Value) -> Value:
    with given_rule(session, structs, fields, returned=True) as rule:
        show_theoretical_moments(
            session, rule, Selection.of(described_model(session), names_in(listing), session.options)
        )
        return session.oo.value


def disp_moments(session: Session, path: Value, listing: Value, model: Value, options: Value, results: Value) -> Value:
    """The variance decomposition simulates oo_.dr again under oo_.exo_simul."""
    with given_rule(session, (model, options, results), Struct.of(results, "oo_").get("dr"), returned=True) as rule:
        selection = Selection.of(described_model(session), names_in(listing), session.options)
        shocks = session.oo.matrix("exo_simul")
        if shocks.shape != (numbers(path).shape[1], rule.shocks):
            session.options["nodecomposition"] = True
        simulation = Simulation(starting_values(rule, selection, session.M), shocks, numbers(path).T)
        tables = MomentTables.read(selection, session.options, session.M, session.oo, session.output)
        report_sample_moments(rule, simulation, shock_draws(session), session.options.whole("drop"), tables)
        return session.oo.value


def disp_dr(session: Session, *arguments: Value) -> None:
    structs, (fields, order, listing) = _split("disp_dr", arguments, 3)
    with given_rule(session, structs, fields, min(scalar(order), 2.0)) as rule:
        table = labelled_rule(rule, Selection.of(described_model(session), names_in(listing), session.options))
        session.console.table("POLICY AND TRANSITION FUNCTIONS", table)


def kalman_transition_matrix(_: Session, fields: Value, rows: Value, states: Value, shocks: Value = None) -> tuple:
    """A and B of y(t) = A y(t-1) + B u(t), for these rows of the rule, among which `states` are the states."""
    rule = Struct.of(fields, "dr")
    by_state, by_shock = rule.matrix("ghx"), rule.matrix("ghu")
    chosen = indices(rows, len(by_shock))
    width = max(len(chosen), int(vector(states).max(initial=0)))
    transition = np.zeros((len(chosen), width))
    transition[:, indices(states, width)] = by_state[chosen]
    return transition, by_shock[chosen]


def one_sided_hp_filter(_: Session, series: Value, smoothing: Value = 1600.0) -> tuple:
    cycle = one_sided_hp_cycle(numbers(series).astype(float), scalar(smoothing))
    return numbers(series) - cycle, cycle
