"""A circuit as a list of lines, which Stim would join again if it held them."""

import re
from typing import NamedTuple

import stim

ANNOTATIONS = {"DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS", "SHIFT_COORDS", "TICK"}
CHAINED = {"E", "ELSE_CORRELATED_ERROR"}
_MAX_UNROLLED = 3000
_QUBIT = re.compile(r"(?<![\[\-\d])\d+")
_ESCAPES = str.maketrans({"\\": r"\B", "]": r"\C", "\n": r"\n", "\r": r"\r"})


class TooLong(Exception):
    """The pass would have to unroll too much, and leaves the circuit as it is."""


class Op(NamedTuple):
    name: str
    # A product of Paulis is one word. In a numbered circuit, a result is an int.
    words: tuple = ()
    args: tuple = ()
    tag: str = ""
    # In a numbered circuit: the results that it makes.
    makes: tuple = ()

    @property
    def gate(self):
        return stim.gate_data(self.name)

    @property
    def qubits(self):
        words = [word for word in self.words if isinstance(word, str) and self.name != "MPAD"]
        return [int(digits) for digits in _QUBIT.findall(" ".join(words))]

    @property
    def is_controlled(self):
        return self.gate.is_unitary and any(is_bit(word) for word in self.words)

    def singly(self):
        """One line for each application."""
        if self.name in ANNOTATIONS or self.name in CHAINED or not self.words:
            return [self]
        step = 1 + self.gate.is_two_qubit_gate
        return [
            self._replace(words=self.words[at : at + step])
            for at in range(0, len(self.words), step)
        ]

    def then(self, name, *words, args=()):
        """Another line, with this one's tag."""
        return Op(name, tuple(map(str, words)), args, self.tag)

    def renamed(self, new_name):
        if self.name == "MPAD":
            return self
        words = (_QUBIT.sub(lambda found: str(new_name(int(found[0]))), w) for w in self.words)
        return self._replace(words=tuple(words))

    def pauli(self):
        """What one measurement measures, or one declaration names, by qubit and up to a sign."""
        basis = self.name[-1] if self.name[-1] in "XY" else "Z"
        product = stim.PauliString(0)
        for word in self.words:
            for factor in () if is_bit(word) or self.name == "MPAD" else word.split("*"):
                factor = factor.lstrip("!")
                product *= stim.PauliString(basis * factor.isdigit() + factor)
        return {qubit: "_XYZ"[product[qubit]] for qubit in product.pauli_indices()}


class Loop(NamedTuple):
    count: int
    body: list
    tag: str = ""


def is_bit(word):
    return isinstance(word, int) or word.endswith("]")


def anticommute(a, b):
    return sum(letter != b.get(qubit, letter) for qubit, letter in a.items()) % 2 == 1


def read(circuit):
    return [
        Loop(item.repeat_count, read(item.body_copy()), item.tag)
        if isinstance(item, stim.CircuitRepeatBlock)
        else Op(item.name, _words(item), tuple(item.gate_args_copy()), item.tag)
        for item in circuit
    ]


def _words(instruction):
    bare = stim.CircuitInstruction(
        instruction.name, instruction.targets_copy(), instruction.gate_args_copy()
    )
    text = str(bare).removeprefix(instruction.name)
    return tuple(text.rpartition(")")[2].split())


def written(lines):
    texts = []
    for line in lines:
        tag = f"[{line.tag.translate(_ESCAPES)}]" if line.tag else ""
        if isinstance(line, Loop):
            texts.append(f"REPEAT{tag} {line.count} {{\n{written(line.body)}}}\n")
        else:
            args = f"({', '.join(map(repr, line.args))})" if line.args else ""
            texts.append(" ".join([line.name + tag + args, *line.words]) + "\n")
    return "".join(texts)


def in_each_scope(lines, change):
    inner = [
        line._replace(body=in_each_scope(line.body, change)) if isinstance(line, Loop) else line
        for line in lines
    ]
    return list(change(inner))


def each_op(lines, change):
    """`change` gives the lines to put for one, or None to leave it."""

    def changed(scope):
        for line in scope:
            new = None if isinstance(line, Loop) else change(line)
            yield from [line] if new is None else new

    return in_each_scope(lines, changed)


def each_application(lines, names, change):
    return each_op(
        lines,
        lambda op: (
            [new for one in op.singly() for new in change(one)]
            if op.name in names and op.words
            else None
        ),
    )


def every_op(lines):
    for line in lines:
        yield from every_op(line.body) if isinstance(line, Loop) else [line]


def spare_qubit(lines):
    return 1 + max((qubit for op in every_op(lines) for qubit in op.qubits), default=0)


def _length(lines):
    return sum(x.count * (1 + _length(x.body)) if isinstance(x, Loop) else 1 for x in lines)


def unrolled(lines):
    if _length(lines) > _MAX_UNROLLED:
        raise TooLong
    return [
        op for x in lines for op in (unrolled(x.body) * x.count if isinstance(x, Loop) else [x])
    ]


def numbered(lines):
    """Unrolled, one application to a line, and with each result under a number of its own."""
    ops, count = [], 0
    for op in (one for whole in unrolled(lines) for one in whole.singly()):
        words = (count + int(w[4:-1]) if w.startswith("rec") else w for w in op.words)
        makes = (count,) if op.gate.produces_measurements and op.words else ()
        ops.append(op._replace(words=tuple(words), makes=makes))
        count += len(makes)
    return ops


def looking_back(ops):
    """The way back from `numbered`, wherever the results are made now."""
    lines, places = [], {}
    for op in ops:
        words = (f"rec[{places[w] - len(places)}]" if isinstance(w, int) else w for w in op.words)
        lines.append(op._replace(words=tuple(words), makes=()))
        for result in op.makes:
            places[result] = len(places)
    return lines
