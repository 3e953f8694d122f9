"""Running jobs in fresh processes, so that one that crashes loses only its own job.

The standard library's pools give up every job when one process dies, and cannot be stopped
in the middle of one. Nothing here forks, so it works alike on every system.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")

_SERVE = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
# On Windows a wait without a timeout does not notice Ctrl-C.
_SECONDS_BETWEEN_LOOKS = 0.5


@dataclass(frozen=True)
class Died:
    """In place of the result of a job whose process ended. A negative status is a signal."""

    status: int


class Pool(Generic[T]):
    def __init__(self, workers: int) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._lock = threading.Lock()
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._closed = False

    def results(
        self, jobs: Sequence[Callable[[], T]], on_progress: Callable[[int], None]
    ) -> Iterator[T | Died]:
        """Each picklable job's result, in order."""
        futures = [self._threads.submit(self._run, job) for job in jobs]
        finished: list[Future[T | Died]] = []
        for future in futures:
            future.add_done_callback(finished.append)
        for future in futures:
            while not wait([future], _SECONDS_BETWEEN_LOOKS).done:
                on_progress(len(finished))
            on_progress(len(finished))
            yield future.result()

    def _run(self, job: Callable[[], T]) -> T | Died:
        with self._lock:
            if self._closed:
                return Died(0)
            if (thread := threading.get_ident()) not in self._processes:
                self._processes[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE, *sys.path],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                )
            process = self._processes[thread]
        assert process.stdin and process.stdout
        try:
            pickle.dump(job, process.stdin)
            process.stdin.flush()
            result: T = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            status = _reaped(process)
            with self._lock:
                del self._processes[thread]
            return Died(status)
        return result

    def close(self) -> None:
        """End every process now, with whatever it has started."""
        import psutil

        with self._lock:
            self._closed = True
            for process in self._processes.values():
                with suppress(psutil.Error):
                    parent = psutil.Process(process.pid)
                    parent.suspend()  # so that it starts nothing more
                    for child in parent.children(recursive=True):
                        with suppress(psutil.Error):
                            child.kill()
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes.values():
            _reaped(process)


def _reaped(process: subprocess.Popen[bytes]) -> int:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not be taken for a reply
    with suppress(EOFError):
        while True:
            pickle.dump(pickle.load(sys.stdin.buffer)(), replies)
            replies.flush()
