"""The decompositions in `oo_`, and `squeeze_shock_decomposition`, which keeps only some variables' rows of them."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.layout import series_layout
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.names import listed_names, places
from dynpy.commands.runtime.session import Session
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.syntax.statements import Command

HISTORICAL, INITIAL = "shock_decomposition", "initval_decomposition"
REALTIME = {
    "history": "realtime_shock_decomposition",
    "conditional": "conditional_shock_decomposition",
    "forecast": "realtime_forecast_shock_decomposition",
    "revision": "realtime_conditional_shock_decomposition",
}
PLOTTED, _KEPT = "plot_shock_decomposition_info.i_var", "shock_decomposition_info.i_var"


def stored_rows(session: Session, path: str, rows: np.ndarray) -> np.ndarray:
    """[variable, source, period] for these places in y, even if they have been squeezed out of `oo_`."""
    kept = session.states.of(Estimation).unsqueezed
    if (
        len(whole := kept[path] if path in kept else np.atleast_3d(session.oo.matrix(path)))
        < series_layout(session).size
    ):
        message = f"oo_.{path} was squeezed in another run, so its rows cannot be told apart"
        raise ModelError(message, hint="compute the decomposition again")
    return whole[rows]


def store_decompositions(session: Session, fields: Mapping[str, object]) -> None:
    """New ones have every row, so those that were squeezed get theirs back. A field that is None is removed."""
    oo, state = session.oo, session.states.of(Estimation)
    oo.update(state.unsqueezed)
    oo.store(_KEPT.partition(".")[0], None)
    state.unsqueezed = {}
    for field, value in fields.items():
        oo.store(field, None if value is None else from_python(value))


def squeeze_shock_decomposition(session: Session, command: Command, _: Options) -> None:
    oo, named = session.oo, places(listed_names(command), series_layout(session).endogenous, "an endogenous variable")
    if not (rows := named if named.size else oo.vector(PLOTTED).astype(int) - 1).size:
        session.warn("nothing is squeezed, since no variable is listed or has been plotted", command.at, "list some")
        return
    paths = [HISTORICAL, INITIAL, *(f"{field}.{name}" for field in REALTIME.values() for name in oo.get(field) or ())]
    every_row = np.arange(max(session.M.whole("endo_nbr"), series_layout(session).size))
    whole = {path: stored_rows(session, path, every_row) for path in paths if oo.get(path) is not None}
    session.states.of(Estimation).unsqueezed = whole
    oo.update({path: array[rows] for path, array in whole.items()})
    oo[_KEPT] = rows[None] + 1
