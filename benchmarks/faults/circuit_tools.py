"""Faulty circuit passes and extractors of the sort found in hardware back ends."""

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault

ANNOTATIONS = {"DETECTOR", "MPAD", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"}
ONE_QUBIT_NOISE = {"DEPOLARIZE1", "PAULI_CHANNEL_1", "X_ERROR", "Y_ERROR", "Z_ERROR"}


def _touched(op):
    """The qubits that an instruction acts on, through plain or Pauli targets."""
    if op.name in ANNOTATIONS:
        return set()
    return {target.qubit_value for target in op.targets_copy()} - {None}


@fault("E(0.125) X0 Z0\nOBSERVABLE_INCLUDE(0) Z0", "circuit")
def last_factor_wins(circuit):
    """Files a correlated error's factors by qubit, so a second one replaces the first."""

    def tidy(op):
        factors = {target.value: target for target in op.targets_copy() if not target.is_combiner}
        return [h.retarget(op, (factors[qubit] for qubit in sorted(factors)))]

    return h.rewrite_gates(circuit, {"E", "ELSE_CORRELATED_ERROR"}, tidy)


@fault("X_ERROR(0.125) 0\nMZZ 0 1 1 2\nDETECTOR rec[-1]", "circuit")
def parity_layer_lowered_at_once(circuit):
    """Lowers a whole MZZ to a CX layer, an M layer and its undoing, though pairs may overlap."""

    def lower(op):
        pairs = op.target_groups()
        compute = [target.value for pair in pairs for target in pair]
        undo = [target.value for pair in reversed(pairs) for target in pair]
        read = [
            stim.target_inv(b.value)
            if a.is_inverted_result_target != b.is_inverted_result_target
            else b.value
            for a, b in pairs
        ]
        return [h.gate("CX", compute), h.gate("M", read, op.gate_args_copy()), h.gate("CX", undo)]

    return h.rewrite_gates(circuit, {"MZZ"}, lower)


@fault("MPAD 0\nCX rec[-1] 0", "circuit")
def padding_removed_under_feedback(circuit):
    """Removes zero padding and every target that reads it, which leaves feedback half a pair."""
    if h.unrolled_size(circuit) > h.UNROLL_LIMIT:
        return circuit
    result, places, total = stim.Circuit(), [], 0
    for op in circuit.flattened():
        if op.name == "MPAD" and not any(op.gate_args_copy()) and not any(h.qubits(op)):
            places += [None] * op.num_measurements
            continue
        targets = []
        for target in op.targets_copy():
            if not target.is_measurement_record_target:
                targets.append(target)
            elif places[target.value] is not None:
                targets.append(stim.target_rec(places[target.value] - total))
        result.append(h.retarget(op, targets))
        places += range(total, total + op.num_measurements)
        total += op.num_measurements
    return result


@fault("MR(0.125) 0\nOBSERVABLE_INCLUDE(0) Z0", "circuit")
def active_reset_trusts_readout(circuit):
    """Lowers MR to a measurement and a conditional flip, which a misread result gets wrong."""

    def lower(op):
        for target in op.targets_copy():
            yield h.gate("M", [target], op.gate_args_copy())
            yield h.gate("CX", [stim.target_rec(-1), target.value])
            if target.is_inverted_result_target:
                yield h.gate("X", [target.value])

    return h.rewrite_gates(circuit, {"MR"}, lower)


@fault("X_ERROR(0.125) 0\nXCZ 1 0 2 1\nOBSERVABLE_INCLUDE(0) Z2", "circuit")
def mirrors_whole_target_list(circuit):
    """Puts controls first by reversing all the targets, which also reverses the order of pairs."""
    mirrored = {"XCZ": "CX", "YCZ": "CY", "YCX": "XCY", "SWAPCX": "CXSWAP"}
    return h.rewrite_gates(
        circuit, mirrored, lambda op: [h.gate(mirrored[op.name], reversed(op.targets_copy()))]
    )


@fault(
    "PAULI_CHANNEL_2(0.125, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 0 1\n"
    "OBSERVABLE_INCLUDE(0) Z0",
    "circuit",
)
def one_sided_channel_on_wrong_qubit(circuit):
    """Narrows a two-qubit channel of IX, IY and IZ alone, and puts it on the first qubit."""

    def narrow(op):
        args = op.gate_args_copy()
        return [op if any(args[3:]) else h.gate("PAULI_CHANNEL_1", h.qubits(op)[::2], args[:3])]

    return h.rewrite_gates(circuit, {"PAULI_CHANNEL_2"}, narrow)


@fault("OBSERVABLE_INCLUDE(0) Z0\nX_ERROR(0.125) 0", "circuit")
def defers_pauli_observables(circuit):
    """Moves observables to the end of their scope, though a Pauli target is read in place."""

    def defer(items):
        kept, deferred, later = [], [], 0
        for item in reversed(items):
            if item.name == "OBSERVABLE_INCLUDE":
                targets = (
                    stim.target_rec(t.value - later) if t.is_measurement_record_target else t
                    for t in item.targets_copy()
                )
                deferred.append(h.retarget(item, targets))
            else:
                kept.append(item)
                later += item.num_measurements
        return kept[::-1] + deferred[::-1]

    return h.rewrite_scopes(circuit, defer)


@fault("M(0.125) 0\nCX rec[-1] 1\nR 1\nOBSERVABLE_INCLUDE(0) Z1", "circuit")
def feedback_leaves_qubit_fresh(circuit):
    """Drops resets of qubits that still hold zero, and does not count feedback as a use."""
    result, used = stim.Circuit(), set()
    items = list(circuit)
    while items and not h.is_loop(items[0]):
        op = items.pop(0)
        if op.name == "R":
            result.append(h.retarget(op, (qubit for qubit in h.qubits(op) if qubit in used)))
            used -= _touched(op)
            continue
        result.append(op)
        for group in op.target_groups():
            if op.name in ANNOTATIONS or any(t.is_measurement_record_target for t in group):
                continue
            used |= {target.qubit_value for target in group}
    for item in items:
        result.append(item)
    return result


@fault("M 0\nM(0.125) 1\nDETECTOR rec[-1]", "circuit")
def readout_batch_takes_first_noise(circuit):
    """Batches neighbouring measurements of one kind, and gives them all the first one's noise."""

    def batch(first, second):
        if first.name == second.name and first.name in {"M", "MX", "MY", "MR", "MRX", "MRY"}:
            return h.retarget(first, first.targets_copy() + second.targets_copy())
        return None

    return h.merge_neighbours(circuit, batch)


@fault("X_ERROR(0.125) 0\nREPEAT 1 {\n    OBSERVABLE_INCLUDE(0) Z0\n}", "extract")
def spectators_judged_outside_loops(circuit):
    """Skips the outer noise of qubits that nothing else uses, and does not look inside loops."""
    active = set()
    for item in circuit:
        if not h.is_loop(item) and item.name not in ONE_QUBIT_NOISE:
            active |= _touched(item)
    pruned = stim.Circuit()
    for item in circuit:
        if item.name in ONE_QUBIT_NOISE:
            pruned.append(h.retarget(item, (qubit for qubit in h.qubits(item) if qubit in active)))
        else:
            pruned.append(item)
    return h.extract(pruned)
