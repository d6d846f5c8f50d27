"""Effective draws a second of dynpy's NUTS and of Dynare 6's Metropolis, in processor time on one core.

    python benchmarks/samplers.py MODEL.mod [--octave COMMAND] [--options 'first_obs=71'] [--draws N]

The model's last command must be an `estimation` with a `mode_file`; any lines after it are dropped. `--options` replace
its own. COMMAND starts an Octave that has Dynare on its path.

Dynare would need hours to show how slowly its chain mixes. But that is a property of the posterior and the proposal,
and not of the program. So dynpy runs the same random walk for `--draws` draws, and Dynare a short one, which gives its
time for a draw and shows that the log posterior and the acceptance ratio are the same. Dynare is charged for kept draws
alone. NUTS is charged for its whole run: start-up, warm-up and reports. Both get the bulk effective sample size of
Vehtari and others (2021), for their own worst parameter. The long walk also checks the posterior that NUTS finds.
"""

from __future__ import annotations

import argparse
import os
import re
import resource
import shlex
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import runs
from scipy.io import loadmat

import dynpy
from dynpy.estimation.sampling.convergence import rhat_and_sizes
from dynpy.numerics.threads import one_thread

DRAW_TARGET, EFFECTIVE_TARGET, GRADIENT_TARGET = 20, 100, 4  # times faster, twice; and times the cost of a value
SAME_DENSITY, SAME_ACCEPTANCE, SAME_POSTERIOR = 1e-3, 0.08, 4.0  # the last in standard errors
SHORT, DYNARE_DRAWS, NUTS_DRAWS, BURN_IN = 200, 1_000, 3_000, 0.05
_KEPT = r"datafile|mode_file|first_obs|nobs|presample|lik_init|prefilter|loglinear|diffuse_filter"
_CHAIN = "mode_compute=0, mh_nblocks=1, plot_priors=0, nodiagnostic, no_posterior_kernel_density"
_WALK = "mh_jscale=0.3"  # on Smets-Wouters this accepts a third, as Dynare's own tuning aims to


@dataclass(frozen=True)
class Chain:
    seconds: float
    start: float  # the log posterior there
    draws: np.ndarray
    output: str

    @property
    def acceptance(self) -> float:
        return float(np.diff(self.draws, axis=0).any(axis=1).mean())


def with_options(model: Path, *changes: str) -> str:
    text = model.read_text(encoding="latin-1")
    *_, command = re.finditer(r"^estimation\s*\((.*?)\)", text, re.MULTILINE | re.DOTALL)
    own = [option.strip() for option in command[1].split(",") if re.match(_KEPT, option.strip())]
    given = [option.strip() for some in changes for option in some.split(",") if option.strip()]
    by_name = {option.partition("=")[0].strip(): option for option in own + given}
    return f"{text[: command.start()]}estimation({', '.join(by_name.values())});\n"


def cpu_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def chain(command: Sequence[str], model: Path, *options: str) -> Chain:
    with tempfile.TemporaryDirectory() as scratch:
        folder = runs.copied(model, Path(scratch), with_options(model, _CHAIN, *options)).parent
        began, output = cpu_seconds(), runs.timed(command, folder).output
        seconds, start = cpu_seconds() - began, re.findall(r"Initial value of the log posterior.*: *(\S+)", output)[0]
        files = sorted(folder.glob("*/metropolis/*_blck1.mat"), key=lambda path: (len(path.name), path.name))
        return Chain(seconds, float(start), np.vstack([loadmat(path)["x2"] for path in files]), output)


def walk(name: str, command: Sequence[str], model: Path, options: str, draws: int) -> tuple[float, Chain]:
    """Seconds a draw, from a long run less a short one. And the long one."""
    short, long = (chain(command, model, options, _WALK, f"mh_replic={count}") for count in (SHORT, SHORT + draws))
    each = (long.seconds - short.seconds) / draws
    print(f"{name:8}{1e3 * each:10.3f}{draws:9}{long.acceptance:10.1%}{long.start:15.4f}", flush=True)
    return each, long


def gradient_cost(model: Path, options: str) -> float:
    """In values. This also leaves the compiled code on disk."""

    def seconds(function: Callable[[np.ndarray], object]) -> float:
        began = time.process_time()
        for _ in range(100):
            function(start)
        return (time.process_time() - began) / 100

    with tempfile.TemporaryDirectory() as scratch, one_thread():
        posterior = dynpy.load(runs.copied(model, Path(scratch), with_options(model, options))).log_posterior()
        start = posterior.start.to_numpy()
        value, both = np.min([(seconds(posterior), seconds(posterior.gradient)) for _ in range(6)], axis=0)
    print(f"A value takes {1e3 * value:.2f} ms, and with its gradient {1e3 * both:.2f} ms: {both / value:.1f} times")
    return both / value


def sizes(draws: np.ndarray) -> np.ndarray:
    return np.array([rhat_and_sizes(series[None])[1] for series in draws.T])


def largest_gap(one: np.ndarray, other: np.ndarray) -> float:
    """Among the means and the shares beyond the other's 5% and 95% quantiles, in Monte Carlo standard errors."""
    low, high = np.quantile(other, (0.05, 0.95), axis=0)
    first, second = (np.hstack([draws, draws < low, draws > high]) for draws in (one, other))
    errors = np.sqrt(sum(series.var(axis=0) / sizes(series) for series in (first, second)))
    return float(np.max(np.abs(first.mean(axis=0) - second.mean(axis=0)) / errors))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("model", type=Path)
    parser.add_argument("--octave", default="octave-cli", type=shlex.split)
    parser.add_argument("--options", default="")
    parser.add_argument("--draws", default=1_000_000, type=int, help="a shorter walk misses the posterior's tails")
    given = parser.parse_args()
    model, options = given.model, given.options
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    ours = [sys.executable, "-m", "dynpy", model.name, "nograph", "-j", "1"]
    theirs = [*given.octave, "--eval", f"dynare {model.name} nograph nointeractive"]

    cost = gradient_cost(model, options)
    nuts = chain(ours, model, options, f"posterior_sampling_method='nuts', mh_replic={NUTS_DRAWS}, mh_drop=0")
    print("\n" + re.findall(r"Trajectories of NUTS.*\n.*\n.*", nuts.output)[0])
    print(f"\n{'':8} ms a draw    draws  accepted  log posterior")
    slow, short = walk("Dynare", theirs, model, options, DYNARE_DRAWS)
    fast, long = walk("dynpy", ours, model, options, given.draws)
    print(f"A Metropolis draw is {slow / fast:.1f} times faster")

    kept, rates = long.draws[int(BURN_IN * len(long.draws)) :], []
    print(f"\n{'':20}   draws  seconds  worst size  a second")
    for name, draws, seconds in (
        ("Dynare, Metropolis", kept, slow * len(kept)),
        ("dynpy, Metropolis", kept, fast * len(kept)),
        ("dynpy, NUTS", nuts.draws, nuts.seconds),
    ):
        rates.append((size := sizes(draws).min()) / seconds)
        print(f"{name:20}{len(draws):8}{seconds:9.0f}{size:12.0f}{rates[-1]:10.3f}")
    print(f"NUTS gives {rates[2] / rates[0]:.0f} times Dynare's effective draws a second")
    print(f"Its posterior is within {(gap := largest_gap(nuts.draws, kept)):.1f} standard errors of the long walk's")

    is_same = (
        abs(long.start - short.start) <= SAME_DENSITY and abs(long.acceptance - short.acceptance) <= SAME_ACCEPTANCE
    )
    if not (agreed := is_same and gap <= SAME_POSTERIOR):
        print("But the ANSWERS DIFFER")
    is_fast = slow / fast >= DRAW_TARGET and rates[2] / rates[0] >= EFFECTIVE_TARGET and cost <= GRADIENT_TARGET
    return 0 if agreed and is_fast else 1


if __name__ == "__main__":
    sys.exit(main())
