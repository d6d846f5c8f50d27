"""The estimated parameters that `estim_params_` describes, and `bayestopt_`, which describes them to MATLAB code."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.estimation.declarations import GROUPS, DeclaredRows
from dynpy.commands.estimation.dotted_priors import enter_dotted_priors
from dynpy.commands.estimation.state import Estimation, Subject
from dynpy.commands.runtime.session import Session
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.estimation.priors import SHAPES, Prior, make_prior
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import Diagnostic, ModelError, Place, UnsupportedError, Warn, error
from dynpy.messages.wording import listed
from dynpy.model.symbols import Kind, SymbolTable

_TARGETS = dict(zip(GROUPS, Target, strict=True))
_COUNTS = ("nvx", "nvn", "ncx", "ncn", "np")
_SHAPE_NAMES = {number: name for name, number in SHAPES.items()}
_PRIOR_FIELDS = ("mean", "std", "third", "fourth", "mode", "a", "b")  # p1 to p7


def declared_parameters(session: Session, observed: Sequence[str]) -> list[EstimatedParameter]:
    """In Dynare's order. A start value that the file does not give is NaN."""
    enter_dotted_priors(session)
    rows, state = DeclaredRows(session), session.states.of(Estimation)
    if state.refusal:
        raise UnsupportedError.of([state.refusal])
    found: list[EstimatedParameter] = []
    problems: list[Diagnostic] = []
    for group, count in zip(GROUPS, _COUNTS, strict=True):
        rows.struct[count] = len(rows.of(group))
        for row in rows.of(group).tolist():
            try:
                found.append(_parameter(group, row, session.symbols, observed, state.declared_at))
            except ModelError as failure:
                problems += failure.diagnostics
    if 0 < len(bare := [one for one in found if not one.prior]) < len(found):
        message = f"there is no prior for {listed(one.written for one in bare)}, though the others have one"
        problems.append(error(message, bare[0].at, "give each a prior; or none, for maximum likelihood"))
    if problems:
        raise ModelError.of(problems)
    return found


def _parameter(
    group: str, row: list[float], symbols: SymbolTable, observed: Sequence[str], places: Mapping[Subject, Place]
) -> EstimatedParameter:
    kind, count = GROUPS[group]
    known, (start, lower, upper, shape, *moments, jump_scale) = symbols.names(kind), row[count:]
    if not all(number in range(1, len(known) + 1) for number in row[:count]) or shape not in (0, *_SHAPE_NAMES):
        message = f"estim_params_.{group} has a row with a wrong index or prior shape"
        raise ModelError(message, hint="check the MATLAB line that last set it")
    numbers = list(map(int, row[:count]))
    names, at = tuple(known[number - 1] for number in numbers), places.get((group, frozenset(numbers)))
    if kind is Kind.ENDOGENOUS and (unseen := [name for name in names if name not in observed]):
        message = f"'{unseen[0]}' is not observed, so it has no measurement error"
        raise ModelError(message, at, "name a shock, or add the variable to varobs")
    lower, upper = -math.inf if math.isnan(lower) else lower, math.inf if math.isnan(upper) else upper
    indices = tuple(map((observed if kind is Kind.ENDOGENOUS else known).index, names))
    one = EstimatedParameter(_TARGETS[group], names, indices, start, lower, upper, None, jump_scale, at)
    if not lower < upper:
        message = f"the lower bound of '{one.written}', {lower:g}, is not below its upper bound, {upper:g}"
        raise ModelError(message, at, "the order is START, LOWER, UPPER; to fix a parameter, remove its line")
    return replace(one, prior=_prior(one, _SHAPE_NAMES[int(shape)], moments)) if shape else one


def _prior(one: EstimatedParameter, shape: str, values: Sequence[float]) -> Prior:
    try:
        return make_prior(shape, *values)
    except ModelError as failure:
        cause = failure.diagnostics[0]
        raise ModelError(f"'{one.written}' cannot have this prior: {cause.message}", one.at, cause.hint) from None


def with_starts(
    declared: Sequence[EstimatedParameter], calibrated: np.ndarray | None, prior_trunc: float, warn: Warn
) -> list[EstimatedParameter]:
    """A missing start is the prior's mean, or under `use_calibration` the `calibrated` value where it can be."""

    def start(one: EstimatedParameter, value: float) -> float:
        if not math.isnan(one.start):
            return one.start
        fallback = one.prior.mean if one.prior else math.nan
        if math.isnan(value) or (not value and one.target in (Target.SHOCK_DEVIATION, Target.ERROR_DEVIATION)):
            return fallback
        if one.prior and not (ends := one.prior.bounds(prior_trunc))[0] <= value <= ends[1]:
            message = (
                f"the calibrated value of '{one.written}', {value:g}, is outside its prior, so its mean is the start"
            )
            warn(message, one.at, "give a start value in estimated_params_init")
            return fallback
        return value

    values = [math.nan] * len(declared) if calibrated is None else calibrated.tolist()
    started = [replace(one, start=start(one, value)) for one, value in zip(declared, values, strict=True)]
    if missing := [one for one in started if math.isnan(one.start)]:
        message = f"maximum likelihood needs a start value for {listed(one.written for one in missing)}"
        hint = "write it after the name, or add 'estimated_params_init(use_calibration); end;'"
        raise ModelError(message, missing[0].at, hint)
    return started


def bayestopt(estimated: Sequence[EstimatedParameter], lower: np.ndarray, upper: np.ndarray) -> Value:
    """`lb` and `ub` are there for scripts that were written for Dynare 4."""
    fields = {
        "name": [one.name for one in estimated],
        "pshape": np.array([SHAPES[one.prior.shape] if one.prior else 0 for one in estimated]),
        "jscale": np.array([one.jump_scale for one in estimated]),
        "lb": lower,
        "ub": upper,
    }
    for number, name in enumerate(_PRIOR_FIELDS, 1):
        fields[f"p{number}"] = np.array([getattr(one.prior, name, math.nan) for one in estimated])
    return from_python(fields)
