"""What a renumbering must keep of each target, besides the errors on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from math import prod

from ...terms.instructions import shifted
from ...terms.model import Circuit
from ..circuits.propagation import events_of
from ..models.periodic.runs import positions
from ..verdict import Budget


def sign_labels(circuit: Circuit, budget: Budget) -> dict[int, Hashable]:
    """For each target: that it has no sign, or else what inverts it (-1, or a sweep bit)."""
    inverting: dict[int, set[int]] = defaultdict(set)
    signless: set[int] = set()
    for event in events_of(circuit, with_noise=False):
        if event.role == "noise":
            continue
        targets = event.placed(event.flips[0])
        budget.spend(prod(count for _, count in event.loops) * (1 + len(targets)))
        for at in positions(0, event.loops):
            if event.role in ("random", "unsigned"):
                signless.update(shifted(targets, at))
            elif event.times % 2:
                for target in shifted(targets, at):
                    inverting[target] ^= {event.source if event.role == "sweep" else -1}
    labels: dict[int, Hashable] = {t: frozenset(bits) for t, bits in inverting.items() if bits}
    return labels | dict.fromkeys(signless, "no sign")
