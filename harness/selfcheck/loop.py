"""A worker's loop for `demfuzz run`: seeded batches of each property in turn, until the end."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, islice

from ...reports.call_options import TRIAL, Setup
from ...reports.records import Finding
from ...terms.text.reader import read_term
from ..plan import ClaimsOnTrial, Event, Plan, Shard
from .circuit_batches import CircuitBatches, still_disagree
from .circuit_checks import CIRCUIT_CHECKS
from .claim_batches import ClaimBatches
from .claims import CLAIMS
from .claims.registry import Property
from .cross_check import generated_pairs
from .pair_batches import CROSS_CHECK, PairBatches, examined

_ON_MODELS = f"{CROSS_CHECK}_models"
# The first stands for all the cross-checks.
PROPERTY_NAMES = (CROSS_CHECK, _ON_MODELS, *CIRCUIT_CHECKS, *CLAIMS)
# Hypothesis opens each batch with its simplest examples, so later batches are longer.
_FIRST_BATCH, _LATER_BATCH, _SMALLEST_BATCH = 60, 100, 20
_CLAIMS_BETWEEN_CROSS_CHECKS = 8
_REPLAY_EXAMPLES = 500


def trial_shard(shard: Shard) -> None:
    chosen = [p for name, p in CLAIMS.items() if not shard.plan.only or name in shard.plan.only]
    shard.send(ClaimsOnTrial(tuple(prop.claim for prop in chosen)))
    shard.start_clock()
    for finding in shard.plan.earlier[shard.index :: shard.shards]:
        if fails_again(finding):
            shard.send(finding)
    for batch in islice(_batches(shard, chosen), shard.position, None):
        if shard.is_over():
            return
        batch()
        shard.position += 1
        shard.flush()


def fails_again(finding: Finding) -> bool:
    """Judge a saved pair again; for a claim, whose input may not be text, search again."""
    name = finding.setup.label
    if name in CIRCUIT_CHECKS:
        return still_disagree(finding)
    if name == CROSS_CHECK:
        relation = next(
            (r for r in ("rewritten", "refolded", "broken") if r in finding.cause.needs), None
        )
        return bool(
            examined(read_term(finding.input), read_term(finding.output or ""), relation)[1]
        )
    events: list[Event] = []
    plan = Plan(Setup(kind=TRIAL), finding.seed, examples=_REPLAY_EXAMPLES, only=(name,))
    if name in CLAIMS:
        trial_shard(Shard(plan, 0, 1, events.append, lambda: False))
    return any(isinstance(event, Finding) for event in events)


def _batches(shard: Shard, chosen: list[Property]) -> Iterator[Callable[[], None]]:
    """The same sequence for the same plan. Claims go round the workers from turn to turn."""
    plan, claims, pairs = shard.plan, ClaimBatches(shard), PairBatches(shard)
    all_checks = not plan.only or CROSS_CHECK in plan.only
    generated = generated_pairs() if all_checks or _ON_MODELS in plan.only else None
    circuits = CircuitBatches(shard)
    on_circuits = [name for name in CIRCUIT_CHECKS if all_checks or name in plan.only]
    # The refutations come first, led by the main one, so that a short run has them.
    chosen = sorted(
        chosen, key=lambda p: (p.claim.name != "completeness", p.claim.expected == "held")
    )
    files = plan.corpus[shard.index :: shard.shards]
    size = _FIRST_BATCH
    if plan.examples is not None:
        size = max(min(size, plan.examples // (2 * len(chosen) + 1)), _SMALLEST_BATCH)
    for turn in count():
        is_settled = claims.refuted.issuperset(prop.claim.name for prop in chosen)
        if generated is None and not on_circuits and is_settled:
            return
        for at, prop in enumerate(
            [*chosen[(shard.index + turn) % shard.shards :: shard.shards], None]
        ):
            if prop is not None:
                yield partial(claims.try_claim, prop, prop.given, size)
            if generated is not None and at % _CLAIMS_BETWEEN_CROSS_CHECKS == 0:
                yield from (partial(pairs.try_file, f, whole=False) for f in files if at == 0)
                yield partial(pairs.try_pairs, generated, size)
            if at == 0 or (turn and at % _CLAIMS_BETWEEN_CROSS_CHECKS == 0):
                yield from (partial(circuits.try_pairs, name, size) for name in on_circuits)
        for file in files:
            if turn == 0 and file.circuit is not None:
                yield from (partial(claims.try_file, p, file) for p in chosen if p.takes_circuits)
            elif turn == 1 and generated is not None:
                yield partial(pairs.try_file, file, whole=True)
        size = _LATER_BATCH
