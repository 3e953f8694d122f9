"""The reply for a call that gave no output: it raised, or its process ended."""

from __future__ import annotations

import re
import signal

from ...reports.call_options import Setup
from ..calls import Reply
from ..portable.exceptions import MAX_MESSAGE, Caught
from ..portable.troubles import Exited, Killed, OutOfMemory, is_raised

_OUT_OF_MEMORY = re.compile(r"MemoryError|bad_alloc|out of memory|memory allocation", re.I)
# Windows has no signals: a process that crashes exits with a status from here up.
_FIRST_WINDOWS_FAULT = 0xC0000000


def ended(status: int, setup: Setup, stderr: str = "") -> Reply:
    """The reply for a process that ended, given its status as `subprocess` reports it."""
    stderr = stderr.strip()[-MAX_MESSAGE:]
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


def raised(caught: Caught, setup: Setup) -> Reply:
    entries = ((entry, *entry.partition(":")[::2]) for entry in setup.allow_raises)
    matched = tuple(
        e for e, name, text in entries if name in caught.names and text in caught.message
    )
    trouble = caught.trouble
    is_accepted = setup.allow_refusals and trouble.is_refusal
    if matched or is_accepted or caught.exit_code in setup.allow_exit:
        return Reply("declined", trouble.headline, trouble=trouble, allowed_by=matched)
    return out_of_memory(setup) if is_raised(trouble, MemoryError) else Reply.of(trouble)
