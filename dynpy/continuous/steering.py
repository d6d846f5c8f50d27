"""A plan with controlled paths, as an ordinary problem of index 1 in a larger model.

Each instrument becomes an algebraic variable. Outside its holds it equals its given path. Inside one, its equation sets
the held variable to the target, if that variable is algebraic.

A state or a jump cannot leap, and to impose its level would raise the index. So its derivative is imposed: the slope
of the target, plus a constant that closes any gap. A state closes the gap in the first unit of time of a hold, since it
comes from the past. A jump, which comes from the future, does so in the last. These are the dates at which a discrete
model has them on target.

The gap at the outer end of a run of holds is not known in advance. A further state or jump, the memory, supplies it:
it moves with the variable outside, and stands still from that end on.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import casadi
import numpy as np

from dynpy.continuous.boundary import Workspace
from dynpy.continuous.diagnosis import index_fault
from dynpy.continuous.problem import Problem
from dynpy.continuous.steady import SteadyState
from dynpy.continuous.trajectory import Trajectory
from dynpy.messages.diagnostics import Diagnostic
from dynpy.model.continuous.compiled import ContinuousModel
from dynpy.model.continuous.holds import Hold, powerless
from dynpy.model.continuous.paths import ConstantPath, FormulaPath, Piece, SummedPieces
from dynpy.model.continuous.shocks import Forcing
from dynpy.model.continuous.variables import Role, Variable
from dynpy.model.kernel import Array, Kernel

_CLOSING_TIME = 1.0
_ON = ConstantPath(1.0)


class _Shape(NamedTuple):
    """What the larger model depends on. The dates and the targets are inputs."""

    pairs: tuple[tuple[str, str], ...]  # of a variable and its instrument
    memories: tuple[str, ...]  # the variable of each

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(variable for variable, _ in self.pairs))

    @property
    def instruments(self) -> list[str]:
        return list(dict.fromkeys(instrument for _, instrument in self.pairs))

    @property
    def inputs(self) -> list[str]:
        return [
            *(f"{instrument} holds {variable}" for variable, instrument in self.pairs),
            *(f"target of {variable}" for variable in self.variables),
            *(f"{use} of memory {number}" for number in range(len(self.memories)) for use in ("motion", "weight")),
        ]


@dataclass(frozen=True, eq=False)
class _SteeredModel(ContinuousModel):
    """Its steady state is never sought, so `static` is still that of the `base`."""

    base: ContinuousModel
    shape: _Shape

    @cached_property
    def exogenous(self) -> tuple[str, ...]:
        return (*self.base.exogenous, *self.shape.inputs)

    def describe_equation(self, index: int) -> str:
        added = [f"the control of '{name}'" for name in self.shape.memories]
        added += [f"the control by '{name}'" for name in self.shape.instruments]
        return self.base.describe_equation(index) if index < self.base.size else added[index - self.base.size]


class Steering:
    """For the plan that begins at `start`. Each of `holds` ends after it."""

    def __init__(self, workspace: Workspace, holds: Sequence[Hold], start: float) -> None:
        self.base = base = workspace.model
        self.holds = [replace(hold, start=max(hold.start, start)) for hold in holds]
        runs = [run for run in _runs(self.holds) if _role(base, run[0].variable) is not Role.ALGEBRAIC]
        pairs = tuple(dict.fromkeys((hold.variable, hold.instrument) for hold in holds))
        self.shape = shape = _Shape(pairs, tuple(run[0].variable for run in runs))
        self.sources = _sources(base, shape)
        if shape not in workspace.variants:
            workspace.variants[shape] = Workspace(_steered_model(base, shape, self.sources))
        self.workspace = workspace.variants[shape]
        self._pieces: dict[str, list[Piece]] = defaultdict(list)
        for hold in self.holds:
            self._pieces[f"{hold.instrument} holds {hold.variable}"].append(Piece(hold.start, hold.stop, _ON))
            if _role(base, hold.variable) is Role.ALGEBRAIC:
                self._pieces[f"target of {hold.variable}"].append(Piece(hold.start, hold.stop, hold.target))
        for number, run in enumerate(runs):
            self._impose_slope(list(_smooth_parts(run)), run[0].variable, number)

    def problem(self, plain: Problem) -> Problem:
        model, inputs = (
            self.workspace.model,
            {name: SummedPieces(tuple(self._pieces[name])) for name in self.shape.inputs},
        )
        ends = np.concatenate([plain.first_states, plain.last_jumps])[self.sources[: model.dynamic_count]]
        forcing = Forcing({**plain.forcing.paths, **inputs})
        return Problem(model, forcing, plain.constants, *np.split(ends, [model.state_count]))

    def widened(self, variables: Array, exogenous: Array) -> tuple[Array, Array]:
        """The larger model's variables and exogenous values, at a point where the base model is at rest."""
        levels = {f"target of {name}": variables[self.base.position[name]] for name in self.shape.variables}
        levels |= {f"target of {name}": 0.0 for name in self.shape.memories}
        inputs = [levels.get(name, 0.0) for name in self.shape.inputs]
        return np.append(variables, exogenous)[self.sources], np.append(exogenous, inputs)

    def settled(self, steady: SteadyState, trajectory: Trajectory) -> SteadyState:
        """Where the larger model is headed. A memory stays where it ends."""
        variables = self.widened(steady.variables, steady.exogenous)[0]
        memories = np.setdiff1d(np.arange(len(variables)), np.unique(self.sources, return_index=True)[1])
        variables[memories] = trajectory.levels[-1, memories]
        return replace(steady, variables=variables)

    def powerless_hold(self, trajectory: Trajectory) -> Diagnostic | None:
        """A hold in which the equations of an instant are singular, as when the instrument is multiplied by zero."""
        middles = np.array([(hold.start + hold.stop) / 2 for hold in self.holds])
        for hold, interval in zip(self.holds, trajectory.mesh.locate(middles)[0].tolist(), strict=True):
            if index_fault(trajectory, interval) and not index_fault(trajectory, trajectory.mesh.intervals - 1):
                return powerless(self.base, hold)
        return None

    def narrowed(self, rows: Array) -> Array:
        """A trajectory's sample in the columns of the base model, with each instrument as it was solved."""
        size, count = len(self.sources), len(self.base.exogenous)
        columns = np.concatenate([np.zeros(self.base.size, dtype=int), size + np.arange(count), [-1]])
        found, first = np.unique(self.sources, return_index=True)
        columns[found] = first
        return rows[:, columns]

    def _impose_slope(self, parts: list[Piece], variable: str, memory: int) -> None:
        slope, is_state = self._pieces[f"target of {variable}"], _role(self.base, variable) is Role.STATE
        slope += [part._replace(path=part.path.slope()) for part in parts if isinstance(part.path, FormulaPath)]
        firsts, lasts = zip(*map(_end_values, parts), strict=True)
        # At the outer end the other side is the memory, which enters by its weight.
        if is_state:
            gaps = np.subtract(firsts, [0.0, *lasts[:-1]])
            spans = [(part.start, min(part.start + _CLOSING_TIME, part.stop)) for part in parts]
            (start, stop), sign, motion = spans[0], 1, Piece(-math.inf, parts[0].start, _ON)
        else:
            gaps = np.subtract([*firsts[1:], 0.0], lasts)
            spans = [(max(part.stop - _CLOSING_TIME, part.start), part.stop) for part in parts]
            (start, stop), sign, motion = spans[-1], -1, Piece(parts[-1].stop, math.inf, _ON)
        slope += [Piece(a, b, ConstantPath(gap / (b - a))) for (a, b), gap in zip(spans, gaps.tolist(), strict=True)]
        self._pieces[f"motion of memory {memory}"].append(motion)
        self._pieces[f"weight of memory {memory}"].append(Piece(start, stop, ConstantPath(sign / (stop - start))))


def _role(model: ContinuousModel, name: str) -> Role:
    return model.variables[model.position[name]].role


def _runs(holds: Sequence[Hold]) -> list[list[Hold]]:
    """Holds of one variable that follow each other with no time between."""
    runs: list[list[Hold]] = []
    for hold in holds:
        if not runs or (runs[-1][-1].variable, runs[-1][-1].stop) != (hold.variable, hold.start):
            runs.append([])
        runs[-1].append(hold)
    return runs


def _smooth_parts(run: Sequence[Hold]) -> Iterator[Piece]:
    for hold in run:
        edges = np.union1d([hold.start, hold.stop], hold.target.breaks(hold.start, hold.stop)).tolist()
        yield from (Piece(start, stop, hold.target) for start, stop in pairwise(edges))


def _end_values(part: Piece) -> list[float]:
    return part.path.values(np.array(part[:2]), np.full(2, (part.start + part.stop) / 2)).tolist()


def _sources(base: ContinuousModel, shape: _Shape) -> np.ndarray:
    """For each variable of the larger model, the one that it is or follows: its place in the base's (variables, e)."""
    memories = [base.position[name] for name in shape.memories]
    states, dynamic = base.state_count, base.dynamic_count
    return np.array(
        [
            *range(states),
            *(place for place in memories if place < states),
            *range(states, dynamic),
            *(place for place in memories if place >= states),
            *range(dynamic, base.size),
            *(base.size + base.position[name] for name in shape.instruments),
        ]
    )


def _steered_model(base: ContinuousModel, shape: _Shape, sources: np.ndarray) -> _SteeredModel:
    sym, count, first_added = casadi.SX.sym, len(base.exogenous), 2 + len(base.exogenous)
    unknowns, y = sym("unknowns", len(sources)), sym("y", base.dynamic_count + len(shape.memories))
    inputs = sym("inputs", first_added + len(shape.inputs) + base.mode_count)
    constants, given = (
        sym("constants", base.residual.function.nnz_in(3)),
        dict(zip(shape.inputs, inputs[first_added:].elements(), strict=False)),
    )
    copies = {source: iter(np.flatnonzero(sources == source).tolist()) for source in sources.tolist()}
    place = {source: next(found) for source, found in copies.items()}
    memories = [next(copies[base.position[name]]) for name in shape.memories]

    def unknown(name: str) -> casadi.SX:
        return unknowns[place[base.position[name]]]

    def miss(name: str) -> casadi.SX:
        own = (number for number, other in enumerate(shape.memories) if other == name)
        return (
            unknown(name)
            - given[f"target of {name}"]
            + sum(given[f"weight of memory {n}"] * y[memories[n]] for n in own)
        )

    rows = [
        unknowns[memory] - given[f"motion of memory {number}"] * unknown(name)
        for number, (name, memory) in enumerate(zip(shape.memories, memories, strict=True))
    ]
    exogenous = inputs[2 : 2 + count].elements()
    for instrument in shape.instruments:
        column = base.position[instrument]
        solved = unknowns[place[base.size + column]]
        # Homotopy scales every input, and a hold must be whole at any share.
        on = {name: given[f"{instrument} holds {name}"] > 0 for name, other in shape.pairs if other == instrument}
        rows.append(sum(on[name] * miss(name) for name in on) + (1 - sum(on.values())) * (solved - exogenous[column]))
        exogenous[column] = solved
    own = [place[source] for source in range(base.size)]
    modes = inputs.elements()[first_added + len(shape.inputs) :]
    levels = casadi.vertcat(casadi.SX(0, 1), *(y[i] for i in own[: base.dynamic_count]))
    inner = unknowns[own], levels, casadi.vertcat(inputs[:2], *exogenous, *modes), constants

    def kernel(of: Kernel, *more: casadi.SX) -> Kernel:
        output = casadi.vertcat(of.function(*inner), *more)
        return Kernel(casadi.Function(of.function.name(), [unknowns, y, inputs, constants], [output]))

    everything = (*base.variables, *(Variable(name, Role.ALGEBRAIC) for name in base.exogenous))
    return _SteeredModel(
        base.definition,
        tuple(everything[source] for source in sources),
        kernel(base.residual, *rows),
        kernel(base.switches),
        base.timed_switches,
        base.static,
        base.mode_count,
        base.anchored,
        base,
        shape,
    )
