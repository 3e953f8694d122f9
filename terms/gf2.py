"""Linear algebra over GF(2), with each vector held in the bits of an int."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .budget import Budget

# An XOR of this many bits costs about one step, in time and in memory.
BITS_PER_STEP = 1024


def bits_of(vector: int) -> Iterator[int]:
    """The positions of the ones, highest first."""
    while vector:
        top = vector.bit_length() - 1
        yield top
        vector ^= 1 << top


def ones(vector: int) -> list[int]:
    """The positions of the ones, lowest first."""
    positions = []
    while vector:
        positions.append((vector & -vector).bit_length() - 1)
        vector &= vector - 1
    return positions


def vector_of(positions: Iterable[int]) -> int:
    vector = 0
    for position in positions:
        vector ^= 1 << position
    return vector


def combined(vectors: Sequence[int], chosen: int) -> int:
    """The sum of the vectors at the positions where `chosen` has a one."""
    total = 0
    for position in ones(chosen):
        total ^= vectors[position]
    return total


def all_sums(vectors: Iterable[int]) -> list[int]:
    """`combined(vectors, k)` for every k."""
    sums = [0]
    for vector in vectors:
        sums += [total ^ vector for total in sums]
    return sums


class Span:
    """The sums of some vectors. Each vector has a tag, and tags are summed along with them."""

    def __init__(self, budget: Budget | None = None, vectors: Iterable[int] = ()) -> None:
        self._budget = budget
        self._rows: dict[int, tuple[int, int]] = {}
        # The highest one of each vector of the basis. No two share theirs.
        self.pivots = 0
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, vector: int) -> bool:
        return not self.reduced(vector)[0]

    @property
    def basis(self) -> list[int]:
        return [row for row, _ in self._rows.values()]

    def reduced(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """What is left of a vector, which is the same for any two that differ by a member."""
        steps, given = 1, vector
        while reducible := vector & self.pivots:
            row, row_tag = self._rows[reducible.bit_length()]
            vector ^= row
            tag ^= row_tag
            steps += 1
        if self._budget is not None:
            width = given.bit_length() + tag.bit_length()
            self._budget.spend((steps + 3) // 4 * (1 + width // BITS_PER_STEP))
        return vector, tag

    def add(self, vector: int, tag: int = 0) -> int | None:
        """None if the vector is new. For a member: the tags of its summands, and its own."""
        if self._budget is not None or vector & self.pivots:
            vector, tag = self.reduced(vector, tag)
        if not vector:
            return tag
        length = vector.bit_length()
        self._rows[length] = vector, tag
        self.pivots |= 1 << length - 1
        return None

    def add_all(self, vectors: Iterable[int]) -> bool:
        """Add them if they are independent of the span and of each other, and else add none."""
        size, pivots = len(self), self.pivots
        if all(self.add(vector) is None for vector in vectors):
            return True
        while len(self) > size:
            self._rows.popitem()
        self.pivots = pivots
        return False


def dependencies(vectors: Iterable[int], budget: Budget | None = None) -> Iterator[int | None]:
    """For each vector: None if it is independent of those before it, or else which of the
    independent ones sum to it, as bits that count only those."""
    span = Span(budget)
    for vector in vectors:
        own = 1 << len(span)
        total = span.add(vector, own)
        yield None if total is None else total ^ own


def zero_sums(vectors: Iterable[int]) -> Iterator[int]:
    """For each vector that is a sum of earlier ones: its position and theirs, as bits."""
    add = Span().add
    for position, vector in enumerate(vectors):
        if total := add(vector, 1 << position):
            yield total


def orthogonal(vectors: Iterable[int], width: int) -> list[int]:
    """A basis of the vectors of this width that share an even number of ones with each of these."""
    columns = [0] * width
    for row, vector in enumerate(Span(None, vectors).basis):
        for position in ones(vector):
            columns[position] |= 1 << row
    return list(zero_sums(columns))
