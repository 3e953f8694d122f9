"""The tutorial's pass, which rewrites CX for a machine with only CZ; before and after its fix."""

import stim


def faulty(circuit):
    result = stim.Circuit()
    for op in circuit.flattened():
        if op.name == "CX":
            targets = op.targets_copy()
            result.append("H", targets[1::2])
            result.append("CZ", targets)
            result.append("H", targets[1::2])
        else:
            result.append(op)
    return result


def correct(circuit):
    result = stim.Circuit()
    for op in circuit.flattened():
        if op.name == "CX":
            for control, target in op.target_groups():
                result.append("H", [target])
                result.append("CZ", [control, target])
                result.append("H", [target])
        else:
            result.append(op)
    return result
