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
from ...terms.processes.system import refusal_of_the_system
from ..plan import Abort, Event, Shard
from .workers.messages import FINISHED, PING, STOP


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
    except Exception as error:
        refusal = refusal_of_the_system(error)
        shard.send(Abort(refusal or traceback.format_exc(), users_mistake=bool(refusal)))
    shard.flush()


def pytest_collection(session: Any) -> bool | None:
    """Work in place of collecting, so that no worker waits for another and any can be replaced."""
    orders = getattr(session.config, "workerinput", {}).get(TOOL)
    if orders is None:
        return None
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

    def send(event: Event) -> None:
        tell(pickle.dumps(event))

    # Any other word from the campaign, or its end, is an order to stop.
    channel.setcallback(lambda word: tell(PING) if word == PING else stop.set(), endmarker=STOP)
    tell((os.getpid(), metadata.version(TOOL)))
    if orders["version"] == metadata.version(TOOL):
        try:
            plan = pickle.loads(orders["plan"])
        except Exception as error:
            send(Abort(f"a worker cannot load the plan: {error!r}", users_mistake=True))
        else:
            work(Shard(plan, send=send, stopped=stop.is_set, **orders["share"]))
    tell(FINISHED)
    session.config.hook.pytest_collection_finish(session=session)
    return True
