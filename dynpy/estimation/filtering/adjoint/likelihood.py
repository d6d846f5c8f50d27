"""The derivatives of the log likelihood by a state space and its data."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.estimation.filtering.adjoint.diffuse import diffuse_backwards, unit_roots_backwards
from dynpy.estimation.filtering.adjoint.fixed_gain import tail_backwards
from dynpy.estimation.filtering.adjoint.recursion import ByPeriods, periods_backwards
from dynpy.estimation.filtering.compiler import kernel
from dynpy.estimation.filtering.fixed_gain import step_from
from dynpy.estimation.filtering.likelihood import Filtered
from dynpy.estimation.filtering.options import FilterOptions, Start
from dynpy.estimation.filtering.start import Belief
from dynpy.estimation.filtering.system import Motion, ObservedSystem
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.lyapunov import solve_lyapunov


@dataclass(frozen=True, eq=False)
class BySystem:
    """The derivatives by the members of an `ObservedSystem`, and by the data, with 0 where they are missing."""

    transition: Array
    noise: Array  # by  impulse covariances impulse'
    errors: Array
    initial: Array
    data: Array

    def linear_value(self, system: ObservedSystem, data: Array) -> float:
        """A linear function that has these derivatives."""
        noise = system.impulse @ system.covariances @ system.impulse.T
        pairs = zip(
            (self.transition, self.noise, self.errors, self.initial, self.data),
            (system.transition, noise, system.errors, system.initial, np.where(np.isnan(data), 0.0, data)),
            strict=True,
        )
        return sum(float(np.vdot(slopes, values)) for slopes, values in pairs if values is not None)


def by_system(system: ObservedSystem, found: Filtered, options: FilterOptions) -> BySystem:
    """`found` must have kept its variances. Raises SolveError if the start has no accurate derivative."""
    motion, belief, size = system.motion, found.kalman.belief, system.size
    by, by_gains = _all_periods(found, options)
    by_transition, by_noise, by_errors, by_first = (
        by.transition,
        by.noise,
        np.zeros((len(motion.observed),) * 2),
        by.variance,
    )
    if system.initial is not None:
        by_transition += np.outer(by.mean, system.initial)
    if options.start in (Start.WIDE, Start.WIDE_UNIT_ROOTS):
        by_own, by_errors = _without_errors(system, by_first)
    if options.start == Start.WIDE_UNIT_ROOTS:
        assert belief.trends is not None
        resting, by_first = ~belief.trends[:size].any(axis=1), np.zeros(by_first.shape)
        by_first[:size, :size] = by_own * np.outer(resting, resting)
    if belief.earlier is not None:
        through_start = _start_backwards(motion, belief, options, by_first, by_gains)
        by_transition += through_start[0]
        by_noise[-1] += through_start[1]
    by_noise, through_noise = _without_errors(system, by_noise)
    by_errors += through_noise.sum(axis=0)
    return BySystem(_folded(system, by_transition), by_noise, by_errors, motion.transition.T @ by.mean, by.data)


def _all_periods(found: Filtered, options: FilterOptions) -> tuple[ByPeriods, Array]:
    motion, head = found.kalman.motion, len(found.head.used)
    given = motion, found.head, found.kalman.belief.diffuse.gains, options.presample
    backwards, count = kernel(periods_backwards, options.compiled), len(motion.states)
    if found.tail is None:
        return backwards(*given, np.zeros(count), np.zeros((count, count)))
    late = kernel(tail_backwards, options.compiled)(motion, found.tail, found.kalman.data[head:])
    early, by_gains = backwards(*given, late.mean, late.variance)
    data = np.concatenate([early.data, late.data])
    return early._replace(
        transition=early.transition + late.transition, noise=early.noise + late.noise, data=data
    ), by_gains


def _start_backwards(
    motion: Motion, belief: Belief, options: FilterOptions, by_first: Array, by_gains: Array
) -> tuple[Array, Array]:
    """The derivatives by the transition and the noise, through  first = transition earlier transition' + noise."""
    transition, states, _, observed = motion
    assert belief.earlier is not None
    by_earlier, kept = transition.T @ by_first @ transition, np.eye(len(transition))[states]
    if belief.trends is not None:
        by_steps, by_infinite = diffuse_backwards(motion, belief.diffuse, by_gains, options.presample)
        by_roots, by_added = unit_roots_backwards(motion, belief.trends, belief.earlier, by_earlier, by_infinite)
        return 2 * by_first @ transition @ belief.earlier + by_steps + by_roots, by_first + kept.T @ by_added @ kept
    if options.start == Start.RICCATI:  # the gain is the best one, so its own change does not count
        kept[:, observed] -= step_from(motion, belief.earlier).gain
    if options.start != Start.KNOWN:  # earlier = kept first kept'
        by_first = by_first + kept.T @ solve_lyapunov((kept @ transition).T, by_earlier) @ kept
    return 2 * by_first @ transition @ belief.earlier, by_first


def _folded(system: ObservedSystem, by_rows: Array) -> Array:
    """`ObservedSystem.extended` backwards, for a matrix or a stack of them."""
    if not system.has_errors:
        return by_rows
    folded = by_rows[..., : system.size, :].copy()
    folded[..., system.observed, :] += by_rows[..., system.size :, :]
    return folded


def _without_errors(system: ObservedSystem, by_variance: Array) -> tuple[Array, Array]:
    """`ObservedSystem.with_errors` backwards: the derivatives by the variables' variance, and by the errors'."""
    if not system.has_errors:
        return by_variance, np.zeros((*by_variance.shape[:-2], len(system.observed), len(system.observed)))
    own = _folded(system, _folded(system, by_variance).swapaxes(-1, -2))
    return own, by_variance[..., system.size :, system.size :].copy()
