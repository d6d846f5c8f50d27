"""Moved to `dynpy.numerics.matrices`."""

from typing import Any

from dynpy.numerics.matrices import spectra
from dynpy.numerics.matrices.spectra import Gain, band_gain, hp_gain

__all__ = ["Gain", "band_gain", "filtered_moments", "hp_gain", "spectral_density"]


def filtered_moments(rule: Any, mean: Any, rows: Any, *rest: Any) -> Any:
    return spectra.filtered_moments(rule.state_space(rows), mean, *rest)


def spectral_density(rule: Any, factor: Any, rows: Any, *rest: Any) -> Any:
    return spectra.spectral_density(rule.state_space(rows), factor, *rest)
