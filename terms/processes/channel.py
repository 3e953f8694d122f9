"""Pickled messages over two plain pipes. Sockets would obey `socket.setdefaulttimeout`."""

from __future__ import annotations

import os
import pickle
import queue
import select
import struct
import threading
from contextlib import suppress
from typing import IO, Any

_LENGTH = struct.Struct("<Q")
_CHUNK = 1 << 16


class Channel:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        """Both are unbuffered."""
        self._incoming, self._outgoing = incoming, outgoing
        self._buffer = bytearray()
        self._has_ended = False
        self._poller: Any = None
        self._chunks: queue.SimpleQueue[bytes] | None = None

    @classmethod
    def on(cls, incoming: int, outgoing: int) -> Channel:
        return cls(open(incoming, "rb", 0), open(outgoing, "wb", 0))

    @classmethod
    def pair(cls) -> tuple[Channel, Channel]:
        there, back = os.pipe(), os.pipe()
        return cls.on(back[0], there[1]), cls.on(there[0], back[1])

    @property
    def descriptors(self) -> list[int]:
        return [self._incoming.fileno(), self._outgoing.fileno()]

    def send(self, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self.write(_LENGTH.pack(len(data)) + data)

    def write(self, data: bytes) -> None:
        left = memoryview(data)
        while left:
            left = left[self._outgoing.write(left) :]

    def receive(self) -> Any:
        """The next message, however long it takes. Raises EOFError if none can come."""
        while (end := self._end_of_message()) is None:
            if self._has_ended:
                raise EOFError
            self._read(None)
        data = self._buffer[_LENGTH.size : end]
        del self._buffer[:end]
        return pickle.loads(data)

    def is_ready(self, seconds: float) -> bool:
        """Wait about this long for `receive` to have a message, or the end, at once."""
        while self._end_of_message() is None and not self._has_ended:
            if not self._read(seconds):
                return False
        return True

    def skip_past(self, mark: bytes, seconds: float) -> bool:
        """Drop what comes before the first message. Raises EOFError with it, if that is all."""
        while (at := self._buffer.find(mark)) < 0:
            if self._has_ended:
                raise EOFError(self._buffer.decode(errors="replace"))
            if not self._read(seconds):
                return False
        del self._buffer[: at + len(mark)]
        return True

    def close(self) -> None:
        with suppress(OSError):
            self._outgoing.close()
        if self._chunks is None:  # or else the thread that reads it does
            self._incoming.close()

    def _end_of_message(self) -> int | None:
        if len(self._buffer) < _LENGTH.size:
            return None
        end: int = _LENGTH.size + _LENGTH.unpack_from(self._buffer)[0]
        return end if len(self._buffer) >= end else None

    def _read(self, seconds: float | None) -> bool:
        if seconds is not None and self._poller is None and self._chunks is None:
            self._prepare_to_wait()
        if self._chunks is not None:
            try:
                chunk = self._chunks.get(timeout=seconds)
            except queue.Empty:
                return False
        elif seconds is None or self._poller.poll(1000 * seconds):
            chunk = self._incoming.read(_CHUNK)
        else:
            return False
        self._buffer += chunk
        self._has_ended = not chunk
        return True

    def _prepare_to_wait(self) -> None:
        if hasattr(select, "poll"):
            self._poller = select.poll()
            self._poller.register(self._incoming, select.POLLIN)
        else:  # on Windows, only a thread can wait for a pipe
            self._chunks = queue.SimpleQueue()
            threading.Thread(target=self._keep_reading, args=(self._chunks,), daemon=True).start()

    def _keep_reading(self, chunks: queue.SimpleQueue[bytes]) -> None:
        with self._incoming, suppress(OSError):
            while chunk := self._incoming.read(_CHUNK):
                chunks.put(chunk)
        chunks.put(b"")
