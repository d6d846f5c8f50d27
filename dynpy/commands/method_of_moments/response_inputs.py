"""Reads a session into the problem of matching impulse responses."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import PurePosixPath
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.data.series import UNDATED
from dynpy.commands.estimation.dataset import Dataset, describe_dataset, observed
from dynpy.commands.method_of_moments.blocks import stored_rows
from dynpy.commands.method_of_moments.inputs import estimated_model, observed_column, order_of, require_enough
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.matching.model_moments import standard_draws
from dynpy.estimation.matching.responses import EmpiricalResponses, ResponseMethod, ResponseProblem, Transformation
from dynpy.estimation.matching.weighting import dependent
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.solution import Solution, rejection
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import check_size

if TYPE_CHECKING:
    from dynpy.matlab.interpreter import Interpreter

Entry = tuple[int, int, int]  # a shock, an observable and a period from 0, which is how Dynare orders them
_WEIGHT_COLUMNS = ("variable1", "periods1", "shock1", "variable2", "periods2", "shock2", "weights")
_SET_BY_MATLAB = "check the MATLAB line that last set it"


class Axes:
    """The names behind entries."""

    def __init__(self, session: Session) -> None:
        self.observed, self.shocks = observed(session), session.symbols.names(Kind.EXOGENOUS)

    def label(self, entry: Sequence[int]) -> str:
        return f"{self.observed[entry[1]]} {self.shocks[entry[0]]} ({entry[2] + 1})"

    def entries(self, row: Struct, periods: np.ndarray, ending: str = "") -> list[Entry]:
        variable, shock = ("".join(row.texts(cell + ending)) for cell in ("variable", "shock"))
        if shock not in self.shocks or not ((periods >= 1) & (periods % 1 == 0)).all():
            raise ModelError(f"{row.name} does not describe a response", hint=_SET_BY_MATLAB)
        column = observed_column(variable, self.observed, row.name.removeprefix("M_.").partition("(")[0])
        return [(self.shocks.index(shock), column, int(period) - 1) for period in periods]


def read_problem(session: Session) -> ResponseProblem:
    names = tuple(observed(session))
    describe_dataset(no_data := Dataset(names, np.full((1, len(names)), np.nan), 1, UNDATED), False, session.globals)
    return response_problem(session, estimated_model(session, no_data))


def response_problem(session: Session, base: EstimationProblem) -> ResponseProblem:
    options, order, empirical = session.options, order_of(session), _empirical(session.M, Axes(session), session.warn)
    if not base.bayesian:
        require_enough(len(empirical.values), base, "responses")
    options.update({"irf": empirical.horizon, "mom.mom_nbr": len(empirical.values)})
    burn_in, paths, shocks = options.whole("drop"), options.whole("replic", 1), len(base.model.shocks.calibrated)
    periods = burn_in + empirical.horizon if order > 1 else 0
    background = standard_draws(options.whole("mom.seed"), [(periods, paths * shocks)])[0]
    relative, pruning = options.flag("relative_irf"), options.flag("pruning")
    method = ResponseMethod(order, relative, pruning, burn_in, background.reshape(periods, paths, shocks))
    return ResponseProblem(base, empirical, method, authors_transformation(session))


def _empirical(M: Struct, axes: Axes, warn: Warn) -> EmpiricalResponses:
    """A later line replaces an earlier one. As in Dynare, a value that is NaN is not matched."""
    given: dict[Entry, tuple[float, float]] = {}
    repeated: list[str] = []
    for row in stored_rows(M, "matched_irfs", ("variable", "shock", "parts")):
        for part in stored_rows(row, "parts", ("periods", "values", "weights")):
            entries = axes.entries(row, part.vector("periods"))
            values, weights = (_spread(part, cell, len(entries)) for cell in ("values", "weights"))
            for entry, value, weight in zip(entries, values, weights, strict=True):
                if entry in given:
                    repeated.append(axes.label(entry))
                given[entry] = value, weight
    if repeated:
        message = f"matched_irfs gives {listed(repeated)} more than once, and the last value counts"
        warn(message, hint="look for periods that overlap")
    if not (entries := sorted(entry for entry, (value, _) in given.items() if not np.isnan(value))):
        hint = "add a block such as: matched_irfs; var y; varexo e; periods 1:4; values (v); end;"
        raise ModelError("there are no responses to match", hint=hint)
    check_size(len(entries) ** 2, "the weights of the responses", "match fewer periods")
    values, diagonal = np.array([given[entry] for entry in entries]).T
    if infinite := [axes.label(entry) for entry in entries if np.isinf(given[entry][0])]:
        message = f"matched_irfs gives no finite value for {listed(infinite)}"
        raise ModelError(message, hint="write NaN to leave a response out")
    weights = np.diag(diagonal)
    _enter_weights(weights, entries, M, axes, warn)
    if (marked := dependent(weights)).any():
        wrong = listed(axes.label(entry) for entry, is_marked in zip(entries, marked, strict=True) if is_marked)
        hint = "make each weight positive and finite, and larger than those off the diagonal; or leave that period out"
        raise ModelError(f"the weighting matrix is not positive definite at {wrong}", hint=hint)
    shocks, columns, periods = np.array(entries).T
    return EmpiricalResponses((periods, columns, shocks), values, weights)


def _enter_weights(weights: np.ndarray, entries: Sequence[Entry], M: Struct, axes: Axes, warn: Warn) -> None:
    places, unmatched = {entry: place for place, entry in enumerate(entries)}, set[Entry]()
    for row in stored_rows(M, "matched_irfs_weights", _WEIGHT_COLUMNS):
        firsts = axes.entries(row, row.vector("periods1"), "1")
        seconds = axes.entries(row, row.vector("periods2", len(firsts)), "2")
        for first, second, weight in zip(firsts, seconds, _spread(row, "weights", len(firsts)), strict=True):
            if missing := {first, second} - places.keys():
                unmatched |= missing
            else:
                weights[places[first], places[second]] = weights[places[second], places[first]] = weight
    if unmatched:
        message = (
            f"matched_irfs gives no value for {listed(map(axes.label, sorted(unmatched)))}, so its weight is unused"
        )
        warn(message, hint="give the value, or remove the line of matched_irfs_weights")


def _spread(row: Struct, cell: str, count: int) -> np.ndarray:
    return np.broadcast_to(values if (values := row.vector(cell)).size == 1 else row.vector(cell, count), count)


def authors_transformation(session: Session) -> Transformation | None:
    if not (written := "".join(session.options.texts("mom.irf_matching_file.name"))):
        return None
    path, interpreter = PurePosixPath(written.replace("\\", "/").removesuffix(".m")), session.interpreter
    if path.parent.name and not interpreter.has_function(path.name):
        interpreter.call("addpath", [str(path.parent)], 0)
    if not interpreter.has_function(path.name):
        hint = "put it beside the model, or name its folder too"
        raise ModelError(f"there is no file '{path}.m', which irf_matching_file names", hint=hint)
    return partial(_transformed, interpreter, path.name, session.M.value, session.options.value)


def _transformed(
    interpreter: Interpreter,
    name: str,
    model: dict[str, Value],
    options: Value,
    responses: np.ndarray,
    solution: Solution,
) -> np.ndarray | Failure:
    """The function sees an `M_` that holds the estimates."""
    point = solution.point
    M = model | from_python({"params": point.parameters, "Sigma_e": solution.shock_covariance})
    shape = responses.shape if responses.shape[2] > 1 else responses.shape[:2]  # MATLAB has no last axis of length 1
    arguments = [from_python(responses.reshape(shape).copy()), M, options, from_python(point.y)]
    changed, failed = interpreter.call(name, arguments, 2)
    if np.any(failed):
        return rejection(f"{name}.m sets its error indicator", hint="start from values that it allows")
    values = np.atleast_3d(changed)
    if values.dtype.kind not in "fc" or values.shape[1:] != responses.shape[1:] or len(values) < len(responses):
        message = f"{name}.m must return an array of the size that it is given, {' by '.join(map(str, shape))}"
        raise ModelError(message, hint="change the responses in place, as in irfs(:, j, k) = cumsum(irfs(:, j, k));")
    return np.where(values.imag == 0, values.real, np.nan)[: len(responses)]
