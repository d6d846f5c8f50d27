"""The names of the series that the smoother gives, in either kind of time."""

from __future__ import annotations

from dynpy.commands.runtime.session import Session
from dynpy.model.layout import Layout


def series_layout(session: Session) -> Layout:
    if not session.definition.file.continuous:
        return session.model
    from dynpy.model.continuous.observables import SampledLayout

    return SampledLayout(session.definition)


def has_model(session: Session) -> bool:
    """False while `dynpy check` goes through a file that has errors."""
    if not session.definition.file.continuous:
        return session.prepared
    from dynpy.commands.continuous.scenario import is_compiled

    return is_compiled(session.program)
