"""Any table as LaTeX."""

from __future__ import annotations

from collections.abc import Mapping

from dynpy.report.tables import Table

_LATEX_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"}
_LATEX_ESCAPES |= {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}


def latex_table(title: str, table: Table, number_format: str, formulas: Mapping[str, str]) -> str:
    """A `longtable` with `booktabs` rules. A label found in `formulas` is set as that formula."""

    def label(text: str) -> str:
        return f"${formulas[text]}$" if text in formulas else text.translate(str.maketrans(_LATEX_ESCAPES))

    heading = " & ".join(map(label, (table.index, *table.columns)))
    body = [
        " & ".join([label(str(row)), *cells]) + r" \\"
        for row, cells in zip(table.rows, table.cells(number_format), strict=True)
    ]
    head = rf"\toprule {heading} \\ \midrule"
    opening = [rf"\begin{{longtable}}{{l{'r' * len(table.columns)}}}", rf"\caption{{{label(title)}}} \\"]
    opening += [rf"{head} \endfirsthead", rf"{head} \endhead", r"\bottomrule \endfoot"]
    return "\n".join([*opening, *body, r"\end{longtable}", ""])
