"""Runs the matching of impulse responses, through the mode search and the samplers of `estimation`."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.inputs import set_estimates
from dynpy.commands.estimation.posterior.mode_file import StoredMode, start_values
from dynpy.commands.estimation.posterior.steps import Plan, estimate
from dynpy.commands.estimation.state import Run
from dynpy.commands.method_of_moments.inputs import checked_start
from dynpy.commands.method_of_moments.response_inputs import Axes, read_problem
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.selection import Selection
from dynpy.estimation.matching.responses import EmpiricalResponses, ResponseProblem
from dynpy.estimation.solution import Solution
from dynpy.messages.diagnostics import ModelError, SolveError, error
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure, or_raise
from dynpy.report.figures import Panel
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command

_BAND = 1.96  # standard errors


def match_responses(session: Session, command: Command, given: Options) -> None:
    options, output, oo = session.options, session.output, session.oo
    problem, axes = read_problem(session), Axes(session)
    empirical, start = problem.empirical, start_values(session, problem)
    _require_moving_shocks(problem, checked_start(session, problem, start), axes)
    if isinstance(value := problem.evaluate(start), Failure):
        raise SolveError.of([error("the start values are rejected"), *value.diagnostics])
    lines = [
        f"{'Bayesian' if problem.bayesian else 'Frequentist'} matching of impulse responses",
        f"{len(problem.names)} parameter(s) and {len(empirical.values)} response(s)",
        f"perturbation of order {problem.method.order}",
    ]
    output.note("\n  - ".join(lines))
    output.note(f"Initial value of the moment objective function: {-value:.4f}")
    if not problem.bayesian and options.whole("mh_replic"):
        session.warn("nothing is sampled, since there are no priors", command.at, "give each parameter a prior")
    run = Run(problem, command, Selection.of(problem.model.solver.model, axes.observed, options), given)
    if (plan := Plan.of(session, run)).searches:
        plan = replace(plan, stored=StoredMode(problem.approach(start)))
    elif plan.is_idle:  # as in Dynare, the start values then serve as the mode
        plan = replace(plan, stored=StoredMode(start))
    values = estimate(session, run, plan).values
    for field in () if problem.bayesian else ("mode", "std_at_mode"):
        oo.store(f"irf_matching_{field}", oo.get(f"mle_{field}"))
        oo.store(f"mle_{field}", None)
    responses = or_raise(problem.responses(set_estimates(session, problem, values)))
    matched, covariance = responses[empirical.places], np.linalg.inv(empirical.weights)
    oo.update(
        {
            "data_moments": empirical.values,
            "model_moments": matched,
            "model_moments_params_derivs": None,
            "irf_model_varobs": responses if responses.shape[2] > 1 else responses[..., 0],
            "weighting_info": {"W": empirical.weights, "Winv": covariance, "Winv_logdet": empirical.log_determinant},
            "Q": empirical.distance(responses),
        }
    )
    names = list(map(axes.label, np.transpose(empirical.places[::-1]).tolist()))
    fit = output.tables["matched_irfs"] = Table(names, ["Data", "Model"], np.c_[empirical.values, matched], "IRF")
    output.show("COMPARISON OF MATCHED DATA IRFS AND MODEL IRFS", fit, "comparison_moments_IRF_MATCHING", ".7f")
    _plot(empirical, covariance.diagonal(), responses, axes, output)


def _require_moving_shocks(problem: ResponseProblem, solution: Solution, axes: Axes) -> None:
    variances = solution.shock_covariance.diagonal()
    idle = [f"'{axes.shocks[shock]}'" for shock in np.unique(problem.empirical.places[2]) if not variances[shock]]
    if idle and not problem.transformation:
        message = f"the model's responses to {listed(idle)} are all 0, since an impulse is one standard deviation"
        raise ModelError(message, hint="give the shock a stderr in the shocks block, or a start value above 0")


def _plot(
    empirical: EmpiricalResponses, variances: np.ndarray, responses: np.ndarray, axes: Axes, output: Output
) -> None:
    """A weight of 1 is the default, and says nothing of a response's precision. So it gets no band."""
    data, reach = np.full((2, *responses.shape), np.nan)
    data[empirical.places] = empirical.values
    reach[empirical.places] = np.where(empirical.weights.diagonal() == 1, np.nan, _BAND * np.sqrt(variances))
    periods = np.arange(1, len(responses) + 1)
    for shock, name in enumerate(axes.shocks):
        columns = zip(axes.observed, responses[..., shock].T, data[..., shock].T, reach[..., shock].T, strict=True)
        panels = [
            Panel(variable, periods, {"data": own, "model": model}, 0.0, (own - half, own + half), dotted=["data"])
            for variable, model, own, half in columns
            if not np.isnan(own).all()
        ]
        output.plot(f"{output.name}_matched_irf_{name}", panels, f"Responses to {name}, with the data's 95% band")
