"""Whether two sides have the same true distribution, disjoint channels and all."""

from __future__ import annotations

from dataclasses import replace

from ....terms.budget import Budget, OverBudget
from ...models.periodic.compare import budget_for, decided, over_budget
from ...models.periodic.overlay import overlay
from ...models.periodic.runs import Run, unequal_cells
from ...models.periodic.tally import is_half, same_probability
from ...verdict import Result, Tolerance
from .faults import Faults, Unmatched, as_independent, set_aside

METHOD = "signed-weights"
# Beside a set with p = 1/2, a weight more negative than this could undo what that set hides.
_LOWEST_BESIDE_A_HALF = -0.5
_LOWEST = -1e6


def compare(a: Faults, b: Faults, tolerance: Tolerance, *, witness: bool) -> Result:
    budget = budget_for(len(a.errors) + len(b.errors) + 16 * (len(a.channels) + len(b.channels)))
    try:
        return _compare(a, b, tolerance, budget, witness)
    except OverBudget:
        return over_budget(budget)


def _compare(a: Faults, b: Faults, tolerance: Tolerance, budget: Budget, witness: bool) -> Result:
    plain = overlay([*a.errors, *b.errors], budget)
    if not (a.channels or b.channels):
        return decided(plain, tolerance, budget, witness)
    if not unequal_cells(plain, tolerance):
        parts = set_aside(a.channels, b.channels, tolerance, budget)
        if not (parts.a or parts.b):
            reason = "they have the same errors and the same disjoint channels"
            return Result("equivalent", METHOD, reason)
    signed_a, strong_a = as_independent(a.channels, tolerance, second=False)
    signed_b, strong_b = as_independent(b.channels, tolerance, second=True)
    cells = overlay([*a.errors, *b.errors, *signed_a, *signed_b], budget)
    tallies = [tally for cell in cells for tally in (cell.a, cell.b)]
    lowest = _LOWEST_BESIDE_A_HALF if any(is_half(t, tolerance) for t in tallies) else _LOWEST
    if not all(tally.q > lowest for tally in tallies):
        cells, strong_a, strong_b = plain, a.channels, b.channels
    parts = set_aside(strong_a, strong_b, tolerance, budget)
    if not (parts.a or parts.b):
        result = decided(cells, tolerance, budget, witness)
        if result:
            reason = "every target set has the same signed weight, so the true distributions agree"
            return Result("equivalent", METHOD, reason)
        # If the rest differs, a strong channel that both sides have may still hide that.
        if not parts.common:
            return _with_true_numbers(result, a, b, tolerance)
    return _by_parities(parts, cells, a, b, tolerance)


def _with_true_numbers(result: Result, a: Faults, b: Faults, tolerance: Tolerance) -> Result:
    """A negative weight is no probability, and is not shown as one."""
    listed = tuple([d for d in result.differences if d.a >= 0 and d.b >= 0])
    if len(listed) < len(result.differences):
        result = replace(
            result, why="the true distributions differ", differences=listed, census=None
        )
    if result.parity is not None:
        from .joint import true_parity
        from .odd_chance import all_channels

        whole = all_channels(a, second=False), all_channels(b, second=True)
        result = replace(result, parity=true_parity(result.parity.indices, whole, tolerance))
    return replace(result, method=METHOD)


def _by_parities(
    parts: Unmatched, cells: list[Run], a: Faults, b: Faults, tolerance: Tolerance
) -> Result:
    from . import joint
    from .odd_chance import all_channels, as_channels

    unequal = unequal_cells(cells, tolerance)
    halves = [
        cell
        for cell in cells
        if is_half(cell.a, tolerance) and same_probability(cell.a, cell.b, tolerance)
    ]
    parts = Unmatched(
        [*parts.a, *as_channels(unequal, second=False)],
        [*parts.b, *as_channels(unequal, second=True)],
        [*parts.common, *as_channels(halves, second=False)],
    )
    whole = all_channels(a, second=False), all_channels(b, second=True)
    result = joint.compare(parts, whole, tolerance)
    if result.verdict != "different" or joint.shows_in(whole, result.parity, tolerance):
        return result
    # What was set aside is only nearly equal, and may make up for so faint a difference.
    return joint.compare(Unmatched(*whole, []), whole, tolerance)
