"""`sensitivity`: solve the model over a sample of the prior, and sort the draws by what happens."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.identification import inputs
from dynpy.commands.estimation.identification.stability_reports import Sample, report_sample
from dynpy.commands.estimation.parameter_list import declared_parameters
from dynpy.commands.estimation.parameter_uses import check_parameter_uses
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode_file import StoredMode, stored_mode
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.covariance import observed_names
from dynpy.estimation.parameters import Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.stability import Outcome, even_shares
from dynpy.estimation.system_priors import Restrictions
from dynpy.messages.diagnostics import ModelError
from dynpy.model.failures import Failure
from dynpy.numerics.matrices.arrays import Array, Indices
from dynpy.report.console import Console
from dynpy.syntax.statements import Command

_DRAWS = 2048


def sensitivity(session: Session, command: Command, options: Options) -> None:
    if not options.get("stab", True):
        session.warn("with stab=0, sensitivity has nothing to do", command.at, "remove stab=0")
        return
    with inputs.own_options(session, options):
        names = session.options.texts("varobs") or observed_names(session.definition)
        declared = declared_parameters(session, names)
        if not any(one.target is Target.PARAMETER for one in declared):
            hint = "list the model's parameters in an estimated_params block, with priors or bounds"
            raise ModelError(f"{command.keyword} has no parameter to vary", hint=hint)
        check_parameter_uses(session.program, declared, session.warn)
        problem = inputs.problem_without_data(session, names, declared, needs_starts=False)
        restrictions = [term for term in problem.system_priors if isinstance(term, Restrictions)]
        # The shocks' sizes have no bearing on the roots, only on responses and moments.
        varied = np.flatnonzero([bool(restrictions) or one.target is Target.PARAMETER for one in declared])
        mode = None if _is_of_prior(options) else stored_mode(session, problem)
        draws, source = _draws(problem, varied, mode, session.host.random, options)
        sample = _solved(session.console, problem, restrictions, draws, varied)
        report_sample(session.output, sample, source, options)
        _save(Folders.of(session), sample, "prior" if _is_of_prior(options) else "mc")


def _is_of_prior(options: Options) -> bool:
    return options.get("pprior", True) and not options.get("neighborhood_width")


def _draws(
    problem: EstimationProblem, varied: Indices, mode: StoredMode | None, random: np.random.Generator, options: Options
) -> tuple[Array, str]:
    """A column for each of `varied`, and where they come from."""
    count, parameters = options.get("Nsam") or options.get("nsam", _DRAWS), [problem.parameters[k] for k in varied]
    shares = np.full((count, len(problem.parameters)), 0.5)
    shares[:, varied] = even_shares(count, len(varied), None if options.get("ilptau", True) else random)
    lower, upper, source = problem.lower, problem.upper, "spread evenly between the bounds"
    if width := options.get("neighborhood_width"):
        centre = mode.values if mode else inputs.calibration(problem)
        lower, upper = np.clip([centre - width * np.abs(centre), centre + width * np.abs(centre)], lower, upper)
        source = f"spread evenly within {width * 100:g}% of the {'mode' if mode else 'calibration'}"
    elif not _is_of_prior(options):
        return _around_mode(mode, problem, varied, shares[:, varied]), "from a normal distribution at the mode"
    elif problem.bayesian and not options.get("prior_range", True):
        return inputs.from_priors(problem, shares)[:, varied], "from the prior"
    elif problem.bayesian:
        source = "spread evenly over the priors' ranges (prior_range=0 draws from the priors themselves)"
    return inputs.from_ranges(parameters, lower[varied], upper[varied], shares[:, varied]), source


def _around_mode(mode: StoredMode | None, problem: EstimationProblem, varied: Indices, shares: Array) -> Array:
    """Without the draws that break a bound."""
    hint = "name an estimation's MODEL_mode file in mode_file"
    if not mode or mode.hessian is None:
        raise ModelError("pprior=0 needs a mode and its Hessian", hint=f"{hint}, or give neighborhood_width=0.2")
    try:
        factor = np.linalg.cholesky(np.linalg.inv(mode.hessian)[np.ix_(varied, varied)])
    except np.linalg.LinAlgError:
        raise ModelError("the Hessian in mode_file is not that of a peak", hint="give neighborhood_width=0.2") from None
    draws = mode.values[varied] + ndtri(shares) @ factor.T
    if not (inside := ((draws >= problem.lower[varied]) & (draws <= problem.upper[varied])).all(axis=1)).any():
        raise ModelError("every draw around the mode breaks a bound", hint="give neighborhood_width=0.2")
    return draws[inside]


def _solved(
    console: Console, problem: EstimationProblem, restrictions: Sequence[Restrictions], draws: Array, varied: Indices
) -> Sample:
    vectors = np.tile(inputs.calibration(problem), (len(draws), 1))
    vectors[:, varied] = draws
    outcomes, codes, meets = np.zeros(len(draws), dtype=int), np.zeros(len(draws)), np.zeros(len(draws), dtype=bool)
    for number, solution in enumerate(inputs.solved_in_turn(console, problem, vectors, "sensitivity")):
        if isinstance(solution, Failure):
            outcomes[number], codes[number] = Outcome.of(solution), solution.info
        else:
            meets[number] = not any(isinstance(term(solution), Failure) for term in restrictions)
    return Sample(problem.parameters, vectors, varied, outcomes, codes, meets if restrictions else None)


def _save(folders: Folders, sample: Sample, kind: str) -> None:
    """`MODEL/gsa/MODEL_prior.mat`, in Dynare's layout."""
    is_structural, unique = np.array([one.target is Target.PARAMETER for one in sample.parameters]), sample.unique
    sets = {
        "istable": unique,
        "iunstable": ~unique,
        "iindeterm": sample.outcomes == Outcome.INDETERMINATE,
        "ixun": sample.outcomes == Outcome.EXPLOSIVE,
        "iwrong": sample.outcomes >= Outcome.NO_STEADY_STATE,
        "irestriction": unique if sample.meets is None else sample.meets,
    }
    variables = {name: np.flatnonzero(marked)[None] + 1.0 for name, marked in sets.items()}
    variables |= {"lpmat": sample.vectors[:, is_structural], "lpmat0": sample.vectors[:, ~is_structural]}
    folders.save({f"gsa/{folders.name}_{kind}.mat": variables | {"infox": sample.codes}})
