"""The No-U-Turn sampler (Hoffman and Gelman 2014; Betancourt 2017), and its warm-up. Mici builds the trajectories.

A trajectory moves in coordinates w, where  z = sampler.root w  are the parameters with their bounds mapped away.
Each of `sampler.scales` is the step size. A trajectory that reaches values with no density ends there.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.sampler import Sampler, Stretch, Tally
from dynpy.estimation.sampling.unbounded import Unbounded

TARGET_ACCEPTANCE = 0.8
_WINDOWS = (20, 30, 50, 100, 150)  # of warm-up draws. The covariance is learnt again after each
_LAST_WINDOW = 100  # settles the step size alone
WARM_UP_DRAWS = sum(_WINDOWS) + _LAST_WINDOW
_GAIN_DECAY = 0.75  # the power at which the corrections of the step size fall within a window
_PRIOR_DRAWS = 2.0  # the weight of the covariance so far, against a window's draws
_WARM_UP_DEPTH = 8  # spares the first windows, whose covariance may be poor, their longest trajectories


class Draw(NamedTuple):
    point: Point
    position: np.ndarray
    slopes: np.ndarray  # by the position
    acceptance: float  # the mean over the trajectory of the chance that Metropolis would move there
    tallies: np.ndarray


class Trajectories:
    """Makes one draw after another."""

    def __init__(self, surface: Surface, sampler: Sampler, x: np.ndarray) -> None:
        from mici import integrators, states, systems, transitions

        assert surface.with_gradient
        self._density, self._root = surface.with_gradient, sampler.root
        self._box = Unbounded(surface.lower, surface.upper)
        self._system = systems.EuclideanMetricSystem(lambda w: self._potential(w)[1], grad_neg_log_dens=self._potential)
        self._transition = transitions.MultinomialDynamicIntegrationTransition(
            self._system, integrators.LeapfrogIntegrator(self._system), max_tree_depth=sampler.tree_depth
        )
        self._state = states.ChainState(pos=np.linalg.solve(self._root, self._box.coordinates(x)), mom=None, dir=1)
        self._met_edge = False

    def _potential(self, position: np.ndarray) -> tuple[np.ndarray, float]:
        """The gradient and the value of minus the log density."""
        mapped = self._box.mapped(self._root @ position)
        value, slopes = self._density(mapped.x)
        self._met_edge = value == -math.inf and bool(np.isfinite(mapped.log_volume))
        if not math.isfinite(value + mapped.log_volume):
            return np.zeros(len(position)), math.inf
        # Any function of the position can steer a trajectory, so a slope that is unknown costs only speed.
        slopes = np.where(np.isfinite(slopes), slopes, 0.0) * mapped.stretch + mapped.volume_slopes
        return -slopes @ self._root, -(value + mapped.log_volume)

    @np.errstate(all="ignore")
    def draw(self, step: float, random: np.random.Generator) -> Draw:
        transition, system = self._transition, self._system
        transition.integrator.step_size, self._state.mom = step, random.standard_normal(len(self._root))
        system.grad_neg_log_dens(self._state)  # so that the value comes with it
        self._state, found = transition.sample(self._state, random)
        tallies = np.zeros(len(Tally))
        tallies[Tally.STEPS] = found["n_step"]
        tallies[Tally.AT_EDGE if self._met_edge else Tally.DIVERGENT] = found["diverging"]
        tallies[Tally.CUT_SHORT] = found["n_step"] == 2**transition.max_tree_depth - 1
        mapped = self._box.mapped(self._root @ self._state.pos)
        point = Point(mapped.x, -system.neg_log_dens(self._state) - mapped.log_volume)
        slopes = -system.grad_neg_log_dens(self._state)
        return Draw(point, self._state.pos, slopes, found["av_metrop_accept_prob"], tallies)


def no_u_turn(surface: Surface, sampler: Sampler, point: Point, random: np.random.Generator, count: int) -> Stretch:
    trajectories = Trajectories(surface, sampler, point.x)
    draws = [trajectories.draw(sampler.scales[0], random) for _ in range(count)]
    points, _, _, acceptances, tallies = zip(*draws, strict=True)
    xs, values = np.array([one.x for one in points]), np.array([one.value for one in points])
    return Stretch(xs, values, sum(acceptances), np.sum(tallies, axis=0))


def first_guess(surface: Surface, point: Point, root: np.ndarray) -> tuple[Point, np.ndarray]:
    """A start off the bounds, where z is infinite. And a root of the covariance of z, from one for the parameters."""
    deviations, box = np.linalg.norm(root, axis=1), Unbounded(surface.lower, surface.upper)
    for margin in np.outer(0.1 ** np.arange(8), np.minimum(deviations, surface.upper - surface.lower) / 4):
        x = np.clip(point.x, surface.lower + margin, surface.upper - margin)
        if math.isfinite(value := surface(x)):
            point = Point(x, value)
            break
    stretch = box.mapped(box.coordinates(point.x)).stretch
    # A logit or a logarithm is far from its tangent beyond a distance of 1, so it is given no wider spread.
    least = np.where(np.isfinite(surface.lower) | np.isfinite(surface.upper), deviations, 0.0)
    return point, root / np.copysign(np.maximum(np.abs(stretch), least), stretch)[:, None]


def warmed_up(
    surface: Surface,
    sampler: Sampler,
    point: Point,
    random: np.random.Generator,
    target: float,
    watch: Callable[[int], None] = lambda _: None,
) -> tuple[Sampler, list[Point]]:
    """With a learnt covariance, and the step size whose acceptance is `target`. And the last window's draws."""
    size, made = len(point.x), 0
    step, early = size**-0.25, min(sampler.tree_depth, _WARM_UP_DEPTH)
    for window, count in enumerate((*_WINDOWS, _LAST_WINDOW)):
        trajectories, draws, logs = Trajectories(surface, replace(sampler, tree_depth=early), point.x), [], []
        for index in range(count):
            draws.append(trajectories.draw(step, random))
            step *= math.exp((draws[-1].acceptance - target) / (1 + index / 4) ** _GAIN_DECAY)
            logs.append(math.log(step))
            watch(made := made + 1)
        step = math.exp(np.mean(logs[count // 4 :]))  # averaging takes the noise out of Robbins and Monro's rule
        point = draws[-1].point
        if window < len(_WINDOWS):
            sampler = replace(sampler, root=sampler.root @ _learnt_root(draws))
    return replace(sampler, scales=np.full(size, step)), [draw.point for draw in draws]


def _learnt_root(draws: list[Draw]) -> np.ndarray:
    """A root of the C with  C cov(slopes) C = cov(positions).  For a normal density, C is its covariance.

    It takes far fewer draws to learn than cov(positions), since the errors of the two covariances cancel.
    The slopes are not centred: their mean is zero, unless the density is piled against an edge and they show its scale.
    """
    positions, slopes = np.array([draw.position for draw in draws]), np.array([draw.slopes for draw in draws])
    centred, prior = positions - positions.mean(axis=0), _PRIOR_DRAWS * np.eye(positions.shape[1])
    spread = np.linalg.cholesky(centred.T @ centred + prior)
    roots, vectors = np.linalg.eigh(spread.T @ (slopes.T @ slopes + prior) @ spread)
    return spread @ vectors * roots**-0.25
