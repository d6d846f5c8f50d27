"""The few parts of SciPy that every run needs. Importing the packages around them would add a fifth to a small run."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.util import find_spec, module_from_spec
from typing import Any


def _alone(package: str, *modules: str) -> list[Any] | None:
    """Modules of a package, without running its `__init__`. None if it is loaded already, or has been rearranged."""
    if package in sys.modules or (spec := find_spec(package)) is None:
        return None
    sys.modules[package] = module_from_spec(spec)
    try:
        return [import_module(f"{package}.{module}") for module in modules]
    except (ImportError, AttributeError):
        return None
    finally:  # leave no trace, so that a later import of the package is an ordinary one
        for name in [name for name in sys.modules if name == package or name.startswith(f"{package}.")]:
            del sys.modules[name]


def _linear_algebra() -> list[Any]:
    return _alone("scipy.linalg", "_fblas", "_flapack") or [
        import_module(f"scipy.linalg.{name}") for name in ("blas", "lapack")
    ]


def _graph_function(name: str) -> Any:
    found = (getattr(module, name) for module in _GRAPHS if hasattr(module, name))
    return next(found, None) or getattr(import_module("scipy.sparse.csgraph"), name)


blas, lapack = _linear_algebra()

_GRAPHS = _alone("scipy.sparse.csgraph", "_traversal", "_matching") or []
connected_components = _graph_function("connected_components")
maximum_bipartite_matching = _graph_function("maximum_bipartite_matching")
min_weight_full_bipartite_matching = _graph_function("min_weight_full_bipartite_matching")
