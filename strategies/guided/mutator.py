"""What a campaign needs of a format, to change and to enlarge its inputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...terms.text.loops import has_whole_chains
from ...terms.text.syntax import Program
from ..dice import Dice
from ..shapes import Features
from .words import Words

# The result need not be valid: whoever uses it checks that.
Mutation = Callable[[Dice, Program, Words], Program | None]
# An input for each size, so that a failure can be narrowed to the least size that shows it.
Series = Callable[[int], Program]


class Growth(NamedTuple):
    # Given a small input, which it may ignore.
    series: Callable[[Dice, Program], Series | None]
    # The largest size that can still be judged in about a second.
    limit: int


@dataclass(frozen=True)
class Mutator:
    mutations: Sequence[Mutation]
    growths: Sequence[Growth]
    # About how many steps it takes to go through an input, unrolled.
    size_of: Callable[[Program], int]
    # As large as generated inputs get, and as large as one may be made.
    modest_size: int
    greatest_size: int
    # The features that stand for mere size, which a growth may bring in unasked.
    size_features: Features = frozenset()
    # Whether a large input can be judged in a time that is in proportion to its size.
    is_affordable: Callable[[Program], bool] = lambda program: True
    # Makes an input valid again after a change, or more likely to show a wrong answer.
    mend: Callable[[Dice, Program], Program | None] = lambda dice, program: None

    def mutated(self, which: int, dice: Dice, program: Program, words: Words) -> Program | None:
        """None where it does not apply, leaves nothing, or would part an `E` from its `ELSE`."""
        changed = self.mutations[which](dice, program, words)
        return changed if changed and has_whole_chains(changed) else None
