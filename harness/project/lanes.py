"""Lanes: long-lived children that each do one task at a time, and tell of it as they go.

A lane keeps what it has imported, and the sandboxes of its campaigns are forks of it. So a library
that takes seconds to import is imported once for each core, and not once for each function.
"""

from __future__ import annotations

import math
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...terms.processes.channel import Channel
from ...terms.processes.child import Child, command_for
from ..campaign.coordinator import Fault
from ..containment.scratch import SCRATCH, new_folder

_POLL_SECONDS = 0.01
# A task that has not ended this long after being told to is stuck.
_STOPPING_SECONDS = 8.0
# Each lane has one core; and a library's threads would not survive a fork.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_STOP = "stop"


class Line:
    """A task's way back to the parent."""

    def __init__(self, channel: Channel) -> None:
        self._channel = channel
        self._lock = threading.Lock()
        self._stopped = False
        self._next_look = 0.0

    def tell(self, news: object) -> None:
        with self._lock:
            self._channel.send(news)

    def stopped(self) -> bool:
        with self._lock:
            if not self._stopped and (now := time.monotonic()) > self._next_look:
                self._next_look, self._stopped = now + _POLL_SECONDS, self._channel.is_ready(0)
        return self._stopped


class Lost(NamedTuple):
    """In place of a result. The status is None if the lane was ended for being stuck."""

    status: int | None


@dataclass
class Task:
    # Runs in the lane.
    work: Callable[[Line], object]
    # These run in the parent: with the result or `Lost`, and with whatever the work tells.
    done: Callable[[Any], None]
    hear: Callable[[Any], None] = lambda news: None
    # Given the lane's process id.
    is_stuck: Callable[[int], bool] = lambda pid: False


class _Ended(NamedTuple):
    result: object
    fault: str = ""


class _Lane:
    def __init__(self, environment: dict[str, str]) -> None:
        self._environment = environment
        self._child: Child | None = None
        self._is_sent = False
        self.task: Task | None = None

    def take(self, task: Task) -> None:
        self._child = self._child or Child(command_for(__name__, "serve"), self._environment)
        self.task, self._is_sent = task, False

    def poll(self) -> None:
        if (task := self.task) is None or (child := self._child) is None:
            return
        try:
            if not child.has_started(_POLL_SECONDS):
                return
            if not self._is_sent:
                self._is_sent = True
                child.channel.send(_pickled(task.work))
            news = child.channel.receive() if child.channel.is_ready(_POLL_SECONDS) else None
        except (EOFError, OSError):
            self.end(expect_exit=True)
            return
        if isinstance(news, _Ended):
            if news.fault:
                raise Fault(news.fault)
            self.task = None
            task.done(news.result)
        elif news is not None:
            task.hear(news)
        elif task.is_stuck(child.pid):
            self.end()

    def stop(self) -> None:
        if self._child is not None and self._is_sent:
            with suppress(OSError):
                self._child.channel.send(_STOP)
        else:
            self.end()

    def end(self, *, expect_exit: bool = False) -> None:
        child, task, self._child, self.task = self._child, self.task, None, None
        status = child.end(expect_exit=expect_exit) if child else None
        if task is not None:
            task.done(Lost(status))


class Lanes:
    def __init__(self, lanes: list[_Lane], tick: Callable[[], None]) -> None:
        self._lanes = lanes
        self._tick = tick
        self._give_up = math.inf
        self.signal: int | None = None

    def __len__(self) -> int:
        return len(self._lanes)

    def run(self, next_task: Callable[[], Task | None]) -> None:
        """Until there is no task to be had and none under way, or until a signal."""
        while self.signal is None:
            for lane in self._lanes:
                if lane.task is None and (task := next_task()):
                    lane.take(task)
            if not self._poll():
                return
        for lane in self._lanes:
            lane.stop()
        while time.monotonic() < self._give_up and self._poll():
            pass
        for lane in self._lanes:
            lane.end()

    def _poll(self) -> bool:
        busy = [lane for lane in self._lanes if lane.task]
        for lane in busy:
            lane.poll()
        self._tick()
        return bool(busy)

    def interrupt(self, number: int, _: object) -> None:
        """A second signal does not wait for the tasks."""
        self._give_up = time.monotonic() + (0 if self.signal else _STOPPING_SECONDS)
        self.signal = number


@contextmanager
def lanes(count: int, *, contained: bool, tick: Callable[[], None]) -> Iterator[Lanes]:
    with ExitStack() as stack:
        each = []
        for _ in range(count):
            folder = stack.enter_context(new_folder())
            environment = _ONE_THREAD | {"HYPOTHESIS_STORAGE_DIRECTORY": folder, **os.environ}
            each.append(lane := _Lane(environment | {SCRATCH: folder if contained else ""}))
            stack.callback(lane.end)
        team = Lanes(each, tick)
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                stack.callback(signal.signal, number, signal.signal(number, team.interrupt))
        yield team


def _pickled(work: object) -> bytes:
    import cloudpickle  # an option that was given in Python may be a lambda

    data: bytes = cloudpickle.dumps(work)
    return data


def serve(parent: Channel) -> None:
    import pickle

    sys.path[:] = map(os.path.abspath, sys.path)
    folder = os.getcwd()
    while (work := parent.receive()) != _STOP:
        try:
            ended = _Ended(pickle.loads(work)(Line(parent)))
        except Exception:
            ended = _Ended(None, traceback.format_exc())
        os.chdir(folder)
        parent.send(ended)
