"""Building a circuit whose detectors are deterministic by construction.

A circuit prepares its qubits in random bases, runs random operations, and then measures every
stabiliser of the state that they leave. So a wrong gate changes a detector's value or makes it
random, and noise before it lands on other detectors.
"""

from __future__ import annotations

from functools import cache

from ...terms.gates import ANNOTATIONS, CLASSICAL_SIDES, gates
from ...terms.targets import Factors, has_bits, multiplied, uninverted
from ...terms.text.circuits import qubits_named, records_made, unrolled_cost
from ...terms.text.loops import can_cut, loop, with_count
from ...terms.text.syntax import Program, Statement, repeat_count, rewritten, without
from ..dice import Dice
from ..shapes import Features
from ..values import BOUNDARIES, near_boundary
from .gate_sets import inverse
from .mixes import COLLAPSING, PLACED, PROBES, may_use, mix
from .operations import Operations
from .readout import with_readouts
from .stabilisers import StabiliserFrames, measurement_of

# Finding detectors is quadratic in the length, and longer circuits show nothing new.
_MAX_COST = 800
_MAX_WRITTEN_ROUNDS = 6
_ARITY = {n: g.is_single_qubit_gate + 2 * g.is_two_qubit_gate for n, g in gates().items()}


def build(dice: Dice, allowed: Features) -> Program | None:
    return _CircuitBuilder(dice, allowed).circuit(dice)


def piece(dice: Dice, program: Program) -> Program:
    """A real circuit up to one of its detectors. All that a detector depends on comes before it."""
    ends = [at + 1 for at, s in enumerate(program) if s.name in ("DETECTOR", "REPEAT")]
    ends = [*ends, len(program)]
    end = ends[min(dice.below(len(ends)), dice.below(len(ends)), dice.below(len(ends)))]
    if end == len(program):
        return program
    return without(program[:end], "OBSERVABLE_INCLUDE")


class _CircuitBuilder:
    def __init__(self, dice: Dice, allowed: Features) -> None:
        self._names, self._on = mix(dice, allowed)
        self._allowed = allowed
        first = dice.pick((0, 0, 0, 1, 2))
        self._qubits = list(range(first, first + dice.pick((1, 1, 2, 2, 2, 3, 3, 4, 4, 6))))
        if "large-qubit" in self._on and dice.chance(0.5):
            self._qubits[-1] = near_boundary(dice, BOUNDARIES[:9])
        if len(self._qubits) == 1 and any(gates()[n].is_two_qubit_gate for n in self._names):
            self._qubits.append(self._qubits[0] + 1)
        self._operations = Operations(self._on, self._qubits)
        self._watched = list(self._qubits)
        self._earlier: list[Statement] = []
        self._records = 0

    def _may_use(self, name: str) -> bool:
        return may_use(name, self._allowed)

    def _fresh_qubit(self) -> int:
        """One that nothing has used so far, and that the ending reads."""
        self._watched.append(min({*range(len(self._watched) + 1)} - {*self._watched}))
        return self._watched[-1]

    def circuit(self, dice: Dice) -> Program | None:
        program = () if dice.chance(0.12) else self._preparation(dice)
        in_rounds = "repeat" in self._on and dice.chance(0.2)
        if self._names and in_rounds:
            program += (self._block(dice, 0, 6),)
        elif self._names:
            program += self._scope(dice, dice.pick((6, 2, 3, 3, 4, 4, 6, 8, 12, 24)), 0)
        if unrolled_cost(program) > _MAX_COST:
            return None
        if "pauli-observable" in self._on:
            program = _with_pauli_observable(dice, program, self._watched)
        frames = StabiliserFrames().run(program)
        ending: list[Statement] = []
        stabilisers = frames.stabilisers(self._watched)
        if dice.chance(0.3):  # leave some qubits unread, so that a pass may think them dead
            share = 0 if in_rounds and frames.records else 0.4
            stabilisers = [pauli for pauli in stabilisers if dice.chance(share)]
        for at, pauli in enumerate(stabilisers):
            if at and dice.chance(0.2):
                pauli = multiplied((*pauli, *stabilisers[at - 1])).factors
            ending += self._measuring(dice, pauli)
        frames.run(ending)
        program = with_readouts(dice, program + tuple(ending), frames, self._on, self._allowed)
        return tuple([line for statement in program for line in self._peeled(dice, statement)])

    def _peeled(self, dice: Dice, block: Statement) -> Program:
        """Now and then, rounds written out for a pass to fold: alike, or but for their noise."""
        if not (block.body and dice.chance(0.15)):
            return (block,)
        count = repeat_count(block)
        left = count - 1 if count > _MAX_WRITTEN_ROUNDS or dice.chance(0.5) else 0
        parts = [block.body] * (count - left)
        if dice.chance(0.6):
            parts[-1] = rewritten(block.body, lambda s: [self._with_other_noise(dice, s)])
        if left:
            parts.append((with_count(block, left),))
        return tuple([statement for part in dice.sample(parts, len(parts)) for statement in part])

    def _with_other_noise(self, dice: Dice, statement: Statement) -> Statement:
        if statement.name in ANNOTATIONS or not dice.chance(0.5):
            return statement
        return statement._replace(args=self._operations.arguments(dice, statement.name))

    def _preparation(self, dice: Dice) -> Program:
        lines = []
        # Half of a Bell pair shows every Pauli apart; one basis shows only two of them.
        entangled = dice.chance(0.2) and all(map(self._may_use, ("RX", "CX", "MPP")))
        # The others are ancillas, which a pass may know to be fresh.
        prepared = self._qubits[:1] if dice.chance(0.2) else self._qubits
        # Qubits start in |0>, and a pass may count one that no gate has named as unused.
        resets = ("",) if dice.chance(0.15) else ("", "RX", "RY", "R", "RX")
        for qubit in prepared:
            name = "RX" if entangled else dice.pick(resets)
            if name and self._may_use(name):
                lines.append(Statement(name, (), (str(qubit),)))
            if entangled:
                lines.append(Statement("CX", (), (str(qubit), str(self._fresh_qubit()))))
        if dice.chance(0.6) and self._may_use(probe := dice.pick(PROBES)):
            for qubit in dice.sample(prepared, 2):
                lines.append(Statement(probe, (dice.pick((0.125, 0.01, 0.2)),), (str(qubit),)))
        return tuple(lines)

    def _scope(self, dice: Dice, most: int, depth: int) -> Program:
        parts = dice.many(lambda dice: self._part(dice, depth), 1, most)
        return tuple([statement for part in parts for statement in part])

    def _part(self, dice: Dice, depth: int) -> Program:
        deepest = 0 if "repeat" not in self._on else 3 if "nested-repeat" in self._on else 1
        if depth < deepest and dice.chance(0.25):
            twins = range(1 + dice.chance(0.3))
            blocks = [self._block(dice, depth, dice.pick((1, 3, 3))) for _ in twins]
            return tuple(block._replace(targets=blocks[0].targets) for block in blocks)
        if dice.chance(0.15) and self._earlier:
            part: Program = (self._echo(dice, dice.pick(self._earlier[-3:])),)
        else:
            part = self._operations.of(dice, dice.pick(self._names), self._records)
        if "feedback" in self._on and records_made(part[-1]) and dice.chance(0.3):
            part += self._correction(dice, part[-1])
        if dice.chance(0.5 if "rec[" in "".join(part[-1].targets) else 0.2):
            part += self._follower(dice, part[-1])
        elif len(part[-1].targets) > 2 and dice.chance(0.4):  # a second layer of the same gate
            part += (self._echo(dice, part[-1]),)
        if dice.chance(0.15):  # something in the way of a pair that would cancel
            outer = self._operations.of(dice, dice.pick((*self._names, "H", "S", "X")), 0)[0]
            part = (outer, *part, self._echo(dice, outer))
        self._earlier.append(part[0])
        self._records += sum(map(records_made, part))
        return part

    def _echo(self, dice: Dice, old: Statement) -> Statement:
        """What a peephole looks for: the same gate again, its inverse, or nearly so."""
        gate = gates()[old.name]
        new = old._replace(args=self._operations.arguments(dice, old.name))
        if gate.is_unitary and dice.chance(0.3):
            new = new._replace(name=inverse(old).name)
        if not has_bits(old.targets) and dice.chance(0.35):
            shuffled = tuple(dice.sample(old.targets, len(old.targets)))
            distinct = len({uninverted(word) for word in shuffled}) == len(shuffled)
            new = new._replace(targets=shuffled if distinct else old.targets[::-1])
        return new

    def _follower(self, dice: Dice, first: Statement) -> Program:
        """Another gate on the very same qubits, which a pass may fuse or commute with the first."""
        if first.name in ANNOTATIONS or not (qubits := qubits_named(first)):
            return ()
        words, arity = first.targets, _ARITY[first.name]
        if not "".join(words).isdigit():
            words, arity = tuple(map(str, dict.fromkeys(qubits))), 1
        is_conditional = has_bits(first.targets)
        collapses = dice.chance(0.7 if first.name in COLLAPSING or is_conditional else 0.25)
        name = dice.pick(_followers(collapses, arity))
        args = self._operations.arguments(dice, name)
        return (Statement(name, args, words),) if self._may_use(name) else ()

    def _correction(self, dice: Dice, measurement: Statement) -> Program:
        """A Pauli controlled by the result, as in an active reset or a teleportation."""
        name = dice.pick(list(CLASSICAL_SIDES))
        measured = qubits_named(measurement)[-1:] if dice.chance(0.5) else []
        qubit = self._fresh_qubit() if dice.chance(0.25) else dice.pick(measured or self._qubits)
        words = [str(qubit)] * 2
        words[dice.pick(CLASSICAL_SIDES[name])] = "rec[-1]"
        return (Statement(name, (), tuple(words)),) if self._may_use(name) else ()

    def _block(self, dice: Dice, depth: int, most: int) -> Statement:
        count = dice.pick((2, 3, 2, 4, 4, 5, 6))
        if "repeat-once" in self._on and dice.chance(0.3):
            count = 1
        if "long-loop" in self._on and depth == 0 and dice.chance(0.4):
            count = near_boundary(dice, BOUNDARIES[:7] if dice.chance(0.2) else BOUNDARIES[:3])
        body = self._scope(dice, most, depth + 1 if count < 20 else 3)
        if dice.chance(0.3):  # undo the gates, so that each round measures the same thing
            undone = [s for s in body if s.body is None and gates()[s.name].is_unitary]
            body += tuple(inverse(s) for s in reversed(undone))
        return loop(count, body)

    def _measuring(self, dice: Dice, pauli: Factors) -> list[Statement]:
        statement = measurement_of(pauli)
        if len(pauli) > 1 and (not self._may_use("MPP") or dice.chance(0.3)):
            turns = {"X": "H", "Y": "H_YZ"}
            there = [Statement(turns[p], (), (str(q),)) for p, q in pauli if p != "Z"]
            there += [Statement("CX", (), (str(q), str(pauli[0][1]))) for _, q in pauli[1:]]
            return [*there, measurement_of([("Z", pauli[0][1])]), *reversed(there)]
        if dice.chance(0.3):
            statement = statement._replace(args=self._operations.arguments(dice, statement.name))
        return [statement] if self._may_use(statement.name) else []


@cache
def _followers(collapses: bool, arity: int) -> list[str]:
    kin = (*COLLAPSING, *("R", "R", "M") * 2) if collapses else PLACED
    return [name for name in kin if _ARITY[name] == arity]


def _with_pauli_observable(dice: Dice, program: Program, qubits: list[int]) -> Program:
    """An observable that reads a stabiliser in place, at the end or on the way there."""
    cut = len(program) - (dice.below(len(program) + 1) if dice.chance(0.5) else 0)
    while not can_cut(program, cut):
        cut += 1
    known = StabiliserFrames().run(program[:cut]).stabilisers(qubits, given_records=False)
    if not known:
        return program
    words = tuple(f"{letter}{qubit}" for letter, qubit in dice.pick(known))
    return (*program[:cut], Statement("OBSERVABLE_INCLUDE", (0.0,), words), *program[cut:])
