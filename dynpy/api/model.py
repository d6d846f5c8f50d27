"""`dynpy.load`: a model compiled once, to be solved again with other parameters or shocks."""

from __future__ import annotations

import copy
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dynpy.api.arguments import numbers, program_from, settings_for
from dynpy.api.results import Results
from dynpy.commands.checking import check_overrides, raise_errors, static_faults
from dynpy.commands.replay import replay, run_keyword
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import UsageError
from dynpy.model.symbols import FORCING, Kind
from dynpy.numerics.threads import one_thread
from dynpy.report.console import Console

if TYPE_CHECKING:
    import pandas

    from dynpy.api.estimation import Estimates, LogPosterior
    from dynpy.processes import Process


def load(
    path: str | os.PathLike[str], *options: str, parameters: Mapping[str, float] | None = None, compat: int = 6
) -> Model:
    """Read, check and compile a model, without running its commands. `path` may also be the model's text itself.

    The other arguments are those of `run`.
    """
    program = program_from(path, settings_for(options, parameters, compat))
    raise_errors(static_faults(program), Console(quiet=True))
    check_overrides(program, program.settings.parameters)
    return Model(program)


class Model:
    """Each solve starts afresh from the file's statements up to its first simulation, and writes no results.

    `parameters` replace the file's assignments for that call, so whatever the file computes from them follows.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        self._shown: set[Any] = set()
        self._processes: tuple[dict[tuple[str, ...], Process], ...] = ()
        replay(program, Console(quiet=True, show_warnings=False), statements=False)

    @property
    def variables(self) -> tuple[str, ...]:
        return self._program.definition.symbols.names(Kind.ENDOGENOUS)

    @property
    def exogenous(self) -> tuple[str, ...]:
        return self._program.definition.symbols.names(*FORCING)

    @property
    def parameters(self) -> pandas.Series:
        """Their values in the file."""
        return Results(self._session(None)).parameters

    @one_thread()
    def steady_state(self, parameters: Mapping[str, float] | None = None) -> pandas.Series:
        """At the exogenous values of the file's last `initval` or `endval`."""
        session = self._session(parameters)
        run_keyword(session, "steady")
        return Results(session).steady_state

    @one_thread()
    def simulate(
        self,
        periods: int | None = None,
        *,
        parameters: Mapping[str, float] | None = None,
        shocks: Mapping[str, Any] | None = None,
        **options: Any,
    ) -> Results:
        """Solve for the perfect-foresight path.

        `shocks` replace the file's: {"e": 0.01} for period 1, {"e": [0.01, 0.02]} from period 1 on, or
        {"e": {5: 0.01}} by period. `options` are those of `perfect_foresight_solver`. The file's own options hold,
        and so do its surprises (`learnt_in`).

        In continuous time `periods` is the horizon T, and `shocks` replace only the paths that they name:
        {"e": "0.01*pulse(t, 0, 4)"}, or {"e": {0: 0, 5: 0.01}} by the time of the reveal. `options` are those of
        `simulate`, and `initial={"K": 3}` sets start values.
        """
        session = self._session(parameters)
        if self._program.definition.file.continuous:
            from dynpy.api.continuous import simulate_continuous

            simulate_continuous(session, periods, shocks, options)
        else:
            from dynpy.api.paths import simulate_path

            simulate_path(session, periods, shocks, options)
        return Results(session)

    @one_thread()
    def stoch_simul(
        self, *variables: str, parameters: Mapping[str, float] | None = None, seed: int | None = None, **options: Any
    ) -> Results:
        """Solve for the decision rule, and compute its moments and impulse responses.

        `variables` and `options` replace those of the file's first `stoch_simul`: order=1, irf=20, hp_filter=1600.
        In continuous time the results can be called, for the responses at any time.
        """
        from dynpy.api.stochastic import run_stoch_simul

        session = self._session(parameters, stochastic=True)
        run_stoch_simul(session, variables, seed, options)
        return Results(session)

    @one_thread()
    def extended_path(
        self, periods: int | None = None, *, parameters: Mapping[str, float] | None = None, **options: Any
    ) -> Results:
        """Draw shocks, and solve each period for the whole expected future. `options` are those of `extended_path`."""
        from dynpy.api.processes import simulate_extended

        session = self._discrete_session("extended_path", parameters, stochastic=True)
        simulate_extended(session, periods, options)
        return Results(session)

    @one_thread()
    def estimate(
        self,
        *variables: str,
        data: Any = None,
        parameters: Mapping[str, float] | None = None,
        seed: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        **options: Any,
    ) -> Estimates:
        """Estimate the file's `estimated_params` on `data`, a DataFrame with a column for each `varobs`.

        `data`, `variables` and `options` replace those of the file's first `estimation`: mh_replic=0, smoother=True.
        The chains run in `jobs` processes, or on the Dask `scheduler` at that address.
        """
        from dynpy.api.estimation import run_estimation

        session = self._session(parameters, stochastic=True)
        return run_estimation(session, variables, data, options, seed=seed, jobs=jobs, scheduler=scheduler)

    @one_thread()
    def smooth(
        self, *variables: str, data: Any = None, parameters: Mapping[str, float] | None = None, **options: Any
    ) -> Results:
        """The tables `smoothed_variables` and `smoothed_shocks` at the calibration, as `calib_smoother` finds them."""
        from dynpy.api.estimation import run_with_data

        session = self._session(parameters, stochastic=True)
        run_with_data(session, "calib_smoother", variables, data, options)
        return Results(session)

    @one_thread()
    def method_of_moments(
        self,
        *,
        data: Any = None,
        parameters: Mapping[str, float] | None = None,
        seed: int | None = None,
        **options: Any,
    ) -> Results:
        """Estimate by GMM, by SMM or by matching impulse responses. See docs/method-of-moments.md.

        `data` and `options` replace those of the file's first `method_of_moments`: mom_method="SMM", order=2.
        """
        from dynpy.api.method_of_moments import run_method_of_moments

        session = self._discrete_session("method_of_moments", parameters, stochastic=True)
        return run_method_of_moments(session, data, seed, options)

    def log_posterior(
        self, *, data: Any = None, parameters: Mapping[str, float] | None = None, **options: Any
    ) -> LogPosterior:
        """A function of the estimated parameters, for any optimiser or sampler. The arguments are `estimate`'s."""
        from dynpy.api.estimation import LogPosterior

        return LogPosterior(self._session(parameters, stochastic=True), data, options)

    @one_thread()
    def identification(
        self, *, parameters: Mapping[str, float] | None = None, seed: int | None = None, **options: Any
    ) -> Results:
        """Which parameters the observables can tell apart, and how well. `options` are those of `identification`."""
        from dynpy.api.identification import run_analysis

        return run_analysis(self._session(parameters, stochastic=True), "identification", seed, options)

    @one_thread()
    def sensitivity(
        self, *, parameters: Mapping[str, float] | None = None, seed: int | None = None, **options: Any
    ) -> Results:
        """The share of the prior that has a unique stable solution. `options` are those of `sensitivity`."""
        from dynpy.api.identification import run_analysis

        return run_analysis(self._session(parameters, stochastic=True), "sensitivity", seed, options)

    def find_path_shooting(
        self,
        x0: Any = None,
        shock: tuple[str, float] | None = None,
        horizon: int = 30,
        init_path: Any = None,
        max_horizon: int = 200,
        max_loops: int = 100,
        max_iter: int | None = None,
        tol: float = 1e-5,
        *,
        parameters: Mapping[str, float] | None = None,
    ) -> Results:
        """The next `horizon` periods by the method of Boehl and Hommes, which suits chaotic but contracting models.

        `x0` is period 0, as a vector or as {"x": 0.1, "x(-1)": 0.2}; by default the file's. `shock` strikes in
        period 1. Agents expect the steady state `max_horizon` periods after the last. See docs/shooting.md.
        """
        from dynpy.api.shooting import find_path

        session = self._discrete_session("find_path_shooting", parameters)
        limits = {"max_horizon": max_horizon, "max_loops": max_loops, "max_iter": max_iter, "tol": tol}
        find_path(session, x0, shock, horizon, init_path, limits)
        return Results(session)

    def with_processes(self, processes: Mapping[Any, Process]) -> Model:
        """The same model, with these processes in place of the file's shocks: {"z": AR1(...), ("a", "g"): ...}."""
        from dynpy.api.processes import checked_processes

        other, varexo = copy.copy(self), self._program.definition.symbols.names(Kind.EXOGENOUS)
        other._processes = (*self._processes, checked_processes(processes, varexo))
        return other

    def translate(
        self,
        to: str,
        *,
        step: float | None = None,
        shock: str | None = None,
        limit: str | None = None,
        form: str | None = None,
    ) -> str:
        """The model's text in another language or kind of time, as `dynpy translate` writes it."""
        from dynpy.workflows.translation.request import Request, translate

        if self._processes:
            raise UsageError("processes given in Python cannot be translated", hint="put them in a shocks block")
        console = Console(quiet=True, shown=self._shown)
        translation = translate(self._program, Request(to, step, shock, limit, form=form), console)
        for note in translation.warnings:
            console.warn(note)
        return translation.text

    def _discrete_session(self, call: str, parameters: Mapping[str, float] | None, **choices: Any) -> Session:
        if self._program.definition.file.continuous:
            raise UsageError(f"{call} needs a discrete-time model", hint="translate it: dynpy translate --to dynare")
        return self._session(parameters, **choices)

    def _session(self, parameters: Mapping[str, float] | None, **choices: Any) -> Session:
        values = numbers(parameters, "parameters")
        check_overrides(self._program, values)
        session = replay(self._program, Console(quiet=True, shown=self._shown), values, **choices)
        for processes in self._processes:
            from dynpy.api.processes import declare_all

            declare_all(session, processes)
        return session

    def __repr__(self) -> str:
        return f"<Model {self._program.path.name}: {len(self.variables)} variables, {len(self.exogenous)} exogenous>"
