"""Two models that were fitted to the same data: which one the data prefer, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.report.comparison.data import Rows
from dynpy.report.comparison.shown import Shown

Curve = tuple[np.ndarray, np.ndarray]
# Kass and Raftery (1995), by the logarithm of the Bayes factor. A smaller one is not worth a mention.
_STRENGTHS = ((5.0, "very strongly"), (3.0, "strongly"), (1.0, "mildly"))
_UNMEASURED = 2.0  # log points allowed for an error that nothing measures
_FAR_APART = 2.0  # posterior standard deviations
_CONVERGED = 1.05
_MOST_NAMED = 4


class Estimate(NamedTuple):
    mode: float
    centre: float  # the mean of the draws, or with none the mode
    spread: float
    lower: float  # of the 90% interval
    upper: float
    curve: Curve | None
    prior: Curve | None


class Sampled(NamedTuple):
    """The log marginal density from the draws."""

    method: str
    value: float
    error: float  # a standard error, or NaN
    draws: int
    rhat: float


@dataclass(frozen=True, eq=False)
class Fit:
    label: str
    file: str
    definition: ModelDefinition
    estimates: Mapping[str, Estimate]  # by the first model's labels
    likelihood: float  # its logarithm at the mode
    laplace: float | None  # None under maximum likelihood
    sampled: Sampled | None


class Evidence(NamedTuple):
    gap: float  # the second model's log density less the first's
    margin: float  # what the gap may be off by
    basis: str


@dataclass(frozen=True, eq=False)
class FitComparison:
    title: str
    fits: tuple[Fit, Fit]
    periods: int
    equations: Sequence[tuple[int | None, int | None]]
    remarks: Sequence[str]
    warnings: Sequence[str]

    @property
    def is_bayesian(self) -> bool:
        return self.fits[0].laplace is not None

    @property
    def laplace_gap(self) -> float:
        first, second = (fit.laplace for fit in self.fits)
        return math.nan if first is None or second is None else second - first

    @cached_property
    def evidence(self) -> Evidence:
        first, second = self.fits
        if not self.is_bayesian:
            penalty = (len(second.estimates) - len(first.estimates)) * math.log(self.periods) / 2
            basis = "maximised log likelihood" + ", less Schwarz's penalty for its parameters," * bool(penalty)
            return Evidence(second.likelihood - first.likelihood - penalty, _UNMEASURED, basis)
        if not (first.sampled and second.sampled):
            return Evidence(self.laplace_gap, _UNMEASURED, "log marginal density, by Laplace's approximation,")
        gap, margin = (
            second.sampled.value - first.sampled.value,
            2 * math.hypot(first.sampled.error, second.sampled.error),
        )
        if not self.has_converged or math.isnan(margin):
            margin = float(np.nanmax([margin, _UNMEASURED, abs(gap - self.laplace_gap)]))
        return Evidence(gap, margin, "log marginal density")

    @property
    def has_converged(self) -> bool:
        return not any(fit.sampled and fit.sampled.rhat > _CONVERGED for fit in self.fits)

    @cached_property
    def shifts(self) -> dict[str, float]:
        """How far each shared parameter moves, in posterior standard deviations. The largest comes first."""
        first, second = (fit.estimates for fit in self.fits)
        with np.errstate(all="ignore"):
            found = {
                name: float((other.centre - one.centre) * np.sqrt(2) / np.hypot(one.spread, other.spread))
                for name, one in first.items()
                if (other := second.get(name))
            }
        return dict(sorted(found.items(), key=lambda item: -np.nan_to_num(abs(item[1]))))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.shifts, *self.fits[0].estimates, *self.fits[1].estimates]))


def headline(found: FitComparison) -> str:
    gap, margin, _ = found.evidence
    if math.isnan(gap):
        return "No answer: a marginal density could not be computed."
    strength = next((word for least, word in _STRENGTHS if abs(gap) - margin >= least), None)
    if strength is None:
        return "The data do not choose between the two." if abs(gap) + margin < 3 else "It is too close to tell."
    caveat = "" if found.has_converged else ", though the chains have not converged"
    return f"The data {strength} favour the {found.fits[gap > 0].label} model{caveat}."


def details(found: FitComparison) -> list[str]:
    gap, margin, basis = found.evidence
    if math.isnan(gap):
        return ["Laplace's approximation needs a smooth peak, inside the bounds. Add --draws 20000.", *_moves(found)]
    lead = f"The {found.fits[gap > 0].label} model's {basis} is higher by {abs(gap):.1f}"
    if not found.is_bayesian:
        said = [f"{lead}.", "With no priors there is no marginal density, and only a gap of several points counts."]
    elif not all(fit.sampled for fit in found.fits):
        said = [f"{lead}.", f"Its error is not measured, so {margin:g} is allowed for it; --draws 20000 measures it."]
    else:
        said = [f"{lead}, give or take {margin:.1f}."]
        if not math.isnan(other := found.laplace_gap):
            side = "" if other * gap > 0 else ", for the other model"
            said.append(f"Laplace's approximation gives {abs(other):.1f}{side}.")
        said += ["More draws would narrow that."] * (not found.has_converged or abs(gap) - margin < 1 < margin)
    return [*said, *_moves(found)]


def _moves(found: FitComparison) -> list[str]:
    first, second = found.fits
    if not np.isfinite(list(found.shifts.values())).any():
        return []
    if not (far := [name for name, shift in found.shifts.items() if abs(shift) > _FAR_APART]):
        return [f"No estimate moves by more than {_FAR_APART:g} standard deviations."]
    pairs = [f"{name} from {first.estimates[name].centre:.3g} to {second.estimates[name].centre:.3g}" for name in far]
    count = f"{len(far)} of {len(found.shifts)} estimates move{'s' * (len(far) == 1)}"
    most = ", most of all" * (len(far) > _MOST_NAMED) or ":"
    return [
        f"From the {first.label} model to the {second.label} one, {count} by more than {_FAR_APART:g} standard"
        f" deviations{most} {listed(pairs[:_MOST_NAMED])}."
    ]


def densities(found: FitComparison) -> Rows:
    """A row for each model."""
    header = ["model", "log_likelihood_at_mode", "laplace", "from_draws", "monte_carlo_error", "draws", "largest_rhat"]
    rows = []
    for fit in found.fits:
        laplace = math.nan if fit.laplace is None else fit.laplace
        rows.append([fit.label, fit.likelihood, laplace, *(fit.sampled[1:] if fit.sampled else [math.nan] * 4)])
    return header, rows


def posteriors(found: FitComparison) -> Rows:
    """A row for each parameter. With no draws the mean is NaN, and the rest comes from the curvature at the mode."""
    fields = ("mode", "mean", "std", "lower", "upper")
    rows = []
    for name in found.names:
        rows.append([name, found.shifts.get(name, math.nan)])
        for fit in found.fits:
            one = fit.estimates.get(name)
            rows[-1] += [one.mode, one.centre if fit.sampled else math.nan, *one[2:5]] if one else [math.nan] * 5
    return ["parameter", "shift", *(f"{field}_{fit.label}" for fit in found.fits for field in fields)], rows


def shown_densities(found: FitComparison) -> Shown:
    def row(title: str, first: float, second: float) -> list[str]:
        return [title, *(_number(value, ".2f") for value in (first, second)), _number(second - first, "+z.2f")]

    first, second = found.fits
    rows = [row("Log likelihood at the mode", first.likelihood, second.likelihood)]
    if first.laplace is not None and second.laplace is not None:
        rows.append(row("Log marginal density, Laplace", first.laplace, second.laplace))
    if (one := first.sampled) and (other := second.sampled):
        errors = one.error, other.error, math.hypot(one.error, other.error)
        rows.append(row(f"Log marginal density, {one.method}", one.value, other.value))
        rows.append(["Its Monte Carlo error", *(_number(error, ".2f") for error in errors)])
        rows.append(["Draws kept", f"{one.draws:,}", f"{other.draws:,}", ""])
        rows.append(["Largest R-hat", _number(one.rhat, ".2f"), _number(other.rhat, ".2f"), ""])
    return Shown(f"Fit to {found.periods} periods", "densities.csv", ["", first.label, second.label, "gap"], rows)


def shown_posteriors(found: FitComparison) -> Shown:
    header, groups, rows = ["parameter"], [""], [[name] for name in found.names]
    for fit in found.fits:
        header += ["mean" if fit.sampled else "mode", "s.d.", "90% interval"]
        groups += [fit.label] * 3
        for row in rows:
            row += _cells(one) if (one := fit.estimates.get(row[0])) else ["", "", ""]
    rows = [[*row, _number(found.shifts.get(row[0], math.nan), "+z.1f")] for row in rows]
    title = f"{'Posteriors' if found.is_bayesian else 'Estimates'}, by their shift in standard deviations"
    return Shown(title, "posteriors.csv", [*header, "shift"], rows, [*groups, ""])


def _cells(one: Estimate) -> list[str]:
    """To the second digit of the standard deviation."""
    if not one.spread > 0:
        return [f"{one.centre:.4g}", "-", "-"]
    layout = f"z.{max(0, 1 - math.floor(math.log10(one.spread)))}f"
    return [f"{one.centre:{layout}}", f"{one.spread:{layout}}", f"{one.lower:{layout}} to {one.upper:{layout}}"]


def _number(value: float, layout: str) -> str:
    return format(value, layout) if math.isfinite(value) else "-"
