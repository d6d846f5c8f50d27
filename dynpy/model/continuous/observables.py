"""What the data of a continuous-time file stand for: `varobs` with its option `flow`, and `observation_equations`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.continuous.usage import OBSERVATION, UsageChecker
from dynpy.model.definition import ModelDefinition
from dynpy.model.evaluation import constant
from dynpy.model.layout import Layout
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.expressions import Call, Expectation, Expr, Name, walk
from dynpy.syntax.statements import Assignment, AssignmentBlock, Command, Option

BLOCK = "observation_equations"
MAX_ROWS_BACK = 400  # each row that an observable reaches back is a state of the filter


@dataclass(frozen=True, eq=False)
class SampledLayout(Layout):
    """The series that are read at intervals: the declared variables, then those that only `BLOCK` defines."""

    definition: ModelDefinition

    @cached_property
    def equations(self) -> Mapping[str, Expr]:
        lines = observation_lines(self.definition)
        return {line.targets[0].name: line.value for line in lines if isinstance(line.targets[0], Name)}

    @cached_property
    def endogenous(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.declared, *self.equations)))

    @cached_property
    def observed(self) -> tuple[str, ...]:
        return tuple(name.name for name, _ in _observed(self.definition))

    @cached_property
    def flows(self) -> Mapping[str, Option]:
        """The option `flow` of each observable that has one."""
        return {name.name: flow for name, flow in _observed(self.definition) if flow}

    @cached_property
    def spans(self) -> Mapping[str, int]:
        """The number of periods over which each flow is a mean."""
        return {name: int(constant(flow.value) or 1) if flow.value else 1 for name, flow in self.flows.items()}


def observation_lines(definition: ModelDefinition) -> list[Assignment]:
    blocks = (block for block in definition.statements(BLOCK) if isinstance(block, AssignmentBlock))
    return [line for block in blocks for line in block.assignments]


def _observed(definition: ModelDefinition) -> Iterator[tuple[Name, Option | None]]:
    for command in definition.statements("varobs"):
        for name in command.arguments if isinstance(command, Command) else ():
            if isinstance(name, Name):
                yield name, command.option("flow")


def observable_faults(definition: ModelDefinition, checker: UsageChecker) -> Iterator[Diagnostic]:
    defined: set[str] = set()
    for line in observation_lines(definition):
        target = line.targets[0]
        if len(line.targets) > 1 or line.operator != "=" or not isinstance(target, Name) or target.shift:
            yield error("this line must define one series", line.at, "write it like 'growth = y - y(-1);'")
            continue
        if target.name in defined or target.name in definition.locals:
            yield error(f"'{target.name}' is defined twice", target.at, "remove one line, or choose another name")
        elif target.name in definition.symbols:
            yield from filter(None, [definition.symbols.mismatch(target, Kind.ENDOGENOUS)])
        defined.add(target.name)
        yield from checker.faults(line.value, OBSERVATION, definition.locals)
        yield from _dating_faults(definition, line.value)
    first: dict[str, Option | None] = {}
    for name, flow in _observed(definition):
        if name.name not in defined:
            yield from filter(None, [definition.symbols.mismatch(name, Kind.ENDOGENOUS)])
        if first.setdefault(name.name, flow) != flow:
            hint = f"keep one; to observe it in two ways, give it a second name in {BLOCK}"
            yield error(f"'{name.name}' is in two varobs lines that differ in flow", name.at, hint)


def _dating_faults(definition: ModelDefinition, expression: Expr) -> Iterator[Diagnostic]:
    variables = definition.symbols.names(*VARIABLES)
    for node in walk(expression):
        if isinstance(node, Expectation):
            yield error("data hold no EXPECTATION", node.at, "give the expectation a variable in the model block")
        elif isinstance(node, Name) and node.name in definition.locals and _has_rate(definition, node):
            hint = "give it a variable and an equation in the model block"
            yield error(f"'{node.name}' holds a derivative, which cannot be observed here", node.at, hint)
        elif isinstance(node, Name) and not (-MAX_ROWS_BACK if node.name in variables else 0) <= node.shift <= 0:
            message = f"only a variable takes a lag here, of 1 to {MAX_ROWS_BACK} rows of the data"
            yield error(message, node.at, "write it like y(-1)")


def _has_rate(definition: ModelDefinition, local: Name) -> bool:
    pending, seen = [local.name], {local.name}
    while pending:
        for node in walk(definition.locals[pending.pop()].value):
            if isinstance(node, Call) and node.function == "diff":
                return True
            if isinstance(node, Name) and node.name in definition.locals and node.name not in seen:
                seen.add(node.name)
                pending.append(node.name)
    return False
