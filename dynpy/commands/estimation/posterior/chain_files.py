"""Finished chains in MODEL/metropolis, in Dynare's layout, so that either program's draws serve users' scripts."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from dynpy.commands.catalog.posterior import RANDOM_WALK, SLICE
from dynpy.commands.estimation.posterior.folders import Folders, check_format, variables_in
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.mode.climbing import Point
from dynpy.estimation.sampling.chains import Chains
from dynpy.estimation.sampling.sampler import Sampler, Stretch
from dynpy.messages.diagnostics import ModelError

CHAINS_FORMAT = 1
FOLDER = "metropolis"
_FILE_BYTES = 10**8
_FILE_NAME = r"_mh(\d+_blck\d+|_history_\d+)\.mat"


def save_chains(chains: Chains, names: Sequence[str], folders: Folders) -> None:
    """They replace the earlier ones only now that they are whole."""
    if not folders.own:
        return
    count, length, size = chains.draws.shape
    sampler, stem, per_file = chains.sampler, f"{FOLDER}/{folders.name}_mh", _FILE_BYTES // (8 * (size + 1))
    files: dict[str, dict[str, Any]] = {
        f"{stem}{first // per_file + 1}_blck{chain + 1}.mat": {
            "x2": chains.draws[chain, first : first + per_file],
            "logpo2": chains.values[chain, first : first + per_file],
        }
        for chain in range(count)
        for first in range(0, length, per_file)
    }
    last_file, last_line = math.ceil(length / per_file), (length - 1) % per_file + 1
    record = {
        "dynpy_format": CHAINS_FORMAT,
        "parameter_names": names,
        "Sampler": sampler.method,
        "Nblck": count,
        "MhDraws": np.array([[length, last_file, last_line]]),
        "MAX_nruns": per_file,
        "AcceptanceRatio": chains.acceptance[None],
        "InitialParameters": np.array([start.x for start in chains.starts]),
        "InitialLogPost": np.array([start.value for start in chains.starts]),
        "LastParameters": chains.draws[:, -1],
        "LastLogPost": chains.values[:, -1],
        "LastFileNumber": last_file,
        "LastLineNumber": last_line,
        "MCMCConcludedSuccessfully": 1,
        "ProposalScaleVec": sampler.scales,
        "ProposalCovariance": sampler.root.T,
        "Seed": chains.seed,
    }
    if chains.tallies.any():
        record["Trajectories"] = chains.tallies
    files[f"{stem}_history_0.mat"] = {"record": record, "version": 2}
    earlier = _own_files(folders.own / FOLDER, folders.name)
    folders.save(files, [path for path in earlier if f"{FOLDER}/{path.name}" not in files])


def _own_files(folder: Path, name: str) -> list[Path]:
    paths = folder.iterdir() if folder.is_dir() else ()
    return [path for path in paths if re.fullmatch(re.escape(name) + _FILE_NAME, path.name)]


def load_chains(places: Sequence[Path], name: str, more: int = 0) -> tuple[Chains, list[str]] | None:
    """From the first of these MODEL/ folders that has any, with room for `more` draws. Dynare's have no names."""
    for folder in (place / FOLDER for place in places):
        if histories := [path for path in _own_files(folder, name) if "_mh_history_" in path.name[len(name) :]]:
            stored = variables_in(max(histories, key=lambda path: int(path.stem.rpartition("_")[2])))
            check_format(stored, "record.dynpy_format", CHAINS_FORMAT)
            return _chains(stored, folder, name, more), stored.texts("record.parameter_names")
    return None


def _chains(stored: Struct, folder: Path, name: str, more: int) -> Chains:
    points, values = stored.matrix("record.InitialParameters"), stored.vector("record.InitialLogPost")
    lengths, ratios = stored.matrix("record.MhDraws"), stored.vector("record.AcceptanceRatio")
    if not (points.size and lengths.size and len(points) == len(values) == len(ratios)):
        raise _damaged(folder, f"{stored.name} does not describe them")
    length, size = int(np.nan_to_num(lengths[:, 0].sum())), points.shape[1]
    pieces = [list(_pieces(folder, name, chain + 1, size)) for chain in range(len(points))]
    for chain, found in enumerate(pieces, 1):
        if (held := sum(len(values) for _, values in found)) != length or not held:
            raise _damaged(folder, f"chain {chain} has {held:,} of its {length:,} draws")
    method = "".join(stored.texts("record.Sampler")) or RANDOM_WALK
    root, scales = stored.matrix("record.ProposalCovariance").T, stored.vector("record.ProposalScaleVec")
    if root.shape != (size, size) or len(scales) != size:  # then there is no proposal to take over
        method, root, scales = SLICE, np.eye(size), np.ones(size)
    seed = 0 if stored.get("record.Seed") is None else stored.whole("record.Seed")
    starts = list(map(Point, points, values))
    chains = Chains(Sampler(method, root, scales, points.mean(axis=0)), seed, starts, length + more)
    for chain, found in enumerate(pieces):
        while found:
            draws, values = found.pop(0)
            chains.add(chain, Stretch(draws, values, ratios[chain] * len(values)))
    if (tallies := stored.matrix("record.Trajectories")).shape == chains.tallies.shape:
        chains.tallies[:] = tallies
    return chains


def _pieces(folder: Path, name: str, chain: int, size: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    number = 1
    while (path := folder / f"{name}_mh{number}_blck{chain}.mat").is_file():
        stored = variables_in(path)
        draws, values = stored.matrix("x2"), stored.vector("logpo2")
        if draws.shape != (len(values), size):
            raise _damaged(folder, f"{path.name} does not hold draws of {size} parameters")
        yield draws, values
        number += 1


def _damaged(folder: Path, how: str) -> ModelError:
    return ModelError(f"the chains in {folder} are not whole: {how}", hint="remove load_mh_file, to sample afresh")
