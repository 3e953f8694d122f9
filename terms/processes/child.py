"""The one way to start a fresh interpreter, talk to it, and end it with all that it started."""

from __future__ import annotations

import _thread
import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

from ..errors import InputError
from . import system
from .channel import Channel

if TYPE_CHECKING:
    import psutil

# What starts a child's messages, after whatever its start-up has printed.
GREETING = b"\0demfuzz child\0"
_PROGRAM = f"""
import json, sys
sys.path[:], *orders = json.loads(sys.argv.pop())
from {__name__} import live
live(*orders)
"""
_KEEPS_STDERR = "DEMFUZZ_CHILD_KEEPS_STDERR"
_PARENT_WATCH_SECONDS = 0.5
_EXIT_SECONDS = 2.0


def command_for(module: str, function: str) -> list[str]:
    """The command on which this interpreter calls a function with a channel to its parent."""
    orders = [list(map(str, sys.path)), os.getpid(), module, function]
    return [sys.executable, "-P", "-c", _PROGRAM, json.dumps(orders)]


class Child:
    """A program that writes `GREETING`, and then has a `Channel` on its stdin and stdout."""

    def __init__(
        self,
        command: Sequence[str],
        environment: Mapping[str, str] = os.environ,
        *,
        shares_terminal: bool = False,
    ) -> None:
        self._name = command[0]
        keeps_stderr = {_KEEPS_STDERR: "1"} if shares_terminal else {}
        try:
            self._process = process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=None if shares_terminal else subprocess.STDOUT,
                # With one order for sets of strings, a seeded run repeats.
                env={"PYTHONHASHSEED": "0", **environment, **keeps_stderr},
                # In a group of its own, it is spared a Ctrl-C, which would look like a failure.
                start_new_session=hasattr(os, "setsid") and not shares_terminal,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise InputError(f"cannot start {self._name}: {error.strerror}") from None
        assert process.stdout and process.stdin
        self.channel = Channel(process.stdout, process.stdin)
        self._has_started = False
        # Once it has died, what it started is no longer known as its own.
        self._seen: set[psutil.Process] = set()

    def has_started(self, seconds: float) -> bool:
        """Wait about this long for its greeting. Raises InputError if it ends without one."""
        try:
            self._has_started = self._has_started or self.channel.skip_past(GREETING, seconds)
        except EOFError as printed:
            cause = str(printed).strip().rpartition("\n")[2] or "it ended at once"
            raise InputError(f"cannot start {self._name}: {cause}") from None
        return self._has_started

    @property
    def pid(self) -> int:
        return self._process.pid

    def family(self) -> set[psutil.Process]:
        """It, and all that it has been seen to start."""
        alive = {process for process in self._seen if process.is_running()}
        self._seen = alive.union(system.family_of(self.pid))
        return self._seen

    def end(self, *, expect_exit: bool = False) -> int | None:
        """Give its status, if it had ended by itself. A negative one is a signal."""
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS if expect_exit else 0)
        if (status := self._process.returncode) is None:
            system.suspend(self.pid)  # so that it starts nothing more
            self.family()
        system.kill(self._seen)
        self.dismiss()
        return status

    def dismiss(self) -> None:
        """End one that has started nothing, or nothing that is left. This needs no psutil."""
        system.kill_group(self.pid)
        system.kill_child(self._process)
        self.channel.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_EXIT_SECONDS)


def live(parent: int, module: str, function: str) -> None:
    """The child's side of `command_for`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides when to stop
    main = getattr(import_module(module), function)
    channel = Channel.on(os.dup(0), os.dup(1))
    streams = (0, 1) if os.environ.pop(_KEEPS_STDERR, None) else (0, 1, 2)
    try:
        sys.stdout.flush()
        channel.write(GREETING)
        system.keep_quiet(streams)  # a stray print must not be taken for a message
        # Not through `threading`, whose threads make the sandbox distrust a fork.
        _thread.start_new_thread(_end_with, (parent,))
        with suppress(EOFError):
            main(channel)
    except BaseException:
        _leave(1)
    _leave(0)


def _end_with(parent: int) -> None:
    time.sleep(_PARENT_WATCH_SECONDS)  # most children are done by then, and need no psutil
    import psutil

    with suppress(psutil.Error):
        process = psutil.Process(parent)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_PARENT_WATCH_SECONDS)
    _leave(0)


def _leave(status: int) -> None:
    try:
        system.kill(system.family_of(os.getpid())[1:])
    finally:
        os._exit(status)
