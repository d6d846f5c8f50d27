"""A model file, read once and ready to run any number of times."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from dynpy.commands.runtime.selector import Backend, select_backend
from dynpy.commands.runtime.settings import Settings
from dynpy.commands.runtime.typed_states import TypedStates
from dynpy.files.decoding import read_text
from dynpy.files.guard import WriteGuard
from dynpy.files.writing import write_file
from dynpy.messages.diagnostics import ModelError, UsageError, did_you_mean
from dynpy.messages.positions import PlainSource
from dynpy.model.definition import ModelDefinition, Selector, define_model
from dynpy.syntax.macro import ExpandedSource, expand, first_line_options
from dynpy.syntax.macro.source import SourceFile
from dynpy.syntax.reader import Readings, parse
from dynpy.syntax.statements import Keyworded

if TYPE_CHECKING:
    from dynpy.model.discrete import DiscreteModel

EXTENSIONS = (".mod", ".dyn")
YAML_EXTENSIONS = (".yaml", ".yml")  # dolo's and econpizza's


@dataclass(frozen=True)
class Shared:
    """What all the programs that one script calls have in common."""

    guard: WriteGuard | None = None
    models: dict[str, DiscreteModel] = field(default_factory=dict)  # compiled, by the key of `model_cache`
    readings: Readings | None = None


@dataclass(frozen=True, eq=False)
class Program:
    definition: ModelDefinition
    settings: Settings
    shared: Shared = field(default_factory=Shared)
    cache: TypedStates = field(default_factory=TypedStates, init=False)  # what is built once, for all runs to share

    @property
    def path(self) -> Path:
        return self.definition.file.path

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def output(self) -> Path:
        """The folder MODEL/ that results go to."""
        return (self.settings.output_folder or self.path.parent) / self.name

    @property
    def input_folders(self) -> tuple[Path, Path]:
        """Where to look for a file that the model reads: first where this run writes, then beside the model."""
        return self.output.parent, self.path.parent

    @property
    def steady_state_file(self) -> Path:
        written, beside = (folder / f"{self.name}_steadystate.m" for folder in self.input_folders)
        return written if written != beside and written.is_file() else beside

    @cached_property
    def guard(self) -> WriteGuard:
        """Shared by all runs of this program, so that a loop over parameters copies no file of its own."""
        return self.shared.guard or _guard(self.path, self.settings)

    @cached_property
    def backend(self) -> Backend:
        return select_backend(self.definition)

    @cached_property
    def stochastic(self) -> bool:
        commands = self.backend.commands
        specs = (commands.get(s.keyword) for s in self.definition.file.statements if isinstance(s, Keyworded))
        return "stochastic" in self.settings.switches or any(spec and spec.stochastic for spec in specs)


def _guard(path: Path, settings: Settings) -> WriteGuard:
    return WriteGuard(path.parent, path.parent / path.stem, settings.output_folder)


def find_model(name: str | Path) -> Path:
    """The file that `name` means, with or without its extension."""
    path = Path(name)
    try:
        for candidate in (path, *(Path(f"{path}{extension}") for extension in EXTENSIONS)):
            if candidate.is_file():
                return candidate
        nearby = [p.name for p in path.parent.iterdir() if p.suffix in EXTENSIONS] if path.parent.is_dir() else []
    except OSError as failure:
        raise UsageError(f"cannot open '{name}': {failure.strerror}") from None
    hint = did_you_mean(path.name, nearby) or "give the path of a .mod file"
    raise UsageError(f"there is no model file '{name}'", hint=hint)


def expand_file(
    path: Path, settings: Settings, echo: Callable[[str], None] | None = None, text: str | None = None
) -> tuple[ExpandedSource, Settings]:
    """Run the macro processor on the file, or on `text`. The settings come back with its first line's options."""
    text = read_text(path) if text is None else text
    if path.suffix.lower() in YAML_EXTENSIONS:
        return ExpandedSource.unchanged(SourceFile(text, path)), settings
    try:
        first_line = Settings().with_words(first_line_options(text), PlainSource(text, str(path)).locate(0))
    except UsageError as failure:
        raise ModelError.of(failure.diagnostics) from None
    settings = _merged(first_line, settings)
    source = expand(
        path,
        defines=settings.defines,
        include_paths=settings.include_paths,
        compat=settings.compat,
        echo=echo,
        text=text,
        overlay=settings.output_folder,
    )
    return source, settings


def _merged(first_line: Settings, given: Settings) -> Settings:
    """The command line wins where both speak."""
    unset = {k: getattr(first_line, k) for k in ("savemacro", "json", "exclude_eqs", "include_eqs")}
    return replace(
        given,
        defines=first_line.defines + given.defines,
        include_paths=given.include_paths + first_line.include_paths,
        switches=first_line.switches | given.switches,
        **{key: value for key, value in unset.items() if getattr(given, key) is None},
    )


def save_expansion(
    source: ExpandedSource,
    path: Path,
    settings: Settings,
    given: Settings,
    warn: Callable[[str], None],
    guard: WriteGuard | None = None,
) -> None:
    """The `savemacro` option. A name that is not among the `given` settings is the file's own, and so is guarded."""
    folder = settings.output_folder or path.parent
    default = f"{path.stem}-macroexp.mod"
    switches = settings.switches
    text = source.saved_text(linemacro="linemacro" in switches, noemptylinemacro="noemptylinemacro" in switches)
    if settings.savemacro and not given.savemacro:
        (guard or _guard(path, settings)).write(folder / settings.savemacro, text.encode(errors="replace"), warn)
    else:
        write_file(folder / (settings.savemacro or default), text)


def define_program(source: ExpandedSource, path: Path, settings: Settings, shared: Shared | None = None) -> Program:
    """Parse. Faults are left in the file's and the definition's `diagnostics`."""
    if path.suffix.lower() in YAML_EXTENSIONS:
        from dynpy.translate.yaml_reader import read_yaml

        parsed = read_yaml(source, path)
    else:
        parsed = parse(source, path, shared.readings if shared and not settings.json else None)
    definition = define_model(
        replace(parsed, diagnostics=(*source.warnings, *parsed.diagnostics)),
        nostrict="nostrict" in settings.switches,
        exclude=_selectors(settings.exclude_eqs, path.parent),
        include=_selectors(settings.include_eqs, path.parent),
    )
    return Program(definition, settings, shared or Shared())


def read_program(path: Path, settings: Settings) -> Program:
    source, settings = expand_file(path, settings)
    return define_program(source, path, settings)


def _selectors(written: str | None, folder: Path) -> list[Selector]:
    """`eq1`, `[eq1, 'eq 2']`, `[tag=(a, 'b, c')]`, or a file with one value a line after an optional `tag=`."""
    if not written:
        return []
    in_file = not written.startswith("[") and (folder / written).is_file()
    body = read_text(folder / written) if in_file else written.strip("[]")
    key = "name"
    if match := re.match(r"\s*(\w+)\s*=", body):
        key, body = match[1], body[match.end() :]
    listing = re.sub(r"^\s*\((.*)\)\s*$", r"\1", body)
    values = body.splitlines() if in_file else re.findall(r"'[^']*'|[^,']+", listing)
    return [((key, value.strip().strip("'")),) for value in values if value.strip()]
