"""The far side of the fork. A supervisor imports the target once, and forks a runner.

A runner that crashes or hangs is replaced without another import. The supervisor adopts whatever
the target starts, and ends it all when the runner goes or when the campaign does.
"""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

import psutil

from ...terms.errors import InputError
from ...terms.processes import system
from ...terms.processes.channel import Channel
from ..portable.late_imports import import_ahead
from ..target.loading import Job, Loaded, load
from .runner import serve


def fork(main: Callable[[], None]) -> int:
    """Run `main` in a child that never returns into the parent's code."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about threads, which the caller looks for itself
        pid = os.fork()
    if pid == 0:
        try:
            main()
        finally:
            os._exit(0)
    return pid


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


def supervise(control: Channel, handover: socket.socket, job: Job, *, import_first: bool) -> None:
    _detach()
    try:
        loaded = load(job) if import_first else None
    except InputError as error:
        control.receive()
        socket.recv_fds(handover, 1, 2)
        control.send(str(error))
        return
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    runner = 0
    try:
        while True:
            order, detail = control.receive()
            if order == "start":
                import_ahead(detail if import_first else ())
                runner = _start_runner(control, handover, job._replace(imports=detail), loaded)
                control.send((runner, has_other_threads()))
            else:
                control.send(_status_of(runner, expect_exit=detail))
                _end_descendants()
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        _end_descendants()


def _detach() -> None:
    os.setsid()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    system.end_with_parent("SIGTERM")
    system.adopt_orphans()
    system.keep_quiet()


def _start_runner(
    control: Channel, handover: socket.socket, job: Job, loaded: Loaded | None
) -> int:
    def main() -> None:
        control.close()
        handover.close()
        os.setpgid(0, 0)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        system.end_with_parent("SIGKILL")
        serve(requests, job, loaded)

    descriptors = socket.recv_fds(handover, 1, 2)[1]
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    requests = Channel.on(*descriptors)
    try:
        return fork(main)
    finally:
        requests.close()


def _status_of(runner: int, *, expect_exit: bool) -> int | None:
    """How the runner ended, or None if it is still going."""
    with suppress(psutil.TimeoutExpired, psutil.NoSuchProcess):
        return int(psutil.Process(runner).wait(timeout=1 if expect_exit else 0) or 0)
    return None


def _end_descendants() -> None:
    while descendants := system.family_of(os.getpid())[1:]:
        system.kill(descendants)
        with suppress(ChildProcessError):
            os.wait()
