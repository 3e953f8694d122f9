"""What only some systems offer. Each is used where it is there, and done without elsewhere."""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
import time

import psutil

from ...terms.processes.system import adopt_orphans as adopt_orphans
from ...terms.processes.system import family_of as family_of
from ...terms.processes.system import keep_quiet as keep_quiet
from ...terms.processes.system import kill as kill
from ...terms.processes.system import peak_memory as peak_memory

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
