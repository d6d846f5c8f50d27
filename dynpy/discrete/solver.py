"""From a vector of parameters to the steady state and the decision rule. It needs no session and prints nothing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM, QZ_ZERO_THRESHOLD
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.finder import GivenSteadyState, SteadyStateFinder, SteadyStateOptions
from dynpy.messages.diagnostics import Diagnostic, SolveError, warning
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, PerturbationError
from dynpy.model.kernel import Array

if TYPE_CHECKING:  # perturbation is loaded on first use, since a perfect-foresight run needs only the steady state
    from dynpy.discrete.perturbation.first_order import FirstOrder
    from dynpy.discrete.perturbation.solution import Perturbation
    from dynpy.discrete.perturbation.system import LinearSystem


@dataclass(frozen=True, kw_only=True)
class SolverOptions:
    steady: SteadyStateOptions = SteadyStateOptions()
    budget: int = 30  # Newton iterations of a search from a warm start, which needs about five where there is a root
    qz_criterium: float = QZ_CRITERIUM  # a root of smaller modulus is stable
    qz_zero_threshold: float = QZ_ZERO_THRESHOLD
    discretion_tolerance: float = 1e-7
    discretion_iterations: int = 3000


_DEFAULTS = SolverOptions()


class ModelSolver:
    """Solves  E f(y(t-1), y(t), y(t+1), x(t); p) = 0  for one vector of parameters p after another.

    The steady state has f(y, y, y, x; p) = 0. The rule is y(t) = y + ghx (s(t-1) - s) + ghu u(t), for the states s and
    the shocks u, by Klein (2000), or under discretion by Dennis (2007). A model that does not solve gives a `Failure`.
    Only a fault of the file itself raises.

    `start` holds the guess for y, of `model.size` entries, the steady x, and the default p. `given` is the author's
    own steady state: a `SteadyStateBlock`, or any callable that stands for a steady-state file. With none, the steady
    state is searched for. `warn` gets the doubts about a solution.
    """

    def __init__(
        self,
        model: DiscreteModel,
        start: SteadyState,
        options: SolverOptions = _DEFAULTS,
        given: GivenSteadyState | None = None,
        warn: Callable[[Diagnostic], None] | None = None,
    ) -> None:
        self.model, self.start, self.options, self._warn = model, start, options, warn
        self.finder = SteadyStateFinder(model, options.steady, given, warn)
        self._shocks = len(model.shocks)
        self._found: list[SteadyState] = []  # the first steady state and the latest

    def solve(self, parameters: Array | None = None, *, exhaustive: bool = False) -> Perturbation | Failure:
        """The steady state and the first-order rule. The arguments are those of `steady_state`."""
        point = self.steady_state(parameters, exhaustive=exhaustive)
        return point if isinstance(point, Failure) else self.perturb(point)

    def steady_state(self, parameters: Array | None = None, *, exhaustive: bool = False) -> SteadyState | Failure:
        """The result's parameters include those that the author's steady state sets.

        Until one is found, a search tries every method, and its failure can take seconds. After that it starts from
        at most two earlier results, with `options.budget` for each unless it is `exhaustive`. So a failure is quick,
        but a root that lies far from those results can be missed.
        """
        values = self.start.parameters if parameters is None else np.array(parameters, dtype=float)
        budget, failures = None if exhaustive or not self._found else self.options.budget, []
        for earlier in self._starts(values):
            outcome = self.steady_state_from(SteadyState(earlier.y, self.start.x, values), budget=budget)
            if not isinstance(outcome, Failure):
                self._found[1:] = [outcome]
                return outcome
            failures.append(outcome)
        return failures[0]

    def steady_state_from(self, guess: SteadyState, *, budget: int | None = None) -> SteadyState | Failure:
        """At this guess's own x and parameters. It neither uses nor changes the warm start.

        `budget` limits the Newton iterations of a search. With none, every method is tried.
        """
        with np.errstate(all="ignore"):
            try:
                state = self._find(guess, budget)
            except SolveError as error:  # a solver inside the author's own MATLAB code gave up
                return Failure.of(PerturbationError.of(error.diagnostics))
            return state if isinstance(state, Failure) else self.finder.dynamic_failure(state) or state

    def first_order(self, point: SteadyState) -> FirstOrder | Failure:
        """The solution of the equations linearised at a steady state. `ghu` has a column for every x."""
        from dynpy.discrete.perturbation.first_order import solve_first_order

        try:
            if self.model.under_discretion:
                return self._under_discretion(point)
            return solve_first_order(self.linearise(point), self.options.qz_criterium, self.options.qz_zero_threshold)
        except PerturbationError as error:
            return Failure.of(error)

    def perturb(self, point: SteadyState, order: int = 1, covariance: Array | None = None) -> Perturbation | Failure:
        """The rule around a steady state. Above first order it needs the m by m `covariance` of the `varexo`.

        Under discretion it is of first order, whatever is asked.
        """
        from dynpy.discrete.perturbation.solution import Perturbation, expand, require_feasible

        order = 1 if self.model.under_discretion else order
        require_feasible(self.model, self._shocks, order)
        if isinstance(first := self.first_order(point), Failure):
            return first
        linear = Perturbation.linear(first, point, self._shocks)
        if order == 1:
            return linear
        assert covariance is not None
        try:
            return expand(self.model, linear, covariance, order)
        except PerturbationError as error:
            return Failure.of(error)

    def linearise(self, point: SteadyState) -> LinearSystem:
        from dynpy.discrete.perturbation.derivatives import derivatives_of

        return derivatives_of(self.model).linearise(point)

    def _starts(self, parameters: Array) -> list[SteadyState]:
        """The first result is kept beside the latest, so that one far draw cannot strand the search on another root."""
        if self.finder.given is not None and self.model.planner is None:
            return self._found[:1] or [self.start]  # nothing is searched for
        return sorted(self._found, key=lambda found: _gap(found.parameters, parameters)) or [self.start]

    @cached_property
    def _find(self) -> Callable[[SteadyState, int | None], SteadyState | Failure]:
        if self.model.planner is None:
            return self.finder.find
        from dynpy.discrete.policy.steady_state import PlannerSteadyState

        return PlannerSteadyState(self.finder).find

    def _under_discretion(self, point: SteadyState) -> FirstOrder:
        from dynpy.discrete.policy.discretion import solve_discretion
        from dynpy.discrete.policy.objective import quadratic_weights
        from dynpy.discrete.policy.planner import discount_at, planner_of, require_objective_parameters

        model, options = self.model, self.options
        require_objective_parameters(model, point)
        system, weights = self.linearise(point), quadratic_weights(model, point, self._warn)
        limits = options.discretion_tolerance, options.discretion_iterations
        first = solve_discretion(system, planner_of(model).conditions, weights, discount_at(model, point), *limits)
        if (largest := np.abs(first.eigenvalues).max(initial=0.0)) > options.qz_criterium and self._warn:
            message = f"under discretion the economy explodes, with a root of modulus {largest:.4g}"
            self._warn(warning(message, hint="give the objective a weight on the variable that grows"))
        return first


def _gap(first: Array, second: Array) -> float:
    """The sum of the relative differences. Parameters that are zero in both, or have no value, do not count."""
    with np.errstate(all="ignore"):
        return float(np.nansum(np.abs(first - second) / (np.abs(first) + np.abs(second))))
