"""Chains on their way, in MODEL/metropolis/unfinished: a plan, and pieces that are each written whole or not at all."""

from __future__ import annotations

import contextlib
import json
import time
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dynpy.estimation.mode.surface import Surface
from dynpy.estimation.sampling.chains import METHODS, Chains
from dynpy.estimation.sampling.sampler import Stretch
from dynpy.estimation.sampling.transport import as_json, point_from, sampler_from, stretch_bytes, stretch_from
from dynpy.files.writing import write_files

CHECKPOINT_FORMAT = 1
_SECONDS_BETWEEN = 10.0
_PLAN = "plan.json"


class Checkpoints:
    def __init__(self, folder: Path, chains: Chains, names: Sequence[str]) -> None:
        self._folder, self._chains, self._names = folder, chains, list(names)
        self._saved, self._accepted, self._time = chains.made.copy(), chains.accepted.copy(), time.monotonic()
        self._first, self._is_ours, self._tallies = int(chains.made[0]), False, chains.tallies.copy()

    def _plan(self) -> bytes:
        chains = self._chains
        extent = {"format": CHECKPOINT_FORMAT, "names": self._names, "first": self._first, "length": chains.length}
        return as_json(extent | {"seed": chains.seed, "sampler": chains.sampler, "starts": chains.starts})

    def resume(self, surface: Surface, *, any_plan: bool) -> int:
        """Take up the saved draws, if they come from this very plan, and return how many there are.

        With `any_plan` it is enough that the parameters and the lengths agree. Either way the density must be the same.
        """
        chains = self._chains
        try:
            stored, own = json.loads((self._folder / _PLAN).read_bytes()), json.loads(self._plan())
            stored["sampler"] = own["sampler"] | stored["sampler"]  # an earlier release had fewer fields
            keys = ("format", "names", "first", "length") if any_plan else own
            if any(stored[key] != own[key] for key in keys) or len(stored["starts"]) != len(chains.starts):
                return 0
            seed, sampler, starts = (
                int(stored["seed"]),
                sampler_from(stored["sampler"]),
                list(map(point_from, stored["starts"])),
            )
            pieces = [self._pieces(chain) for chain in range(len(starts))]
            ends = [(found[-1].draws[-1], found[-1].values[-1]) for found in pieces if found]
            if sampler.method not in METHODS or not all(np.isclose(surface(x), value, rtol=1e-9) for x, value in ends):
                return 0
        except (OSError, ValueError, KeyError, TypeError):
            return 0
        chains.seed, chains.sampler, chains.starts = seed, sampler, starts
        for chain, found in enumerate(pieces):
            for piece in found:
                chains.add(chain, piece)
        self._saved, self._accepted, self._is_ours = chains.made.copy(), chains.accepted.copy(), True
        self._tallies = chains.tallies.copy()
        return int((chains.made - self._first).sum())

    def _pieces(self, chain: int) -> list[Stretch]:
        """As far as they follow each other without a gap."""
        pieces, first, size = list[Stretch](), self._first, len(self._names)
        with contextlib.suppress(OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            while True:
                piece, _ = stretch_from((self._folder / f"chain{chain + 1}_{first}.npz").read_bytes())
                if (
                    piece.draws.shape != (count := len(piece.values), size)
                    or not 0 < count <= self._chains.length - first
                ):
                    break
                pieces.append(piece)
                first += count
        return pieces

    def save_if_due(self) -> None:
        if time.monotonic() - self._time >= _SECONDS_BETWEEN:
            self.save()

    def save(self) -> None:
        chains, files = self._chains, {}
        made, accepted, tallies = chains.made.copy(), chains.accepted.copy(), chains.tallies.copy()
        for chain in np.flatnonzero(made > self._saved):
            rows = slice(self._saved[chain], made[chain])
            counts = accepted[chain] - self._accepted[chain], tallies[chain] - self._tallies[chain]
            piece = Stretch(chains.draws[chain, rows], chains.values[chain, rows], *counts)
            files[self._folder / f"chain{chain + 1}_{rows.start}.npz"] = stretch_bytes(piece)
        if files:
            if not self._is_ours:
                self.remove()
                files[self._folder / _PLAN] = self._plan()
            write_files(files)
            self._saved, self._accepted, self._time, self._is_ours = made, accepted, time.monotonic(), True
            self._tallies = tallies

    def remove(self) -> None:
        if not self._folder.is_symlink():
            with contextlib.suppress(OSError):
                for path in (self._folder / _PLAN, *self._folder.glob("chain*_*.npz")):
                    path.unlink(missing_ok=True)
                self._folder.rmdir()
