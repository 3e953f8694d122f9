"""Reading two circuits' declarations without unrolling the long loops that they share.

All that matters of such a loop is which sums of its detectors name only results at its two ends.
As iterations are added those sums soon repeat, so a few iterations can stand for any number.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from ....terms.budget import Budget, OverBudget
from ....terms.gates import READOUTS
from ....terms.gf2 import Span, vector_of
from ....terms.targets import lookbacks
from ....terms.text.circuits import records_made
from ....terms.text.loops import in_order, unrolled_length, with_count
from ....terms.text.syntax import Program, Statement, repeat_count, walk
from .declarations import NEAR, Declarations, outline_of, readouts_of

# In lines that make or name results, once unrolled.
_LONG = 30_000


def with_loops_cut(a: Program, b: Program, budget: Budget) -> list[Declarations] | None:
    """None unless the sides have long loops, and the same ones."""
    found = [{at: s for at, s in enumerate(side) if _is_long(s)} for side in (a, b)]
    if not found[0] or outline_of((*found[0].values(),)) != outline_of((*found[1].values(),)):
        return None
    if any(back > NEAR for back in _lookbacks((*found[0].values(),))):
        return None
    tail = max((back for back in _lookbacks(a + b) if back <= NEAR), default=0)
    short = [_shortened(block, tail, budget) for block in readouts_of((*found[0].values(),))]
    return [
        Declarations.of(side, budget, dict(zip(places, short, strict=True)), tail)
        for side, places in zip((a, b), found, strict=True)
    ]


def _is_long(statement: Statement) -> bool:
    return statement.body is not None and unrolled_length(readouts_of((statement,))) > _LONG


def _lookbacks(program: Program) -> Iterator[int]:
    return (back for s in walk(program) if s.name in READOUTS for back in lookbacks(s.targets))


def _shortened(block: Statement, tail: int, budget: Budget) -> Statement:
    """With as few iterations as give the same sums, and the same parity of their number."""
    if block.body is None:
        return block
    body = tuple(_shortened(statement, tail, budget) for statement in block.body)
    block, total = block._replace(body=body), repeat_count(block)
    budget.spend(unrolled_length(body))
    # A bit for each of the `tail` results before the loop; then the latest results, newest first.
    detectors, made = [], sum(map(records_made, body))
    to_come = made
    for statement in in_order(body):
        to_come -= records_made(statement)
        if statement.name == "DETECTOR":
            detectors.append(
                vector_of(tail + to_come + k - 1 for k in lookbacks(statement.targets))
            )
    sums = [1 << k | 1 << tail + k for k in range(tail)]
    seen: dict[tuple[int, frozenset[int]], int] = {}
    for done in count(1):
        if done >= total:
            return block
        aged = [row >> tail << tail + made | row & (1 << tail) - 1 for row in sums]
        sums = _canonical(Span(budget, aged + detectors), 2 * tail)
        if not made or done * made >= tail:
            first = seen.setdefault((done % 2, frozenset(sums)), done)
            if first < done:
                return with_count(block, first + (total - first) % (done - first))
    raise OverBudget


def _canonical(span: Span, width: int) -> list[int]:
    """The one reduced basis of the vectors of the span that fit in this width."""
    tops = ((1 << row.bit_length() - 1) for row in span.basis if row.bit_length() <= width)
    return [top ^ span.reduced(top)[0] for top in tops]
