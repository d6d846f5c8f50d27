"""`dynpy.run` and what it returns."""

from __future__ import annotations

import html
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.api.arguments import known_name, settings_for
from dynpy.api.plotting import plot_chart
from dynpy.commands.runtime.session import Session
from dynpy.matlab import objects
from dynpy.matlab.value_types import Object, StructArray
from dynpy.messages.diagnostics import UsageError
from dynpy.model.symbols import Kind
from dynpy.numerics.threads import one_thread
from dynpy.report.console import Console
from dynpy.report.figures import Chart, column_panels
from dynpy.report.tables import Table
from dynpy.workflows.scripts.entry import find_model_or_script, run_model_or_script

if TYPE_CHECKING:
    import pandas


@one_thread()
def run(
    path: str | os.PathLike[str],
    *options: str,
    parameters: Mapping[str, float] | None = None,
    compat: int = 6,
    quiet: bool = False,
    save: bool = True,
) -> Results:
    """Run a model file's commands, as `dynpy MODEL.mod` does, or a script that calls `dynare`.

    `options` are Dynare's: "nograph", "-Dn=3". Each of `parameters` replaces the file's assignments to it.
    `quiet` prints only warnings, and `save=False` writes no results, figures or log.
    """
    settings = replace(settings_for(options, parameters, compat), save=save)
    session = run_model_or_script(find_model_or_script(os.fspath(path)), settings, Console(quiet=quiet))
    if session is None:
        raise UsageError("onlymacro and onlyjson leave no results to return", hint="use them on the command line")
    return Results(session)


class Results:
    """What a run or a solve computed, as pandas tables. Where a command ran twice, its last result stands."""

    def __init__(self, session: Session) -> None:
        self._session = session

    @cached_property
    def tables(self) -> dict[str, pandas.DataFrame]:
        """Every table, under the name of its CSV file."""
        return {name: table.frame() for name, table in self._session.output.tables.items()}

    @property
    def parameters(self) -> pandas.Series:
        session = self._session
        table = Table(session.symbols.names(Kind.PARAMETER), ["value"], session.values.parameters[:, None], "parameter")
        return table.frame()["value"]

    @property
    def steady_state(self) -> pandas.Series:
        return self._table("steady_state", "steady").frame()["steady_state"]

    @property
    def path(self) -> pandas.DataFrame:
        """The simulated path, with a row for each period or time and a column for each variable."""
        return self._table("path", "perfect_foresight_solver or simulate").frame()

    def __call__(self, times: float | Sequence[float] | np.ndarray) -> pandas.Series | pandas.DataFrame:
        """A continuous-time path, or else the impulse responses, at any time or with a row for each of several."""
        from dynpy.api.continuous import dense_output

        return dense_output(self._session, times)

    @property
    def decision_rule(self) -> pandas.DataFrame:
        """A column for each variable, and a row for each term of its polynomial in the states and shocks."""
        return self._table("decision_rule", "stoch_simul").frame()

    @property
    def moments(self) -> pandas.DataFrame:
        """A row for each variable. Correlations and variance decompositions are in `tables`."""
        return self._table("moments", "stoch_simul without nomoments").frame()

    @property
    def irfs(self) -> pandas.DataFrame:
        """Impulse responses by period or time: `irfs["e"]["y"]` is that of y to the shock e."""
        from dynpy.api.stochastic import response_frame

        return response_frame(self._response_axes, self._table("irfs", "stoch_simul with irf above 0"))

    @property
    def warnings(self) -> list[str]:
        return list(map(str, self._session.console.warnings))

    @property
    def workspace(self) -> dict[str, Any]:
        """A copy of MATLAB's workspace, with `M_`, `oo_` and `options_` as nested dicts in Dynare's shapes."""
        return _copied(self._session.result_variables.standby.values | self._session.variables | self._session.globals)

    def plot(self, variables: str | Sequence[str] | None = None, *, ax: Any = None) -> Any:
        """Draw the path, or else the impulse responses, a panel for each variable, and return the Matplotlib figure.

        `ax` takes an axes of your own for each variable, or one for them all.
        """
        chart = self._chart([variables] if isinstance(variables, str) else variables)
        return plot_chart(self._session.output.with_long_names(chart), ax)

    def save_report(self, path: str | os.PathLike[str]) -> None:
        """Write the run as one HTML page that needs no other file, as `--report` does."""
        from dynpy.workflows.run_report import save_report

        save_report(self._session, Path(path))

    @property
    def _response_axes(self) -> tuple[Sequence[str], Sequence[str]]:
        from dynpy.commands.stochastic.state import Stochastic

        return self._session.states.of(Stochastic).response_axes

    def _chart(self, variables: Sequence[str] | None) -> Chart:
        if "irfs" in self._session.output.tables and "path" not in self._session.output.tables:
            from dynpy.api.stochastic import response_chart

            table = self._session.output.tables["irfs"]
            if self._session.definition.file.continuous:
                from dynpy.api.continuous import responder

                table = responder(self._session).drawn().table
            return response_chart(self._response_axes, table, variables)
        table = self._table("path", "perfect_foresight_solver or simulate")
        names = [known_name(name, table.columns, "a variable") for name in variables or table.columns[:25]]
        return Chart(column_panels(table, names), x_label=table.index)

    def _table(self, name: str, command: str) -> Table:
        if name not in self._session.output.tables:
            have = ", ".join(self._session.output.tables) or "none"
            raise UsageError(f"this run computed no {name} (its tables: {have})", hint=f"add {command} to the file")
        return self._session.output.tables[name]

    def __repr__(self) -> str:
        shapes = (f"{name} {len(t.rows)}x{len(t.columns)}" for name, t in self._session.output.tables.items())
        return f"<Results of {self._session.program.path.name}: {', '.join(shapes) or 'no tables'}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self._session.program.path.name)}</b></p>"]
        for name, frame in self.tables.items():
            parts.append(f"<p>{html.escape(name)}</p>{frame.to_html(max_rows=12, max_cols=12)}")
        return "\n".join(parts)


def _copied(value: Any) -> Any:
    if isinstance(value, Object):
        return objects.behaviour(value).in_python(value)
    if isinstance(value, dict):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, StructArray):
        value = value.items
    if isinstance(value, np.ndarray):
        return [_copied(item) for item in value.ravel(order="F")] if value.dtype == object else value.copy()
    return value
