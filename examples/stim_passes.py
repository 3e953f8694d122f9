"""Stim's own passes, as targets. A method that takes no options needs no adapter at all:
`stim:Circuit.decomposed` and `stim:DetectorErrorModel.flattened` work as they are.
"""


def rounded(model):
    return model.rounded(12)


def extract(circuit):
    return circuit.detector_error_model(approximate_disjoint_errors=True)


def extract_flat(circuit):
    return circuit.detector_error_model(approximate_disjoint_errors=True, flatten_loops=True)
