"""The filter that `hp_filter`, `one_sided_hp_filter` or `bandpass_filter` puts in force."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.messages.diagnostics import ModelError
from dynpy.numerics import filters
from dynpy.numerics.matrices import spectra


@dataclass(frozen=True)
class Filter:
    """What is taken out of the variables before their moments are measured. With no setting, it is the mean."""

    smoothing: float = 0.0
    one_sided: bool = False
    band: tuple[float, float] | None = None
    band_lags: int = filters.BAND_LAGS

    @property
    def caption(self) -> str:
        if self.band:
            return f" (Bandpass filter, ({self.band[0]:g} {self.band[1]:g}))"
        return f" ({'One-sided ' * self.one_sided}HP filter, lambda = {self.smoothing:g})" if self.smoothing else ""

    @property
    def gain(self) -> spectra.Gain | None:
        if self.one_sided:
            raise ModelError("one_sided_hp_filter needs simulated moments", hint="add periods=..., or use hp_filter")
        if self.band:
            return spectra.band_gain(*self.band)
        return spectra.hp_gain(self.smoothing) if self.smoothing else None

    def cycle(self, series: np.ndarray) -> np.ndarray:
        if len(series) <= (2 * self.band_lags if self.band else 2 if self.smoothing else 0):
            raise ModelError(f"{len(series)} periods after drop are too few for the filter", hint="raise periods")
        if self.band:
            return filters.band_cycle(series, *self.band, self.band_lags)
        if self.smoothing:
            return (filters.one_sided_hp_cycle if self.one_sided else filters.hp_cycle)(series, self.smoothing)
        return filters.centred(series)


def chosen_filter(options: Struct) -> Filter:
    two_sided, one_sided = options.number("hp_filter"), options.number("one_sided_hp_filter")
    band = options.flag("bandpass.indicator")
    if bool(two_sided) + bool(one_sided) + band > 1:
        hint = "options last from one command to the next: set hp_filter=0, one_sided_hp_filter=0 or "
        raise ModelError("only one filter can be in force", hint=hint + "options_.bandpass.indicator = 0;")
    if band:
        shortest, longest = options.vector("bandpass.passband", 2)
        return Filter(band=(shortest, longest), band_lags=options.whole("bandpass.K", 1))
    return Filter(two_sided or one_sided, bool(one_sided))
