"""Makes the chains that an estimation asks for: new ones, longer ones, or the rest of those that were cut short."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from dynpy.commands.catalog.posterior import NUTS, RANDOM_WALK
from dynpy.commands.estimation.portable import pack
from dynpy.commands.estimation.posterior.chain_files import FOLDER, load_chains, save_chains
from dynpy.commands.estimation.posterior.checkpoints import Checkpoints
from dynpy.commands.estimation.posterior.crew import Crew
from dynpy.commands.estimation.posterior.draws import Draws
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.estimation.posterior.mode import surface_of
from dynpy.commands.estimation.posterior.sampler_inputs import Preparation
from dynpy.commands.runtime.session import Session
from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.problem import EstimationProblem
from dynpy.estimation.sampling.chains import Chains
from dynpy.estimation.sampling.summaries import mean_and_covariance
from dynpy.messages.diagnostics import ModelError, Warn
from dynpy.numerics.matrices.arrays import check_size
from dynpy.report.progress import progress_display

_SAME_POSTERIOR = 0.01  # in the log density. Dynare's filter stops updating its gain, so its values differ a little
_PREVIOUS = "mh_initialize_from_previous_mcmc"


def sample(session: Session, preparation: Preparation) -> Chains:
    options, problem, folders = session.options, preparation.run.problem, preparation.folders
    more, count = options.whole("mh_replic"), options.whole("mh_nblck", 1)
    check_size(count * more * (len(problem.names) + 1), "the draws", "lower mh_replic or mh_nblocks")
    seed = int(session.host.random.integers(2**52))
    if options.flag("load_mh_file"):
        chains = _continued(preparation, more, seed)
    else:
        sampler, starts = preparation.sampler_and_starts(count, np.random.default_rng(seed))
        if options.flag(f"{_PREVIOUS}.status"):
            starts = _from_previous(starts, "".join(options.texts(f"{_PREVIOUS}.directory")), problem, folders)
        chains = Chains(sampler, seed, starts, more)
    if more:
        complete(session, chains, problem, folders)
    return chains


def earlier_chains(problem: EstimationProblem, folders: Folders, more: int, warn: Warn) -> Chains:
    """Those in MODEL/metropolis. They can grow only if they are from the same posterior."""
    if not (found := load_chains(folders.earlier, folders.name, more)):
        message = f"there are no finished chains in {folders.earlier[-1] / FOLDER}"
        raise ModelError(
            message, hint="sample first, without load_mh_file; mh_recover finishes chains that were cut short"
        )
    chains, names = found
    if (size := chains.draws.shape[2]) != len(problem.names) or names not in ([], problem.names):
        message = f"the stored chains are for {size} parameters that are not the {len(problem.names)} estimated here"
        raise ModelError(message, hint="remove load_mh_file, to sample afresh")
    for chain in range(len(chains.starts)):
        last = chains.last(chain)
        if not abs((value := problem.log_posterior(last.x)) - last.value) <= _SAME_POSTERIOR:
            message = (
                f"the stored chains are from another model, sample or prior: a draw whose log posterior was"
                f" {last.value:.4f} now has {value:.4f}"
            )
            if more:
                raise ModelError(message, hint=f"remove load_mh_file; {_PREVIOUS} starts new chains where these end")
            warn(message, hint="remove load_mh_file, to sample afresh")
            break
        chains.values[chain, chains.made[chain] - 1] = value
    return chains


def _continued(preparation: Preparation, more: int, seed: int) -> Chains:
    problem, output, chosen = preparation.run.problem, preparation.output, preparation.chosen
    chains = earlier_chains(problem, preparation.folders, more, output.warn)
    made = int(chains.made[0])
    output.note(f"Loaded {len(chains.starts)} chain(s) of {made:,} draws.")
    if not more:
        return chains
    chains.seed, stored, covariance = chains.seed or seed, chains.sampler, None
    if chosen.flag("use_mh_covariance_matrix"):
        first = Draws.first_kept(made, preparation.options)
        covariance = mean_and_covariance(chains.draws[:, first:made])[1]
    elif stored.method == chosen.method == RANDOM_WALK:
        output.note("As in Dynare, the chains go on with the proposal and the scale that they had.")
        chains.sampler = replace(stored, degrees=chosen.degrees)
        return chains
    elif stored.method == chosen.method == NUTS and "target_acceptance" not in chosen.pairs:
        output.note("The chains go on with the covariance and the step size that they had.")
        chains.sampler = replace(stored, tree_depth=chosen.tree_depth)
        return chains
    chains.sampler = preparation.sampler(np.random.default_rng(seed), covariance)
    return chains


def _from_previous(starts: list[Point], directory: str, problem: EstimationProblem, folders: Folders) -> list[Point]:
    """The last draws of another run, matched by name. A parameter that it lacks keeps its start."""
    places = [folder / directory for folder in folders.searched] if directory else folders.earlier
    if not (found := load_chains(places, Path(directory).name or folders.name)):
        message = f"{_PREVIOUS} finds no finished chains in {directory or folders.name}/{FOLDER}"
        raise ModelError(message, hint=f"name the earlier model's folder in {_PREVIOUS}_directory")
    chains, names = found
    if not names and chains.draws.shape[2] != len(problem.names):
        raise ModelError(
            "the earlier chains are for other parameters, and do not name them", hint=f"remove {_PREVIOUS}"
        )

    def moved(start: Point, last: np.ndarray) -> Point:
        known = dict(zip(names or problem.names, last, strict=True))
        x = np.array([known.get(name, own) for name, own in zip(problem.names, start.x, strict=True)])
        return Point(x, value) if np.isfinite(value := problem.log_posterior(x)) else start

    return [moved(start, chains.draws[chain % len(chains.starts), -1]) for chain, start in enumerate(starts)]


def complete(session: Session, chains: Chains, problem: EstimationProblem, folders: Folders) -> None:
    """Run the chains to their length, and store them."""
    output = session.output
    checkpoints = folders.own and Checkpoints(folders.own / FOLDER / "unfinished", chains, problem.names)
    recovers = session.options.flag("mh_recover")
    if resumed := checkpoints and checkpoints.resume(surface_of(problem), any_plan=recovers):
        output.note(f"Going on from {resumed:,} draws that an interrupted run left.")
    elif recovers:
        output.note("mh_recover finds no interrupted chains of this posterior and length, so they start afresh.")
    before = int(chains.made.sum())
    total = len(chains.starts) * chains.length - before
    with closing(progress_display(total, quiet=session.console.quiet)) as display:

        def watch() -> None:
            ratios = " ".join(f"{ratio:.0%}" for ratio in chains.acceptance)
            display.show(int(chains.made.sum()) - before, f"accepted {ratios}")
            if checkpoints:
                checkpoints.save_if_due()

        try:
            Crew(chains, problem, partial(pack, session, problem), session.warn).run(session.settings, watch)
        except KeyboardInterrupt:
            if checkpoints:
                checkpoints.save()
                session.console.line("\nThe draws so far are kept. Run the file again to go on from them.")
            raise
    save_chains(chains, problem.names, folders)
    if checkpoints:
        checkpoints.remove()
