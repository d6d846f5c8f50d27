"""Sequential Monte Carlo with a tempered likelihood (Herbst and Schorfheide 2014).

A swarm of particles starts as draws from the prior, and follows prior * likelihood^phi as phi rises from 0 to 1. Each
stage reweights the particles, resamples them if their weights have grown uneven, and moves them by Metropolis steps.
The mean weights of the stages multiply to the marginal density of the data.

Every random number is drawn here, and `evaluate` only computes. So the result is the same wherever that runs.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from dynpy.estimation.priors import JointPrior, Prior
from dynpy.estimation.sampling.metropolis import rescaling
from dynpy.messages.diagnostics import SolveError
from dynpy.numerics.matrices.arrays import Array

Evaluate = Callable[[Array], Array]  # the log posterior of each row, and -inf where there is none
_RESAMPLE_BELOW = 0.5  # the effective share of the particles
_LEAST_KEPT = 0.7  # of the effective particles, by one stage's reweighting. A longer step is split
_MOST_STAGES = 2000
_MOST_TRIES = 200  # draws from the prior, for each particle
_MIXED, _MOST_SWEEPS = 0.5, 10  # after resampling, sweeps go on until old and new places correlate less than this
_DEGREES = 10.0  # of the Student proposal that is independent of the particle
_SCALE_CHANGE = 2.0  # at most, in one sweep


@dataclass(frozen=True)
class Schedule:
    particles: int
    steps: int
    bending: float  # above 1, the first steps are the shortest
    target: float  # the share of the random walk's proposals to accept
    scale: float  # of those proposals at first, in units of the swarm's spread

    @property
    def levels(self) -> Array:
        return np.linspace(0, 1, self.steps) ** self.bending


@dataclass(frozen=True)
class Stage:
    level: float
    effective: float  # particles, before any resampling
    acceptance: float  # of the random walk
    scale: float
    resampled: bool
    sweeps: int
    memory: float  # the highest correlation of a parameter before the stage's moves with itself after them


class Swarm:
    """`log_density` is the integral so far of the prior as it is written, times the tempered likelihood.

    So the prior's mass outside the bounds, or where the model does not solve, lowers it, as it does the Laplace
    approximation and the harmonic mean. `log_share` is the logarithm of the mass that is left.
    """

    def __init__(self, evaluate: Evaluate, prior: JointPrior, schedule: Schedule, random: np.random.Generator) -> None:
        self._evaluate, self._prior, self._schedule, self._random = evaluate, prior, schedule, random
        self.points, self.values, share = self._from_prior()
        self.log_priors = self._log_priors(self.points)
        self.log_density = self.log_share = math.log(share) + sum(map(_log_mass, prior.priors))
        self.level, self._scale = 0.0, schedule.scale
        self._weights = np.full(schedule.particles, 1 / schedule.particles)

    def stages(self) -> Iterator[Stage]:
        """After the last, the particles have equal weights."""
        for _ in range(_MOST_STAGES + self._schedule.steps):
            self._reweight(self._next_level())
            effective = 1 / float(self._weights @ self._weights)
            if resampled := self.level == 1 or effective < _RESAMPLE_BELOW * len(self.points):
                self._resample()
            before, ratios, memory = self.points.copy(), list[float](), 1.0
            while len(ratios) < (_MOST_SWEEPS if resampled else 1) and memory > _MIXED:
                ratios.append(self._sweep())
                memory = _memory(before, self.points, self._weights)
            yield Stage(self.level, effective, float(np.mean(ratios)), self._scale, resampled, len(ratios), memory)
            if self.level == 1:
                return
        hint = "tighten the priors, or check the units of the data"
        raise SolveError(f"the likelihood is too sharp for the prior: {_MOST_STAGES:,} stages did not do", hint=hint)

    def _log_priors(self, points: Array) -> Array:
        return np.array([self._prior.log_density(x) for x in points])

    def _from_prior(self) -> tuple[Array, Array, float]:
        """The first draws that have a density, and an unbiased estimate of the share that do (Haldane 1945)."""
        wanted, points, values = self._schedule.particles, np.zeros((0, len(self._prior.priors))), np.zeros(0)
        while len(found := np.flatnonzero(np.isfinite(values))) < wanted:
            if len(values) >= _MOST_TRIES * (len(found) + _MOST_TRIES // 10):
                raise SolveError(
                    f"only {len(found):,} of {len(values):,} draws from the prior lie within the bounds and solve",
                    hint="move the priors to where the model has one stable solution, or use another sampler",
                )
            needed = 1.05 * (wanted - len(found)) * (len(values) + 1) / (len(found) + 1)
            drawn = self._prior.draws(self._random, min(math.ceil(needed), 4 * wanted) if len(values) else wanted)
            points, values = np.vstack([points, drawn]), np.append(values, self._evaluate(drawn))
        return points[found[:wanted]], values[found[:wanted]], (wanted - 1) / found[wanted - 1]

    def _next_level(self) -> float:
        levels, likelihoods = self._schedule.levels, self.values - self.log_priors

        def kept(step: float) -> float:
            """The conditional effective share of Zhou, Johansen and Aston (2016)."""
            logs = np.log(self._weights) + step * (likelihoods - likelihoods.max())
            squares = logs + step * (likelihoods - likelihoods.max())
            return math.exp(2 * special.logsumexp(logs) - special.logsumexp(squares))

        planned = float(levels[levels > self.level][0])
        step = planned - self.level
        while kept(step) < _LEAST_KEPT:
            step *= 0.8
        return planned if step == planned - self.level else self.level + step

    def _reweight(self, level: float) -> None:
        logs = np.log(self._weights) + (level - self.level) * (self.values - self.log_priors)
        gain = float(special.logsumexp(logs))
        self.level, self.log_density, self._weights = level, self.log_density + gain, np.exp(logs - gain)

    def _resample(self) -> None:
        """Systematic resampling, which adds less noise than independent picks."""
        count = len(self.points)
        marks = (self._random.random() + np.arange(count)) / count
        picks = np.searchsorted(np.cumsum(self._weights), marks).clip(max=count - 1)
        self.points, self.values, self.log_priors = self.points[picks], self.values[picks], self.log_priors[picks]
        self._weights = np.full(count, 1 / count)

    def _sweep(self) -> float:
        """A random-walk step, then a jump to anywhere in the swarm. Returns the share of the first that is accepted.

        A proposal that was fitted to the particle that it moves would bias the marginal density, by much if there are
        many parameters. So each half of the swarm moves by the shape of the other.
        """
        halves = np.array_split(np.arange(len(self.points)), 2)  # copies of one particle lie next to each other
        shapes = [_Shape.of(self.points[half], self._weights[half]) for half in reversed(halves)]
        pairs, random = [(self.points[half], shape) for half, shape in zip(halves, shapes, strict=True)], self._random
        steps = np.vstack([random.standard_normal(points.shape) @ shape.root.T for points, shape in pairs])
        ratio = self._move(self.points + self._scale * steps, np.zeros(len(steps)))
        change = rescaling(min(max(ratio, 0.01), 0.99), self._schedule.target)
        self._scale *= min(max(change, 1 / _SCALE_CHANGE), _SCALE_CHANGE)
        jumps = np.vstack([shape.draws(random, len(points)) for points, shape in pairs])
        odds = [
            shape.log_density(self.points[half]) - shape.log_density(jumps[half])
            for half, shape in zip(halves, shapes, strict=True)
        ]
        self._move(jumps, np.concatenate(odds))
        return ratio

    @np.errstate(invalid="ignore")
    def _move(self, proposals: Array, log_odds: Array) -> float:
        """`log_odds` are those of proposing each move's reverse, against the move."""
        values, log_priors = self._evaluate(proposals), self._log_priors(proposals)
        gains = self.level * (values - self.values) + (1 - self.level) * (log_priors - self.log_priors) + log_odds
        moves = gains > -self._random.standard_exponential(len(gains))
        self.points[moves], self.values[moves], self.log_priors[moves] = (
            proposals[moves],
            values[moves],
            log_priors[moves],
        )
        return float(self._weights @ moves)


@dataclass(frozen=True, eq=False)
class _Shape:
    """A Student distribution with the centre and the spread of some particles."""

    centre: Array
    root: Array

    @classmethod
    def of(cls, points: Array, weights: Array) -> _Shape:
        centre = np.average(points, 0, weights)
        covariance = (weights / weights.sum() * (points - centre).T) @ (points - centre)
        floor = 1e-10 * covariance.diagonal() + 1e-24 * (centre**2 + 1e-24)  # keeps a collapsed swarm's root finite
        return cls(centre, np.linalg.cholesky(covariance + np.diag(floor)))

    def draws(self, random: np.random.Generator, count: int) -> Array:
        widths = np.sqrt(_DEGREES / random.chisquare(_DEGREES, (count, 1)))
        return self.centre + widths * random.standard_normal((count, len(self.root))) @ self.root.T

    def log_density(self, points: Array) -> Array:
        """Up to a constant."""
        squares = np.sum(np.linalg.solve(self.root, (points - self.centre).T) ** 2, axis=0)
        return -(_DEGREES + len(self.root)) / 2 * np.log1p(squares / _DEGREES)


def _memory(before: Array, after: Array, weights: Array) -> float:
    old, new = (points - weights @ points for points in (before, after))
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = weights @ (old * new) / np.sqrt((weights @ old**2) * (weights @ new**2))
    return float(np.nan_to_num(correlations, nan=1.0).max())


def _log_mass(prior: Prior) -> float:
    """A normal that is cut off is not scaled up, though its draws fill only what is left."""
    if prior.shape != "normal":
        return 0.0
    return math.log(np.diff(special.ndtr((np.array([prior.third, prior.fourth]) - prior.a) / prior.b))[0])
