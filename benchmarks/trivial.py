"""Passes that do next to nothing, so that a campaign's own cost is all that is measured."""

import stim


def copied(given):
    return given.copy()


def printed(model):
    return str(model)


def padded(circuit):
    return circuit + stim.Circuit("TICK")


def respelt(circuit):
    return stim.Circuit("H 0 0") + circuit


def silent_noise(circuit):
    """Unlike a `TICK` or gates that cancel, this makes demfuzz compare the two models in full."""
    return stim.Circuit("X_ERROR(0) 0\nH 0 0") + circuit
