"""Dynare's functions for estimates and draws."""

from __future__ import annotations

import numpy as np

from dynpy.commands.estimation.posterior.by_parameter import MixedTable, labels
from dynpy.commands.estimation.posterior.functions import estimated_parameters, plot_chains, with_estimates
from dynpy.commands.reporting.latex import write_parts
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.estimation.parameters import Target
from dynpy.matlab.arrays import numbers, texts
from dynpy.matlab.errors import MatlabError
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


def set_all_parameters(session: Session, values: Value, estimated: Value, model: Value) -> Value:
    parameters, x = estimated_parameters(session), numbers(values).real.ravel()
    if len(x) != len(parameters):
        raise MatlabError(f"{len(parameters)} parameters are estimated, and the vector has {len(x)} values")
    return with_estimates(model, parameters, x)


def set_parameters(session: Session, values: Value) -> None:
    session.globals["M_"] = set_all_parameters(session, values, None, session.M.value)


def write_latex_prior_table(session: Session) -> None:
    if not (parameters := [one for one in estimated_parameters(session) if one.prior]):
        session.interpreter.warn("no table of priors is written, since no estimated_params block above gives any")
        return
    trunc, priors = session.options.number("prior_trunc"), [one.prior for one in parameters if one.prior]
    cells = [[p.shape, p.mean, p.mode, p.std, *p.bounds(trunc), *p.quantile(np.array([0.05, 0.95]))] for p in priors]
    columns = ["Distribution", "Mean", "Mode", "Std. dev.", "Lower bound", "Upper bound", "5%", "95%"]
    table = MixedTable(labels(parameters), columns, np.array(cells, dtype=object), "Parameter")
    formulas = {name: symbol.tex_name for name, symbol in session.symbols.items()}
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
