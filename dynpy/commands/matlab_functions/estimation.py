"""The estimation commands, as the functions that scripts call."""

from __future__ import annotations

from dynpy.commands.estimation.parameter_sets import CALIBRATION
from dynpy.commands.estimation.posterior.distributions import Subsample
from dynpy.commands.estimation.posterior.functions import latest_draws
from dynpy.commands.estimation.posterior.responses import response_draws
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.matlab_functions.calling import passed, passed_or_global, run
from dynpy.commands.matlab_functions.estimates import set_all_parameters
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.selection import ListedVariables
from dynpy.matlab.arrays import EMPTY, is_text, text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Value, from_python, struct_row
from dynpy.messages.diagnostics import did_you_mean


def dynare_estimation(session: Session, listing: Value = None, folder: Value = None, *, nargout: int) -> Value:
    """With the options that stand in `options_`."""
    with passed_or_global(session, ()):
        if folder is not None:
            session.options["dirname"] = text(folder)
        run(session, "estimation", listing)
    return session.variables.get("oo_recursive_", EMPTY) if nargout else None


def evaluate_smoother(
    session: Session, parameters: Value, listing: Value, model: Value, results: Value, options: Value, *priors: Value
) -> tuple:
    """`parameters` names a parameter set, or holds the estimated values. Gives oo_, M_, options_ and bayestopt_."""
    if not is_text(parameters):
        model, parameters = set_all_parameters(session, parameters, (None, *priors)[-1], model), CALIBRATION
    with passed(session, (model, options, results), returned=True):
        run(session, "calib_smoother", listing, parameter_set=text(parameters).replace(" ", "_"))
        return session.oo.value, session.M.value, session.options.value, session.globals["bayestopt_"]


def shock_decomposition(
    session: Session, model: Value, results: Value, options: Value, listing: Value, *priors: Value
) -> tuple:
    with passed(session, (model, options, results), returned=True):
        run(session, "shock_decomposition", listing)
        return session.oo.value, session.M.value


def plot_shock_decomposition(session: Session, model: Value, results: Value, options: Value, listing: Value) -> Value:
    with passed(session, (model, options, results), returned=True):
        run(session, "plot_shock_decomposition", listing)
        return session.oo.value


def get_posterior_irf(session: Session, variable: Value, shock: Value) -> Value:
    """A struct for each draw behind `bayesian_irf`: its parameters as the row `draw`, and the column `irf`."""
    if not (estimated := session.states.of(Estimation).last_run):
        raise MatlabError("get_posterior_irf needs an estimation in this run", "add load_mh_file to use stored chains")
    sample = Subsample.of(estimated.problem, latest_draws(session), session.options, session.console)
    chosen = ListedVariables.of(estimated.variables.model, [text(variable)], session.options)
    if text(shock) not in (responses := response_draws(sample, chosen, session.options)):
        raise MatlabError(f"there are no responses to '{text(shock)}'", did_you_mean(text(shock), responses))
    pairs = zip(sample.vectors, responses[text(shock)], strict=True)
    return struct_row(from_python({"draw": draw[None], "irf": path}) for draw, path in pairs)
