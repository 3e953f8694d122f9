"""Runners as fresh interpreters. This works on every system, and each imports the target anew."""

from __future__ import annotations

import faulthandler
from collections.abc import Iterator
from contextlib import contextmanager

from ...terms.processes import system
from ...terms.processes.channel import Channel
from ...terms.processes.child import Child, command_for
from ..target.loading import Job
from ..target.pickling import packed
from .launcher import Launcher, Waiter
from .runner import serve

_ORPHAN_SECONDS = 30.0
# Windows cannot wait for much longer than this.
_LONGEST_WAIT_SECONDS = 2e6


class Spawner(Launcher):
    def __init__(self, job: Job) -> None:
        """Raises InputError if the target cannot be sent."""
        self._target, self._property = packed(job.target), packed(job.property)
        self._child: Child | None = None

    def start(self, job: Job, wait: Waiter) -> Channel:
        assert self._target
        self._child = child = Child(command_for(__name__, run.__name__))
        wait(child.has_started)
        child.channel.send(job._replace(target=self._target, property=self._property))
        return child.channel

    def end(self, *, expect_exit: bool) -> int | None:
        child, self._child = self._child, None
        return child.end(expect_exit=expect_exit) if child else None

    def head_count(self) -> int:
        return len(self._child.family()) if self._child else 0

    def close(self) -> None:
        self.end(expect_exit=False)


def run(requests: Channel) -> None:
    system.adopt_orphans()
    job = requests.receive()
    serve(requests, job, guard=lambda: _ending_after(_ORPHAN_SECONDS + 2 * job.setup.timeout))


@contextmanager
def _ending_after(seconds: float) -> Iterator[None]:
    """For a runner that has lost its campaign, and is stuck where no Python thread can run."""
    faulthandler.dump_traceback_later(min(seconds, _LONGEST_WAIT_SECONDS), exit=True, file=2)
    yield
    faulthandler.cancel_dump_traceback_later()
