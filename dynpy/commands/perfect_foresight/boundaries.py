"""The initial and terminal values of a perfect-foresight path, from `initval`, `endval`, `histval` and their files."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from dynpy.commands.calibration.state import Calibration
from dynpy.commands.data.sample import Sample
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.policy.planner import discount_at, planner_of, refuse_discretion
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import DiscreteModel
from dynpy.syntax.statements import AssignmentBlock


def boundary_paths(
    model: DiscreteModel, values: NamedValues, sample: Sample | None, periods: int
) -> tuple[np.ndarray, np.ndarray]:
    """y and x before shocks, with a row for each period, the initial and terminal ones included."""
    lag, initial, history = model.maximum_lag, values.initial, values.historical
    rows = periods + lag + model.maximum_lead
    if initial and history:
        hint = "keep initval for the terminal values and histval for the initial ones, and remove endval"
        raise ModelError("histval and endval cannot be used together", hint=hint)
    if sample:
        from dynpy.commands.calibration.from_files import sample_paths

        endogenous, exogenous = sample_paths(model, values, sample, periods)
        initial = None
    else:
        endogenous, exogenous = np.tile(values.steady_state, (rows, 1)), np.tile(values.exogenous, (rows, 1))
    if start := history or initial:
        endogenous[:lag], exogenous[:lag] = start
    return endogenous, exogenous


def check_planner_end(model: DiscreteModel, end: SteadyState, options: Struct, warn: Warn) -> None:
    """Before a path of a model with a planner is laid out."""
    refuse_discretion(model, "a perfect-foresight path")
    discount_at(model, end)
    rows = planner_of(model).conditions
    unsolved = not check_residuals(model, end, options.number("dynatol.f")).of_rows(slice(rows.start, rows.stop)).holds
    if unsolved and not end.y[model.multipliers].any() and not options.flag("simul.endval_steady"):
        message = "the path must end with the planner's multipliers at 0, which is not their steady state"
        warn(message, hint="add 'steady;' below ramsey_model and the last initval or endval")


def warn_of_gaps(
    model: DiscreteModel, end: SteadyState, calibration: Calibration, options: Struct, compat: int, warn: Warn
) -> None:
    """Warn when the terminal values are left to chance."""
    definition, block, has_given = model.definition, calibration.last_values, options.flag("steadystate_flag")
    computed = options.flag("simul.endval_steady") or (has_given and compat == 5)
    if computed or calibration.sample or _is_followed_by_steady(definition, block):
        return
    if has_given and not is_steady(model, end, options):
        message = "with no 'steady' after them, the path ends at the initval or endval values"
        hint = "add 'steady;' before the simulation, or run a file written for Dynare 5 with --compat 5"
        warn(f"{message}, not at the steady state given for it", (block or definition.statements("model")[-1]).at, hint)
    elif block and block.keyword == "endval":
        auxiliaries = zip(model.auxiliaries, model.incidence[2, len(model.declared) :], strict=True)
        links = {link.origin for link, led in auxiliaries if led}
        led = [name for i, name in enumerate(model.declared) if model.incidence[2, i] or name in links]
        if missing := [name for name in led if name not in calibration.set_by_endval]:
            message = f"endval leaves out the forward-looking {listed(missing)}"
            hint = "add 'steady;' after the block, or give each a terminal value"
            warn(f"{message}, so the path must end at the initval value", block.at, hint)


def is_steady(model: DiscreteModel, state: SteadyState, options: Struct) -> bool:
    return check_residuals(model, state, options.number("dynatol.f")).holds


def _is_followed_by_steady(definition: ModelDefinition, block: AssignmentBlock | None) -> bool:
    """With no block, whether the file has a `steady` at all. `dynpy check` runs none, so it goes by the text."""
    statements = definition.statements("initval", "endval", "steady", "perfect_foresight_setup", "simul")
    if block is None:
        return any(statement.keyword == "steady" for statement in statements)
    following = next((b for a, b in pairwise(statements) if a is block), None)
    return following is not None and following.keyword == "steady"
