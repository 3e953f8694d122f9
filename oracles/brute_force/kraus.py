"""Whether two tiny circuits are the same operation, from their Kraus operators."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import reduce
from itertools import permutations, product
from typing import Any

import numpy as np
import stim
from numpy.typing import NDArray

from ...terms.model import Circuit
from ..verdict import Result

Matrix = NDArray[np.complex128]
_MAX_QUBITS, _MAX_RESULTS, _MAX_COLLAPSES, _MAX_INSTRUCTIONS = 3, 6, 10, 150
_PAULIS = {name: stim.gate_data(name).unitary_matrix.astype(complex) for name in "XYZ"}


class _Branches:
    """Each way in which a run can go: the results, and a stack of matrices.

    The first is the one that is applied. Each observable has one with its Pauli targets put in.
    """

    def __init__(self, qubits: list[int], sweeps: tuple[int, ...], observables: int) -> None:
        self._qubits, self._sweeps = qubits, sweeps
        self._one = np.eye(2 ** len(qubits), dtype=complex)
        self._ones = np.stack([self._one] * (1 + observables))
        self.branches: list[tuple[tuple[int, ...], Matrix]] = [((), self._ones)]
        # The product of each observable's targets, in each stretch that has no gate.
        self.stretches = [self._ones]

    def _on(self, matrix: Matrix, qubits: list[int]) -> Matrix:
        """Stim's matrices have their first qubit in the lowest bit."""
        count, axes = len(qubits), [self._qubits.index(q) for q in reversed(qubits)]
        whole = self._one.reshape([2] * len(self._qubits) + [-1])
        applied = np.tensordot(
            matrix.reshape([2] * 2 * count), whole, (range(count, 2 * count), axes)
        )
        return np.moveaxis(applied, range(count), axes).reshape(self._one.shape)

    def _pauli(self, targets: list[Any], basis: str) -> Matrix:
        factors = [
            self._on(_PAULIS[t.pauli_type.replace("I", basis)], [t.value])
            * (-1 if t.is_inverted_result_target else 1)
            for t in targets
        ]
        return reduce(np.matmul, factors)

    def include(self, observable: int, target: Any) -> None:
        put_in = self._ones.copy()
        put_in[1 + observable] = self._pauli([target], "Z")
        self.branches = [(r, put_in @ m) for r, m in self.branches]
        self.stretches[-1] = put_in @ self.stretches[-1]

    def do(self, name: str, targets: list[Any]) -> None:
        self.stretches.append(self._ones)
        gate = stim.gate_data(name)
        if name == "MPAD":
            self.branches = [((*r, targets[0].value), m) for r, m in self.branches]
        elif bits := [t for t in targets if t.qubit_value is None]:
            letter = name.replace("C", "").replace("Z", "") or "Z"
            for qubit in [t for t in targets if t not in bits]:
                flip = self._pauli([qubit], letter)
                self.branches = [
                    (r, flip @ m if self._is_set(bits[0], r) else m) for r, m in self.branches
                ]
        elif not gate.is_unitary:
            self._collapse(gate, targets, name[-1] if name[-1] in "XY" else "Z")
        else:
            if gate.takes_pauli_targets:
                turn = (1j if name == "SPP_DAG" else -1j) * self._pauli(targets, "Z")
                unitary = (self._one + turn) / np.sqrt(2)
            else:
                unitary = self._on(gate.unitary_matrix.astype(complex), [t.value for t in targets])
            self.branches = [(r, unitary @ m) for r, m in self.branches]

    def _is_set(self, bit: Any, results: tuple[int, ...]) -> int:
        return int((self._sweeps if bit.is_sweep_bit_target else results)[bit.value])

    def _collapse(self, gate: Any, targets: list[Any], basis: str) -> None:
        measured, grown = self._pauli(targets, basis), []
        for bit in (0, 1):
            kraus = (self._one + (-1) ** bit * measured) / 2
            if gate.is_reset and bit != targets[0].is_inverted_result_target:
                kraus = self._on(_PAULIS["Z" if basis == "X" else "X"], [targets[0].value]) @ kraus
            recorded = (bit,) * gate.produces_measurements
            grown += [(r + recorded, kraus @ m) for r, m in self.branches]
        self.branches = [(r, m) for r, m in grown if np.abs(m).max() > 1e-4]


def _run(flat: stim.Circuit, qubits: list[int], sweeps: tuple[int, ...]) -> _Branches:
    run = _Branches(qubits, sweeps, flat.num_observables)
    for line in flat:
        gate = stim.gate_data(line.name)
        acts = gate.is_unitary or gate.is_reset or gate.produces_measurements
        for targets in line.target_groups() if acts and line.name not in ("I", "II") else ():
            run.do(line.name, targets)
        for target in _pauli_targets(line):
            run.include(int(line.gate_args_copy()[0]), target)
    return run


def _pauli_targets(line: Any) -> list[Any]:
    targets = line.targets_copy() if line.name == "OBSERVABLE_INCLUDE" else ()
    return [target for target in targets if target.pauli_type != "I"]


def _channels(runs: dict[Any, _Branches]) -> dict[Any, Matrix]:
    """Choi matrices for each setting of the sweep bits and each list of results.

    Pauli targets are put in on both sides of the state, and then on one, where their sign shows.
    """
    found: dict[Any, Any] = defaultdict(int)
    for setting, run in runs.items():
        for results, stack in run.branches:
            both_sides = [np.outer(matrix, matrix.conj()) for matrix in stack]
            one_side = [np.outer(matrix, stack[0].conj()) for matrix in stack[1:]]
            found[setting, results] += np.array(both_sides + one_side)
    return found


def _phases(flats: list[stim.Circuit], stretches: Matrix) -> list[tuple[complex, ...]]:
    """For each Choi matrix, the factors by which the two sides may differ."""
    named = [{x.gate_args_copy()[0] for x in flat if _pauli_targets(x)} for flat in flats]
    phases: list[tuple[complex, ...]] = [(1,)] * stretches.shape[1]
    for index, products in enumerate(stretches.swapaxes(0, 1)[1:]):
        cancel = all(np.allclose(p, p[0, 0] * np.eye(len(p))) for p in products)
        if index in named[0] ^ named[1] and not cancel:
            phases.append(())
        elif np.allclose(products, products.conj().swapaxes(1, 2)):
            phases.append((1, 1j, -1j))
        else:
            phases.append((1, 1j, -1j, -1))
    return phases


def _declared(flat: stim.Circuit, order: tuple[int, ...], any_numbering: bool) -> object:
    detectors, observables, results = [], [0] * flat.num_observables, 0
    for line in flat:
        results += line.num_measurements
        if line.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            parity = reduce(
                int.__xor__,
                (1 << order[results + t.value] for t in line.targets_copy() if t.value < 0),
                0,
            )
            if line.name == "DETECTOR":
                detectors.append(parity)
            else:
                observables[int(line.gate_args_copy()[0])] ^= parity
    return Counter(detectors) if any_numbering else detectors, observables


def by_matrices(a: Circuit, b: Circuit, *, any_numbering: bool = False) -> Result:
    flats = [side.native.without_noise().flattened() for side in (a, b)]
    lines = [line for flat in flats for line in flat]
    named = [t for line in lines if line.name != "MPAD" for t in line.targets_copy()]
    qubits = sorted({t.qubit_value for t in named} - {None})
    count = flats[0].num_measurements
    resets = sum(len(line.targets_copy()) for line in lines if line.name in ("R", "RX", "RY"))
    if count != flats[1].num_measurements or flats[0].num_observables != flats[1].num_observables:
        return Result("different", "matrices", "the numbers of results or observables differ")
    if (
        len(qubits) > _MAX_QUBITS
        or count > _MAX_RESULTS
        or count + resets > _MAX_COLLAPSES
        or len(lines) > _MAX_INSTRUCTIONS
    ):
        return Result("undecided", "matrices", "too large")
    settings = list(product((0, 1), repeat=max(flat.num_sweep_bits for flat in flats)))
    runs = [{setting: _run(flat, qubits, setting) for setting in settings} for flat in flats]
    phases = _phases(flats, np.array([s for own in runs for s in own[settings[0]].stretches]))
    in_a, in_b = map(_channels, runs)
    here, there = np.array([*in_a.values()]), np.array([*in_b.values()])
    places = {key: at for at, key in enumerate(in_a)}
    declared = _declared(flats[1], tuple(range(count)), any_numbering)
    for order in permutations(range(count)) if len(in_a) == len(in_b) else ():
        moved = [places.get((setting, tuple(r[k] for k in order)), -1) for setting, r in in_b]
        if (
            -1 not in moved
            and declared == _declared(flats[0], order, any_numbering)
            and all(
                any(np.abs(here[moved, at] - phase * there[:, at]).max() < 1e-4 for phase in own)
                for at, own in enumerate(phases)
            )
        ):
            return Result("equivalent", "matrices", f"with results in the order {order}")
    return Result("different", "matrices", "in every order of the results")
