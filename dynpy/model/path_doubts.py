"""The warning for a path that solves its equations, but that its boundary values do not pin down."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dynpy.messages.diagnostics import Diagnostic, warning
from dynpy.messages.wording import listed
from dynpy.model.kernel import Array

DOUBTFUL = 1e-6  # rounding that can move a variable by more than this share of its size is reported


def rounding_doubts(shares: Array, names: Sequence[str], when: Callable[[int], str]) -> Iterator[Diagnostic]:
    """`shares` has a row for each date and a column for each name: how far rounding could move that value.

    It is infinite for a value that the equations leave open.
    """
    if (open_ := np.isinf(shares)).any():
        shown = listed(names[column] for column in np.flatnonzero(open_.any(axis=0)).tolist())
        first = when(int(open_.any(axis=1).argmax()))
        hint = "do not rely on these; look for an equation that repeats the others, or that has the wrong timing"
        yield warning(f"this path is one of many: the equations do not determine {shown}, first {first}", hint=hint)
    elif shares.size and shares.max() > DOUBTFUL:
        date, column = divmod(int(shares.argmax()), shares.shape[1])
        extent = "more than its own size" if shares.max() > 1 else f"{shares.max():.0e} of its size"
        message = f"the boundary values do not pin this path down: rounding error alone can move '{names[column]}'"
        hint = "a root grows away from the end at which its variable is given: run 'check', or shorten the horizon"
        yield warning(f"{message} {when(date)} by {extent}", hint=hint)
