"""Functions of the first-order solution as a state-space system."""

from __future__ import annotations

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import names_in, passed, require_model, run
from dynpy.commands.matlab_functions.equations import sized
from dynpy.commands.matlab_functions.perturbation import resol
from dynpy.commands.matlab_functions.rules import given_rule, indices, th_autocovariances
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.inputs import shock_draws
from dynpy.commands.stochastic.filters import chosen_filter
from dynpy.commands.stochastic.moment_tables import MomentTables
from dynpy.commands.stochastic.moments import Tolerances, report_conditional_decomposition, report_spectra
from dynpy.commands.stochastic.selection import Selection
from dynpy.matlab.arrays import EMPTY, integer, vector
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.value_types import Value, from_python


def compute_decision_rules(session: Session, model: Value, options: Value, rule: Value, *steady: Value) -> tuple:
    """`[dr, info, params]`, from M_, options_, dr and the three steady vectors."""
    if len(steady) != 3:
        raise unsupported("this function without the three steady-state vectors", "pass the inputs of Dynare 6")
    return resol(session, False, model, options, rule, *steady, nargout=3)


discretionary_policy_1 = compute_decision_rules


def dynare_resolve(session: Session, *arguments: Value) -> tuple:
    """`[A, B, ys, info, dr, params]`, with y(t) = A y(t-1) + B u(t) in DR order."""
    fields, info, parameters = compute_decision_rules(session, *arguments)
    if np.any(info):
        return EMPTY, EMPTY, EMPTY, info, fields, parameters
    rule = Struct.of(fields, "dr")
    by_shock, first = rule.matrix("ghu"), rule.whole("nstatic")
    transition = np.zeros((len(by_shock),) * 2)
    if (count := rule.whole("npred")) > 0:
        transition[:, first : first + count] = rule.matrix("ghx")
    return transition, by_shock, rule.get("ys"), info, fields, parameters


def get_variance_of_endogenous_variables(session: Session, *arguments: Value) -> Value:
    """`(dr, rows)`, or with M_ and options_ before them. The covariances of those variables, unfiltered."""
    *structs, fields, rows = arguments
    model, options = structs or (session.M.value, session.options.value)
    unfiltered = Struct.of(options, "options_")
    unfiltered.update({"order": 1, "hp_filter": 0, "one_sided_hp_filter": 0, "bandpass.indicator": False})
    return th_autocovariances(session, fields, rows, model, unfiltered.value, True)[0].flat[0]


def conditional_variance_decomposition(
    session: Session, model: Value, options: Value, fields: Value, horizons: Value, rows: Value
) -> tuple:
    """The shares as [variable, horizon, shock], without and with measurement errors."""
    name, steps = "conditional_variance_decomposition", vector(horizons)
    if not steps.size or (steps < 1).any():
        raise MatlabError("the periods of the decomposition must be 1 or more")
    with given_rule(session, (model, options), fields, 1.0) as rule:
        session.options.update({"noprint": True, name: steps})
        selection = Selection(described_model(session), indices(rows, len(rule.steady)), in_logs=False)
        tables = MomentTables.read(selection, session.options, session.M, session.oo, session.output)
        report_conditional_decomposition(rule, shock_draws(session).factor, tables)
        return session.oo.value[name], session.oo.value[f"{name}_ME"]


def UnivariateSpectralDensity(session: Session, model: Value, results: Value, options: Value, listing: Value) -> Value:
    fields = Struct.of(results, "oo_").get("dr")
    with given_rule(session, (model, options, results), fields, 1.0, returned=True) as rule:
        selection = Selection.of(described_model(session), names_in(listing), session.options)
        gain, tolerances = chosen_filter(session.options).gain, Tolerances.read(session.options)
        factor = shock_draws(session).factor
        session.oo["SpectralDensity"] = report_spectra(rule, factor, selection, gain, tolerances, session.output)
        return session.oo.value


def forcst(session: Session, fields: Value, start: Value, horizon: Value, listing: Value, *structs: Value) -> tuple:
    """The path from `start` as [variable, period], and the bands' half-widths. `structs` are M_, oo_ and options_."""
    if len(structs) != 3:
        raise MatlabError("forcst takes dr, y0, the horizon, the variables, M_, oo_ and options_")
    with passed(session, (structs[0], structs[2], structs[1])):
        model, oo = described_model(session), session.oo
        selection = Selection.of(model, names_in(listing), session.options)
        session.M["endo_histval"] = first = sized(start, model.size, "the starting point")
        session.options.update({"loglinear": False, "nograph": True, "order": 1})
        oo.store("dr", fields)
        run(session, "forecast", from_python(selection.names), periods=integer(horizon))
        mean, upper = (
            np.array([oo.vector(f"forecast.{part}.{name}") for name in selection.names]) for part in ("Mean", "HPDsup")
        )
    return np.column_stack([*[first[selection.rows]] * model.maximum_lag, mean]), (upper - mean).T


def subst_auxvar(session: Session, index: Value, shift: Value, model: Value = None) -> str:
    """A variable at a date, by the name that the author gave it: `k(-2)`."""
    require_model(session)
    described = described_model(session)
    name = described.dated_name(int(indices(index, described.size).item()), integer(shift))
    return name.replace("(+", "(") if name.endswith(")") else f"{name}(0)"
