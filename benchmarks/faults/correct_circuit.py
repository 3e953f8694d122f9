"""Circuit passes and extractors that preserve the distribution of every circuit."""

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import correct

ONE_QUBIT_EQUIVALENTS = {
    "H": ("S", "SQRT_X", "S"),
    "S": ("S_DAG", "Z"),
    "SQRT_X": ("H", "S", "H"),
    "X": ("H", "Z", "H"),
    "Y": ("X", "Z"),
}


def _contains(circuit, name):
    """Whether any scope has an instruction of that name."""
    return any(
        _contains(item.body_copy(), name) if h.is_loop(item) else item.name == name
        for item in circuit
    )


@correct(kind="circuit")
def flatten_circuit(circuit):
    """Unrolls loops, unless the result would be too large."""
    return circuit.flattened() if h.unrolled_size(circuit) <= h.UNROLL_LIMIT else circuit


@correct(kind="circuit")
def peel_circuit_loops(circuit):
    """Peels the first iteration off each outermost loop."""
    result = stim.Circuit()
    for item in circuit:
        if h.is_loop(item):
            result += item.body_copy()
            result += item.body_copy() * (item.repeat_count - 1)
        else:
            result.append(item)
    return result


@correct(kind="circuit")
def equivalent_gates(circuit):
    """Replaces unitary gates by equivalent sequences."""

    def expand(op):
        names = ONE_QUBIT_EQUIVALENTS[op.name]
        return [h.gate(name, [q]) for q in h.qubits(op) for name in names]

    circuit = h.rewrite_gates(circuit, ONE_QUBIT_EQUIVALENTS, expand)
    circuit = h.rewrite_pairs(circuit, {"SWAP"}, lambda a, b: [h.gate("CX", [a, b, b, a, a, b])])
    return h.rewrite_pairs(
        circuit, {"CX"}, lambda a, b: [h.gate("H", [b]), h.gate("CZ", [a, b]), h.gate("H", [b])]
    )


@correct(kind="circuit")
def measure_in_z_basis(circuit):
    """Rotates MX and MY into the Z basis, and splits MR, one target at a time."""

    def lower(op):
        for target in op.targets_copy():
            measure = h.gate("M", [target], op.gate_args_copy())
            if op.name == "MR":
                yield from [measure, h.gate("R", [target.value])]
            else:
                turn = h.gate("H" if op.name == "MX" else "H_YZ", [target.value])
                yield from [turn, measure, turn]

    return h.rewrite_gates(circuit, {"MX", "MY", "MR"}, lower)


@correct(kind="circuit")
def split_targets(circuit):
    """Gives each target or pair its own instruction, with ticks to keep them apart."""
    names = {
        name
        for name, data in stim.gate_data().items()
        if data.is_single_qubit_gate or data.is_two_qubit_gate
    }

    def split(op):
        for group in op.target_groups():
            yield from [h.retarget(op, group), h.gate("TICK")]

    return h.rewrite_gates(circuit, names, split)


@correct(kind="circuit")
def depolarize1_to_channel(circuit):
    """Writes DEPOLARIZE1 as PAULI_CHANNEL_1."""

    def expand(op):
        return [h.gate("PAULI_CHANNEL_1", op.targets_copy(), [op.gate_args_copy()[0] / 3] * 3)]

    return h.rewrite_gates(circuit, {"DEPOLARIZE1"}, expand)


@correct(kind="circuit")
def depolarize2_to_channel(circuit):
    """Writes DEPOLARIZE2 as PAULI_CHANNEL_2."""

    def expand(op):
        return [h.gate("PAULI_CHANNEL_2", op.targets_copy(), [op.gate_args_copy()[0] / 15] * 15)]

    return h.rewrite_gates(circuit, {"DEPOLARIZE2"}, expand)


@correct(kind="circuit")
def pauli_errors_to_e(circuit):
    """Writes Pauli errors as E, unless a new E could capture an ELSE_CORRELATED_ERROR."""
    if _contains(circuit, "ELSE_CORRELATED_ERROR"):
        return circuit

    def expand(op):
        for q in h.qubits(op):
            yield h.gate("E", [stim.target_pauli(q, op.name[0])], op.gate_args_copy())

    return h.rewrite_gates(circuit, {"X_ERROR", "Y_ERROR", "Z_ERROR"}, expand)


@correct(kind="extract")
def extract_folded(circuit):
    """Extracts with Stim, which folds loops."""
    return h.extract(circuit)


@correct(kind="extract")
def extract_flat_text(circuit):
    """Extracts with loops unrolled, unless that would be too large, and prints the model."""
    return str(h.extract(circuit, flatten_loops=h.unrolled_size(circuit) <= h.UNROLL_LIMIT))
