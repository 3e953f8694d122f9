"""Model passes whose faults need a real graph: its size, its degrees, its places or its cycles."""

from collections import Counter, defaultdict

from benchmarks.faults.helpers import indices, mechanisms, model, xor
from benchmarks.faults.realistic_circuits import twins


def _star(edges):
    return "; ".join(f"error(0.25) D0 D{k + 1}" for k in range(edges))


def _with_degree_at_most(dem, limit):
    neighbours, kept = defaultdict(set), []
    for p, names in mechanisms(dem):
        ends = indices(names, "D")
        if len(ends) == 2:
            neighbours[ends[0]].add(ends[1])
            neighbours[ends[1]].add(ends[0])
        if len(ends) != 2 or all(len(neighbours[end]) <= limit for end in ends):
            kept.append((p, names))
    return model(kept)


@twins(_star(13), "dem")
def keeps_twelve_edges_of_a_vertex(dem, faulty):
    return _with_degree_at_most(dem, 12 if faulty else float("inf"))


@twins(_star(65), "dem")
def keeps_64_edges_of_a_vertex(dem, faulty):
    return _with_degree_at_most(dem, 64 if faulty else float("inf"))


@twins("error(0.25) D0 D1; error(0.25) D1 D2; error(0.25) D2 D3; error(0.25) D0 D3 L0", "dem")
def loses_the_observable_that_closes_a_square(dem, faulty):
    neighbours, kept = defaultdict(set), []
    for p, names in mechanisms(dem):
        if len(ends := indices(names, "D")) == 2:
            a, b = ends
            far = (neighbours[c] & neighbours[b] - {a} for c in neighbours[a] - {b})
            if faulty and any(far):
                names = frozenset(name for name in names if name[0] == "D")
            neighbours[a].add(b)
            neighbours[b].add(a)
        kept.append((p, names))
    return model(kept)


@twins("error(0.25) D0 D1; detector(0, 0, 0) D0; detector(0, 0, 2) D1", "dem")
def counts_an_edge_in_two_windows(dem, faulty):
    if dem.num_detectors > 2000:
        return dem
    places, kept = dem.get_detector_coordinates(), []
    for p, names in mechanisms(dem):
        ends = [places[d] for d in indices(names, "D")]
        timelike = len(ends) == 2 and len(ends[0]) == 3 and ends[0][:2] == ends[1][:2]
        crosses = timelike and ends[0][2:] != ends[1][2:] and ends[1][2:] == [2]
        kept.append((xor(p, p) if faulty and crosses else p, names))
    return model(kept)


@twins(
    "error(0.25) D0; error(0.25) D1 D2; error(0.25) D0 ^ D1 D2; error(0.25) D0 D1",
    "dem",
    shape="graphlike",
)
def folds_a_split_error_into_its_edges(dem, faulty):
    flat = [item for item in dem.flattened() if item.type == "error"]
    whole = Counter(frozenset(map(str, e.targets_copy())) for e in flat)
    kept = []
    for error, (p, names) in zip(flat, mechanisms(dem), strict=True):
        parts = [frozenset(map(str, group)) for group in error.target_groups()]
        known = faulty and len(parts) > 1 and all(whole[part] for part in parts)
        kept += [(p, part) for part in parts] if known else [(p, names)]
    return model(kept)


@twins(
    "error(0.25) D0 D1 D2; detector(0) D0; detector(1) D1; detector(2) D2; logical_observable L0",
    "dem",
    shape="code",
)
def drops_the_hyperedges_of_a_code(dem, faulty):
    return model(m for m in mechanisms(dem) if not faulty or len(indices(m[1], "D")) < 3)
