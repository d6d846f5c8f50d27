"""`onCleanup`: a task that runs when no variable holds its object any longer."""

from __future__ import annotations

from collections.abc import Iterable

from dynpy.matlab.arrays import elements, is_cell
from dynpy.matlab.call_frames import Frame
from dynpy.matlab.value_types import Cleanup, StructArray, Value


def _is_among(cleanup: Cleanup, values: Iterable[Value]) -> bool:
    level = list(values)
    while level and not any(value is cleanup for value in level):
        level = [inner for value in level for inner in _inside(value)]
    return bool(level)


def _inside(value: Value) -> Iterable[Value]:
    if isinstance(value, dict):
        return value.values()
    return value.items.flat if isinstance(value, StructArray) else elements(value) if is_cell(value) else ()


def run_released(frame: Frame, results: Iterable[Value] = ()) -> None:
    """Run the frame's tasks that nothing holds. If its call has ended, the caller watches the rest."""
    machine, watched = frame.machine, frame.cleanups
    stores = [machine.globals, *(running.variables for running in machine.frames)]
    holders = [*results, *(value for store in stores for value in store.values())]
    persistent = frame.function.persistent.values() if frame.function else ()
    watched = tuple(cleanup for cleanup in watched if not _is_among(cleanup, persistent))
    held, frame.cleanups = tuple(cleanup for cleanup in watched if _is_among(cleanup, holders)), ()
    (frame if frame in machine.frames else machine.frame).cleanups += held
    for cleanup in watched:
        if cleanup not in held:
            cleanup.call([], 0)
