"""Runners as fresh interpreters. This works on every system, and each imports the target anew."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from contextlib import suppress
from functools import partial

import psutil

from ...terms.errors import InputError
from ..target.loading import Job
from ..target.pickling import packed
from . import system
from .channel import Channel
from .launcher import Launcher, Waiter
from .runner import GREETING

_PROGRAM = f"""
import json, sys
parent, sys.path[:] = json.loads(sys.argv.pop())
from {__package__}.runner import main
main(parent)
"""


class Spawner(Launcher):
    def __init__(self, job: Job) -> None:
        """Raises InputError if the target cannot be sent."""
        self._target, self._property = packed(job.target), packed(job.property)
        self._process: subprocess.Popen[bytes] | None = None
        # Once the runner has died, what it started is no longer known as its own.
        self._seen: set[psutil.Process] = set()

    def start(self, job: Job, wait: Waiter) -> Channel:
        orders = json.dumps([os.getpid(), list(map(str, sys.path))])
        self._process = process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, orders],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            # With one order for sets of strings, a seeded run repeats.
            env={"PYTHONHASHSEED": "0", **os.environ},
            # In a group of its own, it is spared a Ctrl-C, which would look like a failure.
            start_new_session=hasattr(os, "setsid"),
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        assert process.stdout and process.stdin and self._target
        requests = Channel(process.stdout, process.stdin)
        try:
            wait(partial(requests.skip_past, GREETING))
            requests.send(job._replace(target=self._target, property=self._property))
        except BaseException as error:
            requests.close()
            if isinstance(error, EOFError):
                cause = str(error).strip().rpartition("\n")[2]
                raise InputError(f"cannot start {sys.executable} for the target: {cause}") from None
            raise
        return requests

    def end(self, *, expect_exit: bool) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        with suppress(subprocess.TimeoutExpired):
            process.wait(2 if expect_exit else 0)
        if (status := process.returncode) is None:
            self._seen.update(system.family_of(process.pid))
        system.kill(self._seen)
        system.kill_group(process.pid)
        self._seen.clear()
        with suppress(subprocess.TimeoutExpired):
            process.wait(5)
        return status

    def head_count(self) -> int:
        family = system.family_of(self._process.pid) if self._process else []
        self._seen = {process for process in self._seen if process.is_running()}.union(family)
        return len(self._seen)

    def close(self) -> None:
        self.end(expect_exit=False)
