"""What the page of a run shows."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from dynpy.model.definition import ModelDefinition
from dynpy.report.figures import Chart
from dynpy.report.tables import Table


@dataclass(frozen=True)
class Figure:
    """One whose panels hold lines."""

    chart: Chart
    note: str = ""


@dataclass(frozen=True)
class Picture:
    """A figure that only Matplotlib can draw, which takes long."""

    title: str
    draw: Callable[[], bytes]  # as PNG


@dataclass(frozen=True)
class ModelResults:
    """Tables, figures and pictures go by the names of their files, which decide their places on the page."""

    name: str
    definition: ModelDefinition
    parameters: Mapping[str, float]
    deviations: Mapping[str, float]  # of the shocks that have one
    tables: Mapping[str, Table]
    titles: Mapping[str, str]  # of the tables, where the run gave one
    verdicts: Mapping[str, str]  # what some of them show, in words
    figures: Mapping[str, Figure]
    pictures: Mapping[str, Picture]
    densities: Mapping[str, float]  # of the data, by the name of the method

    def long_name(self, name: str) -> str:
        symbol = self.definition.symbols.get(name)
        return symbol.long_name if symbol and symbol.long_name != name else ""


@dataclass(frozen=True)
class RunResults:
    title: str
    models: Sequence[ModelResults] = ()  # a script may have run several
    pictures: Mapping[str, Picture] = field(default_factory=dict)  # those of MATLAB code
    warnings: Sequence[str] = ()
    printed: str = ""
    error: str = ""
    occasion: str = ""  # when it ran, and with which of the options that change numbers

    @property
    def every_picture(self) -> dict[str, Picture]:
        """By a key that stays the same from one run to the next."""
        of_models = {f"{model.name}/{key}": one for model in self.models for key, one in model.pictures.items()}
        return {**self.pictures, **of_models}

    def model(self, name: str) -> ModelResults | None:
        return next((model for model in self.models if model.name == name), None)
