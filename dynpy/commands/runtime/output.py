"""Where a run's text, warnings, tables and figures go."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from dynpy.commands.runtime.program import Program
from dynpy.commands.runtime.structs import Struct
from dynpy.files.writing import write_file
from dynpy.messages.diagnostics import Place, warning
from dynpy.report.console import Console
from dynpy.report.figures import Chart, Panel, paged
from dynpy.report.latex_table import latex_table
from dynpy.report.tables import Table, kept_rows

_LONGEST_TITLE = 32


class Output:
    """Obeys `noprint`, `nograph`, `graph_format` and `tex` as they stand in `options_` at each call."""

    def __init__(self, program: Program, console: Console, options: Struct, *, saves: bool) -> None:
        self.console, self.saves, self.name, self.folder = console, saves, program.name, program.output
        self._symbols, self._options = program.definition.symbols, options
        self.tables: dict[str, Table] = {}  # each becomes MODEL_<name>.csv, and a pandas table in Python
        self.charts: dict[str, Chart] = {}  # each becomes a file in MODEL/graphs
        self.report_charts: dict[str, Chart] = {}  # those, and the ones that `nograph` keeps out of the folder
        self.shown: dict[str, tuple[str, Table]] = {}  # each table with its title, whether or not it was printed
        self.verdicts: dict[str, str] = {}  # what a table shows, in words, by its name
        self._reports = program.settings.report

    @property
    def prints(self) -> bool:
        return not self._options.flag("noprint")

    @property
    def saves_figures(self) -> bool:
        return not self._options.flag("nograph") and "none" not in self._options.texts("graph_format")

    @property
    def draws(self) -> bool:
        """Whether a figure is worth working out: for a file, or for the report."""
        return self._reports or self.saves_figures

    def warn(self, message: str, at: Place = None, hint: str | None = None) -> None:
        self.console.warn(warning(message, at, hint))

    def note(self, text: str) -> None:
        if self.prints:
            self.console.line(f"\n{text}")

    def show(
        self, title: str, table: Table, tex_name: str, number_format: str = ".4f", only: np.ndarray | None = None
    ) -> None:
        """Print the rows marked in `only`, and with the option `tex` write them to MODEL/latex."""
        self.shown[tex_name] = title, table
        table = table if only is None else kept_rows(table, only)
        if not (self.prints and table.values.size):
            return
        self.console.table(title, table, number_format)
        if self._options.flag("TeX"):
            formulas = {name: symbol.tex_name for name, symbol in self._symbols.items()}
            self.write(f"latex/{self.name}_{tex_name}.tex", latex_table(title, table, number_format, formulas))

    def write(self, relative: str, content: bytes | str) -> None:
        """A file below MODEL/, unless the run saves nothing."""
        if self.saves:
            write_file(self.folder / relative, content)

    def plot(self, name: str, panels: Sequence[Panel], title: str, x_label: str = "period") -> None:
        """A file holds nine panels, and the report any number."""
        self.report_charts[name] = Chart(panels, title, x_label)
        if self.saves_figures:
            self._keep_for_files(paged(name, panels, title, x_label))

    def keep_charts(self, charts: Mapping[str, Chart], *, as_files: bool | None = None) -> None:
        """`as_files` overrules `nograph`."""
        self.report_charts.update(charts)
        if self.saves_figures if as_files is None else as_files:
            self._keep_for_files(charts)

    def _keep_for_files(self, charts: Mapping[str, Chart]) -> None:
        """In the formats of `graph_format`. MATLAB's own, `fig`, becomes PNG."""
        asked = self._options.texts("graph_format") or ["png"]
        formats = tuple(dict.fromkeys(kind if kind in ("eps", "pdf") else "png" for kind in asked))
        for name, chart in () if "none" in asked else charts.items():
            self.charts[name] = self.with_long_names(replace(chart, file_formats=formats))

    def add_charts(self, charts: Mapping[str, Chart]) -> None:
        """Keep figures to be drawn at the end, unless `nograph` is in force."""
        self.report_charts.update(charts)
        if not self._options.flag("nograph"):
            self.charts.update({name: self.with_long_names(chart) for name, chart in charts.items()})

    def forget(self, names: Iterable[str]) -> None:
        """Drop these tables and figures, so that an earlier command's do not pass for this one's."""
        for name in list(names):
            for results in (self.tables, self.charts, self.report_charts, self.verdicts):
                results.pop(name, None)

    def with_long_names(self, chart: Chart) -> Chart:
        """A panel named after a variable shows its long name too, where that fits."""

        def titled(panel: Panel) -> Panel:
            name = symbol.long_name if (symbol := self._symbols.get(panel.title)) else panel.title
            fits = name != panel.title and len(name + panel.title) <= _LONGEST_TITLE
            return replace(panel, title=f"{panel.title}: {name}") if fits else panel

        return replace(chart, panels=list(map(titled, chart.panels)))
