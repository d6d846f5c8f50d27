"""The decompositions in `oo_`, and `squeeze_shock_decomposition`, which keeps only some variables' rows of them."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.names import listed_names, places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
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


def stored_rows(oo: Struct, path: str, rows: np.ndarray) -> np.ndarray:
    """[variable, source, period] for these places in y."""
    array = np.atleast_3d(oo.matrix(path))
    if oo.get(_KEPT) is None:
        return array[rows]
    kept = (oo.vector(_KEPT) - 1).tolist()
    if not set(rows.tolist()) <= set(kept):
        raise ModelError("squeeze_shock_decomposition has dropped a variable that is needed here", hint="squeeze later")
    return array[[kept.index(row) for row in rows.tolist()]]


def store_decompositions(oo: Struct, fields: dict[str, object]) -> None:
    """New ones have every row, so those that were squeezed cannot stay beside them."""
    if oo.get(_KEPT) is not None:
        for field in (HISTORICAL, INITIAL, *REALTIME.values(), _KEPT.partition(".")[0]):
            oo.store(field, None)
    oo.update(fields)


def squeeze_shock_decomposition(session: Session, command: Command, _: Options) -> None:
    oo, named = session.oo, places(listed_names(command), session.model.endogenous, "an endogenous variable")
    if not (rows := named if named.size else oo.vector(PLOTTED).astype(int) - 1).size:
        session.warn("nothing is squeezed, since no variable is listed or has been plotted", command.at, "list some")
        return
    paths = [HISTORICAL, INITIAL, *(f"{field}.{name}" for field in REALTIME.values() for name in oo.get(field) or ())]
    oo.update({path: stored_rows(oo, path, rows) for path in paths if oo.get(path) is not None})
    oo[_KEPT] = rows[None] + 1
