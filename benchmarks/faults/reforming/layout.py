"""Things added or dropped that change no outcome: ticks, tags, identities and idle qubits."""

from benchmarks.faults.reforming import lines as text
from benchmarks.faults.reforming.lines import ANNOTATIONS, CHAINED, Loop, Op
from benchmarks.faults.reforming.register import keeps_all


def _without(lines, *names):
    return text.each_op(lines, lambda op: [] if op.name in names else None)


@keeps_all(but="annotations")
def drop_ticks(lines):
    return _without(lines, "TICK")


@keeps_all(but="annotations")
def tick_after_each_line(lines):
    return text.each_op(lines, lambda op: None if op.name in CHAINED else [op, Op("TICK")])


@keeps_all(but="annotations")
def tag_each_line_by_its_place(lines):
    return text.in_each_scope(
        lines, lambda scope: [line._replace(tag=f"line {at}") for at, line in enumerate(scope)]
    )


@keeps_all(but="annotations")
def drop_tags(lines):
    return text.in_each_scope(lines, lambda scope: [line._replace(tag="") for line in scope])


@keeps_all(but="annotations coordinates")
def drop_coordinates(lines):
    bare = _without(lines, "QUBIT_COORDS", "SHIFT_COORDS")
    return text.each_op(bare, lambda op: [op._replace(args=())] if op.name == "DETECTOR" else None)


@keeps_all(but="distance annotations")
def drop_identities(lines):
    def kept(scope):
        return [line for line in scope if not isinstance(line, Loop) or line.body]

    return text.in_each_scope(_without(lines, "I", "II", "I_ERROR", "II_ERROR"), kept)


@keeps_all(but="distance")
def pad_with_identities(lines):
    def padded(op):
        if op.name in CHAINED or op.name in ANNOTATIONS or not op.qubits:
            return None
        on = (str(op.qubits[0]),)
        return [op, Op("I", on), *[Op("C_XYZ", on)] * 3, Op("I_ERROR", on, (0.25,))]

    return text.each_op(lines, padded)


@keeps_all(but="operation")
def add_an_unread_ancilla(lines):
    on = (str(text.spare_qubit(lines)),)
    return [Op("RX", on), Op("M", on), *lines, Op("MR", on)]


@keeps_all(but="operation distance")
def reset_all_qubits_first(lines):
    qubits = sorted({qubit for op in text.every_op(lines) for qubit in op.qubits})
    return [Op("R", tuple(map(str, qubits))), *lines]


@keeps_all(but="operation distance annotations")
def drop_unread_padding(lines):
    ops = text.numbered(lines)
    read = {word for op in ops for word in op.words}
    return text.looking_back(op for op in ops if op.name != "MPAD" or read.intersection(op.makes))
