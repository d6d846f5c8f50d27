"""Run Dynare and continuous-time macroeconomic models.

results = dynpy.run("rbc.mod")   # runs the file's commands
model = dynpy.load("rbc.mod")    # compiles once, to solve again and again
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dynpy.version import VERSION

if TYPE_CHECKING:
    from dynpy.api.comparison import Comparison, FitComparison, compare
    from dynpy.api.model import Model, load
    from dynpy.api.results import Results, run
    from dynpy.batch.python_calls import run_batch, sweep
    from dynpy.messages.diagnostics import DynpyError, ModelError, SolveError, UnsupportedError, UsageError

__version__ = VERSION
__all__ = [
    "Comparison",
    "FitComparison",
    "DynpyError",
    "Model",
    "ModelError",
    "Results",
    "SolveError",
    "UnsupportedError",
    "UsageError",
    "compare",
    "load",
    "run",
    "run_batch",
    "sweep",
]

# Loaded on first use, so that the command line starts fast.
_HOMES = {
    "Comparison": "api.comparison",
    "FitComparison": "api.comparison",
    "compare": "api.comparison",
    "Model": "api.model",
    "load": "api.model",
    "Results": "api.results",
    "run": "api.results",
    "run_batch": "batch.python_calls",
    "sweep": "batch.python_calls",
    **dict.fromkeys(
        ("DynpyError", "ModelError", "SolveError", "UnsupportedError", "UsageError"), "messages.diagnostics"
    ),
}


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext dynpy` calls."""
    import_module("dynpy.cli.notebook").register(shell)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dynpy' has no attribute {name!r}")
    return getattr(import_module(f"dynpy.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
