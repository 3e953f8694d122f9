"""Pauli frames: one way forwards through a circuit, and one way back."""

from .backward import BackwardFrames
from .base import Frames, feedback_of
from .forward import ForwardFrames

__all__ = ["BackwardFrames", "ForwardFrames", "Frames", "feedback_of"]
