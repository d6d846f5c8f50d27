"""The result of `fitlm`: ordinary least squares on a list of regressors."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from dynpy.matlab.arrays import cells, is_number, is_text, is_true, numbers, scalar, simplify, text, texts, vector
from dynpy.matlab.classes.records import Record, record_behaviour
from dynpy.matlab.data_tables import checked, columns_of, index, named
from dynpy.matlab.display import displayed
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.library.arguments import split_options
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import DataTable, Value, cell_column

METHODS = Table("LinearModel")
_CONSTANT = "(Intercept)"
_FORMULA = re.compile(r"(\w+)~([-+]?\w+(?:[-+]\w+)*)")


class LinearModel(Record):
    class_name, module = "LinearModel", "linear_model"


def _as_table(data: Value, response: Value, names: Sequence[str]) -> DataTable:
    x = numbers(data).T if len(numbers(data)) == 1 else numbers(data)
    return named(names or [*(f"x{n + 1}" for n in range(x.shape[1])), "y"], [*columns_of(x), vector(response)[:, None]])


def _terms(table: DataTable, formula: str, response: str) -> tuple[str, list[str]]:
    """The response and the regressors. As in MATLAB, these keep the table's order."""
    if formula == "linear":
        return response, [_CONSTANT, *(name for name in table.columns if name != response)]
    if not (match := _FORMULA.fullmatch(formula.replace(" ", ""))):
        raise unsupported(
            f"the model '{formula}'", "list plain variables, as in 'y ~ a + b', and make products yourself"
        )
    signs = {name: sign for sign, name in re.findall(r"([-+]?)(\w+)", match[2])}
    for name in signs.keys() - {"1"}:
        index(table, ".", [name])  # raises if there is no such variable
    return match[1], [_CONSTANT] * (signs.get("1") != "-") + [n for n in table.columns if signs.get(n, "-") != "-"]


def _design(table: DataTable, terms: Sequence[str]) -> np.ndarray:
    columns = [np.ones((table.shape[0], 1)) if name == _CONSTANT else index(table, ".", [name]) for name in terms]
    if not all(is_number(column) and np.size(column) == table.shape[0] for column in columns):
        raise unsupported("fitlm with a variable that is not one column of numbers", "make dummy variables yourself")
    return np.hstack(list(map(numbers, columns)))


def fit(data: Value, *rest: Value) -> LinearModel:
    from scipy.special import stdtr

    rest, settings = split_options(rest, "intercept", "varnames", "responsevar")
    if not isinstance(data, DataTable):
        data, rest = _as_table(data, rest[0], texts(settings.get("varnames", cells(())))), rest[1:]
    if len(rest) > 1 or not all(map(is_text, rest)):
        raise unsupported("this form of fitlm", "give the data, a formula, and at most 'Intercept' and 'VarNames'")
    last = text(settings.get("responsevar", list(data.columns)[-1]))
    response, terms = _terms(data, text(rest[0]) if rest else "linear", last)
    terms = [name for name in terms if name != _CONSTANT or is_true(settings.get("intercept", True))]
    every_x, every_y = _design(data, terms), _design(data, [response])
    is_used = ~np.isnan(np.hstack([every_x, every_y])).any(axis=1)
    x, y = every_x[is_used], every_y[is_used]
    lengths = np.linalg.norm(x, axis=0)
    if not lengths.all() or np.linalg.matrix_rank(x / lengths) < len(terms):
        raise MatlabError("the regressors are collinear", "drop one; fitlm adds the constant itself")
    inverse = np.linalg.pinv(x / lengths) / lengths[:, None]
    slopes, n, freedom = inverse @ y, len(y), len(y) - len(terms)
    residual, total = ((y - x @ slopes) ** 2).sum(), ((y - y.mean()) ** 2).sum()
    covariance = inverse @ inverse.T * residual / freedom
    errors = np.sqrt(np.diag(covariance))[:, None]
    columns = {
        "Estimate": slopes,
        "SE": errors,
        "tStat": slopes / errors,
        "pValue": 2 * stdtr(freedom, -abs(slopes / errors)),
    }
    likelihood = -n / 2 * (np.log(2 * np.pi * residual / n) + 1)
    sizes = {"NumObservations": n, "NumCoefficients": len(terms), "DFE": freedom, "SSE": residual, "SST": total}
    sizes |= {"MSE": residual / freedom, "RMSE": np.sqrt(residual / freedom), "LogLikelihood": likelihood}
    fit = {"Ordinary": 1 - residual / total, "Adjusted": 1 - residual / freedom / (total / (n - 1))}
    criteria = {"AIC": 2 * len(terms) - 2 * likelihood, "BIC": np.log(n) * len(terms) - 2 * likelihood}
    fields = {name: simplify(value) for name, value in sizes.items()}
    fields |= {
        name: {k: float(v) for k, v in one.items()} for name, one in (("Rsquared", fit), ("ModelCriterion", criteria))
    }
    fields |= {
        "Coefficients": checked({name: simplify(column) for name, column in columns.items()}, terms),
        "CoefficientNames": cells(terms),
        "CoefficientCovariance": simplify(covariance),
        "PredictorNames": cell_column(name for name in terms if name != _CONSTANT),
        "ResponseName": response,
        "Fitted": every_x @ slopes,
        "Residuals": checked({"Raw": every_y - every_x @ slopes}),
    }
    return LinearModel(fields)


@METHODS("predict")
def predict(model: LinearModel, data: Value) -> np.ndarray:
    table = data if isinstance(data, DataTable) else named(texts(model.fields["PredictorNames"]), columns_of(data))
    return _design(table, texts(model.fields["CoefficientNames"])) @ _estimates(model, "Estimate")


def _estimates(model: LinearModel, column: str) -> np.ndarray:
    return numbers(model.fields["Coefficients"].columns[column])


@METHODS("coefCI")
def confidence_intervals(model: LinearModel, level: Value = 0.05) -> np.ndarray:
    from scipy.special import stdtrit

    margin = stdtrit(model.fields["DFE"], 1 - scalar(level) / 2) * _estimates(model, "SE")
    return _estimates(model, "Estimate") + margin * np.array([-1, 1])


def _lines(model: Any, digits: int) -> list[str]:
    fields = model.fields
    terms = " + ".join(texts(fields["CoefficientNames"])).replace(_CONSTANT, "1")
    return [
        f"Linear regression model: {fields['ResponseName']} ~ {terms}",
        *displayed(fields["Coefficients"], digits).splitlines(),
        f"{fields['NumObservations']:g} observations, root mean squared error {fields['RMSE']:.4g}",
        f"R-squared {fields['Rsquared']['Ordinary']:.4g}, adjusted {fields['Rsquared']['Adjusted']:.4g}",
    ]


CLASS = record_behaviour(LinearModel, METHODS.functions, _lines)
