"""Names for what a translation adds, and for the author's names that a target reserves."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from dynpy.model.definition import ModelDefinition
from dynpy.translate.shared.result import Notes, Topic
from dynpy.translate.shared.trees import target_of


class Names:
    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    @classmethod
    def beside(cls, definition: ModelDefinition, *reserved: str) -> Names:
        helpers = map(target_of, definition.steady_state_model or ())
        return cls([*definition.symbols, *definition.locals, *helpers, *reserved])

    def __contains__(self, name: str) -> bool:
        return name in self._taken

    def fresh(self, *choices: str) -> str:
        """The first choice that is free, else the last with underscores added."""
        name = next((choice for choice in choices if choice not in self._taken), choices[-1])
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name


def avoiding(
    definition: ModelDefinition, names: Names, reserved: Callable[[str], bool], language: str, notes: Notes
) -> dict[str, str]:
    """A new name for each of the author's that the target language reserves."""
    places = {target_of(line): line.at for line in definition.steady_state_model or ()}
    places |= {name: local.at for name, local in definition.locals.items()}
    places |= {name: symbol.at for name, symbol in definition.symbols.items()}
    changes = {name: names.fresh(f"v{name}" if name[0] == "_" else f"{name}_") for name in places if reserved(name)}
    for old, new in changes.items():
        notes.add(f"'{old}' is reserved in {language}, so it becomes '{new}'", places[old], topic=Topic.TEXT)
    return changes
