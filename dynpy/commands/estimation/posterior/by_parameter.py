"""Results with an entry for each estimated parameter, grouped by kind as Dynare shows and stores them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.messages.wording import listed
from dynpy.report.tables import Table, format_number

Parameters = Sequence[EstimatedParameter]
# In the order of the tables: each one's title, and the start of its parameters' labels.
_KINDS = {
    Target.PARAMETER: ("parameters", ""),
    Target.SHOCK_DEVIATION: ("standard deviation of shocks", "SE_"),
    Target.ERROR_DEVIATION: ("standard deviation of measurement errors", "SE_EOBS_"),
    Target.SHOCK_CORRELATION: ("correlation of shocks", "CC_"),
    Target.ERROR_CORRELATION: ("correlation of measurement errors", "CC_EOBS_"),
}
_SHORT_SHAPES = {"gamma": "gamm", "normal": "norm", "inv_gamma1": "invg", "inv_gamma2": "invg2"}
_SHORT_SHAPES |= {"uniform": "unif", "weibull": "weibl", "beta": "beta"}


class MixedTable(Table):
    """To be shown only: a cell may hold text."""

    def cells(self, number_format: str) -> list[list[str]]:
        return [[it if isinstance(it, str) else format_number(it, number_format) for it in row] for row in self.values]


def labels(parameters: Parameters) -> list[str]:
    """`rho`, `SE_e`, `CC_e_u`."""
    return [_KINDS[one.target][1] + one.field for one in parameters]


def named(parameters: Parameters, marked: np.ndarray) -> str:
    return listed(f"'{one.written}'" for one, is_marked in zip(parameters, marked, strict=True) if is_marked)


def store_fields(oo: Struct, parameters: Parameters, fields: Mapping[str, Sequence[Any] | np.ndarray]) -> None:
    """As `oo_.FIELD.KIND.NAME`, in place of an earlier estimation's."""
    for field, entries in fields.items():
        groups: dict[str, dict[str, Any]] = {}
        for target in _KINDS:
            for one, entry in zip(parameters, entries, strict=True):
                if one.target is target:
                    groups.setdefault(target.value, {})[one.field] = entry
        oo[field] = groups


def show_estimates(output: Output, parameters: Parameters, columns: Mapping[str, np.ndarray], name: str) -> None:
    """A table for each kind, between the prior's mean and its shape if there are priors. All go in the table `name`."""
    priors = [one.prior for one in parameters if one.prior]
    if priors:
        columns = {"prior mean": np.array([p.mean for p in priors]), **columns}
        columns |= {
            "prior": np.array([_SHORT_SHAPES[p.shape] for p in priors]),
            "pstdev": np.array([p.std for p in priors]),
        }
    numbers = {key: column for key, column in columns.items() if key != "prior"}
    output.tables[name] = Table(labels(parameters), list(numbers), np.column_stack(list(numbers.values())), "parameter")
    cells = np.array(list(columns.values()), dtype=object).T
    for number, (target, (title, _)) in enumerate(_KINDS.items(), 1):
        rows = [index for index, one in enumerate(parameters) if one.target is target]
        table = MixedTable([",".join(parameters[row].names) for row in rows], list(columns), cells[rows])
        output.show(title, table, f"{name}_{number}")
