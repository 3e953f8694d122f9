"""The reply for a call that raised, that warned, or whose process ended."""

from __future__ import annotations

import re
import signal
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from warnings import WarningMessage, catch_warnings

from ...reports.call_options import Setup
from ..calls import Reply
from ..portable.exceptions import MAX_MESSAGE, Caught, caught
from ..portable.troubles import Exited, Killed, OutOfMemory, is_raised

_OUT_OF_MEMORY = re.compile(r"MemoryError|bad_alloc|out of memory|memory allocation", re.I)
# These speak of the code or of arithmetic, and not of the input.
_BYSTANDERS = (
    DeprecationWarning,
    PendingDeprecationWarning,
    FutureWarning,
    ImportWarning,
    ResourceWarning,
    RuntimeWarning,
)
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


def _matching(error: Caught, allowed: Iterable[str]) -> tuple[str, ...]:
    entries = ((entry, *entry.partition(":")[::2]) for entry in allowed)
    return tuple(e for e, name, text in entries if name in error.names and text in error.message)


def heeding_warnings(setup: Setup) -> AbstractContextManager[list[WarningMessage] | None]:
    """Only a campaign that lets its target decline has a use for them."""
    if not (setup.allow_raises or setup.allow_refusals):
        return nullcontext()
    return catch_warnings(record=True, action="always", append=True)


def despite_warnings(reply: Reply, given: list[WarningMessage], setup: Setup) -> Reply:
    """A warning declines an input only by its own name, and not as any `Exception`."""
    allowed = [e for e in setup.allow_raises if e.partition(":")[0].endswith("Warning")]
    distinct = {str(w.message): w.message for w in given if not issubclass(w.category, _BYSTANDERS)}
    warned = [caught(w, None, ()) for w in distinct.values() if isinstance(w, Warning)]
    for each in warned:
        if matched := _matching(each, allowed):
            return Reply(
                "declined", each.trouble.headline, trouble=each.trouble, allowed_by=matched
            )
    return reply._replace(warning=warned[0].trouble) if warned else reply


def raised(error: Caught, setup: Setup) -> Reply:
    matched = _matching(error, setup.allow_raises)
    trouble = error.trouble
    is_accepted = setup.allow_refusals and trouble.is_refusal
    if matched or is_accepted or error.exit_code in setup.allow_exit:
        return Reply("declined", trouble.headline, trouble=trouble, allowed_by=matched)
    return out_of_memory(setup) if is_raised(trouble, MemoryError) else Reply.of(trouble)
