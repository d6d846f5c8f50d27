"""`compare`: a model beside its twin in the other kind of time, or beside another file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from dynpy.commands.checking import check_overrides
from dynpy.commands.runtime.program import Program
from dynpy.messages.diagnostics import UsageError
from dynpy.model.symbols import Kind
from dynpy.report.comparison.findings import Comparison
from dynpy.report.console import Console
from dynpy.workflows.comparison.concluding import concluded
from dynpy.workflows.comparison.question import Question
from dynpy.workflows.comparison.sides import with_normal_shocks
from dynpy.workflows.comparison.twins import beside_twin
from dynpy.workflows.comparison.two_files import two_files


def compare(
    programs: Sequence[Program], parameters: Mapping[str, float], question: Question, console: Console
) -> Comparison:
    """Of one program or two. `parameters` go to each that has them."""
    if question.draws is not None or question.flows:
        raise UsageError("draws and flows are chosen only for an estimation", hint="add --estimate, or estimate=True")
    first, *others = with_parameters(programs, parameters)
    if others:
        paired = two_files(first, others[0], question, console)
        return concluded(f"{first.path.name} and {others[0].path.name}", paired, console)
    if question.names:
        raise UsageError("a map of names is for two files", hint="give the second file, or leave the map out")
    return concluded(
        f"{first.path.name} in discrete and continuous time", beside_twin(first, question, console), console
    )


def with_parameters(programs: Sequence[Program], parameters: Mapping[str, float]) -> list[Program]:
    known, found = [program.definition.symbols.names(Kind.PARAMETER) for program in programs], []
    check_overrides(programs[0], [name for name in parameters if not any(name in one for one in known)])
    for program, names in zip(programs, known, strict=True):
        if own := {name: value for name, value in parameters.items() if name in names}:
            check_overrides(program, own)
            settings = replace(program.settings, parameters={**program.settings.parameters, **own})
            found.append(with_normal_shocks(Program(program.definition, settings)))
        else:
            found.append(with_normal_shocks(program))
    return found
