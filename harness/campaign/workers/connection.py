"""A child that starts one worker through pytest-xdist, and passes its messages on.

pytest-xdist waits for a worker without limit, and has no way to give one up. Ending this process
is such a way. The worker gets an execnet channel of its own: the plan goes out over the connection
and events come back as they happen, so a remote worker needs no shared disk.
"""

from __future__ import annotations

import os
import sys
import threading
from contextlib import suppress
from typing import Any

import pytest

from ....terms.processes.channel import Channel
from .messages import KEY, PING, STOP, Down, Orders, is_utf8

_PING_SECONDS = 0.5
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


def connect(campaign: Channel) -> None:
    orders: Orders = campaign.receive()
    _spell_paths_in_utf8(orders.scratch)
    arguments = [
        *("--disable-plugin-autoload", "-pxdist.plugin", f"-p{__package__}.worker"),
        *(f"-pno:{name}" for name in _UNUSED_PLUGINS),
        # In the --option=value form, since xdist takes a path among the arguments for one to copy.
        *(f"--config-file={os.devnull}", "--rootdir=.", "--noconftest", "--assert=plain", "-s"),
        *("--dist=load", "--max-worker-restart=0", "--tx=popen"),
        *(f"--px={proxy}" for proxy in orders.proxies),
    ]
    pytest.main(arguments, plugins=[_Relay(campaign, orders)])


def _spell_paths_in_utf8(scratch: str) -> None:
    """pytest-xdist sends these to and fro as UTF-8, so one that is not gets a link that is.

    execnet sends the names of its own files too, so it must not be imported before this.
    """

    def linked(folder: str) -> str:
        if is_utf8(folder):
            return folder
        link = os.path.join(scratch, f"{os.getpid()}-{os.urandom(4).hex()}")
        os.symlink(os.path.abspath(folder), link)
        return link

    sys.path[:] = map(linked, sys.path)
    if (prefix := linked(sys.prefix)) != sys.prefix:
        sys.executable = sys.executable.replace(sys.prefix, prefix, 1)


class _Relay:
    def __init__(self, campaign: Channel, orders: Orders) -> None:
        self._campaign, self._orders = campaign, orders
        self._lock = threading.Lock()
        self._worker: Any = None
        self._has_spoken = False

    def pytest_xdist_setupnodes(self, specs: list[Any]) -> None:
        """Named only now: xdist would copy pytest into a new folder on a remote machine."""
        from execnet import XSpec

        specs[0] = spec = XSpec(self._orders.spec)
        spec.execmodel = spec.execmodel or "main_thread_only"
        if self._orders.is_local and not spec.chdir and not is_utf8(os.getcwd()):
            spec.chdir = self._orders.scratch  # until it has started

    def pytest_configure_node(self, node: Any) -> None:
        self._worker = node.gateway.newchannel()
        self._worker.setcallback(self._hear)
        node.workerinput[KEY] = self._orders.for_worker | {"channel": self._worker}
        self._tell(PING)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self) -> None:
        threading.Thread(target=self._keep_asking, daemon=True).start()

    def _keep_asking(self) -> None:
        """A thread of execnet's answers, so a worker that is busy is still heard."""
        with suppress(OSError, EOFError):
            while not self._campaign.is_ready(_PING_SECONDS):
                if self._has_spoken:
                    self._worker.send(PING)
                else:
                    self._worker.gateway.remote_status()
                    self._tell(PING)
            self._worker.send(STOP)

    def _hear(self, message: object) -> None:
        self._has_spoken = True
        self._tell(message)

    def _tell(self, message: object) -> None:
        with self._lock, suppress(OSError):
            self._campaign.send(message)

    def pytest_testnodedown(self, error: object) -> None:
        from execnet import RemoteError

        if isinstance(error, RemoteError) and not self._has_spoken:
            cause = str(error).strip().splitlines()[-1]
            self._tell(Down("not installed", cause))
        else:
            self._tell(Down("lost"))

    def pytest_internalerror(
        self, excrepr: object, excinfo: pytest.ExceptionInfo[BaseException]
    ) -> bool:
        if self._worker is None or isinstance(excinfo.value, OSError | EOFError):
            self._tell(Down("unreachable", excinfo.exconly()))
        else:
            self._tell(Down("fault", str(excrepr)))
        return True
