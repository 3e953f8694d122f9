"""Circuits of bit flips alone, which can be run by hand for every choice of their faults.

Each has flips, then one measurement of each qubit, and then its detectors and observables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import NamedTuple

from ...terms.errors import InputError
from ...terms.model import Circuit
from ..verdict import Result

# Over bit strings, which have qubit q in bit q.
Distribution = dict[int, float]


class Flips(NamedTuple):
    # The cases of each channel, of which at most one happens: the qubits flipped, and the chance.
    channels: list[list[tuple[int, float]]]
    # What is flipped for certain (at None), and by each sweep bit.
    certain: dict[str | None, int]
    measured: list[int]
    # The qubits whose results each one sums.
    detectors: list[int]
    observables: dict[int, int]

    @classmethod
    def of(cls, circuit: Circuit) -> Flips:
        found = cls([], defaultdict(int), [], [], defaultdict(int))
        for name, args, words, _, _, _ in circuit.program:
            is_readout = name in ("DETECTOR", "OBSERVABLE_INCLUDE")
            if is_readout != bool(found.measured) or (args and name == "M"):
                raise InputError("not flips, then a measurement, and then detectors")
            try:
                found._add(name, args, words)
            except (ValueError, IndexError):
                raise InputError("not bit flips alone") from None
        if len(set(found.measured)) < len(found.measured):
            raise InputError("a qubit is measured twice")
        return found

    def _add(self, name: str, args: Sequence[float], words: Sequence[str]) -> None:
        if name == "E":
            self.channels.append([(mask_of(int(w.removeprefix("X")) for w in words), args[0])])
        elif name == "ELSE_CORRELATED_ERROR":
            left = 1 - sum(p for _, p in self.channels[-1])
            qubits = mask_of(int(word.removeprefix("X")) for word in words)
            self.channels[-1].append((qubits, args[0] * left))
        elif name == "X":
            self.certain[None] ^= mask_of(map(int, words))
        elif name == "CX" and len(words) == 2 and words[0].startswith("sweep"):
            self.certain[words[0]] ^= 1 << int(words[1])
        elif name == "M":
            self.measured.extend(map(int, words))
        elif name == "DETECTOR":
            self.detectors.append(mask_of(self.measured[int(word[4:-1])] for word in words))
        elif name == "OBSERVABLE_INCLUDE":
            self.observables[int(args[0])] ^= mask_of(self.measured[int(w[4:-1])] for w in words)
        else:
            raise ValueError

    def seen_through(self, parities: Sequence[int]) -> tuple[Distribution, dict[str | None, int]]:
        """How these parities are flipped by the noise, and what inverts them."""
        outcomes = {0: 1.0}
        for cases in self.channels:
            after: Distribution = defaultdict(float)
            for mask, p in [*cases, (0, 1 - sum(p for _, p in cases))]:
                flipped = values_of(parities, mask)
                for outcome, chance in outcomes.items():
                    after[outcome ^ flipped] += chance * p
            outcomes = after
        signs = {bit: values_of(parities, mask) for bit, mask in self.certain.items()}
        return outcomes, {bit: values for bit, values in signs.items() if values}

    def agrees(self, own: Sequence[int], other: Flips, theirs: Sequence[int]) -> bool:
        (here, signs_here), (there, signs_there) = (
            self.seen_through(own),
            other.seen_through(theirs),
        )
        return signs_here == signs_there and all(
            abs(here.get(outcome, 0) - there.get(outcome, 0)) < 1e-12 for outcome in here | there
        )


def mask_of(qubits: Iterable[int]) -> int:
    mask = 0
    for qubit in qubits:
        mask ^= 1 << qubit
    return mask


def values_of(parities: Sequence[int], flipped: int) -> int:
    return sum((parity & flipped).bit_count() % 2 << at for at, parity in enumerate(parities))


def in_any_order(a: Circuit, b: Circuit) -> Result:
    here, there = Flips.of(a), Flips.of(b)
    count = max(len(here.detectors), len(there.detectors))
    own, theirs = ([*side.detectors, *[0] * count][:count] for side in (here, there))
    indices = sorted(here.observables.keys() | there.observables.keys())
    own += [here.observables[index] for index in indices]
    for order in permutations(theirs):
        if here.agrees(own, there, [*order, *(there.observables[index] for index in indices)]):
            return Result("equivalent", "permutations", "in one order")
    return Result("different", "permutations", "in every order")


def every_sum(parities: Iterable[int]) -> set[int]:
    sums = {0}
    for parity in parities:
        sums |= {total ^ parity for total in sums}
    return sums


def in_any_basis(a: Circuit, b: Circuit) -> Result:
    here, there = Flips.of(a), Flips.of(b)
    if sorted(here.measured) != sorted(there.measured):
        raise InputError("other qubits are measured")
    indices = sorted(here.observables.keys() | there.observables.keys())
    own, sums = (
        [*here.detectors, *(here.observables[k] for k in indices)],
        every_sum(there.detectors),
    )
    # A result stands for that of the same qubit, or for that at the same place in the record.
    for partners in (here.measured, there.measured):
        pairs = list(zip(here.measured, partners, strict=True))
        moved = [mask_of(to for qubit, to in pairs if parity >> qubit & 1) for parity in own]
        observables = zip(indices, moved[len(here.detectors) :], strict=True)
        if (
            every_sum(moved[: len(here.detectors)]) == sums
            and all(parity ^ there.observables[index] in sums for index, parity in observables)
            and here.agrees(own, there, moved)
        ):
            return Result("equivalent", "every-sum", "the same sums, with the same distribution")
    return Result("different", "every-sum", "other sums, or another distribution")


def _fewest(circuit: Circuit) -> int | None:
    flips = Flips.of(circuit)
    if any(len(cases) > 1 or not 0 < cases[0][1] < 1 for cases in flips.channels):
        raise InputError("not independent faults")
    parities = [*flips.observables.values(), *flips.detectors]
    faults = {values_of(parities, cases[0][0]) for cases in flips.channels}
    reached, latest, count = {0}, {0}, 0
    while latest:
        latest, count = {total ^ fault for total in latest for fault in faults} - reached, count + 1
        if any(not total >> len(flips.observables) for total in latest):
            return count
        reached |= latest
    return None


def by_distance(a: Circuit, b: Circuit) -> Result:
    found: dict[str, object] = {"a": _fewest(a), "b": _fewest(b)}
    is_same = found["a"] == found["b"]
    return Result(
        "equivalent" if is_same else "different", "fault-sums", str(found), distance=found
    )
