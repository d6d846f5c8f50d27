"""From shocks blocks to what agents believe about each exogenous variable, and from when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dynpy.messages.diagnostics import ModelError
from dynpy.model.beliefs import belief_at
from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.paths import NO_BREAKS, ConstantPath, Path, Window, WindowedPath, formula_path
from dynpy.model.kernel import Array
from dynpy.syntax.expressions import Expr, Range
from dynpy.syntax.statements import Keyworded, PathShock, PeriodShock, ShocksBlock

Beliefs = Mapping[float, Path]  # by the time of the reveal
ZERO = ConstantPath(0.0)


@dataclass(frozen=True)
class Forcing:
    """One belief: a path for each exogenous variable."""

    paths: Mapping[str, Path]

    def values(self, times: Array, sides: Array) -> Array:
        """A row for each time."""
        values = np.empty((times.size, len(self.paths)))
        for index, (name, path) in enumerate(self.paths.items()):
            values[:, index] = path.values(times, sides)
            if not (finite := np.isfinite(values[:, index])).all():
                message = f"the path of '{name}' is not a finite number at t = {times[~finite][0]:g}"
                raise ModelError(message, hint="look for a division by zero, or a log or root of a negative number")
        return values

    def at(self, time: float) -> Array:
        return self.values(np.array([time]), np.array([time]))[0]

    def breaks(self, start: float, stop: float) -> Array:
        return np.concatenate([NO_BREAKS, *(path.breaks(start, stop) for path in self.paths.values())])


@dataclass(frozen=True)
class Schedule:
    """The beliefs about each exogenous variable, in the model's order. Before its first reveal a variable is 0."""

    beliefs: Mapping[str, Beliefs]

    @property
    def reveals(self) -> set[float]:
        return {reveal for beliefs in self.beliefs.values() for reveal in beliefs}

    def believed_at(self, time: float) -> Forcing:
        return Forcing({name: belief_at(beliefs, time) or ZERO for name, beliefs in self.beliefs.items()})

    def replacing(self, beliefs: Mapping[str, Beliefs]) -> Schedule:
        return Schedule({**self.beliefs, **beliefs})


def read_schedule(
    exogenous: Sequence[str],
    blocks: Iterable[ShocksBlock],
    values: Values,
    *,
    compounding: bool = False,
    levels: Mapping[str, float] | None = None,
) -> Schedule:
    """Evaluate checked blocks. With `compounding`, `mshocks` also multiplies the earlier `values`.

    A variable is at its value in `levels`, and not at 0, until it has a path.
    """
    paths: dict[str, dict[float, Path]] = defaultdict(dict)
    windows: dict[str, list[tuple[float, Window]]] = defaultdict(list)
    for block in blocks:
        learnt, known_from = block.option("learnt_in"), learnt_period(block, values) - 1.0
        if block.option("overwrite"):
            _forget(paths, windows, known_from if learnt else None)
        for shock in block.shocks:
            if isinstance(shock, PathShock):
                _add_path(paths[shock.variable.name], shock, known_from, values)
            elif isinstance(shock, PeriodShock):
                found = _windows(shock, block.keyword == "mshocks", compounding, values)
                windows[shock.variable.name] += [(known_from, window) for window in found]
    for name, level in (levels or {}).items():
        paths[name].setdefault(0.0, ConstantPath(level))
    return Schedule({name: _overlaid(paths[name], windows[name]) for name in exogenous})


def learnt_period(block: Keyworded, values: Values) -> float:
    learnt = block.option("learnt_in")
    return _period(learnt.value, values) if learnt and learnt.value else 1.0


def _forget(
    paths: dict[str, dict[float, Path]], windows: dict[str, list[tuple[float, Window]]], reveal: float | None
) -> None:
    """Drop what was learnt at `reveal`, or everything."""
    for name in paths:
        paths[name] = {time: path for time, path in paths[name].items() if reveal not in (None, time)}
    for name in windows:
        windows[name] = [(time, window) for time, window in windows[name] if reveal not in (None, time)]


def _add_path(beliefs: dict[float, Path], shock: PathShock, known_from: float, values: Values) -> None:
    reveal = known_from if shock.reveal is None else values.number(shock.reveal)
    if reveal < 0:
        raise ModelError(f"this path is revealed at t = {reveal:g}, before the start", shock.at, "reveal it at t = 0")
    if reveal in beliefs:
        message = f"'{shock.variable.name}' already has a path from t = {reveal:g}"
        raise ModelError(message, shock.at, "remove one of the two, or start afresh with 'shocks(overwrite);'")
    beliefs[reveal] = formula_path(shock.value, values.number)


def _period(expression: Expr, values: Values) -> float:
    period = values.number(expression)
    if period < 1 or not period.is_integer():
        hint = "period n is the time from n - 1 to n; use 'path = ...;' for other times"
        raise ModelError(f"a period is a whole number from 1, not {period:g}", expression.at, hint)
    return period


def _windows(shock: PeriodShock, multiplies: bool, compounding: bool, values: Values) -> Iterator[Window]:
    operation = "multiply" if multiplies else shock.operation
    compounds = compounding or not multiplies
    for periods, expression in zip(shock.periods, shock.values, strict=True):
        ends = (periods.first, periods.last) if isinstance(periods, Range) else (periods, periods)
        first, last = (_period(end, values) for end in ends)
        if last < first:
            raise ModelError("this range of periods is empty", periods.at, "put the earlier period first")
        numbers = values.numbers(expression)
        if len(numbers) not in (1, last - first + 1):
            message = f"{len(numbers)} values are given for {last - first + 1:g} periods"
            raise ModelError(message, expression.at, "give one value, or one for each period")
        length = (last - first + 1) / len(numbers)
        for index, number in enumerate(numbers):
            level, factor = {"values": (number, 0.0), "add": (number, 1.0), "multiply": (0.0, number)}[operation]
            start = first - 1 + index * length
            yield Window(start, start + length, level, factor, compounds)


def _overlaid(paths: Beliefs, windows: Sequence[tuple[float, Window]]) -> Beliefs:
    beliefs: dict[float, Path] = {}
    in_order = sorted(windows, key=lambda entry: entry[0])
    for reveal in {*paths, *(time for time, _ in windows)}:
        base, known = belief_at(paths, reveal) or ZERO, tuple(window for time, window in in_order if time <= reveal)
        beliefs[reveal] = WindowedPath(base, known) if known else base
    return beliefs
