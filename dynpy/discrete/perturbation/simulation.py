"""Paths of a decision rule under given shocks, and impulse responses."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.system import Indices
from dynpy.messages.diagnostics import SolveError
from dynpy.model.kernel import Array
from dynpy.numerics.matrices.arrays import check_size
from dynpy.numerics.matrices.tensors import distinct_products

_CHUNK = 2_000_000  # products held at once, which bounds the memory
_SHORTER = "use fewer periods or replications"


class ExplosionError(SolveError):
    """A simulated path left the range of floating-point numbers."""


class Form:
    """Forms of one degree, for the vectors z along the last axis of an array. Unused products are left out."""

    def __init__(self, coefficients: Array, size: int, degree: int) -> None:
        used = np.any(coefficients, axis=0)
        self._symbols = list(distinct_products(size, degree)[0][:, used])
        self._coefficients = coefficients[:, used].T.copy()

    def __call__(self, *parts: Array) -> Array:
        """The form at z. With z = z0 + ε z1 + ... + ε^k zk given by its parts, the form's term in ε^k."""
        z = parts[0]
        if len(z) > 1 and z[..., 0:1].size * len(self._coefficients) * len(parts) > _CHUNK:
            halves = zip(*(np.array_split(part, 2) for part in parts), strict=True)
            return np.concatenate([self(*half) for half in halves])
        return (self._products(z) if len(parts) == 1 else self._product_terms(parts)) @ self._coefficients

    def _products(self, z: Array) -> Array:
        products = z.take(self._symbols[0], axis=-1)
        for symbols in self._symbols[1:]:
            products *= z.take(symbols, axis=-1)
        return products

    def _product_terms(self, parts: Sequence[Array]) -> Array:
        series = [part.take(self._symbols[0], axis=-1) for part in parts]
        for remaining, symbols in zip(range(len(self._symbols) - 2, -1, -1), self._symbols[1:], strict=True):
            factor = [part.take(symbols, axis=-1) for part in parts]
            for power in range(len(parts) - 1, -1 if remaining else len(parts) - 2, -1):
                series[power] *= factor[0]
                for lower in range(power):
                    series[power] += series[lower] * factor[power - lower]
        return series[-1]


class _WholeRule:
    """Some rows of a rule, as deviations from the steady state."""

    def __init__(self, rule: DecisionRule, rows: Indices) -> None:
        self._constant, self._slopes = rule.form(0)[rows, 0], rule.form(1)[rows].T.copy()
        self._forms = [Form(rule.form(k)[rows], len(self._slopes), k) for k in range(2, rule.order + 1)]

    def __call__(self, z: Array) -> Array:
        value = z @ self._slopes + self._constant
        for form in self._forms:
            value += form(z)
        return value


class _PrunedRule:
    """Some rows of a rule, split by order. The part of z of order k counts as k factors, and σ as one."""

    def __init__(self, rule: DecisionRule, rows: Indices) -> None:
        self.ghx, self._ghu = rule.ghx[rows].T.copy(), rule.ghu[rows].T.copy()
        terms, width = rule.higher.items(), rule.g1.shape[1]
        self._constants = {risk: term[rows, 0] for (degree, risk), term in terms if not degree}
        self._forms = [(sum(powers), Form(term[rows], width, powers[0])) for powers, term in terms if powers[0]]

    def forcing(self, shocks: Array, parts: Sequence[Array]) -> Array:
        """What drives the next part besides its own lag, from the `parts` of z of all lower orders."""
        order = len(parts) + 1
        if order == 1:
            return shocks @ self._ghu
        terms = (form(*parts[: order - lowest + 1]) for lowest, form in self._forms if lowest <= order)
        return sum(terms, start=self._constants.get(order, np.zeros(1)))


class Simulator:
    """Runs many paths at once. Only the states are iterated; the variables in `rows` follow in one step.

    With pruning, the terms of each order are driven by the parts of lower order alone, so they cannot explode if the
    linear rule is stable. The scheme is that of Kim, Kim, Schaumburg and Sims (2008) at order 2, and of Andreasen,
    Fernández-Villaverde and Rubio-Ramírez (2018) above it.
    """

    def __init__(self, rule: DecisionRule, rows: Indices, pruning: bool = False) -> None:
        self._pruned = pruning or rule.order == 1
        self._rule, self._rows = rule, rows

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

    @cached_property
    def _whole(self) -> tuple[_WholeRule, _WholeRule]:
        return _WholeRule(self._rule, self._rule.states), _WholeRule(self._rule, self._rows)

    @cached_property
    def _by_order(self) -> tuple[_PrunedRule, _PrunedRule]:
        return _PrunedRule(self._rule, self._rule.states), _PrunedRule(self._rule, self._rows)

    def _run_whole(self, memory: Array, shocks: Array) -> tuple[Array, Array]:
        (motion, outputs), states, count = self._whole, memory[0], memory.shape[2]
        z = np.concatenate([np.empty((*shocks.shape[:2], count)), shocks], axis=2)
        for today in z:
            today[:, :count] = states
            states = motion(today)
        return outputs(z), states[None]

    def _run_pruned(self, memory: Array, shocks: Array) -> tuple[Array, Array]:
        (motion, outputs), following, transition = self._by_order, np.empty_like(memory), self._by_order[0].ghx
        paths = np.zeros((*shocks.shape[:2], len(self._rows)))
        parts: list[Array] = []
        for index, start in enumerate(memory):
            states = np.concatenate([start[None], motion.forcing(shocks, parts)])
            for yesterday, today in zip(states, states[1:], strict=False):
                today += yesterday @ transition
            paths += states[:-1] @ outputs.ghx + outputs.forcing(shocks, parts)
            following[index] = states[-1]
            if index + 1 < len(memory):
                parts.append(np.concatenate([states[:-1], np.zeros_like(shocks) if index else shocks], axis=2))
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
