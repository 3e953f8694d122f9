"""Circuit passes whose one bug shows on many gates, for counting findings per bug."""

import re

import stim

from benchmarks.faults import helpers as h

WIDE = []


def _wide(function):
    WIDE.append(function)
    return function


def _each(circuit, change):
    return h.rewrite_scopes(
        circuit, lambda items: [new for i in items for new in ([i] if h.is_loop(i) else change(i))]
    )


def _like(op, name=None, targets=None, args=None):
    targets = op.targets_copy() if targets is None else targets
    args = op.gate_args_copy() if args is None else args
    return stim.CircuitInstruction(name or op.name, targets, args, tag=op.tag)


def _data(op):
    return stim.gate_data(op.name)


@_wide
def drops_one_qubit_gates(circuit):
    def change(op):
        if _data(op).is_unitary and _data(op).is_single_qubit_gate:
            return []
        return [op]

    return _each(circuit, change)


@_wide
def drops_two_qubit_gates(circuit):
    return _each(
        circuit,
        lambda op: (
            [op] * (not _data(op).is_unitary or len(op.name) == 1 or _data(op).is_single_qubit_gate)
        ),
    )


@_wide
def inverts_gates(circuit):
    def change(op):
        if _data(op).is_unitary:
            return [_like(op, name=_data(op).inverse.name)]
        return [op]

    return _each(circuit, change)


@_wide
def swaps_the_qubits_of_pairs(circuit):
    def change(op):
        if _data(op).is_two_qubit_gate and h.on_qubits(op.targets_copy()):
            return [_like(op, targets=[t for pair in op.target_groups() for t in pair[::-1]])]
        return [op]

    return _each(circuit, change)


@_wide
def halves_noise(circuit):
    def change(op):
        if _data(op).is_noisy_gate:
            return [_like(op, args=[p / 2 for p in op.gate_args_copy()])]
        return [op]

    return _each(circuit, change)


@_wide
def drops_measurement_noise(circuit):
    def change(op):
        if op.name.startswith("M"):
            return [_like(op, args=[])]
        return [op]

    return _each(circuit, change)


@_wide
def drops_tagged_gates(circuit):
    def change(op):
        if op.tag and not op.num_measurements:
            return []
        return [op]

    return _each(circuit, change)


@_wide
def keeps_the_first_application(circuit):
    def change(op):
        if (_data(op).is_unitary or _data(op).is_noisy_gate) and not op.num_measurements:
            return (
                [op]
                if "E" in op.name[:1] or "*" in str(op)
                else [_like(op, targets=[t for g in op.target_groups()[:1] for t in g])]
            )
        return [op]

    return _each(circuit, change)


@_wide
def decomposes_backwards(circuit):
    def change(op):
        if _data(op).is_unitary and h.on_qubits(op.targets_copy()):
            alone = stim.Circuit()
            alone.append(op)
            return list(alone.decomposed())[::-1]
        return [op]

    return _each(circuit, change)


@_wide
def forgets_inversions(circuit):
    return _each(
        circuit, lambda op: stim.Circuit(re.sub("!", "", str(op))) if "!" in str(op) else [op]
    )


@_wide
def prints_six_digits(circuit):
    return str(circuit)


@_wide
def runs_loops_once(circuit):
    return h.rewrite_scopes(
        circuit, lambda items: [n for i in items for n in (i.body_copy() if h.is_loop(i) else [i])]
    )


@_wide
def moves_noise_to_the_start(circuit):
    def is_channel(op):
        return not h.is_loop(op) and _data(op).is_noisy_gate and not op.num_measurements

    return h.rewrite_scopes(circuit, lambda items: sorted(items, key=lambda op: not is_channel(op)))
