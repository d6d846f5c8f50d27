"""Dynare's functions for estimates and draws."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.posterior.by_parameter import MixedTable, Parameters, labels
from dynpy.commands.estimation.posterior.functions import estimated_parameters, plot_chains, with_estimates
from dynpy.commands.reporting.latex import write_parts
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.parameters import EstimatedParameter, Target
from dynpy.estimation.sampling.summaries import best_bandwidth, kernel_density
from dynpy.matlab.arrays import EMPTY, numbers, scalar, texts
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.value_types import Value, from_python
from dynpy.report.latex_table import latex_table

_KINDS = {
    "DeepParameter": (Target.PARAMETER,),
    "StructuralShock": (Target.SHOCK_DEVIATION, Target.SHOCK_CORRELATION),
    "MeasurementError": (Target.ERROR_DEVIATION, Target.ERROR_CORRELATION),
}


def get_posterior_parameters(session: Session, kind: Value, *others: Value) -> Value:
    """`others` may be M_, estim_params_, oo_ and options_, then the start of the field's name, such as 'mle_'."""
    oo = Struct.of(others[2], "oo_") if len(others) > 2 else session.oo
    start = others[-1] if others and isinstance(others[-1], str) else "posterior_"
    paths = [f"{start}{''.join(texts(kind))}.{one.target.value}.{one.field}" for one in estimated_parameters(session)]
    if missing := [path for path in paths if oo.get(path) is None]:
        hint = "'mean' and 'median' need an estimation with mh_replic above 0, and 'mode' one with priors"
        raise MatlabError(f"there is no oo_.{missing[0]}", hint)
    return from_python(np.array(list(map(oo.number, paths))))


def get_smooth(session: Session, *names: Value) -> Value:
    return _series(session.oo, ("SmoothedVariables", "SmoothedShocks"), names)


def get_update(session: Session, *names: Value) -> Value:
    return _series(session.oo, ("UpdatedVariables",), names)


def _series(oo: Struct, fields: tuple[str, ...], names: tuple[Value, ...]) -> Value:
    """A column for each name. After chains, the posterior means."""
    columns = []
    for name in (one for given in names for one in texts(given)):
        paths = (path for field in fields for path in (f"{field}.Mean.{name}", f"{field}.{name}"))
        if not (path := next((path for path in paths if oo.get(path) is not None), None)):
            raise MatlabError(f"there is no '{name}' in oo_.{fields[0]}", "run the smoother first")
        columns.append(oo.vector(path))
    return from_python(np.column_stack(columns))


def mh_optimal_bandwidth(session: Session, data: Value, count: Value, rule: Value, kernel: Value) -> float:
    if scalar(rule) < 0:
        raise unsupported("a plug-in bandwidth", "pass 0 for the rule of thumb, or the bandwidth itself")
    return scalar(rule) or best_bandwidth(_sample(data, kernel))


def kernel_density_estimate(
    session: Session, data: Value, points: Value, count: Value, bandwidth: Value, kernel: Value
) -> tuple[Value, ...]:
    if not (4 <= scalar(points) <= 2**16 and scalar(bandwidth) > 0):
        raise MatlabError("the density needs from 4 to 65,536 points, and a positive bandwidth")
    return tuple(map(from_python, kernel_density(_sample(data, kernel), scalar(bandwidth), int(scalar(points))).T))


def _sample(data: Value, kernel: Value) -> np.ndarray:
    if texts(kernel) != ["gaussian"]:
        raise unsupported("a kernel other than the normal density", "pass 'gaussian'")
    return numbers(data).real.ravel()


def parameters_in(session: Session, estimated: Value) -> Parameters:
    """Those of an `estim_params_`, which a script may have loaded from a file."""
    before = session.globals.get("estim_params_", EMPTY)
    session.globals["estim_params_"] = estimated if isinstance(estimated, dict) else before
    try:
        return estimated_parameters(session)
    finally:
        session.globals["estim_params_"] = before


def get_all_parameters(session: Session, estimated: Value, model: Value) -> Value:
    M = Struct.of(model, "M_")

    def value(one: EstimatedParameter) -> float:
        if one.target is Target.PARAMETER:
            return M.vector("params")[one.places[0]]
        covariance = M.matrix("Sigma_e" if one.target in _KINDS["StructuralShock"] else "H")
        first, last = one.places[0], one.places[-1]
        deviations = np.sqrt(covariance.diagonal())
        return deviations[first] if first == last else covariance[first, last] / deviations[first] / deviations[last]

    return from_python(np.array(list(map(value, parameters_in(session, estimated)))))


def set_all_parameters(session: Session, values: Value, estimated: Value, model: Value) -> Value:
    parameters, x = parameters_in(session, estimated), numbers(values).real.ravel()
    if len(x) != len(parameters):
        raise MatlabError(f"{len(parameters)} parameters are estimated, and the vector has {len(x)} values")
    return with_estimates(model, parameters, x)


def set_parameters(session: Session, values: Value) -> None:
    session.globals["M_"] = set_all_parameters(session, values, None, session.M.value)


def prior_table(session: Session) -> MixedTable:
    parameters = estimated_parameters(session)
    trunc, priors = session.options.number("prior_trunc"), [one.prior for one in parameters if one.prior]
    cells = [[p.shape, p.mean, p.mode, p.std, *p.bounds(trunc), *p.quantile(np.array([0.05, 0.95]))] for p in priors]
    columns = ["Distribution", "Mean", "Mode", "Std. dev.", "Lower bound", "Upper bound", "5%", "95%"]
    return MixedTable(labels(parameters), columns, np.array(cells, dtype=object), "Parameter")


def write_latex_prior_table(session: Session) -> None:
    if not any(one.prior for one in estimated_parameters(session)):
        session.interpreter.warn("no table of priors is written, since no estimated_params block above gives any")
        return
    table, formulas = prior_table(session), {name: symbol.tex_name for name, symbol in session.symbols.items()}
    write_parts(session, {f"{session.program.name}_priors_table": latex_table("Priors", table, ".4f", formulas)})


def generate_trace_plots(session: Session, chains: Value) -> None:
    plot_chains(session, _chain_numbers(chains), range(len(estimated_parameters(session)) + 1))


def trace_plot(
    session: Session, options: Value, M: Value, estimated: Value, kind: Value, chains: Value, *names: Value
) -> None:
    plot_chains(session, _chain_numbers(chains), [place_of(session, kind, names)])


def mh_autocorrelation_function(
    session: Session, options: Value, M: Value, estimated: Value, kind: Value, chain: Value, *names: Value
) -> None:
    plot_chains(session, _chain_numbers(chain), [place_of(session, kind, names)], autocorrelation=True)


def _chain_numbers(chains: Value) -> list[int]:
    return [int(number) for number in numbers(chains).real.ravel()]


def place_of(session: Session, kind: Value, names: tuple[Value, ...]) -> int:
    parameters, chosen = estimated_parameters(session), "".join(texts(kind))
    if chosen == "PosteriorDensity":
        return len(parameters)
    if chosen not in _KINDS:
        raise MatlabError(f"'{chosen}' is not a kind of estimate", f"write {', '.join(_KINDS)} or PosteriorDensity")
    wanted = sorted(name for given in names for name in texts(given))
    for place, one in enumerate(parameters):
        if one.target in _KINDS[chosen] and sorted(one.names) == wanted:
            return place
    raise MatlabError(f"no {chosen} '{', '.join(wanted)}' is estimated", "use a name from estimated_params")
