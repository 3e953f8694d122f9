"""Drawing fresh inputs, more and more from those that the pass accepts.

Some inputs always come from the full mix. The rest, about as many as the pass declines of those,
leave out the features that get inputs declined, and favour the sources whose inputs it takes.
Nothing here depends on time, so a seeded run repeats.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ....strategies.dice import Dice
from ....strategies.formats import Format
from ....strategies.selection import Selection
from ....strategies.shapes import Features, Source
from ....terms.text.syntax import Program
from .suspicion import Prior, Suspicion

_MOST_ADAPTED = 0.88
# The chance of trying a feature that has never been accepted, in one adapted input or another.
_BOLDNESS = (0, 0, 0, 0.15, 0.6)
# What an accepted input is worth if it gives the pass next to nothing to do.
_TRIVIAL_WORTH = 0.1
_TRIES_FOR_A_FULL_INPUT = 5
_ATTEMPTS = 9
# A feature that was once accepted is refused only in some company, so it is never given up.
_LEAST_TRUST = 0.15
_LONGEST_WAIT_FOR_A_FIT = 512
_ORDINARY, _UNKNOWN = Prior(0.03, 4), Prior(0.3, 0.5)
_WORDS = re.compile(r"\w+")


class _Drawn(NamedTuple):
    features: Features
    source: str
    adapted: bool


@dataclass
class _Average:
    """A mean that forgets, since what is drawn keeps changing."""

    value: float
    examples: float = 1

    def add(self, value: float) -> None:
        self.examples = min(self.examples + 1, 40)
        self.value += (value - self.value) / self.examples


class Domain:
    def __init__(self, space: Selection, form: Format) -> None:
        self._space, self._form = space, form
        self._features = sorted(space.features)
        self._lacks = {
            f"no {name}": name for name in sorted(form.required_by_some & space.features)
        }
        self._suspicion = Suspicion(self._prior)
        self._waiting: dict[int, _Drawn] = {}
        self._declined_share = _Average(0)
        self._worth: dict[str, _Average] = defaultdict(lambda: _Average(1))
        self._observed = self._next_fit = 0

    def draw(
        self, position: int, dice: Dice, allowed: Features, real: Program | None
    ) -> tuple[Program, Features] | None:
        if real is not None:
            piece = self._form.draw(dice, allowed, real)
            return piece if piece and self._space.is_in_shape(piece[0]) else None
        return self.best_of(1, lambda program, features: 0, position, dice, allowed)

    def best_of(
        self,
        draws: int,
        worth: Callable[[Program, Features], float],
        position: int,
        dice: Dice,
        allowed: Features,
    ) -> tuple[Program, Features] | None:
        adapts = dice.chance(min(1.25 * self._declined_share.value, _MOST_ADAPTED))
        rivals: list[tuple[Program, _Drawn]] = []
        for _ in range(draws):
            adapted = self._adapted(dice, allowed) if adapts else None
            if built := adapted or self._space.built(self._form, dice, allowed):
                rivals.append((built[0], _Drawn(built[1], built[2].name, adapted is not None)))
        if not rivals:
            return None
        program, drawn = max(rivals, key=lambda rival: worth(rival[0], rival[1].features))
        self._waiting[position] = drawn
        return program, drawn.features

    def observe(self, position: int, declined: bool, reason: str) -> None:
        """Whether the input drawn at this position was of no use, and why if the pass says."""
        if (drawn := self._waiting.pop(position, None)) is None:
            return
        features = drawn.features
        self._observed += 1
        if drawn.adapted:
            worth = _TRIVIAL_WORTH if self._form.is_trivial(features) else 1
            self._worth[drawn.source].add(0 if declined else worth)
        else:
            self._declined_share.add(declined)
        lacks = [lack for lack, name in self._lacks.items() if name not in features]
        traits = [*features, *lacks, f"from {drawn.source}"]
        if declined:
            self._suspicion.decline(traits, self._named_in(reason))
        else:
            self._suspicion.accept(traits)
        if self._observed >= self._next_fit and self._declined_share.value:
            self._suspicion.fit()
            self._next_fit = self._observed + min(4 + self._observed // 16, _LONGEST_WAIT_FOR_A_FIT)

    def _adapted(self, dice: Dice, allowed: Features) -> tuple[Program, Features, Source] | None:
        chance, boldness = self._suspicion.chance, dice.pick(_BOLDNESS)
        required = {
            name
            for lack, name in self._lacks.items()
            if name in allowed and dice.chance(2 * (chance(lack) - chance(name)) - 0.3)
        }
        kept = allowed.intersection(
            [name for name in self._features if dice.chance(self._trust(name, boldness))]
        )
        sources = [source._replace(share=self._share(source)) for source in self._space.sources]
        may_be_trivial = dice.chance(1 - _MOST_ADAPTED * self._declined_share.value)
        for _ in range(_TRIES_FOR_A_FULL_INPUT):
            built = self._space.built(self._form, dice, kept | required, sources, _ATTEMPTS)
            if built is None:
                break
            if required <= built[1] and (may_be_trivial or not self._form.is_trivial(built[1])):
                break
        return built

    def _trust(self, feature: str, boldness: float) -> float:
        """The chance that an adapted input may have the feature. Slight doubts do not count."""
        suspicion = self._suspicion
        trust = (1 - suspicion.chance(feature)) ** 2
        if suspicion.was_accepted(feature):
            return max(1.4 * trust, _LEAST_TRUST)
        if feature not in self._form.ordinary:
            return boldness * trust
        # Even an ordinary feature is left out at times, once it has been in many refusals alone.
        return max(1.4 - suspicion.seen(feature) / 100, 0.6) * trust

    def _share(self, source: Source) -> float:
        # The choosier the pass, the less the default shares say; but large inputs stay slow.
        evened = source.share ** (1 if source.large else 1 - 0.75 * self._declined_share.value)
        # Its own record also has the failures of features that have since been left out.
        blameless = 1 - self._suspicion.chance(f"from {source.name}")
        return float(evened * (0.1 + (self._worth[source.name].value + blameless) / 2) ** 4)

    def _prior(self, trait: str) -> Prior:
        return _ORDINARY if trait in self._form.ordinary or trait in self._lacks else _UNKNOWN

    def _named_in(self, reason: str) -> set[str]:
        """The features in a message's first line. Later lines tend to quote the whole input."""
        words = _WORDS.findall(reason.partition("\n")[0][:300])
        prose = {word.lower().removesuffix("s") + end for word in words for end in ("", "s")}
        # "Reset" and "measurement" come up in any message, whatever its cause.
        return (prose - self._form.ordinary).union(
            self._form.named(w) for w in words if w.isupper()
        )
