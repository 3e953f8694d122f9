"""Faulty DEM passes of the sort found in decoder front ends and optimisers."""

import bisect
import functools
import itertools
import math

import numpy as np

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


def _names(letter, indices):
    """The names of some detectors ("D") or observables ("L")."""
    return frozenset(f"{letter}{index}" for index in indices)


def _observables(names):
    """The observables among the names."""
    return frozenset(name for name in names if name[0] == "L")


@fault("error(0.125) D0 D1\nerror(0.25) D1")
def boundary_edge_key_collides(dem):
    """Keys the edge (u, v) on u * n + v, though the boundary is node -1."""
    size = dem.num_detectors

    def key(names):
        nodes = h.indices(names, "D")
        if len(nodes) not in (1, 2):
            return names
        u, v = [*nodes, -1][:2]
        return u * size + v, _observables(names)

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("error(0) D0\nerror(0) D0")
def prunes_front_to_back(dem):
    """Deletes impossible errors by position, though each deletion moves those after it."""
    items = h.mechanisms(dem)
    impossible = [position for position, (p, _) in enumerate(items) if p == 0]
    for position in impossible:
        del items[position]
    return h.model(items)


@fault("\n".join(f"error({step / 1000}) D{step - 1}" for step in range(1, 258)))
def weight_codes_in_one_byte(dem):
    """Stores each prior as a uint8 index into the table of distinct priors."""
    checks, observables, priors = h.matrices(h.mechanisms(dem), dem)
    table, codes = np.unique(priors, return_inverse=True)
    return checks, observables, table[codes.astype(np.uint8)]


@fault("error(0.125) D64")
def words_from_highest_index(dem):
    """Sizes bit-packed columns by rounding up the highest detector index, not the count."""
    items = h.mechanisms(dem)
    highest = max((row for _, names in items for row in h.indices(names, "D")), default=0)
    words = max(1, (highest + 63) // 64)
    unpacked = []
    for p, names in items:
        packed = [0] * words
        for row in h.indices(names, "D"):
            packed[row // 64] |= 1 << row % 64
        rows = (
            64 * position + bit
            for position, word in enumerate(packed)
            for bit in range(word.bit_length())
            if word >> bit & 1
        )
        unpacked.append((p, _names("D", rows) | _observables(names)))
    return h.model(unpacked)


@fault("repeat 32 {\n    error(0.001) D0\n}")
def empty_tail_is_everything(dem):
    """Converts in batches of 32, and slices the rest off as `[-rest:]` even when there is none."""
    items = h.mechanisms(dem)
    full, rest = divmod(len(items), 32)
    batches = [items[32 * batch : 32 * (batch + 1)] for batch in range(full)]
    batches.append(items[-rest:])
    blocks = [h.matrices(batch, dem) for batch in batches]
    return tuple(np.hstack(parts) for parts in zip(*blocks, strict=True))


@fault("error(0.125) D0 D256")
def gaps_in_one_byte(dem):
    """Stores a column as its first detector and the uint8 gaps between the rest."""

    def round_trip(p, names):
        rows = h.indices(names, "D")
        if rows:
            gaps = np.diff(rows).astype(np.uint8)
            rows = itertools.accumulate(gaps.tolist(), initial=rows[0])
        return [(p, _names("D", rows) | _observables(names))]

    return h.rewrite_errors(dem, round_trip)


@fault("error(0.125) D2 D10")
def bisects_in_text_order(dem):
    """Compacts detectors by binary search in a table that was sorted by name, not by number."""
    items = h.mechanisms(dem)
    used = sorted({name for _, names in items for name in names if name[0] == "D"})
    table = [int(name[1:]) for name in used]
    restored = []
    for p, names in items:
        compact = [bisect.bisect_left(table, row) for row in h.indices(names, "D")]
        restored.append((p, _names("D", (table[row] for row in compact)) | _observables(names)))
    return h.model(restored)


@fault("error(0.125) D0 ^ D1\nerror(0.25) D0")
def cached_component_updated_in_place(dem):
    """Caches each component's symptom, and folds later components into the first one's entry."""

    @functools.cache
    def lookup(component):
        return set(h.symptom(component))

    items = []
    for error in h.errors(dem):
        first, *others = [tuple(map(str, part)) for part in error.target_groups()] or [()]
        names = lookup(first)
        for component in others:
            names ^= lookup(component)
        items.append((h.probability(error), frozenset(names)))
    return h.model(items)


@fault("detector(0, 0, -1) D0\nerror(0.125) D0")
def windows_start_at_time_zero(dem):
    """Files each error under its earliest round, and emits the rounds from zero onwards."""
    rounds = {}
    for item in dem.flattened():
        if item.type == "detector" and len(item.args_copy()) > 2:
            rounds.setdefault(item.targets_copy()[0].val, math.floor(item.args_copy()[2]))
    windows = {}
    for p, names in h.mechanisms(dem):
        start = min((rounds.get(row, 0) for row in h.indices(names, "D")), default=0)
        windows.setdefault(start, []).append((p, names))
    emitted = []
    cursor = 0
    for start in sorted(windows):
        if start >= cursor:
            emitted += windows[start]
            cursor = start + 1
    return h.model(emitted)


@fault("error(0.125) D0 D0 D0")
def cancels_every_equal_neighbour(dem):
    """Sorts the targets and masks out those equal to a neighbour, so three copies leave none."""
    items = []
    for error in h.errors(dem):
        names = np.sort([str(t) for t in error.targets_copy() if not t.is_separator()])
        equal = names[1:] == names[:-1]
        keep = np.ones(len(names), dtype=bool)
        keep[1:] &= ~equal
        keep[:-1] &= ~equal
        items.append((h.probability(error), frozenset(names[keep].tolist())))
    return h.model(items)


@fault("repeat 1 {\n    shift_detectors 1\n    repeat 1 {\n        error(0.125) D0\n    }\n}")
def sinks_shift_past_inner_loop(dem):
    """Sinks a loop's shifts to the end of its body, and rebases errors but not inner loops."""

    def sink(count, body):
        lines, pending = [], 0
        for item in body:
            if h.is_loop(item):
                lines.append(h.text(item))
            elif item.type == "error":
                lines.append(h.model([h.mechanism(item, pending)]))
            else:
                pending += h.shift(item)
        return h.loop(count, h.parse([*lines, f"shift_detectors {pending}"]))

    return h.rewrite_loops(dem, sink)


@fault("error(0.125) D0 L1")
def run_continues_into_observables(dem):
    """Run-length encodes a column, and extends a run by the next index whatever its kind."""

    def round_trip(p, names):
        runs = []
        for letter in "DL":
            for index in h.indices(names, letter):
                if runs and runs[-1][2] == index:
                    runs[-1][2] += 1
                else:
                    runs.append([letter, index, index + 1])
        decoded = (_names(letter, range(start, stop)) for letter, start, stop in runs)
        return [(p, frozenset().union(*decoded))]

    return h.rewrite_errors(dem, round_trip)
