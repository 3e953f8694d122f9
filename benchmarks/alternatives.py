"""What people use instead of `demfuzz check`. As a script: METHOD A.dem B.dem, exit 0 if equal."""

import math
import sys

import stim


def parse_only(a, b):
    return True


def approx_equals(a, b):
    return a.flattened().approx_equals(b.flattened(), atol=1e-12)


def fused(model):
    found = {}
    for instruction in model.flattened():
        if instruction.type == "error":
            flipped = set()
            for target in instruction.targets_copy():
                if not target.is_separator():
                    flipped ^= {target.val if target.is_relative_detector_id() else ~target.val}
            key, p = tuple(sorted(flipped)), instruction.args_copy()[0]
            q = found.get(key, 0)
            found[key] = p * (1 - q) + q * (1 - p)
    return {key: p for key, p in found.items() if key and p}


def flatten_and_dict(a, b):
    in_a, in_b = fused(a), fused(b)
    return in_a.keys() == in_b.keys() and all(math.isclose(p, in_b[k]) for k, p in in_a.items())


def monte_carlo(a, b, shots=10_000):
    """Whether every detector's firing rate agrees to within five standard errors."""
    import numpy as np

    width = max(a.num_detectors, b.num_detectors)
    rates = [
        np.pad(
            model.compile_sampler(seed=seed).sample(shots)[0].mean(axis=0),
            (0, width - model.num_detectors),
        )
        for seed, model in enumerate((a, b))
    ]
    error = np.sqrt((rates[0] + rates[1]) / shots)
    return bool((np.abs(rates[0] - rates[1]) <= 5 * error).all())


if __name__ == "__main__":
    method, *paths = sys.argv[1:]
    sys.exit(not globals()[method](*map(stim.DetectorErrorModel.from_file, paths)))
