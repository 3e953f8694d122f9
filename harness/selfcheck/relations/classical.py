"""Circuits of bit flips alone, which can be run by hand for every choice of their faults.

Each has flips, then one measurement of each qubit, and then its detectors and observables.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ....terms.errors import InputError
from ....terms.model import Circuit
from ....terms.text.syntax import Program, Statement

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

    def program(self) -> Program:
        def qubits(mask: int) -> list[int]:
            return [qubit for qubit in range(mask.bit_length()) if mask >> qubit & 1]

        def results(mask: int) -> tuple[str, ...]:
            return tuple(
                f"rec[{self.measured.index(q) - len(self.measured)}]" for q in qubits(mask)
            )

        lines = []
        for cases in self.channels:
            left = 1.0
            for at, (mask, p) in enumerate(cases):
                words = tuple(f"X{qubit}" for qubit in qubits(mask))
                lines.append(Statement("ELSE_CORRELATED_ERROR" if at else "E", (p / left,), words))
                left -= p
        for bit, mask in self.certain.items():
            for qubit in map(str, qubits(mask)):
                lines.append(
                    Statement("CX", (), (bit, qubit)) if bit else Statement("X", (), (qubit,))
                )
        lines.append(Statement("M", (), tuple(map(str, self.measured))))
        lines += [Statement("DETECTOR", (), results(mask)) for mask in self.detectors]
        for index, mask in self.observables.items():
            lines.append(Statement("OBSERVABLE_INCLUDE", (float(index),), results(mask)))
        return tuple(lines)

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
