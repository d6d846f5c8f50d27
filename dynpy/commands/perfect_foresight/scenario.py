"""What `shock_paths` and controlled paths add to a setup command and its solver. Other runs load none of their code."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS, Controls
from dynpy.discrete.perfect_foresight.surprises import Belief
from dynpy.messages.diagnostics import ModelError
from dynpy.model.beliefs import belief_at
from dynpy.syntax.stanzas import CONTROLLED_PATHS, SHOCK_PATHS

CONTROLS = "deterministic_simulation.controlled_paths_by_period"  # in oo_
LEARNT_CONTROLS = "pfwee.controlled_paths_by_period"
MAX_STORED_CONTROL_PERIODS = 200  # that field of oo_.pfwee has a struct for each pair of periods


@dataclass
class _LastSetup:
    controls: dict[int, Controls] = field(default_factory=dict)  # by the period in which they are learnt
    terminal: np.ndarray | None = None  # x, if `shock_paths` has changed it for ever


def ends_at_rest(session: Session) -> bool:
    """Whether `shock_paths` asks for the terminal steady state to be computed. With no lead, none is needed."""
    return session.M.get(SHOCK_PATHS) is not None and bool(session.model.maximum_lead)


def _has_permanent_paths(M: Struct) -> bool:
    return any(np.all(record.get("contains_endval")) for record in M.records(SHOCK_PATHS))


def inspect_scenario(session: Session, periods: int) -> None:
    """For `dynpy check`, which runs no `steady`."""
    declared_controls(session, periods)
    declared_paths(session, periods, strict=False)


def adopt_shock_paths(
    session: Session, periods: int, endogenous: np.ndarray, exogenous: np.ndarray
) -> dict[int, Belief]:
    """Write the first belief into these rows of y and x, and make its terminal values the steady ones.

    Returns each belief; none if the file has no `shock_paths`.
    """
    if not (beliefs := declared_paths(session, periods)):
        return {}
    values, last, lag = session.values, session.states.of(_LastSetup), session.model.maximum_lag
    if session.options.flag("initval_file"):
        hint = "read the file into a table, declare it with 'database', and use its columns in shock_paths"
        raise ModelError("the exogenous paths come both from a data file and from shock_paths", hint=hint)
    if last.terminal is not None and np.array_equal(last.terminal, values.exogenous):
        message = "as in Dynare, the last simulation's permanent shock is still in force, and initval.NAME includes it"
        session.warn(message, hint="to start afresh, repeat the initval block and 'steady;' above this command")
    if _has_permanent_paths(session.M):
        if not values.historical:
            values.keep_as_initial()
            endogenous[:lag], exogenous[:lag] = values.steady_state, values.exogenous
        final = beliefs[max(beliefs)].terminal
        last.terminal = None if np.array_equal(final, values.exogenous) else final
        values.exogenous = beliefs[1].terminal
    exogenous[lag:] = beliefs[1].during(np.arange(1, len(exogenous) - lag + 1))
    return beliefs


def set_up_controls(session: Session, periods: int, *, learnt: bool) -> None:
    """With `learnt`, for a simulation with expectation errors."""
    known = session.states.of(_LastSetup).controls = declared_controls(session, periods)
    if known and (not learnt or periods <= MAX_STORED_CONTROL_PERIODS):
        from dynpy.commands.perfect_foresight.controlled import controls_struct

        held = [belief_at(known, period) or NO_CONTROLS for period in range(1, periods + 1 if learnt else 2)]
        session.oo.store(LEARNT_CONTROLS if learnt else CONTROLS, controls_struct(held, periods))


def present_controls(session: Session, periods: int) -> Controls:
    """For `perfect_foresight_solver`."""
    return controls_in_oo(session, CONTROLS).get(1, NO_CONTROLS).between(1, periods)


def with_controls(session: Session, beliefs: dict[int, Belief]) -> dict[int, Belief]:
    """With a further belief in each period that brings news about them alone."""
    known = controls_in_oo(session, LEARNT_CONTROLS) or session.states.of(_LastSetup).controls
    return {
        period: replace(belief_at(beliefs, period) or beliefs[1], controls=belief_at(known, period) or NO_CONTROLS)
        for period in sorted({*beliefs, *known})
    }


def controls_in_oo(session: Session, field: str) -> dict[int, Controls]:
    if session.oo.get(field) is None:
        return {}
    from dynpy.commands.perfect_foresight.controlled import stored_controls

    return dict(enumerate(stored_controls(session.oo, field, session.model, session.states.of(_LastSetup).controls), 1))


def declared_controls(session: Session, periods: int) -> dict[int, Controls]:
    if session.M.get(CONTROLLED_PATHS) is None:
        return {}
    from dynpy.commands.perfect_foresight.controlled import believed_controls

    return believed_controls(session, periods)


def declared_paths(session: Session, periods: int, *, strict: bool = True) -> dict[int, Belief]:
    if session.M.get(SHOCK_PATHS) is None:
        return {}
    from dynpy.commands.perfect_foresight.shock_paths import path_beliefs

    return path_beliefs(session, periods, strict=strict)
