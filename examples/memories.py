"""A source for `--inputs`: the circuits that one library writes, and no others."""

import stim


def memories():
    for task in ("repetition_code:memory", "surface_code:rotated_memory_x"):
        for rounds in (1, 2, 5):
            yield stim.Circuit.generated(
                task, distance=3, rounds=rounds, after_clifford_depolarization=0.001
            )
