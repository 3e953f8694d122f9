"""A slow and obvious model of the truth, built on Stim's reader and on nothing of ours."""

from collections import defaultdict
from fractions import Fraction

import stim


def mechanisms(model):
    for instruction in stim.DetectorErrorModel(str(model)).flattened():
        if instruction.type == "error":
            flipped = frozenset()
            for target in instruction.targets_copy():
                if not target.is_separator():
                    flipped ^= {str(target)}
            yield instruction.args_copy()[0], flipped


def distribution(model):
    chances = {frozenset(): Fraction(1)}
    for p, flipped in mechanisms(model):
        after = defaultdict(Fraction)
        for fired, chance in chances.items():
            after[fired] += chance * (1 - Fraction(p))
            after[fired ^ flipped] += chance * Fraction(p)
        chances = {fired: chance for fired, chance in after.items() if chance}
    return chances


def fused(model):
    found = defaultdict(float)
    for p, flipped in mechanisms(model):
        found[flipped] = found[flipped] * (1 - p) + p * (1 - found[flipped])
    return {flipped: p for flipped, p in found.items() if flipped and p}


def text_of(errors):
    return "".join(f"error({p!r}) {' '.join(sorted(flipped))}\n" for flipped, p in errors)


def odd_chance(model, targets):
    bias = 1
    for p, flipped in mechanisms(model):
        bias *= 1 - 2 * p if len(flipped & set(targets)) % 2 else 1
    return (1 - bias) / 2


def random_model(random, probabilities, depth=2, counts=(0, 1, 2, 2, 3), shifts=(0, 1, 1, 2)):
    lines = []
    for _ in range(random.randint(1, 3)):
        roll = random.random()
        if depth and roll < 0.4:
            body = random_model(random, probabilities, depth - 1, counts, shifts)
            shift = f"shift_detectors {random.choice(shifts)}"
            lines.append(f"repeat {random.choice(counts)} {{\n{body}\n{shift}\n}}")
        elif roll > 0.92:
            lines.append("shift_detectors 1")
        else:
            targets = random.choices(["D0", "D0", "D1", "D2", "L0"], k=random.randint(1, 3))
            lines.append(f"error({random.choice(probabilities)!r}) {' '.join(targets)}")
    return "\n".join(lines)
