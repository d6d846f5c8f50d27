"""CasADi functions called directly on NumPy memory, ten times faster than through CasADi's own matrices."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import casadi
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_matrix

from dynpy.messages.diagnostics import UnsupportedError

Array = NDArray[np.float64]
MAX_DENSE_ENTRIES = 75_000_000  # the Jacobian of 5,000 variables at three dates
_KEPT_MAPS = 8
# What a Python function inside an expression raised. It waits here until CasADi has returned.
deferred_failures: list[BaseException] = []


def require_dense_fits(rows: int, columns: int) -> None:
    if rows * columns > MAX_DENSE_ENTRIES:
        message = f"this needs a dense {rows:,} by {columns:,} matrix, past the limit of {MAX_DENSE_ENTRIES:,} numbers"
        hint = "each period of a long lead or lag adds a variable; steady and perfect foresight need no such matrix"
        raise UnsupportedError(message, hint=hint)


class Kernel:
    """A CasADi function of dense vectors with one output. A call returns the output's nonzeros."""

    def __init__(self, function: Any) -> None:
        self.function = function
        self._buffer, self._run = function.buffer()
        self._sizes = [function.nnz_in(index) for index in range(function.n_in())]
        self.nonzeros: int = function.nnz_out(0)
        self._maps: dict[tuple[int, int], Kernel] = {}

    def __call__(self, *arguments: Array) -> Array:
        held = [np.ascontiguousarray(argument, dtype=float) for argument in arguments]
        if [argument.size for argument in held] != self._sizes:
            raise ValueError(f"{self.function.name()} takes sizes {self._sizes}, not {[a.size for a in held]}")
        result = np.empty(self.nonzeros)
        for index, argument in enumerate(held):
            if argument.size:
                self._buffer.set_arg(index, argument.data)
        if result.size:
            self._buffer.set_res(0, result.data)
            self._run()
        if deferred_failures:
            raise deferred_failures.pop()
        return result

    def each(self, varying: tuple[Array, ...], shared: tuple[Array, ...]) -> Array:
        """One row of nonzeros for each row of the leading arguments; the `shared` ones follow them."""
        count = len(varying[0])
        key = (count, len(varying))
        if key not in self._maps:
            if len(self._maps) >= _KEPT_MAPS:
                del self._maps[next(iter(self._maps))]
            self._maps[key] = Kernel(self.function.map(count, [False] * len(varying) + [True] * len(shared), [False]))
        return self._maps[key](*varying, *shared).reshape(count, self.nonzeros)

    def jacobian(self, first: int, last: int | None = None) -> Kernel:
        """The derivatives by one argument, or by the arguments from `first` to `last` side by side."""
        inputs = self.function.sx_in()
        variables = casadi.vertcat(*inputs[first : (last or first) + 1])
        derivatives = casadi.jacobian(self.function(*inputs), variables)
        return Kernel(casadi.Function(f"{self.function.name()}_jacobian", inputs, [derivatives]))

    @cached_property
    def terms(self) -> Kernel:
        """For the same arguments, the size of the terms of each output. It is not finite where a slope is not."""
        from dynpy.model.term_sizes import term_sizes

        inputs = self.function.sx_in()
        sizes = term_sizes(self.function.call(inputs)[0])
        return Kernel(casadi.Function(f"{self.function.name()}_terms", inputs, [sizes]))

    @cached_property
    def pattern(self) -> csc_matrix:
        """Ones at the output's nonzeros, which come column by column."""
        sparsity = self.function.sparsity_out(0)
        return csc_matrix((np.ones(self.nonzeros), sparsity.row(), sparsity.colind()), shape=sparsity.shape)

    @cached_property
    def coordinates(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Row and column of each nonzero."""
        pattern = self.pattern
        return pattern.indices.astype(np.intp), np.repeat(np.arange(pattern.shape[1]), np.diff(pattern.indptr))

    def sparse(self, *arguments: Array) -> csc_matrix:
        pattern = self.pattern
        return csc_matrix((self(*arguments), pattern.indices, pattern.indptr), shape=pattern.shape)

    def dense(self, *arguments: Array) -> Array:
        require_dense_fits(*self.pattern.shape)
        matrix = np.zeros(self.pattern.shape)
        matrix[self.coordinates] = self(*arguments)
        return matrix
