"""How the trajectories of NUTS ended, and what that means for the draws."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.posterior.by_parameter import MixedTable
from dynpy.commands.runtime.output import Output
from dynpy.estimation.sampling.chains import Chains
from dynpy.estimation.sampling.sampler import Tally
from dynpy.messages.diagnostics import Place
from dynpy.report.tables import Table

_COLUMNS = ["acceptance", "steps a draw", "divergent", "at an edge", "cut short"]
_OFTEN = 0.05
_AGAINST_THE_EDGE = " This posterior lies against that edge, where the random walk may be faster than NUTS."


def report_trajectories(chains: Chains, output: Output, at: Place) -> None:
    """The counts cover the burn-in too."""
    tallies, total, rows = chains.tallies, int(chains.made.sum()), [str(k + 1) for k in range(len(chains.starts))]
    values = np.column_stack([chains.acceptance, tallies[:, Tally.STEPS] / chains.made, tallies[:, Tally.DIVERGENT :]])
    output.tables["trajectories"] = Table(rows, _COLUMNS, values, "chain")
    cells = np.array([[f"{row[0]:.1%}", f"{row[1]:.1f}", *(f"{n:.0f}" for n in row[2:])] for row in values], object)
    title = f"Trajectories of NUTS, with the step size {chains.sampler.scales[0]:.3g}"
    output.show(title, MixedTable(rows, _COLUMNS, cells, "Chain"), "trajectories")
    _, divergent, at_edge, cut_short = map(int, tallies.sum(axis=0))
    if divergent:
        message = (
            f"{divergent:,} of {total:,} trajectories diverged: the posterior bends too sharply somewhere for this"
            " step size, so the draws may miss that region"
        )
        hint = "take smaller steps, with posterior_sampler_options=('target_acceptance', 0.95) or 0.99"
        output.warn(message, at, hint)
    if at_edge:
        output.note(
            f"{at_edge:,} of {total:,} trajectories ended at an edge: at values with no stable and unique solution, no"
            " steady state, or a broken restriction. The posterior is zero beyond it. The draws are still valid, but"
            " move more slowly there." + (_AGAINST_THE_EDGE if 2 * at_edge > total else "")
        )
    if cut_short > _OFTEN * total:
        message = (
            f"{cut_short:,} of {total:,} trajectories were cut short before they turned, so the chains move slowly"
        )
        hint = "look for parameters that the data cannot tell apart, or raise the sampler's option 'max_tree_depth'"
        output.warn(message, at, hint)
