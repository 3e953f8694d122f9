"""What a campaign needs to know of a Stim format, to generate inputs in it and to shrink them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..terms.errors import InputError, require_known
from ..terms.text.syntax import Program
from .dice import Dice

Features = frozenset[str]
Move = Callable[[Program], Iterable[Program]]

_ATTEMPTS = 60


@dataclass(frozen=True)
class Format:
    features: Mapping[str, str]
    # Features that a correct but ordinary pass may not survive, so that users must ask for them.
    opt_in: Features
    build: Callable[[Dice, Features], Program | None]
    # Cuts a piece of modest size out of a real input.
    piece: Callable[[Dice, Program], Program | None]
    features_of: Callable[[Program], Features]
    # How much an input has of those features that come in degrees.
    sizes_of: Callable[[Program], dict[str, int]]
    # The plainest input that any pass should get right.
    plainest: Program
    moves: Sequence[Move]
    # Features that shrinking may bring in, since they are never taken for a cause.
    neutral_features: Features
    # Ways to write an input with fewer features and more lines: unrolled, for one.
    expansions: Sequence[Callable[[Program], Program | None]]
    # Loops that stand for an input's mere length.
    rolled: Move
    # A few lines of the unrolled input, for a failure that needs only the indices a loop reaches.
    excerpts: Move
    # The input less some lines whose loss brings in a feature, as a loop that stays has duplicates.
    contractions: Move
    # Given a shrunk input, its features and the pass's output: the features that name the cause,
    # and the gates that are suspected besides.
    blame: Callable[[Program, Features, Program], tuple[Features, Features]]

    def allowed(self, with_: Collection[str], without: Collection[str]) -> Features:
        require_known("feature", (*with_, *without), self.features)
        if both := set(with_) & set(without):
            raise InputError(f"feature {min(both)!r} is both asked for and left out")
        return frozenset(self.features).difference(self.opt_in.difference(with_), without)

    def draw(
        self, dice: Dice, allowed: Features, real: Program | None = None
    ) -> tuple[Program, Features] | None:
        """An input with none but the allowed features, and the features that it has."""
        for _ in range(_ATTEMPTS if real is None else _ATTEMPTS // 10):
            program = self.build(dice, allowed) if real is None else self.piece(dice, real)
            if program is not None and (features := self.features_of(program)) <= allowed:
                return program, features
        return None
