"""Tiny valid circuits of all that Stim allows, with no care that a detector is deterministic.

Each circuit has a few features and two or three qubits, so that its lines run into each other.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

from ...terms.gates import CLASSICAL_SIDES, arity, gates
from ...terms.targets import pauli_of, result_word, sweep_word
from ...terms.text.circuits import records_made
from ...terms.text.loops import loop
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from .stabilisers import around

_UNITARY = [name for name, g in gates().items() if g.is_unitary and not g.takes_pauli_targets]
_MEASURING = ("M", "M", "MX", "MX", "MY", "MR", "MRX", "MRY", "MZZ", "MXX", "MYY", "MPP", "MPP")
_COUNTS = (1, 2, 2, 2, 3, 3, 4, 5)
_LONGER_COUNTS = (2, 7, 8, 9, 12, 13, 17)


class _Builder:
    def __init__(self, dice: Dice, features: Collection[str]) -> None:
        self.dice, self.has = dice, frozenset(features)
        self.qubits = dice.sample(("0", "1", "2", "3", "70"), dice.pick((1, 2, 2, 2, 3, 3)))
        # Each measuring line makes this many results, so they can be reversed in any loop.
        self.width = dice.pick((1, 2, 2, 3)) if "wide results" in self.has else 1
        # In one basis every detector is deterministic, as a distance needs.
        self._letters = "Z" if "one basis" in self.has else "XYZ"
        self._makers: list[Callable[[_Builder], Program]] = [
            _Builder._gate,
            _Builder._measurement,
            _Builder._readout,
        ]
        self._makers += [make for name, make in _LINES.items() if name in self.has]
        self._results = 0

    def program(self) -> Program:
        depth = ("loops" in self.has or "longer loops" in self.has) * self.dice.pick((1, 1, 1, 2))
        dice, is_framed = self.dice, "stabilisers" in self.has
        lines = self._scope(dice.between(1, 3) if is_framed else dice.between(2, 7), depth)
        if is_framed:
            return around(dice, lines, dice.sample(("4", "5", "6", self.qubits[0]), 2))
        for _ in range(dice.below(3)):
            lines += self._counted(self._measurement() if dice.chance(0.5) else ())
            lines += self._counted(self._readout())
        if "each result read" in self.has:
            backs = range(min(self._results, 4), 0, -1)
            lines += tuple(self._detector((result_word(back),)) for back in backs)
        return lines

    def _scope(self, length: int, depth: int) -> Program:
        dice = self.dice
        loops_at = dice.sample(range(length), dice.pick((1, 1, 2))) if depth else []
        lines: Program = ()
        for at in range(length):
            if at in loops_at:
                before, body = self._results, self._scope(dice.between(1, 4), depth - 1)
                count = dice.pick(_LONGER_COUNTS if "longer loops" in self.has else _COUNTS)
                self._results = before
                lines += self._counted((loop(count, body),), tagged=dice.chance(0.3))
                continue
            new = dice.pick(self._makers)(self)
            again = "repeated lines" in self.has and dice.chance(0.4)
            lines += self._counted(new[:1] * again * dice.between(1, 3) + new)
        return lines

    def _counted(self, lines: Program, *, tagged: bool = True) -> Program:
        self._results += sum(map(records_made, lines))
        if not (tagged and "tags" in self.has):
            return lines
        return tuple(line._replace(tag=self.dice.pick(("", "", "a", "b"))) for line in lines)

    def _fitting(self, names: Collection[str]) -> str:
        return self.dice.pick([name for name in names if arity(name) <= len(self.qubits)])

    def _on_qubits(self, name: str, *args: float, times: int = 0) -> Statement:
        times = times or (self.dice.between(1, 3) if "wide lines" in self.has else 1)
        words = (q for _ in range(times) for q in self.dice.sample(self.qubits, arity(name)))
        return Statement(name, args, tuple(words))

    def _inverted(self) -> str:
        return "!" * ("inverted" in self.has and self.dice.chance(0.3))

    def _factors(self, letters: str) -> tuple[str, ...]:
        dice = self.dice
        qubits = dice.sample(self.qubits, dice.between(1, 3))
        if "repeated targets" in self.has:
            qubits += dice.some(qubits, 0.4)
        return tuple(dice.pick(letters) + qubit for qubit in qubits)

    def _product(self) -> str:
        while not pauli_of(factors := self._factors(self._letters)).is_hermitian:
            pass
        return "*".join(self._inverted() + factor for factor in factors)

    def _p(self, most: float = 1.0) -> float:
        chances = [0.125, 0.25, 0.1, 0.01]
        chances += [1e-17, 1e-17, 1e-9, 1e-300, 0.0] * ("tiny probabilities" in self.has)
        chances += [0.5, 0.5, 0.75, 1.0] * ("large probabilities" in self.has)
        return min(self.dice.pick(chances), most)

    def _gate(self) -> Program:
        dice = self.dice
        if dice.chance(0.06):
            return (Statement(dice.pick(("SPP", "SPP_DAG")), (), (self._product(),)),)
        if self._letters == "Z":
            return (self._on_qubits(self._fitting(("X", "Y", "S", "CX", "CX", "CZ", "SWAP"))),)
        return (self._on_qubits(self._fitting(dice.pick((_UNITARY, ("X", "Z", "H", "CX"))))),)

    def _measurement(self) -> Program:
        name = self._fitting(("M", "M", "MR", "MZZ", "MPP") if self._letters == "Z" else _MEASURING)
        args = (self._p(),) if "noisy results" in self.has and self.dice.chance(0.6) else ()
        if name == "MPP":
            return (Statement(name, args, tuple(self._product() for _ in range(self.width))),)
        words = self._on_qubits(name, times=self.width).targets
        return (Statement(name, args, tuple(self._inverted() + word for word in words)),)

    def _result(self) -> str:
        reach = self.dice.pick((self.width, 2 * self.width, 4 * self.width))
        return result_word(self.dice.between(1, min(self._results, reach)))

    def _observable(self, words: tuple[str, ...]) -> Statement:
        return Statement("OBSERVABLE_INCLUDE", (float(self.dice.pick((0, 0, 1))),), words)

    def _detector(self, words: tuple[str, ...]) -> Statement:
        return Statement("DETECTOR", self._place() if "coordinates" in self.has else (), words)

    def _readout(self) -> Program:
        dice = self.dice
        if not self._results:
            return self._measurement()
        words = [self._result() for _ in range(dice.pick((0, *[1] * 8, 2, 2, 2, 2, 3)))]
        declare = self._detector if dice.chance(0.6) else self._observable
        return (declare(tuple(words if "repeated targets" in self.has else dict.fromkeys(words))),)

    def _pauli_targets(self) -> Program:
        words = [self._inverted() + factor for factor in self._factors(self._letters)]
        words += [self._result()] if self._results and self.dice.chance(0.3) else []
        return (self._observable(tuple(words)),)

    def _shared_result(self) -> Program:
        """One result in two readouts, so that their sum may be deterministic though neither is."""
        first, words = self._measurement(), (result_word(1),)
        if self.dice.chance(0.6):  # a fresh coin each time that it runs
            first = (Statement("R" + self.dice.pick("XY"), (), tuple(self.qubits)), *first)
        both = [Statement("OBSERVABLE_INCLUDE", (k,), words) for k in (0.0, 1.0)]
        others = [*both, *[self._detector(words)] * 2]
        return (*first, *(both if self.dice.chance(0.5) else self.dice.sample(others, 2)))

    def _round(self) -> Program:
        """The same measurement twice, with a detector for each result."""
        first, width = self._measurement(), self.width
        both = [(result_word(back), result_word(back + width)) for back in range(1, width + 1)]
        return (*first, *self._noise(), *first, *map(self._detector, both))

    def _reset(self) -> Program:
        return (self._on_qubits("R" + self.dice.pick(self._letters).strip("Z")),)

    def _controlled(self, bit: str) -> Program:
        name, qubit = self.dice.pick(list(CLASSICAL_SIDES)), self.dice.pick(self.qubits)
        side = self.dice.pick(CLASSICAL_SIDES[name])
        if name == "CZ" and self.dice.chance(0.1):
            qubit = sweep_word(2)
        return (Statement(name, (), (bit, qubit)[:: 1 - 2 * side]),)

    def _feedback(self) -> Program:
        return self._controlled(self._result()) if self._results else self._measurement()

    def _noise(self) -> Program:
        names = "X_ERROR", "X_ERROR", "Y_ERROR", "Z_ERROR", "DEPOLARIZE1", "DEPOLARIZE2", "I_ERROR"
        name = self._fitting(names)
        return (self._on_qubits(name, self._p(0.75 if name.startswith("DEP") else 1)),)

    def _cases(self, count: int) -> list[float]:
        some = self.dice.sample(range(count), self.dice.between(1, 3))
        return [self._p(1 / len(some)) if case in some else 0.0 for case in range(count)]

    def _pauli_channel(self) -> Program:
        name = self._fitting(("PAULI_CHANNEL_1", "PAULI_CHANNEL_2"))
        return (self._on_qubits(name, *self._cases(4 ** arity(name) - 1)),)

    def _chain(self) -> Program:
        names = ["E", *["ELSE_CORRELATED_ERROR"] * self.dice.below(3)]
        return tuple(Statement(name, (self._p(),), self._factors("XYZ")) for name in names)

    def _herald(self) -> Program:
        if self.dice.chance(0.5):
            return (self._on_qubits("HERALDED_ERASE", self._p(), times=self.width),)
        return (self._on_qubits("HERALDED_PAULI_CHANNEL_1", *self._cases(4), times=self.width),)

    def _pad(self) -> Program:
        args = (self._p(),) if "noisy results" in self.has else ()
        return (Statement("MPAD", args, tuple(self.dice.pick("01") for _ in range(self.width))),)

    def _place(self) -> tuple[float, ...]:
        return tuple(self.dice.many(lambda dice: dice.pick((0.0, 0.5, 1.0, 2.0, 0.1)), 0, 3))

    def _coordinates(self) -> Program:
        if self.dice.chance(0.5):
            return (Statement("SHIFT_COORDS", self._place()),)
        return (self._on_qubits("QUBIT_COORDS", *self._place()),)


_LINES: dict[str, Callable[[_Builder], Program]] = {
    "noise": _Builder._noise,
    "Pauli channels": _Builder._pauli_channel,
    "chains": _Builder._chain,
    "heralds": _Builder._herald,
    "pads": _Builder._pad,
    "resets": _Builder._reset,
    "feedback": _Builder._feedback,
    "sweep bits": lambda builder: builder._controlled(sweep_word(builder.dice.below(2))),
    "Pauli targets": _Builder._pauli_targets,
    "shared results": _Builder._shared_result,
    "rounds": _Builder._round,
    "ticks": lambda builder: (Statement("TICK"),),
    "coordinates": _Builder._coordinates,
}
FEATURES = (
    *_LINES,
    *("noisy results", "tiny probabilities", "large probabilities", "inverted", "tags"),
    *("repeated targets", "repeated lines", "wide lines", "wide results", "longer loops"),
    "each result read",
)
_COMMON = ("noise", "noise", "loops", "one basis", "stabilisers", "shared results")


def wild_circuit(dice: Dice, with_: Collection[str] = (), without: Collection[str] = ()) -> Program:
    common = dice.some(_COMMON, 0.35)
    return _Builder(dice, {*dice.swarm(FEATURES), *common, *with_}.difference(without)).program()
