"""`Model.identification` and `Model.sensitivity`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dynpy.api.arguments import whole_number
from dynpy.api.results import Results
from dynpy.commands.replay import file_options, python_options, run_keyword
from dynpy.commands.runtime.session import Session
from dynpy.numerics.normal_draws import seeded

_OLD_SPELLINGS = {"sensitivity": ("dynare_sensitivity",)}


def run_analysis(session: Session, keyword: str, seed: int | None, options: Mapping[str, Any]) -> Results:
    """The caller's options go on top of those of the file's first such command."""
    if seed is not None:
        session.host.random = seeded(whole_number(seed, "seed", 0))
    written = file_options(session.program, *_OLD_SPELLINGS.get(keyword, ()), keyword)
    run_keyword(session, keyword, written | python_options(session.program, keyword, options))
    return Results(session)
