"""What the estimation commands keep between statements, beside `estim_params_` and the three structs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.messages.diagnostics import Diagnostic, Place
from dynpy.syntax.statements import Command

if TYPE_CHECKING:
    from dynpy.commands.data.series import Series
    from dynpy.commands.stochastic.selection import ListedVariables
    from dynpy.discrete.perturbation.rule import DecisionRule
    from dynpy.estimation.problem import EstimationProblem

Subject = tuple[str, frozenset[int]]  # a field of `estim_params_`, and the numbers of the names that a row is about


@dataclass(frozen=True)
class Run:
    """One `estimation` command."""

    problem: EstimationProblem
    command: Command
    variables: ListedVariables  # those to report on
    options: Options  # as written on the command


@dataclass
class Estimation:
    declared_at: Mapping[Subject, Place] = field(default_factory=dict)
    refusal: Diagnostic | None = None  # of a line that only an estimation would need
    dotted: tuple[Command, ...] = ()  # `x.prior(...)` and `x.options(...)`
    data: tuple[Command, Options] | None = None  # the last `data` command
    given: Series | None = None  # data from Python, which replace the file's
    implied_length: float | None = None  # `options_.nobs`, if the length of a file set it
    decomposed: DecisionRule | None = None  # the rule behind the last decomposition
    unsqueezed: Mapping[str, np.ndarray] = field(default_factory=dict)  # squeezed decompositions, whole, by path
    ranging: bool = False  # whether a range of `nobs` or `first_obs` is being worked through
    sampling: str = ""  # what a continuous-time file last said that its data stand for
    last_run: Run | None = None
