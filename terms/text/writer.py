"""From a term to `.dem` text.

Stim's offset only moves forward, and a term's indices are absolute. So an instruction keeps its
place where it can, and moves before a block that would carry the offset past it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from ..errors import InputError
from ..instructions import MAX_INDEX, Coordinates, Declaration, Empty, Error, moved, target_name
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
    if not is_writable(term):
        raise InputError("this term has no .dem text: Stim's offset would have to move back")
    writer = _Writer(0, ())
    writer.scope(term)
    return tuple(writer.written)


def is_writable(term: Body) -> bool:
    return _latest_start(term.blocks, term.instructions) >= 0


def _latest_start(blocks: Sequence[Block], instructions: Sequence[_Instruction] = ()) -> float:
    """The largest offset from which these can be written; negative if there is none."""
    latest = min(map(_lowest, instructions), default=float("inf"))
    passed = 0
    for block in blocks:
        if sum(inner.count * inner.shift for inner in block.body.blocks) > block.shift:
            return -1
        if (start := _latest_start(block.body.blocks, block.body.instructions)) != float("inf"):
            latest = min(latest, start - passed)
        passed += block.count * block.shift
    return latest


def _all_instructions(body: Body) -> Iterator[_Instruction]:
    yield from body.instructions
    for block in body.blocks:
        yield from _all_instructions(block.body)


def _lowest(item: _Instruction) -> float:
    return min([t for t in item.targets if t >= 0], default=float("inf"))


def _highest(item: _Instruction) -> int:
    return max(item.targets, default=0)


class _Writer:
    def __init__(self, offset: int, origin: Coordinates) -> None:
        self.offset = offset
        self.origin = origin
        self.written: list[Statement] = []

    def scope(self, term: Body) -> None:
        blocks = term.blocks
        # Each instruction, with the number of blocks that stand before it.
        waiting: list[tuple[int, _Instruction]] = []
        seen = 0
        for item in term.items:
            seen += not isinstance(item, _Instruction | Empty)
            if isinstance(item, _Instruction):
                waiting.append((seen, item))
        lowest = min((_lowest(item) for _, item in waiting), default=0)
        for index, block in enumerate(blocks):
            start = self._start_of(blocks, index)
            end = start + block.count * block.shift
            due, later = [], []
            for place, item in waiting:
                in_place = place <= index and _highest(item) - start <= MAX_INDEX
                if in_place or (lowest < end and _lowest(item) < end):
                    due.append(item)
                else:
                    later.append((place, item))
            self._instructions(due)
            self.shift(max(start - self.offset, 0))
            self._block(block)
            waiting = later
        self._instructions([item for _, item in waiting])

    def _start_of(self, blocks: Sequence[Block], index: int) -> int:
        """Stay put, unless the block's indices are too large to write from here."""
        inside = _all_instructions(blocks[index].body)
        if max(map(_highest, inside), default=0) - self.offset <= MAX_INDEX:
            return self.offset
        return int(_latest_start(blocks[index:]))

    def _instructions(self, items: list[_Instruction]) -> None:
        if any(_highest(item) - self.offset > MAX_INDEX for item in items):
            items = sorted(items, key=_highest)
        for item in items:
            self.shift(max(_highest(item) - self.offset - MAX_INDEX, 0))
            words = [target_name(t - self.offset if t >= 0 else t) for t in item.targets]
            if isinstance(item, Error):
                for cut in reversed(item.cuts):
                    words.insert(cut, "^")
                name, args = "error", (float(item.p),)
                self.written.append(Statement(name, args, tuple(words), item.tag))
            else:
                name = "detector" if item.target >= 0 else "logical_observable"
                relative = moved(item.coordinates, self.origin, -1)[: len(item.coordinates)]
                self.written.append(Statement(name, _floats(relative), tuple(words), item.tag))

    def _block(self, block: Block) -> None:
        inner = _Writer(self.offset, self.origin)
        inner.scope(block.body)
        inner.shift(
            self.offset + block.shift - inner.offset,
            moved(moved(self.origin, block.coordinate_shift), inner.origin, -1),
        )
        body = tuple(inner.written)
        self.written.append(Statement("repeat", (), (str(block.count),), block.tag, body))
        self.offset += block.count * block.shift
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
