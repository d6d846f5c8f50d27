"""The controlled paths of a continuous file, period by period. The file is solved for them.

Only the solution shows where a state stands while it closes the gap to its target, and what the instruments do.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dynpy.continuous.boundary import Workspace
from dynpy.continuous.settings import SimulationSettings
from dynpy.continuous.simulation import Plan, simulate
from dynpy.continuous.steady import SteadyStates
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.model.beliefs import belief_at
from dynpy.model.continuous.holds import Hold
from dynpy.numerics.matrices.arrays import Array
from dynpy.translate.shared.experiment import Targets
from dynpy.translate.shared.result import Notes

_TOLERANCE, _DIGITS = 1e-9, 10
_FIRST_INTERVALS = 200


class SolvedHolds:
    def __init__(self, finder: SteadyStates, horizon: float, step: float, periods: int, notes: Notes) -> None:
        self.scenario, self.step, self.notes = finder.scenario, step, notes
        self.middles, self.model = (np.arange(periods) + 0.5) * step, finder.scenario.model
        settings = SimulationSettings(horizon, _FIRST_INTERVALS, scheme="gauss", order=6, adapt=_TOLERANCE)
        segments = simulate(Workspace(self.model), self.scenario, settings, finder.settings).segments
        self.plans: dict[float, Plan] = {segment.span.start: segment.solution for segment in segments}

    def targets(self, reveal: float, offsets: Mapping[str, float]) -> Targets:
        """As they are believed from `reveal` on. `offsets` says where in its period each kind of variable stands."""
        found: dict[tuple[str, str], dict[int, float]] = {}
        for hold in self._holds(reveal):
            rows, place = self._rows(hold, reveal), self.model.position[hold.variable]
            times = (rows + 1 - offsets[self.model.variables[place].role]) * self.step
            inside = np.clip(times, max(hold.start, reveal), np.nextafter(hold.stop, 0) - 1e-12 * hold.stop)
            values = (float(f"{value:.{_DIGITS}g}") for value in self.plans[reveal].sample(inside)[:, place])
            found.setdefault((hold.variable, hold.instrument), {}).update(zip((rows + 1).tolist(), values, strict=True))
        return found

    def with_instruments(self, reveal: float, paths: Mapping[str, Array]) -> dict[str, Array]:
        """The exogenous paths by period, with each instrument as it was solved."""
        solved = {name: path.copy() for name, path in paths.items()}
        for hold in self._holds(reveal):
            rows, column = self._rows(hold, reveal), self.model.size + self.model.position[hold.instrument]
            solved[hold.instrument][rows] = self.plans[reveal].sample(self.middles[rows])[:, column]
        return solved

    def _holds(self, reveal: float) -> list[Hold]:
        return [hold for hold in belief_at(self.scenario.holds, reveal) or () if hold.stop > reveal]

    def _rows(self, hold: Hold, reveal: float) -> np.ndarray:
        """The periods, counted from 0, whose middle is in the hold."""
        rows = np.flatnonzero((max(hold.start, reveal) <= self.middles) & (self.middles < hold.stop))
        when, hint = f"from t = {hold.start:g} to {hold.stop:g}", "choose a step that divides those times"
        if not rows.size:
            raise UnsupportedError(f"no period falls in the control of '{hold.variable}' {when}", hold.at, hint)
        if not np.allclose(edges := np.array([hold.start, hold.stop]) / self.step, edges.round(), rtol=0, atol=1e-9):
            self.notes.add(f"the control of '{hold.variable}' {when} is rounded to whole periods", hold.at, hint)
        return rows
