"""What `identification` was asked, and what it found at one vector."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.estimation.identification import collinearity
from dynpy.estimation.identification.analysis import Analysis, Criterion, Question
from dynpy.estimation.identification.ranks import Verdict
from dynpy.estimation.identification.strength import Information
from dynpy.estimation.parameters import EstimatedParameter
from dynpy.numerics.matrices.arrays import Array

WITH_NUMBERS = (Criterion.MOMENTS, Criterion.REDUCED_FORM)  # the criteria whose features are Dynare's, row by row


@dataclass(frozen=True)
class Request:
    lags: int
    periods: int
    strength: bool
    largest_set: int  # of the collinearity patterns; 0 for none
    normalised: bool
    draws: int
    uniform: bool  # whether draws are even over each prior's range

    @classmethod
    def of(cls, options: Options) -> Request:
        return cls(
            options.get("ar", 1),
            options.get("periods", 300),
            not options.get("no_identification_strength"),
            options.get("max_dim_cova_group", 2) if options.get("advanced") else 0,
            options.get("normalize_jacobians", True),
            options.get("prior_mc", 1),
            options.get("prior_range", False),
        )


@dataclass(frozen=True, eq=False)
class Findings:
    parameters: Sequence[EstimatedParameter]
    question: Question
    request: Request
    analysis: Analysis
    information: Information | None = None
    elsewhere: Verdict | None = None  # the spectrum's at a nearby vector, if it finds fault with this one

    @cached_property
    def slopes(self) -> dict[Criterion, Array]:
        jacobians = self.analysis.jacobians
        return {key: jacobians[key].without_noise(self.question.floors) for key in WITH_NUMBERS if key in jacobians}

    def normalised(self, criterion: Criterion) -> Array:
        slopes = self.slopes[criterion]
        return collinearity.by_largest_in_row(slopes) if self.request.normalised else slopes

    @cached_property
    def prior_deviations(self) -> Array:
        """Where a prior's is infinite, half the width of its middle 68%."""
        priors = [one.prior for one in self.parameters]
        return np.array([(it.std if np.isfinite(it.std) else it.spread) if it else np.nan for it in priors])

    @cached_property
    def sensitivities(self) -> dict[Criterion, Array]:
        """The effect of one prior standard deviation, or without priors of the parameter's own size."""
        if not self.information:
            return {}
        changes = np.where(np.isnan(self.prior_deviations), np.abs(self.analysis.values), self.prior_deviations)
        return {key: self.information.sensitivities(slopes) * changes for key, slopes in self.slopes.items()}

    @cached_property
    def patterns(self) -> list[list[collinearity.Pattern]]:
        """By the size of the set, then by parameter."""
        if Criterion.MOMENTS not in self.slopes:
            return []
        sizes = range(1, min(self.request.largest_set, len(self.parameters) - 1) + 1)
        return [collinearity.closest_sets(self.slopes[Criterion.MOMENTS], size) for size in sizes]


@dataclass(frozen=True, eq=False)
class Draw:
    """The little that is kept of the findings at each draw from the prior."""

    values: Array
    verdicts: dict[Criterion, Verdict]
    collinearity: dict[Criterion, Array]
    sensitivities: dict[Criterion, Array]
    standard_errors: Array | None

    @classmethod
    def of(cls, found: Findings) -> Draw:
        cosines = {key: collinearity.with_all_others(found.normalised(key)) for key in found.slopes}
        errors = found.information.standard_errors if found.information else None
        return cls(found.analysis.values, found.analysis.verdicts, cosines, found.sensitivities, errors)
