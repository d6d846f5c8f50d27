"""The names under which Dynare 3 left its results. Like `y_e`, each has a value only where code would fail without."""

from __future__ import annotations

from dynpy.commands.runtime.session import Session
from dynpy.matlab.arrays import char_matrix, text, texts
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Value, from_python
from dynpy.messages.diagnostics import did_you_mean
from dynpy.model.symbols import Kind

DYNARE3_NAMES = ("y_", "ys_", "ex_", "exe_", "lgy_", "lgx_")
_ORDER = "is Dynare 3's name for a result; its variables are in the order of lgy_ and lgx_, that of their declaration"


def offer_dynare3_names(session: Session) -> None:
    variables, shocks = (session.symbols.names(kind) for kind in (Kind.ENDOGENOUS, Kind.EXOGENOUS))
    oo, count = session.oo, len(variables)
    numbers = {"y_": oo.matrix("endo_simul")[:count], "ys_": oo.matrix("steady_state")[:count]}
    numbers |= {"ex_": oo.matrix("exo_simul"), "exe_": oo.matrix("exo_steady_state")}
    values = from_python(numbers) | {"lgy_": char_matrix(variables), "lgx_": char_matrix(shocks)}
    standby, interpreter = session.result_variables.standby, session.interpreter
    standby.offer(values.items())

    def warn(name: str) -> None:
        if name in numbers:
            interpreter.warn_once(f"{name} {_ORDER}", "find rows by name, with var_index, and not by number")

    standby.on_take = warn
    interpreter.functions["var_index"] = lambda _, arguments, nargout: [_index(arguments, values["lgy_"])]


def _index(arguments: list[Value], names: Value) -> float:
    known, (wanted,) = [name.strip() for name in texts(names)], map(text, arguments)
    if wanted.strip() not in known:
        raise MatlabError(f"'{wanted}' is not an endogenous variable", did_you_mean(wanted, known))
    return known.index(wanted.strip()) + 1.0
