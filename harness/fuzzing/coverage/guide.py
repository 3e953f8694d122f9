"""Keeping the inputs that reach new branches of a pass, and making more like them.

Every choice goes by counts and by the example's own dice, never by the clock, so that runs repeat.
"""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field
from itertools import chain

from ....strategies.dice import Dice
from ....strategies.guided import MUTATORS
from ....strategies.guided.mutator import Growth
from ....strategies.guided.words import Words
from ....strategies.selection import Selection
from ....strategies.shapes import Features
from ....terms.errors import InputError
from ....terms.text.syntax import Program, render
from ...kinds.kind import Kind
from ...outcomes import Failure, Outcome
from ...portable.troubles import is_out_of_resources
from ...tracing.constants import Constant
from ...tracing.tracer import Branch, Function, Trace
from ..example import Example
from .sizes import Sizes, is_only_too_large

# Most faults show in the first few fresh inputs, and those are the best to start from.
_FRESH_TO_BEGIN_WITH = 48
# A pass with no branch and no constant has nothing to follow, and gets fresh inputs alone.
_SHARE_PER_CLUE = 0.04
_GREATEST_SHARE = 0.35
# At most: `Sizes` has the last word.
_GROWN_SHARE = 0.1
_ATTEMPTS = 6
_RECENT = 24
_MAX_KEPT = 2000
# Inputs up to this size cost about as much as a fresh one, and are not counted as large.
_SMALL = 150
_TINY = 30


@dataclass
class _Kept:
    program: Program
    size: int
    oversized: bool = False
    # A few of the branches that it was the first to reach.
    branches: list[Branch] = field(default_factory=list)


@dataclass
class _Origin:
    parent: _Kept | None = None
    mutations: list[int] = field(default_factory=list)
    growth: Growth | None = None


class Guide:
    def __init__(self, space: Selection, kind: Kind) -> None:
        self._space, self._takes = space, kind.takes
        self._mutator = mutator = MUTATORS[kind.takes.suffix]
        self._sizes = Sizes(() if kind.wants_small_inputs else mutator.growths)
        self._hits: Counter[Branch] = Counter()
        self._kept: list[_Kept] = []
        self._recent: deque[Program] = deque(maxlen=_RECENT)
        self._constants: dict[Function, tuple[Constant, ...]] = {}
        self._words_by_function: list[Words] = []
        self._words = Words()
        # How often each mutation was used, and how often the pass then accepted the input.
        self._used = [1] * len(mutator.mutations)
        self._accepted = [1] * len(mutator.mutations)
        self._heeded = 0

    def draw(
        self, position: int, dice: Dice, allowed: Features, too_large: list[Example]
    ) -> Example | None:
        """None where a fresh input is to be drawn."""
        for example in too_large[self._heeded :]:
            self._stop_short_of(example, in_any_way=False)
        self._heeded = len(too_large)
        self._sizes.earn(position)
        clues = len(self._words) + max(len(self._kept) - 1, 0)
        if position <= _FRESH_TO_BEGIN_WITH or not self._recent or not clues:
            return None
        allowed |= self._space.needs
        made = self._grown(dice, allowed) if dice.chance(_GROWN_SHARE) else None
        if not (made or dice.chance(min(_SHARE_PER_CLUE * clues, _GREATEST_SHARE))):
            return None
        for _ in range(_ATTEMPTS):
            if made := made or self._mutant(dice, allowed):
                return made[0]._replace(position=position, traced=True, origin=made[1])
        return None

    def observe(self, example: Example, outcome: Outcome, trace: Trace | None) -> None:
        origin = example.origin if isinstance(example.origin, _Origin) else None
        if example.oversized and isinstance(outcome, Failure) and is_only_too_large(outcome):
            self._stop_short_of(example, in_any_way=is_out_of_resources(outcome.trouble))
        for at in origin.mutations if origin else ():
            self._used[at] += 1
            self._accepted[at] += outcome != "declined"
        if trace is not None and trace.constants:
            self._learn(trace)
        if outcome != "passed":
            return
        if origin is None:
            self._recent.append(example.program)
        if trace is not None:
            self._keep(example, trace, origin.parent if origin else None)

    def _stop_short_of(self, example: Example, *, in_any_way: bool) -> None:
        """Larger inputs would only fail as this one did."""
        assert isinstance(example.origin, _Origin)
        if growth := example.origin.growth:
            self._sizes.stop_at(example.size, None if in_any_way else growth)
        elif parent := example.origin.parent:
            self._kept = [kept for kept in self._kept if kept is not parent]

    def _learn(self, trace: Trace) -> None:
        before = len(self._words_by_function)
        for function, constants in trace.constants.items():
            if function not in self._constants:
                self._constants[function] = constants
                self._words_by_function += filter(None, [Words.of(constants)])
        if len(self._words_by_function) > before:
            self._words = Words.of(chain.from_iterable(self._constants.values()))
            self._sizes.add(self._words.sizes)

    def _keep(self, example: Example, trace: Trace, parent: _Kept | None) -> None:
        known = len(self._hits)
        self._hits.update(trace.branches)
        if len(self._hits) > known and len(self._kept) < _MAX_KEPT:
            new = sorted(branch for branch in trace.branches if self._hits[branch] == 1)
            size = self._mutator.size_of(example.program)
            few = new[:: len(new) // 8 + 1]
            self._kept.append(_Kept(example.program, size, example.oversized, few))
        elif parent and parent.branches and trace.branches.issuperset(parent.branches):
            # A change is likelier to land where it matters in a smaller input.
            size = self._mutator.size_of(example.program)
            if _TINY <= size < parent.size:
                parent.program, parent.size = example.program, size

    def _parent(self, dice: Dice) -> _Kept:
        """Of a few kept inputs, the one with the rarest branch; or else any that was accepted."""
        if not self._kept or dice.chance(0.25 if len(self._kept) > 3 else 0.7):
            program = min((dice.pick(self._recent) for _ in range(2)), key=len)
            return _Kept(program, self._mutator.size_of(program))
        rivals = [dice.pick(self._kept) for _ in range(min(1 + len(self._kept) // 4, 6))]
        return min(
            rivals, key=lambda kept: min(map(self._hits.__getitem__, kept.branches), default=0)
        )

    def _mutant(self, dice: Dice, allowed: Features) -> tuple[Example, _Origin] | None:
        mutator, parent = self._mutator, self._parent(dice)
        if parent.size > _SMALL and not self._sizes.may_spend:
            return None
        by_function = self._words_by_function and dice.chance(0.5)
        words = dice.pick(self._words_by_function) if by_function else self._words
        shares = [(a / n) ** 2 + 0.01 for a, n in zip(self._accepted, self._used, strict=True)]
        program, origin = parent.program, _Origin(parent)
        for _ in range(dice.pick((1, 1, 1, 2, 2, 3))):
            at = dice.weighted(range(len(shares)), shares)
            if program and (changed := mutator.mutated(at, dice, program, words)):
                program = changed
                origin.mutations.append(at)
        size = mutator.size_of(program)
        if program == parent.program or size > max(parent.size + _TINY, mutator.modest_size):
            return None
        if size > _SMALL:
            self._sizes.spend(size)
        oversized = parent.oversized or size > mutator.modest_size
        made = self._fit(program, allowed, oversized) if dice.chance(0.85) else None
        if made is None and (mended := mutator.mend(dice, program)):
            made = self._fit(mended, allowed, oversized)
        return made and (made, origin)

    def _grown(self, dice: Dice, allowed: Features) -> tuple[Example, _Origin] | None:
        if (turn := self._sizes.next()) is None:
            return None
        growth, named, size = turn
        small = min((self._parent(dice) for _ in range(4)), key=lambda kept: kept.size)
        series = growth.series(dice, small.program)
        # Sized up from two small members, so that one too large is never built.
        one, two = (self._mutator.size_of(series(n)) for n in (8, 16)) if series else (0, 0)
        lines = one + (two - one) * size // 8
        if series is None or lines > self._mutator.greatest_size:
            self._sizes.spend(0, named)
            return None
        self._sizes.spend(max(lines, size // 64), named)
        made = self._fit(series(size), allowed, oversized=True)
        return made and (made._replace(size=size, series=series), _Origin(growth=growth))

    def _fit(self, program: Program, allowed: Features, oversized: bool) -> Example | None:
        """The input, if it is valid and one that the user asked for."""
        form, space = self._takes.format, self._space
        unasked = self._mutator.size_features - space.left_out if oversized else frozenset()
        try:
            if (shaped := space.in_shape(program)) is None:
                return None
            features = form.features_of(shaped)
            if not (features - unasked <= allowed and space.admits(shaped, features - unasked)):
                return None
            if oversized and not self._mutator.is_affordable(shaped):
                return None
            self._takes.built(shaped, render(shaped))
        except (InputError, LookupError, ValueError):  # such as a lookback to before the start
            return None
        return Example(shaped, features, oversized=oversized)
