"""The lines of each side that account for a difference.

There are two accounts, and the shorter is given. One is the lines in which the texts differ. The
other is the lines that reach a differing target set, less those that the other side matches.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from difflib import SequenceMatcher

from ...terms.model import Circuit, Side
from ..pair import Pair
from ..verdict import CausingLines, Result

# For each difference: the lines that reach it, with their probabilities.
Sources = list[list[tuple[int, float]]]
_Lines = tuple[list[int], list[int]]

_MAX_ALIGNED = 1_000
# More edits than this say less than an account of the first differences does.
_FEW_EDITS = 80
_QUOTED = 20


def cause_of(result: Result, pair: Pair, in_a: Sources, in_b: Sources) -> CausingLines | None:
    lines, accounted = _unmatched(in_a, in_b)
    is_whole = 0 < accounted == result.total_differences
    size = len(lines[0]) + len(lines[1])
    sides = pair.written or (pair.a, pair.b)
    edits = _edits(*sides) if pair.is_in_order and not pair.written else None
    if edits and 0 < len(edits[0]) + len(edits[1]) <= (size if is_whole else max(size, _FEW_EDITS)):
        lines, accounted = edits, result.total_differences
    elif not accounted:
        return None
    a, b = (_quoted(side, numbers) for side, numbers in zip(sides, lines, strict=True))
    return CausingLines(accounted, a, b, len(lines[0]), len(lines[1]))


def _unmatched(in_a: Sources, in_b: Sources) -> tuple[_Lines, int]:
    """The lines, those behind the most differences first; and how many differences have any."""
    a, b = (
        Counter((at, f"{p:.13g}") for at, found in enumerate(side) for _, p in found)
        for side in (in_a, in_b)
    )
    accounted = len({at for at, _ in (a - b) + (b - a)})
    return (_covering(in_a, a - b), _covering(in_b, b - a)), accounted


def _covering(sources: Sources, unmatched: Counter[tuple[int, str]]) -> list[int]:
    """Many lines have the same probability, so take as few as account for all that is unmatched."""
    supplied: dict[int, Counter[tuple[int, str]]] = defaultdict(Counter)
    for at, found in enumerate(sources):
        for line, p in found:
            if (key := (at, f"{p:.13g}")) in unmatched:
                supplied[line][key] += 1
    lines = []
    for line in sorted(supplied, key=lambda line: (-len(supplied[line]), line)):
        if any(unmatched[key] > 0 for key in supplied[line]):
            lines.append(line)
            unmatched.subtract(supplied[line])
    return lines


def _edits(a: Side, b: Side) -> _Lines | None:
    if isinstance(a, Circuit) != isinstance(b, Circuit):
        return None
    (numbers_a, keys_a), (numbers_b, keys_b) = _keyed(a), _keyed(b)
    start, end, shorter = 0, 0, min(len(keys_a), len(keys_b))
    while start < shorter and keys_a[start] == keys_b[start]:
        start += 1
    while start + end < shorter and keys_a[~end] == keys_b[~end]:
        end += 1
    middle_a, middle_b = keys_a[start : len(keys_a) - end], keys_b[start : len(keys_b) - end]
    if len(middle_a) == len(middle_b):
        places = [at for at, key in enumerate(middle_a) if key != middle_b[at]]
        in_a, in_b = places, places
    else:
        in_a, in_b = [*range(len(middle_a))], [*range(len(middle_b))]
    if len(in_a) > 1 and max(len(middle_a), len(middle_b)) <= _MAX_ALIGNED:
        changes = SequenceMatcher(None, middle_a, middle_b).get_opcodes()
        edits = [op[1:] for op in changes if op[0] != "equal"]
        aligned = [[at for op in edits for at in range(op[k], op[k + 1])] for k in (0, 2)]
        in_a, in_b = min([in_a, in_b], aligned, key=lambda both: len(both[0]) + len(both[1]))
    return [numbers_a[start + at] for at in in_a], [numbers_b[start + at] for at in in_b]


def _keyed(side: Side) -> tuple[Sequence[int], Sequence[Hashable]]:
    """The numbers of the lines that can bear on the errors, and what to compare each by."""
    if isinstance(side, Circuit):
        from ...terms.text.circuits import essential_lines

        found = [*essential_lines(side.program)]
        return [line for line, _ in found], [key for _, key in found]
    lines = [line.strip() for line in side.text.split("\n")]
    numbers = [
        n for n, line in enumerate(lines, 1) if line and not line.startswith(("#", "det", "log"))
    ]
    return numbers, [lines[n - 1] for n in numbers]


def _quoted(side: Side, numbers: list[int]) -> tuple[tuple[int, str], ...]:
    shown = numbers[:_QUOTED]
    lines = side.text.split("\n", max(shown, default=0))
    return tuple([(n, lines[n - 1].strip()) for n in shown if 0 < n <= len(lines)])
