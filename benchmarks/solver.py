"""What a success and a failure cost in `ModelSolver`, beside Dynare's `resol`. Needs Debian's `dynare`.

    python benchmarks/solver.py

The model has thirty equations. Each call has new parameters, as in a sampler, and the `info` codes must agree.
"""

from __future__ import annotations

import re
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import runs

from dynpy.commands.replay import replay
from dynpy.commands.runtime.program import read_program
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.steady_state.inputs import model_solver
from dynpy.model.failures import Failure
from dynpy.numerics.threads import one_thread
from dynpy.report.console import Console

COUNTRIES = Path(__file__).resolve().with_name("countries.mod")
CALLS, PEER_CALLS, STEP = 200, 10, 1e-5
OUTCOMES = {"solved": ("beta", 0.97), "no stable solution": ("rho", 1.2), "no steady state": ("beta", 1.2)}
BLOCK = """steady_state_model;
@#for j in 1:N
k@{j} = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha)); y@{j} = k@{j}^alpha; i@{j} = delta*k@{j};
c@{j} = y@{j} - i@{j}; q@{j} = 1; a@{j} = 0;
@#endfor
end;
"""


@one_thread()
def ours(model: Path, name: str, value: float) -> tuple[float, int]:
    solver = model_solver(replay(read_program(model, Settings(compat=5)), Console(quiet=True)))
    solver.solve()
    draws = np.tile(solver.start.parameters, (CALLS, 1))
    draws[:, solver.model.position[name]] = value + STEP * np.arange(CALLS)
    solver.solve(draws[-1])  # the first failure loads modules
    began = time.perf_counter()
    for parameters in draws:
        outcome = solver.solve(parameters)
    return (time.perf_counter() - began) / CALLS, outcome.info if isinstance(outcome, Failure) else 0


def theirs(model: Path, name: str, value: float) -> tuple[float, int]:
    loop = (
        "warning('off'); options_.qz_criterium = 1 + 1e-6;"
        f" tic; for n = 1:{PEER_CALLS}, set_param_value('{name}', {value} + n*{STEP});"
        f" [dr, info] = resol(0, M_, options_, oo_); end; printf('result %g %d\\n', toc/{PEER_CALLS}, info(1));"
    )
    seconds, code = re.findall(r"^result (\S+) (\d+)", runs.dynare(model, then=loop).output, re.MULTILINE)[-1]
    return float(seconds), int(code)


def main() -> int:
    text, agreed = COUNTRIES.read_text().replace("@#define N = 40", "@#define N = 5"), True
    text = text[: text.index("shocks;")] + "shocks; var e1 = 1; end; stoch_simul(order=1, irf=0, nomoments);"
    print(f"{'':40}dynpy, ms  of a success  Dynare, ms  times faster  info")
    with tempfile.TemporaryDirectory() as scratch:
        for method, source in (("search", text), ("steady_state_model", text.replace("initval;", BLOCK + "initval;"))):
            model, success = runs.copied(COUNTRIES, Path(scratch), source), 0.0
            for outcome, change in OUTCOMES.items():
                (mine, code), (peer, expected) = ours(model, *change), theirs(model, *change)
                success, agreed = success or mine, agreed and code == expected
                figures = f"{1e3 * mine:9.2f}{mine / success:14.2f}{1e3 * peer:12.1f}{peer / mine:14.0f}{code:6d}"
                print(f"{f'{method}, {outcome}':40}{figures}" + f"  DYNARE HAS {expected}" * (code != expected))
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
