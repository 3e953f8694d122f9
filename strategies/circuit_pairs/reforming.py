"""The rewrites that the laws make. They take no dice, so shrinking an input shrinks its rewrite."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ...terms.gates import LAYOUT
from ...terms.text import loops
from ...terms.text.circuits import all_qubits, on_qubits
from ...terms.text.syntax import Program, Statement, parse, repeat_count, rewritten, walk
from ..edits.places import cuts
from ..rewrites import RULES
from ..rewrites.loops import of_a_loop
from ..rewrites.rule import Rule, Splice

# Gives the program back as it is where it does not apply.
Reform = Callable[[Program], Program]
PairReform = Callable[[Program, Program], tuple[Program, Program]]

_MAX_UNROLLED_LINES = 100_000
_LONG = 10_000_000
_FAINT = 1e-17
_SUMS = ("OBSERVABLE_INCLUDE", "QUBIT_COORDS")
_NO_NOISE = {*LAYOUT, "DETECTOR", "OBSERVABLE_INCLUDE", "detector", "shift_detectors"}
_NO_NOISE |= {"I_ERROR", "II_ERROR"}


def flat(program: Program) -> Program:
    """Unless a loop never runs: Stim counts its observables, which unrolling would lose."""
    if any(s.body is not None and not repeat_count(s) for s in walk(program)):
        return program
    lines = loops.unrolled(program, _MAX_UNROLLED_LINES)
    return program if lines is None else lines


def _declaration_split(cut: int, scope: Program, at: int) -> Splice | None:
    line = scope[at]
    if line.name not in _SUMS or len(line.targets) < 2:
        return None
    return 1, (line._replace(targets=line.targets[:cut]), line._replace(targets=line.targets[cut:]))


def _declarations_joined(scope: Program, at: int) -> Splice | None:
    first, second = scope[at], scope[min(at + 1, len(scope) - 1)]
    is_alike = (first.name, first.args, first.tag) == (second.name, second.args, second.tag)
    if first.name not in _SUMS or at + 1 == len(scope) or not is_alike:
        return None
    return 2, (first._replace(targets=first.targets + second.targets),)


def _once(rule: Rule, program: Program) -> Program:
    return next(rule.at_each_place(program), program)


_FURTHER_RULES = (
    of_a_loop("a loop that starts at its second line", 2, partial(loops.rotated, at=1)),
    Rule("instructions", "a declaration's first target apart", partial(_declaration_split, 1)),
    Rule("instructions", "a declaration's last target apart", partial(_declaration_split, -1)),
    Rule("instructions", "like declarations joined", _declarations_joined),
)


def _reforms(suffix: str, *families: str) -> dict[str, Reform]:
    rules = [rule for rule in (*RULES[suffix], *_FURTHER_RULES) if rule.family in families]
    return {rule.name: rule.everywhere for rule in rules} | {
        f"{rule.name}, once": partial(_once, rule) for rule in rules
    }


FORMS: dict[str, dict[str, dict[str, Reform]]] = {
    suffix: {
        "unrolled": {"its loops unrolled": flat},
        "refolded": _reforms(suffix, "loops"),
        "lines": _reforms(suffix, "instructions", "fusing"),
    }
    for suffix in RULES
}


def probabilities(program: Program) -> list[float]:
    return [p for s in walk(program) if s.name not in _NO_NOISE and s.targets for p in s.args if p]


def with_faint_noise(program: Program) -> Program:
    """Unless a fault is certain, since two such cancel and are then no fault."""

    def fainter(line: Statement) -> list[Statement]:
        args = line.args if line.name in _NO_NOISE else tuple(p and _FAINT for p in line.args)
        return [line._replace(args=args)]

    return rewritten(program, fainter) if max(probabilities(program), default=1) < 0.5 else program


def _renamed(new_names: Callable[[list[int]], list[int]]) -> PairReform:
    def rename(a: Program, b: Program) -> tuple[Program, Program]:
        qubits = all_qubits(a + b)
        names = dict(zip(qubits, new_names(qubits), strict=True))
        return on_qubits(a, names), on_qubits(b, names)

    return rename


RENAMINGS = {
    "the qubits in reverse": _renamed(lambda qubits: qubits[::-1]),
    "each qubit named as the next": _renamed(lambda qubits: qubits[1:] + qubits[:1]),
    "the qubits numbered from 0": _renamed(lambda qubits: [*range(len(qubits))]),
    "the qubits far apart": _renamed(lambda qubits: [250 + 3 * at for at in range(len(qubits))]),
}


def _with_lines(text: str, place: str) -> PairReform:
    """{q} and {r} are qubits that neither side names."""

    def add(a: Program, b: Program) -> tuple[Program, Program]:
        free = 1 + max(all_qubits(a + b), default=0) if "{q}" in text else 0
        lines = parse(text.format(q=free, r=free + 1, n=_LONG))
        if place == "last":
            return a + lines, b + lines
        shared = [at for at in cuts(a) if a[:at] == b[:at] and at in cuts(b)]
        at = max(shared, default=0) if place == "between" else 0
        return a[:at] + lines + a[at:], b[:at] + lines + b[at:]

    return add


_ANYWHERE, _AT_AN_END = ("first", "between", "last"), ("first", "last")
_LONG_BODIES: dict[str, dict[str, tuple[str, tuple[str, ...]]]] = {
    ".stim": {
        "a Pauli gate": ("X {q}", _ANYWHERE),
        "gates and ticks": ("C_XYZ {q}\nCX {q} {r}\nTICK", _ANYWHERE),
        "measurements": ("MR {q}", _AT_AN_END),
    },
    ".dem": {"an error that does nothing": ("error(0.125)", _ANYWHERE)},
}
LONG_LOOPS: dict[str, dict[str, PairReform]] = {
    suffix: {
        f"a long loop of {name}, {place}": _with_lines(f"{word} {{n}} {{{{\n{body}\n}}}}", place)
        for name, (body, places) in _LONG_BODIES[suffix].items()
        for place in places
    }
    for suffix, word in ((".stim", "REPEAT"), (".dem", "repeat"))
}
# These bring noise and detectors, and come first so that both sides' own detectors move alike.
LONG_MEMORIES: dict[str, PairReform] = {
    f"a long memory of {name}": _with_lines(f"{start}\nREPEAT {{n}} {{{{\n{body}\n}}}}", "first")
    for name, start, body in (
        ("one qubit", "R {q}", "X_ERROR(0.375) {q}\nMR {q}\nDETECTOR rec[-1]"),
        (
            "one parity",
            "MXX {q} {r}",
            "DEPOLARIZE2(0.001) {q} {r}\nMXX(0.002) {q} {r}\nSHIFT_COORDS(0, 0, 0, 1)\n"
            "DETECTOR(9, 9, 9, 0) rec[-1] rec[-2]",
        ),
    )
}

# What Stim's parser lets through, and that may leave a circuit with no meaning.
_DOUBTFUL = (
    "DETECTOR rec[-0]",
    "M 0\nDETECTOR rec[-1] rec[-0]",
    "M 0\nOBSERVABLE_INCLUDE(0) rec[-0]",
    "M 0\nCX rec[-0] 0",
    "DETECTOR rec[-1]",
    "DETECTOR rec[-99] rec[-99]",
    "OBSERVABLE_INCLUDE(0) rec[-99]",
    "CZ rec[-99] 0",
    "CZ rec[-99] sweep[0]",
    "REPEAT 2 {{\nM 0\nDETECTOR rec[-2]\n}}",
    "M 0\nCX 0 rec[-1]",
    "CY 0 sweep[0]",
    "CX sweep[0] sweep[1]",
    "ELSE_CORRELATED_ERROR(0.125) X0",
    "E(0.125) X0\nTICK\nELSE_CORRELATED_ERROR(0.125) X0",
    "E(0.125) X0\nREPEAT 2 {{\nELSE_CORRELATED_ERROR(0.125) X0\n}}",
    "MPP X0*Z0",
    "SPP X0*Y0",
    "OBSERVABLE_INCLUDE(0) X0 Z0",
    "DEPOLARIZE1(1) 0\nM 0\nDETECTOR rec[-1]",
    "DEPOLARIZE2(1) 0 1\nM 0\nDETECTOR rec[-1]",
    "REPEAT 2 {{\n}}",
)
DOUBTFUL_LINES: dict[str, PairReform] = {
    f"{'; '.join(text.format().splitlines())}, {place}": _with_lines(text, place)
    for text in _DOUBTFUL
    for place in _AT_AN_END
}
