"""For a target whose calls are dear: of many inputs, the small one with the most that is new."""

from __future__ import annotations

from collections import Counter

from ....strategies.formats import Format
from ....strategies.shapes import Features
from ....terms.text.loops import unrolled_length
from ....terms.text.syntax import Program, walk

# Drawing may take about a tenth of the time of a call.
_DRAWS_PER_SECOND = 300
_MOST_DRAWS = 400
_SMALL = 30
# Fainter noise takes more shots to see than a slow simulator gives.
_LOUD = 0.05
_ODD_WORTH = 0.3


class Density:
    def __init__(self, form: Format) -> None:
        self._form = form
        self._tried: Counter[object] = Counter()

    @staticmethod
    def draws_for(call_seconds: float) -> int:
        return min(round(_DRAWS_PER_SECOND * call_seconds), _MOST_DRAWS)

    def worth(self, program: Program, features: Features) -> float:
        news = sum(1 / (1 + self._tried[trait]) ** 2 for trait in self._traits(program, features))
        words = [word for statement in walk(program) for word in statement.targets]
        # A simulator may size its state by the largest index.
        has_large_indices = any(len(word) > 2 and word.isdigit() for word in words)
        size = unrolled_length(program) + len(words) / 2 + 2 * _SMALL * has_large_indices
        plainness = _ODD_WORTH if self._form.oddities(program) else 1
        return plainness * news / max(size / _SMALL, 1) ** 2

    def note(self, program: Program, features: Features) -> None:
        self._tried.update(self._traits(program, features))

    def _traits(self, program: Program, features: Features) -> set[object]:
        """Each way in which it uses each instruction: `MR` with loud noise, say."""
        uses = {
            (
                s.name,
                is_read,
                sum(s.args) >= _LOUD,
                *(sign in "".join(s.targets) for sign in "![*^"),
            )
            for s, is_read in self._form.showing(program)
        }
        return {*uses, *features.difference(s.name for s in walk(program))}
