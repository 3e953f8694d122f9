"""An annotator as a target for `--match basis`. The given detectors are the answer, so they go."""

import stim


def annotate(circuit: stim.Circuit) -> stim.Circuit:
    bare = stim.Circuit()
    for op in circuit.flattened():
        if op.name != "DETECTOR":
            bare.append(op)
    return bare + bare.missing_detectors()  # new in Stim 1.16
