"""Says what a command leaves out of a shock process."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from dynpy.commands.shocks.state import Declared
from dynpy.messages.diagnostics import Warn

if TYPE_CHECKING:
    from dynpy.processes import Process


def warn_of_unused(
    processes: Iterable[Declared],
    command: str,
    warn: Warn,
    hint: str = "extended_path and stoch_simul follow the process",
) -> None:
    for declared in processes:
        effect = "draws nothing from" if declared.process.is_independent else "ignores the risk and persistence of"
        message = f"{command} {effect} {declared.subject}: outside given periods it stays at its steady value"
        warn(message, declared.at, hint)


def warn_of_approximations(
    processes: Iterable[Declared], order: int, warn: Warn, *, bands: bool = False, pruned_moments: bool = False
) -> None:
    """Say where a rule of this order would need more of a process than its mean, covariance and persistence."""
    for declared in processes:
        for message, hint in _beyond_the_rule(declared.process, order, bands, pruned_moments):
            warn(f"{declared.subject} {message}", declared.at, hint)


def _beyond_the_rule(process: Process, order: int, bands: bool, pruned_moments: bool) -> Iterator[tuple[str, str]]:
    exact = "extended_path(order=k) integrates over the process itself"
    if not process.is_linear:
        yield (
            "is a chain that is not linear in its state: the rule, responses and theoretical moments use the "
            "autoregression with the same covariance and first autocorrelation",
            exact,
        )
    if bands and not process.is_normal:
        yield "is not normal, but the forecast's bands assume so", "simulate with stoch_simul(periods=...)"
    if order > 1 and not process.is_homoskedastic:
        yield f"has a variance that depends on its state, but order {order} prices only the average variance", exact
    if order > 2 and not process.is_symmetric:
        yield "is skewed, but the third-order rule leaves out the constant that skewness adds", exact
    if order > 1 and pruned_moments and not process.is_normal:
        yield "is not normal, but the pruned moments use a normal's skewness and kurtosis", "simulate with periods=..."
