"""`shocks`, `mshocks`, `Sigma_e` and `varobs`."""

from __future__ import annotations

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.runtime.evaluator import Evaluator
from dynpy.commands.runtime.session import Session
from dynpy.commands.shocks import covariance, skewness
from dynpy.commands.shocks.inputs import declared_processes, learnt_news, scheduled_shocks
from dynpy.commands.shocks.scheduled import LEVEL, TIMES_INITIAL, TIMES_STEADY_STATE
from dynpy.messages.diagnostics import Diagnostic, ModelError, UnsupportedError
from dynpy.model.schedule import ScheduledValues, read_schedule
from dynpy.model.symbols import FORCING, Kind
from dynpy.syntax.statements import (
    AssignmentBlock,
    Command,
    CovarianceMatrix,
    MomentShock,
    PeriodShock,
    ProcessShock,
    ShocksBlock,
    SkewShock,
)


def shocks(session: Session, block: ShocksBlock, options: Options) -> None:
    multiplicative, overwrite = block.keyword == "mshocks", bool(options.get("overwrite"))
    scheduled = scheduled_shocks(session)
    if overwrite:
        scheduled.clear()
        if not multiplicative:
            covariance.clear(session.M, session.values.count(Kind.EXOGENOUS))
    problems: list[Diagnostic] = []
    schedule: list[ScheduledValues] = []
    moments: list[MomentShock] = []
    skews: dict[skewness.Triple, float] = {}
    for shock in block.shocks:
        try:
            if isinstance(shock, PeriodShock):
                schedule += _read_periods(shock, session.evaluator)
            elif multiplicative:
                raise ModelError("mshocks takes only periods and values", shock.at, "move this to a shocks block")
            elif isinstance(shock, MomentShock):
                moments.append(shock)
            elif isinstance(shock, SkewShock):
                skews |= skewness.skewness_entry(shock, session.evaluator)
            elif not isinstance(shock, ProcessShock):
                raise UnsupportedError("dynpy does not do this kind of shock", shock.at)
        except ModelError as failure:
            problems += failure.diagnostics
    scheduled.add(schedule, _meaning_of_values(block, options))
    if skews:
        skewness.store_skewness(session.M, skews)
    if not multiplicative:
        has_steady_state = "steady_state" in session.output.tables
        processes = declared_processes(session)
        problems += processes.apply_block(block.shocks, session.evaluator, overwrite, has_steady_state)
    problems += covariance.apply_moments(moments, session.M, session.definition, session.evaluator, session.warn)
    if problems:
        raise ModelError.of(problems)


def learnt_shocks(session: Session, block: ShocksBlock, options: Options) -> None:
    kind, overwrite = _meaning_of_values(block, options), bool(options.get("overwrite"))
    learnt_news(session).add_shocks(block, options["learnt_in"], kind, overwrite, session.evaluator)


def learnt_endval(session: Session, block: AssignmentBlock, options: Options) -> None:
    learnt_news(session).add_terminal_values(block, options["learnt_in"], session.evaluator)


def sigma_e(session: Session, statement: CovarianceMatrix) -> None:
    covariance.set_matrix(statement, session.M, session.evaluator)


def varobs(session: Session, command: Command, _: Options) -> None:
    observed = covariance.observed_names(session.definition)
    numbers = [session.symbols.index(name) + 1 if name in session.symbols else 0 for name in observed]
    session.options["varobs"] = np.array([observed], dtype=object)
    session.options["varobs_id"] = np.array([numbers])


def _meaning_of_values(block: ShocksBlock, options: Options) -> str:
    if options.get("relative_to_initval"):
        return TIMES_INITIAL
    return TIMES_STEADY_STATE if block.keyword == "mshocks" else LEVEL


def _read_periods(shock: PeriodShock, evaluator: Evaluator) -> list[ScheduledValues]:
    evaluator.symbols.require(shock.variable, *FORCING)
    if shock.operation != "values":
        raise ModelError(f"'{shock.operation}' needs shocks(learnt_in=N) with N above 1", shock.at, "write 'values'")
    return read_schedule(shock, evaluator.scope.evaluate, takes_dates=True)
