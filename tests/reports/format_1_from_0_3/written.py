"""The functions that the stored reports beside this file name. They stand for a user's own."""

import enum

import stim


class Effort(enum.Enum):
    LOW = 1
    HIGH = 2


def prune(model, effort: Effort, window):
    if model.num_observables:
        raise NotImplementedError("observables are not supported")
    return model * 2 if effort is Effort.HIGH and window == (1, 2) else model


def memory(rounds: int, x: bool):
    body = stim.Circuit("M 0\nDETECTOR rec[-1]")
    return stim.Circuit("RX 0" if x and rounds > 1 else "R 0") + body * rounds
