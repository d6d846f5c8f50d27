"""Statements, compiled once to closures over a frame."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable

import numpy as np

from dynpy.matlab import limits, tree
from dynpy.matlab.arrays import EMPTY, as_array, count_of, elements, is_cell, is_text, like, shape_of, text, vector
from dynpy.matlab.assignment import DELETE, GraphicProperty, store
from dynpy.matlab.call_frames import Frame, Unit
from dynpy.matlab.cleanups import run_released
from dynpy.matlab.errors import MatlabError, placed
from dynpy.matlab.expressions import arguments, condition, follow_path, one, several, uses_end
from dynpy.matlab.indexing import pick, seen_with, subscript
from dynpy.matlab.objects import Path
from dynpy.matlab.operators import make_range, range_limits
from dynpy.matlab.value_types import Dates, Object, StructArray, Value
from dynpy.messages.diagnostics import ModelError, SolveError

Run = Callable[[Frame], str | None]  # gives "break", "continue" or "return" if one of them ended it


def compile_block(block: tree.Block, unit: Unit) -> Run:
    statements = []
    for node in block:
        if not isinstance(node, tree.Function):
            try:
                statements.append((_COMPILERS[type(node)](node, unit), node.offset))
            except RecursionError as failure:
                raise placed(failure, unit.locate, node.offset) from None

    def run(frame: Frame) -> str | None:
        for statement, offset in statements:
            try:
                if jump := statement(frame):
                    return jump
                if frame.cleanups:
                    run_released(frame)
            except Exception as failure:
                raise placed(failure, unit.locate, offset) from None
        return None

    return run


def _evaluate(node: tree.Evaluate, unit: Unit) -> Run:
    values = several(node.value, unit)
    name = node.value.base if isinstance(node.value, tree.Reference) and not node.value.steps else None

    def run(frame: Frame) -> None:
        is_variable = name is not None and frame.get_or_standby(name) is not None
        for value in values(frame, 0):
            if not is_variable:
                frame.variables["ans"] = value
            if node.shown:
                frame.machine.show(str(name) if is_variable else "ans", value)

    return run


class _Target:
    """The left side of an assignment."""

    def __init__(self, node: tree.Reference, unit: Unit) -> None:
        self.name: str = node.base
        self._site = unit, node.offset
        self._steps = [(step.kind, arguments(step, unit), uses_end(step)) for step in node.steps]

    def path(self, frame: Frame) -> Path:
        path: list[tuple[str, Value]] = []
        for kind, listed, needs_size in self._steps:
            values = listed(frame, self._existing(frame, path) if needs_size else None)
            path.append((kind, values if kind != "." else values[0] if type(values[0]) is float else text(values[0])))
        return path

    def _existing(self, frame: Frame, path: Path) -> Value:
        value = frame.get(self.name)
        try:
            found = [] if value is None else follow_path(frame, value, path, 1)
        except MatlabError:
            return EMPTY
        return found[0] if len(found) == 1 else EMPTY

    def paths(self, frame: Frame) -> list[Path]:
        """One path for each value taken: `[c{1:2}] = ...` and `[s.name] = ...` take several."""
        path = self.path(frame)
        if path and path[-1][0] == "{" and not isinstance(frame.get(self.name), Object):
            return [[*path[:-1], step] for step in _each_element(self._existing(frame, path[:-1]), *path[-1])]
        if len(path) > 1 and path[-2][0] == "(":
            steps = _each_element(self._existing(frame, path[:-2]), *path[-2])
            return [[*path[:-2], step, path[-1]] for step in steps]
        if path and path[-1][0] == "." and isinstance(owner := self._existing(frame, path[:-1]), StructArray):
            return [[*path[:-1], step, path[-1]] for step in _each_element(owner, "(", [":"])]
        return [path]

    def write(self, frame: Frame, path: Path, value: Value) -> None:
        if path and frame.standby and frame.standby.holds(self.name):
            if value is DELETE:
                frame.standby.take(self.name)
            frame.machine.site = self._site
            frame.warn_of_standby(self.name)
        try:
            store(frame.holder(self.name), self.name, path, value)
        except GraphicProperty as found:
            _set_property(frame, found.handle, found.path, value)


def _set_property(frame: Frame, handle: Value, path: Path, value: Value) -> None:
    """`h.YAxis(2).Color = value`, or `h.Position(3) = value`."""
    last = max(index for index, (kind, _) in enumerate(path) if kind == ".")
    (owner,), name = follow_path(frame, handle, path[:last], 1), path[last][1]
    if path[last + 1 :]:
        whole = {name: frame.machine.invoke("get", [owner, name], 1)[0]}
        store(whole, name, path[last + 1 :], value)
        value = whole[name]
    frame.machine.invoke("set", [owner, name, value], 0)


def _each_element(owner: Value, kind: str, subscripts: list[Value]) -> list[tuple[str, list[float]]]:
    extents = seen_with(shape_of(owner), len(subscripts))
    chosen = [(subscript(*pair).positions + 1.0).tolist() for pair in zip(subscripts, extents, strict=True)]
    limits.check_size(map(len, chosen))
    return [(kind, list(position[::-1])) for position in itertools.product(*chosen[::-1])]


def _assign(node: tree.Assign, unit: Unit) -> Run:
    run = _assign_several(node, unit) if node.bracketed else _assign_one(node.targets[0], node.value, unit)
    if not node.shown:
        return run

    def run_and_show(frame: Frame) -> None:
        run(frame)
        for target in filter(None, node.targets):
            frame.machine.show(target.base, frame.get(target.base))

    return run_and_show


def _assign_one(left: tree.Node, right: tree.Node, unit: Unit) -> Run:
    name, target = left.base, _Target(left, unit)
    if left.steps and left.steps[-1].kind == "(" and _is_deletion(right):
        return lambda frame: target.write(frame, target.path(frame), DELETE)
    takes_first = isinstance(right, tree.Reference) and right.steps and right.steps[-1].kind != "("
    value = _first_of(right, unit) if takes_first else one(right, unit)

    def whole(frame: Frame) -> None:
        result = value(frame)
        frame.shared.get(name, frame.variables)[name] = result

    def part(frame: Frame) -> None:
        result = value(frame)
        target.write(frame, target.path(frame), result)

    return part if left.steps else whole


def _is_deletion(node: tree.Node) -> bool:
    """`[]` or `''` as written; an empty variable does not delete."""
    if isinstance(node, tree.Matrix):
        return not node.rows and not node.is_cell
    return isinstance(node, tree.Constant) and type(node.value) is str and not node.value


def _first_of(node: tree.Node, unit: Unit) -> Callable[[Frame], Value]:
    values = several(node, unit)

    def first(frame: Frame) -> Value:
        if found := values(frame, 1):
            return found[0]
        raise MatlabError("the right side of this assignment gives no value")

    return first


def _assign_several(node: tree.Assign, unit: Unit) -> Run:
    targets = [target and _Target(target, unit) for target in node.targets]
    values = several(node.value, unit)

    def run(frame: Frame) -> None:
        places = [(target, path) for target in targets for path in (target.paths(frame) if target else [[]])]
        results = values(frame, len(places))
        if len(results) < len(places):
            raise MatlabError(f"the left side takes {len(places)} values but the right side gives {len(results)}")
        for (target, path), result in zip(places, results, strict=False):
            if target:
                target.write(frame, path, result)

    return run


def _if(node: tree.If, unit: Unit) -> Run:
    branches = [(condition(test, unit), compile_block(body, unit), offset) for test, body, offset in node.branches]
    otherwise = compile_block(node.otherwise, unit)

    def run(frame: Frame) -> str | None:
        for test, body, offset in branches:
            try:
                holds = test(frame)
            except Exception as failure:
                raise placed(failure, unit.locate, offset) from None
            if holds:
                return body(frame)
        return otherwise(frame)

    return run


def _switch(node: tree.Switch, unit: Unit) -> Run:
    subject, otherwise = one(node.subject, unit), compile_block(node.otherwise, unit)
    branches = [(one(label, unit), compile_block(body, unit)) for label, body, _ in node.branches]

    def run(frame: Frame) -> str | None:
        value = subject(frame)
        return next((body for label, body in branches if _matches(value, label(frame))), otherwise)(frame)

    return run


def _matches(value: Value, label: Value) -> bool:
    if is_cell(label):
        return any(_matches(value, item) for item in elements(label))
    if is_text(value) or is_text(label):
        return is_text(value) and is_text(label) and text(value) == text(label)
    return np.array_equal(vector(value), vector(label))


def _for(node: tree.For, unit: Unit) -> Run:
    name, body, values = node.name, compile_block(node.body, unit), _loop_values(node.values, unit)

    def run(frame: Frame) -> str | None:
        holder, passes = frame.holder(name), values(frame)
        holder[name] = EMPTY
        for holder[name] in passes:
            if (jump := body(frame)) and jump != "continue":
                return jump if jump == "return" else None
        return None

    return run


def _loop_values(node: tree.Node, unit: Unit) -> Callable[[Frame], Iterable[Value]]:
    if not isinstance(node, tree.Range) or isinstance(getattr(node.start, "value", None), str):
        value = one(node, unit)
        return lambda frame: _columns(value(frame))
    parts = [one(part, unit) for part in node]

    def counted(frame: Frame) -> Iterable[Value]:
        ends = [part(frame) for part in parts]
        if isinstance(ends[0], Object):
            yield from _columns(make_range(*ends))
            return
        start, step, length = range_limits(*ends)
        for index in range(int(min(length, limits.LOOP_PASSES))):
            yield start + index * step if index else start
        if length > limits.LOOP_PASSES:
            raise limits.endless_loop()

    return counted


def _columns(value: Value) -> Iterable[Value]:
    if isinstance(value, Dates):
        return (pick(value, [index + 1.0]) for index in range(len(value.periods)))
    if isinstance(value, Object):
        return (pick(value, [":", index + 1.0]) for index in range(value.shape[1]))
    array = as_array(value)
    if not count_of(value):
        return ()
    matrix = array.reshape(len(array), math.prod(array.shape[1:]), order="F")
    return (like(value, matrix[:, column : column + 1].copy()) for column in range(matrix.shape[1]))


def _while(node: tree.While, unit: Unit) -> Run:
    test, body = condition(node.condition, unit), compile_block(node.body, unit)

    def run(frame: Frame) -> str | None:
        for _ in range(limits.LOOP_PASSES):
            if not test(frame):
                return None
            if (jump := body(frame)) and jump != "continue":
                return jump if jump == "return" else None
        raise limits.endless_loop()

    return run


def _try(node: tree.Try, unit: Unit) -> Run:
    body, handler = compile_block(node.body, unit), compile_block(node.handler, unit)

    def run(frame: Frame) -> str | None:
        try:
            return body(frame)
        except (ModelError, SolveError) as failure:
            caught = frame.machine.catch(failure)
        if node.name:
            frame.set(node.name, caught)
        return handler(frame)

    return run


def _jump(node: tree.Jump, unit: Unit) -> Run:
    return lambda frame: node.keyword


def _declare(node: tree.Declare, unit: Unit) -> Run:
    def run(frame: Frame) -> None:
        if node.keyword == "persistent" and not frame.function:
            raise MatlabError("'persistent' can only be used in a function")
        holder = frame.function.persistent if node.keyword == "persistent" and frame.function else frame.machine.globals
        for name in node.names:
            holder.setdefault(name, frame.variables.pop(name, EMPTY))
            frame.shared[name] = holder

    return run


_COMPILERS: dict[type, Callable[[tree.Node, Unit], Run]] = {
    tree.Evaluate: _evaluate,
    tree.Assign: _assign,
    tree.If: _if,
    tree.Switch: _switch,
    tree.For: _for,
    tree.While: _while,
    tree.Try: _try,
    tree.Jump: _jump,
    tree.Declare: _declare,
}
