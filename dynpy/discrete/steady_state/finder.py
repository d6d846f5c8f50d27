"""The steady state of a model's own equations: the author's, once it is checked, or else that of a search."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

from dynpy.discrete.bounds import Bounds, evaluate_bounds, steady_conditions
from dynpy.discrete.steady_state.equations import SteadyState, solve_steady, static_residuals
from dynpy.discrete.steady_state.residual_check import ResidualCheck, check_residuals
from dynpy.discrete.steady_state.unit_roots import choose_steady_state
from dynpy.messages.diagnostics import Diagnostic, error, warning
from dynpy.messages.wording import listed
from dynpy.model.conditions import Condition
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, Info, or_raise, residual_distance
from dynpy.model.kernel import Array
from dynpy.numerics.newton import DEFAULT_OPTIONS, NewtonOptions, NewtonResult

if TYPE_CHECKING:
    from dynpy.model.steady_faults import Cause


class GivenSteadyState(Protocol):
    """The author's own solution, from a block or a file. It may change parameters, and need not set auxiliaries."""

    def __call__(self, guess: SteadyState, *, strict: bool = True) -> SteadyState | Failure:
        """With `strict`, a value that is not a finite real number is a failure. Without, it is NaN."""


@dataclass(frozen=True)
class SteadyStateOptions:
    newton: NewtonOptions = DEFAULT_OPTIONS
    tolerance: float = 1e-5  # the residual that the author's steady state may leave
    check: bool = True  # False under `nocheck`
    enforces_bounds: bool = False  # whether complementarity conditions hold, or are ignored
    instruments: tuple[int, ...] = ()  # the places in y of what a planner chooses, if the author's solution takes that


def given_values(model: DiscreteModel, given: GivenSteadyState | None, guess: SteadyState) -> SteadyState:
    """What the author's solution makes of the guess, unchecked; the guess itself if there is no such solution."""
    return guess if given is None else completed(model, or_raise(given(guess, strict=False)))


def completed(model: DiscreteModel, state: SteadyState) -> SteadyState:
    """With the values of the auxiliary variables that the declared ones imply."""
    return replace(state, y=model.complete(state.y, state.x, state.parameters))


@dataclass(frozen=True, eq=False)
class SteadyStateFinder:
    model: DiscreteModel
    options: SteadyStateOptions = SteadyStateOptions()
    given: GivenSteadyState | None = None
    warn: Callable[[Diagnostic], None] | None = None

    @property
    def source(self) -> str:
        """What messages call `given`."""
        return "the steady-state file" if self.model.definition.steady_state_model is None else "steady_state_model"

    def find(self, guess: SteadyState, budget: int | None = None) -> SteadyState | Failure:
        """Solve f(y, y, y, x) = 0 at the guess's x and parameters. `budget` limits a search's Newton iterations."""
        if self.given is None:
            return self._searched(guess, budget)
        state = self.given_at(guess)
        if isinstance(state, Failure) or not self.options.check:
            return state
        bounds = self.bounds(state)
        if not self.warn and (abs(static_residuals(self.model, state, bounds)) <= self.options.tolerance).all():
            return state  # the size of the terms matters only to a warning
        hint = "correct the values there or these equations; if there is no steady state, use steady(nocheck)"
        check = self.check(state, bounds)
        return self.residual_failure(state, check, f"{self.source} does not solve the model", hint) or state

    def given_at(self, guess: SteadyState) -> SteadyState | Failure:
        """The author's values, known to be finite but not to solve the model."""
        state = guess if self.given is None else self.given(guess)
        return state if isinstance(state, Failure) else completed(self.model, state)

    def search(
        self, guess: SteadyState, budget: int | None = None, is_hopeless: Callable[[NewtonResult], bool] | None = None
    ) -> NewtonResult:
        return solve_steady(self.model, guess, self.options.newton, self.bounds(guess), budget, is_hopeless)

    def bounds(self, state: SteadyState) -> Bounds:
        return evaluate_bounds(self.model, self._conditions, state.parameters) if self.options.enforces_bounds else ()

    def search_failure(self, guess: SteadyState, result: NewtonResult, bounds: Bounds | None = None) -> Failure:
        def explain() -> list[Diagnostic]:
            from dynpy.discrete.steady_state.diagnosis import explain_steady_failure

            return explain_steady_failure(self.model, guess, result, self.bounds(guess) if bounds is None else bounds)

        return Failure(Info.NO_STEADY_STATE, explain, residual_distance(result.residual))

    def check(self, state: SteadyState, bounds: Bounds = ()) -> ResidualCheck:
        return check_residuals(self.model, state, self.options.tolerance, bounds)

    def residual_failure(self, state: SteadyState, check: ResidualCheck, message: str, hint: str) -> Failure | None:
        """None if the residuals pass. Those that pass only Dynare's absolute test get a warning."""
        if not check.wrong.any():
            if self.warn and check.doubtful.any():
                from dynpy.discrete.steady_state.diagnosis import describe_doubt

                self.warn(describe_doubt(self.model, check, message))
            return None

        def explain() -> list[Diagnostic]:
            from dynpy.discrete.steady_state.diagnosis import describe_residuals

            return [
                error(message, hint=hint),
                *describe_residuals(self.model, state, check.residuals, check.misses * check.wrong),
            ]

        info = Info.NO_STEADY_STATE if self.given is None else Info.WRONG_STEADY_STATE
        return Failure(info, explain, residual_distance(check.residuals))

    def dynamic_failure(self, state: SteadyState) -> Failure | None:
        """Where [static] equations stand in for [dynamic] ones, the steady state must solve both."""
        if not (self.model.definition.static_equations and self.options.check):
            return None
        message = "the solution of the [static] equations is no steady state of the [dynamic] ones"
        check = check_residuals(self.model, state, self.options.tolerance, self.bounds(state), dynamic=True)
        return self.residual_failure(state, check, message, "make each pair of equations agree")

    @cached_property
    def _conditions(self) -> list[Condition]:
        return steady_conditions(self.model)

    def _searched(self, guess: SteadyState, budget: int | None) -> SteadyState | Failure:
        def cause_of(result: NewtonResult) -> Cause | None:
            from dynpy.discrete.steady_state.diagnosis import steady_faults

            return steady_faults(self.model, guess, result).cause

        result = self.search(guess, budget, lambda failure: cause_of(failure) is not None)
        if result.converged:
            return self._chosen(guess, result.x)
        if result.error <= self.options.tolerance and (cause := cause_of(result)) and cause.is_drift:
            # Dynare takes such a point, and the drift is often a zero that was computed with rounding error.
            if self.warn:
                found = cause.diagnostic
                self.warn(warning(f"{found.message}; that is below Dynare's tolerance, and is ignored", found.location))
            return replace(guess, y=result.x)
        return self.search_failure(guess, result)

    def _chosen(self, guess: SteadyState, root: Array) -> SteadyState:
        """Where a unit root leaves a choice of steady states, make it by a rule and say so."""
        model = self.model
        if self.bounds(guess) or (choice := choose_steady_state(model, guess, root, self.options.newton)) is None:
            return replace(guess, y=root)
        held, moved = (
            [model.endogenous[i] for i in some if i < len(model.declared)] for some in (choice.held, choice.moved)
        )
        if moved and held and self.warn:
            message = f"the steady state of {listed(moved)} is not unique, as with a unit root"
            hint = "Dynare may pick another: choose one with steady_state_model, or an exact initval"
            self.warn(warning(f"{message}; this one keeps the guess for {listed(held)}", hint=hint))
        elif moved and self.warn:
            name, far = model.endogenous[choice.farthest], choice.farthest
            message = f"the equations do not pin down the steady state of {listed(moved)}: it is not unique, or lies at"
            message += " infinity, as a log of zero does"
            message += f"; the search took '{name}' from {guess.y[far]:g} to {root[far]:g}"
            self.warn(warning(message, hint=f"do not rely on '{name}'; choose a steady state in steady_state_model"))
        return replace(guess, y=choice.y)
