"""A circuit's events under other numbers for its detectors."""

from __future__ import annotations

from ...terms.budget import Budget
from ...terms.limits import MAX_RENUMBERING_UNROLLED
from ..models.periodic.renumbered import placements
from ..renumbering import Renumbering
from .walk.events import Event


def renumbered(events: list[Event], renumbering: Renumbering) -> list[Event]:
    """Loops stay folded where the numbers allow. May be over budget."""
    budget, move, found = Budget(MAX_RENUMBERING_UNROLLED), renumbering.moved, []
    for event in events:
        detectors = [t for t in frozenset[int]().union(*event.flips) if t >= 0]
        for at, loops in placements(detectors, event.offset, event.loops, renumbering):
            budget.spend(sum(map(len, event.flips)) if event.loops else 0)
            flips = (frozenset([move(t + at) if t >= 0 else t for t in s]) for s in event.flips)
            found.append(event._replace(flips=tuple(flips), offset=0, loops=loops))
    return found
