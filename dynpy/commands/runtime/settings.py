"""What the command line, a file's first line or a Python call asks of a run."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from dynpy.messages.diagnostics import Place, UnsupportedError, UsageError, did_you_mean

_SWITCHES = "nograph nolog nostrict nowarn notime onlymacro linemacro noemptylinemacro onlyjson jsonstdout onlymodel"
_SWITCHES += " stochastic warn_uninit jsonderivsimple"
# These steer MATLAB, the generated code or a cluster, and change no number.
_NO_EFFECT = """noclearall onlyclearglobals debug notmpterms nolinemacro console nointeractive nopathchange fast
    nopreprocessoroutput mexext matlabroot parallel conffile parallel_slave_open_mode parallel_follower_open_mode
    parallel_use_psexec minimal_workspace compute_xrefs params_derivs_order output use_dll transform_unary_ops
    nocommutativity cygwin msvc mingw nodisplay"""
_JSON_STEPS = ("parse", "check", "transform", "compute")
_VALUED = ("savemacro", "json", "exclude_eqs", "include_eqs", "language", "parallel_test")


@dataclass(frozen=True)
class Settings:
    compat: int = 6
    defines: tuple[str, ...] = ()
    include_paths: tuple[Path, ...] = ()
    switches: frozenset[str] = frozenset()  # Dynare's options that take no value
    savemacro: str | None = None  # "" for the default name
    json: str | None = None
    exclude_eqs: str | None = None
    include_eqs: str | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)  # each replaces the file's assignments to it
    options: Mapping[str, Any] = field(default_factory=dict)  # each replaces that option of the command that has it
    output_folder: Path | None = None  # holds MODEL/ and MODEL.log; by default, the model's own folder
    save: bool = True
    report: bool = False  # a page will show the run, so its figures are worked out even under `nograph`
    jobs: int | None = None  # the processes that run an estimation's chains; by default, as many as pay
    scheduler: str | None = None  # the address of a Dask scheduler that runs them instead

    def with_words(self, words: Sequence[str], at: Place = None) -> Settings:
        """Add options as `dynare` takes them: `nograph`, `-Dx=1`, `json=parse`."""
        settings = self
        for word in words:
            settings = settings._with_word(word, at)
        return settings

    def _with_word(self, word: str, at: Place) -> Settings:
        name, _, value = word.partition("=")
        if word.startswith("-D"):
            if not re.match(r"-D[A-Za-z_]\w*(=.|\(|$)", word):
                raise UsageError(f"'{word}' does not define a macro variable", at, "write -Dname=value, with no space")
            return replace(self, defines=(*self.defines, word[2:]))
        if word.startswith("-I") and word[2:]:
            return replace(self, include_paths=(*self.include_paths, Path(word[2:].strip('"'))))
        if word in _SWITCHES.split():
            return replace(self, switches=self.switches | {word})
        if name in _NO_EFFECT.split() or word == "language=matlab":
            return self
        if name in ("language", "parallel_test"):
            raise UnsupportedError(f"dynpy does not do '{word}'", at, "remove the option")
        if name == "json" and value not in _JSON_STEPS:
            raise UsageError(f"'{word}' names no step", at, f"write json={'|'.join(_JSON_STEPS)}")
        if name == "savemacro" or (name in _VALUED and value):
            changes: dict[str, Any] = {name: value}
            return replace(self, **changes)
        hint = did_you_mean(name.lstrip("-"), [*_SWITCHES.split(), *_NO_EFFECT.split(), *_VALUED])
        raise UsageError(f"'{word}' is not an option", at, hint or "see dynpy --help")
