"""Linear algebra over GF(2), with each vector held in the bits of an int."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .budget import Budget

# An XOR of this many bits costs about one step, in time and in memory.
BITS_PER_STEP = 1024


def bits_of(vector: int) -> Iterator[int]:
    """The positions of the ones, highest first."""
    while vector:
        top = vector.bit_length() - 1
        yield top
        vector ^= 1 << top


def vector_of(positions: Iterable[int]) -> int:
    vector = 0
    for position in positions:
        vector ^= 1 << position
    return vector


class Span:
    """The sums of some vectors. Each vector has a tag, and tags are summed along with them."""

    def __init__(self, budget: Budget, vectors: Iterable[int] = ()) -> None:
        self._budget = budget
        self._rows: dict[int, tuple[int, int]] = {}
        self._pivots = 0
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, vector: int) -> bool:
        return not self.reduced(vector)[0]

    def reduced(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """What is left of a vector, which is the same for any two that differ by a member."""
        steps, width = 1, vector.bit_length()
        while reducible := vector & self._pivots:
            row, row_tag = self._rows[reducible.bit_length()]
            vector ^= row
            tag ^= row_tag
            steps += 1
        width += tag.bit_length()
        self._budget.spend((steps + 3) // 4 * (1 + width // BITS_PER_STEP))
        return vector, tag

    def add(self, vector: int, tag: int = 0) -> int | None:
        """None if the vector is new. For a member: the tags of its summands, and its own."""
        vector, total = self.reduced(vector, tag)
        if not vector:
            return total
        self._rows[vector.bit_length()] = vector, total
        self._pivots |= 1 << vector.bit_length() - 1
        return None


def dependencies(vectors: Iterable[int], budget: Budget) -> Iterator[int | None]:
    """For each vector: None if it is independent of those before it, or else which of the
    independent ones sum to it, as bits that count only those."""
    span = Span(budget)
    for vector in vectors:
        own = 1 << len(span)
        total = span.add(vector, own)
        yield None if total is None else total ^ own
