"""`method_of_moments`: picks the method, and checks that the options suit it."""

from __future__ import annotations

from dynpy.commands.catalog.method_of_moments import GMM, IRF_MATCHING, SMM
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.posterior.folders import Folders
from dynpy.commands.method_of_moments.moment_inputs import read_matching
from dynpy.commands.method_of_moments.moments import match_moments
from dynpy.commands.method_of_moments.own_structs import own_options, own_results
from dynpy.commands.method_of_moments.response_inputs import read_problem
from dynpy.commands.method_of_moments.responses import match_responses
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import ModelError, Place, Warn
from dynpy.messages.wording import listed
from dynpy.syntax.statements import Command

# The options that would change the numbers under these methods, and do nothing under the others.
_ONLY_FOR = {
    (GMM, SMM): "weighting_matrix weighting_matrix_scaling_factor penalized_estimator prefilter",
    (SMM,): "bounded_shock_support hp_filter one_sided_hp_filter bandpass_filter",
    (IRF_MATCHING,): "irf_matching_file relative_irf mh_replic load_mh_file posterior_sampling_method",
}
_TABLES = ("mode", "posterior", "convergence", "matched_moments", "matched_irfs", "j_test")
_SAVED = ("M_", "oo_", "options_mom_", "estim_params_", "bayestopt_")


def method_of_moments(session: Session, command: Command, options: Options) -> None:
    method = _method(options, session.warn, command.at)
    with own_options(session, options), own_results(session):
        folders = Folders.of(session)
        for name in _TABLES:  # an earlier estimation's must not pass for this one's
            session.output.tables.pop(name, None)
        if method == IRF_MATCHING:
            match_responses(session, command, options)
        else:
            match_moments(session, options, command.at)
    folders.save_results({"mom_results": {name: session.globals[name] for name in _SAVED}})


def inspect(session: Session, command: Command, options: Options) -> None:
    """What `dynpy check` can say without solving."""
    method = _method(options, session.warn, command.at)
    if session.prepared:
        with own_options(session, options):
            read_problem(session) if method == IRF_MATCHING else read_matching(session, options, command.at)


def _method(options: Options, warn: Warn, at: Place) -> str:
    if not (method := options.get("mom_method")):
        raise ModelError("method_of_moments needs a method", hint=f"add mom_method={GMM}, {SMM} or {IRF_MATCHING}")
    others = (name for methods, names in _ONLY_FOR.items() if method not in methods for name in names.split())
    if unused := [name for name in others if name in options]:
        warn(f"with mom_method={method}, nothing is changed by {listed(unused)}", at, "remove it, or change the method")
    return str(method)
