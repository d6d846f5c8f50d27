"""Writes result files, or says why it cannot."""

from __future__ import annotations

import errno
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from dynpy.files.atomic_replacement import remove_abandoned, replace_files
from dynpy.messages.diagnostics import DynpyError

_FIXES = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT, errno.EFBIG), "free some disk space and run again"),
    **dict.fromkeys(
        (errno.EACCES, errno.EPERM, errno.EBUSY),
        "close the file if it is open elsewhere, as in Excel, or copy the model to a folder that you can write to",
    ),
    errno.EROFS: "copy the model to a folder that you can write to",
}


class OutputError(DynpyError):
    """A result could not be written."""


@contextmanager
def reporting_failure() -> Iterator[None]:
    try:
        yield
    except OSError as failure:
        hint = _FIXES.get(failure.errno or 0, "move what is in the way, or write somewhere else")
        raise OutputError(f"cannot write {failure.filename}: {failure.strerror or failure}", hint=hint) from None


def write_files(contents: Mapping[Path, bytes | str], outdated: Collection[Path] = ()) -> None:
    """Also removes the `outdated` files. A failure leaves the earlier set as it was."""
    with reporting_failure():
        for folder in {path.parent for path in contents}:
            folder.mkdir(parents=True, exist_ok=True)
            remove_abandoned(folder)
        encoded = {path: it.encode(errors="replace") if isinstance(it, str) else it for path, it in contents.items()}
        replace_files(encoded, outdated)


def write_file(path: Path, content: bytes | str) -> None:
    write_files({path: content})
