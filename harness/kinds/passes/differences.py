"""Each way in which an output is off: what was gained or lost, and where.

Only what the failing comparison looks at counts. A pass may change all else as it likes.
"""

from __future__ import annotations

from collections import Counter

from ....oracles.comparisons import source_of
from ....oracles.verdict import Difference, Result
from ....terms.model import Circuit, Side
from ....terms.text.syntax import Program, repeat_count

_FALLS = "lost errors", "lower probabilities"
_RISES = "gained errors", "higher probabilities"


def differences(before: Side, after: Side, result: Result) -> frozenset[str]:
    found = set(map(_of_an_error, result.differences))
    counted = source_of(result).counts_lines
    if counted and isinstance(before, Circuit) and isinstance(after, Circuit):
        old, new = (_census(side.program, counted) for side in (before, after))
        found.update(_gained_or_lost(old, new))
    return frozenset(found or {result.aspect})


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
    return [
        f"{'gained' if new[key] > old[key] else 'lost'} {key[0]}" + " in a loop" * key[1]
        for key in {*old, *new}
        if old[key] != new[key] and key[0] != "passes"
    ]


def _flat(census: Counter[tuple[str, bool]]) -> Counter[tuple[str, bool]]:
    return Counter({(what, False): census[what, False] + census[what, True] for what, _ in census})


def _census(
    program: Program, counted: tuple[str, ...], passes: int = 1, in_loop: bool = False
) -> Counter[tuple[str, bool]]:
    """How often each counted thing is met, outside loops and inside."""
    census: Counter[tuple[str, bool]] = Counter()
    for statement in program:
        if statement.body is not None:
            census["passes", True] += passes * repeat_count(statement)
            census += _census(statement.body, counted, passes * repeat_count(statement), True)
        elif statement.name in counted:
            census[statement.name, in_loop] += passes
    return census
