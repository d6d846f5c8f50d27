"""`stoch_simul`: solve, then report on the decision rule."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.shocks.process_warnings import warn_of_approximations
from dynpy.commands.shocks.skewness import distribution_fields
from dynpy.commands.steady_state.loglinear import LoggedSteadyState
from dynpy.commands.stochastic.filters import chosen_filter
from dynpy.commands.stochastic.left_over import blank_results, listing_left_over, warn_of_reads
from dynpy.commands.stochastic.moment_tables import MomentTables, warn_of_no_sample
from dynpy.commands.stochastic.moments import Tolerances, report_spectra, report_theoretical_moments
from dynpy.commands.stochastic.responses import compute_responses, report_responses
from dynpy.commands.stochastic.rule_tables import report_rule, summarise
from dynpy.commands.stochastic.selection import Selection, responding_shocks
from dynpy.commands.stochastic.simulation import replications, report_sample_moments, run_simulation, starting_values
from dynpy.commands.stochastic.solving import solve_rule
from dynpy.commands.stochastic.state import Failures, Stochastic
from dynpy.discrete.perturbation.rule import DecisionRule
from dynpy.discrete.perturbation.solution import require_supported_order
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import Place, Warn, locate
from dynpy.model.definition import ModelDefinition
from dynpy.model.failures import Failure
from dynpy.model.functions import FUNCTIONS, OPERATORS
from dynpy.model.symbols import VARIABLES
from dynpy.numerics.normal_draws import seeded
from dynpy.syntax.expressions import Binary, Call
from dynpy.syntax.statements import Keyworded, Native

_KINKS = {name for name, builtin in (FUNCTIONS | OPERATORS).items() if not builtin.smooth}
_TABLES = """decision_rule state_dynamics moments correlations autocorrelations variance_decomposition
    conditional_variance_decomposition spectral_density irfs simulation"""


def stoch_simul(session: Session, statement: Keyworded, options: Options) -> None:
    session.variables["info"] = solve_and_report(session, begin(session, statement, options), statement.at)
    warn_of_reads(session.oo, statement, session.definition.file.statements, session.warn)


def begin(session: Session, statement: Keyworded, options: Options) -> list[str]:
    """The first steps in either kind of time. Returns the variables that the command lists."""
    keep_special_options(session, options)
    session.options["order"] = options.get("order", 2)  # the one option that a later command does not inherit
    names, state = list(dict.fromkeys(listed_names(statement))), session.states.of(Stochastic)
    if not state.kinks_sought:
        state.kinks_sought = True
        _warn_of_kinks(session.definition, session.warn)
    session.variables["var_list_"] = from_python(names)
    return names


def inspect(session: Session, statement: Keyworded, options: Options) -> None:
    """What `dynpy check` can say without solving."""
    keep_special_options(session, options)
    require_supported_order(options.get("order", 1))
    chosen_filter(session.options)
    responding_shocks(session.symbols, session.options)


def keep_special_options(session: Session, options: Options) -> None:
    """Store what the catalog's plain targets cannot."""
    if "bandpass_filter" in options:
        session.options["bandpass.indicator"] = True
        if options["bandpass_filter"] is not None:
            session.options["bandpass.passband"] = options["bandpass_filter"]
    if options.get("order", 0) >= 3:
        session.options["k_order_solver"] = True
    if "simul_seed" in options:
        session.host.random = seeded(options["simul_seed"])


def solve_and_report(session: Session, names: Sequence[str] = (), at: Place = None) -> Value:
    """Returns `info`."""
    rule = solve_rule(session)
    if isinstance(rule, Failure):
        session.oo["var_list"] = Selection.of(described_model(session), names, session.options).names
        return failure_info(session, rule, at)
    with listing_left_over(session.oo):
        report(session, rule, names)
    return 0.0


def failure_info(session: Session, failure: Failure, at: Place) -> Value:
    """Under `noprint` a failure is only a warning, if there are MATLAB lines that could test `info`."""
    if session.output.prints or not any(isinstance(s, Native) for s in session.definition.file.statements):
        raise failure.error()
    forget_tables(session.output)
    blank_results(session.oo, simulates=session.options.flag("periods"))
    _warn_of_failure(failure, at, session.lasting_states.of(Failures), session.warn)
    return failure.dynare_info


def report(session: Session, rule: DecisionRule, names: Sequence[str] = ()) -> None:
    """Tables, simulation, moments and impulse responses of a rule, as `options_` asks. `names` are the variables."""
    options, oo, output, compat = session.options, session.oo, session.output, session.settings.compat
    selection, shocks = Selection.of(described_model(session), names, options), shock_draws(session)
    cycle_filter = chosen_filter(options)
    pruning, wants_moments = options.flag("pruning"), not options.flag("nomoments")
    periods, drop = options.whole("periods"), options.whole("drop")
    pruned_moments = pruning and wants_moments and not periods
    warn_of_approximations(shocks.processes, rule.order, session.warn, pruned_moments=pruned_moments)
    if rule.order > 2 or (rule.order > 1 and pruned_moments):
        shocks.warn_of_unused_skewness("the decision rule and the theoretical moments")
    session.states.of(LoggedSteadyState).take_logs(session.model, session.values, options)
    oo["var_list"] = selection.names
    forget_tables(output)
    if not options.flag("nomodelsummary"):
        summarise(rule, selection, shocks.covariance, options.whole("order", 1), output)
    tolerance = None if options.flag("nofunctions") else options.number("dr_display_tol")
    report_rule(rule, selection, output, tolerance, shocks.covariance)

    def moment_tables() -> MomentTables:
        return MomentTables.read(selection, options, session.M, oo, output)

    if 0 < periods <= drop:
        warn_of_no_sample(periods, drop, session.warn)
    elif periods:
        if shocks.skewness:
            session.M["csn"] = distribution_fields(shocks.skewness_coefficients, np.diag(shocks.covariance))
        start = starting_values(rule, selection, session.M)
        simulation = run_simulation(rule, start, shocks.draw_simulation(periods)[:, 0], selection.model.size, pruning)
        if (others := options.whole("simul_replic", 1) - 1) and output.saves:
            output.write(f"Output/{output.name}_simul", replications(rule, simulation, shocks, others, pruning))
        if not selection.model.maximum_lag:
            # Dynare drops a column of initial values, which a model with no lag does not have.
            simulation = replace(simulation, path=simulation.path[1:])
        simulation.store(selection, oo, session.result_variables, output)
        if wants_moments:
            report_sample_moments(rule, simulation, shocks, drop, moment_tables())
    elif wants_moments:
        report_theoretical_moments(rule, shocks, moment_tables(), Tolerances.read(options), compat)

    if options.whole("irf"):
        report_responses(session, compute_responses(rule, selection, shocks, options))

    if options.flag("SpectralDensity.trigger"):
        gain = cycle_filter.gain
        if rule.order > 1:
            session.warn("spectral_density is computed only at first order", hint="add order=1")
        else:
            tolerances = Tolerances.read(options)
            oo["SpectralDensity"] = report_spectra(rule, shocks.factor, selection, gain, tolerances, output)


def _warn_of_kinks(definition: ModelDefinition, warn: Warn) -> None:
    for node in definition.nodes():
        name = node.function if isinstance(node, Call) else node.operator if isinstance(node, Binary) else ""
        if name in _KINKS and any(
            definition.symbols.kind(use.name) in VARIABLES for use in definition.names_in([node])
        ):
            message = f"stoch_simul sees only the side of '{name}' that holds at the steady state"
            warn(message, node.at, "for a bound that binds at times, use OccBin or perfect foresight")
            return


def _warn_of_failure(failure: Failure, at: Place, earlier: Failures, warn: Warn) -> None:
    """The first in full. Of later ones only the headline, once for each cause and place."""
    if (key := (failure.info, locate(at))) in earlier.mentioned:
        return
    cause = failure.diagnostics[0]
    details = cause.message.splitlines()[0] if earlier.explained else cause.message
    if earlier.explained:
        earlier.mentioned |= {key}
    earlier.explained = True
    warn(f"stoch_simul found no solution, and goes on because of noprint: {details}", at, cause.hint)


def forget_tables(output: Output) -> None:
    for key in _TABLES.split():
        output.tables.pop(key, None)
