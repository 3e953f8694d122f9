"""One share of a plan, worked through in this process."""

from __future__ import annotations

import traceback

from ...terms.errors import InputError
from ...terms.processes.system import refusal_of_the_system
from ..plan import Abort, Shard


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
