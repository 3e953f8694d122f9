"""A quick guess at the renumbering of two long models, by colour refinement in NumPy.

Colours are hashes and ties are broken once, so the guess proves nothing until it is confirmed.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ....terms.text.table import Floats, Ints, Table
from ...models.periodic.columns import canonical, fused
from ...verdict import Tolerance

_Hashes = NDArray[np.uint64]
# In targets visited: about two seconds.
_MAX_WORK = 200_000_000
_MAX_ROUNDS = 2_000


def guess(a: Table, b: Table, tolerance: Tolerance) -> dict[int, int] | None:
    """For each detector that an error of `b` flips: the index of its likely partner in `a`."""
    first, second = _distinct(a), _distinct(b)
    if len(first) != len(second) or not len(first.targets) == len(second.targets) > 0:
        return None
    grades = np.split(_grades(np.concatenate((first.p, second.p)), tolerance), 2)
    sides = _Graph(first, grades[0]), _Graph(second, grades[1])
    classes = 0
    for turn in range(min(_MAX_WORK // len(first.targets), _MAX_ROUNDS)):
        here, there = (np.sort(side.refined()) for side in sides)
        if not np.array_equal(here, there):
            return None
        if not len(tied := here[1:][here[1:] == here[:-1]]):
            break
        if len(here) - len(tied) <= classes:
            for side in sides:
                side.colours[np.argmax(side.colours == tied[0])] += np.uint64(1 + turn)
        classes = len(here) - len(tied)
    news, olds = (side.targets[np.argsort(side.colours, kind="stable")].tolist() for side in sides)
    return {old: new for old, new in zip(olds, news, strict=True) if min(old, new) >= 0}


class _Graph:
    def __init__(self, table: Table, grades: _Hashes) -> None:
        self.targets, self._members = np.unique(table.targets, return_inverse=True)
        self.colours = _mixed(np.minimum(self.targets, 0))
        self._grades, self._starts, self._sizes = grades, table.starts, table.sizes

    def refined(self) -> _Hashes:
        errors = _mixed(self._grades + np.add.reduceat(self.colours[self._members], self._starts))
        np.add.at(self.colours, self._members, np.repeat(errors, self._sizes))
        self.colours = _mixed(self.colours)
        return self.colours


def _distinct(table: Table) -> Table:
    """One row for each set that can be flipped."""
    table = canonical(table)
    if not len(rows := np.flatnonzero(table.sizes)):
        return table.take(rows)
    hashes = np.add.reduceat(_mixed(table.targets), table.starts[rows])
    _, leaders, groups = np.unique(hashes, return_index=True, return_inverse=True)
    p, _ = fused(groups, table.p[rows], len(leaders))
    kept = table.take(rows[leaders[p > 0]])
    return Table(p[p > 0], kept.lines, kept.sizes, kept.targets)


def _grades(p: Floats, tolerance: Tolerance) -> _Hashes:
    values, places = np.unique(p, return_inverse=True)
    margins = 2 * (tolerance.fused_rtol * values + tolerance.atol)
    return _mixed(np.cumsum((np.diff(values, prepend=0) > margins).astype(np.int64)))[places]


def _mixed(values: Ints | _Hashes) -> _Hashes:
    mixed: _Hashes = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(29)
        mixed *= np.uint64(multiplier)
    mixed ^= mixed >> np.uint64(32)
    return mixed
