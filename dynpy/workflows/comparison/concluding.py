"""From solved runs to the findings that a report shows."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from dynpy.commands.stochastic.filters import Filter
from dynpy.report.comparison.findings import Comparison, Subject
from dynpy.report.console import Console
from dynpy.translate.shared.result import START
from dynpy.workflows.comparison import line_up
from dynpy.workflows.comparison.line_up import Trial
from dynpy.workflows.comparison.matching import matched_equations
from dynpy.workflows.comparison.runs import Run


class Paired(NamedTuple):
    subject: Subject
    reference: Run
    trials: list[Trial]
    first: Run  # that of the first file
    in_order: bool = False  # whether the twin's equations follow the author's one for one
    remarks: Sequence[str] = ()


def concluded(title: str, paired: Paired, console: Console) -> Comparison:
    reference, remarks = _in_units(paired.reference, paired), list(paired.remarks)
    trials = [_dated(trial._replace(run=_in_units(trial.run, paired)), reference) for trial in paired.trials]
    (run, pairs, shocks), asked, statistics = trials[0], paired.first.linear, {}
    remarks += dict.fromkeys(remark for one in (run, reference) if one.linear for remark in one.linear.remarks)
    if asked and run.linear and reference.linear and None not in shocks:
        # A filter counts periods, so it holds only at the length of period that the file had in mind.
        cycle_filter = asked.cycle_filter if paired.first is not paired.reference else Filter()
        statistics = line_up.statistics(reference, trials[0], cycle_filter)
        remarks += [f"The moments are filtered{cycle_filter.caption}."] * bool(cycle_filter.caption)
    own, other = run.side.definition, reference.side.definition
    if paired.in_order:
        equations = list(zip_longest(range(len(own.equations)), range(len(other.equations))))
    else:
        equations = matched_equations(own, other, {pair.own: pair.reference for pair in pairs.values()})
    return Comparison(
        title,
        paired.subject,
        reference.side,
        [trial.run.side for trial in trials],
        line_up.cases(reference, trials),
        [name for name in (asked.listed if asked else ()) if name in pairs] or list(pairs),
        bool(run.linear),
        statistics,
        equations,
        remarks,
        tuple(dict.fromkeys(note.message for note in console.warnings)),
    )


def _in_units(run: Run, paired: Paired) -> Run:
    """A file is in logarithms if it says `loglinear`, and a twin if its source does."""
    asking = (run if paired.subject is Subject.FILE else paired.first).linear
    return run.in_logs() if run.linear and asking and asking.loglinear else run


def _dated(trial: Trial, reference: Run) -> Trial:
    """The impulse behind a first-order response comes at t = 0, which is the start of period 1."""
    if not (trial.run.linear or reference.linear):
        return trial
    return trial._replace(pairs={name: pair._replace(offset=START) for name, pair in trial.pairs.items()})
