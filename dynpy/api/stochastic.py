"""`Model.stoch_simul`, and the impulse responses of `Results`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from dynpy.api.arguments import known_name, whole_number
from dynpy.commands.replay import file_options, python_options
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.names import listed_names
from dynpy.commands.runtime.session import Session
from dynpy.commands.stochastic.solving import solve_rule
from dynpy.commands.stochastic.state import ResponseAxes
from dynpy.commands.stochastic.stoch_simul import keep_special_options, report
from dynpy.model.failures import or_raise
from dynpy.model.symbols import Kind
from dynpy.numerics.normal_draws import seeded
from dynpy.report.figures import Chart, Panel
from dynpy.report.tables import Table

if TYPE_CHECKING:
    import pandas

_MOST_PANELS = 25


def run_stoch_simul(session: Session, variables: Sequence[str], seed: int | None, options: dict[str, Any]) -> None:
    given = python_options(session.program, "stoch_simul", options)
    chosen = file_options(session.program, "stoch_simul") | given | {"noprint": True, "nograph": True}
    chosen.pop("print", None)
    keep_special_options(session, runner.keep_options(session, session.program.backend.commands["stoch_simul"], chosen))
    if seed is not None:
        session.host.random = seeded(whole_number(seed, "seed", 0))
    continuous = session.definition.file.continuous
    known = session.symbols.names(Kind.ENDOGENOUS) if continuous else session.model.endogenous
    names = [known_name(name, known, "a variable") for name in variables]
    first = session.definition.statements("stoch_simul", "ramsey_policy", "discretionary_policy", "osr")[:1]
    names = names or [name for statement in first for name in listed_names(statement)]
    if continuous:
        from dynpy.commands.continuous.stochastic import solving, stoch_simul

        solving.keep_flows(session, chosen)
        stoch_simul.report(session, or_raise(solving.solve_rule(session)), names)
        return
    report(session, or_raise(solve_rule(session)), names)
    if session.model.planner:
        from dynpy.commands.policy.welfare import add_welfare

        add_welfare(session)


def response_frame(axes: ResponseAxes, table: Table) -> pandas.DataFrame:
    import pandas

    frame = table.frame()
    frame.columns = pandas.MultiIndex.from_product(axes, names=("shock", "variable"))
    return frame


def response_chart(axes: ResponseAxes, table: Table, variables: Sequence[str] | None) -> Chart:
    """A panel for each variable, with a line for each shock."""
    shocks, names = axes
    responses = table.values.T.reshape(len(shocks), len(names), -1)
    chosen = [known_name(name, names, "a variable with responses") for name in variables or names[:_MOST_PANELS]]
    lines = (dict(zip(shocks, responses[:, names.index(name)], strict=True)) for name in chosen)
    return Chart(
        [Panel(name, table.rows, line, 0.0) for name, line in zip(chosen, lines, strict=True)], x_label=table.index
    )
