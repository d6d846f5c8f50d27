"""Solving a loaded model of thirty variables again at order 1, in continuous and in discrete time.

    python benchmarks/continuous_rules.py

Each call has new parameters. The two kinds of time take turns, and each figure is the median of its calls.
"""

from __future__ import annotations

import re
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from solver import BLOCK, COUNTRIES

import dynpy

CALLS, STEP = 100, 1e-5
REQUESTS: dict[str, dict[str, Any]] = {"rule": {"irf": 0, "nomoments": True}, "rule, moments and responses": {}}


def models(folder: Path, block: str) -> list[dynpy.Model]:
    continuous = COUNTRIES.with_name("countries_continuous.mod").read_text()
    discrete = COUNTRIES.read_text().replace("@#define N = 40", "@#define N = 5")
    discrete = discrete[: discrete.index("steady;")] + continuous[continuous.index("shocks;") :]
    for name, text in (("continuous", continuous), ("discrete", discrete)):
        (folder / f"{name}.mod").write_text(re.sub(r"(?=initval;|initial_guess;)", block, text))
    return [dynpy.load(folder / f"{name}.mod") for name in ("continuous", "discrete")]


def milliseconds(pair: Sequence[dynpy.Model], options: dict[str, Any]) -> list[float]:
    times: list[list[float]] = [[] for _ in pair]
    for call in range(CALLS):
        for model, own in zip(pair, times, strict=True):
            began = time.process_time()
            model.stoch_simul(parameters={"beta": 0.97 + STEP * call}, **options)
            own.append(time.process_time() - began)
    return [1e3 * statistics.median(own) for own in times]


def main() -> None:
    print(f"{'':50}continuous, ms  discrete, ms  ratio")
    with tempfile.TemporaryDirectory() as scratch:
        for method, block in (("search", ""), ("steady_state_model", BLOCK)):
            pair = models(Path(scratch), block)
            for request, options in REQUESTS.items():
                continuous, discrete = milliseconds(pair, options)
                print(f"{f'{method}; {request}':50}{continuous:14.2f}{discrete:14.2f}{continuous / discrete:7.2f}")


if __name__ == "__main__":
    main()
