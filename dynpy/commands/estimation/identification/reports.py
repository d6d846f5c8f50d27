"""The verdicts, tables and figures of `identification`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from dynpy.commands.estimation.identification.findings import Draw, Findings
from dynpy.commands.estimation.identification.wording import describe_point, finding, members, remedy
from dynpy.commands.estimation.posterior.by_parameter import MixedTable, labels
from dynpy.commands.runtime.output import Output
from dynpy.estimation.identification import collinearity
from dynpy.estimation.identification.analysis import Criterion
from dynpy.estimation.identification.ranks import Group
from dynpy.estimation.identification.strength import Information
from dynpy.messages.wording import listed
from dynpy.numerics.matrices.arrays import Array
from dynpy.report.parameter_charts import DotChart, ShadedGrid
from dynpy.report.tables import Table

_NAMES = {  # the first is all that the data hold, so its verdict leads
    Criterion.SPECTRUM: "spectrum",
    Criterion.MOMENTS: "moments",
    Criterion.MINIMAL_SYSTEM: "minimal system",
    Criterion.REDUCED_FORM: "reduced form",
}
_TABLES = ("", "_strength", "_collinearity", "_patterns", "_prior", "_draws")


def report_point(output: Output, found: Findings, point: str, observed: Sequence[str]) -> None:
    output.forget(f"identification{suffix}" for suffix in _TABLES)
    order = found.analysis.observed.around.centre.rule.order
    heading = f"IDENTIFICATION at {describe_point(point)}, observing {listed(observed)}"
    output.note(heading + (f", at order {order} with pruning" if order > 1 else ""))
    _report_verdicts(output, found, observed)
    if found.information and not found.information.used.size:
        output.note("No shock moves the observables, so there are no strengths. Give the shocks a variance.")
    elif found.information:
        _report_strength(output, found, found.information, observed)
    if found.request.largest_set and Criterion.MOMENTS in found.slopes:
        _report_collinearity(output, found)


def _table(found: Findings, columns: Mapping[str, Array]) -> Table:
    return Table(labels(found.parameters), list(columns), np.column_stack(list(columns.values())), "parameter")


def _report_verdicts(output: Output, found: Findings, observed: Sequence[str]) -> None:
    verdicts, count = found.analysis.verdicts, len(found.parameters)
    columns, alike = {"value": found.analysis.values}, dict[tuple[Group, ...], list[str]]()
    for criterion in filter(verdicts.__contains__, _NAMES):
        alike.setdefault(verdicts[criterion].groups, []).append(_NAMES[criterion])
        columns[_NAMES[criterion]] = numbers = np.zeros(count)
        for number, group in enumerate(verdicts[criterion].groups, 1):
            numbers[list(group.members)] = number
    output.tables["identification"] = _table(found, columns)
    said = []
    for groups, names in alike.items():
        lines = [f"  {finding(group, found.parameters)}; {remedy(group)}." for group in groups]
        lacking = sum(len(group.members) for group in groups)
        summary = f"{lacking} of {count} not identified" if groups else "every parameter is identified"
        said.append("\n".join([f"By the {listed(names)}: {summary}.", *lines]))
        output.note(said[-1])
    output.verdicts["identification"] = "\n".join(said)
    for remark in _remarks(found, observed):
        output.note(remark)


def _remarks(found: Findings, observed: Sequence[str]) -> list[str]:
    verdicts, remarks = found.analysis.verdicts, []
    spectrum, moments = verdicts.get(Criterion.SPECTRUM), verdicts.get(Criterion.MOMENTS)
    if Criterion.MOMENTS in found.question.criteria and not moments:
        stationary = found.analysis.observed.part.stationary[found.question.rows]
        wandering = listed(name for name, is_so in zip(observed, stationary, strict=True) if not is_so)
        remarks.append(f"The moments are left out: a unit root moves {wandering or 'the observables near here'}.")
    if Criterion.MINIMAL_SYSTEM in found.question.criteria and Criterion.MINIMAL_SYSTEM not in verdicts:
        remarks.append("The minimal system is left out: that test needs as many observables as there are shocks.")
    if moments and (lags := found.question.lags) > found.request.lags:
        remarks.append(f"The moments go to lag {lags}, since up to ar={found.request.lags} they are too few.")
    if spectrum and moments and len(moments.basis) < len(spectrum.basis):
        remarks.append(f"The moments stop at lag ar={found.question.lags}. The spectrum, like estimation, uses all.")
    if spectrum and found.elsewhere and len(found.elsewhere.basis) > len(spectrum.basis):
        left = "; ".join(members(group, found.parameters) for group in found.elsewhere.groups)
        nearby = (
            f"the spectrum tells more, and leaves the groups: {left}"
            if left
            else "the spectrum identifies every parameter"
        )
        remarks.append(f"These values are special. At others nearby, {nearby}.")
    return remarks


def _report_strength(output: Output, found: Findings, information: Information, observed: Sequence[str]) -> None:
    values, errors, periods = found.analysis.values, information.standard_errors, found.request.periods
    sizes = {"": np.abs(values)} | ({" by prior": found.prior_deviations} if found.parameters[0].prior else {})
    strengths = {f"strength{suffix}": size / errors for suffix, size in sizes.items()}
    alone = {f"sensitivity{suffix}": size * information.precisions_alone for suffix, size in sizes.items()}
    table = _table(found, {"value": values, "std. error": errors, **strengths, **alone})
    output.tables["identification_strength"] = table
    output.show(f"STRENGTH OF IDENTIFICATION in a sample of {periods} periods", table, "identification_strength", ".4g")
    legend = "Strength is the value over its standard error. Sensitivity is the same if all other parameters are known."
    if len(sizes) > 1:
        legend += "\n'By prior' takes the prior's standard deviation for the value: below 1, the prior says more."
    if len(information.used) < len(observed):
        used = listed(observed[index] for index in information.used)
        legend += f"\nToo few shocks move the observables for a likelihood, so this table observes only {used}."
    output.note(legend)
    panels = {
        title: {"strength": strengths[f"strength{suffix}"], "sensitivity": alone[f"sensitivity{suffix}"]}
        for suffix, title in zip(sizes, ("value", "prior standard deviation"), strict=False)
    }
    _draw_dots(output, "identification_strength", found, panels, f"Strength of identification in {periods} periods")


def _draw_dots(output: Output, name: str, found: Findings, panels: Mapping[str, dict[str, Array]], title: str) -> None:
    titled = {f"{size} / standard error": dots for size, dots in panels.items()}
    if output.draws:
        output.keep_charts({name: DotChart.of(labels(found.parameters), titled, title)})


def _report_collinearity(output: Output, found: Findings) -> None:
    names, slopes = labels(found.parameters), found.normalised(Criterion.MOMENTS)
    pairs = collinearity.pairwise(slopes)
    output.tables["identification_collinearity"] = Table(names, names, pairs, "parameter")
    numbers, cells = dict[str, list[float]](), dict[str, Sequence[str | float]]()
    for size, patterns in enumerate(found.patterns, 1):
        cells[f"closest {size}"] = [" ".join(names[k] for k in one.others) or "-" for one in patterns]
        numbers[f"cosine {size}"] = cells[f"cosine {size}"] = [one.cosine for one in patterns]
    numbers["cosine all"] = cells["cosine all"] = collinearity.with_all_others(slopes).tolist()
    effects = {f"effect on {_NAMES[key]}": effect for key, effect in found.sensitivities.items()}
    output.tables["identification_patterns"] = _table(found, {k: np.array(v) for k, v in (numbers | effects).items()})
    shown = MixedTable(names, list(cells), np.array(list(cells.values()), dtype=object).T, "parameter")
    output.show(
        "COLLINEARITY: the parameters that best mimic each one's effect on the moments", shown, "patterns", ".7f"
    )
    output.note("A cosine of 1 means that they mimic it exactly.")
    if output.draws:
        title = "How alike two parameters' effects on the moments are"
        output.keep_charts({"identification_collinearity": ShadedGrid.of(names, pairs, title)})


def report_draws(output: Output, found: Findings, draws: Sequence[Draw]) -> None:
    output.note(f"IDENTIFICATION at {len(draws):,} draws from the prior")
    columns, alike = {}, dict[tuple[str, ...], list[str]]()
    for criterion, name in _NAMES.items():
        if verdicts := [draw.verdicts[criterion] for draw in draws if criterion in draw.verdicts]:
            columns[name] = np.mean([verdict.identified for verdict in verdicts], axis=0)
            counts = Counter(group for verdict in verdicts for group in verdict.groups).most_common()
            lines = (f"  In {n / len(verdicts):.1%} of the draws, {finding(it, found.parameters)}." for it, n in counts)
            alike.setdefault(tuple(lines), []).append(name)
    for faults, names in alike.items():
        summary = "" if faults else " every parameter is identified at every draw."
        output.note("\n".join([f"By the {listed(names)}:{summary}", *faults]))
    if errors := [draw.standard_errors for draw in draws if draw.standard_errors is not None]:
        strengths = np.quantile(found.prior_deviations / np.array(errors), [0.05, 0.5, 0.95], axis=0)
        quantiles = dict(zip(("median", "5%", "95%"), strengths[[1, 0, 2]], strict=True))
        columns |= {f"strength {key}": it for key, it in quantiles.items()}
        title = f"Strength of identification over {len(draws):,} draws from the prior"
        _draw_dots(output, "identification_prior", found, {"prior standard deviation": quantiles}, title)
    names = labels(found.parameters)
    output.tables["identification_draws"] = Table(
        range(1, len(draws) + 1), names, np.array([draw.values for draw in draws]), "draw"
    )
    if columns:
        output.tables["identification_prior"] = table = _table(found, columns)
        output.show("The share of draws that identify each parameter, and its strength by prior", table, "prior", ".3g")
