"""Passes that change a model on purpose: faulty ones, each with a correct twin."""

from itertools import groupby

import stim

from benchmarks.faults import helpers as h
from benchmarks.faults.catalog import correct, fault

OPERATION = {"kind": "circuit", "same": "operation"}
DISTANCE = {"kind": "circuit", "same": "distance"}
ANY = {"kind": "circuit", "match": "any"}
BASIS = {"kind": "circuit", "match": "basis"}
ANNOTATIONS = {"kind": "circuit", "also": "annotations"}
TWO = "M 0 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"
_MAX_UNROLLED = 2000


def _with_noise(circuit, known):
    def noisy(op):
        on = [t.value for t in op.targets_copy() if t.qubit_value is not None]
        return [op, h.gate("DEPOLARIZE1", on, [0.001])] if known(op.name) else []

    gates = [n for n, g in stim.gate_data().items() if g.is_unitary or g.is_reset]
    return h.rewrite_gates(circuit, gates, noisy)


@fault("RX 0", **OPERATION)
def noise_model_without_rx(circuit):
    """Has no rule for RX, and leaves it out."""
    return _with_noise(circuit, lambda name: name != "RX")


@correct(**OPERATION)
def noise_model(circuit):
    return _with_noise(circuit, lambda name: True)


def _mr_as_feedback(circuit, inverted_too):
    def rule(op):
        for target in op.targets_copy():
            yield h.gate("M", [target], op.gate_args_copy())
            yield h.gate("CX", [stim.target_rec(-1), target.value])
            if target.is_inverted_result_target and inverted_too:
                yield h.gate("X", [target.value])

    return h.rewrite_gates(circuit, {"MR"}, rule)


@fault("MR !0", **OPERATION)
def reset_by_an_inverted_result(circuit):
    """Resets by feedback, and forgets that the result may be recorded inverted."""
    return _mr_as_feedback(circuit, inverted_too=False)


@correct(**OPERATION)
def reset_by_feedback(circuit):
    return _mr_as_feedback(circuit, inverted_too=True)


def _measurements_sorted(circuit, mended):
    if h.unrolled_size(circuit) > _MAX_UNROLLED:
        return circuit
    result, places = stim.Circuit(), []
    for op in circuit.flattened():
        targets, now = op.targets_copy(), len(places)
        order = list(range(op.num_measurements))
        if op.name in ("M", "MX", "MR"):
            order.sort(key=lambda at: -targets[at].value)
            targets = [targets[at] for at in order]
        elif op.name in mended:
            targets = [
                stim.target_rec(places[t.value] - now) if t.is_measurement_record_target else t
                for t in targets
            ]
        places += [now + order.index(at) for at in range(len(order))]
        result.append(h.retarget(op, targets))
    return result


@fault("M 0 1\nCX rec[-1] 0", **OPERATION)
def sorted_measurements_misfeed(circuit):
    """Sorts each measurement's qubits, and mends the lookbacks of all but feedback."""
    return _measurements_sorted(circuit, {"DETECTOR", "OBSERVABLE_INCLUDE"})


@correct(**OPERATION)
def sorted_measurements(circuit):
    return _measurements_sorted(circuit, stim.gate_data())


def _rescheduled(circuit):
    """Exchange the middle two of four layers of two-qubit gates, wherever that is the same gate."""

    def is_quiet(item):
        if h.is_loop(item):
            return False
        gate = stim.gate_data(item.name)
        is_channel = gate.is_noisy_gate and not gate.produces_measurements
        return (
            item.name == "TICK"
            or is_channel
            or (gate.is_unitary and h.on_qubits(item.targets_copy()))
        )

    def rule(items):
        for quiet, run in groupby(items, key=is_quiet):
            run = list(run)
            layers = [at for at, op in enumerate(run) if quiet and op.name in ("CX", "CZ")]
            if len(layers) == 4 and "ELSE_CORRELATED_ERROR" not in {op.name for op in run}:
                _, second, third, fourth = layers
                moved = run[:second] + run[third:fourth] + run[second:third] + run[fourth:]
                run = moved if _tableau(moved) == _tableau(run) else run
            yield from run

    return h.rewrite_scopes(circuit, rule)


def _tableau(ops):
    circuit = stim.Circuit()
    for op in ops:
        circuit.append(op)
    return circuit.to_tableau(ignore_noise=True) if circuit.num_qubits < 200 else object()


@fault(
    "RX 0 1 2 3\nCX 1 0\nTICK\nCX 2 0\nTICK\nCX 3 0\nTICK\nCX 1 0\nMX 1 2 0 3\n"
    "DETECTOR rec[-1] rec[-2] rec[-4]\nDETECTOR rec[-3] rec[-4]\nOBSERVABLE_INCLUDE(0) rec[-2]",
    **DISTANCE,
)
def schedule_with_a_bad_hook(circuit):
    """Does the same with its gates in another order, in which one fault can count as two."""
    return _rescheduled(circuit)


@correct(**DISTANCE)
def layers_in_another_order(circuit):
    def rule(op):
        pairs, targets = op.target_groups(), op.targets_copy()
        is_a_layer = h.on_qubits(targets) and len(set(h.qubits(op))) == len(targets)
        return [h.retarget(op, [t for pair in pairs[::-1] for t in pair]) if is_a_layer else op]

    return h.rewrite_gates(circuit, {"CX", "CZ"}, rule)


@fault(
    "X_ERROR(0.1) 0 1\nM 0 1\nDETECTOR rec[-1] rec[-2]\nOBSERVABLE_INCLUDE(0) rec[-1]", **DISTANCE
)
def pair_noise_for_single(circuit):
    """Gives neighbouring qubits one two-qubit channel, in place of a channel each."""

    def rule(op):
        on, (p,) = h.qubits(op), op.gate_args_copy()
        return [h.gate("DEPOLARIZE2", on, [p / 2]) if len(on) == len(set(on)) == 2 else op]

    return h.rewrite_gates(circuit, {"X_ERROR", "DEPOLARIZE1"}, rule)


@correct(**DISTANCE)
def noise_halved(circuit):
    def rule(op):
        (p,) = op.gate_args_copy()
        return [h.gate(op.name, op.targets_copy(), [p / 2 if 1e-6 < p < 0.5 else p])]

    return h.rewrite_gates(circuit, {"X_ERROR", "Z_ERROR", "DEPOLARIZE1", "DEPOLARIZE2"}, rule)


def _on_detectors(circuit, change):
    """Change each run of neighbouring detectors, given as lists of targets."""

    def rule(items):
        for name, run in groupby(items, key=lambda item: item.name):
            if name == "DETECTOR":
                run = [h.gate(name, targets) for targets in change([d.targets_copy() for d in run])]
            yield from run

    return h.rewrite_scopes(circuit, rule)


@fault(f"X_ERROR(0.1) 0\n{TWO}\nDETECTOR rec[-2]", **ANY)
def detectors_sorted_as_a_set(circuit):
    """Sorts detectors by their results, and loses one that repeats another."""
    return _on_detectors(circuit, lambda run: dict(sorted((str(d), d) for d in run)).values())


@correct(**ANY)
def detectors_reversed(circuit):
    return _on_detectors(circuit, lambda run: run[::-1])


def _renumbered_backwards(dem, observables):
    if h.unrolled_size(dem) > _MAX_UNROLLED:
        return dem
    last = {"D": dem.num_detectors - 1, "L": dem.num_observables - 1}

    def moved(name):
        return (
            f"{name[0]}{last[name[0]] - int(name[1:])}" if name[0] == "D" or observables else name
        )

    return h.model((p, set(map(moved, names))) for p, names in h.mechanisms(dem))


@fault("error(0.1) L1", kind="dem", match="any")
def time_reversal_of_observables(dem):
    """Numbers the detectors from the end, and the observables too."""
    return _renumbered_backwards(dem, observables=True)


@correct(kind="dem", match="any")
def time_reversal(dem):
    return _renumbered_backwards(dem, observables=False)


@fault(f"{TWO}\nDETECTOR", **BASIS)
def basis_summed_in_a_ring(circuit):
    """Sums each detector with the next, and the last with the first, which loses a parity."""
    return _on_detectors(
        circuit, lambda run: [d + run[at - 1] for at, d in enumerate(run)] if run[2:] else run
    )


@correct(**BASIS)
def basis_summed_in_a_chain(circuit):
    return _on_detectors(
        circuit, lambda run: [d + e for d, e in zip(run, [[], *run], strict=False)]
    )


def _exported(circuit, body_of):
    def rule(block):
        return [
            stim.CircuitRepeatBlock(block.repeat_count, body_of(block.body_copy()), tag=block.tag)
        ]

    return h.rewrite_gates(circuit, {"REPEAT"}, rule)


@fault("REPEAT 2 {\nH 0\nTICK\n}", **ANNOTATIONS)
def exporter_loses_a_loops_last_tick(circuit):
    """Writes TICK between moments, and so not after a loop's last."""
    return _exported(
        circuit, lambda body: body[:-1] if body[1:] and body[-1].name == "TICK" else body
    )


@fault("M[t] 0", **ANNOTATIONS)
def exporter_loses_a_measurements_tag(circuit):
    """Rebuilds each measurement from its name, targets and noise."""
    return h.rewrite_gates(
        circuit, {"M", "MX"}, lambda op: [h.gate(op.name, op.targets_copy(), op.gate_args_copy())]
    )


@fault("QUBIT_COORDS(0, 1) 0", **ANNOTATIONS)
def exporter_transposes_qubits(circuit):
    """Reads a qubit's place as a row and a column, and writes it as x and y."""

    def rule(op):
        place = op.gate_args_copy()[::-1]
        return [stim.CircuitInstruction(op.name, op.targets_copy(), place, tag=op.tag)]

    return h.rewrite_gates(circuit, {"QUBIT_COORDS"}, rule)


@correct(**ANNOTATIONS)
def exporter_unrolls(circuit):
    return circuit.flattened() if h.unrolled_size(circuit) < _MAX_UNROLLED else circuit
