"""Files that appear whole or not at all, whatever stops the run."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import shutil
import signal
import threading
import time
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

_DRAFT = re.compile(r"\.dynpy-[0-9a-f]{12}\.part")
_ABANDONED_SECONDS = 600  # no write takes so long, so an older draft is that of a run that was killed
_PAUSES = (0.02, 0.08, 0.2)  # seconds
_STOPS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def replace_files(contents: Mapping[Path, bytes], outdated: Collection[Path] = ()) -> None:
    """Write every file beside its place, then remove the `outdated` files and move the new ones in.

    If one cannot be replaced, as when Excel has it open, the others are put back. An `OSError` names that file.
    """
    drafts: dict[Path, Path | None] = dict.fromkeys(path for path in outdated if path.is_file())
    with _stops_deferred(), contextlib.ExitStack() as cleanup:
        for path, content in contents.items():
            with _blaming(path):
                if path.is_dir():
                    raise IsADirectoryError(errno.EISDIR, "it is a folder")
                drafts[path] = draft = cleanup.enter_context(_hidden_beside(path))
                draft.write_bytes(content)
        if len(drafts) > 1:
            cleanup.enter_context(_one_run_at_a_time(list(drafts)[-1].parent))
        spares: dict[Path, Path] = {}
        for path in filter(os.path.lexists, list(drafts)[:-1]):  # nothing can fail after the last
            with _blaming(path):
                spares[path] = cleanup.enter_context(_hidden_beside(path))
                shutil.copy2(path, spares[path], follow_symlinks=False)
        _move_in(drafts, spares)


def _move_in(drafts: Mapping[Path, Path | None], spares: Mapping[Path, Path]) -> None:
    done: list[Path] = []
    try:
        for path, draft in drafts.items():
            with _blaming(path):
                _put(draft, path)
            done.append(path)
    except OSError:
        for path in done:
            with contextlib.suppress(OSError):
                _put(spares.get(path), path)
        raise


def _put(source: Path | None, path: Path) -> None:
    """On Windows a virus scanner or a search index may hold a file for a moment, so a refusal is tried again."""
    for pause in (*_PAUSES, None):
        try:
            source.replace(path) if source else path.unlink(missing_ok=True)
            return
        except PermissionError:
            if pause is None:
                raise
            time.sleep(pause)


@contextlib.contextmanager
def _hidden_beside(path: Path) -> Iterator[Path]:
    hidden = path.with_name(f".dynpy-{os.urandom(6).hex()}.part")
    try:
        yield hidden
    finally:
        with contextlib.suppress(OSError):
            hidden.unlink(missing_ok=True)


@contextlib.contextmanager
def _blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as failure:
        failure.filename = path
        raise


def remove_abandoned(folder: Path) -> None:
    with contextlib.suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if _DRAFT.fullmatch(entry.name) and time.time() - entry.stat().st_mtime > _ABANDONED_SECONDS:
                os.unlink(entry)


@contextlib.contextmanager
def _stops_deferred() -> Iterator[None]:
    """Ctrl-C and `kill` take effect afterwards, so that they leave no drafts and no half-replaced set."""
    received: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    ours = [number for number in _STOPS if in_main and signal.getsignal(number) is not None]
    previous = {number: signal.signal(number, lambda it, _: received.append(it)) for number in ours}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
        for stop in received:
            signal.raise_signal(stop)


@contextlib.contextmanager
def _one_run_at_a_time(folder: Path) -> Iterator[None]:
    """Keeps two runs from mixing their sets, where the system can lock a folder."""
    with contextlib.ExitStack() as held:
        with contextlib.suppress(OSError, ImportError):
            import fcntl

            held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
