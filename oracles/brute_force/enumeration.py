"""The exact oracle for small circuits, against which `run` holds the others.

It shares nothing with Stim's extraction, nor with our own way back through a circuit. It pushes
every fault forwards, multiplies out each parity's coefficient, and gets the signs from a run on
Stim's tableau simulator.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import combinations, product

import numpy as np
import stim
from numpy.typing import NDArray

from ...terms.model import Circuit
from ..verdict import Result

METHOD = "enumeration"
MAX_TARGETS = 12
_MAX_OPERATIONS = 2_000
_SAME, _APART, _ROUNDED_ZERO = 1e-12, 1e-7, 1e-14

# Disjoint cases, each with its probability and the basic faults, as bits, that it consists of.
_Cases = list[tuple[float, int]]
_Word = list[tuple[str, int]]


class _Forward:
    """Each basic fault has a bit. A qubit holds the faults that leave an X on it, and a Z."""

    def __init__(self, circuit: stim.Circuit) -> None:
        self._bits = 0
        self._frame: dict[tuple[str, int], int] = defaultdict(int)
        self._records: list[int] = []
        # For each target: the faults that flip it.
        self.targets: dict[int, int] = defaultdict(int)
        self.channels: list[_Cases] = []
        self.coins: list[int] = []
        self.sweeps: dict[int, int] = defaultdict(self._fresh)
        self._detectors, self._unclaimed = 0, 1.0
        for qubit in range(circuit.num_qubits):
            self._toss([("Z", qubit)])
        for operation in circuit:
            self._do(operation)

    def _fresh(self) -> int:
        self._bits += 1
        return 1 << self._bits

    def _apply(self, word: _Word, faults: int) -> int:
        for letter, qubit in word:
            for part in {"I": "", "Y": "XZ"}.get(letter, letter):
                self._frame[part, qubit] ^= faults
        return faults

    def _seen_by(self, word: _Word) -> int:
        faults = 0
        for letter, qubit in word:
            for part in {"X": "Z", "Y": "XZ", "Z": "X"}[letter]:
                faults ^= self._frame[part, qubit]
        return faults

    def _toss(self, word: _Word) -> None:
        """The state is unchanged by this Pauli, so it may as well be applied at random."""
        self.coins.append(self._apply(word, self._fresh()))

    def _do(self, operation: stim.CircuitInstruction) -> None:
        name, args, targets = operation.name, operation.gate_args_copy(), operation.targets_copy()
        gate = stim.gate_data(name)
        if name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            index = self._detectors if name == "DETECTOR" else ~int(args[0])
            self._detectors += name == "DETECTOR"
            self.targets[index] ^= self._seen_by(_paulis(targets))
            for target in targets:
                self.targets[index] ^= (
                    self._records[target.value] if target.is_measurement_record_target else 0
                )
        elif name in ("E", "ELSE_CORRELATED_ERROR"):
            if name == "E":
                self.channels.append([])
                self._unclaimed = 1.0
            fault = self._apply(_paulis(targets), self._fresh())
            self.channels[-1].append((self._unclaimed * args[0], fault))
            self._unclaimed *= 1 - args[0]
        elif name not in ("TICK", "QUBIT_COORDS", "SHIFT_COORDS", "I_ERROR", "II_ERROR"):
            for group in operation.target_groups():
                if gate.is_unitary:
                    self._unitary(name, group)
                elif name[0] in "MR":
                    self._collapse(gate, group, args)
                else:
                    self._noise(name, group, args)

    def _unitary(self, name: str, group: list[stim.GateTarget]) -> None:
        if name.startswith("SPP"):
            self._apply(_paulis(group), self._seen_by(_paulis(group)))
        elif all(target.is_qubit_target for target in group):
            held = [self._frame.pop((part, t.value), 0) for t in group for part in "XZ"]
            for faults, image in zip(held, _images(name), strict=True):
                self._apply([(p, t.value) for p, t in zip(image, group, strict=True)], faults)
        elif qubits := [target.value for target in group if target.is_qubit_target]:
            (bit,) = [target for target in group if not target.is_qubit_target]
            faults = self.sweeps[bit.value] if bit.is_sweep_bit_target else self._records[bit.value]
            self._apply([(name[1] if name[0] == "C" else name[0], qubits[0])], faults)

    def _collapse(
        self, gate: stim.GateData, group: list[stim.GateTarget], args: list[float]
    ) -> None:
        basis = gate.name[-1] if gate.name[-1] in "XY" else "Z"
        word = _paulis(group) or [(basis, t.value) for t in group if gate.name != "MPAD"]
        if gate.produces_measurements:
            self.channels.append([(sum(args), self._fresh())])
            self._records.append(self._seen_by(word) ^ self.channels[-1][0][1])
        if gate.is_reset:
            self._frame["X", word[0][1]] = self._frame["Z", word[0][1]] = 0
        self._toss(word)

    def _noise(self, name: str, group: list[stim.GateTarget], args: list[float]) -> None:
        words = ["".join(letters) for letters in product("IXYZ", repeat=len(group))]
        words = [name[0]] if name.endswith("_ERROR") else words[not name.startswith("HERALDED") :]
        chances = args if len(args) == len(words) else [args[0] / len(words)] * len(words)
        cases = [
            (
                p,
                self._apply(
                    [(x, t.value) for x, t in zip(word, group, strict=True)], self._fresh()
                ),
            )
            for p, word in zip(chances, words, strict=True)
            if p
        ]
        self.channels.append(cases)
        if name.startswith("HERALDED"):
            self._records.append(sum(fault for _, fault in cases))


def _paulis(targets: list[stim.GateTarget]) -> _Word:
    return [(target.pauli_type, target.value) for target in targets if target.pauli_type != "I"]


@cache
def _images(name: str) -> list[str]:
    tableau = stim.gate_data(name).tableau
    outputs = [out(k) for k in range(len(tableau)) for out in (tableau.x_output, tableau.z_output)]
    return ["".join("IXYZ"[code] for code in output) for output in outputs]


def _noiseless_values(circuit: stim.Circuit) -> dict[int, int]:
    """One run of a circuit that has no Pauli targets."""
    simulator = stim.TableauSimulator(seed=0)
    values: dict[int, int] = defaultdict(int)
    detectors = 0
    for operation in circuit:
        if operation.name not in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            simulator.do(operation)
            continue
        index = detectors if operation.name == "DETECTOR" else ~int(operation.gate_args_copy()[0])
        detectors += index >= 0
        record = simulator.current_measurement_record()
        values[index] ^= sum(record[target.value] for target in operation.targets_copy()) % 2
    return values


def _experiment(circuit: stim.Circuit, watched: Sequence[int]) -> stim.Circuit:
    """Without noise or Pauli targets. Those of a watched observable kick back to a probe."""
    probes = {index: circuit.num_qubits + at for at, index in enumerate(watched)}
    lines = [f"RX {probe}" for probe in probes.values()]
    for operation in circuit.without_noise():
        if operation.name != "OBSERVABLE_INCLUDE":
            lines.append(str(operation))
            continue
        number = int(operation.gate_args_copy()[0])
        for target in operation.targets_copy():
            if target.is_measurement_record_target:
                lines.append(f"OBSERVABLE_INCLUDE({number}) rec[{target.value}]")
            elif ~number in probes:
                lines.append(f"C{target.pauli_type} {probes[~number]} {target.value}")
                lines.append(f"{'IZ'[target.is_inverted_result_target]} {probes[~number]}")
    lines += [
        f"MX {probe}\nOBSERVABLE_INCLUDE({~index}) rec[-1]" for index, probe in probes.items()
    ]
    return stim.Circuit("\n".join(lines))


class Spectrum:
    """What a circuit gives for every parity of some targets. Parities are masks over `order`."""

    def __init__(self, circuit: stim.Circuit, order: list[int]) -> None:
        self.circuit, self._order = circuit, order
        self._forward = forward = _Forward(circuit)
        self._parities = np.arange(1 << len(order))
        self.is_random = np.zeros(len(self._parities), dtype=np.bool_)
        for mask in {self._mask(coin) for coin in forward.coins}:
            self.is_random |= self._odd(mask)
        # The mean of +1 for even and -1 for odd, of the detection events.
        self.coefficients = np.where(self.is_random, 0.0, 1.0)
        for cases in forward.channels:
            if masked := [(p, mask) for p, fault in cases if p and (mask := self._mask(fault))]:
                factor = 1 - 2 * np.sum([p * self._odd(mask) for p, mask in masked], axis=0)
                self.coefficients *= np.where(np.abs(factor) < _ROUNDED_ZERO, 0, factor)

    def _mask(self, fault: int) -> int:
        flips = self._forward.targets
        return sum(1 << at for at, target in enumerate(self._order) if flips[target] & fault)

    def _odd(self, mask: int) -> NDArray[np.bool_]:
        return np.asarray(np.bitwise_count(self._parities & mask) & 1, dtype=np.bool_)

    def swept(self, bit: int) -> NDArray[np.bool_]:
        return self._odd(self._mask(self._forward.sweeps[bit])) & ~self.is_random

    def values(self, watched: Sequence[int]) -> NDArray[np.int_]:
        """Each parity without noise, while these observables are measured. -1 if it is random."""
        quiet = _experiment(self.circuit, watched)
        is_random = Spectrum(quiet, self._order).is_random if watched else self.is_random
        values = _noiseless_values(quiet)
        mask = sum(values[target] << at for at, target in enumerate(self._order))
        return np.where(is_random, -1, self._odd(mask))


def _signs_differ(order: list[int], x: Spectrum, y: Spectrum) -> bool | None:
    """None where an observable that is not random cannot be measured, and so has no sign."""
    bit = {t: 1 << order.index(t) for s in (x, y) for t in _pauli_observables(s.circuit)}
    random = [t for t in bit if x.is_random[bit[t]] or y.is_random[bit[t]]]
    choices = [some for size in range(len(random) + 1) for some in combinations(random, size)]
    parities, is_unsure = np.arange(1 << len(order)), False
    for watched in choices + [(t,) for t in bit if t not in random]:
        a, b = x.values(watched), y.values(watched)
        mask = sum(bit[t] for t in watched)
        is_alone = not set(watched) <= set(random)
        asked = parities == mask if is_alone else parities & sum(bit.values()) == mask
        if (asked & (a + b == 1)).any():
            return True
        is_unsure |= is_alone and min(a[mask], b[mask]) < 0
    return None if is_unsure else False


def _pauli_observables(circuit: stim.Circuit) -> Iterator[int]:
    for operation in circuit:
        if operation.name == "OBSERVABLE_INCLUDE" and _paulis(operation.targets_copy()):
            yield ~int(operation.gate_args_copy()[0])


@lru_cache(maxsize=1)
def spectra(a: Circuit, b: Circuit) -> tuple[list[int], Spectrum, Spectrum] | None:
    """The targets, and what each circuit gives for their parities. None if they are too large."""
    natives = a.compact.native, b.compact.native
    detectors = max(native.num_detectors for native in natives)
    observables = max(native.num_observables for native in natives)
    if detectors + observables > MAX_TARGETS or max(map(_length, natives)) > _MAX_OPERATIONS:
        return None
    order = [*range(-observables, detectors)]
    return order, Spectrum(natives[0].flattened(), order), Spectrum(natives[1].flattened(), order)


def _length(circuit: stim.Circuit) -> int:
    blocks = [item for item in circuit if isinstance(item, stim.CircuitRepeatBlock)]
    return len(circuit) + sum(block.repeat_count * _length(block.body_copy()) for block in blocks)


def compare(a: Circuit, b: Circuit) -> Result:
    if (found := spectra(a, b)) is None:
        return Result("undecided", METHOD, "the circuits are too large to enumerate")
    order, x, y = found
    gaps = np.abs(x.coefficients - y.coefficients)
    bits = range(max(a.native.num_sweep_bits, b.native.num_sweep_bits))
    signs = _signs_differ(order, x, y)
    differences = {
        "the random parities": (x.is_random != y.is_random).any(),
        "the distributions": gaps.max() > _APART,
        "the signs": signs,
        "the effects of a sweep bit": any((x.swept(bit) != y.swept(bit)).any() for bit in bits),
    }
    if what := next((name for name, differs in differences.items() if differs), None):
        return Result("different", METHOD, f"{what} differ")
    if signs is None or (gaps > _SAME * np.abs(x.coefficients)).any():
        return Result("undecided", METHOD, "what differs is too faint to tell from rounding")
    return Result("equivalent", METHOD, f"all {len(gaps):,} parities agree")
