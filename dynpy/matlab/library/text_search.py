"""Searching, splitting and replacing in text."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np

from dynpy.matlab.arrays import (
    EMPTY,
    as_array,
    cells,
    elements,
    is_cell,
    is_string,
    is_text,
    like,
    simplify,
    text,
    texts,
    vector,
)
from dynpy.matlab.errors import MatlabError, unsupported
from dynpy.matlab.formatting import unescape
from dynpy.matlab.library.arguments import flags, pairs, shape_from
from dynpy.matlab.library.registry import Table
from dynpy.matlab.library.strings import each_text
from dynpy.matlab.value_types import String, Value

TABLE = Table("Patterns in text")
_OUTPUTS = ("start", "end", "tokenextents", "match", "tokens", "names", "split")
_MODES = ("once", "ignorecase", "matchcase", "lineanchors", "dotexceptnewline", "dotall", "emptymatch")
_MATLAB_SYNTAX = re.compile(r"\\[<>]|\\.|\(\?<(?=\w)")
_SCAN_FIELD = re.compile(r"%(\*?)(\d*)(?:\.\d+)?l?([dfegisuc])|(\s+)|(%%|.)", re.DOTALL)
_SCANNED = {"d": r"[-+]?\d+", "s": r"\S+", "f": r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf|nan))"}


def _in_each(value: Value, compute: Callable[[str], Value]) -> Value:
    return (
        cells((simplify(compute(one)) for one in texts(value)), value.shape) if is_cell(value) else compute(text(value))
    )


@TABLE("strfind")
def strfind(value: Value, pattern: Value) -> Value:
    def starts(subject: str) -> np.ndarray:
        found = [match.start() + 1.0 for match in re.finditer(f"(?={re.escape(text(pattern))})", subject)]
        return np.array([found]) if found and text(pattern) else EMPTY

    return _in_each(value, starts)


TABLE.add("findstr", lambda first, second: strfind(*sorted((text(first), text(second)), key=len, reverse=True)))


@TABLE("strrep replace")
def strrep(value: Value, old: Value, new: Value) -> Value:
    olds, news = texts(old), texts(new)
    for before, after in zip(olds, news * len(olds) if len(news) == 1 else news, strict=True):
        value = each_text(value, lambda one, a=before, b=after: one.replace(a, b) if a else one)  # type: ignore[misc]
    return value


TABLE.add("erase", lambda value, old: strrep(value, old, ""))


@TABLE("extractBefore")
def extract_before(value: Value, mark: Value) -> Value:
    return each_text(value, lambda one: one[: max(one.find(mark) if is_text(mark) else int(mark) - 1, 0)])


@TABLE("extractAfter")
def extract_after(value: Value, mark: Value) -> Value:
    return each_text(value, lambda one: one.partition(mark)[2] if is_text(mark) else one[int(mark) :])


def _any_of(delimiters: Value) -> str:
    if delimiters is None:
        return r"\s"
    return "(?:" + "|".join(re.escape(unescape(one)) for one in sorted(texts(delimiters), key=len, reverse=True)) + ")"


@TABLE("strsplit")
def strsplit(value: Value, delimiters: Value = None, *options: Value) -> Value:
    collapses = pairs(options, "collapsedelimiters").get("collapsedelimiters", True)
    parts = cells(re.split(_any_of(delimiters) + "+" * bool(collapses), text(value)))
    return like(value, parts) if is_string(value) else parts


@TABLE("split")
def split(value: Value, delimiters: Value = None) -> Value:
    """One text gives a column. The parts of several run along the next dimension."""
    rows = [re.split(_any_of(delimiters), one) for one in texts(value)]
    if len(set(map(len, rows))) > 1:
        raise MatlabError("the texts must split into the same number of parts", "use cellfun with strsplit")
    shape = (-1, 1) if len(rows) == 1 else (len(rows), -1) if value.shape[1] == 1 else (*value.shape, -1)
    return like(value if is_string(value) else None, np.array(rows, dtype=object).reshape(shape, order="F"))


TABLE.add("splitlines", lambda value: split(value, "\n"))
TABLE.add("strjoin", lambda parts, glue=" ": _joined(parts, unescape(text(glue))))


@TABLE("join")
def join(parts: Value, *rest: Value) -> Value:
    """Along the dimension given, or else the last that is longer than 1."""
    array, glue = np.asarray(as_array(parts)), next((text(one) for one in rest if is_text(one)), " ")
    longer = [axis for axis, extent in enumerate(array.shape) if extent != 1] or [0]
    axis = next((int(one) - 1 for one in rest if not is_text(one)), longer[-1])
    lines = np.moveaxis(array, axis, -1)
    joined = cells(glue.join(map(text, lines[index])) for index in np.ndindex(lines.shape[:-1]))
    return like(parts, np.expand_dims(joined.reshape(lines.shape[:-1]), axis))


def _joined(parts: Value, glue: str) -> str:
    return (String if is_string(parts) else str)(glue.join(texts(parts)))


@TABLE("strtok")
def strtok(value: Value, delimiters: Value = " \t\n\r\f\v\0") -> tuple:
    def token(subject: str) -> str:
        return re.split(f"[{re.escape(text(delimiters))}]", subject.lstrip(text(delimiters)))[0]

    return each_text(value, token), each_text(value, lambda one: one.lstrip(text(delimiters))[len(token(one)) :])


def _compiled(pattern: str, words: set[str]) -> re.Pattern[str]:
    spellings = {r"\<": r"\b(?=\w)", r"\>": r"\b(?<=\w)", "(?<": "(?P<"}
    modes = re.IGNORECASE * ("ignorecase" in words) | re.MULTILINE * ("lineanchors" in words)
    modes |= re.DOTALL * ("dotexceptnewline" not in words)
    try:
        return re.compile(_MATLAB_SYNTAX.sub(lambda match: spellings.get(match[0], match[0]), pattern), modes)
    except re.error as failure:
        raise MatlabError(f"the regular expression '{pattern}' is not valid: {failure}", doubtful=True) from None


def _search(subject: str, pattern: str, words: set[str]) -> dict[str, Value]:
    compiled = _compiled(pattern, words)
    found = [match for match in compiled.finditer(subject) if match[0] or "emptymatch" in words]
    found = found[:1] if "once" in words else found
    groups = range(1, compiled.groups + 1) or [0]
    outputs: dict[str, list[Value]] = {
        "start": [match.start() + 1.0 for match in found],
        "end": [float(match.end()) for match in found],
        "tokenextents": [np.array([[match.start(n) + 1.0, match.end(n)] for n in groups]) for match in found],
        "match": [match[0] for match in found],
        "tokens": [cells(match[n] or "" for n in groups) for match in found],
    }
    if "once" in words:
        nothing = {"match": "", "tokens": cells((), (0, 0))}
        results = {name: items[0] if items else nothing.get(name, EMPTY) for name, items in outputs.items()}
    else:
        results = {
            name: np.array([items]) if name in ("start", "end") else cells(items) for name, items in outputs.items()
        }
    edges = [0, *(edge for match in found for edge in match.span()), len(subject)]
    names = [match.groupdict("") for match in found]
    results["names"] = like(dict.fromkeys(compiled.groupindex), cells(names))
    results["split"] = cells(subject[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True))
    return results


@TABLE("regexp")
def regexp(value: Value, pattern: Value, *options: Value) -> tuple:
    words = flags(options, *_OUTPUTS, *_MODES)
    chosen = [word for word in (text(option).lower() for option in options) if word in _OUTPUTS]
    order = [*chosen, *(name for name in _OUTPUTS if name not in chosen)]
    if not is_cell(value) and not is_cell(pattern):
        results = _search(text(value), text(pattern), words)
        return tuple(results[name] for name in order)
    subjects, patterns = np.broadcast_arrays(*(one if is_cell(one) else cells([one]) for one in (value, pattern)))
    each = [_search(text(a), text(b), words) for a, b in zip(elements(subjects), elements(patterns), strict=True)]
    return tuple(cells((simplify(results[name]) for results in each), subjects.shape) for name in order)


TABLE.add("regexpi", lambda value, pattern, *options: regexp(value, pattern, *options, "ignorecase"))


@TABLE("regexprep")
def regexprep(value: Value, pattern: Value, replacement: Value, *options: Value) -> Value:
    words, patterns, news = flags(options, *_MODES), texts(pattern), texts(replacement)
    for old, new in zip(patterns, news * len(patterns) if len(news) == 1 else news, strict=True):
        value = each_text(value, _replacer(_compiled(old, words), new, words))
    return value


def _replacer(pattern: re.Pattern[str], template: str, words: set[str]) -> Callable[[str], str]:
    if "${" in template:
        raise unsupported("a command inside the replacement of regexprep")

    def part(match: re.Match[str], code: str) -> str:
        if code[0] == "$":
            return (match[int(code[1])] or "") if int(code[1]) <= pattern.groups else ""
        return unescape(code) if code[1] in "abfnrtv" else code[1]

    def expand(match: re.Match[str]) -> str:
        return (
            re.sub(r"\$\d|\\.", lambda code: part(match, code[0]), template)
            if match[0] or "emptymatch" in words
            else ""
        )

    return lambda subject: pattern.sub(expand, subject, count=int("once" in words))


@TABLE("regexptranslate")
def regexptranslate(mode: Value, value: Value) -> Value:
    if flags([mode], "escape", "wildcard") == {"escape"}:
        return each_text(value, lambda one: re.sub(r"([][$.?*+^|(){}\\])", r"\\\1", one))
    return each_text(value, lambda one: one.replace(".", r"\.").replace("*", ".*").replace("?", "."))


def scan(subject: str, template: str, most: float) -> tuple[list[float | str], int]:
    """What `sscanf` reads, using the template again and again, and where it stopped."""
    fields, position = _SCAN_FIELD.findall(unescape(template)), 0
    items: list[float | str] = []
    while True:
        start = position
        for skipped, width, kind, space, literal in fields:
            shape = _SCANNED.get({"i": "d", "u": "d"}.get(kind, kind), _SCANNED["f"])
            pattern = r"\s*()" if space else rf"\s*({re.escape(literal[0])})" if literal else rf"\s*({shape})"
            pattern = rf"(?s)(.{{1,{width or 1}}})" if kind == "c" else pattern
            match = re.compile(pattern).match(subject, position)
            if not match or len(items) >= most:
                return items, position
            word = match[1][: int(width)] if width else match[1]
            position = match.start(1) + len(word)
            if kind and not skipped:
                items.append(word if kind in "sc" else float(word))
        if position == start:
            return items, position


def arranged(values: np.ndarray, size: Value) -> np.ndarray:
    """A column, or the matrix of a size such as `[2 Inf]`, filled down its columns."""
    extents = vector(size)
    if len(extents) < 2 or not len(values):
        return values[:, None] if len(values) else EMPTY
    shape = shape_from((extents[0], np.ceil(len(values) / extents[0])))
    return np.pad(values, (0, shape[0] * shape[1] - len(values))).reshape(shape, order="F")


@TABLE("sscanf")
def sscanf(value: Value, template: Value, size: Value = np.inf) -> tuple:
    items, position = scan(text(value), text(template), vector(size).prod())
    if items and all(isinstance(item, str) for item in items):
        return "".join(map(str, items)), len(items), "", position + 1
    return arranged(np.concatenate([[], *map(vector, items)]), size), len(items), "", position + 1
