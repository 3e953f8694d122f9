"""Circuit passes whose fault lies behind a size, a tag, a number or a row of gates in their source.

Each has a correct twin that takes the same branches.
"""

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import correct, fault

LAST = "DETECTOR rec[-1]"
HISTORY = 600
PACKET = 500
MAX_COUNT = 4096
SPARE_QUBIT = 77
DEAD_ROW = 13

_RULES = {
    ("H", "S", "H"): "SQRT_X",
    ("S", "H", "S", "H", "S"): "H",
    ("SQRT_Y", "S_DAG", "H_YZ", "C_XYZ"): "H_NXZ",
}
_WRONG_RULES = _RULES | {("SQRT_Y", "S_DAG", "H_YZ", "C_XYZ"): "H"}


def _peephole(circuit, rules):
    def sweep(items):
        kept = []
        for item in items:
            kept.append(item)
            for row, new in rules.items():
                tail = kept[-len(row) :]
                if tuple(op.name for op in tail) != row:
                    continue
                targets = tail[0].targets_copy()
                if len(targets) == 1 and all(op.targets_copy() == targets for op in tail):
                    kept[-len(row) :] = [h.gate(new, targets)]
        return kept

    return h.rewrite_scopes(circuit, sweep)


@fault(f"SQRT_Y 0\nS_DAG 0\nH_YZ 0\nC_XYZ 0\nMX 0\n{LAST}", kind="circuit")
def rule_of_four_has_the_wrong_sign(circuit):
    """One row of a peephole table gives a gate that is a Pauli away from the right one."""
    return _peephole(circuit, _WRONG_RULES)


@correct(kind="circuit")
def rule_of_four(circuit):
    return _peephole(circuit, _RULES)


def _fusing_swaps(circuit, name):
    def sweep(items):
        kept = []
        for item in items:
            kept.append(item)
            if [op.name for op in kept[-3:]] == ["CZ", "SWAP", "ISWAP_DAG"]:
                pair = kept[-1].targets_copy()
                if len(pair) == 2 and all(op.targets_copy() == pair for op in kept[-3:]):
                    kept[-3:] = [h.gate(name, pair)]
        return kept

    return h.rewrite_scopes(circuit, sweep)


@fault(f"RX 0\nCZ 0 1\nSWAP 0 1\nISWAP_DAG 0 1\nMY 0\n{LAST}", kind="circuit")
def fuses_three_swaps_wrongly(circuit):
    """Three two-qubit gates in a row leave a phase gate on each qubit, and it takes the inverse."""
    return _fusing_swaps(circuit, "S")


@correct(kind="circuit")
def fuses_three_swaps(circuit):
    return _fusing_swaps(circuit, "S_DAG")


def _lowering_loss(circuit, lowered):
    def lower(op):
        if op.tag == "atom_loss" and len(op.gate_args_copy()) == 1:
            return [h.gate(lowered, op.targets_copy(), op.gate_args_copy())]
        return [op]

    return h.rewrite_gates(circuit, {"I_ERROR"}, lower)


@fault(f"I_ERROR[atom_loss](0.25) 0\nM 0\n{LAST}", kind="circuit")
def loss_marker_becomes_noise(circuit):
    """Strips the tag from a marker of atom loss, and makes real noise of it."""
    return _lowering_loss(circuit, "X_ERROR")


@correct(kind="circuit")
def loss_marker_stays_a_marker(circuit):
    return _lowering_loss(circuit, "I_ERROR")


def _through_a_ring_buffer(circuit, wrap):
    def reread(op):
        backs = [-t.value for t in op.targets_copy()]
        return [h.retarget(op, [stim.target_rec(-(wrap(b) if b > HISTORY else b)) for b in backs])]

    return h.rewrite_gates(circuit, {"DETECTOR"}, reread)


@fault(f"X_ERROR(0.25) 0\nM 0{' 1' * HISTORY}\nDETECTOR rec[-{HISTORY + 1}]", kind="circuit")
def lookback_wraps_around(circuit):
    """Keeps results in a ring buffer, so a lookback past its length reads a later one."""
    return _through_a_ring_buffer(circuit, lambda back: (back - 1) % HISTORY + 1)


@correct(kind="circuit")
def lookback_is_kept(circuit):
    return _through_a_ring_buffer(circuit, lambda back: back)


def _in_packets(circuit, stride):
    def split(op):
        targets = op.targets_copy()
        return [h.retarget(op, targets[at : at + PACKET]) for at in range(0, len(targets), stride)]

    return h.rewrite_gates(circuit, {"X_ERROR", "DEPOLARIZE1"}, split)


@fault(f"X_ERROR(0.25){' 1' * PACKET} 0\nM 0\n{LAST}", kind="circuit")
def packets_skip_a_target(circuit):
    """Splits a wide channel into packets for a controller, with a stride that is one too long."""
    return _in_packets(circuit, PACKET + 1)


@correct(kind="circuit")
def packets_cover_every_target(circuit):
    return _in_packets(circuit, PACKET)


def _in_counters(circuit, keeps_the_rest):
    def split(items):
        for item in items:
            if not h.is_loop(item) or item.repeat_count <= MAX_COUNT:
                yield item
                continue
            whole, rest = divmod(item.repeat_count, MAX_COUNT)
            for count in [MAX_COUNT] * whole + [rest] * (keeps_the_rest and rest > 0):
                yield stim.CircuitRepeatBlock(count, item.body_copy())

    return h.rewrite_scopes(circuit, split)


@fault(f"REPEAT {MAX_COUNT + 1} {{\nX 0\n}}\nM 0\n{LAST}", kind="circuit")
def loop_counter_loses_the_rest(circuit):
    """Splits a loop that is too long for a hardware counter, and forgets the remainder."""
    return _in_counters(circuit, keeps_the_rest=False)


@correct(kind="circuit")
def loop_counter_keeps_the_rest(circuit):
    return _in_counters(circuit, keeps_the_rest=True)


def _with_a_spare(circuit, spare):
    return h.rewrite_gates(circuit, {"M"}, lambda op: [h.gate("X", [spare]), op])


@fault(f"M {SPARE_QUBIT}\n{LAST}", kind="circuit")
def spare_qubit_is_in_use(circuit):
    """Pulses a fixed spare qubit before each measurement, though the circuit may use it."""
    return _with_a_spare(circuit, SPARE_QUBIT)


@correct(kind="circuit")
def spare_qubit_is_fresh(circuit):
    return _with_a_spare(circuit, max(SPARE_QUBIT, circuit.num_qubits))


def _sparing_a_row(circuit, keeps):
    places = {
        qubit: op.gate_args_copy()
        for op in circuit
        if op.name == "QUBIT_COORDS"
        for qubit in h.qubits(op)
    }
    row = {qubit for qubit, place in places.items() if place[1:] == [-DEAD_ROW]}

    def split(op):
        if row.isdisjoint(h.qubits(op)):
            return [op]
        groups = [[q for q in h.qubits(op) if (q in row) == inside] for inside in (False, True)]
        return [h.retarget(op, group) for group in groups[: 1 + keeps]]

    return h.rewrite_gates(circuit, {"X_ERROR", "Z_ERROR", "DEPOLARIZE1"}, split)


@fault(f"QUBIT_COORDS(0, -{DEAD_ROW}) 0\nX_ERROR(0.25) 0\nM 0\n{LAST}", kind="circuit")
def row_of_qubits_loses_its_noise(circuit):
    """Gives one row of the chip channels of its own, and then leaves them out."""
    return _sparing_a_row(circuit, keeps=False)


@correct(kind="circuit")
def row_of_qubits_keeps_its_noise(circuit):
    return _sparing_a_row(circuit, keeps=True)
