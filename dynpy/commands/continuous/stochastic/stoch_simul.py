"""`stoch_simul` in continuous time: solve, then report on the rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.catalog import read_options
from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.overrides import simulates
from dynpy.commands.continuous.scenario import Setup, is_compiled, workspace
from dynpy.commands.continuous.simulate import inspect_scenario
from dynpy.commands.continuous.stochastic import solving
from dynpy.commands.continuous.stochastic.responses import Responder
from dynpy.commands.continuous.stochastic.rule_tables import report_rule, summarise
from dynpy.commands.continuous.stochastic.simulation import report_simulation
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.runner import spec_of
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.stochastic import stoch_simul as discrete
from dynpy.commands.stochastic.filters import chosen_filter
from dynpy.commands.stochastic.left_over import listing_left_over, warn_of_reads
from dynpy.commands.stochastic.moment_tables import MomentTables, show_spectra, warn_of_no_sample
from dynpy.commands.stochastic.responses import report_responses
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.continuous.stochastic import moments
from dynpy.continuous.stochastic.rule import Rule
from dynpy.continuous.stochastic.sampling import Sampling
from dynpy.messages.diagnostics import UnsupportedError
from dynpy.messages.wording import listed
from dynpy.model.failures import Failure
from dynpy.syntax.statements import Keyworded


def stoch_simul(session: Session, statement: Keyworded, options: Options) -> None:
    if flags_are_for_path := simulates(session.program):  # then --order is that of the scheme
        options = read_options(statement, spec_of(session.program, statement))
    names = discrete.begin(session, statement, options)
    solving.keep_flows(session, options)
    if isinstance(rule := solving.solve_rule(session), Failure):
        session.variables["info"] = discrete.failure_info(session, rule, statement.at)
        return
    with listing_left_over(session.oo):
        report(session, rule, names)
    session.variables["info"] = 0.0
    warn_of_reads(session.oo, statement, session.definition.file.statements, session.warn)
    if not flags_are_for_path and (times := session.settings.options.get("at")):
        if not (responder := session.states.of(solving.LastRule).responder):
            session.warn("--at had no effect, since there are no impulse responses", statement.at)
            return
        table = session.output.tables["irfs"] = responder.at(np.array(times)).table
        session.output.show("IMPULSE RESPONSES", table, "irfs", ".8g")


def inspect(session: Session, statement: Keyworded, options: Options) -> None:
    """What `dynpy check` can say without solving."""
    solving.require_supported_order(options.get("order", 2))
    discrete.inspect(session, statement, options)
    solving.keep_flows(session, options)
    if not session.definition.statements("simulate"):
        inspect_scenario(Setup.of(session), None)
    noise = solving.read_noise(session)
    if is_compiled(session.program):
        solving.perturber(session.program).check_noise(noise)


def report(session: Session, rule: Rule, names: Sequence[str] = ()) -> None:
    """Tables, simulation, moments and impulse responses of a rule, as `options_` asks. `names` are the variables."""
    options, oo, output, model = session.options, session.oo, session.output, workspace(session.program).model
    selection, cycle_filter = ListedVariables.of(model, names, options), chosen_filter(options)
    sampling, edge = solving.chosen_sampling(model, selection.rows, options), solving.stability_edge(options)
    periods, drop = options.whole("periods"), options.whole("drop")
    oo["var_list"] = selection.names
    discrete.forget_tables(output)
    if output.prints and not options.flag("nomodelsummary"):
        summarise(model, rule, options.whole("order", 1), output)
    smallest_shown = None if options.flag("nofunctions") else options.number("dr_display_tol")
    report_rule(model, rule, selection, output, smallest_shown)
    if not options.flag("nomoments"):
        _describe_sampling(selection, sampling, output)

    if 0 < periods <= drop:
        warn_of_no_sample(periods, drop, session.warn)
    elif periods:
        report_simulation(session, model, rule, selection)
    elif not options.flag("nomoments"):
        _report_moments(rule, sampling, MomentTables.read(selection, options, session.M, oo, output), options)

    if options.whole("irf"):
        responder = Responder.of(rule, selection, sampling, options)
        report_responses(session, responder.by_period(), responder.drawn() if output.draws else None)
        session.states.of(solving.LastRule).responder = responder if responder.shocks else None

    if options.flag("SpectralDensity.trigger") and rule.order > 1:
        session.warn("spectral_density is computed only at first order", hint="add order=1")
    elif options.flag("SpectralDensity.trigger"):
        spectra = moments.spectral_density(rule, sampling, cycle_filter.gain, _frequencies(options), edge)
        oo["SpectralDensity"] = show_spectra(*spectra, selection, output)


def _describe_sampling(selection: ListedVariables, sampling: Sampling, output: Output) -> None:
    flows = [label for label, flow in zip(selection.labels, sampling.flows, strict=True) if flow]
    subject = "means over a period" if sampling.flows.all() else "values at an instant"
    mixed = f", but for {listed(flows)} of means over a period" if flows and not sampling.flows.all() else ""
    output.note(f"The moments are of {subject}{mixed}. A period has length {sampling.interval:g}.")


def _report_moments(rule: Rule, sampling: Sampling, tables: MomentTables, options: Struct) -> None:
    cycle_filter, lags, edge = tables.options.cycle_filter, tables.options.lags, solving.stability_edge(options)
    if rule.order > 1 and tables.options.pruning:
        message = "in continuous time dynpy has no theoretical moments with pruning, whose variances are of order 4"
        raise UnsupportedError(message, hint="remove pruning, or add periods=... for the moments of a pruned path")
    if gain := cycle_filter.gain:
        found = moments.filtered_moments(rule, sampling, lags, gain, _frequencies(options), edge)
    else:
        found = moments.theoretical_moments(rule, sampling, lags, edge)
    title = ("APPROXIMATED {}" if rule.second else "{}") + cycle_filter.caption
    correction = found.mean - rule.steady[sampling.rows] if rule.second else None
    tables.theoretical(found if tables.options.decomposes else replace(found, by_shock=None), title, correction)
    if any(tables.options.horizons):
        tables.conditional_decomposition(moments.conditional_variances(rule, sampling, tables.checked_horizons()))
    tables.theoretical_correlations(found, np.diag(found.covariance) > 0, title)


def _frequencies(options: Struct) -> int:
    return options.whole("filtered_theoretical_moments_grid", 2)
