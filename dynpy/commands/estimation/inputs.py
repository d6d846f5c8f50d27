"""Reads a session into an `EstimationProblem`, and writes estimates back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation import filter_blocks
from dynpy.commands.estimation.dataset import Dataset, read_dataset
from dynpy.commands.estimation.declarations import DeclaredRows
from dynpy.commands.estimation.parameter_list import bayestopt, declared_parameters, with_starts
from dynpy.commands.estimation.restrictions import system_priors
from dynpy.commands.estimation.state import Estimation, Run
from dynpy.commands.runtime.names import listed_names, places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.shocks.skewness import refuse_skewness
from dynpy.commands.steady_state.results import steady_state_table
from dynpy.commands.stochastic.dr_struct import rule_fields
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.commands.stochastic.solving import rule_solver
from dynpy.commands.stochastic.state import Stochastic
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.discrete.solver import ModelSolver
from dynpy.estimation.filtering.options import FilterOptions, Start
from dynpy.estimation.observations import Observations
from dynpy.estimation.parameters import EstimatedCovariance, EstimatedParameter, Target
from dynpy.estimation.problem import EstimationProblem, Volatility
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import EstimatedModel, Solution
from dynpy.messages.diagnostics import ModelError, UnsupportedError
from dynpy.model.failures import or_raise
from dynpy.model.symbols import Kind
from dynpy.syntax.statements import Command

UNIVARIATE_ALGORITHMS = (2, 4)
_DIFFUSE_ALGORITHMS = (3, 4)
_OF_SHOCKS = (Target.SHOCK_DEVIATION, Target.SHOCK_CORRELATION)
_OF_ERRORS = (Target.ERROR_DEVIATION, Target.ERROR_CORRELATION)


def prepare_run(session: Session, command: Command, options: Options) -> Run:
    """Read the data and the declarations. Nothing is solved yet."""
    session.options["order"] = 1  # as in `stoch_simul`, the order is not inherited
    dataset = read_dataset(session, command.at)
    problem = build_problem(session, dataset, declared_parameters(session, dataset.names))
    session.globals["bayestopt_"] = bayestopt(problem.parameters, problem.lower, problem.upper)
    model, names = problem.model.layout, listed_names(command)
    if options.get("consider_only_observed"):
        names = list(dataset.names)
    elif options.get("consider_all_endogenous_and_auxiliary"):
        names = list(model.endogenous)
    return Run(problem, command, ListedVariables.of(model, names, session.options), options)


def build_problem(session: Session, dataset: Dataset, declared: Sequence[EstimatedParameter] = ()) -> EstimationProblem:
    """From the present values. With nothing `declared`, the vector is empty and the model is the calibrated one."""
    options, M = session.options, session.M
    refuse_other_filters(session)
    filtering = _filter_options(options, len(dataset.values))
    trunc = options.number("prior_trunc")
    solved = estimated_model(session, dataset, declared, filtering.start)
    calibrated = solved.calibrated() if DeclaredRows(session).struct.flag("use_calibration") else None
    solved.estimated = tuple(with_starts(declared, calibrated, trunc, session.warn))
    rows = places(dataset.names, solved.layout.endogenous, "an endogenous variable, as varobs needs")
    observations = Observations(dataset.names, rows, dataset.values, dataset.first_obs, options.flag("prefilter"))
    return EstimationProblem(
        solved,
        observations,
        filtering,
        prior_trunc=trunc,
        volatility=_volatility(M, options, session.symbols.names(Kind.EXOGENOUS), dataset),
        system_priors=list(system_priors(session, observations)),
    )


def estimated_model(
    session: Session, dataset: Dataset, declared: Sequence[EstimatedParameter], start: Start
) -> EstimatedModel:
    options, M, count = session.options, session.M, len(dataset.names)
    solver = None if session.definition.file.continuous else _for_filter(rule_solver(session), start, options)
    shocks = shock_draws(session).covariance
    errors = M.matrix("H", (count, count)) if M.vector("H").any() else np.zeros((count, count))
    covariances = (
        EstimatedCovariance(shocks, _correlation(M, "Correlation_matrix", shocks), declared, _OF_SHOCKS),
        EstimatedCovariance(errors, _correlation(M, "Correlation_matrix_ME", errors), declared, _OF_ERRORS),
    )
    if solver is None:
        from dynpy.commands.estimation.sampled_inputs import sampled_model

        return sampled_model(session, dataset, declared, covariances, start is Start.STATIONARY)
    return EstimatedModel(
        solver,
        declared,
        *covariances,
        in_logs=options.flag("loglinear"),
        slopes=filter_blocks.trend_slopes(options, solver.model, count),
        initial=filter_blocks.initial_levels(M, solver.model),
    )


def refuse_other_filters(session: Session) -> None:
    options = session.options
    refuse_skewness(session.M)
    switched_off = options.get("occbin.likelihood.status") is not None and not options.flag("occbin.likelihood.status")
    if (
        session.definition.statements("occbin_constraints")
        and session.definition.statements("occbin_setup")
        and not switched_off
    ):
        hint = "to filter with the linear model alone, set options_.occbin.likelihood.status = false; above"
        raise UnsupportedError("dynpy does not do OccBin's filter", hint=hint)
    for path, what in (("partial_information", "a filter under partial information"), ("dsge_var", "DSGE-VAR")):
        if options.flag(path):
            raise UnsupportedError(f"dynpy does not do {what}", hint=f"set options_.{path} = 0; above")


def _filter_options(options: Struct, periods: int) -> FilterOptions:
    algorithm, presample = options.whole("kalman_algo"), options.whole("presample")
    if options.flag("diffuse_filter") or algorithm in _DIFFUSE_ALGORITHMS:
        options["lik_init"] = Start.DIFFUSE.value
    if options.whole("lik_init", 1) > Start.WIDE_UNIT_ROOTS:
        raise ModelError("options_.lik_init must be from 1 to 5", hint="check the MATLAB line that last set it")
    if presample >= periods:
        raise ModelError(f"presample={presample} leaves none of the {periods} observations", hint="lower presample")
    skips = algorithm in UNIVARIATE_ALGORITHMS or options.flag("use_univariate_filters_if_singularity_is_detected")
    return FilterOptions(
        start=Start.KNOWN if options.flag("conditional_likelihood.status") else Start(options.whole("lik_init")),
        presample=presample,
        tolerance=options.number("kalman_tol"),
        diffuse_tolerance=options.number("diffuse_kalman_tol"),
        allow_singular=skips,
        wide_variance=options.number("Harvey_scale_factor"),
    )


def _for_filter(solver: ModelSolver, start: Start, options: Struct) -> ModelSolver:
    """A stationary start rejects unit roots."""
    if options.get("qz_criterium") is not None or start is not Start.STATIONARY:
        return solver
    settings = replace(solver.options, qz_criterium=2 - QZ_CRITERIUM)
    return ModelSolver(solver.model, solver.start, settings, solver.finder.given, solver.finder.warn)


def _correlation(M: Struct, field: str, covariance: np.ndarray) -> np.ndarray:
    return stored if (stored := M.matrix(field)).shape == covariance.shape else np.eye(len(covariance))


def _volatility(M: Struct, options: Struct, shocks: Sequence[str], dataset: Dataset) -> Volatility | None:
    if not options.flag("heteroskedastic_filter"):
        return None
    values, scales = filter_blocks.scheduled_deviations(M, shocks, dataset.first_obs, len(dataset.values))
    return Volatility(values, np.nan_to_num(scales, nan=1.0))


def last_run(session: Session) -> Run:
    if (run := session.states.of(Estimation).last_run) is None:
        raise ModelError("nothing has been estimated yet", hint="put an estimation command above")
    return run


def set_estimates(session: Session, problem: EstimationProblem, values: np.ndarray) -> Solution:
    """Make the vector the calibration of later commands, and store its steady state and rule."""
    solution, model = or_raise(problem.solve(values)), problem.model
    session.values.parameters = solution.point.parameters
    if model.shocks.is_estimated:
        matrix = model.shocks.at(values)
        session.M.update({"Sigma_e": matrix, "Correlation_matrix": model.shocks.correlation(values)})
        session.M["sigma_e_is_diagonal"] = not np.any(matrix - np.diag(matrix.diagonal()))
    if model.errors.is_estimated:
        session.M.update({"H": solution.error_covariance, "Correlation_matrix_ME": model.errors.correlation(values)})
    store_solution(session, solution)
    return solution


def store_solution(session: Session, solution: Solution) -> None:
    if isinstance(solution, SampledSolution):
        from dynpy.commands.estimation.sampled_inputs import store_sampled_solution

        store_sampled_solution(session, solution)
        return
    session.values.steady_state, session.oo["dr"] = solution.point.y, rule_fields(solution.rule)
    session.states.of(Stochastic).solution = None
    session.output.tables["steady_state"] = steady_state_table(session.symbols, solution.point.y)
