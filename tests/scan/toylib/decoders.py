import numpy as np
import stim


def _decoded(dem, shots):
    """Each shot is put down to the likeliest effect that has just its detectors, if any."""
    effects = {}
    for line in dem.flattened():
        if line.type == "error":
            flips = set()
            for target in line.targets_copy():
                flips ^= set() if target.is_separator() else {str(target)}
            p, q = line.args_copy()[0], effects.get(frozenset(flips), 0)
            effects[frozenset(flips)] = p + q - 2 * p * q
    table = {}
    for flips in sorted(effects, key=effects.get):
        detectors = frozenset(int(flip[1:]) for flip in flips if flip[0] == "D")
        table[detectors] = [int(flip[1:]) for flip in flips if flip[0] == "L"]
    answers = np.zeros((len(shots), dem.num_observables), dtype=bool)
    for answer, shot in zip(answers, shots, strict=True):
        answer[table.get(frozenset(np.flatnonzero(shot)), []) if shot.any() else []] = True
    return answers


def first_observable(dem: stim.DetectorErrorModel, detection_events):
    """Wrong: it predicts no other."""
    answers = _decoded(dem, detection_events)
    answers[:, 1:] = False
    return answers


class _Compiled:
    def __init__(self, dem):
        self._dem = dem

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data):
        shots = np.unpackbits(bit_packed_detection_event_data, axis=1, bitorder="little")
        return np.packbits(_decoded(self._dem, shots), axis=1, bitorder="little")


class SingleFault:
    """Wrong: it explains no shot of two faults."""

    def compile_decoder_for_dem(self, *, dem):
        return _Compiled(dem)


class TrivialDecoder:
    def compile_decoder_for_dem(self, *, dem):
        return _Compiled(dem[:0])
