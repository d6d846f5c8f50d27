"""The steady state of a model with a planner: which method finds it, and what is said when none does."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from dynpy.discrete.policy.planner import require_objective_parameters
from dynpy.discrete.policy.ramsey_steady_state import RamseySteadyState
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.finder import SteadyStateFinder, completed, given_values
from dynpy.discrete.steady_state.residual_check import ResidualCheck
from dynpy.messages.diagnostics import Diagnostic
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure
from dynpy.syntax.expressions import Name


class PlannerSteadyState:
    """Takes the place of the `finder`, whose options, checks and given solution it uses."""

    def __init__(self, finder: SteadyStateFinder) -> None:
        self._finder, self._model = finder, finder.model
        self._instruments = list(finder.options.instruments)

    def find(self, guess: SteadyState, budget: int | None = None) -> SteadyState | Failure:
        if self._model.under_discretion:
            return self._under_discretion(guess)
        return self._from_guess(guess, budget) if self._finder.given is None else self._from_instruments(guess, budget)

    @cached_property
    def _ramsey(self) -> RamseySteadyState:
        return RamseySteadyState(self._model, self._finder.options.newton)

    def _from_guess(self, guess: SteadyState, budget: int | None) -> SteadyState | Failure:
        require_objective_parameters(self._model, guess)
        self._ramsey.measure(guess)
        result = self._ramsey.from_guess(guess, budget)
        if result.converged:
            return replace(guess, y=result.x)
        failure = self._finder.search_failure(self._ramsey.with_multipliers(guess), result, bounds=())
        return failure.reworded(lambda first: replace(first, hint=f"{first.hint}, given the instruments=(...)"))

    def _from_instruments(self, guess: SteadyState, budget: int | None) -> SteadyState | Failure:
        """The block or file gives the steady state for any value of the instruments."""
        finder, given = self._finder, partial(given_values, self._model, self._finder.given)
        if isinstance(start := finder.given_at(guess), Failure):
            return start.reworded(partial(self._blame_start, guess))
        require_objective_parameters(self._model, start)
        self._ramsey.measure(start)
        state = self._ramsey.from_instruments(guess, given, self._instruments, budget)
        if not self._is_solved(state) and (others := self._unassigned()):
            wider = self._ramsey.from_instruments(guess, given, self._instruments + others, budget)
            state = wider if self._is_solved(wider) else state
        if finder.options.check and (failure := self._conditional_failure(state)):
            return failure
        return finder.given_at(state)  # a file's own check, and its side effects, at the answer

    def _blame_start(self, guess: SteadyState, first: Diagnostic) -> Diagnostic:
        shown = listed(f"{self._model.endogenous[place]} = {guess.y[place]:g}" for place in self._instruments)
        return replace(first, hint=f"the search starts from {shown}: set a better value in initval") if shown else first

    def _unassigned(self) -> list[int]:
        """The other variables that `steady_state_model` leaves open."""
        if (block := self._model.definition.steady_state_model) is None:
            return []
        assigned = {target.name for line in block for target in line.targets if isinstance(target, Name)}
        return [i for i, name in enumerate(self._model.declared) if name not in assigned and i not in self._instruments]

    def _conditional_failure(self, state: SteadyState) -> Failure | None:
        finder, source = self._finder, self._finder.source
        private = finder.check(state).of_rows(slice(len(self._model.definition.equations)))
        hint = "it must solve these equations for any value of the instruments, and leave the instruments as they are"
        if failure := finder.residual_failure(state, private, f"{source} does not solve the model", hint):
            return failure
        if names := listed(self._model.endogenous[place] for place in self._instruments):
            message = f"no value of {names} was found that meets the planner's conditions"
            hint = f"start from a better value in initval, and see that {source} does not set the instruments"
        else:
            message = f"the values of {source} are not the planner's choice"
            hint = "name the instruments=(...), set them in initval, and write the steady state as a function of them"
        return finder.residual_failure(state, self._check(state), message, hint)

    def _under_discretion(self, guess: SteadyState) -> SteadyState | Failure:
        """The author chooses the point. As in Dynare, a model in deviations rests at zero whatever `initval` says."""
        finder, calm = self._finder, replace(guess, x=np.zeros_like(guess.x))
        if finder.given is None:
            outcomes = [completed(self._model, state) for state in (replace(calm, y=np.zeros_like(guess.y)), guess)]
        else:
            without_shocks = finder.given_at(calm)
            if isinstance(without_shocks, Failure):
                return without_shocks
            if isinstance(as_stated := finder.given_at(guess), Failure):
                return as_stated
            outcomes = [as_stated, without_shocks]
        state = next(filter(self._is_solved, outcomes), outcomes[0])
        if not finder.options.check:
            return state
        hint = "write the model in deviations from the steady state, or give that in a steady_state_model block"
        message = "discretionary_policy has no steady state to expand around"
        return finder.residual_failure(state, self._check(state), message, hint) or state

    def _is_solved(self, state: SteadyState) -> bool:
        return self._check(state).holds

    def _check(self, state: SteadyState) -> ResidualCheck:
        if self._model.under_discretion:
            return self._finder.check(state)
        # The residuals are in sizes near one, so Dynare's tolerance means the same in any units.
        residuals = self._ramsey.relative_residuals(state)
        return ResidualCheck(residuals, np.abs(residuals), self._finder.options.tolerance)
