"""The distribution of the shocks. Every covariance and every draw of the stochastic commands comes from here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.state import Dated
from dynpy.commands.shocks.processes import starting_state
from dynpy.commands.shocks.state import Declared
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.covariance import cholesky_factor, padded_factor
from dynpy.numerics.normal_draws import standard_normal


@dataclass(frozen=True, eq=False)
class ShockDraws:
    covariance: np.ndarray  # of the varexo; for a process, of its innovations
    random: Callable[[], np.random.Generator]  # the run's one stream, which most runs never start
    processes: Sequence[Declared]
    history: Mapping[Dated, float]  # where `histval` starts the processes
    always_padded: bool  # Dynare 5 adds to the diagonal before every Cholesky factorisation

    @property
    def factor(self) -> np.ndarray:
        """Lower triangular, with factor factor' = covariance."""
        return cholesky_factor(self.covariance)

    @property
    def impulses(self) -> np.ndarray:
        """Column j is the impulse of shock j: one standard deviation of what the earlier shocks leave unexplained."""
        return padded_factor(self.covariance) if self.always_padded else self.factor

    def draw(self, periods: int, paths: int = 1, *, shock_by_shock: bool = False, idle_too: bool = False) -> np.ndarray:
        """[period, path, shock], with mean zero. A process's columns make the rule's states follow its drawn values.

        Each path takes its draws period by period, as Dynare's simulations do, or shock by shock, as its responses do.
        With `idle_too` a shock of no variance uses up draws as well, as in its conditional forecasts.
        """
        shocks = self.draw_normal(periods, paths, shock_by_shock=shock_by_shock, idle_too=idle_too)
        for declared in self.processes if periods else ():
            process = declared.process
            start = (
                process.rest if shock_by_shock else starting_state(declared, self.history)
            )  # responses ignore histval
            gaps = process.values_at(process.draw(self.random(), periods, paths, start)) - process.mean
            first = np.broadcast_to(process.values_at(start) - process.mean, gaps[:1].shape)
            shocks[..., declared.columns] = gaps - np.concatenate([first, gaps[:-1]]) @ process.persistence.T
        return shocks

    def draw_normal(
        self, periods: int, paths: int = 1, *, shock_by_shock: bool = False, idle_too: bool = False
    ) -> np.ndarray:
        """As `draw`, but as if no shock had a process of its own."""
        factor = self.factor[:, (np.diag(self.covariance) != 0) | idle_too]
        check_size(periods * paths * max(len(factor), 1), "the random shocks", "use fewer periods or replications")
        count = factor.shape[1]
        standard = standard_normal(self.random(), paths * periods * count)
        if shock_by_shock:
            return standard.reshape(paths, count, periods).transpose(2, 0, 1) @ factor.T
        return standard.reshape(paths, periods, count).transpose(1, 0, 2) @ factor.T
