"""Which measurements of a circuit are deterministic, by following a symbolic Pauli frame.

Every reset and measurement leaves the state unchanged by some Pauli, which gets a fresh bit. A
result is the XOR of such bits, and results whose bits cancel make a detector.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import or_

from ...terms.text.circuits import (
    ANNOTATIONS,
    FEEDBACK_AXES,
    applications,
    basis_of,
    gates,
    is_channel,
)
from ...terms.text.syntax import Statement, repeat_count

Pauli = list[tuple[str, int]]
Words = tuple[str, ...]
_LOOKBACK = 12


class Frames:
    def __init__(self) -> None:
        self.records: list[int] = []
        self._bits = 0
        self._x: dict[int, int] = defaultdict(int)
        self._z: dict[int, int] = defaultdict(self._fresh_bit)
        # For each statement that measures, by identity: the record's length after each run of it.
        self._visits: dict[int, list[int]] = defaultdict(list)

    def _fresh_bit(self) -> int:
        self._bits += 1
        return 1 << (self._bits - 1)

    def run(self, program: Iterable[Statement]) -> Frames:
        for statement in program:
            if statement.body is not None:
                for _ in range(repeat_count(statement)):
                    self.run(statement.body)
            elif (step := _STEPS[statement.name]) is not None:
                before = len(self.records)
                step(self, statement.name, statement.targets)
                if len(self.records) > before:
                    self._visits[id(statement)].append(len(self.records))
        return self

    def _pad(self, name: str, words: Words) -> None:
        self.records += [0] * len(words)

    def _rotate(self, name: str, words: Words) -> None:
        x, z = self._x, self._z
        to_x, to_z = _preimages(name)
        for qubit in map(int, words):
            parts = 0, x[qubit], z[qubit], x[qubit] ^ z[qubit]
            x[qubit], z[qubit] = parts[to_x], parts[to_z]

    def _entangle(self, name: str, words: Words) -> None:
        x, z = self._x, self._z
        xa, za, xb, zb = _preimages(name)
        for pair in zip(words[::2], words[1::2], strict=False):
            if "]" in (pair[0][-1], pair[1][-1]):
                self._feed_back(name, pair)
                continue
            a, b = int(pair[0]), int(pair[1])
            first, second = (0, x[a], z[a], x[a] ^ z[a]), (0, x[b], z[b], x[b] ^ z[b])
            x[a], z[a] = first[xa & 3] ^ second[xa >> 2], first[za & 3] ^ second[za >> 2]
            x[b], z[b] = first[xb & 3] ^ second[xb >> 2], first[zb & 3] ^ second[zb >> 2]

    def _phase(self, name: str, words: Words) -> None:
        for pauli in map(pauli_of, words):
            self._multiply(pauli, self.anticommuting(pauli))

    def _measure_products(self, name: str, words: Words) -> None:
        for word in words:
            self._measure(pauli_of(word))

    def _measure_pairs(self, name: str, words: Words) -> None:
        for pair in zip(words[::2], words[1::2], strict=False):
            self._measure([(name[-1], int(word.lstrip("!"))) for word in pair])

    def _collapse(self, name: str, words: Words) -> None:
        basis = basis_of(name)
        for word in words:
            qubit = int(word.lstrip("!"))
            if name[0] == "M":
                self._measure([(basis, qubit)])
            if "R" in name:
                bit = self._fresh_bit()
                self._x[qubit], self._z[qubit] = bit * (basis != "Z"), bit * (basis != "X")

    def anticommuting(self, pauli: Pauli) -> int:
        """The random bits in the result of measuring this Pauli now."""
        bits = 0
        for letter, qubit in pauli:
            if letter != "X":
                bits ^= self._x[qubit]
            if letter != "Z":
                bits ^= self._z[qubit]
        return bits

    def _multiply(self, pauli: Pauli, bits: int) -> None:
        for letter, qubit in pauli:
            if letter != "Z":
                self._x[qubit] ^= bits
            if letter != "X":
                self._z[qubit] ^= bits

    def _measure(self, pauli: Pauli) -> None:
        self.records.append(self.anticommuting(pauli))
        self._multiply(pauli, self._fresh_bit())

    def _feed_back(self, name: str, words: tuple[str, ...]) -> None:
        for side, (word, control) in enumerate((words, words[::-1])):
            if word.isdigit() and control.startswith("rec"):
                bits = self.records[int(control[4:-1])]
                self._multiply([(FEEDBACK_AXES[name][side], int(word))], bits)

    def stabilisers(self, qubits: Sequence[int], *, given_records: bool = True) -> list[Pauli]:
        """Generators of the Paulis on these qubits whose value is known, lightest first."""
        known = self.records[-_LOOKBACK:] if given_records else []
        singles = [(letter, qubit) for qubit in qubits for letter in "ZX"]
        vectors = known + [self.anticommuting([single]) for single in singles]
        found = [
            product([singles[at] for at in ones(combination >> len(known))])
            for combination in dependencies(vectors)
        ]
        return sorted(filter(None, found), key=len)

    def checks(self, statement: Statement) -> list[list[int]]:
        """Lookbacks, from just after the statement, that make a detector on every run of it."""
        visits = self._visits.get(id(statement))
        if not visits:
            return []
        made = len(applications(statement))
        # Each result's bits on every run, side by side, from the latest result backwards.
        stacked = self.records[max(visits[0] - made - _LOOKBACK, 0) : visits[0]][::-1]
        for end in visits[1:]:
            recent = reversed(self.records[end - len(stacked) : end])
            stacked = [old << self._bits | new for old, new in zip(stacked, recent, strict=True)]
        found = []
        for own in range(made, 0, -1):
            if not stacked[own - 1]:
                found.append([own])
                continue
            # The nearest earlier results first, and this one last, so that it uses the nearest.
            earlier = stacked[own : own + _LOOKBACK]
            if stacked[own - 1] & ~reduce(or_, earlier, 0):
                continue  # it has a random bit of its own, as most results do
            for combination in dependencies([*earlier, stacked[own - 1]]):
                if combination >> len(earlier):
                    found.append([own, *(own + 1 + at for at in ones(combination)[:-1])])
        return found


def _step(name: str) -> Callable[[Frames, str, Words], None] | None:
    gate = gates()[name]
    if name in ANNOTATIONS or name == "REPEAT":
        return None
    if name == "MPAD" or is_channel(name):
        return Frames._pad if gate.produces_measurements else None
    if gate.takes_pauli_targets:
        return Frames._phase if gate.is_unitary else Frames._measure_products
    if gate.is_unitary:
        return Frames._entangle if gate.is_two_qubit_gate else Frames._rotate
    return Frames._measure_pairs if gate.is_two_qubit_gate else Frames._collapse


_STEPS = {name: _step(name) for name in gates()}


def pauli_of(word: str) -> Pauli:
    return [(factor[0], int(factor[1:])) for factor in word.replace("!", "").split("*")]


def ones(mask: int) -> list[int]:
    """The places of the bits that are set, lowest first."""
    places = []
    while mask:
        places.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return places


def dependencies(vectors: Sequence[int]) -> Iterator[int]:
    """For each vector that is the XOR of earlier ones: the mask of it and them."""
    basis: dict[int, tuple[int, int]] = {}
    for at, vector in enumerate(vectors):
        combination = 1 << at
        while row := basis.get(vector.bit_length()):
            vector ^= row[0]
            combination ^= row[1]
        if vector:
            basis[vector.bit_length()] = vector, combination
        else:
            yield combination


def product(pauli: Pauli) -> Pauli:
    """One letter for each qubit, phases dropped."""
    if len(pauli) < 2:
        return pauli
    codes: dict[int, int] = defaultdict(int)
    for letter, qubit in pauli:
        codes[qubit] ^= " XZY".index(letter)
    return [(" XZY"[code], qubit) for qubit, code in sorted(codes.items()) if code]


@cache
def _preimages(name: str) -> list[int]:
    """For the X and the Z part of each qubit after the gate: the mask of the parts that make it."""
    tableau = gates()[name].tableau
    assert tableau is not None
    outputs = [out(k) for k in range(len(tableau)) for out in (tableau.x_output, tableau.z_output)]
    return [
        sum(("_XYZ"[image[k]] in letters) << at for at, image in enumerate(outputs))
        for k in range(len(tableau))
        for letters in ("XY", "YZ")
    ]


def measurement_of(pauli: Pauli) -> Statement:
    if len(pauli) == 1:
        return Statement("M" + pauli[0][0].strip("Z"), (), (str(pauli[0][1]),))
    return Statement("MPP", (), ("*".join(f"{letter}{qubit}" for letter, qubit in pauli),))


def record_words(lookbacks: Iterable[int]) -> tuple[str, ...]:
    return tuple([f"rec[-{back}]" for back in lookbacks])
