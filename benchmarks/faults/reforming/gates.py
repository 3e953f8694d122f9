"""Gates, measurements and resets in another gate set, or on other qubits."""

from itertools import count

import stim

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import Op
from benchmarks.faults.reforming.register import keeps_all

# In a circuit with no noise every gate may fail, so other gates may mean another distance.
_MORE_GATES = "distance"
_UNITARY = {name for name, gate in stim.gate_data().items() if gate.is_unitary}
_SINGLE = {"M", "MX", "MY", "MR", "MRX", "MRY"}
_PAIRS = {"MXX", "MYY", "MZZ"}
_TO_Z = {"X": "H", "Y": "H_YZ"}


def _basis(op):
    return op.name[-1] if op.name[-1] in "XY" else "Z"


def _sign(op):
    return "!" * ("".join(op.words).count("!") % 2)


def _in_z(op, middle):
    turn = [op.then(_TO_Z[_basis(op)], *op.qubits)] if _basis(op) != "Z" else []
    return [*turn, *middle, *turn]


@keeps_all(but=_MORE_GATES)
def lower_to_h_s_and_cx(lines):
    def lowered(op):
        if op.is_controlled:
            return [op]
        qubits = sorted(set(op.qubits))
        alone = stim.Circuit(text.written([op.renamed(qubits.index)]))
        steps = text.read(alone.to_tableau().to_circuit())
        return [step.renamed(qubits.__getitem__)._replace(tag=op.tag) for step in steps] or [op]

    return text.each_application(lines, _UNITARY - {"H", "S", "CX"}, lowered)


@keeps_all(but=_MORE_GATES)
def lower_cx_to_cz(lines):
    def lowered(op):
        turn = op.then("H", op.words[1])
        return [turn, op._replace(name="CZ"), turn]

    return text.each_application(lines, {"CX"}, lowered)


@keeps_all(but="annotations")
def turn_gates_round(lines):
    other = {"CX": "XCZ", "CY": "YCZ", "XCZ": "CX", "YCZ": "CY", "CXSWAP": "SWAPCX"}
    other |= {name: name for name in ("CZ", "SWAP", "ISWAP", "SQRT_XX", *_PAIRS)}
    return text.each_application(
        lines, other, lambda op: [op._replace(name=other[op.name], words=op.words[::-1])]
    )


@keeps_all(but=_MORE_GATES)
def measure_by_products(lines):
    def as_product(op):
        word = _sign(op) + "*".join(f"{_basis(op)}{qubit}" for qubit in op.qubits)
        reset = [op.then(op.name[1:], *op.qubits)] if "R" in op.name else []
        return [op.then("MPP", word, args=op.args), *reset]

    return text.each_application(lines, _SINGLE | _PAIRS, as_product)


@keeps_all(but=_MORE_GATES)
def measure_and_reset_in_z(lines):
    names = {"MX", "MY", "MRX", "MRY", "RX", "RY"}
    return text.each_application(
        lines, names, lambda op: _in_z(op, [op._replace(name=op.name[:-1])])
    )


@keeps_all(but=_MORE_GATES)
def measure_pairs_on_one_qubit(lines):
    def folded(op):
        join = op.then("CX", *op.qubits)
        return _in_z(op, [join, op.then("M", f"{_sign(op)}{op.qubits[1]}", args=op.args), join])

    return text.each_application(lines, _PAIRS, folded)


@keeps_all(but=f"{_MORE_GATES} annotations")
def invert_by_gates(lines):
    def plain(op):
        flip = op.then("X" if _basis(op) == "Z" else "Z", *op.qubits)
        bare = op._replace(words=tuple(map(str, op.qubits)))
        return [flip, bare, *[flip] * ("R" not in op.name)] if _sign(op) else [op]

    return text.each_application(lines, _SINGLE, plain)


@keeps_all(but=f"{_MORE_GATES} operation annotations")
def measure_through_an_ancilla(lines):
    spare = text.spare_qubit(lines)

    def through(op):
        factors = [f.lstrip("!") for word in op.words for f in word.split("*")]
        if len(set(op.qubits)) < len(factors):
            return [op]
        steps = [op.then(f"C{letter}", spare, qubit) for qubit, letter in op.pauli().items()]
        return [op.then("RX", spare), *steps, op.then("MX", f"{_sign(op)}{spare}", args=op.args)]

    return text.each_application(lines, {"M", "MPP", *_PAIRS}, through)


@keeps_all(but=f"{_MORE_GATES} operation annotations")
def reset_by_measuring(lines):
    """Each reset gains a result, which nothing else reads."""
    fresh, ops = count(-1, -1), []
    for op in text.numbered(lines):
        if op.name == "R" and op.words:
            result = next(fresh)
            ops += [op._replace(name="M", makes=(result,)), Op("CX", (result, *op.words))]
        else:
            ops.append(op)
    return text.looking_back(ops)


@keeps_all(but=f"{_MORE_GATES} annotations")
def route_through_a_spare_qubit(lines):
    spare = text.spare_qubit(lines)

    def routed(op):
        if op.is_controlled:
            return [op]
        swap = op.then("SWAP", op.qubits[0], spare)
        return [swap, op.renamed(lambda q: spare if q == op.qubits[0] else q), swap]

    return text.each_application(lines, {"CX", "CZ", "M", "MR", *_PAIRS}, routed)


@keeps_all(but="operation annotations")
def spread_qubits(lines):
    return text.each_op(lines, lambda op: [op.renamed(lambda qubit: 2 * qubit + 1)])


@keeps_all(but="operation annotations")
def number_qubits_backwards(lines):
    qubits = sorted({qubit for op in text.every_op(lines) for qubit in op.qubits})
    names = dict(zip(qubits, qubits[::-1], strict=True))
    return text.each_op(lines, lambda op: [op.renamed(names.__getitem__)])
