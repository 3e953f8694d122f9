"""The campaign's side of the sandbox: call the target in another process, within a time limit."""

from __future__ import annotations

import os
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from multiprocessing.reduction import send_handle
from typing import Any

from ...reports.setup import Setup
from ...terms.errors import InputError
from ..plan import Target
from .calling import Reply, Request, ended

_IMPORT_SECONDS = 60.0
_POLL_MILLISECONDS = 100
_CALLS_BETWEEN_HEAD_COUNTS = 250


class Stopped(Exception):
    """The campaign ended while a call was under way."""


class Sandbox:
    def __init__(self, target: Target, setup: Setup, stopped: Callable[[], bool]) -> None:
        if not hasattr(os, "fork"):
            raise InputError("fuzzing a pass needs fork(): use Linux, macOS, or WSL on Windows")
        self.target = target
        self._setup = setup
        self._stopped = stopped
        self._import_first = True
        self._supervisor: tuple[int, Connection] | None = None
        self._runner: tuple[int, Connection] | None = None
        self._calls = 0
        self._next_head_count = _CALLS_BETWEEN_HEAD_COUNTS

    def __enter__(self) -> Sandbox:
        try:
            self._requests()
        except BaseException:
            self._end_supervisor()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._end_supervisor()

    @property
    def is_cold(self) -> bool:
        """Whether the next call is a process's first, which may import or compile things."""
        return self._runner is None or self._calls == 0

    def call(self, request: Request, timeout: float) -> Reply:
        return self.call_some([request], timeout)[0]

    def call_some(self, batch: list[Request], timeout: float) -> list[Reply]:
        """Replies to the first few inputs, at least one. A batch spares switching processes."""
        if self._calls >= self._next_head_count:
            self._next_head_count = self._calls + _CALLS_BETWEEN_HEAD_COUNTS
            if self._ask("crowded?"):
                self.restart()
        requests, replies, is_last = self._requests(), [], False
        try:
            requests.send(batch)
            while not is_last:
                self._calls += 1
                reply, is_last = self._receive(requests, timeout)
                replies.append(reply)
        except TimeoutError:
            status = self._end_runner("kill")
        except (EOFError, OSError):
            status = self._end_runner("reap")
        else:
            if replies[-1].status == "crash":
                self.restart()
            return replies
        if status is not None:
            return [*replies, ended(status, self._setup)]
        return [*replies, Reply("timeout", f"It had not returned after {self._setup.timeout:g} s.")]

    def restart(self) -> None:
        """Forget whatever earlier calls have left in the target's memory."""
        self._end_runner("kill")

    def _receive(self, connection: Connection, timeout: float) -> Any:
        deadline = time.monotonic() + timeout
        poller = select.poll()
        poller.register(connection, select.POLLIN)
        while not poller.poll(min(_POLL_MILLISECONDS, timeout * 1000)):
            if self._stopped():
                raise Stopped
            if time.monotonic() > deadline:
                raise TimeoutError
        return connection.recv()

    def _requests(self) -> Connection:
        if self._runner is None:
            try:
                self._start_runner()
            except (EOFError, OSError) as error:
                how = (
                    f"took over {_IMPORT_SECONDS:g} s"
                    if isinstance(error, TimeoutError)
                    else "ended the process"
                )
                raise InputError(f"cannot import {self.target.name}: the import {how}") from None
        assert self._runner is not None
        return self._runner[1]

    def _start_runner(self) -> None:
        supervisor, control = self._supervisor or self._start_supervisor()
        ours, theirs = Pipe()
        with theirs:
            control.send("start")
            send_handle(control, theirs.fileno(), supervisor)
        self._runner = control.recv(), ours
        self._receive(ours, _IMPORT_SECONDS)

    def _start_supervisor(self) -> tuple[int, Connection]:
        from .supervisor import fork, supervise

        def main() -> None:
            ours.close()
            supervise(theirs, self.target, self._setup, import_first=self._import_first)

        ours, theirs = Pipe()
        with theirs:
            self._supervisor = fork(main), ours
        answer = self._receive(ours, _IMPORT_SECONDS)
        if isinstance(answer, str):
            raise InputError(answer)
        if answer:
            return self._supervisor
        self._end_supervisor()
        self._import_first = False
        return self._start_supervisor()

    def _ask(self, order: str) -> Any:
        if self._supervisor is None:
            return None
        try:
            self._supervisor[1].send(order)
            return self._supervisor[1].recv()
        except (EOFError, OSError):  # the supervisor was killed, and took the runner with it
            self._end_supervisor()
            return -signal.SIGKILL

    def _end_runner(self, order: str) -> int | None:
        if self._runner is None:
            return None
        status: int | None = self._ask(order)
        if self._runner is not None:
            self._runner[1].close()
            self._runner = None
        return status

    def _end_supervisor(self) -> None:
        if self._runner is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._runner[0], signal.SIGKILL)
            self._runner[1].close()
        if self._supervisor is not None:
            pid, control = self._supervisor
            control.close()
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
