"""Find a parity whose probability differs, by looking at a few targets near a difference."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from math import sqrt
from random import Random

from ....terms.gf2 import combined, orthogonal
from ....terms.instructions import Targets, detectors_of, observables_of, shifted
from ...verdict import FUSING_RTOL, Parity, Tolerance
from .runs import Run, fused, positions, run_at
from .tally import NOTHING, is_half

_MAX_WINDOW = 96
_VERY_MANY = 1000
_ALL_SUBSETS_UP_TO = 6
_RANDOM_SUBSETS = 96


def narrowed(targets: Targets) -> set[int]:
    """The targets; or of very many, those at either end."""
    ends = _MAX_WINDOW // 2 if len(targets) < _VERY_MANY else 1
    return {*targets[:ends], *targets[-ends:]}


def window_around(targets: Targets, cells: list[Run], tolerance: Tolerance) -> set[int]:
    """The targets, and those tied to them by p = 1/2, which a parity may have to take in."""
    halves = [cell for cell in cells if is_half(cell.a, tolerance) or is_half(cell.b, tolerance)]
    window, fresh = narrowed(targets), narrowed(targets)
    while fresh and len(window) < _MAX_WINDOW:
        near = [
            shifted(cell.shape, start)
            for cell in halves
            for start in starts_touching(cell, fresh)
            | ({cell.start} if fresh.intersection(observables_of(cell.shape)) else set())
        ]
        found = sorted({target for targets in near for target in targets} - window)
        fresh = set(found[: _MAX_WINDOW - len(window)])
        window |= fresh
    return window


def marginal(cells: list[Run], window: set[int]) -> list[Run]:
    """Both models as seen by someone who reads only the window's targets."""
    seen = []
    for cell in cells:
        starts = starts_touching(cell, window)
        for start in sorted(starts):
            if len(cell.shape) < _VERY_MANY:
                inside = tuple([t for t in shifted(cell.shape, start) if t in window])
            else:
                inside = tuple(sorted(t for t in window if _has(cell.shape, t, start)))
            seen.append(run_at(inside, (), cell.a, cell.b))
        observables = tuple([t for t in cell.shape if t < 0 and t in window])
        if observables and (others := cell.size - len(starts)):
            seen.append(run_at(observables, (), cell.a.times(others), cell.b.times(others)))
    return fused(seen)


def _has(shape: Targets, target: int, start: int) -> bool:
    wanted = target - start if target >= 0 else target
    at = bisect_left(shape, wanted)
    return (wanted >= 0) == (target >= 0) and shape[at : at + 1] == (wanted,)


def starts_touching(cell: Run, window: set[int]) -> set[int]:
    offsets = detectors_of(cell.shape)
    if not cell.loops:
        return {cell.start} if any(cell.start + offset in window for offset in offsets) else set()
    if len(offsets) > _MAX_WINDOW and cell.size <= len(window):
        places = positions(cell.start, cell.loops)
        return {at for at in places if not window.isdisjoint(shifted(offsets, at))}
    starts = {target - offset for target in window if target >= 0 for offset in offsets}
    return {start for start in starts if cell.covers(start)}


def best_parity(cells: list[Run], window: set[int], tolerance: Tolerance) -> Parity | None:
    """The parity in the window that the fewest shots would show to differ."""
    order = sorted(window)
    bit = {target: 1 << place for place, target in enumerate(order)}
    masked = [(sum(bit[t] for t in cell.targets), cell) for cell in marginal(cells, window)]
    candidates = {
        *_even_parities([m for m, cell in masked if is_half(cell.a, tolerance)], len(order)),
        *_even_parities([m for m, cell in masked if is_half(cell.b, tolerance)], len(order)),
    }
    best, best_score = None, 0.0
    for subset in sorted(candidates, key=lambda mask: (mask.bit_count(), -mask)):
        a = b = NOTHING
        for mask, cell in masked:
            if (mask & subset).bit_count() % 2:
                a, b = a.plus(cell.a), b.plus(cell.b)
        pa, pb = float(a.p), float(b.p)
        if abs(pa - pb) > FUSING_RTOL * max(pa, pb):
            score = abs(pa - pb) / sqrt(max(a.q + b.q, abs(pa - pb)))
            if score > 1.01 * best_score:
                best, best_score = Parity(tuple(t for t in order if bit[t] & subset), pa, pb), score
    return best


def _even_parities(masks: list[int], width: int) -> Iterator[int]:
    """Subsets that meet each mask an even number of times: all of them, or a seeded sample."""
    basis = orthogonal(masks, width)
    choices = list(range(1, 1 << min(len(basis), _ALL_SUBSETS_UP_TO)))
    if len(basis) > _ALL_SUBSETS_UP_TO:
        random = Random(0)
        yield from basis[:_MAX_WINDOW]
        choices += [random.getrandbits(len(basis)) for _ in range(_RANDOM_SUBSETS)]
    yield from (combined(basis, choice) for choice in choices)
