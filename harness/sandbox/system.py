"""What only some systems offer. Each is used where it is there, and done without elsewhere."""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

_KILL = 9  # on every POSIX system, whether or not `signal` names it
_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
_NEEDED_TO_FORK = (
    (os, ("fork", "setsid", "setpgid", "killpg", "wait", "waitpid", "WNOHANG")),
    (signal, ("SIGKILL", "SIGALRM", "pthread_sigmask")),
    (socket, ("AF_UNIX", "send_fds")),
)


def can_fork() -> bool:
    """macOS has fork too, but its system libraries do not survive one."""
    present = (hasattr(module, name) for module, names in _NEEDED_TO_FORK for name in names)
    return sys.platform == "linux" and all(present)


def has_other_threads() -> bool:
    """Whether a fork that has just been made lacks threads that its code may wait for.

    Ask after the fork: OpenBLAS, and others that are ready for one, end their threads at it.
    Threads that `threading` did not start, such as execnet's, serve no library of a target's.
    """
    if sum(type(thread).__name__ != "_DummyThread" for thread in threading.enumerate()) > 1:
        return True
    for _ in range(10):  # a thread is still listed for a moment after it has been joined
        if psutil.Process().num_threads() <= len(sys._current_frames()):
            return False
        time.sleep(0.003)
    return True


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


def keep_quiet() -> None:
    """No output, no input, and no core file."""
    import faulthandler

    faulthandler.disable()
    with suppress(ImportError, AttributeError, OSError, ValueError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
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
        return getattr(psutil.Process().memory_info(), "peak_wset", 0)
    return peak if sys.platform == "darwin" else peak << 10


def family_of(pid: int) -> list[psutil.Process]:
    """A process, and then all that descend from it."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def kill(processes: Iterable[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.send_signal(_KILL) if os.name == "posix" else process.kill()


def kill_group(leader: int) -> None:
    with suppress(AttributeError, ProcessLookupError, PermissionError):
        os.killpg(leader, _KILL)
