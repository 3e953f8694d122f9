"""The reply for a call that gave no output: it raised, or its process ended."""

from __future__ import annotations

import hashlib
import os
import re
import signal
import traceback
from collections.abc import Collection
from types import TracebackType

from ...reports.call_options import Setup
from ..calls import Reply
from ..troubles import Exited, Killed, OutOfMemory, Raised, words_of
from .refusals import deliberate_raiser

_MAX_MESSAGE = 2000
_SHOWN_FRAMES = 4
_OUT_OF_MEMORY = re.compile(r"MemoryError|bad_alloc|out of memory|memory allocation", re.I)
# Windows has no signals: a process that crashes exits with a status from here up.
_FIRST_WINDOWS_FAULT = 0xC0000000
_OUR_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


def ended(status: int, setup: Setup, stderr: str = "") -> Reply:
    """The reply for a process that ended, given its status as `subprocess` reports it."""
    stderr = stderr.strip()[-_MAX_MESSAGE:]
    if status < 0:
        name = next((s.name for s in signal.Signals if s == -status), f"signal {-status}")
        return Reply.of(Killed(name, stderr))
    if status in setup.allow_exit:
        return Reply("declined", f"exit status {status}")
    if status >= _FIRST_WINDOWS_FAULT:
        return Reply.of(Killed(f"{status:#X}", stderr))
    if _OUT_OF_MEMORY.search(stderr.rpartition("\n")[2]):
        return out_of_memory(setup)
    return Reply.of(Exited(status, stderr))


def out_of_memory(setup: Setup) -> Reply:
    return Reply.of(OutOfMemory(setup.max_memory))


def raised(error: BaseException, setup: Setup, target: object, own: Collection[str]) -> Reply:
    """`own` has the packages whose deliberate exceptions are the target's refusals."""
    trouble = described(error, target, own)
    matched = tuple(entry for entry in setup.allow_raises if _allows(entry, error))
    code = error.code if isinstance(error, SystemExit) else None
    if matched or code in setup.allow_exit or (setup.allow_refusals and trouble.is_refusal):
        return Reply("declined", trouble.headline, trouble=trouble, allowed_by=matched)
    return out_of_memory(setup) if isinstance(error, MemoryError) else Reply.of(trouble)


def described(error: BaseException, target: object = None, own: Collection[str] = ()) -> Raised:
    outermost = _users_part(error.__traceback__)
    frames, last = traceback.extract_tb(outermost), outermost
    while last and last.tb_next:
        last = last.tb_next
    # The line that raised, and the line of another function that led to it.
    caller = [frame for frame in frames if frame.name != frames[-1].name][-1:]
    where = [(os.path.basename(f.filename), f.name, f.lineno) for f in caller + frames[-1:]]
    # Compiled code has no lines to go by, and its words stand for the check that failed.
    place = "" if isinstance(error, RecursionError) else where or words_of(message_of(error))
    site = hashlib.sha256(repr(place).encode()).hexdigest()[:8] if place else ""
    lines = (
        f"  at {os.path.basename(f.filename)}:{f.lineno} in {f.name}: {f.line or ''}"
        for f in reversed(frames[-_SHOWN_FRAMES:])
    )
    raiser = deliberate_raiser(error, last, target)
    return Raised(
        tuple(base.__name__ for base in type(error).__mro__[:-1]),
        message_of(error),
        tuple(line.removesuffix(": ") for line in lines),
        site,
        on_purpose=raiser is not None,
        is_refusal=raiser is not None and raiser in own,
    )


def _users_part(step: TracebackType | None) -> TracebackType | None:
    while step and step.tb_frame.f_code.co_filename.startswith(_OUR_FOLDER):
        step = step.tb_next
    return step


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
