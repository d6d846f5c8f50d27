"""The names that a model may give to a file or folder: none that another program would run or obey."""

from __future__ import annotations

import fnmatch
import re
from pathlib import PurePath

_DATA = "mat csv tsv tab dat data asc ascii prn bin raw json xls xlsx ods dta h5 hdf5 nc parquet"
_TEXT = "txt text log out res lst md tex bib rtf htm html"
_FIGURES = "png jpg jpeg gif bmp tif tiff pdf eps ps svg emf fig ofig tikz pgf"
_CODE = "m mod dyn inc"  # dynpy runs these only in its own interpreter
EXTENSIONS = frozenset(f".{extension}" for kind in (_DATA, _TEXT, _FIGURES, _CODE) for extension in kind.split())

# Names of an allowed type that build tools, installers, MATLAB or Python act on unasked.
_OBEYED_FILES = """cmakelists.txt cmakecache.txt cmake*presets.json meson_options.txt conanfile.txt vcpkg.json go.mod
    *requirements*.txt constraints.txt entry_points.txt apt.txt runtime.txt
    package.json package-lock.json npm-shrinkwrap.json composer.json deno.json tsconfig*.json jsconfig.json
    *.config.json pyrightconfig.json compile_commands.json kernel.json devcontainer.json jupyter_*config.json
    startup.m finish.m pathdef.m matlabrc.m javaclasspath.txt javalibrarypath.txt"""
# By convention, Markdown named in capitals instructs whoever opens a folder.
_NOTICE = re.compile(r"[A-Z]+(\.\w+)?\.md")
_OBEYED_FOLDERS = "__pycache__ site-packages dist-packages node_modules *.dist-info *.egg-info requirements startup"
# Windows drops a final dot or space, reads `a.py:b.txt` as part of a.py, and takes these stems for devices.
_MISREAD_ON_WINDOWS = re.compile(r"[:\x00-\x1f]|[. ]\Z|\A(con|prn|aux|nul|com\d|lpt\d) *(\.|\Z)", re.IGNORECASE)
_DOCTEST_PROMPT = re.compile(rb"(?:^|\r)\s*>>>", re.MULTILINE)

Objection = tuple[str, str]  # the reason, and a fix


def objection_to_folder(relative: PurePath) -> Objection | None:
    """`relative` leads from a folder that the model may write to."""
    for part in relative.parts:
        if objection := _objection_to_part(part, _OBEYED_FOLDERS):
            return objection
    return None


def objection_to_file(relative: PurePath) -> Objection | None:
    if objection := objection_to_folder(relative.parent) or _objection_to_part(relative.name, _OBEYED_FILES):
        return objection
    if _NOTICE.fullmatch(relative.name):
        return f"other programs may obey '{relative.name}'", "write the name in small letters"
    if relative.suffix.lower() not in EXTENSIONS:
        kind = f"'{relative.suffix}' is not one of them" if relative.suffix else "this name has no extension"
        return f"a model writes only data, text and figure files, and {kind}", "end the name in .txt, .csv or .mat"
    return None


def objection_to_content(name: str, content: bytes) -> Objection | None:
    """`test_results.txt` is a likely name for results, so it is refused only if pytest would find code in it."""
    if fnmatch.fnmatchcase(name.casefold(), "test*.txt") and _DOCTEST_PROMPT.search(content):
        return "pytest would run its lines that start with >>>", "use a name that does not start with 'test'"
    return None


def _objection_to_part(part: str, obeyed: str) -> Objection | None:
    if part.startswith("."):
        return f"'{part}' is hidden", "use a name with no dot in front"
    if _MISREAD_ON_WINDOWS.search(part):
        return f"Windows would take {part!r} for another name", "use a plain name, with no colon or final dot or space"
    if any(fnmatch.fnmatchcase(part.casefold(), pattern) for pattern in obeyed.split()):
        return f"other programs run or obey '{part}'", "choose another name"
    return None
