"""Finds or reads the mode, and reports on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.estimation.posterior import figures
from dynpy.commands.estimation.posterior.by_parameter import named, show_estimates, store_fields
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode_file import StoredMode, mode_variables
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.gradient import Differentiator
from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.curvature import Curvature, on_bound
from dynpy.estimation.mode.search import at_cliff, find_mode
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.parameters import with_positive_deviations
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import Place, Warn
from dynpy.report.console import Console

_STALE = 0.01  # a stored mode's log density may be this far from today's


@dataclass(frozen=True, eq=False)
class Mode:
    point: Point
    curvature: Curvature | None  # None under cova_compute=0
    bounded: np.ndarray  # marks the parameters that lie on a bound
    at_cliff: np.ndarray  # and those that lie next to values with no solution

    @property
    def on_edge(self) -> np.ndarray:
        return self.bounded | self.at_cliff


def surface_of(problem: EstimationProblem) -> Surface:
    exact, any_kind = Differentiator(problem, exact_only=True), Differentiator(problem)
    slopes = (lambda x: exact(x).slopes) if problem.differentiable else None
    return Surface(
        problem.log_posterior, problem.lower, problem.upper, problem.spread, slopes, lambda x: any_kind(x)[:2]
    )


def note_differences(problem: EstimationProblem, x: np.ndarray, output: Output, consequence: str) -> None:
    if reason := Differentiator(problem, exact_only=True)(x).inexact:
        output.note(f"There is no exact gradient, since {reason}. {consequence}")


def settle_mode(session: Session, run: Run, stored: StoredMode | None, *, searches: bool) -> Mode:
    options, problem, output, at = session.options, run.problem, session.output, run.command.at
    surface, x, hessian = surface_of(problem), stored.values if stored else problem.start, None
    if searches:
        if set(run.options.get("optim", ())) - {"AcceptanceRateTarget"}:
            output.note("The settings in optim are for Dynare's optimisers. This search runs until it converges.")
        if run.options.get("analytic_derivation"):
            note_differences(problem, x, output, "The search uses finite differences, in spite of analytic_derivation.")
        x = _searched(problem, surface, x, output, at)
    point = Point(x, surface(x))
    if stored and not searches and _is_current(stored, point.value, session.warn, at):
        hessian = stored.hessian
    widths = surface.widths(x, point.value)
    if hessian is None and options.flag("cova_compute"):
        hessian = surface.curvature(x, widths) / np.outer(widths, widths)
    curvature = None if hessian is None else Curvature.of(hessian, surface.spread)
    mode = Mode(point, curvature, on_bound(surface, x, widths), at_cliff(surface, x, widths))
    if searches:
        output.note(f"Final value of minus the log posterior (or likelihood): {-point.value:.6f}")
        Folders.of(session).save_results({"mode": mode_variables(problem.names, x, hessian, point.value)})
    session.oo["posterior.optimization.log_density"] = point.value if searches else None
    _report(mode, problem, session.oo, output)
    _warn_of_doubts(mode, problem, session.warn, at)
    if options.flag("mode_check.status"):
        figures.plot_mode_check(problem, surface, x, widths, options, output)
    return mode


def _searched(problem: EstimationProblem, surface: Surface, start: np.ndarray, output: Output, at: Place) -> np.ndarray:
    means = np.array([prior.mean for prior in problem.priors])
    others = [means] if problem.bayesian and not np.allclose(means, start) else []
    peak = find_mode(replace(surface, log_density=_Watched(problem, output.console)), start, others)
    if not math.isnan(peak.first_value):
        output.note(f"The start values led to a lower peak, of {peak.first_value:.4f}. The search found a higher one.")
    if not peak.converged:
        hint = f"run again with mode_file={output.name}_mode, and look at mode_check for a parameter that drifts"
        output.warn("the search for the mode was still climbing when it stopped", at, hint)
    positive = with_positive_deviations(problem.parameters, peak.point.x)
    return positive if surface(positive) >= peak.point.value else peak.point.x


class _Watched:
    """The log posterior, with a sign of life now and then."""

    def __init__(self, problem: EstimationProblem, console: Console) -> None:
        self._problem, self._console, self._best, self._shown = problem, console, -math.inf, problem.evaluations

    def __call__(self, x: np.ndarray) -> float:
        self._best = max(self._best, value := self._problem.log_posterior(x))
        if (count := self._problem.evaluations) >= self._shown + 500:
            self._shown = count
            self._console.progress(f"searching for the mode: {self._best:.4f} after {count:,} evaluations")
        return value


def _is_current(stored: StoredMode, value: float, warn: Warn, at: Place) -> bool:
    if stored.log_density is None or abs(stored.log_density - value) <= _STALE:
        return True
    message = (
        f"the mode file was made for another model, sample or prior: it has the log density {stored.log_density:.4f},"
        f" and its values now give {value:.4f}"
    )
    warn(message, at, "set mode_compute=4 to search on from those values")
    return False


def _report(mode: Mode, problem: EstimationProblem, oo: Struct, output: Output) -> None:
    x, kind = mode.point.x, "posterior" if problem.bayesian else "mle"
    covariance = mode.curvature.covariance if mode.curvature else None
    errors = np.full(len(x), np.nan) if covariance is None else np.sqrt(covariance.diagonal())
    oo.update({"posterior.optimization.mode": x, "posterior.optimization.Variance": covariance})
    store_fields(oo, problem.parameters, {f"{kind}_mode": x, f"{kind}_std_at_mode": errors})
    if not problem.bayesian:
        output.note("RESULTS FROM MAXIMUM LIKELIHOOD ESTIMATION")
        show_estimates(
            output, problem.parameters, {"Estimate": x, "s.d.": errors, "t-stat": np.abs(x) / errors}, "mode"
        )
        return
    output.note("RESULTS FROM POSTERIOR ESTIMATION")
    show_estimates(output, problem.parameters, {"mode": x, "s.d.": errors}, "mode")
    if mode.curvature:
        oo["MarginalDensity.LaplaceApproximation"] = laplace = mode.curvature.laplace(mode.point.value)
        output.note(f"Log data density [Laplace approximation] is {laplace:.6f}.".replace("nan", "NaN"))


def _warn_of_doubts(mode: Mode, problem: EstimationProblem, warn: Warn, at: Place) -> None:
    what = "the standard errors and the Laplace approximation" if problem.bayesian else "the standard errors"
    if mode.bounded.any():
        message = f"the mode is on a bound of {named(problem.parameters, mode.bounded)}, so {what} are unreliable"
        warn(
            message, at, "widen the bound or the prior, or fix the parameter there and take it out of estimated_params"
        )
    if mode.at_cliff.any():
        message = (
            f"the mode is at the edge of the values for which the model has one stable solution, so {what} are"
            f" unreliable: a small change in {named(problem.parameters, mode.at_cliff)} crosses that edge"
        )
        warn(message, at, "look for a trend or a break in the data, or a prior that favours indeterminacy")
    if mode.curvature and (unsound := mode.curvature.unsound).any():
        message = (
            f"the Hessian is not positive definite along {named(problem.parameters, unsound)}, so there is no standard"
            " error for these, and the others' take them as fixed"
        )
        hint = "the data may not identify them: fix one, or give it a tighter prior; mode_check draws each"
        warn(message, at, None if (mode.on_edge | ~unsound).all() else hint)
