"""Two passes that merge errors on the same targets. One of them is right."""

import stim


def faulty(model):
    """Adds probabilities, which forgets that two faults cancel."""
    return _merged(model, lambda p, q: min(p + q, 1))


def correct(model):
    return _merged(model, lambda p, q: p * (1 - q) + q * (1 - p))


def _merged(model, combine):
    merged = {}
    for instruction in model.flattened():
        if instruction.type == "error":
            flipped = set()
            for target in instruction.targets_copy():
                if not target.is_separator():
                    flipped ^= {str(target)}
            key = " ".join(sorted(flipped))
            merged[key] = combine(merged.get(key, 0), instruction.args_copy()[0])
    return stim.DetectorErrorModel("".join(f"error({p!r}) {key}\n" for key, p in merged.items()))
