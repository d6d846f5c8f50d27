"""Priors on the solved model: `irf_calibration`, `moment_calibration`, `endogenous_prior`, and the author's file."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.catalog.spec import Options, numbers
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Call, Expr, Matrix, Name, Text, Unary
from dynpy.syntax.statements import Option, Row, RowsBlock

if TYPE_CHECKING:  # a file may hold these blocks and never estimate
    from dynpy.estimation.observations import Observations
    from dynpy.estimation.problem import SystemPrior
    from dynpy.estimation.solution import Solution
    from dynpy.estimation.system_priors import Restriction
    from dynpy.model.failures import Failure
    from dynpy.model.symbols import SymbolTable

_RESPONSES, _MOMENTS = "endogenous_prior_restrictions.irf", "endogenous_prior_restrictions.moment"
_SIGNS = {"+": (0.0, math.inf), "-": (-math.inf, 0.0)}
_OLD_INPUTS = 5  # up to Dynare 5, the file took M_, oo_, options_, dataset_ and dataset_info


def declare(session: Session, block: RowsBlock, _: Options) -> None:
    """Each line becomes a row of cells: two names, the periods and the bounds."""
    is_response = block.keyword == "irf_calibration"
    cells = np.empty((len(block.rows), 4), dtype=object)
    for index, row in enumerate(block.rows):
        for column, cell in enumerate(_cells(row, is_response, session.evaluator)):
            cells[index, column] = from_python(cell)
    session.options.store(_RESPONSES if is_response else _MOMENTS, cells)


def _cells(row: Row, is_response: bool, evaluator: Evaluator) -> tuple[str, str, np.ndarray, np.ndarray]:
    form = "y(1:4), e, [0, 2];" if is_response else "y, c(-1), [0, 1];"
    wrong = ModelError("this is not a restriction", row.at, f"write it like {form} a sign may stand for the bounds")
    if len(row.cells) != 3:
        raise wrong
    (first, leading), (second, trailing), limits = (
        _dated(row.cells[0], wrong),
        _dated(row.cells[1], wrong),
        row.cells[2],
    )
    evaluator.symbols.require(first, Kind.ENDOGENOUS)
    evaluator.symbols.require(second, Kind.EXOGENOUS if is_response else Kind.ENDOGENOUS)
    periods = (leading or [1.0]) if is_response else (trailing or [0.0])
    if isinstance(limits, Matrix):
        ends = tuple(evaluator.number(cell, "a bound") for line in limits.rows for cell in line)
    else:
        ends = _SIGNS.get(limits.value, ()) if isinstance(limits, Text) else ()
    if len(ends) != 2 or (is_response and min(periods) < 1):
        raise wrong
    return first.name, second.name, np.array([periods]), np.array([ends])


def _dated(cell: Expr | None, wrong: ModelError) -> tuple[Name, list[float]]:
    if isinstance(cell, Name):
        return cell, [float(cell.shift)] if cell.shift else []
    if not isinstance(cell, Call) or len(cell.arguments) != 1:
        raise wrong
    periods, sign = cell.arguments[0], 1
    if isinstance(periods, Unary) and periods.operator == "-":
        periods, sign = periods.operand, -1
    return Name(cell.function, at=cell.at), [sign * t for t in numbers(Option("periods", periods, at=cell.at))]


def system_priors(session: Session, observations: Observations) -> Iterator[SystemPrior]:
    from dynpy.estimation.system_priors import Restrictions, VariancePrior

    options = session.options
    responses, moments = (list(_restrictions(options, path, session.symbols)) for path in (_RESPONSES, _MOMENTS))
    if responses or moments:
        yield Restrictions(responses, moments, options.flag("relative_irf"))
    if options.flag("endogenous_prior"):
        yield VariancePrior(observations)
    if session.program.path.with_name(f"{prior_function(session)}.m").is_file():
        yield lambda solution: authors_prior(session, solution)


def _restrictions(options: Struct, path: str, symbols: SymbolTable) -> Iterator[Restriction]:
    from dynpy.estimation.system_priors import Restriction

    cells = options.get(path)
    for first, second, periods, ends in () if cells is None else cells:
        shifts, (lower, upper) = tuple(map(int, np.ravel(periods))), np.ravel(ends).tolist()
        what = f"the response of {first} to {second}" if path == _RESPONSES else f"the moment of {first} and {second}"
        yield Restriction(symbols.index(first), symbols.index(second), shifts, lower, upper, what)


def prior_function(session: Session) -> str:
    return f"{session.program.name}_prior_restrictions"


def authors_prior(session: Session, solution: Solution) -> float | Failure:
    """What MODEL_prior_restrictions.m adds to the log prior."""
    from dynpy.commands.stochastic.dr_struct import rule_fields
    from dynpy.estimation.solution import rejection

    name, point, shocks = prior_function(session), solution.point, solution.rule.shocks
    changed = {"params": point.parameters, "Sigma_e": solution.shock_covariance, "H": solution.error_covariance}
    results: dict[str, Value] = from_python({"dr": rule_fields(solution.rule), "steady_state": point.y})
    inputs = len((session.interpreter.signature(name) or ((), ()))[0])
    solved = [*results.values(), from_python(point.x[:shocks]), from_python(point.x[shocks:])]
    arguments = [
        session.M.value | from_python(changed),
        *(solved if inputs > _OLD_INPUTS else [session.oo.value | results]),
    ]
    arguments += [session.globals[one] for one in ("options_", "dataset_", "dataset_info")]
    value = session.interpreter.call(name, arguments[:inputs])[0]
    if not isinstance(value, float) or not math.isfinite(value):
        return rejection(f"{name}.m gives no finite log density", hint="start from values that it allows")
    return value
