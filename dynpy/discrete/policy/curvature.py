"""Whether a committed planner minimises or maximises: the first-order conditions are the same for both."""

from __future__ import annotations

import numpy as np

from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.matrices.balancing import balance

_FREQUENCY = 1.0  # any will do at which the model has no root


def curvature_sign(model: DiscreteModel, point: SteadyState, discount: float, variable: int) -> float:
    """1 if the objective is a loss, -1 if it is a utility, and 0 if the point does not tell.

    A small price on the variable, in every period with the weight z^t for z = e^(iω) / sqrt(β), lowers it if the
    planner minimises and raises it if the planner maximises.
    """
    assert model.planner
    lag, now, lead = np.hsplit(model.dynamic_jacobian.dense(*model.at_rest(point.y, point.x, point.parameters)), 3)
    price = np.zeros(model.size)
    price[model.planner.conditions[variable]] = 1.0
    scales = balance(np.nan_to_num(np.abs(lag) + np.abs(now) + np.abs(lead), posinf=0.0))  # which keeps all signs
    with np.errstate(all="ignore"):
        z = np.exp(1j * _FREQUENCY) / np.sqrt(discount)
        try:
            fall = np.linalg.solve(scales.applied(lag / z + now + lead * z), price)[variable].real
        except np.linalg.LinAlgError:
            return 0.0
    return float(np.sign(np.nan_to_num(fall)))
