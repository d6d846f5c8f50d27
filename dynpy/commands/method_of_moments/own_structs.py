"""Lends the command its own `options_` and `oo_`, so that the steps of `estimation` serve it as they are."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from dynpy.commands.catalog.method_of_moments import OPTION_DEFAULTS, OPTIONS
from dynpy.commands.catalog.spec import Options
from dynpy.commands.estimation.state import Estimation
from dynpy.commands.runtime.session import Session
from dynpy.commands.steady_state.loglinear import LoggedSteadyState

_BORROWED = ("options_", "dataset_", "dataset_info")
_OF_THE_MODEL = ("steady_state", "exo_steady_state", "exo_det_steady_state", "dr")
_ESTIMATES = [f"{method}_{end}" for method in ("gmm", "smm", "irf_matching") for end in ("mode", "std_at_mode")]


@contextmanager
def own_options(session: Session, given: Options) -> Iterator[None]:
    """What `options_` holds meanwhile is kept as `options_mom_`. The settings of the steady state carry over."""
    options, state = session.options, session.states.of(Estimation)
    if session.prepared:
        session.states.of(LoggedSteadyState).restore_levels(session.model, session.values, options)
    kept, length = {name: session.globals[name] for name in _BORROWED}, state.implied_length
    options.update(OPTION_DEFAULTS | {"nograph": "nograph" in session.settings.switches})
    options.update({target: value for name, value in given.items() if (target := OPTIONS[name].target)})
    state.implied_length = None
    try:
        yield
    finally:
        session.globals["options_mom_"], state.implied_length = options.value, length
        session.globals.update(kept)


@contextmanager
def own_results(session: Session) -> Iterator[None]:
    """What is stored meanwhile becomes `oo_.mom`, but for the steady state and the rule. A failure stores nothing.

    Of an earlier `oo_.mom`, only the estimates that bear another method's name remain.
    """
    before, earlier = session.oo.value, session.oo.get("mom")
    estimates = {field: earlier[field] for field in _ESTIMATES if isinstance(earlier, dict) and field in earlier}
    session.globals["oo_"] = {field: before[field] for field in _OF_THE_MODEL if field in before}
    try:
        yield
        results = dict(session.oo.value)
        shared = {field: results.pop(field) for field in _OF_THE_MODEL if field in results}
        before = before | shared | {"mom": estimates | results}
    finally:
        session.globals["oo_"] = before
