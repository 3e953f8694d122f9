"""Giving the detectors of one side the indices that the other side has for them."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple


class Stretch(NamedTuple):
    """So many detectors in a row, which stay in a row."""

    old: int
    new: int
    length: int = 1


@dataclass(frozen=True)
class Renumbering:
    # From the index in `b` to that in `a`.
    index: dict[int, int] = field(default_factory=dict)
    # For the detectors that `index` lacks: from each index on, how far they move.
    shifts: tuple[tuple[int, int], ...] = ()
    # Why the pairing is partly a guess, if it is.
    doubt: str | None = None
    # The detectors of `a` whose partner is no guess. None if that is all of them.
    sure: frozenset[int] | None = None

    @classmethod
    def around(cls, stretches: Collection[Stretch]) -> Renumbering:
        """These go where they say, and the other detectors fill the rest in their order."""
        olds, news = (sorted((s[k], s.length) for s in stretches) for k in (0, 1))
        shifts = {s.old: s.new - s.old for s in stretches}
        old = new = i = j = 0
        while True:
            if i < len(olds) and olds[i][0] == old:
                old, i = old + olds[i][1], i + 1
            elif j < len(news) and news[j][0] == new:
                new, j = new + news[j][1], j + 1
            else:
                shifts[old] = new - old
                free = [s - old for s, _ in olds[i : i + 1]] + [s - new for s, _ in news[j : j + 1]]
                if not free:
                    return cls(shifts=_changes(sorted(shifts.items())))
                old, new = old + min(free), new + min(free)

    @classmethod
    def undoing(cls, stretches: Iterable[Stretch]) -> Renumbering:
        """The inverse of `around`."""
        return cls.around([Stretch(new, old, length) for old, new, length in stretches])

    @cached_property
    def steps(self) -> tuple[tuple[int, int], ...]:
        """Each index from which the detectors move by another amount, and that amount."""
        edges = {edge for old in self.index for edge in (old, old + 1)}
        edges.update(start for start, _ in self.shifts)
        return _changes((edge, self.moved(edge) - edge) for edge in sorted(edges))

    @property
    def is_identity(self) -> bool:
        return not self.steps

    def moved(self, target: int) -> int:
        if target in self.index:
            return self.index[target]
        at = bisect_right(self.shifts, target, key=_start)
        return target + self.shifts[at - 1][1] if at else target

    def iterations(
        self, spans: Iterable[tuple[int, int]], stride: int, count: int
    ) -> Iterator[tuple[int, int]]:
        """A loop in parts that stay loops: the first iteration of each, and how many it has.

        `spans` has the lowest and highest place of each target in the loop's first iteration.
        """
        cuts = {0, count}
        for low, high in spans if stride else ():
            first = bisect_right(self.steps, low, key=_start)
            last = bisect_right(self.steps, high + stride * (count - 1), key=_start)
            if last - first >= count:
                return ((k, 1) for k in range(count))
            for edge, _ in self.steps[first:last]:
                before, past = ((edge - at - 1) // stride + 1 for at in (high, low))
                cuts.update(range(max(before, 0), min(past, count) + 1))
        return ((first, end - first) for first, end in pairwise(sorted(cuts)))


def _start(step: tuple[int, int]) -> int:
    return step[0]


def _changes(steps: Iterable[tuple[int, int]]) -> tuple[tuple[int, int], ...]:
    return tuple([now for before, now in pairwise([(0, 0), *steps]) if now[1] != before[1]])
