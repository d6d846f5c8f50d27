"""Objects that are a struct with methods."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from dynpy.matlab.arrays import text
from dynpy.matlab.assignment import with_part
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.objects import Behaviour, Method, Path
from dynpy.matlab.value_types import Object, Value
from dynpy.messages.diagnostics import did_you_mean


class Record(Object):
    def __init__(self, fields: dict[str, Value]) -> None:
        self.fields = fields

    @property
    def shape(self) -> tuple[int, ...]:
        return 1, 1


def record_behaviour(
    kind: type[Record], methods: Mapping[str, Method], lines: Callable[[Any, int], list[str]]
) -> Behaviour:
    def index(record: Record, bracket: str, keys: list[Value]) -> Value:
        if bracket != ".":
            return record
        if (name := text(keys[0])) not in record.fields and name not in methods:
            raise unsupported(f"'{name}' of a {kind.class_name}", did_you_mean(name, [*record.fields, *methods]))
        return record.fields.get(name)

    def assign(record: Record | None, path: Path, value: Value) -> Record:
        if record is None or path[0][0] != "." or path[0][1] not in record.fields:
            raise MatlabError(f"this part of a {kind.class_name} cannot be assigned", doubtful=True)
        record.fields = with_part(record.fields, path, value)
        return record

    return Behaviour(methods, index, assign, lines, lambda record: record.fields, kind, lambda record: record.fields)
