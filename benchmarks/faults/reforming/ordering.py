"""Operations in another order, and Paulis tracked in software."""

from collections import defaultdict

import stim

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import ANNOTATIONS, Op
from benchmarks.faults.reforming.register import keeps_all

_MEASURING = {"M", "MX", "MY", "MXX", "MYY", "MZZ", "MPP", "MPAD"}
_DIAGONAL = {"Z", "S", "S_DAG", "CZ", "SQRT_ZZ", "SQRT_ZZ_DAG", "Z_ERROR"}


def _units(ops):
    """A chain of correlated errors moves as one."""
    units = []
    for op in ops:
        if op.name == "ELSE_CORRELATED_ERROR":
            units[-1].append(op)
        else:
            units.append([op])
    return units


def _in_layers(units):
    """Each unit as early as those allow with which it shares a qubit or a result."""
    busy, layers = defaultdict(int), defaultdict(list)
    for unit in units:
        wires = [("qubit", qubit) for op in unit for qubit in op.qubits]
        wires += [r for op in unit for r in (*op.words, *op.makes) if isinstance(r, int)]
        wires += ["annotations"] if unit[0].name in ANNOTATIONS else []
        layer = max((busy[wire] for wire in wires), default=0)
        busy.update(dict.fromkeys(wires, layer + 1))
        layers[layer].append(unit)
    return [layers[layer] for layer in sorted(layers)]


@keeps_all()
def schedule_early(lines):
    layers = _in_layers(_units(text.numbered(lines)))
    return text.looking_back(op for layer in layers for unit in layer[::-1] for op in unit)


@keeps_all()
def schedule_late(lines):
    layers = _in_layers(_units(text.numbered(lines))[::-1])[::-1]
    return text.looking_back(op for layer in layers for unit in layer for op in unit)


def _runs_reversed(lines, joins):
    runs = []
    for op in text.numbered(lines):
        if runs and all(joins(op, other) for other in runs[-1]):
            runs[-1].append(op)
        else:
            runs.append([op])
    return text.looking_back(op for run in runs for op in run[::-1])


@keeps_all(but="distance")
def reverse_commuting_measurements(lines):
    return _runs_reversed(
        lines,
        lambda a, b: {a.name, b.name} <= _MEASURING and not text.anticommute(a.pauli(), b.pauli()),
    )


@keeps_all(but="distance")
def reverse_diagonal_gates(lines):
    return _runs_reversed(lines, lambda a, b: {a.name, b.name} <= _DIAGONAL)


class _Frame:
    """A Pauli that is owed, as a letter for each qubit."""

    def __init__(self, letters=()):
        self.letters = dict(letters)

    def multiply(self, qubit, letter):
        bits = "_XZY".index(self.letters.pop(qubit, "_")) ^ "_XZY".index(letter)
        if bits:
            self.letters[qubit] = "_XZY"[bits]

    def flips(self, op):
        is_read = op.name == "OBSERVABLE_INCLUDE" or op.name.startswith("M")
        return is_read and text.anticommute(self.letters, op.pauli())

    def go_through(self, op):
        qubits = sorted(set(op.qubits))
        if op.gate.is_reset:
            self.letters = {q: x for q, x in self.letters.items() if q not in qubits}
        elif op.gate.is_unitary and not op.is_controlled and self.letters.keys() & set(qubits):
            before = stim.PauliString("".join(self.letters.pop(q, "_") for q in qubits))
            after = before.after(stim.Circuit(text.written([op.renamed(qubits.index)])))
            self.letters |= {qubits[at]: "_XYZ"[after[at]] for at in after.pauli_indices()}


@keeps_all(but="distance annotations")
def track_paulis(lines):
    """Pauli gates become inverted results, and what is left of them is applied at the end."""
    frame, ops = _Frame(), []
    for op in text.numbered(lines):
        if op.name in ("X", "Y", "Z"):
            for qubit in op.qubits:
                frame.multiply(qubit, op.name)
            continue
        if frame.flips(op):
            at = next(at for at, word in enumerate(op.words) if not text.is_bit(word))
            word = ("!" + op.words[at]).removeprefix("!!")
            op = op._replace(words=(*op.words[:at], word, *op.words[at + 1 :]))
        frame.go_through(op)
        ops.append(op)
    return text.looking_back(ops + [Op(x, (str(q),)) for q, x in frame.letters.items()])


@keeps_all(but="operation distance annotations basis")
def inline_feedback(lines):
    """A readout takes in the results whose corrections would have flipped it."""
    frames, truly, ops = defaultdict(_Frame), {}, []
    for op in text.numbered(lines):
        results = [word for word in op.words if isinstance(word, int)]
        if op.is_controlled and results:
            letter = op.name.replace("C", "").replace("Z", "") or "Z"
            for qubit in op.qubits:
                for control in truly[results[0]]:
                    frames[control].multiply(qubit, letter)
            continue
        owed = {control for control, frame in frames.items() if frame.flips(op)}
        for frame in frames.values():
            frame.go_through(op)
        truly |= {result: owed ^ {result} for result in op.makes}
        if op.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            for result in results:
                owed ^= truly[result]
            op = op._replace(words=(*(w for w in op.words if w not in results), *sorted(owed)))
        ops.append(op)
    return text.looking_back(ops)
