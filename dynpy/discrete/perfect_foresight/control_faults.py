"""Why a controlled path was not found."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dynpy.discrete.perfect_foresight.controls import NO_CONTROLS, Controls
from dynpy.discrete.perfect_foresight.paths import PathResult
from dynpy.discrete.perfect_foresight.stacked import PathProblem, path_jacobian, stacked_equations, unknowns_jacobian
from dynpy.messages.diagnostics import Diagnostic, error
from dynpy.model.discrete import DiscreteModel
from dynpy.model.scenarios.controls import Control
from dynpy.numerics.structure import dulmage_mendelsohn
from dynpy.numerics.system import linearised_at

Label = Callable[[int], str]  # a control's period, as the author knows it
_NO_EFFECT = 1e-10  # an instrument's effect on its variable, as a share of its largest effect on any
_MOST_TESTED = 200  # controls; each costs a linear solve


def powerless(model: DiscreteModel, control: Control, label: Label) -> Diagnostic:
    variable, instrument = model.endogenous[control.variable], model.exogenous[control.instrument]
    message = f"'{instrument}' cannot move '{variable}' in {label(control.period)}, so it cannot hold it at"
    hint = (
        f"endogenize a shock that acts on '{variable}' in the same period, and that no other control needs; "
        "one that enters with a lag acts only later, and one that is multiplied by zero not at all"
    )
    return error(f"{message} {control.value:g}", control.at, hint)


def unmatched_control(model: DiscreteModel, controls: Controls, first: int, last: int) -> Control | None:
    """One that the pattern of the equations rules out whatever the values, in a plan from period `first` to `last`."""
    count, controls = last - first + 1, controls.shifted(1 - first)
    y, x = np.ones((count + 2, model.size)), np.ones((count, len(model.exogenous)))
    problem = PathProblem(y, x, np.ones(len(model.parameters)), np.append(y[0], x[0]), controls=controls)
    left = dulmage_mendelsohn(unknowns_jacobian(model, problem, y)).underdetermined.columns
    periods, variables = controls.held
    found = np.flatnonzero(np.isin(periods * model.size + variables, left))
    if not found.size or dulmage_mendelsohn(path_jacobian(model, problem, y)).unmatched_rows.size:
        return None
    return controls.shifted(first - 1).each[found[0]]


def explain_control_failure(
    model: DiscreteModel, result: PathResult, solve: Callable[[PathProblem], PathResult], label: Label
) -> Diagnostic | None:
    """None if the controls are not to blame, since there is no path without them either."""
    problem = result.problem
    free = solve(replace(problem, controls=NO_CONTROLS))
    if not free.converged:
        return None
    if control := _without_effect(model, free, problem):
        return powerless(model, control, label)
    gaps = np.abs(free.path[1:-1][problem.controls.held] - problem.controls.values)
    control = problem.controls.each[int(gaps.argmax())]
    variable, instrument = model.endogenous[control.variable], model.exogenous[control.instrument]
    message = f"no path of '{instrument}' was found that holds '{variable}' at its values"
    hint = "ask for values nearer to the uncontrolled path or for fewer periods, or endogenize another shock"
    return error(f"{message}; {result.share:.1%} of the way to them was solved", control.at, hint)


def _without_effect(model: DiscreteModel, free: PathResult, problem: PathProblem) -> Control | None:
    """A control whose instrument, near the uncontrolled path, moves none of the controlled values."""
    unknowns, (periods, variables) = free.path[1:-1].ravel(), problem.controls.held
    system = linearised_at(stacked_equations(model, free.problem), unknowns)
    if not (system.finite and system.is_regular()):
        return None
    system.factor()
    slopes = unknowns_jacobian(model, replace(free.problem, controls=problem.controls), free.path)
    places = periods * model.size + variables
    for control, place in zip(problem.controls.each[:_MOST_TESTED], places, strict=False):
        effects = np.abs(system.solve(slopes[:, [place]].toarray().ravel()))
        if effects[places].max() <= _NO_EFFECT * effects.max():
            return control
    return None
