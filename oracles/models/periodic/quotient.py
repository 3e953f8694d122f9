"""What is left of a set-by-set difference once p >= 1/2 is taken into account.

Sets with p = 1/2 span a subspace that hides everything inside it, and of the certain flips only
the XOR of all matters.
"""

from __future__ import annotations

from ....terms.budget import Budget
from ...verdict import Tolerance
from .overlay import overlay
from .runs import Run, positions, run_at, unequal_cells
from .span import PeriodicSpan
from .tally import Tally, is_half, same_but_for_flips, same_probability

# Where the budget allows this much, eliminate set by set, which copes with any chain of sets.
_STEPS_PER_SET = 50
_CERTAIN_FLIP = Tally(flips=1)


def visible_differences(cells: list[Run], tolerance: Tolerance, budget: Budget) -> list[Run]:
    """Sets at which the models differ in a way that some parity shows. Empty if equivalent."""
    if sum(cell.size for cell in cells) <= budget.left // _STEPS_PER_SET:
        cells = [
            cell._replace(start=start, loops=())
            for cell in cells
            for start in positions(cell.start, cell.loops)
        ]
    hidden = PeriodicSpan([], budget)
    # Reducing fuses sets, which may saturate more of them.
    while shared := _shared_halves(cells, tolerance, budget):
        hidden.add(shared)
        cells = overlay((part for cell in cells for part in hidden.remainders(cell)), budget)
    unequal = unequal_cells(cells, tolerance)
    weights = [cell for cell in unequal if not same_but_for_flips(cell.a, cell.b, tolerance)]
    return weights or _net_flips(unequal, budget)


def _shared_halves(cells: list[Run], tolerance: Tolerance, budget: Budget) -> list[Run]:
    """The sets with p = 1/2 in one model that the other model hides as well."""
    shared = []
    for view in (cells, [cell._replace(a=cell.b, b=cell.a) for cell in cells]):
        if halves := [cell for cell in view if is_half(cell.a, tolerance)]:
            matched = [cell for cell in halves if same_probability(cell.a, cell.b, tolerance)]
            nearly = [cell for cell in view if is_half(cell.b, tolerance, nearly=True)]
            other = PeriodicSpan(matched + nearly, budget)
            shared += [cell for cell in halves if other.contains(cell)]
    return shared


def _net_flips(cells: list[Run], budget: Budget) -> list[Run]:
    flipped = (
        run_at((target,), cell.loops, _CERTAIN_FLIP)
        for cell in cells
        if (cell.a.flips + cell.b.flips) % 2
        for target in cell.targets
    )
    return [cell for cell in overlay(flipped, budget) if cell.a.flips % 2]
