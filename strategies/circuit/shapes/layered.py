"""Random circuits in moments, as a scheduler leaves them."""

from __future__ import annotations

from functools import partial
from math import isqrt

from ....terms.gates import basis_of
from ....terms.targets import pauli_word, sweep_word
from ....terms.text.loops import loop
from ....terms.text.syntax import Program, Statement
from ...dice import Dice
from ...shapes import Features, Shape, Source
from .. import gate_sets as sets
from ..features import ENTANGLING
from ..layering import is_layered, layered
from ..mixes import may_use, switches, usable
from ..moments import Moments, grouped, indices, moved
from ..readout import with_readouts
from ..readout_repair import Parities
from ..stabilisers import StabiliserFrames

_SMALL = (1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 5, 6)
_LARGE = (9, 10, 12, 16, 17, 18, 20, 25, 32, 33, 34, 36, 40, 49, 65, 66, 72)
_JOINT = ("MPP", "MZZ", "MXX", "MYY")
_MOST_DETECTORS = 80


def _build(sizes: tuple[int, ...], dice: Dice, allowed: Features) -> Program | None:
    if not (
        usable(sets.RESETS, allowed) and usable(sets.MEASUREMENTS + sets.MEASURE_RESETS, allowed)
    ):
        return None
    return _LayerBuilder(dice, allowed, dice.pick(sizes)).circuit(dice)


class _LayerBuilder:
    def __init__(self, dice: Dice, allowed: Features, size: int) -> None:
        self._allowed = allowed
        self._on = on = switches(dice, allowed) - {"no-targets", "repeated-target"}
        on.update({"coordinates"} & allowed if dice.chance(0.6) else ())
        self._qubits = indices(dice, size, allowed)
        self._moments = Moments(dice, allowed, on, self._qubits)
        count = dice.pick((1, 2, 2, 3))
        self._ones = sets.chosen(dice, sets.USUAL_ONE_QUBIT, sets.ONE_QUBIT, allowed, count)
        count = dice.pick((1, 1, 2)) * (size > 1)
        self._twos = sets.chosen(dice, sets.USUAL_TWO_QUBIT, ENTANGLING, allowed, count)
        self._resets = sets.bases(dice, sets.RESETS, allowed)
        plain, resetting = (
            sets.bases(dice, n, allowed) for n in (sets.MEASUREMENTS, sets.MEASURE_RESETS)
        )
        self._measurements = resetting if resetting and dice.chance(0.25) else plain or resetting
        self._joint = usable(_JOINT, allowed) if size > 1 and dice.chance(0.3) else ()
        self._busy = dice.pick((0.4, 0.7, 1.0))
        self._pauses = dice.pick((0, 0, 0, 0, 0.3))
        self._is_unsorted = dice.chance(0.3)
        self._entangled = size == 1
        self._measured = False

    def circuit(self, dice: Dice) -> Program:
        qubits, moments = self._qubits, self._moments
        width = dice.pick((isqrt(len(qubits) - 1) + 1, len(qubits), 2))
        grid = [(float(at % width), float(at // width)) for at in range(len(qubits))]
        places = moved(dice, dice.shuffled(grid) if dice.chance(0.3) else grid)
        lines = moments.declarations(qubits, places)
        lines += self._moment(dice, self._each(dice, self._resets, qubits))
        for _ in range(dice.pick((0, 0, 0, 1, 1, 2))):
            lines += self._looped(dice, self._round(dice))
        lines += self._looped(dice, self._gates(dice))
        frames = StabiliserFrames().run(lines)
        ending = self._ending(dice, frames)
        program = (*lines, *ending)
        if len(qubits) > max(_SMALL):
            program = self._with_far_readouts(dice, program)
        else:
            program = with_readouts(dice, program, frames.run(ending), self._on, self._allowed)
        return (*program, *moments.tick()) if dice.chance(0.15) else program

    def _moment(self, dice: Dice, instructions: list[Statement]) -> list[Statement]:
        ticks = 1 + dice.chance(self._pauses)
        return self._moments.noisy(dice, instructions) + self._moments.tick() * ticks

    def _each(self, dice: Dice, names: tuple[str, ...], qubits: list[int]) -> list[Statement]:
        return grouped([(dice.pick(names), (qubit,)) for qubit in self._ordered(dice, qubits)])

    def _ordered(self, dice: Dice, qubits: list[int]) -> list[int]:
        return dice.shuffled(qubits) if self._is_unsorted else qubits

    def _looped(self, dice: Dice, body: list[Statement]) -> list[Statement]:
        if "repeat" not in self._on or not body or dice.chance(0.4):
            return body
        count = dice.pick((2, 2, 3, 4, 5, 9 if "long-loop" in self._on else 2))
        # Stim's own loops begin with their tick, and others end with it.
        tick = self._moments.tick()
        if tick and dice.chance(0.25):
            return [loop(count, (*tick, *body[:-1])), *tick]
        return [loop(count, tuple(body))]

    def _gates(self, dice: Dice) -> list[Statement]:
        layers = [self._layer(dice) for _ in range(dice.pick((1, 1, 2, 2, 3, 3, 4, 6)))]
        if dice.chance(0.3):  # undo them, so that each qubit's result is deterministic
            undone = layers[: len(layers) - dice.below(2)]
            layers += [[sets.inverse(s) for s in layer] for layer in reversed(undone)]
        return [line for layer in layers for line in self._moment(dice, layer)]

    def _layer(self, dice: Dice) -> list[Statement]:
        if self._entangled and dice.chance(0.03):  # a moment of nothing but idle noise
            return []
        free = dice.shuffled(self._qubits)
        paired = dice.pick((0, 0.5, 1, 1)) if self._entangled and self._ones else 1
        self._entangled = True
        uses: list[tuple[str, tuple[object, ...]]] = []
        while free:
            qubit = free.pop()
            if uses and not dice.chance(self._busy):
                continue
            if free and self._twos and dice.chance(paired):
                uses.append((dice.pick(self._twos), (qubit, free.pop())))
            elif control := self._control(dice):
                uses.append((dice.pick(("CX", "CZ")), (control, qubit)))
            elif self._ones:
                uses.append((dice.pick(self._ones), (qubit,)))
        return grouped(uses)

    def _control(self, dice: Dice) -> str | None:
        if self._measured and "feedback" in self._on and dice.chance(0.3):
            return "rec[-1]"
        return sweep_word(dice.below(3)) if "sweep" in self._on and dice.chance(0.1) else None

    def _round(self, dice: Dice) -> list[Statement]:
        lines = self._gates(dice)
        some = dice.some(self._qubits, 0.5) or self._qubits[-1:]
        if self._joint and dice.chance(0.6):
            measuring = self._joint_measurements(dice)
            lines += self._moment(dice, [self._inverted(dice, s) for s in measuring])
            self._measured = True
        elif dice.chance(0.9):
            measuring = self._each(dice, self._measurements, some)
            lines += self._moment(dice, [self._inverted(dice, s) for s in measuring])
            self._measured = True
        if dice.chance(0.6):
            lines += self._moment(dice, self._each(dice, self._resets, some))
        return lines

    def _joint_measurements(self, dice: Dice) -> list[Statement]:
        """Of one pair, or of as many as there are."""
        name, qubits = dice.pick(self._joint), dice.shuffled(self._qubits)
        pairs = list(zip(qubits[::2], qubits[1::2], strict=False))[: dice.pick((1, 2, None, None))]
        if name != "MPP":
            return grouped((name, pair) for pair in pairs)
        return grouped((name, [pauli_word((dice.pick("XYZ"), q) for q in pair)]) for pair in pairs)

    def _inverted(self, dice: Dice, measurement: Statement) -> Statement:
        if "inverted-target" not in self._on:
            return measurement
        return measurement._replace(
            targets=tuple(["!" * dice.chance(0.2) + word for word in measurement.targets])
        )

    def _ending(self, dice: Dice, frames: StabiliserFrames) -> list[Statement]:
        """Measure each qubit in a basis that reads some of the state's stabilisers."""
        letters: dict[int, str] = {}
        native = {basis_of(name): name for name in self._measurements}
        turning = usable((*self._ones, "H", "H_YZ", "SQRT_X", "S"), self._allowed)
        routes = {letter: sets.turns(turning, letter, tuple(native)) for letter in "XYZ"}
        for pauli in dice.shuffled(frames.stabilisers(self._qubits)):
            if all(letters.get(q, p) == p and routes[p] is not None for p, q in pauli):
                letters.update((qubit, letter) for letter, qubit in pauli)
        for qubit in dice.some(self._qubits, 0.9) or self._qubits:
            letters.setdefault(qubit, next(iter(native)))
        lines: list[Statement] = []
        for step in range(max(len(routes[letter] or ()) for letter in letters.values())):
            uses = [
                (n, (q,)) for q, p in letters.items() for n in (routes[p] or ())[step : step + 1]
            ]
            lines += self._moment(dice, grouped(uses))
        for letter, route in routes.items():
            axis = letter
            for name in route or ():
                axis = sets.turned(axis, name)
            native[letter] = native.get(axis, "")
        read = self._ordered(dice, [qubit for qubit in self._qubits if qubit in letters])
        measuring = grouped([(native[letters[qubit]], (qubit,)) for qubit in read])
        return lines + self._moments.noisy(dice, [self._inverted(dice, s) for s in measuring])

    def _with_far_readouts(self, dice: Dice, program: Program) -> Program:
        if not may_use("DETECTOR", self._allowed):
            return program
        parities, width = Parities(program), dice.pick((3, 8))
        placed = "coordinates" in self._on
        program = parities.with_detectors(
            dice.sample(parities.missing(), _MOST_DETECTORS),
            lambda at: (float(at % width), float(at // width), 0.0) if placed else (),
        )
        if program[-1].name == "DETECTOR" and may_use("OBSERVABLE_INCLUDE", self._allowed):
            return (*program[:-1], Statement("OBSERVABLE_INCLUDE", (0.0,), program[-1].targets))
        return program


NEEDS = frozenset({"TICK", "QUBIT_COORDS", "coordinates", "annotation", "reset"})
WIDE = frozenset({"several-targets", "large-qubit", "same-gate-twice"})
LAYERED = Shape(
    (
        Source("layered", partial(_build, _SMALL), 14, frozenset({"several-targets", "reset"})),
        Source("wide layers", partial(_build, _LARGE), 0.3, WIDE, large=True),
    ),
    is_layered,
    layered,
    NEEDS,
)
