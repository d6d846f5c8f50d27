"""Runs MATLAB code against a workspace that the caller shares."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dynpy.matlab import library, limits, objects
from dynpy.matlab.arrays import text
from dynpy.matlab.call_frames import Callee, Frame, Unit
from dynpy.matlab.errors import MatlabError, MatlabWarning, MissingFunction, explained, leaving, placed
from dynpy.matlab.expressions import Several, several
from dynpy.matlab.host import Host
from dynpy.matlab.parser import parse
from dynpy.matlab.sandbox import Sandbox
from dynpy.matlab.statements import Run, compile_block
from dynpy.matlab.tree import Evaluate
from dynpy.matlab.user_code import Finder, UserFunction, define_functions
from dynpy.matlab.value_types import CaughtError, FunctionHandle, Value
from dynpy.messages.diagnostics import DynpyError, Place, UnsupportedError, did_you_mean, warning
from dynpy.messages.diagnostics import locate as resolved
from dynpy.messages.positions import Location

if TYPE_CHECKING:
    from dynpy.matlab.graphics.figures import Figures

_PYTHON_DEPTH = 12_000  # room for CALL_DEPTH calls, each some Python frames deep
_CACHED_EVALS = 20_000


def _nowhere(offset: int) -> None:
    return None


class Interpreter:
    """`variables` is the base workspace and `globals_` the global store; the caller may change both at any time.

    `functions` holds the caller's own functions, found after the user's .m files and before the built-in ones.
    `returned` is true after a `run` that ended in `return`, which in MATLAB ends the whole file.
    """

    def __init__(self, host: Host, variables: dict[str, Value], globals_: dict[str, Value]) -> None:
        self.host = host
        self.globals = globals_
        self.protected = frozenset(globals_)
        self.functions: dict[str, Callee] = {}
        self.returned = False
        self.files = Sandbox(host.folder, host.guard, self.warn)
        self.finder = Finder(self)
        self.find_function: Callable[[str, Unit], Callee | None] = self.finder.find
        self.figures: Figures | None = None
        self.settings: dict[str, Any] = {}  # what built-ins keep between calls: the format, the last error, timers
        self.frames = [Frame(self, variables, Unit(_nowhere))]
        self.frames[0].shared = dict.fromkeys(globals_, globals_)
        self.site = self.frame.unit, 0  # the latest call, for warnings
        self._evals: dict[tuple[str, bool], Run | Several] = {}
        self._warned: set[str] = set()

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    def run(self, code: str, locate: Callable[[int], Location]) -> None:
        """Run a script in the base workspace. `locate` maps an offset of `code` to the user's file."""
        base, unit = self.frames[0], Unit(locate)
        unit.functions = base.unit.functions
        self.finder.forget()
        self.site = unit, 0
        with self._running(), self.inside(base):
            block = parse(code, locate)
            define_functions(block, unit)
            self.returned = compile_block(block, unit)(base) == "return"

    def run_file(self, path: Path) -> None:
        """Run a script in the base workspace, or call a file's function without inputs."""
        with self._running():
            try:
                self.finder.load(path.absolute())(self, [], 0)
            except DynpyError as failure:
                leaving(failure, None)
                raise

    def call(self, name: str, arguments: Sequence[Value], nargout: int = 1, at: Place = None) -> list[Value]:
        """Call a function of any kind, and give at least `nargout` values."""
        self.site = Unit(lambda offset: resolved(at)), 0
        with self._running():
            try:
                results = self.invoke(name, list(arguments), nargout)
                if len(results) < nargout:
                    raise MatlabError(f"{name} gives {len(results)} output(s) but was asked for {nargout}")
            except Exception as failure:
                raise placed(failure, lambda offset: resolved(at), 0) from None
        return results

    def has_function(self, name: str) -> bool:
        with self._running():
            return self.find_function(name, self.frame.unit) is not None

    def signature(self, name: str) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
        """The input and output names of a user's .m function."""
        with self._running():
            found = self.frame.unit.functions.get(name) or self.finder.in_files(name)
        return (found.inputs, found.outputs) if isinstance(found, UserFunction) else None

    def finish(self) -> list[Path]:
        """Close the files and save the figures that are still open. Gives every figure file of the run."""
        with self._running():
            for number in list(self.files.open):
                self.files.close(number)
            return self.figures.finish() if self.figures else []

    @contextmanager
    def _running(self) -> Iterator[None]:
        self.adopt_writes()
        depth = sys.getrecursionlimit()
        sys.setrecursionlimit(max(depth, _PYTHON_DEPTH))
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore")
                warnings.simplefilter("always", MatlabWarning)
                warnings.showwarning = lambda message, *details: self.warn_once(str(message))
                yield
        except OSError as failure:
            raise explained(failure, "writing a file") from None
        finally:
            sys.setrecursionlimit(depth)

    # What follows serves the compiled code and the built-in functions.

    def adopt_writes(self) -> None:
        """What the caller put in `variables` under a name that the code declared global belongs in the global store."""
        base = self.frames[0]
        for name in base.shared.keys() & base.variables.keys():
            self.globals[name] = base.variables.pop(name)

    def clear_globals(self, names: Iterable[str]) -> None:
        for name in set(names) - self.protected:
            del self.globals[name]
            if self.frame.shared.get(name) is self.globals:  # a caller's declaration stands, and sees the next value
                del self.frame.shared[name]

    def enter(self, frame: Frame) -> None:
        if len(self.frames) > limits.CALL_DEPTH:
            message = f"calls are nested past the limit of {limits.CALL_DEPTH}"
            raise UnsupportedError(message, hint="look for a function or script that calls itself without end")
        self.frames.append(frame)

    @contextmanager
    def inside(self, frame: Frame) -> Iterator[None]:
        self.enter(frame)
        try:
            yield
        finally:
            self.frames.pop()

    def invoke(self, function: Value, arguments: list[Value], nargout: int) -> list[Value]:
        """Call a handle, or a function by its name."""
        return self.handle(function).call(arguments, nargout)

    def handle(self, function: Value) -> FunctionHandle:
        """A handle from a name, from the text of an anonymous function, or from a handle."""
        if isinstance(function, FunctionHandle):
            return function
        name, unit = text(function).strip(), self.frame.unit
        if name.startswith("@"):
            return self.evaluate(name, 1, Frame(self, {}, unit))[0]
        own = unit.functions.get(name)
        outer = own.enclosing_frame(self) if own else None

        def call(arguments: list[Value], nargout: int) -> list[Value]:
            if own:
                return own.run(self, arguments, nargout, outer)
            if callee := objects.method(name, arguments) or self.find_function(name, unit):
                return callee(self, arguments, nargout)
            raise self.unknown(name, is_call=True)

        return FunctionHandle(name, call)

    def evaluate(self, code: str, nargout: int, frame: Frame) -> list[Value]:
        """`eval`: statements if no output is wanted, else one expression."""
        self.enter(frame)
        try:
            compiled: Any = self._evals.get((code, bool(nargout))) or self._compile_eval(code, bool(nargout))
            if nargout:
                return compiled(frame, nargout)
            compiled(frame)
            return []
        except DynpyError as failure:
            if failure.diagnostics[0].location is None:
                leaving(failure, f"the evaluated text: {' '.join(code.split())[:100]}")
            raise
        finally:
            self.frames.pop()

    def _compile_eval(self, code: str, is_expression: bool) -> Run | Several:
        block, unit = parse(code, _nowhere), Unit(_nowhere)
        if is_expression and not (len(block) == 1 and isinstance(block[0], Evaluate)):
            raise MatlabError("text that is evaluated for its value must be one expression")
        if len(self._evals) > _CACHED_EVALS:
            self._evals.clear()
        compiled = several(block[0].value, unit) if is_expression else compile_block(block, unit)
        self._evals[code, is_expression] = compiled
        return compiled

    def unknown(self, name: str, is_call: bool) -> DynpyError:
        """A missing function must not be caught: MATLAB might have it, and would then go another way than `catch`."""
        close = did_you_mean(name, [*self.frame.names(), *self.functions, *(library.names() if is_call else ())])
        if is_call:
            hint = close or f"if it is your own, put {name}.m in the model's folder or use addpath"
            return MissingFunction(f"'{name}' is neither a variable nor a function that dynpy provides", hint=hint)
        hint = close or "assign it before this line"
        return MatlabError(f"'{name}' is not defined", hint, "MATLAB:UndefinedFunction", doubtful=True)

    def catch(self, failure: DynpyError) -> CaughtError:
        """The `MException` for a failure that `try` has caught."""
        message, where = failure.diagnostics[0].message, failure.diagnostics[0].location
        if getattr(failure, "doubtful", False) and message not in self._warned:
            self._warned.add(message)
            hint = "if MATLAB runs this line without error, the results that follow may differ"
            self.host.warn(warning(f"'try' caught this error and went on: {message}", where, hint))
        stack = {"file": where.file if where else "", "name": "", "line": float(where.line if where else 0)}
        caught = CaughtError(identifier=getattr(failure, "identifier", ""), message=message, stack=stack)
        self.settings["last_error"] = caught
        return caught

    def warn(self, message: str, hint: str | None = None) -> None:
        unit, offset = self.site
        self.host.warn(warning(message, unit.locate(offset), hint))

    def warn_once(self, message: str, hint: str | None = None) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self.warn(message, hint)

    def write(self, content: str) -> None:
        self.host.write(content)

    def show(self, name: str, value: Value) -> None:
        from dynpy.matlab.display import named

        self.host.write(named(name, value, self.settings.get("digits", 5)))
