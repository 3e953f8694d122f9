"""Drawing fresh inputs, more and more from those that the pass accepts."""

from __future__ import annotations

from ...strategies.dice import Dice
from ...strategies.formats import Features, Format
from ...terms.text.syntax import Program
from ..input_space import InputSpace


class Domain:
    def __init__(self, space: InputSpace, form: Format) -> None:
        self._space, self._form = space, form

    def draw(
        self, position: int, dice: Dice, allowed: Features, real: Program | None
    ) -> tuple[Program, Features] | None:
        if real is not None:
            piece = self._form.draw(dice, allowed, real)
            return piece if piece and self._space.is_in_shape(piece[0]) else None
        built = self._space.built(self._form, dice, allowed)
        return built and built[:2]

    def observe(self, position: int, outcome: str, reason: str) -> None:
        """How the input drawn at this position fared, and why if it was declined."""
