"""Fusing and comparing in NumPy, for models too long for one Python object per error."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from demfuzz.oracles.verdict import FUSING_RTOL, Tolerance
from demfuzz.terms.grammar import Targets
from demfuzz.terms.text.table import Flags, Floats, Ints, Table

_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Mismatches:
    """The target sets whose fused probabilities differ: how many, and the lowest few."""

    total: int
    first: list[tuple[Targets, float, float]]
    worst_ratio: float
    # Whether some p reaches 1/2, so that the models may be equivalent all the same.
    reaches_half: bool


def mismatches(a: Table, b: Table, tolerance: Tolerance, listed: int) -> Mismatches:
    total, worst, largest = 0, 0.0, max(a.p.max(initial=0), b.p.max(initial=0))
    first: list[tuple[Targets, float, float]] = []
    for sets, p, from_b in _by_size(canonical(a), canonical(b)):
        groups, leaders = _grouped(sets)
        pa, many_a = _fused(groups[~from_b], p[~from_b], len(leaders))
        pb, many_b = _fused(groups[from_b], p[from_b], len(leaders))
        larger, gap = np.maximum(pa, pb), np.abs(pa - pb)
        rtol = np.where(many_a | many_b, max(tolerance.rtol, FUSING_RTOL), tolerance.rtol)
        unequal = np.flatnonzero(gap > rtol * larger + tolerance.atol)
        largest = max(largest, larger.max())
        if len(unequal):
            total += len(unequal)
            worst = max(worst, float((gap[unequal] / larger[unequal]).max()))
            lowest = sets[leaders[unequal]].view(np.uint64).min(axis=1)
            for group in unequal[np.argsort(lowest, kind="stable")[:listed]].tolist():
                targets = tuple(sets[leaders[group]].tolist())
                first.append((targets, float(pa[group]), float(pb[group])))
    reaches_half = bool(1 - 2 * largest <= tolerance.rtol + 2 * tolerance.atol)
    return Mismatches(total, first, worst, reaches_half)


def touching(table: Table, window: set[int]) -> Table:
    """The rows that name any of the window's targets."""
    wanted = np.array([t for t in window if t < 1 << 63], dtype=np.int64)
    places = np.flatnonzero(np.isin(table.targets, wanted))
    return table.take(np.unique(np.searchsorted(np.cumsum(table.sizes), places, side="right")))


def canonical(table: Table) -> Table:
    """Sort each row's targets, and cancel them in pairs."""
    if not len(table.targets):
        return table
    rows = np.repeat(np.arange(len(table)), table.sizes)
    low = int(table.targets.min())
    width = int(table.targets.max()) - low + 1
    if width * len(table) < 1 << 62:
        row_keys = rows * width - low
        targets = row_keys + table.targets
        targets.sort()
        targets -= row_keys
    else:
        targets = table.targets[np.lexsort((table.targets, rows))]
    repeated = (targets[1:] == targets[:-1]) & (rows[1:] == rows[:-1])
    if not repeated.any():
        return Table(table.p, table.lines, table.sizes, targets)
    firsts = np.flatnonzero(np.concatenate(([True], ~repeated)))
    odd = firsts[np.diff(firsts, append=len(targets)) % 2 == 1]
    return Table(table.p, table.lines, np.bincount(rows[odd], minlength=len(table)), targets[odd])


def _by_size(a: Table, b: Table) -> Iterator[tuple[Ints, Floats, Flags]]:
    """For each size of target set: the sets as a matrix, their p, and which come from b."""
    starts = a.starts, b.starts
    for size in np.flatnonzero(np.bincount(np.concatenate((a.sizes, b.sizes)))).tolist():
        if size == 0:
            continue
        rows_a, rows_b = np.flatnonzero(a.sizes == size), np.flatnonzero(b.sizes == size)
        sets = np.concatenate(
            [
                table.targets[start[rows, None] + np.arange(size)]
                for table, start, rows in zip((a, b), starts, (rows_a, rows_b), strict=True)
            ]
        )
        yield sets, np.concatenate((a.p[rows_a], b.p[rows_b])), np.arange(len(sets)) >= len(rows_a)


def _hashes(sets: Ints) -> Ints:
    weights = np.cumprod(np.full(sets.shape[1], _MIXER))
    return (sets.view(np.uint64) @ weights).view(np.int64)


def _grouped(sets: Ints) -> tuple[Ints, Ints]:
    """A group number for each row, equal only for equal rows, and one row of each group."""
    _, leaders, groups = np.unique(_hashes(sets), return_index=True, return_inverse=True)
    if not np.array_equal(sets, sets[leaders[groups]]):  # two sets share a hash
        _, leaders, groups = np.unique(sets, axis=0, return_index=True, return_inverse=True)
    return groups.ravel(), leaders


def _fused(groups: Ints, p: Floats, size: int) -> tuple[Floats, Flags]:
    q = np.minimum(p, 1 - p)
    many = np.bincount(groups, minlength=size) > 1
    with np.errstate(divide="ignore"):
        log_bias = np.bincount(groups, np.log1p(-2 * q), size)
    fused = np.where(many, -np.expm1(log_bias) / 2, np.bincount(groups, q, size))
    flipped = np.bincount(groups[p > 0.5], minlength=size) % 2 == 1
    return np.where(flipped, 1 - fused, fused), many
