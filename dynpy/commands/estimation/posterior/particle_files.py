"""The last stage's particles, in MODEL/hssmc under Dynare's names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dynpy.commands.estimation.posterior.draws import Particles
from dynpy.commands.estimation.posterior.folders import Folders, check_format, variables_in
from dynpy.messages.diagnostics import ModelError

PARTICLES_FORMAT = 1
FOLDER = "hssmc"
_AFRESH = "sample afresh, without load_mh_file"


def save_particles(
    particles: Particles, log_priors: np.ndarray, names: Sequence[str], steps: int, folders: Folders
) -> None:
    if not folders.own:
        return
    variables = {
        "particles": particles.points.T,
        "tlogpostkernel": particles.log_posteriors,
        "loglikelihood": particles.log_posteriors - log_priors,
        "log_marginal_density": particles.log_marginal_density,
        "parameter_names": names,
        "dynpy_format": PARTICLES_FORMAT,
    }
    name = f"particles-{steps}-{steps}.mat"
    outdated = [path for path in _files(folders.own, r"particles-\d+-\d+\.mat") if path.name != name]
    folders.save({f"{FOLDER}/{name}": variables}, outdated)


def _files(own: Path, pattern: str) -> list[Path]:
    return [path for path in sorted((own / FOLDER).glob("*.mat")) if re.fullmatch(pattern, path.name)]


def load_particles(folders: Folders, names: Sequence[str]) -> Particles | None:
    if not (found := [path for own in folders.earlier for path in _files(own, r"particles-(\d+)-\1\.mat")]):
        return None
    check_format(stored := variables_in(found[0]), "dynpy_format", PARTICLES_FORMAT)
    if stored.get("dynpy_format") is None:
        raise ModelError(f"{found[0]} is Dynare's, and lacks the particles' weights", hint=_AFRESH)
    if stored.texts("parameter_names") != list(names):
        raise ModelError(f"the particles in {found[0]} are for other parameters", hint=_AFRESH)
    points, values = stored.matrix("particles").T, stored.vector("tlogpostkernel")
    if not values.size or points.shape != (len(values), len(names)):
        raise ModelError(f"the particles in {found[0]} are not whole", hint=_AFRESH)
    return Particles(points, values, stored.number("log_marginal_density"))
