"""Functions that read or set one value, and those that describe Dynare."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import names_in, require_model
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.matlab import library
from dynpy.matlab.arrays import describe, is_number, is_text, numbers, scalar, text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.time_series import Date
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import did_you_mean
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import FORCING, Kind, SymbolTable


def _place(name: Value, known: Sequence[str], what: str) -> int:
    wanted = text(name).strip()
    if wanted not in known:
        raise MatlabError(f"'{wanted}' is not {what}", did_you_mean(wanted, known))
    return known.index(wanted)


def _parameter(symbols: SymbolTable, name: Value) -> str:
    known = symbols.names(Kind.PARAMETER)
    return known[_place(name, known, "a parameter")]


def _shock(symbols: SymbolTable, name: Value) -> int:
    return _place(name, symbols.names(Kind.EXOGENOUS), "a varexo")


def set_param_value(session: Session, name: Value, value: Value) -> None:
    parameter = _parameter(session.symbols, name)
    if not is_number(value) or numbers(value).size != 1 or numbers(value).imag.any():
        raise MatlabError(f"'{parameter}' must be one real number, not {describe(value)}")
    if parameter in session.settings.parameters:
        session.interpreter.warn_once(f"set_param_value leaves '{parameter}' at the value given for this run")
    else:
        session.values[parameter] = numbers(value).real.item()
        session.variables[parameter] = session.values[parameter]


def get_param_by_name(session: Session, name: Value) -> float:
    return session.values[_parameter(session.symbols, name)]


def set_shock_stderr_value(session: Session, name: Value, value: Value) -> None:
    covariance, shock = session.M.matrix("Sigma_e"), _shock(session.symbols, name)
    covariance[shock, shock] = scalar(value) ** 2
    session.M["Sigma_e"] = covariance


def get_shock_stderr_by_name(session: Session, name: Value) -> float:
    return float(np.sqrt(np.diag(session.M.matrix("Sigma_e"))[_shock(session.symbols, name)]))


def _rows(model: DiscreteModel, names: Sequence[Value]) -> list[int]:
    return [_place(name, model.endogenous, "an endogenous variable") for name in names]


def get_mean(session: Session, *inputs: Value) -> Value:
    """The steady state. After the names, '2' adds half of `ghs2`, and the number 2 asks for `oo_.mean` instead."""
    require_model(session)
    last, oo, model = inputs[-1] if inputs else "", session.oo, described_model(session)
    if not is_text(last) and scalar(last) != 1:
        listed = names_in(oo.get("var_list"))
        return oo.vector("mean")[[_place(name, listed, "in the last stoch_simul") for name in inputs[:-1]], None]
    has_order = not is_text(last) or text(last).isdigit()
    rows = _rows(model, inputs[:-1] if has_order else inputs)
    if has_order and is_text(last) and text(last) != "1":
        return _with_risk(oo, model, text(last))[rows, None]
    if session.settings.compat > 5 and oo.get("dr.ys") is not None:
        return oo.vector("dr.ys", model.size)[rows, None]
    from dynpy.commands.steady_state.inputs import model_solver
    from dynpy.model.failures import or_raise

    return or_raise(model_solver(session, model).steady_state()).y[rows, None]


def _with_risk(oo: Struct, model: DiscreteModel, order: str) -> np.ndarray:
    if order != "2":
        raise MatlabError(f"get_mean has no order {order}", "use '1' or '2', or read oo_.mean")
    if oo.get("dr.ghs2") is None:
        raise MatlabError("get_mean at order 2 needs a second-order rule", "run stoch_simul(order=2) first")
    declared = np.argsort(oo.vector("dr.order_var", model.size))
    return oo.vector("dr.ys", model.size) + oo.vector("dr.ghs2", model.size)[declared] / 2


def get_irf(session: Session, shock: Value, *names: Value) -> Value:
    """A column for each variable, by default all that responded: its steady state, then its level in each period."""
    known, ending = list(session.oo.get("irfs") or ()), f"_{text(shock).strip()}"
    if not names:
        responded = [key.removesuffix(ending) for key in known if key.endswith(ending)]
        names = tuple(name for name in responded if name in session.M.texts("endo_names"))
        if not names:
            raise MatlabError(f"oo_.irfs has no responses to '{text(shock)}'", "run stoch_simul with irf above 0")
    keys = [known[_place(text(name).strip() + ending, known, "in oo_.irfs")] for name in names]
    responses = np.array([[0, *session.oo.vector(f"irfs.{key}")] for key in keys]).T
    require_model(session)
    steady = session.values.with_process_states(session.values.steady_state)
    return responses + steady[_rows(described_model(session), names)]


def send_endogenous_variables_to_workspace(session: Session) -> None:
    session.variables.update(
        zip(session.M.texts("endo_names"), map(from_python, session.oo.matrix("endo_simul")), strict=False)
    )


def send_exogenous_variables_to_workspace(session: Session) -> None:
    rows = (from_python(path[None, :]) for path in session.oo.matrix("exo_simul").T)
    session.variables.update(zip(session.symbols.names(*FORCING), rows, strict=False))


def send_irfs_to_workspace(session: Session) -> None:
    session.variables.update(
        {key: from_python(session.oo.vector(f"irfs.{key}")) for key in session.oo.get("irfs") or ()}
    )


def varlist_indices(_: Session, wanted: Value, listing: Value) -> tuple:
    known, names = names_in(listing), names_in(wanted)
    names = names or known
    distinct = list(dict.fromkeys(names))
    places = [_place(name, known, "in the list") for name in distinct]
    return (
        np.array(places)[:, None] + 1.0,
        len(places),
        np.array([names.index(name) for name in distinct])[:, None] + 1.0,
    )


def dynare_version(session: Session) -> Value:
    return session.M.get("dynare_version")


def ver_less_than(_: Session, first: Value, second: Value) -> bool:
    one, other = ([int(part) for part in re.findall(r"\d+", text(version))] for version in (first, second))
    return one + [0] * len(other) < other + [0] * len(one)


def set_dynare_threads(_: Session, *settings: Value) -> None:
    """Threads change no number."""


def warning_config(_: Session) -> None:
    """dynpy's warnings are always on."""


def set_default_option(session: Session, struct: Value, field: Value, default: Value) -> Value:
    return struct if Struct.of(struct, "options").get(text(field)) is not None else struct | {text(field): default}


def dseries(session: Session, data: Value = None, *rest: Value) -> Value:
    """From a data file. The built-in function takes everything else."""
    if not is_text(data) or Date.parse_period_or_day(text(data)):
        built_in = library.find("dseries")
        assert built_in
        return built_in(session.interpreter, [] if data is None else [data, *rest], 1)[0]
    from dynpy.commands.data.files import find_data_file, read_dseries

    if len(rest) > 1:
        raise MatlabError("dseries takes a file and at most its first date", "rename the variables afterwards")
    files = session.interpreter.files
    path = files.find(text(data)) or find_data_file(text(data), [*files.folders(), *session.program.input_folders])
    return read_dseries(path, session.host, *rest)
