"""The distribution of the shocks. Every covariance and every draw of the stochastic commands comes from here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.state import Dated
from dynpy.commands.shocks.processes import starting_state
from dynpy.commands.shocks.skewness import Skewness
from dynpy.commands.shocks.state import Declared
from dynpy.messages.diagnostics import Warn
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.covariance import cholesky_factor, padded_factor
from dynpy.numerics.normal_draws import standard_normal
from dynpy.numerics.skew_normal import SkewNormal


@dataclass(frozen=True, eq=False)
class ShockDraws:
    covariance: np.ndarray  # of the varexo; for a process, of its innovations
    random: Callable[[], np.random.Generator]  # the run's one stream, which most runs never start
    processes: Sequence[Declared]
    history: Mapping[Dated, float]  # where `histval` starts the processes
    always_padded: bool  # Dynare 5 adds to the diagonal before every Cholesky factorisation
    skewness: Skewness
    warn: Warn

    @property
    def factor(self) -> np.ndarray:
        """Lower triangular, with factor factor' = covariance."""
        return cholesky_factor(self.covariance)

    @property
    def impulses(self) -> np.ndarray:
        """Column j is the impulse of shock j: one standard deviation of what the earlier shocks leave unexplained."""
        return padded_factor(self.covariance) if self.always_padded else self.factor

    @property
    def skewness_coefficients(self) -> np.ndarray:
        with_process = [column for declared in self.processes for column in declared.columns]
        return self.skewness.coefficients(self.covariance, with_process)

    def warn_of_unused_skewness(self, what: str) -> None:
        if self.skewness:
            hint = "only the simulation of stoch_simul(periods=...) draws skewed shocks"
            self.warn(f"as in Dynare 7, the shocks' skewness is left out of {what}", hint=hint)

    def draw_simulation(self, periods: int, paths: int = 1) -> np.ndarray:
        """As `draw`, but with the shocks' skewness. Dynare 7 uses that in its simulations only."""
        if not self.skewness:
            return self.draw(periods, paths)
        live = np.diag(self.covariance) != 0
        self._check_size(periods, paths)
        distribution, standard = (
            SkewNormal.with_skewness(self.skewness_coefficients[live]),
            np.empty((periods, paths, live.sum())),
        )
        for path in range(paths):
            standard[:, path] = distribution.draw(self.random(), periods)
        return self._with_processes(standard @ self.factor[:, live].T, from_rest=False)

    def draw(self, periods: int, paths: int = 1, *, shock_by_shock: bool = False, idle_too: bool = False) -> np.ndarray:
        """[period, path, shock], with mean zero. A process's columns make the rule's states follow its drawn values.

        Each path takes its draws period by period, as Dynare's simulations do, or shock by shock, as its responses do.
        With `idle_too` a shock of no variance uses up draws as well, as in its conditional forecasts.
        """
        shocks = self.draw_normal(periods, paths, shock_by_shock=shock_by_shock, idle_too=idle_too)
        return self._with_processes(shocks, from_rest=shock_by_shock)  # responses ignore histval

    def _with_processes(self, shocks: np.ndarray, *, from_rest: bool) -> np.ndarray:
        periods, paths = shocks.shape[:2]
        for declared in self.processes if periods else ():
            process = declared.process
            start = process.rest if from_rest else starting_state(declared, self.history)
            gaps = process.values_at(process.draw(self.random(), periods, paths, start)) - process.mean
            first = np.broadcast_to(process.values_at(start) - process.mean, gaps[:1].shape)
            shocks[..., declared.columns] = gaps - np.concatenate([first, gaps[:-1]]) @ process.persistence.T
        return shocks

    def draw_normal(
        self, periods: int, paths: int = 1, *, shock_by_shock: bool = False, idle_too: bool = False
    ) -> np.ndarray:
        """As `draw`, but as if no shock had a process of its own."""
        factor = self.factor[:, (np.diag(self.covariance) != 0) | idle_too]
        self._check_size(periods, paths)
        self.warn_of_unused_skewness("the random draws of responses, forecasts, welfare and extended_path")
        count = factor.shape[1]
        standard = standard_normal(self.random(), paths * periods * count)
        if shock_by_shock:
            return standard.reshape(paths, count, periods).transpose(2, 0, 1) @ factor.T
        return standard.reshape(paths, periods, count).transpose(1, 0, 2) @ factor.T

    def _check_size(self, periods: int, paths: int) -> None:
        entries = periods * paths * max(len(self.covariance), 1)
        check_size(entries, "the random shocks", "use fewer periods or replications")
