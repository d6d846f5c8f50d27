"""`histval`: the values before the first period."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dynpy.commands.calibration.assignments import missing_values
from dynpy.commands.calibration.layout import describe
from dynpy.commands.calibration.state import Calibration, Dated
from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.messages.diagnostics import Diagnostic, ModelError
from dynpy.messages.wording import listed
from dynpy.model.definition import ModelDefinition
from dynpy.model.discrete import AuxiliaryKind, DiscreteModel
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.syntax.expressions import Name
from dynpy.syntax.statements import AssignmentBlock, Keyworded, ProcessShock, ShocksBlock


def needed_history(model: DiscreteModel) -> list[Dated]:
    """The values up to period 0 that the first period depends on."""
    needed = [(name, 0) for name, lagged in zip(model.declared, model.incidence[0], strict=False) if lagged]
    for auxiliary, lagged in zip(model.auxiliaries, model.incidence[0, len(model.declared) :], strict=True):
        if lagged and auxiliary.origin:
            needed.append((_logged(model).get(auxiliary.origin, auxiliary.origin), auxiliary.shift))
    return [(name, period) for name, period in dict.fromkeys(needed) if name in model.definition.symbols]


def _logged(model: DiscreteModel) -> dict[str, str]:
    """The variable behind each LOG_ variable of `var(log)`."""
    return {a.name: str(a.origin) for a in model.auxiliaries if a.kind is AuxiliaryKind.LOG}


def histval(session: Session, block: AssignmentBlock, options: Options) -> None:
    describe(session, session.model)
    given: dict[Dated, float] = {}
    needed, problems = needed_history(session.model), list[Diagnostic]()
    multipliers = [(session.model.endogenous[index], 0) for index in session.model.multipliers]
    effective = needed + multipliers + _process_states(session.definition)
    for assignment in block.assignments:
        target = assignment.targets[0]
        try:
            name = target if isinstance(target, Name) else Name(target.function, at=target.at)
            if (name.name, 0) not in multipliers:
                session.symbols.require(name, *VARIABLES)
            if name is not target or name.shift > 0:
                raise ModelError(
                    "histval sets period 0 and earlier", target.at, f"write {name.name}(0) or {name.name}(-1)"
                )
            dated = name.name, name.shift
            given[dated] = session.evaluator.number(assignment.value, f"'{name.name}'")
            if given[dated] and dated not in effective:
                message = f"{name.name}({name.shift}) has no effect, since the model does not look back to it"
                session.warn(message, target.at, _how_to_take_effect(session.model, name.name))
        except ModelError as failure:
            problems += failure.diagnostics
    if options.get("all_values_required"):
        problems += missing_values(block, list(map(_shown, needed)), list(map(_shown, given)))
    if problems:
        raise ModelError.of(problems)
    store_history(session, given, block)


def _how_to_take_effect(model: DiscreteModel, name: str) -> str:
    if periods := [dated for dated in needed_history(model) if dated[0] == name]:
        return f"set {listed(map(_shown, periods))}; the period before the first is 0"
    if name in model.declared and model.incidence[2, model.position[name]]:
        return (
            f"if {name} is a stock, and {name}(+1) is chosen today, add 'predetermined_variables {name};' or date it "
            f"one period earlier in every equation; otherwise {name} jumps, so remove this line"
        )
    return f"no equation has {name}(-1), so remove this line, or set the lagged variables that {name} depends on"


def _process_states(definition: ModelDefinition) -> list[Dated]:
    """A persistent process looks back a period, though the equations may not."""
    blocks = (s for s in definition.statements("shocks") if isinstance(s, ShocksBlock))
    return [(v.name, 0) for block in blocks for s in block.shocks if isinstance(s, ProcessShock) for v in s.variables]


def _shown(dated: Dated) -> str:
    return f"{dated[0]}({dated[1]})"


def store_history(session: Session, given: Mapping[Dated, float], statement: Keyworded) -> None:
    """As in Dynare, what is not given is zero."""
    model = session.model
    steady = dict(
        zip(model.endogenous + model.exogenous, [*session.values.steady_state, *session.values.exogenous], strict=True)
    )
    if missing := [
        d for d in needed_history(model) if d not in given and (steady[d[0]] or not session.options.flag("linear"))
    ]:
        message = (
            f"{statement.keyword} leaves out {listed(map(_shown, missing))}, taken as 0 and not as the initval value"
        )
        session.warn(message, statement.at, "give each a value")
    logged = _logged(model)
    if invalid := [d for d in needed_history(model) if d[0] in logged.values() and not given.get(d, 0.0) > 0]:
        message = f"{listed(map(_shown, invalid))} must be positive, since var(log) takes the logarithm"
        raise ModelError(message, statement.at, f"give each a positive value in {statement.keyword}")
    y, x = period_zero(model, given, session.values.parameters)
    shocks, session.states.of(Calibration).history = session.values.count(Kind.EXOGENOUS), given
    session.M.update({"endo_histval": y, "exo_histval": x[:shocks], "exo_det_histval": x[shocks:]})


def period_zero(
    model: DiscreteModel, given: Mapping[Dated, float], parameters: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """y, with its auxiliary variables, and x in period 0."""
    logged = _logged(model)
    y = [given.get((name, 0), 0.0) for name in model.declared]
    x = np.array([given.get((name, 0), 0.0) for name in model.exogenous])
    completed = model.complete(np.array(y + [0.0] * len(model.auxiliaries)), x, parameters)
    for auxiliary, value in zip(model.auxiliaries, completed[len(y) :], strict=True):
        if auxiliary.is_link and (name := logged.get(str(auxiliary.origin))):
            level = given.get((name, auxiliary.shift), 0.0)
            y.append(np.log(level) if level > 0 else 0.0)
        elif auxiliary.is_link:
            y.append(given.get((str(auxiliary.origin), auxiliary.shift), 0.0))
        elif auxiliary.kind is AuxiliaryKind.MULTIPLIER:
            y.append(given.get((auxiliary.name, 0), 0.0))
        else:
            y.append(value if auxiliary.origin and np.isfinite(value) else 0.0)
    return np.array(y), x
