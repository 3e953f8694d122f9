"""The campaign's side of the sandbox: call the target in another process, within its limits."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from functools import partial

from ...terms.errors import InputError
from ...terms.limits import MAX_IMPORT_SECONDS
from ...terms.processes.channel import Channel
from ..calls import Fit, Reply, Request
from ..portable.late_imports import LateImport
from ..portable.troubles import Exited, Killed, Raised, TimedOut
from ..target.failures import ended, out_of_memory
from ..target.loading import Job
from .forking import CannotFork, Forker, can_fork
from .launcher import Launcher
from .runner import Ready
from .spawning import Spawner
from .watching import OverMemory, Watch

_POLL_SECONDS = 0.05
_CALLS_BETWEEN_HEAD_COUNTS = 250
# More processes than any pool needs: the target leaves one behind at each call.
_MAX_PROCESSES = 64
_MAX_LATE_IMPORTS = 500
_FORK_HINT = (
    "\nIt ran in a fork that lacks the caller's threads, since it cannot be sent to a fresh "
    "process. If it uses a threaded library, give it as module:function."
)


class Stopped(Exception):
    """The campaign ended while a call was under way."""


class Sandbox:
    def __init__(self, job: Job, stopped: Callable[[], bool]) -> None:
        self.target, self._setup, self._job = job.target, job.setup, job
        self._stopped = stopped
        self._launcher: Launcher = Forker() if can_fork() else Spawner(self._job)
        self._may_spawn = True
        self._runner: tuple[Channel, Ready] | None = None
        self._imports: dict[str, LateImport] = {}
        self._learns_imports = True
        self._last_call_imported = False
        self._calls = 0
        self._next_head_count = _CALLS_BETWEEN_HEAD_COUNTS

    def __enter__(self) -> Sandbox:
        try:
            self._started()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._launcher.close()
        self._drop_runner()

    @property
    def fits(self) -> Mapping[str, Fit]:
        """For the job's kind, or for every kind if it has none."""
        return self._started()[1].fits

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
            if self._launcher.head_count() > _MAX_PROCESSES:
                self.restart()
        replies = self._attempt(batch, timeout)
        while replies[-1].failure_kind == "timeout" and self._last_call_imported:
            # The next runner makes that import before it is timed.
            replies[-1:] = self._attempt([batch[len(replies) - 1]], self._setup.timeout)
        if self._is_in_doubt:
            at = next((at for at, reply in enumerate(replies) if _may_be_the_forks(reply)), None)
            if at is not None:
                return [*replies[:at], self._without_the_fork(batch[at], replies[at], timeout)]
        return replies

    def restart(self) -> None:
        """Forget whatever earlier calls have left in the target's memory."""
        self._end_runner(expect_exit=False)

    @property
    def _is_in_doubt(self) -> bool:
        return self._launcher.lacks_threads and not self.target.command

    def _without_the_fork(self, request: Request, failed: Reply, timeout: float) -> Reply:
        """A fork keeps the caller's state, so it is given up only once it may be at fault."""
        is_crash = failed.failure_kind == "crash"
        if is_crash and self._attempt([request], timeout)[0].failure_kind != "crash":
            return failed
        if not self._may_spawn:
            return failed._replace(text=failed.text + _FORK_HINT)
        forker = self._launcher
        self.__exit__()
        try:
            self._launcher = Spawner(self._job)
            self._started()
        except InputError:
            self.__exit__()
            self._launcher, self._may_spawn = forker, False
        return self.call(request, self._setup.timeout)

    def _attempt(self, batch: list[Request], timeout: float) -> list[Reply]:
        (requests, ready), replies, is_last = self._started(), [], False
        may_stall = self._is_in_doubt and self._may_spawn
        watch = Watch(ready, self._setup.max_memory, may_stall=may_stall)
        try:
            requests.send(batch)
            while not is_last:
                self._calls += 1
                reply, is_last = self._next_reply(requests, timeout, watch)
                replies.append(reply)
        except OverMemory:
            self.restart()
            return [*replies, out_of_memory(self._setup)]
        except TimeoutError:
            status = self._end_runner(expect_exit=False)
        except (EOFError, OSError):
            status = self._end_runner(expect_exit=True)
        else:
            if replies[-1].failure_kind == "crash":
                self.restart()
            return replies
        if status is not None:
            return [*replies, ended(status, self._setup)]
        return [*replies, Reply.of(TimedOut(self._setup.timeout))]

    def _next_reply(self, requests: Channel, timeout: float, watch: Watch) -> tuple[Reply, bool]:
        self._last_call_imported = False
        deadline = time.monotonic() + timeout
        while True:
            self._wait(requests.is_ready, deadline, watch.look)
            message: LateImport | tuple[Reply, bool] = requests.receive()
            if not isinstance(message, LateImport):
                return message
            if self._learns_imports and message.module not in self._imports:
                self._imports[message.module], self._last_call_imported = message, True
                self._learns_imports = len(self._imports) < _MAX_LATE_IMPORTS

    def _wait(
        self, is_ready: Callable[[float], bool], deadline: float, look: Callable[[], None]
    ) -> None:
        while not is_ready(min(_POLL_SECONDS, max(deadline - time.monotonic(), 0))):
            if self._stopped():
                raise Stopped
            if time.monotonic() > deadline:
                raise TimeoutError
            look()

    def _started(self) -> tuple[Channel, Ready]:
        while self._runner is None:
            try:
                self._runner = self._start_runner()
            except CannotFork:
                self._launcher.close()
                self._launcher = Spawner(self._job)
            except (EOFError, OSError) as error:
                self._launcher.close()
                if self._imports:  # one of those is at fault, and that is for a call to show
                    self._imports, self._learns_imports = {}, False
                    continue
                is_slow = isinstance(error, TimeoutError)
                how = f"took over {MAX_IMPORT_SECONDS:g} s" if is_slow else "ended the process"
                names = " or ".join(t.name for t in (self.target, self._job.property) if t)
                raise InputError(f"cannot import {names}: the import {how}") from None
        return self._runner

    def _start_runner(self) -> tuple[Channel, Ready]:
        wait = partial(
            self._wait, deadline=time.monotonic() + MAX_IMPORT_SECONDS, look=lambda: None
        )
        job = self._job._replace(imports=tuple(self._imports.values()))
        requests = self._launcher.start(job, wait)
        try:
            wait(requests.is_ready)
            if isinstance(answer := requests.receive(), str):
                raise InputError(answer)
        except BaseException:
            requests.close()
            raise
        return requests, answer

    def _end_runner(self, *, expect_exit: bool) -> int | None:
        if self._runner is None:
            return None
        status = self._launcher.end(expect_exit=expect_exit)
        self._drop_runner()
        return status

    def _drop_runner(self) -> None:
        if self._runner is not None:
            self._runner[0].close()
            self._runner = None


def _may_be_the_forks(reply: Reply) -> bool:
    if reply.status == "failed" and isinstance(reply.trouble, Raised):  # its library has noticed
        return "fork" in reply.trouble.headline.partition("\n")[0].lower()
    return isinstance(reply.trouble, Exited | Killed | TimedOut)
