"""Runners as forks of a supervisor, which is a fork of this process. Each starts at once."""

from __future__ import annotations

import os
import signal
import socket
import sys
import time
from contextlib import suppress
from typing import Any, NamedTuple

from ...terms.errors import InputError
from ...terms.processes import system
from ...terms.processes.channel import Channel
from ..target.loading import Job
from .launcher import Launcher, Waiter
from .supervisor import fork, has_other_threads, supervise

_FROZEN_SECONDS = 30.0
_NEEDED_TO_FORK = (
    (os, ("fork", "setsid", "setpgid", "killpg", "wait", "waitpid", "WNOHANG")),
    (signal, ("SIGKILL", "SIGALRM", "pthread_sigmask")),
    (socket, ("AF_UNIX", "send_fds")),
)


def can_fork() -> bool:
    """macOS has fork too, but its system libraries do not survive one."""
    present = (hasattr(module, name) for module, names in _NEEDED_TO_FORK for name in names)
    return sys.platform == "linux" and all(present)


class CannotFork(Exception):
    """The system refuses, or a fresh interpreter would serve better."""


class _Supervisor(NamedTuple):
    pid: int
    control: Channel
    # Carries the pipes of each new runner.
    handover: socket.socket


class Forker(Launcher):
    def __init__(self) -> None:
        self._import_first = True
        self._supervisor: _Supervisor | None = None
        self._runner: int | None = None

    def start(self, job: Job, wait: Waiter) -> Channel:
        _, control, handover = self._supervisor or self._start_supervisor(job)
        ours, theirs = Channel.pair()
        try:
            control.send(("start", job.imports))
            socket.send_fds(handover, [b"."], theirs.descriptors)
            theirs.close()
            wait(control.is_ready)
            if isinstance(answer := control.receive(), str):
                raise InputError(answer)
        except BaseException:
            ours.close()
            theirs.close()
            raise
        self._runner, import_started_threads = answer
        if not (import_started_threads and self._import_first):
            return ours
        ours.close()
        self.close()
        self._import_first = False
        return self.start(job, wait)

    def _start_supervisor(self, job: Job) -> _Supervisor:
        def main() -> None:
            ours.close()
            handover.close()
            supervise(theirs, their_handover, job, import_first=self._import_first)

        ours, theirs = Channel.pair()
        handover, their_handover = socket.socketpair()
        for end in (handover, their_handover):
            end.settimeout(None)  # whatever the default is
        try:
            self._supervisor = _Supervisor(fork(main), ours, handover)
        except OSError:
            ours.close()
            handover.close()
            raise CannotFork from None
        finally:
            theirs.close()
            their_handover.close()
        self.lacks_threads = has_other_threads()
        # Only a function that was handed over as it is has a use for this process's state.
        given = [target for target in (job.target, job.property) if target and not target.command]
        if self.lacks_threads and given and all(target.function is None for target in given):
            raise CannotFork
        return self._supervisor

    def end(self, *, expect_exit: bool) -> int | None:
        status: int | None = self._ask("end", expect_exit, if_killed=-signal.SIGKILL)
        self._runner = None
        return status

    def head_count(self) -> int:
        return len(system.family_of(self._supervisor.pid)) if self._supervisor else 0

    def _ask(self, *order: object, if_killed: object) -> Any:
        if self._supervisor is None:
            return None
        with suppress(EOFError, OSError):
            self._supervisor.control.send(order)
            if self._supervisor.control.is_ready(_FROZEN_SECONDS):
                return self._supervisor.control.receive()
        self.close()  # the supervisor is frozen, or has gone and taken the runner with it
        return if_killed

    def close(self) -> None:
        if self._runner is not None:
            system.kill_group(self._runner)
        if self._supervisor is not None:
            pid, control, handover = self._supervisor
            control.close()
            handover.close()
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(pid, signal.SIGTERM)
                if not _ends_within(pid, 2.0):
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)
        self._supervisor = self._runner = None


def _ends_within(pid: int, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not os.waitpid(pid, os.WNOHANG)[0]:
        if time.monotonic() > deadline:
            return False
        time.sleep(0.002)
    return True
