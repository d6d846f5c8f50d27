"""The `dynpy` command."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from dynpy.messages.diagnostics import DynpyError, failure_text
from dynpy.report.streams import show
from dynpy.version import VERSION

# Each is a module here with `main(arguments) -> int`.
SUBCOMMANDS = {
    "run": "run a model file or a script; the default, so `dynpy MODEL.mod` works as `dynare MODEL.mod` does",
    "watch": "run a model again on every save, and show its report in the browser",
    "check": "report every error and warning, without solving",
    "translate": "write a model in another language, or in the other kind of time",
    "compare": "compare a model with its twin in the other kind of time, or with another file",
    "batch": "run or translate a folder tree of models, or sweep a model's parameters",
    "example": "list the examples, or copy one into this folder",
}
# `dynpy example` has always run example.mod, where there is one. So it is with each command that is not here.
_RESERVED = ("run", "check", "translate", "compare", "batch")
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 done, 1 wrong or unsolved model, 2 bad command line, 3 not supported."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if not words or words[0] in ("-h", "--help"):
        print(_usage(), file=sys.stdout if words else sys.stderr)
        return 0 if words else 2
    if words[0] == "--version":
        print(f"dynpy {VERSION}")
        return 0
    name = words.pop(0) if is_command(words[0], words[1:]) else "run"
    if arguments is None and name != "batch":
        _stop_at_once_on_interrupt()
    try:
        status = import_module(f"{__name__}.{name}").main(words)
        if sys.stdout:
            sys.stdout.flush()
        return status
    except DynpyError as failure:
        return _fail(str(failure), failure.exit_status)
    except MemoryError as failure:
        return _fail(failure_text(failure), 1)
    except KeyboardInterrupt:
        return _fail("Interrupted. Earlier results are unchanged.", _INTERRUPTED)
    except BrokenPipeError:
        return _fail("", 1)
    except Exception as fault:
        if os.environ.get("DYNPY_DEBUG"):
            raise
        return _fail(failure_text(fault), 1)


def is_command(word: str, rest: Sequence[str]) -> bool:
    """A model file of the same name runs instead, unless what follows makes sense only to the command."""
    if word not in SUBCOMMANDS or word in _RESERVED:
        return word in SUBCOMMANDS
    if not any(os.path.isfile(word + extension) for extension in ("", ".mod", ".dyn")):
        return True
    from dynpy.cli.arguments import is_dynare_option

    if not rest or rest[0].startswith("-"):
        return bool(rest) and rest[0].partition("=")[0] in ("--list", "--help", "-h", "--port", "--no-browser")
    return not is_dynare_option(rest[0])


def _stop_at_once_on_interrupt() -> None:
    """Python would wait for a long LAPACK or CasADi call to return. Files are written whole or not at all."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _fail(message: str, status: int) -> int:
    show("", sys.stdout)
    show(message and f"{message}\n", sys.stderr)
    return status


def _usage() -> str:
    listing = "\n".join(f"  {name:<10} {purpose}" for name, purpose in SUBCOMMANDS.items())
    return (
        "usage: dynpy MODEL.mod [nograph] [-Dname=value] ...\n"
        "       dynpy SCRIPT.m [nograph] ...\n       dynpy COMMAND ...\n\n"
        f"commands:\n{listing}\n\n`dynpy COMMAND --help` lists a command's options.\n"
        "Exit status: 0 done; 1 the model is wrong or did not solve; 2 bad command line; 3 dynpy does not do that."
    )
