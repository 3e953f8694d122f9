"""Whether two circuits have the same tags, however their lines and loops are cut."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from ..terms.errors import quoted
from ..terms.model import Circuit
from ..terms.text.circuits import applications
from ..terms.text.syntax import Program, Statement, repeat_count, walk

# For each tag: how many uses have it, and the sum of their places among all the uses.
_Tally = dict[str, tuple[int, int]]


def tag_difference(a: Circuit, b: Circuit, *, detectors_in_order: bool) -> str | None:
    """Each tag is on both sides, and each gate that is left as it was keeps its own."""
    if not any(statement.tag for statement in walk(a.program + b.program)):
        return None
    for own, other in ((a, b), (b, a)):
        if lost := next(_lost(own.program, other.program), None):
            where = f"line {lost.line} of {own.name}" if lost.line else own.name
            return f"the tag {quoted(lost.tag)}, on {lost.name} in {where}, is not in {other.name}"
    in_a, in_b = _uses(a.program), _uses(b.program)
    for use in sorted(in_a.keys() & in_b.keys()):
        here, there = in_a[use], in_b[use]
        if _total(here) != _total(there):
            continue
        for tag in sorted(filter(None, here.keys() | there.keys())):
            (count_a, places_a), (count_b, places_b) = here.get(tag, (0, 0)), there.get(tag, (0, 0))
            if count_a != count_b:
                return f"{use} has the tag {quoted(tag)} {count_a:,} against {count_b:,} times"
            ordered = use == "TICK" or (use == "DETECTOR" and detectors_in_order)
            if ordered and places_a != places_b:
                return f"the tag {quoted(tag)} is on another {use}"
    return None


def _is_only_form(statement: Statement) -> bool:
    """Whether unrolling, or writing a line for each target, does away with it."""
    if statement.name in ("REPEAT", "SHIFT_COORDS"):
        return True
    return not applications(statement)


def _lost(own: Program, other: Program) -> Iterator[Statement]:
    kept = {statement.tag for statement in walk(other)}
    before, after = (Counter(s.name for s in walk(p) if _is_only_form(s)) for p in (own, other))
    for statement in walk(own):
        is_gone = _is_only_form(statement) and after[statement.name] < before[statement.name]
        if statement.tag and statement.tag not in kept and not is_gone:
            yield statement


def _total(tally: _Tally) -> int:
    return sum(count for count, _ in tally.values())


def _uses(program: Program) -> dict[str, _Tally]:
    """The tags of each gate on each of its targets, once loops are unrolled."""
    uses: dict[str, _Tally] = defaultdict(dict)
    totals: Counter[str] = Counter()

    def add(use: str, inner: _Tally, times: int) -> None:
        start, length = totals[use], _total(inner)
        starts = times * start + length * times * (times - 1) // 2
        for tag, (count, places) in inner.items():
            earlier, earlier_places = uses[use].get(tag, (0, 0))
            uses[use][tag] = (
                earlier + times * count,
                earlier_places + times * places + count * starts,
            )
        totals[use] += times * length

    for statement in program:
        if statement.body is not None:
            for use, inner in _uses(statement.body).items():
                add(use, inner, repeat_count(statement))
        elif not _is_only_form(statement):
            each_qubit = [(word,) for word in statement.targets]
            for words in (
                each_qubit if statement.name == "QUBIT_COORDS" else applications(statement)
            ):
                qubits = [word for word in words if "rec" not in word]
                add(" ".join((statement.name, *qubits)), {statement.tag: (1, 0)}, 1)
    return uses
