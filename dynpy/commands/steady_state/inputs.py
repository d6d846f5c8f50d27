"""Builds the `ModelSolver` that a session's values and `options_` describe. Every command solves through it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from dynpy.commands.calibration.planner import set_choices
from dynpy.commands.calibration.state import Calibration
from dynpy.commands.catalog import read_options
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.perturbation.thresholds import QZ_CRITERIUM
from dynpy.discrete.solver import ModelSolver, SolverOptions
from dynpy.discrete.steady_state.block import SteadyStateBlock
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.discrete.steady_state.finder import GivenSteadyState, SteadyStateOptions
from dynpy.model.discrete import DiscreteModel
from dynpy.numerics.newton import NewtonOptions
from dynpy.syntax.keywords import PLANNER_COMMANDS

COMPLEMENTARITY_SOLVERS = (10, 11)  # the values of solve_algo for LMMCP and PATH
_AIM, _ROUND_OFF = 1e-10, 1e-12
_FEWEST_ITERATIONS = 50  # a file's maxit was chosen for Dynare's methods, so a lower one is not taken over


@dataclass(frozen=True)
class OptionFields:
    """The fields of `options_` that steer one search for a steady state."""

    algorithm: str
    tolerance: str
    iterations: str
    nocheck: str


OF_STEADY = OptionFields("solve_algo", "solve_tolf", "steady.maxit", "steadystate.nocheck")
OF_PATH_END = OptionFields(
    "simul.steady_solve_algo", "simul.steady_tolf", "simul.steady_maxit", "simul.endval_steady_nocheck"
)


def model_solver(session: Session, model: DiscreteModel | None = None, fields: OptionFields = OF_STEADY) -> ModelSolver:
    """Starts from the present values. `model` is the file's own, unless that with process states is given."""
    model, options = model or session.model, session.options
    steady, given = _steady_options(options, fields), given_steady_state(session, model)
    if model.planner and model.planner.commits:
        if not session.states.of(Calibration).planner_is_declared:
            # A `steady` above the planner's command borrows that command's discount factor and instruments.
            statement = session.definition.statements(*PLANNER_COMMANDS)[0]
            set_choices(
                session, statement, read_options(statement, session.program.backend.commands[statement.keyword])
            )
        if given:
            chosen = places(
                options.texts("instruments"), model.declared, "an endogenous variable, as instruments needs"
            )
            steady = replace(steady, instruments=tuple(chosen.tolist()))
    settings = SolverOptions(
        steady=steady, qz_criterium=qz_criterium(options), qz_zero_threshold=options.number("qz_zero_threshold")
    )
    if model.under_discretion:
        tolerance, iterations = options.number("discretionary_tol"), options.whole("dp.maxit", 1)
        settings = replace(settings, discretion_tolerance=tolerance, discretion_iterations=iterations)
    return ModelSolver(model, present_state(session.values, model), settings, given, session.console.warn)


def given_steady_state(session: Session, model: DiscreteModel) -> GivenSteadyState | None:
    """The `steady_state_model` block or the steady-state file, if the author gives one."""
    if not session.options.flag("steadystate_flag"):
        return None
    if session.definition.steady_state_model is not None:
        return SteadyStateBlock(model, session.evaluator)
    from dynpy.commands.steady_state.matlab_file import SteadyStateFile

    return SteadyStateFile(model, session.program.steady_state_file, session.interpreter, session.M, session.options)


def present_state(values: NamedValues, model: DiscreteModel | None = None) -> SteadyState:
    """The values as they stand: a guess, unless `steady` has just run. y fits `model`, by default the file's own."""
    y = values.steady_state
    if model and model.size > len(y):
        y = np.append(y, [values[str(state.origin)] for state in model.auxiliaries[len(y) - len(model.declared) :]])
    return SteadyState(y, values.exogenous, values.parameters)


def newton_options(tolerance: float, iterations: int) -> NewtonOptions:
    """Aim well below the user's tolerance, and accept it only where round-off stops further progress."""
    return NewtonOptions(min(tolerance, _AIM), max(tolerance, _ROUND_OFF), iterations)


def qz_criterium(options: Struct) -> float:
    return QZ_CRITERIUM if options.get("qz_criterium") is None else options.number("qz_criterium")


def _steady_options(options: Struct, fields: OptionFields) -> SteadyStateOptions:
    tolerance = options.number(fields.tolerance)
    return SteadyStateOptions(
        newton_options(tolerance, max(options.whole(fields.iterations), _FEWEST_ITERATIONS)),
        max(tolerance, options.number("dynatol.f")),
        check=not (options.flag(fields.nocheck) or options.flag("diffuse_filter")),  # a unit root may have a drift
        enforces_bounds=options.number(fields.algorithm) in COMPLEMENTARITY_SOLVERS,
    )
