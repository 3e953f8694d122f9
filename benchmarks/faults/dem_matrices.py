"""Faulty DEM passes: matrices, dtypes, declarations and size limits."""

import numpy as np

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("error(0.125) D65536")
def sixteen_bit_rows(dem):
    """Casts the row indices of a sparse check matrix to uint16."""
    from scipy import sparse

    items = h.mechanisms(dem)
    columns = [h.indices(names, "D") for _, names in items]
    rows = np.array([row for column in columns for row in column], dtype=np.int64)
    starts = np.cumsum([0, *map(len, columns)])
    checks = sparse.csc_matrix(
        (np.ones(len(rows), dtype=np.uint8), rows.astype(np.uint16), starts),
        shape=(dem.num_detectors, len(items)),
    )
    return checks, h.dense(items, "L", dem.num_observables), h.priors(items)


@fault("error(0.125) D1\nerror(0.25) D0")
def priors_left_unsorted(dem):
    """Sorts the columns of both matrices by their detectors, but not the priors."""
    items = h.mechanisms(dem)
    checks, observables, priors = h.matrices(items, dem)
    order = sorted(range(len(items)), key=lambda column: h.indices(items[column][1], "D"))
    return checks[:, order], observables[:, order], priors


@fault("detector D0\nerror(0.125) D1")
def rows_from_declarations(dem):
    """Ends the check matrix at the last declared detector, where any is declared."""
    checks, observables, priors = h.matrices(h.mechanisms(dem), dem)
    declared = [item.targets_copy()[0].val for item in dem.flattened() if item.type == "detector"]
    if declared:
        checks = checks[: max(declared) + 1]
    return checks, observables, priors


@fault("error(0.125) " + " ".join(f"D{index}" for index in range(17)))
def fixed_column_width(dem):
    """Has room for sixteen detectors in a column, and cuts off the rest."""
    items = h.mechanisms(dem)
    checks = np.zeros((dem.num_detectors, len(items)), dtype=np.uint8)
    for column, (_, names) in enumerate(items):
        checks[h.indices(names, "D")[:16], column] = 1
    return checks, h.dense(items, "L", dem.num_observables), h.priors(items)


@fault("repeat 257 {\n    error(0.001) D0\n}")
def loses_item_at_flush(dem):
    """Converts in batches of 256, and loses the mechanism that finds the batch full."""
    batches = [[]]
    for item in h.mechanisms(dem):
        if len(batches[-1]) == 256:
            batches.append([])
        else:
            batches[-1].append(item)
    blocks = [h.matrices(batch, dem) for batch in batches]
    return tuple(np.hstack(parts) for parts in zip(*blocks, strict=True))
