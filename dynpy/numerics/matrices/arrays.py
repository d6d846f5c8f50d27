"""The types of arrays, the limit on their size, and what counts as rounding error in them."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dynpy.messages.diagnostics import UnsupportedError

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

MAX_ENTRIES = 100_000_000
ROUNDING = 1e-13  # a sum that is below this share of its terms is zero but for rounding error


def check_size(entries: float, what: str, hint: str = "use a lower order, or fewer states and shocks") -> None:
    if entries > MAX_ENTRIES:
        raise UnsupportedError(f"{what} would hold {entries:,.0f} numbers; the limit is {MAX_ENTRIES:,}", hint=hint)
