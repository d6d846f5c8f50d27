"""`dynpy.compare` and what it returns."""

from __future__ import annotations

import html
import os
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dynpy.api.arguments import known_name, numbers, program_from, settings_for
from dynpy.api.model import Model
from dynpy.api.plotting import plot_chart
from dynpy.commands.runtime.program import Program
from dynpy.files.writing import write_files
from dynpy.messages.diagnostics import UsageError
from dynpy.numerics.threads import one_thread
from dynpy.report.comparison import answer, data, findings, fit_page, fits
from dynpy.report.comparison.chart import comparison_chart, leading_case, moving_variables
from dynpy.report.comparison.page import comparison_files, comparison_page
from dynpy.report.comparison.text import comparison_text
from dynpy.report.console import Console
from dynpy.workflows.comparison import pairing
from dynpy.workflows.comparison.question import Question

if TYPE_CHECKING:
    import pandas


@one_thread()
def compare(
    path: str | os.PathLike[str] | Model,
    *options: str,
    other: str | os.PathLike[str] | Model | None = None,
    step: float | Iterable[float] | None = None,
    names: Mapping[str, str] | None = None,
    shock: str | None = None,
    limit: str | None = None,
    form: str | None = None,
    parameters: Mapping[str, float] | None = None,
    compat: int = 6,
    estimate: bool = False,
    data: Any = None,
    draws: int | None = None,
    flow: str | Iterable[str] = (),
) -> Comparison | FitComparison:
    """Compare a model with its twin in the other kind of time, or with an `other` model, as `dynpy compare` does.

    Each is a file, a text or a loaded model. The twin's `form` is "textbook" or "midpoint". Several values of `step`
    give the order of convergence. `names` maps the first model's names to the other's.

    With `estimate`, both are fitted to the first model's data, or to `data`, with so many `draws` in each chain. The
    twin takes the observables in `flow` for means over the period.
    """
    if any(isinstance(word, os.PathLike | Model) or str(word).endswith(".mod") for word in options):
        raise UsageError("the second file is given by keyword", hint="write other=...")
    if not isinstance(names, Mapping | None):
        raise UsageError("names must map the first file's names to the other's", hint='write names={"k": "K"}')
    settings, sources = settings_for(options, None, compat), [path, other] if other else [path]
    if all(isinstance(one, Model) for one in sources) and ({*options} - {"nowarn", "nograph"} or compat != 6):
        raise UsageError("a loaded model keeps the options that it was loaded with", hint="give them to dynpy.load")
    steps = list(step) if isinstance(step, Iterable) else [] if step is None else [step]
    question = Question(steps, names or {}, shock, limit, form, draws, [flow] if isinstance(flow, str) else list(flow))
    programs = [_written(one) if isinstance(one, Model) else program_from(one, settings) for one in sources]
    console = Console(quiet=True, show_warnings="nowarn" not in settings.switches)
    asked = programs, numbers(parameters, "parameters"), question, console
    if estimate:
        from dynpy.api.estimation import series_of
        from dynpy.workflows.comparison.same_data import compare_fits

        return FitComparison(compare_fits(*asked, data=None if data is None else partial(series_of, data)))
    if data is not None:
        raise UsageError("data are only for an estimation", hint="add estimate=True")
    return Comparison(pairing.compare(*asked))


def _written(model: Model) -> Program:
    if model._processes:
        raise UsageError("processes given in Python cannot be compared", hint="put them in a shocks block")
    return model._program


class Comparison:
    """Prints as the terminal's tables, and shows its report in a notebook. Variables have the first file's names."""

    def __init__(self, found: findings.Comparison) -> None:
        self._found = found

    @property
    def answer(self) -> str:
        """Whether the two sides differ, and for which variables."""
        return " ".join([answer.headline(self._found), *answer.details(self._found)])

    @property
    def summary(self) -> pandas.DataFrame:
        """By variable and shock: the relative gap, and each side's impact, peak and half-life."""
        return _frame(data.summary(self._found), 2)

    @property
    def responses(self) -> pandas.DataFrame:
        """Both sides as deviations from the steady state, by shock, variable, step and time."""
        return _frame(data.responses(self._found), 4)

    @property
    def moments(self) -> pandas.DataFrame:
        """By variable: each side's standard deviation, autocorrelation and variance shares."""
        return _frame(data.moments(self._found), 2)

    @property
    def gaps(self) -> pandas.DataFrame:
        """Between the `paths`, by variable and step: the largest and mean gap, the time of the largest, its share of
        the variable's range, and the order of convergence from the step before."""
        return _frame(data.gaps(self._found), 2)

    @property
    def paths(self) -> pandas.DataFrame:
        """Both sides in levels, by variable, step and time. Of several shocks, these follow the first."""
        return _frame(data.paths(self._found), 3)

    @property
    def steady_states(self) -> pandas.DataFrame:
        return _frame(data.steady_states(self._found), 1)

    @property
    def roots(self) -> pandas.DataFrame:
        """Complex numbers, by step. Rates are per unit of time."""
        return _frame(data.roots(self._found), 1)

    @property
    def warnings(self) -> list[str]:
        return list(self._found.warnings)

    def plot(self, variables: str | Sequence[str] | None = None, shock: str | None = None, *, ax: Any = None) -> Any:
        """Draw both sides, a panel for each variable, and return the Matplotlib figure.

        By default the shock is the one behind the largest gap, and the variables are the listed ones that it moves.
        `ax` takes an axes of your own for each variable, or one for them all.
        """
        found, cases = self._found, {case.shock: case for case in self._found.cases if case.shock}
        case = cases[known_name(shock, list(cases), "a shock of this comparison")] if shock else leading_case(found)
        names = [variables] if isinstance(variables, str) else variables or moving_variables(found, case)
        chosen = [known_name(name, case.series, "a variable of this comparison") for name in names]
        return plot_chart(comparison_chart(found, case, chosen), ax)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the CSV files and the report. Returns the report's path."""
        return _saved(comparison_files(self._found), folder)

    def __repr__(self) -> str:
        return comparison_text(self._found)

    def _repr_html_(self) -> str:
        return _framed(comparison_page(self._found))


class FitComparison:
    """Two models that were fitted to the same data. Prints as the terminal's tables; a notebook shows its report."""

    def __init__(self, found: fits.FitComparison) -> None:
        self._found = found

    @property
    def answer(self) -> str:
        """Which model the data prefer, and how sure that is."""
        return " ".join([fits.headline(self._found), *fits.details(self._found)])

    @property
    def densities(self) -> pandas.DataFrame:
        """By model: the log likelihood at the mode, the log marginal density by each method, and its error."""
        return _frame(fits.densities(self._found), 1)

    @property
    def posteriors(self) -> pandas.DataFrame:
        """By parameter: its shift in standard deviations, and each model's mode, mean, spread and 90% interval."""
        return _frame(fits.posteriors(self._found), 1)

    @property
    def warnings(self) -> list[str]:
        return list(self._found.warnings)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the CSV files and the report. Returns the report's path."""
        return _saved(fit_page.fit_files(self._found), folder)

    def __repr__(self) -> str:
        return fit_page.fit_text(self._found)

    def _repr_html_(self) -> str:
        return _framed(fit_page.fit_page(self._found))


def _saved(files: Mapping[str, str], folder: str | os.PathLike[str]) -> Path:
    write_files({Path(folder, name): content for name, content in files.items()})
    return Path(folder, "report.html")


def _framed(page: str) -> str:
    return f'<iframe sandbox srcdoc="{html.escape(page)}" style="width: 100%; height: 40rem; border: 0"></iframe>'


def _frame(table: data.Rows, keys: int) -> pandas.DataFrame:
    import pandas

    header, rows = table
    return pandas.DataFrame(rows, columns=header).set_index(header[:keys])
