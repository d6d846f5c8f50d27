"""Prior distributions, given as economists give them: by shape, mean and standard deviation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from dynpy.messages.diagnostics import ModelError

# With Dynare's number for each, which is `bayestopt_.pshape`.
SHAPES = {"beta": 1, "gamma": 2, "normal": 3, "inv_gamma1": 4, "uniform": 5, "inv_gamma2": 6, "weibull": 8}
_INVERSE_POWERS = {"inv_gamma1": 2, "inv_gamma2": 1}  # a / x**power has a chi-squared law with b degrees of freedom


class _Terms(NamedTuple):
    """Each log density is constant + left log(x - lower) + right log(upper - x) + weight (x - centre)^power."""

    constant: float
    left: float = 0.0
    right: float = 0.0
    weight: float = 0.0
    centre: float = 0.0
    power: float = 1.0


@dataclass(frozen=True)
class Prior:
    """`a` and `b` are the two exponents of a beta; the shape and scale of a gamma or Weibull; the mean and deviation
    of a normal; the ends of a uniform; and s and nu of an inverse gamma. `third` and `fourth` end the support.
    """

    shape: str
    mean: float
    std: float
    third: float
    fourth: float
    a: float
    b: float

    @property
    def mode(self) -> float:
        """NaN for a uniform."""
        a, b, lower = self.a, self.b, self.third
        match self.shape:
            case "beta":
                share = (a - 1) / (a + b - 2) if min(a, b) > 1 else float(a > b)
                return lower + share * (self.fourth - lower)
            case "gamma":
                return lower + max(a - 1, 0) * b
            case "normal":
                return min(max(a, lower), self.fourth)
            case "weibull":
                return lower + b * max(1 - 1 / a, 0) ** (1 / a)
            case "uniform":
                return math.nan
        power = _INVERSE_POWERS[self.shape]
        return lower + (a / (b + 2 / power)) ** (1 / power)

    def quantile(self, share: np.ndarray | float) -> np.ndarray:
        a, b, lower, upper = self.a, self.b, self.third, self.fourth
        share = np.asarray(share, dtype=float)
        with np.errstate(divide="ignore"):
            match self.shape:
                case "beta":
                    return lower + (upper - lower) * special.betaincinv(a, b, share)
                case "gamma":
                    return lower + b * special.gammaincinv(a, share)
                case "normal":
                    below, above = special.ndtr((np.array([lower, upper]) - a) / b)
                    return np.clip(a + b * special.ndtri(below + share * (above - below)), lower, upper)
                case "weibull":
                    return lower + b * (-np.log1p(-share)) ** (1 / a)
                case "uniform":
                    return lower + (upper - lower) * share
            return lower + (a / (2 * special.gammainccinv(b / 2, share))) ** (1 / _INVERSE_POWERS[self.shape])

    def bounds(self, trunc: float) -> tuple[float, float]:
        """The support, less the probability `trunc` in each tail. An end given to a normal stays where it is."""
        if self.shape == "normal":
            reach = -self.b * float(special.ndtri(trunc))
            lower, upper = max(self.a - reach, self.third), min(self.a + reach, self.fourth)
            return (lower, upper) if lower < upper else (self.third, self.fourth)
        return float(self.quantile(trunc)), float(self.quantile(1 - trunc))

    @property
    def spread(self) -> float:
        """A typical distance between draws, finite even where the standard deviation is not."""
        return float(np.diff(self.quantile(special.ndtr(np.array([-1.0, 1.0]))))[0]) / 2 or self.std

    def log_density(self, x: np.ndarray) -> np.ndarray:
        joint = JointPrior([self])
        return np.array([joint.log_density(point) for point in np.reshape(x, (-1, 1))])

    def terms(self) -> _Terms:
        a, b, lower, width = self.a, self.b, self.third, self.fourth - self.third
        match self.shape:
            case "beta":
                return _Terms(-special.betaln(a, b) - (a + b - 1) * math.log(width), a - 1, b - 1)
            case "gamma":
                return _Terms(-math.lgamma(a) - a * math.log(b), a - 1, weight=-1 / b, centre=lower)
            case "normal":  # as in Dynare, a truncation does not scale the density up
                return _Terms(-math.log(b * math.sqrt(2 * math.pi)), weight=-0.5 / b**2, centre=a, power=2)
            case "weibull":
                return _Terms(math.log(a) - a * math.log(b), a - 1, weight=-(b**-a), centre=lower, power=a)
            case "uniform":
                return _Terms(-math.log(width))
        power = _INVERSE_POWERS[self.shape]
        constant = math.log(power) + b / 2 * math.log(a / 2) - math.lgamma(b / 2)
        return _Terms(constant, -(power * b / 2 + 1), weight=-a / 2, centre=lower, power=-power)


class JointPrior:
    """Independent priors. The density takes a few array operations, however many there are."""

    def __init__(self, priors: Sequence[Prior]) -> None:
        self.priors = tuple(priors)
        self._lower, self._upper = (np.array([getattr(p, end) for p in priors]) for end in ("third", "fourth"))
        constant, left, right, weight, centre, power = np.reshape([p.terms() for p in priors], (-1, 6)).T
        self._constant = float(constant.sum())
        lefts, rights = np.flatnonzero(left), np.flatnonzero(right)
        self._logged = np.concatenate([lefts, rights])
        self._ends = np.concatenate([self._lower[lefts], self._upper[rights]])
        self._exponents = np.concatenate([left[lefts], right[rights]])
        self._weight, self._centre, self._power = weight, centre, power

    def log_density(self, x: np.ndarray) -> float:
        """-inf outside the support, and at an end of it where the density is zero or unbounded."""
        distances = np.abs(x[self._logged] - self._ends)
        if not (((x >= self._lower) & (x <= self._upper)).all() and distances.all()):
            return -math.inf
        logs, powers = np.log(distances), (x - self._centre) ** self._power
        return self._constant + float(self._exponents @ logs + self._weight @ powers)

    def slopes(self, x: np.ndarray) -> np.ndarray:
        """The gradient of the log density, where that is finite."""
        of_logs = np.bincount(self._logged, self._exponents / (x[self._logged] - self._ends), len(x))
        return of_logs + self._weight * self._power * (x - self._centre) ** (self._power - 1)

    def bounds(self, trunc: float) -> tuple[np.ndarray, np.ndarray]:
        lower, upper = np.reshape([prior.bounds(trunc) for prior in self.priors], (-1, 2)).T
        return lower, upper

    def draws(self, random: np.random.Generator, count: int, trunc: float = 0.0) -> np.ndarray:
        """`count` rows."""
        shares = random.uniform(trunc, 1 - trunc, (count, len(self.priors)))
        return np.column_stack([prior.quantile(column) for prior, column in zip(self.priors, shares.T, strict=True)])


def make_prior(
    shape: str, mean: float = math.nan, std: float = math.nan, third: float = math.nan, fourth: float = math.nan
) -> Prior:
    """NaN stands for a value that was not given. Raises a `ModelError` for a prior that cannot exist."""
    if shape == "uniform":
        return _uniform(mean, std, third, fourth)
    if not math.isfinite(mean) or math.isnan(std):
        message = f"a {shape} prior needs a finite mean and a standard deviation"
        raise ModelError(message, hint=f"write {shape}_pdf, MEAN, STD")
    if not std > 0:
        message = f"the prior's standard deviation is {std:g}, and must be positive"
        raise ModelError(message, hint="to hold a parameter fixed, take it out of estimated_params")
    if math.isinf(std) and shape not in _INVERSE_POWERS:
        message = f"a {shape} prior cannot have an infinite standard deviation"
        raise ModelError(message, hint="give a finite one: only the inverse gammas take inf")
    lower, upper = support(shape, third, fourth)
    if shape == "normal":
        return Prior(shape, mean, std, lower, upper, mean, std)
    if not lower < mean < upper:
        where = f"between {lower:g} and {upper:g}" if shape == "beta" else f"above {lower:g}"
        hint = "change the mean, or move the support with the values after the standard deviation"
        raise ModelError(f"the mean of this {shape} prior must lie {where}, and it is {mean:g}", hint=hint)
    a, b = _beta(mean, std, lower, upper) if shape == "beta" else _ON_HALF_LINE[shape](mean - lower, std)
    return Prior(shape, mean, std, lower, upper, a, b)


def support(shape: str, third: float, fourth: float) -> tuple[float, float]:
    """As in Dynare, the shapes on a half line ignore the fourth parameter."""
    lower, upper = {"beta": (0.0, 1.0), "normal": (-math.inf, math.inf)}.get(shape, (0.0, math.inf))
    lower = lower if math.isnan(third) else third
    upper = fourth if shape in ("beta", "normal", "uniform") and not math.isnan(fourth) else upper
    if not lower < upper:
        message = f"the prior's lower end, {lower:g}, is not below its upper end, {upper:g}"
        raise ModelError(message, hint="the third parameter is the lower end, and the fourth the upper")
    if shape != "normal" and (math.isinf(lower) or (shape in ("beta", "uniform") and math.isinf(upper))):
        raise ModelError(f"a {shape} prior cannot have an infinite end there", hint="give a finite number")
    return lower, upper


def _uniform(mean: float, std: float, third: float, fourth: float) -> Prior:
    hint = "write uniform_pdf, , , LOWER, UPPER; or uniform_pdf, MEAN, STD"
    by_moments, by_ends = (not (math.isnan(x) or math.isnan(y)) for x, y in ((mean, std), (third, fourth)))
    if by_moments == by_ends:
        what = "not both" if by_ends else "and has neither pair"
        raise ModelError(f"a uniform prior takes its mean and standard deviation or its two ends, {what}", hint=hint)
    if by_moments:
        if not 0 < std < math.inf:
            raise ModelError(f"a uniform prior cannot have the standard deviation {std:g}", hint=hint)
        third, fourth = mean - math.sqrt(3) * std, mean + math.sqrt(3) * std
    lower, upper = support("uniform", third, fourth)
    return Prior("uniform", (lower + upper) / 2, (upper - lower) / math.sqrt(12), lower, upper, lower, upper)


def _beta(mean: float, std: float, lower: float, upper: float) -> tuple[float, float]:
    widest = math.sqrt((mean - lower) * (upper - mean))
    if std >= widest:
        message = f"no beta prior on [{lower:g}, {upper:g}] has the mean {mean:g} and the standard deviation {std:g}"
        raise ModelError(message, hint=f"with that mean, the standard deviation must be below {widest:.4g}")
    share, total = (mean - lower) / (upper - lower), (widest / std) ** 2 - 1
    return share * total, (1 - share) * total


def _inverse_gamma1(mean: float, std: float) -> tuple[float, float]:
    """E x = sqrt(s/2) G((nu-1)/2) / G(nu/2) and E x^2 = s/(nu-2)."""
    if math.isinf(std):
        return 2 * mean**2 / math.pi, 2.0
    square = mean**2 + std**2
    excess = _rising_root(lambda x: math.log(x / 2) - 2 * math.log(special.poch((x + 1) / 2, 0.5)), mean**2 / square)
    return square * excess, 2 + excess


def _weibull(mean: float, std: float) -> tuple[float, float]:
    shape = _rising_root(lambda k: 2 * math.lgamma(1 + 1 / k) - math.lgamma(1 + 2 / k), mean**2 / (mean**2 + std**2))
    return shape, mean / math.gamma(1 + 1 / shape)


def _rising_root(log_ratio: Callable[[float], float], ratio: float) -> float:
    """The positive x at which a rising function is log(ratio). Bisection spares every run SciPy's optimisers."""
    low, high = -60.0, 30.0
    for _ in range(62):
        middle = (low + high) / 2
        low, high = (middle, high) if log_ratio(math.exp(middle)) < math.log(ratio) else (low, middle)
    return math.exp(high)


_ON_HALF_LINE: dict[str, Callable[[float, float], tuple[float, float]]] = {
    "gamma": lambda mean, std: ((mean / std) ** 2, std**2 / mean),
    "inv_gamma1": _inverse_gamma1,
    "inv_gamma2": lambda mean, std: (2 * mean * (1 + (mean / std) ** 2), 2 * (2 + (mean / std) ** 2)),
    "weibull": _weibull,
}
