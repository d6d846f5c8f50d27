"""The impulse responses of a continuous-time rule, on a grid or at any times."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.responses import Responses, chosen_impulses
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.continuous.stochastic.moments import typical_movements
from dynpy.continuous.stochastic.responses import impulse_responses
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.messages.diagnostics import UsageError

_DRAWN_TIMES = 300


@dataclass(frozen=True, eq=False)
class Responder:
    rule: Rule
    selection: ListedVariables
    sampling: Sampling
    periods: int
    shocks: list[str]
    impulses: np.ndarray

    @classmethod
    def of(cls, rule: Rule, selection: ListedVariables, sampling: Sampling, options: Struct) -> Responder:
        shocks, impulses = chosen_impulses(selection, np.diag(rule.covariance) > 0, rule.factor, rule.order, options)
        return cls(rule, selection, sampling, options.whole("irf"), shocks, impulses)

    def by_period(self) -> Responses:
        """From t = 0."""
        paths = impulse_responses(self.rule, self.impulses, self.sampling, self.periods)
        return Responses(self.selection, self.shocks, paths, self.sampling.interval * np.arange(self.periods))

    def drawn(self) -> Responses:
        """Over the same time, and closely enough for a smooth line. A flow has values only for its periods."""
        cuts = 1 if self.sampling.flows.any() else max(1, _DRAWN_TIMES // self.periods)
        finer = replace(self.sampling, interval=self.sampling.interval / cuts)
        responses = replace(self, sampling=finer, periods=(self.periods - 1) * cuts + 1).by_period()
        return replace(responses, deviations=typical_movements(self.rule)[0][self.sampling.rows])

    def at(self, times: np.ndarray) -> Responses:
        """A flow is the mean over the period that starts at that time."""
        if not (valid := np.isfinite(times) & (times >= 0)).all():
            raise UsageError(f"there is no response at t = {times[~valid][0]:g}", hint="the impulse comes at t = 0")
        paths = [impulse_responses(self.rule, self.impulses, self.sampling, 1, time) for time in times.tolist()]
        return Responses(self.selection, self.shocks, np.concatenate(paths, axis=2), times)
