"""`--match basis`, against listing every sum of detectors."""

from __future__ import annotations

from collections.abc import Iterable

from ....oracles.criteria import CheckOptions
from ....oracles.judge import judge
from ....oracles.verdict import Result
from ....strategies.dice import Dice
from ....terms.errors import InputError
from ....terms.model import Circuit
from ..circuit_check import Case, CircuitCheck
from ..relations.classical import Flips, mask_of
from ..relations.noisy_bits import mutated, noisy_bits

_OPTIONS = CheckOptions(same=["model"], match="basis")
_CHANCES = {
    "detectors-summed": 0.8,
    "detectors-shuffled": 0.5,
    "results-shuffled": 0.3,
    "parity-replaced": 0.4,
    "error-moved": 0.15,
    "sign-changed": 0.1,
}


def _draw(dice: Dice) -> Case:
    a = noisy_bits(dice)
    del a.detectors[dice.between(2, 5) :]
    b, names = mutated(dice, a, _CHANCES)
    return Case(a.program(), b.program(), None, names)


def _every_sum(parities: Iterable[int]) -> set[int]:
    sums = {0}
    for parity in parities:
        sums |= {total ^ parity for total in sums}
    return sums


def _by_every_sum(a: Circuit, b: Circuit) -> Result:
    here, there = Flips.of(a), Flips.of(b)
    if sorted(here.measured) != sorted(there.measured):
        raise InputError("other qubits are measured")
    indices = sorted(here.observables.keys() | there.observables.keys())
    own, sums = (
        [*here.detectors, *(here.observables[k] for k in indices)],
        _every_sum(there.detectors),
    )
    # A result stands for that of the same qubit, or for that at the same place in the record.
    for partners in (here.measured, there.measured):
        pairs = list(zip(here.measured, partners, strict=True))
        moved = [mask_of(to for qubit, to in pairs if parity >> qubit & 1) for parity in own]
        observables = zip(indices, moved[len(here.detectors) :], strict=True)
        if (
            _every_sum(moved[: len(here.detectors)]) == sums
            and all(parity ^ there.observables[index] in sums for index, parity in observables)
            and here.agrees(own, there, moved)
        ):
            return Result("equivalent", "every-sum", "the same sums, with the same distribution")
    return Result("different", "every-sum", "other sums, or another distribution")


CHECK = CircuitCheck(
    _draw,
    {"every-sum": _by_every_sum, "match-basis": lambda a, b: judge(a, b, _OPTIONS, explain=False)},
    share=0.25,
)
