"""Algorithm 1 on one scope's errors as NumPy columns, to the last bit as `normalise` does it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....terms.instructions import xor_fold
from ....terms.text.table import Ints, Table
from ..periodic.columns import canonical

# Targets past these are rare, and are ordered in Python, so that one long error widens no key.
_KEYED_TARGETS = 12


def normalise_table(table: Table) -> Table:
    if not len((table := canonical(table)).targets):
        return table.take(np.arange(0))
    keys = _sort_keys(table)
    order = np.lexsort((-table.p, *reversed(keys)))
    repeats = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
    is_first = np.concatenate(([True], ~repeats))
    p = table.p[order]
    fused = p[is_first].tolist()
    groups = np.cumsum(is_first) - 1
    for group, other in zip(groups[~is_first].tolist(), p[~is_first].tolist(), strict=True):
        fused[group] = min(xor_fold(fused[group], other), 1.0)
    p, rows = np.array(fused), order[is_first]
    kept = (p > 0) & (table.sizes[rows] > 0)
    return replace(table.take(rows[kept]), p=p[kept])


def _sort_keys(table: Table) -> list[Ints]:
    """Columns that order the rows by their targets, each holding as many targets as fit."""
    ranks = np.where(table.targets < 0, table.targets.max() - table.targets, table.targets)
    codes = np.unique(ranks, return_inverse=True)[1] + 1  # 0 is "no more"
    bits, starts, sizes = int(codes.max()).bit_length(), table.starts, table.sizes
    keys: list[Ints] = []
    for place in range(min(int(sizes.max()), _KEYED_TARGETS)):
        column = codes.take(starts + place, mode="clip") * (sizes > place)
        keys.append(keys.pop() << bits | column if place % (63 // bits) else column)
    if len(long := np.flatnonzero(sizes > _KEYED_TARGETS)):
        # Big-endian bytes compare as the numbers do.
        packed = codes.astype(">u4").tobytes()
        bounds = zip(starts[long].tolist(), (starts + sizes)[long].tolist(), strict=True)
        tails = [packed[4 * (start + _KEYED_TARGETS) : 4 * end] for start, end in bounds]
        place_of = {tail: place for place, tail in enumerate(sorted(set(tails)), 1)}
        keys.append(np.zeros(len(table), dtype=np.int64))
        keys[-1][long] = [place_of[tail] for tail in tails]
    return keys
