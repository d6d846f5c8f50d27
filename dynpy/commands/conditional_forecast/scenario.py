"""`conditional_forecast_paths`, and the shocks that `conditional_forecast` pairs with its variables."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.names import places
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct
from dynpy.commands.shocks.plain_blocks import plain_schedule
from dynpy.discrete.perturbation.conditional_forecast import Targets
from dynpy.matlab.value_types import from_python
from dynpy.messages.diagnostics import ModelError
from dynpy.messages.wording import listed
from dynpy.model.discrete import DiscreteModel
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import check_size
from dynpy.syntax.statements import Keyworded, ShocksBlock

DEFAULT_PERIODS = 40
_BLOCK = "conditional_forecast_paths"
_VARIABLES, _PATHS = "constrained_vars_", "constrained_paths_"  # Dynare keeps them in the workspace


def conditional_forecast_paths(session: Session, block: ShocksBlock, _: Options) -> None:
    """Each block replaces the one before."""
    schedule = plain_schedule(block, Kind.ENDOGENOUS, session.evaluator)
    names = sorted({item.name for item in schedule}, key=session.symbols.index)
    length = max((int(item.periods[-1]) for item in schedule), default=0)
    check_size(length * len(names), "the given paths", "use earlier periods")
    paths = np.full((len(names), length), np.nan)
    for item in schedule:
        paths[names.index(item.name), item.periods - 1] = item.values
    for name, given in zip(names, ~np.isnan(paths), strict=True):
        if not given[: given.sum()].all():
            message = f"'{name}' has no value in period {given.argmin() + 1}, so it is left free there and not set to 0"
            session.warn(message, block.at, "give it a value in every period up to its last, if you mean to hold it")
    session.variables[_VARIABLES] = from_python(np.array([session.symbols.index(name) + 1 for name in names]))
    session.variables[_PATHS] = from_python(paths)


def read_targets(model: DiscreteModel, workspace: Struct, options: Options) -> Targets:
    """The variables, in the order of their declaration, are paired with the shocks in the order of the option."""
    variables, values = workspace.vector(_VARIABLES) - 1, workspace.matrix(_PATHS).T
    if not variables.size:
        raise ModelError("there are no paths to condition on", hint="put a conditional_forecast_paths block above")
    if values.shape[1:] != variables.shape or not np.isin(variables, range(model.size)).all():
        message = f"{_PATHS} needs one row for each variable in {_VARIABLES}"
        raise ModelError(message, hint="check the MATLAB line that last set them")
    names = [model.endogenous[int(index)] for index in variables]
    shocks = model.definition.symbols.names(Kind.EXOGENOUS)
    instruments = places(options.get("controlled_varexo", ()), shocks, "a varexo, as controlled_varexo needs")
    if len(instruments) != len(names):
        message = f"the paths of {listed(names)} need {len(names)} controlled shock(s), not {len(instruments)}"
        raise ModelError(message, hint="list one shock for each variable, as in controlled_varexo=(e, u)")
    if len(values) > (periods := options.get("periods", DEFAULT_PERIODS)):
        message = f"the paths run to period {len(values)}, beyond the forecast's {periods}"
        raise ModelError(message, hint=f"write periods={len(values)} or more")
    return Targets(variables.astype(np.intp), instruments, values)


def inspect(session: Session, _: Keyworded, options: Options) -> None:
    if session.prepared and (_PATHS in session.variables or not session.definition.statements(_BLOCK)):
        read_targets(session.model, Struct.of(session.variables, "workspace"), options)
