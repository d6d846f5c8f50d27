"""The batch's index.html."""

from __future__ import annotations

from pathlib import PurePosixPath

from dynpy.batch.jobs import Status, Task
from dynpy.batch.summary import Group, Row, Summary
from dynpy.report.markup import Markup, link, page, table, tag
from dynpy.translate.shared.verdict import CLOSE_GAP, FAIR_GAP
from dynpy.version import VERSION

_STYLE = """
.badge { display: inline-block; padding: 0 .6em; border-radius: 1em; font-size: .85rem; font-weight: 600;
  color: #fff; background: #b3261e; white-space: nowrap }
.ok, .close { background: #1e6b3c } .fragment, .pending, .unchecked { background: #5b6470 }
.unsupported, .fair { background: #8a5a00 } .timeout, .memory, .far { background: #6b3fa0 }
.bar { display: flex; gap: 2px; height: .7rem; margin: 1rem 0 .6rem } .bar span { min-width: 3px; border-radius: 2px }
.bar .failed, .bar .crashed { background: #b3261e }
details { border-top: 1px solid var(--rule); padding: .55rem 0 }
summary { cursor: pointer; overflow-wrap: anywhere } summary .badge { margin-right: .3em }
.ranking td { vertical-align: top } .ranking :is(th, td):is(:first-child, :last-child) { text-align: left;
  white-space: normal; overflow-wrap: anywhere; min-width: 12rem }
.file .warned, .ranking .warned { color: var(--muted); font-size: .88rem; border-left: 3px solid #c98a00;
  padding-left: .5em; margin: .1rem 0; grid-column: 1 / -1 }
.files { margin: .4rem 0 .2rem 1.1rem }
.file { display: grid; grid-template-columns: minmax(0, 1fr) auto; gap: 0 1rem; padding: .35rem 0;
  border-top: 1px solid var(--faint); overflow-wrap: anywhere }
.file .note { grid-column: 1 / -1; font-size: .88rem; white-space: pre-line }
.file .time { color: var(--muted); font-variant-numeric: tabular-nums } .file a { margin-right: .6em }
"""
_OPEN_UP_TO, _MOST_LINKS, _MOST_SWEEP_CELLS = 30, 12, 20_000
_PLAIN_CAUSES = {Status.OK: "finished", Status.FRAGMENT: "part of another file, or without a model"}


def index_page(summary: Summary) -> str:
    rows, counts = summary.rows, summary.counts()
    troubled = sum(not row.outcome.succeeded for row in rows)
    noun = ("run" if summary.swept else "file") + "s" * (len(rows) != 1)
    title = f"{troubled} of {len(rows)} {noun} did not succeed" if troubled else f"{len(rows)} {noun}, no failure"
    reports = ("summary.csv", "summary.json", *["sweep.csv"] * bool(summary.swept))
    about = f"{summary.folder.name} · {sum(row.outcome.seconds for row in rows):.1f} s of work · dynpy {VERSION}"
    return page(
        f"{_purpose(summary.task)}: {title}",
        tag("p", about, *(part for name in reports for part in (" · ", link(name, name))), class_="note"),
        tag("div", *(tag("span", class_=key, style=f"flex: {count}") for key, count in counts.items()), class_="bar"),
        tag("p", *(part for status, count in counts.items() for part in (_badge(status, count), " "))),
        *_ranking(summary),
        *_sweep(summary),
        tag("h2", "By cause"),
        *(_group(group, summary) for group in summary.groups()),
        style=_STYLE,
    )


def _purpose(task: Task) -> str:
    if task.comparison:
        return "Compared in discrete and continuous time"
    if task.translation:
        return f"Translated to {task.translation['target']}" + " and verified" * task.verify
    return "Batch"


def _ranking(summary: Summary) -> list[Markup]:
    """The files that have a verdict, each linked to its report or its translation."""
    is_comparison, rows = bool(summary.task.comparison), []
    for row in (row for row in summary.ranked() if row.outcome.verdict):
        found = row.outcome
        target = f"{row.job.target}/report.html" if is_comparison else row.fields()["output"]
        verdict = tag("span", found.verdict, class_=f"badge {found.verdict}")
        rows.append([link(target, row.label), verdict, row.shown_gap, tag("div", found.finding, *_warnings(row))])
    counts = tag(
        "p", *(part for verdict, count in summary.verdicts().items() for part in (_badge(verdict, count), " "))
    )
    header = ["file", "verdict", "median gap", "does timing matter?" if is_comparison else "finding"]
    scale = tag("p", f"A median gap is close up to {CLOSE_GAP:.0%}, and fair up to {FAIR_GAP:.0%}.", class_="note")
    return [tag("h2", "By gap"), counts, scale, tag("div", table(header, rows), class_="ranking")] * bool(rows)


def _warnings(row: Row) -> list[Markup]:
    texts, left = row.outcome.first_warnings, row.outcome.warnings - len(row.outcome.first_warnings)
    return [
        tag("div", text, class_="warned") for text in (*texts, *[f"and {left} more in the log"] * bool(texts and left))
    ]


def _badge(status: str, count: int) -> Markup:
    return tag("span", f"{count} {status}", class_=f"badge {status}")


def _sweep(summary: Summary) -> list[Markup]:
    header, rows = summary.sweep_table()
    if not summary.swept or len(header) * len(rows) > _MOST_SWEEP_CELLS:
        return []
    cause = len(summary.swept) + 1
    header, *rows = ([*row[:cause], *row[cause + 1 :]] for row in (header, *rows))
    cells = [[f"{cell:.6g}" if isinstance(cell, float) else cell or "" for cell in row] for row in rows]
    return [tag("h2", "Sweep"), table(header, cells)]


def _group(group: Group, summary: Summary) -> Markup:
    cause, task = _PLAIN_CAUSES.get(Status(group.status), group.cause), summary.task
    if group.status == Status.OK and task.translation:
        cause = "the text was written" + ", but not solved; --verify does that" * (not summary.is_judged)
    is_open = len(summary.rows) <= _OPEN_UP_TO and not (group.status == Status.OK and summary.is_judged)
    warned = sum(bool(row.outcome.warnings) for row in group.rows)
    head = tag(
        "summary", _badge(group.status, len(group.rows)), " ", cause, f" ({warned} with warnings)" * bool(warned)
    )
    files = tag("div", *(_file(row, cause) for row in group.rows), class_="files")
    return tag("details", head, files, open="" if is_open else None)


def _file(row: Row, heading: str) -> Markup:
    found, stem = row.outcome, PurePosixPath(row.job.name).stem
    notes = (
        found.cause * (found.cause != heading),
        found.place and f"at {found.place}",
        found.fix and f"fix: {found.fix}",
    )
    links = [link(row.log, f"log ({found.warnings} warned)" if found.warnings else "log")] if row.log else []
    links += [link(name, PurePosixPath(name).name.removeprefix(f"{stem}_")) for name in row.results[:_MOST_LINKS]]
    links += [link(f"{row.job.target}/", "all files")] * (len(row.results) > _MOST_LINKS)
    return tag(
        "div",
        tag("span", row.label),
        tag("span", f"{found.seconds:.2f} s", class_="time"),
        tag("span", "\n".join(filter(None, notes)), class_="note"),
        *_warnings(row),
        tag("span", *(part for one in links for part in (one, " ")), class_="note"),
        class_="file",
    )
