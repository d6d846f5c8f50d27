"""Values that a name has only where the code would otherwise fail: the results that Dynare 5 left in the workspace."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from dynpy.matlab.value_types import Value

HOW_TO_GET = "for the result, call send_endogenous_variables_to_workspace or send_irfs_to_workspace, or use --compat 5"


class Standby:
    """A value on standby joins `variables` when code first reads it, and gives way to all that the code sets itself."""

    def __init__(self, variables: dict[str, Value]) -> None:
        self.values: dict[str, Value] = {}
        self.on_take: Callable[[str], None] = lambda name: None
        self._variables = variables
        self._taken: set[str] = set()

    def offer(self, items: Iterable[tuple[str, Value]]) -> list[str]:
        """Replace the earlier values. Returns the names that code has read as results and has set itself since."""
        changed = []
        for name, value in items:
            if name in self._taken and name in self._variables:
                if self._variables[name] is self.values.get(name):
                    del self._variables[name]
                else:
                    changed.append(name)
            self._taken.discard(name)
            self.values[name] = value
        return changed

    def take(self, name: str) -> Value:
        self._taken.add(name)
        self.on_take(name)
        return self._variables.setdefault(name, self.values[name])

    def results(self) -> set[str]:
        """The names that now mean a solver's result."""
        return {name for name, value in self.values.items() if self._variables.get(name, value) is value}

    def note_loaded(self, name: str, *, is_result: bool) -> None:
        """A result that comes back from a file gives way to the next. Of any other value, `offer` tells."""
        self._taken.add(name)
        if is_result:
            self.values[name] = self._variables[name]

    def holds(self, name: str) -> bool:
        """Whether the name has a value here and none in the workspace."""
        return name in self.values and name not in self._variables


def passed_over(name: str) -> str:
    return f"'{name}' here is not the solver's result of that name, which Dynare 6 keeps out of the workspace"
