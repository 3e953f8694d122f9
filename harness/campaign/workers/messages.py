"""What a campaign, a connection and a worker say to each other, besides the plan and its events.

A worker sends only what execnet can: first its process id and its version, then pickled events
and answers to `PING`, and last `FINISHED`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

# Ours, among what pytest-xdist hands to a worker.
KEY = "demfuzz"
PING, STOP, FINISHED = range(3)


@dataclass(frozen=True)
class Orders:
    """For a connection. `spec` is a value of `--tx`, and `proxies` are those that it goes via."""

    spec: str
    proxies: tuple[str, ...]
    is_local: bool
    scratch: str
    for_worker: dict[str, object]

    @property
    def size(self) -> int:
        return sum(len(part) for part in self.for_worker.values() if isinstance(part, bytes))


@dataclass(frozen=True)
class Down:
    """Why a worker ended before it had finished."""

    kind: Literal["lost", "silent", "unreachable", "not installed", "fault"]
    cause: str = ""


def is_utf8(path: str) -> bool:
    """Whether execnet can send it."""
    return path.encode(errors="replace").decode() == path
