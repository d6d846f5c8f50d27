"""The built-in functions. Each topic is a module with a `TABLE`, imported when a name is first looked for in it."""

from __future__ import annotations

import functools
import importlib
from collections.abc import Iterator

from dynpy.matlab.call_frames import Callee
from dynpy.matlab.library.registry import Table

# Searched in this order, so the most common come first.
TOPICS = (
    "environment",
    "calls_and_errors",
    "size_and_class",
    "array_creation",
    "elementary",
    "reductions",
    "shapes",
    "searching",
    "strings",
    "containers",
    "files",
    "linear_algebra",
    "statistics",
    "sets",
    "text_search",
    "dynare_helpers",
    "plotting",
    "labels",
    "charts",
    "optimisation",
    "random_numbers",
    "distributions",
    "numerical_methods",
    "data_files",
    "tabular",
    "table_reading",
    "calendars",
    "smoothing",
    "text_editing",
    "econometrics",
    "sampling",
    "reference_lines",
    "input_checks",
    "text_files",
    "json_text",
    "desktop",
    "more_mathematics",
    "time_series",
    "refused",
)


def tables() -> Iterator[Table]:
    return (importlib.import_module(f"{__name__}.{topic}").TABLE for topic in TOPICS)


@functools.lru_cache(maxsize=4096)
def find(name: str) -> Callee | None:
    return next((table.functions[name] for table in tables() if name in table.functions), None)


def names() -> list[str]:
    return [name for table in tables() for name in table.functions]
