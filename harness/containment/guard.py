"""The audit hook, which stops an attempt before it has any effect."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import FrameType
from typing import Any

from .events import RULES, add_missing_events, open_databases_to_read
from .landlock import confine_writes
from .scratch import Attempt, Scratch

_ENDED_STATUS = 113
# Our own code forks the runners and ends them, in a process that has imported the target.
_OUR_EVENTS = ("os.fork", "os.kill", "os.killpg")
_OUR_PROCESS_CODE = ("demfuzz.harness.sandbox.", "demfuzz.terms.processes.")


class Contained(PermissionError):
    """What an import gets for its attempt. As an OSError, most that can do without it will."""


class _Guard:
    def __init__(self, scratch: Scratch) -> None:
        self.scratch = scratch
        # The one thread that runs our own code now, in a process that has imported a package.
        self.trusted_thread: int | None = None

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if (rule := RULES.get(event)) is None or self.trusted_thread == threading.get_ident():
            return
        if (action := rule(self.scratch, arguments)) is None:
            return
        modules = list(_modules_from(sys._getframe(1)))
        if event in _OUR_EVENTS and modules[-1].startswith(_OUR_PROCESS_CODE):
            return
        # Whatever compiles code into that folder does without it, where it cannot be written.
        if "__pycache__" not in action:
            importing = any("importlib._bootstrap" in name for name in modules)
            self.scratch.record(Attempt(action, importing))
            if not importing:
                os._exit(_ENDED_STATUS)  # an exception could be swallowed
        raise Contained(f"it tried to {action}")


def _modules_from(frame: FrameType | None) -> Iterator[str]:
    """Those of the running functions, outward as far as the first of ours."""
    while frame is not None:
        yield (name := str(frame.f_globals.get("__name__")))
        if name.startswith("demfuzz.") and not name.startswith(__package__ or ""):
            return
        frame = frame.f_back


@cache
def _guard(folder: Path) -> _Guard:
    add_missing_events()
    guard = _Guard(Scratch(str(folder)))
    open_databases_to_read(guard.scratch)
    guard.trusted_thread = threading.get_ident()
    sys.addaudithook(guard.hear)
    return guard


def _armed() -> _Guard | None:
    if (scratch := Scratch.current()) is None:
        return None
    guard = _guard(scratch.folder)
    guard.scratch.move_in()
    guard.trusted_thread = None
    return guard


def contain() -> None:
    """Contain this process for good, if the environment asks for that."""
    if guard := _armed():
        confine_writes(guard.scratch.folder)


@contextmanager
def contained() -> Iterator[None]:
    """Contain this thread meanwhile. Any thread that is started meanwhile stays contained."""
    folder = os.getcwd()
    guard = _armed()
    try:
        yield
    finally:
        if guard is not None:
            guard.trusted_thread = threading.get_ident()
        os.chdir(folder)
