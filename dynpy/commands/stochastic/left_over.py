"""Keeps an earlier `stoch_simul`'s results from passing for those of the last one.

Dynare replaces only the fields of `oo_` that a call computes, and files rely on that: they gather the responses to
several shocks from several calls. So such fields stay. They are listed in `oo_.dynpy_left_over`, and a MATLAB line
that goes on to read one gets a warning. After a failure there is nothing to gather, and every number becomes NaN.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import dropwhile, takewhile

import numpy as np

from dynpy.commands.runtime.structs import Struct
from dynpy.matlab.value_types import Value
from dynpy.messages.diagnostics import Warn
from dynpy.syntax.statements import Keyworded, Native, Statement

_LISTING = "dynpy_left_over"
_RESULTS = """mean var skewness kurtosis autocorr gamma_y contemporaneous_correlation SpectralDensity irfs
    variance_decomposition variance_decomposition_ME conditional_variance_decomposition
    conditional_variance_decomposition_ME"""
_READ = re.compile(r"\boo_\.(irfs\.\w+|\w+)\b(?!\s*=[^=])")


@contextmanager
def listing_left_over(oo: Struct) -> Iterator[None]:
    """Around the code that stores results. A field that is the same object afterwards was not computed."""
    before = _results(oo)
    yield
    after = _results(oo)
    if left := [path for path, value in before.items() if after.get(path) is value]:
        oo[_LISTING] = left
    else:
        oo.store(_LISTING, None)


def blank_results(oo: Struct, *, simulates: bool) -> None:
    """The shapes stay, so that a loop which reads a moment before it tests `info` runs on."""
    for field in _RESULTS.split() + ["endo_simul"] * simulates:
        if (value := oo.get(field)) is not None:
            oo.store(field, _blank(value))
    oo.store(_LISTING, None)


def warn_of_reads(oo: Struct, command: Keyworded, statements: Sequence[Statement], warn: Warn) -> None:
    """Look through the MATLAB lines between `command` and the next solve for a left-over field."""
    if not (left := set(oo.texts(_LISTING))):
        return
    later = list(dropwhile(lambda statement: statement is not command, statements))[1:]
    for line in takewhile(lambda statement: not _may_solve_again(statement, command), later):
        if isinstance(line, Native) and (read := [path for path in _READ.findall(line.text) if path in left]):
            message = f"oo_.{read[0]} is left from an earlier command: the last {command.keyword} did not compute it"
            warn(message, line.at, "if you mean the earlier result, copy it to a variable before solving again")
            return


def _may_solve_again(statement: Statement, command: Keyworded) -> bool:
    if isinstance(statement, Native):
        return bool(re.search(r"\bstoch_simul\b|\boo_\s*=[^=]", statement.text))
    return isinstance(statement, Keyworded) and statement.keyword in ("stoch_simul", command.keyword)


def _results(oo: Struct) -> dict[str, Value]:
    results = {field: value for field in _RESULTS.split() if (value := oo.get(field)) is not None}
    responses = results.pop("irfs", None)
    return results | {f"irfs.{key}": path for key, path in (responses if isinstance(responses, dict) else {}).items()}


def _blank(value: Value) -> Value:
    if isinstance(value, dict):
        return {key: _blank(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return np.frompyfunc(_blank, 1, 1)(value) if value.dtype == object else np.full(value.shape, np.nan)
    return np.nan
