from __future__ import annotations

import numpy as np
import stim


def _errors(dem):
    return [line for line in dem.flattened() if line.type == "error"]


def _flips(error):
    flips = set()
    for target in error.targets_copy():
        flips ^= set() if target.is_separator() else {str(target)}
    return frozenset(flips)


def _model(chances):
    lines = (f"error({p!r}) {' '.join(sorted(flips))}" for flips, p in chances)
    return stim.DetectorErrorModel("\n".join(lines))


def unroll(dem):
    return dem.flattened()


def merge_duplicates(dem: stim.DetectorErrorModel) -> stim.DetectorErrorModel:
    """Wrong: it adds probabilities."""
    chances = {}
    for error in _errors(dem):
        chances[_flips(error)] = min(chances.get(_flips(error), 0) + error.args_copy()[0], 1)
    return _model(chances.items())


def backwards(thing):
    return _model((_flips(error), error.args_copy()[0]) for error in reversed(_errors(thing)))


def to_matrices(dem: stim.DetectorErrorModel):
    """Wrong: every observable is the first."""
    errors = _errors(dem)
    if dem.num_detectors > 500:
        raise ValueError("too many detectors")
    checks, observables = np.zeros((dem.num_detectors, len(errors))), np.zeros((1, len(errors)))
    for column, error in enumerate(errors):
        for flip in _flips(error):
            (checks[int(flip[1:])] if flip[0] == "D" else observables[0])[column] = 1
    return checks, observables, [error.args_copy()[0] for error in errors]


def tidy(dem: stim.DetectorErrorModel) -> stim.DetectorErrorModel:
    out = stim.DetectorErrorModel()
    for line in dem.flattened():
        if line.type != "error" or line.args_copy()[0] > 1e-5:
            out.append(line)
    return out


def filter_errors(dem: stim.DetectorErrorModel, threshold: float) -> stim.DetectorErrorModel:
    chances = ((_flips(error), error.args_copy()[0]) for error in _errors(dem))
    return _model((flips, p) for flips, p in chances if p > threshold)


def weaken(dem, factor):
    return _model((_flips(error), error.args_copy()[0] * factor) for error in _errors(dem))


def mean_weight(dem: stim.DetectorErrorModel) -> float:
    """Wrong: it divides by zero."""
    return sum(len(_flips(error)) for error in _errors(dem)) / len(_errors(dem))


def area(width, height):
    return width * height
