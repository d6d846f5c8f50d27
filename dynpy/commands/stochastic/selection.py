"""The variables and shocks that a stochastic command reports on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.structs import Struct
from dynpy.model.discrete import DiscreteModel
from dynpy.model.layout import Layout
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.report.tables import Table


@dataclass(frozen=True, eq=False)
class ListedVariables:
    """In either kind of time."""

    model: Layout
    rows: np.ndarray  # the places in y
    in_logs: bool

    @classmethod
    def of(cls, model: Layout, names: Sequence[str], options: Struct) -> Self:
        """With no names, all the declared variables."""
        rows = places(names or model.declared, model.endogenous, "an endogenous variable")
        return cls(model, rows, options.flag("loglinear"))

    @cached_property
    def names(self) -> list[str]:
        return [self.model.endogenous[row] for row in self.rows]

    @cached_property
    def labels(self) -> list[str]:
        return [f"log({name})" for name in self.names] if self.in_logs else self.names

    @property
    def shocks(self) -> tuple[str, ...]:
        return self.model.shocks

    def by_variable(self, columns: Sequence[str], values: np.ndarray) -> Table:
        return Table(self.labels, columns, values, "VARIABLE")


@dataclass(frozen=True, eq=False)
class Selection(ListedVariables):
    model: DiscreteModel


def responding_shocks(symbols: SymbolTable, options: Struct) -> np.ndarray:
    shocks = symbols.names(Kind.EXOGENOUS)
    return places(options.texts("irf_shocks") or shocks, shocks, "a varexo, as irf_shocks needs")


def observed_variables(model: Layout, options: Struct) -> np.ndarray:
    return places(options.texts("varobs"), model.endogenous, "an endogenous variable, as varobs needs")


def measurement_errors(model: Layout, options: Struct, M: Struct) -> dict[int, float]:
    """The variance of the error in each `varobs` variable, by its place in y."""
    observed = options.texts("varobs")
    variances = np.diag(M.matrix("H", (len(observed),) * 2)) if M.vector("H").any() else np.zeros(len(observed))
    pairs = zip(observed, variances.tolist(), strict=True)  # a series of observation_equations is not in y
    return {model.position[name]: variance for name, variance in pairs if name in model.endogenous}
