"""A worker's loop for `demfuzz run`: seeded batches of each check in turn, until the end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice

from ...reports.call_options import TRIAL, Setup
from ...reports.records import Finding
from ...terms.errors import InputError
from ..plan import ClaimsOnTrial, Event, Plan, Shard
from .batches import Batches
from .check import PROMISES, Batch, Case, Check
from .claims import CLAIMS
from .cross_checks import CROSS_CHECKS
from .laws import LAWS

CHECKS: dict[str, Check] = CROSS_CHECKS | LAWS | CLAIMS
_GROUPS = {"cross_check": CROSS_CHECKS, "laws": LAWS}
PROPERTY_NAMES = (*_GROUPS, *CHECKS)
# Hypothesis opens each batch with its simplest examples, so later batches are longer.
_FIRST_BATCH, _LATER_BATCH, _SMALLEST_BATCH = 60, 100, 20
_CLAIMS_BETWEEN_ROUNDS = 8
_REPLAY_EXAMPLES = 500


def trial_shard(shard: Shard) -> None:
    asked = {name for word in shard.plan.only for name in _GROUPS.get(word, (word,))}
    chosen = {name: check for name, check in CHECKS.items() if not asked or name in asked}
    shard.send(ClaimsOnTrial(tuple(check.claim for check in chosen.values() if check.claim)))
    shard.start_clock()
    for finding in shard.plan.earlier[shard.index :: shard.shards]:
        if fails_again(finding):
            shard.send(finding)
    for batch in islice(_schedule(shard, chosen), shard.position, None):
        if shard.is_over():
            return
        batch()
        shard.position += 1
        shard.flush()


def fails_again(finding: Finding) -> bool:
    """Judge the saved inputs again; for a claim, whose input may not be text, search again."""
    name, needs = finding.setup.label, finding.cause.needs
    # Findings on models were once stored under the name of the group.
    if (check := CHECKS.get("cross_check_models" if name == "cross_check" else name)) is None:
        raise InputError(
            f"the saved finding {finding.id} names {name!r}, which is no check of ours"
        )
    if check.read is None:
        events: list[Event] = []
        plan = Plan(Setup(kind=TRIAL), finding.seed, examples=_REPLAY_EXAMPLES, only=(name,))
        trial_shard(Shard(plan, 0, 1, events.append, lambda: False))
        return any(isinstance(event, Finding) for event in events)
    promise = next((need for need in needs if need in PROMISES), None)
    try:
        inputs = check.read([text for text in (finding.input, finding.output) if text is not None])
    except InputError as error:
        raise InputError(f"the saved finding {finding.id}: {error}") from None
    outcome = check.outcome_of(Case(inputs, promise, choices=() if promise else needs))
    return outcome is not None and bool(outcome.objections)


def _schedule(shard: Shard, chosen: dict[str, Check]) -> Iterator[Callable[[], None]]:
    """The same sequence for the same plan. Claims go round the workers from turn to turn."""
    plan, batches = shard.plan, Batches(shard)
    of_oracles = [name for name in chosen if name not in CLAIMS]
    # The refutations come first, led by the main one, so that a short run has them.
    claims = sorted(
        (name for name in chosen if name in CLAIMS),
        key=lambda name: (name != "completeness", not chosen[name].is_known_false),
    )
    size = _FIRST_BATCH
    if plan.examples is not None:
        # Half of a worker's examples are left for the real files.
        size = max(min(size, plan.examples // (2 * shard.shards * len(chosen))), _SMALLEST_BATCH)

    def drawn(name: str) -> Callable[[], None]:
        check = chosen[name]
        examples = max(round(size * check.share), 1)
        return partial(batches.run, name, check, Batch(check.cases, examples))

    for turn in count():
        if not of_oracles and all(map(batches.is_refuted, claims)):
            return
        own = claims[(shard.index + turn) % shard.shards :: shard.shards]
        for at in range(max(len(own), 1)):
            yield from map(drawn, own[at : at + 1])
            if at == 0 or (turn and at % _CLAIMS_BETWEEN_ROUNDS == 0):
                yield from map(drawn, of_oracles)
        for file in plan.corpus[shard.index :: shard.shards]:
            for name, check in chosen.items():
                for batch in check.on_file(file, turn):
                    yield partial(batches.run, name, check, batch, file.name)
        size = _LATER_BATCH
