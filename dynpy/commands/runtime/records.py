"""What a run leaves for those who show it afterwards, whether it ends well or not."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field
from pathlib import Path

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.program import Shared
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct


@dataclass
class RunRecord:
    shared: Shared | None = None  # what earlier runs of a model file have compiled
    session: Session | None = None  # from the moment that there is one; of a script, the script's own


@dataclass(frozen=True)
class Outcome:
    """A model's results as they stand. In a script, the next model takes over the session's structs."""

    session: Session
    M: Struct
    oo: Struct
    output: Output

    @classmethod
    def of(cls, session: Session) -> Outcome:
        output = copy(session.output)
        output.tables, output.shown = dict(output.tables), dict(output.shown)
        found = {name: session.globals.get(name) for name in ("M_", "oo_")}  # MATLAB code may have cleared them
        M, oo = (Struct.of(value if isinstance(value, dict) else {}, name) for name, value in found.items())
        return cls(session, M, oo, output)


@dataclass
class CalledModels:
    """A lasting state of a script's session."""

    last: dict[Path, Outcome] = field(default_factory=dict)  # by model file
