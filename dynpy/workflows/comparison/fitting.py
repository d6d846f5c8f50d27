"""Estimates one side of a comparison, and reads off its posterior and its marginal density."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.declarations import GROUPS, START, DeclaredRows
from dynpy.commands.estimation.inputs import last_run, prepare_run
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.estimation.posterior.draws import Sample, Sampled
from dynpy.commands.estimation.recursive import has_several_samples
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.program import Program
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.density_error import harmonic_mean_error
from dynpy.estimation.sampling.summaries import kernel_density, summarise
from dynpy.messages.diagnostics import UsageError
from dynpy.model.failures import Failure
from dynpy.report.comparison import fits
from dynpy.report.console import Console
from dynpy.workflows.translation.estimated_source import OWN_OPTIONS, reach_estimation

_COVERAGE = 0.9
_SEARCH = 5  # any mode_compute above 0 runs the same search
_LAPLACE, _HARMONIC = "LaplaceApproximation", "ModifiedHarmonicMean"
# Only the parameters and the density are compared.
_SWITCHED_OFF = """smoother frequentist_smoother filtered_vars bayesian_irf moments_varendo load_mh_file forecast
    mode_check.status"""
_CURVE = np.linspace(-3.5, 3.5, 71)


class _Muted(Console):
    """Shows how far a long estimation has come, and nothing else."""

    def write(self, text: str) -> None:
        pass


class Fitting:
    """A file that is about to estimate. `options` are those that its `estimation` will get."""

    def __init__(self, program: Program, label: str, draws: int | None, *, shows_progress: bool) -> None:
        self.label, self.console = label, _Muted(quiet=not shows_progress, show_warnings=False)
        self.session, command = reach_estimation(program, self.console)
        self._command, self._spec = replace(command, arguments=()), runner.spec_of(program, command)
        written = read_options(command, self._spec)
        self.options: Options = {name: it for name, it in written.items() if name not in OWN_OPTIONS - {"mode_file"}}
        runner.keep_options(self.session, self._spec, self.options)
        if has_several_samples(self.session.options):
            raise UsageError(
                "a comparison takes one sample, not a range", command.at, "give nobs and first_obs one value"
            )
        self.session.options.update({**dict.fromkeys(_SWITCHED_OFF.split(), False), "filter_step_ahead": None})
        chosen = {"mode_compute": self.session.options.get("mode_compute") or _SEARCH}
        chosen |= {} if draws is None else {"mh_replic": draws}
        self.options |= runner.keep_options(self.session, self._spec, chosen)
        # From here on `options_` counts, so that the comparison can change it.
        unkept = {name: replace(option, target=None) for name, option in (self._spec.options or {}).items()}
        self._spec = replace(self._spec, options=unkept)

    def problem(self) -> EstimationProblem:
        """With the data read. Nothing is solved yet."""
        return prepare_run(self.session, self._command, self.options).problem

    def start_from(self, values: Mapping[str, float]) -> None:
        """If the posterior is higher there than at the file's own start values."""
        problem = self.problem()
        other = np.array(
            [values.get(name, own) for name, own in zip(labels(problem.parameters), problem.start, strict=True)]
        )
        if problem.log_posterior(other) > problem.log_posterior(problem.start):
            rows, left = DeclaredRows(self.session), iter(other)
            for group, (_, count) in GROUPS.items():
                lines = rows.of(group)
                lines[:, count + START] = [next(left) for _ in lines]
                rows.struct[group] = lines

    def run(self, names: Mapping[str, str]) -> fits.Fit:
        """`names` gives the label under which a parameter is reported, if it is not its own."""
        session = self.session
        runner.run_command(session, self._command, self._spec, self.options)
        problem, draws = last_run(session).problem, session.states.of(Sampled).draws
        kind, densities = "posterior" if problem.bayesian else "mle", session.oo.get("MarginalDensity") or {}
        estimates = {}
        for k, (name, one) in enumerate(zip(labels(problem.parameters), problem.parameters, strict=True)):
            paths = (f"{kind}_{field}.{one.target.value}.{one.field}" for field in ("mode", "std_at_mode"))
            mode, spread = map(session.oo.number, paths)
            found = _of_draws(mode, draws.kept[..., k].ravel()) if draws else _of_curvature(mode, spread)
            if one.prior and found.curve:
                grid = found.centre + found.spread * np.linspace(-20, 20, 401)
                found = found._replace(prior=(grid, np.exp(one.prior.log_density(grid))))
            estimates[names.get(name, name)] = found
        return fits.Fit(
            self.label,
            session.program.path.name,
            session.definition,
            estimates,
            problem.log_likelihood(np.array([one.mode for one in estimates.values()])),
            float(densities.get(_LAPLACE, math.nan)) if problem.bayesian else None,
            _sampled(draws, densities, session.oo.vector("convergence.rhat")) if draws else None,
        )

    def solving_share(self, count: int) -> float:
        """Of so many draws from the prior, within the bounds."""
        problem = last_run(self.session).problem
        vectors = [
            one for one in problem.joint_prior.draws(np.random.default_rng(0), count) if not problem.outside(one)
        ]
        with np.errstate(all="ignore"):
            return sum(not isinstance(problem.model.solve(one, quick=True), Failure) for one in vectors) / max(
                len(vectors), 1
            )


def _of_draws(mode: float, draws: np.ndarray) -> fits.Estimate:
    summary = summarise(draws, _COVERAGE)
    curve = tuple(kernel_density(draws).T) if summary.variance > 0 else None
    mean, lower, upper = map(float, (summary.mean, summary.lower, summary.upper))
    return fits.Estimate(mode, mean, math.sqrt(summary.variance), lower, upper, curve, None)


def _of_curvature(mode: float, spread: float) -> fits.Estimate:
    half = NormalDist().inv_cdf((1 + _COVERAGE) / 2) * spread
    curve = (mode + spread * _CURVE, np.exp(-(_CURVE**2) / 2) / spread / math.sqrt(2 * math.pi)) if spread > 0 else None
    return fits.Estimate(mode, mode, spread, mode - half, mode + half, curve, None)


def _sampled(draws: Sample, densities: Mapping[str, float], rhat: np.ndarray) -> fits.Sampled:
    """A sampler that gives the density itself comes before the harmonic mean."""
    count, largest = draws.values.size, float(np.nanmax(rhat, initial=1.0)) if rhat.size else math.nan
    if own := [name for name in densities if name not in (_LAPLACE, _HARMONIC)]:
        return fits.Sampled(own[0], float(densities[own[0]]), math.nan, count, largest)
    error = harmonic_mean_error(draws.kept, draws.values)
    return fits.Sampled("harmonic mean", float(densities[_HARMONIC]), error, count, largest)
