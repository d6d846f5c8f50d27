"""Runs GMM or SMM, and reports the estimates, their standard errors, the J test and the fit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.commands.catalog.method_of_moments import GMM
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.inputs import set_estimates
from dynpy.commands.estimation.posterior.by_parameter import labels, named, show_estimates, store_fields
from dynpy.commands.estimation.posterior.estimates import report_priors
from dynpy.commands.estimation.posterior.figures import slices
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode import surface_of
from dynpy.commands.estimation.posterior.mode_file import mode_variables, start_values
from dynpy.commands.method_of_moments.inputs import checked_start
from dynpy.commands.method_of_moments.moment_inputs import DIAGONAL, IDENTITY, OPTIMAL, Matching, read_matching
from dynpy.commands.method_of_moments.stages import Stage, objective, run_stages
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.matching.distance import JTest, sandwich, unidentified
from dynpy.estimation.matching.weighting import dependent
from dynpy.messages.diagnostics import Place, SolveError, Warn, error
from dynpy.model.failures import Failure
from dynpy.numerics.differences import jacobian_by_differences
from dynpy.report.figures import Panel
from dynpy.report.tables import Table

_WEIGHTS = {
    IDENTITY: "the identity matrix",
    DIAGONAL: "the diagonal of the optimal weighting matrix",
    OPTIMAL: "the optimal weighting matrix",
}
_NEAR_EDGE = 1e-4  # of a parameter's size


@dataclass(frozen=True, eq=False)
class Precision:
    slopes: np.ndarray  # [moment, parameter]
    errors: np.ndarray  # NaN for the marked parameters, which count as fixed for the others
    on_edge: np.ndarray  # marks those on a bound, or next to values with no solution
    unidentified: np.ndarray


def match_moments(session: Session, given: Options, at: Place) -> None:
    options, output, oo = session.options, session.output, session.oo
    matching = read_matching(session, given, at)
    problem, scale = matching.problem, options.number("mom.weighting_matrix_scaling_factor")
    start, kind = start_values(session, problem), matching.method.lower()
    checked_start(session, problem, start)
    if isinstance(failure := matching.evaluate(start), Failure):
        raise SolveError.of([error("the start values are rejected"), *failure.diagnostics])
    _introduce(matching, start, options, output)
    if problem.bayesian:
        report_priors(problem, options, oo, output)
    stages = run_stages(matching, start, scale, session.console, searches=options.get("mode_compute") != 0)
    for number, stage in enumerate(stages, 1):
        output.note(
            f"Stage {number}, with {_WEIGHTS.get(stage.weighting.kind, stage.weighting.kind)}\n"
            f"Value of minimized moment distance objective function: {stage.minimum.value:.10g}"
        )
        if options.flag("mom.verbose"):
            name = f"{kind}_stage_{number}_iter_1"
            errors = _precision(matching, stage).errors
            _report_estimates(matching, stage, errors, f"verbose.{name}.{name}", f"stage_{number}", oo, output)
    x, precision = stage.minimum.x, _precision(matching, stage)
    output.note(f"RESULTS FROM {matching.method} ESTIMATION")
    _report_estimates(matching, stage, precision.errors, kind, "mode", oo, output)
    _warn_of_doubts(matching, stage, precision, session.warn, at)
    _report_j_test(matching, stage, oo, output)
    if matching.method != GMM:
        output.note(
            f"These allow for the noise of the simulation. Dynare's standard errors are {matching.inflation**-0.5:.4f}"
            f" times these, and its J is {matching.inflation**2:.4f} times this one."
        )
    fit = Table(matching.labels, ["Data", "Model"], np.column_stack([matching.data.mean, stage.moments]), "Moment")
    output.tables["matched_moments"] = fit
    output.show("Comparison of matched data moments and model moments", fit, f"comparison_moments_{kind}", ".7g")
    oo.update(
        {
            "data_moments": matching.data.mean,
            "m_data": matching.data.by_period,
            "model_moments": stage.moments,
            "model_moments_params_derivs": precision.slopes if options.flag("mom.analytic_standard_errors") else None,
            "weighting_info": {"Sw": stage.root, "Woptflag": stage.efficient is not None},
            "Q": scale * np.sum((stage.root @ (matching.data.mean - stage.moments)) ** 2),
        }
    )
    if options.flag("mode_check.status") and output.draws:
        _plot_slices(matching, stage, precision.errors, options, output)
    Folders.of(session).save_results({"mode": mode_variables(problem.names, x, None, -stage.minimum.value)})
    set_estimates(session, problem, x)


def _introduce(matching: Matching, start: np.ndarray, options: Struct, output: Output) -> None:
    problem, scale = matching.problem, options.number("mom.weighting_matrix_scaling_factor")
    pruned = ", with pruning" if matching.order > 1 and options.flag("pruning") else ""
    lines = [
        f"{'Generalized' if matching.method == GMM else 'Simulated'} method of moments",
        f"{len(problem.names)} parameter(s), {len(matching.labels)} moment(s) and {matching.data.periods} periods",
        f"perturbation of order {matching.order}{pruned}",
        f"Bartlett kernel with {matching.data.lags} lags",
    ]
    if matching.method != GMM:
        lines.append(f"{options.whole('mom.long'):,} simulated periods, from seed {options.whole('mom.seed')}")
    if problem.bayesian:
        lines.append("penalized: the distance from each prior's mean is added, weighted by the prior's precision")
    output.note("\n  - ".join(lines))
    value = objective(matching, np.sqrt(scale) * np.eye(len(matching.labels)), output.console)(start)
    output.note(
        f"Initial value of the moment objective function with {scale:g} times identity weighting matrix: {value:.6g}"
    )


def _precision(matching: Matching, stage: Stage) -> Precision:
    x, data = stage.minimum.x, matching.data
    sizes = np.minimum(stage.objective.spread, np.where(start := matching.problem.start, np.abs(start), np.inf))
    slopes, steps = jacobian_by_differences(matching.moments, x), np.diag(_NEAR_EDGE * sizes)
    on_edge = np.array([np.isnan(matching.moments(x + step) + matching.moments(x - step)).any() for step in steps])
    covariance = data.long_run_covariance(stage.moments)
    units = np.sqrt(np.where(covariance.diagonal() > 0, covariance.diagonal(), 1.0))
    flat = unidentified(slopes * ~on_edge / units[:, None]) & ~on_edge
    errors, free = np.full(len(x), np.nan), ~(on_edge | flat)
    variance = sandwich(slopes[:, free], stage.root, covariance if stage.efficient is None else None)
    errors[free] = np.sqrt(variance.diagonal() * matching.inflation / data.periods)
    return Precision(slopes, errors, on_edge, flat)


def _report_estimates(
    matching: Matching, stage: Stage, errors: np.ndarray, field: str, table: str, oo: Struct, output: Output
) -> None:
    x, parameters = stage.minimum.x, matching.problem.parameters
    store_fields(oo, parameters, {f"{field}_mode": x, f"{field}_std_at_mode": errors})
    show_estimates(output, parameters, {"Estimate": x, "s.d.": errors, "t-stat": np.abs(x) / errors}, table)


def _warn_of_doubts(matching: Matching, stage: Stage, precision: Precision, warn: Warn, at: Place) -> None:
    parameters, fixed = matching.problem.parameters, "so there is no standard error, and the others' take it as fixed"
    if not stage.minimum.converged:
        hint = "start from these estimates, and look at mode_check for a parameter that drifts"
        warn("the distance was still falling when the search stopped", at, hint)
    if precision.on_edge.any():
        names = named(parameters, precision.on_edge)
        message = f"the estimate of {names} is on a bound, or next to values with no stable solution, {fixed}"
        warn(message, at, "widen the bound, or fix the parameter there and take it out of estimated_params")
    if precision.unidentified.any():
        message = f"the moments do not identify {named(parameters, precision.unidentified)}, {fixed}"
        warn(message, at, "match a moment that tells them apart, or fix one of them")


def _report_j_test(matching: Matching, stage: Stage, oo: Struct, output: Output) -> None:
    data, estimated = matching.data, len(stage.minimum.x)
    covariance = data.long_run_covariance(stage.moments) if stage.efficient is None else stage.efficient
    if len(data.mean) == estimated or dependent(covariance).any():
        why = "are as many as the parameters" if len(data.mean) == estimated else "have a singular covariance matrix"
        output.note(f"There is no J test, since the moments {why}.")
        return
    test = JTest.of(data.mean - stage.moments, covariance * matching.inflation / data.periods, estimated)
    fields = {"j_stat": test.statistic, "degrees_freedom": test.degrees, "p_val": test.p_value}
    oo["J_test"] = fields
    output.tables["j_test"] = Table(["J"], list(fields), np.array([list(fields.values())]), "test")
    lines = [
        f"Value of J-test statistic: {test.statistic:.6f}, with {test.degrees} degree(s) of freedom",
        f"p-value of J-test statistic: {test.p_value:.6f}",
    ]
    if matching.problem.bayesian or stage.weighting.kind != OPTIMAL:
        lines.append("The p-value is only a guide: it needs a last stage with the optimal weights, and no penalty.")
    output.note("\n".join(lines))


def _plot_slices(matching: Matching, stage: Stage, errors: np.ndarray, options: Struct, output: Output) -> None:
    x, surface = stage.minimum.x, surface_of(matching.problem)
    moved = slices(surface, x, np.fmin(errors, surface.spread / 10), options)
    panels = [
        Panel(label, points[:, index], {"distance": np.array(list(map(stage.objective, points)))}, mark=x[index])
        for index, (label, points) in enumerate(zip(labels(matching.problem.parameters), moved, strict=True))
    ]
    output.plot(f"{output.name}_CheckPlots", panels, "The distance, with its minimum dotted", "")
