"""The reply for a call that gave no output: it raised, or its process ended."""

from __future__ import annotations

import hashlib
import os
import re
import signal
import traceback
from collections.abc import Sequence
from itertools import dropwhile

from ...reports.call_options import Setup
from .replies import Reply

_MAX_MESSAGE = 2000
_SHOWN_FRAMES = 4
# A message's opening words say what went wrong; what follows is mostly about this one input.
_OPENING = re.compile(r"""[^\d'"`(\[{:=\n]*""")
_OUT_OF_MEMORY = re.compile(r"MemoryError|bad_alloc|out of memory|memory allocation", re.I)
# Windows has no signals: a process that crashes exits with a status from here up.
_FIRST_WINDOWS_FAULT = 0xC0000000
_OUR_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


def ended(status: int, setup: Setup, stderr: str = "") -> Reply:
    """The reply for a process that ended, given its status as `subprocess` reports it."""
    detail = "\n" + stderr.strip()[-_MAX_MESSAGE:] if stderr.strip() else ""
    if status < 0:
        name = next((s.name for s in signal.Signals if s == -status), f"signal {-status}")
        return Reply("crash", f"It was ended by {name}.{detail}", name)
    if status in setup.allow_exit:
        return Reply("declined", f"exit status {status}")
    if status >= _FIRST_WINDOWS_FAULT:
        return Reply("crash", f"It was ended by the fault {status:#X}.{detail}", f"{status:#X}")
    last_line = detail.rpartition("\n")[2]
    if _OUT_OF_MEMORY.search(last_line):
        return out_of_memory(setup)
    signature = f"exit status {status} {_opening(last_line)}".strip()
    return Reply("exception", f"It exited with status {status}.{detail}", signature)


def out_of_memory(setup: Setup) -> Reply:
    text = f"It ran out of memory (--max-memory is {setup.max_memory} MiB)."
    return Reply("crash", text, "out of memory")


def raised(error: BaseException, setup: Setup) -> Reply:
    matched = [entry for entry in setup.allow_raises if _allows(entry, error)]
    code = error.code if isinstance(error, SystemExit) else None
    if matched or code in setup.allow_exit:
        return Reply("declined", described(error, ()), "\n".join(matched))
    if isinstance(error, MemoryError):
        return out_of_memory(setup)
    frames = frames_of(error)
    # The line that raised, and the line of another function that led to it.
    caller = [frame for frame in frames if frame.name != frames[-1].name][-1:]
    where = [(os.path.basename(f.filename), f.name, f.lineno) for f in caller + frames[-1:]]
    recursing = isinstance(error, RecursionError)
    site = hashlib.sha256(repr(where).encode()).hexdigest()[:8] if where and not recursing else ""
    signature = f"{type(error).__name__} {_opening(message_of(error))}".strip()
    return Reply("exception", described(error, frames), signature, site)


def frames_of(error: BaseException) -> list[traceback.FrameSummary]:
    """From the user's function down."""
    frames = traceback.extract_tb(error.__traceback__)
    return list(dropwhile(lambda frame: frame.filename.startswith(_OUR_FOLDER), frames))


def described(error: BaseException, frames: Sequence[traceback.FrameSummary]) -> str:
    lines = [f"{type(error).__name__}: {message_of(error)}"]
    lines += [
        f"  at {os.path.basename(f.filename)}:{f.lineno} in {f.name}: {f.line or ''}"
        for f in reversed(frames[-_SHOWN_FRAMES:])
    ]
    return "\n".join(line.removesuffix(": ") for line in lines)


def message_of(error: BaseException, limit: int | None = _MAX_MESSAGE) -> str:
    try:
        return str(error)[:limit]
    except Exception:
        return "(its message cannot be printed)"


def _allows(entry: str, error: BaseException) -> bool:
    name, _, text = entry.partition(":")
    classes = type(error).__mro__[:-1]
    is_named = any(name in (c.__name__, f"{c.__module__}.{c.__qualname__}") for c in classes)
    return is_named and text in message_of(error, limit=None)


def _opening(message: str) -> str:
    words = re.findall(r"\b[A-Za-z][a-z]\w+", _OPENING.findall(message)[0])
    return " ".join(words[:5])
