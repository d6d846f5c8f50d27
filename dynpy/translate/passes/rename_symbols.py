"""The same model and experiment under other names."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

from dynpy.model.definition import ModelDefinition
from dynpy.model.symbols import SymbolTable
from dynpy.syntax.expressions import Expr, Node
from dynpy.syntax.statements import Declared, LocalDefinition, Native
from dynpy.translate.shared.experiment import Experiment
from dynpy.translate.shared.trees import renamed

T = TypeVar("T")


def renamed_model(definition: ModelDefinition, names: Mapping[str, str]) -> ModelDefinition:
    if not names:
        return definition
    symbols = (
        replace(symbol, name=names.get(name, name), options=renamed_part(symbol.options, names))
        for name, symbol in definition.symbols.items()
    )
    parts = ("equations", "static_equations", "options", "steady_state_model")
    return replace(
        definition,
        file=replace(definition.file, statements=renamed_part(definition.file.statements, names)),
        symbols=SymbolTable(symbols),
        locals={names.get(name, name): renamed_part(local, names) for name, local in definition.locals.items()},
        **{part: renamed_part(getattr(definition, part), names) for part in parts},
    )


def renamed_part(item: Any, names: Mapping[str, str]) -> Any:
    if isinstance(item, Expr):
        return renamed(item, names)
    if isinstance(item, Native):
        return replace(item, text=re.sub(r"\w+", lambda word: names.get(word[0], word[0]), item.text))
    if isinstance(item, tuple):
        return tuple(renamed_part(part, names) for part in item)
    if not isinstance(item, Node):
        return item
    fields = {name: renamed_part(getattr(item, name), names) for name in item.__dataclass_fields__ if name != "at"}
    if isinstance(item, Declared | LocalDefinition):
        fields["name"] = names.get(item.name, item.name)
    return replace(item, **fields)


def renamed_experiment(experiment: Experiment, names: Mapping[str, str]) -> Experiment:
    def keyed(values: Mapping[str, T]) -> dict[str, T]:
        return {names.get(name, name): value for name, value in values.items()}

    start, end = (
        {(names.get(name, name), shift): value for (name, shift), value in values.items()}
        for values in (experiment.start, experiment.end)
    )
    return replace(
        experiment,
        parameters=keyed(experiment.parameters),
        paths=keyed(experiment.paths),
        steady=keyed(experiment.steady),
        surprises={period: keyed(paths) for period, paths in experiment.surprises.items()},
        stated=experiment.stated and renamed_experiment(experiment.stated, names),
        controls={
            period: {(names.get(held, held), names.get(by, by)): values for (held, by), values in targets.items()}
            for period, targets in experiment.controls.items()
        },
        start=start,
        end=end,
    )
