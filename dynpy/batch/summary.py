"""What came of every file, grouped by cause, as text, CSV and JSON."""

from __future__ import annotations

import json
import os
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from dynpy.batch.folder import FORMAT
from dynpy.batch.jobs import FAILED_VERDICT, SUCCESSES, Job, Outcome, Status, Task
from dynpy.batch.observations import READ
from dynpy.report.tables import csv_text
from dynpy.report.terminal_text import printable
from dynpy.version import VERSION
from dynpy.workflows.translation.request import TARGETS

COLUMNS = ("file", "status", "cause", "seconds", "place", "fix", "warnings", "output", "reused")
JUDGEMENT = ("verdict", "gap", "finding")  # further columns, of a batch that checks or compares
_RANKS = {"crashed": 0, "ok": 2, "fragment": 3}
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d,]*(\.\d+)?(e[-+]?\d+)?")
_QUOTED = re.compile(r"(?<!\w)'[^']*'")
_GROUPS_SHOWN, _FILES_SHOWN, _RANKED_SHOWN = 15, 3, 10


class Row(NamedTuple):
    job: Job
    outcome: Outcome
    reused: bool

    @property
    def label(self) -> str:
        return " ".join([self.job.name, *(f"{name}={value!r}" for name, value in self.job.point.items())])

    @property
    def shown_gap(self) -> str:
        return "" if self.outcome.gap is None else f"{self.outcome.gap:.1%}"

    @property
    def log(self) -> str | None:
        return log if (log := f"{self.job.target}.log") in self.outcome.files else None

    @property
    def results(self) -> list[str]:
        return [name for name in self.outcome.files if name != self.log]

    def fields(self) -> dict[str, Any]:
        job, found, results = self.job, self.outcome, self.results
        request = job.task.translation
        text = job.target + TARGETS[request["target"]] if request else None
        output = text if text in results else job.target if results else ""
        texts = (job.name, str(found.status), found.cause)
        values = (*texts, round(found.seconds, 3), found.place, found.fix, found.warnings, output, self.reused)
        return dict(zip(COLUMNS, values, strict=True))


class Group(NamedTuple):
    status: str
    cause: str  # with an ellipsis for the names and numbers in which its rows differ
    rows: list[Row]


@dataclass(frozen=True)
class Summary:
    folder: Path
    rows: Sequence[Row]

    @property
    def succeeded(self) -> bool:
        return all(row.outcome.succeeded for row in self.rows)

    @property
    def task(self) -> Task:
        return self.rows[0].job.task

    @cached_property
    def is_judged(self) -> bool:
        return self.task.verify or bool(self.task.comparison) or any(row.outcome.verdict for row in self.rows)

    def fields(self, row: Row) -> dict[str, Any]:
        found = row.outcome
        judgement = zip(JUDGEMENT, (found.verdict, found.gap, found.finding), strict=True)
        return row.fields() | dict(judgement if self.is_judged else ())

    def ranked(self) -> list[Row]:
        """Failed verdicts, then from the largest gap down, then the files that have none."""

        def place(row: Row) -> tuple[bool, bool, float]:
            found = row.outcome
            return found.verdict != FAILED_VERDICT, not found.verdict, 1.0 if found.gap is None else -found.gap

        return sorted(self.rows, key=place)

    def verdicts(self) -> dict[str, int]:
        return dict(Counter(row.outcome.verdict for row in reversed(self.ranked()) if row.outcome.verdict))

    @property
    def swept(self) -> list[str]:
        return list(self.rows[0].job.point)

    def counts(self) -> dict[str, int]:
        counts = Counter(str(row.outcome.status) for row in self.rows)
        return {str(status): counts[status] for status in Status if counts[status]}

    def groups(self) -> list[Group]:
        """Crashes, then the other troubles from the commonest cause down, then the successes."""
        alike: dict[tuple[str, str], list[Row]] = {}
        for row in self.rows:
            alike.setdefault((str(row.outcome.status), _kind_of(row.outcome)), []).append(row)
        groups = (
            Group(status, kind if len({row.outcome.cause for row in rows}) > 1 else rows[0].outcome.cause, rows)
            for (status, kind), rows in alike.items()
        )
        return sorted(groups, key=lambda group: (_RANKS.get(group.status, 1), -len(group.rows), group.cause))

    def sweep_table(self) -> tuple[list[str], list[list[Any]]]:
        """A row for each point, after the header."""
        names = list(dict.fromkeys(name for row in self.rows for name in row.outcome.values))
        rows = [
            [*job.point.values(), str(found.status), found.cause, *map(found.values.get, names)]
            for job, found, _ in self.rows
        ]
        return [*self.swept, "status", "cause", *names], rows

    def data_files(self) -> dict[str, str]:
        """The CSV and JSON files, by name."""
        groups = self.groups()
        rows = self.ranked() if self.is_judged else [row for group in groups for row in group.rows]
        listed = [
            self.fields(row) | {"group": number, "parameters": row.job.point}
            for number, group in enumerate(groups)
            for row in group.rows
        ]
        causes = [{"status": group.status, "cause": group.cause, "count": len(group.rows)} for group in groups]
        content = {"format": FORMAT, "dynpy": VERSION, "succeeded": self.succeeded, "counts": self.counts()}
        content |= {"verdicts": self.verdicts()} if self.is_judged else {}
        table = ([*self.fields(row).values(), *row.job.point.values()] for row in rows)
        return {
            "summary.csv": csv_text([*COLUMNS, *JUDGEMENT * self.is_judged, *self.swept], table),
            "summary.json": json.dumps(content | {"groups": causes, "files": listed}, indent=1) + "\n",
        } | ({"sweep.csv": csv_text(*self.sweep_table())} if self.swept else {})

    def text(self) -> str:
        lines, groups = [], [group for group in self.groups() if group.status not in SUCCESSES]
        for status, cause, rows in groups[:_GROUPS_SHOWN]:
            more = f", and {len(rows) - _FILES_SHOWN} more" if len(rows) > _FILES_SHOWN else ""
            lines += [
                f"{len(rows):>4} {status}: {cause}",
                f"       {', '.join(r.label for r in rows[:_FILES_SHOWN])}{more}",
            ]
        if len(groups) > _GROUPS_SHOWN:
            lines.append(f"     and {len(groups) - _GROUPS_SHOWN} more causes")
        lines += self._ranking()
        reused = sum(row.reused for row in self.rows)
        counts = ", ".join(f"{count} {status}" for status, count in self.counts().items())
        lines.append(counts + (f" ({reused} unchanged since the last batch)." if reused else "."))
        if verdicts := self.verdicts():
            lines.append(f"Verdicts: {', '.join(f'{count} {verdict}' for verdict, count in verdicts.items())}.")
        return "\n".join(map(printable, [*lines, f"The summary is in {self.folder / 'index.html'}"]))

    def _ranking(self) -> list[str]:
        judged = [row for row in self.ranked() if row.outcome.verdict]
        lines = [f"{row.shown_gap:>7} {row.outcome.verdict:<9} {row.label}: {row.outcome.finding}" for row in judged]
        left = len(judged) - _RANKED_SHOWN
        return [*lines[:_RANKED_SHOWN], *[f"     and {left} more"] * (left > 0)]


def _kind_of(outcome: Outcome) -> str:
    if outcome.status == Status.FRAGMENT:
        return "part of another file"
    cause = _NUMBER.sub("…", outcome.cause.partition("\n")[0])
    return _QUOTED.sub("'…'", cause).partition("; ")[0] if outcome.status == Status.FAILED else cause


def summarise(folder: Path, jobs: Sequence[Job], outcomes: Mapping[str, Outcome], reused: Collection[str]) -> Summary:
    waiting = Outcome(Status.PENDING, "the batch has not reached it", fix="run the batch again")
    rows = [Row(job, outcomes.get(job.target, waiting), job.target in reused) for job in jobs]
    includers = _includers(rows)
    return Summary(folder, [_judged(row, includers.get(os.path.realpath(row.job.source))) for row in rows])


def _includers(rows: Sequence[Row]) -> dict[str, str]:
    """For each file that a model reads, one such model. Files that only include each other have none."""
    reads = {}
    for job, outcome, _ in rows:
        folder, own = os.path.dirname(job.source), os.path.realpath(job.source)
        paths = {os.path.realpath(os.path.join(folder, name)) for how, name, _ in outcome.seen if how == READ}
        reads[own, job.name] = paths - {own}
    included = set().union(*reads.values())
    return {path: name for (own, name), paths in reversed(reads.items()) if own not in included for path in paths}


def _judged(row: Row, includer: str | None) -> Row:
    """An included file that gives no result by itself is a fragment, not a failure."""
    found = row.outcome
    if not includer or found.computed or found.status not in (*SUCCESSES, Status.FAILED):
        return row
    cause = f"included by {includer}" + (f"; by itself, {found.cause}" if found.status == Status.FAILED else "")
    return row._replace(outcome=replace(found, status=Status.FRAGMENT, cause=cause, place="", fix=""))
