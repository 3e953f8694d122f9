"""Circuits that are large in one way."""

import stim

from demfuzz.strategies.circuit import CIRCUIT
from demfuzz.strategies.circuit.shapes.stretched import stretched
from demfuzz.strategies.dice import Dice
from demfuzz.terms.text.syntax import render


def test_channels_of_several_cases_come_under_many_detectors():
    def is_watched(seed):
        program = stretched(Dice(seed), CIRCUIT.allowed((), ())) or ()
        kept = tuple(s for s in program if s.name not in ("X_ERROR", "Y_ERROR", "Z_ERROR"))
        if not any(s.name.startswith("DEPOLARIZE") for s in kept):
            return False
        model = stim.Circuit(render(kept)).detector_error_model(approximate_disjoint_errors=True)
        return any(len(error.targets_copy()) > 16 for error in model.flattened())

    assert sum(map(is_watched, range(150))) >= 3
