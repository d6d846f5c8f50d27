"""Reads a session into a problem that has no data, and finds the vector to analyse."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.data.series import UNDATED
from dynpy.commands.estimation.dataset import Dataset
from dynpy.commands.estimation.inputs import build_problem
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.filtering.options import Start
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import ModelError
from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import Array

_IN_OPTIONS = {
    name: name for name in ("graph_format", "diffuse_filter", "prior_trunc", "loglinear", "mode_file", "interval")
}
_WITHOUT_DATA = {
    "order": 1,
    "lik_init": Start.DIFFUSE.value,  # so a unit root counts as stable
    "presample": 0,
    **dict.fromkeys(("prefilter", "endogenous_prior", "heteroskedastic_filter"), False),
    **dict.fromkeys(("conditional_likelihood.status", "occbin.likelihood.status"), False),
}


@contextmanager
def _holding(settings: Struct, values: Mapping[str, Any]) -> Iterator[None]:
    before = {field: settings.value.get(field) for field in (path.partition(".")[0] for path in values)}
    settings.update(values)
    try:
        yield
    finally:
        for field, value in before.items():
            settings.store(field, value)


@contextmanager
def own_options(session: Session, options: Options) -> Iterator[None]:
    """Puts the command's options in `options_` for as long as it runs."""
    fields = _IN_OPTIONS | {"tex": "TeX", "nograph": "nograph", "graph": "nograph"}
    with _holding(session.options, _WITHOUT_DATA | {to: options[it] for it, to in fields.items() if it in options}):
        yield


def every_parameter(session: Session) -> list[EstimatedParameter]:
    """Each shock's standard deviation, and each parameter that has a value."""
    shocks, names = (session.symbols.names(kind) for kind in (Kind.EXOGENOUS, Kind.PARAMETER))
    return [
        *(EstimatedParameter(Target.SHOCK_DEVIATION, (name,), (k,), math.nan) for k, name in enumerate(shocks)),
        *(
            EstimatedParameter(Target.PARAMETER, (name,), (k,), math.nan)
            for k, name in enumerate(names)
            if not math.isnan(session.values.parameters[k])
        ),
    ]


def problem_without_data(
    session: Session, observed: Sequence[str], declared: Sequence[EstimatedParameter], *, needs_starts: bool
) -> EstimationProblem:
    """Call it under `own_options`."""
    if not needs_starts:
        declared = [replace(one, start=0.0) if math.isnan(one.start) and not one.prior else one for one in declared]
    return build_problem(session, Dataset(tuple(observed), np.full((1, len(observed)), np.nan), 1, UNDATED), declared)


def from_priors(problem: EstimationProblem, shares: Array) -> Array:
    """A vector for each row of `shares`, which are uniform numbers. Each prior is cut to the problem's bounds."""
    columns = []
    for prior, column, lower, upper in zip(problem.priors, shares.T, problem.lower, problem.upper, strict=True):
        first, last = (_share_below(prior.quantile, end) for end in (lower, upper))
        columns.append(prior.quantile(first + column * (last - first)))
    return np.column_stack(columns)


def _share_below(quantile: Any, value: float) -> float:
    """By bisection, which also stays clear of 0 and 1."""
    share = 0.5
    for power in range(2, 45):
        share += 0.5**power if quantile(share) < value else -(0.5**power)
    return share


def from_ranges(parameters: Sequence[EstimatedParameter], lower: Array, upper: Array, shares: Array) -> Array:
    if endless := [one for one, width in zip(parameters, upper - lower, strict=True) if not math.isfinite(width)]:
        message = f"a uniform sample needs finite bounds, and there are none for {listed(it.written for it in endless)}"
        hint = "write prior_range=0, or raise prior_trunc" if endless[0].prior else "write NAME, START, LOWER, UPPER;"
        raise ModelError(message, endless[0].at, hint)
    return lower + shares * (upper - lower)
