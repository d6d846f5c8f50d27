"""Imports are most of a small run. These put off, or leave out, work that most runs never need.

They change how other libraries load, so they are for the `dynpy` process, never for a program that imports dynpy.
"""

from __future__ import annotations

import dataclasses
import importlib.util
import sys
from collections.abc import Callable
from functools import cache, partial
from types import ModuleType
from typing import Any

# SciPy touches every attribute of NumPy, which would load these.
_SELDOM_USED = ("f2py", "testing", "ma", "polynomial", "ctypeslib", "fft", "char", "rec", "strings", "typing")
# Their packages import a few names from each, which nothing in this process uses. The first builds the Platonic solids.
_NEVER_USED = ("sympy.combinatorics.polyhedron", "pyparsing.testing")


class _LeftOut(ModuleType):
    def __getattr__(self, name: str) -> None:
        if name.startswith("__"):
            raise AttributeError(name)


def leave_out_unused_modules() -> None:
    for name in _NEVER_USED:
        sys.modules.setdefault(name, _LeftOut(name))


def defer_numpy_extras() -> None:
    import numpy

    for name in _SELDOM_USED:
        if f"numpy.{name}" not in sys.modules and (spec := importlib.util.find_spec(f"numpy.{name}")) and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def defer_dataclass_methods() -> None:
    """Before 3.13, Python compiles up to six methods for each dataclass, one by one. Ours wait for their first call."""
    if (create := getattr(dataclasses, "_create_fn", None)) is None:
        return

    def create_later(name: str, *arguments: Any, **options: Any) -> Callable[..., Any]:
        build = partial(create, name, *arguments, **options)
        is_ours = (options.get("globals") or {}).get("__name__", "").startswith("dynpy.")
        return _stand_in(name, cache(build)) if is_ours else build()

    dataclasses._create_fn = create_later  # type: ignore[attr-defined]


def _stand_in(name: str, build: Callable[[], Callable[..., Any]]) -> Callable[..., Any]:
    def stand_in(self: Any, /, *arguments: Any, **options: Any) -> Any:
        for owner in type(self).__mro__:
            if vars(owner).get(name) is stand_in:
                setattr(owner, name, build())
        return build()(self, *arguments, **options)

    stand_in.__name__ = name
    return stand_in
