"""Dynare's `prior`: what the priors say, of the parameters and of the model, before there are data."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from dynpy.commands.estimation.identification import inputs
from dynpy.commands.estimation.identification.stability_reports import OUTCOME_WORDS
from dynpy.commands.estimation.posterior.by_parameter import labels
from dynpy.commands.estimation.posterior.figures import plot_priors
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.functions import estimated_parameters
from dynpy.commands.matlab_functions.estimates import prior_table
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.moments import Tolerances
from dynpy.discrete.perturbation.moments import theoretical_moments
from dynpy.estimation.mode.search import find_mode
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution
from dynpy.estimation.stability import Outcome
from dynpy.matlab.arrays import text
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import SolveError, did_you_mean
from dynpy.model.failures import Failure, or_raise
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array, check_size
from dynpy.report.tables import Table

_USUAL_DRAWS = 20_000
_START_DRAWS = 1000
_FEWER = "lower options_.prior_mc"
_UNSOLVED = "prior simulate says why draws fail, and sensitivity which parameters decide it"


def prior(session: Session, *given: Value) -> None:
    """It changes neither `M_` nor `oo_`."""
    words, choices = [text(word).lower() for word in given], f"write prior and one of: {', '.join(_TASKS)}"
    for word in (word for word in words if word not in _TASKS):
        raise MatlabError(f"prior has no option '{word}'", did_you_mean(word, _TASKS) or choices)
    if not words:
        session.console.line(choices.capitalize())
        return
    if not any(one.prior for one in estimated_parameters(session)):
        raise MatlabError("prior needs priors", "put an estimated_params block with priors above it")
    with inputs.own_options(session, {}):
        observed = session.options.texts("varobs")
        problem = inputs.problem_without_data(session, observed, estimated_parameters(session), needs_starts=False)
        for word in words:
            _TASKS[word](session, problem)


def show_table(session: Session, problem: EstimationProblem) -> None:
    session.console.table("PRIORS", prior_table(session), ".4f")


def plot(session: Session, problem: EstimationProblem) -> None:
    plot_priors(problem, session.output)


def _show(output: Output, name: str, title: str, table: Table) -> None:
    output.tables[name] = table
    output.console.table(title, table, ".4f")


def _draws(random: np.random.Generator, problem: EstimationProblem, count: int) -> Array:
    check_size(count * len(problem.priors), "the draws from the prior", _FEWER)
    return inputs.from_priors(problem, random.random((count, len(problem.priors))))


def solved_draws(session: Session, problem: EstimationProblem) -> Iterator[Solution | Failure]:
    count = _USUAL_DRAWS if session.options.get("prior_mc") is None else session.options.whole("prior_mc", 1)
    return inputs.solved_in_turn(session.console, problem, _draws(session.host.random, problem, count), "prior")


def simulate(session: Session, problem: EstimationProblem) -> None:
    counts, restricted = dict.fromkeys(Outcome, 0), 0
    for solution in solved_draws(session, problem):
        if isinstance(solution, Failure):
            counts[Outcome.of(solution)] += 1
        elif _is_allowed(problem, solution):
            counts[Outcome.UNIQUE] += 1
        else:
            restricted += 1
    shares = {OUTCOME_WORDS[outcome][0]: count for outcome, count in counts.items()}
    shares["restrictions broken"] = restricted
    values = np.array([*shares.values()])[:, None] / (total := sum(shares.values()))
    _show(session.output, "prior_mass", f"OUTCOMES of {total:,} draws", Table([*shares], ["share"], values, "outcome"))
    session.console.line(f"\nPrior mass = {values[0, 0]:.5g}")


def _is_allowed(problem: EstimationProblem, solution: Solution) -> bool:
    return not any(isinstance(term(solution), Failure) for term in problem.system_priors)


def moments_of(session: Session) -> tuple[list[str], Callable[[Solution], tuple[Array, Array]]]:
    """The declared variables, and how to get their means and covariances."""
    if session.definition.file.continuous:
        raise unsupported("prior moments, in a continuous-time model,", "use stoch_simul at chosen values")
    names, tolerances = list(session.symbols.names(Kind.ENDOGENOUS)), Tolerances.read(session.options)

    def moments(solution: Solution) -> tuple[Array, Array]:
        rule, shocks = solution.rule, solution.shock_covariance
        found = theoretical_moments(rule, tolerances.stationary_part(rule, shocks), shocks, np.arange(len(names)), 0)
        return found.mean, found.covariance

    return names, moments


def show_moments(session: Session, problem: EstimationProblem) -> None:
    """A prior that has no single peak inside its bounds stands at its mean."""
    names, moments = moments_of(session)
    bounded = zip(problem.priors, problem.lower, problem.upper, strict=True)
    values = np.array([one.mode if lower < one.mode < upper else one.mean for one, lower, upper in bounded])
    mean, covariance = moments(or_raise(problem.solve(values)))
    columns = np.column_stack([mean, np.sqrt(covariance.diagonal()), covariance.diagonal()])
    table = Table(names, ["mean", "std. dev.", "variance"], columns, "variable")
    _show(session.output, "prior_moments", "MOMENTS at the prior mode", table)
    _show(
        session.output,
        "prior_covariances",
        "COVARIANCES at the prior mode",
        Table(names, names, covariance, "variable"),
    )


def show_distribution(session: Session, problem: EstimationProblem) -> None:
    names, moments = moments_of(session)
    solved = (it for it in solved_draws(session, problem) if not isinstance(it, Failure) and _is_allowed(problem, it))
    found = []
    for solution in solved:
        found.append(moments(solution))
        check_size(len(found) * len(names) ** 2, "the covariances of the draws", _FEWER)
    if len(found) < 2:
        raise SolveError("fewer than two draws from the prior have a unique stable solution", hint=_UNSOLVED)
    means, covariances = (np.stack(it, axis=-1) for it in zip(*found, strict=True))
    upper = np.triu_indices(len(names))
    pairs = [f"{names[row]}, {names[column]}" for row, column in zip(*upper, strict=True)]
    for name, rows, draws in (("means", names, means), ("covariances", pairs, covariances[upper])):
        columns = np.column_stack([draws.mean(axis=1), draws.std(axis=1, ddof=1)])
        title = f"PRIOR OF THE {name.upper()}, from {len(found):,} draws that solve"
        _show(session.output, f"prior_of_{name}", title, Table(rows, ["mean", "std. dev."], columns, "variable"))
    folders, stored = Folders.of(session), {"FirstOrderMoments": means, "SecondOrderMoments": covariances}
    folders.save({f"prior/{folders.name}_endogenous_variables_prior_draws.mat": stored})


def optimize(session: Session, problem: EstimationProblem) -> None:
    def density(values: Array) -> float:
        return -math.inf if isinstance(found := problem.before_data(values), Failure) else found[0]

    with session.console.muted():
        start = next((x for x in _draws(session.host.random, problem, _START_DRAWS) if math.isfinite(density(x))), None)
        if start is None:
            raise SolveError(f"none of {_START_DRAWS:,} draws from the prior solves", hint=_UNSOLVED)
        problem.anchor_at(start)
        peak = find_mode(Surface(density, problem.lower, problem.upper, problem.spread), start)
    columns = np.column_stack([start, [one.mode for one in problem.priors], peak.point.x])
    table = Table(labels(problem.parameters), ["start", "prior mode", "optimum"], columns, "parameter")
    _show(session.output, "prior_optimum", "PEAK OF THE PRIOR, where the model solves", table)
    if not peak.converged:
        session.interpreter.warn("the search for the prior's peak did not converge", _UNSOLVED)


_TASKS = {
    "table": show_table,
    "moments": show_moments,
    "moments(distribution)": show_distribution,
    "simulate": simulate,
    "optimize": optimize,
    "plot": plot,
}
