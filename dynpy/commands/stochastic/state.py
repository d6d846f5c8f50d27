"""What the stochastic commands keep between statements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.messages.positions import Location
from dynpy.model.failures import Failure, Info

ResponseAxes = tuple[Sequence[str], Sequence[str]]  # the shocks and the variables of the table `irfs`


@dataclass
class Stochastic:
    solution: Perturbation | None = None  # the steps behind oo_.dr, if they were taken here
    response_axes: ResponseAxes = ((), ())
    kinks_sought: bool = False


@dataclass
class Failures:
    """Those that MATLAB code was left to deal with. A loop can meet thousands, so few are put into words."""

    last: Failure | None = None  # for `print_info`
    explained: bool = False  # whether a warning has given one in full
    mentioned: frozenset[tuple[Info, Location | None]] = frozenset()  # later ones, by cause and place
