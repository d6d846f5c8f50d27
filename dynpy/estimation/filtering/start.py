"""What is believed about the variables in the first period, before any data."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dynpy.estimation.filtering.options import FilterError, FilterOptions, Start
from dynpy.estimation.filtering.system import ObservedSystem
from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array
from dynpy.numerics.matrices.lyapunov import solve_lyapunov


class Belief(NamedTuple):
    mean: Array
    variance: Array


def first_belief(system: ObservedSystem, options: FilterOptions) -> Belief:
    mean = np.zeros(system.size) if system.initial is None else system.transition @ system.initial
    if options.start == Start.WIDE:
        return Belief(mean, options.wide_variance * np.eye(system.size))
    if options.start != Start.STATIONARY:
        raise FilterError(f"the filter cannot start from lik_init={options.start.value}")
    states, noise = system.states, system.noise[0]
    try:
        variance = solve_lyapunov(system.transition[states], noise[np.ix_(states, states)])
    except SolveError:
        raise FilterError("the model has a unit root", hint="add the option diffuse_filter") from None
    return Belief(mean, system.transition @ variance @ system.transition.T + noise)
