"""The periodic oracle, and its fast path for long models."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

from ....terms.budget import Budget, OverBudget
from ....terms.grammar import Term
from ....terms.instructions import detectors_of, display_rank, shifted
from ....terms.limits import (
    MAX_LISTED_DIFFERENCES,
    MAX_PERIODIC_STEPS,
    MAX_PERIODIC_STEPS_PER_ERROR,
)
from ....terms.model import Model
from ...verdict import Census, Difference, Parity, Result, Tolerance
from .overlay import overlay
from .parity import best_parity, marginal, narrowed, window_around
from .quotient import visible_differences
from .renumbered import Renumbered
from .runs import Run, fused, positions, runs_of, unequal_cells
from .tally import is_half

if TYPE_CHECKING:
    from ....terms.text.table import Table

METHOD = "periodic"
# Six significant digits, the coarsest rounding in common use, are off by at most 5e-6.
_MAX_ROUNDING = 1e-5
_WITNESS_ATTEMPTS = 4
_FEW_SETS = 10_000
_MAX_LISTED_TARGETS = 200_000
_SAME = "every target set has the same fused probability in both"


def compare(a: Model, b: Model, tolerance: Tolerance, *, witness: bool = True) -> Result:
    if (a.is_large or b.is_large) and (
        result := compare_in_bulk(a, b, tolerance, witness=witness)
    ) is not None:
        return result
    if a.term == b.term:
        return Result("equivalent", METHOD, _SAME)
    return compare_terms(a.term, b.term, tolerance, witness=witness)


def compare_terms(
    a: Term,
    b: Term,
    tolerance: Tolerance,
    *,
    witness: bool = True,
    steps: int = MAX_PERIODIC_STEPS,
) -> Result:
    runs = [*runs_of(a, second=False), *runs_of(b, second=True)]
    return compare_runs(runs, tolerance, witness=witness, steps=steps)


def compare_runs(
    runs: list[Run], tolerance: Tolerance, *, witness: bool = True, steps: int = MAX_PERIODIC_STEPS
) -> Result:
    budget = budget_for(len(runs), steps)
    try:
        return decided(overlay(runs, budget), tolerance, budget, witness)
    except OverBudget:
        return over_budget(budget)


def budget_for(runs: int, steps: int = MAX_PERIODIC_STEPS) -> Budget:
    return Budget(steps + MAX_PERIODIC_STEPS_PER_ERROR * runs)


def over_budget(budget: Budget) -> Result:
    return Result(
        "undecided",
        METHOD,
        f"the loops' strides, or the sets with p = 1/2, repeat in no pattern that "
        f"{budget.steps:,} steps can cover",
    )


def tables_of(a: Model, b: Model) -> tuple[Table, Table] | None:
    """None if unrolling the loops would cost more than reading the input."""
    read = (model.source if isinstance(model, Renumbered) else model for model in (a, b))
    growth = max(*(len(model.text) for model in read), 4096)
    first, second = a.table(growth), b.table(growth)
    return None if first is None or second is None else (first, second)


def compare_in_bulk(
    a: Model, b: Model, tolerance: Tolerance, *, witness: bool = True
) -> Result | None:
    """Work on columns, if there are any."""
    from .columns import mismatches, touching

    if (tables := tables_of(a, b)) is None:
        return None
    table_a, table_b = tables
    found = mismatches(table_a, table_b, tolerance, MAX_LISTED_DIFFERENCES)
    if not any(found.census[1:]):
        return Result("equivalent", METHOD, _SAME)
    if found.reaches_half:
        flat_a, flat_b = Term(tuple(table_a.errors())), Term(tuple(table_b.errors()))
        return compare_terms(flat_a, flat_b, tolerance, witness=witness)
    widest = max(len(row[0]) for row in found.first)
    first = sorted(found.first, key=lambda row: min(detectors_of(row[0]), default=math.inf))
    kept = first[: len(first) if widest < 200 else 1 + _MAX_LISTED_TARGETS // widest]
    listed = sorted((Difference(*row) for row in kept), key=_display_order)
    parity = None
    if witness:
        window = narrowed(max(listed, key=lambda difference: len(difference.indices)).indices)
        near_a, near_b = (Term(tuple(touching(t, window).errors())) for t in (table_a, table_b))
        cells = fused([*runs_of(near_a, second=False), *runs_of(near_b, second=True)])
        parity = best_parity(cells, window, tolerance)
    return _different(listed, found.census, found.worst_ratio, parity)


def decided(cells: list[Run], tolerance: Tolerance, budget: Budget, witness: bool) -> Result:
    unequal = unequal_cells(cells, tolerance)
    if not unequal:
        return Result("equivalent", METHOD, _SAME)
    visible = unequal
    if any(t.flips or is_half(t, tolerance) for cell in cells for t in (cell.a, cell.b)):
        # A look near the differences is quick, and may save an elimination that never ends.
        is_huge = sum(cell.size for cell in cells) > _FEW_SETS
        nearby = _visible_nearby(cells, unequal, tolerance) if is_huge else []
        visible = nearby or visible_differences(cells, tolerance, budget)
    if not visible:
        reason = "they differ only in how certain flips are grouped, or where p = 1/2 hides it"
        return Result("equivalent", METHOD, reason)
    parity = None
    if witness:
        windows = _windows(cells, visible, tolerance)
        parity = next(filter(None, (best_parity(cells, w, tolerance) for w in windows)), None)
    pairs = [(float(cell.a.p), float(cell.b.p)) for cell in unequal]
    worst = max(abs(a - b) / (max(abs(a), abs(b)) or 1) for a, b in pairs)
    came = sum(cell.size for cell in unequal if not cell.a.p)
    went = sum(cell.size for cell in unequal if not cell.b.p)
    changed = sum(cell.size for cell in unequal) - came - went
    same = sum(cell.size for cell in cells if cell.a.p or cell.b.p) - changed - came - went
    return _different(_listed(unequal), Census(same, changed, came, went), worst, parity)


def _windows(cells: list[Run], unequal: list[Run], tolerance: Tolerance) -> Iterator[set[int]]:
    # A largest differing set lies inside no other, so some parity of its targets must differ.
    for cell in heapq.nlargest(_WITNESS_ATTEMPTS, unequal, key=lambda cell: len(cell.shape)):
        yield window_around(cell.targets, cells, tolerance)


def _visible_nearby(cells: list[Run], unequal: list[Run], tolerance: Tolerance) -> list[Run]:
    """Models that differ on a few targets differ, however tangled the rest is."""
    if tolerance.atol:  # a marginal adds up many sets, each of which may be off by atol
        return []
    for window in _windows(cells, unequal, tolerance):
        if found := visible_differences(
            marginal(cells, window), tolerance, Budget(MAX_PERIODIC_STEPS)
        ):
            return found
    return []


def _listed(unequal: list[Run]) -> list[Difference]:
    def each(cell: Run) -> Iterator[Difference]:
        for start in positions(cell.start, cell.loops):
            yield Difference(shifted(cell.shape, start), float(cell.a.p), float(cell.b.p))

    merged = heapq.merge(*map(each, unequal), key=_display_order)
    widest = max(len(cell.shape) for cell in unequal)
    return list(islice(merged, min(MAX_LISTED_DIFFERENCES, 1 + _MAX_LISTED_TARGETS // widest)))


def _display_order(difference: Difference) -> list[tuple[bool, int]]:
    return sorted(map(display_rank, difference.indices))


def _different(
    listed: list[Difference], census: Census, worst: float, parity: Parity | None
) -> Result:
    accepting = None
    if 0 < worst <= _MAX_ROUNDING:
        accepting = float(f"1e{math.floor(math.log10(worst * 1.001)) + 1}")
    differences = tuple(listed[:MAX_LISTED_DIFFERENCES])
    total = sum(census[1:])
    return Result(
        "different",
        METHOD,
        _in_words(census),
        differences,
        total,
        parity,
        "errors",
        accepting,
        census=census,
    )


def _in_words(census: Census) -> str:
    def some(n: int, one: str, many: str) -> list[str]:
        number = f"{n:,}" if n < 10**18 else f"about 10^{len(str(n)) - 1}"
        return [f"{number} {one if n == 1 else many}"] if n else []

    before = census.same + census.changed + census.went
    (errors,) = some(before, "error", "errors") or ["no errors"]
    changed = some(census.changed, "has another probability", "have another probability")
    if census.came or census.went:
        *parts, last = (
            some(census.went, "is gone", "are gone")
            + changed
            + some(census.came, "new error can occur", "new errors can occur")
        )
        clauses = f"{', '.join(parts)} and {last}" if parts else last
        return f"of {errors}, {clauses}" if parts or not census.came else f"{last} beside {errors}"
    if not census.same:
        same = "error can occur," if before == 1 else f"{errors} can occur, each"
        return f"the same {same} with another probability"
    (among,) = some(census.changed, "of them has", "of them have")
    return f"the same {errors} can occur, and {among} another probability"
