"""The covariance of shocks (`M_.Sigma_e`) and of measurement errors (`M_.H`)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import Diagnostic, ModelError, Place, Warn, error
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import Kind, SymbolTable
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import Command, CovarianceMatrix, MomentShock, ShocksBlock

_ORDER = {"stderr": 0, "variance": 0, "covariance": 1, "corr": 2}  # a correlation needs both variances
_CORRELATIONS = {"Sigma_e": "Correlation_matrix", "H": "Correlation_matrix_ME"}


def observed_names(definition: ModelDefinition) -> list[str]:
    commands = (s for s in definition.statements("varobs") if isinstance(s, Command))
    names = (name.name for command in commands for name in command.arguments if isinstance(name, Name))
    kinds = (Kind.ENDOGENOUS, None) if definition.statements("observation_equations") else (Kind.ENDOGENOUS,)
    return [name for name in dict.fromkeys(names) if definition.symbols.kind(name) in kinds]


def clear(M: Struct, shocks: int) -> None:
    M.update({"Sigma_e": np.zeros((shocks, shocks)), "Correlation_matrix": np.eye(shocks)})
    M.update({"H": 0, "Correlation_matrix_ME": 1, "sigma_e_is_diagonal": True, "Skew_e": np.zeros((0, 4))})


def set_block(M: Struct, shocks: int, columns: Sequence[int], block: np.ndarray) -> None:
    """Give the shocks at `columns` their own covariance matrix, and none with any other."""
    matrix, correlation = (M.matrix(field, (shocks, shocks)) for field in ("Sigma_e", "Correlation_matrix"))
    deviations = np.sqrt(np.where(np.diag(block) > 0, np.diag(block), 1.0))
    for whole, part in ((matrix, block), (correlation, block / np.outer(deviations, deviations))):
        whole[columns, :] = whole[:, columns] = 0.0
        whole[np.ix_(columns, columns)] = part
    np.fill_diagonal(correlation, 1.0)
    _store(M, "Sigma_e", matrix, correlation)


def apply_moments(
    moments: Sequence[MomentShock], M: Struct, definition: ModelDefinition, evaluator: Evaluator, warn: Warn
) -> list[Diagnostic]:
    """Enter one block's variances, then its covariances, then its correlations. Returns the faults."""
    if not moments:
        return []
    problems: list[Diagnostic] = []
    groups = {"Sigma_e": definition.symbols.names(Kind.EXOGENOUS), "H": observed_names(definition)}
    entries: dict[str, list[MomentShock]] = {field: [] for field in groups}
    for moment in sorted(moments, key=lambda moment: _ORDER[moment.kind]):
        try:
            entries[_field(definition.symbols, moment, groups["H"])].append(moment)
        except ModelError as failure:
            problems += failure.diagnostics
    for field, names in groups.items():
        if not entries[field]:
            continue
        problems += _enter(M, field, names, entries[field], evaluator, warn)
        last = entries[field][-1]
        if fault := indefinite_fault(M.matrix(field), names, last.at):
            if _is_in_last_block(definition, last) and not definition.statements("estimation"):
                problems.append(fault)
            else:  # a later block, or an estimation, may still mend the matrix
                warn(fault.message, last.at, fault.hint)
    return problems


def _field(symbols: SymbolTable, moment: MomentShock, observed: Sequence[str]) -> str:
    kinds = {symbols.require(name, Kind.EXOGENOUS, Kind.ENDOGENOUS).kind for name in moment.variables}
    if len(kinds) > 1:
        raise ModelError("a shock cannot covary with a measurement error", moment.at, "name two of the same kind")
    if Kind.EXOGENOUS in kinds:
        return "Sigma_e"
    for name in moment.variables:
        if name.name not in observed:
            hint = f"name an exogenous variable; or for a measurement error, add 'varobs {name.name};'"
            raise ModelError(
                f"'{name.name}' is endogenous and not observed, so it has no variance to set", name.at, hint
            )
    return "H"


def _enter(
    M: Struct, field: str, names: Sequence[str], moments: Sequence[MomentShock], evaluator: Evaluator, warn: Warn
) -> list[Diagnostic]:
    shape, problems = (len(names), len(names)), list[Diagnostic]()
    fresh = field == "H" and M.matrix(field).shape != shape
    matrix = np.zeros(shape) if fresh else M.matrix(field, shape)
    correlation = np.eye(len(names)) if fresh else M.matrix(_CORRELATIONS[field], shape)
    for moment in moments:
        i, j = names.index(moment.variables[0].name), names.index(moment.variables[-1].name)
        try:
            value = _moment_value(evaluator, moment)
        except ModelError as failure:
            problems += failure.diagnostics
            continue
        if i == j and moment.kind != "corr":
            matrix[i, i] = value * value if moment.kind == "stderr" else value
            continue
        scale = math.sqrt(abs(matrix[i, i] * matrix[j, j]))
        matrix[i, j] = matrix[j, i] = value * scale if moment.kind == "corr" else value
        correlation[i, j] = correlation[j, i] = value if moment.kind == "corr" else 0.0  # a covariance has none
        if moment.kind == "corr" and value and not scale:
            hint = "give both standard errors in this block or an earlier one"
            warn("this correlation has no effect, because a variance is zero", moment.at, hint)
    _store(M, field, matrix, correlation)
    return problems


def _moment_value(evaluator: Evaluator, moment: MomentShock) -> float:
    what = f"the {moment.kind} of {listed(name.name for name in moment.variables)}"
    value = evaluator.number(moment.value, what)
    if moment.kind == "variance" and value < 0:
        raise ModelError(f"{what} is negative: {value:g}", moment.value.at, "a variance is the square of a stderr")
    if moment.kind == "corr" and abs(value) > 1 + 1e-12:
        message = f"{what} is {value:g}, so the covariance matrix is not positive semi-definite"
        raise ModelError(message, moment.value.at, "a correlation lies between -1 and 1")
    return value


def _store(M: Struct, field: str, matrix: np.ndarray, correlation: np.ndarray) -> None:
    M.update({field: matrix, _CORRELATIONS[field]: correlation})
    if field == "Sigma_e":
        M["sigma_e_is_diagonal"] = not np.any(matrix - np.diag(np.diag(matrix)))


def _is_in_last_block(definition: ModelDefinition, moment: MomentShock) -> bool:
    """Of the blocks that set moments."""
    blocks = [s.shocks for s in definition.statements("shocks") if isinstance(s, ShocksBlock)]
    final = [shocks for shocks in blocks if any(isinstance(shock, MomentShock) for shock in shocks)][-1:]
    return any(shock is moment for shocks in final for shock in shocks)


def indefinite_fault(matrix: np.ndarray, names: Sequence[str], at: Place = None) -> Diagnostic | None:
    """The error if a covariance matrix is not positive semi-definite, naming the shocks involved."""
    if not np.isfinite(matrix).all() or not matrix.size:
        return None
    if np.count_nonzero(matrix) == np.count_nonzero(np.diag(matrix) > 0):
        return None  # diagonal
    deviations = np.sqrt(np.abs(np.diag(matrix)))
    deviations[deviations == 0] = 1e-3 * deviations.max() or 1.0
    roots, vectors = np.linalg.eigh(matrix / np.outer(deviations, deviations))
    if roots[0] >= -1e-8:
        return None
    involved = [name for name, weight in zip(names, vectors[:, 0], strict=True) if abs(weight) > 1e-6]
    message = f"the covariance matrix of {listed(involved)} is not positive semi-definite"
    return error(message, at, "reduce their covariances or correlations, or raise their variances")


def set_matrix(statement: CovarianceMatrix, M: Struct, evaluator: Evaluator) -> None:
    """`Sigma_e = [...]`: the upper triangle, the lower one, or the whole symmetric matrix."""
    names, rows = evaluator.symbols.names(Kind.EXOGENOUS), statement.matrix.rows
    count, lengths = len(names), [len(row) for row in rows]
    upper, lower, whole = list(range(count, 0, -1)), list(range(1, count + 1)), [count] * count
    if lengths not in (upper, lower, whole):
        message = f"Sigma_e has rows of {listed(map(str, lengths))} entries, but there are {count} exogenous variables"
        raise ModelError(message, statement.at, "give its upper or lower triangle; put an expression in parentheses")
    matrix = np.zeros((count, count))
    for i, row in enumerate(rows):
        for j, cell in enumerate(row, i if lengths == upper else 0):
            matrix[i, j] = evaluator.number(cell, "an entry of Sigma_e")
    if lengths != whole:
        matrix += matrix.T - np.diag(np.diag(matrix))
    elif not np.allclose(matrix, matrix.T, rtol=1e-12, atol=0, equal_nan=True):
        raise ModelError("Sigma_e is not symmetric", statement.at, "give only its upper or lower triangle")
    if fault := indefinite_fault(matrix, names, statement.at):
        raise ModelError.of([fault])
    deviations = np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), 1.0))
    correlation = matrix / np.outer(deviations, deviations)
    np.fill_diagonal(correlation, 1.0)
    _store(M, "Sigma_e", matrix, correlation)
