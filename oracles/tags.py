"""Whether two circuits have the same tags, however their lines and loops are cut."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate

from ..terms.budget import Budget
from ..terms.errors import quoted
from ..terms.limits import MAX_TAG_STEPS
from ..terms.model import Circuit
from ..terms.targets import is_result
from ..terms.text.circuits import applications
from ..terms.text.syntax import Program, Statement, repeat_count, walk


def tag_difference(a: Circuit, b: Circuit, *, detectors_in_order: bool) -> str | None:
    """Each tag is on both sides, and each gate that is left as it was keeps its own.

    May be over budget.
    """
    if not any(statement.tag for statement in walk(a.program + b.program)):
        return None
    in_a, in_b = uses = [_uses(side.program, 1, defaultdict(Counter)) for side in (a, b)]
    shifts = [own.pop("SHIFT_COORDS", Counter()).total() for own in uses]
    for own, other, has_lost_shifts in (
        (a, b, shifts[0] > shifts[1]),
        (b, a, shifts[1] > shifts[0]),
    ):
        if lost := next(_lost(own.program, other.program, has_lost_shifts), None):
            where = f"line {lost.line} of {own.name}" if lost.line else own.name
            return f"the tag {quoted(lost.tag)}, on {lost.name} in {where}, is not in {other.name}"
    for use in sorted(in_a.keys() & in_b.keys()):
        here, there = in_a[use], in_b[use]
        if here.total() != there.total():
            continue
        for tag in sorted(filter(None, here.keys() | there.keys())):
            if here[tag] != there[tag]:
                return f"{use} has the tag {quoted(tag)} {here[tag]:,} against {there[tag]:,} times"
        is_ordered = len(here) > 1 and (use == "TICK" or (use == "DETECTOR" and detectors_in_order))
        if is_ordered and (moved := _moved(_Tags.of(a.program, use), _Tags.of(b.program, use))):
            return f"the tag {quoted(moved)} is on another {use}"
    return None


def _lost(own: Program, other: Program, has_lost_shifts: bool) -> Iterator[Statement]:
    """The tag of a loop or a shift may go, if a change of form may have taken it along."""
    kept = {statement.tag for statement in _tagged(other)}
    is_excused = {"REPEAT": _loops(own) != _loops(other), "SHIFT_COORDS": has_lost_shifts}
    return (s for s in _tagged(own) if s.tag not in kept and not is_excused.get(s.name))


def _tagged(program: Program) -> Iterator[Statement]:
    """A gate with no targets is gone once lines are joined. An observable is still declared."""
    tagged = (s for s in walk(program) if s.tag)
    return (s for s in tagged if s.name in ("REPEAT", "OBSERVABLE_INCLUDE") or _uses_in(s))


def _loops(program: Program) -> list[object]:
    return [(repeat_count(s), _loops(s.body)) for s in program if s.body is not None]


def _uses_in(statement: Statement) -> list[str]:
    """One for each target or pair, so that they do not depend on where lines break."""
    name, words = statement.name, statement.targets
    if name == "OBSERVABLE_INCLUDE":
        name = f"{name}({statement.args[0]:.0f})"
    is_by_word = statement.name in ("OBSERVABLE_INCLUDE", "QUBIT_COORDS")
    groups = [(word,) for word in words] if is_by_word else applications(statement)
    return [" ".join((name, *(w for w in group if not is_result(w)))) for group in groups]


def _uses(program: Program, times: int, found: dict[str, Counter[str]]) -> dict[str, Counter[str]]:
    """How often each use has each tag, once loops are unrolled."""
    for statement in program:
        if statement.body is not None:
            _uses(statement.body, times * repeat_count(statement), found)
        else:
            for use in _uses_in(statement):
                found[use][statement.tag] += times
    return found


class _Tags:
    """The tags of one instruction in the order in which it runs: one tag, or repeated parts."""

    def __init__(self, parts: list[_Tags], count: int = 1, tag: str = "") -> None:
        self.parts, self.tag = parts, tag
        self.starts = [0, *accumulate(part.length for part in parts)]
        self.period = self.starts[-1] or 1
        self.length: int = count * self.period

    @classmethod
    def of(cls, program: Program, name: str, count: int = 1) -> _Tags:
        parts = [
            cls.of(s.body, name, repeat_count(s)) if s.body else cls([], tag=s.tag)
            for s in program
            if any(inner.name == name for inner in walk((s,)))
        ]
        return cls(parts, count)

    def pieces(self, start: int, length: int) -> Iterator[tuple[int, _Tags, int, int]]:
        """Of a stretch: how far into it each part comes, the part, and its own stretch."""
        done = 0
        while done < length:
            at = bisect_right(self.starts, place := (start + done) % self.period) - 1
            size = min(self.starts[at + 1] - place, length - done)
            yield done, self.parts[at], place - self.starts[at], size
            done += size


def _moved(a: _Tags, b: _Tags) -> str | None:
    """A tag that is in some place on one side only. The sides are equally long."""
    budget, pending, seen = Budget(MAX_TAG_STEPS), [(a, 0, b, 0, a.length)], set()
    while pending:
        budget.spend()
        x, in_x, y, in_y, length = pending.pop()
        # Stretches with the periods p and q that agree for p + q places agree throughout.
        length = min(length, x.period + y.period)
        if (state := (x, in_x % x.period, y, in_y % y.period, length)) in seen:
            continue
        seen.add(state)
        if (x.period, bool(x.parts)) < (y.period, bool(y.parts)):
            x, in_x, y, in_y = y, in_y, x, in_x
        if x.parts:
            pending += [(p, at, y, in_y + done, n) for done, p, at, n in x.pieces(in_x, length)]
        elif x.tag != y.tag:
            return x.tag or y.tag
    return None
