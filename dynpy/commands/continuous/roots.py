"""`check` in continuous time."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dynpy.commands.catalog.spec import Options
from dynpy.commands.continuous.scenario import workspace
from dynpy.commands.continuous.steady import update_steady_state
from dynpy.commands.runtime.session import Session
from dynpy.continuous.diagnosis import saddle_doubts
from dynpy.continuous.roots import linear_roots
from dynpy.messages.diagnostics import locate
from dynpy.report.tables import Table
from dynpy.syntax.statements import Command


def check(session: Session, command: Command, _: Options) -> None:
    """The roots at the steady state that the path is headed for. With a `stoch_simul`, as that will find them."""
    steady = update_steady_state(session, command)
    if session.definition.statements("stoch_simul"):
        from dynpy.commands.continuous.stochastic.solving import roots_and_doubts

        roots, doubts = roots_and_doubts(session, steady)
    else:
        roots = linear_roots(workspace(session.program).model, steady, session.values.parameters)
        doubts = list(saddle_doubts(roots))
    values = np.column_stack([roots.values.real, roots.values.imag])
    table = session.output.tables["roots"] = Table(range(1, len(values) + 1), ["real", "imaginary"], values, "root")
    session.oo["dr.eigval"] = roots.values
    if session.output.prints:
        session.console.table("Roots:", table, ".6g")
        session.console.line(f"\nThe model has {roots.verdict()}.")
        if roots.neutral:
            session.console.line(f"Roots on the imaginary axis, counted as stable: {roots.neutral}.")
    for doubt in doubts:
        session.console.warn(replace(doubt, location=locate(command.at), severity="warning"))
