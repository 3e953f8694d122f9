"""The model of a side, whichever kind it is."""

from ..terms.model import Model, Side


def model_of(side: Side, *, decompose: bool = False) -> Model:
    if isinstance(side, Model):
        return side
    from .circuits.extraction import extracted

    return extracted(side, decompose=decompose)
