"""Workers through pytest-xdist, which starts them, connects to them and replaces those that die.

Each gets an execnet channel of its own: the plan goes out over the connection and events come back
as they happen, so a remote worker needs no shared disk.
"""

from __future__ import annotations

import io
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass, replace
from functools import partial
from importlib import metadata
from typing import Any

import cloudpickle
import pytest

from ...reports.call_options import TOOL
from ..plan import Abort, Event, Note, Plan, Progress
from ..sandbox import system
from ..target.pickling import packed

_MAX_RESTARTS = 20
# A worker that has not stopped this long after being told is stuck inside a library.
_STOPPING_SECONDS = 5.0
_WATCH_SECONDS = 0.05
# Without this, a `queue.py` in the current folder would hide Python's own from a worker.
_ONLY_FOR_STARTING = {"PYTHONSAFEPATH": "1"}
_UNUSED_PLUGINS = (
    "cacheprovider",
    "faulthandler",
    "tmpdir",
    "warnings",
    "logging",
    "junitxml",
    "doctest",
    "unittest",
    "unraisableexception",
    "threadexception",
)


def run_on_workers(plan: Plan, take: Callable[[Event], None], stopping: Callable[[], bool]) -> int:
    """Run the plan to its end, and return how many workers shared it."""
    specs = ["popen"] * plan.workers + list(plan.tx)
    # Reconnecting to a machine that has gone would end the other workers too.
    local = all(spec.rpartition("*")[2].startswith("popen") for spec in specs)
    arguments = [
        *("--disable-plugin-autoload", "-pxdist.plugin", "-pdemfuzz.harness.campaign.shard"),
        *(f"-pno:{name}" for name in _UNUSED_PLUGINS),
        # In the --option=value form, since xdist takes a path among the arguments for one to copy.
        *(f"--config-file={os.devnull}", "--rootdir=.", "--noconftest", "--assert=plain", "-s"),
        *("--dist=load", f"--max-worker-restart={_MAX_RESTARTS * local}"),
        *(f"--tx={spec}" for spec in specs),
    ]
    controller = _Controller(plan, take, stopping, replaces=local)
    watchdog = threading.Thread(target=controller.watch, daemon=True)
    watchdog.start()
    try:
        with _clean_environment(), redirect_stdout(io.StringIO()):
            pytest.main(arguments, plugins=[controller])
    finally:
        controller.finish()
        watchdog.join()
    return len(controller.slots)


@contextmanager
def _clean_environment() -> Iterator[None]:
    """Keep the user's pytest settings out, and Hypothesis's files out of the user's folder."""
    before = dict(os.environ)
    with tempfile.TemporaryDirectory(prefix="demfuzz-") as scratch:
        for name in ("PYTEST_ADDOPTS", "PYTEST_PLUGINS", "PYTEST_DEBUG"):
            os.environ.pop(name, None)
        os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", scratch)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # each worker has one core
        os.environ.setdefault("PYTHONHASHSEED", "0")  # so that a seeded run repeats
        os.environ.update(_ONLY_FOR_STARTING)
        try:
            yield
        finally:
            os.environ.clear()
            os.environ.update(before)


@dataclass
class _WorkerSlot:
    """One share of the plan, and the worker that holds it now."""

    index: int
    node: Any = None
    channel: Any = None
    pid: int | None = None
    told_to_stop: bool = False
    position: int = 0
    examples_done: int = 0
    first_heard: float | None = None


class _Controller:
    def __init__(
        self,
        plan: Plan,
        take: Callable[[Event], None],
        stopping: Callable[[], bool],
        *,
        replaces: bool,
    ) -> None:
        target, against, check = map(packed, (plan.target, plan.against, plan.property))
        sent = replace(plan, out=None, target=target, against=against, property=check)
        self._pickled_plan = cloudpickle.dumps(sent)
        self._path = [os.path.abspath(folder) for folder in sys.path]
        self._unset = [name for name in _ONLY_FOR_STARTING if name not in os.environ]
        self._take = take
        self._stopping = stopping
        self._replaces = replaces
        self._version = metadata.version(TOOL)
        self._remote = ", ".join(plan.tx)
        self._finished = threading.Event()
        self._losses = 0
        self.slots: list[_WorkerSlot] = []

    def pytest_xdist_setupnodes(self, specs: list[Any]) -> None:
        self.slots = [_WorkerSlot(index) for index in range(len(specs))]
        _hold_interrupts(True)

    def pytest_configure_node(self, node: Any) -> None:
        slot = next(slot for slot in self.slots if slot.node is None)
        slot.node, slot.pid, slot.told_to_stop = node, None, False
        slot.channel = node.gateway.newchannel()
        slot.channel.setcallback(partial(self._hear, slot))
        share = {
            "index": slot.index,
            "shards": len(self.slots),
            "position": slot.position + (slot.first_heard is not None),
            "examples_done": slot.examples_done,
            "seconds_used": time.monotonic() - (slot.first_heard or time.monotonic()),
        }
        orders: dict[str, object] = {
            "plan": self._pickled_plan,
            "version": self._version,
            "share": share,
        }
        if node.gateway.spec.popen and not node.gateway.spec.python:
            orders |= {"path": self._path, "unset": self._unset}
        node.workerinput[TOOL] = orders | {"channel": slot.channel}
        if all(slot.node is not None for slot in self.slots):
            _hold_interrupts(False)

    def _hear(self, slot: _WorkerSlot, message: bytes | tuple[int, str]) -> None:
        if isinstance(message, tuple):
            slot.pid, version = message
            slot.first_heard = slot.first_heard or time.monotonic()
            if version != self._version:
                problem = f"a worker has demfuzz {version}, and this is {self._version}"
                self._take(Abort(f"{problem}; install the same version on both", True))
            return
        event = pickle.loads(message)
        if isinstance(event, Progress):
            slot.position = event.position
            slot.examples_done += sum(n for key, n in event.counts.items() if key[0] == "outcome")
        self._take(event)

    def pytest_testnodedown(self, node: Any, error: object) -> None:
        slot = next((slot for slot in self.slots if slot.node is node), None)
        if slot is None:
            return
        started, slot.node, slot.pid = slot.pid is not None, None, None
        if error is None:
            slot.node = "finished"
            return
        _hold_interrupts(self._replaces and self._losses < _MAX_RESTARTS)
        self._losses += 1
        if self._stopping():
            return
        if not started and "Error" in str(error):
            cause = str(error).strip().splitlines()[-1]
            self._take(
                Abort(f"a worker could not start; is demfuzz installed there? {cause}", True)
            )
            return
        replaced = self._replaces and self._losses <= _MAX_RESTARTS
        sequel = "a new one took over from its last example" if replaced else "the others went on"
        self._take(Note(f"worker {node.gateway.id} was killed or lost; {sequel}"))

    def pytest_internalerror(
        self, excrepr: object, excinfo: pytest.ExceptionInfo[BaseException]
    ) -> bool:
        if self._remote and any(slot.node is None for slot in self.slots):
            problem = f"cannot start a worker with --tx {self._remote}: {excinfo.exconly()}"
            self._take(Abort(problem, users_mistake=True))
        else:
            self._take(Abort(str(excrepr), users_mistake=False))
        return True

    def watch(self) -> None:
        """Pass a stop on to the workers. A signal handler must not write to a channel itself."""
        deadline = None
        while not self._finished.wait(_WATCH_SECONDS):
            if not self._stopping():
                continue
            deadline = deadline or time.monotonic() + _STOPPING_SECONDS
            for slot in self.slots:
                with suppress(OSError, AttributeError):
                    if slot.pid is not None and not slot.told_to_stop:
                        slot.told_to_stop = True
                        slot.channel.send("stop")
                    elif slot.pid and slot.node.gateway.spec.popen and time.monotonic() > deadline:
                        system.kill(system.family_of(slot.pid)[:1])

    def finish(self) -> None:
        _hold_interrupts(False)
        self._finished.set()


def _hold_interrupts(hold: bool) -> None:
    """Workers inherit the mask, so a Ctrl-C to the whole group reaches only the campaign."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK, [signal.SIGINT])
