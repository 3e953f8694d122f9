"""The process that calls the target: a fork of a supervisor, or else a fresh interpreter."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple

import psutil
import stim  # noqa: F401 (every call needs it, and none should be timed with its import)

from ...reports.call_options import Setup
from ...terms.errors import InputError
from ...terms.processes import system
from ...terms.processes.channel import Channel
from ..calls import Fit, Reply, Request
from ..portable.late_imports import ImportWatcher
from ..target.calling import Caller
from ..target.failures import out_of_memory
from ..target.loading import Job, Loaded, load
from ..target.supplying import Supplier

# A slow target gains nothing from a batch, and would run on past the campaign's end.
_BATCH_SECONDS = 0.05
# No quicker call can have filled much memory.
_QUICK_SECONDS = 0.005


class Ready(NamedTuple):
    pid: int
    memory: int
    fits: Mapping[str, Fit]


def serve(
    requests: Channel,
    job: Job,
    loaded: Loaded | None = None,
    guard: Callable[[], AbstractContextManager[None]] = nullcontext,
) -> None:
    """Send `Ready` or why not. Then answer each batch with its late imports and its replies."""
    try:
        caller = (Supplier if job.is_supplier else Caller)(job, loaded or load(job))
    except InputError as error:
        requests.send(str(error))
        return
    own_pid, most_memory = os.getpid(), system.peak_memory() + (job.setup.max_memory << 20)
    requests.send(Ready(own_pid, psutil.Process().memory_info().rss, caller.fits))
    sys.meta_path.insert(0, ImportWatcher(requests.send))
    while True:
        batch = requests.receive()
        with guard():
            for answer in _answers(caller, batch, most_memory, job.setup):
                if os.getpid() != own_pid:  # the target forked, and both halves returned
                    os._exit(0)
                requests.send(answer)


def _answers(
    caller: Caller | Supplier, batch: list[Request], most_memory: int, setup: Setup
) -> Iterator[tuple[Reply, bool]]:
    """Replies to the first few, each with whether it is the last."""
    began = time.monotonic()
    for left, request in zip(reversed(range(len(batch))), batch, strict=True):
        started = time.monotonic()
        reply = caller.call(request)
        now = time.monotonic()
        if now > started + _QUICK_SECONDS and system.peak_memory() > most_memory:
            reply = out_of_memory(setup)
        is_last = not left or reply.failure_kind == "crash" or now > began + _BATCH_SECONDS
        yield reply._replace(seconds=now - started), is_last
        if is_last:
            return
