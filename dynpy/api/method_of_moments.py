"""`Model.method_of_moments`."""

from __future__ import annotations

from itertools import takewhile
from typing import Any

from dynpy.api.arguments import whole_number
from dynpy.api.estimation import run_with_data
from dynpy.api.results import Results
from dynpy.commands.replay import setup_statements
from dynpy.commands.runtime import runner
from dynpy.commands.runtime.session import Session
from dynpy.numerics.normal_draws import seeded

_KEYWORD = "method_of_moments"
_DECLARATIONS = ("estimated_params", "matched_", "varobs")


def run_method_of_moments(session: Session, data: Any, seed: int | None, options: dict[str, Any]) -> Results:
    """The seed is that of the simulations and of the samplers."""
    if seed is not None:
        session.host.random, options = seeded(whole_number(seed, "seed", 0)), options | {"seed": seed}
    _declare_the_rest(session)
    run_with_data(session, _KEYWORD, (), data, options)
    return Results(session)


def _declare_the_rest(session: Session) -> None:
    """A file often simulates its data first, and loading stops there, before the blocks that say what to match."""
    later = session.definition.file.statements[len(setup_statements(session.program)) :]
    for unit in takewhile(lambda it: getattr(it, "keyword", "") != _KEYWORD, runner.units(later)):
        if not isinstance(unit, runner.Script) and getattr(unit, "keyword", "").startswith(_DECLARATIONS):
            runner.execute(session, unit)
