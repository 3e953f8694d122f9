"""Building one instruction, for any gate in `stim.gate_data()`."""

from __future__ import annotations

from collections.abc import Collection

from ...terms.gates import CLASSICAL_SIDES, CORRELATED_ERRORS, arity, gates
from ...terms.targets import result_word, sweep_word
from ...terms.text.syntax import Program, Statement
from ..dice import Dice
from ..values import Values

# Stim has no model for a depolarising channel that mixes more than fully.
_FULLY_MIXING = {"DEPOLARIZE1": 0.75, "DEPOLARIZE2": 0.9375}
_ARGUMENT_COUNTS = {name: gate.num_parens_arguments_range for name, gate in gates().items()}


class Operations:
    def __init__(self, on: Collection[str], qubits: list[int]) -> None:
        self._on = on
        self._qubits = qubits
        self._values = Values(on)

    def of(self, dice: Dice, name: str, records: int) -> Program:
        """The gate on random targets, after whatever it must follow."""
        if name == "ELSE_CORRELATED_ERROR":
            others = dice.many(lambda dice: self._one(dice, name, records), dice.chance(0.7), 2)
            return (self._one(dice, "E", records), *others)
        return (self._one(dice, name, records),)

    def _one(self, dice: Dice, name: str, records: int) -> Statement:
        words = self._targets(dice, name, records)
        return Statement(name, self.arguments(dice, name), words, self._values.tag(dice))

    def arguments(self, dice: Dice, name: str) -> tuple[float, ...]:
        counts, values = _ARGUMENT_COUNTS[name], self._values
        if counts == range(1):
            return ()
        if name in ("QUBIT_COORDS", "SHIFT_COORDS"):
            return values.coordinates(dice)
        if counts == range(2):
            noisy = "noisy-measurement" in self._on and dice.chance(0.6)
            return (values.probability(dice),) if noisy else ()
        count = counts[0] if len(counts) == 1 else dice.below(3)
        if count == 1:
            return (min(values.probability(dice), _FULLY_MIXING.get(name, 1.0)),)
        # Few cases or all; and faint ones too, whose approximation hides nothing.
        share, scale = dice.pick((0.2, 0.6, 1.0)), dice.pick((1, 10, 100))
        args = [values.probability(dice) * dice.chance(share) for _ in range(count)]
        if count and dice.chance(0.4):  # shapes that a pass may know a simpler channel for
            width = dice.pick((1, 3, 3, count))
            start = dice.pick((0, dice.below(count)))
            alike = values.probability(dice) if dice.chance(0.5) else 0
            args = [
                (alike or values.probability(dice)) * ((at - start) % count < width)
                for at in range(count)
            ]
        if count and not any(args):
            args[dice.below(count)] = values.probability(dice)
        while sum(args) > scale:
            scale *= 10
        long = "long-probability" in self._on
        return tuple(p / scale if long else float(f"{p / scale:.6g}") for p in args)

    def _targets(self, dice: Dice, name: str, records: int) -> tuple[str, ...]:
        on, gate = self._on, gates()[name]
        if name in ("TICK", "SHIFT_COORDS") or ("no-targets" in on and dice.chance(0.1)):
            return ()
        if name in CORRELATED_ERRORS:
            return tuple(self._factors(dice, hermitian=False))
        times = dice.pick((1, 2, 2, 3, 4)) if "several-targets" in on else 1
        if name == "MPAD":
            return tuple(dice.pick("01") for _ in range(times))
        if gate.takes_pauli_targets:
            return tuple("*".join(self._factors(dice, hermitian=True)) for _ in range(times))
        width = arity(name)
        if "repeated-target" in on and dice.chance(0.5):
            qubits = [q for _ in range(times + 1) for q in dice.sample(self._qubits, width)]
        else:
            qubits = dice.sample(self._qubits, width * times)
        words = [str(qubit) for qubit in qubits[: len(qubits) // width * width]]
        if gate.produces_measurements:
            return tuple(self._inverted(dice) + word for word in words)
        for at in range(0, len(words), 2) if name in CLASSICAL_SIDES else ():
            side = at + dice.pick(CLASSICAL_SIDES[name])
            if "feedback" in on and records and dice.chance(0.6):
                words[side] = result_word(dice.between(1, min(records, 4)))
            elif "sweep" in on and dice.chance(0.3):
                words[side] = sweep_word(dice.below(3))
        return tuple(words)

    def _factors(self, dice: Dice, *, hermitian: bool) -> list[str]:
        size = dice.pick((1, 2, 2, 3, 4)) if "products" in self._on or not hermitian else 1
        factors = [f"{dice.pick('ZXY')}{qubit}" for qubit in dice.sample(self._qubits, size)]
        if "repeated-target" in self._on and dice.chance(0.3):
            again = dice.pick(factors)
            other = dice.pick("ZXY") + again[1:]
            # A Pauli twice over changes at most the sign, so the product stays Hermitian.
            factors = [other, *factors, other] if dice.chance(0.5) else [*factors, again]
        return [self._inverted(dice) + factor for factor in factors] if hermitian else factors

    def _inverted(self, dice: Dice) -> str:
        return "!" if "inverted-target" in self._on and dice.chance(0.4) else ""
