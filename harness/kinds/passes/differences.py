"""Each way in which an output is off: what was gained or lost, and where.

Only what the failing comparison looks at counts. A pass may change all else as it likes.
"""

from __future__ import annotations

from collections import Counter

from ....oracles.comparisons import source_of
from ....oracles.verdict import Difference, Result
from ....terms.model import Circuit, Side
from ....terms.targets import lookbacks
from ....terms.text.circuits import records_made
from ....terms.text.syntax import Program, Statement, repeat_count, walk

_FALLS = "lost errors", "lower probabilities"
_RISES = "gained errors", "higher probabilities"


def differences(before: Side, after: Side, result: Result) -> frozenset[str]:
    found = set(map(_of_an_error, result.differences))
    counted = source_of(result).counts_lines
    if isinstance(before, Circuit) and isinstance(after, Circuit):
        old, new = (_census(side.program, counted) for side in (before, after))
        if not counted:  # dropping a detector may drop a repeat, and that is no other fault
            new |= old
        if result.aspect == "annotations":
            old["tags", False], new["tags", False] = _tags(before), _tags(after)
        found.update(_gained_or_lost(old, new))
    is_telling = not (found or source_of(result).shows_any_fault)
    return frozenset({result.aspect} if is_telling else found)


def with_its_like(ways: frozenset[str]) -> frozenset[str]:
    """A fault that moves probability from one error to another can show in any of these ways."""
    is_moved = not ways.isdisjoint(_FALLS) and not ways.isdisjoint(_RISES)
    return ways.union(_FALLS, _RISES) if is_moved else ways


def _of_an_error(difference: Difference) -> str:
    return (_FALLS if difference.b < difference.a else _RISES)[bool(difference.a and difference.b)]


def _gained_or_lost(old: Counter[tuple[str, bool]], new: Counter[tuple[str, bool]]) -> list[str]:
    # Once loops are cut elsewhere, what stood in one may rightly stand outside it.
    if old["passes", True] != new["passes", True]:
        old, new = _flat(old), _flat(new)
    # What adds lines adds them in loops too, where a loop's edges are a place to lose them.
    return [
        f"gained {key[0]}" if new[key] > old[key] else f"lost {key[0]}" + " in a loop" * key[1]
        for key in {*old, *new}
        if old[key] != new[key] and key[0] != "passes"
    ]


def _flat(census: Counter[tuple[str, bool]]) -> Counter[tuple[str, bool]]:
    return Counter({(what, False): census[what, False] + census[what, True] for what, _ in census})


def _tags(circuit: Circuit) -> int:
    """Unlike ones, since tagged lines may be split or joined."""
    return len({statement.tag for statement in walk(circuit.program) if statement.tag})


def _is_seen_again(detector: Statement, records: int, parities: set[frozenset[int]]) -> bool:
    """A pass that adds detectors by design is still wrong to declare one twice."""
    parity = frozenset(records - back for back in lookbacks(detector.targets))
    is_known = parity in parities
    parities.add(parity)
    return is_known and bool(parity)


def _census(
    program: Program, counted: tuple[str, ...], passes: int = 1, in_loop: bool = False
) -> Counter[tuple[str, bool]]:
    """How often each counted thing is met, outside loops and inside."""
    census: Counter[tuple[str, bool]] = Counter()
    records, parities = 0, set[frozenset[int]]()
    for statement in program:
        records += records_made(statement)
        if statement.body is not None:
            census["passes", True] += passes * repeat_count(statement)
            census += _census(statement.body, counted, passes * repeat_count(statement), True)
        elif statement.name == "DETECTOR" and _is_seen_again(statement, records, parities):
            census["repeated detectors", in_loop] += passes
        elif statement.name in counted:
            census[statement.name, in_loop] += passes
    return census
