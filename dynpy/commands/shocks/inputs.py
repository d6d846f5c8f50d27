"""The shocks as the statements so far describe them, read off a session for its handlers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.calibration.layout import describe
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.learnt_in import LearntNews
from dynpy.commands.shocks.processes import DeclaredProcesses
from dynpy.commands.shocks.scheduled import ScheduledShocks
from dynpy.commands.shocks.skewness import Skewness, stored_skewness
from dynpy.commands.shocks.state import Shocks
from dynpy.commands.shocks.stored_periods import simulation_calendar
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import Kind

if TYPE_CHECKING:
    from dynpy.commands.shocks.draws import ShockDraws


@dataclass
class _PersistentModels:
    """For each compiled model, the last persistence matrix and the model that it gave."""

    latest: dict[DiscreteModel, tuple[np.ndarray, DiscreteModel]] = field(default_factory=dict)

    def with_persistence(self, model: DiscreteModel, persistence: np.ndarray) -> DiscreteModel:
        from dynpy.model.persistence import with_persistence

        if model not in self.latest or not np.array_equal(self.latest[model][0], persistence):
            self.latest[model] = persistence, with_persistence(model, persistence)
        return self.latest[model][1]


def scheduled_shocks(session: Session) -> ScheduledShocks:
    compounding, calendar = session.settings.compat == 5, simulation_calendar(session.options)
    return ScheduledShocks(session.M, session.values, session.states.of(Shocks), session.warn, compounding, calendar)


def learnt_news(session: Session) -> LearntNews:
    return LearntNews(scheduled_shocks(session))


def declared_processes(session: Session) -> DeclaredProcesses:
    return DeclaredProcesses(session.M, session.values, session.states.of(Shocks), session.warn)


def shock_draws(session: Session) -> ShockDraws:
    from dynpy.commands.shocks.draws import ShockDraws

    count = session.values.count(Kind.EXOGENOUS)
    matrix = session.M.matrix("Sigma_e", (count, count))
    return ShockDraws(
        np.triu(matrix) + np.triu(matrix, 1).T,  # as MATLAB's chol, which reads the upper triangle
        lambda: session.host.random,
        session.states.of(Shocks).processes,
        {} if session.M.get("endo_histval") is None else session.states.of(Calibration).history,
        always_padded=session.settings.compat == 5,
        skewness=Skewness(stored_skewness(session.M), session.symbols.names(Kind.EXOGENOUS)),
        warn=session.warn,
    )


def rule_model(session: Session) -> DiscreteModel:
    """The model that a decision rule solves: the file's, with a state for each persistent process.

    From here on `M_` describes it.
    """
    model, processes = session.model, declared_processes(session)
    if processes.state.processes:
        processes.settle_means()
        persistence = np.zeros((len(model.exogenous),) * 2)
        for declared in processes.state.processes:
            persistence[declared.block] = declared.process.persistence
        if persistence.any():
            model = session.program.cache.of(_PersistentModels).with_persistence(model, persistence)
    describe(session, model)
    return model
