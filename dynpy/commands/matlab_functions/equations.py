"""`MODEL.static` and `MODEL.dynamic`: the residuals and their Jacobian, laid out as Dynare's generated files do."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import require_model
from dynpy.commands.runtime.session import Session
from dynpy.matlab.arrays import integer, numbers, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.value_types import Value


def _require_first_order(nargout: int) -> None:
    if nargout > 2:
        raise unsupported("a second derivative from the model's function", "take only the residuals and the Jacobian")


def sized(value: Value, size: int, what: str) -> np.ndarray:
    if len(values := vector(value)) != size or np.iscomplexobj(values):
        raise MatlabError(f"{what} must hold {size} real number(s)")
    return values.astype(float)


def static(session: Session, y: Value, x: Value, parameters: Value, *, nargout: int) -> tuple:
    require_model(session)
    _require_first_order(nargout)
    model = described_model(session)
    point = sized(y, model.size, "y"), sized(x, len(model.exogenous), "x")
    arguments = *point, sized(parameters, len(model.parameters), "params")
    return model.static(*arguments)[:, None], model.static_jacobian.dense(*arguments) if nargout > 1 else None


def dynamic(
    session: Session, y: Value, x: Value, parameters: Value, steady: Value, row: Value, *, nargout: int
) -> tuple:
    """`y` holds the variables that M_.lead_lag_incidence numbers, and `x` has a row for each period."""
    require_model(session)
    _require_first_order(nargout)
    model = described_model(session)
    used, dated = model.incidence.ravel(), np.zeros(3 * model.size)
    dated[used] = sized(y, used.sum(), "y")
    shocks = numbers(x)[integer(row) - 1] if model.exogenous else np.zeros(0)
    anchor = np.concatenate([sized(steady, model.size, "the steady state"), session.values.exogenous])
    arguments = *dated.reshape(3, -1), shocks, sized(parameters, len(model.parameters), "params"), anchor
    residuals = model.dynamic(*arguments)[:, None]
    if nargout < 2:
        return (residuals,)
    return residuals, np.hstack(
        [model.dynamic_jacobian.dense(*arguments)[:, used], model.shock_jacobian.dense(*arguments)]
    )


def sparse_static_resid(session: Session, y: Value, x: Value, parameters: Value) -> Value:
    return static(session, y, x, parameters, nargout=1)[0]


def sparse_dynamic_resid(session: Session, y: Value, x: Value, parameters: Value, steady: Value) -> Value:
    """`y` holds every variable three times: lagged, present and led."""
    require_model(session)
    used = described_model(session).incidence.ravel()
    row = vector(x)[None, :]
    return dynamic(session, sized(y, used.size, "y")[used, None], row, parameters, steady, 1.0, nargout=1)[0]


def debug_static_resid(_: Session, *arguments: Value) -> None:
    raise unsupported("evaluating the two sides of each equation apart", "MODEL.sparse gives their difference")


debug_dynamic_resid = debug_static_resid
