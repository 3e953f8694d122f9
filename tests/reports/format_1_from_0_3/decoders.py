"""The target of the stored report beside this file."""

import numpy as np


def first_error(dem, detection_events):
    """It blames each shot on the first error with those detectors, however unlikely that is."""
    predictions = np.zeros((len(detection_events), dem.num_observables), dtype=bool)
    errors = [line.targets_copy() for line in dem.flattened() if line.type == "error"]
    for row, events in enumerate(detection_events):
        for targets in errors:
            if {t.val for t in targets if t.is_relative_detector_id()} == set(events.nonzero()[0]):
                predictions[row, [t.val for t in targets if t.is_logical_observable_id()]] = True
                break
    return predictions
