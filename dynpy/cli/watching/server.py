"""Serves one page to this computer alone. The page asks for its successor, and gets it as soon as there is one."""

from __future__ import annotations

import os
import socketserver
import sys
import threading
import time
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from typing import Any, Self

from dynpy.messages.diagnostics import UsageError

_LOOPBACK = "127.0.0.1"
_HOLD_SECONDS = 1.0  # after which a waiting page is told how long the present run has taken
# Folds keep their state. Each is known by its heading and its titles, without the numbers that a run may change.
SCRIPT = """
const badge = document.createElement("div");
badge.style = "position:fixed;top:0;right:0;padding:.3rem .8rem;background:var(--ink);color:var(--paper)";
badge.setAttribute("role", "status");
const say = text => { badge.textContent = text; text ? document.documentElement.append(badge) : badge.remove() };
function folds(body) {
  const found = new Map(), keys = new Map();
  let heading = "";
  for (const one of body.querySelectorAll("h2, details")) {
    if (one.tagName == "H2") { heading = one.id || one.textContent; continue }
    const outer = keys.get(one.parentElement.closest("details")) ?? heading;
    let key = outer + "/" + one.firstChild.textContent.replace(/^\\d+ more/, "");
    while (found.has(key)) key += "+";
    found.set(key, one); keys.set(one, key);
  }
  return found;
}
function show(html) {
  const fresh = new DOMParser().parseFromString(html, "text/html").body, before = folds(document.body);
  for (const [key, one] of folds(fresh)) if (before.has(key)) one.open = before.get(key).open;
  const top = one => one.getBoundingClientRect().top, [x, y] = [scrollX, scrollY];
  const anchor = [...document.querySelectorAll("h2[id]")].findLast(one => top(one) < 1), offset = anchor && top(anchor);
  document.body.replaceWith(fresh);
  const same = anchor && document.getElementById(anchor.id);
  scrollTo(x, same ? scrollY + top(same) - offset : y);
}
let version = "";
for (;;) {
  try {
    const answer = await fetch("/", {headers: {"Dynpy-Shown": version}, cache: "no-store"});
    if (!answer.ok) throw answer;
    if (answer.status == 200) { show(await answer.text()); version = answer.headers.get("Dynpy-Version") }
    const seconds = +answer.headers.get("Dynpy-Running");
    say(seconds ? `Running for ${seconds} s` : "");
  } catch {
    say("dynpy watch has stopped");
    await new Promise(resume => setTimeout(resume, 1000));
  }
}
"""


class PageServer(socketserver.ThreadingTCPServer):
    """Unlike `http.server`'s own, it looks up no host name, which can take many seconds."""

    daemon_threads, block_on_close = True, False
    allow_reuse_address = os.name != "nt"  # there it would let two programs share the port

    def __init__(self, port: int) -> None:
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as failure:
            hint = "give another --port, or leave it out to get a free one"
            raise UsageError(f"cannot use port {port}: {failure.strerror}", hint=hint) from None
        port = self.server_address[1]
        self.address = f"http://{_LOOPBACK}:{port}/"
        self.hosts = {
            name + ending for name in (_LOOPBACK, "localhost") for ending in (f":{port}", *[""] * (port == 80))
        }
        self.running_since: float | None = None
        self._page, self._version, self._news = b"", "", threading.Condition()

    def __enter__(self) -> Self:
        threading.Thread(target=self.serve_forever, args=[0.1], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self.shutdown()
        self.server_close()

    def publish(self, page: str) -> None:
        with self._news:
            self._page, self._version = page.encode(errors="replace"), os.urandom(8).hex()
            self._news.notify_all()

    def page_after(self, shown: str | None) -> tuple[bytes, str]:
        """The page and its version. It is empty if no newer one than that `shown` comes soon."""
        with self._news:
            is_new = self._news.wait_for(lambda: self._version != shown, _HOLD_SECONDS)
            return self._page if is_new else b"", self._version

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a tab that was closed is no fault
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: PageServer
    disable_nagle_algorithm = True
    timeout = 30

    def do_GET(self) -> None:
        # Another site can point its own name at 127.0.0.1, but the browser then sends that name.
        if self.headers.get("Host", "").lower() not in self.server.hosts:
            return self.send_error(HTTPStatus.FORBIDDEN, explain=f"The page is at {self.server.address}")
        if self.path != "/":
            return self.send_error(HTTPStatus.NOT_FOUND, explain=f"The page is at {self.server.address}")
        page, version = self.server.page_after(self.headers.get("Dynpy-Shown"))
        since = self.server.running_since
        self.send_response(HTTPStatus.OK if page else HTTPStatus.NO_CONTENT)
        headers = {
            "Content-Type": "text/html; charset=utf-8",
            "Content-Length": len(page),
            "Cache-Control": "no-store",
            "Cross-Origin-Resource-Policy": "same-origin",
            "Dynpy-Version": version,
            "Dynpy-Running": int(time.monotonic() - since) if since else 0,
        }
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(page)
        return None

    def log_message(self, *_: Any, **__: Any) -> None:
        """The terminal is for the runs."""
