"""The syntax tree of MATLAB code. Offsets count characters of the text that was parsed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

Node = Any
Block = tuple[Node, ...]


class Constant(NamedTuple):
    value: Any


class Last(NamedTuple):
    """`end` inside an index."""

    offset: int


class Step(NamedTuple):
    """`(a, b)`, `{a, b}`, or `.name` with the name as its one argument."""

    kind: str
    arguments: tuple[Node, ...]


class Reference(NamedTuple):
    """A variable or function and the steps after it. `base` is a name, or any expression in Octave's `f(x)(1)`."""

    base: Any
    steps: tuple[Step, ...]
    offset: int


class Unary(NamedTuple):
    operator: str
    operand: Node


class Chain(NamedTuple):
    """Binary operators of one precedence, applied from the left. Flat, so that a long sum is not a deep tree."""

    first: Node
    rest: tuple[tuple[str, Node, int], ...]


class Range(NamedTuple):
    start: Node
    step: Node
    stop: Node


class Matrix(NamedTuple):
    rows: tuple[tuple[Node, ...], ...]
    is_cell: bool


class Lambda(NamedTuple):
    inputs: tuple[str, ...]
    body: Node
    text: str


class Handle(NamedTuple):
    name: str


class Evaluate(NamedTuple):
    value: Node
    shown: bool
    offset: int


class Assign(NamedTuple):
    targets: tuple[Reference | None, ...]  # None is `~`
    value: Node
    bracketed: bool
    shown: bool
    offset: int


class If(NamedTuple):
    branches: tuple[tuple[Node, Block, int], ...]
    otherwise: Block
    offset: int


class Switch(NamedTuple):
    subject: Node
    branches: tuple[tuple[Node, Block, int], ...]
    otherwise: Block
    offset: int


class For(NamedTuple):
    name: str
    values: Node
    body: Block
    offset: int


class While(NamedTuple):
    condition: Node
    body: Block
    offset: int


class Try(NamedTuple):
    body: Block
    name: str
    handler: Block
    offset: int


class Jump(NamedTuple):
    keyword: str
    offset: int


class Declare(NamedTuple):
    keyword: str
    names: tuple[str, ...]
    offset: int


class Input(NamedTuple):
    """A line of an `arguments` block. `field` is the name of an option, and None in `size` is any extent."""

    name: str
    field: str
    size: tuple[int | None, ...]
    kind: str
    tests: tuple[Node, ...]
    default: Node
    offset: int


class Arguments(NamedTuple):
    attributes: str
    lines: tuple[Input, ...]
    offset: int


class Function(NamedTuple):
    name: str
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    body: Block
    offset: int
    declared: tuple[Arguments, ...] = ()


def walk(node: Node) -> Iterator[Node]:
    """Every node at or below this one, leaving out the inside of function definitions."""
    pending = [node]
    while pending:
        item = pending.pop()
        if isinstance(item, tuple):
            yield item
            if not isinstance(item, Constant | Function):
                pending.extend(item)


def names_in(node: Node) -> set[str]:
    return {item.base for item in walk(node) if isinstance(item, Reference) and isinstance(item.base, str)}
