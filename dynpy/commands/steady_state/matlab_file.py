"""`MODEL_steadystate.m`, in the present signature and in the old one that works through `global M_`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.discrete.steady_state.block import invalid_value_code
from dynpy.discrete.steady_state.equations import SteadyState
from dynpy.files.decoding import read_text
from dynpy.matlab.arrays import char_matrix, texts
from dynpy.matlab.interpreter import Interpreter
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import ModelError, error
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.model.failures import Failure, Info

_NAMES = ("endo_names", "exo_names", "exo_det_names", "param_names")
_ROUNDING = 1e-12  # a smaller relative imaginary part is left over from a detour through complex numbers


@dataclass(frozen=True)
class SteadyStateFile:
    """The file at `path` as a `GivenSteadyState`. It sees `M` and `options` as they stand at each call."""

    model: DiscreteModel
    path: Path
    interpreter: Interpreter
    M: Struct
    options: Struct

    def __call__(self, guess: SteadyState, *, strict: bool = True) -> SteadyState | Failure:
        model, name, declared = self.model, self.path.name, len(self.model.declared)
        inputs, outputs = self._signature
        results, parameters = self._run(guess, inputs, min(len(outputs), 3))
        if strict and len(results) > 1 and np.any(results[-1]):
            message, hint = (
                f"{name} reports that it found no steady state",
                f"see where it sets '{outputs[len(results) - 1]}'",
            )
            return Failure(Info.WRONG_STEADY_STATE, lambda: [error(message, hint=hint)], math.inf)
        y, parameters = _real_or_nan(results[0]), _real_or_nan(parameters)
        if not declared <= y.size or parameters.size != len(model.parameters):
            message = f"{name} returns {y.size} values for {declared} variables"
            raise ModelError(f"{message} and {parameters.size} for {len(model.parameters)} parameters")
        invalid = [variable for variable, value in zip(model.declared, y, strict=False) if not np.isfinite(value)]
        if strict and invalid:
            message = f"{name} gives {listed(invalid)} no finite real value"
            hint = "look for a parameter with no value, or a power or log of a negative number"
            info = invalid_value_code(np.ravel(results[0])[:declared])
            return Failure(info, lambda: [error(message, hint=hint)], math.inf)
        return SteadyState(np.concatenate([y[:declared], guess.y[declared:]]), guess.x, parameters)

    @property
    def _signature(self) -> tuple[Sequence[str], Sequence[str]]:
        signature = self.interpreter.signature(self.path.stem)
        if not signature or not signature[1]:
            hint = f"start it with: function [ys, params, check] = {self.path.stem}(ys, exo, M_, options_)"
            raise ModelError(f"{self.path.name} is not a function", hint=hint)
        return signature

    def _run(self, guess: SteadyState, inputs: Sequence[str], outputs: int) -> tuple[list[Value], Value]:
        """Its outputs, and the parameters that it returns or leaves in `M_`. `M_.params` ends as it began."""
        before = self.M.vector("params")
        self.M["params"] = guess.parameters
        try:
            arguments = [from_python(guess.y), from_python(guess.x), self.M.value, self.options.value]
            taken = len(arguments) if "varargin" in inputs else len(inputs)
            with self._names_as_in_dynare_4() if taken < 3 else nullcontext():
                results = self.interpreter.call(self.path.stem, arguments[:taken], outputs)
            return results, results[1] if len(results) == 3 else self.M.vector("params", len(before))
        finally:
            self.M["params"] = before

    @contextmanager
    def _names_as_in_dynare_4(self) -> Iterator[None]:
        """The old signature went with names in character matrices, unless the file shows that it expects cells."""
        cells = {} if self._expects_cells else {field: self.M.get(field) for field in _NAMES}
        cells = {field: names for field, names in cells.items() if names is not None}
        for field, names in cells.items():
            self.M.store(field, char_matrix(texts(names)))
        try:
            yield
        finally:
            self.M.update(cells)

    @cached_property
    def _expects_cells(self) -> bool:
        return self.path.is_file() and bool(re.search(r"_names\s*\{", read_text(self.path)))


def _real_or_nan(value: object) -> np.ndarray:
    array = np.asarray(value).ravel()
    if array.dtype.kind not in "fbc":
        return np.zeros(0)
    return np.where(np.abs(array.imag) <= _ROUNDING * np.abs(array.real), array.real, np.nan).astype(float)
