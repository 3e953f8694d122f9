"""DEM passes that preserve the distribution of every model.

A pass that unrolls returns the model as it is where unrolling would be too large.
"""

import math
import random

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import correct

MAX_ROWS = 10**6
MAX_DENSE_CELLS = 10**7


def _can_unroll(dem):
    """Whether the unrolled model is small, and its indices far from overflow."""
    return (
        h.unrolled_size(dem) <= h.UNROLL_LIMIT
        and sum(map(h.shift, dem)) < 2**59
        and dem.num_detectors < 2**59
    )


@correct()
def identity(dem):
    """Returns the model."""
    return dem


@correct()
def to_text(dem):
    """Prints the model."""
    return str(dem)


@correct()
def flatten(dem):
    """Unrolls loops and applies shifts."""
    return dem.flattened() if _can_unroll(dem) else dem


@correct()
def fuse_shuffled(dem):
    """Fuses duplicates in a shuffled order."""
    if not _can_unroll(dem):
        return dem
    items = h.mechanisms(dem)
    random.Random(len(items)).shuffle(items)
    return h.model(h.fuse(items))


@correct()
def split_probabilities(dem):
    """Splits each error below one half into two equal ones, unless they could underflow."""

    def split(p, names):
        if not 1e-305 < p < 0.5:
            return [(p, names)]
        return [(p / (1 + math.sqrt(1 - 2 * p)), names)] * 2

    return h.rewrite_errors(dem, split)


@correct()
def separate_certain_flips(dem):
    """Writes an error above one half as a certain flip and an error of 1 - p."""
    return h.rewrite_errors(
        dem, lambda p, names: [(1, names), (1 - p, names)] if p > 0.5 else [(p, names)]
    )


@correct()
def drop_hints(dem):
    """Drops separators and tags, and cancels repeated targets."""
    return h.rewrite_errors(dem.without_tags(), lambda p, names: [(p, names)])


@correct()
def drop_silent_errors(dem):
    """Drops errors that never happen or flip nothing."""
    return h.rewrite_errors(dem, lambda p, names: [(p, names)] if p > 0 and names else [])


def _rewrite_outer_loops(dem, rule):
    """Rewrite the outermost loops only, since copying nested bodies grows exponentially."""
    return h.parse(
        rule(item.repeat_count, item.body_copy()) if h.is_loop(item) else h.text(item)
        for item in dem
    )


@correct()
def peel_loops(dem):
    """Peels the first iteration off each outermost loop."""
    return _rewrite_outer_loops(
        dem, lambda count, body: f"{body}\n{h.loop(count - 1, body)}" if count else ""
    )


@correct()
def refold_loops(dem):
    """Triples the period of each outermost loop, and unrolls the remainder."""

    def refold(count, body):
        once = f"{body}\n"
        return once * (count % 3) + h.loop(count // 3, once * 3)

    return _rewrite_outer_loops(dem, refold)


@correct()
def dense_matrices(dem):
    """Returns dense matrices with a column for each error."""
    if not _can_unroll(dem):
        return dem
    items = h.mechanisms(dem)
    rows = dem.num_detectors + dem.num_observables
    if rows > MAX_ROWS or rows * len(items) > MAX_DENSE_CELLS:
        return dem
    return h.matrices(items, dem)


@correct()
def sparse_matrices(dem):
    """Returns sparse matrices with a column for each distinct symptom."""
    from scipy import sparse

    if not _can_unroll(dem) or dem.num_detectors + dem.num_observables > MAX_ROWS:
        return dem
    items = h.fuse(h.mechanisms(dem))

    def matrix(letter, height):
        rows, starts = [], [0]
        for _, names in items:
            rows += h.indices(names, letter)
            starts.append(len(rows))
        shape = height, len(items)
        return sparse.csc_matrix(([1] * len(rows), rows, starts), shape=shape, dtype="uint8")

    return matrix("D", dem.num_detectors), matrix("L", dem.num_observables), h.priors(items)
