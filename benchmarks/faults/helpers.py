"""Correct building blocks that the passes share.

A mechanism is a pair of a probability and a symptom: the frozenset of the names ("D3", "L0") that
it flips.
"""

import numpy as np
import stim

UNROLL_LIMIT = 100_000


def xor(p, q):
    """The probability that exactly one of two independent events happens."""
    return p * (1 - q) + q * (1 - p)


def symptom(targets):
    """The names that occur an odd number of times among the targets, separators aside."""
    names = set()
    for target in targets:
        names ^= {str(target)}
    return frozenset(names - {"^"})


def indices(names, letter):
    """The sorted indices of the detectors ("D") or observables ("L") among the names."""
    return sorted(int(name[1:]) for name in names if name[0] == letter)


def errors(dem):
    """The error instructions of the unrolled model, with absolute indices."""
    return [item for item in dem.flattened() if item.type == "error"]


def probability(error):
    """The probability of an error instruction."""
    return error.args_copy()[0]


def mechanism(error, offset=0):
    """The mechanism of an error instruction, with its detectors moved by the offset."""
    names = symptom(error.targets_copy())
    moved = (f"D{int(name[1:]) + offset}" if name[0] == "D" else name for name in names)
    return probability(error), frozenset(moved)


def mechanisms(dem):
    """The mechanisms of the unrolled model, in order."""
    return [mechanism(error) for error in errors(dem)]


def fuse(items, combine=xor, key=frozenset):
    """Combine the mechanisms whose symptoms have the same key, under the first such symptom."""
    fused = {}
    for p, names in items:
        slot = key(names)
        if slot in fused:
            earlier, names = fused[slot]
            p = combine(earlier, p)
        fused[slot] = p, names
    return list(fused.values())


def error_line(p, targets):
    """The text of one error, at full precision."""
    return " ".join([f"error({float(p)!r})", *map(str, targets)])


def model(items):
    """The flat model of some mechanisms."""
    return parse(error_line(p, sorted(names)) for p, names in items)


def parse(lines):
    """The model that some pieces of text make, one after another."""
    return stim.DetectorErrorModel("".join(f"{line}\n" for line in lines))


def text(item):
    """The text of a model's instruction or block; `str` of an instruction keeps six digits."""
    if is_loop(item):
        return loop(item.repeat_count, item.body_copy())
    holder = stim.DetectorErrorModel()
    holder.append(item)
    return str(holder)


def loop(count, body):
    """The text of a model's repeat block."""
    return f"repeat {count} {{\n{body}\n}}"


def is_loop(item):
    """Whether an item of a model or circuit is a repeat block."""
    return isinstance(item, (stim.DemRepeatBlock, stim.CircuitRepeatBlock))


def shift(item):
    """How far a model's instruction or block moves the detector offset."""
    if is_loop(item):
        return item.repeat_count * sum(map(shift, item.body_copy()))
    return item.targets_copy()[0] if item.type == "shift_detectors" else 0


def unrolled_size(program):
    """The number of steps it takes to unroll a model or circuit, empty iterations included."""
    return sum(
        1 + item.repeat_count * (1 + unrolled_size(item.body_copy())) if is_loop(item) else 1
        for item in program
    )


def rewrite_loops(dem, rule):
    """Replace each repeat block, innermost first, by the text `rule(count, body)`."""
    return parse(
        rule(item.repeat_count, rewrite_loops(item.body_copy(), rule))
        if is_loop(item)
        else text(item)
        for item in dem
    )


def rewrite_errors(dem, rule):
    """Replace each error by the mechanisms `rule(p, symptom)`, and keep the loops."""
    lines = []
    for item in dem:
        if is_loop(item):
            lines.append(loop(item.repeat_count, rewrite_errors(item.body_copy(), rule)))
        elif item.type == "error":
            lines.append(model(rule(*mechanism(item))))
        else:
            lines.append(text(item))
    return parse(lines)


def dense(items, letter, rows):
    """The 0/1 matrix of detectors ("D") or observables ("L") by mechanisms."""
    matrix = np.zeros((rows, len(items)), dtype=np.uint8)
    for column, (_, names) in enumerate(items):
        matrix[indices(names, letter), column] = 1
    return matrix


def priors(items):
    """The probabilities of some mechanisms, as an array."""
    return np.array([p for p, _ in items], dtype=np.float64)


def matrices(items, dem):
    """The dense check matrix, observables matrix and priors of mechanisms taken from a model."""
    checks = dense(items, "D", dem.num_detectors)
    return checks, dense(items, "L", dem.num_observables), priors(items)


def gate(name, targets=(), args=()):
    """A circuit instruction."""
    return stim.CircuitInstruction(name, list(targets), list(args))


def retarget(op, targets):
    """The same circuit instruction on other targets."""
    return stim.CircuitInstruction(op.name, list(targets), op.gate_args_copy(), tag=op.tag)


def on_qubits(targets):
    """Whether all the targets are qubits, and none a measurement record or sweep bit."""
    return all(target.is_qubit_target for target in targets)


def qubits(op):
    """The qubit indices of an instruction on qubits, without inversions."""
    return [target.value for target in op.targets_copy()]


def rewrite_scopes(circuit, rule):
    """Replace the list of items in each scope, innermost first, by `rule(items)`."""
    items = [
        stim.CircuitRepeatBlock(
            item.repeat_count, rewrite_scopes(item.body_copy(), rule), tag=item.tag
        )
        if is_loop(item)
        else item
        for item in circuit
    ]
    result = stim.Circuit()
    for item in rule(items):
        result.append(item)
    return result


def rewrite_gates(circuit, names, rule):
    """Replace each item that has one of the names by the items `rule(item)`."""

    def replace(items):
        for item in items:
            yield from rule(item) if item.name in names else [item]

    return rewrite_scopes(circuit, replace)


def rewrite_pairs(circuit, names, rule):
    """Replace the named two-qubit gates by `rule(a, b)`, pair by pair; keep classical controls."""

    def replace(op):
        for pair in op.target_groups():
            yield from rule(*pair) if on_qubits(pair) else [retarget(op, pair)]

    return rewrite_gates(circuit, names, replace)


def merge_neighbours(circuit, merge):
    """Replace two neighbouring items by `merge(first, second)` wherever that is not None."""

    def sweep(items):
        kept = []
        for item in items:
            merged = merge(kept[-1], item) if kept else None
            if merged is None:
                kept.append(item)
            else:
                kept[-1] = merged
        return kept

    return rewrite_scopes(circuit, sweep)


def extract(circuit, **options):
    """Stim's model of a circuit."""
    return circuit.detector_error_model(approximate_disjoint_errors=True, **options)
