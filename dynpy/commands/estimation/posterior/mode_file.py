"""`MODEL_mode.mat`, in Dynare's layout: `xparam1`, `hh`, `parameter_names` and `fval`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dynpy.commands.estimation.posterior.by_parameter import named
from dynpy.commands.estimation.posterior.folders import Folders, check_format
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.problem import EstimationProblem
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.messages.wording import listed

MODE_FORMAT = 1
_BOUND_ROUNDING = 1e-6  # two programs place a prior's far quantile this far apart


@dataclass(frozen=True, eq=False)
class StoredMode:
    values: np.ndarray
    hessian: np.ndarray | None = None  # only if the file is for these very parameters
    log_density: float | None = None


def mode_variables(
    names: Sequence[str], values: np.ndarray, hessian: np.ndarray | None, log_density: float
) -> dict[str, Any]:
    return {
        "xparam1": values,
        "hh": hessian,
        "parameter_names": names,
        "fval": -log_density,
        "dynpy_format": MODE_FORMAT,
    }


def start_values(session: Session, problem: EstimationProblem) -> np.ndarray:
    return (stored_mode(session, problem) or StoredMode(problem.start)).values


def stored_mode(session: Session, problem: EstimationProblem) -> StoredMode | None:
    if not (name := "".join(session.options.texts("mode_file"))):
        return None
    stored = Folders.of(session).read(name, "mode_file")
    check_format(stored, "dynpy_format", MODE_FORMAT)
    if not (found := stored.vector("xparam1")).size:
        raise ModelError(
            f"{stored.name} holds no mode: it lacks the variable xparam1", hint="name a MODEL_mode.mat file"
        )
    places = _places(stored, len(found), problem, session.warn)
    values = np.where(places >= 0, found[places], problem.start)
    inside = np.clip(values, problem.lower, problem.upper)
    values = np.where(np.isclose(values, inside, rtol=_BOUND_ROUNDING, atol=0), inside, values)
    if sorted(places) != list(range(len(found))):
        return StoredMode(values)
    hessian = stored.matrix("hh")
    return StoredMode(
        values,
        hessian[np.ix_(places, places)] if hessian.shape == (len(found),) * 2 else None,
        -stored.number("fval") if stored.vector("fval").size == 1 else None,
    )


def _places(stored: Struct, count: int, problem: EstimationProblem, warn: Warn) -> np.ndarray:
    """Where the file has each parameter; -1 if it has not. An old file has no names, and then the order counts."""
    names = stored.texts("parameter_names")
    if len(names) != count:
        if count != len(problem.names):
            message = (
                f"{stored.name} has {count} values and no names, and {len(problem.names)} parameters are estimated"
            )
            raise ModelError(message, hint="remove mode_file, and let mode_compute find the mode")
        return np.arange(count)
    places = np.array([names.index(name) if name in names else -1 for name in problem.names])
    if (places < 0).all():
        message = f"{stored.name} is for other parameters: {listed(names)}"
        raise ModelError(message, hint="name this model's own mode file, or remove mode_file")
    if (places < 0).any():
        message = f"{stored.name} has no value for {named(problem.parameters, places < 0)}, so the start value is used"
        warn(message, hint="set mode_compute above 0, to find the mode of the present parameters")
    if unused := [f"'{name}'" for name in names if name not in problem.names]:
        warn(f"the value in {stored.name} of {listed(unused)} is not used, since that is not estimated here")
    return places
