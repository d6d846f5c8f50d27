"""Octave's text format, which its `save` writes unless it is given an option, whatever the file's extension.

A value is a `# name:` line, a `# type:` line, further `# key:` lines with its size, and then its data.
"""

from __future__ import annotations

import codecs
import math
import re

import numpy as np

from dynpy.files.decoding import decode
from dynpy.matlab.arrays import EMPTY, cells, char_matrix, characters, elements, like, simplify, trimmed
from dynpy.matlab.limits import check_size
from dynpy.matlab.value_types import Value

_START = re.compile(rb"(?:\xef\xbb\xbf)?(?:[#%].*\n|\s)*?[#%] name: \S+\s+[#%] type: ")
_KEYED = re.compile(rb"\s*[#%] *(\w+): *(.*)\n")
_LINE = re.compile(rb"\s*(.*)\n")
_LINE_END = re.compile(rb"[ \t]*\n")
_NUMBERS = re.compile(rb"[^#%]*")
_NUMERIC = re.compile(r"(float )?(complex )?(u?int\d+ )?(bool ?|null_)?(scalar|matrix)?")


def is_octave_text(start: bytes) -> bool:
    return bool(_START.match(_narrow(start)))


def read_octave_text(content: bytes) -> dict[str, Value]:
    """Raises `ValueError`, with the line, for what does not fit the format."""
    content = _narrow(content)
    if content.count(b"\r\n") == content.count(b"\n"):  # as git checks text out on Windows
        content = content.replace(b"\r\n", b"\n")
    reader = _Reader(content + b"\n", re.search(rb"[#%] name: ", content).start())  # type: ignore[union-attr]
    variables: dict[str, Value] = {}
    try:
        while reader.has_more():
            variables.update(reader.named_values(1))
    except ValueError as failure:
        line = content[: reader.offset].rstrip().count(b"\n") + 1
        raise ValueError(f"near line {line}: {failure}") from None
    return variables


def _narrow(content: bytes) -> bytes:
    """PowerShell turns text into UTF-16, but the lengths in the file count bytes of UTF-8."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16", "ignore").encode() if is_wide else content


class _Reader:
    def __init__(self, content: bytes, offset: int) -> None:
        self._content, self.offset, self._end = content, offset, len(content.rstrip())

    def has_more(self) -> bool:
        return self.offset < self._end

    def named_values(self, count: int) -> list[tuple[str, Value]]:
        return [(self._required("name"), self._value()) for _ in range(count)]

    def _value(self) -> Value:
        kind = self._required("type").removeprefix("global ")
        if kind.endswith("string"):
            return self._text()
        if kind == "cell":
            shape = self._shape()
            return trimmed(cells((value for _, value in self.named_values(math.prod(shape))), shape))
        if kind in ("struct", "scalar struct"):
            return self._struct(is_scalar=kind != "struct")
        if kind in ("range", "double_range"):
            return self._range()
        if kind == "function handle":
            return self._handle()
        return simplify(self._array(kind).astype(bool) if "bool" in kind else self._array(kind))

    def _array(self, kind: str) -> np.ndarray:
        if kind.startswith("sparse "):
            return self._sparse()
        if kind == "permutation matrix":
            size, orientation = int(self._required("size")), self._required("orient")
            check_size((size, size))
            by_rows = np.eye(size)[self._numbers(size).astype(int) - 1]
            return by_rows.T if orientation == "c" else by_rows
        if kind.endswith("diagonal matrix"):
            shape = self._shape()
            diagonal = self._numbers(min(shape))
            np.fill_diagonal(array := np.zeros(shape, diagonal.dtype), diagonal)
            return array
        if not _NUMERIC.fullmatch(kind):
            raise ValueError(f"dynpy does not read the type '{kind}'")
        if not kind.endswith("matrix"):
            return self._numbers(1)
        by_columns = self._next_key() == "ndims"
        shape = self._shape()
        return self._numbers(math.prod(shape)).reshape(shape, order="F" if by_columns else "C")

    def _sparse(self) -> np.ndarray:
        count, shape = int(self._required("nnz")), self._shape()
        rows, columns, values = self._numbers(3 * count).reshape(count, 3).T
        array = np.zeros(shape, values.dtype)
        array[rows.real.astype(int) - 1, columns.real.astype(int) - 1] = values
        return array

    def _range(self) -> Value:
        self._take(_LINE)  # names the three numbers
        start, limit, step = self._numbers(3)
        count = max(math.floor((limit - start) / step * (1 + 4 * np.finfo(float).eps)) + 1, 0) if step else 0
        check_size((1, count))
        return simplify(np.clip(start + step * np.arange(count), min(start, limit), max(start, limit)))

    def _text(self) -> Value:
        if self._next_key() == "ndims":
            shape = self._shape()
            return simplify(characters(self._bytes(math.prod(shape)).decode("latin-1")).reshape(shape, order="F"))
        rows = [self._bytes(int(self._required("length"))) for _ in range(int(self._required("elements")))]
        return char_matrix([row.decode() if row.isascii() else decode(row) for row in rows])

    def _struct(self, is_scalar: bool) -> Value:
        shape = self._shape() if self._next_key() == "ndims" else None  # older releases give none
        fields = dict(self.named_values(int(self._required("length"))))
        if is_scalar:
            return fields
        shape = shape or next((value.shape for value in fields.values()), (1, 1))
        records = zip(*map(elements, fields.values()), strict=True) if fields else [()] * math.prod(shape)
        return like(dict.fromkeys(fields), cells((dict(zip(fields, one, strict=True)) for one in records), shape))

    def _handle(self) -> Value:
        """Becomes `[]`, as in the other formats."""
        while self._next_key():
            self._take(_KEYED)
        if self._take(_LINE)[1].rstrip() == b"@<anonymous>":
            self._take(_LINE)
            if self._next_key() == "length":  # the variables that it captured
                self.named_values(int(self._required("length")))
        return EMPTY

    def _shape(self) -> tuple[int, ...]:
        if self._next_key() == "ndims":
            self._take(_KEYED)
            shape = tuple(map(int, self._take(_LINE)[1].split()))
        else:
            shape = int(self._required("rows")), int(self._required("columns"))
        check_size(shape)
        return shape

    def _numbers(self, count: int) -> np.ndarray:
        words = self._take(_NUMBERS)[0].replace(b"NA", b"NaN").split()
        if len(words) != count:
            raise ValueError(f"{count} number(s) are announced, but {len(words)} follow")
        if any(word.startswith(b"(") for word in words):
            return np.array([complex(*map(float, word.strip(b"()").split(b","))) for word in words])
        return np.array(list(map(float, words)))

    def _bytes(self, count: int) -> bytes:
        start, self.offset = self.offset, self.offset + count
        if count < 0 or not _LINE_END.match(self._content, self.offset):
            raise ValueError("a text is not as long as announced")
        return self._content[start : self.offset]

    def _next_key(self) -> str | None:
        found = _KEYED.match(self._content, self.offset)
        return found[1].decode() if found else None

    def _required(self, key: str) -> str:
        if self._next_key() != key:
            raise ValueError(f"a line '# {key}:' is missing")
        return self._take(_KEYED)[2].decode().strip()

    def _take(self, pattern: re.Pattern[bytes]) -> re.Match[bytes]:
        if not (found := pattern.match(self._content, self.offset)):
            raise ValueError("the file ends too early")
        self.offset = found.end()
        return found
