"""Two programs, one edited from the other."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ...terms.text.syntax import Program
from ..dice import Dice
from ..edits.edit import ProgramEdit

Truth = Literal["equivalent", "different"]


class DrawnPair(NamedTuple):
    a: Program
    b: Program
    # The verdict that the mutations promise, if they promise one.
    truth: Truth | None = None
    mutations: tuple[str, ...] = ()

    def edited(self, dice: Dice, edits: Sequence[ProgramEdit]) -> DrawnPair:
        """With one of the edits that fit made to `b`. The promise is the caller's to keep."""
        for edit in dice.shuffled(edits):
            if (b := edit(dice, self.b)) is not None and b != self.b:
                return self._replace(b=b, mutations=(*self.mutations, edit.name))
        return self

    def either_way(self, dice: Dice) -> DrawnPair:
        return self._replace(a=self.b, b=self.a) if dice.chance(0.5) else self
