"""Two circuits without the long loops that they share, for loops that cannot be followed.

`muted` can only show that the circuits differ, and `cut_out` only that they do not.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

from ...terms.frames import ForwardFrames
from ...terms.gates import action_of
from ...terms.gf2 import Span, ones, zero_sums
from ...terms.groups import Groups
from ...terms.model import Circuit, once_per_circuit
from ...terms.targets import Factors, multiplied, pauli_word, result_word
from ...terms.text.circuits import (
    all_qubits,
    applications,
    detectors_made,
    essentials,
    on_qubits,
    qubit_ranks,
    qubits_named,
    reach_of,
    records_made,
    unrolled_cost,
)
from ...terms.text.loops import peeled, times, unrolled_length
from ...terms.text.syntax import Program, Statement, repeat_count, rewritten, walk

Circuits = tuple[Circuit, Circuit]
# For each circuit, where its shared loops stand.
Places = tuple[list[int], list[int]]

# A loop is long if its lines run this many times, on average.
_LONG = 10_000
_KEPT_ITERATIONS = 2
# Where the sides number a loop's detectors differently, none after its first few is kept.
_KEPT_DETECTORS = 20
# Results that cross the edge of a loop, and steps outside the loops.
_MAX_CROSSING = 2_000
_MAX_COST = 200_000


@once_per_circuit
def long_loops(circuit: Circuit) -> list[int]:
    """Where they stand, outside any other."""
    return [
        at
        for at, block in enumerate(circuit.program)
        if block.body and unrolled_length((block,)) >= _LONG * len(list(walk(block.body)))
    ]


def shared_places(
    circuits: Circuits, loops: Callable[[Circuit], list[int]] = long_loops
) -> Places | None:
    """The loops that both have, if they have them in one order."""
    if not all(map(loops, circuits)):
        return None
    a, b = ({at: tuple(essentials(c.program[at : at + 1])) for at in loops(c)} for c in circuits)
    common = set(a.values()) & set(b.values())
    a, b = ({at: loop for at, loop in side.items() if loop in common} for side in (a, b))
    return (list(a), list(b)) if common and list(a.values()) == list(b.values()) else None


def _starts(circuits: Circuits, places: Places) -> list[list[int]]:
    """On each side, the first detector of each shared loop that has any."""
    return [
        [sum(map(detectors_made, c.program[:at])) for at in shared if detectors_made(c.program[at])]
        for c, shared in zip(circuits, places, strict=True)
    ]


def muted(circuits: Circuits, places: Places) -> Circuits:
    """Most of the loops' detectors read nothing, the same ones on both sides. No more changes."""
    in_a, in_b = _starts(circuits, places)
    if in_a == in_b:
        a, b = (_but_for_ends(c.program, at) for c, at in zip(circuits, places, strict=True))
    else:
        kept = max(in_a[0], in_b[0]) + _KEPT_DETECTORS
        a, b = (_but_for_first(circuit.program, kept) for circuit in circuits)
    return circuits[0].with_program(tuple(a)), circuits[1].with_program(tuple(b))


def _silent(program: Program) -> Program:
    return rewritten(program, lambda s: [s._replace(targets=()) if s.name == "DETECTOR" else s])


def _but_for_ends(program: Program, shared: list[int]) -> Iterator[Statement]:
    for at, statement in enumerate(program):
        if at not in shared:
            yield statement
            continue
        for part in peeled(statement, _KEPT_ITERATIONS, _KEPT_ITERATIONS):
            yield from _silent((part,)) if part.body else (part,)


def _but_for_first(program: Program, kept: int) -> Iterator[Statement]:
    for statement in program:
        if (made := detectors_made(statement)) <= kept:
            yield statement
        elif kept <= 0:
            yield from _silent((statement,))
        else:
            whole, rest = divmod(kept, made // repeat_count(statement))
            yield from times(statement, whole)
            yield from _but_for_first(statement.body or (), rest)
            yield from _silent(times(statement, repeat_count(statement) - whole - 1))
        kept -= made


def cut_out(circuits: Circuits, places: Places) -> Circuits | None:
    """Circuits that are equivalent only if these are, whatever the loops may do.

    A loop's qubits are set aside, and halves of Bell pairs take their place. What it reads becomes
    an observable, and so does a coin in place of each result that is read from it. At the end,
    measuring every stabiliser of the qubits set aside leaves nothing more to learn of them.
    """
    both = circuits[0].program + circuits[1].program
    in_a, in_b = _starts(circuits, places)
    if in_a != in_b or _has_paulis_near(both, tuple([circuits[0].program[at] for at in places[0]])):
        return None
    names = qubit_ranks(both)
    programs = [on_qubits(circuit.program, names) for circuit in circuits]
    needs = [[reach_of(p[at + 1 :]) for at in ats] for p, ats in zip(programs, places, strict=True)]
    read = list(map(max, *needs))
    first_observable = max(circuit.native.num_observables for circuit in circuits)
    cuts = [_Cut(len(names), first_observable) for _ in circuits]
    for cut, program, shared in zip(cuts, programs, places, strict=True):
        crossing = dict(zip(shared, read, strict=True))
        for at, statement in enumerate(program):
            if at not in crossing:
                cut.lines.append(statement)
                continue
            given = min(crossing[at], records_made(statement))
            if max(given, reach_of((statement,))) > _MAX_CROSSING:
                return None
            cut.replace(statement, given)
        if unrolled_cost(tuple(cut.lines)) > _MAX_COST:
            return None
    if (stabilisers := cuts[0].stabilisers()) != cuts[1].stabilisers():
        return None
    a, b = (
        c.with_program(cut.finished(stabilisers)) for c, cut in zip(circuits, cuts, strict=True)
    )
    return a, b


def _has_paulis_near(program: Program, loops: Program) -> bool:
    """Whether gates link the loops to a Pauli target, which is no operation and escapes the cut."""
    groups, watched = Groups(), []
    for statement in walk(program):
        if statement.name == "OBSERVABLE_INCLUDE":
            watched += qubits_named(statement)
        elif action_of(statement.name) in ("unitary", "rotation", "collapse"):
            for words in applications(statement):
                groups.join(qubits_named(statement._replace(targets=words)))
    return not {*map(groups.leader, watched)}.isdisjoint(map(groups.leader, all_qubits(loops)))


class _Cut:
    def __init__(self, first_qubit: int, first_observable: int) -> None:
        self.lines: list[Statement] = []
        self._spares, self._observables = count(first_qubit), count(first_observable)
        self._set_aside: list[int] = []

    def replace(self, block: Statement, read_later: int) -> None:
        for back in range(1, reach_of((block,)) + 1):
            self._expose(back)
        for qubit in all_qubits((block,)):
            given, partner = next(self._spares), next(self._spares)
            self._set_aside += given, partner
            self._do("SWAP", qubit, given)
            self._do("H", partner)
            self._do("CX", partner, qubit)
        for _ in range(read_later):
            self._do("MX", next(self._spares))
            self._expose(1)

    def stabilisers(self) -> list[Factors]:
        """A canonical basis of the Paulis on the qubits set aside that the results fix."""
        frames = ForwardFrames().run(self.lines)
        singles = [(letter, qubit) for qubit in self._set_aside for letter in "XZ"]
        forms = [frames.anticommuting([single]) for single in singles]
        known = Span(None, frames.records)
        sums = zero_sums(known.reduced(form)[0] for form in forms)
        return [multiplied(singles[at] for at in ones(chosen)).factors for chosen in sums]

    def finished(self, stabilisers: list[Factors]) -> Program:
        for factors in stabilisers:
            self._do("MPP", pauli_word(factors))
            self._expose(1)
        return tuple(self.lines)

    def _do(self, name: str, *targets: int | str) -> None:
        self.lines.append(Statement(name, (), tuple(map(str, targets))))

    def _expose(self, back: int) -> None:
        index = float(next(self._observables))
        self.lines.append(Statement("OBSERVABLE_INCLUDE", (index,), (result_word(back),)))
