"""The sandbox's side of the fork. A supervisor imports the target once, and forks a runner.

A runner that crashes or hangs is replaced without another import. The supervisor adopts whatever
the target starts, and ends it all when the runner goes or when the campaign does.
"""

from __future__ import annotations

import ctypes
import faulthandler
import os
import resource
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.reduction import recv_handle
from typing import Any

import psutil
import stim  # noqa: F401 (every runner needs it, so it is imported before the fork)

from ...reports.setup import Setup
from ...terms.errors import InputError
from ..plan import Target
from .calling import call
from .naming import load
from .tracing import Tracer

_PR_SET_PDEATHSIG = 1
_PR_SET_CHILD_SUBREAPER = 36
# More processes than any pool needs: the target leaves one behind at each call.
_MAX_PROCESSES = 64
# A slow target gains nothing from a batch, and would run on past the campaign's end.
_BATCH_SECONDS = 0.05


def fork(main: Callable[[], None]) -> int:
    """Run `main` in a child that never returns into the parent's code."""
    with warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", DeprecationWarning
        )  # the child uses no other thread's locks
        pid = os.fork()
    if pid == 0:
        try:
            main()
        finally:
            os._exit(0)
    return pid


def supervise(control: Connection, target: Target, setup: Setup, *, import_first: bool) -> None:
    _detach()
    function = None
    if import_first:
        try:
            function = _loaded(target)
        except InputError as error:
            control.send(str(error))
            return
    # Threads that the import started would be missing from a fork.
    control.send(threading.active_count() == 1 or target.function is not None)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    runner = 0
    try:
        while order := control.recv():
            if order == "start":
                runner = _start_runner(control, target, setup, function)
                control.send(runner)
            elif order == "crowded?":
                control.send(len(psutil.Process().children(recursive=True)) > _MAX_PROCESSES)
            else:
                control.send(_status_of(runner, expect_exit=order == "reap"))
                _end_descendants()
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        _end_descendants()


def _detach() -> None:
    os.setsid()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])
    _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    _prctl(_PR_SET_CHILD_SUBREAPER, 1)
    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):
        os.dup2(nowhere, stream)
    sys.stdin = open(0, closefd=False)  # noqa: SIM115
    sys.stdout = sys.stderr = open(1, "w", errors="replace", closefd=False)  # noqa: SIM115


def _prctl(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, ctypes.c_ulong(value), 0, 0, 0)


def _loaded(target: Target) -> Callable[[Any], Any] | None:
    try:
        return load(target)
    except InputError:
        raise
    except BaseException as error:
        raise InputError(f"cannot import {target.name}: {type(error).__name__}: {error}") from None


def _start_runner(
    control: Connection, target: Target, setup: Setup, function: Callable[[Any], Any] | None
) -> int:
    def serve() -> None:
        control.close()
        os.setpgid(0, 0)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        loaded, own_pid = function or _loaded(target), os.getpid()
        _limit_memory(setup.max_memory << 20)
        tracer = Tracer(loaded)
        requests.send(None)
        while True:
            batch, began = requests.recv(), time.monotonic()
            for left, request in zip(reversed(range(len(batch))), batch, strict=True):
                started = time.monotonic()
                reply = call(target, loaded, request, setup, tracer)
                if os.getpid() != own_pid:  # the target forked, and both halves returned
                    return
                now = time.monotonic()
                is_last = not left or reply.status == "crash" or now > began + _BATCH_SECONDS
                requests.send((reply._replace(seconds=now - started), is_last))
                if is_last:
                    break

    with Connection(recv_handle(control)) as requests:
        os.set_inheritable(requests.fileno(), False)
        return fork(serve)


def _limit_memory(extra: int) -> None:
    usage = psutil.Process().memory_info()
    limit = getattr(usage, "data", usage.vms) + extra
    with suppress(ValueError, OSError):  # a lower limit is already in force
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _status_of(runner: int, *, expect_exit: bool) -> int | None:
    """How the runner ended, or None if it is still going."""
    with suppress(psutil.TimeoutExpired, psutil.NoSuchProcess):
        return int(psutil.Process(runner).wait(timeout=1 if expect_exit else 0) or 0)
    return None


def _end_descendants() -> None:
    while descendants := psutil.Process().children(recursive=True):
        for process in descendants:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        with suppress(ChildProcessError):
            os.wait()
