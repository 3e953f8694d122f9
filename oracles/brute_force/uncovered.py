"""Random readouts and uncovered parities of a tiny circuit, from the list of all its outcomes."""

from __future__ import annotations

import stim

from .branching import enumerated


def fixed_and_declared(circuit: stim.Circuit) -> tuple[set[int], dict[str, int]]:
    """Every parity of results that never changes, and each readout's, as masks; or OverBudget."""
    first, *others = enumerated(circuit.without_noise())[0]
    fixed = {
        mask
        for mask in range(1 << circuit.num_measurements)
        if all((mask & (first ^ other)).bit_count() % 2 == 0 for other in others)
    }
    declared: dict[str, int] = {}
    made = detectors = 0
    for line in circuit.flattened():
        made += line.num_measurements
        if line.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            is_detector = line.name == "DETECTOR"
            name = f"D{detectors}" if is_detector else f"L{int(line.gate_args_copy()[0])}"
            detectors += is_detector
            declared.setdefault(name, 0)
            for target in line.targets_copy():
                declared[name] ^= 1 << made + target.value
    return fixed, declared
