"""Targets that have no reference implementation, for docs/fuzzing.md and docs/targets.md."""

import stim


def count_ticks(circuit: stim.Circuit) -> int:
    return str(circuit).count("TICK")  # the bug: a loop's body is counted once


def sample(circuit: stim.Circuit, shots: int):
    return circuit.compile_sampler().sample(shots)


def flatten(model: stim.DetectorErrorModel) -> stim.DetectorErrorModel:
    return model.flattened()


def has_no_loop(model: stim.DetectorErrorModel, output: stim.DetectorErrorModel) -> None:
    assert not any(isinstance(item, stim.DemRepeatBlock) for item in output)
