"""What only some systems offer. Each is used where it is there, and done without elsewhere."""

from __future__ import annotations

import math
import os
import signal
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

    import psutil

_KILL = 9  # on every POSIX system, whether or not `signal` names it
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36


def end_with_parent(signal_name: str) -> None:
    if hasattr(signal, signal_name):
        _prctl(_PR_SET_PDEATHSIG, getattr(signal, signal_name))


def adopt_orphans() -> None:
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)


def _prctl(option: int, value: int) -> None:
    with suppress(ImportError, OSError, AttributeError):
        if sys.platform == "linux":
            import ctypes

            ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def limit(*, seconds: float, memory: float) -> None:
    """Have the system hold this process to so much processor time in all, and so many bytes."""
    for name, most in (("RLIMIT_CPU", seconds), ("RLIMIT_DATA", memory)):
        if most < math.inf:
            _set_limit(name, math.ceil(most))


def _set_limit(name: str, most: int) -> None:
    with suppress(ImportError, AttributeError, OSError, ValueError):
        import resource

        which = getattr(resource, name)
        resource.setrlimit(which, (most, resource.getrlimit(which)[1]))


def keep_quiet(streams: Iterable[int] = (0, 1, 2)) -> None:
    """No output, no input, and no core file."""
    import faulthandler

    faulthandler.disable()
    _set_limit("RLIMIT_CORE", 0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in streams:
        os.dup2(nowhere, stream)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    sys.stdout = sys.stderr = open(1, "w", errors="replace", closefd=False)  # noqa: SIM115


def peak_memory() -> int:
    """The most bytes that this process, or a child that has ended, has had in memory; or 0."""
    try:
        import resource

        whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    except (ImportError, AttributeError):
        import psutil

        return getattr(psutil.Process().memory_info(), "peak_wset", 0)
    return peak if sys.platform == "darwin" else peak << 10


def memory_of(process: psutil.Process) -> int:
    import psutil

    with suppress(psutil.Error):
        return process.memory_info().rss
    return 0


def family_of(pid: int) -> list[psutil.Process]:
    """A process, and then all that descend from it."""
    import psutil

    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def suspend(pid: int) -> None:
    import psutil

    with suppress(psutil.Error, OSError):
        psutil.Process(pid).suspend()


def kill(processes: Iterable[psutil.Process]) -> None:
    import psutil

    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(_KILL) if os.name == "posix" else process.kill()


def kill_child(child: Popen[bytes]) -> None:
    child.send_signal(_KILL) if os.name == "posix" else child.kill()


def kill_group(leader: int) -> None:
    with suppress(AttributeError, ProcessLookupError, PermissionError):
        os.killpg(leader, _KILL)


def refusal_of_the_system(error: BaseException) -> str | None:
    """What to tell the user, if the error is of the surroundings, such as a full disk."""
    if not isinstance(error, OSError) or not error.strerror:
        return None
    try:
        os.getcwd()
    except OSError as gone:
        return f"the working folder cannot be used: {gone.strerror}"
    return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
