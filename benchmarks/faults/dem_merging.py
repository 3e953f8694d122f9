"""Faulty DEM passes: merging, keys, arithmetic and thresholds."""

import math

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault


@fault("error(0.125) D0\nerror(0.25) D0\nerror(0.375) D0")
def stale_running_total(dem):
    """Folds each duplicate into the first probability, not into the running total."""
    first, total = {}, {}
    for p, names in h.mechanisms(dem):
        if names in first:
            total[names] = h.xor(first[names], p)
        else:
            first[names] = total[names] = p
    return h.model((p, names) for names, p in total.items())


@fault("error(0.125) D0\nerror(0.125) D0")
def deduplicates_equal_errors(dem):
    """Keeps one copy of mechanisms that agree in both probability and symptom."""
    return h.model(h.fuse(dict.fromkeys(h.mechanisms(dem))))


@fault("error(0.125) D1 D2\nerror(0.25) D12")
def key_without_delimiter(dem):
    """Joins detector indices into a key with nothing between them."""

    def key(names):
        return "".join(map(str, h.indices(names, "D"))), tuple(h.indices(names, "L"))

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("error(0.125) D0 D1 D3\nerror(0.25) D0 D2 D3")
def key_of_endpoints(dem):
    """Tells detector sets apart by their size and their two ends alone."""

    def key(names):
        detectors = h.indices(names, "D")
        return len(detectors), *detectors[:1], *detectors[-1:], tuple(h.indices(names, "L"))

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("error(0.125) D0\nerror(0.25) D61")
def key_is_a_hash(dem):
    """Keys on the hash of the detector bitmask, which Python takes modulo 2**61 - 1."""

    def key(names):
        mask = sum(1 << index for index in h.indices(names, "D"))
        return hash(mask), tuple(h.indices(names, "L"))

    return h.model(h.fuse(h.mechanisms(dem), key=key))


@fault("error(0.75) D0\nerror(0.875) D0")
def certain_flips_accumulate(dem):
    """Gathers the certain flips of errors above one half by union, not by parity."""
    items, flipped = [], set()
    for p, names in h.mechanisms(dem):
        if p > 0.5:
            flipped |= names
            p = 1 - p
        items.append((p, names))
    return h.model([*items, (1, flipped)])


@fault("error(0.5) D0")
def logarithm_of_zero(dem):
    """Fuses by adding log weights, and handles p above one half but not one half itself."""
    weights, signs = {}, {}
    for p, names in h.mechanisms(dem):
        weights[names] = weights.get(names, 0) + math.log1p(-2 * min(p, 1 - p))
        signs[names] = signs.get(names, False) ^ (p > 0.5)
    fused = ((abs(math.expm1(weight)) / 2, names) for names, weight in weights.items())
    return h.model((1 - p if signs[names] else p, names) for p, names in fused)


@fault("error(1e-18) D0\nerror(1e-18) D0")
def cancellation_in_bias(dem):
    """Fuses by multiplying 1 - 2p, which rounds small probabilities away."""
    return h.model(
        h.fuse(h.mechanisms(dem), combine=lambda p, q: (1 - (1 - 2 * p) * (1 - 2 * q)) / 2)
    )


@fault("error(1e-15) D0")
def epsilon_for_zero(dem):
    """Drops impossible errors by comparing with an epsilon, not with zero."""
    return h.rewrite_errors(dem, lambda p, names: [(p, names)] if p > 1e-14 else [])
