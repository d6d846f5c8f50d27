"""Two files beside each other, as they are written."""

from __future__ import annotations

import math
from collections.abc import Sequence

from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import UsageError, warning
from dynpy.model.continuous.variables import first_order_variables
from dynpy.model.symbols import Kind
from dynpy.report.comparison.findings import Subject
from dynpy.report.console import Console
from dynpy.translate.shared.result import END, OFFSETS
from dynpy.workflows.comparison.concluding import Paired
from dynpy.workflows.comparison.line_up import Pair, Trial
from dynpy.workflows.comparison.matching import matched_shocks, matched_variables, swapped_shocks
from dynpy.workflows.comparison.question import MIDPOINT, Question
from dynpy.workflows.comparison.runs import CONTINUOUS, DISCRETE, Run
from dynpy.workflows.comparison.sides import is_random, solve


def two_files(first: Program, second: Program, question: Question, console: Console) -> Paired:
    kinds = [CONTINUOUS if program.definition.file.continuous else DISCRETE for program in (first, second)]
    if len(question.steps) > 1 or question.limit:
        hint = "give one --step, the length of the discrete file's period; or compare one file with its twin"
        raise UsageError("two files are compared as they are written, with no limit and no other steps", hint=hint)
    if DISCRETE not in kinds and (question.steps or (question.shock and not is_random(first))):
        raise UsageError("a step or a shock is chosen only for a discrete file", hint="leave it out")
    names, mixed = matched_variables(first, second, question.names, console), kinds[0] != kinds[1]
    step, remarks = next(iter(question.steps), 1.0), []
    one, two = _solve_both(first, second, kinds if mixed else ["first", "second"], step, question, console)
    swapped = mixed and kinds[0] == CONTINUOUS
    if mixed and one.linear and two.linear and step != 1:
        two = two.scaled(step ** (-0.5 if swapped else 0.5))
        remarks.append(f"The impulses are one standard deviation over a time of {1 if swapped else step:g} in both.")
    shocks = matched_shocks(one, two, question.shock, question.names, console)
    run, reference = (two, one) if swapped else (one, two)
    if mixed and not question.steps and None in shocks and not math.isclose(run.end, reference.end):
        message = f"a period is taken as one unit of time, but there are {run.end:g} periods and T = {reference.end:g}"
        console.warn(warning(message, hint=f"if both span the same time, give --step {reference.end / run.end:g}"))
    roles = first_order_variables(reference.side.definition) if mixed else ()
    offsets = {variable.origin: OFFSETS[variable.role] for variable in roles if not variable.order}
    ordered = {name: (other, name) if swapped else (name, other) for name, other in names.items()}
    pairs = {name: Pair(*both, offsets.get(both[1], END)) for name, both in ordered.items()}
    trial = Trial(run, pairs, swapped_shocks(shocks) if swapped else shocks)
    return Paired(Subject.FILE, reference, [trial], one, remarks=remarks)


def _solve_both(
    first: Program, second: Program, labels: Sequence[str], step: float, question: Question, console: Console
) -> tuple[Run, Run]:
    def solved(program: Program, partner: Program, label: str, shock: str | None) -> Run:
        if program.definition.file.continuous:
            has_rule = bool(program.definition.statements("stoch_simul"))
            return solve(program, label, step, is_random(program) or (has_rule and is_random(partner)), None, console)
        linear = question.form != MIDPOINT and (is_random(program) or bool(question.shock))
        return solve(program, label, step, linear, shock, console)

    one = solved(first, second, labels[0], question.shock)
    shock = question.shock or one.shocks[0]
    shock = shock and question.names.get(shock, shock)
    follows = question.shock or (shock in second.definition.symbols.names(Kind.EXOGENOUS) and second.stochastic)
    return one, solved(second, first, labels[1], shock if follows else None)
