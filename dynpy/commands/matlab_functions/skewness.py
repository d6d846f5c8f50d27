"""Reading and setting the skewness of shocks from MATLAB code."""

from __future__ import annotations

from collections.abc import Sequence

from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.skewness import Triple, store_skewness, stored_skewness, triple
from dynpy.matlab.arrays import scalar, text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import did_you_mean
from dynpy.model.symbols import Kind, SymbolTable


def _shocks(symbols: SymbolTable, names: Sequence[Value]) -> Triple:
    known, wanted = symbols.names(Kind.EXOGENOUS), [text(name).strip() for name in names]
    if len(wanted) not in (1, 3):
        raise MatlabError(f"skewness is of one shock or of three, not of {len(wanted)}")
    for name in (name for name in wanted if name not in known):
        raise MatlabError(f"'{name}' is not a varexo", did_you_mean(name, known))
    return triple(list(map(known.index, wanted)))


def get_shock_skew_by_name(session: Session, *names: Value) -> float:
    return stored_skewness(session.M).get(_shocks(session.symbols, names), 0.0)


def set_shock_skew_value(session: Session, *inputs: Value) -> None:
    """The names, then the value."""
    store_skewness(session.M, {_shocks(session.symbols, inputs[:-1]): scalar(inputs[-1])})
