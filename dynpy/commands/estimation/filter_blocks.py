"""The blocks that shape the filter: `observation_trends`, `filter_initial_state` and `heteroskedastic_shocks`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct, struct_column
from dynpy.commands.shocks.covariance import observed_names
from dynpy.estimation.formulas import Formulas
from dynpy.messages.diagnostics import ModelError
from dynpy.model.discrete import DiscreteModel
from dynpy.model.evaluation import Scope
from dynpy.model.layout import Layout
from dynpy.model.schedule import read_schedule
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Expr, Name, walk
from dynpy.syntax.printer import format_expression
from dynpy.syntax.reader import parse_expression
from dynpy.syntax.statements import AssignmentBlock, Command, PeriodShock, RowsBlock, ShocksBlock

_RECORDS = {
    "values": ("heteroskedastic_shocks.Qvalue_orig", "value"),
    "scales": ("heteroskedastic_shocks.Qscale_orig", "scale"),
}


def unit_root_vars(session: Session, _: Command, __: Options) -> None:
    session.options.update({"diffuse_filter": True, "steadystate.nocheck": True})


def observation_trends(session: Session, block: RowsBlock, _: Options) -> None:
    observed = observed_names(session.definition)
    slopes = dict.fromkeys(observed, "0")
    for name, slope in (row.cells for row in block.rows):
        assert isinstance(name, Name) and slope
        if name.name not in observed:
            session.symbols.require(name, Kind.ENDOGENOUS)
            session.warn(f"'{name.name}' is not observed, so its trend has no effect", name.at, "add it to varobs")
        slopes[name.name] = _formula(slope, session.symbols)
    session.options["trend_coeffs"] = np.array([[slopes[name] for name in observed]], dtype=object)


def filter_initial_state(session: Session, block: AssignmentBlock, _: Options) -> None:
    model = session.model
    states = {model.dated_name(index): index for index in np.flatnonzero(model.incidence[0]).tolist()}
    cells = np.full((model.size, 2), "", dtype=object)
    for line in block.assignments:
        target = line.targets[0]
        dated = f"{target.name}({target.shift:+d})".removesuffix("(+0)") if isinstance(target, Name) else ""
        if dated not in states:
            hint = f"the states are {', '.join(name if '(' in name else f'{name}(0)' for name in states)}"
            raise ModelError("filter_initial_state sets only what the model looks back to", target.at, hint)
        cells[states[dated]] = model.endogenous[states[dated]], _formula(line.value, session.symbols)
    session.M["filter_initial_state"] = cells


def heteroskedastic_shocks(session: Session, block: ShocksBlock, options: Options) -> None:
    records = {
        word: [] if options.get("overwrite") else session.M.records(path) for word, (path, _) in _RECORDS.items()
    }
    for shock in block.shocks:
        if not isinstance(shock, PeriodShock) or shock.operation not in _RECORDS:
            raise ModelError("heteroskedastic_shocks takes periods with values or scales", shock.at, "remove this line")
        number = session.symbols.index(session.symbols.require(shock.variable, Kind.EXOGENOUS).name) + 1
        for part in read_schedule(shock, session.evaluator.scope.evaluate):
            record = {"exo_id": number, "periods": part.periods[None], _RECORDS[shock.operation][1]: part.values[None]}
            records[shock.operation].append(record)
    for word, (path, _) in _RECORDS.items():
        session.M.store(path, struct_column(records[word]))


def scheduled_deviations(M: Struct, shocks: Sequence[str], first: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The values and the scales as [period, shock], with NaN for none. Periods are the data's rows, from `first`."""
    values, scales = tables = np.full((2, count, len(shocks)), math.nan)
    for table, (path, field) in zip(tables, _RECORDS.values(), strict=True):
        for record in (Struct.of(one, f"M_.{path}") for one in M.records(path)):
            rows = record.vector("periods").astype(int) - first
            inside = (rows >= 0) & (rows < count)
            table[rows[inside], record.whole("exo_id", 1) - 1] = np.broadcast_to(record.vector(field), len(rows))[
                inside
            ]
    for row, shock in np.argwhere(~np.isnan(values + scales)).tolist():
        message = f"heteroskedastic_shocks gives '{shocks[shock]}' both a value and a scale in period {row + first}"
        raise ModelError(message, hint="keep one of them")
    return values, scales


def trend_slopes(options: Struct, model: Layout, count: int) -> Formulas | None:
    """For the `count` observables, as a function of the parameters."""
    return _of_parameters(dict(enumerate(options.texts("trend_coeffs"))), model, np.zeros(count))


def initial_levels(M: Struct, model: DiscreteModel) -> Formulas | None:
    """For every variable, as a function of the parameters. NaN stands for the steady state."""
    cells = M.texts("filter_initial_state")
    formulas = {
        model.position[name]: text for name, text in zip(cells[::2], cells[1::2], strict=True) if name in model.position
    }
    return _of_parameters(formulas, model, np.full(model.size, math.nan))


def _formula(expression: Expr, symbols: SymbolTable) -> str:
    """As text, which the structs can hold. It is evaluated anew at every draw."""
    for name in walk(expression):
        if isinstance(name, Name):
            symbols.require(name, Kind.PARAMETER)
    Scope(lambda _: 1.0).evaluate(expression)  # raises for a function that is not built in
    return format_expression(expression)


def _of_parameters(formulas: Mapping[int, str], model: Layout, default: np.ndarray) -> Formulas | None:
    expressions = {place: parse_expression(text) for place, text in formulas.items() if text != "0"}
    return Formulas(expressions, default, model.definition.symbols) if expressions else None
