"""`dynpy watch`."""

from __future__ import annotations

import signal
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from dynpy.cli.arguments import Parser
from dynpy.messages.diagnostics import UsageError

_PORTS = range(65536)


def main(arguments: Sequence[str]) -> int:
    parser = Parser("watch", "Run a model again on every save, and show its report in the browser.")
    parser.add_argument("model", metavar="MODEL.mod|SCRIPT.m")
    parser.add_argument("--port", type=int, default=0, help="of the page, on 127.0.0.1; by default any free one")
    parser.add_argument("--no-browser", action="store_true", help="print the page's address, but do not open it")
    parsed, settings = parser.read(arguments)
    if parsed.port not in _PORTS:
        raise UsageError(f"there is no port {parsed.port}", hint=f"give a number from 1024 to {_PORTS[-1]}")

    from dynpy.cli.watching.reruns import Reruns
    from dynpy.cli.watching.server import PageServer
    from dynpy.workflows.scripts.entry import find_model_or_script

    path = find_model_or_script(parsed.model)
    with PageServer(parsed.port) as server, suppress(KeyboardInterrupt):
        reruns = Reruns(path, settings, server)
        print(f"Watching {path}. The page is at {server.address}\nPress Ctrl-C to stop.", flush=True)
        if not parsed.no_browser:  # some browsers keep their caller waiting
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        while True:
            results = reruns.run()
            with _ctrl_c_raising():
                reruns.present(results)
                reruns.wait_for_save()
    print("Stopped watching.")
    return 0


@contextmanager
def _ctrl_c_raising() -> Iterator[None]:
    """During a run the command ends at once instead, as `dynpy run` does, since a solver may not return for long."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
