"""A `dynpy watch` process, and a client that follows its page as a browser does."""

import http.client
import re
import subprocess
import sys
import time
from contextlib import contextmanager

_PATIENCE_SECONDS = 120


class Watched:
    def __init__(self, process):
        self.process, self._version = process, ""
        self.port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])

    def get(self, path="/", **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=_PATIENCE_SECONDS)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as answer:
            return answer, answer.read().decode()

    def next_page(self):
        """None if there is no new one within a second."""
        answer, page = self.get(**{"Dynpy-Shown": self._version})
        self._version = answer.headers["Dynpy-Version"]
        return page or None

    def page_with(self, text):
        deadline, last = time.monotonic() + _PATIENCE_SECONDS, ""
        while time.monotonic() < deadline:
            if text in (last := self.next_page() or last):
                return last
        raise TimeoutError(f"no page shows {text!r}; the last was: {last[last.find('<body>') :][:2000]}")


@contextmanager
def watching(model, *options, environment=None):
    command = [sys.executable, "-m", "dynpy", "watch", model.name, "--no-browser", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=model.parent, env=environment, **pipes) as process:
        try:
            yield Watched(process)
        finally:
            process.kill()
