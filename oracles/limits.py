"""A limit on the time and memory of a whole comparison.

Each oracle has a budget in steps, which makes its verdicts repeat. But a small file can ask for
much in ways that no count of steps foresees, so a thread watches what is really used.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

MAX_MEMORY = 2 << 30
_POLL_SECONDS = 0.1
# Most comparisons are over by then, and need not import psutil.
_SECONDS_BEFORE_WEIGHING = 0.5


def within(seconds: float, memory: float, work: Callable[[], T], otherwise: Callable[[], T]) -> T:
    """`work`, unless it takes more processor time than this, or this many more bytes."""

    class OverLimit(BaseException):
        """Not an Exception, which the work might catch; and no other limit's."""

    worker, start = threading.get_ident(), time.process_time()
    done, lock, fired = threading.Event(), threading.Lock(), threading.Event()

    def watch() -> None:
        most = None
        while not done.wait(_POLL_SECONDS):
            used = time.process_time() - start
            if used > _SECONDS_BEFORE_WEIGHING:
                most = most or _memory() + memory
            if used > seconds or (most and _memory() > most):
                with lock:
                    if not done.is_set():
                        fired.set()
                        _raise_in(worker, OverLimit)
                return

    watcher = threading.Thread(target=watch, daemon=True)
    try:
        watcher.start()
        try:
            return work()
        finally:
            with lock:
                done.set()
                if fired.is_set():
                    _raise_in(worker, None)
    except OverLimit:
        return otherwise()
    finally:
        done.set()
        watcher.join()


def _memory() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def _raise_in(thread: int, exception: type[BaseException] | None) -> None:
    """None takes back one that has not been raised yet."""
    import ctypes

    pending = exception and ctypes.py_object(exception)
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), pending)
