"""Inside the sandbox: which of the target's code a call runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Tracer:
    def __init__(self, function: Callable[..., object] | None) -> None:
        # What the last traced call ran, in a form that can be sent to the worker.
        self.trace: object = None

    @contextmanager
    def tracing(self) -> Iterator[None]:
        yield
