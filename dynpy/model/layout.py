"""Where each name stands in a compiled model's vectors, in either kind of time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property

from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import FORCING, Kind


class Layout(ABC):
    definition: ModelDefinition

    @property
    @abstractmethod
    def endogenous(self) -> tuple[str, ...]:
        """The declared variables and those that dynpy added."""

    @property
    def size(self) -> int:
        return len(self.endogenous)

    @cached_property
    def declared(self) -> tuple[str, ...]:
        return self.definition.symbols.names(Kind.ENDOGENOUS)

    @cached_property
    def exogenous(self) -> tuple[str, ...]:
        return self.definition.symbols.names(*FORCING)

    @cached_property
    def shocks(self) -> tuple[str, ...]:
        """The `varexo`. They come first among the exogenous variables, before the `varexo_det`."""
        return self.definition.symbols.names(Kind.EXOGENOUS)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        return self.definition.symbols.names(Kind.PARAMETER)

    @cached_property
    def position(self) -> dict[str, int]:
        """The place of each name among the endogenous variables, the exogenous ones or the parameters."""
        return {name: i for names in (self.endogenous, self.exogenous, self.parameters) for i, name in enumerate(names)}
