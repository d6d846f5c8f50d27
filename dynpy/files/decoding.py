"""Turn a user's bytes into text with plain spaces and "\\n" line ends, whatever saved them."""

from __future__ import annotations

import codecs
import os
import re
import stat
from pathlib import Path

from dynpy.messages.diagnostics import ModelError, Place, did_you_mean

MAX_FILE_BYTES = 64 * 2**20

# The UTF-32 little-endian mark begins with the UTF-16 one, so it comes first.
_WIDE_MARKS = {
    "utf-32-le": codecs.BOM_UTF32_LE,
    "utf-32-be": codecs.BOM_UTF32_BE,
    "utf-16-le": codecs.BOM_UTF16_LE,
    "utf-16-be": codecs.BOM_UTF16_BE,
}
_OTHER_FORMATS = {
    b"PK\x03\x04": "a zip archive or an Office document",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"%PDF-1.": "a PDF document",
    b"{\\rtf1": "a rich-text (RTF) document",
    b"MATLAB 5.0 MAT-file": "a MAT file",
    b"MATLAB 7.3 MAT-file": "a MAT file",
    b"\x1f\x8b": "a gzip archive",
}
_SAVE_AS_TEXT = "check that this is the right file, and save it as plain text (UTF-8)"
_CODE_PAGES = ["cp932", "gb18030", "cp949", "cp950", "euc_jp", "cp1251", "koi8_r", "cp1253", "cp1255", "cp1256"]
_SAMPLE_BYTES = 2**16

# Patterns stay strings, so that a plain ASCII file compiles none of them.
_ODD_SPACES = "[\x0b\x0c\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"
_INVISIBLE = "[\xad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
_COMMENT_OR_STRING = r"""(?://|%|\.\.\.).*|/\*(?s:.*?)(?:\*/|\Z)|'[^'\n]*'|"[^"\n]*"|\$[^$\n]*\$"""


def read_text(path: Path, at: Place = None) -> str:
    """The text of a file. `at` is the place that names the file, for the message if it cannot be read."""
    try:
        data = _read_bytes(path, at)
    except (FileNotFoundError, NotADirectoryError):
        raise ModelError(f"the file '{path}' does not exist", at, missing_file_hint(path)) from None
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or failure
        raise ModelError(f"cannot read '{path}': {reason}", at, "check the file's name and permissions") from None
    return _decode(data, f"'{path}'", at)


def decode(data: bytes) -> str:
    """Text from bytes in any common encoding. Raises `ModelError` if they are not text."""
    return _decode(data, "the file", None)


def missing_file_hint(path: Path) -> str:
    """Name the file beside `path` that was probably meant."""
    try:
        neighbours = os.listdir(path.parent)
    except (OSError, ValueError):
        return f"there is no folder '{path.parent}'; check the path"
    return did_you_mean(path.name, neighbours) or "check the name and the folder"


def refuse_lfs_pointer(data: bytes, name: str, at: Place = None) -> None:
    """A clone without Git LFS, or a repository's zip, has a few lines of text in place of each large file."""
    if re.match(rb"(\xef\xbb\xbf)?version https://(git-lfs|hawser)\.github\.com/spec/", data):
        hint = "run 'git lfs install' and 'git lfs pull' in its repository, or download the file itself"
        raise ModelError(f"{name} is a Git LFS pointer, not the file that it stands for", at, hint)


def _read_bytes(path: Path, at: Place) -> bytes:
    mode = os.stat(path).st_mode
    if stat.S_ISDIR(mode):
        raise ModelError(f"'{path}' is a folder, not a file", at, "name a file inside it")
    if not stat.S_ISREG(mode):  # a pipe or a device could block for ever
        raise ModelError(f"'{path}' is not a regular file", at, "save the text to a file and name that")
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES:
            return file.read()
    message = f"'{path}' is larger than the limit of {MAX_FILE_BYTES // 2**20} MB for a text file"
    raise ModelError(message, at, "check that this is the right file; keep large data in a .mat file")


def _decode(data: bytes, name: str, at: Place) -> str:
    refuse_lfs_pointer(data, name, at)
    for signature, kind in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ModelError(f"{name} is {kind}, not plain text", at, _SAVE_AS_TEXT)
    wide = _wide_encoding(data)
    if wide:
        # A cut-off file can end in half a character.
        text = codecs.getincrementaldecoder(wide)("replace").decode(data)
    else:
        data = data.removeprefix(codecs.BOM_UTF8)
        is_binary = b"\0" in data.rstrip(b"\0\x1a\r\n")  # refused below, so not worth a guess
        text = data.decode("latin-1") if is_binary else _decode_narrow(data)
    text = _without_end_marks(text)
    if "\0" in text:
        raise ModelError(f"{name} is a binary file, not plain text: it holds NUL bytes", at, _SAVE_AS_TEXT)
    return _plain_spaces(_plain_line_ends(text))


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, from a byte-order mark or because that reading is largely ASCII."""
    for encoding, mark in _WIDE_MARKS.items():
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    if b"\0" not in sample.rstrip(b"\0"):
        return None

    def ascii_share(encoding: str) -> float:
        text = sample.decode(encoding, "replace").rstrip("\0")
        return 0.0 if "\0" in text else len(re.findall(r"[ -~\t\r\n]", text)) / max(len(text), 1)

    best = max(_WIDE_MARKS, key=ascii_share)
    return best if ascii_share(best) > 0.25 else None


def _decode_narrow(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    escaped = data.decode("utf-8", "surrogateescape")
    valid = data.decode("utf-8", "ignore")
    stray_bytes = len(escaped) - len(valid)
    utf8_characters = len(valid) - len(valid.encode("ascii", "ignore"))
    # A legacy file can hold a few pairs that happen to be valid UTF-8, so the guess comes first when they are few.
    guessed = _decode_other_script(data) if utf8_characters < stray_bytes else None
    if guessed:
        return guessed
    # Each page has its non-breaking space elsewhere, so take the first that leaves only ASCII in the code.
    readings = [
        escaped.translate({0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)})
        for page in ("cp1252", "mac_roman", "cp850")
    ]
    return next((text for text in readings if "\0" not in _code_of(text)), readings[0])


def _western(data: bytes) -> str:
    return data.decode("cp1252", "replace")


def _decode_other_script(data: bytes) -> str | None:
    """The text under a Cyrillic, Greek, Chinese, Japanese or like code page, if one fits and spares the code."""
    sample = b"\n".join(line for line in data[: 16 * _SAMPLE_BYTES].splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    # Western accents stand alone among ASCII letters. Other scripts come in runs, or with Shift-JIS lead bytes.
    letters = re.findall(rb"(?:[\x81-\x83][\x40-\x7e]|[\x80-\x9f\xa1-\xff])+", sample)
    if sum(len(run) for run in letters if len(run) > 2) * 2 <= sum(map(len, letters)):
        return None
    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample, cp_isolation=_CODE_PAGES, preemptive_behaviour=False)]
    for encoding in likely:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if _spares_code(text, _western(data)):
            return text
    return None


def _spares_code(guess: str, bytewise: str) -> bool:
    """Whether a guess leaves the code alone. A two-byte character could swallow the ASCII byte after an accent."""
    substitution = r"@\{[\w\[\]+\- ]+\}"
    if re.findall(substitution, guess, re.ASCII) != re.findall(substitution, bytewise, re.ASCII):
        return False
    code = _code_of(guess)
    return "\0" not in code or code == _code_of(bytewise)


def _code_of(text: str) -> str:
    """The text outside comments and strings, with NUL for each run of characters that are not ASCII."""
    code = re.sub(_COMMENT_OR_STRING, "", _plain_spaces(_plain_line_ends(text)))
    return re.sub(r"[^\x00-\x7f]+", "\0", code)


def _without_end_marks(text: str) -> str:
    """Drop the Ctrl-Z of DOS editors and the NULs that pad a file."""
    body = text.rstrip("\0\x1a\r\n")
    return body + re.split("[\0\x1a]", text[len(body) :], maxsplit=1)[0]


def _plain_line_ends(text: str) -> str:
    if "\r" in text:
        if text.count("\n\r") == text.count("\n") == text.count("\r"):
            return text.replace("\r", "")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Among ordinary lines these were pasted in, and breaking there could turn the rest of a comment into code.
    return text if "\n" in text or text.isascii() else re.sub("[\x85\u2028\u2029]", "\n", text)


def _plain_spaces(text: str) -> str:
    if text.isascii():
        return text.replace("\x0b", " ").replace("\x0c", " ")
    return re.sub(_INVISIBLE, "", re.sub(_ODD_SPACES, " ", text))
