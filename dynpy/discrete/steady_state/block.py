"""The steady state that a `steady_state_model` block gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.messages.diagnostics import Diagnostic, ModelError, Place, error
from dynpy.model.compiled_assignments import Segment, compile_assignments
from dynpy.model.discrete import DiscreteModel
from dynpy.model.evaluation import Scope
from dynpy.model.failures import Failure, Info
from dynpy.model.symbols import Kind
from dynpy.syntax.expressions import Call, Name
from dynpy.syntax.statements import Assignment

_COMPILED: WeakKeyDictionary[DiscreteModel, list[Segment]] = WeakKeyDictionary()


class Matlab(Protocol):
    """Computes what is not arithmetic on real numbers: the author's functions, arrays and complex numbers."""

    def call(self, function: str, arguments: Sequence[Any], outputs: int, at: Place) -> list[Any]: ...

    def index(self, value: Any, subscripts: Sequence[Any], at: Place) -> Any: ...


class SteadyStateBlock:
    """The model's block as a `GivenSteadyState`. It is compiled once for each model.

    Lines are evaluated one at a time only where they need `matlab`, or from the first value that is not finite.
    """

    def __init__(self, model: DiscreteModel, matlab: Matlab | None = None) -> None:
        if model not in _COMPILED:
            _COMPILED[model] = compile_assignments(model.definition.steady_state_model or ())
        self._model, self._matlab, self._segments = model, matlab, _COMPILED[model]
        self._symbols = model.definition.symbols

    def __call__(self, guess: SteadyState, *, strict: bool = True) -> SteadyState | Failure:
        model = self._model
        numbers = np.concatenate([guess.y, guess.x, guess.parameters]).tolist()
        values = dict(zip(model.endogenous + model.exogenous + model.parameters, numbers, strict=True))
        if failure := self._run(values, strict):
            return failure
        y, parameters = (np.array([values[name] for name in names]) for names in (model.endogenous, model.parameters))
        return SteadyState(y, guess.x, parameters)

    def _run(self, values: dict[str, Any], strict: bool) -> Failure | None:
        scope = self._scope(values)
        cause: Callable[[], Diagnostic | None] | None = None  # explains the first line that left the real numbers
        for segment in self._segments:
            for line in segment.run(values):
                results = self._results(scope, line)
                if strict and cause is None and len(results) == 1 and not _is_sound(results[0]):
                    cause = partial(self._invalid_term, dict(values), line)
                for target, result in zip(line.targets, results, strict=True):
                    assert isinstance(target, Name)
                    declared = target.name in self._symbols
                    values[target.name] = _real(result, target) if declared else result
                    if strict and declared and not _is_sound(result) and self._matters(target.name):
                        return self._failure(line, target.name, result, cause)
        return None

    def _scope(self, values: dict[str, Any]) -> Scope:
        def call(function: str, arguments: Sequence[Any], at: Place) -> Any:
            assert self._matlab
            if function in values:
                return self._matlab.index(values[function], arguments, at)
            return self._matlab.call(function, arguments, 1, at)[0]

        return Scope(lambda name: values[name.name], call if self._matlab else None)

    def _results(self, scope: Scope, line: Assignment) -> list[Any]:
        call = line.value
        if len(line.targets) == 1:
            return [scope.evaluate(call)]
        if not isinstance(call, Call) or self._matlab is None:
            raise ModelError("several names need a function with several outputs", line.at, "write [a, b] = f(x);")
        arguments = [scope.evaluate(argument) for argument in call.arguments]
        return self._matlab.call(call.function, arguments, len(line.targets), call.at)

    def _matters(self, name: str) -> bool:
        return self._symbols.kind(name) is Kind.ENDOGENOUS or name in self._model.definition.used_names()

    def _invalid_term(self, values: dict[str, Any], line: Assignment) -> Diagnostic | None:
        from dynpy.model.invalid_terms import explain_invalid

        return explain_invalid(self._scope(values), line.value, self._symbols)

    def _failure(
        self, line: Assignment, name: str, value: complex, cause: Callable[[], Diagnostic | None] | None
    ) -> Failure:
        def explain() -> list[Diagnostic]:
            headline = error(f"steady_state_model gives '{name}' no finite real value", line.at)
            return [headline, *filter(None, [cause() if cause else None])]

        if self._symbols.kind(name) is Kind.ENDOGENOUS:
            return Failure(invalid_value_code(value), explain, math.inf)
        info = Info.COMPLEX_PARAMETER if isinstance(value, complex) else Info.UNDEFINED_PARAMETER
        return Failure(info, explain, math.inf)


def invalid_value_code(values: complex | np.ndarray) -> Info:
    """Dynare has a code for a NaN among the given values. It counts complex or infinite ones as merely wrong."""
    return Info.UNDEFINED_STEADY_STATE if np.isnan(values).any() else Info.WRONG_STEADY_STATE


def _is_sound(value: Any) -> bool:
    return math.isfinite(value) if isinstance(value, float) else not isinstance(value, complex)


def _real(value: Any, target: Name) -> float:
    if isinstance(value, complex):
        return math.nan
    if not isinstance(value, float | bool):
        raise ModelError(f"'{target.name}' must be one number", target.at, "pick one element, as in x(1)")
    return float(value)
