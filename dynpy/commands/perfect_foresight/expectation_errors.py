"""`perfect_foresight_with_expectation_errors_setup` and `_solver`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.layout import describe
from dynpy.commands.catalog.deterministic import SURPRISES_SETUP
from dynpy.commands.catalog.spec import Options
from dynpy.commands.perfect_foresight.boundaries import is_steady
from dynpy.commands.perfect_foresight.inputs import check_horizon, expected_paths, path_solver, present_problem
from dynpy.commands.perfect_foresight.partial_paths import solve_as_far_as_asked
from dynpy.commands.perfect_foresight.results import conclude, no_path_on_failure
from dynpy.commands.perfect_foresight.scenario import (
    adopt_shock_paths,
    inspect_scenario,
    set_up_controls,
    with_controls,
)
from dynpy.commands.perfect_foresight.stored_paths import horizon, store_paths, stored_paths, stored_rows
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import learnt_news, scheduled_shocks
from dynpy.commands.shocks.learnt_in import ENDVAL, SHOCKS
from dynpy.commands.shocks.process_warnings import warn_of_unused
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import LAST, simulation_length
from dynpy.commands.steady_state.inputs import present_state
from dynpy.discrete.perfect_foresight.paths import PathResult, scaled_exogenous, scaled_problem
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.perfect_foresight.surprises import Belief, realised_exogenous, solve_surprises
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.messages.wording import listed
from dynpy.model.beliefs import belief_at
from dynpy.model.symbols import FORCING
from dynpy.syntax.statements import Command

MAX_STORED_BELIEFS = 5_000_000  # oo_.pfwee grows with the square of the horizon
MAX_BELIEF_VALUES = 100_000_000


@dataclass
class Beliefs:
    """Those that the last setup made, by the period in which each is first held."""

    by_period: dict[int, Belief] | None = None

    def store(self, beliefs: dict[int, Belief], oo: Struct) -> None:
        self.by_period, periods = beliefs, len(beliefs[1].path)
        oo.store("pfwee", None)
        if beliefs[1].path.size * periods <= MAX_STORED_BELIEFS:
            held = [belief_at(beliefs, period) or beliefs[1] for period in range(1, periods + 1)]
            oo["pfwee.shocks_info"] = np.stack([belief.path.T for belief in held], axis=2)
            oo["pfwee.terminal_info"] = np.stack([belief.terminal for belief in held], axis=1)

    def present(self, oo: Struct, periods: int) -> dict[int, Belief]:
        """They are read back from `oo_.pfwee`, which MATLAB lines may have changed."""
        beliefs = self.by_period or {}
        horizons = [oo.matrix("pfwee.terminal_info").shape[1], *(len(belief.path) for belief in beliefs.values())]
        if not periods or periods not in horizons:
            hint = f"add {SURPRISES_SETUP}(periods={periods or 200}); above this line"
            raise ModelError("no surprises are set up", hint=hint)
        if oo.get("pfwee.shocks_info") is not None:
            count = oo.vector("exo_steady_state").size + oo.vector("exo_det_steady_state").size
            shocks = oo.vector("pfwee.shocks_info", count * periods**2).reshape(periods, periods, count)
            terminal = oo.matrix("pfwee.terminal_info", (count, periods)).T
            beliefs = dict(enumerate(map(Belief, shocks, terminal), 1))
        return beliefs


def beliefs_with_news(session: Session) -> dict[int, Belief]:
    """The first of those that are set up, and each that differs from the one before."""
    beliefs = with_controls(session, session.states.of(Beliefs).present(session.oo, simulation_length(session.options)))
    news, before = {1: beliefs[1]}, beliefs[1]
    for period, belief in beliefs.items():
        if belief.is_news(before, period):
            news[period] = before = belief
    return news


def inspect(session: Session, command: Command, options: Options) -> None:
    if simulation_length(session.options) or not session.uses_matlab:
        periods = horizon(session.options, session.values.size)
        check_horizon(session.model if session.prepared else None, scheduled_shocks(session), periods)
        learnt_news(session).entries(periods)
        inspect_scenario(session, periods)
        if "datafile" in options and session.prepared:
            _from_file(options["datafile"], session.program, session.M, periods, command.at)


def setup(session: Session, command: Command, options: Options) -> None:
    """Lay out the paths as they are expected in period 1, and keep the belief of each period."""
    periods, lag = horizon(session.options, session.values.size), session.model.maximum_lag
    endogenous, exogenous = expected_paths(session, periods)
    initial, at_rest = session.values.initial, is_steady(session.model, present_state(session.values), session.options)
    if initial and not session.options.flag("initval_file") and not at_rest:
        endogenous[lag:] = initial[0]  # what endval says of the endogenous variables is ignored
    if session.values.historical and not session.options.flag("initval_file"):
        exogenous[:lag] = session.values.exogenous  # as in Dynare 7; the lags of x are held in y
    if "datafile" in options:
        beliefs = _from_file(options["datafile"], session.program, session.M, periods, command.at)
    elif not (beliefs := adopt_shock_paths(session, periods, endogenous, exogenous)):
        shocks, ends = learnt_news(session).entries(periods)
        if len({period for period, _ in shocks + ends}) * exogenous.size > MAX_BELIEF_VALUES:
            message = f"the beliefs about every period pass the limit of {MAX_BELIEF_VALUES:,} values"
            raise ModelError(message, hint="simulate fewer periods, or with fewer surprises")
        beliefs = learnt_news(session).beliefs(Belief(exogenous[lag : lag + periods].copy(), session.values.exogenous))
    exogenous[lag:] = beliefs[1].during(np.arange(1, len(exogenous) - lag + 1))
    store_paths(session.model, session.oo, endogenous, exogenous)
    session.states.of(Beliefs).store(beliefs, session.oo)
    set_up_controls(session, periods, learnt=True)


def solver(session: Session, command: Command, _: Options) -> None:
    describe(session, session.model)
    warn_of_unused(session.states.of(Shocks).processes, command.keyword, session.warn)
    periods, beliefs = simulation_length(session.options), beliefs_with_news(session)
    endogenous, exogenous = stored_paths(session.model, session.oo, session.options, longer=True)
    problem = present_problem(session, endogenous, exogenous)
    constant_length = session.options.flag("pfwee.constant_simulation_length")
    if constant_length and session.options.get(LAST) is not None:
        message = "constant_simulation_length would carry the path past last_simulation_period"
        raise ModelError(message, hint="give first_simulation_period and periods in its place")
    engine = path_solver(session, steady_end=bool(session.model.maximum_lead))
    rest, excluded = engine.rests[0], engine.options.excluded

    def plan(known: PathProblem) -> PathResult:
        session.console.progress(f"planning {known.periods} periods ahead")
        return engine.solve(known)

    def solve_share(share: float, _: np.ndarray | None) -> PathResult:
        scaled = {
            period: Belief(
                scaled_exogenous(belief.path, rest, share, excluded),
                scaled_exogenous(belief.terminal, rest, share, excluded),
                belief.controls.scaled(rest[0], share),
            )
            for period, belief in beliefs.items()
        }
        start = scaled_problem(problem, rest, share, excluded)
        return solve_surprises(start, scaled, plan, constant_length=constant_length)

    last = max(beliefs)
    realised = realised_exogenous(beliefs, periods + (last - 1) * constant_length)
    whole = stored_rows(session.model, np.vstack([exogenous[:1], realised, beliefs[last].terminal]))
    with no_path_on_failure(session):
        outcome = solve_as_far_as_asked(engine, solve_share, whole, session.options, beliefs)
        if outcome.labels.get("status", True):
            session.values.exogenous = beliefs[last].terminal
        conclude(session, command, engine, outcome)
    if session.output.prints and last > 1:
        first = engine.calendar.first
        surprises = listed(str(first + (period - 1) if first else period) for period in beliefs if period > 1)
        session.console.line(f"Agents were surprised in period(s) {surprises}.")


def _from_file(name: str, program: Program, M: Struct, periods: int, at: Place) -> dict[int, Belief]:
    from dynpy.commands.perfect_foresight.belief_file import read_beliefs

    if any(M.get(field) is not None for field in (SHOCKS, ENDVAL, "det_shocks", "shock_paths")):
        message = "the shocks are given both in a datafile and in blocks"
        raise ModelError(message, at, "remove the datafile option, or the shocks and learnt_in blocks")
    return read_beliefs(name, program.input_folders, program.definition.symbols.names(*FORCING), periods, at)
