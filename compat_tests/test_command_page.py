"""Run this file to rewrite docs/commands.md from the catalog: `python compat_tests/test_command_page.py`."""

from pathlib import Path

import pytest

from dynpy.commands import catalog
from dynpy.commands.catalog.spec import Effect
from dynpy.syntax import keywords

PAGE = Path(__file__).parents[1] / "docs" / "commands.md"
HEAD = """# Commands and options

Generated from the table that the runner itself reads, `dynpy/commands/catalog`.

A command or option either runs, is accepted with no effect, or is refused. One with no effect only picks an algorithm
or a display, or prepares a command that is refused. A refusal stops the run at that line with exit status 3, and saves
the results so far. An option that is not listed for its command is an error.
"""
DISCRETE, CONTINUOUS = (catalog.commands(f) for f in (catalog.DISCRETE_FAMILIES, catalog.CONTINUOUS_FAMILIES))
DOTTED = {"prior", "options", "subsamples"}
REFUSED = sorted(keywords.STATEMENT_KEYWORDS - {*DISCRETE, *CONTINUOUS, "verbatim", "sigma_e"})


def names(items):
    return ", ".join(f"`{item}`" for item in sorted(items) if item)


def table(commands):
    rows = ["| Command | Options that run | Accepted, no effect | Refused |", "|---|---|---|---|"]
    for keyword, spec in sorted(commands.items()):
        cells = (names(n for n, option in (spec.options or {}).items() if option.effect is e) for e in Effect)
        rows.append(f"| `{keyword}` | {' | '.join(cells)} |")
    return "\n".join(rows)


def page():
    running = {keyword: spec for keyword, spec in DISCRETE.items() if spec.effect is Effect.RUNS}
    with_options = {keyword: spec for keyword, spec in running.items() if any(spec.options or {})}
    declarations = {
        "var": "log deflator log_deflator",
        "trend_var": "growth_factor",
        "log_trend_var": "log_growth_factor",
    }
    declared = "; ".join(f"`{keyword}` with {names(options.split())}" for keyword, options in declarations.items())
    own = {keyword: spec for keyword, spec in CONTINUOUS.items() if spec is not DISCRETE.get(keyword)}
    return f"""{HEAD}
## Commands that run

{names({*running, "Sigma_e", "verbatim"} - {*with_options, *declarations})}; {declared}; and those below.

{table(with_options)}

## Accepted, with no effect

{names(set(DISCRETE) - set(running))}

## Refused

{names(REFUSED)}, and statements such as {", ".join(f"`x.{word}`" for word in sorted(DOTTED))}.

## In a continuous-time file

Declarations, `model`, `steady_state_model` and the `write_latex_*` commands are as above. Of the other commands only
these run.

{table(own)}
"""


def test_the_page_is_up_to_date():
    assert PAGE.read_text() == page()


@pytest.mark.parametrize("statement", ["bvar_density 2;"])
def test_a_command_listed_as_refused_is_refused(statement, write_model, command):
    keyword = statement.split("(")[0].split()[0].rstrip(";")
    outcome = command(write_model(f"var y; varexo e; model; y = e; end;\n{statement}"))
    assert keyword in REFUSED
    assert (outcome.status, f"m.mod:2:1: error: dynpy does not run '{keyword}'" in outcome.err) == (3, True)


if __name__ == "__main__":
    PAGE.write_text(page())
