"""`model_comparison`: posterior odds, from the marginal densities in the results files of estimated models."""

from __future__ import annotations

import math
from pathlib import PurePosixPath

import numpy as np

from dynpy.commands.catalog.spec import Options, text
from dynpy.commands.estimation.posterior.folders import Folders, variables_in
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import ModelError
from dynpy.report.tables import Table
from dynpy.syntax.expressions import Expr, Listing
from dynpy.syntax.statements import Command, Option

# Each estimator's field in `oo_.MarginalDensity`, its name, and what gives it.
_ESTIMATORS = {
    "laplace": ("LaplaceApproximation", "Laplace approximation", "priors, and a mode with a positive definite Hessian"),
    "modifiedharmonicmean": ("ModifiedHarmonicMean", "Modified Harmonic Mean Estimator", "mh_replic above 0"),
}
_OF_PARTICLES = "MarginalDensity.hssmc"
_FIELDS = ("Prior", "Log_Marginal_Density", "Bayes_Ratio", "Posterior_Model_Probability")
_ROWS = ("Priors", "Log Marginal Density", "Bayes Ratio", "Posterior Model Probability")


def model_comparison(session: Session, command: Command, options: Options) -> None:
    field, title, needs = _ESTIMATORS[options.get("marginal_density", "laplace")]
    folders, names, weights, densities = Folders.of(session), [], [], []
    for argument in command.arguments:
        path, weight = _weighted(argument, session.evaluator)
        is_this_run = str(path) == folders.name and session.oo.get("MarginalDensity")
        oo = session.oo if is_this_run else _results(path, folders)
        if oo.get(key := f"MarginalDensity.{field}") is None and oo.get(_OF_PARTICLES) is not None:
            session.output.note(f"The marginal density of '{path}' is that of its sequential Monte Carlo.")
            key = _OF_PARTICLES
        if oo.get(key) is None or not math.isfinite(density := oo.number(key)):
            raise ModelError(f"the results of '{path}' hold no {title}", argument.at, f"estimate it with {needs}")
        names.append(path.name)
        weights.append(weight)
        densities.append(density)
    if len(set(names)) < len(names):
        raise ModelError("two of the models have the same name", hint="list each once, and give each its own name")
    priors = np.array(weights) / sum(weights)
    if not math.isclose(sum(weights), 1) and set(weights) != {1}:
        session.warn("the models' prior probabilities do not add up to 1, so they are scaled", command.at)
    odds = np.log(priors) + densities
    chances = np.exp(odds - odds.max())
    values = np.array([priors, densities, np.exp(odds - odds[0]), chances / chances.sum()])
    session.oo["Model_Comparison"] = {
        name: dict(zip(_FIELDS, column, strict=True)) for name, column in zip(names, values.T, strict=True)
    }
    table = session.output.tables["model_comparison"] = Table(_ROWS, names, values, "Model")
    session.output.show(f"Model Comparison (based on {title})", table, "model_comparison", ".6f")


def _weighted(argument: Expr, evaluator: Evaluator) -> tuple[PurePosixPath, float]:
    file, weight = argument.items if isinstance(argument, Listing) else (argument, None)
    name = text(Option("model_comparison", file, at=argument.at)).replace("\\", "/")
    if not 0 < (prior := 1.0 if weight is None else evaluator.number(weight, "a prior probability")) < math.inf:
        raise ModelError(f"the prior probability of '{name}' must be positive", argument.at, f"write {name}(0.5)")
    return PurePosixPath(name.removesuffix(".mod").removesuffix(".dyn")), prior


def _results(model: PurePosixPath, folders: Folders) -> Struct:
    """Dynare 4 kept the file beside the model."""
    name = f"{model.name}_results.mat"
    places = [folder / it / name for it in (model / "Output", model.parent) for folder in folders.searched]
    if not (path := next((path for path in places if path.is_file()), None)):
        raise ModelError(f"there is no file {model}/Output/{name}", hint=f"run {model}.mod first")
    return Struct.of(variables_in(path).get("oo_") or {}, f"oo_ of {name}")
