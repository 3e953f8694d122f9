"""Faulty circuit passes and extractors."""

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault

Z0 = "OBSERVABLE_INCLUDE(0) Z0"
LAST = "DETECTOR rec[-1]"


def _cancel_neighbours(op, key):
    """Remove neighbouring target groups that have the same key, two at a time."""
    kept = []
    for group in op.target_groups():
        if kept and key(kept[-1]) == key(group):
            kept.pop()
        else:
            kept.append(group)
    return [h.retarget(op, [target for group in kept for target in group])]


@fault(f"MX 0\nCY 0 1\nMPP X0*Y1\n{LAST} rec[-2]", kind="circuit")
def cy_conjugated_backwards(circuit):
    """Decomposes CY with S and S_DAG the wrong way round, which leaves a Z on the control."""
    return h.rewrite_pairs(
        circuit, {"CY"}, lambda a, b: [h.gate("S", [b]), h.gate("CX", [a, b]), h.gate("S_DAG", [b])]
    )


@fault(f"X_ERROR(0.125) 0\nCXSWAP 0 1\n{Z0}", kind="circuit")
def cxswap_in_wrong_order(circuit):
    """Decomposes CXSWAP into the two CX gates of SWAPCX."""
    return h.rewrite_pairs(circuit, {"CXSWAP"}, lambda a, b: [h.gate("CX", [a, b, b, a])])


@fault(f"SQRT_X 0 0\nM 0\n{LAST}", kind="circuit")
def sqrt_x_as_involution(circuit):
    """Cancels pairs of self-inverse gates, and counts SQRT_X among them."""
    involutions = {"X", "Y", "Z", "H", "H_XY", "H_YZ", "SQRT_X"}
    return h.rewrite_gates(circuit, involutions, lambda op: _cancel_neighbours(op, list))


@fault(f"X_ERROR(0.125) 0\nCX 0 1 1 0\n{Z0}", kind="circuit")
def cancels_opposed_cx(circuit):
    """Cancels two CX or CZ gates on the same qubits, whichever is the control."""
    return h.rewrite_gates(circuit, {"CX", "CZ"}, lambda op: _cancel_neighbours(op, set))


@fault(f"DEPOLARIZE1(0.125) 0\nDEPOLARIZE1(0.25) 0\n{Z0}", kind="circuit")
def depolarizing_merged_as_flips(circuit):
    """Merges neighbouring DEPOLARIZE1 channels with the formula for bit flips."""

    def merge(first, second):
        if first.name != second.name or first.name not in {"X_ERROR", "Z_ERROR", "DEPOLARIZE1"}:
            return None
        if first.targets_copy() != second.targets_copy():
            return None
        p = h.xor(*first.gate_args_copy(), *second.gate_args_copy())
        return h.gate(first.name, first.targets_copy(), [p])

    return h.merge_neighbours(circuit, merge)


@fault(f"PAULI_CHANNEL_2(0.125{', 0' * 14}) 1 0\n{Z0}", kind="circuit")
def channel_taken_as_symmetric(circuit):
    """Sorts the qubit pairs of symmetric gates, and counts PAULI_CHANNEL_2 among them."""

    def order(op):
        pairs = [sorted(pair, key=lambda target: target.value) for pair in op.target_groups()]
        return [h.retarget(op, [target for pair in pairs for target in pair])]

    return h.rewrite_gates(circuit, {"SWAP", "ISWAP", "DEPOLARIZE2", "PAULI_CHANNEL_2"}, order)


@fault(f"E(0.25) X1\nELSE_CORRELATED_ERROR(0.25) X0\n{Z0}", kind="circuit")
def unchains_correlated_errors(circuit):
    """Turns ELSE_CORRELATED_ERROR into an independent E."""
    return h.rewrite_gates(
        circuit,
        {"ELSE_CORRELATED_ERROR"},
        lambda op: [h.gate("E", op.targets_copy(), op.gate_args_copy())],
    )


@fault(f"M(0.123456789) 0\n{LAST}", kind="circuit")
def copies_through_text(circuit):
    """Copies the circuit through its text, which keeps six digits."""
    return stim.Circuit(f"{circuit}\n")


@fault(f"MY 0 !0\n{LAST} rec[-2]", kind="circuit")
def loses_inversion(circuit):
    """Rotates MY into the Z basis, and drops the `!` of an inverted target."""

    def rotate(op):
        for q in h.qubits(op):
            turn = h.gate("H_YZ", [q])
            yield from [turn, h.gate("M", [q], op.gate_args_copy()), turn]

    return h.rewrite_gates(circuit, {"MY"}, rotate)


@fault(f"X_ERROR(0.125) 0 0\n{Z0}", kind="circuit")
def noise_targets_as_set(circuit):
    """Sorts the targets of one-qubit noise through a set, which loses repeats."""
    channels = {"X_ERROR", "Y_ERROR", "Z_ERROR", "DEPOLARIZE1"}
    return h.rewrite_gates(
        circuit, channels, lambda op: [h.retarget(op, sorted(set(h.qubits(op))))]
    )


@fault(f"X_ERROR(0.125) 0\nMR 0 0\n{LAST}", kind="circuit")
def measures_all_then_resets(circuit):
    """Splits MR into one M and one R, though a repeated qubit is reset in between."""
    return h.rewrite_gates(
        circuit,
        {"MR"},
        lambda op: [h.gate("M", op.targets_copy(), op.gate_args_copy()), h.gate("R", h.qubits(op))],
    )


@fault(f"MPP X0*Z0*X0*Z0\n{LAST}", kind="circuit")
def sorts_product_factors(circuit):
    """Groups the factors of a product by Pauli, as if those on one qubit commuted."""

    def order(op):
        targets = []
        for product in op.target_groups():
            for factor in sorted(product, key=lambda target: target.pauli_type):
                targets += [factor, stim.target_combiner()]
            targets.pop()
        return [h.retarget(op, targets)]

    return h.rewrite_gates(circuit, {"MPP"}, order)


@fault("MX 0\nCY rec[-1] 0\nOBSERVABLE_INCLUDE(0) X0", kind="circuit")
def feedback_always_x(circuit):
    """Turns a classically controlled Y into a controlled X, and forgets the Z."""

    def lower(op):
        for pair in op.target_groups():
            yield h.gate("CY" if h.on_qubits(pair) else "CX", pair)

    return h.rewrite_gates(circuit, {"CY"}, lower)


@fault(f"REPEAT 2 {{\n    R 0\n    X_ERROR(0.125) 0\n}}\n{Z0}", kind="circuit")
def hoists_reset(circuit):
    """Takes a reset at the start of a loop for loop-invariant, and hoists it."""

    def hoist(block):
        body = block.body_copy()
        if len(body) < 2 or body[0].name not in {"R", "RX", "RY"}:
            return [block]
        return [body[0], stim.CircuitRepeatBlock(block.repeat_count, body[1:])]

    return h.rewrite_gates(circuit, {"REPEAT"}, hoist)


@fault(f"REPEAT 1 {{\n    X_ERROR(0.125) 0\n}}\n{Z0}", kind="circuit")
def peels_single_iteration(circuit):
    """Peels a loop and clamps the remaining count to one, so a single iteration runs twice."""

    def peel(block):
        body = block.body_copy()
        return [*body, stim.CircuitRepeatBlock(max(block.repeat_count - 1, 1), body)]

    return h.rewrite_gates(circuit, {"REPEAT"}, peel)


@fault(f"M !1 0\n{LAST}", kind="circuit")
def sorts_measurements(circuit):
    """Sorts the qubits of a measurement, and leaves the record offsets as they were."""

    def order(op):
        return [h.retarget(op, sorted(op.targets_copy(), key=lambda target: target.value))]

    return h.rewrite_gates(circuit, {"M"}, order)


@fault("HERALDED_ERASE(0.25) 0\nOBSERVABLE_INCLUDE(0) rec[-1] Z0", kind="circuit")
def herald_made_independent(circuit):
    """Splits an erasure into a herald and a depolarising channel that fire independently."""

    def split(op):
        (p,) = op.gate_args_copy()
        heralds = h.gate("MPAD", [0] * op.num_measurements, [p])
        return [heralds, h.gate("DEPOLARIZE1", h.qubits(op), [0.75 * p])]

    return h.rewrite_gates(circuit, {"HERALDED_ERASE"}, split)


@fault("M(0.125) 0\nOBSERVABLE_INCLUDE(0) rec[-1]\nOBSERVABLE_INCLUDE(1) rec[-1]", kind="circuit")
def joins_different_observables(circuit):
    """Joins neighbouring OBSERVABLE_INCLUDE instructions without comparing their indices."""

    def merge(first, second):
        if first.name == second.name == "OBSERVABLE_INCLUDE":
            return h.retarget(first, first.targets_copy() + second.targets_copy())
        return None

    return h.merge_neighbours(circuit, merge)


@fault(f"MZZ(0.125) 0 1\n{LAST}", kind="extract")
def noiseless_pair_measurements(circuit):
    """Extracts as if two-qubit parity measurements had no noise."""
    names = {"MXX", "MYY", "MZZ"}
    return h.extract(
        h.rewrite_gates(circuit, names, lambda op: [h.gate(op.name, op.targets_copy())])
    )


@fault(f"DEPOLARIZE1(0.25) 0\n{Z0}", kind="extract")
def depolarizing_as_thirds(circuit):
    """Extracts DEPOLARIZE1(p) as independent X, Y and Z errors of p / 3 each."""

    def split(op):
        third = op.gate_args_copy()[0] / 3
        return [h.gate(f"{pauli}_ERROR", op.targets_copy(), [third]) for pauli in "XYZ"]

    return h.extract(h.rewrite_gates(circuit, {"DEPOLARIZE1"}, split))
