"""Messages between the parent of the chains and a worker."""

from __future__ import annotations

from typing import IO

REFUSAL = b"refused: "
_LENGTH_BYTES = 8


def send(stream: IO[bytes], content: bytes) -> None:
    stream.write(len(content).to_bytes(_LENGTH_BYTES) + content)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes:
    """Raises EOFError once the other end has gone."""
    length = int.from_bytes(stream.read(_LENGTH_BYTES))
    if not length or len(content := stream.read(length)) < length:
        raise EOFError
    return content
