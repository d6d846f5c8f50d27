"""Paths of a decision rule under given shocks, and impulse responses."""

from __future__ import annotations

from collections.abc import Iterable
from math import factorial

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import Indices
from dynpy.messages.diagnostics import SolveError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.tensors import distinct_products, fold

_CHUNK = 2_000_000  # products held at once, which bounds the memory
_SHORTER = "use fewer periods or replications"


class ExplosionError(SolveError):
    """A simulated path left the range of floating-point numbers."""


class _Form:
    """tensor [z, ..., z] / k! for the vectors z along the last axis of an array, by distinct products only."""

    def __init__(self, tensor: Array) -> None:
        degree = tensor.ndim - 1
        symbols, orderings = distinct_products(tensor.shape[1], degree)
        coefficients = fold(tensor) * orderings / factorial(degree)
        used = np.any(coefficients, axis=0)
        self._symbols, self._coefficients = list(symbols[:, used]), coefficients[:, used].T.copy()

    def __call__(self, z: Array) -> Array:
        if len(z) > 1 and z[..., 0:1].size * len(self._coefficients) > _CHUNK:
            return np.concatenate([self(half) for half in np.array_split(z, 2)])
        products = z.take(self._symbols[0], axis=-1)
        for symbols in self._symbols[1:]:
            products *= z.take(symbols, axis=-1)
        return products @ self._coefficients


class _Terms:
    """Some rows of a rule, as deviations from the steady state."""

    def __init__(self, rule: DecisionRule, rows: Indices) -> None:
        self.count, self.order = len(rule.states), rule.order
        self.slopes = rule.g1[rows].T.copy()
        self.risk = 0.0 if rule.risk is None else rule.risk[rows] / 2
        self.risk_slopes = np.zeros_like(self.slopes) if rule.risk_slope is None else rule.risk_slope[rows].T / 2
        self.forms = [_Form(tensor[rows]) for tensor in (rule.g2, rule.g3) if tensor is not None]
        self._all_slopes = self.slopes + self.risk_slopes

    def whole(self, z: Array) -> Array:
        value = z @ self._all_slopes + self.risk
        for form in self.forms:
            value += form(z)
        return value

    def forcing(self, z: Array, lagged: list[Array], order: int) -> Array:
        """What drives the pruned part of an order besides its own lag. `lagged` holds the lower parts' states."""
        if order == 1:
            return z[..., self.count :] @ self.slopes[self.count :]
        if order == 2:
            return self.forms[0](z) + self.risk
        second = np.zeros_like(z)
        second[..., : self.count] = lagged[1]
        mixed = (self.forms[0](z + second) - self.forms[0](z - second)) / 2  # g2 [z, second]
        return self.forms[1](z) + mixed + z @ self.risk_slopes


class Simulator:
    """Runs many paths at once. Only the states are iterated; the variables in `rows` follow in one step.

    With pruning, the terms of each order are driven by the parts of lower order alone, so they cannot explode if the
    linear rule is stable. The scheme is that of Kim, Kim, Schaumburg and Sims (2008) at order 2, and of Andreasen,
    Fernández-Villaverde and Rubio-Ramírez (2018) at order 3.
    """

    def __init__(self, rule: DecisionRule, rows: Indices, pruning: bool = False) -> None:
        self._states, self._outputs = _Terms(rule, rule.states), _Terms(rule, rows)
        self._pruned = pruning or rule.order == 1
        self._rule = rule

    def start(self, levels: Array, paths: int) -> Array:
        """The memory of `paths` paths that start from the same levels: [part, path, state]."""
        memory = np.zeros((self._rule.order if self._pruned else 1, paths, len(self._rule.states)))
        memory[0] = (levels - self._rule.steady)[self._rule.states]
        return memory

    def run(self, memory: Array, shocks: Array) -> tuple[Array, Array]:
        """Deviations [period, path, row] under shocks [period, path, shock], and the memory to go on from."""
        with np.errstate(all="ignore"):
            paths, memory = self._run_pruned(memory, shocks) if self._pruned else self._run_whole(memory, shocks)
        if not (np.isfinite(paths).all() and np.isfinite(memory).all()):
            hint = "add the option pruning, or make the shocks smaller"
            hint = "look for a root above 1, which a large qz_criterium lets through" if self._pruned else hint
            raise ExplosionError(f"the simulation at order {self._rule.order} explodes", hint=hint)
        return paths, memory

    def _run_whole(self, memory: Array, shocks: Array) -> tuple[Array, Array]:
        states, count = memory[0], self._states.count
        z = np.concatenate([np.empty((*shocks.shape[:2], count)), shocks], axis=2)
        for today in z:
            today[:, :count] = states
            states = self._states.whole(today)
        return self._outputs.whole(z), states[None]

    def _run_pruned(self, memory: Array, shocks: Array) -> tuple[Array, Array]:
        count, following = self._states.count, np.empty_like(memory)
        transition, loading = self._states.slopes[:count], self._outputs.slopes[:count]
        paths = np.zeros((*shocks.shape[:2], loading.shape[1]))
        lagged: list[Array] = []
        z = np.concatenate([np.empty((*shocks.shape[:2], count)), shocks], axis=2)
        for part, start in enumerate(memory):
            states = np.concatenate([start[None], self._states.forcing(z, lagged, part + 1)])
            for yesterday, today in zip(states, states[1:], strict=False):
                today += yesterday @ transition
            if part == 0:
                z[..., :count] = states[:-1]
            paths += states[:-1] @ loading + self._outputs.forcing(z, lagged, part + 1)
            lagged.append(states[:-1])
            following[part] = states[-1]
        return paths, following


def simulate(rule: DecisionRule, shocks: Array, start: Array | None = None, pruning: bool = False) -> Array:
    """Iterate the rule y(t) = g(y(t-1), u(t)) under the shocks u, given as [period, shock].

    `start` holds the n levels of y(0), by default the steady state. Returns levels as [period, variable], from period 1
    on. Raises ExplosionError if the path is not finite.
    """
    check_size(len(shocks) * len(rule.steady), "the simulation", _SHORTER)
    simulator = Simulator(rule, np.arange(len(rule.steady)), pruning)
    memory = simulator.start(rule.steady if start is None else start, 1)
    return simulator.run(memory, shocks[:, None])[0][:, 0] + rule.steady


def impulse_responses(rule: DecisionRule, impulses: Array, rows: Indices, periods: int) -> Array:
    """First-order responses, as [impulse, row, period], in deviations from the steady state.

    `impulses` is [shock, impulse]. A column u gives y(1) = ghu u, and after that y(t) = ghx s(t-1).
    """
    check_size(impulses.shape[1] * len(rows) * periods, "the impulse responses", "lower irf, or list fewer variables")
    responses = np.empty((periods, len(rows), impulses.shape[1]))
    responses[:1] = rule.ghu[rows] @ impulses
    states, transition, loading = rule.ghu[rule.states] @ impulses, rule.ghx[rule.states], rule.ghx[rows]
    for period in range(1, periods):
        responses[period], states = loading @ states, transition @ states
    return responses.T


def generalised_responses(
    rule: DecisionRule,
    impulses: Array,
    rows: Indices,
    backgrounds: Iterable[Array],
    burn_in: int,
    pruning: bool = False,
) -> Array:
    """The mean change that each impulse makes to random paths, as [impulse, row, period].

    `impulses` is [shock, impulse]. `backgrounds` gives the random shocks for each impulse, as [period, path, shock].
    The paths start at the steady state and run for `burn_in` periods. The remaining periods are then run twice, with
    and without the impulse added to the first one's shocks.

    This is Dynare's definition. It differs from that of Koop, Pesaran and Potter (1996), whose impulse replaces the
    period's shock.
    """
    settling, simulator = Simulator(rule, rows[:0], pruning), Simulator(rule, rows, pruning)
    responses = []
    for impulse, background in zip(impulses.T, backgrounds, strict=True):
        check_size(background[..., :1].size * max(len(rows), rule.g1.shape[1]), "the simulated responses", _SHORTER)
        memory = settling.run(settling.start(rule.steady, background.shape[1]), background[:burn_in])[1]
        struck = background[burn_in:].copy()
        struck[0] += impulse
        change = simulator.run(memory, struck)[0] - simulator.run(memory, background[burn_in:])[0]
        responses.append(change.mean(axis=1).T)
    return np.array(responses)
