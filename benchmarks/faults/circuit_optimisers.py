"""Faulty circuit passes of the sort found in schedulers and transpilers."""

import collections

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import fault

LAST = "DETECTOR rec[-1]"
CHAINED = {"E", "ELSE_CORRELATED_ERROR"}
READERS = {"DETECTOR", "OBSERVABLE_INCLUDE"}


def _instructions(item):
    """The instruction itself, or every instruction inside a block."""
    if h.is_loop(item):
        for inner in item.body_copy():
            yield from _instructions(inner)
    else:
        yield item


def _support(item):
    """The qubits that an instruction or block names."""
    targets = (t for op in _instructions(item) if op.name != "MPAD" for t in op.targets_copy())
    return {target.qubit_value for target in targets} - {None}


def _is_unitary(item):
    """Whether an item is a one- or two-qubit unitary gate without classical controls."""
    if h.is_loop(item):
        return False
    return stim.gate_data(item.name).is_unitary and h.on_qubits(item.targets_copy())


@fault(f"X 0\nM 0\nCX rec[-1] 1\nM 1\n{LAST}", kind="circuit")
def schedules_feedback_by_qubit(circuit):
    """Packs operations into the earliest moment, and lets feedback wait for its qubit alone."""

    def pack(items):
        moments = collections.defaultdict(list)
        ready = collections.defaultdict(int)
        floor = record = 0
        for item in items:
            if item.name == "TICK":
                continue
            support = _support(item)
            moment = max([floor, *(ready[q] for q in support)])
            if h.is_loop(item) or item.name in CHAINED:
                moment = floor = max(moments, default=-1) + 1
            elif item.num_measurements or item.name in READERS:
                moment = record = max(moment, record)
            elif any(target.is_measurement_record_target for target in item.targets_copy()):
                record = max(moment, record)
            moments[moment].append(item)
            ready.update(dict.fromkeys(support, moment + 1))
        for moment in sorted(moments):
            yield from moments[moment]
            yield h.gate("TICK")

    return h.rewrite_scopes(circuit, pack)


@fault(f"Z_ERROR(0.125) 0\nC_XYZ 0\nMX 0\n{LAST}", kind="circuit")
def noise_conjugated_by_inverse(circuit):
    """Moves a Pauli error past a one-qubit gate, and conjugates it by the gate's inverse."""

    def sink(items):
        for position in range(len(items) - 1):
            noise, op = items[position : position + 2]
            if noise.name not in ("X_ERROR", "Y_ERROR", "Z_ERROR") or not _is_unitary(op):
                continue
            data, targets = stim.gate_data(op.name), h.qubits(op)
            once = len(set(targets)) == len(targets)
            if data.is_single_qubit_gate and once and _support(noise) <= set(targets):
                image = data.tableau.inverse()(stim.PauliString(noise.name[0]))
                name = f"{'IXYZ'[image[0]]}_ERROR"
                moved = h.gate(name, noise.targets_copy(), noise.gate_args_copy())
                items[position : position + 2] = op, moved
        return items

    return h.rewrite_scopes(circuit, sink)


@fault(f"Z 0\nRX 0\nMX 0\n{LAST}", kind="circuit")
def reset_clears_half_the_frame(circuit):
    """Defers Pauli gates in a frame, of which a reset clears the X part whatever its basis."""

    def push(items):
        frame = {"X": set(), "Z": set()}

        def flush(support):
            for name, pending in frame.items():
                if due := pending & support:
                    yield h.gate(name, sorted(due))
                    pending.difference_update(due)

        for item in items:
            if item.name in ("X", "Y", "Z"):
                for part in item.name.replace("Y", "XZ"):
                    for q in h.qubits(item):
                        frame[part] ^= {q}
                continue
            if item.name in ("R", "RX", "RY"):
                frame["X"] -= _support(item)
            elif item.name not in CHAINED:
                yield from flush(_support(item))
            yield item
        yield from flush(frame["X"] | frame["Z"])

    return h.rewrite_scopes(circuit, push)


@fault(f"REPEAT 2 {{\n    M 0\n    X 0\n}}\n{LAST}", kind="circuit")
def dead_until_next_iteration(circuit):
    """Drops gates on qubits that nothing later uses, and forgets that a loop body runs again."""

    def prune(items, live):
        kept = []
        for item in reversed(items):
            if _is_unitary(item) and live.isdisjoint(_support(item)):
                continue
            if h.is_loop(item):
                body = prune(list(item.body_copy()), set(live))
                item = stim.CircuitRepeatBlock(item.repeat_count, body, tag=item.tag)
            live |= _support(item)
            kept.append(item)
        result = stim.Circuit()
        for item in reversed(kept):
            result.append(item)
        return result

    return prune(list(circuit), set())


@fault(f"X 0\nSWAP 0 1 1 2 0 1\nM 0\n{LAST}", kind="circuit")
def swaps_cancel_at_a_distance(circuit):
    """Cancels equal pairs within a SWAP, though a pair between them may share a qubit."""

    def cancel(op):
        kept = []
        for pair in op.target_groups():
            ends = sorted(target.value for target in pair)
            if ends in kept:
                kept.remove(ends)
            else:
                kept.append(ends)
        return [h.retarget(op, (q for ends in kept for q in ends))]

    return h.rewrite_gates(circuit, {"SWAP"}, cancel)


@fault(f"MRX 0\nM 1\n{LAST}", kind="circuit")
def reuses_wire_in_any_basis(circuit):
    """Gives a new qubit the wire of one that ended in a reset, and takes that wire to hold zero."""
    last = {q: position for position, item in enumerate(circuit) for q in _support(item)}
    wire, free = {}, []
    for position, item in enumerate(circuit):
        support = sorted(_support(item))
        for q in support:
            if q not in wire:
                wire[q] = free.pop() if free else q
        if not h.is_loop(item) and stim.gate_data(item.name).is_reset:
            free += [wire[q] for q in support if last[q] == position]

    def move(target):
        if target.qubit_value is None:
            return target
        inverted = target.is_inverted_result_target
        return stim.target_pauli(wire[target.qubit_value], target.pauli_type, inverted)

    def rewire(items):
        for op in items:
            fixed = h.is_loop(op) or op.name == "MPAD"
            yield op if fixed else h.retarget(op, map(move, op.targets_copy()))

    return h.rewrite_scopes(circuit, rewire)


@fault(
    "DEPOLARIZE2(0.125) 0 1 2 3\nDEPOLARIZE2(0.25) 0 2 1 3\nMZZ 0 1\n" + LAST,
    kind="circuit",
)
def merges_layers_paired_differently(circuit):
    """Merges neighbouring DEPOLARIZE2 layers on the same qubits, however those are paired."""

    def merge(first, second):
        if not first.name == second.name == "DEPOLARIZE2":
            return None
        if sorted(h.qubits(first)) != sorted(h.qubits(second)):
            return None
        (p,), (q,) = first.gate_args_copy(), second.gate_args_copy()
        return h.gate(first.name, first.targets_copy(), [p + q - 16 * p * q / 15])

    return h.merge_neighbours(circuit, merge)


@fault("REPEAT 2 {\n    M(0.125) 0\n}\nREPEAT 2 {\n    M 1\n}\nDETECTOR rec[-2]", kind="circuit")
def fused_loops_interleave_results(circuit):
    """Fuses equally long loops on separate qubits, which interleaves their measurement results."""

    def fuse(first, second):
        if not (h.is_loop(first) and h.is_loop(second)):
            return None
        if first.repeat_count != second.repeat_count or _support(first) & _support(second):
            return None
        return stim.CircuitRepeatBlock(first.repeat_count, first.body_copy() + second.body_copy())

    return h.merge_neighbours(circuit, fuse)
