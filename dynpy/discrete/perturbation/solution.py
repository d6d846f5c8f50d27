"""A decision rule with the steps behind it, its terms of higher order, and its form in logarithms."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.discrete.perturbation.diagnosis import lost_in_rounding
from dynpy.discrete.perturbation.first_order import FirstOrder
from dynpy.discrete.perturbation.higher_order import with_higher_terms
from dynpy.discrete.perturbation.rounding import steady_sizes
from dynpy.discrete.perturbation.rule import DecisionRule, powers_up_to, stored_size
from dynpy.discrete.perturbation.sensitivity import disagreement, has_cancelling_slopes, rounded_differently
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic, UnsupportedError, error
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, Info, residual_distance
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.covariance import require_finite
from dynpy.numerics.matrices.dependence import listing
from dynpy.numerics.matrices.tensors import product_count

MAX_ORDER = 30
_SMALLEST_LEVEL = 1e-9  # of the terms behind a steady state. A smaller one may be a zero, which has no logarithm


@dataclass(frozen=True, eq=False)
class Perturbation:
    """A rule in levels, with the steps behind it, which paths with known future shocks need again."""

    rule: DecisionRule
    point: SteadyState
    first: FirstOrder

    @classmethod
    def linear(cls, first: FirstOrder, point: SteadyState, shocks: int) -> Perturbation:
        """The first `shocks` exogenous variables are the random ones."""
        return cls(DecisionRule.linear(first, point.y, shocks), point, first)


def expand(model: DiscreteModel, linear: Perturbation, covariance: Array, order: int) -> Perturbation:
    """Add the terms of order 2 to `order` to a first-order solution. `covariance` is that of its shocks.

    Where large slopes nearly cancel, a rule can satisfy its equations to rounding and still have no correct digit. So
    it is then worked out again from slopes that are rounded differently, and the two must agree.
    """
    require_finite(covariance)
    equations = derivatives_of(model).nonlinear_terms(order, linear.point)
    rule = with_higher_terms(linear.first, linear.rule, equations, covariance, order)
    if has_cancelling_slopes(linear.rule, covariance):
        first = replace(linear.first, ghx=rounded_differently(linear.first.ghx))
        slopes = DecisionRule.linear(first, linear.point.y, len(covariance))
        again = with_higher_terms(first, slopes, equations, covariance, order)
        if gap := disagreement(rule, again, covariance, len(model.declared)):
            raise lost_in_rounding(first.system, *gap, order).error()
    return replace(linear, rule=rule)


def require_feasible(model: DiscreteModel, shocks: int, order: int) -> None:
    """Refuse a rule that is past the limits, before any work goes into it."""
    require_supported_order(order)
    states = int(model.incidence[0].sum())
    what = f"with {model.size} variables, {states} states and {shocks} shocks, the decision rule of order {order}"
    check_size(stored_size(model.size, states + shocks, order), what)
    if order > 3:
        check_size(_working_size(model.size, states + shocks, shocks, order), f"{what} needs a work space that")


def _working_size(variables: int, width: int, shocks: int, order: int) -> int:
    """The larger of the equations' largest term, and of the tables of products that one row of it goes through."""
    terms = (product_count(width, degree) * product_count(shocks + 1, risk) for degree, risk in powers_up_to(order))
    pairs = sum(product_count(width, degree) * product_count(width, order - degree) for degree in range(1, order))
    return max(variables * max(terms), 2 * pairs)


def require_supported_order(order: int) -> None:
    if order > MAX_ORDER:
        raise UnsupportedError(f"dynpy does not solve at order={order}", hint=f"use order={MAX_ORDER} or lower")


def log_linear(model: DiscreteModel, rule: DecisionRule, point: SteadyState) -> DecisionRule | Failure:
    """The first-order rule for the logarithms of the variables. `point` tells a small steady state from a zero."""
    logged = model.loggable
    wrong = np.flatnonzero(logged & ~(rule.steady > _SMALLEST_LEVEL * np.abs(rule.steady).max(initial=1.0)))
    if wrong.size:
        wrong = wrong[~(rule.steady[wrong] > _SMALLEST_LEVEL * steady_sizes(model, point)[wrong])]
    if not wrong.size:
        return rule.in_logs(logged)

    def explain() -> list[Diagnostic]:
        names = listing(f"{model.dated_name(index)} = {rule.steady[index]:g}" for index in wrong.tolist())
        hint = "drop loglinear, and define logarithms of the positive variables in the model block"
        return [error(f"loglinear needs a positive steady state, but {names}", hint=hint)]

    return Failure(Info.NO_LOGARITHM, explain, residual_distance(rule.steady[wrong]))
