"""Tables of convergence, `oo_.convergence`, and a plain verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from dynpy.commands.catalog.posterior import NUTS, RANDOM_WALK, SLICE
from dynpy.commands.estimation.posterior.by_parameter import MixedTable, labels, named
from dynpy.commands.estimation.posterior.draws import Draws
from dynpy.commands.estimation.posterior.figures import plot_brooks_gelman
from dynpy.commands.estimation.posterior.trajectories import report_trajectories
from dynpy.commands.estimation.state import Run
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct, struct_column
from dynpy.estimation.sampling import convergence
from dynpy.estimation.sampling.chains import Chains
from dynpy.estimation.sampling.metropolis import rescaling
from dynpy.matlab.value_types import StructArray, Value
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.report.tables import Table

_RHAT_LIMIT, _FEWEST_EFFECTIVE = 1.05, 100
_GOOD_RHAT, _GOOD_EFFECTIVE = 1.01, 400  # as Vehtari and others (2021) ask of a final run
_USUAL_LENGTH, _USUAL_NUTS_LENGTH = 20_000, 1000
_SHORTEST_TESTED = 2000  # as in Dynare
_USABLE_ACCEPTANCE, _ADVISED_ACCEPTANCE = (0.1, 0.6), 0.25


def report_acceptance(chains: Chains, output: Output, at: Place) -> None:
    if chains.sampler.method == NUTS:
        report_trajectories(chains, output, at)
    if chains.sampler.method in (SLICE, NUTS):
        return
    lines = [f"  Chain {chain}: {ratio:.1%}" for chain, ratio in enumerate(chains.acceptance, 1)]
    output.note("\n".join(["Acceptance ratio per chain:", *lines]))
    ratio, (low, high) = float(chains.acceptance.mean()), _USABLE_ACCEPTANCE
    if chains.sampler.method == RANDOM_WALK and chains.length >= 100 and not low <= ratio <= high:
        scale = chains.sampler.scales.mean() * rescaling(min(max(ratio, 1e-3), 0.999), _ADVISED_ACCEPTANCE)
        message = f"{ratio:.0%} of the proposals were accepted, so the chains move slowly; 20% to 35% is best"
        output.warn(message, at, f"try mh_jscale={scale:.2g}, or write mh_tune_jscale in its place")


def report_convergence(run: Run, draws: Draws, options: Struct, oo: Struct, output: Output) -> None:
    """`nodiagnostic` leaves out Dynare's tests, but never the verdict."""
    names, chains = labels(run.problem.parameters), draws.chains
    measures = np.array([convergence.rhat_and_sizes(draws.kept[:, :, index]) for index in range(len(names))])
    table = output.tables["convergence"] = Table(names, ["R-hat", "bulk ESS", "tail ESS"], measures, "parameter")
    fields: dict[str, Any] = dict(zip(("rhat", "ess_bulk", "ess_tail"), measures.T, strict=True))
    if not options.flag("nodiagnostic"):
        if chains.sampler.method != NUTS:  # Dynare's window is as long as such a chain, and gives mere noise
            factors = np.array([list(map(convergence.inefficiency, chain.T)) for chain in draws.kept]).T
            by_block = Table(names, [f"Block {chain + 1}" for chain in range(len(chains.starts))], factors, "Parameter")
            output.show("MCMC Inefficiency factors per block", by_block, "MCMC_inefficiency_factors", ".3f")
        if chains.length > _SHORTEST_TESTED:
            numbers = range(len(chains.starts))
            fields["geweke"] = _struct_row([_geweke(draws, chain, names, options, output) for chain in numbers])
            if options.flag("convergence.rafterylewis.indicator"):
                fields["raftery_lewis"] = _struct_row(
                    [_raftery_lewis(chains, k, names, options, output) for k in numbers]
                )
            if len(chains.starts) > 1 and output.draws:
                plot_brooks_gelman(names, chains.draws, chains.values, output)
    oo["convergence"] = fields
    cells = np.array([[f"{rhat:.3f}", f"{bulk:.0f}", f"{tail:.0f}"] for rhat, bulk, tail in measures], dtype=object)
    title = f"Convergence and effective sample sizes, from {draws.values.size:,} kept draws"
    output.show(title, MixedTable(names, table.columns, cells, "Parameter"), "convergence")
    _give_verdict(run, measures[:, 0], measures[:, 1:].min(axis=1), chains, output)


def _give_verdict(run: Run, rhats: np.ndarray, sizes: np.ndarray, chains: Chains, output: Output) -> None:
    parameters, apart, thin = run.problem.parameters, ~(rhats <= _RHAT_LIMIT), ~(sizes >= _FEWEST_EFFECTIVE)
    if not (apart | thin).any():
        is_good = rhats.max() <= _GOOD_RHAT and sizes.min() >= _GOOD_EFFECTIVE
        caution = "" if is_good else f" For final results, aim at {_GOOD_RHAT} and {_GOOD_EFFECTIVE}."
        found = f"R-hat is at most {rhats.max():.3f}, and the effective sample size at least {sizes.min():.0f}"
        output.note(f"The chains show no sign of trouble: {found}.{caution}")
        return
    if np.isnan(rhats).any():
        found = f"{named(parameters, np.isnan(rhats))} never moved, or there are too few draws to tell"
    elif apart.any():
        found = f"R-hat is above {_RHAT_LIMIT} for {named(parameters, apart)}, and reaches {rhats.max():.2f}"
    else:
        found = f"the draws of {named(parameters, thin)} are worth as few as {sizes.min():.0f} independent ones"
    needed = chains.length * max(_GOOD_EFFECTIVE / float(np.nan_to_num(sizes, nan=1.0).min()), 2)
    rounded = math.ceil(needed / (unit := 10 ** int(math.log10(needed)))) * unit
    usual = _USUAL_NUTS_LENGTH if chains.sampler.method == NUTS else _USUAL_LENGTH
    hint = f"raise mh_replic to about {max(rounded, usual)}; with load_mh_file the new draws add to these"
    output.warn(
        f"the chains have NOT converged, so do not rely on the posterior results: {found}", run.command.at, hint
    )


def _struct_row(records: list[dict[str, Any]]) -> Value:
    column = struct_column(records)
    return StructArray(records[0], column.items.T) if isinstance(column, StructArray) else column


def _geweke(draws: Draws, chain: int, names: Sequence[str], options: Struct, output: Output) -> dict[str, Any]:
    tapers, length = options.vector("convergence.geweke.taper_steps").tolist(), draws.chains.length
    early, late = options.vector("convergence.geweke.geweke_interval", 2)
    if early > late:
        raise ModelError("the two parts of geweke_interval overlap", hint="write geweke_interval=[0.2 0.5]")
    first, kept = max(draws.first, 1), length - draws.first
    early_end, late_start = first + round(early * kept), first + round(late * kept)
    if min(early_end - first, length - late_start) < convergence.GEWEKE_BATCHES:
        output.note(f"Geweke's test needs {convergence.GEWEKE_BATCHES} draws in each part of geweke_interval.")
        return {name: {} for name in names}
    fields, rows = {}, []
    for name, series in zip(names, draws.chains.draws[chain].T, strict=True):
        whole, *parts = (
            convergence.mean_error(it, tapers)
            for it in (series, series[first - 1 : early_end], series[late_start - 1 :])
        )
        pooled, errors, chances = convergence.equal_means(*parts)
        own: dict[str, Any] = {"posteriormean": whole.mean, "posteriorstd": whole.deviation}
        for kind, error in zip(("iid", *(f"taper_{taper:.0f}" for taper in tapers)), whole.errors, strict=True):
            own |= {f"nse_{kind}": error, f"rne_{kind}": (whole.errors[0] / error) ** 2}
        fields[name] = own | {"pooled_mean": pooled[None], "pooled_nse": errors[None], "prob_chi2_test": chances[None]}
        rows.append([whole.mean, whole.deviation, *chances])
    title = (
        f"Geweke (1992) Convergence Tests, based on means of draws {first} to {early_end} vs {late_start} to {length}"
        f" for chain {chain + 1}"
    )
    columns = ["Post. Mean", "Post. Std", "p-val No Taper", *(f"p-val {taper:g}% Taper" for taper in tapers)]
    output.show(title, Table(names, columns, np.array(rows), "Parameter"), f"geweke_block_{chain + 1}", ".3f")
    return fields


def _raftery_lewis(chains: Chains, chain: int, names: Sequence[str], options: Struct, output: Output) -> dict[str, Any]:
    q, r, s = options.vector("convergence.rafterylewis.qrs", 3)
    burn_in, needed, thinning, independence = np.array(
        [astuple(convergence.raftery_lewis(series, q, r, s)) for series in chains.draws[chain].T]
    ).T
    least, cells = (
        convergence.independent_draws_needed(q, r, s),
        np.column_stack([burn_in, needed, burn_in + needed, thinning]),
    )
    title = (
        f"Raftery/Lewis (1992) Convergence Diagnostics, based on quantile q={q:.3f} with precision r={r:.3f} with"
        f" probability s={s:.3f} for chain {chain + 1}"
    )
    columns = ["M (burn-in)", "N (req. draws)", "N+M (total draws)", "k (thinning)"]
    table = Table([*names, "Maximum"], columns, np.vstack([cells, cells.max(axis=0)]), "Variables")
    output.show(title, table, f"raftery_lewis_{chain + 1}", ".0f")
    if chains.length < least:
        output.note(f"These figures are rough: they need {least:,} draws, and the chain has {chains.length:,}.")
    fields = {"M_burn": burn_in, "N_prec": needed, "k_thin": thinning, "k_ind": independence}
    return fields | {
        "I_stat": (burn_in + needed) / least,
        "N_total": burn_in + needed,
        "N_min": least,
        "parameter_names": names,
    }
