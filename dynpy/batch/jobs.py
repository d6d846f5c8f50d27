"""What is asked of one model and what came of it, as plain data that travels as JSON."""

from __future__ import annotations

import hashlib
import json
import math
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from numbers import Real
from typing import Any

from dynpy.messages.diagnostics import UsageError
from dynpy.version import VERSION

DEFAULT_SECONDS = 600.0
DEFAULT_MEGABYTES = 4096.0


class Status(StrEnum):
    OK = "ok"
    FRAGMENT = "fragment"
    FAILED = "failed"
    UNSUPPORTED = "unsupported"
    TIMEOUT = "timeout"
    MEMORY = "memory"
    CRASHED = "crashed"
    PENDING = "pending"


SUCCESSES = (Status.OK, Status.FRAGMENT)
FAILED_VERDICT = "failed"
_FIRST_REQUEST_FIELDS = ("target", "step", "shock", "limit")


@dataclass(frozen=True)
class Limits:
    seconds: float = DEFAULT_SECONDS
    megabytes: float = DEFAULT_MEGABYTES

    def __post_init__(self) -> None:
        for what, value in (("time", self.seconds), ("memory", self.megabytes)):
            if not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise UsageError(f"the {what} limit must be a positive number, not {value!r}")


@dataclass(frozen=True)
class Task:
    """Everything but the files that decides a result."""

    words: list[str] = field(default_factory=list)  # Dynare's options, without -I
    include_paths: list[str] = field(default_factory=list)  # from the model's folder
    compat: int = 6
    parameters: dict[str, float] = field(default_factory=dict)
    translation: dict[str, Any] | None = None  # the fields of a `Request`; with None, the file is run
    verify: bool = False  # whether the translation is solved beside its source
    comparison: dict[str, Any] | None = None  # the fields of a `Question`, if the file is compared and not run

    def essentials(self) -> dict[str, Any]:
        """A field that the first release lacked counts only if it is set, so that its folders still resume."""
        fields = {key: value for key, value in asdict(self).items() if value or key not in ("verify", "comparison")}
        if self.translation:
            fields["translation"] = {k: v for k, v in self.translation.items() if v or k in _FIRST_REQUEST_FIELDS}
        return fields


@dataclass(frozen=True)
class Job:
    source: str  # absolute
    name: str  # the file's place in the mirrored tree
    target: str  # where its results go in the batch folder, with no extension
    task: Task
    point: dict[str, float] = field(default_factory=dict)  # in a sweep

    @property
    def key(self) -> str:
        described = json.dumps([VERSION, self.name, self.task.essentials()], sort_keys=True)
        return hashlib.sha256(described.encode()).hexdigest()


@dataclass
class Outcome:
    status: str
    cause: str = ""
    place: str = ""  # file:line:column
    fix: str = ""
    seconds: float = 0.0
    warnings: int = 0
    computed: bool = False  # whether it left a table or a translation
    values: dict[str, float | None] = field(default_factory=dict)  # for a sweep's table
    seen: list[list[str]] = field(default_factory=list)  # the observations of `dynpy.batch.observations`
    files: list[str] = field(default_factory=list)  # in the batch folder
    first_warnings: list[str] = field(default_factory=list)
    verdict: str = ""  # of a translation that was checked, or of a comparison
    gap: float | None = None
    finding: str = ""  # the verdict in words

    @property
    def succeeded(self) -> bool:
        return self.status in SUCCESSES and self.verdict != FAILED_VERDICT
