"""Model passes whose fault lies behind a size, a tag or a number that only their source names.

Each has a correct twin that takes the same branches.
"""

import re

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import correct, fault

BATCH = 3 * 1024
WINDOW = 750
MOST_EDGES = 192
BOUNDARY_NODE = 7777
MEASUREMENT_PLANE = 37.5
ERASURE_PRIOR = 0.3141
_SCALE_TAG = re.compile(r"copies=(\d+)")


def _rounds(count):
    return f"repeat {count} {{\nerror(0.25) D0\nshift_detectors 1\n}}"


def _in_batches(dem, batches):
    items = h.mechanisms(dem)
    if len(items) <= BATCH:
        return h.model(items)
    return h.model(m for k in range(batches(len(items))) for m in items[k * BATCH :][:BATCH])


@fault(_rounds(BATCH + 1))
def loses_the_last_batch(dem):
    """Writes errors out in batches, and rounds the number of batches down."""
    return _in_batches(dem, lambda count: count // BATCH)


@correct()
def keeps_the_last_batch(dem):
    return _in_batches(dem, lambda count: -(-count // BATCH))


def _in_windows(dem, rest):
    def cut(count, body):
        if count <= WINDOW or count % WINDOW > 1:
            return h.loop(count, body)
        windows = h.loop(count // WINDOW, h.loop(WINDOW, body))
        return f"{windows}\n{h.loop(rest(count), body)}"

    return h.rewrite_loops(dem, cut)


@fault(f"repeat {WINDOW + 1} {{\nerror(0.001) D0\n}}")
def drops_a_round_after_a_window(dem):
    """Cuts a long loop into decoding windows, and forgets a single round that is left over."""
    return _in_windows(dem, lambda count: 0)


@correct()
def keeps_a_round_after_a_window(dem):
    return _in_windows(dem, lambda count: count % WINDOW)


def _by_vertex(dem, spills):
    edges, others = {}, []
    for p, names in h.fuse(h.mechanisms(dem)):
        detectors = h.indices(names, "D")
        slots = edges.setdefault(detectors[0], []) if len(detectors) == 2 else others
        if slots is others or len(slots) < MOST_EDGES:
            slots.append((p, names))
        elif spills:
            others.append((p, names))
    return h.model([*others, *(edge for slots in edges.values() for edge in slots)])


@fault("\n".join(f"error(0.25) D0 D{k + 1}" for k in range(MOST_EDGES + 1)))
def overflows_an_adjacency_list(dem):
    """Keeps each vertex's edges in an array of fixed size, and drops those that do not fit."""
    return _by_vertex(dem, spills=False)


@correct()
def spills_an_adjacency_list(dem):
    return _by_vertex(dem, spills=True)


def _through_a_boundary_node(dem, node):
    def there_and_back(p, names):
        padded = names | {f"D{node}"} if len(h.indices(names, "D")) == 1 else names
        return p, padded - {f"D{node}"}

    return h.model(there_and_back(*mechanism) for mechanism in h.mechanisms(dem))


@fault(f"error(0.25) D{BOUNDARY_NODE}")
def boundary_node_collides(dem):
    """Stands a fixed index in for the boundary, which a real detector may have too."""
    return _through_a_boundary_node(dem, BOUNDARY_NODE)


@correct()
def boundary_node_is_fresh(dem):
    return _through_a_boundary_node(dem, max(BOUNDARY_NODE, dem.num_detectors))


def _split_by_tag(dem, share):
    items = []
    for error in h.errors(dem):
        p, names = h.mechanism(error)
        found = _SCALE_TAG.fullmatch(error.tag)
        if found and int(found[1]) == 2 and 1e-3 < p < 0.4:
            items += [(share(p), names)] * 2
        else:
            items.append((p, names))
    return h.model(items)


@fault("error[copies=2](0.25) D0")
def splits_a_tagged_error_linearly(dem):
    """Splits an error that is tagged as two copies, and gives each half of the probability."""
    return _split_by_tag(dem, lambda p: p / 2)


@correct()
def splits_a_tagged_error(dem):
    return _split_by_tag(dem, lambda p: (1 - (1 - 2 * p) ** 0.5) / 2)


def _with_plane_last(dem, keeps):
    places = {}
    for item in dem.flattened():
        if item.type == "detector":
            places[str(item.targets_copy()[0])] = item.args_copy()
    on_plane = {name for name, place in places.items() if place[1:2] == [MEASUREMENT_PLANE]}
    first, last = [], []
    for p, names in h.mechanisms(dem):
        if names & on_plane:
            last.append((p, names if keeps else names - on_plane))
        else:
            first.append((p, names))
    return h.model(first + last)


@fault(f"detector(0, {MEASUREMENT_PLANE}) D0\nerror(0.25) D0")
def strips_detectors_on_a_plane(dem):
    """Moves the errors at one coordinate to the end, and loses their detectors there."""
    return _with_plane_last(dem, keeps=False)


@correct()
def keeps_detectors_on_a_plane(dem):
    return _with_plane_last(dem, keeps=True)


def _marking_erasures(dem, restored):
    marked = [(None if p == ERASURE_PRIOR else p, names) for p, names in h.mechanisms(dem)]
    return h.model((restored if p is None else p, names) for p, names in marked)


@fault(f"error({ERASURE_PRIOR}) D0")
def takes_a_prior_for_a_marker(dem):
    """Uses one probability to mark erasures, and turns a real error with it into a coin."""
    return _marking_erasures(dem, 0.5)


@correct()
def restores_a_marker(dem):
    return _marking_erasures(dem, ERASURE_PRIOR)
