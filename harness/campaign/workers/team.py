"""Sharing a plan among workers, and finding another for a share whose worker is lost."""

from __future__ import annotations

import os
import pickle
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from importlib import metadata
from itertools import count
from typing import NamedTuple

import cloudpickle
from execnet import XSpec

from ....reports.call_options import TOOL
from ....terms.errors import InputError
from ...plan import Abort, Caution, Event, Note, Plan, Progress
from ...target.pickling import packed
from .link import ONLY_FOR_STARTING, Link
from .messages import Down, Orders, is_utf8

_MAX_RESTARTS = 20
# On Windows a wait without a timeout does not notice Ctrl-C.
_SECONDS_BETWEEN_LOOKS = 0.2


class Attendance(NamedTuple):
    """How many workers took part, and whether the last was lost before the end."""

    workers: int
    abandoned: bool = False


@dataclass
class _Share:
    """One worker's part of the plan, and how far it has got."""

    index: int
    position: int = 0
    examples_done: int = 0
    first_heard: float | None = None
    is_finished: bool = False


@dataclass
class _Worker:
    name: str
    spec: str
    has_worked: bool = False
    is_lost: bool = False

    @property
    def is_local(self) -> bool:
        return bool((parsed := XSpec(self.spec)).popen and not parsed.via)


def run_on_workers(
    plan: Plan, take: Callable[[Event], None], stopping: Callable[[], bool]
) -> Attendance:
    parent = None if is_utf8(tempfile.gettempdir()) else "/tmp"
    with tempfile.TemporaryDirectory(prefix="demfuzz-", dir=parent) as scratch:
        return _Team(plan, take, stopping, scratch).run()


def _each_worker(specs: Sequence[str]) -> Iterator[str]:
    """As for pytest-xdist, `3*spec` is three."""
    for spec in specs:
        number, star, rest = spec.partition("*")
        for one in [rest] * int(number) if star and number.isdecimal() else [spec]:
            try:
                XSpec(one)
            except (ValueError, AttributeError, IndexError) as error:
                raise InputError(f"cannot start a worker with --tx {one}: {error}") from None
            yield one


class _Team:
    def __init__(
        self, plan: Plan, take: Callable[[Event], None], stopping: Callable[[], bool], scratch: str
    ) -> None:
        target, against, check = map(packed, (plan.target, plan.against, plan.property))
        plan = replace(plan, supplier=packed(plan.supplier))
        sent = replace(plan, out=None, target=target, against=against, property=check)
        self._plan, self._pickled_plan = plan, cloudpickle.dumps(sent)
        self._take, self._scratch = take, scratch
        self._has_failed = False
        self._stopping: Callable[[], bool] = lambda: self._has_failed or stopping()
        self._version = metadata.version(TOOL)
        self._started = time.monotonic()
        self._restarts = count(1)
        self._losses: list[str] = []
        specs = ["popen"] * plan.workers + list(_each_worker(plan.tx))
        if not specs:
            raise InputError(f"--tx {plan.tx[0]} names no worker")
        self._workers = [_Worker(f"gw{at}", spec) for at, spec in enumerate(specs)]
        self._shares = [_Share(at) for at in range(len(specs))]

    def run(self) -> Attendance:
        while jobs := list(zip(self._left(), self._unfinished(), strict=False)):
            self._run_at_once(jobs)
            if self._stopping() or self._is_late():
                break
        abandoned = bool(self._unfinished()) and not self._left() and not self._stopping()
        if abandoned:
            self._take(Caution(f"Every worker was lost before the end: {self._losses[-1]}."))
        return Attendance(sum(worker.has_worked for worker in self._workers), abandoned)

    def _left(self) -> list[_Worker]:
        return [worker for worker in self._workers if not worker.is_lost]

    def _unfinished(self) -> list[_Share]:
        return [share for share in self._shares if not share.is_finished]

    def _is_late(self) -> bool:
        """Inputs that were given are all tried, however long that takes."""
        return self._plan.inputs is None and time.monotonic() > self._started + self._plan.seconds

    def _run_at_once(self, jobs: list[tuple[_Worker, _Share]]) -> None:
        with ThreadPoolExecutor(len(jobs)) as threads:
            running = {threads.submit(self._see_through, *job) for job in jobs}
            try:
                while running:
                    done, running = wait(running, _SECONDS_BETWEEN_LOOKS, FIRST_EXCEPTION)
                    for future in done:
                        future.result()
            except BaseException:
                self._has_failed = True
                raise

    def _see_through(self, worker: _Worker, share: _Share) -> None:
        while (down := self._attempt(worker, share)) and not self._stopping():
            if abort := _abort_for(down, worker):
                self._take(abort)
                return
            where = "" if worker.spec == "popen" else f" ({worker.spec})"
            what = "stopped answering" if down.kind == "silent" else "was killed or lost"
            cause = f" ({down.cause})" if down.cause else ""
            self._losses.append(loss := f"worker {worker.name}{where} {what}{cause}")
            # A machine that has gone seldom comes back.
            worker.is_lost = (
                not worker.is_local or self._is_late() or next(self._restarts) > _MAX_RESTARTS
            )
            sequel = "it was dropped" if worker.is_lost else "a new one took over its share"
            self._take(Note(f"{loss}; {sequel}"))
            if worker.is_lost:
                return
        share.is_finished = down is None

    def _attempt(self, worker: _Worker, share: _Share) -> Down | None:
        link = Link(self._orders(worker, share), self._stopping, self._is_late)
        for message in link.messages():
            if isinstance(message, tuple):
                worker.has_worked = True
                share.first_heard = share.first_heard or time.monotonic()
                if message[1] != self._version:
                    problem = f"a worker has demfuzz {message[1]}, and this is {self._version}"
                    self._take(Abort(f"{problem}; install the same version on both", True))
                continue
            if isinstance(event := pickle.loads(message), Progress):
                share.position = event.position
                share.examples_done += sum(n for k, n in event.counts.items() if k[0] == "outcome")
            self._take(event)
        return link.down

    def _orders(self, worker: _Worker, share: _Share) -> Orders:
        # A share that was never begun is taken over with what is left of the campaign's time.
        began = share.first_heard or (self._started if worker.has_worked else time.monotonic())
        resumed = {
            "index": share.index,
            "shards": len(self._shares),
            # The next example may be what ended the last worker.
            "position": share.position + (share.first_heard is not None),
            "examples_done": share.examples_done,
            "seconds_used": time.monotonic() - began,
        }
        orders = {"plan": self._pickled_plan, "version": self._version, "share": resumed}
        spec = XSpec(worker.spec)
        if worker.is_local:
            path = [] if spec.python else [os.path.abspath(folder) for folder in sys.path]
            unset = [name for name in ONLY_FOR_STARTING if name not in os.environ]
            orders["home"] = pickle.dumps(("." if spec.chdir else os.getcwd(), path, unset))
        via = {spec.via, spec.installvia} - {None}
        proxies = tuple(other.spec for other in self._workers if XSpec(other.spec).id in via)
        return Orders(worker.spec, proxies, worker.is_local, self._scratch, orders)


def _abort_for(down: Down, worker: _Worker) -> Abort | None:
    """What ends the whole campaign, since no other worker would do better."""
    if down.kind == "fault":
        return Abort(down.cause, users_mistake=False)
    if down.kind == "not installed":
        question = "is demfuzz installed there, in the same version?"
        return Abort(f"a worker could not start; {question} {down.cause}", True)
    if down.kind == "unreachable" and not worker.has_worked and worker.spec != "popen":
        return Abort(f"cannot start a worker with --tx {worker.spec}: {down.cause}", True)
    return None
