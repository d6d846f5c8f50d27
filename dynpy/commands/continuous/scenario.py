"""The compiled model of a program, and the scenario that a run's statements so far describe."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.state import Declared, Shocks
from dynpy.continuous.boundary import Workspace
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import UnsupportedError, Warn
from dynpy.model.calendar import NO_DATES
from dynpy.model.continuous.compilation import compile_continuous
from dynpy.model.continuous.evaluation import Values
from dynpy.model.continuous.scenario import Scenario
from dynpy.model.continuous.shocks import Schedule, read_schedule
from dynpy.model.continuous.usage import HORIZON
from dynpy.model.continuous.variables import Role, role_of
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.expressions import Expr, Number
from dynpy.syntax.keywords import SCENARIO_BLOCKS
from dynpy.syntax.statements import (
    Keyworded,
    MomentShock,
    Native,
    PathShock,
    ProcessShock,
    ShocksBlock,
    SkewShock,
    Statement,
)

if TYPE_CHECKING:
    from dynpy.continuous.simulation import Simulation


@dataclass
class _Compiled:
    workspace: Workspace | None = None


@dataclass
class Continuous:
    """What the commands of a continuous file keep between statements."""

    blocks: tuple[Keyworded, ...] = ()  # those reached so far
    steady_choices: Keyworded | None = None  # the last `steady` that chose a solver
    simulation: Simulation | None = None

    def places(self, statements: Sequence[Statement]) -> list[int]:
        """Of the statements that are kept here, for another process to `restore`."""
        numbers = {id(statement): place for place, statement in enumerate(statements)}
        return [numbers[id(kept)] for kept in (*self.blocks, self.steady_choices) if id(kept) in numbers]

    def restore(self, places: Sequence[int], statements: Sequence[Statement]) -> None:
        for kept in (statements[place] for place in places):
            assert isinstance(kept, Keyworded)
            if kept.keyword == "steady":
                self.steady_choices = kept
            else:
                self.blocks += (kept,)


def is_compiled(program: Program) -> bool:
    """False while `dynpy check` goes through a file that has errors."""
    return program.cache.of(_Compiled).workspace is not None


def workspace(program: Program) -> Workspace:
    compiled = program.cache.of(_Compiled)
    if compiled.workspace is None:
        compiled.workspace = Workspace(compile_continuous(program.definition))
    return compiled.workspace


def describe_continuous_model(program: Program, M: Struct) -> None:
    workspace(program)
    roles = np.array([role_of(symbol) for symbol in program.definition.symbols.of_kind(Kind.ENDOGENOUS)])
    M.update(
        {
            "continuous_time": True,
            "eq_nbr": len(program.definition.equations),
            "state_var": np.flatnonzero(roles == Role.STATE)[None, :] + 1,
            "jump_var": np.flatnonzero(roles == Role.JUMP)[None, :] + 1,
        }
    )


def remember_block(session: Session, block: Keyworded, options: Options) -> None:
    """Its expressions are evaluated when a command needs them, with the parameters of that moment.

    Variances and processes are entered at once, as in discrete time, since MATLAB lines may go on to change them.
    """
    session.states.of(Continuous).blocks += (block,)
    if isinstance(block, ShocksBlock) and block.keyword == "shocks" and not block.option("learnt_in"):
        for shock in (shock for shock in block.shocks if isinstance(shock, SkewShock)):
            raise UnsupportedError("in continuous time a shock cannot be skewed", shock.at, "remove the skew line")
        random = tuple(shock for shock in block.shocks if isinstance(shock, MomentShock | ProcessShock))
        if random or block.option("overwrite"):
            from dynpy.commands.shocks.blocks import shocks

            shocks(session, replace(block, shocks=random), options)


@dataclass(frozen=True, eq=False)
class Setup:
    """The blocks that a run has reached, and the values that their expressions are to be given."""

    program: Program
    state: Continuous
    parameters: Mapping[str, float]
    evaluator: Evaluator
    compounding: bool  # of mshocks, as in Dynare 5
    processes: Sequence[Declared]
    variables: Mapping[str, Value]  # MATLAB's
    warn: Warn

    @classmethod
    def of(cls, session: Session) -> Setup:
        parameters = dict(zip(session.symbols.names(Kind.PARAMETER), session.values.parameters.tolist(), strict=True))
        state, compounding = session.states.of(Continuous), session.settings.compat == 5
        processes, evaluator = session.states.of(Shocks).processes, session.evaluator
        return cls(
            session.program, state, parameters, evaluator, compounding, processes, session.variables, session.warn
        )

    def blocks(self, *keywords: str) -> list[Any]:
        """A file with one simulation and no MATLAB lines describes one experiment, so its blocks may stand anywhere."""
        if self._is_one_experiment:
            return self.program.definition.statements(*keywords)
        return [block for block in self.state.blocks if block.keyword in keywords]

    def values(self, horizon: float | None = None) -> Values:
        """The parameters, then the workspace. `T` is the horizon unless the file gives it another meaning."""
        known, scope = dict(self.parameters), self.evaluator.scope
        if horizon is not None and not self.evaluator.knows(HORIZON):
            known[HORIZON] = horizon
        return Values(known, scope.lookup, scope.fallback if self._has_matlab else None)

    def schedule(self, blocks: list[ShocksBlock], values: Values) -> Schedule:
        names = self.evaluator.symbols.names(*FORCING)
        return read_schedule(names, blocks, values, compounding=self.compounding, levels=self.means)

    @property
    def means(self) -> dict[str, float]:
        """Of the exogenous variables that follow a process."""
        pairs = (zip(declared.names, declared.process.mean.tolist(), strict=True) for declared in self.processes)
        return {name: mean for group in pairs for name, mean in group}

    def scenario(self, horizon: float | None) -> Scenario:
        values = self.values(horizon)
        schedule = self.schedule(self.blocks("shocks", "mshocks"), values)
        initval, guess = self.blocks("initval"), self.blocks("initial_guess")
        scenario = Scenario(workspace(self.program).model, values, schedule, initval, guess)
        if not (blocks := self.blocks(*SCENARIO_BLOCKS)):
            return scenario
        from dynpy.commands.continuous.scenario_blocks import with_scenario_blocks
        from dynpy.commands.shocks.databases import Databases

        databases = Databases(self.variables, NO_DATES)
        return with_scenario_blocks(scenario, blocks, horizon, self._baseline, databases, self.warn)

    @property
    def _baseline(self) -> dict[str, Expr]:
        """The formula of each exogenous variable, in a file whose shocks blocks have no periods and no reveals."""
        levels = dict.fromkeys(self.evaluator.symbols.names(*FORCING), 0.0) | self.means
        paths: dict[str, Expr] = {}
        for block in self.blocks("shocks"):
            given = {shock.variable.name: shock.value for shock in block.shocks if isinstance(shock, PathShock)}
            paths = given if block.option("overwrite") else paths | given
        return {name: paths.get(name, Number(level)) for name, level in levels.items()}

    @cached_property
    def _is_one_experiment(self) -> bool:
        return len(self.program.definition.statements("simulate", "stoch_simul")) <= 1 and not self._has_matlab

    @cached_property
    def _has_matlab(self) -> bool:
        return any(isinstance(statement, Native) for statement in self.program.definition.file.statements)
