"""The state of one run. Handlers take it apart, and hand on only the parts that are needed."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.named_values import NamedValues
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.result_variables import ResultVariables
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.runtime.typed_states import TypedStates
from dynpy.matlab.host import Host
from dynpy.matlab.value_types import Value
from dynpy.model.functions import CONTINUOUS_FUNCTIONS, FUNCTIONS
from dynpy.numerics.normal_draws import seeded
from dynpy.report.console import Console

if TYPE_CHECKING:
    from dynpy.matlab.call_frames import Callee
    from dynpy.matlab.interpreter import Interpreter
    from dynpy.model.discrete import DiscreteModel


class Session:
    """`commands.startup` makes one. `dynare_functions` gives the functions that MATLAB code can call on it.

    `caller` is the session of a script that calls `dynare`. Its workspace and interpreter serve this one too.
    """

    def __init__(
        self,
        program: Program,
        console: Console,
        settings: Settings,
        dynare_functions: Callable[[Session], Mapping[str, Callee]],
        *,
        stochastic: bool,
        caller: Session | None = None,
    ) -> None:
        self.program, self.settings, self.stochastic, self._caller = program, settings, stochastic, caller
        self.definition, self.symbols = program.definition, program.definition.symbols
        self.variables: dict[str, Value] = caller.variables if caller else {}
        self.globals: dict[str, Value] = caller.globals if caller else {}
        self.globals |= {"M_": {}, "oo_": {}, "options_": {}}
        self.globals |= dict.fromkeys(("ys0_", "ex0_"), np.zeros((0, 0)))
        self.M, self.oo, self.options = (Struct(self.globals, name) for name in ("M_", "oo_", "options_"))
        self.values = NamedValues(self.symbols, self.M, self.oo, self.globals)
        self.output = Output(program, console, self.options, saves=settings.save)
        self.warn = self.output.warn
        own_results = ResultVariables(self.variables, self.warn, overwrites=settings.compat == 5)
        self.result_variables: ResultVariables = caller.result_variables if caller else own_results
        functions = CONTINUOUS_FUNCTIONS if self.definition.file.continuous else FUNCTIONS
        workspace = ChainMap(self.globals, self.variables, self.result_variables.standby.values)
        self.evaluator = Evaluator(self.values, workspace, functions, lambda: self.interpreter, self.warn)
        self.states = TypedStates()  # what each family keeps between statements that has no place in M_ or oo_
        self.lasting_states = TypedStates()  # the same, but a MATLAB call on copies of the structs does not undo them
        self._model: DiscreteModel | None = None
        self._dynare_functions = dynare_functions

    @property
    def model(self) -> DiscreteModel:
        """The file's discrete model. It is the same from the first statement to the last."""
        assert self._model, "a command that needs a model ran without one"
        return self._model

    @property
    def prepared(self) -> bool:
        """Whether there is a compiled discrete model. `dynpy check` goes on without one after an error."""
        return self._model is not None

    def adopt_model(self, model: DiscreteModel) -> None:
        assert self._model is None, "a run has one model"
        self._model, self.values.size = model, model.size

    @property
    def console(self) -> Console:
        return self.output.console

    @cached_property
    def host(self) -> Host:
        """The interpreter's surroundings. Its `random` is the one stream of draws for the whole run."""
        if self._caller:
            return self._caller.host
        draws = self.settings.save and "nograph" not in self.settings.switches
        graphs, folder = self.program.output / "graphs" if draws else None, self.program.path.parent
        return Host(folder, self.console.write, self.console.warn, graphs, seeded(0), self.program.guard)

    @cached_property
    def interpreter(self) -> Interpreter:
        from dynpy.matlab.interpreter import Interpreter

        if self._caller:
            return self._caller.interpreter
        interpreter = Interpreter(self.host, self.variables, self.globals)
        interpreter.frame.standby = self.result_variables.standby
        interpreter.functions.update(self._dynare_functions(self))
        return interpreter

    @property
    def outermost(self) -> Session:
        """That of the script that called this model, or else this one."""
        return self._caller or self

    @property
    def is_in_script(self) -> bool:
        return self._caller is not None

    @property
    def uses_matlab(self) -> bool:
        return self.is_in_script or "interpreter" in self.__dict__
