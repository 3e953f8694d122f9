"""Passes that do next to nothing, so that a campaign's own cost is all that is measured."""

import stim


def copied(given):
    return given.copy()


def printed(model):
    return str(model)


def padded(circuit):
    return circuit + stim.Circuit("TICK")


def respelt(circuit):
    """Unlike a `TICK`, these two gates make demfuzz compare the models and the signs."""
    return stim.Circuit("H 0 0") + circuit
