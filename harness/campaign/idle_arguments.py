"""What a generator's calls add up to: whether all were made, and which arguments did nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence


def idle_arguments(calls: Collection[Sequence[str]]) -> Iterator[str]:
    """Each call is a digest of its output, and then `name=value` for each argument that varies."""
    for at in range(1, max(map(len, calls), default=0)):
        by_the_others: dict[tuple[str, ...], dict[str, str]] = defaultdict(dict)
        for call in calls:
            by_the_others[(*call[1:at], *call[at + 1 :])][call[at]] = call[0]
        compared = [outputs for outputs in by_the_others.values() if len(outputs) > 1]
        if compared and all(len(set(outputs.values())) == 1 for outputs in compared):
            name = next(iter(compared[0])).partition("=")[0]
            yield (
                f"The argument {name} never changed the circuit, in "
                f"{sum(map(len, compared)):,} calls that differed in nothing else."
            )


def on_the_grid(size: int, tried: int) -> str:
    if tried < size:
        return f"the cheapest {tried:,} of {size:,} calls were tried; more time would try them all"
    if size == 1:
        return "there is only one call to make, so the search stopped"
    return f"all {size:,} calls of the grid were tried, so the search stopped"
