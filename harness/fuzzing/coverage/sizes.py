"""Trying each size that a pass's source names, in each way that an input can have a size."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence

from ....strategies.guided.mutator import Growth, Mutator
from ....terms.text.syntax import Program, walk
from ...outcomes import Failure
from ...portable.troubles import Raised, is_out_of_resources, is_raised
from ..example import Example

# Generated inputs reach every size below this by themselves.
_LEAST = 6
# Large inputs are paid for in lines, at about a quarter of the campaign's time and later less.
_LINES_TO_BEGIN_WITH = 12_000
_LINES_PER_EXAMPLE, _LINES_PER_LATE_EXAMPLE = 6, 2
_LATE = 20_000
_LEAST_CHARGE = 60
# So that small sizes, of which a source has many, do not keep a large one waiting.
_LEAST_TURN = 500
_LINES_FOR_SHRINKING, _LEAST_TRIES = 150_000, 40
# What a pass says when it refuses an input for its size.
_OF_A_LIMIT = re.compile(
    r"too|limit|max|at most|more than|exceed|large|big|support|only|refus|NotImplemented", re.I
)


class Sizes:
    def __init__(self, growths: Sequence[Growth]) -> None:
        self._growths = growths
        self._allowance = _LINES_TO_BEGIN_WITH
        self._spent: dict[int, int] = {}
        self._turns: Counter[int] = Counter()
        self._ceiling = max((growth.limit for growth in growths), default=0)
        # For each growth, the size from which it has only shown what is known.
        self._ceilings: dict[Growth, float] = {}

    def add(self, sizes: Iterable[int]) -> None:
        for size in sizes:
            if _LEAST <= size < self._ceiling:
                self._spent.setdefault(size, min(self._spent.values(), default=0))

    def earn(self, position: int) -> None:
        self._allowance += _LINES_PER_EXAMPLE if position < _LATE else _LINES_PER_LATE_EXAMPLE

    @property
    def may_spend(self) -> bool:
        return self._allowance > 0

    def spend(self, lines: int, named: int | None = None) -> None:
        # One very large input must not put an end to all the others.
        self._allowance = max(self._allowance - max(lines, _LEAST_CHARGE), -_LINES_TO_BEGIN_WITH)
        if named in self._spent:
            self._spent[named] += max(lines, _LEAST_TURN)

    def next(self) -> tuple[Growth, int, int] | None:
        """A way to grow, a size of the source, and a size near it. Each gets as many lines."""
        if not (self._spent and self.may_spend):
            return None
        named = min(
            self._spent, key=lambda size: (self._spent[size] + min(size, 20_000) // 8, size)
        )
        growths = [growth for growth in self._growths if named < growth.limit]
        lap, at = divmod(self._turns[named], len(growths))
        self._turns[named] += 1
        near = (named + 1, named, 2 * named + 1, named + 2, named - 1, 2 * named)
        size = near[lap % len(near)]
        if size > growths[at].limit or size >= self._ceilings.get(growths[at], math.inf):
            self._spent[named] += _LEAST_TURN
            return None
        return growths[at], named, size

    def stop_at(self, size: int, growth: Growth | None) -> None:
        """Go no more to this size or past it: in one way, or in any."""
        for each in [growth] if growth else self._growths:
            self._ceilings[each] = min(self._ceilings.get(each, math.inf), size)


def is_only_too_large(failure: Failure) -> bool:
    """Whether a correct pass may fail so on a large input: out of time, room, or its own limit."""
    trouble = failure.trouble
    if isinstance(trouble, Raised) and trouble.on_purpose:
        return bool(_OF_A_LIMIT.search(trouble.headline))
    return is_out_of_resources(trouble) or is_raised(trouble, RecursionError)


class ShrinkingBudget:
    """The shrinker counts lines, but in a large input one may be a loop of thousands of rounds."""

    def __init__(self, mutator: Mutator | None, example: Example) -> None:
        # A saved input may be one that an earlier campaign grew.
        is_large = mutator and mutator.size_of(example.program) > 2 * mutator.modest_size
        self._mutator = mutator if is_large or example.oversized else None
        self._left = _LINES_FOR_SHRINKING
        self._words = 0

    def admits(self, candidate: Program) -> bool:
        if self._mutator is None:
            return True
        size = self._mutator.size_of(candidate)
        self._words = sum(len(statement.targets) for statement in walk(candidate))
        self._left -= min(size, _LINES_FOR_SHRINKING // _LEAST_TRIES)
        return size <= self._mutator.greatest_size and self._mutator.is_affordable(candidate)

    def is_spent(self) -> bool:
        """Asked for each candidate, which takes time to weigh even if it is never tried."""
        self._left -= self._words // 4
        return self._left < 0
