"""What a campaign needs to know of a Stim format, to generate inputs in it and to shrink them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..terms.errors import InputError, require_known
from ..terms.text.syntax import Program, Statement, walk
from .dice import Dice
from .oddities import Oddity, oddities, repaired
from .shapes import Features, Shape, Source

Move = Callable[[Program], Iterable[Program]]

_ATTEMPTS = 60
_NONE: Features = frozenset()


def _all_features(
    program: Program, features: Features, output: Program
) -> tuple[Features, Features]:
    return features, _NONE


def _every_line(program: Program) -> Iterable[tuple[Statement, bool]]:
    return ((statement, False) for statement in walk(program))


@dataclass(frozen=True, kw_only=True)
class Format:
    """By default a format has nothing to build, blame or shrink."""

    features: Mapping[str, str] = field(default_factory=dict)
    # Features that a correct but ordinary pass may not survive, so that users must ask for them.
    opt_in: Features = _NONE
    # Builds the small and odd inputs that most of the mix consists of.
    build: Callable[[Dice, Features], Program | None] = lambda dice, allowed: ()
    shapes: Mapping[str, Shape] = field(default_factory=dict)
    # Sources of no shape that has a name, which only the default mix draws from.
    other_sources: Sequence[Source] = ()
    # Inputs whose readouts are independent and miss no parity, if the format can tell.
    fully_read: Shape | None = None
    # A feature's own name, given any name for it.
    named: Callable[[str], str] = str
    # The features that `only` rules out, given the gates to keep and what the shapes need.
    ruled_out: Callable[[Collection[str], Features], Features] = lambda only, needed: _NONE
    # Features that nearly every pass accepts, and features that a pass may insist on.
    ordinary: Features = _NONE
    required_by_some: Features = _NONE
    # Whether an input with these features leaves a pass next to nothing to do.
    is_trivial: Callable[[Features], bool] = lambda features: False
    # The lines whose effect can show, each with whether a later line reads what it leaves behind.
    showing: Callable[[Program], Iterable[tuple[Statement, bool]]] = _every_line
    # Cuts a piece of modest size out of a real input.
    piece: Callable[[Dice, Program], Program | None] = lambda dice, program: None
    features_of: Callable[[Program], Features] = lambda program: _NONE
    # How much an input has of those features that come in degrees.
    sizes_of: Callable[[Program], dict[str, int]] = lambda program: {}
    odd: Sequence[Oddity] = ()
    # The plainest input that any pass should get right.
    plainest: Program = ()
    moves: Sequence[Move] = ()
    # Features that shrinking may bring in, since they are never taken for a cause.
    neutral_features: Features = _NONE
    # Ways to write an input with fewer features and more lines: unrolled, for one.
    expansions: Sequence[Callable[[Program], Program | None]] = ()
    # Loops that stand for an input's mere length.
    rolled: Move = lambda program: ()
    # A few lines of the unrolled input, for a failure that needs only the indices a loop reaches.
    excerpts: Move = lambda program: ()
    # The input less some lines whose loss brings in a feature, as a loop that stays has duplicates.
    contractions: Move = lambda program: ()
    # Given a shrunk input, its features and the pass's output: the features that name the cause,
    # and the gates that are suspected besides.
    blame: Callable[[Program, Features, Program], tuple[Features, Features]] = _all_features

    def allowed(self, with_: Collection[str], without: Collection[str]) -> Features:
        with_, without = [*map(self.named, with_)], [*map(self.named, without)]
        require_known("feature", (*with_, *without), self.features)
        if both := set(with_) & set(without):
            raise InputError(f"feature {min(both)!r} is both asked for and left out")
        return frozenset(self.features).difference(self.opt_in.difference(with_), without)

    def oddities(self, program: Program) -> frozenset[str]:
        """Empty if Stim or a compiler could well have written the input, which is then ordinary."""
        return oddities(self.odd, program)

    def made_ordinary(self, program: Program) -> list[Program]:
        """A few ordinary inputs like an odd one, the likest first. They may have no model."""
        found = dict.fromkeys(new or self.plainest for new in repaired(self.odd, program))
        return [new for new in found if new != program]

    def draw(
        self, dice: Dice, allowed: Features, real: Program | None = None
    ) -> tuple[Program, Features] | None:
        """A small and odd input, or a piece of a real one, and the features that it has."""
        for _ in range(_ATTEMPTS if real is None else _ATTEMPTS // 10):
            program = self.build(dice, allowed) if real is None else self.piece(dice, real)
            if program is not None and (features := self.features_of(program)) <= allowed:
                return program, features
        return None


class NoFormat(Format):
    """For a target that takes no input, so that an empty one is not odd."""

    def oddities(self, program: Program) -> frozenset[str]:
        return frozenset()
