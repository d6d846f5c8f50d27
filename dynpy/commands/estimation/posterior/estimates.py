"""The posterior of the parameters themselves, and the marginal density of the data."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.posterior import figures
from dynpy.commands.estimation.posterior.by_parameter import show_estimates, store_fields
from dynpy.commands.estimation.posterior.draws import Particles, Sample
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode import Mode
from dynpy.commands.estimation.posterior.mode_file import mode_variables
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.summaries import harmonic_means, kernel_density, mean_and_covariance, summarise
from dynpy.messages.diagnostics import Place

_FIELDS = {"mean": "mean", "hpdinf": "lower", "hpdsup": "upper", "median": "median", "variance": "variance"}
_UNSTEADY = 1.0  # the range of the log marginal density over the ellipsoids that is worth a warning
_MISSED_PEAK = 0.1


def report_priors(problem: EstimationProblem, options: Struct, oo: Struct, output: Output) -> None:
    mean, mode, std, first, second = np.array([(p.mean, p.mode, p.std, p.a, p.b) for p in problem.priors]).T
    hyperparameters = {"first": first, "second": second}
    oo["prior"] = {"mean": mean, "mode": mode, "variance": np.diag(std**2), "hyperparameters": hyperparameters}
    if options.flag("plot_priors") and output.draws:
        figures.plot_priors(problem, output)


def report_estimates(session: Session, run: Run, draws: Sample, mode: Mode | None) -> np.ndarray:
    """Returns the posterior mean."""
    problem, oo, output, coverage = run.problem, session.oo, session.output, session.options.number("mh_conf_sig")
    mean, covariance = mean_and_covariance(draws.kept)
    oo["posterior.metropolis"] = {"mean": mean, "Variance": covariance}
    output.note("ESTIMATION RESULTS")
    _report_marginal_density(draws, oo, output, run.command.at)
    summaries, densities = [], []
    for index in range(len(mean)):
        summaries.append(summarise(series := draws.kept[:, :, index].ravel(), coverage))
        densities.append(kernel_density(series))
    columns = {field: np.array([getattr(one, name) for one in summaries]) for field, name in _FIELDS.items()}
    columns |= {"std": np.sqrt(columns["variance"]), "deciles": np.array([one.deciles for one in summaries])}
    curves = {"posterior_density": densities, "prior_density": list(map(figures.prior_curve, problem.priors))}
    store_fields(oo, problem.parameters, {f"posterior_{field}": it for field, it in columns.items()} | curves)
    interval = f"{100 * coverage:g}% HPD"
    shown = {"post. mean": mean, "post. s.d.": columns["std"]}
    show_estimates(
        output,
        problem.parameters,
        shown | {f"{interval} inf": columns["hpdinf"], f"{interval} sup": columns["hpdsup"]},
        "posterior",
    )
    best = np.unravel_index(np.argmax(draws.values), draws.values.shape)
    highest, height = draws.kept[best], float(draws.values[best])
    if mode is None:
        store_fields(oo, problem.parameters, {"posterior_mode": highest, "posterior_std_at_mode": columns["std"]})
    elif height > mode.point.value + _MISSED_PEAK:
        message = f"the sampler found a log posterior of {height:.4f}, above the mode's {mode.point.value:.4f}"
        output.warn(message, run.command.at, f"search on from there: mode_file={output.name}_mh_mode, mode_compute=4")
    figures.plot_posteriors(problem, densities, mode.point.x if mode else highest, output)
    precision = np.linalg.pinv(covariance, 0, hermitian=True)
    at_mean = mode_variables(problem.names, mean, precision, problem.log_posterior(mean)) | {"SIGMA": covariance}
    at_best = mode_variables(problem.names, highest, precision, height)
    Folders.of(session).save_results({"mean": at_mean, "mh_mode": at_best})
    return mean


def _report_marginal_density(draws: Sample, oo: Struct, output: Output, at: Place) -> None:
    """The other sampler's estimate, from an earlier command, is removed."""
    if isinstance(draws, Particles):
        oo["MarginalDensity.hssmc"] = draws.log_marginal_density
        oo.store("MarginalDensity.ModifiedHarmonicMean", None)
        output.note(f"Log data density is {draws.log_marginal_density:.6f}.")
    else:
        oo["MarginalDensity.ModifiedHarmonicMean"] = _harmonic_mean(draws, output, at)
        oo.store("MarginalDensity.hssmc", None)


def _harmonic_mean(draws: Sample, output: Output, at: Place) -> float:
    estimates = harmonic_means(draws.kept, draws.values)
    known = estimates[np.isfinite(estimates)]
    value = float(known.mean()) if known.size else np.nan
    output.note(f"Log data density (Modified Harmonic Mean) is {value:.6f}.".replace("nan", "NaN"))
    if known.size and np.ptp(known) > _UNSTEADY:
        message = (
            f"the modified harmonic mean runs from {known.min():.2f} to {known.max():.2f} with its weighting function"
        )
        output.warn(message, at, "raise mh_replic before you compare models by it")
    return value
