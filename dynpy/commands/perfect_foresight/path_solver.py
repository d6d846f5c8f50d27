"""Solves one perfect-foresight problem by the method that was asked for, and explains a failure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NoReturn

from dynpy.discrete.perfect_foresight.paths import PathOptions, PathResult, Rest, no_terminal_state, settled, solve_path
from dynpy.discrete.perfect_foresight.stacked import PathProblem
from dynpy.discrete.solver import ModelSolver
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.residual_check import check_residuals
from dynpy.messages.diagnostics import ModelError, SolveError, UnsupportedError, error
from dynpy.model.calendar import NO_DATES, Calendar
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure
from dynpy.numerics.linear import BackendUnavailableError

if TYPE_CHECKING:
    from dynpy.discrete.perfect_foresight.shooting import ShootingOptions


@dataclass
class PathSolver:
    model: DiscreteModel
    options: PathOptions
    rests: tuple[Rest, ...]  # where the economy would stay with no shock: at the initial values, or the terminal ones
    progress: Callable[[str], None]
    steady_end: ModelSolver | None = None  # with one, a path ends at the steady state of its anchor's x
    linear_within: float | None = None  # under `linear_approximation`, the residual that the anchor may leave
    shooting: ShootingOptions | None = None  # None for the stacked method
    calendar: Calendar = NO_DATES
    solved_model: DiscreteModel = field(init=False)  # that of the last solve, which may be the linearised one
    _terminal_failure: Failure | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.solved_model = self.model

    def solve(self, problem: PathProblem) -> PathResult:
        if problem.controls:
            self._require_controllable(problem)
        terminal = self._terminal_state if self.steady_end else None
        if self.linear_within is not None:
            if (ended := settled(problem, terminal)) is None:
                return no_terminal_state(problem)
            problem, terminal, self.solved_model = ended, None, self._linear_model(ended, self.linear_within)
        if self.shooting:
            from dynpy.commands.perfect_foresight.shooting import shoot_path

            if (ended := settled(problem, terminal)) is None:
                return no_terminal_state(problem)
            return shoot_path(self.solved_model, ended, self.shooting, self.progress)
        try:
            return solve_path(self.solved_model, problem, self.options, self.rests, self.progress, terminal)
        except BackendUnavailableError as missing:
            raise UnsupportedError(str(missing), hint="install it, or use solver=auto") from None

    def fail(self, result: PathResult, share: float = 1.0) -> NoReturn:
        """`result` is a failure on the problem with this share of the shock."""
        from dynpy.discrete.perfect_foresight.diagnosis import explain_path_failure

        result = replace(result, share=share * result.share)
        if result.lacks_terminal:
            message = (
                f"no terminal steady state was found for the values expected in period {result.first_period}; "
                f"{result.share:.1%} of the shock was solved"
            )
            causes = self._terminal_failure.diagnostics if self._terminal_failure else ()
            raise SolveError.of([error(message, hint="check the endval values"), *causes])
        findings = explain_path_failure(self.solved_model, result, self.options.homotopy, self.options)
        if result.problem.controls:
            from dynpy.discrete.perfect_foresight.control_faults import explain_control_failure

            blame = explain_control_failure(self.solved_model, result, self.solve, self._labels(result))
            findings = [blame] if blame else findings
        raise SolveError.of(findings)

    def require_determined(self, result: PathResult) -> None:
        """A solution does not count if an instrument could have had any value in it."""
        for control in result.idle_controls():
            from dynpy.discrete.perfect_foresight.control_faults import powerless

            raise SolveError.of([powerless(self.model, control, self._labels(result))])

    def _labels(self, result: PathResult) -> Callable[[int], str]:
        return lambda period: self.calendar.label(period + result.first_period - 1)

    def _require_controllable(self, problem: PathProblem) -> None:
        if self.shooting:
            raise UnsupportedError("shooting cannot follow a controlled path", hint="remove method=shooting")
        bounded = {bound.column for bound in problem.bounds}
        for control in (control for control in problem.controls.each if control.variable in bounded):
            message = f"'{self.model.endogenous[control.variable]}' cannot both be controlled and have a bound enforced"
            raise ModelError(message, control.at, "remove its bound, or the option lmmcp")

    def _terminal_state(self, guess: SteadyState) -> SteadyState | None:
        assert self.steady_end
        state = self.steady_end.steady_state_from(guess)
        if isinstance(state, Failure):
            self._terminal_failure = state
            return None
        return state

    def _linear_model(self, problem: PathProblem, tolerance: float) -> DiscreteModel:
        from dynpy.discrete.perfect_foresight.linearised import linearised

        if not check_residuals(self.model, problem.anchor_state, tolerance, dynamic=True).holds:
            raise ModelError("linear_approximation needs a steady state to expand around", hint="add 'steady;' above")
        return linearised(self.model, problem.anchor_state)
