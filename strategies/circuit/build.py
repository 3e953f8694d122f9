"""Building a circuit whose detectors are deterministic by construction.

A circuit prepares its qubits in random bases, runs random operations, and then measures every
stabiliser of the state that they leave. So a wrong gate changes a detector's value or makes it
random, and noise before it lands on other detectors.
"""

from __future__ import annotations

from collections import defaultdict

from demfuzz.strategies.circuit.features import FEATURES, GATES, family
from demfuzz.strategies.circuit.frames import Frames, Pauli, measurement_of, product
from demfuzz.strategies.circuit.operations import CLASSICAL_SIDES, Operations
from demfuzz.strategies.circuit.readout import with_readouts
from demfuzz.strategies.dice import Dice
from demfuzz.strategies.formats import Features
from demfuzz.strategies.values import BOUNDARIES, near_boundary
from demfuzz.terms.text.circuits import (
    ANNOTATIONS,
    DISJOINT_CHANNELS,
    READOUTS,
    applications,
    gates,
    records_made,
    unrolled_cost,
)
from demfuzz.terms.text.syntax import Program, Statement, rewritten

_COMMON = (
    "H",
    "CX",
    "DEPOLARIZE2",
    "S",
    "M",
    "R",
    "X",
    "CZ",
    "MR",
    "X_ERROR",
    "DEPOLARIZE1",
    "TICK",
    "MPP",
)
# Finding detectors is quadratic in the length, and longer circuits show nothing new.
_MAX_COST = 800
_PROBES = ("X_ERROR", "Z_ERROR", "Y_ERROR", "DEPOLARIZE1")
_PLACED = [name for name in GATES if name not in READOUTS]


def _kin() -> list[list[str]]:
    """Gates by the shape of their targets and arguments, which is what a pass branches on."""
    groups = defaultdict(list)
    for name in _PLACED:
        gate = gates()[name]
        shape = gate.is_two_qubit_gate, gate.takes_pauli_targets, gate.produces_measurements
        special = name in CLASSICAL_SIDES, name in DISJOINT_CHANNELS, name == "MPAD", gate.is_reset
        groups[family(name), shape, special, len(gate.num_parens_arguments_range) > 2].append(name)
    return list(groups.values())


_KIN = _kin()
_ARITY = {n: g.is_single_qubit_gate + 2 * g.is_two_qubit_gate for n, g in gates().items()}
_COLLAPSING = [name for name in _PLACED if family(name) in ("measurement", "reset")]
_NOISE = [name for name in _PLACED if family(name) == "noise"]
_OFTEN = {"several-targets": 0.3, "products": 0.5, "repeat": 0.2, "inverted-target": 0.15}
_SWITCHES = [name for name in FEATURES if name not in GATES]


def build(dice: Dice, allowed: Features) -> Program | None:
    on = dice.swarm(name for name in _SWITCHES if name in allowed)
    for name, share in _OFTEN.items():
        on.update([name] if name in allowed and name not in on and dice.chance(share) else [])
    return _Builder(dice, on, allowed).circuit(dice)


def piece(dice: Dice, program: Program) -> Program:
    """A real circuit up to one of its detectors. All that a detector depends on comes before it."""
    ends = [at + 1 for at, s in enumerate(program) if s.name in ("DETECTOR", "REPEAT")]
    ends = [*ends, len(program)]
    end = ends[min(dice.below(len(ends)), dice.below(len(ends)), dice.below(len(ends)))]
    if end == len(program):
        return program
    return rewritten(program[:end], lambda s: [] if s.name == "OBSERVABLE_INCLUDE" else [s])


class _Builder:
    def __init__(self, dice: Dice, on: set[str], allowed: Features) -> None:
        self._on = on
        self._allowed = allowed
        first = dice.pick((0, 0, 0, 1, 2))
        self._qubits = list(range(first, first + dice.pick((1, 1, 2, 2, 2, 3, 3, 4, 4, 6))))
        if "large-qubit" in on and dice.chance(0.5):
            self._qubits[-1] = near_boundary(dice, BOUNDARIES[:9])
        names = dice.many(self._gate, 1, 3)
        if dice.chance(0.35):  # gates that a pass would merge, fuse or reorder
            names += dice.sample(dice.pick((_COLLAPSING, _NOISE, dice.pick(_KIN))), 3)
        if not on.isdisjoint({"feedback", "sweep"}) and dice.chance(0.5):
            names += [dice.pick(list(CLASSICAL_SIDES)), dice.pick(("M", "MX", "MR", "MPP"))]
        if "repeat" in on and dice.chance(0.5):  # a loop mostly measures something
            names.append(dice.pick(("M", "M", "MR", "MX")))
        names += [dice.pick(_PROBES)] * dice.chance(0.5)
        self._names = [name for name in names if self._may_use(name)]
        if len(self._qubits) == 1 and any(gates()[n].is_two_qubit_gate for n in self._names):
            self._qubits.append(self._qubits[0] + 1)
        self._operations = Operations(on, self._qubits)
        self._earlier: list[Statement] = []
        self._records = 0

    def _may_use(self, name: str) -> bool:
        return name in self._allowed and family(name) in self._allowed

    def _gate(self, dice: Dice) -> str:
        return dice.pick(dice.pick((_PLACED, dice.pick(_KIN), dice.pick(_KIN), _COMMON)))

    def circuit(self, dice: Dice) -> Program | None:
        watched = list(self._qubits)
        program = () if dice.chance(0.12) else self._preparation(dice, watched)
        if self._names:
            program += self._scope(dice, dice.pick((6, 2, 3, 3, 4, 4, 6, 8, 12, 24)), 0)
        if unrolled_cost(program) > _MAX_COST:
            return None
        frames = Frames().run(program)
        ending: list[Statement] = []
        if "pauli-observable" in self._on:
            for pauli in frames.stabilisers(watched, given_records=False)[:1]:
                words = tuple(f"{letter}{qubit}" for letter, qubit in pauli)
                ending.append(Statement("OBSERVABLE_INCLUDE", (0.0,), words))
        stabilisers = frames.stabilisers(watched)
        if dice.chance(0.3):  # leave some qubits unread, so that a pass may think them dead
            stabilisers = [pauli for pauli in stabilisers if dice.chance(0.4)]
        for at, pauli in enumerate(stabilisers):
            if at and dice.chance(0.2):
                pauli = product(pauli + stabilisers[at - 1])
            ending += self._measuring(dice, pauli)
        frames.run(ending)
        return with_readouts(dice, program + tuple(ending), frames, self._on, self._allowed)

    def _preparation(self, dice: Dice, watched: list[int]) -> Program:
        lines = []
        # Half of a Bell pair shows every Pauli apart; one basis shows only two of them.
        entangled = dice.chance(0.2) and all(map(self._may_use, ("RX", "CX", "MPP")))
        spare = (qubit for qubit in range(2 * len(watched) + 1) if qubit not in watched)
        for qubit in self._qubits:
            name = "RX" if entangled else dice.pick(("", "RX", "RY", "R", "RX"))
            if name and self._may_use(name):
                lines.append(Statement(name, (), (str(qubit),)))
            if entangled:
                watched.append(next(spare))
                lines.append(Statement("CX", (), (str(qubit), str(watched[-1]))))
        if dice.chance(0.6) and self._may_use(probe := dice.pick(_PROBES)):
            for qubit in dice.sample(self._qubits, 2):
                lines.append(Statement(probe, (dice.pick((0.125, 0.01, 0.2)),), (str(qubit),)))
        return tuple(lines)

    def _scope(self, dice: Dice, most: int, depth: int) -> Program:
        parts = dice.many(lambda dice: self._part(dice, depth), 1, most)
        return tuple([statement for part in parts for statement in part])

    def _part(self, dice: Dice, depth: int) -> Program:
        deepest = 0 if "repeat" not in self._on else 3 if "nested-repeat" in self._on else 1
        if depth < deepest and dice.chance(0.25):
            blocks = [self._block(dice, depth) for _ in range(1 + dice.chance(0.3))]
            return tuple(block._replace(targets=blocks[0].targets) for block in blocks)
        if dice.chance(0.15) and self._earlier:
            part: Program = (self._echo(dice, dice.pick(self._earlier[-3:])),)
        else:
            part = self._operations.of(dice, dice.pick(self._names), self._records)
        if dice.chance(0.2):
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
            new = new._replace(name=_inverse(old).name)
        if "[" not in "".join(old.targets) and dice.chance(0.35):
            shuffled = tuple(dice.sample(old.targets, len(old.targets)))
            distinct = len({word.lstrip("!") for word in shuffled}) == len(shuffled)
            new = new._replace(targets=shuffled if distinct else old.targets[::-1])
        return new

    def _follower(self, dice: Dice, first: Statement) -> Program:
        """Another gate on the very same qubits, which a pass may fuse or commute with the first."""
        arity = len(applications(first)[0]) if first.targets else 0
        if (
            first.name in ANNOTATIONS
            or first.name == "MPAD"
            or not "".join(first.targets).isdigit()
        ):
            return ()
        kin = _COLLAPSING if first.name in _COLLAPSING and dice.chance(0.7) else _PLACED
        name = dice.pick([name for name in kin if _ARITY[name] == arity])
        args = self._operations.arguments(dice, name)
        return (Statement(name, args, first.targets),) if self._may_use(name) else ()

    def _block(self, dice: Dice, depth: int) -> Statement:
        count = dice.pick((2, 3, 2, 4, 4, 5, 6))
        if "repeat-once" in self._on and dice.chance(0.3):
            count = 1
        if "long-loop" in self._on and depth == 0 and dice.chance(0.4):
            count = near_boundary(dice, BOUNDARIES[:7] if dice.chance(0.2) else BOUNDARIES[:3])
        body = self._scope(dice, dice.pick((1, 3, 3)), depth + 1 if count < 20 else 3)
        if dice.chance(0.3):  # undo the gates, so that each round measures the same thing
            undone = [s for s in body if s.body is None and gates()[s.name].is_unitary]
            body += tuple(_inverse(s) for s in reversed(undone))
        return Statement("REPEAT", (), (str(count),), "", body)

    def _measuring(self, dice: Dice, pauli: Pauli) -> list[Statement]:
        statement = measurement_of(pauli)
        if len(pauli) > 1 and (not self._may_use("MPP") or dice.chance(0.3)):
            turns = {"X": "H", "Y": "H_YZ"}
            there = [Statement(turns[p], (), (str(q),)) for p, q in pauli if p != "Z"]
            there += [Statement("CX", (), (str(q), str(pauli[0][1]))) for _, q in pauli[1:]]
            return [*there, measurement_of([("Z", pauli[0][1])]), *reversed(there)]
        if dice.chance(0.3):
            statement = statement._replace(args=self._operations.arguments(dice, statement.name))
        return [statement] if self._may_use(statement.name) else []


def _inverse(statement: Statement) -> Statement:
    inverse = gates()[statement.name].inverse
    assert inverse is not None
    words = [word for group in reversed(applications(statement)) for word in group]
    return statement._replace(name=inverse.name, targets=tuple(words))
