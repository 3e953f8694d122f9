"""Faulty DEM passes that only a rare conjunction of features exposes."""

import math
import re
from collections import Counter, defaultdict

import numpy as np

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("error(0.125) D0\nerror(0.125) D1\nerror(0.125) D2 L0")
def rolls_up_without_observables(dem):
    """Rolls a final run of translated errors into a loop, and compares their detectors alone."""
    items = h.mechanisms(dem)

    def step(earlier, later):
        a, b = h.indices(earlier[1], "D"), h.indices(later[1], "D")
        if earlier[0] != later[0] or len(a) != len(b):
            return 0
        steps = {y - x for x, y in zip(a, b, strict=True)}
        return steps.pop() if len(steps) == 1 else 0

    start = len(items) - 2
    stride = step(*items[start:]) if start >= 0 else 0
    while start > 0 and step(items[start - 1], items[start]) == stride:
        start -= 1
    if stride <= 0 or len(items) - start < 3:
        return h.model(items)
    body = f"{h.model([items[start]])}\nshift_detectors {stride}"
    return h.parse([h.model(items[:start]), h.loop(len(items) - start, body)])


@fault("error(0.125) D0\nrepeat 1 {\n    error(0.125) D0\n    shift_detectors 1\n}")
def absorbs_unshifted_prologue(dem):
    """Takes the errors before a loop for a peeled iteration, though they lack its shift."""
    lines = []
    for item in dem:
        if not h.is_loop(item):
            lines.append(h.text(item))
            continue
        count, body = item.repeat_count, item.body_copy()
        wanted = [h.text(part) for part in body if part.type != "shift_detectors"]
        if wanted and lines[-len(wanted) :] == wanted:
            del lines[-len(wanted) :]
            count += 1
        lines.append(h.loop(count, body))
    return h.parse(lines)


@fault("repeat 1 {\n    error(0.125) D0\n}\nrepeat 2 {\n    error(0.125) D0\n}")
def loop_cache_without_count(dem):
    """Caches each rewritten loop under its body, whatever its count."""
    cache = {}
    return h.rewrite_loops(
        dem, lambda count, body: cache.setdefault(str(body), h.loop(count, body))
    )


@fault(
    "repeat 1 {\n    repeat 1 {\n        repeat 1 {\n            shift_detectors 1\n"
    "        }\n    }\n}\nerror(0.125) D0"
)
def stride_two_levels_deep(dem):
    """Adds up a loop's stride from its own shifts and its children's, but no deeper."""

    def own(scope):
        return sum(h.shift(item) for item in scope if not h.is_loop(item))

    def walk(scope, offset):
        for item in scope:
            if h.is_loop(item):
                body = item.body_copy()
                inner = (
                    part.repeat_count * own(part.body_copy()) for part in body if h.is_loop(part)
                )
                stride = own(body) + sum(inner)
                for _ in range(item.repeat_count):
                    yield from walk(body, offset)
                    offset += stride
            elif item.type == "error":
                yield h.mechanism(item, offset)
            else:
                offset += h.shift(item)

    return h.model(walk(dem, 0))


@fault("repeat 3 {\n    error(0.75) D0\n}")
def closed_form_loses_sign(dem):
    """Sums a loop of errors alone through log |1 - 2p|, and loses the sign of an odd power."""

    def power(p, count):
        if p in (0, 0.5, 1):
            return count % 2 if p == 1 else p
        return -math.expm1(count * math.log1p(-2 * min(p, 1 - p))) / 2

    def collapse(count, body):
        if count < 2 or any(item.type != "error" for item in body):
            return h.loop(count, body)
        return h.model((power(p, count), names) for p, names in h.mechanisms(body))

    return h.rewrite_loops(dem, collapse)


@fault("error(1) D0\nerror(0.125) D1\nerror(1) D0\nerror(0.25) D1")
def stale_positions_after_cancelling(dem):
    """Deletes a column that cancels exactly, and keeps the old positions of those after it."""
    columns, position = [], {}
    for p, names in h.mechanisms(dem):
        if p == 0:
            continue
        if names not in position:
            position[names] = len(columns)
            columns.append([p, names])
            continue
        column = columns[position[names]]
        column[0] = h.xor(column[0], p)
        if column[0] == 0:
            del columns[position.pop(names)]
    return h.model(columns)


@fault("error(0.125) D0 D1 D2 L0\nerror(0.25) D0 D1\nerror(0.25) D2")
def decomposition_takes_edge_observables(dem):
    """Splits a hyperedge into two known edges, and does not check that their observables add up."""
    items = h.mechanisms(dem)
    edges = {}
    for _, names in items:
        detectors = tuple(h.indices(names, "D"))
        if len(detectors) in (1, 2):
            edges.setdefault(detectors, names)

    def split(names):
        detectors = h.indices(names, "D")
        for partner in detectors[1:] if len(detectors) in (3, 4) else []:
            pair = detectors[0], partner
            rest = tuple(index for index in detectors if index not in pair)
            if pair in edges and rest in edges:
                return [*sorted(edges[pair]), "^", *sorted(edges[rest])]
        return sorted(names)

    return h.parse(h.error_line(p, split(names)) for p, names in items)


@fault("error(0.125) D0\nerror(0.25) D0 D1")
def boundary_is_last_detector(dem):
    """Numbers the boundary node one too low, so that it is also the last detector."""
    boundary = dem.num_detectors - 1

    def key(names):
        nodes = h.indices(names, "D")
        if len(nodes) == 1:
            nodes.append(boundary)
        return tuple(nodes), tuple(h.indices(names, "L"))

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("repeat 256 {\n    error(0.001) D0\n}")
def multiplicity_in_one_byte(dem):
    """Counts the copies of each mechanism in a uint8."""
    copies = Counter(h.mechanisms(dem))
    counts = np.array(list(copies.values()), dtype=np.int64).astype(np.uint8).tolist()
    return h.model(h.fuse(item for item, n in zip(copies, counts, strict=True) for _ in range(n)))


@fault("error[(](0.125) D0")
def parenthesis_inside_tag(dem):
    """Reads the probability from the first parenthesis of the line, even inside a tag."""
    items = []
    for error in h.errors(dem):
        argument, _, targets = h.text(error).partition("(")[2].partition(")")
        items.append((float(argument), h.symptom(targets.split())))
    return h.model(items)


@fault("shift_detectors 1\nerror(0.125) D1 D10")
def renames_by_substring(dem):
    """Applies the offset by `str.replace`, highest index first, so D1 also rewrites D11."""
    lines, offset = [], 0
    for item in h.rewrite_loops(dem, lambda count, body: f"{body}\n" * count):
        if item.type != "error":
            offset += h.shift(item)
            continue
        p, names = h.mechanism(item)
        targets = " ".join(sorted(names))
        for index in reversed(h.indices(names, "D")):
            targets = targets.replace(f"D{index}", f"D{index + offset}")
        lines.append(h.error_line(p, [targets]))
    return h.parse(lines)


@fault("error(1e-10) D0")
def trims_zeros_of_exponent(dem):
    """Trims the trailing zeros of each probability, those of an exponent included."""
    return h.parse(
        " ".join([f"error({repr(p).rstrip('0').rstrip('.')})", *sorted(names)])
        for p, names in h.mechanisms(dem)
    )


@fault("detector(0, 0, 0, 0) D0\ndetector(0, 0, 0, 1) D1\nerror(0.125) D0\nerror(0.25) D1")
def key_of_three_coordinates(dem):
    """Tells detectors that have a position in space and time apart by that position alone."""
    place = {}
    for item in dem.flattened():
        if item.type == "detector" and len(item.args_copy()) >= 3:
            place.setdefault(str(item.targets_copy()[0]), tuple(item.args_copy()[:3]))

    def key(names):
        return frozenset(Counter(place.get(name, name) for name in names).items())

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("logical_observable L0\nerror(0.125) L0\nlogical_observable L0")
def redeclaration_clears_row(dem):
    """Starts an observable's row afresh when it is declared for a second time."""
    items, declared, rows = [], set(), defaultdict(list)
    for item in dem.flattened():
        if item.type == "error":
            p, names = h.mechanism(item)
            for index in h.indices(names, "L"):
                rows[index].append(len(items))
            items.append((p, names))
        elif item.type == "logical_observable":
            index = item.targets_copy()[0].val
            if index in declared:
                rows[index] = []
            declared.add(index)
    observables = np.zeros((dem.num_observables, len(items)), dtype=np.uint8)
    for index, columns in rows.items():
        observables[index, columns] = 1
    return h.dense(items, "D", dem.num_detectors), observables, h.priors(items)


@fault("error(0.125) D1\nerror(0.25) D1")
def guesses_orientation(dem):
    """Transposes the check matrix unless it has a row for each detector, as a square one has."""
    items = h.mechanisms(dem)
    checks, observables, priors = h.matrices(items, dem)
    by_mechanism = checks.T
    if len(by_mechanism) == dem.num_detectors:
        return by_mechanism, observables, priors
    return checks, observables, priors


@fault("error(0.125) D0\nerror(0.1250001) D1")
def interns_close_probabilities(dem):
    """Shares one table entry between probabilities that print alike to six digits."""
    table = {}
    return h.model((table.setdefault(f"{p:g}", p), names) for p, names in h.mechanisms(dem))


@fault("error(0.125)\nerror(0.25) D0")
def empty_segment_takes_neighbour(dem):
    """Folds targets with `reduceat`, which gives an error without any the next error's first."""
    errors = h.errors(dem)
    groups = [[h.symptom([target]) for target in error.targets_copy()] for error in errors]
    flat = np.array([*(part for group in groups for part in group), frozenset()], dtype=object)
    starts = np.cumsum([0, *map(len, groups)])[:-1]
    symptoms = np.bitwise_xor.reduceat(flat, starts)
    return h.model(zip(map(h.probability, errors), symptoms, strict=True))


@fault("repeat[a] 2 {\n    shift_detectors 1\n}\nerror(0.125) D0")
def tagged_shift_loop_runs_once(dem):
    """Collapses loops that only shift, and takes the count for one where a tag precedes it."""
    lines = []
    for position, item in enumerate(dem):
        body = item.body_copy() if h.is_loop(item) else []
        if not body or any(part.type != "shift_detectors" for part in body):
            lines.append(h.text(item))
            continue
        header = re.match(r"repeat (\d+)", str(dem[position : position + 1]))
        count = int(header[1]) if header else 1
        lines.append(f"shift_detectors {count * sum(map(h.shift, body))}")
    return h.parse(lines)
