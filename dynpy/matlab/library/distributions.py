"""Special functions and probability distributions, on `scipy.special`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from dynpy.matlab.arrays import numbers, vector
from dynpy.matlab.library.arguments import split_flags
from dynpy.matlab.library.registry import Table
from dynpy.matlab.value_types import Value

TABLE = Table("Special functions and distributions")


def _normal_density(x: Any, mean: Any = 0.0, spread: Any = 1.0) -> Any:
    return np.exp(-0.5 * ((x - mean) / spread) ** 2) / (spread * np.sqrt(2 * np.pi))


def _gamma_density(x: Any, shape: Any, scale: Any = 1.0) -> Any:
    return np.where(x < 0, 0, np.exp(special.xlogy(shape - 1, x / scale) - x / scale - special.gammaln(shape)) / scale)


def _beta_density(x: Any, a: Any, b: Any) -> Any:
    logarithm = special.xlogy(a - 1, x) + special.xlog1py(b - 1, -x) - special.betaln(a, b)
    return np.where((x < 0) | (x > 1), 0, np.exp(logarithm))


def _positive(x: Any) -> Any:
    return np.maximum(x, 0)


_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "erf": special.erf,
    "erfc": special.erfc,
    "erfcx": special.erfcx,
    "erfinv": special.erfinv,
    "erfcinv": special.erfcinv,
    "gamma": special.gamma,
    "gammaln": special.gammaln,
    "factorial": lambda n: np.round(special.gamma(n + 1)),
    "beta": special.beta,
    "betaln": special.betaln,
    "psi": lambda *orders: special.polygamma(*(0, *orders)[-2:]),
    "expint": special.exp1,
    "besselj": special.jv,
    "besseli": special.iv,
    "besselk": special.kv,
    "lambertw": lambda *branch: special.lambertw(branch[-1], int(branch[0].item()) if branch[1:] else 0),
    "gammaincinv": lambda p, a: special.gammaincinv(a, p),
    "betaincinv": lambda p, a, b: special.betaincinv(a, b, p),
    "normpdf": _normal_density,
    "norminv": lambda p, mean=0.0, spread=1.0: mean + spread * special.ndtri(p),
    "lognpdf": lambda x, mean=0.0, spread=1.0: np.where(x <= 0, 0, _normal_density(np.log(x), mean, spread) / x),
    "logninv": lambda p, mean=0.0, spread=1.0: np.exp(mean + spread * special.ndtri(p)),
    "gampdf": _gamma_density,
    "gaminv": lambda p, shape, scale=1.0: scale * special.gammaincinv(shape, p),
    "chi2pdf": lambda x, freedom: _gamma_density(x, freedom / 2, 2.0),
    "chi2inv": lambda p, freedom: 2 * special.gammaincinv(freedom / 2, p),
    "exppdf": lambda x, mean=1.0: _gamma_density(x, 1.0, mean),
    "expinv": lambda p, mean=1.0: -mean * np.log1p(-p),
    "betapdf": _beta_density,
    "betainv": lambda p, a, b: special.betaincinv(a, b, p),
    "tpdf": lambda x, n: (1 + x**2 / n) ** (-(n + 1) / 2) / (np.sqrt(n) * special.beta(0.5, n / 2)),
    "tinv": lambda p, freedom: special.stdtrit(freedom, p),
    "finv": lambda p, first, second: special.fdtri(first, second, p),
    "fpdf": lambda x, m, n: _beta_density(m * x / (m * x + n), m / 2, n / 2) * m * n / (m * x + n) ** 2,
    "binopdf": lambda k, n, p: np.where(k % 1, 0, special.comb(n, k) * p**k * (1 - p) ** np.maximum(n - k, 0)),
    "poisspdf": lambda k, mean: np.where(k % 1, 0, np.exp(special.xlogy(k, mean) - mean - special.gammaln(k + 1))),
    "unifpdf": lambda x, low=0.0, high=1.0: ((x >= low) & (x <= high)) / (high - low),
    "unifinv": lambda p, low=0.0, high=1.0: low + p * (high - low),
}
_CUMULATIVE: dict[str, Callable[..., Any]] = {
    "gammainc": lambda x, a: special.gammainc(a, x),
    "betainc": lambda x, a, b: special.betainc(a, b, x),
    "normcdf": lambda x, mean=0.0, spread=1.0: special.ndtr((x - mean) / spread),
    "logncdf": lambda x, mean=0.0, spread=1.0: special.ndtr((np.log(_positive(x)) - mean) / spread),
    "gamcdf": lambda x, shape, scale=1.0: special.gammainc(shape, _positive(x) / scale),
    "chi2cdf": lambda x, freedom: special.chdtr(freedom, _positive(x)),
    "expcdf": lambda x, mean=1.0: -np.expm1(-_positive(x) / mean),
    "betacdf": lambda x, a, b: special.betainc(a, b, np.clip(x, 0, 1)),
    "tcdf": lambda x, freedom: special.stdtr(freedom, x),
    "fcdf": lambda x, first, second: special.fdtr(first, second, _positive(x)),
    "binocdf": lambda k, n, p: np.where(k < 0, 0, special.bdtr(np.clip(k // 1, 0, n), n.astype(int), p)),
    "poisscdf": lambda k, mean: np.where(k < 0, 0, special.pdtr(k // 1, mean)),
    "unifcdf": lambda x, low=0.0, high=1.0: np.clip((x - low) / (high - low), 0, 1),
}


def _on_numbers(function: Callable[..., Any], *tails: str) -> Callable[..., Value]:
    def apply(first: Value, *rest: Value) -> Value:
        parameters, words = split_flags(rest, *tails)
        arrays = [numbers(value) for value in (first, *parameters)]
        if isinstance(function, np.ufunc) and len(arrays) != function.nin:  # a further array would be overwritten
            raise TypeError(f"{function.nin} inputs are needed")
        return 1 - function(*arrays) if "upper" in words else function(*arrays)

    return apply


for _name, _function in _FUNCTIONS.items():
    TABLE.add(_name, _on_numbers(_function))
for _name, _function in _CUMULATIVE.items():
    TABLE.add(_name, _on_numbers(_function, "lower", "upper"))


@TABLE("mvnpdf")
def mvnpdf(value: Value, mean: Value, covariance: Value) -> np.ndarray:
    root = np.linalg.cholesky(numbers(covariance))
    scores = np.linalg.solve(root, (numbers(value).reshape(-1, len(root)) - vector(mean)).T)
    return _normal_density(scores).prod(axis=0)[:, None] / np.diag(root).prod()
