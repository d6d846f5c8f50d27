"""What is believed about the variables in the first period, before any data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.diffuse import DiffuseSteps, diffuse_steps, unit_roots
from dynpy.estimation.filtering.fixed_gain import fixed_point
from dynpy.estimation.filtering.options import FilterError, FilterOptions, Start
from dynpy.estimation.filtering.primitives import block
from dynpy.estimation.filtering.recursion import typical_variances
from dynpy.estimation.filtering.system import Motion, ObservedSystem
from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.lyapunov import solve_lyapunov

_NOT_DIFFUSE = DiffuseSteps(np.zeros((0, 0, 0)), np.zeros((0, 0)), [])


class Belief(NamedTuple):
    """About the variables of the system's `motion`."""

    mean: Array
    variance: Array  # the finite part
    diffuse: DiffuseSteps
    earlier: Array | None = None  # the finite variance of the states one period before, where `variance` rests on it
    trends: Array | None = None  # those of `UnitRoots`, for a start that looks for them


def first_belief(system: ObservedSystem, data: Array, options: FilterOptions) -> Belief:
    motion, diffuse = system.motion, _NOT_DIFFUSE
    mean = np.zeros(len(motion.transition)) if system.initial is None else motion.transition @ system.initial
    if options.start == Start.WIDE:
        return Belief(mean, system.with_errors(options.wide_variance * np.eye(system.size)), diffuse)
    if options.start in _STATE_VARIANCES:
        earlier = _STATE_VARIANCES[options.start](system)
        return Belief(mean, _one_period_on(motion, earlier), diffuse, earlier)
    trends, stationary = unit_roots(system, options)
    variance = _one_period_on(motion, stationary)
    if options.start == Start.DIFFUSE:
        diffuse = diffuse_steps(motion, trends, ~np.isnan(data), options.diffuse_tolerance)
    else:
        trending = np.abs(trends[: system.size]).sum(axis=1) > 0
        wide, own = np.diag(options.wide_variance * trending), variance[: system.size, : system.size]
        variance = system.with_errors(np.where(trending | trending[:, None], wide, own))
    return Belief(mean, variance, diffuse, stationary, trends)


def _one_period_on(motion: Motion, state_variance: Array) -> Array:
    return motion.transition @ state_variance @ motion.transition.T + motion.noise[-1]


def _known(system: ObservedSystem) -> Array:
    return np.zeros((len(system.states), len(system.states)))


def _stationary(system: ObservedSystem) -> Array:
    transition, states, noise, _ = system.motion
    try:
        with np.errstate(all="ignore"):
            return solve_lyapunov(transition[states], block(noise[-1], states, states))
    except SolveError:
        message = "the model has a unit root, so its variables have no variance for the filter to start from"
        raise FilterError(message, hint="add the option diffuse_filter") from None


def _settled(system: ObservedSystem) -> Array:
    motion = system.motion
    with np.errstate(all="ignore"):
        variance = fixed_point(motion, np.diag(typical_variances(motion)[motion.states]))[0]
    if not np.isfinite(variance).all():
        message = "lik_init=4 needs a fixed point of the filter's variance, and none was found"
        raise FilterError(message, hint="drop lik_init, or use diffuse_filter if the model has a unit root")
    return variance


_STATE_VARIANCES = {Start.KNOWN: _known, Start.STATIONARY: _stationary, Start.RICCATI: _settled}
