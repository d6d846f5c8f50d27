"""`bayesian_irf`."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.posterior.distributions import Subsample, by_name, fan_panels
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic.responses import chosen_impulses
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.discrete.perturbation.simulation import impulse_responses
from dynpy.estimation.sampled.period import SampledSolution
from dynpy.estimation.solution import Solution
from dynpy.numerics.matrices.covariance import cholesky_factor
from dynpy.report.tables import Table


def response_draws(sample: Subsample, variables: ListedVariables, options: Struct) -> dict[str, np.ndarray]:
    """For each shock, an array by draw, period and variable."""
    periods, first = options.whole("irf"), sample.problem.model.shocks.at(sample.vectors[0])
    live = first.diagonal() > 0

    def responses(solution: Solution) -> dict[str, np.ndarray]:
        if isinstance(solution, SampledSolution):
            shocks, impulses = chosen_impulses(variables, live, solution.period.rule.factor, 1, options)
            paths = solution.responses(impulses, variables.rows, periods)
        else:
            shocks, impulses = chosen_impulses(variables, live, cholesky_factor(solution.shock_covariance), 1, options)
            paths = impulse_responses(solution.rule, impulses, variables.rows, periods)
        return {shock: path.T for shock, path in zip(shocks, paths, strict=True)}

    return sample.each("responses", responses)


def report_responses(
    sample: Subsample, variables: ListedVariables, options: Struct, oo: Struct, output: Output
) -> None:
    periods = options.whole("irf")
    fields, columns, x = dict[str, dict[str, np.ndarray]](), dict[str, np.ndarray](), np.arange(1, periods + 1)
    for shock, paths in response_draws(sample, variables, options).items():
        statistics, keys = sample.statistics(paths, densities=False), [f"{name}_{shock}" for name in variables.names]
        statistics["deciles"] = statistics["deciles"].swapaxes(0, 1)
        for key, named in by_name(statistics, keys).items():
            fields.setdefault(key, {}).update(named)
        columns |= {f"{key} {end}": fields[end][key] for key in keys for end in ("Mean", "HPDinf", "HPDsup")}
        if not options.flag("no_graph.posterior"):
            title = f"Response to {shock}: posterior mean and {sample.coverage:.0%} interval"
            output.plot(f"{output.name}_Bayesian_IRF_{shock}", fan_panels(statistics, variables.labels, x, 0.0), title)
    if columns:
        oo["PosteriorIRF.dsge"] = fields
        output.tables["posterior_irfs"] = Table(x.tolist(), list(columns), np.array(list(columns.values())).T, "period")
