"""Puts a session together: its first structs, Dynare's MATLAB functions, and the compiled model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.initial_structs import ESTIMATION_GLOBALS, describe_model, describe_symbols
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.settings import Settings
from dynpy.matlab.value_types import Value
from dynpy.report.console import Console

if TYPE_CHECKING:
    from dynpy.matlab.call_frames import Callee
    from dynpy.model.discrete import DiscreteModel

_BY_FILE, _BY_BLOCK = 1, 2  # options_.steadystate_flag


@dataclass
class _CompiledModels:
    """A stochastic model needs more auxiliary variables, so a program can have two."""

    by_stochastic: dict[bool, DiscreteModel] = field(default_factory=dict)


def new_session(
    program: Program,
    console: Console,
    settings: Settings | None = None,
    *,
    stochastic: bool | None = None,
    caller: Session | None = None,
) -> Session:
    """With what the declarations say. `compile_model` comes next."""
    stochastic = program.stochastic if stochastic is None else stochastic
    settings = settings or program.settings
    session = Session(program, console, settings, dynare_functions, stochastic=stochastic, caller=caller)
    describe_symbols(program, session.settings, session.M, session.oo, session.options)
    session.globals.update(dict.fromkeys(ESTIMATION_GLOBALS, np.zeros((0, 0))))
    _set_overrides(session.settings.parameters, session.values, session.variables)
    return session


def session_like(
    blank: Session, console: Console, settings: Settings, caller: Session | None = None, program: Program | None = None
) -> Session:
    """Starts from the structs of a session that has run no statement, which saves building them again.

    `program` may differ from the blank's in the values that it assigns, and in nothing else.
    """
    program = program or blank.program
    program.cache.of(_CompiledModels).by_stochastic = blank.program.cache.of(_CompiledModels).by_stochastic
    session = Session(program, console, settings, dynare_functions, stochastic=blank.stochastic, caller=caller)
    session.globals.update(blank.globals)
    session.options.touched.update(blank.options.touched)
    if blank.prepared:
        session.adopt_model(_discrete_model(program, session.evaluator, blank.stochastic))
    _set_overrides(settings.parameters, session.values, session.variables)
    return session


def compile_model(session: Session) -> None:
    """Compile the model, if the file has one, and add what that shows to `M_`, `oo_` and `options_`."""
    program, definition = session.program, session.definition
    if not definition.equations:
        return
    if definition.file.continuous:
        from dynpy.commands.continuous.scenario import describe_continuous_model

        describe_continuous_model(program, session.M)
        return
    session.adopt_model(model := _discrete_model(program, session.evaluator, session.stochastic))
    describe_model(session.M, model)
    session.values.steady_state = np.zeros(model.size)
    if definition.steady_state_model is not None:
        session.options["steadystate_flag"] = _BY_BLOCK
    elif program.steady_state_file.is_file():
        session.options["steadystate_flag"] = _BY_FILE


def dynare_functions(session: Session) -> Mapping[str, Callee]:
    from dynpy.commands.matlab_functions import bound_to

    return bound_to(session)


def _set_overrides(parameters: Mapping[str, float], values: NamedValues, workspace: dict[str, Value]) -> None:
    for name, value in parameters.items():
        values[name] = workspace[name] = value


def _discrete_model(program: Program, evaluator: Evaluator, stochastic: bool) -> DiscreteModel:
    compiled = program.cache.of(_CompiledModels).by_stochastic
    if program.definition.statements("external_function"):
        from dynpy.commands.runtime.external_functions import external_functions
        from dynpy.model.compilation import compile_discrete

        externals = external_functions(program, evaluator)
        if stochastic not in compiled:
            compiled[stochastic] = compile_discrete(program.definition, stochastic=stochastic, externals=externals)
    elif stochastic not in compiled:
        from dynpy.commands.runtime.model_cache import cached_model

        compiled[stochastic] = cached_model(program.definition, stochastic=stochastic, known=program.shared.models)
    return compiled[stochastic]
