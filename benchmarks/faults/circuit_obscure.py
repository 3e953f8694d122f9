"""Faulty circuit passes and extractors that only a rare conjunction of features exposes."""

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault

LAST = "DETECTOR rec[-1]"


def _touched(op):
    """The qubits that an instruction names, plainly or as Pauli targets."""
    return {target.qubit_value for target in op.targets_copy()} - {None}


def _relabel(op, label):
    """The same instruction with each qubit q replaced by `label(q)`."""

    def move(target):
        if target.qubit_value is None:
            return target
        q, inverted = label(target.qubit_value), target.is_inverted_result_target
        return stim.target_pauli(q, target.pauli_type, inverted)

    return h.retarget(op, map(move, op.targets_copy()))


@fault(f"H 0\nE(0.125) Z0\nH 0\nM 0\n{LAST}", kind="circuit")
def cancels_across_pauli_targets(circuit):
    """Cancels two H layers around an instruction on other qubits, but overlooks Pauli targets."""

    def cancel(items):
        kept = []
        for item in items:
            if item.name == "H" and len(kept) > 1 and kept[-2] == item and not h.is_loop(kept[-1]):
                busy = {
                    target.value for target in kept[-1].targets_copy() if target.is_qubit_target
                }
                if busy.isdisjoint(h.qubits(item)):
                    del kept[-2]
                    continue
            kept.append(item)
        return kept

    return h.rewrite_scopes(circuit, cancel)


@fault(f"MPAD 1\n{LAST}", kind="circuit")
def renumbers_padding_bits(circuit):
    """Closes the gaps in the qubit numbering, and takes the bits of MPAD for qubits."""

    def used(scope):
        for item in scope:
            yield from used(item.body_copy()) if h.is_loop(item) else _touched(item)

    label = {q: position for position, q in enumerate(sorted(set(used(circuit))))}
    return h.rewrite_scopes(
        circuit, lambda items: [op if h.is_loop(op) else _relabel(op, label.get) for op in items]
    )


@fault(f"SPP_DAG !X0\nMY 0\n{LAST}", kind="circuit")
def two_daggers_do_not_cancel(circuit):
    """Lowers a one-qubit SPP to a square root, inverted if the gate or its target is, or both."""
    roots = {"X": "SQRT_X", "Y": "SQRT_Y", "Z": "S"}

    def lower(op):
        products = op.target_groups()
        if any(len(product) > 1 for product in products):
            yield op
            return
        for (factor,) in products:
            dagger = op.name == "SPP_DAG" or factor.is_inverted_result_target
            yield h.gate(roots[factor.pauli_type] + "_DAG" * dagger, [factor.value])

    return h.rewrite_gates(circuit, {"SPP", "SPP_DAG"}, lower)


@fault(f"X 0\nCX sweep[0] 0 0 1\nM 1\n{LAST}", kind="circuit")
def sweep_judged_by_first_pair(circuit):
    """Drops gates controlled by sweep bits, which are zero, and looks at the first target only."""

    def drop(op):
        return [] if any(target.is_sweep_bit_target for target in op.targets_copy()[:1]) else [op]

    return h.rewrite_gates(circuit, {"CX", "CY", "CZ"}, drop)


@fault(f"M(0.125) 0\nXCZ 0 rec[-1]\nM 0\n{LAST}", kind="circuit")
def unread_except_by_second_target(circuit):
    """Drops the noise of results that nothing reads, and expects a control to come first."""
    flat = circuit.flattened()
    read, total = set(), 0
    for op in flat:
        targets = op.targets_copy()
        if stim.gate_data(op.name).is_two_qubit_gate:
            targets = targets[::2]
        read |= {total + target.value for target in targets if target.is_measurement_record_target}
        total += op.num_measurements
    result, total = stim.Circuit(), 0
    for op in flat:
        unread = read.isdisjoint(range(total, total + op.num_measurements))
        total += op.num_measurements
        quiet = unread and op.name in {"M", "MX", "MY", "MR", "MRX", "MRY"}
        result.append(h.gate(op.name, op.targets_copy()) if quiet else op)
    return result


@fault(f"REPEAT 4 {{\n    C_XYZ 0\n}}\nMX 0\n{LAST}", kind="circuit")
def every_rotation_of_order_four(circuit):
    """Counts a loop of one-qubit Cliffords modulo four, though some have order three."""

    def rotation(item):
        data = stim.gate_data(item.name)
        return data.is_unitary and data.is_single_qubit_gate

    def reduce(block):
        body = block.body_copy()
        if all(rotation(item) or item.name == "TICK" for item in body):
            return list(body) * (block.repeat_count % 4)
        return [block]

    return h.rewrite_gates(circuit, {"REPEAT"}, reduce)


@fault(f"M 0\n{LAST}\nHERALDED_PAULI_CHANNEL_1(0.125, 0, 0, 0) 0", kind="circuit")
def sinks_detectors_past_heralds(circuit):
    """Moves detectors past the noise that follows, and knows only one channel with a herald."""

    def noise(item):
        data = stim.gate_data(item.name)
        return data.is_noisy_gate and not item.name.startswith("M")

    def sink(items):
        waiting = []
        for item in items:
            if item.name == "DETECTOR":
                waiting.append(item)
                continue
            if not noise(item) or item.name == "HERALDED_ERASE":
                yield from waiting
                waiting = []
            yield item
        yield from waiting

    return h.rewrite_scopes(circuit, sink)


@fault(f"E(0.25) X1\nE(0) X0\nELSE_CORRELATED_ERROR(0.25) X0\nM 0\n{LAST}", kind="circuit")
def drops_head_of_second_chain(circuit):
    """Drops an impossible E, and lets the rest of its chain join the chain just before it."""
    links = {"E", "ELSE_CORRELATED_ERROR"}

    def prune(items):
        kept = []
        for item in items:
            if item.name in links and item.gate_args_copy() == [0]:
                continue
            if item.name in links and not (kept and kept[-1].name in links):
                item = h.gate("E", item.targets_copy(), item.gate_args_copy())
            kept.append(item)
        return kept

    return h.rewrite_scopes(circuit, prune)


@fault(f"X_ERROR(0.125) 0\nM 0\nM(0.25) 0\n{LAST}", kind="circuit")
def flip_folded_into_readout(circuit):
    """Folds an X_ERROR into the M that follows it, though the qubit may be used again."""

    def merge(first, second):
        if (first.name, second.name) != ("X_ERROR", "M"):
            return None
        qubits = h.qubits(first)
        if qubits != h.qubits(second) or len(set(qubits)) < len(qubits):
            return None
        p = h.xor(*first.gate_args_copy(), sum(second.gate_args_copy()))
        return h.gate("M", second.targets_copy(), [p])

    return h.merge_neighbours(circuit, merge)


@fault(f"X 0\nREPEAT 2 {{\n    SWAP 0 1\n}}\nM 0\n{LAST}", kind="circuit")
def relabels_once_for_loop(circuit):
    """Replaces SWAP by relabelling, and follows the swaps of a loop for one iteration only."""
    place = {}

    def label(q):
        return place.get(q, q)

    def walk(scope):
        result = stim.Circuit()
        for item in scope:
            if h.is_loop(item):
                result.append(stim.CircuitRepeatBlock(item.repeat_count, walk(item.body_copy())))
            elif item.name == "SWAP":
                for a, b in item.target_groups():
                    place[a.value], place[b.value] = label(b.value), label(a.value)
            else:
                result.append(item if item.name == "MPAD" else _relabel(item, label))
        return result

    return walk(circuit)


@fault(f"MX 0\nRY 0\nMY 0\n{LAST}", kind="circuit")
def fused_reset_takes_measured_basis(circuit):
    """Fuses a measurement with the reset after it, and checks the basis only for Z."""

    def merge(first, second):
        if first.name not in {"M", "MX", "MY"} or second.name not in {"R", "RX", "RY"}:
            return None
        qubits = h.qubits(first)
        if qubits != h.qubits(second) or len(set(qubits)) < len(qubits):
            return None
        if (first.name == "M") != (second.name == "R"):
            return None
        return h.gate(f"MR{first.name[1:]}", first.targets_copy(), first.gate_args_copy())

    return h.merge_neighbours(circuit, merge)


@fault(f"MZZ !0 !1\n{LAST}", kind="circuit")
def two_inversions_do_not_cancel(circuit):
    """Lowers pair measurements to MPP, inverted if either target is, or both."""

    def lower(op):
        pauli, targets = op.name[1], []
        for a, b in op.target_groups():
            inverted = a.is_inverted_result_target or b.is_inverted_result_target
            first = stim.target_pauli(a.value, pauli, inverted)
            targets += [first, stim.target_combiner(), stim.target_pauli(b.value, pauli)]
        return [h.gate("MPP", targets, op.gate_args_copy())]

    return h.rewrite_gates(circuit, {"MXX", "MYY", "MZZ"}, lower)


@fault(f"M(0.125) 0\nREPEAT 1 {{\n    CX rec[-1] 0\n}}\nM 0\n{LAST}", kind="extract")
def feedback_stops_at_loop_start(circuit):
    """Extracts as if feedback in a loop could not read a result from before the iteration."""

    def localise(block):
        body, seen = stim.Circuit(), 0
        for item in block.body_copy():
            if item.name in {"CX", "CY", "CZ", "XCZ", "YCZ"}:
                for pair in item.target_groups():
                    if not any(t.is_measurement_record_target and -t.value > seen for t in pair):
                        body.append(h.retarget(item, pair))
            else:
                body.append(item)
                seen = body.num_measurements
        return [stim.CircuitRepeatBlock(block.repeat_count, body)]

    return h.extract(h.rewrite_gates(circuit, {"REPEAT"}, localise))


@fault(f"X_ERROR(0.125) 0\nMXX 0 1\nMZZ 0 1\n{LAST}", kind="extract")
def parity_measurement_absorbs_noise(circuit):
    """Skips a flip just before a measurement in its basis, even one that measures a parity."""
    absorbs = {"X_ERROR": {"MX", "MXX"}, "Y_ERROR": {"MY", "MYY"}, "Z_ERROR": {"M", "MZZ"}}

    def merge(first, second):
        if second.name in absorbs.get(first.name, ()) and _touched(first) <= _touched(second):
            return second
        return None

    return h.extract(h.merge_neighbours(circuit, merge))
