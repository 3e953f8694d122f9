"""`--match any`, against trying every permutation on the whole distribution."""

from __future__ import annotations

from itertools import permutations

from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....oracles.verdict import Result
from ....strategies.dice import Dice
from ....terms.model import Circuit
from ..circuit_check import Case, CircuitCheck
from ..relations.classical import Flips
from ..relations.noisy_bits import mutated, noisy_bits

_OPTIONS = CheckOptions(same=["model"], match="any")
_CHANCES = {
    "noise-respelt": 0.5,
    "detectors-shuffled": 0.9,
    "error-moved": 0.4,
    "sign-changed": 0.2,
}


def _draw(dice: Dice) -> Case:
    b, names = mutated(dice, a := noisy_bits(dice), _CHANCES)
    return Case(a.program(), b.program(), None, names)


def _by_permutations(a: Circuit, b: Circuit) -> Result:
    here, there = Flips.of(a), Flips.of(b)
    count = max(len(here.detectors), len(there.detectors))
    own, theirs = ([*side.detectors, *[0] * count][:count] for side in (here, there))
    indices = sorted(here.observables.keys() | there.observables.keys())
    own += [here.observables[index] for index in indices]
    for order in permutations(theirs):
        if here.agrees(own, there, [*order, *(there.observables[index] for index in indices)]):
            return Result("equivalent", "permutations", "in one order")
    return Result("different", "permutations", "in every order")


CHECK = CircuitCheck(
    _draw,
    {
        "permutations": _by_permutations,
        "match-any": lambda a, b: judge(a, b, _OPTIONS, explain=False),
    },
    share=0.25,
)
