"""One worker's life. As a pytest plugin, this is what a pytest-xdist worker runs."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import traceback
from importlib import metadata
from typing import Any

from ...reports.call_options import TOOL
from ...terms.errors import InputError
from ..plan import Abort, Event, Shard


def work(shard: Shard) -> None:
    try:
        if shard.plan.setup.is_trial:
            from ..selfcheck.loop import trial_shard

            trial_shard(shard)
        else:
            from ..fuzzing.loop import fuzz_shard

            fuzz_shard(shard)
    except InputError as error:
        shard.send(Abort(str(error), users_mistake=True))
    except Exception:
        shard.send(Abort(traceback.format_exc(), users_mistake=False))
    shard.flush()


def pytest_collection(session: Any) -> bool | None:
    """Work in place of collecting, so that no worker waits for another and any can be replaced."""
    orders = getattr(session.config, "workerinput", {}).get(TOOL)
    if orders is None:
        return None
    sys.path += [folder for folder in orders.get("path", ()) if folder not in sys.path]
    for name in orders.get("unset", ()):
        os.environ.pop(name, None)
    channel, stop = orders["channel"], threading.Event()
    # Any word from the campaign, or its end, is an order to stop.
    channel.setcallback(lambda _: stop.set(), endmarker=None)

    def send(event: Event) -> None:
        try:
            channel.send(pickle.dumps(event))
        except OSError:
            stop.set()

    channel.send((os.getpid(), metadata.version(TOOL)))
    if orders["version"] == metadata.version(TOOL):
        try:
            plan = pickle.loads(orders["plan"])
        except Exception as error:
            send(Abort(f"a worker cannot load the plan: {error!r}", users_mistake=True))
        else:
            work(Shard(plan, send=send, stopped=stop.is_set, **orders["share"]))
    session.config.hook.pytest_collection_finish(session=session)
    return True
