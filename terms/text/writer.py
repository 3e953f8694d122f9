"""From a term to `.dem` text.

Stim's offset only moves forward, and a term's indices are absolute. So an instruction keeps its
place where it can, and moves before a block that would carry the offset past it.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise, takewhile
from math import inf
from typing import NamedTuple, Protocol

from ..errors import InputError
from ..instructions import (
    MAX_INDEX,
    Coordinates,
    Declaration,
    Empty,
    Error,
    moved,
    placed,
    target_name,
)
from .syntax import Program, Statement, render

_Instruction = Error | Declaration
_MAX_FULL_SHIFTS = 10_000  # a larger gap comes only from loops, which are written as loops


class Body(Protocol):
    """What is read of a `Term`. The grammar prints itself through here, and so is not imported."""

    @property
    def items(self) -> Sequence[object]: ...
    @property
    def blocks(self) -> Sequence[Block]: ...
    @property
    def instructions(self) -> Sequence[_Instruction]: ...


class Block(Protocol):
    @property
    def count(self) -> int: ...
    @property
    def body(self) -> Body: ...
    @property
    def shift(self) -> int: ...
    @property
    def coordinate_shift(self) -> Coordinates: ...
    @property
    def tag(self) -> str: ...


def write_term(term: Body) -> str:
    """The term as text. Floats read back exactly; a rational becomes the nearest float."""
    return render(program_of(term))


def program_of(term: Body) -> Program:
    if (bounds := _bounds(term)).latest_start < 0:
        raise InputError("this term has no .dem text: Stim's offset would have to move back")
    writer = _Writer(0, ())
    writer.scope(term, bounds)
    return tuple(writer.written)


def is_writable(term: Body) -> bool:
    return _bounds(term).latest_start >= 0


class _Limits(NamedTuple):
    """Of a scope and all that is inside it."""

    # The largest offset from which it can be written; negative if there is none.
    latest_start: float
    highest: int
    # For each of its blocks: the body's bounds, and the latest start of the blocks from there on.
    blocks: list[tuple[_Limits, float]]


def _bounds(term: Body) -> _Limits:
    latest, blocks = inf, []
    for block in reversed(term.blocks):
        inside = _bounds(block.body)
        overshoots = sum(inner.count * inner.shift for inner in block.body.blocks) > block.shift
        later = latest if latest == inf else latest - block.count * block.shift
        latest = -1 if overshoots else min(inside.latest_start, later)
        blocks.append((inside, latest))
    detectors = [target for item in term.instructions for target in item.targets if target >= 0]
    highest = max(detectors + [inside.highest for inside, _ in blocks], default=0)
    return _Limits(min([latest, *detectors]), highest, blocks[::-1])


def _lowest(item: _Instruction) -> float:
    return min([t for t in item.targets if t >= 0], default=inf)


def _highest(item: _Instruction) -> int:
    return max(item.targets, default=0)


class _Waiting:
    """A scope's instructions that are not written yet."""

    def __init__(self, term: Body) -> None:
        self._items = dict(enumerate(term.instructions))
        self._coming = iter(term.items)
        self._reached = 0
        self._by_highest: list[tuple[int, int]] = []
        self._by_lowest = sorted([(_lowest(item), at) for at, item in self._items.items()])[::-1]

    def before_next_block(self, start: int, end: int) -> list[_Instruction]:
        """Those that stand before it and can be written, and those that it would pass."""
        for item in takewhile(lambda item: isinstance(item, _Instruction | Empty), self._coming):
            if isinstance(item, _Instruction):
                heappush(self._by_highest, (_highest(item), self._reached))
                self._reached += 1
        due = set()
        while self._by_highest and self._by_highest[0][0] - start <= MAX_INDEX:
            due.add(heappop(self._by_highest)[1])
        while self._by_lowest and self._by_lowest[-1][0] < end:
            due.add(self._by_lowest.pop()[1])
        return [self._items.pop(at) for at in sorted(due) if at in self._items]

    def rest(self) -> list[_Instruction]:
        return list(self._items.values())


class _Writer:
    def __init__(self, offset: int, origin: Coordinates) -> None:
        self.offset = offset
        self.origin = origin
        self.written: list[Statement] = []

    def scope(self, term: Body, bounds: _Limits) -> None:
        if not bounds.blocks:
            self._instructions(term.instructions)
            return
        waiting = _Waiting(term)
        for block, (inside, latest) in zip(term.blocks, bounds.blocks, strict=True):
            # Stay put, unless the block's indices are too large to write from here.
            start = self.offset if inside.highest - self.offset <= MAX_INDEX else int(latest)
            self._instructions(waiting.before_next_block(start, start + block.count * block.shift))
            self.shift(max(start - self.offset, 0))
            self._block(block, inside)
        self._instructions(waiting.rest())

    def _instructions(self, items: Sequence[_Instruction]) -> None:
        if any(_highest(item) - self.offset > MAX_INDEX for item in items):
            items = sorted(items, key=_highest)
        for item in items:
            self.shift(max(_highest(item) - self.offset - MAX_INDEX, 0))
            words = [target_name(t - self.offset if t >= 0 else t) for t in item.targets]
            if isinstance(item, Error):
                if item.cuts:
                    parts = pairwise((0, *item.cuts, len(words)))
                    words = [word for a, b in parts for word in ("^", *words[a:b])][1:]
                name, args = "error", (float(item.p),)
                self.written.append(Statement(name, args, tuple(words), item.tag))
            else:
                name = "detector" if item.target >= 0 else "logical_observable"
                relative = placed(item.coordinates, self.origin, -1)
                self.written.append(Statement(name, _floats(relative), tuple(words), item.tag))

    def _block(self, block: Block, bounds: _Limits) -> None:
        inner = _Writer(self.offset, self.origin)
        inner.scope(block.body, bounds)
        rest = block.coordinate_shift
        if inner.origin is not self.origin:
            rest = moved(moved(self.origin, rest), inner.origin, -1)
        inner.shift(self.offset + block.shift - inner.offset, rest)
        body = tuple(inner.written)
        self.written.append(Statement("repeat", (), (str(block.count),), block.tag, body))
        self.offset += block.count * block.shift
        if any(block.coordinate_shift):
            self.origin = moved(self.origin, block.coordinate_shift, block.count)

    def shift(self, by: int, coordinates: Coordinates = ()) -> None:
        if by < 0:
            raise InputError("this term's indices are too far apart to be written as .dem text")
        self.offset += by
        if by > MAX_INDEX:
            times, by = divmod(by, MAX_INDEX)
            stride = Statement("shift_detectors", (), (str(MAX_INDEX),))
            if times > _MAX_FULL_SHIFTS:
                raise InputError("this term's indices are too large to be written as .dem text")
            self.written.extend([stride] * times)
        args = _floats(coordinates) if any(coordinates) else ()
        if by or args:
            self.written.append(Statement("shift_detectors", args, (str(by),)))


def _floats(coordinates: Coordinates) -> tuple[float, ...]:
    try:
        return tuple(map(float, coordinates))
    except OverflowError:
        raise InputError("a detector's coordinates are too large to be written") from None
