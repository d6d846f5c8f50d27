"""Expected regimes to and from `regime_history`, which lists each regime with the period in which it starts."""

from __future__ import annotations

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import Value, from_python, struct_row
from dynpy.messages.diagnostics import ModelError
from dynpy.model.calendar import MAX_PERIODS


def suffixes(constraints: int) -> list[str]:
    """The fields are `regime` and `regimestart` for one constraint, and numbered for two."""
    return [""] if constraints == 1 else [str(number + 1) for number in range(constraints)]


def regime_history(expected: list[np.ndarray]) -> Value:
    return struct_row(from_python(_record(binding)) for binding in expected)


def _record(binding: np.ndarray) -> dict[str, np.ndarray]:
    record: dict[str, np.ndarray] = {}
    for suffix, column in zip(suffixes(binding.shape[1]), binding.T, strict=True):
        states = np.append(column, False)
        starts = np.append(0, np.flatnonzero(np.diff(states)) + 1)
        record |= {f"regime{suffix}": states[None, starts], f"regimestart{suffix}": starts[None, :] + 1}
    return record


def read_regimes(struct: Struct, path: str, constraints: int) -> np.ndarray:
    """Whether each constraint binds, [period, constraint], from one element of a regime history."""
    columns = []
    for suffix in suffixes(constraints):
        states, starts = (struct.vector(f"{path}.{field}{suffix}") for field in ("regime", "regimestart"))
        lengths = np.diff(starts)
        if not states.size or states.size != starts.size or not ((lengths > 0) & (lengths < MAX_PERIODS)).all():
            raise ModelError(f"{struct.name}.{path} does not describe regimes", hint="copy one of regime_history")
        columns.append(np.repeat(states[:-1] != 0, lengths.astype(int)))
    return np.column_stack([np.pad(column, (0, max(map(len, columns)) - len(column))) for column in columns])
