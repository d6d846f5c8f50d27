"""`shock_groups` and `init2shocks`, which say how a figure gathers the parts of a decomposition."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.decomposition import DEFAULT_NAME
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.layout import has_model, series_layout
from dynpy.commands.runtime.names import listed_names, places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.arrays import texts
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import ModelError, did_you_mean
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Name, Text
from dynpy.syntax.statements import Command, RowsBlock


def shock_groups(session: Session, block: RowsBlock, options: Options) -> None:
    """Lines with the same label make one group."""
    groups: dict[str, list[str]] = {}
    for label, *cells in (row.cells for row in block.rows):
        assert isinstance(label, Text)
        for shock in (cell for cell in cells if isinstance(cell, Name)):
            if any(session.symbols.require(shock, Kind.EXOGENOUS).name in members for members in groups.values()):
                session.warn(f"'{shock.name}' is in two groups, and counts only in the first", shock.at, "remove one")
            else:
                groups.setdefault(label.value, []).append(shock.name)
    session.M[f"shock_groups.{options.get('name', DEFAULT_NAME)}"] = {
        f"group{number}": {"label": label, "shocks": np.array([members], dtype=object)}
        for number, (label, members) in enumerate(groups.items(), 1)
    }


def init2shocks(session: Session, block: RowsBlock, options: Options) -> None:
    pairs = []
    for variable, shock in (row.cells for row in block.rows):
        assert isinstance(variable, Name) and isinstance(shock, Name)
        session.symbols.require(variable, Kind.ENDOGENOUS)
        session.symbols.require(shock, Kind.EXOGENOUS)
        pairs.append(np.array([[variable.name, shock.name]], dtype=object))
    session.M[f"init2shocks.{options.get('name', DEFAULT_NAME)}"] = pairs


def inspect(session: Session, command: Command, options: Options) -> None:
    """For `dynpy check`: the variables and the blocks that a command names must exist."""
    if has_model(session):
        places(listed_names(command), series_layout(session).endogenous, "an endogenous variable")
    for option, keyword in (("use_shock_groups", "shock_groups"), ("init2shocks", "init2shocks")):
        if option in options:
            _block(session.M, keyword, options[option])


def grouped_shocks(M: Struct, name: str) -> dict[str, list[str]]:
    groups = (Struct.of(group, f"M_.shock_groups.{name}") for group in _block(M, "shock_groups", name).values())
    return {"".join(group.texts("label")): group.texts("shocks") for group in groups}


def attributed_starts(M: Struct, name: str) -> dict[str, str]:
    """The shock that each variable's initial value is put down to."""
    return {pair[0]: pair[1] for pair in map(texts, _block(M, "init2shocks", name).ravel())}


def _block(M: Struct, keyword: str, name: str) -> Value:
    if (block := M.get(f"{keyword}.{name}")) is None:
        hint = did_you_mean(name, M.get(keyword) or ()) or f"put a block {keyword}(name={name}) above"
        raise ModelError(f"there is no {keyword} block named '{name}'", hint=hint)
    return block
