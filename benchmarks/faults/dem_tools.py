"""Faulty DEM passes of the sort found in window cutters, graph builders and serialisers."""

import re
from collections import defaultdict
from functools import reduce
from itertools import groupby

import numpy as np

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


def _names(detectors, observables):
    return frozenset([*(f"D{i}" for i in detectors), *(f"L{i}" for i in observables)])


def _components(error):
    """The lists of targets between the separators of an error."""
    runs = groupby(error.targets_copy(), lambda target: target.is_separator())
    return [list(run) for separator, run in runs if not separator]


def _rewrite_scopes(dem, rule):
    """Replace the items of each scope, innermost first, by the lines `rule(scope)`."""
    return h.parse(rule(h.rewrite_loops(dem, lambda n, body: h.loop(n, h.parse(rule(body))))))


@fault("error(0.125) D0 D2\nshift_detectors 1")
def window_buffer_of_one_round(dem):
    """Cuts windows of a round and a buffer round, and clips errors that reach any further."""
    strides = (
        sum(map(h.shift, item.body_copy())) if h.is_loop(item) else h.shift(item) for item in dem
    )
    width = max(strides, default=0)
    if not width:
        return dem
    windows = defaultdict(list)
    for p, names in h.mechanisms(dem):
        detectors = h.indices(names, "D")
        start = min(detectors, default=0) // width * width
        inside = [index for index in detectors if index < start + 2 * width]
        windows[start].append((p, _names(inside, h.indices(names, "L"))))
    return h.model(item for start in sorted(windows) for item in windows[start])


@fault("error(0.125) D0 ^ L0")
def component_without_endpoints(dem):
    """Makes an edge of each component of a decomposed error, and skips one with no detector."""
    items = []
    for error in h.errors(dem):
        edges = _components(error)
        if len(edges) > 1:
            edges = [e for e in edges if any(t.is_relative_detector_id() for t in e)]
        items.append((h.probability(error), h.symptom(t for edge in edges for t in edge)))
    return h.matrices(items, dem)


@fault("shift_detectors 1\nshift_detectors 2\nerror(0.125) D0")
def folds_rounds_of_unequal_stride(dem):
    """Folds equal rounds into a loop, and does not compare the shifts that end them."""
    rounds, body = [], []
    for item in dem:
        if item.type == "shift_detectors":
            rounds.append((body, h.text(item)))
            body = []
        else:
            body.append(h.text(item))
    lines = []
    for shared, run in groupby(rounds, lambda entry: entry[0]):
        shifts = [shift for _, shift in run]
        first = h.parse([*shared, shifts[0]])
        lines.append(h.loop(len(shifts), first) if len(shifts) > 1 else first)
    return h.parse(lines + body)


@fault("error(0.125) D128")
def varint_stops_a_byte_early(dem):
    """Writes indices as varints, and continues only above 128, not at it."""

    def write(values):
        for value in values:
            while value > 0x80:
                yield value & 0x7F | 0x80
                value >>= 7
            yield value

    def read(data):
        value = place = 0
        for byte in data:
            value |= (byte & 0x7F) << place
            place += 7
            if not byte & 0x80:
                yield value
                value = place = 0

    def round_trip(p, names):
        fields = [bytes(write(h.indices(names, letter))) for letter in "DL"]
        return [(p, _names(*map(read, fields)))]

    return h.rewrite_errors(dem, round_trip)


@fault("error(0.125) " + " ".join(f"D{i}" for i in [*range(12), 10000]))
def printed_array_wraps(dem):
    """Prints a column's detectors as a NumPy array and reads one line back, though it may wrap."""

    def round_trip(p, names):
        record = str(np.array(h.indices(names, "D"), dtype=np.int64))
        detectors = record.splitlines()[0].strip("[]").split()
        return [(p, _names(detectors, h.indices(names, "L")))]

    return h.rewrite_errors(dem, round_trip)


@fault("error(0.125) D0\nerror(0.125) D0 L0\nerror(0.125) D0")
def groups_by_finer_key_than_sort(dem):
    """Sorts by detectors but groups by symptom, so a later group overwrites its earlier half."""
    items = sorted(h.mechanisms(dem), key=lambda item: h.indices(item[1], "D"))
    columns = {
        names: reduce(h.xor, (p for p, _ in run))
        for names, run in groupby(items, lambda item: item[1])
    }
    return h.matrices([(p, names) for names, p in columns.items()], dem)


@fault("error(0.125) D1 D2\nerror(0.125) D0 D1")
def clusters_from_parents_not_roots(dem):
    """Splits a model by union-find, and tests membership on a node's parent, not its root."""
    items = h.mechanisms(dem)
    parent = {}

    def find(node):
        if parent.setdefault(node, node) != node:
            path = [node]
            while parent[path[-1]] != path[-1]:
                path.append(parent[path[-1]])
            parent.update(dict.fromkeys(path, path[-1]))
        return parent[node]

    for _, names in items:
        roots = {find(index) for index in h.indices(names, "D")}
        parent.update(dict.fromkeys(roots, min(roots, default=0)))
    clusters = defaultdict(list)
    for p, names in items:
        detectors = h.indices(names, "D")
        label = find(detectors[0]) if detectors else None
        rows = [index for index in detectors if parent[index] == label]
        clusters[label].append((p, _names(rows, h.indices(names, "L"))))
    return h.model(item for cluster in clusters.values() for item in cluster)


@fault("error[D1](0.125) D0")
def targets_found_inside_tag(dem):
    """Searches the whole line for targets, so a tag that names one flips it."""
    items = [
        (h.probability(error), h.symptom(re.findall(r"\b[DL]\d+\b", h.text(error))))
        for error in h.errors(dem)
    ]
    return h.model(items)


@fault("repeat 7 {\n    error(0.125) D0\n    shift_detectors 1\n}")
def doubling_forgets_earlier_blocks(dem):
    """Unrolls by doubling, and places each block after the last one's length, not the total."""

    def moved(items, offset):
        return [
            (p, _names((i + offset for i in h.indices(names, "D")), h.indices(names, "L")))
            for p, names in items
        ]

    def unroll(scope):
        items, offset = [], 0
        for item in scope:
            if h.is_loop(item):
                block, span = unroll(item.body_copy())
                count, start = item.repeat_count, 0
                while count:
                    if count & 1:
                        items += moved(block, offset + start)
                        start = span
                    count >>= 1
                    if count:
                        block, span = block + moved(block, span), 2 * span
            elif item.type == "error":
                items.append(h.mechanism(item, offset))
            offset += h.shift(item)
        return items, offset

    return dem if h.unrolled_size(dem) > h.UNROLL_LIMIT else h.model(unroll(dem)[0])


@fault("error(0.125) D0\nrepeat 1 {\n    shift_detectors 1\n}\nerror(0.125) D0")
def fuses_across_shifting_loop(dem):
    """Fuses duplicates up to the next shift, and takes a loop without errors for inert."""

    def fuse(scope):
        entries, seen = [], {}
        for item in scope:
            if item.type == "error":
                p, names = h.mechanism(item)
                if names not in seen:
                    seen[names] = [0.0, sorted(names)]
                    entries.append(seen[names])
                seen[names][0] = h.xor(seen[names][0], p)
                continue
            if item.type == "shift_detectors" or (h.is_loop(item) and item.body_copy().num_errors):
                seen = {}
            entries.append(h.text(item))
        return [entry if isinstance(entry, str) else h.error_line(*entry) for entry in entries]

    return _rewrite_scopes(dem, fuse)


@fault("error(0.125) L10")
def name_width_from_detectors(dem):
    """Holds names in strings as wide as the last detector's, which cuts a longer observable's."""
    dtype = f"U{len(f'D{max(dem.num_detectors - 1, 0)}')}"
    return h.parse(
        h.error_line(p, np.array(sorted(names), dtype=dtype)) for p, names in h.mechanisms(dem)
    )


@fault("error(0.125) D1 D0 ^ D0")
def merge_walk_on_unsorted_components(dem):
    """Cancels components against each other by a merge walk, though they may not be sorted."""

    def difference(left, right):
        kept, i, j = [], 0, 0
        while i < len(left) and j < len(right):
            if left[i] == right[j]:
                i, j = i + 1, j + 1
            elif left[i] < right[j]:
                kept.append(left[i])
                i += 1
            else:
                kept.append(right[j])
                j += 1
        return kept + left[i:] + right[j:]

    def keys(component):
        odd, written = h.symptom(component), dict.fromkeys(map(str, component))
        return [(name[0], int(name[1:])) for name in written if name in odd]

    items = []
    for error in h.errors(dem):
        column = reduce(difference, map(keys, _components(error)), [])
        items.append((h.probability(error), frozenset(f"{kind}{i}" for kind, i in column)))
    return h.matrices(items, dem)


@fault("detector(0) D0\ndetector(0, 0) D1")
def coordinates_as_rectangle(dem):
    """Orders errors by a table of coordinates, and raises if their numbers of axes differ."""
    declared = [item for item in dem.flattened() if item.type == "detector" and item.args_copy()]
    table = np.array([item.args_copy() for item in declared], dtype=np.float64)
    times = {
        str(item.targets_copy()[0]): row[-1] for item, row in zip(declared, table, strict=True)
    }

    def earliest(item):
        return min((times[name] for name in item[1] if name in times), default=0.0)

    return h.model(sorted(h.mechanisms(dem), key=earliest))


@fault("repeat 2 {\n    error(0.125) D0\n}\nrepeat 2 {\n    shift_detectors 1\n}")
def jams_still_loop_into_moving_one(dem):
    """Jams equally long loops if the first does not shift, though the second may move it."""

    def jam(scope):
        lines, still = [], None
        for item in scope:
            if not h.is_loop(item):
                lines.append(h.text(item))
                still = None
                continue
            count, body = item.repeat_count, item.body_copy()
            if still is not None and still[0] == count:
                lines.pop()
                body = still[1] + body
            lines.append(h.loop(count, body))
            still = None if h.shift(item) else (count, body)
        return lines

    return _rewrite_scopes(dem, jam)
