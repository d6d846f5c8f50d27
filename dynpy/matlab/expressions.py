"""Expressions, compiled once to closures over a frame."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from dynpy.matlab import objects, tree
from dynpy.matlab.arrays import EMPTY, count_of, is_true, joined_text, text
from dynpy.matlab.call_frames import Frame, Unit
from dynpy.matlab.concatenation import cell_literal, concatenate
from dynpy.matlab.errors import MatlabError, placed
from dynpy.matlab.indexing import contents, field, last_index, pick
from dynpy.matlab.operators import BINARY, ON_FLOATS, UNARY, make_range
from dynpy.matlab.value_types import FunctionHandle, Map, Object, Value, is_graphic
from dynpy.messages.diagnostics import DynpyError

One = Callable[[Frame], Value]
Several = Callable[[Frame, int], list[Value]]  # given the number of outputs wanted
Arguments = Callable[[Frame, Value], list[Value]]  # given the value being indexed, or None in a call


def one(node: tree.Node, unit: Unit) -> One:
    """An expression that must give exactly one value."""
    return _COMPILERS[type(node)](node, unit)


def several(node: tree.Node, unit: Unit) -> Several:
    """An expression that may give any number of values: a call, `c{:}` or `s.name`."""
    if isinstance(node, tree.Reference):
        return _reference_values(node, unit)
    value = one(node, unit)
    return lambda frame, nargout: [value(frame)]


def condition(node: tree.Node, unit: Unit) -> Callable[[Frame], bool]:
    """The test of `if` or `while`, where `|` and `&` stop early after a scalar, as `||` and `&&` do."""
    value = _condition_value(node, unit)
    return lambda frame: is_true(value(frame))


def _condition_value(node: tree.Node, unit: Unit) -> One:
    if not isinstance(node, tree.Chain) or node.rest[0][0] not in ("|", "&"):
        return one(node, unit)
    symbol = node.rest[0][0]
    first, *others = (_condition_value(item, unit) for item in (node.first, *(link[1] for link in node.rest)))

    def evaluate(frame: Frame) -> Value:
        value = first(frame)
        for operand in others:
            if count_of(value) == 1 and is_true(value) == (symbol == "|"):
                break
            value = BINARY[symbol](value, operand(frame))
        return value

    return evaluate


def _constant(node: tree.Constant, unit: Unit) -> One:
    value = node.value
    return lambda frame: value


def _last(node: tree.Last, unit: Unit) -> One:
    def evaluate(frame: Frame) -> Value:
        if not frame.ends:
            raise placed(MatlabError("'end' is used outside the index of a variable"), unit.locate, node.offset)
        return frame.ends[-1]

    return evaluate


def _unary(node: tree.Unary, unit: Unit) -> One:
    apply, operand = UNARY[node.operator], one(node.operand, unit)
    return operand if node.operator == "()" else lambda frame: apply(operand(frame))


def _chain(node: tree.Chain, unit: Unit) -> One:
    first = one(node.first, unit)
    if node.rest[0][0] in ("&&", "||"):
        operands = [first, *(one(link[1], unit) for link in node.rest)]
        return _short_circuit(operands, node.rest[0][0] == "||")
    links = [(_operation(symbol, unit, offset), one(operand, unit)) for symbol, operand, offset in node.rest]
    if len(links) == 1:
        ((apply, second),) = links
        return lambda frame: apply(first(frame), second(frame))

    def evaluate(frame: Frame) -> Value:
        value = first(frame)
        for operation, operand in links:
            value = operation(value, operand(frame))
        return value

    return evaluate


def _operation(symbol: str, unit: Unit, offset: int) -> Callable[[Value, Value], Value]:
    general = BINARY[symbol]
    fast = ON_FLOATS.get(symbol, general)

    def apply(left: Value, right: Value) -> Value:
        if type(left) is float and type(right) is float:
            try:
                return fast(left, right)
            except (ArithmeticError, ValueError, MatlabError):
                pass
        try:
            return general(left, right)
        except Exception as failure:
            raise placed(failure, unit.locate, offset) from None

    return apply


def _short_circuit(operands: list[One], decisive: bool) -> One:
    def evaluate(frame: Frame) -> bool:
        for operand in operands:
            if is_true(operand(frame)) is decisive:
                return decisive
        return not decisive

    return evaluate


def _range(node: tree.Range, unit: Unit) -> One:
    start, step, stop = (one(part, unit) for part in node)
    return lambda frame: make_range(start(frame), step(frame), stop(frame))


def _matrix(node: tree.Matrix, unit: Unit) -> One:
    rows = [_listed(row, unit) for row in node.rows]
    if node.is_cell:
        return lambda frame: cell_literal([row(frame) for row in rows])
    return lambda frame: concatenate([concatenate(row(frame), 1) for row in rows], 0)


def _listed(nodes: Sequence[tree.Node], unit: Unit) -> Callable[[Frame], list[Value]]:
    """Values in order, with each `c{:}` and `s.name` spread out."""
    if not any(map(may_spread, nodes)):
        singles = [one(node, unit) for node in nodes]
        if len(singles) == 1:
            (only,) = singles
            return lambda frame: [only(frame)]
        return lambda frame: [single(frame) for single in singles]
    parts = [several(node, unit) for node in nodes]
    return lambda frame: [value for part in parts for value in part(frame, 1)]


def may_spread(node: tree.Node) -> bool:
    return isinstance(node, tree.Reference) and bool(node.steps) and node.steps[-1].kind != "("


def uses_end(step: tree.Step) -> bool:
    return step.kind != "." and any(isinstance(item, tree.Last) for item in tree.walk(step.arguments))


def arguments(step: tree.Step, unit: Unit) -> Arguments:
    listed = _listed(step.arguments, unit) if not uses_end(step) else None
    if listed:
        return lambda frame, indexed: listed(frame)
    parts = [_listed([node], unit) for node in step.arguments]

    def evaluate(frame: Frame, indexed: Value) -> list[Value]:
        if indexed is None:
            return [value for part in parts for value in part(frame)]
        values: list[Value] = []
        for position, part in enumerate(parts):
            frame.ends.append(last_index(indexed, position, len(parts)))
            try:
                values += part(frame)
            finally:
                frame.ends.pop()
        return values

    return evaluate


def _lambda(node: tree.Lambda, unit: Unit) -> One:
    body, mentioned, inputs = several(node.body, unit), tree.names_in(node.body), node.inputs

    def evaluate(frame: Frame) -> FunctionHandle:
        found = {name: frame.get_or_standby(name) for name in mentioned - set(inputs)}
        captured = {name: value for name, value in found.items() if value is not None}
        machine, home = frame.machine, frame.unit

        def call(values: list[Value], nargout: int) -> list[Value]:
            inner = Frame(machine, captured | bound_inputs(node.text, inputs, values), home)
            inner.arguments = len(values)
            machine.enter(inner)
            try:
                return body(inner, nargout)
            finally:
                machine.frames.pop()

        return FunctionHandle(node.text, call, input_count(inputs))

    return evaluate


def input_count(inputs: Sequence[str]) -> int:
    """As `nargin` reports it: negative with `varargin`."""
    return -len(inputs) if inputs and inputs[-1] == "varargin" else len(inputs)


def bound_inputs(name: str, inputs: Sequence[str], values: Sequence[Value]) -> dict[str, Value]:
    if inputs and inputs[-1] == "varargin":
        extra = values[len(inputs) - 1 :]
        return dict(zip(inputs[:-1], values, strict=False), varargin=cell_literal([extra] if extra else []))
    if len(values) > len(inputs):
        message = f"{name} takes at most {len(inputs)} input(s) but was given {len(values)}"
        raise MatlabError(message, identifier="MATLAB:TooManyInputs")
    return dict(zip(inputs, values, strict=False))


def _handle(node: tree.Handle, unit: Unit) -> One:
    return lambda frame: frame.machine.handle(node.name)


def _reference(node: tree.Reference, unit: Unit) -> One:
    name, values = node.base, _reference_values(node, unit)

    def evaluate(frame: Frame) -> Value:
        found = values(frame, 1)
        if len(found) != 1:
            message = f"one value is needed here, but this gives {len(found) or 'none'}"
            raise placed(MatlabError(message), unit.locate, node.offset)
        return found[0]

    def variable(frame: Frame) -> Value:
        value = None if name in frame.shared else frame.variables.get(name)
        return evaluate(frame) if value is None else value

    return evaluate if node.steps else variable


def _reference_values(node: tree.Reference, unit: Unit) -> Several:
    name, offset = node.base, node.offset
    base = None if isinstance(name, str) else one(name, unit)
    steps = [(step.kind, arguments(step, unit)) for step in node.steps]

    def evaluate(frame: Frame, nargout: int) -> list[Value]:
        try:
            value = base(frame) if base else frame.shared.get(name, frame.variables).get(name)
            if value is None:
                on_standby = frame.standby and frame.standby.holds(name)
                return (_call_or_standby if on_standby else _call_by_name)(frame, node, steps, nargout, unit)
            return follow(frame, [value], steps, nargout)
        except Exception as failure:
            raise placed(failure, unit.locate, offset) from None

    return evaluate


def _call_or_standby(
    frame: Frame, node: tree.Reference, steps: Sequence[tuple[str, Arguments]], nargout: int, unit: Unit
) -> list[Value]:
    """A function comes first: `2*pi` is a number. `pi(2:end)` and `plot(inv)` are no calls, so they read the value."""
    assert frame.standby
    if frame.machine.find_function(node.base, frame.unit):
        with suppress(DynpyError):
            values = _call_by_name(frame, node, steps, nargout, unit)
            # Only Octave reads pi(3) as a matrix, and a model that has `hours` means no duration by hours(1:4).
            if not (steps and node.base == "pi") and not any(isinstance(value, Object) for value in values):
                frame.warn_of_standby(node.base)
                return values
    return follow(frame, [frame.standby.take(node.base)], steps, nargout)


def _call_by_name(
    frame: Frame, node: tree.Reference, steps: Sequence[tuple[str, Arguments]], nargout: int, unit: Unit
) -> list[Value]:
    machine, name = frame.machine, node.base
    callee = machine.find_function(name, frame.unit)
    while steps and steps[0][0] == ".":  # a function in a package, such as containers.Map or osr.run
        longer = f"{name}.{text(steps[0][1](frame, None)[0])}"
        if (packaged := machine.find_function(longer, frame.unit)) is None and callee:
            break
        name, steps, callee = longer, steps[1:], packaged
    has_arguments = bool(steps) and steps[0][0] == "("
    values = []
    if has_arguments and (callee or objects.is_method_name(name)):
        values = steps[0][1](frame, None)
        callee = objects.method(name, values) or callee
    if callee is None:
        is_call = (has_arguments and (name == node.base or name.count(".") == 1)) or (nargout != 1 and not node.steps)
        raise machine.unknown(name if is_call else node.base, is_call)
    machine.site, frame.calling = (unit, node.offset), node
    if len(steps) == has_arguments:
        return callee(machine, values, nargout)
    return follow(frame, callee(machine, values, 1), steps[has_arguments:], nargout)


def follow(frame: Frame, values: list[Value], steps: Sequence[tuple[str, Arguments]], nargout: int) -> list[Value]:
    """Apply each index, field or call in turn."""
    remaining = len(steps)
    for kind, listed in steps:
        remaining -= 1
        if len(values) != 1:
            raise MatlabError(f"one value is needed before '{kind}', but there are {len(values)}")
        value = values[0]
        if isinstance(value, Object):
            is_called, wanted = remaining and steps[-remaining][0] == "(", 1 if remaining else nargout
            values = _in_object(frame, value, kind, listed(frame, value), None if is_called else wanted)
        elif kind == "{":
            values = contents(value, listed(frame, value))
        elif kind == ".":
            values = _member(frame, value, joined_text(listed(frame, None)[0]), bool(remaining))
        elif type(value) is FunctionHandle:
            values = value.call(listed(frame, None), 1 if remaining else nargout)
        else:
            values = [pick(value, listed(frame, value))]
    return values


def follow_path(frame: Frame, value: Value, path: Sequence[tuple[str, Value]], nargout: int) -> list[Value]:
    """`follow`, for subscripts and field names that are already evaluated."""

    def given(key: Value) -> Arguments:
        return lambda frame, indexed: [key] if isinstance(key, str) else key

    return follow(frame, [value], [(kind, given(key)) for kind, key in path], nargout)


def _in_object(frame: Frame, value: Object, kind: str, keys: list[Value], nargout: int | None) -> list[Value]:
    """`nargout` is None if parentheses follow, which then hold the other inputs of a method."""
    behaviour = objects.behaviour(value)
    if (found := behaviour.index(value, kind, keys)) is not None:
        return [found]
    method = behaviour.methods[name := text(keys[0])]
    bound = FunctionHandle(name, lambda values, count: method(frame.machine, [value, *values], count))
    return [bound] if nargout is None else bound.call([], nargout)


def _member(frame: Frame, value: Value, name: str, is_followed: bool) -> list[Value]:
    machine = frame.machine
    if is_graphic(value):
        return machine.invoke("get", [value, name], 1) or [EMPTY]
    if not isinstance(value, Map):
        return field(value, name)
    method = FunctionHandle(name, lambda values, nargout: machine.invoke(name, [value, *values], nargout))
    return [float(len(value.entries))] if name == "Count" else [method] if is_followed else method.call([], 1)


_COMPILERS: dict[type, Callable[[tree.Node, Unit], One]] = {
    tree.Constant: _constant,
    tree.Last: _last,
    tree.Unary: _unary,
    tree.Chain: _chain,
    tree.Range: _range,
    tree.Matrix: _matrix,
    tree.Lambda: _lambda,
    tree.Handle: _handle,
    tree.Reference: _reference,
}
