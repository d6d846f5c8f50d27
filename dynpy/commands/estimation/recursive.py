"""One estimation for each of a range of `nobs`, or of `first_obs`."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.arrays import EMPTY
from dynpy.matlab.value_types import Value, cell_column
from dynpy.messages.diagnostics import ModelError

_AT_MODE = {"Mean": "forecast.Mean", "HPDinf": "forecast.HPDinf", "HPDsup": "forecast.HPDsup"}
_FROM_DRAWS = {
    **{name: f"MeanForecast.{name}" for name in _AT_MODE},
    "HPDTotalinf": "PointForecast.HPDinf",
    "HPDTotalsup": "PointForecast.HPDsup",
}


def ranges(options: Struct) -> dict[str, list[int]]:
    several = [name for name in ("nobs", "first_obs") if isinstance(options.get(name), np.ndarray)]
    if len(several) > 1:
        raise ModelError("nobs and first_obs cannot both be ranges", hint="grow the sample, or roll it, but not both")
    return {name: sorted(map(int, options.vector(name))) for name in several}


def has_several_samples(options: Struct) -> bool:
    return bool(ranges(options))


def estimate_each(session: Session, estimate: Callable[[], None]) -> None:
    """`oo_recursive_{k}` is `oo_` for the value k. Each search starts from the file's own values."""
    options, results = session.options, dict[int, Value]()
    ((name, numbers),) = ranges(options).items()
    mode_file, state = options.get("mode_file"), session.states.of(Estimation)
    state.ranging = True
    for number in numbers:
        session.console.line(f"\nESTIMATION WITH {name}={number}")
        options.update({name: number, "mode_file": mode_file})
        estimate()
        results[number] = session.oo.value
    state.ranging = False
    session.variables["oo_recursive_"] = cell_column(results.get(k, EMPTY) for k in range(1, numbers[-1] + 1)).T
    if options.whole("forecast"):
        session.oo["RecursiveForecast"] = _stacked([Struct.of(one, "oo_") for one in results.values()])


def _stacked(results: Sequence[Struct]) -> dict[str, dict[str, np.ndarray]]:
    """A row for each sample, and a column for each horizon."""
    sources = _AT_MODE if results[-1].get("MeanForecast") is None else _FROM_DRAWS
    return {
        field: {name: np.array([oo.vector(f"{path}.{name}") for oo in results]) for name in results[-1].get(path) or ()}
        for field, path in sources.items()
    }
