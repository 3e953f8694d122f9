"""The campaign's end of the connection to one worker. No wait on it is without limit."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import psutil

from ....terms.errors import InputError
from ....terms.processes.child import Child, command_for
from .messages import FINISHED, PING, STOP, Down, Orders

# A worker is asked twice a second, and answers whatever its target is doing.
SILENT_SECONDS = 30.0
_SILENT_SECONDS_WHEN_LATE = 10.0
# Silence counts this little while one of our own processes is running, or waiting for a core.
_WEIGHT_WHEN_BUSY = 0.1
# A worker that has not stopped this long after being told is stuck inside a library.
_STOPPING_SECONDS = 5.0
_SLOW_BYTES_PER_SECOND = 100_000
_POLL_SECONDS = 0.05
# Without this, a `queue.py` in the current folder would hide Python's own from a worker.
ONLY_FOR_STARTING = {"PYTHONSAFEPATH": "1"}


class Link:
    def __init__(
        self, orders: Orders, stopping: Callable[[], bool], is_late: Callable[[], bool]
    ) -> None:
        self._orders, self._stopping, self._is_late = orders, stopping, is_late
        self._worker: int | None = None
        self._end_by: float | None = None
        self._used = 0.0
        self.down: Down | None = Down("lost")

    def messages(self) -> Iterator[bytes | tuple[int, str]]:
        """The worker's greeting and events. After the last, `down` is None if it finished."""
        command = command_for(f"{__package__}.connection", "connect")
        try:
            # On the terminal, so that ssh can ask for a password, and say why it failed.
            self._child = Child(command, _environment(), shares_terminal=True)
        except InputError as error:
            self.down = Down("unreachable", str(error))
            return
        channel = self._child.channel
        try:
            self._wait(self._child.has_started)
            channel.send(self._orders)
            while self.down is not None:
                self._wait(channel.is_ready)
                if isinstance(message := channel.receive(), Down):
                    self.down = message
                    return
                if isinstance(message, tuple):
                    self._worker = message[0]
                    self._child.family()  # to be ended even if the connection is killed
                if message == FINISHED:
                    self.down = None
                elif message != PING:
                    yield message
        except TimeoutError:
            self.down = Down("silent")
        except (EOFError, OSError, InputError):
            pass
        finally:
            self._child.end(expect_exit=self.down is None)

    def _wait(self, is_ready: Callable[[float], bool]) -> None:
        """Silence is counted in polls, so time in which we were suspended ourselves is not."""
        # Until it has the whole plan, a worker cannot answer.
        silence = 0.0 if self._worker else -self._orders.size / _SLOW_BYTES_PER_SECOND
        self._heed_a_stop()
        while not is_ready(_POLL_SECONDS):
            self._heed_a_stop()
            is_busy = silence > 1 and self._is_busy()
            silence += _POLL_SECONDS * (_WEIGHT_WHEN_BUSY if is_busy else 1)
            if silence > (_SILENT_SECONDS_WHEN_LATE if self._is_late() else SILENT_SECONDS):
                raise TimeoutError

    def _heed_a_stop(self) -> None:
        if not self._stopping():
            return
        if self._worker is None or time.monotonic() > (self._end_by or float("inf")):
            raise TimeoutError
        if self._end_by is None:
            self._end_by = time.monotonic() + _STOPPING_SECONDS
            self._child.channel.send(STOP)

    def _is_busy(self) -> bool:
        """Whether the connection or its worker is at work. The target's processes do not count."""
        before, self._used, is_runnable = self._used, 0.0, False
        for process in self._child.family():
            if self._worker is None or process.pid in (self._child.pid, self._worker):
                with suppress(psutil.Error):
                    self._used += sum(process.cpu_times()[:2])
                    # Other systems call a process running while it waits.
                    is_runnable |= sys.platform == "linux" and process.status() in (
                        psutil.STATUS_RUNNING,
                        psutil.STATUS_DISK_SLEEP,
                    )
        return is_runnable or self._used != before


def _environment() -> dict[str, str]:
    """Without the user's pytest settings, and with one core for each worker."""
    unwanted = ("PYTEST_ADDOPTS", "PYTEST_PLUGINS", "PYTEST_DEBUG")
    kept = {name: value for name, value in os.environ.items() if name not in unwanted}
    return {"OPENBLAS_NUM_THREADS": "1"} | kept | ONLY_FOR_STARTING
