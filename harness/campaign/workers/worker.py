"""What a pytest-xdist worker runs, as a pytest plugin."""

from __future__ import annotations

import os
import pickle
import sys
import threading
from importlib import metadata
from typing import Any

from .messages import FINISHED, KEY, PING, STOP


def pytest_collection(session: Any) -> bool | None:
    """Work in place of collecting, so that no worker waits for another and any can be replaced."""
    orders = getattr(session.config, "workerinput", {}).get(KEY)
    if orders is None:
        return None
    # Not above: the connection loads this plugin too, and needs none of it.
    from ....reports.call_options import TOOL
    from ...plan import Abort, Shard
    from ..shard import work

    if "home" in orders:  # on the campaign's machine
        folder, path, unset = pickle.loads(orders["home"])
        os.chdir(folder)
        sys.path += [entry for entry in path if entry not in sys.path]
        for name in unset:
            os.environ.pop(name, None)
    # Hypothesis does without its caches where it cannot write them, and so leaves nothing behind.
    os.environ.setdefault("HYPOTHESIS_STORAGE_DIRECTORY", os.path.join(__file__, "nowhere"))
    channel, stop, lock = orders["channel"], threading.Event(), threading.Lock()

    def tell(message: object) -> None:
        try:
            with lock:
                channel.send(message)
        except OSError:
            stop.set()

    def send(event: object) -> None:
        tell(pickle.dumps(event))

    # Any other word from the campaign, or its end, is an order to stop.
    channel.setcallback(lambda word: tell(PING) if word == PING else stop.set(), endmarker=STOP)
    tell((os.getpid(), version := metadata.version(TOOL)))
    if orders["version"] == version:
        try:
            plan = pickle.loads(orders["plan"])
        except Exception as error:
            send(Abort(f"a worker cannot load the plan: {error!r}", users_mistake=True))
        else:
            work(Shard(plan, send=send, stopped=stop.is_set, **orders["share"]))
    tell(FINISHED)
    session.config.hook.pytest_collection_finish(session=session)
    return True
