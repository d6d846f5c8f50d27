"""Processor time for the terms above first order, on countries.mod: `python benchmarks/orders.py`."""

import tempfile
import time
from pathlib import Path

import numpy as np

import dynpy
from dynpy.commands.stochastic.solving import rule_solver
from dynpy.discrete.perturbation.solution import expand

ORDERS = {1: (2, 3, 4, 5, 9), 3: (2, 3, 4, 5), 7: (2, 3, 4, 5), 15: (2, 3)}  # by the number of countries
REPEATS = 3


def seconds(solver, linear, order):
    began = time.process_time()
    expand(solver.model, linear, 1e-4 * np.eye(linear.rule.shocks), order)
    return time.process_time() - began


def main():
    model = Path(__file__).with_name("countries.mod").read_text(encoding="utf-8").partition("shocks;")[0]
    for countries, orders in ORDERS.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "countries.mod"
            path.write_text(f"@#define N = {countries}\n{model}stoch_simul(order=1, irf=0);", encoding="utf-8")
            solver = rule_solver(dynpy.run(path, quiet=True)._session)
        linear = solver.solve()
        best = {order: min(seconds(solver, linear, order) for _ in range(REPEATS)) for order in orders}
        print(f"{6 * countries} equations:", ", ".join(f"order {k} {1e3 * t:.0f} ms" for k, t in best.items()))


if __name__ == "__main__":
    main()
