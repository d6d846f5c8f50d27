"""`occbin_constraints`, `shocks(surprise)` and `occbin_setup`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.session import Session
from dynpy.commands.runtime.structs import Struct, struct_column
from dynpy.commands.shocks.plain_blocks import plain_schedule
from dynpy.commands.stochastic.dr_struct import ordering_fields
from dynpy.discrete.perturbation.derivatives import derivatives_of
from dynpy.messages.diagnostics import ModelError, Place
from dynpy.model.definition import ModelDefinition
from dynpy.model.regime_conditions import Constraint, read_constraints
from dynpy.model.symbols import Kind
from dynpy.numerics.matrices.arrays import check_size
from dynpy.syntax.statements import Keyworded, ShocksBlock, regime_switch

_FORESIGHT = ("simul", "perfect_foresight_setup", "perfect_foresight_with_expectation_errors_setup")


@dataclass
class OccBin:
    unused_block: Place = None  # a shocks(surprise) block that no occbin_setup has followed yet
    graphs: int = 0  # of occbin_graph, to number their files
    charts: int = 0  # of occbin.make_chart


def constraints_of(definition: ModelDefinition) -> list[Constraint]:
    if constraints := read_constraints(definition):
        return constraints
    hint = "add a block such as: occbin_constraints; name 'zlb'; bind r <= 0; end;"
    raise ModelError("OccBin needs an occbin_constraints block", hint=hint)


def switch_places(definition: ModelDefinition) -> np.ndarray:
    """Of each constraint's parameter, in `M_.params`."""
    return np.array([definition.symbols.index(regime_switch(c.name)) for c in constraints_of(definition)])


def occbin_constraints(session: Session, _: Keyworded, __: Options) -> None:
    places = switch_places(session.definition)
    session.M["occbin"] = {"constraint_nbr": len(places), "pswitch": places[None, :] + 1}
    if session.oo.get("dr") is None:
        session.oo["dr"] = ordering_fields(derivatives_of(described_model(session)).variables)


def surprise_shocks(session: Session, block: ShocksBlock, options: Options) -> None:
    if "learnt_in" in options:
        hint = "keep surprise for occbin_solver, or learnt_in for perfect foresight with expectation errors"
        raise ModelError("a shocks block cannot have both surprise and learnt_in", block.at, hint)
    schedule = plain_schedule(block, Kind.EXOGENOUS, session.evaluator)
    records = [] if options.get("overwrite") else session.M.records("surprise_shocks")
    for item in sorted(schedule, key=lambda item: session.symbols.index(item.name)):
        value = item.values if np.ptp(item.values) else item.values[0]
        records.append(
            {"exo_id": session.symbols.index(item.name) + 1, "periods": item.periods[None, :], "value": value}
        )
    session.M.store("surprise_shocks", struct_column(records))
    session.states.of(OccBin).unused_block = block.at
    if not session.definition.statements("occbin_setup"):
        hint = "add occbin_setup and occbin_solver; for perfect foresight use shocks(learnt_in=N)"
        session.warn("only OccBin reads shocks(surprise), so this block has no effect", block.at, hint)


def occbin_setup(session: Session, statement: Keyworded, options: Options) -> None:
    occbin_constraints(session, statement, options)
    session.states.of(OccBin).unused_block = None
    if session.options.get("occbin.simul.endo_init") is None:
        session.options["occbin.simul.endo_init"] = np.zeros(described_model(session).size)
    if records := session.M.records("surprise_shocks"):
        sequence = _sequence(records, session.values.count(Kind.EXOGENOUS))
        used = np.flatnonzero(sequence.any(axis=0) | ~sequence.any())
        session.options.update({"occbin.simul.SHOCKS": sequence[:, used], "occbin.simul.exo_pos": used[None, :] + 1})


def _sequence(records: list[dict], count: int) -> np.ndarray:
    """[period, shock] from `M_.surprise_shocks`, which MATLAB lines may have changed. A later entry wins."""
    entries = []
    for number, record in enumerate(records, 1):
        entry = Struct.of(record, f"M_.surprise_shocks({number})")
        column, periods, values = entry.whole("exo_id", 1) - 1, entry.vector("periods"), entry.vector("value")
        if column >= count or not periods.size or values.size not in (1, periods.size) or not (periods >= 1).all():
            raise ModelError(f"{entry.name} does not describe a shock", hint="check its exo_id, periods and value")
        check_size(periods.max() * count, "the surprise shocks", "use earlier periods")
        entries.append((periods.astype(int) - 1, column, values))
    sequence = np.zeros((max(rows.max() for rows, _, _ in entries) + 1, count))
    for rows, column, values in entries:
        sequence[rows, column] = values
    return sequence


def inspect(session: Session, statement: Keyworded, _: Options) -> None:
    """What the solver would leave out in silence."""
    if not session.prepared:
        return
    constraints_of(session.definition)
    if block := session.states.of(OccBin).unused_block:
        message = "occbin_solver does not see this block, since no occbin_setup follows it"
        session.warn(message, block, "put occbin_setup; between the block and the solver")
    elif session.M.get("det_shocks") is not None and not session.definition.statements(*_FORESIGHT):
        message = "occbin_solver ignores the periods and values of a plain shocks block"
        session.warn(message, statement.at, "write shocks(surprise); above them")
    if session.M.get("endo_histval") is not None and not session.options.vector("occbin.simul.endo_init").any():
        hint = "set options_.occbin.simul.endo_init to the deviations from the steady state, after occbin_setup"
        session.warn("occbin_solver starts at the steady state and, as in Dynare, ignores histval", statement.at, hint)
