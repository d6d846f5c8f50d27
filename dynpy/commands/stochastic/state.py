"""What the stochastic commands keep between statements."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from dynpy.discrete.perturbation.solution import Perturbation
from dynpy.messages.positions import Location
from dynpy.model.failures import Failure, Info
from dynpy.report.figures import Chart

ResponseAxes = tuple[Sequence[str], Sequence[str]]  # the shocks and the variables of the table `irfs`


@dataclass
class Stochastic:
    solution: Perturbation | None = None  # the steps behind oo_.dr, if they were taken here
    response_axes: ResponseAxes = ((), ())
    response_charts: Mapping[str, Callable[[], Chart]] = field(default_factory=dict)  # the last for each shock
    kinks_sought: bool = False


@dataclass
class Failures:
    """Those that MATLAB code was left to deal with. A loop can meet thousands, so few are put into words."""

    last: Failure | None = None  # for `print_info`
    explained: bool = False  # whether a warning has given one in full
    mentioned: frozenset[tuple[Info, Location | None]] = frozenset()  # later ones, by cause and place
