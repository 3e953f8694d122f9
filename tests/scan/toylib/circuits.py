from __future__ import annotations

import stim


class Noise:
    def __init__(self, rules: dict):
        self._p = rules["p"]

    @classmethod
    def uniform(cls, p: float) -> Noise:
        return cls({"p": p})

    def apply(self, circuit: stim.Circuit) -> stim.Circuit:
        out = stim.Circuit()
        for line in circuit:
            if line.name == "MPP":
                raise NotImplementedError("MPP is not supported")
            out.append(line)
            if line.name in ("R", "RX", "H", "CX", "CZ"):
                qubits = [t.value for t in line.targets_copy() if t.is_qubit_target]
                out.append("DEPOLARIZE1", qubits, self._p)
        return out


class Program:
    """Wrong: a loop within a loop runs once."""

    def __init__(self, lines):
        self._lines = lines

    @staticmethod
    def from_stim(circuit: stim.Circuit) -> Program:
        lines = []
        for line in circuit:
            if line.name != "REPEAT":
                lines.append(line)
                continue
            for inner in list(line.body_copy()) * line.repeat_count:
                lines += list(inner.body_copy()) if inner.name == "REPEAT" else [inner]
        return Program(lines)

    def to_stim(self) -> stim.Circuit:
        out = stim.Circuit()
        for line in self._lines:
            out.append(line)
        return out


def extract(circuit):
    return circuit.detector_error_model(approximate_disjoint_errors=True)


def remove_measurements(circuit: stim.Circuit) -> stim.Circuit:
    """Wrong: the detectors stay."""
    out = stim.Circuit()
    for line in circuit.flattened():
        if line.name != "M":
            out.append(line)
    return out


def route(circuit: stim.Circuit, device: dict) -> stim.Circuit:
    raise AssertionError("it cannot be called")
