"""Fusing and comparing in NumPy, for models too long for one Python object per error."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ....terms.instructions import Targets
from ....terms.text.table import Flags, Floats, Ints, Table
from ...verdict import Census, Tolerance

_BLOCK_ROWS = 1 << 14
_PART_ROWS = 1 << 17
_MAX_PARTS = 61
# Detectors that agree above this bit share a part, so that an ordered file is read in runs.
_NEIGHBOURS = 4
_ABOVE_DETECTORS = (1 << 62) + 1
_MAX_STEP = 1 << 60
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Mismatches:
    """The target sets whose fused probabilities differ: how many, and the lowest few."""

    census: Census
    first: list[tuple[Targets, float, float]]
    worst_ratio: float
    # Whether some p reaches 1/2, so that the models may be equivalent all the same.
    reaches_half: bool


def mismatches(a: Table, b: Table, tolerance: Tolerance, listed: int) -> Mismatches:
    sets_seen = total = came = went = 0
    worst, largest = 0.0, max(a.p.max(initial=0), b.p.max(initial=0))
    first: list[tuple[Targets, float, float]] = []
    for sets, p, from_b in _batches(canonical(a), canonical(b)):
        groups, leaders = _grouped(sets)
        pa, many_a = fused(groups[~from_b], p[~from_b], len(leaders))
        pb, many_b = fused(groups[from_b], p[from_b], len(leaders))
        larger, gap = np.maximum(pa, pb), np.abs(pa - pb)
        rtol = np.where(many_a | many_b, tolerance.fused_rtol, tolerance.rtol)
        unequal = np.flatnonzero(gap > rtol * larger + tolerance.atol)
        largest = max(largest, larger.max())
        sets_seen += int(np.count_nonzero(larger))
        if len(unequal):
            came += int(np.count_nonzero(pa[unequal] == 0))
            went += int(np.count_nonzero(pb[unequal] == 0))
            total += len(unequal)
            worst = max(worst, float((gap[unequal] / larger[unequal]).max()))
            lowest = sets[leaders[unequal]].view(np.uint64).min(axis=1)
            for group in unequal[np.argsort(lowest, kind="stable")[:listed]].tolist():
                targets = tuple(sorted(sets[leaders[group]].tolist()))
                first.append((targets, float(pa[group]), float(pb[group])))
    reaches_half = bool(1 - 2 * largest <= tolerance.rtol + 2 * tolerance.atol)
    return Mismatches(
        Census(sets_seen - total, total - came - went, came, went), first, worst, reaches_half
    )


def touching(table: Table, window: set[int]) -> Table:
    """The rows that name any of the window's targets."""
    wanted = np.array([t for t in window if t < 1 << 63], dtype=np.int64)
    places = np.flatnonzero(np.isin(table.targets, wanted))
    return table.take(np.unique(np.searchsorted(np.cumsum(table.sizes), places, side="right")))


def within(table: Table, window: set[int]) -> Table:
    """The rows that flip none but the window's targets."""
    near = canonical(touching(table, window))
    wanted = np.array([t for t in window if t < 1 << 63], dtype=np.int64)
    rows = np.repeat(np.arange(len(near)), near.sizes)
    return near.take(np.setdiff1d(rows, rows[~np.isin(near.targets, wanted)]))


def renumbered(table: Table, steps: Sequence[tuple[int, int]]) -> Table | None:
    """Given `Renumbering.steps`. None if an index would be too large for a column."""
    if any(max(start, abs(by)) > _MAX_STEP for start, by in steps):
        return None
    starts, moves = np.array([(0, 0), *steps], dtype=np.int64).T
    targets = table.targets.copy()
    for at in range(0, len(targets), _PART_ROWS):
        block = targets[at : at + _PART_ROWS]
        block += moves[np.searchsorted(starts[1:], block, side="right")]
    return Table(table.p, table.lines, table.sizes, targets)


def canonical(table: Table) -> Table:
    """Sort each row's targets as Stim prints them, and cancel them in pairs."""
    edges = np.concatenate(([0], np.cumsum(table.sizes)))
    # In blocks, which keeps the working arrays in cache and the peak memory low.
    bounds = [*range(0, len(table), _BLOCK_ROWS), len(table)]
    blocks = [(table.sizes[a:b], table.targets[edges[a] : edges[b]]) for a, b in pairwise(bounds)]
    if all(_is_canonical(*block) for block in blocks):
        return table
    sizes, targets = zip(*(_sorted_and_cancelled(*block) for block in blocks), strict=True)
    return Table(table.p, table.lines, np.concatenate(sizes), np.concatenate(targets))


def _ranks(targets: Ints) -> Ints:
    """Detectors as they are, and observables in order above every detector."""
    return np.where(targets < 0, _ABOVE_DETECTORS + ~targets, targets)


def _is_canonical(sizes: Ints, targets: Ints) -> bool:
    rising = np.ones(len(targets) + 1, dtype=np.bool_)
    rising[1:-1] = np.diff(_ranks(targets)) > 0
    rising[np.cumsum(sizes)] = True
    return bool(rising.all())


def _sorted_and_cancelled(sizes: Ints, targets: Ints) -> tuple[Ints, Ints]:
    if not len(targets):
        return sizes, targets
    rows = np.repeat(np.arange(len(sizes)), sizes)
    detectors = max(int(targets.max()) + 1, 0)
    width = detectors - min(int(targets.min()), 0)
    if width * len(sizes) < _ABOVE_DETECTORS:
        keys = rows * width + np.where(targets < 0, detectors + ~targets, targets)
        targets = targets[np.argsort(keys, kind="stable")]  # the fastest sort when nearly sorted
    else:
        targets = targets[np.lexsort((_ranks(targets), rows))]
    repeated = (targets[1:] == targets[:-1]) & (rows[1:] == rows[:-1])
    if not repeated.any():
        return sizes, targets
    firsts = np.flatnonzero(np.concatenate(([True], ~repeated)))
    odd = firsts[np.diff(firsts, append=len(targets)) % 2 == 1]
    return np.bincount(rows[odd], minlength=len(sizes)), targets[odd]


class _Rows(NamedTuple):
    """Some rows of a table, whose targets stay where they are."""

    p: Floats
    starts: Ints
    sizes: Ints
    targets: Ints


def _parts(table: Table, count: int) -> Iterator[_Rows]:
    """The rows, dealt out by their first target, so that equal sets fall in the same part."""
    starts = table.starts
    if count == 1 or not len(table.targets):
        yield from [_Rows(table.p, starts, table.sizes, table.targets)] * count
        return
    part_of = np.empty(len(table), dtype=np.uint8)
    for start in range(0, len(table), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        part_of[block] = (table.targets.take(starts[block], mode="clip") >> _NEIGHBOURS) % count
    for part in range(count):
        rows = np.flatnonzero(part_of == part)
        yield _Rows(table.p[rows], starts[rows], table.sizes[rows], table.targets)


def _batches(a: Table, b: Table) -> Iterator[tuple[Ints, Floats, Flags]]:
    """Parts small enough for the cache, without which time grows faster than the input."""
    count = min((len(a) + len(b)) // _PART_ROWS + 1, _MAX_PARTS)
    for parts in zip(_parts(a, count), _parts(b, count), strict=True):
        yield from _by_size(*parts)


def _by_size(a: _Rows, b: _Rows) -> Iterator[tuple[Ints, Floats, Flags]]:
    """For each size of target set: the sets as a matrix, their p, and which come from b."""
    for size in np.flatnonzero(np.bincount(np.concatenate((a.sizes, b.sizes)))).tolist():
        if size == 0:
            continue
        rows_a, rows_b = np.flatnonzero(a.sizes == size), np.flatnonzero(b.sizes == size)
        sets = np.empty((len(rows_a) + len(rows_b), size), dtype=np.int64)
        parts = np.split(sets, [len(rows_a)])
        for side, rows, part in zip((a, b), (rows_a, rows_b), parts, strict=True):
            if len(rows):
                part[:] = sliding_window_view(side.targets, size)[side.starts[rows]]
        yield sets, np.concatenate((a.p[rows_a], b.p[rows_b])), np.arange(len(sets)) >= len(rows_a)


def _hashes(sets: Ints) -> Ints:
    weights = np.cumprod(np.full(sets.shape[1], _MIXER))
    return (sets.view(np.uint64) @ weights).view(np.int64)


def _grouped(sets: Ints) -> tuple[Ints, Ints]:
    """A group number for each row, equal only for equal rows, and one row of each group."""
    hashes = _hashes(sets)
    order = np.argsort(hashes)
    is_first = np.concatenate(([True], np.diff(hashes[order]) != 0))
    groups, leaders = np.empty_like(order), order[is_first]
    groups[order] = np.cumsum(is_first) - 1
    for start in range(0, len(sets), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        if not np.array_equal(sets[block], sets.take(leaders[groups[block]], axis=0)):
            # Two sets share a hash, so sort by the sets themselves.
            _, leaders, groups = np.unique(sets, axis=0, return_index=True, return_inverse=True)
            break
    return groups.ravel(), leaders


def fused(groups: Ints, p: Floats, size: int) -> tuple[Floats, Flags]:
    q = np.minimum(p, 1 - p)
    many = np.bincount(groups, minlength=size) > 1
    with np.errstate(divide="ignore"):
        log_bias = np.bincount(groups, np.log1p(-2 * q), size)
    fused = np.where(many, -np.expm1(log_bias) / 2, np.bincount(groups, q, size))
    flipped = np.bincount(groups[p > 0.5], minlength=size) % 2 == 1
    return np.where(flipped, 1 - fused, fused), many
