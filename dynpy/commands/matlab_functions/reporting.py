"""Functions that print tables, draw, and write files."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from dynpy.commands.calibration.layout import described_model
from dynpy.commands.matlab_functions.calling import names_in, require_model, run
from dynpy.commands.runtime.session import Session
from dynpy.files.writing import write_file
from dynpy.matlab.arrays import integer, is_true, numbers, text
from dynpy.matlab.errors import MatlabError
from dynpy.matlab.value_types import Value
from dynpy.model.symbols import VARIABLES, Kind
from dynpy.report.latex_table import latex_table
from dynpy.report.tables import Table, format_number
from dynpy.syntax.expressions import Expr, Name, rewrite
from dynpy.syntax.printer import format_expression
from dynpy.syntax.statements import Command
from dynpy.translate.shared.trees import names_of, number

_PANELS = 9
_MOST_DECIMALS = 20


def _table(arguments: Sequence[Value]) -> tuple[Table, str]:
    """From headers, labels, values, two widths and the number of decimals."""
    if len(arguments) < 6:
        raise MatlabError("a table needs headers, labels, values, two widths and the number of decimals")
    headers, labels, values = names_in(arguments[0]), names_in(arguments[1]), numbers(arguments[2]).real.astype(float)
    if len(labels) < len(values):
        raise MatlabError(f"the table has {len(values)} rows but {len(labels)} label(s)")
    headers += [""] * (values.shape[1] + 1 - len(headers))
    table = Table(labels[: len(values)], headers[1 : values.shape[1] + 1], values, headers[0])
    return table, f".{min(max(integer(arguments[5]), 0), _MOST_DECIMALS)}f"


def dyntable(session: Session, first: Value, *rest: Value) -> None:
    """Since Dynare 4.5, options_ comes before the title."""
    options, (title, *rest_) = (first, rest) if isinstance(first, dict) else (session.options.value, (first, *rest))
    if not is_true(options.get("noprint", False)):
        session.console.table(text(title), *_table(rest_))


def dyn_latex_table(session: Session, model: Value, *rest: Value) -> None:
    title, stem, *content = rest[1:] if isinstance(rest[0], dict) else rest
    if not re.fullmatch(r"[\w .-]+", text(stem)):
        raise MatlabError(f"'{text(stem)}' cannot be part of a file's name", "use letters, digits and underscores")
    if session.settings.save:
        path = session.program.output / "latex" / f"{session.program.name}_{text(stem)}.tex"
        formulas = {symbol.tex_name: symbol.tex_name for symbol in session.symbols.values()}
        write_file(path, latex_table(text(title), *_table(content), formulas))


def pltorg(_: Session, panels: Value) -> tuple:
    """The figures needed, the rows and columns of a full one and of the last, and the panels that one holds."""

    def grid(count: int) -> tuple[int, int]:
        return (count, 1) if count <= 3 else (2, 2) if count == 4 else (3, 2) if count <= 6 else (3, 3)

    count = integer(panels)
    figures = max(math.ceil(count / _PANELS), 1)
    last = grid(count - (figures - 1) * _PANELS) if figures > 1 else (0, 0)
    return tuple(map(float, (figures, *grid(count), *last, _PANELS)))


def rplot(session: Session, listing: Value) -> None:
    run(session, "rplot", listing)


def dynatype(session: Session, name: Value, listing: Value = None) -> None:
    run(session, "dynatype", listing, **{"": text(name)})


def dynasave(session: Session, name: Value, listing: Value = None) -> None:
    run(session, "dynasave", listing, **{"": text(name)})


def datatomfile(session: Session, name: Value, listing: Value = None, new_names: Value = None) -> None:
    """A script that sets each variable to its simulated series."""
    from dynpy.commands.reporting.series import simulated_series

    require_model(session)
    series = simulated_series(
        described_model(session), session.oo, Command("datatomfile", (), tuple(map(Name, names_in(listing))))
    )
    lines = [
        line
        for label, values in zip(names_in(new_names) or series, series.values(), strict=True)
        for line in (f"{label} = [", *(format_number(value, ".17g") for value in values), "];")
    ]
    call = session.interpreter.invoke
    file = call("fopen", [f"{text(name)}.m", "w"], 1)[0]
    call("fprintf", [file, "%s\\n", "\n".join(lines)], 0)
    call("fclose", [file], 0)


def disp_verbose(session: Session, message: Value, verbose: Value) -> None:
    if is_true(verbose):
        session.console.line(text(message))


def display_parameter_values(session: Session) -> None:
    table = Table(session.symbols.names(Kind.PARAMETER), ["Value"], session.values.parameters[:, None], "Parameter")
    session.console.table("Current parameter values:", table, ".6f")


def search(session: Session, name: Value, option: Value = None) -> None:
    """Prints the equations that hold a name."""
    if option is not None and text(option) != "withparamvalues":
        raise MatlabError(f"search has no option '{text(option)}'", "write withparamvalues, or leave it out")
    wanted = session.symbols.require(Name(text(name)), Kind.PARAMETER, *VARIABLES).name

    def shown(node: Expr) -> Expr:
        if option is not None and isinstance(node, Name) and session.symbols.kind(node.name) is Kind.PARAMETER:
            return number(session.values[node.name])
        return node

    for equation in session.definition.equations:
        sides = [side for side in (equation.left, equation.right) if side is not None]
        if any(wanted in names_of(side) for side in sides):
            session.console.line(f"\n{' = '.join(format_expression(rewrite(side, shown)) for side in sides)};")


def collapse_figures_in_tabgroup(_: Session) -> None:
    """No window opens, so there is none to dock."""


def write_latex_definitions(session: Session, *structs: Value) -> None:
    from dynpy.commands.reporting import latex

    latex.write_latex_definitions(session)


def write_latex_parameter_table(session: Session, *structs: Value) -> None:
    from dynpy.commands.reporting import latex

    latex.write_latex_parameter_table(session)


def collect_latex_files(session: Session, *structs: Value) -> None:
    from dynpy.commands.reporting import latex

    latex.collect_latex_files(session)
